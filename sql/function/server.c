/* What PostgreSQL's clients ask of a server about itself. */
#include <unistd.h>

#include "core/value/convert.h"
#include "sql/connection/connection.h"
#include "sql/describe/describe.h"
#include "sql/function/builtin.h"

enum fact {
    FACT_VERSION,
    FACT_DATABASE,
    FACT_ENCODING,
};

static bool tell_fact(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    static const char *const facts[] = {
        [FACT_VERSION] = ("PostgreSQL 15.0 (Paddock " PADDOCK_VERSION ")"),
        [FACT_ENCODING] = "UTF8",
    };
    (void)arena;
    (void)arguments;
    enum fact fact = call->function->variant;
    const char *text = fact == FACT_DATABASE ? call->connection->database_name : facts[fact];
    *out = (struct value){.bytes = text, .length = strlen(text)};
    return true;
}

static bool tell_user(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    (void)arena;
    (void)arguments;
    const char *user = call->connection->state.execution.user;
    *out = (struct value){.bytes = user, .length = strlen(user)};
    return true;
}

/* With slashes between them; NULL without a server. */
static bool tell_databases(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    (void)arguments;
    const pdk_server *server = call->connection->state.server;
    connection_shield_thread(call->connection);
    const char *names = server ? server->list_databases(server->context) : NULL;
    *out = (struct value){.bytes = names, .length = names ? strlen(names) : 0, .is_null = !names};
    return value_keep(arena, type_of(TYPE_TEXT), out);
}

static bool tell_process(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    (void)arena;
    (void)call;
    (void)arguments;
    *out = (struct value){.integer = getpid()};
    return true;
}

static bool tell_type(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    (void)arena;
    (void)arguments;
    *out = (struct value){.integer = type_oid(call->argument_types[0])};
    return true;
}

#define TELLS(fact) .gives = TYPE_TEXT, .evaluate = tell_fact, .variant = (fact), .is_stable = true

const struct builtin_function server_overloads[] = {
    {"version", TELLS(FACT_VERSION)},
    {"current_database", TELLS(FACT_DATABASE)},
    {"current_catalog", TELLS(FACT_DATABASE)},
    {"pg_client_encoding", TELLS(FACT_ENCODING)},
    {"pg_encoding_to_char", .takes = {TYPE_INTEGER}, TELLS(FACT_ENCODING)},
    {"pg_get_userbyid", .takes = {TYPE_BIGINT}, .gives = TYPE_TEXT, .evaluate = tell_user, .is_stable = true},
    {"paddock_databases", .gives = TYPE_TEXT, .evaluate = tell_databases, .is_volatile = true},
    {"pg_backend_pid", .gives = TYPE_INTEGER, .evaluate = tell_process, .is_stable = true},
    {"pg_typeof", .takes = {ANY_TYPE}, .gives = TYPE_BIGINT, .evaluate = tell_type, .takes_nulls = true},
    {0},
};
