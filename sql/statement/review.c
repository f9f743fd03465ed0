/* Has a table's statements planned anew, in every process, when it is no longer what they were made for. */
#include "core/depend/change.h"
#include "core/storage/statistics.h"
#include "sql/statement/statement.h"

bool review_start_over(struct session *session, struct txn_statement *statement,
                       const struct catalog_table *table, edge_types hit)
{
    struct store *store = store_find(session, table->store_id);
    struct change change = {provider_object(table->object.id), hit, REASON_UPDATE_STATISTICS,
                            table->object.schema_name, table->object.name};
    if (store)
        statistics_forget(session, store);
    if (!depend_invalidate(session, statement, &change, session->options.invalidation))
        return false;
    if (store)
        statistics_end_review(session, store);
    return true;
}

bool review_table(pdk_stmt *stmt)
{
    struct session *session = stmt->session;
    uint32_t table_id = session->txn.table_to_review;
    session->txn.table_to_review = 0;

    struct catalog catalog = catalog_open(session, &stmt->txn, &stmt->arena);
    struct catalog_object *object = NULL;
    if (!catalog_find_by_id(&catalog, table_id, &object))
        return false;
    const struct catalog_table *table = object ? CATALOG_AS(table, object) : NULL;
    struct store *store = table ? store_find(session, table->store_id) : NULL;
    return !store || !statistics_review(session, store, &table->shape) ||
           review_start_over(session, &stmt->txn, table, EDGE_STATISTICS);
}
