/* Matching a file's fields with a table's columns, or naming the columns of a new table. */
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/import/import.h"

static bool is_like_data(const char *heading)
{
    struct number number;
    struct written_date date;
    return read_number(heading, MARK_POINT, &number) || read_number(heading, MARK_COMMA, &number) ||
           read_date(heading, false, &date);
}

static bool check_is_heading(const struct source *source, const char *heading)
{
    if (source->header != HEADER_DETECT || !is_like_data(heading))
        return true;
    return source_refuse(source, "22P04", source->first_line,
                         "'%s' looks like data and not like a column's name; say --header or --no-header",
                         excerpt_of(heading).text);
}

/* Returns the column's position, -1 if there is none, or -2 if there are several. */
static int find_column(const pdk_stmt *query, const char *heading)
{
    int count = pdk_column_count(query);
    for (int i = 0; i < count; i++) {
        if (strcmp(pdk_column_name(query, i), heading) == 0)
            return i;
    }
    int found = -1;
    for (int i = 0; i < count; i++) {
        if (names_match(pdk_column_name(query, i), heading))
            found = found == -1 ? i : -2;
    }
    return found;
}

static bool refuse_heading(const struct import *import, const pdk_stmt *query, const char *heading,
                           bool is_ambiguous)
{
    struct text names = {0};
    for (int i = 0; i < pdk_column_count(query); i++)
        text_format(&names, "%s%s", i > 0 ? ", " : "", pdk_column_name(query, i));
    source_refuse(
        &import->source, is_ambiguous ? "42X03" : "42X14", import->source.first_line,
        "'%s' matches %s of %s (%.1000s); fix the header, or take the fields in order with --no-header",
        excerpt_of(heading).text, is_ambiguous ? "several columns" : "no column", import->table,
        text_string(&names));
    text_destroy(&names);
    return false;
}

/* The first of the fields before `end` that fills the named column, or `end`. */
static size_t find_field(const struct import *import, const char *name, size_t end)
{
    size_t index = 0;
    while (index < end && strcmp(import->columns[index].name, name) != 0)
        index++;
    return index;
}

/* Failing its heading, a field goes by its name in a new table, so that a second file fits the first. */
static int find_column_of_field(const struct import *import, const pdk_stmt *query, size_t index)
{
    int position = find_column(query, import->source.names[index]);
    if (position >= 0 && find_field(import, pdk_column_name(query, position), index) == index)
        return position;
    for (int i = 0; i < pdk_column_count(query); i++) {
        if (strcmp(pdk_column_name(query, i), import->columns[index].name) == 0)
            return i;
    }
    return position;
}

static bool match_column(struct import *import, const pdk_stmt *query, size_t index)
{
    const struct source *source = &import->source;
    struct import_column *column = &import->columns[index];
    int position = source->header == HEADER_ABSENT ? (int)index : find_column_of_field(import, query, index);
    if (position < 0)
        return refuse_heading(import, query, source->names[index], position == -2);
    free(column->name);
    column->name = copy_string(pdk_column_name(query, position));
    column->type = pdk_column_type(query, position);

    size_t earlier = find_field(import, column->name, index);
    if (earlier == index)
        return true;
    return source_refuse(source, "42X13", source->first_line,
                         "fields %zu and %zu are both named %s; rename one, or use --no-header --skip %llu",
                         earlier + 1, index + 1, excerpt_of(column->name).text,
                         (unsigned long long)source->first_line);
}

/* `query` selects every column of the table, or is NULL if that is to be created. */
static bool name_columns(struct import *import, const pdk_stmt *query)
{
    const struct source *source = &import->source;
    if (source->width > IMPORT_MAX_COLUMNS)
        return source_refuse(source, "54011", source->first_line,
                             "%zu fields, but a table has at most %d columns", source->width,
                             IMPORT_MAX_COLUMNS);
    if (query && source->header == HEADER_ABSENT && source->width != (size_t)pdk_column_count(query))
        return source_refuse(source, "42802", source->first_line,
                             "%zu field%s, but %s has %d columns; add a header that names those to fill",
                             source->width, plural(source->width), import->table, pdk_column_count(query));

    import->columns = allocate_zeroed(source->width, sizeof(*import->columns));
    import_name_columns(import);
    for (size_t i = 0; i < source->width; i++) {
        if (!(query ? match_column(import, query, i) : check_is_heading(source, source->names[i])))
            return false;
    }
    return true;
}

static bool mark_text_column(struct import *import, const char *name)
{
    for (size_t i = 0; i < import->source.width; i++) {
        if (names_match(import->columns[i].name, name) || names_match(import->source.names[i], name)) {
            import->columns[i].must_be_text = true;
            return true;
        }
    }
    return report_error("42X14", "--text names '%s', which is not a column of %s", name, import->source.name);
}

static bool mark_text_columns(struct import *import)
{
    const struct invocation *call = import->call;
    for (size_t i = 0; i < import->source.width; i++)
        import->columns[i].must_be_text = option_value(call, "all-text") != NULL;
    for (size_t i = 0; i < call->option_count; i++) {
        if (strcmp(call->options[i].name, "text") == 0 && !mark_text_column(import, call->options[i].value))
            return false;
    }
    return true;
}

bool import_match_columns(struct import *import)
{
    struct text sql = {0};
    text_format(&sql, "SELECT * FROM %s", import->table);
    pdk_stmt *query = NULL;
    import->creates_table = pdk_prepare(import->conn, sql.bytes, &query) != PDK_OK;
    text_destroy(&sql);

    const char *sqlstate = pdk_sqlstate(import->conn);
    if (import->creates_table && !strstr("42X05 42Y07 42P01 3F000", sqlstate))
        return report_database_error(import->conn);
    bool succeeded = name_columns(import, query) && mark_text_columns(import);
    pdk_finalize(query);
    return succeeded;
}
