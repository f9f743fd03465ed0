/* Joins. A FROM clause becomes a *group*: relations that may be joined in any order, and conditions on
 * their product. The nullable side of an outer join is a group of its own, with ON as its conditions,
 * and is one relation of the group around it. */
#ifndef SQL_PLAN_JOIN_H
#define SQL_PLAN_JOIN_H

#include "sql/plan/planner.h"
#include "sql/plan/relation_set.h"
#include "sql/plan/rule.h"

/* What a term reads, as seen from one group. */
struct reach {
    struct relation_set relations;
    bool is_correlated; /* it reads a slot that is filled outside the group */
};

struct estimate {
    double selectivity;
    double searched_share; /* of the rows that an index would read for this condition alone */
    bool is_measured;      /* it comes from statistics, for the very values that the plan will meet */
};

struct conjunct {
    struct term *term;
    struct reach reach;
    struct reach sides[2]; /* of an equality */
    struct estimate estimate;
    const struct conjunct *partner;      /* if set, the selectivity is among the rows that pass this one */
    bool is_guarded;                     /* it can fail, and a condition on an outer row comes before it */
    const struct relation *tested_after; /* if set, it is not ready until that is joined */
    bool is_placed;
};

enum restriction_kind {
    RESTRICTION_COMPARE,
    RESTRICTION_IN,
    RESTRICTION_IN_ARRAY, /* its one value is the array */
    RESTRICTION_IN_SUBQUERY,
    RESTRICTION_EVERY_VALUE, /* always true */
    RESTRICTION_IS_NULL,
    RESTRICTION_IS_NOT_NULL,
    RESTRICTION_LIKE,
};

/* A condition in the form that an index or a module can use: a column against values from elsewhere. */
struct restriction {
    enum restriction_kind kind;
    size_t column;
    unsigned outcomes;
    struct term_list values; /* a comparison with several holds for one of them */
    double value_count;      /* about how many a list has, of any kind; else 0 */
    struct reach reach;      /* of the values */
    struct term *term;
    struct conjunct *conjunct; /* that says exactly this; or NULL */
    struct estimate estimate;
};

struct restriction_list {
    struct restriction *items;
    size_t count;
};

/* An OR, each of whose alternatives restricts the relation. */
struct disjunction {
    struct restriction_list *alternatives;
    size_t count;
};

enum relation_kind {
    RELATION_TABLE,
    RELATION_TEMP,
    RELATION_MODULE,
    RELATION_CALLS,
    RELATION_QUERY,
    RELATION_SHARED,
    RELATION_WORKING,
    RELATION_LEFT, /* `inner`, or else a row of NULLs */
    RELATION_FULL, /* `outer` FULL JOIN `inner` ON `conditions` */
};

/* A derived table's second plan, for one value of its join key. */
struct keyed_query {
    struct plan *plan;
    struct term_list conditions; /* the equalities that it applies */
    struct term_list values;     /* their other sides */
    struct reach reach;          /* of those */
    double cost;
    double whole_cost; /* of the first plan */
};

/* A condition that follows from another. */
struct derived_filter {
    const struct term *source;
    const struct term *filter;
};

struct relation {
    enum relation_kind kind;
    struct join_group *group;
    struct slot *slot;                 /* NULL for the outer joins */
    const struct bound_source *source; /* NULL for the outer joins, and for an IN subquery */
    const struct bound_query *query;
    struct store *store;
    const struct demand *demand; /* on `query`, if the group's conditions can all go into it; or NULL */
    struct term_list inputs;     /* a module's arguments, or a query's outer columns */
    const struct bound_source *outer_join; /* of RELATION_LEFT */
    bool drops_matches;                    /* it keeps only the rows for which `inner` has none */
    struct join_group *outer;
    struct join_group *inner;
    struct term_list conditions;

    /* Filled in when the group is planned. */
    size_t index;
    struct reach reach; /* what it needs before it can be read */
    double rows;
    bool needs_no_statistics;
    bool is_measured;                          /* `rows` is its true size, and its columns may be sampled */
    const struct distribution **distributions; /* by column; each is fetched when it is first needed */
    struct plan *plan;                         /* of the kinds that are read in only one way */
    struct keyed_query *keyed;                 /* or NULL */
    struct conjunct **conjuncts;
    size_t conjunct_count;
    struct restriction_list restrictions;
    struct disjunction *disjunctions;
    size_t disjunction_count;
};

struct join_group {
    struct relation *parent; /* the outer join that it is a side of, or NULL */
    struct relation **relations;
    size_t relation_count;
    struct term_list conditions;
    double repetitions; /* for how many outer rows it is read, if that is known; else 0 */
    struct derived_filter *derived_filters;
    size_t derived_filter_count;

    struct conjunct *conjuncts; /* one for each condition, when the group is planned */
    size_t conjunct_count;
};

struct order_key {
    struct term *term;
    bool is_descending;
    bool nulls_first;
};

/* That one row will do for each value of `keys`: any one, or else the one with the least or the greatest
 * `extreme`. */
struct sought_rows {
    struct term_list keys;
    const struct term *extreme;
    bool is_maximum;
};

/* What the reader of a group would like. */
struct wanted_order {
    struct order_key *keys;
    size_t count;
    double rows;                      /* how many will be read; INFINITY for all */
    const struct term_list *groups;   /* if set, `rows` counts the groups that these keys make */
    const struct term_list *distinct; /* likewise, for DISTINCT */
    const struct sought_rows *sought; /* NULL if every row counts */
    bool is_optional;                 /* nothing is sorted if the order is not met */
    size_t met_count;                 /* the answer: the rows are in the order of so many keys */
};

/* What is known when a relation is read. */
struct position {
    struct relation_set joined;
    bool sees_outside; /* the slots outside the group may be used */
};

static inline bool reach_is_available(const struct reach *reach, const struct position *position)
{
    return relation_set_is_within(&reach->relations, &position->joined) &&
           (position->sees_outside || !reach->is_correlated);
}

static inline bool reach_is_empty(const struct reach *reach)
{
    return relation_set_is_empty(&reach->relations) && !reach->is_correlated;
}

/* A way to read a relation once. */
struct access {
    const struct catalog_index *index;     /* NULL for a scan, and with `disjunction` */
    const struct disjunction *disjunction; /* an index search for each alternative */
    double cost;
    double start_cost; /* the part of it that comes before the first row */
    double rows;
    size_t ordered_count;                  /* how many of the wanted keys it orders by */
    size_t distinct_columns;               /* of a skip scan */
    const struct catalog_index *rival;     /* a search that races a walk for the order; or NULL */
    double head_start;                     /* of that walk; if negative, the search has it */
    const struct relation *rival_driver;   /* the IN subquery whose values the rival searches for; or NULL */
    const struct order_key *each_value_of; /* if set, the race is run for each value of this key in turn */
    bool moves_nulls;
    bool is_merged;
    bool is_lookup;
    bool is_backward;
    bool is_measured;  /* `rows` is no guess */
    bool spurns_index; /* a scan, although an index narrows the search */
    bool is_keyed;     /* by the relation's keyed query */
    bool is_dependent; /* it searches by values from other rows */
};

enum step_method {
    STEP_LOOP, /* read the relation for each row so far */
    STEP_HASH, /* read it once, into a hash table */
};

struct join_step {
    struct relation *relation;
    enum step_method method;
    struct access access;
    double cost; /* of the whole step */
    double rows; /* after it */
    bool is_connected;
};

struct join_order {
    struct join_step *steps;
    double cost;
    size_t ordered_count;
};

/* from.c */
struct join_group *join_group_from(struct planner *planner, const struct bound_select *select);
/* The relation of `group` that fills the slot, or NULL. */
struct relation *join_group_owner(const struct join_group *group, const struct slot *slot);
/* Whether it only filters and projects the rows of its sources. */
bool query_is_simple_select(const struct bound_query *query);
/* Whether `expr`, which may be NULL, can be evaluated in several places: it has no subquery, and nothing
 * volatile. */
bool check_repeatable(struct error *error, struct bound_expr *expr, bool *is_repeatable);

/* searched_in.c: whether an ANY can be answered by searching an index, and the forms that do so. In a
 * condition, unknown counts as false. */
enum in_search {
    IN_SEARCH_NEVER,
    IN_SEARCH_AT_FIRST, /* the value comes from rows, of which there may be many */
    IN_SEARCH_ALWAYS,
};

bool check_searched_in(struct error *error, const struct bound_expr *any, enum in_search *search);
struct bound_expr *searched_in_as_condition(struct arena *arena, const struct bound_expr *in);
struct bound_expr *searched_in_as_value(struct arena *arena, const struct bound_expr *in);

/* implied_in.c: conditions `column IN (subquery)` that follow from an EXISTS. */
struct implied_ins {
    struct bound_expr **items;
    size_t count;
    bool is_equivalent; /* the EXISTS says no more than the only item */
};

bool list_implied_ins(struct planner *planner, const struct bound_expr *exists, struct implied_ins *out);

/* rewrite.c: changes the group into a simpler one with the same rows. */
bool join_group_simplify(struct planner *planner, struct join_group *group);

/* prepare.c */
struct reach term_reach(const struct join_group *group, const struct term *term);
bool join_group_prepare(struct planner *planner, struct join_group *group);
/* Hands a derived table the conditions that concern it alone, and lists them in `filters`. */
struct plan *plan_whole_query(struct planner *planner, struct relation *relation, struct term_list *filters);
/* Whether the conjunct can be tested once `relation` is read at `position`. */
bool conjunct_is_ready(const struct conjunct *conjunct, const struct relation *relation,
                       const struct position *position);
/* The side of an equality that is a hash key of `relation`, or -1. */
int conjunct_key_side(const struct conjunct *conjunct, const struct relation *relation,
                      const struct position *position);

/* restriction.c */
bool relation_find_restrictions(struct planner *planner, struct relation *relation);

/* implied_restriction.c */
bool relation_imply_restrictions(struct planner *planner, struct relation *table);
struct term *relation_index_column(struct planner *planner, const struct relation *table,
                                   const struct catalog_index *index, size_t position);

/* measure.c */
void measure_tables(struct planner *planner, struct join_group *group);
/* NULL unless the term stands for a column that has statistics. */
const struct distribution *measure_column(struct planner *planner, const struct term *term);

/* estimate.c */
double estimate_table_rows(uint64_t rows);
struct estimate estimate_condition(struct planner *planner, const struct term *condition);
void estimate_conjuncts(struct planner *planner, struct join_group *group);
/* How many different values the keys have among so many rows. */
double estimate_groups(struct planner *planner, const struct term_list *keys, double rows);
/* The first index that starts with this column, a unique one on it alone if there is one; or NULL. */
const struct catalog_index *column_leading_index(const struct term *column);

/* access.c */
struct access access_choose(const struct planner *planner, const struct relation *relation,
                            const struct position *position);
/* Through this index, for as much of the order as it gives. */
struct access access_in_order(const struct planner *planner, const struct relation *relation,
                              const struct catalog_index *index, const struct position *position,
                              const struct wanted_order *order);
/* Marks the conjuncts that the plan makes needless as placed. */
struct plan *access_plan(struct planner *planner, const struct relation *relation,
                         const struct position *position, const struct access *access);

/* skip_scan.c: for a group of one table, whose reader has `sought` rows. False if the index cannot do it. */
bool access_by_skipping(struct planner *planner, const struct relation *table,
                        const struct catalog_index *index, const struct wanted_order *wanted,
                        struct access *out);

/* each_value.c: a walk through the index, for each value of the first wanted key. False if it cannot be. */
bool access_for_each_value(struct planner *planner, const struct relation *table,
                           const struct catalog_index *index, const struct position *position,
                           const struct wanted_order *wanted, struct access *out);
struct plan *plan_each_value(struct planner *planner, const struct relation *table,
                             const struct position *position, const struct access *access);

/* raced_subquery.c: may turn an order that starts with an IN subquery into a race against that subquery. */
void race_driving_subquery(struct planner *planner, const struct wanted_order *wanted,
                           struct join_order *order);
struct plan *plan_driven_rival(struct planner *planner, const struct relation *table,
                               const struct access *walk);

/* order.c */
bool join_order_choose(struct planner *planner, const struct join_group *group,
                       const struct wanted_order *wanted, struct join_order *out);

/* join.c: `wanted` may be NULL. */
struct plan *plan_join_group(struct planner *planner, struct join_group *group, struct wanted_order *wanted);
struct plan *plan_full_join(struct planner *planner, struct relation *relation);

#endif
