/* ALTER TABLE ... ALTER COLUMN ... TYPE. A column that only grows keeps its rows. Otherwise the rows are
 * copied to a new store, as if into a new table; readers go on in the old one, which lasts as long as they
 * do. */
#include "core/catalog/key_values.h"
#include "core/catalog/reference.h"
#include "core/value/convert.h"
#include "sql/ddl/parts.h"

struct retyping {
    struct catalog_table *old;
    struct catalog_table *table;   /* a copy, with the new types */
    struct row_expression *values; /* by position; bound where the stored values change */
    struct id_list changed;
    bool needs_copy;
};

/* Both ends of a foreign key must keep one type. */
static bool check_in_no_foreign_key(struct ddl *ddl, const struct catalog_table *table,
                                    const struct catalog_column *column)
{
    const struct catalog_constraint *own = column_find_constraint(table, column, CONSTRAINT_FOREIGN_KEY);
    if (own)
        return error_raise(ddl->error, "42Z18",
                           "the type of column '%s' cannot change: it is part of foreign key "
                           "'%s'",
                           column->name, own->object.name);

    for (size_t i = 0; i < table->referencing_count; i++) {
        const struct catalog_constraint *foreign_key = table->referencing[i];
        if (catalog_index_reads(table, catalog_referenced_index(table, foreign_key),
                                catalog_column_id(column)))
            return error_raise(ddl->error, "42Z19",
                               "the type of column '%s' cannot change: foreign key '%s' refers "
                               "to it",
                               column->name, foreign_key->object.name);
    }
    return true;
}

static bool check_only_grows(struct ddl *ddl, const struct catalog_table *table,
                             const struct catalog_column *column, struct type type)
{
    struct type old = catalog_column_type(column);
    if (type.id != old.id)
        return error_raise(ddl->error, "42Z15",
                           "column '%s' cannot change from %s to %s; add a new column instead", column->name,
                           type_name(old).text, type_name(type).text);
    if (type.id != TYPE_VARCHAR && type.id != TYPE_VARBINARY && !type_is_lob(type))
        return error_raise(ddl->error, "42Z16",
                           "only the length of a VARCHAR, CLOB or BLOB column can change, and "
                           "'%s' is %s",
                           column->name, type_name(old).text);
    if (type.length < old.length)
        return error_raise(ddl->error, "42Z17", "column '%s' is %s and cannot become shorter", column->name,
                           type_name(old).text);
    return check_in_no_foreign_key(ddl, table, column);
}

static bool check_nothing_stands_on(struct ddl *ddl, const struct catalog_table *table,
                                    const struct catalog_column *column)
{
    const char *user = NULL;
    for (size_t i = 0; i < table->column_count; i++)
        if (id_list_contains(&table->columns[i].generation_reads, catalog_column_id(column)))
            user = table->columns[i].name;

    struct object_list dependents = {0};
    if (!ddl_list_dependents(ddl, table->object.id, catalog_column_id(column), &dependents))
        return false;
    for (size_t i = 0; i < dependents.count; i++)
        if (dependents.objects[i]->kind == OBJECT_VIEW || dependents.objects[i]->kind == OBJECT_TRIGGER)
            user = dependents.objects[i]->name;
    return !user || error_raise(ddl->error, "0A000",
                                "the type of column '%s' cannot change: '%s' uses it; drop that first",
                                column->name, user);
}

/* USING does not apply to the default, so that has to suit the new type by itself. */
static bool check_own_value(struct ddl *ddl, struct retyping *retyping, const struct catalog_column *old,
                            struct catalog_column *column)
{
    struct type type = catalog_column_type(column);
    if (column->identity != IDENTITY_NONE)
        return identity_alter(ddl, retyping->table, column, &(struct ast_sequence_options){.type = type});
    if (!column->default_text && !column->generation_text)
        return true;

    struct row_expression value;
    if (!row_expression_of_column(ddl, retyping->old, old, &value))
        return false;
    if (value.bound->kind != EXPR_CAST && !type_is_assignable(value.bound->type, type))
        return error_raise(ddl->error, "42821", "the default of column '%s' cannot become %s; drop it first",
                           column->name, type_name(type).text);
    return row_expression_of_column(ddl, retyping->old, column, &value);
}

static bool keeps_stored_values(struct type old, struct type type)
{
    return type_equal(old, type) ||
           (type_is_string(old) && type_is_string(type) && type_orders_match(old, type) &&
            !conversion_is_needed(CONVERT_ASSIGN, old, type));
}

static bool bind_new_value(struct ddl *ddl, struct retyping *retyping, const struct catalog_column *old,
                           const struct ast_alteration *syntax)
{
    struct type from = catalog_column_type(old);
    struct type type = catalog_column_type(&retyping->table->columns[old - retyping->old->columns]);
    if (syntax->conversion && old->generation_text)
        return error_raise(ddl->error, "42611", "the generated column '%s' cannot be converted with USING",
                           old->name);
    if (!syntax->conversion && keeps_stored_values(from, type))
        return true;
    if (!syntax->conversion && !type_is_assignable(from, type))
        return error_raise(ddl->error, "42821", "column '%s' does not go from %s to %s by itself; add USING",
                           old->name, type_name(from).text, type_name(type).text);

    struct ast_expr itself = {.kind = AST_EXPR_COLUMN, .depth = 1, .column.name = old->name};
    retyping->needs_copy = true;
    return row_expression_bind_value(ddl, retyping->old, syntax->conversion ? syntax->conversion : &itself,
                                     type, &retyping->values[old - retyping->old->columns]);
}

static bool plan_change(struct ddl *ddl, struct retyping *retyping, const struct ast_alteration *syntax)
{
    const struct catalog_column *old = ddl_find_column(ddl, retyping->old, syntax->column.name);
    if (!old)
        return false;
    if (id_list_contains(&retyping->changed, catalog_column_id(old)))
        return error_raise(ddl->error, "0A000", "one statement cannot change the type of column '%s' twice",
                           old->name);

    struct catalog_column *column = &retyping->table->columns[old - retyping->old->columns];
    const struct ast_column *resolved = enums_resolve_column(ddl, &syntax->column);
    if (!resolved)
        return false;
    column->stored.place.type = resolved->type;
    if (!id_list_add(ddl->arena, &retyping->changed, catalog_column_id(old)) ||
        !ddl_note(ddl, &retyping->old->object, catalog_column_id(old), EDGE_COLUMN, REASON_ALTER_TABLE))
        return false;
    if (!ddl->rules->changes_any_type && !syntax->conversion)
        return check_only_grows(ddl, retyping->old, old, resolved->type);
    if (column->counter.store_id != 0)
        return error_raise(ddl->error, "0A000",
                           "the identity column '%s' cannot be converted; drop its identity first",
                           old->name);
    return check_nothing_stands_on(ddl, retyping->old, old) && bind_new_value(ddl, retyping, old, syntax) &&
           check_own_value(ddl, retyping, old, column);
}

static bool has_changed_any(const struct retyping *retyping, const struct id_list *columns)
{
    for (size_t i = 0; i < columns->count; i++)
        if (id_list_contains(&retyping->changed, columns->ids[i]))
            return true;
    return false;
}

/* An expression over a longer column can give longer values, so its key value is made anew too. */
static bool bind_key_values(struct ddl *ddl, struct retyping *retyping)
{
    struct catalog_table *table = retyping->table;
    for (size_t i = 0; i < table->key_value_count; i++) {
        struct catalog_column *value = &table->key_values[i];
        struct type old = catalog_column_type(value);
        if (!has_changed_any(retyping, &value->generation_reads))
            continue;
        if (!key_value_bind(ddl, table, value) || !index_check_key_column(ddl, value, 0))
            return false;
        retyping->needs_copy |= !keeps_stored_values(old, catalog_column_type(value));
    }
    return true;
}

static bool check_keys_allowed(struct ddl *ddl, const struct retyping *retyping)
{
    const struct catalog_table *whole = catalog_with_key_values(ddl->arena, retyping->old);
    for (size_t i = 0; whole && i < whole->index_count; i++) {
        const struct catalog_index *index = whole->indexes[i];
        for (size_t k = 0; k < index->column_count; k++)
            if (!index_check_key_column(
                    ddl, catalog_column_with_id(retyping->table, index->columns[k].column_id), k))
                return false;
    }
    return whole != NULL;
}

static bool fill_key_values(struct ddl *ddl, struct catalog_table *table)
{
    struct id_list all = {0};
    for (size_t i = 0; i < table->key_value_count; i++)
        if (!id_list_add(ddl->arena, &all, catalog_column_id(&table->key_values[i])))
            return false;
    return all.count == 0 || rows_fill(ddl, table, &all, NULL);
}

static bool copy_rows(struct ddl *ddl, const struct retyping *retyping)
{
    struct catalog_table *table = retyping->table;
    for (size_t i = 0; i < table->column_count; i++)
        table->columns[i].stored.missing = (struct value){0};
    if (!ddl_lock_rows(ddl, retyping->old) || !columns_lay_out(ddl, table) ||
        !ddl_next_id(ddl, table->object.id, &table->store_id) ||
        !store_create(ddl->session, table->store_id) || !catalog_update(&ddl->catalog, &table->object) ||
        !rows_copy(ddl, retyping->old, table, retyping->values) ||
        !store_drop(ddl->session, ddl->statement, ddl_store_of(ddl, retyping->old)))
        return false;

    for (size_t i = 0; i < table->column_count; i++) {
        const struct catalog_column *column = &table->columns[i];
        if (retyping->values[i].bound && !column->is_nullable &&
            !rows_check_not_null(ddl, table, column, "23502"))
            return false;
    }
    return catalog_load_table_parts(&ddl->catalog, table) && fill_key_values(ddl, table) &&
           indexes_build_anew(ddl, table);
}

static bool keep_check(struct ddl *ddl, const struct retyping *retyping,
                       const struct catalog_constraint *check)
{
    struct row_expression condition;
    return !has_changed_any(retyping, &check->columns) ||
           (row_expression_bind_text(ddl, retyping->table, check->check_text, BIND_IN_CHECK, &condition) &&
            (!retyping->needs_copy || check->is_not_valid ||
             rows_check_condition(ddl, retyping->table, check, &condition)));
}

/* The writers of both ends build keys for each other's indexes. */
static bool keep_foreign_key(struct ddl *ddl, const struct retyping *retyping,
                             const struct catalog_constraint *foreign_key)
{
    const struct catalog_table *child = ddl_get_table(ddl, foreign_key->object.owner_id);
    const struct catalog_table *parent = child ? ddl_get_table(ddl, foreign_key->referenced_table_id) : NULL;
    if (!parent)
        return false;
    uint32_t own_id = retyping->table->object.id;
    bool is_changed = child->object.id == own_id && has_changed_any(retyping, &foreign_key->columns);
    for (size_t i = 0; parent->object.id == own_id && i < retyping->changed.count; i++)
        is_changed |= catalog_index_reads(parent, catalog_referenced_index(parent, foreign_key),
                                          retyping->changed.ids[i]);
    if (!is_changed && !retyping->needs_copy)
        return true;

    const struct catalog_table *other = child->object.id == own_id ? parent : child;
    if (!ddl_lock_writers(ddl, other) || !ddl_note(ddl, &other->object, 0, EDGE_WRITES, REASON_ALTER_TABLE))
        return false;
    return !is_changed || (foreign_key_check_types(ddl, child, foreign_key, parent, false) &&
                           (!retyping->needs_copy || foreign_key->is_not_valid ||
                            rows_check_parents(ddl, child, foreign_key, parent)));
}

static bool keep_constraints(struct ddl *ddl, const struct retyping *retyping)
{
    const struct catalog_table *old = retyping->old;
    for (size_t i = 0; i < old->constraint_count; i++) {
        const struct catalog_constraint *constraint = old->constraints[i];
        if ((constraint->kind == CONSTRAINT_CHECK && !keep_check(ddl, retyping, constraint)) ||
            (constraint->kind == CONSTRAINT_FOREIGN_KEY && !keep_foreign_key(ddl, retyping, constraint)))
            return false;
    }
    for (size_t i = 0; i < old->referencing_count; i++)
        if (old->referencing[i]->object.owner_id != old->object.id &&
            !keep_foreign_key(ddl, retyping, old->referencing[i]))
            return false;
    return true;
}

bool change_types(struct ddl *ddl, struct catalog_table *table, const struct ast_alterations *alterations)
{
    struct retyping retyping = {
        .old = table,
        .table = CATALOG_AS(table, catalog_copy(ddl->arena, &table->object)),
        .values = ARENA_ARRAY(ddl->arena, struct row_expression, table->column_count),
    };
    if (!retyping.table || !retyping.values)
        return false;
    for (size_t i = 0; i < alterations->count; i++)
        if (alterations->items[i].action == AST_ALTER_SET_TYPE &&
            !plan_change(ddl, &retyping, &alterations->items[i]))
            return false;
    if (!catalog_refresh_shape(ddl->arena, retyping.table) || !bind_key_values(ddl, &retyping) ||
        !check_keys_allowed(ddl, &retyping))
        return false;

    edge_types edges = retyping.needs_copy ? EDGE_INDEXES | EDGE_WRITES : EDGE_WRITES;
    return (retyping.needs_copy ? copy_rows(ddl, &retyping)
                                : catalog_update(&ddl->catalog, &retyping.table->object)) &&
           enums_link_to_table(ddl, retyping.table) && keep_constraints(ddl, &retyping) &&
           ddl_note(ddl, &table->object, 0, edges, REASON_ALTER_TABLE);
}
