/* The part of a connection that running statements and transactions keep. */
#ifndef SQL_CONNECTION_STATE_H
#define SQL_CONNECTION_STATE_H

#include "core/base/arena.h"
#include "core/base/buffer.h"
#include "core/state/options.h"
#include "sql/paddock.h"

#define SETTING_TEXT_SIZE 128

/* What a connection remembers from one statement to the next. */
struct connection_state {
    struct pdk_conn *handle;    /* for modules and registered functions */
    const char *current_schema; /* read at each use, so it may change between statements */
    const char *user;
    bool asked_for_uncommitted; /* READ UNCOMMITTED works as READ COMMITTED, but keeps its name */
};

/* Idle statements by their text. */
struct statement_cache {
    pdk_stmt **buckets; /* a power of two of them, or none yet */
    size_t bucket_count;
    size_t count;
    size_t limit;
    size_t memory; /* of the statements in it */
    pdk_stmt *most_recent;
    pdk_stmt *least_recent;
};

/* What each commit does to a temp table: see sql/api/on_commit.h. */
struct commit_action {
    uint32_t table_id;
    bool drops; /* or else deletes its rows */
};

struct api_state {
    bool is_busy;           /* a public call is running, so another one comes from a callback */
    bool shields_thread;    /* that call has disabled the thread's cancellation, */
    int cancellation;       /* and restores this state when it returns */
    bool autocommit;        /* the setting */
    bool is_explicit;       /* BEGIN has suspended it */
    bool in_transaction;    /* only ever set while it is off or suspended */
    bool has_run_statement; /* in that transaction */
    bool is_aborted;        /* an error has left it fit only for a rollback */
    bool is_read_only_by_default;
    uint64_t ended_transactions; /* not counting automatic ones */

    pdk_stmt *open_results; /* the queries that hold a snapshot */
    pdk_stmt *statements;   /* all of them, cached ones included */
    struct statement_cache cache;
    struct statement_cache trigger_cache; /* loses only stale plans, whenever it passes its limit */

    struct named_statement *named_statements; /* see sql/api/named_statements.h */
    struct declared_cursor *cursors;          /* see sql/api/cursors.h; newest first */
    uint64_t declared_cursors;                /* numbers them; never goes back */

    struct deferred *deferred; /* NULL unless the transaction has put something off; see deferred.h */

    struct savepoint *savepoints; /* oldest first */
    size_t savepoint_count;
    size_t savepoint_capacity;
    enum isolation isolation;        /* SET ISOLATION's; BEGIN may give one transaction another */
    bool is_uncommitted_by_default;  /* see asked_for_uncommitted */
    enum isolation opened_isolation; /* the option's, for SET ISOLATION RESET */

    struct commit_action *commit_actions;
    size_t commit_action_count;
    size_t commit_action_capacity;

    struct buffer following_schemas; /* see search_path.h */
    struct variable *variables;      /* see settings.h */
    struct setting_change *setting_changes;
    size_t setting_change_count;
    size_t setting_change_capacity;
    uint64_t setting_assignments;
    char setting_text[SETTING_TEXT_SIZE]; /* for pdk_setting() and pdk_command_tag() */

    /* What the plans of a serializable transaction rely on. It lies in the read set with this number. */
    struct schema_read *schema_reads;
    uint64_t schema_read_set;

    struct vti_participant *participants; /* the modules that take part in the transaction */
    uint64_t module_changes;              /* numbers the writes to modules; never goes back */

    const pdk_server *server; /* or NULL */
    struct connection_state execution;
    struct statement_clock *clock; /* of the outermost running statement */
    struct arena scratch;          /* for use within one function */

    /* conn->error also carries restarts and failures that are dealt with; users are shown this one. */
    int64_t error_position;
    struct error reported;
};

#endif
