/* UNION, INTERSECT and EXCEPT. */
#include "sql/bind/internal.h"

bool bind_check_same_width(struct binder *binder, const struct bound_query *left,
                           const struct bound_query *right)
{
    if (left->column_count == right->column_count)
        return true;
    return error_raise(binder->error, "42X58",
                       "the two sides of a UNION, INTERSECT or EXCEPT have %zu and %zu columns",
                       left->column_count, right->column_count);
}

bool bind_widen_column(struct binder *binder, size_t position, struct type added, struct type *type)
{
    struct type earlier = *type;
    if (type_dominant(earlier, added, type))
        return true;
    return error_raise(binder->error, "42X61", "column %zu cannot hold both %s and %s; CAST one of them",
                       position + 1, type_name(earlier).text, type_name(added).text);
}

bool bind_columns_of_inputs(struct binder *binder, struct bound_query *query, const struct bound_query *first)
{
    query->column_count = first->column_count;
    query->columns = ARENA_ARRAY(binder->arena, struct bound_column *, first->column_count);
    if (!query->columns)
        return false;
    for (size_t i = 0; i < first->column_count; i++) {
        const struct bound_column *model = first->columns[i];
        query->columns[i] = bind_new_column(binder, model->name, model->type, model->is_nullable);
        if (!query->columns[i])
            return false;
        query->columns[i]->is_named = model->is_named;
    }
    return true;
}

/* Converts the inputs to the types that hold all of them. */
static bool unify_inputs(struct binder *binder, struct bound_query **inputs, size_t count)
{
    struct type *types = ARENA_ARRAY(binder->arena, struct type, inputs[0]->column_count);
    if (!types)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!bind_check_same_width(binder, inputs[0], inputs[i]))
            return false;
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t position = 0; position < inputs[i]->column_count; position++) {
            if (!bind_widen_column(binder, position, inputs[i]->columns[position]->type, &types[position]))
                return false;
        }
    }
    for (size_t i = 0; i < count; i++) {
        inputs[i] = bind_convert_query(binder, inputs[i], types, CONVERT_WIDEN);
        if (!inputs[i])
            return false;
    }
    return true;
}

static struct bound_query *new_set_operation(struct binder *binder, enum query_kind kind,
                                             bool keeps_duplicates, struct bound_query *const *inputs,
                                             size_t count)
{
    struct bound_query *query = bind_new_query(binder, kind);
    if (!query || !bind_columns_of_inputs(binder, query, inputs[0]))
        return NULL;
    query->keeps_duplicates = keeps_duplicates;
    query->input_count = count;
    query->inputs = arena_copy(binder->arena, inputs, count * sizeof(struct bound_query *));
    query->first_column_id = inputs[0]->first_column_id;
    query->end_column_id = binder->column_count;

    for (size_t i = 1; kind == QUERY_UNION && i < count; i++) {
        for (size_t position = 0; position < query->column_count; position++)
            query->columns[position]->is_nullable |= inputs[i]->columns[position]->is_nullable;
    }
    return query->inputs ? query : NULL;
}

struct bound_query *bind_combine(struct binder *binder, enum query_kind kind, bool keeps_duplicates,
                                 struct bound_query **inputs, size_t count)
{
    if (count == 1)
        return inputs[0];
    if (!unify_inputs(binder, inputs, count))
        return NULL;

    bool compares_rows = kind != QUERY_UNION || !keeps_duplicates;
    for (size_t i = 0; compares_rows && i < inputs[0]->column_count; i++) {
        if (!bind_check_sortable(binder, inputs[0]->columns[i]->type, "UNION, INTERSECT or EXCEPT"))
            return NULL;
    }
    if (kind == QUERY_UNION)
        return new_set_operation(binder, kind, keeps_duplicates, inputs, count);

    struct bound_query *pair[2] = {inputs[0]};
    for (size_t i = 1; i < count && pair[0]; i++) {
        pair[1] = inputs[i];
        pair[0] = new_set_operation(binder, kind, keeps_duplicates, pair, 2);
    }
    return pair[0];
}

struct bound_query *bind_set_operation(struct binder *binder, const struct ast_query *syntax,
                                       const struct query_request *request)
{
    static const enum query_kind kinds[] = {
        [AST_SET_UNION] = QUERY_UNION,
        [AST_SET_INTERSECT] = QUERY_INTERSECT,
        [AST_SET_EXCEPT] = QUERY_EXCEPT,
    };
    size_t count = syntax->set.operands.count;
    struct bound_query **inputs = ARENA_ARRAY(binder->arena, struct bound_query *, count);
    if (!inputs)
        return NULL;

    bool may_recur = request->common_table && syntax->set.op == AST_SET_UNION;
    struct query_request operand_request = {.outer = request->outer};
    for (size_t i = 0; i < (may_recur ? count - 1 : count); i++) {
        inputs[i] = bind_open_query(binder, syntax->set.operands.items[i], &operand_request);
        if (!inputs[i])
            return NULL;
    }
    if (may_recur)
        return bind_recursive_union(binder, request->common_table, syntax, inputs, request->outer);
    return bind_combine(binder, kinds[syntax->set.op], syntax->set.all, inputs, count);
}
