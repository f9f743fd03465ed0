/* What a database must offer to be measured. Every call either succeeds or ends the process with fail().
 * Each engine has a struct that starts with `struct connection`, and one that starts with `struct statement`.
 */
#ifndef BENCH_ENGINE_H
#define BENCH_ENGINE_H

#include "bench/query.h"
#include "bench/support.h"

enum engine_id {
    ENGINE_PADDOCK,
    ENGINE_PADDOCK_POSTGRES, /* in its other dialect; runs only if it is named */
    ENGINE_SQLITE,
    ENGINE_SQLITE_MEMORY,
    ENGINE_POSTGRES,
    ENGINE_LMDB,
    ENGINE_COUNT
};

/* Where and how one trial's database is kept. Both directories start empty. */
struct site {
    struct path directory;
    struct path shm_directory;
    bool is_fully_durable;
    bool invalidates_immediately;
};

#define MAX_INTEGERS 10
#define ANSWER_MAX_COLUMNS 12

/* The integer parameters come first, then the text if there is one. */
struct arguments {
    const int64_t *integers;
    int integer_count;
    const char *text;
    size_t text_length;
};

/* A whole result, boiled down. A text is fetched, and counts as its length; NULL counts as 0. */
struct answer {
    int64_t rows;       /* returned, or changed */
    int64_t first;      /* the first column of the last row */
    int64_t last;       /* and its last column */
    int64_t second_row; /* the first column of the second row */
    uint64_t checksum;  /* of all rows, in any order */
    int column_count;
};

static inline void answer_add_row(struct answer *answer, const int64_t *columns, int count)
{
    uint64_t hash = 0;
    for (int i = 0; i < count; i++) {
        hash = scramble(hash + (uint64_t)columns[i] + 1);
        answer->last = columns[i];
    }
    answer->first = count > 0 ? columns[0] : 0;
    if (answer->rows == 1)
        answer->second_row = answer->first;
    answer->column_count = count;
    answer->checksum += hash;
    answer->rows++;
}

struct connection {
    const struct engine *engine;
};

struct statement {
    const struct engine *engine;
};

struct engine {
    enum dialect dialect;
    bool is_private; /* only the connection that made the database can use it */

    struct connection *(*connect)(const struct site *site);
    void (*disconnect)(struct connection *connection);
    void (*execute)(struct connection *connection, const char *sql);
    struct statement *(*prepare)(struct connection *connection, const char *sql);
    struct statement *(*prepare_numbered)(struct connection *connection, enum query query); /* without SQL */
    struct answer (*run)(struct statement *statement, const struct arguments *arguments);
    void (*finalize)(struct statement *statement);
    int64_t (*stored_bytes)(struct connection *connection, const struct site *site);

    /* The rest are optional. The first three are called in the main process. */
    const char *(*start)(const char *directory); /* returns why the engine cannot be used, or NULL */
    void (*stop)(void);
    void (*empty)(void); /* at the start and after each trial, so that no background work is left */
    void (*copy_rows)(struct connection *connection, int64_t rows); /* instead of an INSERT for each */
    void (*settle)(struct connection *connection);                  /* after loading: statistics, say */
    pid_t (*server_process)(struct connection *connection);
    int64_t (*compilations)(struct statement *statement);
};

const char *engine_name(enum engine_id id);
const struct engine *engine_of(enum engine_id id); /* NULL if its library was missing at build time */

static inline struct statement *prepare(struct connection *connection, enum query query)
{
    const struct engine *engine = connection->engine;
    if (engine->dialect == DIALECT_NONE)
        return engine->prepare_numbered(connection, query);
    return engine->prepare(connection, query_text(query, engine->dialect));
}

#define NO_ARGUMENTS (&(const struct arguments){.integer_count = 0})
#define INTEGER_LIST(...)                                                                                    \
    .integers = (const int64_t[]){__VA_ARGS__}, .integer_count = (int)COUNT_OF(((int64_t[]){__VA_ARGS__}))
#define INTEGERS(...) (&(const struct arguments){INTEGER_LIST(__VA_ARGS__)})
#define INTEGERS_THEN_TEXT(bytes, length, ...)                                                               \
    (&(const struct arguments){INTEGER_LIST(__VA_ARGS__), .text = (bytes), .text_length = (length)})

static inline struct answer run(struct statement *statement, const struct arguments *arguments)
{
    return statement->engine->run(statement, arguments);
}

static inline void finalize(struct statement *statement)
{
    statement->engine->finalize(statement);
}

struct answer run_once(struct connection *connection, enum query query, const struct arguments *arguments);
struct answer ask(struct connection *connection, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void execute(struct connection *connection, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
