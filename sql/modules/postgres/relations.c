/* The tables of pg_catalog for schemas, relations, columns, sequences and comments. */
#include "core/state/companion.h"
#include "sql/describe/classes.h"
#include "sql/modules/postgres/pg_table.h"

#define HEAP_OID 2
#define BTREE_OID 403

static const struct sys_column namespace_columns[] = {
    {"oid", PG_OID}, {"nspname", PG_TEXT}, {"nspowner", PG_OID}, {"nspacl", PG_TEXTS}};

static bool describe_namespace(struct sys_rows *rows, struct catalog_object *object)
{
    const struct value row[COUNT_OF(namespace_columns)] = {pg_oid(object->id), sys_text(object->name),
                                                           sys_number(PG_OWNER_OID), sys_null()};
    bool is_derbys = CATALOG_AS(schema, object)->is_system && !name_is_plain(object->name);
    return is_derbys || sys_add_row(rows, row);
}

const pdk_module pg_namespace_module =
    PG_MODULE("PG_NAMESPACE", namespace_columns, SYS_KIND(OBJECT_SCHEMA), describe_namespace,
              .keys = {{"oid", pg_by_oid}, {"nspname", pg_by_schema_name}}, .list = pg_list_schemas);

static const struct sys_column class_columns[] = {
    {"oid", PG_OID},
    {"relname", PG_TEXT},
    {"relnamespace", PG_OID},
    {"relkind", PG_TEXT},
    {"relam", PG_OID},
    {"relnatts", PG_SMALL},
    {"relchecks", PG_SMALL},
    {"relhasindex", SYS_FLAG},
    {"relhastriggers", SYS_FLAG},
    {"relpersistence", PG_TEXT},
    {"relowner", PG_OID},
    {"relreplident", PG_TEXT},
    {"reloptions", PG_TEXTS},
    {"relacl", PG_TEXTS},
    {"relpartbound", PG_TEXT},
    {"reltuples", {.id = TYPE_REAL}},
    {"relispopulated", SYS_FLAG},
    {"relpages", SYS_COUNT},
    {"reltype", PG_OID},
    {"reloftype", PG_OID},
    {"reltablespace", PG_OID},
    {"reltoastrelid", PG_OID},
    {"relhasrules", SYS_FLAG},
    {"relhassubclass", SYS_FLAG},
    {"relispartition", SYS_FLAG},
    {"relisshared", SYS_FLAG},
    {"relrowsecurity", SYS_FLAG},
    {"relforcerowsecurity", SYS_FLAG},
};

static bool describe_class(struct sys_rows *rows, struct catalog_object *object)
{
    static const char *const kinds[OBJECT_KIND_COUNT] = {[OBJECT_TABLE] = "r",
                                                         [OBJECT_VIEW] = "v",
                                                         [OBJECT_INDEX] = "i",
                                                         [OBJECT_SEQUENCE] = "S",
                                                         [OBJECT_VIRTUAL_TABLE] = "f"};
    static const int methods[OBJECT_KIND_COUNT] = {[OBJECT_TABLE] = HEAP_OID, [OBJECT_INDEX] = BTREE_OID};
    const struct catalog_constraint *key;
    if (object->kind == OBJECT_INDEX && !pg_index_is_shown(rows, CATALOG_AS(index, object), &key))
        return !rows->has_failed;
    struct catalog_table no_table = {0};
    struct catalog_table *table = object->kind == OBJECT_TABLE ? CATALOG_AS(table, object) : &no_table;
    /* Its parts include every foreign key that refers to it. */
    bool needs_parts = sys_is_needed(rows, "relchecks") || sys_is_needed(rows, "relhasindex") ||
                       sys_is_needed(rows, "relhastriggers");
    if (table != &no_table && needs_parts && !catalog_load_table_parts(&rows->catalog, table))
        return false;

    bool has_index = table->computed_index_count > 0;
    for (size_t i = 0; i < table->index_count; i++)
        has_index |= pg_index_is_shown(rows, table->indexes[i], &key);
    int64_t checks = 0;
    bool has_triggers =
        table->trigger_count + table->referencing_count > 0; /* there, foreign keys are such */
    for (size_t i = 0; i < table->constraint_count; i++) {
        checks += table->constraints[i]->kind == CONSTRAINT_CHECK;
        has_triggers |= table->constraints[i]->kind == CONSTRAINT_FOREIGN_KEY;
    }
    const struct value row[COUNT_OF(class_columns)] = {
        pg_oid(object->id),
        sys_text(object->name),
        pg_oid(object->schema_id),
        sys_text(kinds[object->kind]),
        sys_number(methods[object->kind]),
        sys_number((int64_t)pg_column_count(object)),
        sys_number(checks),
        sys_number(has_index),
        sys_number(has_triggers),
        sys_text(id_is_private(object->id) ? "t" : "p"),
        sys_number(PG_OWNER_OID),
        sys_text(table == &no_table ? "n" : "d"),
        sys_null(),
        sys_null(),
        sys_null(),
        {.real = -1},
        sys_number(true),
    };
    return sys_add_row(rows, row);
}

const pdk_module pg_class_module =
    PG_MODULE("PG_CLASS", class_columns, PG_RELATION_KINDS | SYS_KIND(OBJECT_VIRTUAL_TABLE), describe_class,
              .keys = {{"oid", pg_by_oid}, {"relname", pg_by_relation_name}});

static const struct sys_column attribute_columns[] = {
    {"attrelid", PG_OID},       {"attname", PG_TEXT},        {"atttypid", PG_TYPE_ID},
    {"attnum", PG_SMALL},       {"atttypmod", SYS_COUNT},    {"attlen", PG_SMALL},
    {"attndims", SYS_COUNT},    {"attnotnull", SYS_FLAG},    {"atthasdef", SYS_FLAG},
    {"attidentity", PG_TEXT},   {"attgenerated", PG_TEXT},   {"attcollation", PG_OID},
    {"attstorage", PG_TEXT},    {"attcompression", PG_TEXT}, {"attstattarget", SYS_COUNT},
    {"attoptions", PG_TEXTS},   {"attacl", PG_TEXTS},        {"attislocal", SYS_FLAG},
    {"attisdropped", SYS_FLAG}, {"attinhcount", SYS_COUNT},
};

static bool add_attribute(struct sys_rows *rows, uint32_t relation_id, size_t position,
                          const struct catalog_column *column)
{
    static const char *const identities[] = {
        [IDENTITY_NONE] = "", [IDENTITY_ALWAYS] = "a", [IDENTITY_BY_DEFAULT] = "d"};
    struct type type = catalog_column_type(column);
    const struct known_type *known = known_type_of(type);
    int size = known ? known->size : (int)sizeof(uint32_t);
    size = type_is_array(type) ? -1 : size;
    const struct value row[COUNT_OF(attribute_columns)] = {
        pg_oid(relation_id),
        sys_text(column->name),
        sys_number(type_oid(type)),
        sys_number((int64_t)position + 1),
        sys_number(type_modifier(type)),
        sys_number(size),
        sys_number(type_is_array(type)),
        sys_number(!column->is_nullable),
        sys_number(column->default_text || column->generation_text),
        sys_text(identities[column->identity]),
        sys_text(column->generation_text ? "s" : ""),
        sys_number(type_is_text(type_element_of(type)) ? DEFAULT_COLLATION_OID : 0),
        sys_text(size < 0 ? "x" : "p"),
        sys_text(""),
        sys_number(-1),
        sys_null(),
        sys_null(),
        sys_number(true),
    };
    return sys_add_row(rows, row);
}

static bool describe_attributes(struct sys_rows *rows, struct catalog_object *object)
{
    for (size_t i = 0; i < pg_column_count(object); i++) {
        struct catalog_column column = pg_column_at(object, i);
        if (!add_attribute(rows, object->id, i, &column))
            return false;
    }
    return true;
}

const pdk_module pg_attribute_module = PG_MODULE("PG_ATTRIBUTE", attribute_columns, PG_COLUMN_KINDS,
                                                 describe_attributes, .keys = {{"attrelid", pg_by_oid}});

static const struct sys_column default_columns[] = {
    {"adrelid", PG_OID}, {"adnum", PG_SMALL}, {"adbin", PG_TEXT}};

static bool describe_defaults(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_table *table = CATALOG_AS(table, object);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct catalog_column *column = &table->columns[i];
        const char *text = column->generation_text ? column->generation_text : column->default_text;
        const struct value row[] = {pg_oid(object->id), sys_number((int64_t)i + 1), sys_text(text)};
        if (text && !sys_add_row(rows, row))
            return false;
    }
    return true;
}

const pdk_module pg_attrdef_module = PG_MODULE("PG_ATTRDEF", default_columns, SYS_KIND(OBJECT_TABLE),
                                               describe_defaults, .keys = {{"adrelid", pg_by_oid}});

static const struct sys_column sequence_columns[] = {
    {"seqrelid", PG_OID},         {"seqtypid", PG_OID},   {"seqstart", SYS_NUMBER},
    {"seqincrement", SYS_NUMBER}, {"seqmax", SYS_NUMBER}, {"seqmin", SYS_NUMBER},
    {"seqcache", SYS_NUMBER},     {"seqcycle", SYS_FLAG}, {"seqlast", SYS_NUMBER},
};

static bool describe_sequence(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_sequence *sequence = CATALOG_AS(sequence, object);
    const struct catalog_counter *counter = &sequence->counter;
    const struct value row[COUNT_OF(sequence_columns)] = {
        pg_oid(object->id),
        sys_number(type_oid(sequence->type)),
        sys_number(counter->start),
        sys_number(counter->increment),
        sys_number(counter->maximum),
        sys_number(counter->minimum),
        sys_number(counter->cache ? counter->cache : 1),
        sys_number(counter->cycles),
        pg_last_value(rows, counter),
    };
    return sys_add_row(rows, row);
}

const pdk_module pg_sequence_module = PG_MODULE("PG_SEQUENCE", sequence_columns, SYS_KIND(OBJECT_SEQUENCE),
                                                describe_sequence, .keys = {{"seqrelid", pg_by_oid}});

static const struct sys_column depend_columns[] = {
    {"classid", PG_OID},  {"objid", PG_OID},          {"objsubid", SYS_COUNT}, {"refclassid", PG_OID},
    {"refobjid", PG_OID}, {"refobjsubid", SYS_COUNT}, {"deptype", PG_TEXT},
};

/* Only the ties of sequences to their columns. SYS.SYSDEPENDS has the graph. */
static bool describe_ownership(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_sequence *sequence = CATALOG_AS(sequence, object);
    if (!sequence->owner.table_id)
        return true;
    const struct catalog_object *table = catalog_get(&rows->catalog, sequence->owner.table_id, OBJECT_TABLE);
    if (!table)
        return false;
    const struct value row[COUNT_OF(depend_columns)] = {
        sys_number(PG_CLASS_OID),
        pg_oid(object->id),
        sys_number(0),
        sys_number(PG_CLASS_OID),
        pg_oid(table->id),
        sys_number(pg_column_number(CATALOG_AS(table, table), sequence->owner.column_id)),
        sys_text(sequence->is_identity ? "i" : "a"),
    };
    return sys_add_row(rows, row);
}

const pdk_module pg_depend_module =
    PG_MODULE("PG_DEPEND", depend_columns, SYS_KIND(OBJECT_SEQUENCE), describe_ownership,
              .keys = {{"objid", pg_by_oid}, {"refobjid", pg_by_sequence_owner}});

static const struct sys_column description_columns[] = {
    {"objoid", PG_OID}, {"classoid", PG_OID}, {"objsubid", SYS_COUNT}, {"description", PG_TEXT}};

static bool describe_comments(struct sys_rows *rows, struct catalog_object *object)
{
    for (size_t number = 0; number <= pg_column_count(object); number++) {
        const char *comment = number == 0 ? object->comment : pg_column_at(object, number - 1).comment;
        const struct value row[] = {pg_oid(object->id), sys_number(class_oid_of(object->kind)),
                                    sys_number((int64_t)number), sys_text(comment)};
        if (comment && !sys_add_row(rows, row))
            return false;
    }
    return true;
}

const pdk_module pg_description_module = PG_MODULE("PG_DESCRIPTION", description_columns, PG_ALL_KINDS,
                                                   describe_comments, .keys = {{"objoid", pg_by_oid}});
