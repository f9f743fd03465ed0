
// Schema objects other than ordinary tables; DROP, RENAME and TRUNCATE

// build_statement() takes these two from the parser.
if_not_exists ::= .
if_not_exists ::= IF NOT EXISTS. { parser->if_not_exists = true; }

if_exists ::= .
if_exists ::= IF EXISTS. { parser->if_exists = true; }

command(A) ::= CREATE SCHEMA if_not_exists identifier(N).
    { A = build_create_schema(parser, N, NULL); }
command(A) ::= CREATE SCHEMA if_not_exists identifier(N) AUTHORIZATION identifier(U).
    { A = build_create_schema(parser, N, U); }
command(A) ::= CREATE SCHEMA if_not_exists AUTHORIZATION identifier(U).
    { A = build_create_schema(parser, U, U); }

command(A) ::= CREATE SYNONYM if_not_exists name(N) FOR name(T).
    { A = build_statement(parser, AST_CREATE_SYNONYM); A->create_synonym = (struct ast_create_synonym){N, T}; }

command(A) ::= CREATE or_replace_opt(R) VIEW if_not_exists name(N) column_names_opt(C) AS query(Q).
    {
        A = build_statement(parser, AST_CREATE_VIEW);
        A->create_view = (struct ast_create_view){N, R, C, Q};
    }

%type or_replace_opt {bool}
or_replace_opt(A) ::= .           { A = false; }
or_replace_opt(A) ::= OR REPLACE. { A = true; }

command(A) ::= CREATE VIRTUAL TABLE if_not_exists name(N) USING path(M) LP exprs_opt(L) RP.
    { A = build_create_virtual_table(parser, N, M, L); }

// Indexes

command(A) ::= CREATE unique_opt(U) INDEX if_not_exists name(N) ON name(T) LP index_columns(C) RP.
    { A = build_statement(parser, AST_CREATE_INDEX); A->create_index = (struct ast_create_index){N, T, U, C}; }

%type unique_opt {bool}
unique_opt(A) ::= .       { A = false; }
unique_opt(A) ::= UNIQUE. { A = true; }

%type index_columns {struct ast_index_columns}
index_columns(A) ::= index_column(C).                        { START_LIST(A, C); }
index_columns(A) ::= index_columns(A) COMMA index_column(C). { APPEND(A, C); }

%type index_column {struct ast_index_column}
index_column(A) ::= identifier(N) descending_opt(D). { A = (struct ast_index_column){N, D}; }

// Sequences

command(A) ::= CREATE SEQUENCE if_not_exists name(N) sequence_options. {
    A = build_statement(parser, AST_CREATE_SEQUENCE);
    A->create_sequence = (struct ast_create_sequence){N, parser->definition.column.identity_options};
}

sequence_options ::= .
sequence_options ::= sequence_options sequence_option.
sequence_options ::= sequence_options AS data_type(T).
    { parser_once(parser, ONCE_TYPE); parser->definition.column.identity_options.type = T; }

sequence_option ::= START WITH integer(N). { define_option(parser, ONCE_START, N); }
sequence_option ::= MINVALUE integer(N).   { define_option(parser, ONCE_MINIMUM, N); }
sequence_option ::= MAXVALUE integer(N).   { define_option(parser, ONCE_MAXIMUM, N); }
sequence_option ::= NO MINVALUE.           { parser_once(parser, ONCE_MINIMUM); }
sequence_option ::= NO MAXVALUE.           { parser_once(parser, ONCE_MAXIMUM); }
sequence_option ::= increment_option.
sequence_option ::= cycle_option.

increment_option ::= INCREMENT BY integer(N). { define_option(parser, ONCE_INCREMENT, N); }

cycle_option ::= CYCLE.    { parser_once(parser, ONCE_CYCLE); parser->definition.column.identity_options.cycle = true; }
cycle_option ::= NO CYCLE. { parser_once(parser, ONCE_CYCLE); }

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

command(A) ::= DROP object(K) if_exists name(N) behaviour_opt(B).
    { A = build_drop(parser, K, N, B); }
command(A) ::= DROP SCHEMA if_exists identifier(N) behaviour_opt(B).
    { A = build_drop(parser, AST_OBJECT_SCHEMA, (struct ast_name){.name = N}, B); }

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

command(A) ::= TRUNCATE TABLE name(N). { A = build_statement(parser, AST_TRUNCATE); A->truncate = N; }
command(A) ::= TRUNCATE name(N).       { A = build_statement(parser, AST_TRUNCATE); A->truncate = N; }
