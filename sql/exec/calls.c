/* The stage that reads the functions in a FROM clause. It holds one batch of their rows at a time. */
#include "sql/exec/evaluate.h"
#include "sql/function/generator.h"

struct running_call {
    const struct function_call *call; /* NULL for a scalar */
    const struct generator *generator;
    const struct value *arguments;
    void *state;
    bool has_ended;
};

struct calls {
    struct stage stage;
    struct running_call *running;
    struct arena_mark rows_start; /* what lies before it lasts for all the rows */
    int64_t row_count;
    bool has_ended;
};

static bool start_call(struct arena *arena, struct running_call *running)
{
    const struct function_call *call = running->call;
    if (!call)
        return true;
    running->generator = generator_of(call);
    for (size_t i = 0; i < call->argument_count; i++)
        running->has_ended |= running->arguments[i].is_null;
    if (running->has_ended)
        return true;
    const struct generator *generator = running->generator;
    running->state = arena_allocate_zeroed(arena, 1, generator->state_size);
    return running->state &&
           (!generator->open || generator->open(arena, call, running->arguments, running->state));
}

static bool open_calls(struct stage *stage)
{
    struct calls *calls = (struct calls *)stage;
    const struct plan *plan = stage->plan;
    const struct bound_source *source = plan->table.source;
    arena_reset(&stage->arena);
    struct value *arguments = ARENA_ARRAY(&stage->arena, struct value, plan->terms.count);
    calls->running = ARENA_ARRAY(&stage->arena, struct running_call, source->call_count);
    if (!arguments || !calls->running ||
        !terms_evaluate(stage->program, &plan->terms, &stage->arena, arguments))
        return false;

    for (size_t i = 0; i < source->call_count; i++) {
        calls->running[i] = (struct running_call){.call = source->calls[i], .arguments = arguments};
        if (!start_call(&stage->arena, &calls->running[i]))
            return false;
        arguments += source->calls[i] ? source->calls[i]->argument_count : 1;
    }
    calls->rows_start = arena_mark(&stage->arena);
    calls->row_count = 0;
    calls->has_ended = false;
    return true;
}

static bool advance_call(struct arena *arena, struct running_call *running, struct value *cells,
                         bool *has_row)
{
    if (running->has_ended)
        return true;
    if (!running->call) {
        *cells = running->arguments[0];
        *has_row = true;
        running->has_ended = true;
        return true;
    }
    if (!running->generator->next(arena, running->call, running->state, cells, has_row))
        return false;
    running->has_ended = !*has_row;
    return true;
}

static bool fill_row(struct calls *calls, struct value *cells)
{
    const struct bound_source *source = calls->stage.plan->table.source;
    calls->has_ended = true;
    for (size_t i = 0; i < source->call_count; i++) {
        struct running_call *running = &calls->running[i];
        size_t width = running->call ? generator_width(running->generator) : 1;
        bool has_row = false;
        if (!advance_call(&calls->stage.arena, running, cells, &has_row))
            return false;
        for (size_t j = 0; !has_row && j < width; j++)
            cells[j] = (struct value){.is_null = true};
        calls->has_ended &= !has_row;
        cells += width;
    }
    if (source->has_ordinality)
        *cells = (struct value){.integer = ++calls->row_count};
    return true;
}

static struct batch *next_of_calls(struct stage *stage)
{
    struct calls *calls = (struct calls *)stage;
    if (calls->has_ended)
        return stage_yield(stage, 0);
    size_t width = stage->plan->slot->width;
    size_t capacity = stage_begin_batch(stage);
    arena_rewind(&stage->arena, calls->rows_start);
    struct value *tuples =
        capacity > 0 ? arena_allocate(&stage->arena, capacity * width * sizeof *tuples) : NULL;
    if (!tuples)
        return NULL;

    size_t count = 0;
    for (; count < capacity; count++) {
        if (!fill_row(calls, tuples + count * width))
            return NULL;
        if (calls->has_ended)
            break;
        stage->lane.rows[count] = row_of_values(tuples + count * width);
    }
    return stage_yield(stage, count);
}

const struct stage_class calls_stage = {
    .size = sizeof(struct calls),
    .open = open_calls,
    .next = next_of_calls,
};
