#include "sql/api/cursors.h"

#include "sql/api/execute.h"
#include "sql/api/row_list.h"
#include "sql/api/transaction.h"
#include "sql/statement/run.h"

/* Rows count from 1. Position 0 is before the first, and the one after the last row is behind it. */
struct declared_cursor {
    struct declared_cursor *next;
    pdk_stmt *query; /* has the name, for WHERE CURRENT OF; its result set is open while it has more rows */
    uint64_t number;
    bool scrolls;
    bool is_committed;
    bool has_failed;

    int64_t position;
    int64_t rows_read;    /* from the query */
    struct row_list kept; /* the last of those, once it has been drained */
    struct arena arena;
};

static struct declared_cursor **find_link(pdk_conn *conn, const char *name)
{
    struct declared_cursor **link = &conn->state.cursors;
    while (*link && strcmp((*link)->query->cursor_name, name) != 0)
        link = &(*link)->next;
    return link;
}

static bool refuse_unknown(pdk_conn *conn, const char *name)
{
    return error_raise(&conn->error, "42X30", "no cursor called %s has been declared", name);
}

static void destroy(struct declared_cursor *cursor)
{
    arena_destroy(&cursor->arena);
    statement_destroy(cursor->query);
    memory_free(cursor);
}

static void remove_at(struct declared_cursor **link)
{
    struct declared_cursor *cursor = *link;
    *link = cursor->next;
    destroy(cursor);
}

/* ---- Reading ---- */

static bool has_more_rows(const struct declared_cursor *cursor)
{
    return result_holds_snapshot(cursor->query);
}

static bool fail(struct declared_cursor *cursor)
{
    cursor->has_failed = true;
    result_close(cursor->query);
    return false;
}

static bool read_row(struct declared_cursor *cursor)
{
    pdk_stmt *query = cursor->query;
    struct value_settings *settings = &query->conn->value_settings;
    settings->statement_start = &query->clock.start;
    if (!execution_fetch(query))
        return fail(cursor);
    if (query->row)
        cursor->rows_read++;
    else
        result_close(query);
    return true;
}

static bool drain(struct declared_cursor *cursor)
{
    while (has_more_rows(cursor)) {
        const struct value *row = cursor->query->row;
        if ((row && !row_list_add(&cursor->kept, row)) || !read_row(cursor))
            return fail(cursor);
    }
    return true;
}

static void drain_quietly(struct declared_cursor *cursor)
{
    pdk_conn *conn = cursor->query->conn;
    if (!has_more_rows(cursor))
        return;
    struct error raised = conn->error;
    /* A time-out may be the very reason for the rollback. */
    connection_forget_cancel(conn);
    if (conn->session->options.statement_timeout != 0)
        connection_start_timer(conn);
    (void)drain(cursor);
    conn->error = raised;
}

/* NULL if it stands on none. */
static const struct value *current_row(const struct declared_cursor *cursor)
{
    if (has_more_rows(cursor))
        return cursor->query->row;
    if (cursor->position == 0 || cursor->position > cursor->rows_read)
        return NULL;
    return row_list_at(&cursor->kept,
                       cursor->kept.count - 1 - (size_t)(cursor->rows_read - cursor->position));
}

/* Stops before the first row and behind the last. */
static bool go_to(struct declared_cursor *cursor, int64_t position)
{
    if (position < cursor->position && !cursor->scrolls)
        return error_raise(&cursor->query->conn->error, "55000",
                           "cursor %s only moves forward; declare it with SCROLL",
                           cursor->query->cursor_name);
    while (has_more_rows(cursor) && cursor->rows_read < position) {
        if (!read_row(cursor))
            return false;
    }
    if (position < 0)
        position = 0;
    cursor->position = position > cursor->rows_read ? cursor->rows_read + 1 : position;
    return true;
}

/* `rows` is NULL for MOVE. */
static bool take_row(const struct declared_cursor *cursor, struct row_list *rows, int64_t *count)
{
    const struct value *row = current_row(cursor);
    *count += row != NULL;
    return !row || !rows || row_list_add(rows, row);
}

static bool pass_rows(struct declared_cursor *cursor, int64_t wanted, struct row_list *rows, int64_t *count)
{
    int64_t step = wanted < 0 ? -1 : 1;
    do {
        if (!go_to(cursor, cursor->position + step) || !take_row(cursor, rows, count))
            return false;
    } while (current_row(cursor) && *count < wanted * step);
    return true;
}

static bool move(struct declared_cursor *cursor, const struct ast_fetch *syntax, struct row_list *rows,
                 int64_t *count)
{
    if (syntax->way == AST_FETCH_EACH && syntax->count != 0)
        return pass_rows(cursor, syntax->count, rows, count);

    int64_t origin = syntax->way == AST_FETCH_ABSOLUTE ? 0 : cursor->position;
    if (syntax->way == AST_FETCH_ABSOLUTE && syntax->count < 0) {
        if (!drain(cursor))
            return false;
        origin = cursor->rows_read + 1;
    }
    int64_t position = 0;
    if (__builtin_add_overflow(origin, syntax->count, &position))
        position = INT64_MAX;
    return go_to(cursor, position) && take_row(cursor, rows, count);
}

bool cursor_describe(pdk_stmt *fetch)
{
    const struct declared_cursor *cursor = *find_link(fetch->conn, fetch->plan->syntax->fetch.cursor);
    return cursor ? plan_copy_columns(fetch->plan, cursor->kept.columns, cursor->kept.column_count)
                  : plan_copy_columns(fetch->plan, NULL, 0);
}

bool cursor_fetch(pdk_stmt *fetch)
{
    pdk_conn *conn = fetch->conn;
    const struct ast_fetch *syntax = &fetch->plan->syntax->fetch;
    struct declared_cursor *cursor = *find_link(conn, syntax->cursor);
    if (!cursor)
        return refuse_unknown(conn, syntax->cursor);
    if (cursor->has_failed)
        return error_raise(&conn->error, "55000", "the query of cursor %s has failed", syntax->cursor);

    bool gives_rows = fetch->plan->syntax->kind == AST_FETCH;
    if (gives_rows && !cursor_describe(fetch))
        return false;
    struct row_list rows = row_list_for(fetch);
    int64_t count = 0;
    if (!move(cursor, syntax, gives_rows ? &rows : NULL, &count)) {
        transaction_settle_failure(conn);
        return false;
    }
    if (!has_more_rows(cursor) && !transaction_autocommit(conn))
        return false;
    if (gives_rows)
        row_list_show(&rows, fetch);
    else
        fetch->tagged_rows = count;
    return true;
}

/* ---- Beginning and ending ---- */

static bool check_declaration(pdk_conn *conn, const struct ast_named *syntax,
                              const struct statement_plan *plan)
{
    if (plan->form != PLAN_QUERY)
        return error_raise(&conn->error, "0A000", "a cursor cannot have a WITH that changes data");
    if (plan->binder->locks_rows && (syntax->holds || syntax->scrolls))
        return error_raise(&conn->error, "0A000", "a cursor WITH HOLD or SCROLL cannot lock rows");
    if (*find_link(conn, syntax->name))
        return error_raise(&conn->error, "X0X60", "a cursor called %s is open already", syntax->name);
    return syntax->holds || !transaction_is_automatic(conn) ||
           error_raise(&conn->error, "25P01", "a cursor needs a transaction, or else WITH HOLD");
}

static bool open_cursor(struct declared_cursor *cursor, const pdk_stmt *declare)
{
    const struct ast_named *syntax = &declare->plan->syntax->named;
    pdk_stmt *query = cursor->query;
    if (!check_declaration(query->conn, syntax, query->plan) || !result_rename_cursor(query, syntax->name))
        return false;
    for (size_t i = 0; i < declare->parameter_count; i++) {
        const struct parameter *parameter = &declare->parameters[i];
        if (parameter->state != PARAMETER_UNBOUND && !parameter_give(query, i, &parameter->given))
            return false;
    }
    query->is_holdable = syntax->holds;
    if (!statement_execute(query))
        return false;

    /* Once the result set has ended, its plan may be replaced. */
    cursor->kept = (struct row_list){.arena = &cursor->arena, .column_count = query->plan->column_count};
    cursor->kept.columns = columns_copy(&cursor->arena, query->plan->columns, query->plan->column_count);
    cursor->scrolls = syntax->scrolls;
    return cursor->kept.columns &&
           (!cursor->scrolls || (drain(cursor) && transaction_autocommit(query->conn)));
}

bool cursor_declare(pdk_stmt *declare)
{
    pdk_conn *conn = declare->conn;
    struct declared_cursor *cursor = memory_allocate_zeroed(&conn->error, sizeof *cursor);
    if (!cursor)
        return false;
    cursor->query = statement_prepare_body(declare);
    if (!cursor->query) {
        memory_free(cursor);
        return false;
    }
    arena_create_like(&cursor->arena, &cursor->query->arena);
    if (!open_cursor(cursor, declare)) {
        destroy(cursor);
        return false;
    }
    cursor->number = ++conn->state.declared_cursors;
    cursor->is_committed = transaction_is_automatic(conn);
    cursor->next = conn->state.cursors;
    conn->state.cursors = cursor;
    return true;
}

void cursors_destroy(pdk_conn *conn)
{
    while (conn->state.cursors)
        remove_at(&conn->state.cursors);
}

bool cursor_close(pdk_conn *conn, const char *name)
{
    if (!name) {
        cursors_destroy(conn);
        return transaction_autocommit(conn);
    }
    struct declared_cursor **link = find_link(conn, name);
    if (!*link)
        return refuse_unknown(conn, name);
    remove_at(link);
    return transaction_autocommit(conn);
}

void cursors_after_commit(pdk_conn *conn)
{
    for (struct declared_cursor **link = &conn->state.cursors; *link;) {
        (*link)->is_committed = true;
        if ((*link)->query->is_holdable)
            link = &(*link)->next;
        else
            remove_at(link);
    }
}

void cursors_before_rollback(pdk_conn *conn, uint64_t mark)
{
    struct declared_cursor **link = &conn->state.cursors;
    while (*link && !(*link)->is_committed && (*link)->number > mark)
        remove_at(link);
    for (struct declared_cursor *cursor = *link; cursor; cursor = cursor->next)
        drain_quietly(cursor);
}

void cursors_before_ddl(pdk_conn *conn)
{
    for (struct declared_cursor *cursor = conn->state.cursors; cursor; cursor = cursor->next) {
        if (cursor->query->is_holdable)
            drain_quietly(cursor);
    }
}
