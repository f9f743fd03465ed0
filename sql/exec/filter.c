#include "sql/exec/filter.h"

#include "core/value/numeric.h"

/* The integers from `low` to `low + span`. It wraps around, so that it can also be all but one. */
struct integer_range {
    uint64_t low;
    uint64_t span;
};

/* False if no integer compares as asked. */
static bool range_of(unsigned outcomes, int64_t bound, struct integer_range *out)
{
    uint64_t after = (uint64_t)bound + 1;
    uint64_t before = (uint64_t)bound - 1;
    if (outcomes == (OUTCOME_LESS | OUTCOME_GREATER)) {
        *out = (struct integer_range){after, before - after};
        return true;
    }
    bool has_bound = outcomes & OUTCOME_EQUAL;
    uint64_t low = has_bound ? (uint64_t)bound : after;
    uint64_t high = has_bound ? (uint64_t)bound : before;
    if (outcomes & OUTCOME_LESS)
        low = (uint64_t)INT64_MIN;
    if (outcomes & OUTCOME_GREATER)
        high = INT64_MAX;
    *out = (struct integer_range){low, high - low};
    return has_bound || bound != (outcomes == OUTCOME_LESS ? INT64_MIN : INT64_MAX);
}

/* Reads, tests and moves each row in one go, with no branch on its value. */
SPECIALISED size_t keep_within(struct row *rows, size_t count, struct column_place place, bool is_wide,
                               struct integer_range range)
{
    const size_t null_byte = place.null_bit / 8;
    const unsigned null_mask = 1U << (place.null_bit % 8);
    struct row *kept = rows;
    for (const struct row *row = rows; row < rows + count; row++) {
        const struct record *record = row->record;
        if (!record || (record->bytes[null_byte] & null_mask))
            continue;
        const uint8_t *bytes = record_fixed(record, &place);
        int64_t integer = is_wide ? load_int64(bytes) : load_int32(bytes);
        *kept = *row;
        kept += (uint64_t)integer - range.low <= range.span;
    }
    return (size_t)(kept - rows);
}

static __attribute__((noinline)) bool numeric_is_accepted(const struct record *record,
                                                          const struct column_place *place, unsigned outcomes,
                                                          const struct value *bound)
{
    struct value value;
    record_read_base_as(record, LAYOUT_SCALED, place, &value);
    return outcomes_accept(outcomes, decimal_compare(numeric_of(&value), numeric_of(bound)));
}

/* The same for a NUMERIC, which mostly fits 64 bits and has the scale of the bound. */
static size_t keep_numerics(struct row *rows, size_t count, struct column_place place, unsigned outcomes,
                            struct value bound)
{
    const size_t null_byte = place.null_bit / 8;
    const unsigned null_mask = 1U << (place.null_bit % 8);
    struct integer_range range = {0};
    const bool has_range =
        bound.decimal == (int64_t)bound.decimal && range_of(outcomes, (int64_t)bound.decimal, &range);
    const int quick_scale = has_range ? bound.scale : -1;
    struct row *kept = rows;
    for (const struct row *row = rows; row < rows + count; row++) {
        const struct record *record = row->record;
        if (!record || (record->bytes[null_byte] & null_mask))
            continue;
        struct value value;
        const uint8_t *bytes = record_fixed(record, &place);
        memcpy(&value.decimal, bytes, sizeof value.decimal);
        *kept = *row;
        if (bytes[sizeof value.decimal] == quick_scale && value.decimal == (int64_t)value.decimal)
            kept += (uint64_t)value.decimal - range.low <= range.span;
        else
            kept += numeric_is_accepted(record, &place, outcomes, &bound);
    }
    return (size_t)(kept - rows);
}

/* A NUMERIC, or an integer or a decimal that is stored in 32 or 64 bits. */
static bool is_number_field_of(const struct term *term, const struct slot *slot)
{
    if (term->kind != TERM_FIELD || term->slot != slot || term->stored->place.is_added)
        return false;
    if (term->type.id == TYPE_NUMERIC)
        return true;
    uint32_t width = record_width(term->type);
    return (term->form == FORM_INTEGER || term->form == FORM_DECIMAL) &&
           (width == sizeof(int32_t) || width == sizeof(int64_t));
}

/* The commonest condition has a loop of its own: an integer column of the one table being scanned
 * against one value. Returns which operand the column is, or -1. */
static int bounded_column(const struct term *condition, const struct batch *batch)
{
    for (int side = 0; condition->kind == TERM_COMPARE && batch->lane_count == 1 && side < 2; side++) {
        if (is_number_field_of(condition->operands.items[side], batch->lanes[0].slot) &&
            !term_varies(condition->operands.items[1 - side], batch))
            return side;
    }
    return -1;
}

static bool filter_by_bound(struct program *program, const struct term *condition, int side,
                            struct batch *batch)
{
    struct value bound;
    if (!term_evaluate(program, condition->operands.items[1 - side], &program->scratch, &bound))
        return false;
    const struct column_place *place = &condition->operands.items[side]->stored->place;
    unsigned outcomes = side == 0 ? condition->outcomes : outcomes_mirrored(condition->outcomes);
    if (place->type.id == TYPE_NUMERIC) {
        batch->count =
            bound.is_null ? 0 : keep_numerics(batch->lanes[0].rows, batch->count, *place, outcomes, bound);
        return true;
    }
    /* Stored digits never reach the ends of 64 bits, so a bound beyond those compares like them. */
    if (condition->form == FORM_DECIMAL && !bound.is_null) {
        decimal_digits digits = bound.decimal;
        bound.integer = digits < 0 ? INT64_MIN : INT64_MAX;
        if (digits == (int64_t)digits)
            bound.integer = (int64_t)digits;
    }
    struct integer_range range;
    if (bound.is_null || !range_of(outcomes, bound.integer, &range))
        batch->count = 0;
    else if (record_width(place->type) == sizeof(int64_t))
        batch->count = keep_within(batch->lanes[0].rows, batch->count, *place, true, range);
    else
        batch->count = keep_within(batch->lanes[0].rows, batch->count, *place, false, range);
    return true;
}

static bool filter_by_vector(struct program *program, struct term *condition, struct batch *batch)
{
    struct vector truths;
    uint16_t *positions = arena_allocate(&program->scratch, batch->count * sizeof *positions);
    if (!positions || !vector_evaluate(program, condition, batch, &program->scratch, &truths))
        return false;
    size_t kept = 0;
    for (size_t i = 0, count = batch->count; i < count; i++) {
        const struct value *truth = vector_at(truths, i);
        positions[kept] = (uint16_t)i;
        kept += !truth->is_null & (truth->integer != 0);
    }
    batch_keep(batch, positions, kept);
    return true;
}

bool batch_filter(struct program *program, const struct term_list *conditions, struct batch *batch)
{
    program->rows_filtered += batch->count;
    if (batch->count == 1) {
        bool holds = false;
        batch_stand_on(batch, 0);
        if (!conditions_hold(program, conditions, &holds))
            return false;
        batch->count = holds ? 1 : 0;
        return true;
    }
    struct arena_mark mark = arena_mark(&program->scratch);
    for (size_t i = 0; batch->count > 0 && i < conditions->count; i++) {
        struct term *condition = conditions->items[i];
        int side = bounded_column(condition, batch);
        if (!(side >= 0 ? filter_by_bound(program, condition, side, batch)
                        : filter_by_vector(program, condition, batch)))
            return false;
        arena_rewind(&program->scratch, mark);
    }
    return true;
}

static struct batch *next_of_filter(struct stage *stage)
{
    for (;;) {
        struct batch *batch = stage_next(stage->inputs[0]);
        if (!batch || batch->count == 0)
            return batch;
        if (!batch_filter(stage->program, &stage->plan->terms, batch))
            return NULL;
        if (batch->count > 0)
            return batch;
    }
}

const struct stage_class filter_stage = {
    .size = sizeof(struct stage),
    .open = stage_open_input,
    .next = next_of_filter,
};
