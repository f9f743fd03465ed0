#include "sql/exec/meter.h"

#include "shm/wait.h"

uint64_t meter_start(const struct plan *step)
{
    return step->reading ? clock_now() : 0;
}

void meter_add(const struct plan *step, uint64_t runs, uint64_t rows, uint64_t start)
{
    if (!step->reading)
        return;
    step->reading->runs += runs;
    step->reading->rows += rows;
    step->reading->nanoseconds += clock_now() - start;
}

static bool open_metered(struct stage *stage)
{
    uint64_t start = clock_now();
    bool is_open = stage->metered->open(stage);
    meter_add(stage->plan, 1, 0, start);
    return is_open;
}

static struct batch *next_of_metered(struct stage *stage)
{
    uint64_t start = clock_now();
    struct batch *batch = stage->metered->next(stage);
    meter_add(stage->plan, 0, batch ? batch->count : 0, start);
    return batch;
}

bool meter_install(struct stage *stage)
{
    struct arena *arena = stage->program->arena;
    struct plan *step = (struct plan *)stage->plan;
    struct stage_class *class = arena_copy(arena, stage->class, sizeof *class);
    if (!step->reading)
        step->reading = ARENA_NEW(arena, struct meter_reading);
    if (!class || !step->reading)
        return false;
    class->open = open_metered;
    class->next = next_of_metered;
    stage->metered = stage->class;
    stage->class = class;
    return true;
}

void meters_reset(struct program *program)
{
    for (const struct stage *stage = program->stages; stage; stage = stage->next) {
        if (stage->metered)
            *stage->plan->reading = (struct meter_reading){0};
    }
}
