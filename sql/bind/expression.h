/* Bound expressions: every name is resolved, every node has a type, and every conversion is a node.
 *
 * An expression is a tree; no node has two parents, so a later stage may rewrite it in place.
 * Types of one *representation* use the same member of struct value and need no cast between them:
 * the three integer types; REAL and DOUBLE; the text types; the binary types. */
#ifndef SQL_BIND_EXPRESSION_H
#define SQL_BIND_EXPRESSION_H

#include "core/value/arithmetic.h"
#include "core/value/convert.h"
#include "core/value/record.h"
#include "sql/function/function.h"

struct bind_parameter;
struct bound_query;

/* A value that a source, a grouping or a query produces for each of its rows. */
struct bound_column {
    uint32_t id; /* unique in the statement; dense, from 0 to binder.column_count - 1 */
    struct type type;
    bool is_nullable; /* where it is produced; an outer join above may still make it NULL */
    bool is_used;     /* some expression refers to it */
    bool is_named;    /* otherwise `name` is its position, and no text can refer to it */
    const char *name;
    struct bound_source *source; /* with `position` in its columns; NULL if no source produces it */
    size_t position;
    /* Of an aggregate that is written in a subquery of its own query: a column of the latter. */
    const struct bound_column *sibling;

    /* The table column that it shows unchanged, through any views; otherwise all NULL. */
    const char *base_schema;
    const char *base_table;
    const char *base_column;
};

enum expr_kind {
    EXPR_CONSTANT,   /* `constant` */
    EXPR_PARAMETER,  /* `parameter`, converted to `type` as for storing */
    EXPR_COLUMN,     /* `column`, of this query or of one around it */
    EXPR_TRANSITION, /* `transition`: a column of the firing trigger's old or new row */
    EXPR_CONTEXT,    /* `context`: constant for one execution */
    EXPR_NEXT_VALUE, /* `sequence`; each evaluation draws a value */
    EXPR_DEFAULT,    /* DEFAULT in an INSERT's VALUES; the INSERT's binder replaces it */

    EXPR_CAST,          /* operand 0 converted to `type` by `conversion` */
    EXPR_NEGATE,        /* operand 0 has `type` */
    EXPR_ARITHMETIC,    /* `operation`, resolved as `arithmetic`; the operands are converted already */
    EXPR_FUNCTION,      /* `function`: a built-in, concatenation included; likewise */
    EXPR_USER_FUNCTION, /* `user_function`: a scalar function registered from C */

    /* Compared operands have one representation, and DECIMALs one scale. A constant takes the other
     * side's type if it fits exactly, and a parameter nearly always, so that a column stays bare. */
    EXPR_COMPARE,     /* operand 0 `comparison` operand 1 */
    EXPR_IS_DISTINCT, /* the two differ, where NULL equals only NULL; never NULL itself */
    EXPR_IN_LIST,     /* operand 0 equals one of the others */
    EXPR_IN_ARRAY,    /* operand 0 equals an element of operand 1 */
    EXPR_LIKE,        /* text, pattern and perhaps an escape character */
    EXPR_IS_NULL,
    EXPR_NOT, /* also stands for NOT IN, NOT LIKE, IS NOT NULL and NOT EXISTS */
    EXPR_AND, /* two or more operands, none of which is an AND */
    EXPR_OR,  /* two or more operands, none of which is an OR */

    /* Results are already converted to `type`, and are evaluated only when chosen. */
    EXPR_CASE,     /* condition, result, condition, result, ..., and always a last ELSE result */
    EXPR_COALESCE, /* the first operand that is not NULL */

    /* BETWEEN, NULLIF and CASE x WHEN are spelled out as comparisons. Where x is more than a column,
     * constant or parameter, it is evaluated once by a LET. */
    EXPR_LET,         /* evaluates operand 0 and holds it; the result is operand 1 */
    EXPR_LET_VALUE,   /* what is held by the nearest LET that has this node within its operand 1 */
    EXPR_ANY_ELEMENT, /* a LET for each element of operand 0; the results are joined by OR */

    EXPR_ARRAY_QUERY, /* `subquery`: an array of its one column */
    EXPR_SUBQUERY,    /* `subquery`: its one column; NULL for no row, 21000 for several */
    EXPR_EXISTS,      /* `subquery` */
    /* operand 0 `comparison` ANY (`subquery`), whose one column is comparable as for EXPR_COMPARE.
     * IN is = ANY, and `x < ALL` is NOT (x >= ANY). */
    EXPR_ANY,
};

enum expr_comparison {
    EXPR_EQUAL,
    EXPR_NOT_EQUAL,
    EXPR_LESS,
    EXPR_LESS_EQUAL,
    EXPR_GREATER,
    EXPR_GREATER_EQUAL,
};

enum expr_context {
    EXPR_CURRENT_DATE,
    EXPR_CURRENT_TIME,
    EXPR_CURRENT_TIMESTAMP,
    EXPR_CURRENT_USER,       /* VARCHAR(128) */
    EXPR_CURRENT_SCHEMA,     /* VARCHAR(128) */
    EXPR_CURRENT_ISOLATION,  /* CHAR(2): UR, CS, RS or RR */
    EXPR_IDENTITY_VAL_LOCAL, /* DECIMAL(31, 0), or NULL */
};

struct bound_expr {
    enum expr_kind kind;
    struct type type;
    bool is_nullable;

    struct bound_expr **operands;
    size_t operand_count;
    struct bound_query *subquery;
    const struct ast_expr *literal; /* of a constant that is a string as it was written */

    union {
        struct value constant;
        struct {
            size_t parameter; /* from 0 */
            struct bind_parameter *place;
        };
        struct bound_column *column;
        struct {
            bool is_new;
            const struct record_column *column;
        } transition;
        enum expr_context context;
        const struct catalog_sequence *sequence;
        enum conversion conversion;
        struct {
            enum arithmetic_operator operation;
            const struct arithmetic *arithmetic;
        };
        enum expr_comparison comparison;
        const struct function_call *function;
        const struct user_function *user_function;
    };
};

/* Constructors return NULL when the arena fails or an operand is NULL, so calls can be nested. */

/* The operands are left for the caller to fill. */
struct bound_expr *expr_create(struct arena *arena, enum expr_kind kind, struct type type,
                               size_t operand_count);
struct bound_expr *expr_constant(struct arena *arena, struct type type, struct value value);
struct bound_expr *expr_null(struct arena *arena, struct type type);
struct bound_expr *expr_boolean(struct arena *arena, bool truth);
struct bound_expr *expr_column(struct arena *arena, struct bound_column *column); /* marks it used */
struct bound_expr *expr_not(struct arena *arena, struct bound_expr *operand);
struct bound_expr *expr_is_null(struct arena *arena, struct bound_expr *operand);
struct bound_expr *expr_exists(struct arena *arena, struct bound_query *query);
/* The operands are comparable as they are; bind_comparison() makes them so. */
struct bound_expr *expr_compare(struct arena *arena, enum expr_comparison comparison, struct bound_expr *left,
                                struct bound_expr *right);
/* A flat AND or OR of one or more terms; one term is returned as it is. */
struct bound_expr *expr_connect(struct arena *arena, enum expr_kind kind, struct bound_expr *const *terms,
                                size_t count);
/* A copy of the tree. Columns and subqueries are shared with the original. */
struct bound_expr *expr_copy(struct arena *arena, const struct bound_expr *expr);

enum expr_comparison expr_comparison_negated(enum expr_comparison comparison); /* < gives >= */

#endif
