/* The engines by name. The build leaves out a peer whose library is not installed, hence the weak symbols. */
#include "bench/engine.h"

#include <stdarg.h>
#include <stdio.h>

#define SQL_SIZE 1024

extern const struct engine paddock_engine;
extern const struct engine paddock_postgres_engine;
extern const struct engine sqlite_engine __attribute__((weak));
extern const struct engine sqlite_memory_engine __attribute__((weak));
extern const struct engine postgres_engine __attribute__((weak));
extern const struct engine lmdb_engine __attribute__((weak));

static const struct {
    const char *name;
    const struct engine *engine;
} engines[ENGINE_COUNT] = {
    [ENGINE_PADDOCK] = {"paddock", &paddock_engine},
    [ENGINE_PADDOCK_POSTGRES] = {"paddock-postgres", &paddock_postgres_engine},
    [ENGINE_SQLITE] = {"sqlite", &sqlite_engine},
    [ENGINE_SQLITE_MEMORY] = {"sqlite-memory", &sqlite_memory_engine},
    [ENGINE_POSTGRES] = {"postgres", &postgres_engine},
    [ENGINE_LMDB] = {"lmdb", &lmdb_engine},
};

const char *engine_name(enum engine_id id)
{
    return engines[id].name;
}

const struct engine *engine_of(enum engine_id id)
{
    return engines[id].engine;
}

struct answer run_once(struct connection *connection, enum query query, const struct arguments *arguments)
{
    struct statement *statement = prepare(connection, query);
    struct answer answer = run(statement, arguments);
    finalize(statement);
    return answer;
}

__attribute__((format(printf, 2, 0))) static void format_sql(char sql[SQL_SIZE], const char *format,
                                                             va_list arguments)
{
    if (vsnprintf(sql, SQL_SIZE, format, arguments) >= SQL_SIZE)
        fail("the statement is too long: %s", sql);
}

struct answer ask(struct connection *connection, const char *format, ...)
{
    char sql[SQL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_sql(sql, format, arguments);
    va_end(arguments);

    struct statement *statement = connection->engine->prepare(connection, sql);
    struct answer answer = run(statement, NO_ARGUMENTS);
    finalize(statement);
    return answer;
}

void execute(struct connection *connection, const char *format, ...)
{
    char sql[SQL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_sql(sql, format, arguments);
    va_end(arguments);
    connection->engine->execute(connection, sql);
}
