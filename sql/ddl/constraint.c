/* Adding constraints to a table. A constraint has a stored edge to each of its columns. */
#include <string.h>

#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

static bool is_being_created(const struct ddl *ddl, const struct catalog_table *table)
{
    return table->object.id == ddl->new_table_id;
}

static bool name_constraint(struct ddl *ddl, const struct catalog_table *table, struct ast_name name,
                            struct catalog_object *object)
{
    if (!name.name)
        return ddl_name_unnamed_part(ddl, OBJECT_CONSTRAINT, table, object);
    if (name.schema && strcmp(name.schema, table->object.schema_name) != 0)
        return error_raise(ddl->error, "42X85", "constraint '%s' must be in schema '%s', like its table",
                           name.name, table->object.schema_name);

    *object = table->object;
    object->kind = OBJECT_CONSTRAINT;
    object->owner_id = table->object.id;
    object->name = name.name;
    return store_next_id(ddl->session, &object->id);
}

static bool resolve_key_columns(struct ddl *ddl, const struct catalog_table *table,
                                const struct ast_identifiers *names, struct id_list *key)
{
    for (size_t i = 0; i < names->count; i++) {
        const struct catalog_column *column = catalog_column_named(table, names->items[i]);
        if (!column)
            return error_raise(ddl->error, is_being_created(ddl, table) ? "42X93" : "42X14",
                               "a constraint names '%s', which is not a column of table '%s'",
                               names->items[i], table->object.name);
        if (id_list_contains(key, catalog_column_id(column)))
            return error_raise(ddl->error, "42X92", "a constraint names column '%s' more than once",
                               column->name);
        uint32_t *id = ARENA_APPEND(ddl->arena, key->ids, key->count);
        if (!id || !index_check_key_column(ddl, column, i))
            return false;
        *id = catalog_column_id(column);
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

static bool store_with_index(struct ddl *ddl, struct catalog_table *table,
                             struct catalog_constraint *constraint, enum uniqueness uniqueness)
{
    struct catalog_index *index = ARENA_NEW(ddl->arena, struct catalog_index);
    if (!index || !ddl_name_unnamed_part(ddl, OBJECT_INDEX, table, &index->object))
        return false;
    index->uniqueness = uniqueness;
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

static bool check_key_is_new(struct ddl *ddl, const struct catalog_table *table,
                             const struct catalog_constraint *key)
{
    for (size_t i = 0; i < table->constraint_count; i++) {
        const struct catalog_constraint *other = table->constraints[i];
        bool is_key = other->kind == CONSTRAINT_PRIMARY_KEY || other->kind == CONSTRAINT_UNIQUE;
        if (is_key && have_same_members(&key->columns, &other->columns))
            return error_raise(ddl->error, "42Z93", "constraints '%s' and '%s' have the same columns",
                               other->object.name, key->object.name);
        if (key->kind == CONSTRAINT_PRIMARY_KEY && other->kind == CONSTRAINT_PRIMARY_KEY)
            return error_raise(ddl->error, is_being_created(ddl, table) ? "42X90" : "X0Y58",
                               "table '%s' can have only one primary key", table->object.name);
    }
    return true;
}

static bool check_none_nullable(struct ddl *ddl, const struct catalog_table *table, const struct id_list *key)
{
    for (size_t i = 0; i < key->count; i++) {
        const struct catalog_column *column = catalog_column_with_id(table, key->ids[i]);
        if (column->is_nullable)
            return error_raise(ddl->error, "42831",
                               "column '%s' can hold NULL, so it cannot be in a primary key; "
                               "make it NOT NULL first",
                               column->name);
    }
    return true;
}

static bool add_key(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax,
                    struct catalog_constraint *key)
{
    bool is_primary = syntax->kind == AST_CONSTRAINT_PRIMARY_KEY;
    key->kind = is_primary ? CONSTRAINT_PRIMARY_KEY : CONSTRAINT_UNIQUE;
    return resolve_key_columns(ddl, table, &syntax->columns, &key->columns) &&
           (!is_primary || check_none_nullable(ddl, table, &key->columns)) &&
           check_key_is_new(ddl, table, key) &&
           store_with_index(ddl, table, key, is_primary ? UNIQUE_ALWAYS : UNIQUE_UNLESS_NULL);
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

static bool add_check(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax,
                      struct catalog_constraint *check)
{
    struct row_expression condition;
    if (!row_expression_bind(ddl, table, syntax->check, BIND_IN_CHECK, (struct type){0}, &condition) ||
        (syntax->on_column &&
         !check_reads_own_column(ddl, table, syntax->columns.items[0], &condition.reads)))
        return false;

    check->kind = CONSTRAINT_CHECK;
    check->columns = condition.reads;
    check->check_text = ddl_span_text(ddl, syntax->check->span);
    return check->check_text && store_constraint(ddl, table, check) &&
           rows_check_condition(ddl, table, check, &condition) &&
           ddl_note(ddl, &table->object, 0, EDGE_WRITES, REASON_CREATE_CONSTRAINT);
}

static bool add_foreign_key(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax,
                            struct catalog_constraint *constraint)
{
    struct catalog_table *parent;
    constraint->kind = CONSTRAINT_FOREIGN_KEY;
    return foreign_key_find_parent(ddl, table, syntax->referenced_table, &parent) &&
           resolve_key_columns(ddl, table, &syntax->columns, &constraint->columns) &&
           foreign_key_resolve(ddl, table, syntax, constraint, parent) &&
           store_with_index(ddl, table, constraint, UNIQUE_NO) &&
           foreign_key_attach(ddl, table, constraint, parent);
}

static bool add_constraint(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax)
{
    if (syntax->deferrable || syntax->initially_deferred)
        return error_raise(ddl->error, "0A000",
                           "deferrable constraints are not supported; a constraint is "
                           "checked at the end of each statement");

    struct catalog_constraint *constraint = ARENA_NEW(ddl->arena, struct catalog_constraint);
    if (!constraint || !name_constraint(ddl, table, syntax->name, &constraint->object))
        return false;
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

/* ALL means all that are deferrable, and none is. */
bool ddl_set_constraints(struct ddl *ddl)
{
    const struct ast_set_constraints *syntax = &ddl->syntax->set_constraints;
    struct catalog_object *constraint;
    for (size_t i = 0; i < syntax->count; i++) {
        if (!ddl_find_existing(ddl, OBJECT_CONSTRAINT, syntax->names[i], "42X94", &constraint))
            return false;
        if (syntax->deferred)
            return error_raise(ddl->error, "X0Y91", "constraint '%s' is not deferrable",
                               syntax->names[i].name);
    }
    return true;
}
