#include "core/depend/inspect.h"

#include <inttypes.h>
#include <stdlib.h>

#define NAMED_OBJECTS 64

#define STORED_DEPENDENT_KINDS                                                                               \
    (1U << OBJECT_VIEW | 1U << OBJECT_TRIGGER | 1U << OBJECT_CONSTRAINT | 1U << OBJECT_INDEX |               \
     1U << OBJECT_TABLE | 1U << OBJECT_SYNONYM | 1U << OBJECT_VIRTUAL_TABLE | 1U << OBJECT_SEQUENCE)

struct node_copier {
    struct session *session;
    struct arena *arena;
    uint64_t id;
    struct node_copies *copies;
    bool has_failed;
};

static void copy_node(void *context, struct depend_node *node)
{
    struct node_copier *copier = context;
    if (copier->has_failed || (copier->id != 0 && copier->id != node->id))
        return;

    const struct depend_node *copy = arena_copy(copier->arena, node, node->size);
    struct node_copy *item =
        copy ? ARENA_APPEND(copier->arena, copier->copies->items, copier->copies->count) : NULL;
    if (item)
        *item = (struct node_copy){copy, copier->session->peer.header->slots[token_slot(node->owner)].pid};
    else
        copier->has_failed = true;
}

static int compare_copies(const void *left_copy, const void *right_copy)
{
    uint64_t left = ((const struct node_copy *)left_copy)->node->id;
    uint64_t right = ((const struct node_copy *)right_copy)->node->id;
    return (left > right) - (left < right);
}

/* A dependent that is being revised has two nodes for a moment. */
static void sort_and_keep_one_of_each(struct node_copies *copies)
{
    if (copies->count == 0)
        return;
    qsort(copies->items, copies->count, sizeof(*copies->items), compare_copies);

    size_t kept = 1;
    for (size_t i = 1; i < copies->count; i++) {
        if (copies->items[i].node->id != copies->items[kept - 1].node->id)
            copies->items[kept++] = copies->items[i];
    }
    copies->count = kept;
}

bool inspect_nodes(struct session *session, struct arena *arena, provider_id provider, uint64_t id,
                   struct node_copies *copies)
{
    *copies = (struct node_copies){0};
    struct node_copier copier = {.session = session, .arena = arena, .id = id, .copies = copies};
    if (provider)
        nodes_visit(session, provider, copy_node, &copier);
    else
        nodes_visit_all(session, copy_node, &copier);
    sort_and_keep_one_of_each(copies);
    return !copier.has_failed;
}

struct named_object {
    uint32_t id;
    struct catalog_object *object; /* NULL if the catalog does not show it */
    const char *label;
};

struct edge_lister {
    const struct catalog *catalog;
    const struct graph_filter *filter;
    struct graph_edges *edges;
    struct named_object named[NAMED_OBJECTS]; /* a cache, since many edges have one provider */
};

static const char *object_label(struct arena *arena, uint32_t id, const struct catalog_object *object)
{
    if (!object)
        return arena_format(arena, "(object %" PRIu32 ")", id);
    if (object->kind == OBJECT_SCHEMA)
        return object->name;
    return arena_format(arena, "%s.%s", object->schema_name, object->name);
}

/* Valid until the next call. */
static const struct named_object *name_object(struct edge_lister *lister, uint32_t id)
{
    struct named_object *named = &lister->named[id % NAMED_OBJECTS];
    if (named->id == id)
        return named;

    named->id = id;
    if (!catalog_find_by_id(lister->catalog, id, &named->object))
        return NULL;
    named->label = object_label(lister->catalog->arena, id, named->object);
    return named->label ? named : NULL;
}

/* What a statement or watch noted of a provider when it was compiled. Either may be NULL. */
struct noted_names {
    const char *label;
    const char *column;
};

static const char *column_label(struct arena *arena, struct catalog_object *object, uint32_t column_id,
                                const char *noted)
{
    bool is_table = object && object->kind == OBJECT_TABLE;
    const struct catalog_column *column =
        is_table ? catalog_column_with_id(CATALOG_AS(table, object), column_id) : NULL;
    if (column)
        return column->name;
    return noted ? noted : arena_format(arena, "(column %" PRIu32 ")", column_id);
}

static bool name_catalog_provider(struct edge_lister *lister, provider_id provider, struct noted_names noted,
                                  struct graph_edge *edge)
{
    const struct named_object *named = name_object(lister, provider_subject(provider));
    if (!named)
        return false;
    edge->provider_id = named->id;
    edge->provider = !named->object && noted.label ? noted.label : named->label;

    if (provider_class(provider) == PROVIDER_COLUMN_NAME) {
        edge->provider_kind = OBJECT_NAME;
        edge->provider_column = noted.column;
        return true;
    }
    if (provider_part(provider) == 0) {
        edge->provider_kind = named->object ? named->object->kind : OBJECT_NONE;
        return true;
    }
    edge->provider_kind = OBJECT_COLUMN;
    edge->provider_column =
        column_label(lister->catalog->arena, named->object, provider_part(provider), noted.column);
    return edge->provider_column != NULL;
}

static bool name_provider(struct edge_lister *lister, provider_id provider, struct noted_names noted,
                          struct graph_edge *edge)
{
    enum provider_class class = provider_class(provider);
    if (class == PROVIDER_OBJECT || class == PROVIDER_COLUMN_NAME)
        return name_catalog_provider(lister, provider, noted, edge);

    edge->provider = noted.label ? noted.label : "";
    if (class == PROVIDER_TEMP_TABLE)
        edge->provider_kind = OBJECT_TEMP_TABLE;
    else
        edge->provider_kind = class == PROVIDER_CURSOR ? OBJECT_CURSOR : OBJECT_NAME;
    return true;
}

static bool passes(const struct graph_filter *filter, provider_id provider, const struct graph_edge *edge)
{
    edge_types types = filter->types ? filter->types : EDGES_ALL;
    if (filter->reasons && !(filter->reasons & edge->reasons))
        return false;
    return change_hits(filter->provider ? filter->provider : provider, types, provider, edge->type);
}

/* `edge` lacks only what concerns its provider. */
static bool add_edge(struct edge_lister *lister, provider_id provider, struct noted_names noted,
                     struct graph_edge edge)
{
    if (!passes(lister->filter, provider, &edge))
        return true;
    if (!name_provider(lister, provider, noted, &edge))
        return false;

    struct graph_edge *item =
        ARENA_APPEND(lister->catalog->arena, lister->edges->items, lister->edges->count);
    if (item)
        *item = edge;
    return item != NULL;
}

static bool add_stored_edges(struct edge_lister *lister, const struct edge_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const struct catalog_edge *stored = &list->edges[i];
        const struct named_object *dependent = name_object(lister, stored->dependent_id);
        if (!dependent)
            return false;

        struct graph_edge edge = {
            .type = stored->column_id ? EDGE_COLUMN : EDGE_EXISTENCE,
            .dependent_kind = dependent->object ? dependent->object->kind : OBJECT_NONE,
            .dependent_id = dependent->id,
            .dependent = dependent->label,
        };
        if (!add_edge(lister, provider_column(stored->provider_id, stored->column_id),
                      (struct noted_names){0}, edge))
            return false;
    }
    return true;
}

static bool add_edges_to(struct edge_lister *lister, uint32_t dependent_id)
{
    struct edge_list list;
    return catalog_list_providers(lister->catalog, dependent_id, &list) && add_stored_edges(lister, &list);
}

static bool add_edges_from(struct edge_lister *lister, provider_id provider)
{
    struct edge_list list = {0};
    if (provider_class(provider) == PROVIDER_OBJECT &&
        !catalog_list_dependents(lister->catalog, provider_subject(provider), &list))
        return false;
    return add_stored_edges(lister, &list);
}

static bool list_stored_edges(struct edge_lister *lister)
{
    const struct graph_filter *filter = lister->filter;
    if (filter->live_dependent || filter->reasons)
        return true;
    if (filter->stored_dependent)
        return add_edges_to(lister, filter->stored_dependent);
    if (filter->provider)
        return add_edges_from(lister, filter->provider);

    struct catalog_object *object;
    for (uint32_t id = 0; catalog_find_next(lister->catalog, id, STORED_DEPENDENT_KINDS, &object);
         id = object->id) {
        if (!object)
            return true;
        if (!add_edges_to(lister, object->id))
            return false;
    }
    return false;
}

static bool add_live_edge(struct edge_lister *lister, const struct node_copy *copy,
                          const struct depend_edge *live)
{
    const struct depend_node *node = copy->node;
    struct graph_edge edge = {
        .type = live->type,
        .dependent_kind = node->kind,
        .dependent_id = node->id,
        .dependent = node_text(node),
        .pid = copy->pid,
        .reasons = live->reasons,
        .dependent_reasons = node->validity,
    };
    struct noted_names noted = {node_label(node, live->label), node_label(node, live->column_label)};
    return add_edge(lister, live->provider, noted, edge);
}

static bool list_live_edges(struct edge_lister *lister)
{
    const struct graph_filter *filter = lister->filter;
    struct node_copies copies = {0};
    if (!filter->stored_dependent && !inspect_nodes(lister->catalog->session, lister->catalog->arena,
                                                    filter->provider, filter->live_dependent, &copies))
        return false;

    for (size_t i = 0; i < copies.count; i++) {
        const struct node_copy *copy = &copies.items[i];
        for (uint32_t edge = 0; edge < copy->node->edge_count; edge++) {
            if (!add_live_edge(lister, copy, &copy->node->edges[edge]))
                return false;
        }
    }
    return true;
}

bool inspect_edges(const struct catalog *catalog, const struct graph_filter *filter,
                   struct graph_edges *edges)
{
    *edges = (struct graph_edges){0};
    struct edge_lister lister = {.catalog = catalog, .filter = filter, .edges = edges};
    return list_stored_edges(&lister) && list_live_edges(&lister);
}
