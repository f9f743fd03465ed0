/* Writing the script. Names and values reach it only through here and data.c, and always in quotes. */
#include "sql/programs/shell/dump/dump.h"
#include "sql/programs/shell/dump/token.h"
#include "sql/programs/shell/progress.h"

static void append_name(const struct dump *dump, const char *name, struct text *out)
{
    if (dump_translates(dump))
        postgres_append_name(dump, name, out);
    else
        text_append_quoted(out, name, '"');
}

static void append_schema(const struct dump *dump, const char *schema, struct text *out)
{
    if (dump_translates(dump))
        postgres_append_schema(dump, schema, out);
    else
        text_append_quoted(out, schema, '"');
}

static void append_qualified(const struct dump *dump, const char *schema, const char *name, struct text *out)
{
    append_schema(dump, schema, out);
    text_append_character(out, '.');
    append_name(dump, name, out);
}

static void append_columns(const struct dump *dump, const char *list, struct text *out)
{
    struct sql_token token = {0};
    while (sql_token_next(&list, &token)) {
        text_append_string(out, token.follows_blank ? " " : "");
        if (token.kind == SQL_QUOTED_NAME)
            append_name(dump, text_string(&token.text), out);
        else
            text_append_string(out, text_string(&token.text));
    }
    text_destroy(&token.text);
}

static void append_type(const struct dump *dump, const char *type, struct text *out)
{
    bool is_enum = type[0] == '"';
    if (!is_enum || !dump_translates(dump)) {
        text_append_string(out, dump->is_postgres && !is_enum ? postgres_type(type) : type);
        return;
    }
    struct sql_token schema = {0};
    sql_token_next(&type, &schema);
    append_schema(dump, text_string(&schema.text), out);
    append_columns(dump, type, out);
    text_destroy(&schema.text);
}

/* PostgreSQL keeps indexes, and so keys, in one namespace with tables. */
static void append_index_name(const struct dump *dump, const char *name, const char *id, struct text *out)
{
    struct text unique = {0};
    text_append_string(&unique, name);
    if (dump->is_postgres && !dump->is_native && dump_has_table_named(dump, name))
        text_format(&unique, "_%s", id);
    append_name(dump, unique.bytes, out);
    text_destroy(&unique);
}

static void append_argument(const struct dump *dump, char code, va_list *arguments, struct text *out)
{
    if (code == 't') {
        char **table = va_arg(*arguments, char **);
        append_qualified(dump, table[TABLE_SCHEMA], table[TABLE_NAME], out);
        return;
    }
    const char *text = va_arg(*arguments, const char *);
    if (code == 'n')
        append_name(dump, text, out);
    else if (code == 'h')
        append_schema(dump, text, out);
    else if (code == 'q')
        append_qualified(dump, text, va_arg(*arguments, const char *), out);
    else if (code == 'l')
        text_append_quoted(out, text, '\'');
    else if (code == 'c')
        append_columns(dump, text, out);
    else if (code == 'y')
        append_type(dump, text, out);
    else if (code == 'i')
        append_index_name(dump, text, va_arg(*arguments, const char *), out);
    else
        text_append_string(out, text);
}

void dump_format(const struct dump *dump, struct text *out, const char *format, va_list *arguments)
{
    for (; *format; format++) {
        if (*format == '%')
            append_argument(dump, *++format, arguments, out);
        else
            text_append_character(out, *format);
    }
}

void dump_print(struct dump *dump, const char *format, ...)
{
    struct text line = {0};
    va_list arguments;
    va_start(arguments, format);
    dump_format(dump, &line, format, &arguments);
    va_end(arguments);
    fputs(text_string(&line), dump->out);
    text_destroy(&line);
}

static bool schema_exists(const struct dump *dump, const char *name)
{
    const struct rows *schemas = &dump->catalog[SCHEMAS];
    for (size_t i = 0; i < schemas->count; i++) {
        if (strcmp(schemas->items[i][SCHEMA_NAME], name) == 0)
            return true;
    }
    return false;
}

void dump_use_schema(struct dump *dump, const char *schema)
{
    /* Text whose schema has been dropped has no unqualified names, or it would have gone too. */
    if (strcmp(schema, dump->current_schema) == 0 || !schema_exists(dump, schema))
        return;
    dump_print(dump, dump->is_postgres || dump->is_native ? "SET search_path = %h;\n" : "SET SCHEMA %h;\n",
               schema);
    dump->current_schema = schema;
}

void dump_warn(struct dump *dump, const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);

    /* A line feed in a name must not end the comment. */
    struct text printable = {0};
    text_append_printable(&printable, message, strlen(message));
    if (dump->warnings) {
        text_format(dump->warnings, "%s\n", text_string(&printable));
    } else {
        fprintf(dump->out, "-- WARNING: %s\n", text_string(&printable));
        progress_clear();
        fprintf(stderr, "WARNING: %s\n", text_string(&printable));
    }
    text_destroy(&printable);
}
