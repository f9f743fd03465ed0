#include "sql/connection/search_path.h"

#include <string.h>

#include "core/catalog/catalog.h"
#include "sql/parse/token.h"

static bool schema_exists(pdk_conn *conn, struct arena *arena, const char *name, bool *exists)
{
    struct catalog_visit visit;
    struct catalog_schema *schema = NULL;
    connection_begin_visit(conn, &visit);
    struct catalog catalog = catalog_open(conn->session, &visit.statement, arena);
    bool succeeded = catalog_find_schema(&catalog, name, &schema);
    connection_end_visit(conn, &visit);
    *exists = schema && !schema->is_system;
    return succeeded;
}

static bool choose_schema(pdk_conn *conn, struct arena *arena, const char *text, const char **chosen)
{
    const struct dialect *dialect = dialect_of(&conn->error);
    size_t length = strlen(text);
    bool exists = false;
    for (struct token token = token_scan(dialect, text, length, 0); token.kind != TOKEN_END;) {
        if (token.kind != TOKEN_WORD && token.kind != TOKEN_QUOTED_IDENTIFIER)
            return error_raise(&conn->error, "22023", "search_path must be a list of names, not '%s'", text);
        const char *name = token_identifier(arena, text, token);
        if (!name || (!exists && !schema_exists(conn, arena, name, &exists)))
            return false;
        if (exists && !*chosen)
            *chosen = name;
        token = token_scan(dialect, text, length, token.end);
        if (token.kind != TOKEN_END && text[token.start] == ',')
            token = token_scan(dialect, text, length, token.end);
    }
    return true;
}

bool search_path_set(pdk_conn *conn, const char *text)
{
    struct arena arena;
    arena_create(&arena, &conn->error);
    const char *chosen = NULL;
    bool succeeded = choose_schema(conn, &arena, text, &chosen);
    if (succeeded && chosen)
        memcpy(conn->schema, chosen, strlen(chosen) + 1);
    else if (succeeded)
        connection_use_default_schema(conn);
    arena_destroy(&arena);
    return succeeded;
}
