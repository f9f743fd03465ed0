/* Paddock: an embedded SQL database that many processes open at once. This header is the reference
 * for the C API; docs/c-api.md is the guide.
 *
 * A call that fails returns PDK_ERROR and leaves a SQLSTATE and a message on its connection. A NULL
 * handle gives PDK_ERROR, or zero, false or NULL from a call that returns no status. Text is UTF-8.
 *
 * A connection and its statements are used by one thread at a time; pdk_cancel() is the exception.
 * pthread_cancel() takes effect only before a call has done anything, never inside one.
 * In a forked child, inherited handles fail with 08003 and close harmlessly: open the database anew. */
#ifndef PADDOCK_H
#define PADDOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Every public declaration stands between these two. */
/* clang-format off */
#ifdef __cplusplus
#define PDK_BEGIN_API extern "C" { _Pragma("GCC visibility push(default)")
#define PDK_END_API _Pragma("GCC visibility pop") }
#else
#define PDK_BEGIN_API _Pragma("GCC visibility push(default)")
#define PDK_END_API _Pragma("GCC visibility pop")
#endif
/* clang-format on */

PDK_BEGIN_API

typedef struct pdk_conn pdk_conn;
typedef struct pdk_stmt pdk_stmt;

typedef enum {
    PDK_OK = 0,
    PDK_ERROR = 1,
    PDK_ROW = 100,
    PDK_DONE = 101
} pdk_status;

/* Of the library that is running, such as "0.1.0". */
const char *pdk_version(void);

/* ---- Types ---- */

typedef enum {
    PDK_TYPE_UNKNOWN = 0, /* of a column or parameter that does not exist */
    PDK_TYPE_BOOLEAN = 1,
    PDK_TYPE_SMALLINT = 2,
    PDK_TYPE_INTEGER = 3,
    PDK_TYPE_BIGINT = 4,
    PDK_TYPE_DECIMAL = 5,
    PDK_TYPE_REAL = 6,
    PDK_TYPE_DOUBLE = 7,
    PDK_TYPE_CHAR = 8,
    PDK_TYPE_VARCHAR = 9,
    PDK_TYPE_LONG_VARCHAR = 10,
    PDK_TYPE_CLOB = 11,
    PDK_TYPE_BINARY = 12,         /* CHAR FOR BIT DATA */
    PDK_TYPE_VARBINARY = 13,      /* VARCHAR FOR BIT DATA */
    PDK_TYPE_LONG_VARBINARY = 14, /* LONG VARCHAR FOR BIT DATA */
    PDK_TYPE_BLOB = 15,
    PDK_TYPE_DATE = 16,
    PDK_TYPE_TIME = 17,
    PDK_TYPE_TIMESTAMP = 18,
    /* PostgreSQL's types. Without a limit, the size of the first four is 2147483647. */
    PDK_TYPE_VARYING = 19, /* varchar */
    PDK_TYPE_BPCHAR = 20,  /* char */
    PDK_TYPE_TEXT = 21,
    PDK_TYPE_BYTEA = 22,
    PDK_TYPE_NUMERIC = 23,         /* with the size 0, each value has its own scale */
    PDK_TYPE_LOCAL_TIME = 24,      /* time, to the microsecond */
    PDK_TYPE_LOCAL_TIMESTAMP = 25, /* timestamp, likewise */
    PDK_TYPE_TIMESTAMPTZ = 26,
    PDK_TYPE_INTERVAL = 27,
    PDK_TYPE_UUID = 28,
    PDK_TYPE_CODE = 29, /* "char": text in some columns of pg_catalog */
    PDK_TYPE_JSON = 32,
    PDK_TYPE_JSONB = 33,
    PDK_TYPE_ENUM = 34,   /* its size is the id of the type in the dependency graph */
    PDK_TYPE_ARRAY = 128, /* added to the id of the element, whose size and scale an array has */
} pdk_type_id;

typedef struct {
    pdk_type_id id;
    /* The most characters of a text type, bytes of a binary type or digits of a DECIMAL. Where a
     * program declares a type, 0 stands for the largest size (for CHAR and BINARY, for 1). */
    uint32_t size;
    uint32_t scale; /* a DECIMAL's digits after the point; those of a time or interval if its size is 6 */
} pdk_type;

/* A DATE leaves the time of day 0; a TIME leaves the date 1970-01-01. A timestamptz is in UTC. */
typedef struct {
    int year, month, day;
    int hour, minute, second;
    uint32_t nanosecond;
} pdk_datetime;

/* The three are kept apart, and each has its own sign. */
typedef struct {
    int32_t months, days;
    int64_t microseconds;
} pdk_interval;

typedef struct {
    uint8_t bytes[16]; /* in the order in which they are written */
} pdk_uuid;

/* As SQL spells it, without the size: "VARCHAR", "CHAR FOR BIT DATA". */
const char *pdk_type_name(pdk_type_id id);

/* ---- Connections ---- */

/* Opens or creates the database in directory `path`. `options` is NULL or "key=value;key=value";
 * docs/c-api.md lists the keys. On failure *out still carries the error and must be closed. */
pdk_status pdk_open(const char *path, const char *options, pdk_conn **out);

/* Called on the connection's own thread, every few milliseconds, while a call runs long or waits. Returning
 * true has the effect of pdk_cancel(). It cannot use that connection, and should be quick. */
typedef bool pdk_interrupt_handler(void *context);

/* pdk_open() with a handler, which can also end the opening with XCL52, and then stays installed. */
pdk_status pdk_open_interruptible(const char *path, const char *options, pdk_interrupt_handler *handler,
                                  void *context, pdk_conn **out);

/* Rolls back, and finalizes the statements that are still open. */
void pdk_close(pdk_conn *conn);

/* The SQL that the database speaks: "derby" or "postgres". NULL if the connection did not open. */
const char *pdk_dialect(const pdk_conn *conn);

/* On by default; switching it on commits. BEGIN suspends it for one transaction.
 * COMMIT and ROLLBACK with nothing pending succeed. */
pdk_status pdk_set_autocommit(pdk_conn *conn, bool on);
bool pdk_autocommit(const pdk_conn *conn);

/* True from BEGIN, or from the first statement with autocommit off, until the transaction ends. */
bool pdk_in_transaction(const pdk_conn *conn);

/* In the PostgreSQL dialect: an error has left the transaction fit only for a rollback, and a commit is one.
 */
bool pdk_transaction_is_aborted(const pdk_conn *conn);

/* What SHOW would give, also in an aborted transaction; NULL if there is no such setting. The text lasts
 * until the next call on the connection. */
const char *pdk_setting(pdk_conn *conn, const char *name);

/* The same as the statements COMMIT and ROLLBACK. */
pdk_status pdk_commit(pdk_conn *conn);
pdk_status pdk_rollback(pdk_conn *conn);

/* Runs one or more statements, separated by semicolons, and stops at the first that fails. Rows are
 * read to their end and dropped. Repeated text is served from the statement cache. */
pdk_status pdk_exec(pdk_conn *conn, const char *sql);

/* Makes the statement that is running fail with XCL52; it is undone and its transaction goes on. Has
 * no effect on later executions. Safe from any thread and from a signal handler, until pdk_close(). */
void pdk_cancel(pdk_conn *conn);

/* Replaces the connection's interrupt handler; NULL removes it. */
pdk_status pdk_set_interrupt_handler(pdk_conn *conn, pdk_interrupt_handler *handler, void *context);

/* Fails with XCL52 a pdk_prepare(), pdk_execute() or pdk_step() that takes longer; 0 for no limit. */
pdk_status pdk_set_timeout(pdk_conn *conn, uint64_t milliseconds);

/* ---- Errors: each describes the connection's last failure, until its next one ---- */

const char *pdk_sqlstate(const pdk_conn *conn); /* five characters; "00000" before any failure */
const char *pdk_errmsg(const pdk_conn *conn);

/* The offset in bytes of a syntax error in the text given to pdk_prepare() or pdk_exec(), or -1. */
int64_t pdk_error_position(const pdk_conn *conn);

typedef enum {
    PDK_FIELD_SCHEMA = 0,
    PDK_FIELD_TABLE = 1,      /* of a foreign key, the one that refers */
    PDK_FIELD_COLUMN = 2,     /* that cannot be NULL */
    PDK_FIELD_CONSTRAINT = 3, /* or a unique index */
    PDK_FIELD_DETAIL = 4      /* in PostgreSQL's form: Key (id)=(1) already exists. */
} pdk_field;

/* What a broken constraint concerns, with names as they are stored. NULL if the error has no such field. */
const char *pdk_error_field(const pdk_conn *conn, pdk_field field);

/* ---- Scripts ---- */

typedef struct {
    size_t start;     /* of the first token, after blanks and comments */
    size_t end;       /* of the statement, before its semicolon; `start` if the statement is empty */
    size_t next;      /* where the following statement is to be looked for */
    bool is_complete; /* it ends in a semicolon that is outside quotes and comments */
} pdk_span;

/* Finds the first statement in `length` bytes of text, without checking its syntax. A comment that
 * is not closed counts as part of a statement. */
pdk_span pdk_split(const char *sql, size_t length);
/* The same in the connection's dialect, which may have more kinds of quotes. With NULL, in Derby's. */
pdk_span pdk_split_for(const pdk_conn *conn, const char *sql, size_t length);

/* ---- Statements ---- */

/* Compiles one statement, which may end in a semicolon. On failure *out is NULL. */
pdk_status pdk_prepare(pdk_conn *conn, const char *sql, pdk_stmt **out);

/* The same through the connection's statement cache: pdk_finalize() hands the statement back, and
 * the next call with the same text gets it without compiling, with no parameter bound. */
pdk_status pdk_prepare_cached(pdk_conn *conn, const char *sql, pdk_stmt **out);

/* The most idle statements that the cache keeps: 128 at first, and about 32 MB in any case. The least
 * recently used go. */
pdk_status pdk_set_cache_size(pdk_conn *conn, size_t statements);

void pdk_finalize(pdk_stmt *stmt);

/* Runs the statement, recompiling it first if it is invalid. A query is left open before its first
 * row; an earlier result set of this statement is closed. */
pdk_status pdk_execute(pdk_stmt *stmt);

/* PDK_ROW, PDK_DONE or PDK_ERROR. Executes first when no result set is open. PDK_DONE and PDK_ERROR
 * close the result set. One that COMMIT or ROLLBACK closed does not start over: it gives XCL16 until
 * the statement is reset or executed again. */
pdk_status pdk_step(pdk_stmt *stmt);

/* Closes the result set early. Parameters stay bound. */
pdk_status pdk_reset(pdk_stmt *stmt);

/* Names the cursor for WHERE CURRENT OF. The name is taken as it is, so give "C" for a cursor that
 * SQL calls c; NULL leaves it unnamed. A holdable cursor (the default) survives COMMIT. */
pdk_status pdk_set_cursor(pdk_stmt *stmt, const char *name, bool holdable);

typedef enum {
    PDK_STATEMENT_OTHER = 0, /* SET, CALL, LOCK TABLE */
    PDK_STATEMENT_QUERY = 1, /* SELECT, VALUES, EXPLAIN, FETCH */
    PDK_STATEMENT_INSERT = 2,
    PDK_STATEMENT_UPDATE = 3,
    PDK_STATEMENT_DELETE = 4,
    PDK_STATEMENT_MERGE = 5,
    PDK_STATEMENT_DDL = 6,
    PDK_STATEMENT_TRANSACTION = 7 /* BEGIN, COMMIT, ROLLBACK and the savepoint statements */
} pdk_statement_kind;

pdk_statement_kind pdk_kind(const pdk_stmt *stmt);

/* What PostgreSQL's protocol reports for the last execution: "INSERT 0 3", "CREATE TABLE", "SELECT 5" with
 * the rows stepped so far, or "" for an empty statement. The text lasts until the next call on the
 * connection. */
const char *pdk_command_tag(const pdk_stmt *stmt);

const char *pdk_sql(const pdk_stmt *stmt);
pdk_conn *pdk_connection(const pdk_stmt *stmt);
int64_t pdk_changes(const pdk_stmt *stmt);        /* rows its last execution changed, triggers apart */
uint64_t pdk_compile_count(const pdk_stmt *stmt); /* 1 after prepare, +1 per recompilation */

/* The last identity value that its last execution generated; false if there was none. To get every
 * key of an INSERT of several rows, use RETURNING. */
bool pdk_generated_key(const pdk_stmt *stmt, int64_t *key);

/* ---- Parameters ----
 * They count from 1, are copied, and stay bound across executions and recompilation. A value gives
 * what its literal would, so the types of a result's columns may depend on it: ask after executing.
 * Text may stand for any type. A value that its place cannot take fails the call and leaves the
 * parameter unbound; executing it so gives 07000. Binding does not disturb a result set that is open. */

int pdk_parameter_count(const pdk_stmt *stmt);
pdk_type pdk_parameter_type(const pdk_stmt *stmt, int param); /* the one that its place suggests */

pdk_status pdk_bind_null(pdk_stmt *stmt, int param);
pdk_status pdk_bind_bool(pdk_stmt *stmt, int param, bool value);
pdk_status pdk_bind_int64(pdk_stmt *stmt, int param, int64_t value);
pdk_status pdk_bind_double(pdk_stmt *stmt, int param, double value);
/* A number as SQL spells it, such as -1.50, kept exact even with an exponent. */
pdk_status pdk_bind_decimal(pdk_stmt *stmt, int param, const char *digits, size_t length);
/* Text for a binary parameter is read as hex. A NULL pointer with length 0 binds SQL NULL. */
pdk_status pdk_bind_text(pdk_stmt *stmt, int param, const char *utf8, size_t length);
pdk_status pdk_bind_blob(pdk_stmt *stmt, int param, const void *bytes, size_t length);
/* `id` is PDK_TYPE_DATE, PDK_TYPE_TIME, PDK_TYPE_TIMESTAMP or PDK_TYPE_TIMESTAMPTZ, and says which fields
 * count. A time or timestamp becomes the dialect's own, unless `id` is one of the two PDK_TYPE_LOCAL ones. */
pdk_status pdk_bind_datetime(pdk_stmt *stmt, int param, pdk_type_id id, const pdk_datetime *value);
pdk_status pdk_bind_interval(pdk_stmt *stmt, int param, pdk_interval value);
pdk_status pdk_bind_uuid(pdk_stmt *stmt, int param, pdk_uuid value);
/* A value of any type from its text form, as CAST('text' AS type) gives it. Unlike plain text it brings its
 * type, so it serves where the place suggests none: an array for unnest(?), or jsonb for SELECT ?. */
pdk_status pdk_bind_typed(pdk_stmt *stmt, int param, pdk_type_id id, const char *utf8, size_t length);
pdk_status pdk_clear_bindings(pdk_stmt *stmt);

/* ---- Columns ----
 * They count from 0. A statement that returns no rows has none. A recompilation refreshes their
 * description, so read it after executing; names are valid until the next execution. */

int pdk_column_count(const pdk_stmt *stmt);
const char *pdk_column_name(const pdk_stmt *stmt, int column);
pdk_type pdk_column_type(const pdk_stmt *stmt, int column);
bool pdk_column_is_nullable(const pdk_stmt *stmt, int column);

/* These read the current row and convert as CAST does. SQL NULL reads as zero, false or NULL. So
 * does a missing row or column or a failed conversion, which also leaves its error on the connection.
 * Pointers are valid until the statement's next step, reset or execution, or the transaction's end. */
bool pdk_column_is_null(const pdk_stmt *stmt, int column);
bool pdk_column_bool(const pdk_stmt *stmt, int column);
int64_t pdk_column_int64(const pdk_stmt *stmt, int column);
double pdk_column_double(const pdk_stmt *stmt, int column);
bool pdk_column_datetime(const pdk_stmt *stmt, int column, pdk_datetime *out); /* false for NULL */
pdk_interval pdk_column_interval(const pdk_stmt *stmt, int column);
pdk_uuid pdk_column_uuid(const pdk_stmt *stmt, int column);

/* Any type as UTF-8 with a NUL after it. CHAR keeps its padding, booleans are true/false, binary is
 * lower-case hex, dates are ISO, and a DECIMAL is exact. */
const char *pdk_column_text(pdk_stmt *stmt, int column);

/* The bytes of a text or binary value in place, with no copy and no NUL after them; any other type as
 * pdk_column_text() gives it. */
const void *pdk_column_bytes(pdk_stmt *stmt, int column, size_t *length);

/* Filled in by a call that has no connection and returns PDK_ERROR. Messages about a file's content name the
 * line. */
typedef struct {
    char sqlstate[6]; /* 22021 for bytes outside the encoding, 22P04 for bad quoting */
    char message[1024];
} pdk_file_error;

PDK_END_API

#include "paddock/admin.h"
#include "paddock/callback.h"

#include "paddock/csv.h"

#include "paddock/depend.h"
#include "paddock/feed.h"
#include "paddock/function.h"

#include "paddock/module.h"
#include "paddock/notify.h"
#include "paddock/server.h"

#endif
