/* The SYS tables for schemas, tables, columns, synonyms and sequences. */
#include "sql/modules/sys/sys_table.h"

static const struct sys_column schema_columns[] = {
    {"SCHEMAID", SYS_NUMBER},
    {"SCHEMANAME", SYS_NAME},
    {"AUTHORIZATIONID", SYS_NAME},
    {"ISSYSTEM", SYS_FLAG},
};

static bool describe_schema(struct sys_rows *rows, struct catalog_object *object)
{
    const struct value row[COUNT_OF(schema_columns)] = {
        sys_number(object->id),
        sys_text(object->name),
        sys_text(USER_NAME),
        sys_number(CATALOG_AS(schema, object)->is_system),
    };
    return sys_add_row(rows, row);
}

const pdk_module sysschemas_module =
    SYS_MODULE("SYSSCHEMAS", schema_columns, SYS_KIND(OBJECT_SCHEMA), .describe = describe_schema);

static const struct sys_column table_columns[] = {
    {"TABLEID", SYS_NUMBER},  {"TABLENAME", SYS_NAME},       {"TABLETYPE", SYS_CODE},
    {"SCHEMAID", SYS_NUMBER}, {"LOCKGRANULARITY", SYS_CODE}, {"MODULECALL", SYS_TEXT},
};

static const char *table_type_of(const struct catalog_object *object)
{
    switch (object->kind) {
    case OBJECT_VIEW:
        return "V";
    case OBJECT_SYNONYM:
        return "A";
    case OBJECT_VIRTUAL_TABLE:
        return "M";
    default:
        return CATALOG_AS(table, object)->store_id ? "T" : "S";
    }
}

static struct value module_call_of(struct sys_rows *rows, const struct catalog_virtual_table *table)
{
    struct sys_writer writer = {.rows = rows};
    sys_write_name(&writer, table->module_name);
    sys_write(&writer, "(");
    for (size_t i = 0; i < table->arguments.count; i++) {
        sys_write(&writer, i == 0 ? "" : ", ");
        sys_write(&writer, table->arguments.texts[i]);
    }
    sys_write(&writer, ")");
    return sys_finish(&writer);
}

static bool describe_table(struct sys_rows *rows, struct catalog_object *object)
{
    bool is_virtual = object->kind == OBJECT_VIRTUAL_TABLE;
    const struct value row[COUNT_OF(table_columns)] = {
        sys_number(object->id),
        sys_text(object->name),
        sys_text(table_type_of(object)),
        sys_number(object->schema_id),
        sys_text("R"),
        is_virtual ? module_call_of(rows, CATALOG_AS(virtual_table, object)) : sys_null(),
    };
    return sys_add_row(rows, row);
}

const pdk_module systables_module = SYS_MODULE("SYSTABLES", table_columns,
                                               SYS_KIND(OBJECT_TABLE) | SYS_KIND(OBJECT_VIEW) |
                                                   SYS_KIND(OBJECT_SYNONYM) | SYS_KIND(OBJECT_VIRTUAL_TABLE),
                                               .shows_system_tables = true, .describe = describe_table);

static const struct sys_column column_columns[] = {
    {"REFERENCEID", SYS_NUMBER},
    {"COLUMNNAME", SYS_NAME},
    {"COLUMNNUMBER", SYS_COUNT},
    {"COLUMNDATATYPE", SYS_NAME},
    {"COLUMNDEFAULT", SYS_TEXT},
    {"COLUMNDEFAULTID", SYS_NUMBER},
    {"AUTOINCREMENTVALUE", SYS_NUMBER},
    {"AUTOINCREMENTSTART", SYS_NUMBER},
    {"AUTOINCREMENTINC", SYS_NUMBER},
    {"AUTOINCREMENTCYCLE", SYS_FLAG},
    {"TYPENAME", SYS_NAME},
    {"ISNULLABLE", SYS_FLAG},
    {"IDENTITYGENERATION", SYS_NAME},
    {"GENERATIONCLAUSE", SYS_TEXT},
    {"AUTOINCREMENTMIN", SYS_NUMBER},
    {"AUTOINCREMENTMAX", SYS_NUMBER},
    {"COLUMNID", SYS_NUMBER},
};

static struct value data_type_of(struct sys_rows *rows, struct type type, bool is_nullable)
{
    struct sys_writer writer = {.rows = rows};
    struct catalog_object *named = NULL;
    if (type_has_labels(type) && !catalog_find_by_id(&rows->catalog, type.length, &named))
        rows->has_failed = true;
    if (named)
        sys_write_full_name(&writer, named->schema_name, named->name);
    else
        sys_write(&writer, type_name(type_element_of(type)).text);
    sys_write(&writer, type_is_array(type) ? "[]" : "");
    sys_write(&writer, is_nullable ? "" : " NOT NULL");
    return sys_finish(&writer);
}

static bool add_column_row(struct sys_rows *rows, uint32_t table_id, size_t position,
                           const struct catalog_column *column)
{
    static const char *const identities[] = {
        [IDENTITY_ALWAYS] = "ALWAYS", [IDENTITY_BY_DEFAULT] = "BY DEFAULT"};
    const struct catalog_counter *counter = &column->counter;
    bool is_identity = counter->store_id != 0;
    const struct value row[COUNT_OF(column_columns)] = {
        sys_number(table_id),
        sys_text(column->name),
        sys_number((int64_t)position + 1),
        data_type_of(rows, catalog_column_type(column), column->is_nullable),
        sys_text(column->default_text),
        sys_null(),
        is_identity ? sys_next_value(rows, counter) : sys_null(),
        sys_number_if(is_identity, counter->start),
        sys_number_if(is_identity, counter->increment),
        sys_number(counter->cycles),
        data_type_of(rows, catalog_column_type(column), true),
        sys_number(column->is_nullable),
        sys_text(identities[column->identity]),
        sys_text(column->generation_text),
        sys_number_if(is_identity, counter->minimum),
        sys_number_if(is_identity, counter->maximum),
        sys_number_if(catalog_column_id(column) != 0, catalog_column_id(column)),
    };
    return sys_add_row(rows, row);
}

static bool describe_view_columns(struct sys_rows *rows, const struct catalog_view *view)
{
    for (size_t i = 0; i < view->column_count; i++) {
        const struct catalog_view_column *shown = &view->columns[i];
        struct catalog_column column = {
            shown->name, {.place.type = shown->type}, .is_nullable = shown->is_nullable};
        if (!add_column_row(rows, view->object.id, i, &column))
            return false;
    }
    return true;
}

static bool describe_columns(struct sys_rows *rows, struct catalog_object *object)
{
    if (object->kind == OBJECT_VIEW)
        return describe_view_columns(rows, CATALOG_AS(view, object));

    const struct catalog_table *table = CATALOG_AS(table, object);
    for (size_t i = 0; i < table->column_count; i++)
        if (!add_column_row(rows, object->id, i, &table->columns[i]))
            return false;
    return true;
}

const pdk_module syscolumns_module =
    SYS_MODULE("SYSCOLUMNS", column_columns, SYS_KIND(OBJECT_TABLE) | SYS_KIND(OBJECT_VIEW),
               .shows_system_tables = true, .describe = describe_columns);

static const struct sys_column alias_columns[] = {
    {"ALIASID", SYS_NUMBER},     {"ALIAS", SYS_NAME},     {"SCHEMAID", SYS_NUMBER},
    {"JAVACLASSNAME", SYS_TEXT}, {"ALIASTYPE", SYS_CODE}, {"NAMESPACE", SYS_CODE},
    {"SYSTEMALIAS", SYS_FLAG},   {"ALIASINFO", SYS_TEXT}, {"SPECIFICNAME", SYS_NAME},
};

static bool describe_synonym(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_synonym *synonym = CATALOG_AS(synonym, object);
    struct sys_writer target = {.rows = rows};
    sys_write_full_name(&target, synonym->target_schema, synonym->target_name);
    const struct value row[COUNT_OF(alias_columns)] = {
        sys_number(object->id),
        sys_text(object->name),
        sys_number(object->schema_id),
        sys_null(),
        sys_text("S"),
        sys_text("S"),
        sys_number(false),
        sys_finish(&target),
        sys_text(object->name),
    };
    return sys_add_row(rows, row);
}

const pdk_module sysaliases_module =
    SYS_MODULE("SYSALIASES", alias_columns, SYS_KIND(OBJECT_SYNONYM), .describe = describe_synonym);

static const struct sys_column sequence_columns[] = {
    {"SEQUENCEID", SYS_NUMBER},     {"SEQUENCENAME", SYS_NAME},   {"SCHEMAID", SYS_NUMBER},
    {"SEQUENCEDATATYPE", SYS_NAME}, {"CURRENTVALUE", SYS_NUMBER}, {"STARTVALUE", SYS_NUMBER},
    {"MINIMUMVALUE", SYS_NUMBER},   {"MAXIMUMVALUE", SYS_NUMBER}, {"INCREMENT", SYS_NUMBER},
    {"CYCLEOPTION", SYS_CODE},
};

static bool describe_sequence(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_sequence *sequence = CATALOG_AS(sequence, object);
    const struct catalog_counter *counter = &sequence->counter;
    const struct value row[COUNT_OF(sequence_columns)] = {
        sys_number(object->id),         sys_text(object->name),
        sys_number(object->schema_id),  data_type_of(rows, sequence->type, true),
        sys_next_value(rows, counter),  sys_number(counter->start),
        sys_number(counter->minimum),   sys_number(counter->maximum),
        sys_number(counter->increment), sys_text(counter->cycles ? "Y" : "N"),
    };
    return sys_add_row(rows, row);
}

const pdk_module syssequences_module =
    SYS_MODULE("SYSSEQUENCES", sequence_columns, SYS_KIND(OBJECT_SEQUENCE), .describe = describe_sequence);

static const struct sys_column enum_columns[] = {
    {"ENUMID", SYS_NUMBER},
    {"ENUMNAME", SYS_NAME},
    {"SCHEMAID", SYS_NUMBER},
    {"LABELS", SYS_TEXT},
};

static bool describe_enum(struct sys_rows *rows, struct catalog_object *object)
{
    const struct enum_labels *labels = &CATALOG_AS(enum, object)->labels;
    struct sys_writer writer = {.rows = rows};
    sys_write(&writer, "(");
    for (size_t i = 0; i < labels->count; i++) {
        sys_write(&writer, i > 0 ? ", '" : "'");
        for (const char *next = labels->items[i].text; *next; next++)
            sys_write_bytes(&writer, *next == '\'' ? "''" : next, *next == '\'' ? 2 : 1);
        sys_write(&writer, "'");
    }
    sys_write(&writer, ")");
    const struct value row[COUNT_OF(enum_columns)] = {sys_number(object->id), sys_text(object->name),
                                                      sys_number(object->schema_id), sys_finish(&writer)};
    return sys_add_row(rows, row);
}

const pdk_module sysenums_module =
    SYS_MODULE("SYSENUMS", enum_columns, SYS_KIND(OBJECT_TYPE), .describe = describe_enum);
