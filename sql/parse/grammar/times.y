
// PostgreSQL's syntax for dates, times and intervals. lookahead.c makes a keyword of each of these words only
// where the whole phrase follows.

%type zone_clause {bool}
zone_clause(A) ::= WITH_TIME TIME ZONE. { A = true; }
zone_clause(A) ::= WITHOUT TIME ZONE.   { A = false; }

%type zone_clause_opt {bool}
zone_clause_opt(A) ::= . { A = false; }
zone_clause_opt(A) ::= zone_clause(A).

%type interval_fields {struct type}
interval_fields(A) ::= ID(F) length(N).          { A = build_interval_type(parser, F, F, N); }
interval_fields(A) ::= ID(F) TO ID(L) length(N). { A = build_interval_type(parser, F, L, N); }

data_type(A) ::= TIME|TIMESTAMP(W) length(N) zone_clause_opt(Z). { A = build_time_type(parser, W, N, Z); }
data_type(A) ::= INTERVAL_TYPE interval_fields(F).               { A = F; }

primary(A) ::= INTERVAL_LITERAL(T) STRING(S) interval_fields(F).
    { A = build_literal_of_type(parser, T.start, F, S); }
primary(A) ::= TIME_LITERAL(W) length(N) zone_clause_opt(Z) STRING(S).
    { A = build_literal_of_type(parser, W.start, build_time_type(parser, W, N, Z), S); }

value(A) ::= value(V) AT TIME ZONE value(Z). [AT]
    { A = build_builtin(parser, "TIMEZONE", V->span.start, Z, V, NULL); }

call(A) ::= EXTRACT(T) LP STRING(F) FROM expr(E) RP.
    { A = build_builtin(parser, "EXTRACT", T.start, build_literal(parser, F), E, NULL); }
call(A) ::= special_register(R) LP INTEGER_LITERAL(N) RP.
    { A = build_builtin(parser, R.function, R.start, build_literal(parser, N), NULL, NULL); }

special_register(A) ::= LOCALTIME(T).      { A = (struct special_register){"LOCALTIME", T.start}; }
special_register(A) ::= LOCALTIMESTAMP(T). { A = (struct special_register){"LOCALTIMESTAMP", T.start}; }

plain_call(A) ::= named_call(A) RP. { A = build_finish_named_call(parser, A); }

%type named_call {struct ast_expr *}
named_call(A) ::= path(P) LP identifier(N) NAMED_ARGUMENT expr(E).
    { A = build_named_argument(parser, build_call(parser, P, NO_EXPRS), N, E); }
named_call(A) ::= path(P) LP exprs(L) COMMA identifier(N) NAMED_ARGUMENT expr(E).
    { A = build_named_argument(parser, build_call(parser, P, L), N, E); }
named_call(A) ::= named_call(C) COMMA identifier(N) NAMED_ARGUMENT expr(E).
    { A = build_named_argument(parser, C, N, E); }
