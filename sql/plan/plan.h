/* Plans: trees of steps that put rows into slots. docs/planner.md describes how they are chosen. */
#ifndef SQL_PLAN_PLAN_H
#define SQL_PLAN_PLAN_H

#include "core/base/buffer.h"
#include "sql/plan/term.h"

enum plan_kind {
    /* Sources of rows for `slot`. */
    PLAN_ONE_ROW,     /* a single row that fills no slot */
    PLAN_TABLE_SCAN,  /* `table` */
    PLAN_TEMP_SCAN,   /* `table` */
    PLAN_INDEX_SCAN,  /* `table`, with its `search` */
    PLAN_INDEX_MERGE, /* the same, in the order of the columns after the equalities */
    PLAN_MODULE_SCAN, /* `module`; `terms` are its arguments */
    PLAN_CALLS,       /* the functions of `table.source`; `terms` are their arguments */
    PLAN_VALUES,      /* `terms`, row after row */
    PLAN_RETURNED,    /* `returned` */
    PLAN_SHARED,      /* the rows of `with`, which are computed once for all its readers */
    PLAN_WORKING,     /* the rows that the last round of `with` added */

    /* Steps that pass rows on as they come. */
    PLAN_FILTER,     /* those for which all `terms` are true, tested in order */
    PLAN_PROJECT,    /* computes `terms` into `slot` */
    PLAN_LIMIT,      /* `bounds` */
    PLAN_TIES,       /* `bounds`, and the rows after them that equal the last in `terms` */
    PLAN_LOCK,       /* `lock`; `terms` are the identities of the rows, one for each table */
    PLAN_DISTINCT,   /* the first row for each value of `terms` */
    PLAN_ROW_NUMBER, /* adds `slot`, the numbers of a `window` without keys */
    PLAN_RANK,       /* the same with keys; brings back the rows whose identities its input has sorted */
    PLAN_WINDOW,     /* above one of those two: adds `slot`, the results of `calls`, a partition at a time */
    PLAN_RESTORE,  /* the rows of `slots`, whose identities follow `order_count` keys in its input's tuples */
    PLAN_APPEND,   /* its inputs, which fill one and the same slot, in turn */
    PLAN_RACE,     /* an index scan; input 1, another, finds all of its rows that will be wanted */
    PLAN_COUNT,    /* the tally of `table` into `slot`; where there is none, the same from its input */
    PLAN_RUNS,     /* ends early where `terms` change, and goes on from there when it is opened again */
    PLAN_EACH_RUN, /* opens its input again and again, until the PLAN_RUNS below that has no more */
    PLAN_LOOP_JOIN, /* `join`: runs input 1 for each row of input 0 */
    PLAN_RECURSIVE, /* input 0, then input 1 for round after round; `with`, `keeps_duplicates` */

    /* Steps that first read their last input to its end. */
    PLAN_HASH_JOIN, /* `join`; `terms` are input 0's keys */
    PLAN_INTERSECT, /* by `terms`; `keeps_duplicates` */
    PLAN_EXCEPT,    /* likewise */
    PLAN_REMEMBER,  /* its input's rows, which are kept for each value of `terms` */
    PLAN_AGGREGATE, /* `grouping`; `terms` are the keys; `slot` gets the keys and then the results */
    PLAN_SORT,      /* computes `terms` into `slot`, and orders that by `order`; `bounds` is a hint */
};

/* What one index column must equal. */
struct search_equality {
    struct term_list choices; /* none for IS NULL, and with the next three */
    struct term *array;       /* whose elements are the choices */
    struct term *subquery;    /* an uncorrelated = ANY, whose values are the choices */
    bool is_every_value;      /* of the first column: all that it has are the choices */
};

struct search_bound {
    struct term *term; /* or NULL */
    bool is_inclusive;
    struct term_list others; /* the loosest of all is the bound */
};

/* Equalities on the leading columns of an index, and perhaps a range of the next. */
struct index_search {
    const struct catalog_index *definition;
    struct index *index;
    const struct catalog_column **columns; /* of the index */

    struct search_equality *equalities;
    size_t equality_count;

    bool has_range; /* it excludes NULL, even without a bound */
    struct search_bound low;
    struct search_bound high;
    struct search_bound second_low; /* the tighter of the two on a side applies */
    struct search_bound second_high;
    struct term *like; /* gives the bounds instead */

    size_t distinct_columns; /* unless 0, only the first row for each value of so many columns */
    bool is_backward;
    bool moves_nulls; /* of the column after the equalities, to the other end of its values */
    bool is_lookup;   /* one whole unique key */
};

/* column <outcomes> term. With no term, OUTCOME_EQUAL is IS NULL and anything else IS NOT NULL. */
struct module_filter {
    size_t column;
    unsigned outcomes;
    struct term *term;
};

enum join_kind {
    JOIN_INNER,
    JOIN_LEFT,
    JOIN_FULL, /* hash joins only */
    JOIN_SEMI,
    JOIN_ANTI, /* leaves the slots of input 1 empty */
};

struct plan_aggregate {
    const struct bound_aggregate *bound;
    struct term *argument; /* the first of the inputs, or NULL */
    struct term_list inputs;
    struct term *filter; /* or NULL */
};

struct plan_window_call {
    const struct bound_window_call *bound;
    struct plan_aggregate aggregate;
    struct term *frame_key; /* each of these three may be NULL */
    struct term *start_offset;
    struct term *end_offset;
};

struct plan_bounds {
    struct term *offset; /* each may be NULL */
    struct term *limit;
    double rows;        /* about how many the limit lets through or skips */
    bool skips_nothing; /* the offset only adds to the limit, since a step above skips the rows */
};

/* That a query's reader will take only its first rows in some order. */
struct demand {
    const struct bound_order *order;
    size_t order_count;
    struct plan_bounds bounds;
    bool is_distinct; /* equal rows count as one */
};

/* A WITH query that is read from elsewhere in the plan. */
struct with_query {
    const struct bound_query *bound;
    struct plan *plan; /* a shared one's */
    struct slot *slot;
    struct with_query *next;
    const struct plan *shown_below; /* for EXPLAIN */
    struct stage *keeper;           /* the executor's */
};

/* What a step did under EXPLAIN ANALYZE. The time includes that of its inputs. */
struct meter_reading {
    uint64_t runs;
    uint64_t rows;
    uint64_t nanoseconds;
};

struct locked_table {
    const struct bound_source *source;
    struct store *store;
};

struct plan {
    enum plan_kind kind;
    struct plan **inputs;
    size_t input_count;
    struct term_list terms;
    struct slot *slot;
    struct slot_list slots; /* all that it fills for the steps above it */

    double rows;                   /* an estimate, for one run */
    struct meter_reading *reading; /* the executor's; NULL unless the step is metered */
    unsigned depth;
    bool can_fail; /* on a row that it reads ahead */
    bool is_lazy;  /* it must not read ahead */

    union {
        const struct bound_window *window;
        const struct returned_rows *returned;
        struct {
            struct locked_table *tables;
            bool is_limited; /* another attempt may choose other rows */
        } lock;
        struct {
            double head_start; /* the rows that input 0 reads alone */
            bool may_leap;     /* input 1 finds its rows in the order of their ids */
        } race;
        struct {
            const struct bound_source *source;
            struct store *store;
            struct index_search *search;
        } table;
        struct {
            const struct bound_source *source;
            struct module_filter *filters;
            size_t filter_count;
            bool is_target;
        } module;
        struct {
            enum join_kind kind;
            struct term_list build_keys;
            struct term_list conditions; /* that a pair with equal keys must also meet */
            bool keeps_build;            /* input 1 gives the same rows throughout an execution */
        } join;
        struct {
            struct plan_aggregate *aggregates;
            size_t aggregate_count;
            bool *const *sets; /* as in struct bound_select */
            size_t set_count;
        } grouping;
        struct {
            struct plan_window_call *items;
            size_t count;
        } calls;
        struct {
            struct plan_bounds bounds;
            const struct bound_order *order;
            size_t order_count;
        };
        struct {
            struct with_query *with;
            bool keeps_duplicates;
        };
    };
};

/* These fail if an input is NULL, so that calls can be nested. */

/* `slot` and `terms` may be NULL. */
struct plan *plan_create(struct arena *arena, enum plan_kind kind, struct plan *const *inputs,
                         size_t input_count, struct slot *slot, const struct term_list *terms);
struct plan *plan_above(struct arena *arena, enum plan_kind kind, struct plan *input, struct slot *slot,
                        const struct term_list *terms);
struct plan *plan_one_row(struct arena *arena);

/* Each returns `input` itself if there is nothing to do. */
struct plan *plan_filter(struct arena *arena, struct plan *input, const struct term_list *conditions);
struct plan *plan_limit(struct arena *arena, struct plan *input, struct plan_bounds bounds);

/* A sort or grouping of rows that are in the order of some of its keys can take them a few runs of equal
 * keys at a time. Put the first of these below it, and the second above. Neither does anything without keys.
 */
struct plan *plan_runs(struct arena *arena, struct plan *input, const struct term_list *keys);
struct plan *plan_each_run(struct arena *arena, struct plan *step);

/* Joins to an `inner` plan that reads the rows of `outer` by itself. */
struct plan *plan_join(struct arena *arena, enum join_kind kind, struct plan *outer, struct plan *inner);
struct plan *plan_hash_join(struct arena *arena, enum join_kind kind, struct plan *probe, struct plan *build,
                            const struct term_list *probe_keys, const struct term_list *build_keys);

/* For a plan whose reader may stop early: keeps it from failing on rows that are never asked for. */
void plan_make_lazy(struct plan *plan);
/* For one whose reader takes only the first row: where that is an index's first, no more are read. */
void plan_expect_one_row(struct plan *plan);

/* EXPLAIN. */
struct printer {
    struct error *error;
    struct buffer *text;
    bool shows_readings;
};

bool plan_explain(const struct printer *printer, const struct plan *plan, int depth);
bool term_explain_subqueries(const struct printer *printer, const struct term *term, int depth);
bool print_step(const struct printer *printer, const struct plan *plan);
const char *outcomes_symbol(unsigned outcomes);
bool term_format(struct error *error, const struct term *term, struct buffer *text);
bool term_list_format(struct error *error, const struct term_list *terms, const char *separator,
                      struct buffer *text);

#endif
