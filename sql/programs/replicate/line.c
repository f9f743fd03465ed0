#include "sql/programs/replicate/line.h"

static void start_line(struct line *line)
{
    text_clear(&line->text);
    text_append(&line->text, "", 0);
    line->field_count = 0;
}

static void append_value(struct line *line, struct table *table, pdk_type_id type, struct output_cell cell)
{
    if (line->field_count++ > 0)
        text_append_character(&line->text, '\t');
    if (cell.text)
        cell = postgres_value(type, cell, &line->scratch, &table->losses);
    copy_append_field(&COPY_PLAIN_TEXT, cell.text, cell.length, false, &line->text);
}

static struct output_cell cell_or_null(const char *text)
{
    return text ? cell_of(text) : (struct output_cell){0};
}

static struct output_cell cell_in_row(const pdk_values *row, int index, pdk_type_id type)
{
    if (is_binary_type(type) || type == PDK_TYPE_BYTEA)
        return cell_or_null(pdk_get_text(row, index));
    struct output_cell cell;
    cell.text = pdk_get_bytes(row, index, &cell.length);
    return cell;
}

void line_from_feed(struct line *line, struct table *table, const pdk_feed_table *then, const pdk_values *row)
{
    start_line(line);
    /* Columns are only ever added at the end, so both lists ascend by id. */
    int index = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct object *column = &table->columns[i];
        if (!is_sent(column))
            continue;
        while (index < then->column_count && then->columns[index].id < column->column_id)
            index++;
        if (index < then->column_count && then->columns[index].id == column->column_id) {
            pdk_type_id type = then->columns[index].type.id;
            append_value(line, table, type, cell_in_row(row, index, type));
        } else {
            append_value(line, table, PDK_TYPE_TEXT, cell_or_null(column->added_value));
        }
    }
}

void line_from_query(struct line *line, struct table *table, pdk_stmt *query)
{
    start_line(line);
    for (int i = 0; i < (int)table->column_count; i++) {
        if (is_sent(&table->columns[i]))
            append_value(line, table, pdk_column_type(query, i).id, column_cell(query, i));
    }
}

void line_destroy(struct line *line)
{
    text_destroy(&line->text);
    text_destroy(&line->scratch);
}

static void append_element(struct text *array, const struct text *value)
{
    text_append_character(array, '"');
    const char *next = value->bytes;
    for (size_t plain; next[plain = strcspn(next, "\\\"")]; next += plain + 1) {
        text_append(array, next, plain);
        text_append(array, (char[]){'\\', next[plain]}, 2);
    }
    text_append_string(array, next);
    text_append_character(array, '"');
}

void line_take_field(const char **cursor, const char *end, struct copy_field *scratch, struct text *array)
{
    struct failure impossible;
    copy_read_field(&COPY_PLAIN_TEXT, cursor, end, scratch, &impossible);
    *cursor += *cursor < end;
    if (array && scratch->is_null)
        text_append_string(array, "NULL");
    else if (array)
        append_element(array, &scratch->value);
}
