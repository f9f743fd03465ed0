/* The inside of a prepared statement. */
#ifndef SQL_STATEMENT_STATEMENT_H
#define SQL_STATEMENT_STATEMENT_H

#include "core/depend/dependent.h"
#include "sql/connection/host.h"
#include "sql/statement/nested.h"
#include "sql/statement/plan.h"

#define UNLIKELY(condition) __builtin_expect((condition), 0)

enum result_state {
    RESULT_NONE,
    RESULT_CUT_OFF, /* COMMIT or ROLLBACK closed it */
    RESULT_LIST,    /* the rows of RETURNING or EXPLAIN, which hold nothing but private memory */
    /* These hold a snapshot and are on the connection's list of open results. */
    RESULT_SCAN,
    RESULT_LOOKUP,
    RESULT_LOOKED_UP /* no more rows */
};

enum parameter_state {
    PARAMETER_UNBOUND,
    PARAMETER_GIVEN, /* has yet to be converted to the type of the plan that will run */
    PARAMETER_CONVERTED
};

struct parameter {
    enum parameter_state state;
    uint8_t quick_integer; /* the plan takes every integer of this type as it is; or TYPE_UNKNOWN */
    struct type type;
    struct value value;       /* in `type` */
    struct typed_value given; /* kept, to be converted again */
    struct buffer given_bytes;
    struct buffer converted_bytes;
};

/* All that decides what a text compiles to. */
struct statement_key {
    const char *sql; /* a statement's own copy has a NUL after it */
    size_t length;
    const char *schema;
    const pdk_type_id *declared; /* the types of the first parameters, or PDK_TYPE_UNKNOWN */
    size_t declared_count;
    uint32_t trigger_id;
    bool is_nested;
    bool is_body; /* the text is a PREPARE or a DECLARE, and this is the statement inside it */
};

struct pdk_stmt {
    pdk_conn *conn;
    struct session *session;
    struct statement_plan *plan; /* `base_plan` or one of its variants */

    enum result_state result;
    bool must_choose_variant; /* `plan` may not serve the values that are bound */
    const struct value *row;  /* the current one, or NULL */
    const struct value *listed;
    size_t listed_rows; /* of a RESULT_LIST: those still to come */
    pdk_stmt *next_open;
    pdk_stmt **open_link;
    size_t first_later_savepoint; /* see sql/api/portals.h; or 0 */

    size_t parameter_count;
    struct parameter *parameters;
    struct value *arguments; /* the parameters as the running execution found them */

    int64_t changes;
    int64_t tagged_rows;                 /* those that it gave, passed over or filled a table with */
    enum ast_statement_kind tagged_kind; /* of a command: what its last execution amounted to */
    struct identity_value generated_key;
    uint64_t module_mark; /* vti_mark() at the execution's start */
    struct txn_statement txn;
    struct dependent dependent;
    struct execution execution;
    struct statement_clock clock;
    size_t cached_memory;       /* what it adds to its cache's, while it is there */
    struct arena_budget budget; /* of its plans and its executions */
    struct arena arena;         /* for one execution */
    struct arena texts;         /* for one row's pdk_column_text() */

    char *cursor_name; /* or NULL */
    bool is_holdable;
    uint64_t exhausted_in; /* the transaction in which the cursor passed its last row, until reset; or 0 */
    struct cursor cursor;  /* while a named cursor is open */

    struct statement_key key;
    /* The last that compiled without values; NULL only in a nested statement that has not run. */
    struct statement_plan *base_plan;
    uint64_t compile_count;
    int64_t syntax_error_at; /* of the last compilation, or -1 */
    pdk_stmt *next;          /* among the connection's statements */
    pdk_stmt **link;

    bool is_from_cache;
    uint64_t hash;
    pdk_stmt *next_in_bucket;
    pdk_stmt *more_recent;
    pdk_stmt *less_recent;
};

/* connection_enter(), inline for the calls that must be quick. */
static inline bool statement_is_usable(const pdk_stmt *stmt)
{
    return stmt && !stmt->conn->state.is_busy && !session_is_inherited(stmt->session);
}

static inline pdk_status statement_refuse(const pdk_stmt *stmt)
{
    return connection_refuse(stmt ? stmt->conn : NULL);
}

/* ---- statement.c ---- */

pdk_stmt *statement_create(pdk_conn *conn, const struct statement_key *key); /* compiles nothing */
void statement_destroy(pdk_stmt *stmt);                                      /* closes its result set */

/* Begins stmt->txn and compiles in it; it stays open whatever the outcome. */
bool statement_begin_and_compile(pdk_stmt *stmt);

/* Between executions: whether the plan would have to be compiled, and doing so if it would. */
bool statement_is_stale(pdk_stmt *stmt);
bool statement_refresh(pdk_stmt *stmt);

/* Compiles the text, or takes it from the cache. `*error_at` is the place of a syntax error, or -1. */
pdk_stmt *statement_prepare(pdk_conn *conn, const struct statement_key *key, bool uses_cache,
                            int64_t *error_at);
void statement_release(pdk_stmt *stmt); /* back to the cache, or destroyed */

/* Recompiles up to `limit` of the connection's invalid statements, and returns how many compiled. One
 * that fails stays invalid, and one whose result set is open is left alone. */
size_t connection_recompile_invalid(pdk_conn *conn, size_t limit);

struct dependent *statement_dependent(pdk_stmt *stmt);

/* For SQL that the library writes itself, and runs once. */
pdk_stmt *statement_prepare_text(pdk_conn *conn, const char *sql);
/* Compiles what the PREPARE or DECLARE in `holder` has inside it. */
pdk_stmt *statement_prepare_body(const pdk_stmt *holder);

/* ---- cache.c ---- */

/* Takes an idle statement out of the cache, or creates one that will go there. */
pdk_stmt *cache_take(pdk_conn *conn, const struct statement_key *key);
void cache_put(pdk_stmt *stmt); /* raises nothing */
void cache_trim(struct statement_cache *cache, size_t count);

/* ---- parameters.c ---- */

bool parameters_create(pdk_stmt *stmt, size_t count);                /* unless it has them */
void parameters_adopt_types(pdk_stmt *stmt);                         /* those of stmt->plan */
bool parameter_convert(pdk_stmt *stmt, struct parameter *parameter); /* raises 07000 if it is unbound */
bool parameter_give(pdk_stmt *stmt, size_t index,
                    const struct typed_value *given); /* pdk_bind_*() from inside */
void parameters_clear(pdk_stmt *stmt);
void parameters_destroy(pdk_stmt *stmt);

/* ---- variants.c ---- None may be called while the result set is open. */

/* Makes stmt->plan one that serves the bound values. The base plan must be valid in stmt->txn. */
bool variant_choose(pdk_stmt *stmt);
/* Then, if that plan has premises, one that also suits the number of rows that the values select. */
bool variant_fit(pdk_stmt *stmt);
void variant_use(pdk_stmt *stmt, struct statement_plan *plan);

/* ---- review.c ---- */

/* Holds the review that the statement's writes have made due. */
bool review_table(pdk_stmt *stmt) __attribute__((cold));
/* Has the table sampled afresh, and invalidates the statements with an edge of these types to it. */
bool review_start_over(struct session *session, struct txn_statement *statement,
                       const struct catalog_table *table, edge_types hit);

/* ---- explain.c ---- */

bool explain_run(pdk_stmt *stmt);

/* ---- results.c ---- */

static inline bool result_holds_snapshot(const pdk_stmt *stmt)
{
    return stmt->result >= RESULT_SCAN;
}

/* Raises 42X30 if no such cursor is open. Closing it invalidates the plans that depend on its name. */
struct cursor *results_find_cursor(pdk_conn *conn, const char *name);

/* Raises X0X95 if a result set that is open on this connection reads the catalog object.
 * `operation` and `name` are for the message: "DROP TABLE", "APP.T". */
bool results_check_not_in_use(pdk_conn *conn, uint32_t object_id, const char *operation, const char *name);
bool results_check_temp_not_in_use(pdk_conn *conn, const char *operation, const char *table_name);

bool result_check_cursor_name(pdk_stmt *stmt, const char *name); /* raises X0X60 */
bool result_rename_cursor(pdk_stmt *stmt, const char *name);     /* NULL takes its name away */
void result_open_cursor(pdk_stmt *stmt);
void result_move_cursor(pdk_stmt *stmt, const struct query_row *row);

/* Lets go of whatever the result set holds, and commits nothing. */
void result_close(pdk_stmt *stmt);

void results_end_at_commit(pdk_conn *conn);
void results_end_at_rollback(pdk_conn *conn);
bool results_read(void *conn, provider_id provider);

#endif
