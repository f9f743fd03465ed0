#include "sql/programs/shell/change_output.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "sql/programs/shell/output.h"
#include "sql/programs/shell/text.h"

#define MICROSECONDS_PER_SECOND 1000000

struct time_text {
    char text[48];
};

static struct time_text spell_time(int64_t microseconds)
{
    struct time_text out = {""};
    struct tm fields;
    time_t seconds = (time_t)(microseconds / MICROSECONDS_PER_SECOND);
    size_t length = gmtime_r(&seconds, &fields) ? strftime(out.text, sizeof out.text, "%FT%T", &fields) : 0;
    snprintf(out.text + length, sizeof out.text - length, ".%06dZ",
             (int)(microseconds % MICROSECONDS_PER_SECOND));
    return out;
}

static struct output_cell value_cell(const pdk_values *row, int index)
{
    pdk_type_id type = pdk_values_type(row, index).id;
    if (pdk_get_is_null(row, index))
        return (struct output_cell){0};
    if (type == PDK_TYPE_BOOLEAN)
        return cell_of(pdk_get_bool(row, index) ? "true" : "false");
    if ((type >= PDK_TYPE_BINARY && type <= PDK_TYPE_BLOB) || type == PDK_TYPE_BYTEA)
        return cell_of(pdk_get_text(row, index));
    struct output_cell cell = {0};
    cell.text = pdk_get_bytes(row, index, &cell.length);
    return cell;
}

static void print_json_name(const char *before, const char *name)
{
    fputs(before, stdout);
    print_json_string(name, strlen(name));
}

static void print_json_row(const char *member, const pdk_feed_table *table, const pdk_values *row)
{
    if (!row)
        return;
    printf(", \"%s\": {", member);
    for (int i = 0; i < table->column_count; i++) {
        print_json_name(i > 0 ? ", " : "", table->columns[i].name);
        fputs(": ", stdout);
        print_json_value(table->columns[i].type.id, value_cell(row, i));
    }
    putchar('}');
}

static void print_json_rows(const pdk_change *change)
{
    const pdk_feed_table *table = change->table;
    print_json_member("schema", table->schema);
    print_json_member("table", table->name);
    fputs(", \"key\": [", stdout);
    for (int i = 0; i < table->key_count; i++)
        print_json_name(i > 0 ? ", " : "", table->columns[table->key[i]].name);
    putchar(']');
    print_json_row("old_row", table, change->old_row);
    print_json_row("row", table, change->row);
    if (change->is_from_ddl)
        fputs(", \"is_from_ddl\": true", stdout);
}

static void print_json_ddl(const pdk_feed_ddl *ddl)
{
    print_json_member("text", ddl->text);
    fputs(", \"search_path\": [", stdout);
    for (int i = 0; i < ddl->schema_count; i++)
        print_json_name(i > 0 ? ", " : "", ddl->schemas[i]);
    fputs("], \"objects\": [", stdout);
    for (int i = 0; i < ddl->object_count; i++) {
        const pdk_feed_object *object = &ddl->objects[i];
        printf("%s{\"id\": %" PRIu32, i > 0 ? ", " : "", object->id);
        print_json_member("kind", pdk_object_kind_name(object->kind));
        print_json_member("old_schema", object->old_schema);
        print_json_member("old_name", object->old_name);
        print_json_member("schema", object->schema);
        print_json_member("name", object->name);
        putchar('}');
    }
    putchar(']');
}

static void print_json_sequence(const pdk_change *change)
{
    const pdk_feed_sequence *sequence = change->sequence;
    print_json_member("schema", sequence->schema);
    print_json_member("name", sequence->name);
    print_json_member("table", change->table ? change->table->name : NULL);
    print_json_member("column", sequence->column);
    printf(", \"value\": %" PRId64 ", \"is_drawn\": %s", sequence->value,
           sequence->is_drawn ? "true" : "false");
}

void print_change_as_json(const pdk_change *change)
{
    printf("{\"kind\": \"%s\", \"position\": %" PRIu64, pdk_change_kind_name(change->kind), change->position);
    if (change->sequence)
        print_json_sequence(change);
    else if (change->table)
        print_json_rows(change);
    else if (change->ddl)
        print_json_ddl(change->ddl);
    else
        print_json_member("commit_time", spell_time(change->commit_time).text);
    fputs("}\n", stdout);
}

static void append_row(struct text *line, const pdk_feed_table *table, const pdk_values *row)
{
    if (!row)
        return;
    text_append_string(line, " (");
    for (int i = 0; i < table->column_count; i++) {
        pdk_type_id type = table->columns[i].type.id;
        const char *text = pdk_get_text(row, i);
        text_format(line, "%s%s=", i > 0 ? ", " : "", table->columns[i].name);
        if (!text || is_number_type(type) || type == PDK_TYPE_BOOLEAN)
            text_append_string(line, text ? text : "NULL");
        else
            text_append_quoted(line, text, '\'');
    }
    text_append_character(line, ')');
}

static void append_sequence(struct text *line, const pdk_change *change)
{
    const pdk_feed_sequence *sequence = change->sequence;
    if (sequence->name)
        text_format(line, " %s.%s", sequence->schema, sequence->name);
    else
        text_format(line, " %s.%s.%s", sequence->schema, change->table->name, sequence->column);
    text_format(line, " %s %" PRId64, sequence->is_drawn ? "at" : "before", sequence->value);
}

void print_change_as_text(const pdk_change *change)
{
    struct text line = {0};
    text_append_string(&line, pdk_change_kind_name(change->kind));
    if (change->sequence) {
        append_sequence(&line, change);
    } else if (change->table) {
        text_format(&line, " %s.%s", change->table->schema, change->table->name);
        append_row(&line, change->table, change->old_row);
        text_append_string(&line, change->kind == PDK_CHANGE_UPDATE ? " ->" : "");
        append_row(&line, change->table, change->row);
    } else if (change->ddl) {
        text_format(&line, " %s", change->ddl->text);
    } else if (change->kind == PDK_CHANGE_BEGIN) {
        text_format(&line, " %s", spell_time(change->commit_time).text);
    } else {
        text_format(&line, " %" PRIu64, change->position);
    }

    struct text printable = {0};
    text_append_printable(&printable, line.bytes, line.length);
    puts(text_string(&printable));
    text_destroy(&printable);
    text_destroy(&line);
}
