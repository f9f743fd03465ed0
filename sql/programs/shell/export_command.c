/* `paddock export`: a table or a query as CSV. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/destination.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/output.h"
#include "sql/programs/shell/progress.h"
#include "sql/programs/shell/words.h"

static const struct command_option options[] = {
    {"query", 0, "SQL", "export this query's rows; leave out TABLE"},
    {"delimiter", 'd', "CHAR", "between fields, or 'tab'; a comma by default"},
    {"null", 0, "TEXT", "what to write for NULL; nothing by default"},
    {"no-header", 0, NULL, "leave out the line of column names"},
    {"escape-formulas", 0, NULL, "put ' before text that a spreadsheet would run as a formula"},
    {"excel", 0, NULL, "the same, with a byte-order mark and CR LF"},
    {0},
};

struct exporter {
    pdk_stmt *stmt;
    pdk_csv_options csv;
    bool has_header;
    bool escapes_formulas;
    pdk_csv_writer *writer;
    struct text escaped;
    pdk_file_error error;
};

/* Spreadsheets look past leading blanks, and some also take the full-width signs. */
static bool is_formula(struct output_cell cell)
{
    static const char *const openers[] = {"=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠"};
    while (cell.length > 0 && (cell.text[0] == ' ' || cell.text[0] == '\n')) {
        cell.text++;
        cell.length--;
    }
    for (size_t i = 0; i < COUNT_OF(openers); i++) {
        if (cell.length >= strlen(openers[i]) && memcmp(cell.text, openers[i], strlen(openers[i])) == 0)
            return true;
    }
    return false;
}

static bool write_cell(struct exporter *exporter, struct output_cell cell, bool is_text)
{
    if (is_text && exporter->escapes_formulas && is_formula(cell)) {
        text_clear(&exporter->escaped);
        text_append_character(&exporter->escaped, '\'');
        text_append(&exporter->escaped, cell.text, cell.length);
        cell = (struct output_cell){exporter->escaped.bytes, exporter->escaped.length};
    }
    return pdk_csv_write_field(exporter->writer, cell.text, cell.length, &exporter->error) == PDK_OK;
}

static bool write_header(struct exporter *exporter)
{
    for (int i = 0; i < pdk_column_count(exporter->stmt); i++) {
        if (!write_cell(exporter, cell_of(pdk_column_name(exporter->stmt, i)), true))
            return false;
    }
    return pdk_csv_end_record(exporter->writer, &exporter->error) == PDK_OK;
}

static bool write_row(struct exporter *exporter)
{
    pdk_stmt *stmt = exporter->stmt;
    int count = pdk_column_count(stmt);
    for (int i = 0; i < count; i++) {
        if (!write_cell(exporter, column_cell(stmt, i), is_text_type(pdk_column_type(stmt, i).id)))
            return false;
    }
    return pdk_csv_end_record(exporter->writer, &exporter->error) == PDK_OK;
}

static bool write_rows(struct exporter *exporter, const struct destination *destination, uint64_t *row_count)
{
    int fd = fileno(destination->file);
    if (pdk_csv_writer_open(fd, &exporter->csv, &exporter->writer, &exporter->error) != PDK_OK ||
        (exporter->has_header && !write_header(exporter)))
        return report_file_error(destination->name, &exporter->error);

    struct progress progress = isatty(fd) ? (struct progress){0} : progress_start("exporting", -1);
    pdk_status status;
    while ((status = interruptible_step(exporter->stmt)) == PDK_ROW) {
        if (!write_row(exporter))
            return report_file_error(destination->name, &exporter->error);
        progress_count_row(&progress);
    }
    progress_clear();
    *row_count = progress.rows;
    if (status == PDK_ERROR)
        return report_step_error(exporter->stmt);
    return pdk_csv_flush(exporter->writer, &exporter->error) == PDK_OK ||
           report_file_error(destination->name, &exporter->error);
}

static bool export_query(struct exporter *exporter, pdk_conn *conn, const char *sql, const char *path)
{
    if (pdk_prepare(conn, sql, &exporter->stmt) != PDK_OK)
        return report_database_error(conn);
    if (pdk_kind(exporter->stmt) != PDK_STATEMENT_QUERY)
        return report_error("07005", "--query takes a SELECT or VALUES");
    if (pdk_execute(exporter->stmt) != PDK_OK)
        return report_database_error(conn);

    struct destination destination;
    if (!destination_open(&destination, path))
        return false;
    bool is_file = destination.file != stdout;
    uint64_t row_count = 0;
    if (!destination_close(&destination, write_rows(exporter, &destination, &row_count)))
        return false;
    if (is_file)
        printf("%llu row%s exported to %s\n", (unsigned long long)row_count, plural(row_count), path);
    return true;
}

static bool export_from(struct exporter *exporter, const struct invocation *call, const char *query,
                        const char *path)
{
    pdk_conn *conn = open_database(call, DATABASE_JOIN_OR_READ);
    if (!conn)
        return false;
    interrupt_install(false);
    interrupt_watch(conn);
    struct text sql = {0};
    char *table = query ? NULL : quote_table_operand(call->operands[1], folding_of(conn));
    text_format(&sql, "%s%s", query ? query : "SELECT * FROM ", query ? "" : table);
    bool succeeded = export_query(exporter, conn, sql.bytes, path);
    free(table);
    text_destroy(&sql);
    interrupt_watch(NULL);
    pdk_csv_writer_close(exporter->writer);
    text_destroy(&exporter->escaped);
    pdk_close(conn);
    return succeeded;
}

static int run(const struct invocation *call)
{
    const char *query = option_value(call, "query");
    int path_index = query ? 1 : 2;
    if (call->operand_count < path_index || call->operand_count > path_index + 1)
        return usage_error(call, "expected DB TABLE [FILE], or DB --query SQL [FILE]");

    bool for_excel = option_value(call, "excel") != NULL;
    struct exporter exporter = {
        .csv = {.null_text = option_value(call, "null"), .use_crlf = for_excel, .write_bom = for_excel},
        .has_header = !option_value(call, "no-header"),
        .escapes_formulas = for_excel || option_value(call, "escape-formulas"),
    };
    if (!option_delimiter(call, &exporter.csv.delimiter))
        return EXIT_USAGE;

    const char *path = call->operand_count > path_index ? call->operands[path_index] : NULL;
    return interrupt_exit_status(export_from(&exporter, call, query, path));
}

const struct command export_command = {
    .name = "export",
    .operands = "DB TABLE [FILE]",
    .min_operands = 1,
    .max_operands = 3,
    .summary = "Write a table or a query as CSV, to FILE or standard output",
    .options = options,
    .run = run,
};
