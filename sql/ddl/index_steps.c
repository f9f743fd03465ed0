/* Building an index on expressions, or on some of the rows, beside writers. They alone can compute the key
 * values of their rows, so the index is first committed as unfinished, and older rows get theirs in further
 * transactions. Until it is finished no query uses it, and it refuses no duplicate. */
#include "core/catalog/key_values.h"
#include "core/txn/advisory.h"
#include "sql/ddl/parts.h"

static struct advisory_lock builder_lock(uint32_t index_id)
{
    return (struct advisory_lock){.space = ADVISORY_BUILDER, .key = index_id, .is_for_session = true};
}

bool index_takes_steps(const struct ddl *ddl, const struct catalog_table *table,
                       const struct catalog_index *index)
{
    if (!ddl->progress || !catalog_index_is_computed(index) || id_is_private(table->object.id))
        return false;
    return ddl->syntax->create_index.concurrently ||
           store_estimate_rows(ddl_store_of(ddl, table)) > DDL_STEP_ROWS;
}

bool index_begin_building(struct ddl *ddl, const struct catalog_index *index)
{
    if (!advisory_acquire(ddl->session, builder_lock(index->object.id)))
        return false;
    ddl->progress->index_id = index->object.id;
    return true;
}

void ddl_end_progress(struct session *session, const struct ddl_progress *progress)
{
    bool was_held = false;
    (void)advisory_release(session, builder_lock(progress->index_id), &was_held);
}

static bool is_abandoned(struct ddl *ddl, const struct catalog_index *index, bool *answer)
{
    struct advisory_lock lock = builder_lock(index->object.id);
    lock.is_for_session = false;
    *answer = false;
    return !index->is_unfinished || advisory_try_acquire(ddl->session, lock, answer);
}

bool indexes_drop_abandoned(struct ddl *ddl, struct catalog_table **table)
{
    const struct catalog_table *before = *table;
    for (size_t i = 0; *table && i < before->computed_index_count; i++) {
        struct catalog_index *index = before->computed_indexes[i];
        bool must_go = false;
        if (!is_abandoned(ddl, index, &must_go) || (must_go && !ddl_drop_object(ddl, &index->object, true)))
            return false;
        if (must_go)
            *table = ddl_get_table(ddl, before->object.id);
    }
    return *table != NULL;
}

static bool finish_index(struct ddl *ddl, const struct catalog_table *table, struct catalog_index *index)
{
    index->is_unfinished = false;
    return ddl_lock_definition(ddl, table) && index_check_no_duplicate(ddl, table, index, &index->object) &&
           catalog_update(&ddl->catalog, &index->object) &&
           ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, REASON_CREATE_INDEX);
}

bool index_go_on_building(struct ddl *ddl, struct ddl_progress *progress)
{
    /* A restart has left it a row lock, and it must wait with none. */
    txn_roll_back_to(ddl->session, ddl->statement->start);

    struct catalog_object *index;
    if (!catalog_find_by_id(&ddl->catalog, progress->index_id, &index))
        return false;
    if (!index)
        return error_raise(ddl->error, "42X65", "the index was dropped while it was being built");
    if (progress->has_failed)
        return ddl_drop_object(ddl, index, true);

    struct catalog_table *table = ddl_get_table(ddl, index->owner_id);
    if (!table)
        return false;
    if (!progress->has_all_rows)
        return key_values_fill(ddl, table, CATALOG_AS(index, index), progress);
    if (!finish_index(ddl, table, CATALOG_AS(index, index)))
        return false;
    progress->is_finished = true;
    return true;
}
