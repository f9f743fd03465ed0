/* SQLite at its best: WAL, mmap, a large cache, no mutexes and no memory statistics; and :memory:. */
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>

#include "bench/engine.h"

#define BUSY_TIMEOUT_MILLISECONDS 120000

extern const struct engine sqlite_engine;
extern const struct engine sqlite_memory_engine;

struct sqlite_connection {
    struct connection base;
    sqlite3 *db;
};

struct sqlite_statement {
    struct statement base;
    sqlite3 *db;
    sqlite3_stmt *stmt;
    bool is_query;
    bool is_text[ANSWER_MAX_COLUMNS];
};

static sqlite3 *db_of(struct connection *connection)
{
    return ((struct sqlite_connection *)connection)->db;
}

static void check(sqlite3 *db, int status)
{
    if (status != SQLITE_OK && status != SQLITE_DONE)
        fail("sqlite: %s", sqlite3_errmsg(db));
}

static const char *sqlite_start(const char *directory)
{
    (void)directory;
    return sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0) == SQLITE_OK
               ? NULL
               : "its memory statistics cannot be turned off";
}

static void sqlite_execute(struct connection *connection, const char *sql)
{
    check(db_of(connection), sqlite3_exec(db_of(connection), sql, NULL, NULL, NULL));
}

static struct connection *open_database(const struct engine *engine, const char *path)
{
    struct sqlite_connection *connection = allocate(sizeof *connection);
    connection->base.engine = engine;
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    int status = sqlite3_open_v2(path, &connection->db, flags, NULL);
    check(connection->db, status);
    check(connection->db, sqlite3_busy_timeout(connection->db, BUSY_TIMEOUT_MILLISECONDS));
    sqlite_execute(&connection->base, "PRAGMA cache_size = -1048576; PRAGMA temp_store = MEMORY");
    return &connection->base;
}

static struct connection *sqlite_connect(const struct site *site)
{
    struct connection *connection = open_database(&sqlite_engine, path_in(site->directory.text, "db").text);
    execute(connection, "PRAGMA journal_mode = WAL; PRAGMA mmap_size = 17179869184; PRAGMA synchronous = %s",
            site->is_fully_durable ? "FULL" : "NORMAL");
    return connection;
}

static struct connection *sqlite_memory_connect(const struct site *site)
{
    (void)site;
    return open_database(&sqlite_memory_engine, ":memory:");
}

static void sqlite_disconnect(struct connection *connection)
{
    check(db_of(connection), sqlite3_close(db_of(connection)));
    free(connection);
}

static struct statement *sqlite_prepare(struct connection *connection, const char *sql)
{
    struct sqlite_statement *statement = allocate(sizeof *statement);
    statement->base.engine = connection->engine;
    statement->db = db_of(connection);
    check(statement->db,
          sqlite3_prepare_v3(statement->db, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement->stmt, NULL));
    statement->is_query = sqlite3_column_count(statement->stmt) > 0;
    for (int i = 0; i < sqlite3_column_count(statement->stmt); i++) {
        const char *type = sqlite3_column_decltype(statement->stmt, i);
        statement->is_text[i] = type && strstr(type, "CHAR");
    }
    return &statement->base;
}

static int64_t fetch_column(const struct sqlite_statement *statement, int column)
{
    if (!statement->is_text[column])
        return sqlite3_column_int64(statement->stmt, column);
    return sqlite3_column_blob(statement->stmt, column) ? sqlite3_column_bytes(statement->stmt, column) : 0;
}

/* Under constant DDL SQLite can give up recompiling. An application would try again, and so do we. */
static int first_step(sqlite3_stmt *stmt)
{
    int status = sqlite3_step(stmt);
    while (status == SQLITE_SCHEMA) {
        sqlite3_reset(stmt);
        status = sqlite3_step(stmt);
    }
    return status;
}

static struct answer sqlite_run(struct statement *base, const struct arguments *arguments)
{
    struct sqlite_statement *statement = (struct sqlite_statement *)base;
    sqlite3 *db = statement->db;
    sqlite3_stmt *stmt = statement->stmt;
    for (int i = 0; i < arguments->integer_count; i++)
        check(db, sqlite3_bind_int64(stmt, i + 1, arguments->integers[i]));
    if (arguments->text)
        check(db, sqlite3_bind_text(stmt, arguments->integer_count + 1, arguments->text,
                                    (int)arguments->text_length, SQLITE_STATIC));

    struct answer answer = {0};
    int status = first_step(stmt);
    for (; status == SQLITE_ROW; status = sqlite3_step(stmt)) {
        int64_t columns[ANSWER_MAX_COLUMNS];
        int count = sqlite3_column_count(stmt);
        for (int i = 0; i < count; i++)
            columns[i] = fetch_column(statement, i);
        answer_add_row(&answer, columns, count);
    }
    check(db, status);
    sqlite3_reset(stmt);
    if (!statement->is_query)
        answer.rows = sqlite3_changes(db);
    return answer;
}

static void sqlite_finalize(struct statement *statement)
{
    sqlite3_finalize(((struct sqlite_statement *)statement)->stmt);
    free(statement);
}

static void sqlite_settle(struct connection *connection)
{
    sqlite_execute(connection, "ANALYZE; PRAGMA wal_checkpoint(TRUNCATE)");
}

static int64_t sqlite_file_bytes(struct connection *connection, const struct site *site)
{
    (void)site;
    return ask(connection, "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").last;
}

static int64_t sqlite_compilations(struct statement *statement)
{
    return 1 + sqlite3_stmt_status(((struct sqlite_statement *)statement)->stmt, SQLITE_STMTSTATUS_REPREPARE,
                                   false);
}

#define SHARED_MEMBERS                                                                                       \
    .dialect = DIALECT_SQLITE, .disconnect = sqlite_disconnect, .execute = sqlite_execute,                   \
    .prepare = sqlite_prepare, .run = sqlite_run, .finalize = sqlite_finalize,                               \
    .stored_bytes = sqlite_file_bytes, .start = sqlite_start, .settle = sqlite_settle,                       \
    .compilations = sqlite_compilations

const struct engine sqlite_engine = {SHARED_MEMBERS, .connect = sqlite_connect};
const struct engine sqlite_memory_engine = {SHARED_MEMBERS, .connect = sqlite_memory_connect,
                                            .is_private = true};
