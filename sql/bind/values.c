/* VALUES. */
#include "sql/bind/internal.h"

static struct bound_expr *bind_cell(const struct clause *clause, const struct ast_expr *syntax,
                                    const struct type *stored_type)
{
    if (!stored_type)
        return bind_scalar(clause, syntax);
    if (syntax->kind == AST_EXPR_DEFAULT)
        return expr_create(clause->binder->arena, EXPR_DEFAULT, *stored_type, 0);
    if (syntax->kind == AST_EXPR_SET_ELEMENT)
        return bind_assignment(clause->binder,
                               bind_set_element(clause->binder, clause->scope, NULL, *stored_type, syntax),
                               *stored_type);
    return bind_assignment(clause->binder, bind_scalar(clause, syntax), *stored_type);
}

static bool check_row_widths(struct binder *binder, const struct ast_rows *rows)
{
    for (size_t row = 1; row < rows->count; row++) {
        if (rows->items[row].count != rows->items[0].count)
            return error_raise(binder->error, "42X59",
                               "row %zu of VALUES has %zu value%s, but the first has %zu", row + 1,
                               COUNTED(rows->items[row].count), rows->items[0].count);
    }
    return bind_check_column_count(binder, rows->items[0].count);
}

static bool bind_cells(struct binder *binder, const struct ast_rows *rows, struct scope *outer,
                       const struct type *stored_types, struct bound_query *query)
{
    struct clause clause = {.binder = binder, .scope = outer, .name = "VALUES", .place = BIND_IN_VALUE};
    struct drawn_sequence *drawn_before = binder->state->drawn_sequences;
    struct bound_expr **cell = query->cells;
    for (size_t row = 0; row < query->row_count; row++) {
        binder->state->drawn_sequences = drawn_before;
        for (size_t i = 0; i < query->column_count; i++, cell++) {
            *cell = bind_cell(&clause, rows->items[row].items[i], stored_types ? &stored_types[i] : NULL);
            if (!*cell)
                return false;
        }
    }
    return true;
}

static bool unify_column(struct binder *binder, struct bound_query *query, size_t position, struct type *type)
{
    size_t cell_count = query->row_count * query->column_count;
    bool has_parameter = false;
    for (size_t i = position; i < cell_count; i += query->column_count) {
        const struct bound_expr *cell = query->cells[i];
        has_parameter |= expr_is_untyped(cell) && cell->kind != EXPR_CONSTANT;
        if (!bind_widen_column(binder, position, cell->type, type))
            return false;
    }
    if (has_parameter && type_is_string(*type))
        *type = bind_comparand_type(*type);

    for (size_t i = position; i < cell_count; i += query->column_count) {
        query->cells[i] = bind_convert(binder, query->cells[i], *type, CONVERT_WIDEN);
        if (!query->cells[i])
            return false;
    }
    return true;
}

static __attribute__((noinline)) bool add_columns(struct binder *binder, struct bound_query *query,
                                                  const struct type *stored_types)
{
    query->columns = ARENA_ARRAY(binder->arena, struct bound_column *, query->column_count);
    if (!query->columns)
        return false;

    for (size_t i = 0; i < query->column_count; i++) {
        struct type type = stored_types ? stored_types[i] : UNKNOWN_TYPE;
        if (!stored_types && !unify_column(binder, query, i, &type))
            return false;
        struct bound_column *column = bind_new_column(binder, NULL, type, false);
        if (!column || !bind_name_values_column(binder, column, i))
            return false;
        for (size_t row = 0; row < query->row_count; row++)
            column->is_nullable |= query->cells[row * query->column_count + i]->is_nullable;
        query->columns[i] = column;
    }
    return true;
}

struct bound_query *bind_values(struct binder *binder, const struct ast_query *syntax,
                                const struct query_request *request)
{
    const struct ast_rows *rows = &syntax->values;
    struct bound_query *query = check_row_widths(binder, rows) ? bind_new_query(binder, QUERY_VALUES) : NULL;
    if (!query)
        return NULL;
    query->row_count = rows->count;
    query->column_count = rows->items[0].count;

    /* An INSERT converts each value by itself, unless the rows are first to be sorted or cut. */
    bool is_plain = syntax->order_by.count == 0 && !syntax->offset && !syntax->limit;
    const struct type *stored_types = is_plain ? request->stored_types : NULL;
    if (stored_types && !bind_check_stored_count(binder, query->column_count, request))
        return NULL;

    query->cells = ARENA_ARRAY(binder->arena, struct bound_expr *, query->row_count * query->column_count);
    if (!query->cells || !bind_cells(binder, rows, request->outer, stored_types, query))
        return NULL;
    return add_columns(binder, query, stored_types) ? query : NULL;
}
