/* AND, OR, CASE and COALESCE for a batch. Each operand is evaluated only for the rows that reach it, so that
 * no error comes from a branch that a row does not take. */
#include "sql/exec/kernel.h"

/* Some of a batch's rows, by ascending position. */
struct subset {
    uint16_t *positions;
    size_t count;
};

static bool select_all(const struct kernel *kernel, struct subset *all)
{
    all->count = kernel->batch->count;
    all->positions = arena_allocate(kernel->arena, all->count * sizeof *all->positions);
    for (size_t i = 0; all->positions && i < all->count; i++)
        all->positions[i] = (uint16_t)i;
    return all->positions != NULL;
}

/* The vector has a value for each selected row, of which there is at least one. */
static bool evaluate_for(const struct kernel *kernel, size_t index, struct subset rows, struct vector *out)
{
    const struct batch *batch = kernel->batch;
    if (!program_step(kernel->program))
        return false;
    if (rows.count == batch->count)
        return kernel_operand(kernel, index, out);

    struct term *operand = kernel->term->operands.items[index];
    struct batch part = {.count = rows.count};
    part.lanes = arena_allocate(kernel->arena, batch->lane_count * sizeof *part.lanes);
    if (!part.lanes)
        return false;
    for (const struct lane *lane = batch->lanes; lane < batch->lanes + batch->lane_count; lane++) {
        if (!slot_list_contains(&operand->slots, lane->slot))
            continue;
        struct row *selected = arena_allocate(kernel->arena, rows.count * sizeof *selected);
        if (!selected)
            return false;
        for (size_t i = 0; i < rows.count; i++)
            selected[i] = lane->rows[rows.positions[i]];
        part.lanes[part.lane_count++] = (struct lane){lane->slot, selected};
    }
    return vector_evaluate(kernel->program, operand, &part, kernel->arena, out);
}

bool kernel_connective(const struct kernel *kernel)
{
    const bool decisive = kernel->term->kind == TERM_OR;
    struct value *out = kernel->out;
    struct subset undecided;
    if (!select_all(kernel, &undecided))
        return false;
    for (size_t i = 0; i < undecided.count; i++)
        out[i].is_null = false;

    struct arena_mark mark = arena_mark(kernel->arena);
    for (size_t index = 0; undecided.count > 0 && index < kernel->term->operands.count; index++) {
        struct vector truths;
        if (!evaluate_for(kernel, index, undecided, &truths))
            return false;
        size_t left = 0;
        for (size_t i = 0; i < undecided.count; i++) {
            const struct value *truth = vector_at(truths, i);
            uint16_t position = undecided.positions[i];
            bool decides = !truth->is_null & ((truth->integer != 0) == decisive);
            value_set_truth(&out[position], decides == decisive,
                            !decides && (out[position].is_null | truth->is_null));
            undecided.positions[left] = position;
            left += !decides;
        }
        undecided.count = left;
        arena_rewind(kernel->arena, mark);
    }
    return true;
}

/* Makes an operand the result of the selected rows. */
static bool take_result(const struct kernel *kernel, size_t index, struct subset rows)
{
    struct vector results;
    if (rows.count == 0)
        return true;
    if (!evaluate_for(kernel, index, rows, &results))
        return false;
    for (size_t i = 0; i < rows.count; i++)
        kernel->out[rows.positions[i]] = *vector_at(results, i);
    return true;
}

/* Moves the rows for which a condition is true from `rest` to `chosen`. */
static bool choose_by(const struct kernel *kernel, size_t index, struct subset *rest, struct subset *chosen)
{
    struct arena_mark mark = arena_mark(kernel->arena);
    struct vector truths;
    if (!evaluate_for(kernel, index, *rest, &truths))
        return false;
    size_t taken = 0;
    for (size_t i = 0, count = rest->count; i < count; i++) {
        const struct value *truth = vector_at(truths, i);
        uint16_t position = rest->positions[i];
        chosen->positions[taken] = position;
        rest->positions[i - taken] = position;
        taken += !truth->is_null & (truth->integer != 0);
    }
    chosen->count = taken;
    rest->count -= taken;
    arena_rewind(kernel->arena, mark);
    return true;
}

bool kernel_case(const struct kernel *kernel)
{
    struct subset rest;
    struct subset chosen;
    if (!select_all(kernel, &rest) || !select_all(kernel, &chosen))
        return false;
    size_t last = kernel->term->operands.count - 1;
    for (size_t index = 0; rest.count > 0 && index < last; index += 2) {
        if (!choose_by(kernel, index, &rest, &chosen) || !take_result(kernel, index + 1, chosen))
            return false;
    }
    return take_result(kernel, last, rest);
}

bool kernel_coalesce(const struct kernel *kernel)
{
    struct subset rest;
    if (!select_all(kernel, &rest))
        return false;
    for (size_t index = 0; index < kernel->term->operands.count; index++) {
        if (!take_result(kernel, index, rest))
            return false;
        size_t left = 0;
        for (size_t i = 0; i < rest.count; i++) {
            rest.positions[left] = rest.positions[i];
            left += kernel->out[rest.positions[i]].is_null;
        }
        rest.count = left;
    }
    return true;
}
