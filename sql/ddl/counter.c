/* The counters that sequences and identity columns draw from: their options, and their stores. */
#include "core/catalog/counter.h"

#include <inttypes.h>

#include "core/value/type.h"
#include "sql/ddl/parts.h"

static int64_t highest_of(struct type type)
{
    if (type.id == TYPE_SMALLINT)
        return INT16_MAX;
    return type.id == TYPE_INTEGER ? INT32_MAX : INT64_MAX;
}

static bool type_holds(struct type type, int64_t number)
{
    return number <= highest_of(type) && number >= -highest_of(type) - 1;
}

static int64_t given_or(struct ast_optional_integer option, int64_t otherwise)
{
    return option.given ? option.value : otherwise;
}

/* A bound that is not given stays as it is, unless the counter is new or NO MINVALUE or NO MAXVALUE says so.
 */
static void apply_options(const struct ddl *ddl, const struct ast_sequence_options *options, struct type type,
                          bool is_new, struct catalog_counter *counter)
{
    counter->increment = given_or(options->increment, is_new ? 1 : counter->increment);
    counter->cycles = given_or(options->cycle, counter->cycles);
    if (options->cache.given)
        counter->cache = given_or(options->cache, 1) > 1 ? given_or(options->cache, 1) : 0;

    bool ascends = counter->increment > 0;
    if (is_new || options->no_minimum)
        counter->minimum = ascends && ddl->rules->counts_from_one ? 1 : -highest_of(type) - 1;
    if (is_new || options->no_maximum)
        counter->maximum = !ascends && ddl->rules->counts_from_one ? -1 : highest_of(type);
    counter->minimum = given_or(options->minimum, counter->minimum);
    counter->maximum = given_or(options->maximum, counter->maximum);

    if (is_new)
        counter->start = ascends ? counter->minimum : counter->maximum;
    counter->start = given_or(options->start, counter->start);
}

static bool check_bounds(struct ddl *ddl, struct type type, const struct catalog_counter *counter)
{
    if (!type_holds(type, counter->minimum) || !type_holds(type, counter->maximum))
        return error_raise(ddl->error, "42XAE", "MINVALUE and MAXVALUE must be values of type %s",
                           type_name(type).text);
    if (counter->minimum >= counter->maximum)
        return error_raise(ddl->error, "42XAF", "MINVALUE %" PRId64 " must be below MAXVALUE %" PRId64,
                           counter->minimum, counter->maximum);
    if (counter->start < counter->minimum || counter->start > counter->maximum)
        return error_raise(ddl->error, "42XAG", "START WITH %" PRId64 " must be from %" PRId64 " to %" PRId64,
                           counter->start, counter->minimum, counter->maximum);
    return true;
}

static bool check_identity(struct ddl *ddl, const char *column, struct type type,
                           const struct catalog_counter *counter)
{
    if (counter->increment == 0)
        return error_raise(ddl->error, "42Z21", "the identity column '%s' cannot have an increment of 0",
                           column);
    if (!type_holds(type, counter->start) || !type_holds(type, counter->increment))
        return error_raise(ddl->error, "22003",
                           "the start or increment of column '%s' is outside the range of %s", column,
                           type_name(type).text);
    return check_bounds(ddl, type, counter);
}

bool counter_create_store(struct ddl *ddl, uint32_t owner_id, struct catalog_counter *counter)
{
    return ddl_next_id(ddl, owner_id, &counter->store_id) && store_create(ddl->session, counter->store_id);
}

bool counter_drop_store(struct ddl *ddl, const struct catalog_counter *counter)
{
    return store_drop(ddl->session, ddl->statement, store_find(ddl->session, counter->store_id));
}

static bool replace_store(struct ddl *ddl, struct catalog_counter *counter)
{
    return counter_drop_store(ddl, counter) && counter_create_store(ddl, counter->store_id, counter);
}

/* Identity columns that have a counter of their own */

bool counter_define_identity(struct ddl *ddl, struct catalog_column *column,
                             const struct ast_sequence_options *options)
{
    struct catalog_counter *counter = &column->counter;
    apply_options(ddl, options, catalog_column_type(column), true, counter);
    counter->start = given_or(options->start, 1);
    counter->first = counter->start;
    return check_identity(ddl, column->name, catalog_column_type(column), counter);
}

/* Values are a function of the draws so far, so a changed rule needs a store with no draws. */
bool counter_alter_identity(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                            const struct ast_sequence_options *options)
{
    const struct catalog_counter old = column->counter;
    struct catalog_counter *counter = &column->counter;
    bool is_spent = !catalog_counter_peek(store_find(ddl->session, old.store_id), &old, &counter->first);

    apply_options(ddl, options, catalog_column_type(column), false, counter);
    if (options->restarts) {
        counter->start = given_or(options->restart, counter->start);
        counter->first = counter->start;
        is_spent = false;
    }
    if (is_spent)
        counter->first = counter->increment > 0 ? counter->maximum : counter->minimum;
    if (!check_identity(ddl, column->name, catalog_column_type(column), counter))
        return false;
    if (counter->first < counter->minimum || counter->first > counter->maximum)
        return error_raise(ddl->error, "42XAG", "the next value of column '%s' would be outside its bounds",
                           column->name);

    int64_t last_value;
    return replace_store(ddl, counter) &&
           (!is_spent || catalog_counter_next(ddl->session, store_find(ddl->session, counter->store_id),
                                              counter, &table->object, &last_value));
}

/* Sequences */

static bool check_type(struct ddl *ddl, struct type type)
{
    return type_is_integer(type) ||
           error_raise(ddl->error, "42Z22", "a sequence must be SMALLINT, INTEGER or BIGINT");
}

static bool check_sequence(struct ddl *ddl, const struct ast_sequence_options *options,
                           const struct catalog_sequence *sequence)
{
    if (sequence->counter.increment == 0)
        return error_raise(ddl->error, "42XAC", "INCREMENT BY cannot be 0");
    if (given_or(options->cache, 1) < 1)
        return error_raise(ddl->error, "42XAC", "CACHE must be at least 1");
    return check_bounds(ddl, sequence->type, &sequence->counter);
}

static bool check_reachable(struct ddl *ddl, const struct catalog_counter *counter, int64_t value)
{
    return (value >= counter->minimum && value <= counter->maximum) ||
           error_raise(ddl->error, "42XAG",
                       "the sequence would stand at %" PRId64 ", but runs from %" PRId64 " to %" PRId64,
                       value, counter->minimum, counter->maximum);
}

bool counter_define_sequence(struct ddl *ddl, const struct ast_sequence_options *options,
                             struct catalog_sequence *sequence)
{
    struct catalog_counter *counter = &sequence->counter;
    sequence->type = options->type;
    if (sequence->type.id == TYPE_UNKNOWN)
        sequence->type = type_of(ddl->rules->counts_from_one ? TYPE_BIGINT : TYPE_INTEGER);
    if (!check_type(ddl, sequence->type))
        return false;
    apply_options(ddl, options, sequence->type, true, counter);
    counter->first = given_or(options->restart, counter->start);
    counter->is_settable = true;
    return check_sequence(ddl, options, sequence) && check_reachable(ddl, counter, counter->first);
}

/* A bound that was the limit of the old type becomes that of the new one. */
static void change_type(struct catalog_sequence *sequence, struct type type)
{
    if (sequence->counter.maximum == highest_of(sequence->type))
        sequence->counter.maximum = highest_of(type);
    if (sequence->counter.minimum == -highest_of(sequence->type) - 1)
        sequence->counter.minimum = -highest_of(type) - 1;
    sequence->type = type;
}

/* After setval(s, n, false) it stands one step before n, which may be outside its bounds. */
static bool check_position(struct ddl *ddl, const struct catalog_counter *counter)
{
    int64_t last;
    int64_t next;
    if (!catalog_counter_last(store_find(ddl->session, counter->store_id), counter, &last))
        return check_reachable(ddl, counter, counter->first);
    bool is_before_start = !__builtin_add_overflow(last, counter->increment, &next) &&
                           next == (counter->increment > 0 ? counter->minimum : counter->maximum);
    return is_before_start || check_reachable(ddl, counter, last);
}

/* Only RESTART replaces the store, so that what others draw meanwhile is not drawn again. */
bool counter_alter_sequence(struct ddl *ddl, const struct ast_sequence_options *options,
                            struct catalog_sequence *sequence)
{
    struct catalog_counter *counter = &sequence->counter;
    if (!counter->is_settable && !options->restarts)
        return error_raise(ddl->error, "55000",
                           "sequence '%s' was made by an earlier release; add RESTART WITH",
                           sequence->object.name);
    if (options->type.id != TYPE_UNKNOWN) {
        if (!check_type(ddl, options->type))
            return false;
        change_type(sequence, options->type);
    }
    apply_options(ddl, options, sequence->type, false, counter);
    if (!check_sequence(ddl, options, sequence))
        return false;
    if (!options->restarts)
        return check_position(ddl, counter);

    counter->first = given_or(options->restart, counter->start);
    counter->is_settable = true;
    return check_reachable(ddl, counter, counter->first) && replace_store(ddl, counter);
}
