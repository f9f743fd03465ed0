/* The frame of a window: the rows of its partition that a function sees from each row. */
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

static enum walk_step refuse_own_column(struct walker *walker, struct bound_expr **slot)
{
    const struct block *block = walker->context;
    if ((*slot)->kind != EXPR_COLUMN || (*slot)->column->id < block->first_source_column ||
        (*slot)->column->id >= block->end_source_column)
        return WALK_DESCEND;
    error_set(walker->error, "42P10", "the offset of a frame cannot read column %s", (*slot)->column->name);
    return WALK_FAIL;
}

static struct bound_expr *bind_offset(const struct clause *inside, const struct ast_expr *syntax,
                                      struct type type)
{
    struct clause clause = *inside;
    clause.name = "the offset of a frame";
    clause.block = NULL;
    struct walker walker = {
        .error = inside->binder->error,
        .context = inside->block,
        .enters_subqueries = true,
        .visit_expr = refuse_own_column,
    };
    struct bound_expr *offset = bind_settle(inside->binder, bind_scalar(&clause, syntax), type);
    return offset && walk_expr(&walker, &offset) ? offset : NULL;
}

static struct bound_expr *bind_count(const struct clause *inside, const struct ast_expr *syntax)
{
    struct bound_expr *count = bind_offset(inside, syntax, type_of(TYPE_BIGINT));
    if (count && !type_is_numeric(count->type))
        return bind_fail(inside->binder, "42821", "ROWS and GROUPS take a number, but were given %s",
                         type_name(count->type).text);
    return bind_convert(inside->binder, count, type_of(TYPE_BIGINT), CONVERT_ASSIGN);
}

/* The type in which distances along such a key are measured. Unknown if there is none. */
static struct type measured_type(struct type key)
{
    if (type_is_integer(key))
        return type_of(TYPE_BIGINT);
    if (type_is_numeric(key))
        return type_of(type_is_floating(key) ? TYPE_DOUBLE : TYPE_NUMERIC);
    if (key.id == TYPE_DATE || key.id == TYPE_TIMESTAMP)
        return type_of(TYPE_LOCAL_TIMESTAMP);
    if (key.id == TYPE_TIME)
        return type_of(TYPE_LOCAL_TIME);
    return type_is_datetime(key) || key.id == TYPE_INTERVAL ? type_of(key.id) : UNKNOWN_TYPE;
}

static const struct function_call *resolve_shift(struct binder *binder, struct type key, struct type distance,
                                                 bool subtracts)
{
    const struct function_argument arguments[] = {{.type = key}, {.type = distance}};
    struct function_call *call = ARENA_NEW(binder->arena, struct function_call);
    if (!call || !overload_resolve(binder->arena, subtracts ? "-" : "+", arguments, 2, call))
        return NULL;
    call->connection = binder->connection;
    call->session = binder->catalog->session;
    return call;
}

static bool bind_distance(const struct clause *inside, const struct ast_expr *syntax,
                          const struct bound_window *window, struct bound_frame_edge *edge)
{
    struct binder *binder = inside->binder;
    struct type given = window->keys[window->partition_count]->type;
    struct type key = measured_type(given);
    struct type distance = type_is_numeric(key) ? key : type_of(TYPE_INTERVAL);
    struct bound_expr *offset = bind_offset(inside, syntax, distance);
    if (!offset)
        return false;
    if (key.id == TYPE_UNKNOWN || !type_is_coercible(offset->type, distance))
        return error_raise(binder->error, "0A000", "RANGE cannot measure %s with an offset of type %s",
                           type_name(given).text, type_name(offset->type).text);
    edge->offset = bind_convert(binder, offset, distance, CONVERT_WIDEN);
    edge->subtracts =
        (edge->kind == AST_EDGE_PRECEDING) != window->order[window->partition_count].is_descending;
    if (!edge->offset || type_is_numeric(key) || key.id == TYPE_LOCAL_TIME)
        return edge->offset != NULL;
    edge->shift = resolve_shift(binder, key, distance, edge->subtracts);
    return edge->shift != NULL;
}

static bool bind_edge(const struct clause *inside, const struct ast_frame_edge *syntax,
                      const struct bound_window *window, struct bound_frame *frame,
                      struct bound_frame_edge *edge)
{
    struct binder *binder = inside->binder;
    edge->kind = syntax->kind;
    if (!syntax->offset)
        return true;
    if (frame->unit != AST_FRAME_RANGE) {
        edge->offset = bind_count(inside, syntax->offset);
        return edge->offset != NULL;
    }
    if (window->key_count != window->partition_count + 1)
        return error_raise(binder->error, "42P20", "RANGE with an offset needs exactly one key in ORDER BY");
    if (!bind_distance(inside, syntax->offset, window, edge))
        return false;
    const struct bound_expr *key = window->keys[window->partition_count];
    frame->key = bind_convert(binder, expr_copy(binder->arena, key), measured_type(key->type), CONVERT_WIDEN);
    return frame->key != NULL;
}

bool bind_frame(const struct clause *inside, const struct ast_frame *syntax,
                const struct bound_window *window, struct bound_frame *frame)
{
    if (syntax->unit == AST_FRAME_NONE) {
        *frame = (struct bound_frame){.unit = AST_FRAME_RANGE, .end.kind = AST_EDGE_CURRENT_ROW};
        return true;
    }
    if (syntax->unit == AST_FRAME_GROUPS && window->key_count == window->partition_count)
        return error_raise(inside->binder->error, "42P20", "GROUPS needs an ORDER BY in its window");
    *frame = (struct bound_frame){.unit = syntax->unit, .exclusion = syntax->exclusion};
    return bind_edge(inside, &syntax->start, window, frame, &frame->start) &&
           bind_edge(inside, &syntax->end, window, frame, &frame->end);
}
