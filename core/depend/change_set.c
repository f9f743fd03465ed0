#include "core/depend/change_set.h"

#include "core/catalog/catalog.h"
#include "core/depend/label.h"

#define MIN_REACHED_CAPACITY 16

/* Truncating leaves these in place, so `change` counts only if that change still is the object's. */
struct reached_object {
    uint32_t id; /* 0 in a free cell */
    uint32_t change;
};

static struct reached_object *reached_cell(struct reached_object *cells, size_t capacity, uint32_t id)
{
    size_t position = (size_t)(id * UINT64_C(0x9E3779B97F4A7C15) >> 32) % capacity;
    while (cells[position].id != 0 && cells[position].id != id)
        position = (position + 1) % capacity;
    return &cells[position];
}

static struct notice_change *find_reached(const struct change_set *set, uint32_t id)
{
    if (set->reached_count == 0)
        return NULL;
    const struct reached_object *cell = reached_cell(set->reached, set->reached_capacity, id);
    if (cell->id != id || cell->change >= set->draft.change_count)
        return NULL;

    struct notice_change *change = &set->draft.changes[cell->change];
    return change->kind != OBJECT_NONE && change->provider == provider_object(id) ? change : NULL;
}

static bool grow_reached(struct change_set *set, struct error *error)
{
    size_t capacity = set->reached_capacity ? 2 * set->reached_capacity : MIN_REACHED_CAPACITY;
    struct reached_object *cells = memory_allocate_zeroed(error, capacity * sizeof(*cells));
    if (!cells)
        return false;

    for (size_t i = 0; i < set->reached_capacity; i++) {
        if (set->reached[i].id != 0)
            *reached_cell(cells, capacity, set->reached[i].id) = set->reached[i];
    }
    memory_free(set->reached);
    set->reached = cells;
    set->reached_capacity = capacity;
    return true;
}

static bool note_reached(struct change_set *set, struct error *error, uint32_t id, uint32_t change)
{
    if (2 * set->reached_count >= set->reached_capacity && !grow_reached(set, error))
        return false;
    struct reached_object *cell = reached_cell(set->reached, set->reached_capacity, id);
    set->reached_count += cell->id == 0;
    *cell = (struct reached_object){id, change};
    return true;
}

static bool append_change(struct change_set *set, struct session *session, const struct change *change,
                          enum object_kind kind)
{
    struct notice_draft *draft = &set->draft;
    size_t size = label_size(change->schema, change->name);
    char *label = buffer_room(&draft->text, session->error, size);
    if (!label || !memory_reserve(session->error, &draft->changes, &set->change_capacity,
                                  draft->change_count + 1, sizeof(*draft->changes)))
        return false;

    draft->changes[draft->change_count++] = (struct notice_change){
        .provider = change->provider,
        .serial = ++session->depend.last_serial,
        .label = (uint32_t)draft->text.length,
        .first_link = (uint32_t)draft->link_count,
        .types = (uint8_t)change->types,
        .reason = (uint8_t)change->reason,
        .kind = (uint8_t)kind,
    };
    draft->text.length += label_write(label, size, change->schema, change->name) + 1;
    return true;
}

/* Leaves *change NULL if the object is gone, as it is when DDL is half-way through dropping it. */
static bool reach(struct change_set *set, const struct catalog *catalog, uint32_t id, enum reason reason,
                  struct notice_change **change)
{
    struct catalog_object *object = NULL;
    *change = find_reached(set, id);
    if (!*change && !catalog_find_by_id(catalog, id, &object))
        return false;
    if (!object)
        return true;

    uint32_t position = (uint32_t)set->draft.change_count;
    struct change passed_on = {provider_object(id), EDGES_ALL, reason, object->schema_name, object->name};
    if (!append_change(set, catalog->session, &passed_on, object->kind) ||
        !note_reached(set, catalog->session->error, id, position))
        return false;
    *change = &set->draft.changes[position];
    return true;
}

static bool link_dependent(struct change_set *set, const struct catalog *catalog, size_t position,
                           uint32_t dependent_id)
{
    struct notice_draft *draft = &set->draft;
    struct notice_change *dependent;
    if (!reach(set, catalog, dependent_id, draft->changes[position].reason, &dependent))
        return false;
    if (!dependent)
        return true;

    if (!memory_reserve(catalog->session->error, &draft->links, &set->link_capacity, draft->link_count + 1,
                        sizeof(*draft->links)))
        return false;
    draft->links[draft->link_count++] = (uint32_t)(dependent - draft->changes);
    draft->changes[position].link_count++;
    return true;
}

static bool link_dependents(struct change_set *set, const struct catalog *catalog, size_t position)
{
    set->draft.changes[position].first_link = (uint32_t)set->draft.link_count;
    provider_id provider = set->draft.changes[position].provider;
    edge_types types = set->draft.changes[position].types & EDGES_STORED;
    if (provider_class(provider) != PROVIDER_OBJECT || !types)
        return true;

    struct edge_list list;
    if (!catalog_list_dependents(catalog, provider_subject(provider), &list))
        return false;

    uint32_t last_linked = 0;
    for (size_t i = 0; i < list.count; i++) {
        const struct catalog_edge *edge = &list.edges[i];
        provider_id used = provider_column(edge->provider_id, edge->column_id);
        edge_types relied_on = edge->column_id ? EDGE_COLUMN : EDGE_EXISTENCE;
        if (edge->dependent_id == last_linked || !change_hits(provider, types, used, relied_on))
            continue;
        if (!link_dependent(set, catalog, position, edge->dependent_id))
            return false;
        last_linked = edge->dependent_id;
    }
    return true;
}

/* Breadth first: the changes from `first` on are the queue. */
static bool link_closure(struct change_set *set, struct session *session,
                         const struct txn_statement *statement, size_t first)
{
    struct arena arena;
    arena_create(&arena, session->error);
    struct catalog catalog = {.session = session, .view = txn_catalog_view(statement), .arena = &arena};

    bool is_linked = true;
    for (size_t i = first; is_linked && i < set->draft.change_count; i++) {
        is_linked = link_dependents(set, &catalog, i);
        arena_reset(&arena);
    }
    arena_destroy(&arena);
    return is_linked;
}

bool change_set_add(struct change_set *set, struct session *session, const struct txn_statement *statement,
                    const struct change *change)
{
    size_t first = set->draft.change_count;
    if (!append_change(set, session, change, OBJECT_NONE))
        return false;

    /* DDL is now cascading to a dependent whose own dependents are known. What happens to it, such as
     * DROP_VIEW, is the reason that it passes on. */
    uint32_t subject = provider_subject(change->provider);
    bool is_whole = change->provider == provider_object(subject) && (change->types & EDGE_EXISTENCE);
    struct notice_change *reached = is_whole ? find_reached(set, subject) : NULL;
    if (reached) {
        reached->reason = (uint8_t)change->reason;
        return true;
    }

    if (link_closure(set, session, statement, first))
        return true;
    change_set_truncate(set, first);
    return false;
}

void change_set_truncate(struct change_set *set, size_t change_count)
{
    struct notice_draft *draft = &set->draft;
    if (change_count >= draft->change_count)
        return;
    draft->link_count = draft->changes[change_count].first_link;
    draft->text.length = draft->changes[change_count].label;
    draft->change_count = change_count;
}

void change_set_destroy(struct change_set *set)
{
    memory_free(set->draft.changes);
    memory_free(set->draft.links);
    buffer_destroy(&set->draft.text);
    memory_free(set->reached);
    *set = (struct change_set){0};
}
