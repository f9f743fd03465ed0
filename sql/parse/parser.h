/* The state of one parse, shared by the driver, the grammar's actions and the builders.
 *
 * lemon cannot be stopped between the reductions that one token causes. So a failure only sets
 * `failed`; builders go on returning valid nodes, if need be the spare ones here, and the driver
 * throws the tree away before the next token. */
#ifndef SQL_PARSE_PARSER_H
#define SQL_PARSE_PARSER_H

#include "sql/parse/parse.h"
#include "sql/parse/token.h"

/* A token on the grammar's stack. */
struct lexeme {
    int code;
    uint32_t start;
    uint32_t end;
};

/* Clauses that may come in any order, but once. */
enum once {
    ONCE_UNIQUE,
    ONCE_RETAIN_CURSORS,
    ONCE_RETAIN_LOCKS,
    ONCE_NOT_LOGGED,
    ONCE_ON_COMMIT,
    ONCE_ON_ROLLBACK,
    /* From here on, once for each constraint. */
    ONCE_ON_DELETE,
    ONCE_ON_UPDATE,
    ONCE_NOT_VALID,
    ONCE_DEFERRABLE,
    ONCE_INITIALLY,
    /* From here on, once for each column or sequence. */
    ONCE_VALUE_SOURCE,
    ONCE_NULL,
    ONCE_NOT_NULL,
    ONCE_TYPE,
    ONCE_START,
    ONCE_INCREMENT,
    ONCE_MINIMUM,
    ONCE_MAXIMUM,
    ONCE_CACHE,
    ONCE_RESTART,
    ONCE_OWNER,
    ONCE_CYCLE,
    ONCE_COUNT,
};

struct parser {
    struct arena *arena;
    const struct dialect *dialect;
    const char *text;
    size_t length;
    const char *kept_text; /* a copy for the tree, once it needs one */

    struct lexeme token;   /* the lookahead */
    uint32_t consumed_end; /* of the token before it, and so of the rule being reduced */

    bool failed;
    size_t error_offset;

    struct ast_type_names type_names; /* the `length` of a TYPE_ENUM is its place here */

    size_t parameter_count;
    struct {
        struct type *items;
        size_t count;
    } parameter_types; /* that PREPARE gives */
    bool has_numbered_parameter;
    bool has_unnumbered_parameter;
    bool if_exists;
    bool if_not_exists;
    bool seen[ONCE_COUNT];

    bool in_trigger;
    struct ast_exprs column_references;
    struct ast_tables table_references;

    /* The table being defined or altered. */
    struct {
        struct ast_column column; /* the current one; a sequence borrows its identity options */
        struct ast_columns columns;
        struct ast_constraints constraints;
        struct ast_likes likes;
        enum ast_on_commit on_commit;
        bool constraint_is_open; /* the last constraint can still take DEFERRABLE and the like */
    } definition;

    union {
        struct ast_statement *statement;
        struct ast_expr *expr;
        struct ast_query *query;
    } result;

    struct {
        struct ast_common_table common_table;
        struct ast_constraint constraint;
        struct ast_expr expr;
        struct ast_merge_clause merge_clause;
        struct ast_on_conflict on_conflict;
        struct ast_query query;
        struct ast_select_item select_item;
        struct ast_statement statement;
        struct ast_table table;
        struct ast_type_name type_name;
        struct ast_window window;
    } spare;
};

/* Only the first failure counts. The message gets the line and column of `offset`. */
void parser_fail(struct parser *parser, size_t offset, const char *sqlstate, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
void parser_fail_syntax(struct parser *parser); /* at the lookahead */
/* Fails with 0A000 if the lookahead belongs to a definition that PostgreSQL has and Paddock has not. */
void parser_refuse_unsupported(struct parser *parser);
void parser_fail_depth(struct parser *parser);
void parser_note_failure(struct parser *parser); /* the error has been raised already */

void parser_once(struct parser *parser, enum once clause);

/* The depth of a node whose deepest child has depth `below`. */
uint16_t parser_deepen(struct parser *parser, unsigned below);

static inline unsigned deeper_of(unsigned first, unsigned second)
{
    return first > second ? first : second;
}

static inline struct ast_span parser_span(const struct parser *parser, uint32_t start)
{
    return (struct ast_span){start, parser->consumed_end};
}

/* A zeroed `struct ast_<node>`; never NULL. */
#define PARSER_NEW(parser, node)                                                                             \
    ((struct ast_##node *)parser_allocate((parser), sizeof(struct ast_##node), &(parser)->spare.node))
void *parser_allocate(struct parser *parser, size_t size, void *spare);

/* Adds an item to a list that has `items` and `count`. A failure leaves the list as it was. */
#define PARSER_APPEND(parser, list, ...)                                                                     \
    do {                                                                                                     \
        __auto_type appended = (__VA_ARGS__);                                                                \
        if (ARENA_APPEND((parser)->arena, (list).items, (list).count))                                       \
            (list).items[(list).count - 1] = appended;                                                       \
        else                                                                                                 \
            parser_note_failure(parser);                                                                     \
    } while (0)

/* The terminal that `token` is, given the terminal before it and the token after it. */
int lookahead_terminal(const struct parser *parser, int previous, struct token token, struct token next);
int lookahead_time_terminal(const struct parser *parser, struct token token, struct token next);
bool terminal_can_be_identifier(int code);

/* Generated by lemon. */
size_t grammar_size(void);
void grammarInit(void *engine, struct parser *parser);
void grammar(void *engine, int code, struct lexeme token);
int grammarFallback(int code);

#endif
