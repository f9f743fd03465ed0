/* SQL text to syntax trees. Each call builds its tree in `arena`, and on failure raises the arena's
 * error and returns NULL. Spans and offsets count bytes from `text`, which needs no NUL. */
#ifndef SQL_PARSE_PARSE_H
#define SQL_PARSE_PARSE_H

#include "core/base/arena.h"
#include "sql/parse/ast.h"

#define PARSE_MAX_STATEMENT_BYTES (64u << 20) /* 54000 */
#define PARSE_MAX_IDENTIFIER_LENGTH 128       /* in characters; 42622 */
#define PARSE_MAX_PARAMETER_NUMBER 65535      /* after $; 42P02 */
#define PARSE_MAX_DEPTH 1000                  /* of a tree; 54001 */

/* `text` is one statement, or none, which gives an AST_EMPTY; semicolons may stand around it. On failure
 * `error_offset`, unless it is NULL, tells where the text went wrong. */
struct ast_statement *parse_only_statement(struct arena *arena, const char *text, size_t length,
                                           size_t *error_offset);

/* After that has failed on a part of `text`: restates the message's line and column for the whole. */
void parse_move_error(struct error *error, const char *text, size_t length, size_t offset);

/* For stored text: all of `text` is one expression, or one query. */
struct ast_expr *parse_expression(struct arena *arena, const char *text, size_t length);
struct ast_query *parse_query(struct arena *arena, const char *text, size_t length);

/* A name that is given as a string, as in nextval('public."Order_seq"'). Raises 42602 if it is none. */
bool parse_object_name(struct arena *arena, const char *text, size_t length, struct ast_name *name);

/* The name as SQL text, in quotes only if it needs them. NULL if the arena fails. */
const char *parse_spell_name(struct arena *arena, const char *name);

#endif
