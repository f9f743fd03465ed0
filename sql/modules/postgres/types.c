/* pg_type and pg_enum. */
#include "sql/modules/postgres/pg_table.h"

static const struct sys_column type_columns[] = {
    {"oid", PG_OID},          {"typname", PG_TEXT},       {"typnamespace", PG_OID}, {"typlen", PG_SMALL},
    {"typtype", PG_TEXT},     {"typcategory", PG_TEXT},   {"typelem", PG_OID},      {"typarray", PG_OID},
    {"typcollation", PG_OID}, {"typowner", PG_OID},       {"typdelim", PG_TEXT},    {"typtypmod", SYS_COUNT},
    {"typdefault", PG_TEXT},  {"typisdefined", SYS_FLAG}, {"typnotnull", SYS_FLAG}, {"typbasetype", PG_OID},
    {"typrelid", PG_OID},     {"typndims", SYS_COUNT},
};

static bool add_type(struct sys_rows *rows, struct type type, const char *name, uint32_t schema_id)
{
    static const struct known_type any_enum = {.size = sizeof(uint32_t), .category = "E"};
    const struct known_type *known = known_type_of(type) ? known_type_of(type) : &any_enum;
    bool is_array = type_is_array(type);
    const struct value row[COUNT_OF(type_columns)] = {
        sys_number(type_oid(type)),
        sys_text(name),
        pg_oid(schema_id),
        sys_number(is_array ? -1 : known->size),
        sys_text(type.id == TYPE_ENUM ? "e" : "b"),
        sys_text(is_array ? "A" : known->category),
        sys_number(is_array ? type_oid(type_element_of(type)) : 0),
        sys_number(is_array ? 0 : type_oid(type_array_of(type))),
        sys_number(type_is_text(type_element_of(type)) ? DEFAULT_COLLATION_OID : 0),
        sys_number(PG_OWNER_OID),
        sys_text(","),
        sys_number(NO_MODIFIER),
        sys_null(),
        sys_number(true),
    };
    return sys_add_row(rows, row);
}

static bool add_with_array(struct sys_rows *rows, struct type type, const char *name, uint32_t schema_id)
{
    const char *array_name = arena_format(rows->catalog.arena, "_%s", name);
    return array_name && add_type(rows, type, name, schema_id) &&
           add_type(rows, type_array_of(type), array_name, schema_id);
}

/* The built-in types come with their schema. */
static bool describe_types(struct sys_rows *rows, struct catalog_object *object)
{
    if (object->kind == OBJECT_TYPE)
        return add_with_array(rows, type_sized(TYPE_ENUM, object->id), object->name, object->schema_id);
    if (strcmp(object->name, "pg_catalog") != 0)
        return true;
    for (const struct known_type *known = known_types; known->id != TYPE_UNKNOWN; known++) {
        if (!add_with_array(rows, type_of(known->id), known->short_name, object->id))
            return false;
    }
    return true;
}

const pdk_module pg_type_module = PG_MODULE(
    "PG_TYPE", type_columns, SYS_KIND(OBJECT_SCHEMA) | SYS_KIND(OBJECT_TYPE), describe_types,
    .keys = {{"oid", pg_by_type_oid}, {"typname", pg_by_type_name}}, .list = pg_list_schemas_and_types);

static const struct sys_column enum_columns[] = {
    {"enumtypid", PG_OID}, {"enumsortorder", {.id = TYPE_REAL}}, {"enumlabel", PG_TEXT}};

static bool describe_labels(struct sys_rows *rows, struct catalog_object *object)
{
    const struct enum_labels *labels = &CATALOG_AS(enum, object)->labels;
    for (size_t i = 0; i < labels->count; i++) {
        const struct value row[] = {
            pg_oid(object->id), {.real = (double)i + 1}, sys_text(labels->items[i].text)};
        if (!sys_add_row(rows, row))
            return false;
    }
    return true;
}

const pdk_module pg_enum_module =
    PG_MODULE("PG_ENUM", enum_columns, SYS_KIND(OBJECT_TYPE), describe_labels,
              .keys = {{"enumtypid", pg_by_oid}}, .list = pg_list_schemas_and_types);
