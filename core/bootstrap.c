/* A new database's catalog: its stores, and the schemas that it starts with. */
#include "core/bootstrap.h"

#include "core/catalog/stores.h"
#include "core/txn/txn.h"

#define FIRST_SCHEMA_ID 10

static const char *const system_schemas[] = {
    "SYS",     "SYSIBM",  "SYSCS_DIAG", "SYSCS_UTIL", "SYSCAT", "SYSFUN",
    "SYSPROC", "SYSSTAT", "NULLID",     "SQLJ",       NULL,
};

static bool create_schema(const struct catalog *catalog, uint32_t id, const char *name)
{
    struct catalog_schema schema = {
        .object = {.id = id, .kind = OBJECT_SCHEMA, .schema_name = "", .name = name},
        .is_system = id != FIRST_SCHEMA_ID && id != PRIVATE_SCHEMA_ID,
    };
    return catalog_create(catalog, &schema.object);
}

static bool create_listed_schemas(const struct catalog *catalog, uint32_t *last_id, const char *const *names)
{
    for (; *names; names++) {
        if (!create_schema(catalog, ++*last_id, *names))
            return false;
    }
    return true;
}

/* A schema's id follows from the order here. */
static bool create_schemas(const struct catalog *catalog)
{
    if (catalog->session->is_companion)
        return create_schema(catalog, PRIVATE_SCHEMA_ID, PRIVATE_SCHEMA_NAME);
    const struct dialect *dialect = session_dialect(catalog->session);
    uint32_t id = FIRST_SCHEMA_ID;
    return create_schema(catalog, id, dialect->default_schema) &&
           create_listed_schemas(catalog, &id, system_schemas) &&
           create_listed_schemas(catalog, &id, dialect->system_schemas);
}

static bool verify_loaded(struct session *session)
{
    struct txn_statement statement;
    txn_begin_catalog_read(session, &statement);
    struct catalog catalog = catalog_open(session, &statement, NULL);
    bool is_sound = stores_verify_loaded(&catalog);
    txn_end_statement(session, &statement);
    return is_sound;
}

bool catalog_bootstrap(struct session *session)
{
    if (store_any_exists(session))
        return verify_loaded(session);

    struct arena arena;
    struct txn_statement statement;
    arena_create(&arena, session->error);
    txn_begin_statement(session, &statement);
    struct catalog catalog = catalog_open(session, &statement, &arena);
    bool created = stores_create(session) && create_schemas(&catalog);
    txn_end_statement(session, &statement);
    arena_destroy(&arena);

    if (created)
        return txn_commit(session);
    txn_roll_back(session);
    return false;
}
