/* LMDB, the floor: the table t as a B-tree in a shared map, with no SQL above it. */
#include <lmdb.h>
#include <stdlib.h>
#include <string.h>

#include "bench/dataset.h"

#define MAP_SIZE ((size_t)32 << 30)
#define MAX_READERS 1024

extern const struct engine lmdb_engine;

struct record {
    int64_t value;
    int32_t group;
    char payload[PAYLOAD_LENGTH];
} __attribute__((packed));

struct lmdb_connection {
    struct connection base;
    MDB_env *environment;
    MDB_dbi table;
    MDB_txn *reader; /* kept reset between reads */
    MDB_txn *writer; /* from BEGIN to COMMIT */
};

struct lmdb_statement {
    struct statement base;
    struct lmdb_connection *connection;
    enum query query;
};

static void check(int status)
{
    if (status != MDB_SUCCESS)
        fail("lmdb: %s", mdb_strerror(status));
}

static struct connection *lmdb_connect(const struct site *site)
{
    struct lmdb_connection *connection = allocate(sizeof *connection);
    connection->base.engine = &lmdb_engine;
    unsigned flags = site->is_fully_durable ? 0 : MDB_WRITEMAP | MDB_NOSYNC;
    check(mdb_env_create(&connection->environment));
    check(mdb_env_set_mapsize(connection->environment, MAP_SIZE));
    check(mdb_env_set_maxreaders(connection->environment, MAX_READERS));
    check(mdb_env_open(connection->environment, site->directory.text, flags, 0600));

    MDB_txn *opening = NULL;
    check(mdb_txn_begin(connection->environment, NULL, 0, &opening));
    check(mdb_dbi_open(opening, NULL, MDB_INTEGERKEY, &connection->table));
    check(mdb_txn_commit(opening));

    check(mdb_txn_begin(connection->environment, NULL, MDB_RDONLY, &connection->reader));
    mdb_txn_reset(connection->reader);
    return &connection->base;
}

static void lmdb_disconnect(struct connection *base)
{
    struct lmdb_connection *connection = (struct lmdb_connection *)base;
    mdb_txn_abort(connection->reader);
    mdb_env_close(connection->environment);
    free(connection);
}

static void lmdb_execute(struct connection *connection, const char *sql)
{
    (void)connection;
    fail("lmdb cannot run %s", sql);
}

static struct statement *lmdb_prepare(struct connection *connection, enum query query)
{
    struct lmdb_statement *statement = allocate(sizeof *statement);
    *statement = (struct lmdb_statement){{&lmdb_engine}, (struct lmdb_connection *)connection, query};
    return &statement->base;
}

static struct record get_record(struct lmdb_connection *connection, MDB_txn *txn, unsigned id)
{
    MDB_val found;
    check(mdb_get(txn, connection->table, &(MDB_val){sizeof id, &id}, &found));
    return *(const struct record *)found.mv_data;
}

static struct answer put_record(struct lmdb_connection *connection, MDB_txn *txn, unsigned id,
                                struct record record, unsigned flags)
{
    check(mdb_put(txn, connection->table, &(MDB_val){sizeof id, &id}, &(MDB_val){sizeof record, &record},
                  flags));
    return (struct answer){.rows = 1};
}

static struct answer insert_row(struct lmdb_connection *connection, const struct arguments *arguments)
{
    struct record record = {.value = arguments->integers[1], .group = (int32_t)arguments->integers[2]};
    memcpy(record.payload, arguments->text, sizeof record.payload);
    return put_record(connection, connection->writer, (unsigned)arguments->integers[0], record, MDB_APPEND);
}

static struct answer read_row(struct lmdb_connection *connection, unsigned id)
{
    check(mdb_txn_renew(connection->reader));
    int64_t value = get_record(connection, connection->reader, id).value;
    mdb_txn_reset(connection->reader);

    struct answer answer = {0};
    answer_add_row(&answer, &value, 1);
    return answer;
}

static struct answer update_row(struct lmdb_connection *connection, unsigned id)
{
    MDB_txn *txn = NULL;
    check(mdb_txn_begin(connection->environment, NULL, 0, &txn));
    struct record record = get_record(connection, txn, id);
    record.value++;
    struct answer answer = put_record(connection, txn, id, record, 0);
    check(mdb_txn_commit(txn));
    return answer;
}

static struct answer count_and_sum(struct lmdb_connection *connection)
{
    MDB_cursor *cursor = NULL;
    check(mdb_txn_renew(connection->reader));
    check(mdb_cursor_open(connection->reader, connection->table, &cursor));

    int64_t count = 0;
    int64_t sum = 0;
    for (MDB_val key, found; mdb_cursor_get(cursor, &key, &found, MDB_NEXT) == MDB_SUCCESS; count++)
        sum += ((const struct record *)found.mv_data)->value;
    mdb_cursor_close(cursor);
    mdb_txn_reset(connection->reader);

    struct answer answer = {0};
    answer_add_row(&answer, (int64_t[]){count, sum}, 2);
    return answer;
}

static struct answer lmdb_run(struct statement *base, const struct arguments *arguments)
{
    struct lmdb_statement *statement = (struct lmdb_statement *)base;
    struct lmdb_connection *connection = statement->connection;
    switch (statement->query) {
    case QUERY_READ:
        return read_row(connection, (unsigned)arguments->integers[0]);
    case QUERY_UPDATE:
        return update_row(connection, (unsigned)arguments->integers[0]);
    case QUERY_INSERT:
        return insert_row(connection, arguments);
    case QUERY_TOTALS:
        return count_and_sum(connection);
    case QUERY_BEGIN:
        check(mdb_txn_begin(connection->environment, NULL, 0, &connection->writer));
        break;
    case QUERY_COMMIT:
        check(mdb_txn_commit(connection->writer));
        break;
    case QUERY_CREATE_TABLE: /* t is the unnamed database, which is always there */
        break;
    default:
        lmdb_execute(&connection->base, query_text(statement->query, DIALECT_NONE));
    }
    return (struct answer){0};
}

static void lmdb_finalize(struct statement *statement)
{
    free(statement);
}

static int64_t lmdb_file_bytes(struct connection *connection, const struct site *site)
{
    (void)connection;
    return bytes_in_tree(site->directory.text);
}

const struct engine lmdb_engine = {
    .dialect = DIALECT_NONE,
    .connect = lmdb_connect,
    .disconnect = lmdb_disconnect,
    .execute = lmdb_execute,
    .prepare_numbered = lmdb_prepare,
    .run = lmdb_run,
    .finalize = lmdb_finalize,
    .stored_bytes = lmdb_file_bytes,
};
