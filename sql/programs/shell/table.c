#include "sql/programs/shell/table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/text.h"

#define PAGE_BYTES ((size_t)1024 * 1024)
/* A longer value sticks out, so that one long text does not pad every row to its length. */
#define WIDEST_PADDING 200

struct table {
    const struct output_column *columns;
    size_t column_count;
    size_t max_width;
    size_t *widths;
    struct text page; /* printable cells, each followed by a NUL; the first page starts with the names */
    bool has_started;
};

static void add_cell(struct table *table, size_t column, const char *text, size_t length)
{
    struct text *page = &table->page;
    size_t start = page->length;
    text_append(page, "", 0);
    text_append_printable(page, text, length);

    size_t width = display_width(page->bytes + start, page->length - start);
    if (table->max_width > 0 && width > table->max_width) {
        page->length =
            start + display_prefix(page->bytes + start, page->length - start, table->max_width - 1);
        text_append_string(page, "…");
        width = table->max_width;
    }
    text_append_character(page, '\0');

    if (width > table->widths[column])
        table->widths[column] = width < WIDEST_PADDING ? width : WIDEST_PADDING;
}

static void print_rule(const struct table *table, const char *left, const char *middle, const char *right)
{
    for (size_t i = 0; i < table->column_count; i++) {
        fputs(i == 0 ? left : middle, stdout);
        for (size_t position = 0; position < table->widths[i] + 2; position++)
            fputs("─", stdout);
    }
    puts(right);
}

/* Returns the start of the next row. */
static const char *print_row(const struct table *table, const char *cell)
{
    for (size_t i = 0; i < table->column_count; i++) {
        size_t length = strlen(cell);
        size_t width = display_width(cell, length);
        int padding = width < table->widths[i] ? (int)(table->widths[i] - width) : 0;
        if (is_number_type(table->columns[i].type))
            printf("│ %*s%s ", padding, "", cell);
        else
            printf("│ %s%*s ", cell, padding, "");
        cell += length + 1;
    }
    puts("│");
    return cell;
}

static void print_page(struct table *table)
{
    const char *row = text_string(&table->page);
    const char *end = row + table->page.length;
    if (!table->has_started) {
        print_rule(table, "┌", "┬", "┐");
        row = print_row(table, row);
        if (row < end)
            print_rule(table, "├", "┼", "┤");
        table->has_started = true;
    }
    while (row < end && !interrupt_is_pending())
        row = print_row(table, row);
    text_clear(&table->page);
}

struct table *table_open(const struct output_column *columns, size_t count, size_t max_width)
{
    struct table *table = allocate_zeroed(1, sizeof(*table));
    table->columns = columns;
    table->column_count = count;
    table->max_width = max_width;
    table->widths = allocate_zeroed(count, sizeof(*table->widths));
    for (size_t i = 0; i < count; i++)
        add_cell(table, i, columns[i].name, strlen(columns[i].name));
    return table;
}

void table_add_row(struct table *table, const struct output_cell *cells)
{
    if (table->page.length >= PAGE_BYTES)
        print_page(table);
    for (size_t i = 0; i < table->column_count; i++) {
        if (cells[i].text)
            add_cell(table, i, cells[i].text, cells[i].length);
        else
            add_cell(table, i, "NULL", strlen("NULL"));
    }
}

void table_close(struct table *table)
{
    print_page(table);
    print_rule(table, "└", "┴", "┘");
    text_destroy(&table->page);
    free(table->widths);
    free(table);
}
