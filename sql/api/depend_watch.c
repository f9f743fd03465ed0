/* Watches. A watch remembers its dependencies by name, so that it can follow a table that is dropped and
 * created again. Every call that changes one builds the new state aside, and so fails without effect. */
#include "sql/api/depend.h"

#include <string.h>

#include "core/depend/dependent.h"

struct watched_provider {
    provider_id id;
    const char *column; /* or NULL */
};

/* One pdk_watch_add(), and what it came to when it was last looked up. */
struct watched {
    pdk_object object;
    edge_types types;
    struct watched_provider *providers; /* the object's own, then those of a table's columns */
    size_t provider_count;
};

struct watched_list {
    struct arena arena;
    struct watched *items;
    size_t count;
};

struct pdk_watch {
    pdk_conn *conn;
    pdk_watch *next;
    pdk_watch **link; /* what points at it in the connection's list */
    char *label;
    struct watched_list watched;
    struct dependent dependent;
};

/* A change to a watch, in the making. */
struct revision {
    pdk_watch *watch;
    struct catalog_visit visit;
    struct arena scratch;
    struct catalog catalog;
    struct watched_list watched;
};

static void begin_revision(struct revision *revision, pdk_watch *watch)
{
    pdk_conn *conn = watch->conn;
    *revision = (struct revision){.watch = watch};
    arena_create(&revision->scratch, &conn->error);
    arena_create(&revision->watched.arena, &conn->error);
    depend_begin_compile(conn->session);
    connection_begin_visit(conn, &revision->visit);
    revision->catalog = catalog_open(conn->session, &revision->visit.statement, &revision->scratch);
}

static bool copy_text(struct arena *arena, const char **text)
{
    if (!*text)
        return true;
    *text = arena_copy_text(arena, *text, strlen(*text));
    return *text != NULL;
}

static bool keep_watched(struct revision *revision, struct watched watched)
{
    struct watched_list *list = &revision->watched;
    struct arena *arena = &list->arena;
    watched.providers =
        arena_copy(arena, watched.providers, watched.provider_count * sizeof(*watched.providers));
    if (!watched.providers || !copy_text(arena, &watched.object.schema) ||
        !copy_text(arena, &watched.object.name) || !copy_text(arena, &watched.object.column))
        return false;
    for (size_t i = 0; i < watched.provider_count; i++) {
        if (!copy_text(arena, &watched.providers[i].column))
            return false;
    }

    struct watched *item = ARENA_APPEND(arena, list->items, list->count);
    if (item)
        *item = watched;
    return item != NULL;
}

static bool keep_found(struct revision *revision, pdk_object object, edge_types types,
                       const struct found_provider *found)
{
    const struct catalog_table *table = NULL;
    if (object.kind != PDK_OBJECT_COLUMN && found->object && found->object->kind == OBJECT_TABLE)
        table = CATALOG_AS(table, found->object);
    size_t column_count = table && (types & EDGE_COLUMN) ? table->column_count : 0;

    struct watched_provider *providers =
        ARENA_ARRAY(&revision->scratch, struct watched_provider, column_count + 1);
    if (!providers)
        return false;
    providers[0] =
        (struct watched_provider){found->provider, object.kind == PDK_OBJECT_COLUMN ? object.column : NULL};
    for (size_t i = 0; i < column_count; i++) {
        const struct catalog_column *column = &table->columns[i];
        providers[i + 1] = (struct watched_provider){
            provider_column(table->object.id, catalog_column_id(column)), column->name};
    }

    object.schema = found->schema;
    return keep_watched(revision, (struct watched){object, types, providers, column_count + 1});
}

/* A column or a name has only one type that its changes hit, whichever the program asked for. */
static edge_types types_of_edge(const struct watched *watched, provider_id provider)
{
    switch (provider_class(provider)) {
    case PROVIDER_OBJECT:
        return provider_part(provider) ? EDGE_COLUMN : watched->types;
    case PROVIDER_CURSOR:
        return EDGE_EXISTENCE;
    default:
        return EDGE_NAME;
    }
}

static bool add_edges(struct dependency_list *list, const struct watched *watched)
{
    for (size_t i = 0; i < watched->provider_count; i++) {
        provider_id provider = watched->providers[i].id;
        struct dependency dependency = {
            .provider = provider,
            .types = types_of_edge(watched, provider),
            .schema = watched->object.schema,
            .name = watched->object.name,
            .column = watched->providers[i].column,
        };
        bool is_unwanted_column = i > 0 && !(watched->types & EDGE_COLUMN);
        if (!is_unwanted_column && !dependency_list_add(list, dependency))
            return false;
    }
    return true;
}

static bool apply_revision(struct revision *revision, bool revalidate)
{
    pdk_watch *watch = revision->watch;
    struct dependency_list list;
    dependency_list_create(&list, &revision->scratch);
    for (size_t i = 0; i < revision->watched.count; i++) {
        if (!add_edges(&list, &revision->watched.items[i]))
            return false;
    }
    if (!dependent_revise(watch->conn->session, &watch->dependent, &revision->visit.statement, &list,
                          watch->label, revalidate))
        return false;

    struct watched_list before = watch->watched;
    watch->watched = revision->watched;
    revision->watched = before;
    return true;
}

static bool end_revision(struct revision *revision, bool is_ready, bool revalidate)
{
    pdk_conn *conn = revision->watch->conn;
    bool is_applied = is_ready && apply_revision(revision, revalidate);
    connection_end_visit(conn, &revision->visit);
    depend_end_compile(conn->session);
    arena_destroy(&revision->watched.arena);
    arena_destroy(&revision->scratch);
    return is_applied;
}

static bool keep_without_types(struct revision *revision, edge_types cleared)
{
    const struct watched_list *list = &revision->watch->watched;
    for (size_t i = 0; i < list->count; i++) {
        struct watched watched = list->items[i];
        watched.types &= ~cleared;
        if (watched.types && !keep_watched(revision, watched))
            return false;
    }
    return true;
}

static bool look_up_again(struct revision *revision)
{
    const struct watched_list *list = &revision->watch->watched;
    for (size_t i = 0; i < list->count; i++) {
        const struct watched *watched = &list->items[i];
        struct found_provider found;
        if (!provider_look_up(revision->watch->conn, &revision->catalog, &watched->object, &found) ||
            !keep_found(revision, watched->object, watched->types, &found))
            return false;
    }
    return true;
}

static bool revalidate(pdk_watch *watch)
{
    struct revision revision;
    begin_revision(&revision, watch);
    return end_revision(&revision, look_up_again(&revision), true);
}

static bool create_watch(pdk_conn *conn, const char *label, pdk_watch **out)
{
    pdk_watch *watch = memory_allocate(&conn->error, sizeof(*watch));
    if (!watch)
        return false;
    *watch = (pdk_watch){.conn = conn, .next = conn->watches, .link = &conn->watches};
    if (watch->next)
        watch->next->link = &watch->next;
    conn->watches = watch;

    watch->label = memory_copy_text(&conn->error, label ? label : "");
    if (!watch->label || !revalidate(watch)) {
        pdk_watch_destroy(watch);
        return false;
    }
    *out = watch;
    return true;
}

pdk_status pdk_watch_create(pdk_conn *conn, const char *label, pdk_watch **out)
{
    if (out)
        *out = NULL;
    if (!connection_enter(conn))
        return PDK_ERROR;
    return connection_leave(conn, check_argument(conn, out, "out is NULL") && create_watch(conn, label, out));
}

void pdk_watch_destroy(pdk_watch *watch)
{
    if (!watch)
        return;
    *watch->link = watch->next;
    if (watch->next)
        watch->next->link = watch->link;

    dependent_drop(watch->conn->session, &watch->dependent);
    arena_destroy(&watch->watched.arena);
    memory_free(watch->label);
    memory_free(watch);
}

void watches_destroy(pdk_conn *conn)
{
    while (conn->watches)
        pdk_watch_destroy(conn->watches);
}

uint64_t pdk_watch_id(const pdk_watch *watch)
{
    return watch ? watch->dependent.id : 0;
}

pdk_status pdk_watch_add(pdk_watch *watch, const pdk_object *provider, unsigned types)
{
    if (!watch || !connection_enter(watch->conn))
        return PDK_ERROR;

    struct revision revision;
    struct found_provider found;
    begin_revision(&revision, watch);
    bool is_ready = check_edge_types(watch->conn, types) &&
                    provider_get(watch->conn, &revision.catalog, provider, &found) &&
                    keep_without_types(&revision, 0) && keep_found(&revision, *provider, types, &found);
    return connection_leave(watch->conn, end_revision(&revision, is_ready, false));
}

pdk_status pdk_watch_clear(pdk_watch *watch, unsigned types)
{
    if (!watch || !connection_enter(watch->conn))
        return PDK_ERROR;

    struct revision revision;
    begin_revision(&revision, watch);
    bool is_ready = check_edge_types(watch->conn, types) && keep_without_types(&revision, types);
    return connection_leave(watch->conn, end_revision(&revision, is_ready, false));
}

pdk_status pdk_watch_revalidate(pdk_watch *watch)
{
    if (!watch || !connection_enter(watch->conn))
        return PDK_ERROR;
    return connection_leave(watch->conn, revalidate(watch));
}

pdk_reason pdk_watch_reason(pdk_watch *watch)
{
    return watch ? reason_of_dependent(watch->conn, &watch->dependent) : PDK_REASON_NONE;
}

bool pdk_watch_is_valid(pdk_watch *watch)
{
    return watch && pdk_watch_reason(watch) == PDK_REASON_NONE;
}
