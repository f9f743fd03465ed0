/* NEXT VALUE FOR. It may stand only where the number of draws does not depend on the plan. */
#include "sql/bind/internal.h"

struct drawn_sequence {
    uint32_t id;
    struct drawn_sequence *next;
};

/* Two mentions in one row would have to give one value, by the standard; Derby refuses them too. */
static bool note_draw(struct binder *binder, const struct catalog_object *sequence)
{
    struct binder_state *state = binder->state;
    for (const struct drawn_sequence *drawn = state->drawn_sequences; drawn; drawn = drawn->next) {
        if (drawn->id == sequence->id)
            return error_raise(binder->error, "42XAI", "sequence %s.%s is named more than once for one row",
                               sequence->schema_name, sequence->name);
    }

    struct drawn_sequence *drawn = ARENA_NEW(binder->arena, struct drawn_sequence);
    if (!drawn)
        return false;
    *drawn = (struct drawn_sequence){sequence->id, state->drawn_sequences};
    state->drawn_sequences = drawn;
    state->next_value_count++;
    return true;
}

static bool refuse_next_value(struct binder *binder, const char *where)
{
    return error_raise(binder->error, "42XAH", "NEXT VALUE FOR cannot appear in %s", where);
}

bool bind_check_no_next_value(struct binder *binder, size_t count_before, const char *where)
{
    return binder->state->next_value_count == count_before || refuse_next_value(binder, where);
}

struct bound_expr *bind_next_value(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    if (clause->place != BIND_IN_VALUE) {
        refuse_next_value(binder, clause->name);
        return NULL;
    }

    struct ast_name name = bind_locate(binder, syntax->sequence);
    struct catalog_object *object = NULL;
    if (!name.schema || !bind_find_object(binder, NAMESPACE_SEQUENCE, name, &object))
        return NULL;
    if (!object)
        return bind_fail(binder, "42X94", "sequence %s.%s does not exist", name.schema, name.name);
    if (!bind_use_object(binder, object) || !note_draw(binder, object))
        return NULL;

    const struct catalog_sequence *sequence = CATALOG_AS(sequence, object);
    struct bound_expr *expr = expr_create(binder->arena, EXPR_NEXT_VALUE, sequence->type, 0);
    if (!expr)
        return NULL;
    expr->sequence = sequence;
    expr->is_nullable = false;
    return expr;
}
