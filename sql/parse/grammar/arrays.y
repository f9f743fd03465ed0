// Arrays: their types, constructors and subscripts, and ANY and ALL over their elements

// As in PostgreSQL, the declared sizes and dimensions mean nothing.
data_type(A) ::= data_type(T) LBRACKET array_size RBRACKET.       { A = type_array_of(T); }
data_type(A) ::= data_type(T) ARRAY LBRACKET array_size RBRACKET. { A = type_array_of(T); }
data_type(A) ::= data_type(T) ARRAY. [SIGN]                       { A = type_array_of(T); }

array_size ::= .
array_size ::= INTEGER_LITERAL.

primary(A) ::= ARRAY(T) LBRACKET exprs_opt(L) RBRACKET. { A = build_array(parser, T, L); }
primary(A) ::= ARRAY(T) LBRACKET LBRACKET.              { A = build_array(parser, T, NO_EXPRS); parser_refuse_dimensions(parser); }
primary(A) ::= ARRAY(T) subquery(Q).                    { A = build_subquery(parser, AST_EXPR_ARRAY_QUERY, T.start, Q); }
primary(A) ::= subscripted(A).

%type subscripted {struct ast_expr *}
subscripted(A) ::= path(P) subscript(S).          { A = build_subscript(parser, build_column_reference(parser, P), S); }
subscripted(A) ::= PARAMETER|QUESTION(T) subscript(S).
    { A = build_subscript(parser, build_parameter(parser, T), S); }
subscripted(A) ::= LP(T) expr(E) RP subscript(S). { A = build_subscript(parser, E, S); A->span.start = T.start; }
subscripted(A) ::= subquery(Q) subscript(S).
    { A = build_subscript(parser, build_subquery(parser, AST_EXPR_SUBQUERY, Q->span.start, Q), S); }
subscripted(A) ::= subscripted(V) subscript(S).   { A = build_subscript(parser, V, S); }

%type subscript {struct subscript}
subscript(A) ::= LBRACKET expr(I) RBRACKET.                            { A = (struct subscript){I, NULL, false}; }
subscript(A) ::= LBRACKET slice_bound(L) COLON slice_bound(H) RBRACKET. { A = (struct subscript){L, H, true}; }

%type slice_bound {struct ast_expr *}
slice_bound(A) ::= . { A = NULL; }
slice_bound(A) ::= expr(A).

assignment(A) ::= path(P) subscripts(S) EQUAL expr(E).
    { A = (struct ast_assignment){build_column(parser, P), build_set_element(parser, S, E), 0}; }

%type subscripts {struct ast_expr *}
subscripts(A) ::= subscript(S).               { A = build_subscript(parser, build_element(parser), S); }
subscripts(A) ::= subscripts(V) subscript(S). { A = build_subscript(parser, V, S); }

%type elements {struct quantified_array}
elements(A) ::= quantifier(K) LP expr(E) RP. { A = (struct quantified_array){K == AST_EXPR_ALL, E}; }

// A comparison takes a subquery as it is. Any other operator takes the array of its rows.
%type operands {struct quantified_array}
operands(A) ::= elements(A).
operands(A) ::= quantifier(K) subquery(Q).
    { A = (struct quantified_array){K == AST_EXPR_ALL, build_subquery(parser, AST_EXPR_ARRAY_QUERY, Q->span.start, Q)}; }

predicate(A) ::= predicate(L) comparison(O) elements(E).
    { A = build_any_element(parser, E, build_operator(parser, O, L, build_element(parser))); }
predicate(A) ::= predicate(L) not_opt(N) LIKE operands(E).
    { A = build_any_element(parser, E, build_predicate(parser, AST_EXPR_LIKE, N, L, build_element(parser), NULL)); }
predicate(A) ::= predicate(L) not_opt(N) ILIKE operands(E).
    { A = build_any_element(parser, E, build_folded_like(parser,
                            build_predicate(parser, AST_EXPR_LIKE, N, L, build_element(parser), NULL))); }
value(A) ::= value(L) operator(O) operands(E). [OPERATOR]
    { A = build_any_element(parser, E, build_named_operator(parser, O, L, build_element(parser))); }
