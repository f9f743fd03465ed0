/* Virtual tables as the engine sees them: resolved by the binder, then scanned or written through a
 * cursor. Every failure is raised on the connection, with the module's name in the message. */
#ifndef SQL_VTI_VTI_H
#define SQL_VTI_VTI_H

#include "sql/connection/connection.h"

/* Where a module is being used. */
struct vti_site {
    pdk_conn *conn;
    struct txn_statement *statement; /* built-in modules read the catalog at it */
};

struct vti_arguments {
    const struct type *types;
    const struct value *values;
    size_t count;
};

/* A module with the columns it declared. Lives in the arena it was resolved in and needs no freeing.
 * Every column is nullable. */
struct vti_table {
    pdk_module module; /* a copy, with the name in upper case; a NULL callback cannot be used */
    bool is_builtin;
    bool is_transition;
    const char **column_names;
    struct type *column_types;
    size_t column_count;
    uint64_t estimated_rows;
    uint64_t key_columns; /* a bit for each by whose value the module finds its few rows without a scan */
};

#define VTI_MAX_KEY_COLUMNS 64

static inline bool vti_is_key(const struct vti_table *table, size_t column)
{
    return column < VTI_MAX_KEY_COLUMNS && (table->key_columns >> column & 1);
}

/* ---- Compiling ---- */

/* TABLE(name(arguments)). Pass NULL values for the arguments that are not constants; an untyped ? is
 * best given the type VARCHAR. Raises 42X94, naming the module, if this process lacks it. */
struct vti_table *vti_resolve(struct vti_site site, struct arena *arena, const char *module_name,
                              struct vti_arguments arguments);

/* The tables of SYS, SYSCS_DIAG and SYSIBM, which take no arguments and have no catalog entry. */
bool vti_is_system_table(const pdk_conn *conn, const char *schema, const char *name);
struct vti_table *vti_resolve_system_table(struct vti_site site, struct arena *arena, const char *schema,
                                           const char *name);

/* Arguments do not count. */
bool vti_same_module(const struct vti_table *left, const struct vti_table *right);

/* Raises 42Y25 unless the module has the callback for this INSERT, UPDATE or DELETE. */
bool vti_check_writable(pdk_conn *conn, const struct vti_table *table, pdk_statement_kind kind);

struct vti_column_use {
    bool is_updated;
    bool is_in_where;
};

/* Something that a subquery, or an INSERT's source, reads: a base table or a virtual one. */
struct vti_source {
    const char *schema;
    const char *name;
    const struct vti_table *table; /* NULL for a base table */
};

struct vti_modification {
    pdk_statement_kind kind;
    const struct vti_column_use *columns; /* one for each of the target's; NULL for an INSERT */
    const struct vti_source *sources;
    size_t source_count;
};

struct vti_deferral {
    bool is_deferred;
    const char *reason; /* for EXPLAIN, either way */
};

/* Applies the default rules or asks the module's policy. */
bool vti_decide_deferral(struct vti_site site, struct arena *arena, const struct vti_table *target,
                         const struct vti_modification *modification, struct vti_deferral *out);

/* ---- Executing ---- */

/* column <comparison> value. Any type will do: one that the column cannot hold exactly is not passed
 * on. The caller must still test every row. */
struct vti_filter {
    size_t column;
    pdk_comparison comparison;
    struct type type;
    struct value value;
};

struct vti_request {
    pdk_statement_kind purpose;
    struct vti_arguments arguments;
    const bool *is_needed; /* for each column; NULL for all */
    const struct vti_filter *filters;
    size_t filter_count;
};

struct vti_cursor;

/* Call once at the start of each execution of an INSERT, UPDATE or DELETE, for its target. */
bool vti_notify(struct vti_site site, const struct vti_table *table, pdk_statement_kind kind,
                bool is_deferred);

/* Copies the request. To scan again, close the cursor and open another. */
struct vti_cursor *vti_open(struct vti_site site, const struct vti_table *table,
                            const struct vti_request *request);
void vti_close(struct vti_cursor *cursor); /* accepts NULL; leaves a raised error as it is */

/* Points *row at column_count values of the columns' types, or sets it to NULL at the end. The values
 * and their bytes are valid until the next vti_next() or vti_close(). Checks for cancellation. */
bool vti_next(struct vti_cursor *cursor, const struct value **row);

/* The row that vti_next() gave last. */
const struct value *vti_current_row(const struct vti_cursor *cursor);

/* For scrollable modules. */
bool vti_position(struct vti_cursor *cursor, int64_t *position);
bool vti_seek(struct vti_cursor *cursor, int64_t position);

/* `row` has column_count values of the columns' types; an update reads only the changed ones. Updating
 * and deleting act on the cursor's current row. */
bool vti_insert(struct vti_cursor *cursor, const struct value *row);
bool vti_update(struct vti_cursor *cursor, const struct value *row, const bool *is_changed);
bool vti_delete(struct vti_cursor *cursor);

#endif
