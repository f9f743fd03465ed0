#include "core/storage/lead.h"

#include "core/value/convert.h"

/* Both bounds are kept as distances that only grow, so that zero means no entries yet. */
#define LEAD_ORIGIN ((int64_t)1 << 61)
#define LARGEST_KEY ((int64_t)1 << 60)
#define UNBOUNDED INT64_MAX
/* A bound moves further than it must, by this part of their distance, so that it moves seldom. */
#define SLACK_DIVISOR 8

static bool keeps_leads(const struct index *index)
{
    const struct key_column *column = &index->columns[0];
    return index->uniqueness != UNIQUE_NO && index->column_count == 1 && !column->descending &&
           !column->place.is_added && type_is_integer(column->place.type);
}

static __attribute__((noinline)) void widen(_Atomic int64_t *bound, const _Atomic int64_t *opposite,
                                            int64_t needed)
{
    int64_t seen = atomic_load(bound);
    int64_t other = atomic_load(opposite);
    int64_t distance = needed == UNBOUNDED || other == UNBOUNDED ? 0 : needed - 2 * LEAD_ORIGIN + other;
    if (distance > 0)
        needed += distance / SLACK_DIVISOR;
    while (seen < needed && !atomic_compare_exchange_weak(bound, &seen, needed))
        continue;
}

static __attribute__((noinline)) struct value read_any_key(const struct record *record,
                                                           const struct key_column *column)
{
    struct value key = {0};
    record_read_base(record, &column->place, &key);
    return key;
}

void lead_note(struct index *index, struct row row)
{
    if (!keeps_leads(index))
        return;
    const struct key_column *column = &index->columns[0];
    struct value key = key_column_is_plain(row.record, column)
                           ? (struct value){.integer = key_column_plain_value(row.record, column)}
                           : read_any_key(row.record, column);
    bool is_bounded = !key.is_null && key.integer > -LARGEST_KEY && key.integer < LARGEST_KEY;
    int64_t lead = is_bounded ? key.integer - row.id : 0;
    int64_t most = is_bounded ? LEAD_ORIGIN + lead : UNBOUNDED;
    int64_t least = is_bounded ? LEAD_ORIGIN - lead : UNBOUNDED;
    if (atomic_load(&index->most_lead) < most)
        widen(&index->most_lead, &index->least_lead, most);
    if (atomic_load(&index->least_lead) < least)
        widen(&index->least_lead, &index->most_lead, least);
}

uint64_t lead_spread(const struct index *index)
{
    int64_t most = atomic_load(&index->most_lead);
    int64_t least = atomic_load(&index->least_lead);
    if (most == 0 || least == 0 || most == UNBOUNDED || least == UNBOUNDED)
        return UINT64_MAX;
    return (uint64_t)(most - 2 * LEAD_ORIGIN + least);
}

bool lead_key_before(const struct index *index, row_id id, bool backward, uint8_t *key, size_t *length)
{
    int64_t bound = atomic_load(backward ? &index->most_lead : &index->least_lead);
    if (bound == 0 || bound == UNBOUNDED)
        return false;
    int64_t lead = backward ? bound - LEAD_ORIGIN + 1 : LEAD_ORIGIN - bound - 1;
    struct type type = index->columns[0].place.type;
    struct value fitted = {0};
    *length = 0;
    return value_fit(type_of(TYPE_BIGINT), &(struct value){.integer = id + lead}, type, &fitted) ==
               FIT_EXACT &&
           key_append(key, length, type, &fitted, false);
}
