/* The life of a program, and its scalar expressions and rows in hand. */
#include "sql/exec/evaluate.h"
#include "sql/exec/meter.h"
#include "sql/exec/query.h"

struct scalar {
    struct program *program;
    struct term *term;
};

struct hand {
    struct slot *slot;
};

struct program *program_create(struct session *session, struct arena *arena)
{
    struct program *program = ARENA_NEW(arena, struct program);
    if (!program)
        return NULL;
    program->session = session;
    program->error = session->error;
    program->arena = arena;
    program->planner = (struct planner){.session = session, .arena = arena};
    arena_create_like(&program->scratch, arena);
    return program;
}

void program_destroy(struct program *program)
{
    if (!program)
        return;
    program_end(program);
    for (struct stage *stage = program->stages; stage; stage = stage->next) {
        if (stage->class->destroy)
            stage->class->destroy(stage);
        arena_destroy(&stage->arena);
    }
    for (struct query *query = program->queries; query; query = query->next)
        arena_destroy(&query->arena);
    arena_destroy(&program->scratch);
}

void program_begin(struct program *program, const struct execution *execution)
{
    if (program->execution)
        program_end(program);
    program->execution = execution;
}

void program_start_metering(struct program *program)
{
    program->is_metered = true;
    for (struct query *query = program->queries; query; query = query->next)
        query->lookup = NULL;
    meters_reset(program);
}

bool program_reads_index(const struct program *program, uint32_t index_id)
{
    return id_list_contains(&program->planner.searched_indexes, index_id);
}

const struct premises *program_premises(const struct program *program)
{
    return &program->planner.premises;
}

void program_end(struct program *program)
{
    while (program->active_stages) {
        struct stage *stage = program->active_stages;
        program->active_stages = stage->next_active;
        stage->is_active = false;
        if (stage->class->release)
            stage->class->release(stage);
        arena_reset(&stage->arena);
    }
    for (struct query *query = program->queries; query; query = query->next) {
        query->state = QUERY_AT_END;
        arena_reset(&query->arena);
    }
    arena_reset(&program->scratch);
    program->execution = NULL;
}

struct hand *program_add_hand(struct program *program, const struct bound_source *source, enum hand_form form)
{
    struct hand *hand = ARENA_NEW(program->arena, struct hand);
    if (!hand)
        return NULL;
    hand->slot = planner_add_hand(&program->planner, source, form == HAND_RECORD);
    return hand->slot ? hand : NULL;
}

void hand_hold_record(struct hand *hand, const struct record *record)
{
    hand->slot->current.record = record;
}

void hand_hold_values(struct hand *hand, const struct value *values)
{
    hand->slot->current = row_of_values(values);
}

struct scalar *scalar_compile(struct program *program, const struct bound_expr *expression)
{
    struct scalar *scalar = ARENA_NEW(program->arena, struct scalar);
    if (!scalar)
        return NULL;
    scalar->program = program;
    scalar->term = planner_plan_scalar(&program->planner, expression);
    return scalar->term ? scalar : NULL;
}

bool scalar_evaluate(struct scalar *scalar, struct arena *arena, struct value *out)
{
    return term_evaluate(scalar->program, scalar->term, arena, out);
}

bool scalar_explain(const struct scalar *scalar, int depth, struct buffer *text)
{
    const struct printer printer = {scalar->program->error, text, scalar->program->is_metered};
    return term_explain_subqueries(&printer, scalar->term, depth);
}
