
// Statements

%type statement {struct ast_statement *}
statement(A) ::= action(A).
statement(A) ::= here(S) create_trigger(C). { A = build_statement_end(parser, C, S); }
statement(A) ::= here(S) EXPLAIN action(C).
    { A = build_statement(parser, AST_EXPLAIN); A->explained = C; build_statement_end(parser, A, S); }
statement(A) ::= here(S) EXPLAIN ANALYZE action(C).
    { A = build_statement(parser, AST_EXPLAIN_ANALYZE); A->explained = C; build_statement_end(parser, A, S); }

// What a trigger can do, and EXPLAIN describe.
%type action {struct ast_statement *}
action(A) ::= here(S) command(C). { A = build_statement_end(parser, C, S); }

%type command {struct ast_statement *}
command(A) ::= cursor(A).
command(A) ::= cursor(A) WITH ID(L). { A->cursor.isolation = build_isolation(parser, L, L); }

%type cursor {struct ast_statement *}
cursor(A) ::= query(Q).                     { A = build_cursor(parser, Q); }
cursor(A) ::= query(Q) FOR READ|FETCH ONLY.
{
    A = build_cursor(parser, Q);
    if (Q->locks.count > 0)
        parser_fail(parser, Q->span.end, "42X01", "syntax error: a query that locks rows is not read only");
}

// CALL and LOCK TABLE

command(A) ::= procedure_call(A).
command(A) ::= LBRACE procedure_call(C) RBRACE. { A = C; }

%type routine_name {struct ast_name}
routine_name(A) ::= path(P). { A = build_module_name(parser, P); }

%type procedure_call {struct ast_statement *}
procedure_call(A) ::= CALL routine_name(N) LP exprs_opt(L) RP.
    { A = build_statement(parser, AST_CALL); A->call = (struct ast_call){N, L}; }

command(A) ::= LOCK table_opt locked_tables(L) lock_mode(M) locking(W). { A = build_lock_table(parser, L, M, W); }

table_opt ::= .
table_opt ::= TABLE.

%type locked_tables {struct ast_names}
locked_tables(A) ::= table_name(N).                        { START_LIST(A, N); }
locked_tables(A) ::= locked_tables(A) COMMA table_name(N). { APPEND(A, N); }

%type lock_mode {enum ast_lock_mode}
lock_mode(A) ::= .                                { A = AST_LOCK_EXCLUSIVE; }
lock_mode(A) ::= IN ID(W) SHARE MODE.             { A = AST_LOCK_NOTHING; build_expect_word(parser, W, "ACCESS"); }
lock_mode(A) ::= IN ROW SHARE MODE.               { A = AST_LOCK_NOTHING; }
lock_mode(A) ::= IN ROW EXCLUSIVE MODE.           { A = AST_LOCK_AS_WRITER; }
lock_mode(A) ::= IN SHARE UPDATE EXCLUSIVE MODE.  { A = AST_LOCK_DEFINITION; }
lock_mode(A) ::= IN SHARE MODE.                   { A = AST_LOCK_SHARED; }
lock_mode(A) ::= IN SHARE ROW EXCLUSIVE MODE.     { A = AST_LOCK_EXCLUSIVE; }
lock_mode(A) ::= IN EXCLUSIVE MODE.               { A = AST_LOCK_EXCLUSIVE; }
lock_mode(A) ::= IN ID(W) EXCLUSIVE MODE.         { A = AST_LOCK_EXCLUSIVE; build_expect_word(parser, W, "ACCESS"); }

// Transactions

command(A) ::= begin.          { A = build_statement(parser, AST_BEGIN); }
command(A) ::= begin modes(M). { A = build_transaction(parser, AST_BEGIN, M); }

command(A) ::= COMMIT|END work_opt chain_opt(C).     { A = build_statement(parser, AST_COMMIT); A->transaction.chains = C; }
command(A) ::= ROLLBACK work_opt chain_opt(C).       { A = build_statement(parser, AST_ROLLBACK); A->transaction.chains = C; }
command(A) ::= ABORT work_opt chain_opt(C).          { A = build_statement(parser, AST_ROLLBACK); A->transaction.chains = C; }

%type chain_opt {bool}
chain_opt(A) ::= .             { A = false; }
chain_opt(A) ::= AND ID(C).    { A = true; build_expect_word(parser, C, "CHAIN"); }
chain_opt(A) ::= AND NO ID(C). { A = false; build_expect_word(parser, C, "CHAIN"); }

begin ::= BEGIN work_opt.
begin ::= START TRANSACTION.

work_opt ::= .
work_opt ::= WORK|TRANSACTION.

command(A) ::= savepoint(A).
command(A) ::= RELEASE identifier(N).                        { A = build_savepoint(parser, AST_RELEASE_SAVEPOINT, N); }
command(A) ::= RELEASE SAVEPOINT identifier(N).              { A = build_savepoint(parser, AST_RELEASE_SAVEPOINT, N); }
command(A) ::= RELEASE TO SAVEPOINT identifier(N).           { A = build_savepoint(parser, AST_RELEASE_SAVEPOINT, N); }
command(A) ::= ROLLBACK work_opt TO identifier(N).           { A = build_savepoint(parser, AST_ROLLBACK_TO_SAVEPOINT, N); }
command(A) ::= ROLLBACK work_opt TO SAVEPOINT identifier(N). { A = build_savepoint(parser, AST_ROLLBACK_TO_SAVEPOINT, N); }
command(A) ::= ROLLBACK work_opt TO SAVEPOINT.               { A = build_savepoint(parser, AST_ROLLBACK_TO_SAVEPOINT, NULL); }

%type savepoint {struct ast_statement *}
savepoint(A) ::= SAVEPOINT identifier(N).                 { A = build_savepoint(parser, AST_SAVEPOINT, N); }
savepoint(A) ::= savepoint(A) UNIQUE.                     { parser_once(parser, ONCE_UNIQUE); A->savepoint.unique = true; }
savepoint(A) ::= savepoint(A) ON ROLLBACK RETAIN CURSORS. { parser_once(parser, ONCE_RETAIN_CURSORS); }
savepoint(A) ::= savepoint(A) ON ROLLBACK RETAIN LOCKS.   { parser_once(parser, ONCE_RETAIN_LOCKS); }

// SET

command(A) ::= set_schema identifier(N). { A = build_set_schema(parser, N, NULL); }
command(A) ::= set_schema STRING(S).     { A = build_set_schema(parser, build_string_name(parser, S), NULL); }
command(A) ::= set_schema PARAMETER(P).  { A = build_set_schema(parser, NULL, build_parameter(parser, P)); }
command(A) ::= set_schema USER.          { A = build_set_schema(parser, NULL, NULL); }

set_schema ::= SET SCHEMA equal_opt.
set_schema ::= SET CURRENT SCHEMA|SQLID equal_opt.

command(A) ::= set_isolation isolation(L). { A = build_statement(parser, AST_SET_ISOLATION); A->isolation = L; }

set_isolation ::= SET ISOLATION equal_opt.
set_isolation ::= SET CURRENT ISOLATION equal_opt.

%type isolation {enum ast_isolation}
isolation(A) ::= ID(F).       { A = build_isolation(parser, F, F); }
isolation(A) ::= ID(F) ID(L). { A = build_isolation(parser, F, L); }

command(A) ::= SET INVALIDATION equal_opt ORDERED|IMMEDIATE(M).
    { A = build_statement(parser, AST_SET_INVALIDATION); A->immediate_invalidation = M.code == TK_IMMEDIATE; }

command(A) ::= SET STATEMENT_MEMORY equal_opt STRING(S).
    { A = build_statement(parser, AST_SET_STATEMENT_MEMORY); A->memory_size = build_string_name(parser, S); }
command(A) ::= SET STATEMENT_MEMORY equal_opt DEFAULT. { A = build_statement(parser, AST_SET_STATEMENT_MEMORY); }

command(A) ::= SET CONSTRAINTS constraint_choice(C) DEFERRED|IMMEDIATE(M).
    { A = C; A->set_constraints.deferred = M.code == TK_DEFERRED; }

%type constraint_choice {struct ast_statement *}
constraint_choice(A) ::= ALL. { A = build_statement(parser, AST_SET_CONSTRAINTS); }
constraint_choice(A) ::= constraint_names(A).

%type constraint_names {struct ast_statement *}
constraint_names(A) ::= name(N).
    { A = build_statement(parser, AST_SET_CONSTRAINTS); build_add_constraint_name(parser, A, N); }
constraint_names(A) ::= constraint_names(A) COMMA name(N).
    { build_add_constraint_name(parser, A, N); }

equal_opt ::= .
equal_opt ::= EQUAL|TO.
