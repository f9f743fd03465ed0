/* Modules: virtual tables written in C. Include <paddock.h>, not this file. docs/virtual-tables.md has
 * the rules for deferral and a complete example.
 *
 * Modules are registered for the whole process, and their callbacks may run on several threads at once. */
#ifndef PADDOCK_MODULE_H
#define PADDOCK_MODULE_H

PDK_BEGIN_API

typedef enum {
    PDK_FORWARD_ONLY = 0,
    PDK_SCROLL_INSENSITIVE = 1, /* can return to a row; a scan does not see changes made during it */
    PDK_SCROLL_SENSITIVE = 2    /* can return to a row; a scan may meet a changed row again */
} pdk_scroll;

typedef enum {
    PDK_EQUAL = 0,
    PDK_NOT_EQUAL = 1,
    PDK_LESS = 2,
    PDK_LESS_OR_EQUAL = 3,
    PDK_GREATER = 4,
    PDK_GREATER_OR_EQUAL = 5,
    PDK_IS_NULL = 6,
    PDK_IS_NOT_NULL = 7
} pdk_comparison;

typedef struct {
    int column;
    pdk_comparison comparison;
} pdk_filter;

/* What a cursor is opened for. All of it stays valid until the cursor is closed. The projection and the
 * filters are hints: a module may ignore them, and Paddock tests every row that it is given. */
typedef struct {
    pdk_statement_kind purpose; /* QUERY, or INSERT, UPDATE or DELETE for a statement's target */
    const pdk_values *arguments;

    int column_count;
    const char *const *column_names; /* as `columns` declared them when the statement was compiled */
    const bool *is_needed;           /* for each column: whether the statement reads it */

    /* Only rows that pass every filter are wanted. Filter i compares its column with value i, which
     * has the column's type and is NULL only for PDK_IS_NULL and PDK_IS_NOT_NULL. */
    int filter_count;
    const pdk_filter *filters;
    const pdk_values *filter_values;
} pdk_scan;

/* Only `columns`, `open` and `next` are required. A callback that fails fails its statement. */
typedef struct {
    size_t size;      /* sizeof(pdk_module), so that the struct can grow */
    const char *name; /* folded to upper case, like a name in SQL */
    void *context;
    pdk_scroll scroll;

    /* When a statement is compiled: calls pdk_declare_column() for each column. An argument that is
     * not a constant reads as NULL here, and has its value in `open`. */
    pdk_status (*columns)(pdk_call *call, const pdk_values *arguments);

    /* Reading. Several cursors may be open at once. `next` sets the needed values of `row` and returns
     * PDK_ROW, or returns PDK_DONE. `close` is called once for every `open` that succeeded. */
    pdk_status (*open)(pdk_call *call, const pdk_scan *scan, void **cursor);
    pdk_status (*next)(pdk_call *call, void *cursor, pdk_values *row);
    void (*close)(pdk_call *call, void *cursor);

    /* Scrolling, required unless forward-only. A position names the current row until the cursor is
     * closed, whatever happens to other rows. `seek` makes that row the current one again. */
    pdk_status (*position)(pdk_call *call, void *cursor, int64_t *position);
    pdk_status (*seek)(pdk_call *call, void *cursor, int64_t position);

    /* Writing. `update` and `remove` act on the cursor's current row. In `update`, only the values
     * whose `is_changed` is set have a meaning. */
    pdk_status (*insert)(pdk_call *call, void *cursor, const pdk_values *row);
    pdk_status (*update)(pdk_call *call, void *cursor, const pdk_values *row, const bool *is_changed);
    pdk_status (*remove)(pdk_call *call, void *cursor);

    /* The deferral policy, asked at compile time when the module is the target. Setting any of the
     * three replaces the default rules, and one that is NULL then answers no. A subquery's base table
     * comes with its schema; its virtual table has a NULL `schema` and its module's name. */
    bool (*always_defer)(pdk_call *call, pdk_statement_kind kind);
    bool (*column_requires_defer)(pdk_call *call, pdk_statement_kind kind, const char *column,
                                  bool is_in_where);
    bool (*subquery_requires_defer)(pdk_call *call, pdk_statement_kind kind, const char *schema,
                                    const char *name);

    /* At the start of each execution that has the module as its target. */
    pdk_status (*notify)(pdk_call *call, pdk_statement_kind kind, bool is_deferred);

    /* For a transaction that has written to the module or used pdk_call_transaction(). Paddock cannot
     * undo a module's changes; these let the module do so.
     *
     * `undo` takes back the changes whose pdk_call_change_number() was `first_change` or higher, when
     * a statement fails or on ROLLBACK TO SAVEPOINT. `prepare_commit` is the last chance to fail, which
     * rolls the transaction back. Then exactly one of `commit` and `rollback` is called; by the time
     * of `commit` the database has committed, so a failure is reported and undoes nothing. */
    void (*undo)(pdk_call *call, uint64_t first_change);
    pdk_status (*prepare_commit)(pdk_call *call);
    pdk_status (*commit)(pdk_call *call);
    void (*rollback)(pdk_call *call);
} pdk_module;

/* For `columns`. The name is taken as it is, so give it in upper case unless SQL is to quote it. */
pdk_status pdk_declare_column(pdk_call *call, const char *name, pdk_type type);
void pdk_declare_row_estimate(pdk_call *call, uint64_t rows); /* for the planner; 10,000 if not given */

/* A pointer that the module may keep for this connection's transaction: NULL at first, and forgotten
 * after `commit` or `rollback`. Returns NULL on failure, with the error set. */
void **pdk_call_transaction(pdk_call *call);

/* In `insert`, `update` and `remove`: the number of this change. Numbers rise within a transaction. */
uint64_t pdk_call_change_number(const pdk_call *call);

/* Copies the description. Fails if it is incomplete or its name is taken, and then points *why, unless
 * `why` is NULL, at a constant message. */
pdk_status pdk_register_module(const pdk_module *module, const char **why);

/* Statements that use it are recompiled at their next execution. Open cursors and transactions go on
 * calling it until they end. Fails if no module of this name was registered. */
pdk_status pdk_unregister_module(const char *name);

PDK_END_API

#endif
