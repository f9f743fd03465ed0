/* Binding a query of any kind, and the entry points for whole queries. */
#include "sql/bind/internal.h"

struct bound_query *bind_new_query(struct binder *binder, enum query_kind kind)
{
    struct bound_query *query = ARENA_NEW(binder->arena, struct bound_query);
    if (query)
        query->kind = kind;
    return query;
}

bool bind_check_column_count(struct binder *binder, size_t count)
{
    if (count <= BIND_MAX_RESULT_COLUMNS)
        return true;
    return error_raise(
        binder->error, "54004",
        "a select list, a row of VALUES, GROUP BY, ORDER BY or WINDOW can have at most %d items",
        BIND_MAX_RESULT_COLUMNS);
}

static struct bound_query *bind_body(struct binder *binder, const struct ast_query *syntax,
                                     const struct query_request *request)
{
    if (syntax->kind == AST_QUERY_SELECT)
        return bind_select(binder, syntax, request);
    if (syntax->kind != AST_QUERY_VALUES)
        return bind_set_operation(binder, syntax, request);
    struct bound_query *query = bind_values(binder, syntax, request);
    return query && bind_result_order(binder, &syntax->order_by, query) ? query : NULL;
}

struct bound_query *bind_open_query(struct binder *binder, const struct ast_query *syntax,
                                    const struct query_request *request)
{
    uint32_t first_column_id = binder->column_count;
    size_t next_value_count = binder->state->next_value_count;
    if (!bind_may_go_on(binder) || !bind_enter_with(binder, &syntax->with, request->outer))
        return NULL;

    struct bound_query *query = bind_body(binder, syntax, request);
    if (!query || !bind_row_limits(binder, syntax, request->outer, query) ||
        !bind_leave_with(binder, &syntax->with))
        return NULL;
    if (!bind_locks(binder, &syntax->locks, query))
        return NULL;
    if (syntax->order_by.count > 0 &&
        !bind_check_no_next_value(binder, next_value_count, "a query with ORDER BY"))
        return NULL;

    if (!bind_offer_computed_indexes(binder, query))
        return NULL;
    query->first_column_id = first_column_id;
    query->end_column_id = binder->column_count;
    return query;
}

struct bound_query *bind_query(struct binder *binder, const struct ast_query *syntax)
{
    struct query_request request = {0};
    return bind_settle_query(binder, bind_open_query(binder, syntax, &request));
}

bool bind_check_stored_count(struct binder *binder, size_t value_count, const struct query_request *request)
{
    if (value_count == request->stored_count ||
        (request->may_be_short && value_count < request->stored_count))
        return true;
    return error_raise(binder->error, "42802", "the INSERT has %zu value%s for %zu column%s",
                       COUNTED(value_count), COUNTED(request->stored_count));
}

struct bound_query *bind_query_for_insert(struct binder *binder, const struct ast_query *syntax,
                                          const struct type *types, size_t count, bool may_be_short)
{
    struct query_request request = {
        .stored_types = types, .stored_count = count, .may_be_short = may_be_short};
    struct bound_query *query = bind_open_query(binder, syntax, &request);
    if (!query || !bind_check_stored_count(binder, query->column_count, &request))
        return NULL;
    for (size_t i = 0; i < query->column_count; i++) {
        if (!bind_check_assignable(binder, query->columns[i]->type, types[i]))
            return NULL;
    }
    return bind_convert_query(binder, query, types, CONVERT_ASSIGN);
}
