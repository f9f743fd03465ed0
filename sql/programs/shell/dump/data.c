/* The rows of every table, as INSERT statements of a bounded size. */
#include <stdlib.h>
#include <unistd.h>

#include "sql/programs/shell/dump/dump.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/output.h"
#include "sql/programs/shell/progress.h"

#define ROWS_PER_INSERT 100
#define BYTES_PER_INSERT ((size_t)256 * 1024)
#define LONGEST_RESTORABLE_ROW ((size_t)63 * 1024 * 1024) /* a statement has at most 64 MB */

struct table_dump {
    struct dump *dump;
    char **table;
    struct rows columns;
    bool *is_computed;
    pdk_stmt *query;
    struct text row;
    struct text scratch;
    struct losses losses;
};

static void append_hexadecimal(struct text *out, struct output_cell cell)
{
    static const char digits[] = "0123456789abcdef";
    for (size_t i = 0; i < cell.length; i++) {
        unsigned char byte = (unsigned char)cell.text[i];
        text_append(out, (char[]){digits[byte >> 4], digits[byte & 0xf]}, 2);
    }
}

static void append_string(struct table_dump *table, struct output_cell cell)
{
    struct text *row = &table->row;
    /* SQL text cannot hold U+0000. */
    if (memchr(cell.text, '\0', cell.length)) {
        text_append_string(row, "FROM_UTF8(X'");
        append_hexadecimal(row, cell);
        text_append_string(row, "')");
        return;
    }

    text_append_character(row, '\'');
    size_t start = 0;
    for (size_t i = 0; i < cell.length; i++) {
        if (cell.text[i] != '\'')
            continue;
        text_append(row, cell.text + start, i - start);
        text_append_string(row, "''");
        start = i + 1;
    }
    text_append(row, cell.text + start, cell.length - start);
    text_append_character(row, '\'');
}

static void append_floating(struct table_dump *table, int column, const char *text)
{
    /* The literal is a DOUBLE. Rounding that again to REAL can, very rarely, give a neighbour. */
    double value = pdk_column_double(table->query, column);
    if (pdk_column_type(table->query, column).id == PDK_TYPE_REAL && (float)strtod(text, NULL) != value)
        text_format(&table->row, "%.17E", value);
    else
        text_format(&table->row, "%s%s", text, strchr(text, 'E') ? "" : "E0");
}

static void append_value(struct table_dump *table, int column)
{
    struct text *row = &table->row;
    pdk_type_id type = pdk_column_type(table->query, column).id;
    struct output_cell cell = column_cell(table->query, column);
    if (table->is_computed[column] || !cell.text) {
        text_append_string(row, table->is_computed[column] ? "DEFAULT" : "NULL");
    } else if (is_binary_type(type) && !table->dump->is_postgres) {
        text_format(row, type == PDK_TYPE_BLOB ? "CAST(X'%s' AS BLOB)" : "X'%s'", cell.text);
    } else if (type == PDK_TYPE_REAL || type == PDK_TYPE_DOUBLE) {
        append_floating(table, column, pdk_column_text(table->query, column));
    } else if (is_number_type(type) || type == PDK_TYPE_BOOLEAN) {
        text_append(row, cell.text, cell.length);
    } else {
        if (table->dump->is_postgres)
            cell = postgres_value(type, cell, &table->scratch, &table->losses);
        append_string(table, cell);
    }
}

static bool format_row(struct table_dump *table)
{
    text_clear(&table->row);
    for (size_t i = 0; i < table->columns.count; i++) {
        text_append_string(&table->row, i > 0 ? ", " : "    (");
        append_value(table, (int)i);
    }
    text_append_character(&table->row, ')');
    return table->dump->is_postgres || table->row.length <= LONGEST_RESTORABLE_ROW ||
           report_error("54000",
                        "a row of %s.%s is too large for an INSERT statement; use paddock export or backup",
                        table->table[TABLE_SCHEMA], table->table[TABLE_NAME]);
}

static bool print_inserts(struct table_dump *table, struct progress *progress)
{
    struct dump *dump = table->dump;
    size_t rows = 0;
    size_t bytes = 0;
    pdk_status status;
    while ((status = interruptible_step(table->query)) == PDK_ROW && !ferror(dump->out)) {
        if (!format_row(table))
            return false;
        if (rows == 0 || rows == ROWS_PER_INSERT || bytes + table->row.length > BYTES_PER_INSERT) {
            dump_print(dump, "%s\nINSERT INTO %t VALUES\n", rows > 0 ? ";" : "", table->table);
            rows = 0;
            bytes = 0;
        }
        fputs(rows++ > 0 ? ",\n" : "", dump->out);
        fputs(table->row.bytes, dump->out);
        bytes += table->row.length;
        progress_count_row(progress);
    }
    if (status == PDK_ERROR)
        return report_step_error(table->query);
    fputs(rows > 0 ? ";\n" : "", dump->out);
    return true;
}

void dump_warn_about_losses(struct dump *dump, const char *table_name, struct losses losses)
{
    if (losses.zero_bytes)
        dump_warn(dump, "text in %s holds U+0000, which PostgreSQL cannot store; it became U+FFFD",
                  table_name);
    if (losses.nanoseconds)
        dump_warn(dump, "timestamps in %s were cut to PostgreSQL's microseconds", table_name);
}

static bool dump_table_rows(struct dump *dump, size_t position, struct progress *progress)
{
    char **definition = dump->catalog[TABLES].items[position];
    struct table_dump table = {.dump = dump, .table = definition, .query = dump->queries[position]};
    table.columns = rows_with_id(&dump->catalog[COLUMNS], definition[TABLE_ID]);
    table.is_computed = allocate_zeroed(table.columns.count, sizeof(*table.is_computed));
    for (size_t i = 0; i < table.columns.count; i++)
        table.is_computed[i] = dump_keeps_generation(dump, table.columns.items[i]);

    bool succeeded = print_inserts(&table, progress);
    struct text name = {0};
    text_format(&name, "%s.%s", definition[TABLE_SCHEMA], definition[TABLE_NAME]);
    dump_warn_about_losses(dump, name.bytes, table.losses);
    text_destroy(&name);
    text_destroy(&table.scratch);
    text_destroy(&table.row);
    free(table.is_computed);
    return succeeded;
}

bool dump_rows(struct dump *dump)
{
    struct progress progress =
        isatty(fileno(dump->out)) ? (struct progress){0} : progress_start("dumping", -1);
    const struct rows *tables = &dump->catalog[TABLES];
    for (size_t i = 0; i < tables->count; i++) {
        if (dump->queries[i] && !(dump->is_native ? dump_copy_block : dump_table_rows)(dump, i, &progress))
            return false;
    }
    progress_clear();
    return true;
}
