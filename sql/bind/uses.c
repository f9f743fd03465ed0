/* What a statement depends on: noted once each while it is bound, then handed to the dependency graph. */
#include "core/depend/list.h"
#include "core/value/compare.h"
#include "sql/bind/internal.h"

#include <stdlib.h>
#include <string.h>

static uint64_t hash_use(const struct bind_use *use)
{
    uint64_t hash = hash_integer(use->kind, use->object ? use->object->id : 0);
    hash = hash_integer(use->column_id, hash);
    return use->name ? hash_of_name(use->name, hash) : hash;
}

static bool same_text(const char *left, const char *right)
{
    return left == right || (left && right && strcmp(left, right) == 0);
}

/* Each lookup makes a new descriptor, and a temp table has no catalog id. */
static bool same_object(const struct catalog_object *left, const struct catalog_object *right)
{
    if (!left || !right)
        return left == right;
    return left->kind == right->kind && left->id == right->id && same_text(left->name, right->name);
}

static bool same_use(const struct bind_use *left, const struct bind_use *right)
{
    return left->kind == right->kind && same_object(left->object, right->object) &&
           left->column_id == right->column_id && same_text(left->schema, right->schema) &&
           same_text(left->name, right->name);
}

bool binder_add_use(struct binder *binder, struct bind_use use)
{
    struct hash_index *index = &binder->state->use_index;
    use.is_direct = binder->state->view_depth == 0;

    struct hash_search search = {.hash = hash_use(&use)};
    while (hash_index_next(index, &search)) {
        struct bind_use *known = &binder->uses[search.position];
        if (same_use(known, &use)) {
            known->is_direct |= use.is_direct;
            return true;
        }
    }

    struct bind_use *added = ARENA_APPEND(binder->arena, binder->uses, binder->use_count);
    if (!added)
        return false;
    *added = use;
    return hash_index_add(binder->arena, index, search.hash, binder->use_count - 1);
}

bool binder_add_reference(struct binder *binder, struct bind_reference reference)
{
    struct bind_references *list = binder->references;
    if (!list || binder->state->view_depth > 0)
        return true;
    struct bind_reference *added = ARENA_APPEND(binder->arena, list->items, list->count);
    if (added)
        *added = reference;
    return added != NULL;
}

bool bind_use_object(struct binder *binder, struct catalog_object *object)
{
    return binder_add_use(binder, (struct bind_use){.kind = BIND_USE_OBJECT, .object = object});
}

bool bind_use_column(struct binder *binder, struct catalog_table *table, uint32_t column_id)
{
    struct bind_use use = {.kind = BIND_USE_COLUMN, .object = &table->object, .column_id = column_id};
    return binder_add_use(binder, use);
}

static bool list_use(struct dependency_list *list, const struct bind_use *use)
{
    if (use->kind == BIND_USE_TABLE_NAME) {
        if (strcmp(use->schema, TEMP_SCHEMA_NAME) == 0)
            return depend_on_temp_table(list, use->name);
        return depend_on_name(list, OBJECT_TABLE, use->schema, use->name);
    }

    /* A temp table cannot be altered, so the edge to its name covers all of it. */
    const struct catalog_object *object = use->object;
    if (object->kind == OBJECT_TEMP_TABLE)
        return true;

    switch (use->kind) {
    case BIND_USE_COLUMN:
        return depend_on_column(list, CATALOG_AS(table, use->object), use->column_id);
    case BIND_USE_COLUMN_NAME:
        return depend_on_column_name(list, object, use->name);
    case BIND_USE_COLUMN_LIST:
        return depend_on_object(list, object, EDGE_COLUMN_LIST);
    default:
        return depend_on_object(list, object, object->kind == OBJECT_TABLE ? EDGE_INDEXES : EDGE_EXISTENCE);
    }
}

struct ranked_use {
    provider_id provider;
    const struct bind_use *use;
};

static provider_id provider_of(const struct bind_use *use)
{
    if (use->kind == BIND_USE_TABLE_NAME)
        return provider_temp_table(use->name);
    if (use->kind == BIND_USE_COLUMN_NAME)
        return provider_column_name(use->object->id, use->name);
    return provider_column(use->object->id, use->column_id);
}

static int compare_providers(const void *left, const void *right)
{
    provider_id first = ((const struct ranked_use *)left)->provider;
    provider_id second = ((const struct ranked_use *)right)->provider;
    return (first > second) - (first < second);
}

/* The list keeps itself sorted, so adding in its order spares it from moving its items each time. */
bool binder_list_dependencies(const struct binder *binder, struct dependency_list *list)
{
    struct ranked_use *ranked = ARENA_ARRAY(binder->arena, struct ranked_use, binder->use_count + 1);
    if (!ranked)
        return false;
    for (size_t i = 0; i < binder->use_count; i++)
        ranked[i] = (struct ranked_use){provider_of(&binder->uses[i]), &binder->uses[i]};
    qsort(ranked, binder->use_count, sizeof *ranked, compare_providers);

    for (size_t i = 0; i < binder->use_count; i++) {
        if (!list_use(list, ranked[i].use))
            return false;
    }
    return true;
}
