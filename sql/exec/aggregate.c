/* Grouping by hash. A group is an entry of a key table, laid out as the row that it becomes: all the
 * keys, then the aggregates. Each grouping set has a level of groups, in which the keys that it lacks are
 * NULL. */
#include "sql/exec/accumulate.h"
#include "sql/exec/key_table.h"

struct grouping {
    struct stage stage;
    struct key_table *levels;
    size_t level_count;
    struct key_table *seen; /* for each aggregate that is DISTINCT: its pairs of a group and a value */
    bool is_loaded;
    size_t next_level;
    size_t next_group;
};

static struct accumulation accumulation_of(struct grouping *grouping, size_t index)
{
    struct stage *stage = &grouping->stage;
    return (struct accumulation){stage->program, &stage->plan->grouping.aggregates[index], &stage->arena,
                                 stage->plan->terms.count + index, false};
}

static bool level_has_key(const struct plan *plan, size_t level, size_t key)
{
    return !plan->grouping.sets || plan->grouping.sets[level][key];
}

static bool level_has_keys(const struct plan *plan, size_t level)
{
    for (size_t i = 0; i < plan->terms.count; i++) {
        if (level_has_key(plan, level, i))
            return true;
    }
    return false;
}

/* A group before its first row, with every key NULL. */
static struct value *create_blank_group(struct stage *stage, size_t level)
{
    const struct plan *plan = stage->plan;
    struct value *group = ARENA_ARRAY(&stage->arena, struct value, plan->slot->width);
    if (!group)
        return NULL;
    for (size_t i = 0; i < plan->terms.count; i++)
        group[i].is_null = true;
    for (size_t i = 0; i < plan->grouping.aggregate_count; i++) {
        const struct bound_aggregate *bound = plan->grouping.aggregates[i].bound;
        struct value *state = &group[plan->terms.count + i];
        accumulator_start(&plan->grouping.aggregates[i], (union accumulator *)state);
        for (size_t asked = 0; asked < bound->asked_count; asked++)
            state->integer = 2 * state->integer + !level_has_key(plan, level, bound->asked_keys[asked]);
    }
    return group;
}

static bool create_levels(struct grouping *grouping)
{
    struct stage *stage = &grouping->stage;
    const struct plan *plan = stage->plan;
    grouping->level_count = plan->grouping.sets ? plan->grouping.set_count : 1;
    grouping->levels = ARENA_ARRAY(&stage->arena, struct key_table, grouping->level_count);
    if (!grouping->levels)
        return false;
    for (size_t i = 0; i < grouping->level_count; i++) {
        struct key_table *level = &grouping->levels[i];
        const struct term_list keys = {plan->terms.items, level_has_keys(plan, i) ? plan->terms.count : 0};
        const struct value *blank = create_blank_group(stage, i);
        if (!blank ||
            !key_table_create(level, &stage->arena, &keys, (plan->slot->width - keys.count) * sizeof *blank))
            return false;
        level->first_payload = blank + keys.count;
        /* With no keys there is a group even if there are no rows. */
        if (keys.count == 0 && !key_table_add(level, blank))
            return false;
    }
    return true;
}

/* One that gathers its rows drops the repeats itself. */
static bool needs_seen_table(const struct plan_aggregate *aggregate)
{
    return aggregate->bound->is_distinct && !aggregate_gathers_rows(aggregate->bound);
}

static bool create_seen_tables(struct grouping *grouping)
{
    struct stage *stage = &grouping->stage;
    const struct plan *plan = stage->plan;
    grouping->seen = ARENA_ARRAY(&stage->arena, struct key_table, plan->grouping.aggregate_count);
    for (size_t i = 0; grouping->seen && i < plan->grouping.aggregate_count; i++) {
        const struct plan_aggregate *aggregate = &plan->grouping.aggregates[i];
        if (!needs_seen_table(aggregate))
            continue;
        struct term group = {.type = type_of(TYPE_BIGINT)};
        const struct term_list keys = {(struct term *[]){aggregate->argument, &group},
                                       plan->terms.count > 0 || plan->grouping.sets ? 2 : 1};
        if (!key_table_create(&grouping->seen[i], &stage->arena, &keys, 0))
            return false;
    }
    return grouping->seen != NULL;
}

/* Turns to NULL each value that its group has seen before. */
static bool blank_out_repeats(struct grouping *grouping, struct key_table *seen, struct value *const *groups,
                              bool is_one_group, struct vector *values, size_t count)
{
    struct arena *scratch = &grouping->stage.program->scratch;
    struct value *fresh = arena_allocate(scratch, count * sizeof *fresh);
    if (!fresh)
        return false;
    for (size_t i = 0; i < count; i++)
        fresh[i] = (struct value){.integer = (intptr_t)groups[is_one_group ? 0 : i]};
    size_t next_new = seen->count;
    const struct vector pairs[] = {*values, {.values = fresh, .stride = 1}};
    struct value **entries = key_table_add_all(seen, pairs, count, scratch);
    if (!entries)
        return false;
    for (size_t i = 0; i < count; i++) {
        bool is_new = next_new < seen->count && entries[i] == seen->entries[next_new];
        next_new += is_new;
        fresh[i] = *vector_at(*values, i);
        fresh[i].is_null |= !is_new;
    }
    *values = (struct vector){.values = fresh, .stride = 1};
    return true;
}

static bool add_to_level(struct grouping *grouping, struct key_table *level, const struct vector *keys,
                         const struct vector *arguments, size_t count)
{
    bool is_one_group = level->shape.count == 0;
    struct value *const *groups =
        is_one_group ? level->entries
                     : key_table_add_all(level, keys, count, &grouping->stage.program->scratch);
    if (!groups)
        return false;
    for (size_t i = 0; i < grouping->stage.plan->grouping.aggregate_count; i++) {
        struct accumulation accumulation = accumulation_of(grouping, i);
        struct vector values = arguments[i];
        if (accumulation.aggregate->bound->kind == AGGREGATE_GROUPING)
            continue;
        if (needs_seen_table(accumulation.aggregate) &&
            !blank_out_repeats(grouping, &grouping->seen[i], groups, is_one_group, &values, count))
            return false;
        if (!accumulate(&accumulation, groups, is_one_group, values, count))
            return false;
    }
    return true;
}

static bool gather_rows(struct stage *stage, const struct plan_aggregate *aggregate,
                        const struct batch *batch, struct vector *out)
{
    struct value *rows = ARENA_ARRAY(&stage->program->scratch, struct value, batch->count);
    for (size_t i = 0; rows && i < batch->count; i++) {
        batch_stand_on(batch, i);
        if (!gather_evaluate(stage->program, aggregate, &stage->arena, &rows[i]))
            return false;
    }
    *out = (struct vector){.values = rows, .stride = 1};
    return rows != NULL;
}

static struct vector *evaluate_arguments(struct stage *stage, const struct batch *batch)
{
    static const struct value any_value = {.integer = 1};
    struct program *program = stage->program;
    size_t count = stage->plan->grouping.aggregate_count;
    struct vector *arguments = arena_allocate(&program->scratch, count * sizeof *arguments);
    const struct term *previous = NULL;
    for (size_t i = 0; arguments && i < count; i++) {
        const struct plan_aggregate *aggregate = &stage->plan->grouping.aggregates[i];
        bool gathers = aggregate_gathers_rows(aggregate->bound);
        struct term *argument = gathers ? NULL : aggregate->argument;
        arguments[i] = (struct vector){.values = &any_value};
        if (gathers && !gather_rows(stage, aggregate, batch, &arguments[i]))
            return NULL;
        if (argument && !argument->is_volatile && argument == previous)
            arguments[i] = arguments[i - 1];
        else if (argument && !vector_evaluate(program, argument, batch, &program->scratch, &arguments[i]))
            return NULL;
        previous = argument;
    }
    return arguments;
}

static const struct vector *keys_of_level(struct stage *stage, size_t level, const struct vector *keys)
{
    static const struct value absent = {.is_null = true};
    const struct plan *plan = stage->plan;
    if (!plan->grouping.sets)
        return keys;
    struct vector *chosen = ARENA_ARRAY(&stage->program->scratch, struct vector, plan->terms.count + 1);
    for (size_t i = 0; chosen && i < plan->terms.count; i++)
        chosen[i] = level_has_key(plan, level, i) ? keys[i] : (struct vector){.values = &absent};
    return chosen;
}

static bool add_batch(struct grouping *grouping, const struct batch *batch)
{
    struct program *program = grouping->stage.program;
    struct arena_mark mark = arena_mark(&program->scratch);
    const struct vector *keys = vectors_evaluate(program, &grouping->stage.plan->terms, batch);
    const struct vector *arguments = keys ? evaluate_arguments(&grouping->stage, batch) : NULL;
    if (!arguments)
        return false;
    for (size_t i = 0; i < grouping->level_count; i++) {
        struct arena_mark level_mark = arena_mark(&program->scratch);
        const struct vector *chosen = keys_of_level(&grouping->stage, i, keys);
        if (!chosen || !add_to_level(grouping, &grouping->levels[i], chosen, arguments, batch->count))
            return false;
        arena_rewind(&program->scratch, level_mark);
    }
    arena_rewind(&program->scratch, mark);
    return true;
}

static bool load(struct grouping *grouping)
{
    arena_reset(&grouping->stage.arena);
    if (!create_levels(grouping) || !create_seen_tables(grouping))
        return false;
    for (;;) {
        const struct batch *batch = stage_next(grouping->stage.inputs[0]);
        if (!batch || batch->count == 0) {
            grouping->is_loaded = batch != NULL;
            return grouping->is_loaded;
        }
        if (!add_batch(grouping, batch))
            return false;
    }
}

static bool finish_group(struct grouping *grouping, struct value *group)
{
    for (size_t i = 0; i < grouping->stage.plan->grouping.aggregate_count; i++) {
        struct accumulation accumulation = accumulation_of(grouping, i);
        if (!accumulator_finish(&accumulation, group))
            return false;
    }
    return true;
}

static struct batch *next_of_grouping(struct stage *stage)
{
    struct grouping *grouping = (struct grouping *)stage;
    if (!grouping->is_loaded && !load(grouping))
        return NULL;
    if (grouping->next_level == grouping->level_count)
        return stage_yield(stage, 0);
    size_t capacity = stage_begin_batch(stage);
    size_t count = 0;
    while (count < capacity && grouping->next_level < grouping->level_count) {
        const struct key_table *level = &grouping->levels[grouping->next_level];
        if (grouping->next_group == level->count) {
            grouping->next_level++;
            grouping->next_group = 0;
            continue;
        }
        struct value *group = level->entries[grouping->next_group++];
        if (!finish_group(grouping, group))
            return NULL;
        stage->lane.rows[count++] = row_of_values(group);
    }
    return capacity > 0 ? stage_yield(stage, count) : NULL;
}

static bool open_grouping(struct stage *stage)
{
    struct grouping *grouping = (struct grouping *)stage;
    grouping->is_loaded = false;
    grouping->next_level = 0;
    grouping->next_group = 0;
    return stage_open_input(stage);
}

const struct stage_class aggregate_stage = {
    .size = sizeof(struct grouping),
    .open = open_grouping,
    .next = next_of_grouping,
};
