/* The syntax tree: names and expressions. A tree lives in the arena it was parsed into and does not
 * point into the SQL text. Identifiers are NUL-terminated, without quotes, and folded unless
 * they were quoted. The names of functions and modules fold to upper case in every dialect. What was not
 * written is NULL, 0, false or an empty list. */
#ifndef SQL_PARSE_AST_EXPR_H
#define SQL_PARSE_AST_EXPR_H

#include "core/value/value.h"

/* Byte offsets into the parsed text: from a node's first token to just after its last. */
struct ast_span {
    uint32_t start;
    uint32_t end;
};

struct ast_name {
    const char *schema; /* NULL when unqualified */
    const char *name;
};

/* Goes with a TYPE_ENUM, which the parser takes any unknown type for. bind_type() finds out. */
struct ast_type_name {
    struct ast_name name;
    struct ast_span span;
};

struct ast_type_names {
    const struct ast_type_name **items;
    size_t count;
};

struct ast_identifiers {
    const char **items;
    size_t count;
};

struct ast_exprs {
    struct ast_expr **items;
    size_t count;
};

struct ast_order_item {
    struct ast_expr *expr;
    bool descending;
    bool nulls_first; /* as written, or else equal to `descending`: NULL sorts high */
};

struct ast_order {
    struct ast_order_item *items;
    size_t count;
};

enum ast_frame_unit {
    AST_FRAME_NONE,
    AST_FRAME_ROWS,
    AST_FRAME_RANGE,
    AST_FRAME_GROUPS,
};

/* In the order of the rows. */
enum ast_edge_kind {
    AST_EDGE_FIRST, /* UNBOUNDED PRECEDING */
    AST_EDGE_PRECEDING,
    AST_EDGE_CURRENT_ROW,
    AST_EDGE_FOLLOWING,
    AST_EDGE_LAST,
};

struct ast_frame_edge {
    enum ast_edge_kind kind;
    struct ast_expr *offset;
};

enum ast_exclusion {
    AST_EXCLUDE_NOTHING,
    AST_EXCLUDE_CURRENT_ROW,
    AST_EXCLUDE_GROUP,
    AST_EXCLUDE_TIES,
};

struct ast_frame {
    enum ast_frame_unit unit;
    struct ast_frame_edge start;
    struct ast_frame_edge end;
    enum ast_exclusion exclusion;
};

/* `OVER name` has only a name, `OVER (...)` none, and an entry of a WINDOW clause both. */
struct ast_window {
    const char *name;
    const char *base; /* the named window that it adds to */
    struct ast_exprs partition_by;
    struct ast_order order_by;
    struct ast_frame frame;
};

enum ast_literal_kind {
    AST_LITERAL_BOOLEAN,     /* "true" or "false" */
    AST_LITERAL_INTEGER,     /* digits, of any number; a minus sign before a number is part of it */
    AST_LITERAL_DECIMAL,     /* digits with a point */
    AST_LITERAL_APPROXIMATE, /* with an exponent */
    AST_LITERAL_STRING,      /* the characters, without quotes */
    AST_LITERAL_BINARY,      /* the bytes that X'..' spells */
};

enum ast_operator {
    AST_OP_ADD,
    AST_OP_SUBTRACT,
    AST_OP_MULTIPLY,
    AST_OP_DIVIDE,
    AST_OP_MODULO, /* a % b; MOD(a, b) is a function */
    AST_OP_CONCATENATE,
    AST_OP_EQUAL,
    AST_OP_NOT_EQUAL,
    AST_OP_LESS,
    AST_OP_LESS_EQUAL,
    AST_OP_GREATER,
    AST_OP_GREATER_EQUAL,
};

/* Every child expression is in `operands`, in the order given here. "not" marks `negated`.
 *
 * Special syntax arrives as a plain AST_EXPR_FUNCTION:
 *   CURRENT_DATE, CURRENT DATE, {fn CURDATE()}   CURRENT_DATE(); also CURRENT_TIME, CURRENT_TIMESTAMP
 *   USER, CURRENT_USER, SESSION_USER             CURRENT_USER()
 *   CURRENT SCHEMA, CURRENT SQLID                CURRENT_SCHEMA(); also CURRENT_ISOLATION, CURRENT_ROLE
 *   TRIM([LEADING|TRAILING|BOTH] [c] FROM s)     LTRIM, RTRIM or TRIM (s [, c])
 *   SUBSTRING(s FROM a [FOR n])                  SUBSTRING(s, a [, n])
 *   EXTRACT(YEAR FROM d)                         YEAR(d)
 *   {d '..'}, DATE '..'                          DATE('..'); also TIME, TIMESTAMP
 *   TIMESTAMPADD(SQL_TSI_DAY, n, t)              TIMESTAMPADD('SQL_TSI_DAY', n, t); also TIMESTAMPDIFF
 *   a @> b, ~a                                   "@>"(a, b), "~"(a); these have `is_operator`
 *   POSITION(a IN b), OVERLAY(a PLACING b ...)   POSITION(b, a), OVERLAY(a, b, ...)
 *   {fn f(..)}                                   f(..)
 * So do COALESCE, VALUE, NULLIF, ROW_NUMBER and the aggregates. */
enum ast_expr_kind {
    AST_EXPR_NULL,
    AST_EXPR_LITERAL,           /* `literal` */
    AST_EXPR_PARAMETER,         /* `parameter` */
    AST_EXPR_DEFAULT,           /* parsed wherever an expression is; the binder refuses a misplaced one */
    AST_EXPR_COLUMN,            /* `column` */
    AST_EXPR_NEGATE,            /* [value] */
    AST_EXPR_PLUS,              /* [value]: unary plus */
    AST_EXPR_ARITHMETIC,        /* [left, right], `op` from ADD to CONCATENATE */
    AST_EXPR_COMPARE,           /* [left, right], `op` from EQUAL on */
    AST_EXPR_AND,               /* [two or more] */
    AST_EXPR_OR,                /* [two or more] */
    AST_EXPR_NOT,               /* [value] */
    AST_EXPR_IS_NULL,           /* [value], not; also IS UNKNOWN */
    AST_EXPR_IS_TRUE,           /* [value], not */
    AST_EXPR_IS_FALSE,          /* [value], not */
    AST_EXPR_IS_DISTINCT,       /* [left, right], not */
    AST_EXPR_BETWEEN,           /* [value, low, high], not */
    AST_EXPR_BETWEEN_SYMMETRIC, /* likewise, with the bounds in either order */
    AST_EXPR_LIKE,              /* [value, pattern, escape if any], not */
    AST_EXPR_IN_LIST,           /* [value, one or more items], not */
    AST_EXPR_IN_QUERY,          /* [value], `query`, not */
    AST_EXPR_ANY,               /* [value], `op`, `query`; also SOME */
    AST_EXPR_ALL,               /* [value], `op`, `query` */
    AST_EXPR_EXISTS,            /* `query` */
    AST_EXPR_SUBQUERY,          /* `query` */
    AST_EXPR_SEARCHED_CASE,     /* [when, then, ..., else]; a missing ELSE is an AST_EXPR_NULL */
    AST_EXPR_SIMPLE_CASE,       /* [value, when, then, ..., else]; likewise */
    AST_EXPR_CASE_VALUE,        /* the value of the simple CASE, in a `when` that is a test */
    AST_EXPR_CAST,              /* [value], `type` */
    AST_EXPR_FUNCTION,          /* [arguments], `function` */
    AST_EXPR_NEXT_VALUE,        /* `sequence` */
    AST_EXPR_ARRAY,             /* [elements] */
    AST_EXPR_ARRAY_QUERY,       /* `query` */
    AST_EXPR_ROW,               /* [fields]: (a, b) or ROW(a, b) */
    AST_EXPR_WHOLE_ROW,         /* t.*: `column.table`. A bare t is an AST_EXPR_COLUMN */
    AST_EXPR_SUBSCRIPT,         /* [value, subscript], or for a slice [value, first, last] */
    AST_EXPR_ANY_ELEMENT,       /* [test, array], not; ALL is NOT ANY of the opposite test */
    AST_EXPR_ELEMENT,           /* the array's element in that test; or the column in the next one's place */
    AST_EXPR_SET_ELEMENT, /* only after SET: [subscripted place, value, the column's earlier one if any] */

    /* Only as parts of GROUP BY */
    AST_EXPR_ROLLUP,        /* [keys and rows of keys] */
    AST_EXPR_CUBE,          /* likewise */
    AST_EXPR_GROUPING_SETS, /* [any parts] */
};

struct ast_expr {
    enum ast_expr_kind kind;
    enum ast_operator op;
    struct ast_span span; /* includes parentheses around it */
    uint16_t depth;       /* 1 for a leaf; subqueries count */
    bool negated;
    struct ast_exprs operands;
    struct ast_query *query;
    union {
        struct {
            enum ast_literal_kind kind;
            const char *text; /* with a NUL after it */
            size_t length;    /* in bytes */
        } literal;
        size_t parameter; /* from 0: in the order of the text, or by its number */
        struct {
            struct ast_name table; /* table.name is NULL when unqualified */
            const char *name;
        } column;
        struct {
            struct type type; /* default length, precision and scale filled in, and all checked (42611) */
            const struct ast_type_name *type_name;
        };
        struct {
            struct ast_name name;
            struct ast_order order_by;
            struct ast_expr *filter;
            struct ast_window *over;
            bool is_operator;     /* the name is its symbol */
            bool is_within_group; /* the keys of `order_by` are its last arguments too */
            bool distinct;
            bool star; /* COUNT(*) */
        } function;
        struct ast_name sequence;
        struct bytes query_text; /* only where a subquery may be a key of GROUP BY */
    };
};

/* Whether a `when` of a simple CASE is a condition, from WHEN > 1 or WHEN 1, 2, and not a value. */
static inline bool ast_is_case_test(const struct ast_expr *when)
{
    const struct ast_expr *test =
        when->kind == AST_EXPR_OR && when->operands.count > 0 ? when->operands.items[0] : when;
    return test->operands.count > 0 && test->operands.items[0]->kind == AST_EXPR_CASE_VALUE;
}

#endif
