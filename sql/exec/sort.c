/* Sorting, which is stable. Each row carries a number that orders like the start of its first key, so
 * that most comparisons do not touch the row.
 *
 * When only the first N rows are wanted, the rows are sorted and cut to N whenever there are enough of
 * them, and the last one that stayed then turns away all that do not beat it. */
#include <string.h>

#include "sql/exec/vector.h"

#define INSERTION_RUN 8
#define TOP_MIN_SURPLUS 256
/* An array of no more items is kept for the next run. */
#define KEPT_CAPACITY 1024

struct sort_item {
    uint64_t prefix;
    struct value *tuple;
};

struct sort {
    struct stage stage;
    struct sort_item *items;
    size_t count;
    size_t capacity;
    uint64_t wanted;
    struct sort_item cutoff; /* no tuple until the rows have been cut */
    bool is_loaded;
    size_t next_item;
};

/* ---- Order ---- */

static uint64_t prefix_of(const struct bound_order *key, struct type type, const struct value *value)
{
    if (value->is_null)
        return key->nulls_first ? 0 : UINT64_MAX;
    uint64_t prefix = value_sort_prefix(type, value);
    return key->is_descending ? ~prefix : prefix;
}

static int compare_by_key(const struct plan *plan, const struct bound_order *key, const struct value *left,
                          const struct value *right)
{
    if (left->is_null || right->is_null)
        return key->nulls_first ? right->is_null - left->is_null : left->is_null - right->is_null;
    struct type type = plan->terms.items[key->position]->type;
    return key->is_descending ? value_compare(type, right, left) : value_compare(type, left, right);
}

static bool tuple_precedes(const struct plan *plan, const struct value *left, const struct value *right)
{
    for (size_t i = 0; i < plan->order_count; i++) {
        const struct bound_order *key = &plan->order[i];
        int order = compare_by_key(plan, key, &left[key->position], &right[key->position]);
        if (order != 0)
            return order < 0;
    }
    return false;
}

static inline bool precedes(const struct plan *plan, const struct sort_item *left,
                            const struct sort_item *right)
{
    if (left->prefix != right->prefix)
        return left->prefix < right->prefix;
    return tuple_precedes(plan, left->tuple, right->tuple);
}

/* ---- Merge sort ---- */

static void insertion_sort(const struct plan *plan, struct sort_item *items, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        struct sort_item item = items[i];
        size_t place = i;
        for (; place > 0 && precedes(plan, &item, &items[place - 1]); place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
}

/* Merges the sorted runs before and after `middle`. `spare` has room for the first. */
static void merge(const struct plan *plan, struct sort_item *items, size_t middle, size_t count,
                  struct sort_item *spare)
{
    if (!precedes(plan, &items[middle], &items[middle - 1]))
        return;
    memcpy(spare, items, middle * sizeof *items);
    size_t left = 0;
    size_t right = middle;
    while (left < middle && right < count) {
        bool takes_right = precedes(plan, &items[right], &spare[left]);
        *(items + left + right - middle) = *(takes_right ? &items[right] : &spare[left]);
        right += takes_right;
        left += !takes_right;
    }
    memcpy(items + left + right - middle, spare + left, (middle - left) * sizeof *items);
}

/* Recurses to the logarithm of `count`. */
static bool merge_sort(struct stage *stage, struct sort_item *items, size_t count, struct sort_item *spare)
{
    if (count <= INSERTION_RUN) {
        insertion_sort(stage->plan, items, count);
        return true;
    }
    size_t middle = count / 2;
    if (!merge_sort(stage, items, middle, spare) || !merge_sort(stage, items + middle, count - middle, spare))
        return false;
    merge(stage->plan, items, middle, count, spare);
    return count < BATCH_MAX_ROWS || program_step(stage->program);
}

static bool sort_items(struct sort *sort)
{
    struct arena *scratch = &sort->stage.program->scratch;
    struct arena_mark mark = arena_mark(scratch);
    struct sort_item *spare = arena_allocate(scratch, sort->count / 2 * sizeof *spare);
    if (!spare || !merge_sort(&sort->stage, sort->items, sort->count, spare))
        return false;
    arena_rewind(scratch, mark);
    return true;
}

/* ---- Loading ---- */

static bool keep_identified_row(const struct slot *slot, struct arena *arena, struct value *identity)
{
    struct row kept;
    struct slot holder = *slot; /* the steps below may still stand on the slot's own row */
    holder.current = row_of_value(identity);
    if (!slot_keep_row(&holder, arena, &kept))
        return false;
    *identity = value_of_row(kept);
    return true;
}

static struct value *keep_tuple(const struct plan *plan, struct arena *arena, const struct value *values)
{
    struct value *tuple = arena_copy(arena, values, plan->terms.count * sizeof *tuple);
    for (size_t i = 0; tuple && i < plan->terms.count; i++) {
        const struct term *term = plan->terms.items[i];
        if (term->kind == TERM_ROW && !term->slot->stored &&
            !keep_identified_row(term->slot, arena, &tuple[i]))
            return NULL;
        if (term->kind != TERM_FIELD && !value_keep(arena, term->type, &tuple[i]))
            return NULL;
    }
    return tuple;
}

/* Moves the rows that stay to a new arena, so that the memory of the others is freed. */
static bool cut_to_wanted(struct sort *sort)
{
    struct stage *stage = &sort->stage;
    if (!sort_items(sort))
        return false;
    sort->count = sort->wanted;
    struct arena old = stage->arena;
    arena_create_like(&stage->arena, &old);
    bool succeeded = true;
    for (size_t i = 0; succeeded && i < sort->count; i++) {
        sort->items[i].tuple = keep_tuple(stage->plan, &stage->arena, sort->items[i].tuple);
        succeeded = sort->items[i].tuple != NULL;
    }
    arena_destroy(&old);
    sort->cutoff = sort->items[sort->count - 1];
    return succeeded;
}

/* For each term: its vector if it is a key, and else no values. */
static struct vector *evaluate_keys(struct stage *stage, const struct batch *batch)
{
    const struct plan *plan = stage->plan;
    struct arena *scratch = &stage->program->scratch;
    struct vector *vectors = ARENA_ARRAY(scratch, struct vector, plan->terms.count);
    for (size_t i = 0; vectors && i < plan->order_count; i++) {
        size_t position = plan->order[i].position;
        if (!vector_evaluate(stage->program, plan->terms.items[position], batch, scratch, &vectors[position]))
            return NULL;
    }
    return vectors;
}

/* `item.tuple` is room for the row. The columns that are no keys are computed only if the row stays. */
static bool add_row(struct sort *sort, const struct batch *batch, size_t row, const struct vector *keys,
                    struct sort_item item)
{
    struct stage *stage = &sort->stage;
    const struct plan *plan = stage->plan;
    for (size_t i = 0; i < plan->order_count; i++)
        item.tuple[plan->order[i].position] = *vector_at(keys[plan->order[i].position], row);
    if (sort->cutoff.tuple && !precedes(plan, &item, &sort->cutoff))
        return true;

    batch_stand_on(batch, row);
    for (size_t i = 0; i < plan->terms.count; i++) {
        if (!keys[i].values &&
            !term_evaluate(stage->program, plan->terms.items[i], &stage->program->scratch, &item.tuple[i]))
            return false;
    }
    item.tuple = keep_tuple(plan, &stage->arena, item.tuple);
    sort->items[sort->count++] = item;
    return item.tuple != NULL;
}

static bool add_batch(struct sort *sort, const struct batch *batch)
{
    struct program *program = sort->stage.program;
    const struct plan *plan = sort->stage.plan;
    struct arena_mark mark = arena_mark(&program->scratch);
    struct value *room = arena_allocate(&program->scratch, plan->terms.count * sizeof *room);
    const struct vector *keys = room ? evaluate_keys(&sort->stage, batch) : NULL;
    if (!keys || !memory_reserve(program->error, &sort->items, &sort->capacity, sort->count + batch->count,
                                 sizeof *sort->items))
        return false;

    const struct bound_order *first = &plan->order[0];
    struct type type = plan->terms.items[first->position]->type;
    for (size_t i = 0; i < batch->count; i++) {
        struct sort_item item = {prefix_of(first, type, vector_at(keys[first->position], i)), room};
        if (sort->cutoff.tuple && item.prefix > sort->cutoff.prefix)
            continue;
        if (!add_row(sort, batch, i, keys, item))
            return false;
    }
    arena_rewind(&program->scratch, mark);
    return true;
}

static bool has_surplus(const struct sort *sort)
{
    return sort->count / 2 >= sort->wanted && sort->count - sort->wanted >= TOP_MIN_SURPLUS;
}

static bool load(struct sort *sort)
{
    for (;;) {
        const struct batch *batch = stage_next(sort->stage.inputs[0]);
        if (!batch)
            return false;
        if (batch->count == 0)
            break;
        if (!add_batch(sort, batch) || (has_surplus(sort) && !cut_to_wanted(sort)))
            return false;
    }
    sort->is_loaded = sort_items(sort);
    return sort->is_loaded;
}

/* ---- The stage ---- */

/* The limit above a sort never opens it for no rows at all. */
static bool open_sort(struct stage *stage)
{
    struct sort *sort = (struct sort *)stage;
    uint64_t offset = 0;
    uint64_t limit = 0;
    if (!bounds_evaluate(stage->program, &stage->plan->bounds, &offset, &limit))
        return false;
    arena_reset(&stage->arena);
    sort->wanted = limit == UINT64_MAX ? limit : limit + offset;
    sort->count = 0;
    sort->cutoff.tuple = NULL;
    sort->is_loaded = false;
    sort->next_item = 0;
    return stage_open_input(stage);
}

static struct batch *next_of_sort(struct stage *stage)
{
    struct sort *sort = (struct sort *)stage;
    if (!sort->is_loaded && !load(sort))
        return NULL;
    if (sort->next_item == sort->count)
        return stage_yield(stage, 0);
    size_t capacity = stage_begin_batch(stage);
    size_t count = 0;
    for (; count < capacity && sort->next_item < sort->count; count++) {
        const struct value *tuple = sort->items[sort->next_item++].tuple;
        __builtin_prefetch(tuple);
        stage->lane.rows[count] = row_of_values(tuple);
    }
    return capacity > 0 ? stage_yield(stage, count) : NULL;
}

static void destroy_sort(struct stage *stage)
{
    struct sort *sort = (struct sort *)stage;
    memory_free(sort->items);
    sort->items = NULL;
    sort->capacity = 0;
}

static void release_sort(struct stage *stage)
{
    if (((struct sort *)stage)->capacity > KEPT_CAPACITY)
        destroy_sort(stage);
}

const struct stage_class sort_stage = {
    .size = sizeof(struct sort),
    .open = open_sort,
    .next = next_of_sort,
    .release = release_sort,
    .destroy = destroy_sort,
};
