/* What PostgreSQL's clients ask of a server about itself. */
#include <unistd.h>

#include "core/base/ascii.h"
#include "core/value/array.h"
#include "core/value/convert.h"
#include "sql/connection/connection.h"
#include "sql/connection/search_path.h"
#include "sql/connection/settings.h"
#include "sql/describe/describe.h"
#include "sql/function/builtin.h"
#include "sql/function/generator.h"
#include "sql/parse/token.h"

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

static bool add_if_it_exists(struct array_builder *names, const struct catalog *catalog, const char *name)
{
    struct catalog_schema *schema = NULL;
    if (!catalog_find_schema(catalog, name, &schema))
        return false;
    if (schema)
        array_add(names, &(struct value){.bytes = name, .length = strlen(name)});
    return true;
}

static bool list_search_path(struct array_builder *names, const struct catalog *catalog,
                             struct search_path path, bool has_implicit)
{
    if (has_implicit &&
        ((catalog->session->companion && !add_if_it_exists(names, catalog, PRIVATE_SCHEMA_NAME)) ||
         !add_if_it_exists(names, catalog, "pg_catalog")))
        return false;
    bool is_listed = add_if_it_exists(names, catalog, path.schema);
    for (size_t at = 0; is_listed && path.following && at < path.following->length;
         at += strlen(path.following->bytes + at) + 1) {
        const char *name = path.following->bytes + at;
        is_listed =
            (has_implicit && strcmp(name, "pg_catalog") == 0) || add_if_it_exists(names, catalog, name);
    }
    return is_listed;
}

static bool tell_schemas(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    pdk_conn *conn = call->connection;
    struct catalog_visit visit;
    struct array_builder names = array_start(arena, call->result);
    connection_begin_visit(conn, &visit);
    struct catalog catalog = catalog_open(call->session, &visit.statement, arena);
    bool is_listed =
        list_search_path(&names, &catalog, search_path_of(conn, conn->schema), arguments[0].integer);
    connection_end_visit(conn, &visit);
    return is_listed && array_finish(&names, out);
}

static bool next_keyword(struct arena *arena, const struct function_call *call, void *state,
                         struct value *row, bool *has_row)
{
    (void)call;
    const char *word = token_postgres_keyword((*(size_t *)state)++);
    *has_row = word != NULL;
    if (!word)
        return true;
    char *lower = result_allocate(arena, strlen(word), row);
    for (size_t i = 0; lower && word[i]; i++)
        lower[i] = ascii_lower(word[i]);
    return lower != NULL;
}

static bool next_setting(struct arena *arena, const struct function_call *call, void *state,
                         struct value *row, bool *has_row)
{
    (void)arena;
    (void)call;
    const char *name = known_settings[(*(size_t *)state)++].name;
    *has_row = name != NULL;
    *row = (struct value){.bytes = name, .length = name ? strlen(name) : 0};
    return true;
}

static const struct generator keywords = {
    .column_name = "word", .state_size = sizeof(size_t), .next = next_keyword};
static const struct generator settings = {
    .column_name = "name", .state_size = sizeof(size_t), .next = next_setting};

#define TELLS(fact) .gives = TYPE_TEXT, .evaluate = tell_fact, .variant = (fact), .is_stable = true

const struct builtin_function server_overloads[] = {
    {"version", TELLS(FACT_VERSION)},
    {"current_database", TELLS(FACT_DATABASE)},
    {"current_catalog", TELLS(FACT_DATABASE)},
    {"pg_client_encoding", TELLS(FACT_ENCODING)},
    {"pg_encoding_to_char", .takes = {TYPE_INTEGER}, TELLS(FACT_ENCODING)},
    {"pg_get_userbyid", .takes = {TYPE_BIGINT}, .gives = TYPE_TEXT, .evaluate = tell_user, .is_stable = true},
    {"paddock_databases", .gives = TYPE_TEXT, .evaluate = tell_databases, .is_volatile = true},
    {"paddock_settings", .gives = TYPE_TEXT, .generator = &settings},
    {"pg_get_keywords", .gives = TYPE_TEXT, .generator = &keywords},
    {"current_schemas", .takes = {TYPE_BOOLEAN}, .gives = ARRAY_OF(TYPE_TEXT), .evaluate = tell_schemas,
     .is_stable = true},
    {"pg_backend_pid", .gives = TYPE_INTEGER, .evaluate = tell_process, .is_stable = true},
    {"pg_typeof", .takes = {ANY_TYPE}, .gives = TYPE_BIGINT, .evaluate = tell_type, .takes_nulls = true},
    {0},
};
