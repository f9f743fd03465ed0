/* GROUP BY, the clauses of an aggregate, and windows. */
#include "sql/parse/build.h"

struct ast_expr *build_grouping(struct parser *parser, enum ast_expr_kind kind, struct lexeme first,
                                struct ast_exprs parts)
{
    struct ast_expr *grouping = build_leaf(parser, kind, first.start);
    grouping->operands = parts;
    grouping->depth = parser_deepen(parser, exprs_depth(parts));
    return grouping;
}

unsigned order_depth(struct ast_order order)
{
    unsigned depth = 0;
    for (size_t i = 0; i < order.count; i++)
        depth = deeper_of(depth, order.items[i].expr->depth);
    return depth;
}

static struct ast_expr *extend_call(struct parser *parser, struct ast_expr *call, unsigned clause_depth)
{
    call->span.end = parser->consumed_end;
    call->depth = parser_deepen(parser, deeper_of(call->depth - 1, clause_depth));
    return call;
}

struct ast_expr *build_ordered_call(struct parser *parser, struct ast_expr *call, struct ast_order order)
{
    call->function.order_by = order;
    return extend_call(parser, call, order_depth(order));
}

struct ast_expr *build_within_group(struct parser *parser, struct ast_expr *call, struct ast_order order)
{
    if (call->kind != AST_EXPR_FUNCTION || call->function.distinct || call->function.order_by.count > 0)
        parser_fail(parser, call->span.start, "42X01", "syntax error: this call cannot have WITHIN GROUP");
    if (parser->failed)
        return call;
    call->function.is_within_group = true;
    for (size_t i = 0; i < order.count; i++)
        build_add_operand(parser, call, order.items[i].expr);
    return build_ordered_call(parser, call, order);
}

struct ast_expr *build_filtered_call(struct parser *parser, struct ast_expr *call, struct ast_expr *filter)
{
    call->function.filter = filter;
    return extend_call(parser, call, filter->depth);
}

struct ast_expr *build_window_call(struct parser *parser, struct ast_expr *call, struct ast_window *window)
{
    call->function.over = window;
    return extend_call(parser, call, window_depth(window));
}

static unsigned edge_depth(struct ast_frame_edge edge)
{
    return edge.offset ? edge.offset->depth : 0;
}

unsigned window_depth(const struct ast_window *window)
{
    return deeper_of(deeper_of(exprs_depth(window->partition_by), order_depth(window->order_by)),
                     deeper_of(edge_depth(window->frame.start), edge_depth(window->frame.end)));
}

struct ast_window *build_window(struct parser *parser, struct ast_exprs partition_by,
                                struct ast_order order_by, struct ast_frame frame)
{
    struct ast_window *window = PARSER_NEW(parser, window);
    window->partition_by = partition_by;
    window->order_by = order_by;
    window->frame = frame;
    return window;
}

struct ast_frame build_frame(struct parser *parser, enum ast_frame_unit unit, struct ast_frame_edge start,
                             struct ast_frame_edge end, enum ast_exclusion exclusion)
{
    if (start.kind == AST_EDGE_LAST || end.kind == AST_EDGE_FIRST || end.kind < start.kind)
        parser_fail(parser, parser->token.start, "42P20", "the edges of a frame are in the wrong order");
    return (struct ast_frame){unit, start, end, exclusion};
}
