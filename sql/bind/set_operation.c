/* UNION, INTERSECT and EXCEPT. */
#include "sql/bind/internal.h"
#include "sql/bind/pg_catalog.h"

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
    /* PostgreSQL's kinds of text convert both ways, so the one that comes first stays. */
    if ((earlier.id == TYPE_BPCHAR || earlier.id == TYPE_VARYING) && type_is_text(added) &&
        added.id != earlier.id) {
        *type = type_unlimited(earlier);
        return true;
    }
    if (bind_dominant_type(binder, earlier, added, type))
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
    bind_unite_as_oids(inputs, count);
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

static struct bound_query *ordered(struct binder *binder, const struct ast_query *syntax,
                                   struct bound_query *query)
{
    return query && bind_result_order(binder, &syntax->order_by, query) ? query : NULL;
}

/* Every row of an INTERSECT or EXCEPT is one of the first operand's, so a CHAR keeps the length it has there.
 */
static __attribute__((noinline)) struct bound_query *
combine_keeping_lengths(struct binder *binder, const struct ast_query *syntax, struct bound_query **inputs)
{
    size_t width = inputs[0]->column_count;
    struct type *types = ARENA_ARRAY(binder->arena, struct type, width);
    if (!types)
        return NULL;
    for (size_t i = 0; i < width; i++)
        types[i] = inputs[0]->columns[i]->type;

    enum query_kind kind = syntax->set.op == AST_SET_EXCEPT ? QUERY_EXCEPT : QUERY_INTERSECT;
    struct bound_query *query = ordered(
        binder, syntax, bind_combine(binder, kind, syntax->set.all, inputs, syntax->set.operands.count));
    bool is_padded = false;
    for (size_t i = 0; query && i < width; i++) {
        struct type common = query->columns[i]->type;
        if (common.id != types[i].id || (common.id != TYPE_CHAR && common.id != TYPE_BINARY))
            types[i] = common;
        is_padded |= types[i].length != common.length;
    }
    return is_padded ? bind_convert_query(binder, query, types, CONVERT_ASSIGN) : query;
}

struct bound_query *bind_set_operation(struct binder *binder, const struct ast_query *syntax,
                                       const struct query_request *request)
{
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
        return ordered(binder, syntax,
                       bind_recursive_union(binder, request->common_table, syntax, inputs, request->outer));
    if (syntax->set.op != AST_SET_UNION)
        return combine_keeping_lengths(binder, syntax, inputs);
    return ordered(binder, syntax, bind_combine(binder, QUERY_UNION, syntax->set.all, inputs, count));
}
