/* Finding the frame of a row. An edge is a place between rows: a frame has the rows from its start on, and
 * before its end. */
#include <math.h>

#include "core/value/numeric.h"
#include "sql/exec/partition.h"

static bool is_unfit_offset(struct type type, const struct value *offset)
{
    if (type.id == TYPE_INTERVAL)
        return interval_length(offset->interval) < 0;
    if (type_is_floating(type))
        return isnan(offset->real) || offset->real < 0;
    return decimal_of(type, offset).digits < 0;
}

static bool evaluate_offset(struct partition *partition, struct term *term, struct value *out)
{
    struct error *error = partition->program->error;
    if (!term)
        return true;
    if (!term_evaluate(partition->program, term, &partition->arena, out))
        return false;
    if (out->is_null)
        return error_raise(error, "22004", "the offset of a frame cannot be NULL");
    return !is_unfit_offset(term->type, out) ||
           error_raise(error, "22013", "the offset of a frame must be zero or more");
}

bool frame_evaluate_offsets(struct window_call *call)
{
    return evaluate_offset(call->partition, call->plan->start_offset, &call->start_offset) &&
           evaluate_offset(call->partition, call->plan->end_offset, &call->end_offset);
}

struct edge {
    const struct bound_frame_edge *bound;
    const struct value *offset;
    bool is_end;
};

/* The edge among `count` rows or groups, from the one at `position`. */
static size_t count_off(struct edge edge, size_t position, size_t count)
{
    size_t place = position + edge.is_end;
    size_t offset = edge.bound->offset ? (size_t)edge.offset->integer : 0;
    if (edge.bound->kind == AST_EDGE_PRECEDING)
        return offset < place ? place - offset : 0;
    return offset < count - place ? place + offset : count;
}

/* ---- RANGE with an offset ---- */

static bool is_descending(struct edge edge)
{
    return edge.bound->subtracts != (edge.bound->kind == AST_EDGE_PRECEDING);
}

/* An infinite offset from the opposite infinity takes in all numbers. */
static double shift_real(struct edge edge, double key)
{
    double limit = edge.bound->subtracts ? key - edge.offset->real : key + edge.offset->real;
    if (!isnan(limit) || isnan(key))
        return limit;
    return edge.is_end != is_descending(edge) ? INFINITY : -INFINITY;
}

/* A date such as 9999-12-31 often stands for "never", so leaving the calendar is no error here. */
static bool shift_time(struct arena *arena, struct edge edge, const struct value *key, struct value *limit)
{
    if (function_evaluate(arena, edge.bound->shift, (struct value[]){*key, *edge.offset}, limit))
        return true;
    if (!error_is(arena->error, "22008"))
        return false;
    error_clear(arena->error);
    *limit = (struct value){.is_null = true};
    return true;
}

/* The key that lies the offset away. It is NULL if that is beyond all keys. */
static bool shift_key(const struct window_call *call, struct edge edge, const struct value *key,
                      struct value *limit)
{
    struct type type = call->plan->frame_key->type;
    bool subtracts = edge.bound->subtracts;
    *limit = (struct value){0};
    if (edge.bound->shift)
        return shift_time(&call->partition->output, edge, key, limit);
    if (type_is_floating(type)) {
        limit->real = shift_real(edge, key->real);
    } else if (type.id == TYPE_NUMERIC) {
        struct decimal distance = {subtracts ? -edge.offset->decimal : edge.offset->decimal,
                                   edge.offset->scale};
        struct decimal sum;
        *limit = numeric_add(numeric_of(key), distance, &sum) ? numeric_value(sum)
                                                              : (struct value){.is_null = true};
    } else {
        int64_t distance = type_is_integer(type) ? edge.offset->integer : edge.offset->interval.micros;
        limit->is_null = subtracts ? __builtin_sub_overflow(key->integer, distance, &limit->integer)
                                   : __builtin_add_overflow(key->integer, distance, &limit->integer);
    }
    return true;
}

static struct span rows_with_keys(const struct window_call *call)
{
    const struct partition *partition = call->partition;
    size_t first_group = call->keys[0].is_null;
    size_t end_group = partition->group_count - call->keys[partition->count - 1].is_null;
    return (struct span){partition->group_starts[first_group], partition->group_starts[end_group]};
}

static bool measure_off(const struct window_call *call, struct edge edge, size_t row, size_t *place)
{
    struct value limit;
    if (!shift_key(call, edge, &call->keys[row], &limit))
        return false;
    struct span rows = rows_with_keys(call);
    if (limit.is_null) {
        *place = edge.bound->kind == AST_EDGE_PRECEDING ? rows.start : rows.end;
        return true;
    }
    while (rows.start < rows.end) {
        size_t middle = rows.start + (rows.end - rows.start) / 2;
        int order = value_compare(call->plan->frame_key->type, &call->keys[middle], &limit);
        bool is_before = order == 0 ? edge.is_end : (order < 0) != is_descending(edge);
        if (is_before)
            rows.start = middle + 1;
        else
            rows.end = middle;
    }
    *place = rows.start;
    return true;
}

/* ---- The frame ---- */

static bool find_edge(const struct window_call *call, struct edge edge, size_t row, size_t *place)
{
    const struct partition *partition = call->partition;
    enum ast_frame_unit unit = call->plan->bound->frame.unit;
    size_t group = partition->groups[row];
    if (edge.bound->kind == AST_EDGE_FIRST || edge.bound->kind == AST_EDGE_LAST)
        *place = edge.is_end ? partition->count : 0;
    else if (unit == AST_FRAME_ROWS)
        *place = count_off(edge, row, partition->count);
    else if (unit == AST_FRAME_GROUPS)
        *place = partition->group_starts[count_off(edge, group, partition->group_count)];
    else if (!edge.bound->offset || call->keys[row].is_null)
        *place = partition->group_starts[group + edge.is_end];
    else
        return measure_off(call, edge, row, place);
    return true;
}

static void add_overlap(struct frame *frame, struct span whole, size_t start, size_t end)
{
    struct span overlap = {start > whole.start ? start : whole.start, end < whole.end ? end : whole.end};
    if (overlap.start < overlap.end)
        frame->spans[frame->count++] = overlap;
}

bool frame_of_row(const struct window_call *call, size_t row, struct frame *out)
{
    const struct partition *partition = call->partition;
    const struct bound_frame *bound = &call->plan->bound->frame;
    struct span whole;
    if (!find_edge(call, (struct edge){&bound->start, &call->start_offset, false}, row, &whole.start) ||
        !find_edge(call, (struct edge){&bound->end, &call->end_offset, true}, row, &whole.end))
        return false;

    const size_t *peers = &partition->group_starts[partition->groups[row]];
    struct span excluded = {peers[0], peers[1]};
    if (bound->exclusion == AST_EXCLUDE_NOTHING)
        excluded = (struct span){0, 0};
    else if (bound->exclusion == AST_EXCLUDE_CURRENT_ROW)
        excluded = (struct span){row, row + 1};
    *out = (struct frame){0};
    add_overlap(out, whole, 0, excluded.start);
    if (bound->exclusion == AST_EXCLUDE_TIES)
        add_overlap(out, whole, row, row + 1);
    add_overlap(out, whole, excluded.end, partition->count);
    return true;
}
