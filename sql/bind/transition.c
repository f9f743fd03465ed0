/* A trigger's transition rows and tables: by the names that the user gave them, and in the form that
 * CREATE TRIGGER rewrites those to. */
#include "sql/bind/internal.h"

#include <string.h>

static bool is_called(struct ast_name name, const char *wanted)
{
    return wanted && !name.schema && strcmp(name.name, wanted) == 0;
}

bool bind_is_transition_row(const struct binder *binder, struct ast_name table)
{
    const struct bind_trigger *trigger = binder->trigger;
    return trigger && (is_called(table, trigger->old_row) || is_called(table, trigger->new_row));
}

bool bind_is_transition_table(const struct binder *binder, struct ast_name table)
{
    const struct bind_trigger *trigger = binder->trigger;
    return trigger && (is_called(table, trigger->old_table) || is_called(table, trigger->new_table));
}

static bool note_reference(struct binder *binder, struct bind_transition_reference reference)
{
    struct bind_trigger *trigger = binder->trigger;
    for (size_t i = 0; binder->state->has_bound_text_twice && i < trigger->reference_count; i++) {
        if (trigger->references[i].span.start == reference.span.start)
            return true;
    }
    struct bind_transition_reference *added =
        ARENA_APPEND(binder->arena, trigger->references, trigger->reference_count);
    if (added)
        *added = reference;
    return added != NULL;
}

static struct bound_expr *transition_expr(struct binder *binder, const struct catalog_column *column,
                                          bool is_new)
{
    if (!bind_use_column(binder, binder->trigger->table, catalog_column_id(column)))
        return NULL;
    struct bound_expr *expr = expr_create(binder->arena, EXPR_TRANSITION, catalog_column_type(column), 0);
    if (!expr)
        return NULL;
    expr->transition.is_new = is_new;
    expr->transition.column = &column->stored;
    return expr;
}

struct bound_expr *bind_transition_column(struct binder *binder, const struct ast_expr *syntax)
{
    const struct catalog_column *column = catalog_column_named(binder->trigger->table, syntax->column.name);
    if (!column)
        return bind_fail(binder, "42X04", "%s has no column %s", syntax->column.table.name,
                         syntax->column.name);

    struct bind_transition_reference reference = {
        .span = syntax->span,
        .is_new = is_called(syntax->column.table, binder->trigger->new_row),
        .column_id = catalog_column_id(column),
    };
    return note_reference(binder, reference) ? transition_expr(binder, column, reference.is_new) : NULL;
}

/* Only the rewrite may write an accessor: it has checked that the trigger has such a row. */
static bool check_text_is_rewritten(struct binder *binder, const char *name)
{
    if (binder->trigger && binder->visible_columns)
        return true;
    return error_raise(binder->error, "42Y45", "%s serves only the stored form of a trigger; use REFERENCING",
                       name);
}

struct bound_expr *bind_transition_accessor(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    const char *name = syntax->function.name.name;
    if (!check_text_is_rewritten(binder, name) || !bind_check_argument_count(binder, syntax, 1))
        return NULL;
    const struct bound_expr *id = bind_scalar(clause, syntax->operands.items[0]);
    if (!id)
        return NULL;

    const struct catalog_column *column = NULL;
    if (id->kind == EXPR_CONSTANT && id->type.id == TYPE_INTEGER && !id->constant.is_null)
        column = catalog_column_with_id(binder->trigger->table, (uint32_t)id->constant.integer);
    if (!column)
        return bind_fail(binder, "42X04", "%s was not given the id of a column of table %s", name,
                         binder->trigger->table->object.name);
    return transition_expr(binder, column, strcmp(name, "TRIGGER_NEW") == 0);
}

/* Text as the user wrote it is bound only to be checked and rewritten, so the table can stand in. */
struct bound_source *bind_transition_table(struct binder *binder, const struct ast_table *syntax)
{
    struct bind_transition_reference reference = {
        .span = syntax->name_span,
        .is_new = is_called(syntax->name, binder->trigger->new_table),
        .has_alias = syntax->alias != NULL,
    };
    if (!note_reference(binder, reference))
        return NULL;
    struct bound_source *source = bind_source_of_table(binder, binder->trigger->table);
    if (!source)
        return NULL;
    source->alias = syntax->name.name;
    source->schema = NULL;
    source->name = NULL;
    return source;
}
