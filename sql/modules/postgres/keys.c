/* pg_index, pg_constraint and pg_trigger. */
#include "core/catalog/key_values.h"
#include "core/value/array.h"
#include "sql/modules/postgres/pg_table.h"

#define OPTION_DESCENDING 1
#define OPTION_NULLS_FIRST 2
#define ONLY_OPERATOR_CLASS 1

static struct array_builder start_numbers(struct sys_rows *rows)
{
    return array_start(rows->catalog.arena, (struct type)PG_SMALLS);
}

static void add_number(struct array_builder *numbers, int64_t number)
{
    array_add(numbers, &(struct value){.integer = number});
}

static void add_columns(struct array_builder *numbers, const struct catalog_table *table,
                        const struct id_list *columns)
{
    for (size_t i = 0; i < columns->count; i++)
        add_number(numbers, pg_column_number(table, columns->ids[i]));
}

static void add_keys(struct array_builder *numbers, const struct catalog_table *table,
                     const struct catalog_index *index)
{
    for (size_t i = index->is_partial; i < index->column_count; i++)
        add_number(numbers, pg_column_number(table, index->columns[i].column_id));
}

/* NULL if there are none. */
static struct value finish_numbers(struct sys_rows *rows, struct array_builder *numbers)
{
    struct value array = sys_null();
    rows->has_failed |= !array_finish(numbers, &array);
    return numbers->count > 0 ? array : sys_null();
}

static const struct sys_column index_columns[] = {
    {"indexrelid", PG_OID},       {"indrelid", PG_OID},         {"indnatts", PG_SMALL},
    {"indnkeyatts", PG_SMALL},    {"indisunique", SYS_FLAG},    {"indnullsnotdistinct", SYS_FLAG},
    {"indisprimary", SYS_FLAG},   {"indimmediate", SYS_FLAG},   {"indkey", PG_SMALLS},
    {"indoption", PG_SMALLS},     {"indclass", PG_SMALLS},      {"indexprs", PG_TEXT},
    {"indpred", PG_TEXT},         {"indisvalid", SYS_FLAG},     {"indisready", SYS_FLAG},
    {"indislive", SYS_FLAG},      {"indisexclusion", SYS_FLAG}, {"indisclustered", SYS_FLAG},
    {"indisreplident", SYS_FLAG},
};

static struct value options_of(struct sys_rows *rows, const struct catalog_index *index)
{
    struct array_builder options = start_numbers(rows);
    for (size_t i = index->is_partial; i < index->column_count; i++) {
        const struct catalog_key_column *key = &index->columns[i];
        add_number(&options, (key->descending ? OPTION_DESCENDING : 0) |
                                 (key->descending != key->moves_nulls ? OPTION_NULLS_FIRST : 0));
    }
    return finish_numbers(rows, &options);
}

static struct value classes_of(struct sys_rows *rows, int64_t key_count)
{
    struct array_builder classes = start_numbers(rows);
    for (int64_t i = 0; i < key_count; i++)
        add_number(&classes, ONLY_OPERATOR_CLASS);
    return finish_numbers(rows, &classes);
}

static struct value expressions_of(struct sys_rows *rows, const struct catalog_table *table,
                                   const struct catalog_index *index)
{
    struct description list = describe_start(&rows->catalog, NULL);
    for (size_t i = index->is_partial; i < index->column_count; i++) {
        uint32_t id = index->columns[i].column_id;
        if (is_key_value_id(id))
            describe(&list, list.text.length > 0 ? ", %s" : "%s",
                     catalog_column_with_id(table, id)->generation_text);
    }
    struct value text = pg_finish(rows, &list);
    return text.length > 0 ? text : sys_null();
}

static bool describe_index_row(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_index *index = CATALOG_AS(index, object);
    const struct catalog_constraint *key;
    if (!pg_index_is_shown(rows, index, &key))
        return !rows->has_failed;
    const struct catalog_table *table = sys_owner_of(rows, object);
    if (!table)
        return false;

    struct array_builder columns = start_numbers(rows);
    add_keys(&columns, table, index);
    int64_t key_count = (int64_t)columns.count;
    add_columns(&columns, table, &index->included);
    bool is_primary = key && key->kind == CONSTRAINT_PRIMARY_KEY;
    const struct value row[COUNT_OF(index_columns)] = {
        pg_oid(object->id),
        pg_oid(object->owner_id),
        sys_number(key_count + (int64_t)index->included.count),
        sys_number(key_count),
        sys_number(catalog_declared_uniqueness(index) != UNIQUE_NO),
        sys_number(catalog_declared_uniqueness(index) == UNIQUE_ALWAYS && !is_primary),
        sys_number(is_primary),
        sys_number(!key || !key->is_deferrable),
        finish_numbers(rows, &columns),
        options_of(rows, index),
        classes_of(rows, key_count),
        expressions_of(rows, table, index),
        sys_text(catalog_index_predicate(table, index)),
        sys_number(!index->is_unfinished),
        sys_number(true),
        sys_number(true),
    };
    return sys_add_row(rows, row);
}

const pdk_module pg_index_module =
    PG_MODULE("PG_INDEX", index_columns, SYS_KIND(OBJECT_INDEX), describe_index_row,
              .keys = {{"indexrelid", pg_by_oid}, {"indrelid", pg_by_owner}});

static const struct sys_column constraint_columns[] = {
    {"oid", PG_OID},
    {"conname", PG_TEXT},
    {"connamespace", PG_OID},
    {"contype", PG_TEXT},
    {"condeferrable", SYS_FLAG},
    {"condeferred", SYS_FLAG},
    {"convalidated", SYS_FLAG},
    {"conrelid", PG_OID},
    {"conindid", PG_OID},
    {"confrelid", PG_OID},
    {"confupdtype", PG_TEXT},
    {"confdeltype", PG_TEXT},
    {"confmatchtype", PG_TEXT},
    {"conkey", PG_SMALLS},
    {"confkey", PG_SMALLS},
    {"conbin", PG_TEXT},
    {"conislocal", SYS_FLAG},
    {"connoinherit", SYS_FLAG},
    {"coninhcount", SYS_COUNT},
    {"contypid", PG_OID},
    {"conparentid", PG_OID},
};

static bool describe_constraint_row(struct sys_rows *rows, struct catalog_object *object)
{
    static const char *const kinds[] = {[CONSTRAINT_PRIMARY_KEY] = "p",
                                        [CONSTRAINT_UNIQUE] = "u",
                                        [CONSTRAINT_CHECK] = "c",
                                        [CONSTRAINT_FOREIGN_KEY] = "f"};
    static const char *const actions[] = {[REFERENTIAL_NO_ACTION] = "a",
                                          [REFERENTIAL_RESTRICT] = "r",
                                          [REFERENTIAL_CASCADE] = "c",
                                          [REFERENTIAL_SET_NULL] = "n",
                                          [REFERENTIAL_SET_DEFAULT] = "d"};
    const struct catalog_constraint *constraint = CATALOG_AS(constraint, object);
    const struct catalog_table *table = sys_owner_of(rows, object);
    const struct catalog_table *parent = NULL;
    const struct catalog_index *target = NULL;
    if (!table || (constraint->kind == CONSTRAINT_FOREIGN_KEY &&
                   !referenced_columns(&rows->catalog, constraint, &parent, &target)))
        return false;

    struct array_builder columns = start_numbers(rows);
    struct array_builder target_columns = start_numbers(rows);
    add_columns(&columns, table, &constraint->columns);
    if (target)
        add_keys(&target_columns, parent, target);
    const char *match = constraint->matches_fully ? "f" : "s";
    const struct value row[COUNT_OF(constraint_columns)] = {
        pg_oid(object->id),
        sys_text(object->name),
        pg_oid(object->schema_id),
        sys_text(kinds[constraint->kind]),
        sys_number(constraint->is_deferrable),
        sys_number(constraint->is_initially_deferred),
        sys_number(!constraint->is_not_valid),
        pg_oid(object->owner_id),
        pg_oid(target ? target->object.id : constraint->index_id),
        pg_oid(constraint->referenced_table_id),
        sys_text(target ? actions[constraint->on_update] : " "),
        sys_text(target ? actions[constraint->on_delete] : " "),
        sys_text(target ? match : " "),
        finish_numbers(rows, &columns),
        finish_numbers(rows, &target_columns),
        sys_text(constraint->check_text),
        sys_number(true),
        sys_number(constraint->kind != CONSTRAINT_CHECK),
    };
    return sys_add_row(rows, row);
}

const pdk_module pg_constraint_module =
    PG_MODULE("PG_CONSTRAINT", constraint_columns, SYS_KIND(OBJECT_CONSTRAINT), describe_constraint_row,
              .keys = {{"oid", pg_by_oid}, {"conrelid", pg_by_owner}, {"conname", pg_by_constraint_name}});

static const struct sys_column trigger_columns[] = {
    {"oid", PG_OID},          {"tgrelid", PG_OID},        {"tgname", PG_TEXT},
    {"tgenabled", PG_TEXT},   {"tgisinternal", SYS_FLAG}, {"tgparentid", PG_OID},
    {"tgconstraint", PG_OID},
};

static bool describe_trigger_row(struct sys_rows *rows, struct catalog_object *object)
{
    const struct value row[COUNT_OF(trigger_columns)] = {pg_oid(object->id), pg_oid(object->owner_id),
                                                         sys_text(object->name), sys_text("O")};
    return sys_add_row(rows, row);
}

const pdk_module pg_trigger_module =
    PG_MODULE("PG_TRIGGER", trigger_columns, SYS_KIND(OBJECT_TRIGGER), describe_trigger_row,
              .keys = {{"oid", pg_by_oid}, {"tgrelid", pg_by_owner}});
