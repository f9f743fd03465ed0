/* Giving the columns of a bound query the types that its user needs. */
#include "core/base/stack.h"
#include "sql/bind/internal.h"

static struct bound_expr **cell_at(const struct bound_query *query, size_t row, size_t position)
{
    return &query->cells[row * query->column_count + position];
}

/* TYPE_UNKNOWN stands for no suggestion. */
static bool settle_expr(struct binder *binder, struct bound_expr *expr, struct type type)
{
    return (type.id == TYPE_UNKNOWN ? bind_settle_alone(binder, expr) : bind_settle(binder, expr, type)) !=
           NULL;
}

static bool settle_column(struct binder *binder, struct bound_query *query, size_t position, struct type type)
{
    if (!stack_check(binder->error))
        return false;
    if (query->kind == QUERY_SELECT && !settle_expr(binder, query->select.items[position], type))
        return false;
    for (size_t row = 0; row < query->row_count; row++) {
        if (!settle_expr(binder, *cell_at(query, row, position), type))
            return false;
    }
    for (size_t i = 0; i < query->input_count; i++) {
        if (!settle_column(binder, query->inputs[i], position, type))
            return false;
    }
    query->columns[position]->type = type.id == TYPE_UNKNOWN ? type_of(binder->dialect->types.text) : type;
    return true;
}

bool bind_settle_query_column(struct binder *binder, struct bound_query *query, size_t position,
                              struct type type)
{
    return query->columns[position]->type.id != TYPE_UNKNOWN || settle_column(binder, query, position, type);
}

struct bound_query *bind_settle_query(struct binder *binder, struct bound_query *query)
{
    for (size_t i = 0; query && i < query->column_count; i++) {
        if (!bind_settle_query_column(binder, query, i, UNKNOWN_TYPE))
            return NULL;
    }
    return query;
}

/* Whether converting a column could change which rows the query gives, or their order. */
static bool compares_column(const struct bound_query *query, size_t position)
{
    if (query->kind != QUERY_VALUES && (query->kind != QUERY_SELECT || query->select.is_distinct))
        return true;
    for (size_t i = 0; i < query->order_count; i++) {
        if (query->order[i].position == position)
            return true;
    }
    return false;
}

static bool can_convert_in_place(const struct bound_query *query, const struct type *types,
                                 enum conversion conversion)
{
    for (size_t i = 0; i < query->column_count; i++) {
        if (conversion_is_needed(conversion, query->columns[i]->type, types[i]) && compares_column(query, i))
            return false;
    }
    return true;
}

static struct bound_query *select_all_from(struct binder *binder, struct bound_query *inner)
{
    struct bound_source *source = bind_source_of_query(binder, SOURCE_DERIVED, inner);
    struct bound_expr **items =
        source ? ARENA_ARRAY(binder->arena, struct bound_expr *, inner->column_count) : NULL;
    if (!items)
        return NULL;
    for (size_t i = 0; i < inner->column_count; i++) {
        items[i] = expr_column(binder->arena, source->columns[i]);
        if (!items[i])
            return NULL;
    }

    struct bound_query *query = bind_simple_select(binder, source, NULL, items, inner->column_count);
    if (query)
        query->first_column_id = inner->first_column_id;
    return query;
}

static bool convert_slot(struct binder *binder, struct bound_expr **slot, struct type type,
                         enum conversion conversion)
{
    *slot = bind_convert(binder, *slot, type, conversion);
    return *slot != NULL;
}

static bool convert_column(struct binder *binder, struct bound_query *query, size_t position,
                           struct type type, enum conversion conversion)
{
    if (conversion_is_needed(conversion, query->columns[position]->type, type)) {
        if (query->kind == QUERY_SELECT &&
            !convert_slot(binder, &query->select.items[position], type, conversion))
            return false;
        for (size_t row = 0; row < query->row_count; row++) {
            if (!convert_slot(binder, cell_at(query, row, position), type, conversion))
                return false;
        }
    }
    query->columns[position]->type = type;
    return true;
}

struct bound_query *bind_convert_query(struct binder *binder, struct bound_query *query,
                                       const struct type *types, enum conversion conversion)
{
    for (size_t i = 0; query && i < query->column_count; i++) {
        bool is_stored =
            conversion == CONVERT_ASSIGN && query->kind == QUERY_SELECT && !compares_column(query, i);
        if (is_stored && !bind_settle_as(binder, query->select.items[i], types[i], PARAMETER_STORED))
            return NULL;
        if (types[i].id != TYPE_UNKNOWN && !bind_settle_query_column(binder, query, i, types[i]))
            return NULL;
    }
    if (query && !can_convert_in_place(query, types, conversion))
        query = select_all_from(binder, query);

    for (size_t i = 0; query && i < query->column_count; i++) {
        if (!convert_column(binder, query, i, types[i], conversion))
            return NULL;
    }
    return query;
}
