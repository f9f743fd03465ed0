/* The syntax tree: queries and the tables they read. */
#ifndef SQL_PARSE_AST_QUERY_H
#define SQL_PARSE_AST_QUERY_H

#include "sql/parse/ast_expr.h"

enum ast_table_kind {
    AST_TABLE_NAMED,  /* `name` */
    AST_TABLE_MODULE, /* TABLE(name(arguments)) or NEW name(arguments) */
    AST_TABLE_QUERY,  /* `query` */
    AST_TABLE_JOIN,   /* `join` */
    AST_TABLE_CALLS,  /* `arguments` are calls, whose rows stand side by side */
};

enum ast_join_kind {
    AST_JOIN_INNER,
    AST_JOIN_CROSS,
    AST_JOIN_LEFT,
    AST_JOIN_RIGHT,
    AST_JOIN_FULL
};

struct ast_table {
    enum ast_table_kind kind;
    struct ast_span span;      /* with the alias */
    struct ast_span name_span; /* the name alone, of a named table or a module */
    uint16_t depth;
    struct ast_name name; /* of NEW a.b.c(), the schema is "A.B" */
    struct ast_exprs arguments;
    struct ast_query *query;
    bool is_lateral;
    bool has_ordinality;
    struct {
        enum ast_join_kind kind;
        bool natural;
        struct ast_table *left;
        struct ast_table *right;
        struct ast_expr *on;
        struct ast_identifiers using_columns;
        const char *using_alias;
    } join;
    const char *alias; /* optional even for a query */
    struct ast_identifiers column_aliases;
};

struct ast_tables {
    struct ast_table **items;
    size_t count;
};

struct ast_select_item {
    struct ast_expr *expr;      /* NULL for * and table.* */
    struct ast_name star_table; /* of table.* */
    const char *alias;
    struct ast_span span;
};

struct ast_select_items {
    struct ast_select_item *items;
    size_t count;
};

struct ast_windows {
    struct ast_window *items;
    size_t count;
};

struct ast_grouping {
    struct ast_exprs parts;
    bool distinct; /* a grouping set that is repeated counts once */
};

struct ast_select {
    bool distinct;
    struct ast_exprs distinct_on;  /* instead of `distinct` */
    struct ast_select_items items; /* may be empty */
    struct ast_tables from;        /* may be empty */
    struct ast_expr *where;
    struct ast_grouping group_by;
    struct ast_expr *having;
    struct ast_windows windows;
};

struct ast_rows {
    struct ast_exprs *items; /* their widths are not checked */
    size_t count;
};

struct ast_queries {
    struct ast_query **items;
    size_t count;
};

enum ast_set_operator {
    AST_SET_UNION,
    AST_SET_INTERSECT,
    AST_SET_EXCEPT
};

/* The stricter comes later, and counts where two clauses name one table. */
enum row_locking {
    ROW_LOCKING_NONE,
    ROW_LOCKING_WAIT,
    ROW_LOCKING_SKIP_LOCKED,
    ROW_LOCKING_NOWAIT,
};

enum ast_lock_strength {
    AST_FOR_UPDATE,
    AST_FOR_NO_KEY_UPDATE,
    AST_FOR_SHARE, /* also FOR KEY SHARE */
};

struct ast_lock {
    enum ast_lock_strength strength;
    struct ast_identifiers names; /* OF: tables, or the columns of a cursor */
    enum row_locking locking;
};

struct ast_locks {
    struct ast_lock *items;
    size_t count;
};

struct ast_common_table {
    const char *name;
    struct ast_identifiers columns;
    struct ast_query *query;
    bool is_materialized;
    struct ast_statement *change; /* instead of `query` */
};

struct ast_with {
    struct ast_common_table *items;
    size_t count;
    bool recursive;
};

enum ast_query_kind {
    AST_QUERY_SELECT,
    AST_QUERY_VALUES,
    AST_QUERY_SET
};

/* Parentheses leave no node, except that `(query with clauses) more clauses` becomes
 * `SELECT * FROM (query with clauses) more clauses`. */
struct ast_query {
    enum ast_query_kind kind;
    struct ast_span span;
    uint16_t depth;
    struct ast_with with;
    union {
        struct ast_select select;
        struct ast_rows values;
        /* A run of one operator is one node, applied from left to right. */
        struct {
            enum ast_set_operator op;
            bool all;
            struct ast_queries operands; /* two or more */
        } set;
    };
    struct ast_locks locks;
    struct ast_order order_by;
    struct ast_expr *offset; /* OFFSET n [ROWS] */
    struct ast_expr *limit;  /* FETCH FIRST n ROWS ONLY, or LIMIT n */
    bool limit_is_fetch;     /* FETCH refuses 0 rows, LIMIT does not */
    bool keeps_ties;         /* FETCH ... WITH TIES */
};

#endif
