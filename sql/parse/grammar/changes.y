// INSERT, UPDATE, DELETE and MERGE

%type change {struct ast_statement *}
%type whole_change {struct ast_statement *}
command(A) ::= whole_change(A).
whole_change(A) ::= change(A).
whole_change(A) ::= WITH with(W) change(C). { A = build_change_with(parser, W, C); }

common_table(A) ::= identifier(N) column_names_opt(C) AS materialized_opt LP(T) whole_change(S) RP.
    { A = build_common_change(parser, N, C, build_statement_end(parser, S, T.start)); }

// INSERT

change(A) ::= insert(A) on_conflict_opt(C) returning_opt(R). { A->insert.on_conflict = C; A->insert.returning = R; }

%type insert {struct ast_statement *}
insert(A) ::= INSERT INTO insert_target(T) query(Q).                         { A = build_insert(parser, T, NO_EXPRS, Q); }
insert(A) ::= INSERT INTO insert_target(T) LP target_columns(C) RP query(Q). { A = build_insert(parser, T, C, Q); }
insert(A) ::= INSERT INTO insert_target(T) DEFAULT VALUES.                   { A = build_insert(parser, T, NO_EXPRS, NULL); }
insert(A) ::= INSERT INTO insert_target(T) overriding(O) query(Q).
    { A = build_insert(parser, T, NO_EXPRS, Q); A->insert.overriding = O; }
insert(A) ::= INSERT INTO insert_target(T) LP target_columns(C) RP overriding(O) query(Q).
    { A = build_insert(parser, T, C, Q); A->insert.overriding = O; }

%type overriding {enum ast_overriding}
overriding(A) ::= ID(O) ID|USER(W) VALUE. { A = build_overriding(parser, O, W); }

%type insert_target {struct ast_table *}
insert_target(A) ::= target(A).
insert_target(A) ::= target(T) AS identifier(N). { A = build_aliased(parser, T, N, NO_IDENTIFIERS); }

%type target_columns {struct ast_exprs}
target_columns(A) ::= target_column(C).                         { START_LIST(A, C); }
target_columns(A) ::= target_columns(A) COMMA target_column(C). { APPEND(A, C); }

// An element is held as if the column were assigned to it, until build_change.c has the value.
%type target_column {struct ast_expr *}
target_column(A) ::= path(P).               { A = build_column(parser, P); }
target_column(A) ::= path(P) subscripts(S). { A = build_set_element(parser, S, build_column(parser, P)); }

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

change(A) ::= UPDATE aliased_target(T) SET assignments(L) from_opt(F) row_choice(W) returning_opt(R).
    { A = build_statement(parser, AST_UPDATE); A->update = (struct ast_update){T, L, F, W.where, W.cursor, R}; }
change(A) ::= DELETE FROM aliased_target(T) delete_using_opt(U) row_choice(W) returning_opt(R).
    { A = build_statement(parser, AST_DELETE); A->delete_from = (struct ast_delete){T, U, W.where, W.cursor, R}; }

%type delete_using_opt {struct ast_tables}
delete_using_opt(A) ::= .                { A = (struct ast_tables){0}; }
delete_using_opt(A) ::= USING tables(L). { A = L; }

%type aliased_target {struct ast_table *}
aliased_target(A) ::= target(A).
aliased_target(A) ::= target(T) alias(N). { A = build_aliased(parser, T, N, NO_IDENTIFIERS); }

%type row_choice {struct row_choice}
row_choice(A) ::= where_opt(W).                   { A = (struct row_choice){.where = W}; }
row_choice(A) ::= WHERE CURRENT OF identifier(C). { A = (struct row_choice){.cursor = C}; }

%type assignments {struct ast_assignments}
assignments(A) ::= assignment(S).                      { START_LIST(A, S); }
assignments(A) ::= assignments(A) COMMA assignment(S). { if (!build_joins_assignment(parser, A, S)) APPEND(A, S); }
assignments(A) ::= LP target_columns(C) RP EQUAL row(R).
    { A = build_row_assignment(parser, (struct ast_assignments){0}, C, R); }
assignments(A) ::= assignments(L) COMMA LP target_columns(C) RP EQUAL row(R).
    { A = build_row_assignment(parser, L, C, R); }

%type assignment {struct ast_assignment}
assignment(A) ::= path(P) EQUAL expr(E). { A = (struct ast_assignment){build_column(parser, P), E, 0}; }

// MERGE

change(A) ::= merge(A).

%type merge {struct ast_statement *}
merge(A) ::= MERGE INTO aliased_target(T) USING table(S) ON expr(E) merge_clause(C).
    { A = build_merge(parser, T, S, E); build_add_merge_clause(parser, A, C); }
merge(A) ::= merge(A) merge_clause(C).
    { build_add_merge_clause(parser, A, C); }

%type merge_clause {struct ast_merge_clause *}
merge_clause(A) ::= WHEN MATCHED and_opt(C) THEN UPDATE SET assignments(L).
    { A = build_merge_clause(parser, AST_MERGE_UPDATE, C); A->assignments = L; }
merge_clause(A) ::= WHEN MATCHED and_opt(C) THEN DELETE.
    { A = build_merge_clause(parser, AST_MERGE_DELETE, C); }
merge_clause(A) ::= WHEN MATCHED and_opt(C) THEN DO NOTHING.
    { A = build_merge_clause(parser, AST_MERGE_DELETE, C); A->does_nothing = true; }
merge_clause(A) ::= WHEN NOT MATCHED and_opt(C) THEN DO NOTHING.
    { A = build_merge_clause(parser, AST_MERGE_INSERT, C); A->does_nothing = true; }
merge_clause(A) ::= WHEN NOT MATCHED and_opt(C) THEN INSERT DEFAULT VALUES.
    { A = build_merge_clause(parser, AST_MERGE_INSERT, C); }
merge_clause(A) ::= WHEN NOT MATCHED and_opt(C) THEN INSERT merge_columns_opt(L) overriding_opt(O) VALUES LP exprs(V) RP.
    { A = build_merge_clause(parser, AST_MERGE_INSERT, C); A->overriding = O;
      A->values = build_inserted_row(parser, L, V, &A->columns); }

%type merge_columns_opt {struct ast_exprs}
merge_columns_opt(A) ::= .                        { A = NO_EXPRS; }
merge_columns_opt(A) ::= LP target_columns(L) RP. { A = L; }

%type overriding_opt {enum ast_overriding}
overriding_opt(A) ::= . { A = AST_OVERRIDING_NOTHING; }
overriding_opt(A) ::= overriding(A).

%type and_opt {struct ast_expr *}
and_opt(A) ::= .            { A = NULL; }
and_opt(A) ::= AND expr(E). { A = E; }
