/* The value of each window function for one row of a partition. */
#include "sql/exec/partition.h"

static const struct value null_value = {.is_null = true};

static const struct value *arguments_at(const struct window_call *call, size_t row)
{
    return gathered_inputs(&call->inputs[row]);
}

/* The first tiles take the rows that are left over. */
static bool find_tile(const struct window_call *call, size_t row, struct value *out)
{
    const struct value *tile_count = arguments_at(call, 0);
    *out = null_value;
    if (tile_count->is_null)
        return true;
    if (tile_count->integer <= 0)
        return error_raise(call->partition->program->error, "22014", "NTILE needs one tile or more");
    size_t size = call->partition->count / (size_t)tile_count->integer;
    size_t large_count = call->partition->count % (size_t)tile_count->integer;
    size_t tile = size == 0 || row < large_count * (size + 1) ? row / (size + 1) : (row - large_count) / size;
    *out = (struct value){.integer = (int64_t)tile + 1};
    return true;
}

static struct value neighbour_of(const struct window_call *call, size_t row, int direction)
{
    const struct value *arguments = arguments_at(call, row);
    size_t argument_count = call->plan->aggregate.inputs.count;
    if (argument_count > 1 && arguments[1].is_null)
        return null_value;
    int64_t other = (int64_t)row + direction * (argument_count > 1 ? arguments[1].integer : 1);
    if (other >= 0 && (size_t)other < call->partition->count)
        return arguments_at(call, (size_t)other)[0];
    return argument_count > 2 ? arguments[2] : null_value;
}

static struct value value_in_frame(const struct window_call *call, const struct frame *frame, size_t position)
{
    for (size_t i = 0; i < frame->count; i++) {
        size_t length = frame->spans[i].end - frame->spans[i].start;
        if (position < length)
            return arguments_at(call, frame->spans[i].start + position)[0];
        position -= length;
    }
    return null_value;
}

static bool find_nth_value(const struct window_call *call, const struct frame *frame, size_t row,
                           struct value *out)
{
    const struct value *number = &arguments_at(call, row)[1];
    if (!number->is_null && number->integer <= 0)
        return error_raise(call->partition->program->error, "22016", "NTH_VALUE counts from 1");
    *out = number->is_null ? null_value : value_in_frame(call, frame, (size_t)number->integer - 1);
    return true;
}

static bool evaluate_in_frame(struct window_call *call, size_t row, struct value *out)
{
    struct frame frame;
    if (!frame_of_row(call, row, &frame))
        return false;
    switch (call->plan->bound->function) {
    case WINDOW_FIRST_VALUE:
        *out = value_in_frame(call, &frame, 0);
        return true;
    case WINDOW_LAST_VALUE:
        *out = frame.count > 0 ? arguments_at(call, frame.spans[frame.count - 1].end - 1)[0] : null_value;
        return true;
    case WINDOW_NTH_VALUE:
        return find_nth_value(call, &frame, row, out);
    default:
        return frame_aggregate(call, &frame, out);
    }
}

bool window_call_evaluate(struct window_call *call, size_t row, struct value *out)
{
    const struct partition *partition = call->partition;
    const size_t *peers = &partition->group_starts[partition->groups[row]];
    switch (call->plan->bound->function) {
    case WINDOW_PERCENT_RANK:
        *out = (struct value){.real = peers[0] > 0 ? (double)peers[0] / (double)(partition->count - 1) : 0};
        return true;
    case WINDOW_CUME_DIST:
        *out = (struct value){.real = (double)peers[1] / (double)partition->count};
        return true;
    case WINDOW_NTILE:
        return find_tile(call, row, out);
    case WINDOW_LAG:
        *out = neighbour_of(call, row, -1);
        return true;
    case WINDOW_LEAD:
        *out = neighbour_of(call, row, 1);
        return true;
    default:
        return evaluate_in_frame(call, row, out);
    }
}
