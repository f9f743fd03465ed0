/* A counter's values are a pure function of the number drawn, so drawing is one atomic add. */
#include "core/catalog/counter.h"

typedef __int128 wide;

static bool value_of_draw(const struct catalog_counter *counter, uint64_t number, int64_t *value)
{
    if (counter->increment == 0)
        return false;
    bool ascends = counter->increment > 0;
    wide origin = ascends ? counter->minimum : counter->maximum;
    wide bound = ascends ? counter->maximum : counter->minimum;

    wide draws_in_first_lap = (bound - counter->first) / counter->increment + 1;
    if (number < draws_in_first_lap) {
        *value = (int64_t)(counter->first + (wide)number * counter->increment);
        return true;
    }

    wide draws_per_lap = (bound - origin) / counter->increment + 1;
    if (!counter->cycles || draws_per_lap <= 0)
        return false;
    *value = (int64_t)(origin + (number - draws_in_first_lap) % draws_per_lap * counter->increment);
    return true;
}

bool catalog_counter_next(struct session *session, struct store *store, const struct catalog_counter *counter,
                          const struct catalog_object *owner, int64_t *value)
{
    uint64_t number;
    if (!store_draw(session, store, &number))
        return false;
    if (value_of_draw(counter, number, value))
        return true;
    return error_raise(session->error, "2200H", "%s '%s.%s' does not cycle and has no more values",
                       owner->kind == OBJECT_SEQUENCE ? "sequence" : "the identity column of",
                       owner->schema_name, owner->name);
}

bool catalog_counter_peek(const struct store *store, const struct catalog_counter *counter, int64_t *value)
{
    return value_of_draw(counter, store_draw_count(store), value);
}
