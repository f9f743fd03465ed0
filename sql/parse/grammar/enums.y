// CREATE TYPE and ALTER TYPE

object(A) ::= TYPE. { A = AST_OBJECT_TYPE; }

command(A) ::= CREATE TYPE name(N) AS ID(W) LP labels_opt(L) RP.
    { build_expect(parser, W, "ENUM"); A = build_enum(parser, AST_CREATE_TYPE, N); A->enum_type.labels = L; }
command(A) ::= CREATE TYPE name(N) AS LP(T).
    { A = build_enum(parser, AST_CREATE_TYPE, N); parser_fail(parser, T.start, "0A000", "composite types are not supported"); }
command(A) ::= CREATE TYPE name(N) AS ID(T) LP ID.
    { A = build_enum(parser, AST_CREATE_TYPE, N); parser_fail(parser, T.start, "0A000", "range types are not supported"); }

command(A) ::= ALTER TYPE name(N) ADD VALUE if_not_exists label(L).
    { A = build_enum(parser, AST_ADD_LABEL, N); A->enum_type.label = L; }
command(A) ::= ALTER TYPE name(N) ADD VALUE if_not_exists label(L) BEFORE|AFTER(P) label(O). {
    A = build_enum(parser, AST_ADD_LABEL, N);
    A->enum_type.label = L;
    A->enum_type.old_label = O;
    A->enum_type.goes_before = P.code == TK_BEFORE;
}
command(A) ::= ALTER TYPE name(N) RENAME VALUE label(O) TO label(L).
    { A = build_enum(parser, AST_RENAME_LABEL, N); A->enum_type.old_label = O; A->enum_type.label = L; }
command(A) ::= ALTER TYPE name(N) new_name(M). { A = build_rename(parser, AST_OBJECT_TYPE, N, NULL, M); }
command(A) ::= ALTER TYPE name new_owner.      { A = build_statement(parser, AST_EMPTY); }

%type label {const char *}
label(A) ::= STRING(S). { A = build_literal(parser, S)->literal.text; }

%type labels {struct ast_identifiers}
labels(A) ::= label(L).                 { START_LIST(A, L); }
labels(A) ::= labels(A) COMMA label(L). { APPEND(A, L); }

%type labels_opt {struct ast_identifiers}
labels_opt(A) ::= . { A = NO_IDENTIFIERS; }
labels_opt(A) ::= labels(A).
