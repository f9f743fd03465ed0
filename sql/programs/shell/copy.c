#include "sql/programs/shell/copy.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/words.h"

bool copy_is_statement(const char *statement)
{
    return words_take_keywords(&statement, "copy");
}

static bool take_symbol(const char **cursor, char symbol)
{
    const char *next = words_skip_blanks(*cursor);
    if (*next == symbol)
        *cursor = next + 1;
    return *next == symbol;
}

/* `columns` stays empty if there is no list. */
static bool take_columns(const char **cursor, enum folding folding, struct text *columns)
{
    if (!take_symbol(cursor, '('))
        return true;
    struct text name = {0};
    bool has_more = true;
    while (has_more && words_take_folded_name(cursor, folding, &name)) {
        text_append_quoted(columns, text_string(&name), '"');
        has_more = take_symbol(cursor, ',');
        text_append_string(columns, has_more ? ", " : "");
    }
    text_destroy(&name);
    return !has_more && take_symbol(cursor, ')');
}

static bool count_columns(struct copy *copy, pdk_conn *conn, const char *table, const char *columns)
{
    struct text sql = {0};
    pdk_stmt *query = NULL;
    text_format(&sql, "SELECT %s FROM %s", columns[0] ? columns : "*", table);
    bool succeeded = pdk_prepare(conn, sql.bytes, &query) == PDK_OK || report_database_error(conn);
    copy->column_count = succeeded ? pdk_column_count(query) : 0;
    pdk_finalize(query);
    text_destroy(&sql);
    return succeeded;
}

static bool prepare_insert(struct copy *copy, pdk_conn *conn, const char *table, const char *columns)
{
    struct text sql = {0};
    text_format(&sql, "INSERT INTO %s", table);
    if (columns[0])
        text_format(&sql, " (%s)", columns);
    for (int i = 0; i < copy->column_count; i++)
        text_append_string(&sql, i > 0 ? ", ?" : " OVERRIDING SYSTEM VALUE VALUES (?");
    text_append_character(&sql, ')');
    bool succeeded = pdk_prepare(conn, sql.bytes, &copy->insert) == PDK_OK || report_database_error(conn);
    text_destroy(&sql);
    return succeeded;
}

/* Takes back the rows so far. Within the script's own transaction, that is left fit only for a rollback, as
 * after any other statement that fails. */
static void undo(const struct copy *copy, pdk_conn *conn)
{
    pdk_exec(conn, copy->owns_transaction ? "ROLLBACK" : "VALUES (1 / 0)");
}

static bool fail(struct copy *copy)
{
    pdk_conn *conn = pdk_connection(copy->insert);
    pdk_finalize(copy->insert);
    copy->insert = NULL;
    undo(copy, conn);
    return false;
}

static bool start_loading(struct copy *copy, pdk_conn *conn, const char *table, const char *columns)
{
    if (!speaks_postgres(conn))
        return report_error("0A000", "COPY needs a database that was created with -o dialect=postgres");
    copy->owns_transaction = !pdk_in_transaction(conn);
    if (!count_columns(copy, conn, table, columns) || !prepare_insert(copy, conn, table, columns))
        return false;
    if (!copy->owns_transaction || pdk_exec(conn, "BEGIN") == PDK_OK)
        return true;
    report_database_error(conn);
    return fail(copy);
}

bool copy_begin(struct copy *copy, struct shell *shell, const char *statement)
{
    pdk_conn *conn = shell->current->conn;
    struct text table = {0};
    struct text columns = {0};
    copy->is_open = words_take_keywords(&statement, "copy") &&
                    words_take_qualified_name(&statement, folding_of(conn), &table) &&
                    take_columns(&statement, folding_of(conn), &columns) &&
                    words_take_keywords(&statement, "from stdin");
    bool succeeded =
        copy->is_open && words_at_end(statement)
            ? start_loading(copy, conn, table.bytes, text_string(&columns))
            : report_error("0A000", "COPY is supported only as COPY table FROM STDIN, without options; "
                                    "use paddock import and paddock export for CSV");
    text_destroy(&table);
    text_destroy(&columns);
    return succeeded;
}

static const char *take_digits(const char *next, const char *end, int base, size_t most, struct text *out)
{
    char digits[4] = {0};
    size_t count = 0;
    for (; count < most && next < end &&
           (base == 8 ? *next >= '0' && *next <= '7' : isxdigit((unsigned char)*next));
         next++)
        digits[count++] = *next;
    text_append_character(out, (char)strtol(digits, NULL, base));
    return next;
}

/* `next` follows a backslash. */
static const char *take_escape(const char *next, const char *end, struct text *out)
{
    static const char letters[] = "bfnrtv";
    static const char controls[] = "\b\f\n\r\t\v";
    if (*next >= '0' && *next <= '7')
        return take_digits(next, end, 8, 3, out);
    if (*next == 'x' && next + 1 < end && isxdigit((unsigned char)next[1]))
        return take_digits(next + 1, end, 16, 2, out);
    const char *letter = *next ? strchr(letters, *next) : NULL;
    text_append(out, letter ? &controls[letter - letters] : next, 1);
    return next + 1;
}

/* Returns where the field ends. */
static const char *take_field(const char *next, const char *end, struct text *out)
{
    text_clear(out);
    while (next < end && *next != '\t') {
        const char *start = next++;
        if (*start == '\\' && next < end) {
            next = take_escape(next, end, out);
            continue;
        }
        while (next < end && *next != '\t' && *next != '\\')
            next++;
        text_append(out, start, (size_t)(next - start));
    }
    return next;
}

static bool insert_row(struct copy *copy, const char *next, const char *end)
{
    for (int number = 1; number <= copy->column_count; number++) {
        const char *field_end = take_field(next, end, &copy->field);
        if ((field_end == end) != (number == copy->column_count))
            return report_error("22P04", "a row of COPY has too %s fields for its %d columns",
                                field_end == end ? "few" : "many", copy->column_count);
        bool is_null = field_end - next == 2 && memcmp(next, "\\N", 2) == 0;
        if (pdk_bind_text(copy->insert, number, is_null ? NULL : text_string(&copy->field),
                          is_null ? 0 : copy->field.length) != PDK_OK)
            return report_database_error(pdk_connection(copy->insert));
        next = field_end + 1;
    }
    copy->row_count++;
    return pdk_execute(copy->insert) == PDK_OK || report_database_error(pdk_connection(copy->insert));
}

static void forget(struct copy *copy)
{
    pdk_finalize(copy->insert);
    text_destroy(&copy->field);
    *copy = (struct copy){0};
}

static bool finish(struct copy *copy, struct shell *shell)
{
    pdk_conn *conn = shell->current->conn;
    bool is_loaded = copy->insert != NULL;
    bool succeeded = !is_loaded || !copy->owns_transaction || pdk_exec(conn, "COMMIT") == PDK_OK ||
                     report_database_error(conn);
    if (is_loaded && succeeded)
        shell_say(shell, "%llu row%s inserted/updated/deleted", (unsigned long long)copy->row_count,
                  plural(copy->row_count));
    shell->current->has_changed_data |= is_loaded && !copy->owns_transaction;
    forget(copy);
    return succeeded;
}

bool copy_take_line(struct copy *copy, struct shell *shell, const char *line, size_t length)
{
    if (length == 2 && memcmp(line, "\\.", 2) == 0)
        return finish(copy, shell);
    return !copy->insert || insert_row(copy, line, line + length) || fail(copy);
}

void copy_abandon(struct copy *copy)
{
    if (copy->insert)
        fail(copy);
    forget(copy);
}
