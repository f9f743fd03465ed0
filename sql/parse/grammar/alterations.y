
// ALTER TABLE, and the forms that it shares with ALTER VIEW, INDEX, SEQUENCE and SCHEMA

%type altered {struct altered}
altered(A) ::= ALTER TABLE if_exists table_name(N). { A = (struct altered){AST_OBJECT_TABLE, N}; }
altered(A) ::= ALTER VIEW if_exists name(N).        { A = (struct altered){AST_OBJECT_VIEW, N}; }
altered(A) ::= ALTER INDEX if_exists name(N).       { A = (struct altered){AST_OBJECT_INDEX, N}; }

%type new_name {struct ast_name}
new_name(A) ::= RENAME TO name(N).        { A = N; }
new_name(A) ::= SET SCHEMA identifier(S). { A = (struct ast_name){.schema = S}; }

command(A) ::= altered(T) alterations(L).
    { A = build_statement(parser, AST_ALTER_TABLE); A->alter_table = (struct ast_alter_table){T.name, L}; }
command(A) ::= altered(T) new_name(M).
    { A = build_rename(parser, T.object, T.name, NULL, M); }
command(A) ::= altered(T) RENAME column_opt identifier(C) TO identifier(M).
    { A = build_rename(parser, AST_OBJECT_COLUMN, T.name, C, (struct ast_name){.name = M}); }
command(A) ::= altered(T) RENAME CONSTRAINT identifier(C) TO identifier(M).
    { A = build_rename(parser, AST_OBJECT_CONSTRAINT, T.name, C, (struct ast_name){.name = M}); }

command(A) ::= ALTER SEQUENCE if_exists name(N) new_name(M).
    { A = build_rename(parser, AST_OBJECT_SEQUENCE, N, NULL, M); }
command(A) ::= ALTER SEQUENCE if_exists name(N) sequence_changes. {
    A = build_statement(parser, AST_ALTER_SEQUENCE);
    A->sequence = (struct ast_sequence){N, parser->definition.column.identity_options};
}

sequence_changes ::= new_owner.
sequence_changes ::= sequence_option sequence_options.

command(A) ::= ALTER SCHEMA identifier(N) RENAME TO identifier(M).
    { A = build_rename(parser, AST_OBJECT_SCHEMA, (struct ast_name){.name = N}, NULL, (struct ast_name){.name = M}); }
command(A) ::= ALTER SCHEMA identifier new_owner. { A = build_statement(parser, AST_EMPTY); }

// There are no roles, but every dump names one.
new_owner ::= OWNER TO word.
new_owner ::= OWNER TO USER|CURRENT_ROLE.

%type alterations {struct ast_alterations}
alterations(A) ::= alteration(C).                      { START_LIST(A, C); }
alterations(A) ::= alterations(A) COMMA alteration(C). { APPEND(A, C); }

%type alteration {struct ast_alteration}
alteration(A) ::= ADD column_opt if_not_exists column_definition.
    { A = build_alteration(parser, AST_ALTER_ADD_COLUMN); }
alteration(A) ::= ADD table_constraint.
    { A = build_alteration(parser, AST_ALTER_ADD_CONSTRAINT); }
alteration(A) ::= DROP column_opt if_part_exists(I) altered_column behaviour_opt(B).
    { A = build_drop_part(parser, AST_ALTER_DROP_COLUMN, I, NO_NAME, B); }
alteration(A) ::= DROP PRIMARY KEY behaviour_opt(B).
    { A = build_drop_part(parser, AST_ALTER_DROP_PRIMARY_KEY, false, NO_NAME, B); }
alteration(A) ::= DROP CONSTRAINT if_part_exists(I) name(N) behaviour_opt(B).
    { A = build_drop_part(parser, AST_ALTER_DROP_CONSTRAINT, I, N, B); }
alteration(A) ::= DROP constraint_kind(K) if_part_exists(I) name(N) behaviour_opt(B). {
    A = build_drop_part(parser, AST_ALTER_DROP_CONSTRAINT, I, N, B);
    A.has_constraint_kind = true;
    A.constraint_kind = K;
}
alteration(A) ::= VALIDATE CONSTRAINT name(N).
    { A = build_alteration(parser, AST_ALTER_VALIDATE_CONSTRAINT); A.constraint_name = N; }
alteration(A) ::= ALTER CONSTRAINT name(N) new_deferral.
    { A = build_alteration(parser, AST_ALTER_SET_DEFERRAL); A.constraint_name = N; }
alteration(A) ::= ALTER column_opt altered_column column_change(C).
    { A = build_alteration(parser, C); }
alteration(A) ::= ALTER column_opt altered_column set_type data_type(T) collation_opt using_opt(U). {
    A = build_alteration(parser, AST_ALTER_SET_TYPE);
    A.column.type = T;
    A.column.type_name = build_type_name(parser, T);
    A.conversion = U;
}
alteration(A) ::= ALTER column_opt altered_column DROP computation(C) if_part_exists(I).
    { A = build_alteration(parser, C); A.is_conditional = I; }
alteration(A) ::= idle_change.
    { A = build_alteration(parser, AST_ALTER_NOTHING); }

idle_change ::= LOCKSIZE ROW|TABLE.
idle_change ::= new_owner.
idle_change ::= SET LOGGED|UNLOGGED.
idle_change ::= SET storage_settings.

new_deferral ::= . { define_constraint(parser, build_constraint(parser, AST_CONSTRAINT_FOREIGN_KEY)); }
new_deferral ::= new_deferral characteristic.

column_opt ::= .
column_opt ::= COLUMN.

altered_column ::= identifier(N). { define_column(parser, N, (struct type){0}); }

%type if_part_exists {bool}
if_part_exists(A) ::= .          { A = false; }
if_part_exists(A) ::= IF EXISTS. { A = true; }

%type constraint_kind {enum ast_constraint_kind}
constraint_kind(A) ::= FOREIGN KEY. { A = AST_CONSTRAINT_FOREIGN_KEY; }
constraint_kind(A) ::= UNIQUE.      { A = AST_CONSTRAINT_UNIQUE; }
constraint_kind(A) ::= CHECK.       { A = AST_CONSTRAINT_CHECK; }

%type computation {enum ast_alter_action}
computation(A) ::= IDENTITY. { A = AST_ALTER_DROP_IDENTITY; }
computation(A) ::= ID(W).    { A = AST_ALTER_DROP_EXPRESSION; build_expect(parser, W, "EXPRESSION"); }

%type column_change {enum ast_alter_action}
column_change(A) ::= NULL.                  { A = AST_ALTER_SET_NULLABILITY; }
column_change(A) ::= DROP NOT NULL.         { A = AST_ALTER_SET_NULLABILITY; }
column_change(A) ::= NOT NULL.              { A = AST_ALTER_SET_NULLABILITY; define_nullability(parser, true); }
column_change(A) ::= SET NOT NULL.          { A = AST_ALTER_SET_NULLABILITY; define_nullability(parser, true); }
column_change(A) ::= with_default value(V). { A = AST_ALTER_SET_DEFAULT; define_default(parser, V); }
column_change(A) ::= SET DEFAULT expr(V).   { A = AST_ALTER_SET_DEFAULT; define_default(parser, V); }
column_change(A) ::= DROP DEFAULT.          { A = AST_ALTER_SET_DEFAULT; }
column_change(A) ::= identity_changes.      { A = AST_ALTER_SET_IDENTITY; }
column_change(A) ::= ADD identity(I) identity_options. { A = AST_ALTER_ADD_IDENTITY; define_identity(parser, I); }
column_change(A) ::= SET ID(W) integer.     { A = AST_ALTER_NOTHING; build_expect(parser, W, "STATISTICS"); }
column_change(A) ::= SET ID(W) ID.          { A = AST_ALTER_NOTHING; build_expect(parser, W, "STORAGE COMPRESSION"); }

identity_changes ::= identity_change.
identity_changes ::= identity_changes identity_change.

identity_change ::= SET counter_option.
identity_change ::= restart_option.
identity_change ::= SET GENERATED ALWAYS.     { define_identity(parser, AST_IDENTITY_ALWAYS); }
identity_change ::= SET GENERATED BY DEFAULT. { define_identity(parser, AST_IDENTITY_BY_DEFAULT); }

set_type ::= TYPE.
set_type ::= SET DATA TYPE.

%type using_opt {struct ast_expr *}
using_opt(A) ::= .              { A = NULL; }
using_opt(A) ::= USING expr(E). { A = E; }
