/* A counter's values are a pure function of the number drawn, so drawing is one atomic add.
 * A settable one keeps its last value as the store's position instead, counted from the one before `first`.
 */
#include "core/catalog/counter.h"

#include <inttypes.h>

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

static uint64_t position_of(const struct catalog_counter *counter, int64_t last)
{
    return (uint64_t)last - (uint64_t)counter->first + 1;
}

static int64_t value_at(const struct catalog_counter *counter, uint64_t position)
{
    return (int64_t)((uint64_t)counter->first - 1 + position);
}

/* The count is read first: once it is above 0, the position is no longer the one that the store began with.
 */
static bool read_position(const struct store *store, uint64_t *position)
{
    bool has_moved = store_draw_count(store) > 0;
    *position = store_position(store);
    return has_moved || *position != 0;
}

static bool value_after(const struct store *store, const struct catalog_counter *counter, uint64_t *position,
                        int64_t *value)
{
    wide next = read_position(store, position) ? (wide)value_at(counter, *position) + counter->increment
                                               : counter->first;
    if (next >= counter->minimum && next <= counter->maximum) {
        *value = (int64_t)next;
        return true;
    }
    *value = counter->increment > 0 ? counter->minimum : counter->maximum;
    return counter->cycles;
}

static bool raise_spent(struct session *session, const struct catalog_object *owner)
{
    return error_raise(session->error, "2200H", "%s '%s.%s' does not cycle and has no more values",
                       owner->kind == OBJECT_SEQUENCE ? "sequence" : "the identity column of",
                       owner->schema_name, owner->name);
}

bool catalog_counter_next(struct session *session, struct store *store, const struct catalog_counter *counter,
                          const struct catalog_object *owner, int64_t *value)
{
    uint64_t number;
    if (!counter->is_settable)
        return store_draw(session, store, &number) &&
               (value_of_draw(counter, number, value) || raise_spent(session, owner));

    for (bool has_moved = false; !has_moved;) {
        uint64_t position;
        if (!value_after(store, counter, &position, value))
            return raise_spent(session, owner);
        if (!store_move(session, store, position, position_of(counter, *value), &has_moved))
            return false;
    }
    return true;
}

bool catalog_counter_peek(const struct store *store, const struct catalog_counter *counter, int64_t *value)
{
    uint64_t position;
    return counter->is_settable ? value_after(store, counter, &position, value)
                                : value_of_draw(counter, store_draw_count(store), value);
}

bool catalog_counter_set(struct session *session, struct store *store, const struct catalog_counter *counter,
                         const struct catalog_object *owner, int64_t value, bool is_next)
{
    int64_t last = value;
    if (!session_check_writable(session_holding(session, store)))
        return false;
    if (value < counter->minimum || value > counter->maximum ||
        (is_next && __builtin_sub_overflow(value, counter->increment, &last)))
        return error_raise(session->error, "22003",
                           "sequence '%s.%s' cannot be set to %" PRId64 ": it runs from %" PRId64
                           " to %" PRId64,
                           owner->schema_name, owner->name, value, counter->minimum, counter->maximum);
    for (bool has_moved = false; !has_moved;) {
        if (!store_move(session, store, store_position(store), position_of(counter, last), &has_moved))
            return false;
    }
    return true;
}

bool catalog_counter_last(const struct store *store, const struct catalog_counter *counter, int64_t *value)
{
    uint64_t position;
    bool has_moved = read_position(store, &position);
    *value = value_at(counter, position);
    return has_moved;
}

int64_t catalog_counter_standing(const struct catalog_counter *counter, uint64_t draws, uint64_t position,
                                 bool *is_drawn)
{
    int64_t last = value_at(counter, position);
    *is_drawn = draws > 0 || position != 0;
    if (!*is_drawn)
        return counter->first;
    if (!counter->is_settable && !value_of_draw(counter, draws - 1, &last))
        return counter->increment > 0 ? counter->maximum : counter->minimum;

    /* Setting the next value puts it one step before that. */
    *is_drawn = last >= counter->minimum && last <= counter->maximum;
    return *is_drawn ? last : (int64_t)((uint64_t)last + (uint64_t)counter->increment);
}
