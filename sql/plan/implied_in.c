/* EXISTS (SELECT ... FROM s WHERE s.a = t.a AND ...) implies t.a IN (SELECT a FROM s), which can drive an
 * index of t instead of testing all its rows. That is done for a temp or transition table s: these have no
 * index that the EXISTS could use, and reading them twice gives the same rows. */
#include "sql/plan/join.h"
#include "sql/vti/vti.h"

static bool reads_one_private_table(const struct bound_query *query)
{
    if (!query_is_simple_select(query) || query->select.source_count != 1)
        return false;
    const struct bound_source *source = query->select.sources[0];
    return source->kind == SOURCE_TEMP ||
           (source->kind == SOURCE_VIRTUAL && source->virtual_table->is_transition);
}

/* The place of the outer column in `inner column = outer column`, or -1 for any other condition. */
static int outer_operand(const struct bound_query *query, const struct bound_expr *condition)
{
    if (condition->kind != EXPR_COMPARE || condition->comparison != EXPR_EQUAL ||
        condition->operands[0]->kind != EXPR_COLUMN || condition->operands[1]->kind != EXPR_COLUMN)
        return -1;
    bool owns_left = query_owns_column(query, condition->operands[0]->column);
    bool owns_right = query_owns_column(query, condition->operands[1]->column);
    if (owns_left == owns_right)
        return -1;
    return owns_left ? 1 : 0;
}

static struct bound_expr *create_in(struct arena *arena, const struct bound_query *query,
                                    const struct bound_expr *equality, int outer)
{
    struct bound_query *keys = arena_copy(arena, query, sizeof *query);
    struct bound_expr *in = keys ? expr_create(arena, EXPR_ANY, equality->type, 1) : NULL;
    if (!in)
        return NULL;
    keys->select.where = NULL;
    keys->select.items = &equality->operands[1 - outer];
    keys->columns = &equality->operands[1 - outer]->column;
    keys->column_count = 1;
    keys->hidden_count = 0;

    in->comparison = EXPR_EQUAL;
    in->operands[0] = equality->operands[outer];
    in->subquery = keys;
    return in;
}

bool list_implied_ins(struct arena *arena, const struct bound_expr *exists, struct implied_ins *out)
{
    const struct bound_query *query = exists->subquery;
    *out = (struct implied_ins){0};
    if (!reads_one_private_table(query) || !query->select.where)
        return true;

    struct bound_expr *where = query->select.where;
    bool is_conjunction = where->kind == EXPR_AND;
    struct bound_expr **conditions = is_conjunction ? where->operands : &where;
    size_t count = is_conjunction ? where->operand_count : 1;
    out->is_equivalent = !is_conjunction;
    for (size_t i = 0; i < count; i++) {
        int outer = outer_operand(query, conditions[i]);
        if (outer < 0)
            continue;
        struct bound_expr **item = ARENA_APPEND(arena, out->items, out->count);
        if (!item)
            return false;
        *item = create_in(arena, query, conditions[i], outer);
        if (!*item)
            return false;
    }
    return true;
}
