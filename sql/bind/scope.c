/* Resolving column names, and noting what each resolution depends on. */
#include "sql/bind/scope.h"

#include <string.h>

struct scope *bind_scope(struct binder *binder, struct scope *outer)
{
    struct scope *scope = ARENA_NEW(binder->arena, struct scope);
    if (scope)
        scope->outer = outer;
    return scope;
}

struct scope_table *scope_insert_table(struct binder *binder, struct scope *scope, size_t position)
{
    if (!ARENA_APPEND(binder->arena, scope->tables, scope->table_count))
        return NULL;
    struct scope_table *table = &scope->tables[position];
    memmove(table + 1, table, (scope->table_count - 1 - position) * sizeof *table);
    *table = (struct scope_table){0};
    return table;
}

static bool name_is(const char *name, const char *wanted)
{
    return name && name[0] == wanted[0] && strcmp(name, wanted) == 0;
}

static bool table_is_called(const struct scope_table *table, struct ast_name name)
{
    return name_is(table->name, name.name) && (!name.schema || name_is(table->schema, name.schema));
}

/* As in Derby, a join may repeat a name for as long as nothing refers to it. */
static bool check_name_is_new(struct binder *binder, struct scope *scope, struct scope_table *added)
{
    for (struct scope_table *table = scope->tables + scope->first_rival; added->name && table < added;
         table++) {
        bool differ_in_schema = table->schema && added->schema && !name_is(table->schema, added->schema);
        if (!name_is(table->name, added->name) || differ_in_schema)
            continue;
        if (binder->dialect->has_strict_scopes || (!table->is_in_join && !added->is_in_join))
            return error_raise(binder->error, "42X09",
                               "the name %s is used twice in one FROM clause; give one an alias",
                               added->name);
        added->has_twin = true;
    }
    return true;
}

bool scope_name_table(struct binder *binder, struct scope *scope, struct scope_table *table, const char *name)
{
    for (size_t i = scope->first_rival; i < scope->table_count; i++) {
        if (name_is(scope->tables[i].name, name))
            return error_raise(binder->error, "42X09", "the name %s is used twice in one FROM clause", name);
    }
    table->name = name;
    return true;
}

bool bind_scope_add(struct binder *binder, struct scope *scope, struct bound_source *source,
                    const char *alias, bool needs_qualifier)
{
    if (++scope->named_count > BIND_MAX_JOINED_TABLES)
        return error_raise(binder->error, "54001", "a FROM clause can have at most %d tables",
                           BIND_MAX_JOINED_TABLES);
    struct scope_column *columns = ARENA_ARRAY(binder->arena, struct scope_column, source->column_count + 1);
    struct scope_table *table = columns ? scope_insert_table(binder, scope, scope->table_count) : NULL;
    if (!table)
        return false;

    bool has_own_name = !alias && source->name && name_is(source->alias, source->name);
    *table = (struct scope_table){
        .schema = has_own_name ? source->schema : NULL,
        .name = alias ? alias : source->alias,
        .definition = source->table,
        .columns = columns,
        .column_count = source->column_count,
        .needs_qualifier = needs_qualifier,
        .is_in_join = scope->join_depth > 0,
    };
    for (size_t i = 0; i < source->column_count; i++) {
        columns[i].column = source->columns[i];
        columns[i].is_hidden = bind_column_is_hidden(binder, source, i);
        if (source->columns[i]->is_named && !columns[i].is_hidden)
            columns[i].name = source->columns[i]->name;
    }
    return check_name_is_new(binder, scope, table);
}

struct bound_expr *scope_use_column(struct binder *binder, struct scope_match match)
{
    struct scope_column *found = match.column;
    if (match.table->is_barred)
        return bind_fail(binder, "42X77",
                         "a table in FROM cannot refer to column %s of the table being changed, or of the "
                         "left side of its RIGHT or FULL join",
                         found->name);
    if (found->shared_value) {
        struct bound_expr *copy = expr_copy(binder->arena, found->shared_value);
        if (copy)
            copy->is_nullable = copy->kind != EXPR_COLUMN || copy->column->is_nullable;
        return copy;
    }

    struct catalog_table *definition = match.table->definition;
    if (definition && !found->is_noted) {
        if (!bind_use_column(binder, definition,
                             catalog_column_id(&definition->columns[found->column->position])))
            return NULL;
        found->is_noted = true;
    }
    return expr_column(binder->arena, found->column);
}

/* Stored text is shown a fixed set of columns, so only other text can be changed by a new one. */
static bool may_gain_columns(const struct binder *binder, const struct scope_table *table)
{
    return table->definition && !binder->visible_columns;
}

bool scope_use_column_list(struct binder *binder, const struct scope_table *table)
{
    if (!may_gain_columns(binder, table))
        return true;
    return binder_add_use(
        binder, (struct bind_use){.kind = BIND_USE_COLUMN_LIST, .object = &table->definition->object});
}

static bool add_merged_columns(struct binder *binder, struct scope_table *table, struct scope_table *merged)
{
    for (size_t i = 0; i < table->column_count; i++) {
        struct scope_column *column = &table->columns[i];
        if (column->is_hidden || column->is_merged)
            continue;
        struct bound_expr *value = scope_use_column(binder, (struct scope_match){table, column});
        struct scope_column *added =
            value ? ARENA_APPEND(binder->arena, merged->columns, merged->column_count) : NULL;
        if (!added)
            return false;
        *added = (struct scope_column){.name = column->name, .shared_value = value};
    }
    return scope_use_column_list(binder, table);
}

bool scope_merge_tables(struct binder *binder, struct scope *scope, size_t first, const char *alias,
                        const struct ast_identifiers *column_aliases)
{
    struct scope_table merged = {.is_in_join = scope->join_depth > 0};
    for (size_t i = first; i < scope->table_count; i++) {
        if (!add_merged_columns(binder, &scope->tables[i], &merged))
            return false;
    }
    if (column_aliases->count > merged.column_count)
        return error_raise(binder->error, "42X32", "%s has %zu column%s, but its column list has %zu name%s",
                           alias, COUNTED(merged.column_count), COUNTED(column_aliases->count));
    for (size_t i = 0; i < column_aliases->count; i++)
        merged.columns[i].name = column_aliases->items[i];

    scope->tables[first] = merged;
    scope->table_count = first + 1;
    return scope_name_table(binder, scope, &scope->tables[first], alias);
}

static bool note_missing_name(struct binder *binder, const struct scope_table *table, const char *name)
{
    if (!may_gain_columns(binder, table))
        return true;
    struct bind_use use = {.kind = BIND_USE_COLUMN_NAME, .object = &table->definition->object, .name = name};
    return binder_add_use(binder, use);
}

static bool refuse_ambiguous(struct binder *binder, bool is_in_one_table, const char *name)
{
    if (is_in_one_table)
        return error_raise(binder->error, "42Y34", "a subquery has two columns named %s; rename one", name);
    return error_raise(binder->error, "42X03",
                       "column name %s is in more than one table of the FROM clause; qualify it", name);
}

/* Adds to `match`, so that a second table with the name is noticed. */
static bool search_table(struct binder *binder, struct scope_table *table, const char *name,
                         bool is_qualified, struct scope_match *match)
{
    bool has_name = false;
    for (size_t i = 0; i < table->column_count; i++) {
        struct scope_column *column = &table->columns[i];
        if (!name_is(column->name, name))
            continue;
        has_name = true;
        if (column->is_merged && !is_qualified)
            continue;
        if (match->column)
            return refuse_ambiguous(binder, match->table == table, name);
        *match = (struct scope_match){table, column};
    }
    return has_name || note_missing_name(binder, table, name);
}

bool scope_find_column(struct binder *binder, struct scope_range range, const char *name,
                       struct scope_match *match)
{
    *match = (struct scope_match){0};
    for (size_t i = range.first; i < range.end; i++) {
        struct scope_table *table = &range.scope->tables[i];
        if (!table->needs_qualifier && !search_table(binder, table, name, false, match))
            return false;
    }
    return true;
}

static bool find_bare(struct binder *binder, struct scope *scope, const char *name, struct scope_match *match)
{
    for (; scope && !match->column; scope = scope->outer) {
        struct scope_range visible = {scope, scope->first_visible, scope->table_count};
        if (!scope_find_column(binder, visible, name, match))
            return false;
    }
    return true;
}

/* The nearest scope that has the table decides, whether or not the table has the column. */
static bool find_qualified(struct binder *binder, struct scope *scope, const struct ast_expr *syntax,
                           struct scope_match *match, bool *has_table)
{
    for (; scope && !*has_table; scope = scope->outer) {
        for (size_t i = scope->first_visible; i < scope->table_count; i++) {
            if (!table_is_called(&scope->tables[i], syntax->column.table))
                continue;
            *has_table = true;
            if (!search_table(binder, &scope->tables[i], syntax->column.name, true, match))
                return false;
        }
    }
    return true;
}

static bool note_reference(struct binder *binder, const struct ast_expr *syntax, struct scope_match match)
{
    const struct bound_column *column = match.column->shared_value ? NULL : match.column->column;
    const struct catalog_table *table = column ? match.table->definition : NULL;
    struct bind_reference reference = {
        .kind = BIND_REFERENCE_COLUMN,
        .span = syntax->span,
        .object = table ? &table->object : NULL,
        .named = syntax,
        .column_id = table ? catalog_column_id(&table->columns[column->position]) : 0,
        .bound_id = column ? column->id : UINT32_MAX,
    };
    return binder_add_reference(binder, reference);
}

/* Of tables with one name in several schemas, that of the default schema is meant. */
static struct scope_table *find_table(const struct binder *binder, const struct scope *scope,
                                      struct ast_name name)
{
    struct scope_table *found = NULL;
    for (size_t i = scope->first_visible; i < scope->table_count; i++) {
        struct scope_table *table = &scope->tables[i];
        if (table_is_called(table, name) && (!found || name_is(table->schema, binder->default_schema)))
            found = table;
    }
    return found;
}

static struct scope_table *find_table_in_sight(const struct binder *binder, const struct scope *scope,
                                               struct ast_name name)
{
    struct scope_table *found = NULL;
    for (; scope && !found; scope = scope->outer)
        found = find_table(binder, scope, name);
    return found;
}

/* For a bare name that no column has. */
static struct bound_expr *resolve_whole_row(struct binder *binder, const struct scope *scope,
                                            const char *name)
{
    struct scope_table *table = find_table_in_sight(binder, scope, (struct ast_name){.name = name});
    if (table && table->is_scalar)
        return scope_use_column(binder, (struct scope_match){table, &table->columns[0]});
    if (table && binder->dialect->has_strict_scopes)
        return bind_fail(binder, "0A000",
                         "the whole row of %s cannot be used here: composite types are not supported", name);
    return bind_fail(binder, "42X04", "column %s is not in any table that can be used here", name);
}

struct bound_expr *scope_resolve(struct binder *binder, struct scope *scope, const struct ast_expr *syntax)
{
    struct ast_name table = syntax->column.table;
    const char *name = syntax->column.name;
    struct scope_match match = {0};
    bool has_table = false;
    if (table.name ? !find_qualified(binder, scope, syntax, &match, &has_table)
                   : !find_bare(binder, scope, name, &match))
        return NULL;

    if (match.column)
        return note_reference(binder, syntax, match) ? scope_use_column(binder, match) : NULL;
    if (!table.name)
        return resolve_whole_row(binder, scope, name);
    if (has_table)
        return bind_fail(binder, "42X04", "%s has no column %s", table.name, name);
    if (bind_is_transition_row(binder, table))
        return bind_transition_column(binder, syntax);
    return bind_fail(binder, binder->dialect->has_strict_scopes ? "42X10" : "42X04",
                     "column %s cannot be found: no table " QUALIFIED_FORMAT " can be used here", name,
                     QUALIFIED(table.schema, table.name));
}

static bool expand_table(struct binder *binder, struct scope_table *table, bool shows_merged,
                         struct bound_list *list)
{
    if (table->has_twin)
        return error_raise(binder->error, "42X03",
                           "the name %s is used twice in one FROM clause; give one an alias", table->name);
    for (size_t i = 0; i < table->column_count; i++) {
        struct scope_column *column = &table->columns[i];
        if (column->is_hidden || (column->is_merged && !shows_merged))
            continue;
        struct bound_expr *expr = scope_use_column(binder, (struct scope_match){table, column});
        if (!bind_list_add(binder, list, expr, column->name))
            return false;
    }
    return scope_use_column_list(binder, table);
}

static bool refuse_star(struct binder *binder, struct ast_name table)
{
    if (!table.name)
        return error_raise(binder->error, "42X81", "SELECT * needs a FROM clause");
    return error_raise(binder->error, "42X10",
                       QUALIFIED_FORMAT " is not the name of a table in this FROM clause",
                       QUALIFIED(table.schema, table.name));
}

bool scope_expand_star(struct binder *binder, struct scope *scope, struct ast_name table,
                       struct bound_list *list)
{
    if (scope && table.name) {
        bool is_strict = binder->dialect->has_strict_scopes;
        struct scope_table *found = (is_strict ? find_table_in_sight : find_table)(binder, scope, table);
        return found ? expand_table(binder, found, is_strict, list) : refuse_star(binder, table);
    }
    if (!scope || scope->table_count == 0)
        return refuse_star(binder, table);

    for (size_t i = 0; i < scope->table_count; i++) {
        if (!scope->tables[i].needs_qualifier && !expand_table(binder, &scope->tables[i], false, list))
            return false;
    }
    return true;
}

bool scope_check_star(struct binder *binder, const struct scope *scope, struct ast_name table)
{
    if (!table.name)
        return scope->table_count > 0 || refuse_star(binder, table);
    return find_table_in_sight(binder, scope, table) || refuse_star(binder, table);
}

static bool has_column_called(const struct scope *scope, const char *name)
{
    for (size_t i = scope->first_visible; i < scope->table_count; i++) {
        for (size_t k = 0; k < scope->tables[i].column_count; k++) {
            if (name_is(scope->tables[i].columns[k].name, name))
                return true;
        }
    }
    return false;
}

bool scope_names_row(const struct binder *binder, const struct scope *scope, const struct ast_expr *syntax)
{
    if (syntax->kind != AST_EXPR_COLUMN || syntax->column.table.name)
        return false;
    const struct scope_table *table =
        find_table_in_sight(binder, scope, (struct ast_name){.name = syntax->column.name});
    if (!table || table->is_scalar)
        return false;
    while (scope && !has_column_called(scope, syntax->column.name))
        scope = scope->outer;
    return scope == NULL;
}

bool scope_find_witness(struct binder *binder, const struct scope *scope, struct ast_name table,
                        struct bound_expr **witness)
{
    struct scope_table *found = find_table_in_sight(binder, scope, table);
    if (!found)
        return refuse_star(binder, table);
    *witness = NULL;
    if (!found->is_optional)
        return true;
    if (!found->witness)
        return error_raise(
            binder->error, "0A000",
            "the whole row of %s cannot be told from a missing one; give it a column that is never NULL",
            table.name);
    *witness = scope_use_column(binder, (struct scope_match){found, found->witness});
    return *witness != NULL;
}
