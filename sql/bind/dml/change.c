/* Binding a change: its target, and the columns that it assigns. */
#include <string.h>

#include "sql/bind/dml/internal.h"
#include "sql/bind/internal.h"
#include "sql/vti/vti.h"

bool statement_is_change(const struct ast_statement *syntax)
{
    return syntax->kind == AST_INSERT || syntax->kind == AST_UPDATE || syntax->kind == AST_DELETE ||
           syntax->kind == AST_MERGE;
}

static bool bind_by_kind(struct binder *binder, const struct ast_statement *syntax,
                         struct bound_change *change)
{
    switch (syntax->kind) {
    case AST_INSERT:
        return bind_insert(binder, &syntax->insert, change);
    case AST_UPDATE:
        return bind_update(binder, &syntax->update, change);
    case AST_DELETE:
        return bind_delete(binder, &syntax->delete_from, change);
    default:
        return bind_merge(binder, &syntax->merge, change);
    }
}

struct bound_change *bind_change(struct binder *binder, const struct ast_statement *syntax)
{
    struct bound_change *change = ARENA_NEW(binder->arena, struct bound_change);
    if (!change)
        return NULL;
    change->kind = syntax->kind;
    change->action_count = syntax->kind == AST_MERGE ? syntax->merge.clause_count : 1;
    change->actions = ARENA_ARRAY(binder->arena, struct bound_action, change->action_count);
    if (!change->actions || !bind_enter_with(binder, &syntax->with, NULL))
        return NULL;
    return bind_by_kind(binder, syntax, change) && bind_leave_with(binder, &syntax->with) ? change : NULL;
}

static const char *target_name(const struct bound_source *target)
{
    return target->name ? target->name : target->virtual_table->module.name;
}

pdk_statement_kind change_module_kind(const struct bound_change *change)
{
    if (change->kind == AST_INSERT)
        return PDK_STATEMENT_INSERT;
    return change->kind == AST_UPDATE ? PDK_STATEMENT_UPDATE : PDK_STATEMENT_DELETE;
}

static bool check_module_is_writable(struct binder *binder, const struct bound_change *change)
{
    if (change->kind == AST_MERGE)
        return error_raise(binder->error, "42XAK", "the target of a MERGE must be a table, and %s is virtual",
                           target_name(change->target));
    return vti_check_writable(binder->connection, change->target->virtual_table, change_module_kind(change));
}

bool bind_change_target(struct binder *binder, struct scope *scope, const struct ast_table *syntax,
                        struct bound_change *change)
{
    change->target = bind_target(binder, scope, syntax);
    if (!change->target)
        return false;
    switch (change->target->kind) {
    case SOURCE_TABLE:
    case SOURCE_TEMP:
        return true;
    case SOURCE_VIRTUAL:
        return check_module_is_writable(binder, change);
    default:
        return error_raise(binder->error, change->kind == AST_MERGE ? "42XAK" : "42Y24",
                           "view %s cannot be changed; change the tables that it reads", syntax->name.name);
    }
}

/* Stored text does not see the columns that were added after it. */
static bool column_is_visible(const struct binder *binder, const struct bound_source *target, size_t position)
{
    return target->kind != SOURCE_TABLE || !bind_column_is_hidden(binder, target, position);
}

static bool add_position(struct binder *binder, const struct bound_source *target, size_t position,
                         struct bound_action *action)
{
    action->positions[action->column_count++] = position;
    if (target->kind != SOURCE_TABLE)
        return true;
    struct bind_use use = {.kind = BIND_USE_COLUMN,
                           .is_direct = true,
                           .object = &target->table->object,
                           .column_id = catalog_column_id(&target->table->columns[position])};
    return binder_add_use(binder, use);
}

/* Derby takes the name as written even where it has an alias, but not that of a synonym's table. */
static bool check_qualifier(struct binder *binder, const struct bound_source *target,
                            struct ast_name qualifier)
{
    if (!qualifier.name)
        return true;
    if (binder->dialect->changes.assigns_bare_names)
        return error_raise(binder->error, "42X55",
                           "a column that is assigned takes no qualifier; leave out %s", qualifier.name);
    bool is_alias = !qualifier.schema && target->alias && strcmp(qualifier.name, target->alias) == 0;
    const char *schema = target->written_schema;
    const char *name = target->written_name ? target->written_name : target_name(target);
    bool is_in_schema = !qualifier.schema || (schema && strcmp(qualifier.schema, schema) == 0);
    if (is_alias || (is_in_schema && strcmp(qualifier.name, name) == 0))
        return true;
    return error_raise(binder->error, "42X55",
                       "a column that is assigned must belong to " QUALIFIED_FORMAT
                       ", not to " QUALIFIED_FORMAT,
                       QUALIFIED(schema, name), QUALIFIED(qualifier.schema, qualifier.name));
}

static bool add_named_column(struct binder *binder, const struct bound_source *target,
                             const struct ast_expr *column, struct bound_action *action)
{
    const char *name = column->column.name;
    if (!check_qualifier(binder, target, column->column.table))
        return false;

    size_t position = 0;
    while (position < target->column_count && strcmp(target->columns[position]->name, name) != 0)
        position++;
    if (position == target->column_count)
        return error_raise(binder->error, "42X14", "%s is not a column of %s", name, target_name(target));

    for (size_t i = 0; i < action->column_count; i++) {
        if (action->positions[i] == position)
            return error_raise(binder->error, action->event == TRIGGER_ON_INSERT ? "42X13" : "42X16",
                               "column %s is assigned more than once", name);
    }
    return add_position(binder, target, position, action);
}

bool bind_insert_columns(struct binder *binder, const struct bound_source *target,
                         const struct ast_exprs *columns, struct bound_action *action)
{
    action->event = TRIGGER_ON_INSERT;
    action->positions = ARENA_ARRAY(binder->arena, size_t, target->column_count);
    if (!action->positions)
        return false;
    for (size_t i = 0; i < columns->count; i++) {
        if (!add_named_column(binder, target, columns->items[i], action))
            return false;
    }
    if (columns->count > 0)
        return true;
    for (size_t position = 0; position < target->column_count; position++) {
        if (column_is_visible(binder, target, position) && !add_position(binder, target, position, action))
            return false;
    }
    return true;
}

struct bound_expr *bind_column_value(struct binder *binder, struct scope *scope,
                                     const struct bound_source *target, const struct bound_action *action,
                                     size_t index, const struct ast_expr *syntax)
{
    struct bound_column *column = target->columns[action->positions[index]];
    struct type type = column->type;
    if (syntax->kind == AST_EXPR_DEFAULT)
        return expr_create(binder->arena, EXPR_DEFAULT, type, 0);
    if (syntax->kind != AST_EXPR_SET_ELEMENT)
        return bind_assignment(binder, bind_expr(binder, scope, syntax, BIND_IN_VALUE, type), type);
    struct bound_column *old = action->event == TRIGGER_ON_INSERT ? NULL : column;
    return bind_assignment(binder, bind_set_element(binder, scope, old, type, syntax), type);
}

/* Fills the cells from `first` on, for (a, b) = (SELECT ...). */
static bool bind_row_query(struct binder *binder, struct scope *scope, const struct bound_source *target,
                           const struct ast_assignment *syntax, size_t first, struct bound_action *action)
{
    if (!target->table)
        return error_raise(binder->error, "0A000", "a row of a virtual table cannot be assigned a subquery");
    struct query_request request = {.outer = scope};
    binder->state->subquery_depth++;
    struct bound_query *query = bind_open_query(binder, syntax->value->query, &request);
    binder->state->subquery_depth--;
    struct type *types = query ? ARENA_ARRAY(binder->arena, struct type, syntax->row_width) : NULL;
    if (!types)
        return false;
    if (query->column_count != syntax->row_width)
        return error_raise(binder->error, "42802", "the subquery has %zu value%s for %zu column%s",
                           COUNTED(query->column_count), COUNTED(syntax->row_width));
    for (size_t i = 0; i < syntax->row_width; i++) {
        types[i] = target->columns[action->positions[first + i]]->type;
        if (!bind_check_assignable(binder, query->columns[i]->type, types[i]))
            return false;
    }

    query = bind_convert_query(binder, query, types, CONVERT_ASSIGN);
    struct bound_source *source = bind_source_of_query(binder, SOURCE_DERIVED, query);
    if (!source || !ARENA_APPEND(binder->arena, action->row_sources, action->row_source_count))
        return false;
    action->row_sources[action->row_source_count - 1] = source;
    for (size_t i = 0; i < syntax->row_width; i++) {
        source->columns[i]->is_nullable = true;
        action->cells[first + i] = expr_column(binder->arena, source->columns[i]);
        if (!action->cells[first + i])
            return false;
    }
    return true;
}

bool bind_set_list(struct binder *binder, struct scope *scope, const struct bound_source *target,
                   const struct ast_assignments *syntax, struct bound_action *action)
{
    action->event = TRIGGER_ON_UPDATE;
    action->row_count = 1;
    action->positions = ARENA_ARRAY(binder->arena, size_t, syntax->count);
    action->cells = ARENA_ARRAY(binder->arena, struct bound_expr *, syntax->count);
    if (!action->positions || !action->cells)
        return false;

    for (size_t i = 0; i < syntax->count; i++) {
        if (!add_named_column(binder, target, syntax->items[i].column, action))
            return false;
    }
    for (size_t i = 0; i < syntax->count; i++) {
        const struct ast_assignment *item = &syntax->items[i];
        if (item->row_width == 0)
            action->cells[i] = bind_column_value(binder, scope, target, action, i, item->value);
        else if (!action->cells[i] && !bind_row_query(binder, scope, target, item, i, action))
            return false;
        if (!action->cells[i])
            return false;
    }
    return check_generated_columns(binder, target, action);
}

/* Joins nest no deeper than BIND_MAX_JOINED_TABLES. */
bool bind_carry_columns(struct binder *binder, struct bound_source *source, struct bound_change *change,
                        struct bound_list *items)
{
    if (source->kind == SOURCE_JOIN)
        return bind_carry_columns(binder, source->left, change, items) &&
               bind_carry_columns(binder, source->right, change, items);
    if (!ARENA_APPEND(binder->arena, change->others, change->other_count))
        return false;
    change->others[change->other_count - 1] = source;
    for (size_t i = 0; i < source->column_count; i++) {
        struct bound_column *column = source->columns[i];
        struct bound_expr *item =
            column->is_used ? expr_column(binder->arena, column) : expr_null(binder->arena, column->type);
        if (!bind_list_add(binder, items, item, NULL))
            return false;
    }
    return true;
}

static bool is_default_in_every_row(const struct bound_action *action, size_t column)
{
    for (size_t row = 0; row < action->row_count; row++) {
        if (action->cells[row * action->column_count + column]->kind != EXPR_DEFAULT)
            return false;
    }
    return action->row_count > 0;
}

bool check_generated_columns(struct binder *binder, const struct bound_source *target,
                             const struct bound_action *action)
{
    if (!target->table)
        return true;
    for (size_t i = 0; i < action->column_count; i++) {
        const struct catalog_column *column = &target->table->columns[action->positions[i]];
        bool is_generated = column->generation_text || (column->identity == IDENTITY_ALWAYS &&
                                                        action->overriding == AST_OVERRIDING_NOTHING);
        if (is_generated && !is_default_in_every_row(action, i))
            return error_raise(binder->error, column->generation_text ? "42XA3" : "42Z23",
                               "column %s is GENERATED ALWAYS; leave it out or give it DEFAULT",
                               column->name);
    }
    return true;
}
