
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
cursor(A) ::= query(Q).                              { A = build_cursor(parser, Q, AST_FOR_UNSPECIFIED); }
cursor(A) ::= query(Q) FOR READ|FETCH ONLY.          { A = build_cursor(parser, Q, AST_FOR_READ_ONLY); }
cursor(A) ::= query(Q) FOR UPDATE update_of_opt(C).
    { A = build_cursor(parser, Q, AST_FOR_UPDATE); A->cursor.update_columns = C; }

%type update_of_opt {struct ast_identifiers}
update_of_opt(A) ::= .                  { A = NO_IDENTIFIERS; }
update_of_opt(A) ::= OF identifiers(L). { A = L; }

%type change {struct ast_statement *}
command(A) ::= change(A).
command(A) ::= WITH with(W) change(C). { A = C; A->with = W; }

// INSERT

change(A) ::= insert(A) on_conflict_opt(C) returning_opt(R). { A->insert.on_conflict = C; A->insert.returning = R; }

%type insert {struct ast_statement *}
insert(A) ::= INSERT INTO insert_target(T) query(Q).                         { A = build_insert(parser, T, NO_EXPRS, Q); }
insert(A) ::= INSERT INTO insert_target(T) LP target_columns(C) RP query(Q). { A = build_insert(parser, T, C, Q); }
insert(A) ::= INSERT INTO insert_target(T) DEFAULT VALUES.                   { A = build_insert(parser, T, NO_EXPRS, NULL); }

%type insert_target {struct ast_table *}
insert_target(A) ::= target(A).
insert_target(A) ::= target(T) AS identifier(N). { A = build_aliased(parser, T, N, NO_IDENTIFIERS); }

%type target_columns {struct ast_exprs}
target_columns(A) ::= path(P).                         { START_LIST(A, build_column(parser, P)); }
target_columns(A) ::= target_columns(A) COMMA path(P). { APPEND(A, build_column(parser, P)); }

%type on_conflict_opt {struct ast_on_conflict *}
on_conflict_opt(A) ::= .                                     { A = NULL; }
on_conflict_opt(A) ::= ON CONFLICT conflict(C) DO NOTHING.   { A = C; }
on_conflict_opt(A) ::= ON CONFLICT conflict(C) DO UPDATE SET assignments(L) where_opt(W).
    { A = C; A->assignments = L; A->where = W; }

%type conflict {struct ast_on_conflict *}
conflict(A) ::= .                      { A = PARSER_NEW(parser, on_conflict); }
conflict(A) ::= LP index_columns(K) RP where_opt(W).
    { A = PARSER_NEW(parser, on_conflict); A->keys = K; A->predicate = W; }
conflict(A) ::= ON CONSTRAINT name(N). { A = PARSER_NEW(parser, on_conflict); A->constraint = N; }

%type returning_opt {struct ast_select_items}
returning_opt(A) ::= .                          { A = (struct ast_select_items){0}; }
returning_opt(A) ::= RETURNING select_items(L). { A = L; }

// UPDATE and DELETE

change(A) ::= UPDATE aliased_target(T) SET assignments(L) row_choice(W) returning_opt(R).
    { A = build_statement(parser, AST_UPDATE); A->update = (struct ast_update){T, L, W.where, W.cursor, R}; }
change(A) ::= DELETE FROM aliased_target(T) row_choice(W) returning_opt(R).
    { A = build_statement(parser, AST_DELETE); A->delete_from = (struct ast_delete){T, W.where, W.cursor, R}; }

%type aliased_target {struct ast_table *}
aliased_target(A) ::= target(A).
aliased_target(A) ::= target(T) alias(N). { A = build_aliased(parser, T, N, NO_IDENTIFIERS); }

%type row_choice {struct row_choice}
row_choice(A) ::= where_opt(W).                   { A = (struct row_choice){.where = W}; }
row_choice(A) ::= WHERE CURRENT OF identifier(C). { A = (struct row_choice){.cursor = C}; }

%type assignments {struct ast_assignments}
assignments(A) ::= assignment(S).                      { START_LIST(A, S); }
assignments(A) ::= assignments(A) COMMA assignment(S). { if (!build_joins_assignment(parser, A, S)) APPEND(A, S); }

%type assignment {struct ast_assignment}
assignment(A) ::= path(P) EQUAL expr(E). { A = (struct ast_assignment){build_column(parser, P), E}; }

// MERGE

change(A) ::= merge(A).

%type merge {struct ast_statement *}
merge(A) ::= MERGE INTO aliased_target(T) USING table_factor(S) ON expr(E) merge_clause(C).
    { A = build_merge(parser, T, S, E); build_add_merge_clause(parser, A, C); }
merge(A) ::= merge(A) merge_clause(C).
    { build_add_merge_clause(parser, A, C); }

%type merge_clause {struct ast_merge_clause *}
merge_clause(A) ::= WHEN MATCHED and_opt(C) THEN UPDATE SET assignments(L).
    { A = build_merge_clause(parser, AST_MERGE_UPDATE, C); A->assignments = L; }
merge_clause(A) ::= WHEN MATCHED and_opt(C) THEN DELETE.
    { A = build_merge_clause(parser, AST_MERGE_DELETE, C); }
merge_clause(A) ::= WHEN NOT MATCHED and_opt(C) THEN INSERT VALUES LP exprs(V) RP.
    { A = build_merge_clause(parser, AST_MERGE_INSERT, C); A->values = V; }
merge_clause(A) ::= WHEN NOT MATCHED and_opt(C) THEN INSERT LP target_columns(L) RP VALUES LP exprs(V) RP.
    { A = build_merge_clause(parser, AST_MERGE_INSERT, C); A->columns = L; A->values = V; }

%type and_opt {struct ast_expr *}
and_opt(A) ::= .            { A = NULL; }
and_opt(A) ::= AND expr(E). { A = E; }

// CALL and LOCK TABLE

command(A) ::= procedure_call(A).
command(A) ::= LBRACE procedure_call(C) RBRACE. { A = C; }

%type routine_name {struct ast_name}
routine_name(A) ::= path(P). { A = build_module_name(parser, P); }

%type procedure_call {struct ast_statement *}
procedure_call(A) ::= CALL routine_name(N) LP exprs_opt(L) RP.
    { A = build_statement(parser, AST_CALL); A->call = (struct ast_call){N, L}; }

command(A) ::= LOCK TABLE name(N) IN SHARE|EXCLUSIVE(M) MODE.
    { A = build_statement(parser, AST_LOCK_TABLE); A->lock_table = (struct ast_lock_table){N, M.code == TK_EXCLUSIVE}; }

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
