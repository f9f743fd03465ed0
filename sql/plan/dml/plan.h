/* The inside of a compiled change.
 *
 * A *step* computes the values that one clause of the statement assigns. A *writer* stores one kind of
 * change in one table, and keeps that table's constraints and triggers. Each step on a table has a
 * writer, and so has each change that a foreign key's action can cause. */
#ifndef SQL_PLAN_DML_PLAN_H
#define SQL_PLAN_DML_PLAN_H

#include "core/catalog/reference.h"
#include "sql/bind/dml/change.h"
#include "sql/exec/trigger_context.h"
#include "sql/plan/dml/dml.h"
#include "sql/vti/vti.h"

enum input_kind {
    INPUT_CONSTANT,
    INPUT_PARAMETER,
    INPUT_QUERY, /* a column of the statement's query */
    INPUT_SCALAR,
    INPUT_IDENTITY,
};

struct identity {
    const struct catalog_table *table;
    const struct catalog_counter *counter;
    struct store *store;
};

/* Where the new value of one column comes from. */
struct input {
    enum input_kind kind;
    uint32_t position; /* of the column */
    union {
        const struct value *constant;
        size_t number; /* of the parameter, or of the query's column */
        struct scalar *scalar;
        const struct identity *identity;
    };
};

struct input_list {
    struct input *items;
    size_t count;
};

/* An index, with what is needed to build its keys from a table's rows. */
struct table_key {
    const struct catalog_table *table;
    const struct catalog_index *descriptor;
    struct store *store;
    struct index *index;
    size_t *positions; /* of its columns in the table */
};

static inline struct reference_end table_key_end(const struct table_key *key)
{
    return (struct reference_end){key->table, key->descriptor};
}

struct unique_key {
    struct table_key key;
    const struct catalog_constraint *constraint; /* NULL for a unique index */
    bool is_arbiter;                             /* of ON CONFLICT, where the writer inserts */
    bool is_also_updated; /* by DO UPDATE, which can thus cause a duplicate by itself */
};

const char *unique_key_name(const struct unique_key *unique);

/* A foreign key as one writer sees it, from the child's side or from the parent's. */
struct foreign_key {
    const struct catalog_constraint *constraint;
    struct table_key child;
    struct table_key parent;
    bool has_alike_ends; /* one key serves both indexes */

    /* From the parent's side. */
    enum referential_action action;
    struct writer *follower; /* changes the children, for CASCADE, SET NULL and SET DEFAULT */
};

struct check {
    const struct catalog_constraint *constraint;
    struct scalar *condition;
};

struct planned_trigger {
    const struct catalog_trigger *descriptor;
    const char *when_query; /* or NULL */
};

struct trigger_list {
    struct planned_trigger *items; /* in creation order */
    size_t count;
};

struct change_list {
    struct row_change *items;
    size_t count;
};

/* What a writer remembers during one execution. */
struct writer_state {
    bool is_reached;   /* its statement triggers are due, even if it changes no row */
    bool is_announced; /* by store_begin_write() */
    bool has_written;
    bool has_broken_check; /* a deferred one: the rows written from then on are checked again */
    bool has_fired_before_statement;
    struct change_list held;    /* until the BEFORE triggers have seen them; in private memory */
    struct change_list written; /* for the AFTER triggers */
};

struct writer {
    enum trigger_event event;
    struct catalog_table *table;
    struct store *store;     /* or else: */
    struct temp_table *temp; /* a temp table has no checks, keys or triggers */
    struct writer_state state;

    struct value *values; /* the new row, as it is put together */
    bool *is_changed;     /* for each column; generated ones that follow a changed one count */
    size_t *changed;      /* the positions of those columns */
    size_t changed_count;
    bool overwrites;        /* an update that can patch a copy of the old record */
    bool needs_all_values;  /* otherwise `values` has only the changed columns */
    bool changes_rows_once; /* MERGE: a second change of a row is an error */
    bool keeps_written;

    struct hand *hand; /* shows `values` to generated columns and checks, if there are any */
    struct input_list generated;
    size_t *required; /* the changed columns that are NOT NULL */
    size_t required_count;
    struct check *checks;
    size_t check_count;
    struct unique_key *unique_keys;
    size_t unique_key_count;
    struct foreign_key *references; /* this table is the child */
    size_t reference_count;
    struct foreign_key *referrers; /* this table is the parent */
    size_t referrer_count;
    struct trigger_list before;
    struct trigger_list after;

    /* Of a follower that updates: the foreign key and the action that it carries out. */
    const struct catalog_constraint *cause;
    enum referential_action cause_action;
    bool changed_by_delete;
    struct input_list resets; /* the values of SET NULL or SET DEFAULT */
    uint32_t distance;        /* in foreign keys from the statement's target */
};

/* The subquery of SET (a, b) = (SELECT ...). */
struct row_query {
    const struct bound_source *source;
    struct query *query;
    struct hand *hand; /* shows its row to the inputs */
    bool is_correlated;
    uint64_t loaded_in; /* the execution in which it last ran */
};

struct step {
    bool does_nothing;
    struct row_query *row_queries;
    size_t row_query_count;
    enum trigger_event event;
    struct scalar *condition; /* or NULL */
    struct input_list *rows;  /* the assigned values; only VALUES has several rows */
    size_t row_count;
    struct input_list defaults; /* of the columns that an INSERT leaves out, unless they are constant */
    struct writer *writer;      /* NULL if the target is a module */
    struct value *values;       /* the writer's, if there is one */
};

/* A deferred change of a module's row. */
struct module_change {
    int64_t position;
    const struct value *values; /* NULL for a delete */
};

/* What a change of a module remembers during one execution. */
struct module_state {
    struct vti_cursor *cursor; /* an INSERT's own */
    struct module_change *changes;
    size_t change_count;
};

struct module_target {
    const struct vti_table *table;
    pdk_statement_kind kind;
    struct vti_deferral deferral;
    struct module_state state;
    bool *is_changed;

    /* For an INSERT, which opens the module itself. */
    struct input_list arguments;
    struct type *argument_types;
    struct value *argument_values;
};

struct dml {
    const struct bound_change *bound;
    struct pdk_conn *connection;
    struct program *program;
    struct query *query; /* of bound->rows */
    bool is_lookup;
    bool has_company; /* the statement has other changes, and a row stays as the first of them leaves it */
    uint64_t execution_count;

    struct step *steps;
    size_t step_count;
    struct step *conflict_update; /* DO UPDATE */
    struct module_target *module;

    /* Those of the steps come first, and the others by their distance. */
    struct writer **writers;
    size_t writer_count;
    bool has_foreign_keys;
    bool has_triggers;

    struct hand *target_hand; /* the old row, where no query computes the new values */
    struct hand *excluded_hand;
    struct hand **other_hands; /* for bound->others */
    struct hand *returning_hand;
    struct scalar **returning;

    /* The identity column that an INSERT fills, and whether IDENTITY_VAL_LOCAL() is to show it. */
    const struct value *identity_value;
    bool sets_last_identity;

    uint8_t *key_bytes;   /* KEY_MAX_LENGTH of them, if there is a key to build */
    struct arena scratch; /* reset for each row */
};

#endif
