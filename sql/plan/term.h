/* Terms: expressions as the planner arranges them and the executor evaluates them.
 *
 * A term reads columns from slots. It never changes once it is finished, so terms share operands. */
#ifndef SQL_PLAN_TERM_H
#define SQL_PLAN_TERM_H

#include "core/value/compare.h"
#include "core/value/like.h"
#include "sql/bind/query.h"

/* The place of one row of a running query: a table's record, or a tuple of computed values. */
struct slot {
    struct row current;                 /* the executor's; no record where an outer join found no row */
    const struct record_column *stored; /* how to read a record; NULL in a slot for tuples */

    const char *name; /* or NULL */
    struct bound_column *const *columns;
    struct term **terms; /* for each column: the term that reads it, or NULL if nothing does */
    size_t width;

    int mentions;              /* how often the query's text names its columns */
    struct relation *relation; /* the FROM item that fills it, if one does */
};

struct slot_list {
    struct slot **items;
    size_t count;
};

struct term_list {
    struct term **items;
    size_t count;
};

enum term_kind {
    TERM_CONSTANT,
    TERM_PARAMETER,
    TERM_FIELD, /* a column of a record */
    TERM_CELL,  /* a column of a tuple */
    TERM_ROW,   /* the identity of a slot's row; see value_of_row() */
    TERM_TRANSITION,
    TERM_CONTEXT,
    TERM_NEXT_VALUE,
    TERM_CAST,
    TERM_NEGATE,
    TERM_ARITHMETIC,
    TERM_FUNCTION,
    TERM_USER_FUNCTION,
    TERM_COMPARE,
    TERM_IS_DISTINCT,
    TERM_IN_LIST,
    TERM_IN_ARRAY,
    TERM_LIKE,
    TERM_IS_NULL,
    TERM_IS_NOT_NULL,
    TERM_NOT,
    TERM_AND,
    TERM_OR,
    TERM_CASE,
    TERM_COALESCE,
    TERM_LET,
    TERM_LET_VALUE,
    TERM_ANY_ELEMENT,
    TERM_SUBQUERY,
    TERM_EXISTS,
    TERM_ANY,
};

/* A comparison is the set of outcomes that make it true. */
enum outcome {
    OUTCOME_LESS = 1,
    OUTCOME_EQUAL = 2,
    OUTCOME_GREATER = 4,
    OUTCOME_ALL = 7,
};

struct subquery {
    struct plan *plan;
    struct term *result; /* NULL for EXISTS */
    bool is_correlated;
    bool gathers_array; /* a TERM_SUBQUERY that stands for ARRAY(query) */

    /* An IN that an index can answer is asked that way until it has cost as much as reading all the rows. */
    struct term *search; /* or NULL */
    double cost;         /* of reading all the rows once */

    unsigned number;      /* for EXPLAIN */
    struct stage *runner; /* the executor's */
};

struct term {
    enum term_kind kind;
    struct type type;
    enum value_form form; /* of `type`; for a comparison of any kind, of its operands */
    bool can_fail;
    bool is_volatile;
    bool has_subquery;
    unsigned depth;

    struct term_list operands;
    struct slot_list slots; /* all that it reads, through its subqueries too; each once */

    union {
        struct value constant;
        struct {
            size_t parameter;
            struct bind_parameter *place; /* for its sample */
        };
        struct { /* TERM_FIELD, TERM_CELL and TERM_ROW */
            struct slot *slot;
            size_t position;
            const struct record_column *stored;
        };
        struct { /* the comparisons and the subqueries */
            unsigned outcomes;
            value_comparator compare;
            struct type compared_type;
            struct subquery *subquery;
            bool is_fixed_list;     /* an IN list whose items are all fixed */
            struct stage *item_set; /* the executor's */
        };
        struct like_pattern *pattern; /* NULL unless it is constant */
        struct value *held;           /* TERM_LET, TERM_LET_VALUE and TERM_ANY_ELEMENT */
        struct {                      /* the other kinds find their details in the bound expression */
            const struct bound_expr *bound;
            struct store *sequence_store;
        };
    };
};

static inline const struct value *row_values(struct row row)
{
    return (const struct value *)(const void *)row.record;
}

static inline struct row row_of_values(const struct value *values)
{
    return (struct row){.record = (const struct record *)(const void *)values};
}

/* A row's identity travels as a BIGINT, which is equal only for the same row. */
static inline struct value value_of_row(struct row row)
{
    return (struct value){.bytes = (const char *)row.record, .length = row.id};
}

static inline struct row row_of_value(const struct value *value)
{
    return (struct row){(const struct record *)(const void *)value->bytes, (row_id)value->length};
}

static inline bool term_is_column(const struct term *term)
{
    return term->kind == TERM_FIELD || term->kind == TERM_CELL;
}

static inline bool term_is_equality(const struct term *term)
{
    return term->kind == TERM_COMPARE && term->outcomes == OUTCOME_EQUAL;
}

/* Whether it is a constant, a parameter or a column of a trigger's row. */
static inline bool term_is_fixed(const struct term *term)
{
    return term->kind == TERM_CONSTANT || term->kind == TERM_PARAMETER || term->kind == TERM_TRANSITION;
}

/* The comparison with its sides swapped. */
static inline unsigned outcomes_mirrored(unsigned outcomes)
{
    return (outcomes & OUTCOME_EQUAL) | (outcomes & OUTCOME_LESS) << 2 | (outcomes & OUTCOME_GREATER) >> 2;
}

/* Whatever takes a term here fails if that is NULL, so that calls can be nested. */

bool term_list_add(struct arena *arena, struct term_list *list, struct term *term);
bool term_list_add_all(struct arena *arena, struct term_list *list, const struct term_list *more);

bool slot_list_contains(const struct slot_list *list, const struct slot *slot);
/* Never writes to the list's array, which may be shared. */
bool slot_list_merge(struct arena *arena, struct slot_list *list, const struct slot_list *more);

struct slot *slot_create(struct arena *arena, const char *name, struct bound_column *const *columns,
                         size_t width);
struct term *slot_column(struct arena *arena, struct slot *slot, size_t position);
/* Appends the first `count` columns. */
bool slot_columns(struct arena *arena, struct slot *slot, size_t count, struct term_list *list);

/* Fill in the operands and the details, then call term_finish(), which derives the rest. */
struct term *term_create(struct arena *arena, enum term_kind kind, struct type type, size_t operand_count);
struct term *term_finish(struct arena *arena, struct term *term);

struct term *term_constant(struct arena *arena, struct type type, struct value value);
struct term *term_row(struct arena *arena, struct slot *slot);
struct term *term_predicate(struct arena *arena, enum term_kind kind, struct term *operand);
struct term *term_compare(struct arena *arena, unsigned outcomes, struct term *left, struct term *right);
/* A term of any number of operands: AND, OR or IN. */
struct term *term_connect(struct arena *arena, enum term_kind kind, const struct term_list *operands);

/* The term with `replacements[i]` for column i of `slot`. It must have no subquery. */
struct term *term_substitute(struct arena *arena, struct term *term, const struct slot *slot,
                             struct term *const *replacements);

/* The column that the term is, or that it only converts for a comparison which an index could make; or
 * NULL. */
const struct term *term_searched_column(const struct term *term);

/* Whether they are written alike, and so have the same value on the same rows. May miss some that are. */
bool term_equal(const struct term *left, const struct term *right);

/* Whether the term has one value for any two rows of `slot` that are equal. Ask before moving it below a
 * step that merges such rows, or giving it a value in place of an equal one. */
bool term_treats_equals_alike(const struct term *term, const struct slot *slot);

#endif
