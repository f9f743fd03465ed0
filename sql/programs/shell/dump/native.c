/* What is particular to the dump of a database in PostgreSQL's dialect: the engine writes the definitions,
 * and the rows go into COPY blocks, where every type has its own text form. */
#include <stdlib.h>

#include "sql/programs/shell/copy_format.h"
#include "sql/programs/shell/dump/dump.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/output.h"

void dump_definition(struct dump *dump, char **definition)
{
    if (strcmp(definition[DEFINITION_PATH], dump->current_schema) != 0)
        dump_print(dump, "SET search_path = %s;\n", definition[DEFINITION_PATH]);
    dump->current_schema = definition[DEFINITION_PATH];
    dump_print(dump, "%s;\n", definition[DEFINITION_TEXT]);
}

void dump_definitions(struct dump *dump, enum definition_step first, enum definition_step last)
{
    const struct rows *definitions = &dump->catalog[DEFINITIONS];
    for (size_t i = 0; i < definitions->count; i++) {
        char **definition = definitions->items[i];
        long step = strtol(definition[DEFINITION_STEP], NULL, 10);
        if (step >= first && step <= last)
            dump_definition(dump, definition);
    }
}

char **dump_find_definition(const struct dump *dump, enum definition_step step, const char *id,
                            size_t column_number)
{
    struct rows of_step = rows_with_number(&dump->catalog[DEFINITIONS], DEFINITION_STEP, step);
    struct rows found = rows_with_number(&of_step, DEFINITION_ID, strtoll(id, NULL, 10));
    for (size_t i = 0; i < found.count; i++) {
        if (strtoull(found.items[i][DEFINITION_COLUMN_NUMBER], NULL, 10) == column_number)
            return found.items[i];
    }
    return NULL;
}

static void format_row(pdk_stmt *query, struct rows columns, struct text *row)
{
    const char *separator = "";
    text_clear(row);
    for (int i = 0; i < (int)columns.count; i++) {
        if (columns.items[i][COLUMN_GENERATION])
            continue;
        struct output_cell cell = column_cell(query, i);
        text_append_string(row, separator);
        separator = "\t";
        copy_append_field(&COPY_PLAIN_TEXT, cell.text, cell.length, false, row);
    }
    text_append_character(row, '\n');
}

/* False, with nothing printed, if no column takes values. */
static bool print_heading(struct dump *dump, char **table, struct rows columns)
{
    size_t count = 0;
    for (size_t i = 0; i < columns.count; i++) {
        if (columns.items[i][COLUMN_GENERATION])
            continue;
        if (count++ == 0)
            dump_print(dump, "\nCOPY %t (", table);
        dump_print(dump, count > 1 ? ", %n" : "%n", columns.items[i][COLUMN_NAME]);
    }
    dump_print(dump, count > 0 ? ") FROM stdin;\n" : "");
    return count > 0;
}

bool dump_copy_block(struct dump *dump, size_t position, struct progress *progress)
{
    char **table = dump->catalog[TABLES].items[position];
    pdk_stmt *query = dump->queries[position];
    struct rows columns = rows_with_id(&dump->catalog[COLUMNS], table[TABLE_ID]);
    bool has_block = print_heading(dump, table, columns);

    struct text row = {0};
    pdk_status status;
    while ((status = interruptible_step(query)) == PDK_ROW && !ferror(dump->out)) {
        format_row(query, columns, &row);
        if (has_block)
            fputs(row.bytes, dump->out);
        else
            dump_print(dump, "INSERT INTO %t DEFAULT VALUES;\n", table);
        progress_count_row(progress);
    }
    text_destroy(&row);
    dump_print(dump, has_block ? "\\.\n" : "");
    return status != PDK_ERROR || report_step_error(query);
}
