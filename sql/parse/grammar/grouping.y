
// GROUP BY, what an aggregate can take beside its arguments, and windows

%fallback ID CUBE EXCLUDE FILTER FOLLOWING GROUPING GROUPS OTHERS PRECEDING RANGE SETS TIES UNBOUNDED WITHIN.

%type group_by_opt {struct ast_grouping}
group_by_opt(A) ::= .                               { A = (struct ast_grouping){0}; }
group_by_opt(A) ::= GROUP BY groupings(L).          { A = (struct ast_grouping){L, false}; }
group_by_opt(A) ::= GROUP BY ALL groupings(L).      { A = (struct ast_grouping){L, false}; }
group_by_opt(A) ::= GROUP BY DISTINCT groupings(L). { A = (struct ast_grouping){L, true}; }

%type groupings {struct ast_exprs}
groupings(A) ::= grouping(G).                    { START_LIST(A, G); }
groupings(A) ::= groupings(A) COMMA grouping(G). { APPEND(A, G); }

%type grouping {struct ast_expr *}
grouping(A) ::= expr(A).
grouping(A) ::= LP(T) RP.                            { A = build_grouping(parser, AST_EXPR_ROW, T, NO_EXPRS); }
grouping(A) ::= ROLLUP(T) LP exprs(L) RP.            { A = build_grouping(parser, AST_EXPR_ROLLUP, T, L); }
grouping(A) ::= CUBE(T) LP exprs(L) RP.              { A = build_grouping(parser, AST_EXPR_CUBE, T, L); }
grouping(A) ::= GROUPING(T) SETS LP groupings(L) RP. { A = build_grouping(parser, AST_EXPR_GROUPING_SETS, T, L); }

plain_call(A) ::= path(P) LP exprs(L) order_by(O) RP.
    { A = build_ordered_call(parser, build_call(parser, P, L), O); }
plain_call(A) ::= path(P) LP ALL exprs(L) order_by(O) RP.
    { A = build_ordered_call(parser, build_call(parser, P, L), O); }
plain_call(A) ::= path(P) LP DISTINCT exprs(L) order_by(O) RP.
    { A = build_ordered_call(parser, build_call(parser, P, L), O); A->function.distinct = true; }

%type filtered_call {struct ast_expr *}
filtered_call(A) ::= plain_call(C) FILTER LP WHERE expr(E) RP. { A = build_filtered_call(parser, C, E); }

call(A) ::= filtered_call(A).
call(A) ::= filtered_call(C) OVER window(W). { A = build_window_call(parser, C, W); }
call(A) ::= plain_call(C) OVER window(W).    { A = build_window_call(parser, C, W); }
call(A) ::= plain_call(C) within_group(O).           { A = build_within_group(parser, C, O); }
call(A) ::= plain_call(C) within_group(O) FILTER LP WHERE expr(F) RP.
    { A = build_filtered_call(parser, build_within_group(parser, C, O), F); }

%type within_group {struct ast_order}
within_group(A) ::= WITHIN GROUP LP order_by(O) RP. { A = O; }

%type window {struct ast_window *}
window(A) ::= identifier(N). { A = PARSER_NEW(parser, window); A->name = N; }
window(A) ::= window_definition(A).

// No rule here starts with an empty one, or its keywords would fall back to being the name of a window.
%type window_definition {struct ast_window *}
window_definition(A) ::= LP RP.                              { A = PARSER_NEW(parser, window); }
window_definition(A) ::= LP identifier(N) RP.                { A = PARSER_NEW(parser, window); A->base = N; }
window_definition(A) ::= LP window_body(W) RP.               { A = W; }
window_definition(A) ::= LP identifier(N) window_body(W) RP. { A = W; A->base = N; }

%type window_body {struct ast_window *}
window_body(A) ::= PARTITION BY exprs(P) order_by_opt(O) frame_opt(F). { A = build_window(parser, P, O, F); }
window_body(A) ::= order_by(O) frame_opt(F).                           { A = build_window(parser, NO_EXPRS, O, F); }
window_body(A) ::= frame(F). { A = build_window(parser, NO_EXPRS, (struct ast_order){0}, F); }

%type frame_opt {struct ast_frame}
frame_opt(A) ::= . { A = (struct ast_frame){0}; }
frame_opt(A) ::= frame(A).

%type frame {struct ast_frame}
frame(A) ::= frame_unit(U) frame_edge(S) exclusion(X).
    { A = build_frame(parser, U, S, (struct ast_frame_edge){AST_EDGE_CURRENT_ROW, NULL}, X); }
frame(A) ::= frame_unit(U) BETWEEN frame_edge(S) AND frame_edge(E) exclusion(X).
    { A = build_frame(parser, U, S, E, X); }

%type frame_unit {enum ast_frame_unit}
frame_unit(A) ::= ROWS.   { A = AST_FRAME_ROWS; }
frame_unit(A) ::= RANGE.  { A = AST_FRAME_RANGE; }
frame_unit(A) ::= GROUPS. { A = AST_FRAME_GROUPS; }

%type frame_edge {struct ast_frame_edge}
frame_edge(A) ::= UNBOUNDED PRECEDING. { A = (struct ast_frame_edge){AST_EDGE_FIRST, NULL}; }
frame_edge(A) ::= value(V) PRECEDING.  { A = (struct ast_frame_edge){AST_EDGE_PRECEDING, V}; }
frame_edge(A) ::= CURRENT ROW.         { A = (struct ast_frame_edge){AST_EDGE_CURRENT_ROW, NULL}; }
frame_edge(A) ::= value(V) FOLLOWING.  { A = (struct ast_frame_edge){AST_EDGE_FOLLOWING, V}; }
frame_edge(A) ::= UNBOUNDED FOLLOWING. { A = (struct ast_frame_edge){AST_EDGE_LAST, NULL}; }

%type exclusion {enum ast_exclusion}
exclusion(A) ::= .                    { A = AST_EXCLUDE_NOTHING; }
exclusion(A) ::= EXCLUDE NO OTHERS.   { A = AST_EXCLUDE_NOTHING; }
exclusion(A) ::= EXCLUDE CURRENT ROW. { A = AST_EXCLUDE_CURRENT_ROW; }
exclusion(A) ::= EXCLUDE GROUP.       { A = AST_EXCLUDE_GROUP; }
exclusion(A) ::= EXCLUDE TIES.        { A = AST_EXCLUDE_TIES; }
