
// Expressions, from the loosest binding to the tightest

%type expr {struct ast_expr *}
expr(A) ::= predicate(A).
expr(A) ::= expr(L) OR expr(R).  { A = build_chain(parser, AST_EXPR_OR, L, R); }
expr(A) ::= expr(L) AND expr(R). { A = build_chain(parser, AST_EXPR_AND, L, R); }
expr(A) ::= NOT(T) expr(E).      { A = build_prefix(parser, AST_EXPR_NOT, T, E); }
expr(A) ::= predicate(L) comparison(O) NOT(T) expr(R).
    { A = build_operator(parser, O, L, build_prefix(parser, AST_EXPR_NOT, T, R)); }
expr(A) ::= predicate(L) IS not_opt(N) DISTINCT FROM NOT(T) expr(R). [NOT]
    { A = build_predicate(parser, AST_EXPR_IS_DISTINCT, N, L, build_prefix(parser, AST_EXPR_NOT, T, R), NULL); }

%type exprs {struct ast_exprs}
exprs(A) ::= expr(E).                { START_LIST(A, E); }
exprs(A) ::= exprs(A) COMMA expr(E). { APPEND(A, E); }

%type exprs_opt {struct ast_exprs}
exprs_opt(A) ::= . { A = NO_EXPRS; }
exprs_opt(A) ::= exprs(A).

%type not_opt {bool}
not_opt(A) ::= .    { A = false; }
not_opt(A) ::= NOT. { A = true; }

%type comparison {enum ast_operator}
comparison(A) ::= EQUAL.         { A = AST_OP_EQUAL; }
comparison(A) ::= NOT_EQUAL.     { A = AST_OP_NOT_EQUAL; }
comparison(A) ::= LESS.          { A = AST_OP_LESS; }
comparison(A) ::= LESS_EQUAL.    { A = AST_OP_LESS_EQUAL; }
comparison(A) ::= GREATER.       { A = AST_OP_GREATER; }
comparison(A) ::= GREATER_EQUAL. { A = AST_OP_GREATER_EQUAL; }

%type quantifier {enum ast_expr_kind}
quantifier(A) ::= ANY. { A = AST_EXPR_ANY; }
quantifier(A) ::= ALL. { A = AST_EXPR_ALL; }

%type truth {enum ast_expr_kind}
truth(A) ::= NULL|UNKNOWN. { A = AST_EXPR_IS_NULL; }
truth(A) ::= TRUE.         { A = AST_EXPR_IS_TRUE; }
truth(A) ::= FALSE.        { A = AST_EXPR_IS_FALSE; }

%type escape_opt {struct ast_expr *}
escape_opt(A) ::= .                                      { A = NULL; }
escape_opt(A) ::= ESCAPE value(E).                       { A = E; }
escape_opt(A) ::= LBRACE_ESCAPE ESCAPE value(E) RBRACE.  { A = E; }

%type predicate {struct ast_expr *}
predicate(A) ::= value(A).
predicate(A) ::= predicate(L) comparison(O) value(R).
    { A = build_operator(parser, O, L, R); }
predicate(A) ::= predicate(L) comparison(O) quantifier(K) subquery(Q).
    { A = build_quantified(parser, K, O, L, Q); }
predicate(A) ::= predicate(V) IS not_opt(N) truth(K).
    { A = build_predicate(parser, K, N, V, NULL, NULL); }
predicate(A) ::= predicate(L) IS not_opt(N) DISTINCT FROM value(R).
    { A = build_predicate(parser, AST_EXPR_IS_DISTINCT, N, L, R, NULL); }
predicate(A) ::= predicate(V) not_opt(N) BETWEEN value(L) AND value(H).
    { A = build_test(parser, build_predicate(parser, AST_EXPR_BETWEEN, N, V, L, H)); }
predicate(A) ::= predicate(V) not_opt(N) BETWEEN SYMMETRIC value(L) AND value(H).
    { A = build_test(parser, build_predicate(parser, AST_EXPR_BETWEEN_SYMMETRIC, N, V, L, H)); }
predicate(A) ::= predicate(V) not_opt(N) LIKE value(P) escape_opt(E).
    { A = build_test(parser, build_predicate(parser, AST_EXPR_LIKE, N, V, P, E)); }
predicate(A) ::= predicate(V) not_opt(N) ILIKE value(P) escape_opt(E).
    { A = build_folded_like(parser, build_test(parser, build_predicate(parser, AST_EXPR_LIKE, N, V, P, E))); }
predicate(A) ::= predicate(A) not_opt SIMILAR(T) TO.
    { parser_fail(parser, T.start, "0A000", "SIMILAR TO is not supported; use ~ or LIKE"); }
predicate(A) ::= predicate(V) ISNULL|NOTNULL(T).
    { A = build_predicate(parser, AST_EXPR_IS_NULL, T.code == TK_NOTNULL, V, NULL, NULL); }
predicate(A) ::= predicate(V) not_opt(N) IN LP exprs(L) RP.
    { A = build_test(parser, build_in_list(parser, N, V, L)); }
predicate(A) ::= predicate(V) not_opt(N) IN subquery(Q).
    { A = build_quantified(parser, AST_EXPR_IN_QUERY, AST_OP_EQUAL, V, Q); A->negated = N; A = build_test(parser, A); }

%type value {struct ast_expr *}
value(A) ::= primary(A).
value(A) ::= value(L) PLUS value(R).        { A = build_operator(parser, AST_OP_ADD, L, R); }
value(A) ::= value(L) MINUS value(R).       { A = build_operator(parser, AST_OP_SUBTRACT, L, R); }
value(A) ::= value(L) STAR value(R).        { A = build_operator(parser, AST_OP_MULTIPLY, L, R); }
value(A) ::= value(L) SLASH value(R).       { A = build_operator(parser, AST_OP_DIVIDE, L, R); }
value(A) ::= value(L) PERCENT value(R).     { A = build_operator(parser, AST_OP_MODULO, L, R); }
value(A) ::= value(L) CONCATENATE value(R). { A = build_operator(parser, AST_OP_CONCATENATE, L, R); }
value(A) ::= value(L) CARET(O) value(R).    { A = build_named_operator(parser, O, L, R); }
value(A) ::= value(V) COLLATE path(C).      { A = build_collated(parser, V, C); }
value(A) ::= MINUS(T) value(V). [SIGN]      { A = build_signed(parser, AST_EXPR_NEGATE, T, V); }
value(A) ::= PLUS(T) value(V). [SIGN]       { A = build_signed(parser, AST_EXPR_PLUS, T, V); }

value(A) ::= value(L) operator(O) value(R). [OPERATOR] { A = build_named_operator(parser, O, L, R); }
value(A) ::= OPERATOR(O) value(R).                     { A = build_named_operator(parser, O, NULL, R); }

%token_class symbol OPERATOR|CARET|PLUS|MINUS|STAR|SLASH|PERCENT|EQUAL|NOT_EQUAL|LESS|LESS_EQUAL|GREATER|GREATER_EQUAL.

operator(A) ::= OPERATOR|QUESTION(A).
operator(A) ::= OPERATOR_WORD LP symbol(O) RP.        { A = O; }
operator(A) ::= OPERATOR_WORD LP ID DOT symbol(O) RP. { A = O; }
operator(A) ::= OPERATOR_WORD LP ID DOT ROW_STAR(O) RP. { A = O; A.code = TK_STAR; }

%token_class literal INTEGER_LITERAL|DECIMAL_LITERAL|APPROXIMATE_LITERAL|STRING|BINARY_STRING|TRUE|FALSE.

%type primary {struct ast_expr *}
primary(A) ::= literal(T).              { A = build_literal(parser, T); }
primary(A) ::= NULL(T).                 { A = build_leaf(parser, AST_EXPR_NULL, T.start); }
primary(A) ::= DEFAULT(T).              { A = build_leaf(parser, AST_EXPR_DEFAULT, T.start); }
primary(A) ::= PARAMETER|QUESTION(T).   { A = build_parameter(parser, T); }
primary(A) ::= path(P).                 { A = build_column_reference(parser, P); }
primary(A) ::= LP(T) expr(E) RP.        { A = E; A->span = parser_span(parser, T.start); }
primary(A) ::= subquery(Q). [SIGN]      { A = build_subquery(parser, AST_EXPR_SUBQUERY, Q->span.start, Q); }
primary(A) ::= EXISTS(T) subquery(Q).   { A = build_subquery(parser, AST_EXPR_EXISTS, T.start, Q); }
primary(A) ::= call(A).

primary(A) ::= path(P) DOT ROW_STAR.          { A = build_whole_row(parser, build_name(parser, P), P.span.start); }
primary(A) ::= LP(T) expr(E) RP DOT ID(W).    { A = build_field(parser, T, E, build_identifier(parser, W)); }
primary(A) ::= LP(T) expr(E) RP DOT ROW_STAR. { A = build_field(parser, T, E, NULL); }

primary(A) ::= path(P) STRING(S).
    { A = build_typed_literal(parser, P, S); }
primary(A) ::= plain_call(C) STRING(S).
    { A = build_sized_literal(parser, C, S); }
primary(A) ::= TWO_WORD_TYPE(T) PRECISION|VARYING(W) STRING(S).
    { A = build_literal_of_type(parser, T.start, type_of(W.code == TK_PRECISION ? TYPE_DOUBLE : TYPE_VARYING), S); }
primary(A) ::= LBRACE(T) path(P) STRING(S) RBRACE.
    { A = build_typed_literal(parser, P, S); A->span = parser_span(parser, T.start); }
primary(A) ::= LBRACE(T) FN call(C) RBRACE.
    { A = build_escaped_call(parser, T, C); }
primary(A) ::= cast(A).
primary(A) ::= primary(V) TYPECAST data_type(Y).
    { A = build_cast(parser, V, Y); }
primary(A) ::= NEXT_VALUE(T) VALUE FOR|FOR_LOCK name(N).
    { A = build_leaf(parser, AST_EXPR_NEXT_VALUE, T.start); A->sequence = N; }
primary(A) ::= CASE(T) whens(W) else_opt(E) END.
    { A = build_case(parser, T, NULL, W, E); }
primary(A) ::= CASE(T) expr(V) whens(W) else_opt(E) END.
    { A = build_case(parser, T, V, W, E); }

%type cast {struct ast_expr *}
cast(A) ::= CAST(T) LP expr(E) AS data_type(Y) RP.
    { A = build_prefix(parser, AST_EXPR_CAST, T, E); A->type = Y; A->type_name = build_type_name(parser, Y); }

%type whens {struct ast_exprs}
whens(A) ::= WHEN when(W) THEN expr(T).          { START_LIST(A, W); APPEND(A, T); }
whens(A) ::= whens(A) WHEN when(W) THEN expr(T). { APPEND(A, W); APPEND(A, T); }

%type when {struct ast_expr *}
when(A) ::= expr(A).
when(A) ::= when_tests(A).

// CASE x WHEN 1, 2, > 10 THEN ...: any of several tests, each a predicate without its left side.
%type when_tests {struct ast_expr *}
when_tests(A) ::= when_test(A).
when_tests(A) ::= when(L) COMMA expr(R).
    { A = build_case_tests(parser, L, R); }
when_tests(A) ::= when(L) COMMA when_test(R).
    { A = build_case_tests(parser, L, R); }

%type when_test {struct ast_expr *}
when_test(A) ::= comparison(O) value(R).
    { A = build_operator(parser, O, build_case_value(parser), R); }
when_test(A) ::= comparison(O) quantifier(K) subquery(Q).
    { A = build_quantified(parser, K, O, build_case_value(parser), Q); }
when_test(A) ::= IS not_opt(N) truth(K).
    { A = build_predicate(parser, K, N, build_case_value(parser), NULL, NULL); }
when_test(A) ::= not_opt(N) BETWEEN value(L) AND value(H).
    { A = build_predicate(parser, AST_EXPR_BETWEEN, N, build_case_value(parser), L, H); }
when_test(A) ::= not_opt(N) LIKE value(P) escape_opt(E).
    { A = build_predicate(parser, AST_EXPR_LIKE, N, build_case_value(parser), P, E); }
when_test(A) ::= not_opt(N) IN LP exprs(L) RP.
    { A = build_in_list(parser, N, build_case_value(parser), L); }
when_test(A) ::= not_opt(N) IN subquery(Q).
    { A = build_quantified(parser, AST_EXPR_IN_QUERY, AST_OP_EQUAL, build_case_value(parser), Q); A->negated = N; }

%type else_opt {struct ast_expr *}
else_opt(A) ::= .             { A = build_leaf(parser, AST_EXPR_NULL, parser->consumed_end); }
else_opt(A) ::= ELSE expr(E). { A = E; }

// Function calls, and the special syntax that becomes one

%type call {struct ast_expr *}
call(A) ::= plain_call(A).

%type plain_call {struct ast_expr *}
plain_call(A) ::= path(P) LP exprs_opt(L) RP.      { A = build_call(parser, P, L); }
plain_call(A) ::= path(P) LP ALL exprs(L) RP.      { A = build_call(parser, P, L); }
plain_call(A) ::= path(P) LP DISTINCT exprs(L) RP. { A = build_call(parser, P, L); A->function.distinct = true; }
plain_call(A) ::= path(P) LP STAR RP.              { A = build_call(parser, P, NO_EXPRS); A->function.star = true; }

call(A) ::= special_register(R) parentheses_opt.
    { A = build_builtin(parser, R.function, R.start, NULL, NULL, NULL); }
call(A) ::= EXTRACT(T) LP identifier(F) FROM expr(E) RP.
    { A = build_extract(parser, T, F, E); }
call(A) ::= SUBSTRING(T) LP expr(S) COMMA|FROM expr(F) RP.
    { A = build_builtin(parser, "SUBSTRING", T.start, S, F, NULL); }
call(A) ::= SUBSTRING(T) LP expr(S) COMMA|FROM expr(F) COMMA|FOR|FOR_LOCK expr(N) RP.
    { A = build_builtin(parser, "SUBSTRING", T.start, S, F, N); }
call(A) ::= SUBSTRING(T) LP expr(S) FOR|FOR_LOCK expr(N) RP.
    { A = build_builtin(parser, "SUBSTRING", T.start, S, build_one(parser), N); }
call(A) ::= SUBSTRING(T) LP expr(S) FOR|FOR_LOCK expr(N) FROM expr(F) RP.
    { A = build_builtin(parser, "SUBSTRING", T.start, S, F, N); }
call(A) ::= POSITION(T) LP value(P) IN value(S) RP.
    { A = build_builtin(parser, "POSITION", T.start, S, P, NULL); }
call(A) ::= OVERLAY(T) LP expr(S) COMMA|PLACING expr(P) COMMA|FROM expr(F) RP.
    { A = build_builtin(parser, "OVERLAY", T.start, S, P, F); }
call(A) ::= OVERLAY(T) LP expr(S) COMMA|PLACING expr(P) COMMA|FROM expr(F) COMMA|FOR|FOR_LOCK expr(N) RP.
    { A = build_builtin(parser, "OVERLAY", T.start, S, P, F); build_add_operand(parser, A, N); }
call(A) ::= TRIM(T) LP expr(S) COMMA expr(C) RP.
    { A = build_builtin(parser, "TRIM", T.start, S, C, NULL); }
call(A) ::= TRIM(T) LP trim_side(F) FROM expr(S) COMMA expr(C) RP.
    { A = build_builtin(parser, F, T.start, S, C, NULL); }
call(A) ::= TRIM(T) LP trim_side(F) expr(S) COMMA expr(C) RP.
    { A = build_builtin(parser, F, T.start, S, C, NULL); }
call(A) ::= TRIM(T) LP trim_side(F) expr(S) RP.
    { A = build_builtin(parser, F, T.start, S, NULL, NULL); }
call(A) ::= TRIM(T) LP expr(S) RP.
    { A = build_builtin(parser, "TRIM", T.start, S, NULL, NULL); }
call(A) ::= TRIM(T) LP FROM expr(S) RP.
    { A = build_builtin(parser, "TRIM", T.start, S, NULL, NULL); }
call(A) ::= TRIM(T) LP expr(C) FROM expr(S) RP.
    { A = build_builtin(parser, "TRIM", T.start, S, C, NULL); }
call(A) ::= TRIM(T) LP trim_side(F) FROM expr(S) RP.
    { A = build_builtin(parser, F, T.start, S, NULL, NULL); }
call(A) ::= TRIM(T) LP trim_side(F) expr(C) FROM expr(S) RP.
    { A = build_builtin(parser, F, T.start, S, C, NULL); }

%type trim_side {const char *}
trim_side(A) ::= LEADING.  { A = "LTRIM"; }
trim_side(A) ::= TRAILING. { A = "RTRIM"; }
trim_side(A) ::= BOTH.     { A = "TRIM"; }

%type special_register {struct special_register}
special_register(A) ::= CURRENT_DATE(T).         { A = (struct special_register){"CURRENT_DATE", T.start}; }
special_register(A) ::= CURRENT(T) DATE.         { A = (struct special_register){"CURRENT_DATE", T.start}; }
special_register(A) ::= CURRENT_TIME(T).         { A = (struct special_register){"CURRENT_TIME", T.start}; }
special_register(A) ::= CURRENT(T) TIME.         { A = (struct special_register){"CURRENT_TIME", T.start}; }
special_register(A) ::= CURRENT_TIMESTAMP(T).    { A = (struct special_register){"CURRENT_TIMESTAMP", T.start}; }
special_register(A) ::= CURRENT(T) TIMESTAMP.    { A = (struct special_register){"CURRENT_TIMESTAMP", T.start}; }
special_register(A) ::= CURRENT_ROLE(T).         { A = (struct special_register){"CURRENT_ROLE", T.start}; }
special_register(A) ::= CURRENT(T) ROLE.         { A = (struct special_register){"CURRENT_ROLE", T.start}; }
special_register(A) ::= CURRENT(T) SCHEMA|SQLID. { A = (struct special_register){"CURRENT_SCHEMA", T.start}; }
special_register(A) ::= CURRENT(T) ISOLATION.    { A = (struct special_register){"CURRENT_ISOLATION", T.start}; }
special_register(A) ::= USER(T).                 { A = (struct special_register){"CURRENT_USER", T.start}; }

parentheses_opt ::= .
parentheses_opt ::= LP RP.
