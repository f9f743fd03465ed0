/* SQL text to syntax trees. Each call builds its tree in `arena`, and on failure raises the arena's
 * error and returns NULL. Spans and offsets count bytes from `text`, which needs no NUL. */
#ifndef SQL_PARSE_PARSE_H
#define SQL_PARSE_PARSE_H

#include "core/base/arena.h"
#include "sql/parse/ast.h"

#define PARSE_MAX_STATEMENT_BYTES (64u << 20) /* 54000 */
#define PARSE_MAX_IDENTIFIER_LENGTH 128       /* in characters; 42622 */
#define PARSE_MAX_DEPTH 1000                  /* of a tree; 54001 */

struct parse_position {
    size_t next;  /* on success: just after the statement's semicolon, or `length` */
    size_t error; /* on failure: where the text went wrong */
};

/* Parses the first statement of `text`, skipping semicolons before it. There is none left when the
 * result is an AST_EMPTY. `position` may be NULL. */
struct ast_statement *parse_statement(struct arena *arena, const char *text, size_t length,
                                      struct parse_position *position);

/* The same, but a second statement is a syntax error. */
struct ast_statement *parse_only_statement(struct arena *arena, const char *text, size_t length,
                                           struct parse_position *position);

/* For stored text: all of `text` is one expression, or one query. */
struct ast_expr *parse_expression(struct arena *arena, const char *text, size_t length);
struct ast_query *parse_query(struct arena *arena, const char *text, size_t length);

/* For names that come through the C API: `name` or `schema.name`, quoted or not. */
bool parse_name(struct arena *arena, const char *text, size_t length, struct ast_name *name);

#endif
