/* The dependency graph: watches, invalidation, listing edges and listening for events. Include
 * <paddock.h>, not this file. docs/dependencies.md is the guide. */
#ifndef PADDOCK_DEPEND_H
#define PADDOCK_DEPEND_H

PDK_BEGIN_API

typedef enum {
    PDK_OBJECT_NONE = 0, /* a provider that has been dropped, or is not committed yet */
    PDK_OBJECT_SCHEMA = 1,
    PDK_OBJECT_TABLE = 2,
    PDK_OBJECT_VIEW = 3,
    PDK_OBJECT_INDEX = 4,
    PDK_OBJECT_CONSTRAINT = 5,
    PDK_OBJECT_TRIGGER = 6,
    PDK_OBJECT_SYNONYM = 7,
    PDK_OBJECT_SEQUENCE = 8,
    PDK_OBJECT_VIRTUAL_TABLE = 9,
    PDK_OBJECT_COLUMN = 10,
    PDK_OBJECT_TEMP_TABLE = 11,
    PDK_OBJECT_CURSOR = 12,
    PDK_OBJECT_NAME = 13, /* what a table name means, also while it means nothing */
    PDK_OBJECT_STATEMENT = 14,
    PDK_OBJECT_WATCH = 15,
    PDK_OBJECT_TYPE = 16
} pdk_object_kind;

/* What a dependent relies on. Where a call takes `types`, they are combined with |. */
typedef enum {
    PDK_EDGE_EXISTENCE = 1,   /* the object is there, with its name and definition */
    PDK_EDGE_COLUMN = 2,      /* a column is there, with its name, type and nullability */
    PDK_EDGE_COLUMN_LIST = 4, /* which columns a table has */
    PDK_EDGE_INDEXES = 8,     /* which indexes a table has */
    PDK_EDGE_WRITES = 16,     /* what a table's writers must maintain: defaults, keys, checks, triggers */
    PDK_EDGE_NAME = 32,       /* what a name means */
    PDK_EDGE_ALL = 63
} pdk_edge_type;

/* Why a dependent is invalid, the most important first. */
typedef enum {
    PDK_REASON_NONE = 0,
    PDK_REASON_DROP_SCHEMA = 1,
    PDK_REASON_DROP_TABLE = 2,
    PDK_REASON_DROP_VIEW = 3,
    PDK_REASON_DROP_SYNONYM = 4,
    PDK_REASON_DROP_SEQUENCE = 5,
    PDK_REASON_DROP_COLUMN = 6,
    PDK_REASON_RENAME = 7,
    PDK_REASON_ROLLBACK = 8,
    PDK_REASON_CHANGED_CURSOR = 9,
    PDK_REASON_ALTER_TABLE = 10,
    PDK_REASON_TRUNCATE_TABLE = 11,
    PDK_REASON_DROP_CONSTRAINT = 12,
    PDK_REASON_DROP_TRIGGER = 13,
    PDK_REASON_DROP_INDEX = 14,
    PDK_REASON_CREATE_CONSTRAINT = 15,
    PDK_REASON_CREATE_TRIGGER = 16,
    PDK_REASON_CREATE_INDEX = 17,
    PDK_REASON_DECLARE_TEMP_TABLE = 18,
    PDK_REASON_CREATE_SCHEMA = 19,
    PDK_REASON_CREATE_TABLE = 20,
    PDK_REASON_CREATE_VIEW = 21,
    PDK_REASON_CREATE_SYNONYM = 22,
    PDK_REASON_CREATE_SEQUENCE = 23,
    PDK_REASON_UPDATE_STATISTICS = 24,
    PDK_REASON_USER_REQUEST = 25,
    PDK_REASON_INTERNAL_REQUEST = 26,
    PDK_REASON_DROP_TYPE = 27,
    PDK_REASON_ALTER_TYPE = 28,
    PDK_REASON_CREATE_TYPE = 29
} pdk_reason;

typedef enum {
    PDK_ORDERED = 0,  /* the whole closure is collected, then marked leaves first, as one batch */
    PDK_IMMEDIATE = 1 /* each dependent is marked and reported as the walk finds it */
} pdk_invalidation_mode;

/* As SQL shows them: "VIEW", "COLUMN_LIST", "DROP_TABLE", "ORDERED". */
const char *pdk_object_kind_name(pdk_object_kind kind);
const char *pdk_edge_type_name(pdk_edge_type type);
const char *pdk_reason_name(pdk_reason reason);
const char *pdk_invalidation_mode_name(pdk_invalidation_mode mode);

/* Names a provider or a dependent. Names are taken as they are, so give "T" for the table that SQL calls
 * t. PDK_OBJECT_TABLE also finds a view, synonym or virtual table. An object that does not exist gives
 * 42X05 if it is one of those, 42X04 if it is a column, 42Y07 if it is a schema, and else 42X94. */
typedef struct {
    pdk_object_kind kind;
    const char *schema; /* NULL for the connection's; not used for a schema, temp table or cursor */
    const char *name;   /* for a column, that of its table */
    const char *column;
    uint64_t id; /* names a statement or a watch, instead of the fields above */
} pdk_object;

/* ---- Prepared statements as dependents ---- */

/* Unique among the database's statements and watches while it is open; kept across recompilation. */
uint64_t pdk_statement_id(pdk_stmt *stmt);

/* Whether the next execution can do without recompiling; and if not, the most important reason. */
bool pdk_statement_is_valid(pdk_stmt *stmt);
pdk_reason pdk_statement_reason(pdk_stmt *stmt);

/* Recompiles the statement now if it is invalid, closing its result set. Fails with the compile error. */
pdk_status pdk_statement_revalidate(pdk_stmt *stmt);

/* For idle time: recompiles up to `limit` of the connection's invalid statements. One that cannot be
 * compiled stays invalid, and one with an open result set is left alone. `recompiled` may be NULL. */
pdk_status pdk_recompile_invalid(pdk_conn *conn, size_t limit, size_t *recompiled);

/* ---- Watches: a program's own dependents, such as a cache of a table's description ---- */

typedef struct pdk_watch pdk_watch;

/* It starts valid and without dependencies. `label` is for display. pdk_close() destroys what is left. */
pdk_status pdk_watch_create(pdk_conn *conn, const char *label, pdk_watch **out);
void pdk_watch_destroy(pdk_watch *watch);
uint64_t pdk_watch_id(const pdk_watch *watch);

/* Adds a dependency. Dropping or renaming the provider hits it whatever its types; on a table,
 * PDK_EDGE_COLUMN stands for every column that it has now. Add first and read the provider afterwards:
 * then no change is missed. The cost grows with the dependencies that the watch already has, so give
 * thousands of providers a watch each. */
pdk_status pdk_watch_add(pdk_watch *watch, const pdk_object *provider, unsigned types);

/* Takes these types from all its dependencies; one with no type left is gone. Validity is unchanged. */
pdk_status pdk_watch_clear(pdk_watch *watch, unsigned types);

/* Once a DDL commit has returned, in any process, these know of it. They take no lock. */
bool pdk_watch_is_valid(pdk_watch *watch);
pdk_reason pdk_watch_reason(pdk_watch *watch);

/* Makes it valid again, and looks its providers up anew by name. For one that is gone, it waits for the
 * name to be used again. Call this before reading the providers again, not after. */
pdk_status pdk_watch_revalidate(pdk_watch *watch);

/* ---- Invalidating ---- */

/* Invalidates what depends on the provider by one of `types`, directly or through views, in every
 * process. It takes effect at once and is no part of a transaction.
 *
 * Given a statement or watch of any process instead, it invalidates that alone, and marks those of its edges
 * that have one of `types`. One that is gone needs nothing; an id that none ever had gives 42X94. */
pdk_status pdk_invalidate(pdk_conn *conn, const pdk_object *provider, unsigned types, pdk_reason reason,
                          pdk_invalidation_mode mode);

/* ---- Listing edges: the rows of SYS.SYSDEPENDS ---- */

typedef struct {
    pdk_object_kind provider_kind;
    uint64_t provider_id;        /* in the catalog, of a column's table; 0 for what is not there */
    const char *provider;        /* "APP.T" */
    const char *provider_column; /* the column or column name within it, or NULL */
    pdk_edge_type type;

    pdk_object_kind dependent_kind;
    uint64_t dependent_id; /* in the catalog, or that of a statement or watch */
    const char *dependent; /* "APP.V", or the start of a statement's text or a watch's label */
    int pid;               /* of a statement's or watch's process; else 0 */

    pdk_reason reason;           /* why this edge is invalid; PDK_REASON_NONE while it is valid */
    pdk_reason dependent_reason; /* the same for the dependent as a whole */
} pdk_edge;

/* A field that is zero lets every edge through. */
typedef struct {
    const pdk_object *provider;  /* lists its dependents; a table's include those of its columns */
    const pdk_object *dependent; /* lists its providers */
    unsigned types;
    bool only_invalid;
    pdk_reason reason; /* only the edges that were invalidated for it, among other reasons or not */
} pdk_edge_filter;

typedef struct {
    size_t count;
    const pdk_edge *items; /* those of stored dependents first; a dependent's edges are adjacent */
} pdk_edges;

/* `filter` may be NULL. On failure *out is NULL. The list may outlive the connection. */
pdk_status pdk_list_edges(pdk_conn *conn, const pdk_edge_filter *filter, pdk_edges **out);
void pdk_edges_free(pdk_edges *edges);

/* ---- Events: the rows of SYSCS_DIAG.INVALIDATIONS ---- */

typedef struct {
    uint64_t sequence; /* counts from 1 while the database is open */
    uint64_t missed;   /* the events just before this one that the listener was too slow for */
    uint64_t batch;    /* the same for all events of one commit */
    pdk_invalidation_mode mode;
    pdk_reason reason;
    pdk_object_kind dependent_kind;
    uint64_t dependent_id;
    int pid; /* of the process that caused it */
    char provider[224];
    char dependent[224];
} pdk_event;

/* The sequence number of the newest event, or 0. */
uint64_t pdk_last_event(pdk_conn *conn);

/* Gives the first event after number `after` and PDK_ROW, waiting for it if need be, or PDK_DONE once
 * `milliseconds` have passed; a negative number waits for ever. pdk_cancel() ends the wait with XCL52. */
pdk_status pdk_next_event(pdk_conn *conn, uint64_t after, int64_t milliseconds, pdk_event *event);

PDK_END_API

#endif
