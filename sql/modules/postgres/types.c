/* pg_type and pg_enum. */
#include "sql/modules/postgres/pg_table.h"

static const struct sys_column type_columns[] = {
    {"oid", PG_OID},          {"typname", PG_TEXT},     {"typnamespace", PG_OID},   {"typlen", PG_SMALL},
    {"typtype", PG_CODE},     {"typcategory", PG_TEXT}, {"typelem", PG_OID},        {"typarray", PG_OID},
    {"typcollation", PG_OID}, {"typowner", PG_OID},     {"typdelim", PG_CODE},      {"typtypmod", SYS_COUNT},
    {"typdefault", PG_TEXT},  {"typinput", PG_TEXT},    {"typisdefined", SYS_FLAG}, {"typnotnull", SYS_FLAG},
    {"typbasetype", PG_OID},  {"typrelid", PG_OID},     {"typndims", SYS_COUNT},
};

/* A type and its array. */
struct type_pair {
    struct type type;
    const struct known_type *known;
    int64_t oid;
    int64_t array_oid;
    const char *name;
    uint32_t schema_id;
};

/* Drivers tell an array by it. The older types have no underscore in theirs. */
static const char *input_function(struct arena *arena, const struct type_pair *pair)
{
    struct type type = pair->type;
    bool is_old =
        type.id == TYPE_BOOLEAN || type_is_string(type) || type_is_integer(type) || type_is_floating(type);
    return arena_format(arena, "%s%s", pair->known->short_name, is_old ? "in" : "_in");
}

static bool add_type(struct sys_rows *rows, const struct type_pair *pair, bool is_array)
{
    struct arena *arena = rows->catalog.arena;
    const char *name = is_array ? arena_format(arena, "_%s", pair->name) : pair->name;
    const char *input = is_array ? "array_in" : input_function(arena, pair);
    if (!name || !input)
        return false;
    const struct value row[COUNT_OF(type_columns)] = {
        sys_number(is_array ? pair->array_oid : pair->oid),
        sys_text(name),
        pg_oid(pair->schema_id),
        sys_number(is_array ? -1 : pair->known->size),
        sys_text(pair->type.id == TYPE_ENUM && !is_array ? "e" : "b"),
        sys_text(is_array ? "A" : pair->known->category),
        sys_number(is_array ? pair->oid : 0),
        sys_number(is_array ? 0 : pair->array_oid),
        sys_number(type_is_text(pair->type) ? DEFAULT_COLLATION_OID : 0),
        sys_number(PG_OWNER_OID),
        sys_text(","),
        sys_number(NO_MODIFIER),
        sys_null(),
        sys_text(input),
        sys_number(true),
    };
    return sys_add_row(rows, row);
}

static bool add_with_array(struct sys_rows *rows, struct type_pair pair)
{
    return add_type(rows, &pair, false) && add_type(rows, &pair, true);
}

/* The built-in types come with their schema. */
static bool describe_types(struct sys_rows *rows, struct catalog_object *object)
{
    static const struct known_type any_enum = {
        .size = sizeof(uint32_t), .category = "E", .short_name = "enum"};
    if (object->kind == OBJECT_TYPE) {
        struct type type = type_sized(TYPE_ENUM, object->id);
        return add_with_array(rows, (struct type_pair){type, &any_enum, type_oid(type),
                                                       type_oid(type_array_of(type)), object->name,
                                                       object->schema_id});
    }
    if (strcmp(object->name, "pg_catalog") != 0)
        return true;
    for (const struct known_type *known = known_types; known->id != TYPE_UNKNOWN; known++) {
        if (!add_with_array(rows, (struct type_pair){type_of(known->id), known, known->oid, known->array_oid,
                                                     known->short_name, object->id}))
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
