#include "sql/programs/shell/copy_load.h"

#include <inttypes.h>
#include <string.h>

bool copy_load_begin(struct copy_load *load, struct copy_statement *statement, pdk_conn *conn,
                     struct failure *failure)
{
    *load = (struct copy_load){.statement = statement};
    pdk_stmt *query = copy_statement_resolve(statement, conn, failure);
    if (!query)
        return false;
    pdk_finalize(query);

    struct text sql = {0};
    text_format(&sql, "INSERT INTO %s (", statement->table.bytes);
    copy_names_append_quoted(&statement->columns, &sql);
    for (size_t i = 0; i < statement->columns.count; i++)
        text_append_string(&sql, i > 0 ? ", ?" : ") OVERRIDING SYSTEM VALUE VALUES (?");
    text_append_character(&sql, ')');
    pdk_status status = pdk_prepare_cached(conn, sql.bytes, &load->insert);
    text_destroy(&sql);
    return status == PDK_OK || failure_from_database(failure, conn);
}

void copy_load_destroy(struct copy_load *load)
{
    pdk_finalize(load->insert);
    text_destroy(&load->pending);
    text_destroy(&load->field.value);
    *load = (struct copy_load){0};
}

bool copy_load_insert(struct copy_load *load, struct failure *failure)
{
    load->row_count++;
    return pdk_execute(load->insert) == PDK_OK ||
           failure_from_database(failure, pdk_connection(load->insert));
}

static bool bind_field(struct copy_load *load, size_t column, struct failure *failure)
{
    const struct copy_statement *statement = load->statement;
    const char *name = statement->columns.items[column];
    const struct text *value = &load->field.value;
    bool is_null = load->field.is_null ? !copy_names_hold(&statement->force_not_null, name)
                                       : copy_names_hold(&statement->force_null, name) &&
                                             strcmp(value->bytes, statement->format.null_text) == 0;
    int number = (int)column + 1;
    pdk_status status = is_null ? pdk_bind_null(load->insert, number)
                                : pdk_bind_text(load->insert, number, value->bytes, value->length);
    return status == PDK_OK || failure_from_database(failure, pdk_connection(load->insert));
}

static bool match_heading(struct copy_load *load, size_t column, struct failure *failure)
{
    const char *name = load->statement->columns.items[column];
    return strcmp(load->field.value.bytes, name) == 0 ||
           failure_raise(failure, "22P04", "the header has \"%s\" in the place of column \"%s\"",
                         load->field.value.bytes, name);
}

typedef bool field_taker(struct copy_load *load, size_t column, struct failure *failure);

static bool take_fields(struct copy_load *load, const char *next, const char *end, field_taker *take,
                        struct failure *failure)
{
    size_t count = load->statement->columns.count;
    for (size_t column = 0; column < count; column++) {
        next += column > 0; /* the delimiter */
        if (!copy_read_field(&load->statement->format, &next, end, &load->field, failure))
            return false;
        if ((next == end) != (column + 1 == count))
            return failure_raise(failure, "22P04", "a row of COPY has too %s fields for its %zu columns",
                                 next == end ? "few" : "many", count);
        if (!take(load, column, failure))
            return false;
    }
    return true;
}

static bool take_line(struct copy_load *load, const char *start, const char *end, struct failure *failure)
{
    enum copy_header header = load->statement->header;
    if (end > start && end[-1] == '\r')
        end--;
    load->line++;
    load->has_ended = end - start == 2 && memcmp(start, "\\.", 2) == 0;
    if (load->has_ended)
        return true;
    bool is_taken =
        header != COPY_NO_HEADER && load->line == 1
            ? header == COPY_HEADER || take_fields(load, start, end, match_heading, failure)
            : take_fields(load, start, end, bind_field, failure) && copy_load_insert(load, failure);
    if (!is_taken)
        failure_set_context(failure, "COPY %s, line %" PRIu64, load->statement->table.bytes, load->line);
    return is_taken;
}

static bool take_pending_line(struct copy_load *load, struct failure *failure)
{
    bool is_taken = take_line(load, load->pending.bytes, load->pending.bytes + load->pending.length, failure);
    text_clear(&load->pending);
    return is_taken;
}

bool copy_load_add(struct copy_load *load, const char *bytes, size_t length, struct failure *failure)
{
    const char *end = bytes + length;
    while (bytes < end && !load->has_ended) {
        const char *row_end = copy_find_row_end(&load->statement->format, &load->search, bytes, end);
        if (!row_end || load->pending.length > 0)
            text_append(&load->pending, bytes, (size_t)((row_end ? row_end : end) - bytes));
        if (!row_end)
            return true;
        if (load->pending.length > 0 ? !take_pending_line(load, failure)
                                     : !take_line(load, bytes, row_end, failure))
            return false;
        bytes = row_end + 1;
    }
    return true;
}

bool copy_load_finish(struct copy_load *load, struct failure *failure)
{
    return load->pending.length == 0 || take_pending_line(load, failure);
}
