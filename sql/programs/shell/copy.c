#include "sql/programs/shell/copy.h"

#include <string.h>

/* Takes back the rows so far. Within the script's own transaction, that is left fit only for a rollback, as
 * after any other statement that fails. */
static void undo(struct copy *copy)
{
    if (copy->owns_transaction)
        pdk_rollback(copy->conn);
    else
        pdk_abort_transaction(copy->conn);
    copy->conn = NULL;
}

static bool fail(struct copy *copy, const struct failure *failure)
{
    undo(copy);
    return report_error(failure->sqlstate, "%s", failure->message);
}

static void forget(struct copy *copy)
{
    copy_load_destroy(&copy->load);
    copy_statement_destroy(&copy->statement);
    *copy = (struct copy){0};
}

static bool start_loading(struct copy *copy, struct failure *failure)
{
    if (!copy->statement.reads_input || copy->statement.format.encoding == COPY_BINARY)
        return failure_raise(
            failure, "0A000",
            "in a script, COPY only reads text or csv FROM STDIN; use paddock export to write");
    if (!copy_load_begin(&copy->load, &copy->statement, copy->conn, failure))
        return false;
    copy->owns_transaction = !pdk_in_transaction(copy->conn);
    return !copy->owns_transaction || pdk_exec(copy->conn, "BEGIN") == PDK_OK ||
           failure_from_database(failure, copy->conn);
}

bool copy_begin(struct copy *copy, struct shell *shell, const char *sql)
{
    struct failure failure;
    copy->conn = shell->current->conn;
    bool has_begun =
        (copy_statement_parse(&copy->statement, sql, &failure) && start_loading(copy, &failure)) ||
        fail(copy, &failure);
    copy->is_open = copy->statement.reads_input;
    if (!copy->is_open)
        forget(copy);
    return has_begun;
}

static bool finish(struct copy *copy, struct shell *shell)
{
    struct failure failure;
    if (!copy_load_finish(&copy->load, &failure))
        return fail(copy, &failure);
    if (copy->owns_transaction && pdk_commit(copy->conn) != PDK_OK)
        return report_database_error(copy->conn);
    shell_say(shell, "%llu row%s inserted/updated/deleted", (unsigned long long)copy->load.row_count,
              plural(copy->load.row_count));
    shell->current->has_changed_data |= !copy->owns_transaction;
    return true;
}

bool copy_take_line(struct copy *copy, struct shell *shell, const char *line, size_t length,
                    size_t ending_length)
{
    if (length == 2 && memcmp(line, "\\.", 2) == 0) {
        bool is_finished = !copy->conn || finish(copy, shell);
        forget(copy);
        return is_finished;
    }
    struct failure failure;
    return !copy->conn || copy_load_add(&copy->load, line, length + ending_length, &failure) ||
           fail(copy, &failure);
}

void copy_abandon(struct copy *copy)
{
    if (copy->conn)
        undo(copy);
    forget(copy);
}
