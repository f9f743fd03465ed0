#include "sql/api/named_statements.h"

#include "sql/api/execute.h"
#include "sql/api/row_list.h"
#include "sql/statement/run.h"

struct named_statement {
    struct named_statement *next;
    pdk_stmt *body;
    char name[];
};

static struct named_statement **find_link(pdk_conn *conn, const char *name)
{
    struct named_statement **link = &conn->state.named_statements;
    while (*link && strcmp((*link)->name, name) != 0)
        link = &(*link)->next;
    return link;
}

static bool refuse_unknown(pdk_conn *conn, const char *name)
{
    return error_raise(&conn->error, "26000", "no statement called %s has been prepared", name);
}

bool named_statement_prepare(pdk_stmt *prepare)
{
    pdk_conn *conn = prepare->conn;
    const char *name = prepare->plan->syntax->named.name;
    struct named_statement **link = find_link(conn, name);
    if (*link)
        return error_raise(&conn->error, "42P05", "a statement called %s has been prepared already", name);
    size_t name_size = strlen(name) + 1;
    struct named_statement *named = memory_allocate_zeroed(&conn->error, sizeof *named + name_size);
    if (!named)
        return false;
    memcpy(named->name, name, name_size);
    named->body = statement_prepare_body(prepare);
    if (!named->body) {
        memory_free(named);
        return false;
    }
    *link = named;
    return true;
}

static void remove_at(struct named_statement **link)
{
    struct named_statement *named = *link;
    *link = named->next;
    statement_destroy(named->body);
    memory_free(named);
}

bool named_statement_deallocate(pdk_conn *conn, const char *name)
{
    struct named_statement **link = find_link(conn, name);
    if (!*link)
        return refuse_unknown(conn, name);
    remove_at(link);
    return true;
}

void named_statements_deallocate_all(pdk_conn *conn)
{
    while (conn->state.named_statements)
        remove_at(&conn->state.named_statements);
}

static bool look_like(pdk_stmt *execute, const pdk_stmt *body)
{
    execute->plan->relayed_kind = plan_kind(body->plan);
    execute->tagged_kind = body->plan->syntax->kind;
    return plan_copy_columns(execute->plan, body->plan->columns, body->plan->column_count);
}

bool named_statement_describe(pdk_stmt *execute)
{
    const struct named_statement *named = *find_link(execute->conn, execute->plan->syntax->named.name);
    if (!named)
        return plan_copy_columns(execute->plan, NULL, 0);
    return statement_refresh(named->body) && look_like(execute, named->body);
}

/* The arguments as a query of one row. A bare NULL has no type to be selected with, and is left out. */
static pdk_stmt *open_arguments(pdk_stmt *execute, const struct ast_exprs *arguments)
{
    struct error *error = &execute->conn->error;
    struct buffer sql = {0};
    bool is_whole = buffer_append_text(&sql, error, "VALUES (0");
    for (size_t i = 0; is_whole && i < arguments->count; i++) {
        struct ast_span span = arguments->items[i]->span;
        if (arguments->items[i]->kind != AST_EXPR_NULL)
            is_whole = buffer_append_text(&sql, error, ", ") &&
                       buffer_append(&sql, error, execute->key.sql + span.start, span.end - span.start);
    }
    is_whole = is_whole && buffer_append_text(&sql, error, ")");
    pdk_stmt *query = is_whole ? statement_prepare_text(execute->conn, sql.bytes) : NULL;
    buffer_destroy(&sql);
    return query;
}

static bool give_arguments(pdk_stmt *body, const struct ast_exprs *arguments, const pdk_stmt *query)
{
    size_t column = 1;
    for (size_t i = 0; i < arguments->count; i++) {
        struct typed_value given = host_null();
        if (arguments->items[i]->kind != AST_EXPR_NULL) {
            given = (struct typed_value){query->plan->column_types[column], query->row[column]};
            column++;
        }
        if (!parameter_give(body, i, &given))
            return false;
    }
    return true;
}

static bool bind_arguments(pdk_stmt *execute, pdk_stmt *body)
{
    const struct ast_named *syntax = &execute->plan->syntax->named;
    if (body->parameter_count == 0)
        return true;
    if (syntax->arguments.count != body->parameter_count)
        return error_raise(&execute->conn->error, "42X01", "statement %s takes %zu arguments, not %zu",
                           syntax->name, body->parameter_count, syntax->arguments.count);
    pdk_stmt *query = open_arguments(execute, &syntax->arguments);
    if (!query)
        return false;
    bool is_bound = statement_execute(query) && statement_step(query) == PDK_ROW &&
                    give_arguments(body, &syntax->arguments, query) && statement_close_result(query);
    statement_destroy(query);
    return is_bound;
}

static bool relay_rows(pdk_stmt *execute, pdk_stmt *body)
{
    struct row_list rows = row_list_for(execute);
    pdk_status status = statement_step(body);
    for (; status == PDK_ROW; status = statement_step(body)) {
        if (!row_list_add(&rows, body->row)) {
            result_close(body);
            return false;
        }
    }
    if (status == PDK_DONE)
        row_list_show(&rows, execute);
    return status == PDK_DONE;
}

bool named_statement_execute(pdk_stmt *execute)
{
    const char *name = execute->plan->syntax->named.name;
    const struct named_statement *named = *find_link(execute->conn, name);
    if (!named)
        return refuse_unknown(execute->conn, name);
    pdk_stmt *body = named->body;
    if (!bind_arguments(execute, body) || !statement_execute(body))
        return false;
    execute->changes = body->changes;
    execute->generated_key = body->generated_key;
    if (!look_like(execute, body)) {
        result_close(body);
        return false;
    }
    return body->result == RESULT_NONE || relay_rows(execute, body);
}
