/* Adding constraints to a table. A constraint has a stored edge to each of its columns. */
#include <string.h>

#include "core/catalog/key_values.h"
#include "sql/ddl/parts.h"

static bool is_being_created(const struct ddl *ddl, const struct catalog_table *table)
{
    return table->object.id == ddl->new_table_id;
}

static bool begin_constraint(struct ddl *ddl, const struct catalog_table *table, struct ast_name name,
                             struct catalog_object *object)
{
    if (name.schema && strcmp(name.schema, table->object.schema_name) != 0)
        return error_raise(ddl->error, "42X85", "constraint '%s' must be in schema '%s', like its table",
                           name.name, table->object.schema_name);

    return part_begin(ddl, OBJECT_CONSTRAINT, table, name.name, object);
}

static bool resolve_key_columns(struct ddl *ddl, const struct catalog_table *table,
                                const struct ast_identifiers *names, bool may_repeat, struct id_list *key)
{
    for (size_t i = 0; i < names->count; i++) {
        const struct catalog_column *column = catalog_column_named(table, names->items[i]);
        if (!column)
            return error_raise(ddl->error, is_being_created(ddl, table) ? "42X93" : "42X14",
                               "a constraint names '%s', which is not a column of table '%s'",
                               names->items[i], table->object.name);
        if (!may_repeat && id_list_contains(key, catalog_column_id(column)))
            return error_raise(ddl->error, "42X92", "a constraint names column '%s' more than once",
                               column->name);
        if (!index_check_key_column(ddl, column, i) ||
            !id_list_add(ddl->arena, key, catalog_column_id(column)))
            return false;
    }
    return true;
}

static bool store_constraint(struct ddl *ddl, struct catalog_table *table,
                             struct catalog_constraint *constraint)
{
    struct catalog_constraint **slot = ARENA_APPEND(ddl->arena, table->constraints, table->constraint_count);
    if (!slot || !ddl_check_name_free(ddl, &constraint->object, constraint->object.name) ||
        !ddl_lock_definition(ddl, table) ||
        !ddl_create_object(ddl, &constraint->object, REASON_CREATE_CONSTRAINT))
        return false;
    *slot = constraint;

    for (size_t i = 0; i < constraint->columns.count; i++)
        if (!ddl_add_edge(ddl, constraint->object.id, table->object.id, constraint->columns.ids[i]))
            return false;
    return true;
}

static bool name_index(struct ddl *ddl, const struct catalog_table *table,
                       const struct catalog_constraint *constraint, struct catalog_object *index)
{
    if (!part_begin(ddl, OBJECT_INDEX, table, constraint->object.name, index))
        return false;
    if (ddl->rules->names_parts_by_table && constraint->kind != CONSTRAINT_FOREIGN_KEY)
        return ddl_check_name_free(ddl, index, index->name);
    return part_name_by_number(ddl, index);
}

static void set_uniqueness(struct catalog_index *index, const struct catalog_constraint *constraint,
                           enum uniqueness uniqueness)
{
    index->uniqueness = constraint->is_deferrable ? UNIQUE_NO : uniqueness;
    index->deferrable_uniqueness = constraint->is_deferrable ? uniqueness : UNIQUE_NO;
}

static bool store_with_index(struct ddl *ddl, struct catalog_table *table,
                             const struct ast_constraint *syntax, struct catalog_constraint *constraint,
                             enum uniqueness uniqueness)
{
    struct catalog_index *index = ARENA_NEW(ddl->arena, struct catalog_index);
    if (!index || !name_index(ddl, table, constraint, &index->object) ||
        !index_resolve_included(ddl, table, &syntax->included, &index->included))
        return false;
    set_uniqueness(index, constraint, uniqueness);
    index->constraint_id = constraint->object.id;
    index->column_count = constraint->columns.count;
    index->columns = ARENA_ARRAY(ddl->arena, struct catalog_key_column, index->column_count);
    if (!index->columns)
        return false;
    for (size_t i = 0; i < index->column_count; i++)
        index->columns[i].column_id = constraint->columns.ids[i];

    constraint->index_id = index->object.id;
    return store_constraint(ddl, table, constraint) && index_add(ddl, table, index, &constraint->object);
}

static bool have_same_members(const struct id_list *left, const struct id_list *right)
{
    for (size_t i = 0; i < left->count; i++)
        if (!id_list_contains(right, left->ids[i]))
            return false;
    return left->count == right->count;
}

static const struct catalog_constraint *find_key_on(const struct catalog_table *table,
                                                    const struct id_list *columns)
{
    for (size_t i = 0; i < table->constraint_count; i++) {
        const struct catalog_constraint *other = table->constraints[i];
        bool is_key = other->kind == CONSTRAINT_PRIMARY_KEY || other->kind == CONSTRAINT_UNIQUE;
        if (is_key && have_same_members(columns, &other->columns))
            return other;
    }
    return NULL;
}

static bool check_key_is_new(struct ddl *ddl, const struct catalog_table *table,
                             const struct catalog_constraint *key)
{
    const struct catalog_constraint *twin =
        ddl->rules->has_lenient_keys ? NULL : find_key_on(table, &key->columns);
    if (twin)
        return error_raise(ddl->error, "42Z93", "constraints '%s' and '%s' have the same columns",
                           twin->object.name, key->object.name);
    for (size_t i = 0; key->kind == CONSTRAINT_PRIMARY_KEY && i < table->constraint_count; i++) {
        if (table->constraints[i]->kind == CONSTRAINT_PRIMARY_KEY)
            return error_raise(ddl->error, is_being_created(ddl, table) ? "42X90" : "X0Y58",
                               "table '%s' can have only one primary key", table->object.name);
    }
    return true;
}

static bool check_none_nullable(struct ddl *ddl, const struct catalog_table *table, const struct id_list *key)
{
    for (size_t i = 0; !ddl->rules->has_lenient_keys && i < key->count; i++) {
        const struct catalog_column *column = catalog_column_with_id(table, key->ids[i]);
        if (column->is_nullable)
            return error_raise(ddl->error, "42831",
                               "column '%s' can hold NULL, so it cannot be in a primary key; "
                               "make it NOT NULL first",
                               column->name);
    }
    return true;
}

static bool forbid_nulls(struct ddl *ddl, struct catalog_table *table, const struct id_list *key)
{
    for (size_t i = 0; i < key->count; i++) {
        struct catalog_column *column = catalog_column_with_id(table, key->ids[i]);
        if (column->is_nullable &&
            !(column_set_not_null(ddl, table, column) && catalog_update(&ddl->catalog, &table->object)))
            return false;
    }
    return true;
}

static bool check_may_back_key(struct ddl *ddl, const struct catalog_table *table,
                               const struct catalog_object *object)
{
    const struct catalog_index *index = CATALOG_AS(index, object);
    bool may = object->kind == OBJECT_INDEX && object->owner_id == table->object.id &&
               !index->constraint_id && index->uniqueness != UNIQUE_NO && !catalog_index_is_computed(index);
    for (size_t i = 0; may && i < index->column_count; i++)
        may = !index->columns[i].descending && !index->columns[i].moves_nulls;
    if (!may)
        return error_raise(ddl->error, "42809",
                           "'%s' cannot back a key: that takes a unique index of '%s' on plain, ascending "
                           "columns and all rows, which backs no other",
                           object->name, table->object.name);

    struct object_list dependents = {0};
    return ddl_list_dependents(ddl, object->id, 0, &dependents) &&
           (dependents.count == 0 || ddl_refuse_for_dependents(ddl, object, NULL, &dependents));
}

/* USING INDEX. The index takes the constraint's name, or gives it its own. */
static bool adopt_index(struct ddl *ddl, struct catalog_table *table, const char *name,
                        struct catalog_constraint *key)
{
    struct catalog_object *object;
    if (!ddl_find(ddl, NAMESPACE_INDEX, (struct ast_name){table->object.schema_name, name}, &object))
        return false;
    if (!object)
        return error_raise(ddl->error, "42X65", "index '%s' does not exist", name);
    if (!check_may_back_key(ddl, table, object))
        return false;

    struct catalog_index *index = catalog_index_with_id(table, object->id);
    for (size_t i = 0; i < index->column_count; i++)
        if (!id_list_add(ddl->arena, &key->columns, index->columns[i].column_id))
            return false;
    key->object.name = key->object.name ? key->object.name : name;
    key->index_id = object->id;
    index->constraint_id = key->object.id;
    set_uniqueness(index, key, index->uniqueness);
    if (strcmp(key->object.name, name) != 0 && !ddl_check_name_free(ddl, object, key->object.name))
        return false;
    return check_key_is_new(ddl, table, key) && store_constraint(ddl, table, key) &&
           object_rename(ddl, &index->object, key->object.name) &&
           ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, REASON_CREATE_CONSTRAINT);
}

static bool add_key(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax,
                    struct catalog_constraint *key)
{
    bool is_primary = syntax->kind == AST_CONSTRAINT_PRIMARY_KEY;
    key->kind = is_primary ? CONSTRAINT_PRIMARY_KEY : CONSTRAINT_UNIQUE;
    if (syntax->index)
        return adopt_index(ddl, table, syntax->index, key) &&
               (!is_primary || forbid_nulls(ddl, table, &key->columns));
    if (!resolve_key_columns(ddl, table, &syntax->columns, false, &key->columns))
        return false;

    /* As in `id INT PRIMARY KEY UNIQUE`. */
    bool may_be_needless = ddl->rules->has_lenient_keys && is_being_created(ddl, table) && !is_primary &&
                           !key->object.name && key->columns.count == 1 && !syntax->nulls_clash;
    const struct catalog_constraint *twin = may_be_needless ? find_key_on(table, &key->columns) : NULL;
    if (twin && twin->is_deferrable == key->is_deferrable)
        return true;

    const struct ast_identifiers none = {0};
    return part_name(ddl, &key->object, table, is_primary ? &none : &syntax->columns,
                     is_primary ? "pkey" : "key") &&
           (!is_primary || check_none_nullable(ddl, table, &key->columns)) &&
           check_key_is_new(ddl, table, key) &&
           store_with_index(ddl, table, syntax, key,
                            is_primary || syntax->nulls_clash ? UNIQUE_ALWAYS : UNIQUE_UNLESS_NULL) &&
           (!is_primary || forbid_nulls(ddl, table, &key->columns));
}

static bool check_reads_own_column(struct ddl *ddl, const struct catalog_table *table, const char *own,
                                   const struct id_list *reads)
{
    for (size_t i = 0; i < reads->count; i++) {
        const char *name = catalog_column_with_id(table, reads->ids[i])->name;
        if (strcmp(name, own) != 0)
            return error_raise(ddl->error, "42621",
                               "the check on column '%s' reads '%s'; put a comma before it to "
                               "make it a check on the table",
                               own, name);
    }
    return true;
}

static bool name_check(struct ddl *ddl, const struct catalog_table *table, struct catalog_constraint *check)
{
    struct ast_identifiers only_column = {0};
    if (check->columns.count == 1)
        only_column =
            (struct ast_identifiers){&catalog_column_with_id(table, check->columns.ids[0])->name, 1};
    return part_name(ddl, &check->object, table, &only_column, "check");
}

static bool add_check(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax,
                      struct catalog_constraint *check)
{
    struct row_expression condition;
    bool is_volatile;
    if (!row_expression_bind(ddl, table, syntax->check, BIND_IN_CHECK, (struct type){0}, &condition) ||
        !row_expression_varies(ddl, &condition, &is_volatile, &check->may_vary))
        return false;
    if (syntax->on_column && !ddl->rules->has_lenient_checks &&
        !check_reads_own_column(ddl, table, syntax->columns.items[0], &condition.reads))
        return false;

    check->kind = CONSTRAINT_CHECK;
    check->columns = condition.reads;
    check->check_text = ddl_span_text(ddl, syntax->check->span);
    return check->check_text && name_check(ddl, table, check) && store_constraint(ddl, table, check) &&
           enums_link_to_text(ddl, check->object.id, &condition.references) &&
           (check->is_not_valid ? ddl_lock_writers(ddl, table)
                                : rows_check_condition(ddl, table, check, &condition)) &&
           ddl_note(ddl, &table->object, 0, EDGE_WRITES, REASON_CREATE_CONSTRAINT);
}

static bool add_foreign_key(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax,
                            struct catalog_constraint *constraint)
{
    struct catalog_table *parent;
    constraint->kind = CONSTRAINT_FOREIGN_KEY;
    return part_name(ddl, &constraint->object, table, &syntax->columns, "fkey") &&
           foreign_key_find_parent(ddl, table, syntax->referenced_table, &parent) &&
           resolve_key_columns(ddl, table, &syntax->columns, ddl->rules->has_lenient_references,
                               &constraint->columns) &&
           foreign_key_resolve(ddl, table, syntax, constraint, parent) &&
           store_with_index(ddl, table, syntax, constraint, UNIQUE_NO) &&
           foreign_key_attach(ddl, table, constraint, parent);
}

static bool add_constraint(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax)
{
    if (syntax->deferrable && ddl->rules->defers_narrowly && syntax->kind == AST_CONSTRAINT_CHECK)
        return error_raise(ddl->error, "0A000", "a check cannot be deferrable");

    struct catalog_constraint *constraint = ARENA_NEW(ddl->arena, struct catalog_constraint);
    if (!constraint || !begin_constraint(ddl, table, syntax->name, &constraint->object))
        return false;
    constraint->is_deferrable = syntax->deferrable;
    constraint->is_initially_deferred = syntax->initially_deferred;
    constraint->is_not_valid = syntax->not_valid && !is_being_created(ddl, table);
    if (syntax->kind == AST_CONSTRAINT_CHECK)
        return add_check(ddl, table, syntax, constraint);
    if (syntax->kind == AST_CONSTRAINT_FOREIGN_KEY)
        return add_foreign_key(ddl, table, syntax, constraint);
    return add_key(ddl, table, syntax, constraint);
}

static bool check_names_differ(struct ddl *ddl, const struct ast_constraints *syntax)
{
    for (size_t i = 0; i < syntax->count; i++) {
        const char *name = syntax->items[i].name.name;
        for (size_t earlier = 0; name && earlier < i; earlier++)
            if (syntax->items[earlier].name.name && strcmp(syntax->items[earlier].name.name, name) == 0)
                return error_raise(ddl->error, "42X91", "more than one constraint is named '%s'", name);
    }
    return true;
}

static bool add_some(struct ddl *ddl, struct catalog_table *table, const struct ast_constraints *syntax,
                     bool foreign_keys)
{
    for (size_t i = 0; i < syntax->count; i++) {
        bool is_foreign_key = syntax->items[i].kind == AST_CONSTRAINT_FOREIGN_KEY;
        if (is_foreign_key == foreign_keys && !add_constraint(ddl, table, &syntax->items[i]))
            return false;
    }
    return true;
}

bool constraints_add(struct ddl *ddl, struct catalog_table *table, const struct ast_constraints *syntax)
{
    return check_names_differ(ddl, syntax) && add_some(ddl, table, syntax, false) &&
           add_some(ddl, table, syntax, true);
}
