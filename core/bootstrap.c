/* A new database's catalog: its stores, and the schemas that Derby starts with. */
#include "core/bootstrap.h"

#include <string.h>

#include "core/catalog/stores.h"
#include "core/txn/txn.h"

#define FIRST_SCHEMA_ID 10

/* A schema's id follows from its place here. */
static const char *const first_schemas[] = {
    DEFAULT_SCHEMA_NAME, "SYS",     "SYSIBM", "SYSCS_DIAG", "SYSCS_UTIL", "SYSCAT", "SYSFUN",
    "SYSPROC",           "SYSSTAT", "NULLID", "SQLJ",
};

static bool create_schemas(const struct catalog *catalog)
{
    for (uint32_t i = 0; i < COUNT_OF(first_schemas); i++) {
        const char *name = first_schemas[i];
        struct catalog_schema schema = {
            .object = {.id = FIRST_SCHEMA_ID + i, .kind = OBJECT_SCHEMA, .schema_name = "", .name = name},
            .is_system = strcmp(name, DEFAULT_SCHEMA_NAME) != 0,
        };
        if (!catalog_create(catalog, &schema.object))
            return false;
    }
    return true;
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
