// The SQL grammar, for lemon. The build appends the rules in grammar/*.y to these declarations.
//
// Actions only pass their parts to the builders in build.h. A builder that fails marks the parser as
// failed and returns something harmless, so that no action has to check.

%name grammar
%token_prefix TK_
%token_type {struct lexeme}
%extra_context {struct parser *parser}
%stack_size 2500
%start_symbol input

%include {
#define NDEBUG 1 /* the library never aborts */
#define grammar_ENGINEALWAYSONSTACK 1 /* the caller provides the memory */

#include "core/value/type.h"
#include "sql/parse/build.h"

#define NO_NAME ((struct ast_name){0})
#define NO_EXPRS ((struct ast_exprs){0})
#define NO_IDENTIFIERS ((struct ast_identifiers){0})
#define APPEND(list, ...) PARSER_APPEND(parser, list, __VA_ARGS__)
#define START_LIST(list, ...) ((list).items = NULL, (list).count = 0); APPEND(list, __VA_ARGS__)
}

%code {
size_t grammar_size(void)
{
    return sizeof(yyParser);
}
}

%syntax_error { parser_fail_syntax(parser); }
%stack_overflow { parser_fail_depth(parser); }

// A keyword listed here is an identifier wherever it cannot be a keyword. That does not work for a word
// that can follow an optional alias or start an expression: those are reserved, or told apart by the
// next token in lookahead.c.
%fallback ID
    AT INTERVAL_TYPE WITHOUT ZONE
    ACTION ADD AFTER ALTER ALWAYS ANALYZE ANY ASC AUTHORIZATION BEFORE BEGIN BIGINT BINARY BIT BLOB BOOLEAN
    BOTH BY CALL CASCADE CAST CHAR CLOB COLUMN COMMIT CONFLICT CONSTRAINTS CURRENT CURSORS CYCLE DATA DATE
    DB2SQL DECIMAL DECLARE DEFERRABLE DEFERRED DELETE DESC DO DOUBLE DROP EACH END ENFORCED ESCAPE EXCLUSIVE
    EXPLAIN EXTRACT FIRST FLOAT FN GENERATED GLOBAL IDENTITY IF IMMEDIATE INCREMENT INDEX INITIALLY INSERT
    INTEGER INVALIDATION ISOLATION KEY LARGE LAST LEADING LEVEL LISTEN LOCK LOCKS LOCKSIZE LOGGED LONG MATCHED
    MAXVALUE MERGE MINVALUE MODE NEW NEW_MODULE NEW_TABLE NEXT NEXT_VALUE NO NOTHING NOTIFY NULLS OBJECT OF OJ OLD
    OLD_TABLE ONLY ORDERED OVER PARTITION PRECISION PRESERVE READ REAL RECURSIVE REFERENCES REFERENCING
    RELEASE RENAME REPLACE RESTART RESTRICT RETAIN ROLE ROLLBACK ROLLUP ROW ROWS SAVEPOINT SCHEMA SEQUENCE
    SHARE SMALLINT SQLID START STATEMENT STATEMENT_MEMORY SUBSTRING SYNONYM TEMPORARY TEXT THEN TIME
    TIMESTAMP TRAILING TRANSACTION TRIGGER TRIM TRUNCATE TYPE UNKNOWN UNLISTEN UPDATE VALUE VARCHAR VARYING VIEW
    VIRTUAL WHEN WORK
    OPERATOR_WORD OVERLAY LATERAL POSITION.

%token LBRACKET RBRACKET COLON NAMED_ARGUMENT.

%left UNION EXCEPT.
%left INTERSECT.
%left OR.
%left AND.
%right NOT.
%left OPERATOR OPERATOR_WORD QUESTION. // any other of PostgreSQL's, || among them
%left PLUS MINUS.
%left STAR SLASH PERCENT CONCATENATE. // as in Derby, || binds like *
%left CARET.
%left AT.
%left COLLATE.
%right SIGN.
// In `((SELECT ...))` the outer parentheses belong to the query, not to an expression or a table.
%left RP.
%left LBRACKET. // `int ARRAY[3]` is one type

input ::= START_STATEMENT.                { parser->result.statement = build_statement(parser, AST_EMPTY); }
input ::= START_STATEMENT statement(S).   { parser->result.statement = S; }
input ::= START_EXPRESSION expr(E).       { parser->result.expr = E; }
input ::= START_QUERY query(Q).           { parser->result.query = Q; }

// Where the next token starts.
%type here {uint32_t}
here(A) ::= . { A = parser->token.start; }

// Names

%token_class word ID|LIMIT|OFFSET|RETURNING.

%type identifier {const char *}
identifier(A) ::= word(W). { A = build_identifier(parser, W); }

%type identifiers {struct ast_identifiers}
identifiers(A) ::= identifier(I).                      { START_LIST(A, I); }
identifiers(A) ::= identifiers(A) COMMA identifier(I). { APPEND(A, I); }

%type column_names_opt {struct ast_identifiers}
column_names_opt(A) ::= .                     { A = NO_IDENTIFIERS; }
column_names_opt(A) ::= LP identifiers(L) RP. { A = L; }

%type path {struct path}
path(A) ::= word(W).             { A = build_path(parser, (struct path){.span.start = W.start}, W); }
path(A) ::= path(P) DOT word(W). { A = build_path(parser, P, W); }

%type name {struct ast_name}
name(A) ::= path(P). { A = build_name(parser, P); }

%type integer {int64_t}
integer(A) ::= INTEGER_LITERAL(N).       { A = build_integer(parser, N, false); }
integer(A) ::= PLUS INTEGER_LITERAL(N).  { A = build_integer(parser, N, false); }
integer(A) ::= MINUS INTEGER_LITERAL(N). { A = build_integer(parser, N, true); }

as_opt ::= .
as_opt ::= AS.
