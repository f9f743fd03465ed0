/* Matching a file's fields with a table's columns, or naming the columns of a new table. */
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "sql/shell/import/import.h"

#define WORD_SEPARATORS " \t\r\n-"

/* "Unit price" becomes UNIT_PRICE, which SQL can name without quotes. */
static char *column_name_for(const char *heading)
{
    char *composed = (char *)utf8proc_NFC((const utf8proc_uint8_t *)heading);
    struct text name = {0};
    for (const char *rest = composed ? composed : heading; *rest;) {
        size_t length = strcspn(rest, WORD_SEPARATORS);
        text_append_upper(&name, rest, length);
        rest += length + strspn(rest + length, WORD_SEPARATORS);
        if (*rest)
            text_append_character(&name, '_');
    }
    free(composed);
    return text_release(&name);
}

/* Whether two names differ at most in case and in how their words are joined. */
static bool names_match(const char *first, const char *second)
{
    char *names[] = {column_name_for(first), column_name_for(second)};
    const char *left = names[0];
    const char *right = names[1];
    for (;; left++, right++) {
        left += strspn(left, "_");
        right += strspn(right, "_");
        if (*left != *right || !*left)
            break;
    }
    bool match = *left == *right;
    free(names[0]);
    free(names[1]);
    return match;
}

static bool is_like_data(const char *heading)
{
    struct number number;
    struct written_date date;
    return read_number(heading, MARK_POINT, &number) || read_number(heading, MARK_COMMA, &number) ||
           read_date(heading, false, &date);
}

static bool name_new_column(struct import *import, size_t index)
{
    const struct source *source = &import->source;
    const char *heading = source->names[index];
    if (source->header == HEADER_DETECT && is_like_data(heading))
        return source_refuse(source, "22P04", source->first_line,
                             "'%s' looks like data and not like a column's name; say --header or --no-header",
                             excerpt_of(heading).text);

    import->columns[index].name = column_name_for(heading);
    if (!import->columns[index].name[0]) {
        struct text name = {0};
        text_format(&name, "COLUMN%zu", index + 1);
        free(import->columns[index].name);
        import->columns[index].name = text_release(&name);
    }
    return true;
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

static bool match_column(struct import *import, const pdk_stmt *query, size_t index)
{
    const struct source *source = &import->source;
    int position = source->header == HEADER_ABSENT ? (int)index : find_column(query, source->names[index]);
    if (position < 0)
        return refuse_heading(import, query, source->names[index], position == -2);
    import->columns[index].name = copy_string(pdk_column_name(query, position));
    import->columns[index].type = pdk_column_type(query, position);
    return true;
}

static bool check_distinct(const struct import *import, size_t index)
{
    for (size_t earlier = 0; earlier < index; earlier++) {
        if (strcmp(import->columns[earlier].name, import->columns[index].name) == 0)
            return source_refuse(
                &import->source, "42X13", import->source.first_line,
                "fields %zu and %zu are both named %s; rename one, or use --no-header --skip %llu",
                earlier + 1, index + 1, excerpt_of(import->columns[index].name).text,
                (unsigned long long)import->source.first_line);
    }
    return true;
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
    for (size_t i = 0; i < source->width; i++) {
        if (!(query ? match_column(import, query, i) : name_new_column(import, i)) ||
            !check_distinct(import, i))
            return false;
    }
    return true;
}

static bool mark_text_column(struct import *import, const char *name)
{
    for (size_t i = 0; i < import->source.width; i++) {
        if (names_match(import->columns[i].name, name)) {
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
    if (import->creates_table && strcmp(sqlstate, "42X05") != 0 && strcmp(sqlstate, "42Y07") != 0)
        return report_database_error(import->conn);
    bool succeeded = name_columns(import, query) && mark_text_columns(import);
    pdk_finalize(query);
    return succeeded;
}
