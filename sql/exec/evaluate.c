#include "sql/exec/evaluate.h"

#include <string.h>

#include "core/catalog/counter.h"
#include "core/value/array.h"
#include "core/value/datetime.h"
#include "sql/vti/function.h"

bool terms_evaluate(struct program *program, const struct term_list *terms, struct arena *arena,
                    struct value *out)
{
    for (size_t i = 0; i < terms->count; i++) {
        if (!term_evaluate(program, terms->items[i], arena, &out[i]))
            return false;
    }
    return true;
}

bool conditions_hold(struct program *program, const struct term_list *conditions, bool *out)
{
    struct arena_mark mark = arena_mark(&program->scratch);
    *out = true;
    for (size_t i = 0; *out && i < conditions->count; i++) {
        struct value truth;
        if (!term_compute(program, conditions->items[i], &program->scratch, &truth))
            return false;
        *out = value_is_true(&truth);
    }
    if (program->scratch.next != mark.next)
        arena_rewind(&program->scratch, mark);
    return true;
}

/* ---- Leaves ---- */

static void read_transition(const struct execution *execution, const struct bound_expr *bound,
                            struct value *out)
{
    const struct record *record = NULL;
    if (execution->transition)
        record =
            bound->transition.is_new ? execution->transition->new_record : execution->transition->old_record;
    field_read(record, bound->transition.column, out);
}

static const struct value *read_clock(struct statement_clock *clock)
{
    if (!clock->is_read)
        timestamp_now(&clock->timestamp);
    clock->is_read = true;
    return &clock->timestamp;
}

static struct value text_value(const char *text)
{
    return (struct value){.bytes = text, .length = strlen(text)};
}

static const char *isolation_name(const struct execution *execution)
{
    static const char *const isolation_names[] = {
        [ISOLATION_READ_COMMITTED] = "CS",
        [ISOLATION_SNAPSHOT] = "RS",
        [ISOLATION_SERIALIZABLE] = "RR",
    };
    enum isolation level = execution->session->options.isolation;
    if (level == ISOLATION_READ_COMMITTED && execution->connection->asked_for_uncommitted)
        return "UR";
    return isolation_names[level];
}

static struct value read_context(const struct execution *execution, enum expr_context context)
{
    const struct connection_state *connection = execution->connection;
    switch (context) {
    case EXPR_CURRENT_DATE:
        return (struct value){.integer = timestamp_date(read_clock(execution->clock))};
    case EXPR_CURRENT_TIME:
        return (struct value){.integer = timestamp_time(read_clock(execution->clock))};
    case EXPR_CURRENT_TIMESTAMP:
        return *read_clock(execution->clock);
    case EXPR_CURRENT_USER:
        return text_value(connection->user);
    case EXPR_CURRENT_SCHEMA:
        return text_value(connection->current_schema);
    case EXPR_CURRENT_ISOLATION:
        return text_value(isolation_name(execution));
    default: {
        const struct identity_value *identity = &connection->handle->last_identity;
        return (struct value){.decimal = identity->value, .is_null = !identity->is_set};
    }
    }
}

static bool draw_next_value(struct program *program, const struct term *term, struct value *out)
{
    const struct catalog_sequence *sequence = term->bound->sequence;
    out->is_null = false;
    return catalog_counter_next(program->session, term->sequence_store, &sequence->counter, &sequence->object,
                                &out->integer);
}

/* ---- Operations. Each has a frame of its own, to keep that of term_compute() small. ---- */

#define OPERATION static __attribute__((noinline)) bool

OPERATION compute_unary(struct program *program, struct term *term, struct arena *arena, struct value *out)
{
    struct term *operand = term->operands.items[0];
    if (!term_evaluate(program, operand, arena, out))
        return false;
    if (term->kind == TERM_IS_NULL || term->kind == TERM_IS_NOT_NULL) {
        value_set_truth(out, out->is_null == (term->kind == TERM_IS_NULL), false);
        return true;
    }
    if (out->is_null)
        return true;
    if (term->kind == TERM_CAST)
        return value_convert(arena, term->bound->conversion, operand->type, out, term->type, out);
    if (term->kind == TERM_NEGATE)
        return value_negate(program->error, term->type, out, out);
    out->integer = !out->integer;
    return true;
}

OPERATION compute_arithmetic(struct program *program, struct term *term, struct arena *arena,
                             struct value *out)
{
    struct value left;
    struct value right;
    if (!term_evaluate(program, term->operands.items[0], arena, &left) ||
        !term_evaluate(program, term->operands.items[1], arena, &right))
        return false;
    out->is_null = left.is_null || right.is_null;
    if (out->is_null)
        return true;
    const struct bound_expr *bound = term->bound;
    if (type_is_integer(term->type) &&
        integer_operate(bound->operation, term->type, left.integer, right.integer, &out->integer))
        return true;
    return bound->arithmetic->apply(program->error, bound->arithmetic, &left, &right, out);
}

OPERATION compute_comparison(struct program *program, struct term *term, struct arena *arena,
                             struct value *out)
{
    struct value left;
    struct value right;
    if (!term_evaluate(program, term->operands.items[0], arena, &left) ||
        !term_evaluate(program, term->operands.items[1], arena, &right))
        return false;
    bool has_null = left.is_null || right.is_null;
    int order = has_null ? 0 : term_order(term, &left, &right);
    if (term->kind == TERM_IS_DISTINCT)
        value_set_truth(out, order != 0 || left.is_null != right.is_null, false);
    else
        value_set_truth(out, outcomes_accept(term->outcomes, order), has_null);
    return true;
}

OPERATION compute_function(struct program *program, struct term *term, struct arena *arena, struct value *out)
{
    struct value few[FUNCTION_MAX_ARGUMENTS];
    struct value *arguments = few;
    if (term->operands.count > COUNT_OF(few))
        arguments = ARENA_ARRAY(arena, struct value, term->operands.count);
    if (!arguments || !terms_evaluate(program, &term->operands, arena, arguments))
        return false;
    if (term->kind == TERM_FUNCTION)
        return function_evaluate(arena, term->bound->function, arguments, out);
    return user_function_call(program->execution->connection->handle, term->bound->user_function, arena,
                              arguments, out);
}

OPERATION compute_in_list(struct program *program, struct term *term, struct arena *arena, struct value *out)
{
    struct value value;
    return term_evaluate(program, term->operands.items[0], arena, &value) &&
           list_contains(program, term, &value, arena, out);
}

bool like_pattern_of(struct program *program, const struct term *like, struct arena *arena,
                     struct like_pattern *out)
{
    if (like->pattern) {
        *out = *like->pattern;
        return true;
    }
    struct value values[2] = {{.is_null = true}, {.is_null = true}};
    const struct term_list terms = {like->operands.items + 1, like->operands.count - 1};
    *out = (struct like_pattern){0};
    if (!terms_evaluate(program, &terms, arena, values))
        return false;
    return values[0].is_null || like_compile(arena, &values[0], terms.count > 1 ? &values[1] : NULL, out);
}

OPERATION compute_like(struct program *program, struct term *term, struct arena *arena, struct value *out)
{
    struct value text;
    struct like_pattern pattern;
    if (!term_evaluate(program, term->operands.items[0], arena, &text) ||
        !like_pattern_of(program, term, arena, &pattern))
        return false;
    bool is_unknown = text.is_null || !pattern.bytes;
    value_set_truth(out, !is_unknown && like_match(&pattern, text.bytes, text.length), is_unknown);
    return true;
}

OPERATION compute_connective(struct program *program, struct term *term, struct arena *arena,
                             struct value *out)
{
    bool decisive = term->kind == TERM_OR;
    bool is_unknown = false;
    for (size_t i = 0; i < term->operands.count; i++) {
        if (!term_compute(program, term->operands.items[i], arena, out))
            return false;
        if (!out->is_null && (out->integer != 0) == decisive)
            return true;
        is_unknown |= out->is_null;
    }
    value_set_truth(out, !decisive, is_unknown);
    return true;
}

OPERATION compute_case(struct program *program, struct term *term, struct arena *arena, struct value *out)
{
    size_t last = term->operands.count - 1;
    for (size_t i = 0; i < last; i += 2) {
        if (!term_compute(program, term->operands.items[i], arena, out))
            return false;
        if (value_is_true(out))
            return term_compute(program, term->operands.items[i + 1], arena, out);
    }
    return term_compute(program, term->operands.items[last], arena, out);
}

OPERATION compute_coalesce(struct program *program, struct term *term, struct arena *arena, struct value *out)
{
    out->is_null = true;
    for (size_t i = 0; out->is_null && i < term->operands.count; i++) {
        if (!term_compute(program, term->operands.items[i], arena, out))
            return false;
    }
    return true;
}

OPERATION compute_let(struct program *program, struct term *term, struct arena *arena, struct value *out)
{
    return term_compute(program, term->operands.items[0], arena, term->held) &&
           term_compute(program, term->operands.items[1], arena, out);
}

OPERATION compute_any_element(struct program *program, struct term *term, struct arena *arena,
                              struct value *out)
{
    struct value value;
    if (!term_compute(program, term->operands.items[0], arena, &value))
        return false;
    struct array array = array_open(term->operands.items[0]->type, &value);
    value_set_truth(out, false, value.is_null);
    for (size_t i = 0; i < array.count && !value_is_true(out); i++) {
        *term->held = array_element(&array, i);
        if (!program_step(program) || !term_compute(program, term->operands.items[1], arena, &value))
            return false;
        if (value.is_null || value_is_true(&value))
            *out = value;
    }
    return true;
}

OPERATION compute_leaf(struct program *program, struct term *term, struct arena *arena, struct value *out)
{
    switch (term->kind) {
    case TERM_TRANSITION:
        read_transition(program->execution, term->bound, out);
        return true;
    case TERM_CONTEXT:
        *out = read_context(program->execution, term->bound->context);
        return true;
    case TERM_NEXT_VALUE:
        return draw_next_value(program, term, out);
    case TERM_LET_VALUE:
        *out = *term->held;
        return true;
    default:
        return term_evaluate(program, term, arena, out);
    }
}

bool term_compute(struct program *program, struct term *term, struct arena *arena, struct value *out)
{
    if (term->depth > UNCHECKED_DEPTH && !stack_check(program->error))
        return false;
    switch (term->kind) {
    case TERM_CELL: {
        const struct value *values = row_values(term->slot->current);
        *out = values ? values[term->position] : (struct value){.is_null = true};
        return true;
    }
    case TERM_CAST:
    case TERM_NEGATE:
    case TERM_IS_NULL:
    case TERM_IS_NOT_NULL:
    case TERM_NOT:
        return compute_unary(program, term, arena, out);
    case TERM_ARITHMETIC:
        return compute_arithmetic(program, term, arena, out);
    case TERM_FUNCTION:
    case TERM_USER_FUNCTION:
        return compute_function(program, term, arena, out);
    case TERM_COMPARE:
    case TERM_IS_DISTINCT:
        return compute_comparison(program, term, arena, out);
    case TERM_IN_LIST:
    case TERM_IN_ARRAY:
        return compute_in_list(program, term, arena, out);
    case TERM_LIKE:
        return compute_like(program, term, arena, out);
    case TERM_AND:
    case TERM_OR:
        return compute_connective(program, term, arena, out);
    case TERM_CASE:
        return compute_case(program, term, arena, out);
    case TERM_COALESCE:
        return compute_coalesce(program, term, arena, out);
    case TERM_LET:
        return compute_let(program, term, arena, out);
    case TERM_ANY_ELEMENT:
        return compute_any_element(program, term, arena, out);
    case TERM_SUBQUERY:
    case TERM_EXISTS:
    case TERM_ANY:
        return subquery_evaluate(program, term, arena, out);
    default:
        return compute_leaf(program, term, arena, out);
    }
}
