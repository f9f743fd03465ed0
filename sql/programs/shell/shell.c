#include "sql/programs/shell/shell.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "sql/programs/shell/ij.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/words.h"

struct named_statement *named_find(struct named_statement *list, const char *name)
{
    while (list && strcmp(list->name, name) != 0)
        list = list->next;
    return list;
}

static void named_remove_first(struct named_statement **list)
{
    struct named_statement *first = *list;
    *list = first->next;
    pdk_finalize(first->stmt);
    free(first->name);
    free(first);
}

bool named_remove(struct named_statement **list, const char *name)
{
    while (*list && strcmp((*list)->name, name) != 0)
        list = &(*list)->next;
    if (!*list)
        return false;
    named_remove_first(list);
    return true;
}

void named_add(struct named_statement **list, const char *name, pdk_stmt *stmt)
{
    named_remove(list, name);
    struct named_statement *added = allocate_zeroed(1, sizeof(*added));
    *added = (struct named_statement){.next = *list, .name = copy_string(name), .stmt = stmt};
    *list = added;
}

struct shell_connection *shell_find_connection(const struct shell *shell, const char *name)
{
    struct shell_connection *connection = shell->connections;
    while (connection && strcmp(connection->name, name) != 0)
        connection = connection->next;
    return connection;
}

/* CONNECTION0, CONNECTION1 and so on, as ij numbers them. */
static char *make_up_name(struct shell *shell)
{
    struct text name = {0};
    do {
        text_clear(&name);
        text_format(&name, "CONNECTION%u", shell->connections_opened++);
    } while (shell_find_connection(shell, text_string(&name)));
    return text_release(&name);
}

bool shell_connect(struct shell *shell, const char *path, const char *name)
{
    if (name && shell_find_connection(shell, name))
        return report_error("08002", "a connection named %s is already open", name);
    pdk_conn *conn = NULL;
    if (interruptible_open(path, shell->database_options, &conn) != PDK_OK) {
        report_database_error(conn);
        pdk_close(conn);
        return false;
    }

    struct shell_connection *connection = allocate_zeroed(1, sizeof(*connection));
    connection->name = name ? copy_string(name) : make_up_name(shell);
    connection->path = copy_string(path);
    connection->conn = conn;

    struct shell_connection **last = &shell->connections;
    while (*last)
        last = &(*last)->next;
    *last = connection;
    shell->current = connection;
    return true;
}

void shell_disconnect(struct shell *shell, struct shell_connection *connection)
{
    struct shell_connection **link = &shell->connections;
    while (*link != connection)
        link = &(*link)->next;
    *link = connection->next;
    if (shell->current == connection)
        shell->current = NULL;

    if (connection->has_changed_data && pdk_in_transaction(connection->conn)) {
        fflush(stdout);
        fprintf(stderr, "WARNING: the uncommitted changes of connection %s were rolled back\n",
                connection->name);
    }
    while (connection->cursors)
        named_remove_first(&connection->cursors);
    while (connection->prepared)
        named_remove_first(&connection->prepared);
    interrupt_watch(NULL);
    pdk_close(connection->conn);
    free(connection->name);
    free(connection->path);
    free(connection);
}

void shell_destroy(struct shell *shell)
{
    while (shell->connections)
        shell_disconnect(shell, shell->connections);
    free(shell->derby_name);
}

bool shell_is_connected(const struct shell *shell)
{
    if (shell->current)
        return true;
    report_error("08003", "there is no current connection; use CONNECT or SET CONNECTION");
    return false;
}

void shell_say(const struct shell *shell, const char *format, ...)
{
    if (shell->is_quiet || shell->style.format != FORMAT_TABLE)
        return;
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
}

/* Where byte `position` of `sql` is in the running statement, which is `sql` or has it in quotes. */
static int64_t position_in_statement(const char *statement, const char *sql, int64_t position)
{
    if (position < 0 || sql == statement)
        return position;
    struct text quoted = {0};
    text_append_quoted(&quoted, sql, '\'');
    const char *opening_quote = strstr(statement, quoted.bytes);
    text_destroy(&quoted);
    if (!opening_quote)
        return -1;

    int64_t doubled_quotes = 0;
    for (int64_t i = 0; i < position; i++)
        doubled_quotes += sql[i] == '\'';
    return opening_quote - statement + 1 + position + doubled_quotes;
}

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* The library ends a syntax error with its line and column in the statement, as in "no end to the string
 * that starts at line 1, column 8". */
static void report_without_place(const pdk_conn *conn)
{
    static const char opening[] = " at line ";
    char *cause = copy_string(pdk_errmsg(conn));
    char *place = NULL;
    for (char *found = strstr(cause, opening); found; found = strstr(found + 1, opening))
        place = found;
    if (place)
        *place = '\0';
    bool needs_place = ends_with(cause, " starts") || ends_with(cause, " ends");
    report_error(pdk_sqlstate(conn), "%s%s", cause, needs_place ? " here" : "");
    free(cause);
}

static void report_compile_error(struct shell *shell, const char *sql)
{
    const pdk_conn *conn = shell->current->conn;
    shell->error_position = position_in_statement(shell->statement, sql, pdk_error_position(conn));
    bool file_gives_place = shell->error_position >= 0 && shell->script_depth > 0;
    if (file_gives_place)
        report_without_place(conn);
    else
        report_database_error(conn);
}

pdk_stmt *shell_prepare(struct shell *shell, const char *sql)
{
    pdk_stmt *stmt = NULL;
    if (shell_is_connected(shell) && pdk_prepare(shell->current->conn, sql, &stmt) != PDK_OK)
        report_compile_error(shell, sql);
    return stmt;
}

static bool may_change_data(const pdk_stmt *stmt)
{
    const char *sql = pdk_sql(stmt);
    pdk_statement_kind kind = pdk_kind(stmt);
    if (kind == PDK_STATEMENT_OTHER)
        return words_take_keywords(&sql, "call");
    return kind >= PDK_STATEMENT_INSERT && kind <= PDK_STATEMENT_DDL;
}

bool shell_execute(struct shell *shell, pdk_stmt *stmt)
{
    if (pdk_execute(stmt) != PDK_OK)
        return report_database_error(pdk_connection(stmt));
    pdk_statement_kind kind = pdk_kind(stmt);
    shell->current->has_changed_data |= may_change_data(stmt);

    uint64_t row_count = 0;
    if (pdk_column_count(stmt) > 0 && !output_result(shell->style, stmt, UINT64_MAX, &row_count))
        return false;
    if (kind == PDK_STATEMENT_QUERY) {
        shell_say(shell, "%llu row%s selected", (unsigned long long)row_count, plural(row_count));
    } else if (kind != PDK_STATEMENT_TRANSACTION) {
        unsigned long long changes = pdk_changes(stmt) > 0 ? (unsigned long long)pdk_changes(stmt) : 0;
        shell_say(shell, "%llu row%s inserted/updated/deleted", changes, plural(changes));
    }
    return true;
}

bool shell_run_sql(struct shell *shell, const char *sql)
{
    pdk_stmt *stmt = shell_prepare(shell, sql);
    if (!stmt)
        return false;
    bool succeeded = shell_execute(shell, stmt);
    pdk_finalize(stmt);
    return succeeded;
}

static double milliseconds_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

bool shell_run(struct shell *shell, const char *text)
{
    if (shell->echoes)
        printf("%s;\n", text);
    bool is_timed = shell->shows_timing;
    double start = milliseconds_now();
    shell->statement = text;
    shell->error_position = -1;

    interrupt_watch(shell->current ? shell->current->conn : NULL);
    const char *arguments = text;
    const struct ij_command *command = ij_find(&arguments);
    bool succeeded = command ? ij_run(shell, command, arguments) : shell_run_sql(shell, text);
    interrupt_watch(NULL);
    shell->statement = NULL;

    if (shell->current && !pdk_in_transaction(shell->current->conn))
        shell->current->has_changed_data = false;
    if (is_timed && shell->shows_timing) {
        fflush(stdout);
        fprintf(shell->style.format == FORMAT_TABLE ? stdout : stderr, "ELAPSED TIME = %.3f milliseconds\n",
                milliseconds_now() - start);
    }
    return succeeded;
}
