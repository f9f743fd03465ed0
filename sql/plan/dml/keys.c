/* Planning keys. The writers of foreign-key actions are found breadth first, and one that is met again
 * is shared, so the work ends on any cycle of tables and needs no recursion. */
#include "sql/plan/dml/planner.h"

static size_t position_of(const struct catalog_table *table, uint32_t column_id)
{
    return (size_t)(catalog_column_with_id(table, column_id) - table->columns);
}

bool plan_table_key(struct dml_planner *planner, const struct catalog_table *table,
                    const struct catalog_index *index, struct table_key *key)
{
    key->table = table;
    key->descriptor = index;
    key->store = store_find(planner->session, table->store_id);
    key->index = index && key->store ? index_find(planner->session, key->store, index->storage_id) : NULL;
    if (!key->index)
        return error_raise(planner->session->error, "XX001", "an index of %s is missing", table->object.name);

    key->positions = ARENA_ARRAY(planner->arena, size_t, index->column_count);
    if (!key->positions)
        return false;
    for (size_t i = 0; i < index->column_count; i++)
        key->positions[i] = position_of(table, index->columns[i].column_id);
    return true;
}

bool plan_key_room(struct dml_planner *planner)
{
    if (!planner->dml->key_bytes)
        planner->dml->key_bytes = arena_allocate(planner->arena, KEY_MAX_LENGTH);
    return planner->dml->key_bytes != NULL;
}

bool key_has_changed_column(const struct writer *writer, const struct catalog_index *index)
{
    for (size_t i = 0; i < index->column_count; i++) {
        if (writer->is_changed[position_of(writer->table, index->columns[i].column_id)])
            return true;
    }
    return false;
}

static struct catalog_table *load_table(struct dml_planner *planner, uint32_t id)
{
    struct catalog_table *target = planner->dml->bound->target->table;
    if (target->object.id == id)
        return target;
    for (size_t i = 0; i < planner->table_count; i++) {
        if (planner->tables[i]->object.id == id)
            return planner->tables[i];
    }

    const struct catalog *catalog = planner->binder->catalog;
    struct catalog_table *table = CATALOG_AS(table, catalog_get(catalog, id, OBJECT_TABLE));
    if (!table || !catalog_load_table_parts(catalog, table))
        return NULL;
    struct catalog_table **slot = ARENA_APPEND(planner->arena, planner->tables, planner->table_count);
    if (!slot)
        return NULL;
    *slot = table;
    return depend_on_object(planner->dependencies, &table->object, EDGE_INDEXES) ? table : NULL;
}

static bool plan_foreign_key(struct dml_planner *planner, const struct catalog_constraint *constraint,
                             struct foreign_key *key)
{
    const struct catalog_table *child = load_table(planner, constraint->object.owner_id);
    const struct catalog_table *parent = child ? load_table(planner, constraint->referenced_table_id) : NULL;
    if (!parent)
        return false;

    key->constraint = constraint;
    planner->dml->has_foreign_keys = true;
    if (!plan_table_key(planner, child, catalog_index_with_id(child, constraint->index_id), &key->child) ||
        !plan_table_key(planner, parent, catalog_referenced_index(parent, constraint), &key->parent))
        return false;
    key->has_alike_ends = reference_ends_are_alike(table_key_end(&key->child), table_key_end(&key->parent));
    return plan_key_room(planner) && depend_on_object(planner->dependencies, &constraint->object, 0);
}

static bool plan_references(struct dml_planner *planner, struct writer *writer)
{
    for (size_t i = 0; i < writer->table->constraint_count; i++) {
        const struct catalog_constraint *constraint = writer->table->constraints[i];
        if (constraint->kind != CONSTRAINT_FOREIGN_KEY || !writer_changes_any(writer, &constraint->columns))
            continue;
        struct foreign_key *key = ARENA_APPEND(planner->arena, writer->references, writer->reference_count);
        if (!key || !plan_foreign_key(planner, constraint, key))
            return false;
    }
    return true;
}

static struct writer *find_follower(const struct dml *dml, const struct foreign_key *key, bool is_delete)
{
    bool deletes = is_delete && key->action == REFERENTIAL_CASCADE;
    for (size_t i = 0; i < dml->writer_count; i++) {
        struct writer *writer = dml->writers[i];
        if (deletes && writer->event == TRIGGER_ON_DELETE &&
            writer->table->object.id == key->child.table->object.id)
            return writer;
        if (!deletes && writer->cause && writer->cause->object.id == key->constraint->object.id &&
            writer->cause_action == key->action && writer->changed_by_delete == is_delete)
            return writer;
    }
    return NULL;
}

static bool plan_resets(struct dml_planner *planner, const struct foreign_key *key, struct writer *follower,
                        const size_t *positions, size_t count)
{
    follower->resets.items = ARENA_ARRAY(planner->arena, struct input, count);
    follower->resets.count = count;
    if (!follower->resets.items)
        return false;
    const struct catalog_table *defaults = key->action == REFERENTIAL_SET_DEFAULT ? follower->table : NULL;
    for (size_t i = 0; i < count; i++) {
        if (!plan_default(planner, defaults, positions[i], &follower->resets.items[i]))
            return false;
    }
    return true;
}

/* In Derby, SET NULL leaves alone the key's columns that cannot be NULL. */
static bool action_sets(const struct dml_planner *planner, const struct foreign_key *key,
                        const struct catalog_column *column, bool is_delete)
{
    const struct id_list *chosen = &key->constraint->reset_columns;
    if (is_delete && chosen->count > 0)
        return id_list_contains(chosen, catalog_column_id(column));
    return key->action != REFERENTIAL_SET_NULL || column->is_nullable ||
           planner->binder->dialect->definitions.has_lenient_references;
}

static struct writer *plan_updating_follower(struct dml_planner *planner, const struct foreign_key *key,
                                             struct catalog_table *child, bool is_delete)
{
    size_t positions[INDEX_MAX_COLUMNS];
    size_t count = 0;
    for (size_t i = 0; i < key->child.descriptor->column_count; i++) {
        size_t position = key->child.positions[i];
        if (action_sets(planner, key, &child->columns[position], is_delete))
            positions[count++] = position;
    }

    struct writer *follower = plan_writer(planner, child, TRIGGER_ON_UPDATE, positions, count);
    if (!follower)
        return NULL;
    follower->cause = key->constraint;
    follower->cause_action = key->action;
    follower->changed_by_delete = is_delete;
    if (key->action != REFERENTIAL_CASCADE && !plan_resets(planner, key, follower, positions, count))
        return NULL;
    return follower;
}

static bool plan_follower(struct dml_planner *planner, const struct writer *parent, struct foreign_key *key)
{
    if (key->action == REFERENTIAL_NO_ACTION || key->action == REFERENTIAL_RESTRICT)
        return true;
    bool is_delete = parent->event == TRIGGER_ON_DELETE;
    bool deletes = is_delete && key->action == REFERENTIAL_CASCADE;
    key->follower = find_follower(planner->dml, key, is_delete);
    if (key->follower)
        return true;

    struct catalog_table *child = load_table(planner, key->constraint->object.owner_id);
    key->follower = deletes ? plan_writer(planner, child, TRIGGER_ON_DELETE, NULL, 0)
                            : plan_updating_follower(planner, key, child, is_delete);
    if (!key->follower)
        return false;
    key->follower->distance = parent->distance + 1;
    return true;
}

static bool plan_referrers(struct dml_planner *planner, struct writer *writer)
{
    for (size_t i = 0; writer->event != TRIGGER_ON_INSERT && i < writer->table->referencing_count; i++) {
        const struct catalog_constraint *constraint = writer->table->referencing[i];
        if (writer->event == TRIGGER_ON_UPDATE &&
            !key_has_changed_column(writer, catalog_referenced_index(writer->table, constraint)))
            continue;
        struct foreign_key *key = ARENA_APPEND(planner->arena, writer->referrers, writer->referrer_count);
        if (!key || !plan_foreign_key(planner, constraint, key))
            return false;
        key->action = writer->event == TRIGGER_ON_DELETE ? constraint->on_delete : constraint->on_update;
        if (!plan_follower(planner, writer, key))
            return false;
    }
    return true;
}

bool plan_foreign_keys(struct dml_planner *planner)
{
    /* The list grows while it is walked. */
    for (size_t i = 0; i < planner->dml->writer_count; i++) {
        struct writer *writer = planner->dml->writers[i];
        if (!plan_references(planner, writer) || !plan_referrers(planner, writer))
            return false;
    }
    return true;
}

const char *unique_key_name(const struct unique_key *unique)
{
    return unique->constraint ? unique->constraint->object.name : unique->key.descriptor->object.name;
}
