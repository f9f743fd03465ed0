/* VACUUM, ANALYZE and REINDEX. Commits do this work as they go, so the statements only do it sooner. An index
 * neither bloats nor outlives its region, which leaves REINDEX nothing but to check its name. */
#include "core/txn/space.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"
#include "sql/statement/statement.h"

static bool analyze(struct ddl *ddl, const struct catalog_object *object)
{
    return !ddl->syntax->upkeep.analyzes || object->kind != OBJECT_TABLE ||
           review_start_over(ddl->session, ddl->statement, CATALOG_AS(table, object), EDGE_INDEXES);
}

static bool analyze_all(struct ddl *ddl)
{
    struct catalog_object *table = NULL;
    do {
        if (!catalog_find_next(&ddl->catalog, table ? table->id : 0, 1U << OBJECT_TABLE, &table) ||
            (table && !analyze(ddl, table)))
            return false;
    } while (table);
    return true;
}

static bool check_schema_exists(struct ddl *ddl, const char *name)
{
    struct catalog_schema *schema = NULL;
    return catalog_find_schema(&ddl->catalog, name, &schema) &&
           (schema || error_raise(ddl->error, "42Y07", "schema '%s' does not exist", name));
}

static bool keep_up(struct ddl *ddl, struct ast_name name)
{
    enum ast_object_kind kind = ddl->syntax->upkeep.object;
    if (kind == AST_OBJECT_SCHEMA)
        return check_schema_exists(ddl, name.name);
    struct catalog_object *object = NULL;
    return ddl_find_existing(ddl, kind == AST_OBJECT_INDEX ? OBJECT_INDEX : OBJECT_TABLE, name, "42X05",
                             &object) &&
           analyze(ddl, object);
}

bool ddl_upkeep(struct ddl *ddl)
{
    const struct ast_upkeep *syntax = &ddl->syntax->upkeep;
    for (size_t i = 0; i < syntax->names.count; i++) {
        if (!keep_up(ddl, syntax->names.items[i]))
            return false;
    }
    if (syntax->names.count == 0 && syntax->analyzes && !analyze_all(ddl))
        return false;
    return ddl->syntax->kind != AST_VACUUM || space_tidy(ddl->session, 1);
}
