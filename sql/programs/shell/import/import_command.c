/* `paddock import`: a CSV file into a table, which is created if need be. */
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/import/import.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/words.h"

#define LATEST_FIRST_YEAR 9900

static const struct command_option options[] = {
    {"encoding", 0, "NAME", "of a file that is neither UTF-8 nor UTF-16, such as windows-1252"},
    {"delimiter", 'd', "CHAR", "between fields, or 'tab'; found among , ; | and tab by default"},
    {"skip", 0, "N", "pass over the first N lines, and look for no other title"},
    {"header", 0, NULL, "the first row holds names, even if they look like data"},
    {"no-header", 0, NULL, "the first row is data; fields fill the columns in order"},
    {"decimal", 0, "MARK", "point or comma"},
    {"date-order", 0, "ORDER", "dmy, mdy or ymd, for dates such as 01/02/2024"},
    {"first-year", 0, "YEAR", "years of two digits lie in the hundred years from this one"},
    {"null", 0, "TEXT", "what the file has for NULL, besides nothing; may be repeated"},
    {"round", 0, NULL, "let a REAL or DOUBLE column round digits that it cannot keep"},
    {"text", 0, "COLUMN", "make this column of a new table text; may be repeated"},
    {"all-text", 0, NULL, "make every column of a new table text"},
    {"keep-spaces", 0, NULL, "keep the blanks around text that is not in quotes"},
    {"keep-blank-rows", 0, NULL, "import rows of empty fields as NULLs"},
    {0},
};

static const char *const repeatable_options[] = {"null", "text", NULL};

static void read_null_texts(const struct invocation *call, struct import *import)
{
    for (size_t i = 0; i < call->option_count; i++) {
        if (strcmp(call->options[i].name, "null") != 0)
            continue;
        import->null_texts =
            resize_array(import->null_texts, import->null_text_count + 1, sizeof(*import->null_texts));
        import->null_texts[import->null_text_count++] = call->options[i].value;
    }
}

static bool read_options(const struct invocation *call, struct import *import)
{
    static const char *const marks[] = {"point", "comma", NULL};
    static const char *const orders[] = {"dmy", "mdy", "ymd", NULL};
    struct source *source = &import->source;
    int mark = MARK_UNKNOWN;
    int order = ORDER_UNKNOWN;
    uint64_t first_year = 0;
    if (!option_choice(call, "decimal", marks, &mark) || !option_choice(call, "date-order", orders, &order) ||
        !option_number(call, "first-year", LATEST_FIRST_YEAR, &first_year) ||
        !option_number(call, "skip", INT64_MAX, &source->csv.skip_lines) ||
        !option_delimiter(call, &source->csv.delimiter))
        return false;
    if (option_value(call, "header") && option_value(call, "no-header")) {
        usage_error(call, "--header and --no-header exclude each other");
        return false;
    }

    import->mark = (enum decimal_mark)mark;
    import->order = (enum date_order)order;
    import->first_year = (int)first_year;
    import->may_round = option_value(call, "round") != NULL;
    read_null_texts(call, import);
    source->csv.encoding = option_value(call, "encoding");
    source->csv.null_text = option_value(call, "null");
    source->has_given_skip = option_value(call, "skip") != NULL;
    source->keeps_spaces = option_value(call, "keep-spaces") != NULL;
    source->keeps_blank_rows = option_value(call, "keep-blank-rows") != NULL;
    if (option_value(call, "header"))
        source->header = HEADER_PRESENT;
    else if (option_value(call, "no-header"))
        source->header = HEADER_ABSENT;
    return true;
}

static bool import_file(struct import *import)
{
    const struct invocation *call = import->call;
    if (!source_open(&import->source, call->operands[2]) || !source_find_layout(&import->source))
        return false;
    import->conn = open_database(call, DATABASE_CREATE);
    if (!import->conn)
        return false;

    import->table = quote_table_operand(call->operands[1], folding_of(import->conn));
    interrupt_install(false);
    interrupt_watch(import->conn);
    bool succeeded =
        import_match_columns(import) && import_survey(import) && import_decide(import) && import_load(import);
    interrupt_watch(NULL);
    pdk_close(import->conn);
    return succeeded;
}

static int run(const struct invocation *call)
{
    struct import import = {.call = call};
    if (!read_options(call, &import))
        return EXIT_USAGE;
    bool succeeded = import_file(&import);

    for (size_t i = 0; import.columns && i < import.source.width; i++)
        free(import.columns[i].name);
    free(import.columns);
    free(import.table);
    free(import.null_texts);
    text_destroy(&import.value);
    text_destroy(&import.notes);
    source_close(&import.source);
    return interrupt_exit_status(succeeded);
}

const struct command import_command = {
    .name = "import",
    .operands = "DB TABLE FILE",
    .min_operands = 3,
    .max_operands = 3,
    .summary = "Load a CSV file, or - for standard input, into a new or existing table",
    .options = options,
    .repeatable_options = repeatable_options,
    .run = run,
};
