#include "sql/connection/search_path.h"

#include <string.h>

#include "sql/parse/token.h"

static bool schema_exists(pdk_conn *conn, struct arena *arena, const char *name, bool *exists)
{
    struct catalog_visit visit;
    struct catalog_schema *schema = NULL;
    connection_begin_visit(conn, &visit);
    struct catalog catalog = catalog_open(conn->session, &visit.statement, arena);
    bool succeeded = catalog_find_schema(&catalog, name, &schema);
    connection_end_visit(conn, &visit);
    *exists = schema && !schema->is_system && !id_is_private(schema->object.id);
    return succeeded;
}

static bool choose_schema(pdk_conn *conn, struct arena *arena, const char *text, const char **chosen,
                          struct buffer *following)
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
        if (*chosen && !buffer_append(following, &conn->error, name, strlen(name) + 1))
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
    struct buffer following = {0};
    bool succeeded = choose_schema(conn, &arena, text, &chosen, &following);
    buffer_destroy(succeeded ? &conn->state.following_schemas : &following);
    if (succeeded)
        conn->state.following_schemas = following;
    conn->session->private_schema_version++;
    if (succeeded && chosen)
        memcpy(conn->schema, chosen, strlen(chosen) + 1);
    else if (succeeded)
        connection_use_default_schema(conn);
    arena_destroy(&arena);
    return succeeded;
}

struct search_path search_path_of(const pdk_conn *conn, const char *schema)
{
    bool is_current = strcmp(schema, conn->schema) == 0 && conn->state.following_schemas.length > 0;
    return (struct search_path){schema, true, is_current ? &conn->state.following_schemas : NULL};
}

/* `spaces` ends with 0. */
static bool has_name(const struct catalog *catalog, const enum object_namespace *spaces,
                     const char *schema_name, const char *name, bool *has)
{
    struct catalog_schema *schema = NULL;
    struct catalog_object *found = NULL;
    if (!catalog_find_schema(catalog, schema_name, &schema))
        return false;
    for (; schema && !found && *spaces; spaces++) {
        if (!catalog_find(catalog, *spaces, schema->object.id, name, &found))
            return false;
    }
    *has = found != NULL;
    return true;
}

static const char *locate(struct search_path path, const struct catalog *catalog,
                          const enum object_namespace *spaces, const char *name)
{
    bool has = false;
    if (path.has_temp_schema && catalog->session->companion &&
        !has_name(catalog, spaces, PRIVATE_SCHEMA_NAME, name, &has))
        return NULL;
    if (has || !path.following)
        return has ? PRIVATE_SCHEMA_NAME : path.schema;

    if (!has_name(catalog, spaces, path.schema, name, &has))
        return NULL;
    const char *end = path.following->bytes + path.following->length;
    for (const char *schema = path.following->bytes; !has && schema < end; schema += strlen(schema) + 1) {
        if (!has_name(catalog, spaces, schema, name, &has))
            return NULL;
        if (has)
            return arena_copy_text(catalog->arena, schema, strlen(schema));
    }
    return path.schema;
}

const char *search_path_locate(struct search_path path, const struct catalog *catalog, const char *name)
{
    static const enum object_namespace spaces[] = {NAMESPACE_TABLE, NAMESPACE_INDEX, NAMESPACE_SEQUENCE, 0};
    return locate(path, catalog, spaces, name);
}

const char *search_path_locate_type(struct search_path path, const struct catalog *catalog, const char *name)
{
    static const enum object_namespace spaces[] = {NAMESPACE_TYPE, 0};
    return locate(path, catalog, spaces, name);
}
