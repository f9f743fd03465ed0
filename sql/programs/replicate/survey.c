/* The objects that hold rows: schemas, enums, tables and columns. */
#include "sql/programs/replicate/survey.h"

#include <stdlib.h>

#include "sql/programs/shell/dump/token.h"

char *survey_text(const struct survey *survey, const char *format, ...)
{
    struct text text = {0};
    va_list arguments;
    va_start(arguments, format);
    dump_format(survey->dump, &text, format, &arguments);
    va_end(arguments);
    return text_release(&text);
}

/* Without the end of its last statement, so that a clause can be added. NULL if there is nothing. */
static char *take_printed(struct survey *survey)
{
    struct text text = {0};
    if (fflush(survey->dump->out) == 0)
        text_append(&text, survey->printed, survey->printed_length);
    if (text.length >= strlen(";\n") && strcmp(text.bytes + text.length - strlen(";\n"), ";\n") == 0)
        text.bytes[text.length - strlen(";\n")] = '\0';
    fseek(survey->dump->out, 0, SEEK_SET);
    survey->dump->current_schema = "";
    if (text.length > 0)
        return text_release(&text);
    text_destroy(&text);
    return NULL;
}

struct object *survey_add(struct survey *survey, enum object_kind kind, const char *id, const char *column_id)
{
    struct object *object = model_add(survey->model, kind, parse_id(id), parse_id(column_id));
    object->definition = take_printed(survey);
    if (survey->warnings.length > 0)
        object->warnings = text_release(&survey->warnings);
    return object;
}

void survey_need(struct object *object, const char *id)
{
    struct text needs = {0};
    text_format(&needs, "%s%s ", object->needs ? object->needs : "", id);
    free(object->needs);
    object->needs = text_release(&needs);
}

void survey_need_providers(const struct survey *survey, struct object *object, const char *id)
{
    struct rows edges = rows_with_id(&survey->dump->catalog[EDGES], id);
    for (size_t i = 0; i < edges.count; i++) {
        const char *provider = edges.items[i][EDGE_PROVIDER];
        if (i == 0 || strcmp(provider, edges.items[i - 1][EDGE_PROVIDER]) != 0)
            survey_need(object, provider);
    }
}

static void survey_schemas(struct survey *survey)
{
    const struct rows *schemas = &survey->dump->catalog[SCHEMAS];
    for (size_t i = 0; i < schemas->count; i++) {
        char **schema = schemas->items[i];
        if (is_true(schema[SCHEMA_IS_SYSTEM]))
            continue;
        struct object *object = survey_add(survey, OBJECT_SCHEMA, schema[SCHEMA_ID], NULL);
        object->label = survey_text(survey, "schema %s", schema[SCHEMA_NAME]);
        object->name = survey_text(survey, "%h", schema[SCHEMA_NAME]);
    }
}

static void name_object(const struct survey *survey, struct object *object, const char *kind,
                        const char *schema, const char *name)
{
    object->label = survey_text(survey, "%s %s.%s", kind, schema, name);
    object->schema = survey_text(survey, "%h", schema);
    object->name = survey_text(survey, "%n", name);
}

static void survey_enums(struct survey *survey)
{
    const struct rows *enums = &survey->dump->catalog[ENUMS];
    for (size_t i = 0; i < enums->count; i++) {
        char **type = enums->items[i];
        dump_enum(survey->dump, type);
        name_object(survey, survey_add(survey, OBJECT_ENUM, type[ENUM_ID], NULL), "type", type[ENUM_SCHEMA],
                    type[ENUM_NAME]);
    }
}

static void survey_tables(struct survey *survey)
{
    const struct rows *tables = &survey->dump->catalog[TABLES];
    for (size_t i = 0; i < tables->count; i++) {
        char **table = tables->items[i];
        if (is_base_table(table))
            name_object(survey, survey_add(survey, OBJECT_TABLE, table[TABLE_ID], NULL), "table",
                        table[TABLE_SCHEMA], table[TABLE_NAME]);
    }
}

/* A column needs its enum, which is among what its table depends on. */
static void need_enum(const struct survey *survey, struct object *object, char **column)
{
    struct rows edges = rows_with_id(&survey->dump->catalog[EDGES], column[COLUMN_TABLE]);
    for (size_t i = 0; i < edges.count; i++) {
        char **type = dump_find(survey->dump, ENUMS, edges.items[i][EDGE_PROVIDER]);
        if (!type)
            continue;
        char *name = survey_text(survey, "%q", type[ENUM_SCHEMA], type[ENUM_NAME]);
        if (strncmp(object->type, name, strlen(name)) == 0)
            survey_need(object, type[ENUM_ID]);
        free(name);
    }
}

static void survey_column(struct survey *survey, char **table, char **column)
{
    struct text expression = {0};
    if (column[COLUMN_GENERATION] && dump_translate(survey->dump, column[COLUMN_GENERATION], &expression))
        dump_print(survey->dump, "GENERATED ALWAYS AS (%s) STORED", expression.bytes);
    text_destroy(&expression);

    struct object *object = survey_add(survey, OBJECT_COLUMN, table[TABLE_ID], column[COLUMN_ID]);
    object->table_id = object->id;
    object->label =
        survey_text(survey, "column %s.%s.%s", table[TABLE_SCHEMA], table[TABLE_NAME], column[COLUMN_NAME]);
    object->name = survey_text(survey, "%n", column[COLUMN_NAME]);
    object->type = survey_text(survey, "%y", column[COLUMN_TYPE]);
    if (column[COLUMN_TYPE][0] == '"')
        need_enum(survey, object, column);
}

static void survey_columns(struct survey *survey)
{
    const struct rows *columns = &survey->dump->catalog[COLUMNS];
    for (size_t i = 0; i < columns->count; i++) {
        char **table = dump_find(survey->dump, TABLES, columns->items[i][COLUMN_TABLE]);
        if (table && is_base_table(table))
            survey_column(survey, table, columns->items[i]);
    }
}

/* The id of the column, if it is stored and never NULL. */
static const char *key_column_id(struct rows columns, const char *name)
{
    for (size_t i = 0; i < columns.count; i++) {
        char **column = columns.items[i];
        if (strcmp(column[COLUMN_NAME], name) == 0)
            return is_true(column[COLUMN_IS_NULLABLE]) || column[COLUMN_GENERATION] ? NULL
                                                                                    : column[COLUMN_ID];
    }
    return NULL;
}

/* Makes a list of unique columns the table's key, if it has none and they serve. */
static void offer_key(const struct survey *survey, const char *table_id, const char *names)
{
    struct object *table = model_find(survey->model, OBJECT_TABLE, parse_id(table_id), 0);
    struct rows columns = rows_with_id(&survey->dump->catalog[COLUMNS], table_id);
    struct sql_token token = {0};
    struct text key = {0};
    bool serves = table && !table->key;
    while (serves && sql_token_next(&names, &token)) {
        const char *id = token.kind == SQL_QUOTED_NAME ? key_column_id(columns, token.text.bytes) : NULL;
        if (id)
            text_format(&key, "%s ", id);
        serves = id || sql_token_is_in(&token, " , DESC ");
    }
    if (serves)
        table->key = text_release(&key);
    text_destroy(&key);
    text_destroy(&token.text);
}

static void offer_constraints(const struct survey *survey, char type)
{
    const struct rows *constraints = &survey->dump->catalog[CONSTRAINTS];
    for (size_t i = 0; i < constraints->count; i++) {
        char **constraint = constraints->items[i];
        if (constraint[CONSTRAINT_TYPE][0] == type)
            offer_key(survey, constraint[CONSTRAINT_TABLE], constraint[CONSTRAINT_COLUMNS]);
    }
}

static void choose_keys(const struct survey *survey)
{
    offer_constraints(survey, 'P');
    offer_constraints(survey, 'U');
    const struct rows *indexes = &survey->dump->catalog[INDEXES];
    for (size_t i = 0; i < indexes->count; i++) {
        char **index = indexes->items[i];
        if (is_true(index[INDEX_IS_UNIQUE]) && !strstr(index[INDEX_CLAUSES], "WHERE"))
            offer_key(survey, index[INDEX_TABLE], index[INDEX_COLUMNS]);
    }
}

bool survey_schema(struct dump *dump, struct model *out)
{
    struct survey survey = {.dump = dump, .model = out};
    dump->out = open_memstream(&survey.printed, &survey.printed_length);
    if (!dump->out)
        return report_error("53200", "out of memory");
    dump->warnings = &survey.warnings;
    dump->current_schema = "";

    survey_schemas(&survey);
    survey_enums(&survey);
    survey_tables(&survey);
    survey_columns(&survey);
    survey_attachments(&survey);
    model_finish(out);
    choose_keys(&survey);

    bool is_whole = !ferror(dump->out);
    is_whole &= fclose(dump->out) == 0;
    dump->out = NULL;
    dump->warnings = NULL;
    free(survey.printed);
    text_destroy(&survey.warnings);
    return is_whole || report_error("53200", "out of memory");
}
