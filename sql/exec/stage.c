#include "sql/exec/stage.h"

#include "sql/exec/meter.h"
#include "sql/exec/sieve.h"

#define FIRST_BATCH_ROWS 8
#define BATCH_GROWTH 8

static const struct stage_class *class_of(enum plan_kind kind)
{
    static const struct stage_class *const classes[] = {
        [PLAN_ONE_ROW] = &one_row_stage,
        [PLAN_TABLE_SCAN] = &table_scan_stage,
        [PLAN_TEMP_SCAN] = &temp_scan_stage,
        [PLAN_INDEX_SCAN] = &index_scan_stage,
        [PLAN_MODULE_SCAN] = &module_scan_stage,
        [PLAN_CALLS] = &calls_stage,
        [PLAN_TIES] = &ties_stage,
        [PLAN_VALUES] = &values_stage,
        [PLAN_SHARED] = &shared_stage,
        [PLAN_WORKING] = &working_stage,
        [PLAN_FILTER] = &filter_stage,
        [PLAN_PROJECT] = &project_stage,
        [PLAN_RETURNED] = &returned_stage,
        [PLAN_LOCK] = &lock_stage,
        [PLAN_LIMIT] = &limit_stage,
        [PLAN_DISTINCT] = &set_filter_stage,
        [PLAN_ROW_NUMBER] = &row_number_stage,
        [PLAN_RANK] = &rank_stage,
        [PLAN_WINDOW] = &window_stage,
        [PLAN_RESTORE] = &restore_stage,
        [PLAN_APPEND] = &append_stage,
        [PLAN_INDEX_MERGE] = &index_merge_stage,
        [PLAN_RACE] = &race_stage,
        [PLAN_COUNT] = &count_stage,
        [PLAN_RUNS] = &runs_stage,
        [PLAN_EACH_RUN] = &each_run_stage,
        [PLAN_LOOP_JOIN] = &loop_join_stage,
        [PLAN_RECURSIVE] = &recursive_stage,
        [PLAN_HASH_JOIN] = &hash_join_stage,
        [PLAN_INTERSECT] = &set_filter_stage,
        [PLAN_EXCEPT] = &set_filter_stage,
        [PLAN_REMEMBER] = &remember_stage,
        [PLAN_AGGREGATE] = &aggregate_stage,
        [PLAN_SORT] = &sort_stage,
    };
    return classes[kind];
}

static struct stage *allocate_stage(struct program *program, const struct stage_class *class,
                                    size_t input_count)
{
    char *memory =
        arena_allocate_zeroed(program->arena, 1, class->size + input_count * sizeof(struct stage *));
    if (!memory)
        return NULL;
    struct stage *stage = (struct stage *)memory;
    stage->class = class;
    stage->program = program;
    stage->inputs = (struct stage **)(memory + class->size);
    arena_create_like(&stage->arena, program->arena);
    stage->next = program->stages;
    program->stages = stage;
    return stage;
}

struct stage *stage_create(struct program *program, const struct plan *plan)
{
    if (!stack_check(program->error))
        return NULL;
    bool gathers = plan->kind == PLAN_LOOP_JOIN && join_can_gather(program, plan);
    struct stage *stage =
        allocate_stage(program, gathers ? &index_join_stage : class_of(plan->kind), plan->input_count);
    if (!stage)
        return NULL;
    stage->plan = plan;
    stage->lane.slot = plan->slot;
    stage->batch = (struct batch){.lanes = &stage->lane, .lane_count = plan->slot ? 1 : 0};
    for (size_t i = 0; i < plan->input_count; i++) {
        stage->inputs[i] = stage_create(program, plan->inputs[i]);
        if (!stage->inputs[i])
            return NULL;
    }
    if (program->is_metered && !meter_install(stage))
        return NULL;
    return plan->kind != PLAN_HASH_JOIN || sieve_install(stage) ? stage : NULL;
}

struct stage *stage_interpose(const struct stage_class *class, const struct plan *plan, struct stage **place)
{
    struct stage *stage = allocate_stage((*place)->program, class, 1);
    if (!stage)
        return NULL;
    stage->plan = plan;
    stage->is_interposed = true;
    stage->inputs[0] = *place;
    *place = stage;
    return stage;
}

struct stage *stage_hold(struct program *program, const struct stage_class *class, struct stage **place)
{
    if (!*place)
        *place = allocate_stage(program, class, 0);
    if (*place)
        stage_activate(*place);
    return *place;
}

bool stage_open_input(struct stage *stage)
{
    return stage_open(stage->inputs[0]);
}

void *program_reserve(struct program *program, void *items, size_t *capacity, size_t count, size_t item_size)
{
    if (items && count <= *capacity)
        return items;
    size_t grown = count > 2 * *capacity ? count : 2 * *capacity;
    items = arena_allocate(program->arena, grown * item_size);
    *capacity = items ? grown : 0;
    return items;
}

size_t stage_begin_batch(struct stage *stage)
{
    size_t rows = stage->batch_rows == 0 ? FIRST_BATCH_ROWS : stage->batch_rows * BATCH_GROWTH;
    if (rows > BATCH_MAX_ROWS)
        rows = BATCH_MAX_ROWS;
    if (stage->plan->is_lazy)
        rows = 1;
    stage->batch_rows = rows;
    stage->lane.rows =
        program_reserve(stage->program, stage->lane.rows, &stage->lane_capacity, rows, sizeof(struct row));
    return stage->lane.rows ? rows : 0;
}

void batch_keep(struct batch *batch, const uint16_t *positions, size_t count)
{
    if (count == batch->count)
        return;
    for (size_t lane = 0; lane < batch->lane_count; lane++) {
        struct row *rows = batch->lanes[lane].rows;
        for (size_t i = 0; i < count; i++)
            rows[i] = rows[positions[i]];
    }
    batch->count = count;
}

void slots_clear(const struct slot_list *slots)
{
    for (size_t i = 0; i < slots->count; i++)
        slots->items[i]->current = (struct row){0};
}

bool slot_keep_row(const struct slot *slot, struct arena *arena, struct row *out)
{
    *out = slot->current;
    if (slot->stored || !out->record)
        return true;
    struct value *values = arena_copy(arena, row_values(*out), slot->width * sizeof *values);
    for (size_t i = 0; values && i < slot->width; i++) {
        if (!value_keep(arena, slot->columns[i]->type, &values[i]))
            return false;
    }
    *out = row_of_values(values);
    return values != NULL;
}
