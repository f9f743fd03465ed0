/* Bound queries: blocks that produce columns from sources. Everything lives in the binder's arena. */
#ifndef SQL_BIND_QUERY_H
#define SQL_BIND_QUERY_H

#include "core/catalog/object.h"
#include "sql/bind/expression.h"
#include "sql/function/aggregate.h"
#include "sql/parse/ast_query.h"

enum source_kind {
    SOURCE_TABLE,   /* a stored table */
    SOURCE_TEMP,    /* a declared temp table */
    SOURCE_VIRTUAL, /* a module: inline, named, or a catalog, diagnostic or transition table */
    SOURCE_CALLS,   /* the rows of functions, side by side; NULL where one has run out */
    /* For these three, columns[i] takes the value of query->columns[i]. */
    SOURCE_DERIVED, /* a view, a derived table, or a WITH query that nothing else reads */
    SOURCE_SHARED,  /* an uncorrelated WITH query that several sources read; evaluated once */
    SOURCE_WORKING, /* inside the step of `query`, a QUERY_RECURSIVE: the rows of the last round */
    SOURCE_JOIN,
};

/* A RIGHT join is bound as a LEFT join with its sides swapped; USING and NATURAL become conditions. */
enum source_join {
    SOURCE_JOIN_INNER,
    SOURCE_JOIN_LEFT,
    SOURCE_JOIN_FULL,
};

struct bound_source {
    enum source_kind kind;
    const char *alias;  /* the name that the query knows it by; NULL for a join */
    const char *schema; /* with `name`: the table or view; NULL where there is none */
    const char *name;
    /* The same as the text spelled it, with the default schema filled in: it may be a synonym. */
    const char *written_schema;
    const char *written_name;

    /* Of a table: one for each of its columns, in the order of its record shape. A join has none. */
    struct bound_column **columns;
    size_t column_count;
    size_t key_value_count; /* more of them, which only the planner sees; see computed_index.c */

    struct catalog_table *table;   /* SOURCE_TABLE and SOURCE_TEMP, with its indexes loaded */
    struct temp_table *temp;       /* SOURCE_TEMP */
    struct catalog_object *object; /* the table, view or named virtual table; else NULL */

    enum row_locking locking; /* of a SOURCE_TABLE; the SELECT that reads it locks its rows */
    bool locks_exclusively;   /* or else shares them */
    bool is_common_table;

    /* SOURCE_VIRTUAL. The arguments may refer to sources on its left in the same FROM. */
    struct vti_table *virtual_table;
    struct bound_expr **arguments;
    size_t argument_count;

    /* SOURCE_CALLS. Each call takes its share of `arguments`. A NULL one stands for a scalar, which is one
     * argument and gives one row. */
    const struct function_call **calls;
    size_t call_count;
    bool has_ordinality; /* a last column numbers the rows */

    struct bound_query *query; /* a LATERAL one may refer to sources on its left too */

    /* SOURCE_JOIN */
    enum source_join join;
    struct bound_source *left;
    struct bound_source *right;
    struct bound_expr *condition; /* NULL for a cross join */
};

struct bound_aggregate {
    enum aggregate_kind kind;
    const char *name;
    bool is_distinct;
    struct bound_expr **inputs; /* its arguments, then the other keys of `order` */
    size_t input_count;

    /* Only AGGREGATE_GATHER and AGGREGATE_USER have these. The others take rows in any order, and their
     * FILTER has become a CASE. With DISTINCT, an order covers all inputs. */
    struct bound_order *order;
    size_t order_count;
    struct bound_expr *filter; /* or NULL */

    const struct function_call *function; /* AGGREGATE_GATHER */
    const struct user_function *user_function;
    size_t *asked_keys; /* AGGREGATE_GROUPING: the positions of the keys that it names */
    size_t asked_count;
    struct bound_column *result;
};

static inline bool aggregate_gathers_rows(const struct bound_aggregate *aggregate)
{
    return aggregate->kind == AGGREGATE_GATHER || aggregate->order_count > 0 || aggregate->filter;
}

struct bound_group_key {
    struct bound_expr *expr;
    struct bound_column *result;
};

struct bound_frame_edge {
    enum ast_edge_kind kind;
    struct bound_expr *offset; /* or NULL; the same for all rows */
    bool subtracts;            /* in a RANGE, the offset from the key */
    /* Does that, or adds; NULL where the key is an integer, a time of day or floating. */
    const struct function_call *shift;
};

struct bound_frame {
    enum ast_frame_unit unit; /* never AST_FRAME_NONE */
    struct bound_frame_edge start;
    struct bound_frame_edge end;
    enum ast_exclusion exclusion;
    struct bound_expr *key; /* of a RANGE with an offset: that of ORDER BY, converted for it; else NULL */
};

/* What needs a whole partition at hand. */
struct bound_window_call {
    enum window_function function;
    struct bound_aggregate aggregate; /* any function has its name, inputs and result here */
    struct bound_frame frame;
};

struct bound_window {
    const struct ast_window *definition;
    struct bound_expr **keys;  /* those of PARTITION BY, then those of ORDER BY */
    struct bound_order *order; /* one for each key, with the key's position */
    size_t key_count;
    size_t partition_count;
    struct bound_column *numbers[WINDOW_NUMBER_COUNT]; /* BIGINTs from 1 */
    struct bound_window_call *calls;
    size_t call_count;
};

/* The clauses take effect in the order of the fields. */
struct bound_select {
    struct bound_source **sources; /* their product; with none, a single row */
    size_t source_count;
    struct bound_expr *where; /* or NULL */

    /* In a grouped block, all that follows sees only the results of the keys and aggregates, and
     * the columns of outer queries. That holds inside its subqueries too. */
    bool is_grouped;
    struct bound_group_key *keys;
    size_t key_count;
    /* With ROLLUP, CUBE or GROUPING SETS there are groups for each set, in which the keys that it lacks are
     * NULL. A set says of each key whether it has it. Without sets, all keys are used. */
    bool **sets;
    size_t set_count;
    struct bound_aggregate *aggregates; /* no two are equal */
    size_t aggregate_count;
    struct bound_expr *having; /* or NULL */

    struct bound_window **windows;
    size_t window_count;

    struct bound_expr **items; /* the values of the query's columns, the hidden ones included */
    bool is_distinct;          /* hidden columns are then functions of the visible ones */
};

enum query_kind {
    QUERY_SELECT,
    QUERY_VALUES,
    /* The visible columns of each input have exactly the query's types. */
    QUERY_UNION,     /* two or more inputs */
    QUERY_INTERSECT, /* two inputs */
    QUERY_EXCEPT,    /* two inputs */
    /* Input 0, and then input 1 over the rows that the last round added, until it adds none.
     * Without `keeps_duplicates`, a row that was produced before is not added. */
    QUERY_RECURSIVE,
};

struct bound_order {
    size_t position; /* in the query's columns */
    bool is_descending;
    bool nulls_first; /* with the default filled in */
};

/* What a change in a WITH clause has returned, row after row. Each execution fills it in. */
struct returned_rows {
    const struct value *values;
    size_t width;
    size_t count;
};

struct bound_query {
    enum query_kind kind;

    /* `column_count` visible columns, then `hidden_count` sort keys that are not in the select list.
     * Only QUERY_SELECT has those. */
    struct bound_column **columns;
    size_t column_count;
    size_t hidden_count;

    struct bound_select select; /* QUERY_SELECT */

    struct bound_expr **cells; /* QUERY_VALUES: row after row, converted to the columns' types */
    size_t row_count;
    const struct returned_rows *returned; /* instead of those */
    bool locks_rows;                      /* it has FOR UPDATE or the like */
    bool locks_few_rows;                  /* and a limit, be that in `limit` or applied by its reader */

    struct bound_query **inputs;
    size_t input_count;
    bool keeps_duplicates; /* ALL */

    struct bound_order *order;
    size_t order_count;
    size_t distinct_count; /* DISTINCT ON: only the first row for each value of so many keys of `order` */
    bool keeps_ties;       /* the limit also passes the rows that `order` cannot tell from the last */
    /* NULL, or integers. They are checked when the query runs: a negative offset gives 2201X, a negative
     * limit 2201W, and NULL, unless the dialect limits by expressions, 2201Z. */
    struct bound_expr *offset;
    struct bound_expr *limit;

    /* Of a subquery, for expr_equal(). The text may be missing. */
    struct bytes text;
    const struct scope *outer_scope;

    /* The columns produced inside this query have the ids from `first_column_id` up to, but without,
     * `end_column_id`. Any other column that it refers to belongs to a query around it. */
    uint32_t first_column_id;
    uint32_t end_column_id;
};

static inline bool query_owns_column(const struct bound_query *query, const struct bound_column *column)
{
    uint32_t id = column->sibling ? column->sibling->id : column->id;
    return id >= query->first_column_id && id < query->end_column_id;
}

/* A query as a statement of its own. */
struct bound_cursor {
    struct bound_query *query;

    /* Set if WHERE CURRENT OF can use it: the query's only source, whose rows it shows. */
    struct bound_source *target;
    bool *may_update; /* for each column of the target: whether FOR UPDATE [OF ...] covers it */
};

#endif
