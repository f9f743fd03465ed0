/* The pass that inserts the rows, in one transaction. No value is rounded or cut to make it fit. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/import/import.h"
#include "sql/programs/shell/output.h"
#include "sql/programs/shell/progress.h"

#define NUMERIC_DIGITS 38
#define NANOSECONDS_PER_MICROSECOND 1000

/* One field on its way into a parameter. import->value holds its trimmed text. */
struct binding {
    struct import *import;
    const struct import_column *column;
    pdk_stmt *insert;
    int parameter;
};

static bool refuse(const struct binding *binding, const char *sqlstate, const char *problem)
{
    const struct import *import = binding->import;
    return source_refuse(&import->source, sqlstate, import->source.line, "'%s' in column %s %s%s",
                         excerpt_of(import->value.bytes).text, excerpt_of(binding->column->name).text,
                         problem,
                         import->creates_table ? "; or keep the column as it is with --text COLUMN" : "");
}

static bool check_bound(const struct binding *binding, pdk_status status)
{
    const struct import *import = binding->import;
    return status == PDK_OK ||
           source_refuse(&import->source, pdk_sqlstate(import->conn), import->source.line, "column %s: %s",
                         excerpt_of(binding->column->name).text, pdk_errmsg(import->conn));
}

static bool bind_string(const struct binding *binding, const char *text, size_t length)
{
    return check_bound(binding, pdk_bind_text(binding->insert, binding->parameter, text, length));
}

/* Quotes make "" and "NA" text, unless the file has them around every field. */
static bool stands_for_null(const struct import *import, const pdk_csv_field *field)
{
    if (field->is_quoted && !import->quotes_every_field)
        return false;
    return (field->is_quoted && field->length == 0) ||
           import_is_null_text(import, field->text, field->length);
}

static bool bind_text(const struct binding *binding, const pdk_csv_field *field, bool has_value)
{
    const struct import *import = binding->import;
    bool is_verbatim = field->is_quoted || import->source.keeps_spaces;
    if (field->is_null || (!is_verbatim && !has_value) || stands_for_null(import, field))
        return bind_string(binding, NULL, 0);
    const char *text = is_verbatim ? field->text : import->value.bytes;
    size_t length = is_verbatim ? field->length : import->value.length;

    /* SQL refuses any other excess, and drops these without a word. */
    pdk_type type = binding->column->type;
    if (is_text_type(type.id) && type.id != PDK_TYPE_CHAR && type.id != PDK_TYPE_BPCHAR &&
        length > type.size && text[length - 1] == ' ' && character_prefix(text, length, type.size) < length)
        return refuse(binding, "22001",
                      "is too long with the blanks after it; remove them, or widen the column");
    return bind_string(binding, text, length);
}

static bool bind_exact_number(const struct binding *binding, const struct number *number)
{
    pdk_type type = binding->column->type;
    bool has_any_scale = type.id == PDK_TYPE_NUMERIC && type.size == 0;
    if (number->needed_scale > (has_any_scale ? NUMERIC_DIGITS - number->whole_digits : (int)type.scale))
        return refuse(binding, "22003",
                      "has more decimals than the column keeps; round it, or widen the column");
    if (!number->has_exponent)
        return bind_string(binding, number->text, strlen(number->text));
    struct text plain = {0};
    number_write_plain(number, &plain);
    bool is_bound = bind_string(binding, plain.bytes, plain.length);
    text_destroy(&plain);
    return is_bound;
}

static bool bind_float(const struct binding *binding, const struct number *number)
{
    pdk_type_id type = binding->column->type.id;
    if (!number_fits_float(number, type, binding->import->may_round))
        return refuse(
            binding, "22003",
            number_fits_float(number, type, true)
                ? "has more digits than the column keeps; widen the column, or allow that with --round"
                : "is too large for the column");
    double value = type == PDK_TYPE_REAL ? strtof(number->text, NULL) : strtod(number->text, NULL);
    return check_bound(binding, pdk_bind_double(binding->insert, binding->parameter, value));
}

static bool bind_number(const struct binding *binding, const char *text)
{
    const struct import_column *column = binding->column;
    struct number number;
    if (import_is_special_float(binding->import, column, text))
        return bind_string(binding, text, strlen(text));
    if (!read_number(text, column->mark, &number))
        return refuse(binding, "22018",
                      column->mark == MARK_POINT
                          ? "is not a number with a decimal point; see --decimal and --null"
                          : "is not a number with a decimal comma; see --decimal and --null");
    return column->type.id <= PDK_TYPE_DECIMAL || column->type.id == PDK_TYPE_NUMERIC
               ? bind_exact_number(binding, &number)
               : bind_float(binding, &number);
}

static bool bind_datetime(const struct binding *binding, const pdk_datetime *value)
{
    pdk_type_id type = binding->column->type.id;
    if (speaks_postgres(binding->import->conn) && value->nanosecond % NANOSECONDS_PER_MICROSECOND != 0)
        return refuse(binding, "22008", "is finer than the microseconds that the column keeps");
    return check_bound(binding, pdk_bind_datetime(binding->insert, binding->parameter, type, value));
}

static bool bind_date(const struct binding *binding, const char *text)
{
    struct written_date date;
    pdk_datetime value;
    if (!read_date(text, true, &date))
        return refuse(binding, "22007",
                      "is not a date such as 2024-01-31 or 2024-01-31 13:45:00, without a time zone");
    if (!resolve_date(&date, binding->column->order, binding->import->first_year, &value))
        return refuse(binding, "22008",
                      "is not a day of the calendar, read like the other dates; see --date-order");
    if (binding->column->type.id == PDK_TYPE_DATE &&
        (value.hour || value.minute || value.second || value.nanosecond))
        return refuse(binding, "22008", "has a time of day, which a DATE would lose");
    return bind_datetime(binding, &value);
}

static bool bind_time(const struct binding *binding, const char *text)
{
    pdk_datetime value;
    if (!read_time(text, &value) || value.nanosecond != 0)
        return refuse(binding, "22007", "is not a time in whole seconds, such as 13:45:00 or 1:45 PM");
    return bind_datetime(binding, &value);
}

static bool bind_boolean(const struct binding *binding, const char *text)
{
    bool truth;
    if (!read_boolean(text, true, &truth))
        return refuse(binding, "22018", "is not true, false, yes, no, 1 or 0");
    return check_bound(binding, pdk_bind_bool(binding->insert, binding->parameter, truth));
}

static bool bind_field(const struct binding *binding, const pdk_csv_field *field)
{
    bool has_value = import_take_value(binding->import, field);
    const struct text *value = &binding->import->value;
    pdk_type_id type = binding->column->type.id;
    if (is_text_type(type) || is_binary_type(type))
        return bind_text(binding, field, has_value);
    if (!has_value)
        return bind_string(binding, NULL, 0);
    if (strlen(value->bytes) < value->length)
        return refuse(binding, "22021", "is followed by a zero byte");

    if (is_number_type(type))
        return bind_number(binding, value->bytes);
    if (is_date_type(type))
        return bind_date(binding, value->bytes);
    if (type == PDK_TYPE_TIME)
        return bind_time(binding, value->bytes);
    if (type == PDK_TYPE_BOOLEAN)
        return bind_boolean(binding, value->bytes);
    /* PostgreSQL's types read their own text forms. */
    return type == PDK_TYPE_ENUM || type == PDK_TYPE_JSON ? bind_text(binding, field, true)
                                                          : bind_string(binding, value->bytes, value->length);
}

static bool insert_row(struct import *import, pdk_stmt *insert)
{
    for (size_t i = 0; i < import->source.width; i++) {
        struct binding binding = {import, &import->columns[i], insert, (int)i + 1};
        if (!bind_field(&binding, &import->source.fields[i]))
            return false;
    }
    return pdk_execute(insert) == PDK_OK ||
           source_refuse(&import->source, pdk_sqlstate(import->conn), import->source.line, "%s",
                         pdk_errmsg(import->conn));
}

static pdk_stmt *prepare_insert(const struct import *import)
{
    struct text sql = {0};
    text_format(&sql, "INSERT INTO %s (", import->table);
    for (size_t i = 0; i < import->source.width; i++) {
        text_append_string(&sql, i > 0 ? ", " : "");
        text_append_quoted(&sql, import->columns[i].name, '"');
    }
    for (size_t i = 0; i < import->source.width; i++)
        text_append_string(&sql, i > 0 ? ", ?" : ") VALUES (?");
    text_append_character(&sql, ')');

    pdk_stmt *insert = NULL;
    if (pdk_prepare(import->conn, sql.bytes, &insert) != PDK_OK)
        report_database_error(import->conn);
    text_destroy(&sql);
    return insert;
}

static bool insert_rows(struct import *import, uint64_t *row_count)
{
    pdk_stmt *insert = source_start_rows(&import->source) ? prepare_insert(import) : NULL;
    if (!insert)
        return false;
    struct progress progress = progress_start("importing", import->source.fd);
    pdk_status status;
    while ((status = source_next_row(&import->source)) == PDK_ROW && insert_row(import, insert))
        progress_count_row(&progress);
    progress_clear();
    pdk_finalize(insert);
    *row_count = progress.rows;
    return status == PDK_DONE;
}

static void append_column_type(const struct import *import, pdk_type type, struct text *sql)
{
    if (speaks_postgres(import->conn) && is_text_type(type.id))
        text_append_string(sql, "TEXT");
    else if (speaks_postgres(import->conn) && type.id == PDK_TYPE_DOUBLE)
        text_append_string(sql, "DOUBLE PRECISION");
    else
        append_type_name(sql, type);
}

static void write_create_table(const struct import *import, struct text *sql)
{
    text_format(sql, "CREATE TABLE %s (", import->table);
    for (size_t i = 0; i < import->source.width; i++) {
        text_append_string(sql, i > 0 ? ",\n    " : "\n    ");
        text_append_quoted(sql, import->columns[i].name, '"');
        text_append_character(sql, ' ');
        append_column_type(import, import->columns[i].type, sql);
    }
    text_append_string(sql, "\n);\n");
}

static bool execute(const struct import *import, const char *sql)
{
    return pdk_exec(import->conn, sql) == PDK_OK || report_database_error(import->conn);
}

static void print_renamings(const struct import *import)
{
    const struct source *source = &import->source;
    for (size_t i = 0; i < source->width; i++) {
        const struct import_column *column = &import->columns[i];
        if (column->renaming)
            fprintf(stderr, "NOTE: %s: line %llu: field %zu %s; its column is %s\n", source->name,
                    (unsigned long long)source->first_line, i + 1, column->renaming,
                    excerpt_of(column->name).text);
    }
}

static void print_summary(const struct import *import, const char *definition, uint64_t row_count)
{
    const struct source *source = &import->source;
    fflush(stdout);
    if (source->title_lines > 0)
        fprintf(stderr,
                "NOTE: took line %llu as the header and what is above it as a title; --skip N decides that\n",
                (unsigned long long)source->first_line);
    if (source->blank_rows > 0)
        fprintf(stderr, "NOTE: skipped %llu blank row%s; --keep-blank-rows imports them as NULLs\n",
                (unsigned long long)source->blank_rows, plural(source->blank_rows));
    if (import->creates_table && source->header != HEADER_ABSENT)
        print_renamings(import);
    fputs(text_string(&import->notes), stderr);
    printf("%s%llu row%s imported into %s\n", definition, (unsigned long long)row_count, plural(row_count),
           import->table);
}

bool import_load(struct import *import)
{
    struct text definition = {0};
    if (import->creates_table)
        write_create_table(import, &definition);

    /* After a failure, closing the connection rolls everything back. */
    uint64_t row_count = 0;
    bool succeeded = execute(import, "BEGIN") &&
                     (!import->creates_table || execute(import, definition.bytes)) &&
                     insert_rows(import, &row_count) && execute(import, "COMMIT");
    if (succeeded)
        print_summary(import, text_string(&definition), row_count);
    text_destroy(&definition);
    return succeeded;
}
