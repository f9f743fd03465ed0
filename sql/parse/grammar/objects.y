
// Schema objects other than ordinary tables; DROP, RENAME, TRUNCATE and COMMENT ON

// build_statement() takes these two from the parser.
if_not_exists ::= .
if_not_exists ::= IF NOT EXISTS. { parser->if_not_exists = true; }

if_exists ::= .
if_exists ::= IF EXISTS. { parser->if_exists = true; }

%type creation {struct creation}
creation(A) ::= CREATE temporary_opt(T).            { A = (struct creation){false, T}; }
creation(A) ::= CREATE OR REPLACE temporary_opt(T). { A = (struct creation){true, T}; }

%type temporary_opt {bool}
temporary_opt(A) ::= .                       { A = false; }
temporary_opt(A) ::= UNLOGGED.               { A = false; }
temporary_opt(A) ::= TEMPORARY.              { A = true; }
temporary_opt(A) ::= GLOBAL|LOCAL TEMPORARY. { A = true; }

// No table inherits from another, so ONLY changes nothing.
%type table_name {struct ast_name}
table_name(A) ::= name(A).
table_name(A) ::= ONLY name(N). { A = N; }

%type table_names {struct ast_names}
table_names(A) ::= table_name(N).                      { START_LIST(A, N); }
table_names(A) ::= table_names(A) COMMA table_name(N). { APPEND(A, N); }

command(A) ::= CREATE SCHEMA if_not_exists identifier(N).
    { A = build_create_schema(parser, N, NULL); }
command(A) ::= CREATE SCHEMA if_not_exists identifier(N) AUTHORIZATION identifier(U).
    { A = build_create_schema(parser, N, U); }
command(A) ::= CREATE SCHEMA if_not_exists AUTHORIZATION identifier(U).
    { A = build_create_schema(parser, U, U); }

command(A) ::= CREATE SYNONYM if_not_exists name(N) FOR|FOR_LOCK name(T).
    { A = build_statement(parser, AST_CREATE_SYNONYM); A->create_synonym = (struct ast_create_synonym){N, T}; }

command(A) ::= creation(R) recursive_view_opt(S) VIEW if_not_exists name(N) column_names_opt(C)
               storage_settings_opt AS query(Q). {
    A = build_creation(parser, AST_CREATE_VIEW, R);
    A->create_view = (struct ast_create_view){N, R.or_replace, C, Q, S};
}

%type recursive_view_opt {bool}
recursive_view_opt(A) ::= .          { A = false; }
recursive_view_opt(A) ::= RECURSIVE. { A = true; }

command(A) ::= CREATE VIRTUAL TABLE if_not_exists name(N) USING path(M) LP exprs_opt(L) RP.
    { A = build_create_virtual_table(parser, N, M, L); }

// Indexes

command(A) ::= CREATE unique_opt(U) INDEX concurrently_opt(Y) index_name_opt(N) ON table_name(T) index_method_opt
               LP index_columns(C) RP include_opt(I) nulls_clash_opt(D) storage_settings_opt where_opt(W).
    { A = build_statement(parser, AST_CREATE_INDEX); A->create_index = (struct ast_create_index){N, T, U, Y, C, I, D, W}; }

%type concurrently_opt {bool}
concurrently_opt(A) ::= .             { A = false; }
concurrently_opt(A) ::= CONCURRENTLY. { A = true; }

%type index_name_opt {struct ast_name}
index_name_opt(A) ::= .                      { A = NO_NAME; }
index_name_opt(A) ::= if_not_exists name(N). { A = N; }

index_method_opt ::= .
index_method_opt ::= USING ID(M). { build_check_index_method(parser, M); }

%type unique_opt {bool}
unique_opt(A) ::= .       { A = false; }
unique_opt(A) ::= UNIQUE. { A = true; }

%type index_columns {struct ast_index_columns}
index_columns(A) ::= index_column(C).                        { START_LIST(A, C); }
index_columns(A) ::= index_columns(A) COMMA index_column(C). { APPEND(A, C); }

%type index_column {struct ast_index_column}
index_column(A) ::= primary(K) key_class(C).           { A = build_index_column(parser, K, C); }
index_column(A) ::= primary(K) collation key_class(C). { A = build_index_column(parser, K, C); }

// These nest to the right, so that ASC, DESC and NULLS are met as keywords before they could be a class's name.
%type key_class {struct ast_index_column}
key_class(A) ::= key_order(A).
key_class(A) ::= path(C) key_order(O). { A = O; A.is_for_patterns = build_is_pattern_class(parser, C); }

%type key_order {struct ast_index_column}
key_order(A) ::= .            { A = (struct ast_index_column){0}; }
key_order(A) ::= ASC|DESC(D). { A = (struct ast_index_column){.descending = D.code == TK_DESC, .nulls_first = D.code == TK_DESC}; }
key_order(A) ::= NULLS FIRST|LAST(P). { A = (struct ast_index_column){.nulls_first = P.code == TK_FIRST}; }
key_order(A) ::= ASC|DESC(D) NULLS FIRST|LAST(P).
    { A = (struct ast_index_column){.descending = D.code == TK_DESC, .nulls_first = P.code == TK_FIRST}; }

// Sequences

command(A) ::= creation(R) SEQUENCE if_not_exists name(N) sequence_options. {
    A = build_creation(parser, AST_CREATE_SEQUENCE, R);
    A->sequence = (struct ast_sequence){N, parser->definition.column.identity_options};
}

sequence_options ::= .
sequence_options ::= sequence_options sequence_option.

sequence_option ::= counter_option.
sequence_option ::= restart_option.
sequence_option ::= OWNED BY path(P). { define_owner(parser, P); }
sequence_option ::= AS data_type(T).
    { parser_once(parser, ONCE_TYPE); parser->definition.column.identity_options.type = T; }
sequence_option ::= SEQUENCE ID(W) name(N).
    { build_expect(parser, W, "NAME"); parser->definition.column.identity_options.name = N; }

counter_option ::= START integer(N).        { define_option(parser, ONCE_START, N); }
counter_option ::= START WITH integer(N).   { define_option(parser, ONCE_START, N); }
counter_option ::= INCREMENT integer(N).    { define_option(parser, ONCE_INCREMENT, N); }
counter_option ::= INCREMENT BY integer(N). { define_option(parser, ONCE_INCREMENT, N); }
counter_option ::= MINVALUE integer(N).     { define_option(parser, ONCE_MINIMUM, N); }
counter_option ::= MAXVALUE integer(N).     { define_option(parser, ONCE_MAXIMUM, N); }
counter_option ::= CACHE integer(N).        { define_option(parser, ONCE_CACHE, N); }
counter_option ::= CYCLE.                   { define_option(parser, ONCE_CYCLE, 1); }
counter_option ::= NO CYCLE.                { define_option(parser, ONCE_CYCLE, 0); }
counter_option ::= NO MINVALUE.
    { parser_once(parser, ONCE_MINIMUM); parser->definition.column.identity_options.no_minimum = true; }
counter_option ::= NO MAXVALUE.
    { parser_once(parser, ONCE_MAXIMUM); parser->definition.column.identity_options.no_maximum = true; }

restart_option ::= RESTART restart_value. { parser->definition.column.identity_options.restarts = true; }

restart_value ::= .
restart_value ::= integer(N).      { define_option(parser, ONCE_RESTART, N); }
restart_value ::= WITH integer(N). { define_option(parser, ONCE_RESTART, N); }

// Triggers

%type create_trigger {struct ast_statement *}
create_trigger(A) ::= trigger(T) each_row_opt(R) mode_opt when_opt(W) action(C).
    { A = build_trigger_end(parser, T, R, W, C); }

%type trigger {struct ast_statement *}
trigger(A) ::= trigger_head(A).
trigger(A) ::= trigger_references(A).

%type trigger_head {struct ast_statement *}
trigger_head(A) ::= CREATE TRIGGER if_not_exists name(N) before(B) trigger_event(E) ON name(T).
    { A = build_trigger(parser, N, B, E, T); }

%type before {bool}
before(A) ::= AFTER.             { A = false; }
before(A) ::= BEFORE.            { A = true; }
before(A) ::= NO CASCADE BEFORE. { A = true; }

%type trigger_event {struct trigger_clause}
trigger_event(A) ::= INSERT.                  { A = (struct trigger_clause){.event = AST_TRIGGER_INSERT}; }
trigger_event(A) ::= DELETE.                  { A = (struct trigger_clause){.event = AST_TRIGGER_DELETE}; }
trigger_event(A) ::= UPDATE update_of_opt(C). { A = (struct trigger_clause){AST_TRIGGER_UPDATE, C}; }

%type trigger_references {struct ast_statement *}
trigger_references(A) ::= trigger_head(A) REFERENCING transition(T) as_opt identifier(N).
    { build_transition(parser, A, T, N); }
trigger_references(A) ::= trigger_references(A) transition(T) as_opt identifier(N).
    { build_transition(parser, A, T, N); }

%type transition {enum transition}
transition(A) ::= OLD.       { A = TRANSITION_OLD_ROW; }
transition(A) ::= OLD ROW.   { A = TRANSITION_OLD_ROW; }
transition(A) ::= OLD TABLE. { A = TRANSITION_OLD_TABLE; }
transition(A) ::= OLD_TABLE. { A = TRANSITION_OLD_TABLE; }
transition(A) ::= NEW.       { A = TRANSITION_NEW_ROW; }
transition(A) ::= NEW ROW.   { A = TRANSITION_NEW_ROW; }
transition(A) ::= NEW TABLE. { A = TRANSITION_NEW_TABLE; }
transition(A) ::= NEW_TABLE. { A = TRANSITION_NEW_TABLE; }

%type each_row_opt {bool}
each_row_opt(A) ::= .                   { A = false; }
each_row_opt(A) ::= FOR EACH STATEMENT. { A = false; }
each_row_opt(A) ::= FOR EACH ROW.       { A = true; }

mode_opt ::= .
mode_opt ::= MODE DB2SQL.

%type when_opt {struct ast_expr *}
when_opt(A) ::= .                   { A = NULL; }
when_opt(A) ::= WHEN LP expr(E) RP. { A = E; }

// DROP, RENAME and TRUNCATE

command(A) ::= DROP object(K) concurrently_opt if_exists table_names(N) behaviour_opt(B).
    { A = build_drop(parser, K, N, B); }
command(A) ::= DROP SCHEMA if_exists schema_names(N) behaviour_opt(B).
    { A = build_drop(parser, AST_OBJECT_SCHEMA, N, B); }

%type schema_names {struct ast_names}
schema_names(A) ::= identifier(N).                       { START_LIST(A, (struct ast_name){.name = N}); }
schema_names(A) ::= schema_names(A) COMMA identifier(N). { APPEND(A, (struct ast_name){.name = N}); }

%type object {enum ast_object_kind}
object(A) ::= TABLE.         { A = AST_OBJECT_TABLE; }
object(A) ::= VIRTUAL TABLE. { A = AST_OBJECT_TABLE; }
object(A) ::= INDEX.         { A = AST_OBJECT_INDEX; }
object(A) ::= VIEW.          { A = AST_OBJECT_VIEW; }
object(A) ::= SYNONYM.       { A = AST_OBJECT_SYNONYM; }
object(A) ::= SEQUENCE.      { A = AST_OBJECT_SEQUENCE; }
object(A) ::= TRIGGER.       { A = AST_OBJECT_TRIGGER; }

%type behaviour_opt {enum ast_drop_behaviour}
behaviour_opt(A) ::= .         { A = AST_DROP_UNSPECIFIED; }
behaviour_opt(A) ::= RESTRICT. { A = AST_DROP_RESTRICT; }
behaviour_opt(A) ::= CASCADE.  { A = AST_DROP_CASCADE; }

command(A) ::= RENAME TABLE name(N) TO name(M).
    { A = build_rename(parser, AST_OBJECT_TABLE, N, NULL, M); }
command(A) ::= RENAME INDEX name(N) TO identifier(M).
    { A = build_rename(parser, AST_OBJECT_INDEX, N, NULL, (struct ast_name){.name = M}); }
command(A) ::= RENAME COLUMN path(P) TO identifier(M).
    { A = build_rename_column(parser, P, M); }

command(A) ::= truncate table_names(N) restart_identity_opt(R) behaviour_opt(B). {
    A = build_statement(parser, AST_TRUNCATE);
    A->truncate = (struct ast_truncate){N, R, B == AST_DROP_CASCADE};
}

truncate ::= TRUNCATE.
truncate ::= TRUNCATE TABLE.

%type restart_identity_opt {bool}
restart_identity_opt(A) ::= .                  { A = false; }
restart_identity_opt(A) ::= CONTINUE IDENTITY. { A = false; }
restart_identity_opt(A) ::= RESTART IDENTITY.  { A = true; }

// COMMENT ON

command(A) ::= COMMENT ON commented(C) IS comment_text(T).
    { A = build_statement(parser, AST_COMMENT); A->comment = C; A->comment.text = T; }

%type commented {struct ast_comment}
commented(A) ::= object(K) name(N).    { A = (struct ast_comment){.object = K, .name = N}; }
commented(A) ::= SCHEMA identifier(N). { A = (struct ast_comment){.object = AST_OBJECT_SCHEMA, .name.name = N}; }
commented(A) ::= COLUMN path(P).       { A = build_column_comment(parser, P); }
commented(A) ::= CONSTRAINT identifier(C) ON name(N).
    { A = (struct ast_comment){.object = AST_OBJECT_CONSTRAINT, .name = N, .part = C}; }

%type comment_text {const char *}
comment_text(A) ::= NULL.      { A = NULL; }
comment_text(A) ::= STRING(S). { A = build_comment_text(parser, S); }

%type update_of_opt {struct ast_identifiers}
update_of_opt(A) ::= .                  { A = NO_IDENTIFIERS; }
update_of_opt(A) ::= OF identifiers(L). { A = L; }
