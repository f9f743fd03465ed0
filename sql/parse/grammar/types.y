
// Types

%type data_type {struct type}
data_type(A) ::= BOOLEAN.          { A = type_of(TYPE_BOOLEAN); }
data_type(A) ::= SMALLINT.         { A = type_of(TYPE_SMALLINT); }
data_type(A) ::= INTEGER.          { A = type_of(TYPE_INTEGER); }
data_type(A) ::= BIGINT.           { A = type_of(TYPE_BIGINT); }
data_type(A) ::= REAL.             { A = type_of(TYPE_REAL); }
data_type(A) ::= FLOAT.            { A = type_of(TYPE_DOUBLE); }
data_type(A) ::= DOUBLE.           { A = type_of(TYPE_DOUBLE); }
data_type(A) ::= DOUBLE PRECISION. { A = type_of(TYPE_DOUBLE); }
data_type(A) ::= DATE.             { A = type_of(TYPE_DATE); }
data_type(A) ::= TEXT.             { A = type_of(parser->dialect->types.text); }

data_type(A) ::= FLOAT LP size(P) RP.                 { A = build_float_type(parser, P); }
data_type(A) ::= DECIMAL length(P).                   { A = build_type(parser, parser->dialect->types.decimal, P, 0); }
data_type(A) ::= DECIMAL LP size(P) COMMA size(S) RP. { A = build_type(parser, parser->dialect->types.decimal, P, S); }
data_type(A) ::= DECIMAL LP size COMMA MINUS(T) size RP.
    { A = type_of(TYPE_NUMERIC); parser_fail(parser, T.start, parser->dialect->has_postgres_tokens ? "0A000" : "42X01", "a scale cannot be negative"); }

data_type(A) ::= CHAR length(N).                 { A = build_char_type(parser, N); }
data_type(A) ::= CHAR length(N) FOR_BIT BIT DATA.    { A = build_type(parser, TYPE_BINARY, N, 0); }
data_type(A) ::= varchar length(N).              { A = build_type(parser, parser->dialect->types.varchar, N, 0); }
data_type(A) ::= varchar length(N) FOR_BIT BIT DATA. { A = build_type(parser, TYPE_VARBINARY, N, 0); }
data_type(A) ::= LONG VARCHAR.                   { A = type_of(TYPE_LONG_VARCHAR); }
data_type(A) ::= LONG VARCHAR FOR_BIT BIT DATA.      { A = type_of(TYPE_LONG_VARBINARY); }
data_type(A) ::= clob lob_length(N).             { A = build_type(parser, TYPE_CLOB, N, 0); }
data_type(A) ::= blob lob_length(N).             { A = build_type(parser, TYPE_BLOB, N, 0); }

// The types of one word are listed in type_names.c.
data_type(A) ::= type_path(W) length(N).                   { A = build_named_type(parser, W, N, 0); }
data_type(A) ::= type_path(W) LP size(P) COMMA size(S) RP. { A = build_named_type(parser, W, P, S); }

%type type_path {struct path}
type_path(A) ::= ID(W).                  { A = build_path(parser, (struct path){.span.start = W.start}, W); }
type_path(A) ::= type_path(P) DOT ID(W). { A = build_path(parser, P, W); }

varchar ::= VARCHAR.
varchar ::= CHAR VARYING.
clob ::= CLOB.
clob ::= CHAR LARGE OBJECT.
blob ::= BLOB.
blob ::= BINARY LARGE OBJECT.

%type size {int64_t}
size(A) ::= INTEGER_LITERAL(N). { A = build_size(parser, N); }

%type length {int64_t}
length(A) ::= .              { A = SIZE_NOT_GIVEN; }
length(A) ::= LP size(N) RP. { A = N; }

%type lob_length {int64_t}
lob_length(A) ::= length(A).
lob_length(A) ::= LP size(N) ID(U) RP. { A = build_size_in_unit(parser, N, U); }
