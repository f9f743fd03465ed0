#include "sql/programs/shell/output.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/table.h"

const char *const output_format_names[] = {"table", "csv", "json", NULL};

struct output {
    enum output_format format;
    const struct output_column *columns;
    size_t column_count;
    uint64_t row_count;
    struct table *table;
    pdk_csv_writer *csv;
    bool has_failed;
    pdk_file_error error;
};

static void write_csv_field(struct output *output, const char *text, size_t length)
{
    output->has_failed =
        output->has_failed || pdk_csv_write_field(output->csv, text, length, &output->error) != PDK_OK;
}

static void end_csv_record(struct output *output)
{
    output->has_failed = output->has_failed || pdk_csv_end_record(output->csv, &output->error) != PDK_OK;
}

static void open_csv(struct output *output)
{
    /* The writer goes round stdio. */
    fflush(stdout);
    output->has_failed = pdk_csv_writer_open(STDOUT_FILENO, NULL, &output->csv, &output->error) != PDK_OK;
    for (size_t i = 0; i < output->column_count; i++)
        write_csv_field(output, output->columns[i].name, strlen(output->columns[i].name));
    end_csv_record(output);
}

void print_json_string(const char *text, size_t length)
{
    putchar('"');
    for (size_t i = 0; i < length; i++) {
        unsigned char byte = (unsigned char)text[i];
        if (byte == '"' || byte == '\\')
            printf("\\%c", byte);
        else if (byte == '\n')
            fputs("\\n", stdout);
        else if (byte < ' ')
            printf("\\u%04x", byte);
        else
            putchar_unlocked(byte);
    }
    putchar('"');
}

void print_json_member(const char *name, const char *text)
{
    printf(", \"%s\": ", name);
    if (text)
        print_json_string(text, strlen(text));
    else
        fputs("null", stdout);
}

void print_json_value(pdk_type_id type, struct output_cell cell)
{
    /* JSON has no numbers for NaN and Infinity. */
    bool is_number = cell.text && is_number_type(type) && cell.length > 0 &&
                     isdigit((unsigned char)cell.text[cell.length - 1]);
    if (!cell.text)
        fputs("null", stdout);
    else if (is_number || type == PDK_TYPE_BOOLEAN)
        fwrite(cell.text, 1, cell.length, stdout);
    else
        print_json_string(cell.text, cell.length);
}

static void print_json_row(const struct output *output, const struct output_cell *cells)
{
    fputs(output->row_count == 0 ? "\n  {" : ",\n  {", stdout);
    for (size_t i = 0; i < output->column_count; i++) {
        const struct output_column *column = &output->columns[i];
        fputs(i > 0 ? ", " : "", stdout);
        print_json_string(column->name, strlen(column->name));
        fputs(": ", stdout);
        print_json_value(column->type, cells[i]);
    }
    putchar('}');
}

struct output *output_open(struct output_style style, const struct output_column *columns, size_t count)
{
    struct output *output = allocate_zeroed(1, sizeof(*output));
    output->format = style.format;
    output->columns = columns;
    output->column_count = count;
    if (style.format == FORMAT_TABLE)
        output->table = table_open(columns, count, style.max_width);
    else if (style.format == FORMAT_CSV)
        open_csv(output);
    else
        putchar('[');
    return output;
}

void output_row(struct output *output, const struct output_cell *cells)
{
    if (output->format == FORMAT_TABLE) {
        table_add_row(output->table, cells);
    } else if (output->format == FORMAT_CSV) {
        for (size_t i = 0; i < output->column_count; i++)
            write_csv_field(output, cells[i].text, cells[i].length);
        end_csv_record(output);
    } else {
        print_json_row(output, cells);
    }
    output->row_count++;
}

bool output_close(struct output *output)
{
    if (output->format == FORMAT_TABLE)
        table_close(output->table);
    else if (output->format == FORMAT_JSON)
        puts(output->row_count > 0 ? "\n]" : "]");
    else if (!output->has_failed)
        output->has_failed = pdk_csv_flush(output->csv, &output->error) != PDK_OK;

    bool written = !output->has_failed || report_file_error("standard output", &output->error);
    pdk_csv_writer_close(output->csv);
    free(output);
    return written;
}

void append_type_name(struct text *text, pdk_type type)
{
    if (type.id & PDK_TYPE_ARRAY) {
        type.id &= ~PDK_TYPE_ARRAY;
        append_type_name(text, type);
        text_append_string(text, "[]");
        return;
    }
    switch (type.id) {
    case PDK_TYPE_DECIMAL:
        text_format(text, "DECIMAL(%u,%u)", type.size, type.scale);
        break;
    case PDK_TYPE_CHAR:
    case PDK_TYPE_VARCHAR:
    case PDK_TYPE_CLOB:
    case PDK_TYPE_BLOB:
        text_format(text, "%s(%u)", pdk_type_name(type.id), type.size);
        break;
    case PDK_TYPE_BINARY:
    case PDK_TYPE_VARBINARY:
        text_format(text, "%s(%u) FOR BIT DATA", type.id == PDK_TYPE_BINARY ? "CHAR" : "VARCHAR", type.size);
        break;
    case PDK_TYPE_VARYING:
    case PDK_TYPE_BPCHAR:
    case PDK_TYPE_NUMERIC:
        text_append_string(text, pdk_type_name(type.id));
        if (type.id == PDK_TYPE_NUMERIC && type.size > 0)
            text_format(text, "(%u,%u)", type.size, type.scale);
        else if (type.size > 0 && type.size < INT32_MAX)
            text_format(text, "(%u)", type.size);
        break;
    default:
        text_append_string(text, pdk_type_name(type.id));
    }
}

struct output_cell cell_of(const char *string)
{
    return (struct output_cell){string, strlen(string)};
}

struct output_cell column_cell(pdk_stmt *stmt, int column)
{
    struct output_cell cell = {0};
    if (pdk_column_is_null(stmt, column))
        return cell;
    pdk_type_id type = pdk_column_type(stmt, column).id;
    if (is_binary_type(type) || type == PDK_TYPE_BYTEA) {
        cell.text = pdk_column_text(stmt, column);
        cell.length = cell.text ? strlen(cell.text) : 0;
    } else {
        cell.text = pdk_column_bytes(stmt, column, &cell.length);
    }
    if (!cell.text) {
        /* Only memory can be lacking, and going on would pass the value off as NULL. */
        report_database_error(pdk_connection(stmt));
        exit(EXIT_FAILURE);
    }
    return cell;
}

static struct output_column *describe_columns(const pdk_stmt *stmt, int count)
{
    struct output_column *columns = allocate_zeroed((size_t)count, sizeof(*columns));
    for (int i = 0; i < count; i++)
        columns[i] = (struct output_column){pdk_column_name(stmt, i), pdk_column_type(stmt, i).id};
    return columns;
}

bool output_result(struct output_style style, pdk_stmt *stmt, uint64_t limit, uint64_t *row_count)
{
    *row_count = 0;
    pdk_status status = interruptible_step(stmt);
    if (status == PDK_ERROR)
        return report_step_error(stmt);
    if (status == PDK_DONE && limit != UINT64_MAX)
        return true;

    int count = pdk_column_count(stmt);
    struct output_column *columns = describe_columns(stmt, count);
    struct output_cell *cells = allocate_zeroed((size_t)count, sizeof(*cells));
    struct output *output = output_open(style, columns, (size_t)count);
    while (status == PDK_ROW) {
        for (int i = 0; i < count; i++)
            cells[i] = column_cell(stmt, i);
        output_row(output, cells);
        if (++*row_count == limit || output->has_failed)
            break;
        status = interruptible_step(stmt);
    }

    bool written = output_close(output);
    free(cells);
    free(columns);
    return status == PDK_ERROR || interrupt_is_pending() ? report_step_error(stmt) : written;
}
