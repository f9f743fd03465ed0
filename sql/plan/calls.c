/* Plans the functions in a FROM clause. */
#include <math.h>

#include "sql/function/generator.h"
#include "sql/plan/join.h"

/* The rows of a call whose arguments do not tell. */
#define USUAL_CALL_ROWS 30

static double estimate_call(const struct function_call *call, struct term *const *arguments)
{
    struct value constants[FUNCTION_MAX_ARGUMENTS];
    const struct generator *generator = generator_of(call);
    if (!generator->estimate || call->argument_count > FUNCTION_MAX_ARGUMENTS)
        return USUAL_CALL_ROWS;
    for (size_t i = 0; i < call->argument_count; i++) {
        if (arguments[i]->kind != TERM_CONSTANT || arguments[i]->constant.is_null)
            return USUAL_CALL_ROWS;
        constants[i] = arguments[i]->constant;
    }
    return generator->estimate(call, constants);
}

struct plan *plan_calls(struct planner *planner, const struct relation *relation)
{
    const struct bound_source *source = relation->source;
    struct plan *plan = plan_create(planner->arena, PLAN_CALLS, NULL, 0, relation->slot, &relation->inputs);
    if (!plan)
        return NULL;
    plan->table.source = source;

    struct term *const *arguments = relation->inputs.items;
    for (size_t i = 0; i < source->call_count; i++) {
        const struct function_call *call = source->calls[i];
        if (call)
            plan->rows = fmax(plan->rows, estimate_call(call, arguments));
        arguments += call ? call->argument_count : 1;
    }
    return plan;
}
