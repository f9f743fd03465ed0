
// CREATE TABLE and DECLARE GLOBAL TEMPORARY TABLE. Their parts gather in
// parser->definition, from which the statement is built.

%fallback ID
    CACHE COMMENT CONTINUE EXCLUDING INCLUDE INCLUDING LOCAL MATCH OWNED OWNER SERIAL STORED UNLOGGED VALID
    VALIDATE.

command(A) ::= creation(R) TABLE if_not_exists name(N) LP table_elements RP table_options.
    { A = build_create_table(parser, build_creation(parser, AST_CREATE_TABLE, R), N); }
command(A) ::= creation TABLE if_not_exists name LP(T) RP. {
    A = build_statement(parser, AST_EMPTY);
    parser_fail(parser, T.start, "0A000", "tables without columns are not supported");
}
command(A) ::= creation(R) TABLE if_not_exists name(N) column_names_opt(C) table_options AS query(Q)
               no_data_opt(D). {
    A = build_create_table(parser, build_creation(parser, AST_CREATE_TABLE, R), N);
    A->create_table.query = Q;
    A->create_table.query_columns = C;
    A->create_table.with_no_data = D;
}

table_options ::= .
table_options ::= table_options WITH storage_settings.
table_options ::= table_options on_commit.
table_options ::= table_options ON COMMIT DROP. { define_on_commit(parser, AST_ON_COMMIT_DROP); }

on_commit ::= ON COMMIT DELETE ROWS.   { define_on_commit(parser, AST_ON_COMMIT_DELETE_ROWS); }
on_commit ::= ON COMMIT PRESERVE ROWS. { define_on_commit(parser, AST_ON_COMMIT_PRESERVE_ROWS); }

// Such as fillfactor. They tune what Paddock does not have, and are passed over.
storage_settings ::= LP storage_setting_list RP.
storage_setting_list ::= storage_setting.
storage_setting_list ::= storage_setting_list COMMA storage_setting.
storage_setting ::= path.
storage_setting ::= path EQUAL value.
storage_setting ::= path EQUAL ON.

%type no_data_opt {bool}
no_data_opt(A) ::= .             { A = false; }
no_data_opt(A) ::= WITH DATA.    { A = false; }
no_data_opt(A) ::= WITH NO DATA. { A = true; }

command(A) ::= temp_table(A).

%type temp_table {struct ast_statement *}
temp_table(A) ::= DECLARE GLOBAL TEMPORARY TABLE if_not_exists name(N) LP table_elements RP.
    { A = build_create_table(parser, build_statement(parser, AST_DECLARE_TEMP_TABLE), N); }
temp_table(A) ::= temp_table(A) NOT LOGGED.
    { parser_once(parser, ONCE_NOT_LOGGED); }
temp_table(A) ::= temp_table(A) ON ROLLBACK DELETE ROWS.
    { parser_once(parser, ONCE_ON_ROLLBACK); }
temp_table(A) ::= temp_table(A) on_commit.
    { A->create_table.on_commit = parser->definition.on_commit; }

table_elements ::= table_element.
table_elements ::= table_elements COMMA table_element.

table_element ::= column_definition.
table_element ::= table_constraint.
table_element ::= like_table.

like_table ::= LIKE name(N). { define_like(parser, N); }
like_table ::= like_table INCLUDING|EXCLUDING(W) ID|ALL(P).
    { define_like_part(parser, W.code == TK_INCLUDING, P); }

// Columns

column_definition ::= column_start column_options. { define_column_end(parser); }

column_start ::= column_name(N) data_type(T).  { define_column(parser, N, T); }
column_start ::= column_name(N) generation(E). { define_column(parser, N, (struct type){0}); define_generation(parser, E); }

%type column_name {const char *}
column_name(A) ::= word(W). { A = build_identifier(parser, W); build_check_not_reserved(parser, A, W.start); }

column_start ::= column_name(N) SERIAL(T). { define_serial(parser, N, T); }

column_options ::= .
column_options ::= column_options column_option.
column_options ::= column_options CONSTRAINT name(N) column_constraint(C). { C->name = N; define_constraint(parser, C); }
column_options ::= column_options CONSTRAINT name NOT NULL.                { define_nullability(parser, true); }
column_options ::= column_options CONSTRAINT name NULL.                    { define_nullability(parser, false); }
column_options ::= column_options CONSTRAINT name DEFAULT value(V). [OR]   { define_default(parser, V); }

column_option ::= with_default value(L) comparison(O) value(R). [OR]
    { define_default(parser, build_operator(parser, O, L, R)); }
column_option ::= NULL.                         { define_nullability(parser, false); }
column_option ::= NOT NULL.                     { define_nullability(parser, true); }
column_option ::= with_default value(V). [OR]   { define_default(parser, V); }
column_option ::= generation(E).                { define_generation(parser, E); }
column_option ::= identity(I) identity_options. { define_identity(parser, I); }
column_option ::= column_constraint(C).         { define_constraint(parser, C); }
column_option ::= characteristic.
column_option ::= collation.

collation ::= COLLATE path(C). { build_collated(parser, build_one(parser), C); }

collation_opt ::= .
collation_opt ::= collation.

with_default ::= DEFAULT.
with_default ::= WITH DEFAULT.

%type generation {struct ast_expr *}
generation(A) ::= GENERATED ALWAYS AS LP expr(E) RP.        { A = E; }
generation(A) ::= GENERATED ALWAYS AS LP expr(E) RP STORED. { A = E; }

%type identity {enum ast_identity}
identity(A) ::= GENERATED ALWAYS AS IDENTITY.     { A = AST_IDENTITY_ALWAYS; }
identity(A) ::= GENERATED BY DEFAULT AS IDENTITY. { A = AST_IDENTITY_BY_DEFAULT; }

identity_options ::= .
identity_options ::= LP identity_option_list RP.

identity_option_list ::= sequence_option.
identity_option_list ::= identity_option_list sequence_option.
identity_option_list ::= identity_option_list COMMA sequence_option.

// Constraints

%type column_constraint {struct ast_constraint *}
column_constraint(A) ::= constraint_without_columns(A). { A->on_column = true; }

%type constraint_without_columns {struct ast_constraint *}
constraint_without_columns(A) ::= key(A).
constraint_without_columns(A) ::= check(A).
constraint_without_columns(A) ::= references(A).

table_constraint ::= constraint_body(C).                    { define_constraint(parser, C); }
table_constraint ::= CONSTRAINT name(N) constraint_body(C). { C->name = N; define_constraint(parser, C); }
table_constraint ::= table_constraint characteristic.

%type constraint_body {struct ast_constraint *}
constraint_body(A) ::= check(A).
constraint_body(A) ::= key(A) LP identifiers(C) RP include_opt(I) storage_settings_opt.
    { A->columns = C; A->included = I; }
constraint_body(A) ::= key(A) USING INDEX identifier(I).               { A->index = I; }
constraint_body(A) ::= FOREIGN KEY LP identifiers(C) RP references(R). { A = R; A->columns = C; }

%type key {struct ast_constraint *}
key(A) ::= PRIMARY KEY. { A = build_constraint(parser, AST_CONSTRAINT_PRIMARY_KEY); }
key(A) ::= UNIQUE nulls_clash_opt(N).
    { A = build_constraint(parser, AST_CONSTRAINT_UNIQUE); A->nulls_clash = N.value; }

%type nulls_clash_opt {struct ast_optional_integer}
nulls_clash_opt(A) ::= .                          { A = (struct ast_optional_integer){0}; }
nulls_clash_opt(A) ::= NULLS not_opt(N) DISTINCT. { A = (struct ast_optional_integer){true, N}; }

%type include_opt {struct ast_identifiers}
include_opt(A) ::= .                             { A = NO_IDENTIFIERS; }
include_opt(A) ::= INCLUDE LP identifiers(C) RP. { A = C; }

storage_settings_opt ::= .
storage_settings_opt ::= WITH storage_settings.

%type check {struct ast_constraint *}
check(A) ::= CHECK LP expr(E) RP. { A = build_constraint(parser, AST_CONSTRAINT_CHECK); A->check = E; }

%type references {struct ast_constraint *}
references(A) ::= REFERENCES name(N) column_names_opt(C).
    { A = build_foreign_key(parser, N, C); }
references(A) ::= references(A) ON DELETE referential_action(R).
    { parser_once(parser, ONCE_ON_DELETE); A->on_delete = R; }
references(A) ::= references(A) ON DELETE SET NULL|DEFAULT(R) LP identifiers(C) RP. {
    parser_once(parser, ONCE_ON_DELETE);
    A->on_delete = R.code == TK_NULL ? AST_ACTION_SET_NULL : AST_ACTION_SET_DEFAULT;
    A->reset_columns = C;
}
references(A) ::= references(A) MATCH FULL. { A->matches_fully = true; }
references(A) ::= references(A) MATCH ID(W).
{
    if (lexeme_is(parser, W, "PARTIAL"))
        parser_fail(parser, W.start, "0A000", "MATCH PARTIAL is not supported");
    build_expect(parser, W, "SIMPLE");
}
references(A) ::= references(A) ON UPDATE referential_action(R).
    { parser_once(parser, ONCE_ON_UPDATE); A->on_update = R; }

%type referential_action {enum ast_referential_action}
referential_action(A) ::= NO ACTION.   { A = AST_ACTION_NO_ACTION; }
referential_action(A) ::= RESTRICT.    { A = AST_ACTION_RESTRICT; }
referential_action(A) ::= CASCADE.     { A = AST_ACTION_CASCADE; }
referential_action(A) ::= SET NULL|DEFAULT(R).
    { A = R.code == TK_NULL ? AST_ACTION_SET_NULL : AST_ACTION_SET_DEFAULT; }

// Of the constraint just before it. In a column it is an option of its own, because one token of
// lookahead cannot tell NOT DEFERRABLE from NOT NULL.
characteristic ::= DEFERRABLE.                      { define_deferrable(parser, true); }
characteristic ::= NOT DEFERRABLE.                  { define_deferrable(parser, false); }
characteristic ::= INITIALLY DEFERRED|IMMEDIATE(M). { define_initially(parser, M.code == TK_DEFERRED); }
characteristic ::= NOT VALID.                       { define_not_valid(parser); }
characteristic ::= NO ID(W).                        { build_expect(parser, W, "INHERIT"); }
characteristic ::= ENFORCED.
