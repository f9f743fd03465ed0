/* Ids are never reused, so an object with the same id and name is the same, unless DDL has altered it in
 * place. Each kind that can be altered so needs a comparison here. */
#include "sql/statement/schema_compare.h"

#include <string.h>

#include "core/value/type.h"

/* One object in the two catalogs; NULL in one that lacks it. */
struct versions {
    struct catalog_object *then;
    struct catalog_object *now;
};

static bool find_versions(const struct catalog *now, uint32_t id, struct versions *versions)
{
    struct catalog then = catalog_at_snapshot(now);
    return catalog_find_by_id(&then, id, &versions->then) && catalog_find_by_id(now, id, &versions->now);
}

static bool load_parts(const struct catalog *now, struct versions table)
{
    struct catalog then = catalog_at_snapshot(now);
    return catalog_load_table_parts(&then, CATALOG_AS(table, table.then)) &&
           catalog_load_table_parts(now, CATALOG_AS(table, table.now));
}

static bool is_same_text(const char *left, const char *right)
{
    return left == right || (left && right && strcmp(left, right) == 0);
}

static bool is_same_view(const struct catalog_view *then, const struct catalog_view *now)
{
    for (size_t i = 0; i < then->column_count && i < now->column_count; i++) {
        if (!is_same_text(then->columns[i].name, now->columns[i].name))
            return false;
    }
    return is_same_text(then->query_text, now->query_text) && then->column_count == now->column_count;
}

static bool is_same_counter(const struct catalog_counter *then, const struct catalog_counter *now)
{
    return then->store_id == now->store_id && then->increment == now->increment &&
           then->minimum == now->minimum && then->maximum == now->maximum && then->cycles == now->cycles;
}

/* TRUNCATE and a change of type give a table a new store. No statement's meaning depends on the name of an
 * index. */
/* A new label changes the meaning of nothing that was there. */
static bool keeps_labels(const struct enum_labels *then, const struct enum_labels *now)
{
    size_t kept = 0;
    for (size_t i = 0; i < now->count && kept < then->count; i++)
        kept += now->items[i].rank == then->items[kept].rank &&
                is_same_text(now->items[i].text, then->items[kept].text);
    return kept == then->count;
}

static bool is_same_object(struct versions object)
{
    if (!object.then || !object.now)
        return object.then == object.now;
    if (object.now->kind == OBJECT_INDEX)
        return CATALOG_AS(index, object.then)->is_unfinished == CATALOG_AS(index, object.now)->is_unfinished;
    if (!is_same_text(object.then->name, object.now->name) || object.then->schema_id != object.now->schema_id)
        return false;

    switch (object.now->kind) {
    case OBJECT_TABLE:
        return CATALOG_AS(table, object.then)->store_id == CATALOG_AS(table, object.now)->store_id;
    case OBJECT_TYPE:
        return keeps_labels(&CATALOG_AS(enum, object.then)->labels, &CATALOG_AS(enum, object.now)->labels);
    case OBJECT_VIEW:
        return is_same_view(CATALOG_AS(view, object.then), CATALOG_AS(view, object.now));
    case OBJECT_SEQUENCE:
        return is_same_counter(&CATALOG_AS(sequence, object.then)->counter,
                               &CATALOG_AS(sequence, object.now)->counter);
    default:
        return true;
    }
}

/* A column may have grown, or come to allow NULL: the older rows fit it all the same. */
static bool reads_the_same(const struct catalog_column *then, const struct catalog_column *now)
{
    if (!then || !now)
        return then == now;
    return is_same_text(then->name, now->name) &&
           catalog_column_type(then).id == catalog_column_type(now).id &&
           (now->is_nullable || !then->is_nullable);
}

static bool has_same_columns(const struct catalog_table *then, const struct catalog_table *now)
{
    for (size_t i = 0; i < then->column_count && i < now->column_count; i++) {
        if (catalog_column_id(&then->columns[i]) != catalog_column_id(&now->columns[i]) ||
            !is_same_text(then->columns[i].name, now->columns[i].name))
            return false;
    }
    return then->column_count == now->column_count;
}

static bool has_column_name(const struct catalog_table *table, provider_id name)
{
    for (size_t i = 0; i < table->column_count; i++) {
        if (provider_column_name(table->object.id, table->columns[i].name) == name)
            return true;
    }
    return false;
}

static bool is_computed(const struct catalog_column *column)
{
    return column && (column->generation_text || column->identity != IDENTITY_NONE);
}

/* A plain column may come and go beside writers that do not name it. */
static bool is_written_the_same(const struct catalog_column *one, const struct catalog_column *other)
{
    if (!other)
        return !is_computed(one);
    return type_equal(catalog_column_type(one), catalog_column_type(other)) &&
           one->is_nullable == other->is_nullable && is_same_text(one->default_text, other->default_text) &&
           is_same_text(one->generation_text, other->generation_text) && one->identity == other->identity &&
           one->counter.store_id == other->counter.store_id;
}

static bool has_constraint_like(const struct catalog_table *table, const struct catalog_constraint *one)
{
    const struct catalog_constraint *other = catalog_constraint_with_id(table, one->object.id);
    return other && other->is_deferrable == one->is_deferrable &&
           other->is_initially_deferred == one->is_initially_deferred;
}

static bool has_trigger(const struct catalog_table *table, uint32_t id)
{
    for (size_t i = 0; i < table->trigger_count; i++) {
        if (table->triggers[i]->object.id == id)
            return true;
    }
    return false;
}

static bool is_referenced_by(const struct catalog_table *table, uint32_t id)
{
    for (size_t i = 0; i < table->referencing_count; i++) {
        if (table->referencing[i]->object.id == id)
            return true;
    }
    return false;
}

/* Whether all that a writer of `one` must do or respect is in `other` too. */
static bool rules_are_among(const struct catalog_table *one, const struct catalog_table *other)
{
    bool are_among = true;
    for (size_t i = 0; are_among && i < one->column_count; i++) {
        const struct catalog_column *column = &one->columns[i];
        are_among = is_written_the_same(column, catalog_column_with_id(other, catalog_column_id(column)));
    }
    for (size_t i = 0; are_among && i < one->index_count; i++) {
        const struct catalog_index *index = one->indexes[i];
        are_among =
            catalog_declared_uniqueness(index) == UNIQUE_NO || catalog_index_with_id(other, index->object.id);
    }
    for (size_t i = 0; are_among && i < one->computed_index_count; i++)
        are_among = catalog_index_with_id(other, one->computed_indexes[i]->object.id) != NULL;
    for (size_t i = 0; are_among && i < one->constraint_count; i++)
        are_among = has_constraint_like(other, one->constraints[i]);
    for (size_t i = 0; are_among && i < one->trigger_count; i++)
        are_among = has_trigger(other, one->triggers[i]->object.id);
    for (size_t i = 0; are_among && i < one->referencing_count; i++)
        are_among = is_referenced_by(other, one->referencing[i]->object.id);
    return are_among;
}

static bool table_serves_the_same(const struct catalog_table *then, const struct catalog_table *now,
                                  const struct dependency *dependency)
{
    provider_id provider = dependency->provider;
    if (provider_class(provider) == PROVIDER_COLUMN_NAME)
        return has_column_name(then, provider) == has_column_name(now, provider);
    uint32_t column_id = provider_part(provider);
    if (column_id != 0)
        return reads_the_same(catalog_column_with_id(then, column_id),
                              catalog_column_with_id(now, column_id));
    if ((dependency->types & EDGE_COLUMN_LIST) && !has_same_columns(then, now))
        return false;
    return !(dependency->types & EDGE_WRITES) || (rules_are_among(then, now) && rules_are_among(now, then));
}

static bool is_in_catalog(provider_id provider)
{
    return provider_class(provider) == PROVIDER_OBJECT || provider_class(provider) == PROVIDER_COLUMN_NAME;
}

/* `column_id` may be 0, or that of a column which is gone. */
static bool describe(const struct catalog *now, struct versions versions, uint32_t column_id,
                     const char **changed)
{
    const struct catalog_object *object = versions.now ? versions.now : versions.then;
    const struct catalog_column *column =
        column_id ? catalog_column_with_id(CATALOG_AS(table, object), column_id) : NULL;
    *changed =
        column
            ? arena_format(now->arena, "column '%s.%s.%s'", object->schema_name, object->name, column->name)
            : arena_format(now->arena, "the definition of '%s.%s'", object->schema_name, object->name);
    return *changed != NULL;
}

/* The list is sorted, so an object's dependencies come together. */
bool schema_find_change(const struct catalog *now, const struct dependency_list *list, const char **changed)
{
    struct versions object = {0};
    uint32_t object_id = 0;
    *changed = NULL;
    for (size_t i = 0; i < list->count; i++) {
        const struct dependency *item = &list->items[i];
        if (!is_in_catalog(item->provider))
            continue;
        if (provider_subject(item->provider) != object_id) {
            object_id = provider_subject(item->provider);
            if (!find_versions(now, object_id, &object))
                return false;
            if (!is_same_object(object))
                return describe(now, object, 0, changed);
        }
        if (!object.now || object.now->kind != OBJECT_TABLE)
            continue;
        if ((item->types & EDGE_WRITES) && !load_parts(now, object))
            return false;
        uint32_t column_id =
            provider_class(item->provider) == PROVIDER_OBJECT ? provider_part(item->provider) : 0;
        if (!table_serves_the_same(CATALOG_AS(table, object.then), CATALOG_AS(table, object.now), item))
            return describe(now, object, column_id, changed);
    }
    return true;
}

static bool names_whole_key(const struct dependency_list *list, const struct catalog_index *index)
{
    for (size_t i = 0; i < index->column_count; i++) {
        if (!dependency_list_find(list, provider_column(index->object.owner_id, index->columns[i].column_id)))
            return false;
    }
    return true;
}

static bool has_unmet_key(const struct catalog *now, const struct dependency_list *list,
                          struct versions versions)
{
    struct session *session = now->session;
    const struct catalog_table *table = CATALOG_AS(table, versions.now);
    struct view view = catalog_at_snapshot(now).view;
    for (size_t i = 0; i < table->index_count; i++) {
        const struct catalog_index *index = table->indexes[i];
        if (index->uniqueness == UNIQUE_NO || !names_whole_key(list, index) ||
            catalog_index_with_id(CATALOG_AS(table, versions.then), index->object.id))
            continue;
        struct index *storage = index_find(session, store_find(session, table->store_id), index->storage_id);
        if (index_duplicate_in_view(session, &view, storage).record)
            return true;
    }
    return false;
}

bool schema_find_unmet_key(const struct catalog *now, const struct dependency_list *list,
                           const char **changed)
{
    *changed = NULL;
    for (size_t i = 0; i < list->count; i++) {
        if (!(list->items[i].types & EDGE_INDEXES))
            continue;
        struct versions table;
        if (!find_versions(now, provider_subject(list->items[i].provider), &table))
            return false;
        if (!table.then || !table.now)
            continue;
        if (!load_parts(now, table))
            return false;
        if (has_unmet_key(now, list, table))
            return describe(now, table, 0, changed);
    }
    return true;
}
