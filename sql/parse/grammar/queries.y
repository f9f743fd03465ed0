
// Queries

%type query {struct ast_query *}
query(A) ::= bare_query(A).
query(A) ::= subquery(A).

%type subquery {struct ast_query *}
subquery(A) ::= LP(T) bare_query(Q) RP. { A = Q; A->span = parser_span(parser, T.start); }
subquery(A) ::= LP(T) subquery(Q) RP.   { A = Q; A->span = parser_span(parser, T.start); }

// A query with no parentheses around the whole of it.
%type bare_query {struct ast_query *}
bare_query(A) ::= query_body(A).
bare_query(A) ::= ordered_query(A).
bare_query(A) ::= WITH(T) with(W) query_operand(Q). { A = build_with(parser, T, W, Q); }
bare_query(A) ::= WITH(T) with(W) ordered_query(Q). { A = build_with(parser, T, W, Q); }

%type ordered_query {struct ast_query *}
ordered_query(A) ::= query_operand(Q) order_by(O).              { A = build_ordered(parser, Q, O, (struct range){0}); }
ordered_query(A) ::= query_operand(Q) order_by_opt(O) range(R). { A = build_ordered(parser, Q, O, R); }

%type query_operand {struct ast_query *}
query_operand(A) ::= query_body(A).
query_operand(A) ::= subquery(A).

%type query_body {struct ast_query *}
query_body(A) ::= VALUES(T) rows(R).
    { A = build_values(parser, T, R); }
query_body(A) ::= query_operand(L) UNION all_opt(D) query_operand(R).
    { A = build_set(parser, AST_SET_UNION, D, L, R); }
query_body(A) ::= query_operand(L) EXCEPT all_opt(D) query_operand(R).
    { A = build_set(parser, AST_SET_EXCEPT, D, L, R); }
query_body(A) ::= query_operand(L) INTERSECT all_opt(D) query_operand(R).
    { A = build_set(parser, AST_SET_INTERSECT, D, L, R); }
query_body(A) ::= TABLE(T) path(P).
    { A = build_table_query(parser, T, P); }
query_body(A) ::= select_head(S) from_opt(F) where_opt(W) group_by_opt(G) having_opt(H) windows_opt(N).
    { A = build_select_with_head(parser, S, &(struct ast_select){.from = F, .where = W, .group_by = G,
                                                                 .having = H, .windows = N}); }

%type select_head {struct select_head}
select_head(A) ::= SELECT_NOTHING(T).
    { A = (struct select_head){.start = T.start}; }
select_head(A) ::= SELECT(T) distinct_opt(D) select_items(I).
    { A = (struct select_head){.start = T.start, .distinct = D, .items = I}; }
select_head(A) ::= SELECT(T) DISTINCT ON LP exprs(L) RP select_items(I).
    { A = (struct select_head){.start = T.start, .distinct_on = L, .items = I}; }

%type all_opt {bool}
all_opt(A) ::= .         { A = false; }
all_opt(A) ::= DISTINCT. { A = false; }
all_opt(A) ::= ALL.      { A = true; }

%type distinct_opt {bool}
distinct_opt(A) ::= .         { A = false; }
distinct_opt(A) ::= ALL.      { A = false; }
distinct_opt(A) ::= DISTINCT. { A = true; }

%type with {struct ast_with}
with(A) ::= common_table(T).               { START_LIST(A, *T); A.recursive = false; }
with(A) ::= RECURSIVE common_table(T).     { START_LIST(A, *T); A.recursive = true; }
with(A) ::= with(A) COMMA common_table(T). { APPEND(A, *T); }

%type common_table {struct ast_common_table *}
common_table(A) ::= identifier(N) column_names_opt(C) AS materialized_opt(M) subquery(Q).
    { A = PARSER_NEW(parser, common_table); *A = (struct ast_common_table){N, C, Q, M, NULL}; }

%type materialized_opt {bool}
materialized_opt(A) ::= .          { A = false; }
materialized_opt(A) ::= ID(W).     { A = true; build_expect_word(parser, W, "MATERIALIZED"); }
materialized_opt(A) ::= NOT ID(W). { A = false; build_expect_word(parser, W, "MATERIALIZED"); }

%type rows {struct ast_rows}
rows(A) ::= row(R).               { START_LIST(A, R); }
rows(A) ::= rows(A) COMMA row(R). { APPEND(A, R); }

%type row {struct ast_exprs}
row(A) ::= expr(E). { A = build_values_row(parser, E); }

primary(A) ::= LP(T) expr(E) COMMA exprs(L) RP. { A = build_row(parser, T.start, build_prepended(parser, E, L)); }

// SELECT

%type select_items {struct ast_select_items}
select_items(A) ::= select_item(I).                       { START_LIST(A, *I); }
select_items(A) ::= select_items(A) COMMA select_item(I). { APPEND(A, *I); }

%type select_item {struct ast_select_item *}
select_item(A) ::= STAR(T).          { A = build_star(parser, T.start, NO_NAME); }
select_item(A) ::= path(P) DOT STAR. { A = build_star(parser, P.span.start, build_name(parser, P)); }
select_item(A) ::= path(P) DOT STAR AS identifier. { A = build_star(parser, P.span.start, build_name(parser, P)); }
select_item(A) ::= expr(E).          { A = build_select_item(parser, E, NULL); }
select_item(A) ::= expr(E) alias(N). { A = build_select_item(parser, E, N); }

%type alias {const char *}
alias(A) ::= ID(W).            { A = build_identifier(parser, W); }
alias(A) ::= AS identifier(I). { A = I; }

%type from_opt {struct ast_tables}
from_opt(A) ::= .               { A = (struct ast_tables){0}; }
from_opt(A) ::= FROM tables(L). { A = L; }

%type where_opt {struct ast_expr *}
where_opt(A) ::= .              { A = NULL; }
where_opt(A) ::= WHERE expr(E). { A = E; }

%type having_opt {struct ast_expr *}
having_opt(A) ::= .               { A = NULL; }
having_opt(A) ::= HAVING expr(E). { A = E; }

%type windows_opt {struct ast_windows}
windows_opt(A) ::= .                  { A = (struct ast_windows){0}; }
windows_opt(A) ::= WINDOW windows(L). { A = L; }

%type windows {struct ast_windows}
windows(A) ::= identifier(N) AS window_definition(W).                  { W->name = N; START_LIST(A, *W); }
windows(A) ::= windows(A) COMMA identifier(N) AS window_definition(W). { W->name = N; APPEND(A, *W); }

// ORDER BY, OFFSET, FETCH and LIMIT

%type order_by_opt {struct ast_order}
order_by_opt(A) ::= . { A = (struct ast_order){0}; }
order_by_opt(A) ::= order_by(A).

%type order_by {struct ast_order}
order_by(A) ::= ORDER BY order_item(I).          { START_LIST(A, I); }
order_by(A) ::= order_by(A) COMMA order_item(I). { APPEND(A, I); }

%type order_item {struct ast_order_item}
order_item(A) ::= expr(E) descending_opt(D).             { A = (struct ast_order_item){E, D, D}; }
order_item(A) ::= expr(E) descending_opt(D) NULLS FIRST. { A = (struct ast_order_item){E, D, true}; }
order_item(A) ::= expr(E) descending_opt(D) NULLS LAST.  { A = (struct ast_order_item){E, D, false}; }

%type descending_opt {bool}
descending_opt(A) ::= .     { A = false; }
descending_opt(A) ::= ASC.  { A = false; }
descending_opt(A) ::= DESC. { A = true; }
descending_opt(A) ::= USING LESS|GREATER(O). { A = O.code == TK_GREATER; }

%type range {struct range}
range(A) ::= limit(A).
range(A) ::= offset(O).                                     { A = (struct range){.offset = O}; }
range(A) ::= offset(O) limit(L).                            { A = L; A.offset = O; }
range(A) ::= limit(A) offset(O).                            { A.offset = O; }
range(A) ::= LBRACE LIMIT value(N) RBRACE.                  { A = build_escaped_range(N, NULL); }
range(A) ::= LBRACE LIMIT value(N) OFFSET value(O) RBRACE.  { A = build_escaped_range(N, O); }

%type offset {struct ast_expr *}
offset(A) ::= OFFSET value(N).          { A = N; }
offset(A) ::= OFFSET value(N) ROW|ROWS. { A = N; }

%type limit {struct range}
limit(A) ::= LIMIT ALL.                               { A = (struct range){0}; }
limit(A) ::= LIMIT value(N).                          { A = (struct range){.limit = N}; }
limit(A) ::= FETCH FIRST|NEXT value(N) ROW|ROWS ties(T). { A = (struct range){NULL, N, true, T}; }
limit(A) ::= FETCH FIRST|NEXT ROW|ROWS ties(T).          { A = (struct range){NULL, build_one(parser), true, T}; }

%type ties {bool}
ties(A) ::= ONLY.       { A = false; }
ties(A) ::= WITH ID(W). { A = true; build_expect_word(parser, W, "TIES"); }

// Tables

%type tables {struct ast_tables}
tables(A) ::= table(T).                 { START_LIST(A, T); }
tables(A) ::= tables(A) COMMA table(T). { APPEND(A, T); }

%type table {struct ast_table *}
table(A) ::= table_factor(A).
table(A) ::= table(L) CROSS JOIN table_factor(R).
    { A = build_join(parser, AST_JOIN_CROSS, L, R, NULL); }
table(A) ::= table(L) NATURAL join(K) table_factor(R).
    { A = build_join(parser, K, L, R, NULL); A->join.natural = true; }
table(A) ::= table(L) join(K) table(R) ON expr(E).
    { A = build_join(parser, K, L, R, E); }
table(A) ::= table(L) join(K) table(R) USING LP identifiers(C) RP.
    { A = build_join(parser, K, L, R, NULL); A->join.using_columns = C; }
table(A) ::= table(L) join(K) table(R) USING LP identifiers(C) RP AS identifier(N).
    { A = build_join(parser, K, L, R, NULL); A->join.using_columns = C; A->join.using_alias = N; }

%type join {enum ast_join_kind}
join(A) ::= JOIN.                 { A = AST_JOIN_INNER; }
join(A) ::= INNER JOIN.           { A = AST_JOIN_INNER; }
join(A) ::= LEFT outer_opt JOIN.  { A = AST_JOIN_LEFT; }
join(A) ::= RIGHT outer_opt JOIN. { A = AST_JOIN_RIGHT; }
join(A) ::= FULL outer_opt JOIN.  { A = AST_JOIN_FULL; }

outer_opt ::= .
outer_opt ::= OUTER.

%type table_factor {struct ast_table *}
table_factor(A) ::= table_source(A).
table_factor(A) ::= table_source(T) alias(N) column_names_opt(C). { A = build_aliased(parser, T, N, C); }
table_factor(A) ::= LP(T) table(J) RP.                            { A = J; A->span = parser_span(parser, T.start); }
table_factor(A) ::= LP(T) table(J) RP alias(N) column_names_opt(C).
    { A = build_aliased(parser, J, N, C); A->span.start = T.start; }
table_factor(A) ::= LBRACE(T) OJ table(J) RBRACE.                 { A = J; A->span = parser_span(parser, T.start); }

%type table_source {struct ast_table *}
table_source(A) ::= target(A).
table_source(A) ::= subquery(Q). [SIGN]   { A = build_derived_table(parser, Q->span.start, Q); }
table_source(A) ::= TABLE(T) subquery(Q). { A = build_derived_table(parser, T.start, Q); }
table_source(A) ::= LATERAL(T) subquery(Q). { A = build_derived_table(parser, T.start, Q); A->is_lateral = true; }
table_source(A) ::= call_table(A).
table_source(A) ::= path(P) STAR. { A = build_named_table(parser, P); }
table_source(A) ::= LATERAL call_table(T). { A = T; }

%type call_table {struct ast_table *}
call_table(A) ::= call(C) ordinality_opt(O).
    { A = build_call_table(parser, C->span.start, build_prepended(parser, C, NO_EXPRS), O); }
call_table(A) ::= cast(C) ordinality_opt(O).
    { A = build_call_table(parser, C->span.start, build_prepended(parser, C, NO_EXPRS), O); }
call_table(A) ::= ROWS_FROM(T) FROM LP exprs(L) RP ordinality_opt(O).
    { A = build_call_table(parser, T.start, L, O); }

%type ordinality_opt {bool}
ordinality_opt(A) ::= .                   { A = false; }
ordinality_opt(A) ::= WITH_ORDINALITY ID. { A = true; }

%type target {struct ast_table *}
target(A) ::= path(P).                                   { A = build_named_table(parser, P); }
target(A) ::= ONLY path(P).                              { A = build_named_table(parser, P); }
target(A) ::= TABLE(T) LP path(P) LP exprs_opt(L) RP RP. { A = build_module_table(parser, T, P, L); }
target(A) ::= NEW_MODULE(T) path(P) LP exprs_opt(L) RP.  { A = build_module_table(parser, T, P, L); }
