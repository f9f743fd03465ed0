/* CREATE SEQUENCE, and the counters that sequences and identity columns draw from. */
#include <inttypes.h>

#include "core/value/type.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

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

static struct catalog_counter counter_of(const struct ast_sequence_options *options, struct type type)
{
    return (struct catalog_counter){
        .increment = given_or(options->increment, 1),
        .minimum = given_or(options->minimum, -highest_of(type) - 1),
        .maximum = given_or(options->maximum, highest_of(type)),
        .cycles = options->cycle,
    };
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

bool counter_check_identity(struct ddl *ddl, const char *column, struct type type,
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

bool counter_define_identity(struct ddl *ddl, const struct ast_column *syntax,
                             struct catalog_counter *counter)
{
    if (!type_is_integer(syntax->type))
        return error_raise(ddl->error, "42Z22",
                           "the identity column '%s' must be SMALLINT, INTEGER or BIGINT", syntax->name);
    *counter = counter_of(&syntax->identity_options, syntax->type);
    counter->start = given_or(syntax->identity_options.start, 1);
    counter->first = counter->start;
    return counter_check_identity(ddl, syntax->name, syntax->type, counter);
}

bool counter_create_store(struct ddl *ddl, struct catalog_counter *counter)
{
    return store_next_id(ddl->session, &counter->store_id) && store_create(ddl->session, counter->store_id);
}

bool counter_drop_store(struct ddl *ddl, const struct catalog_counter *counter)
{
    return store_drop(ddl->session, ddl->statement, store_find(ddl->session, counter->store_id));
}

static bool define_sequence(struct ddl *ddl, const struct ast_sequence_options *options,
                            struct catalog_sequence *sequence)
{
    sequence->type = options->type.id == TYPE_UNKNOWN ? type_of(TYPE_INTEGER) : options->type;
    if (!type_is_integer(sequence->type))
        return error_raise(ddl->error, "42X01", "a sequence must be SMALLINT, INTEGER or BIGINT");

    struct catalog_counter *counter = &sequence->counter;
    *counter = counter_of(options, sequence->type);
    if (counter->increment == 0)
        return error_raise(ddl->error, "42XAC", "INCREMENT BY cannot be 0");
    counter->start = given_or(options->start, counter->increment > 0 ? counter->minimum : counter->maximum);
    counter->first = counter->start;
    return check_bounds(ddl, sequence->type, counter);
}

bool ddl_create_sequence(struct ddl *ddl)
{
    const struct ast_create_sequence *syntax = &ddl->syntax->create_sequence;
    struct catalog_sequence sequence = {0};
    if (!define_sequence(ddl, &syntax->options, &sequence) ||
        !ddl_name_new_object(ddl, OBJECT_SEQUENCE, syntax->name, &sequence.object))
        return false;
    return sequence.object.id == 0 || (counter_create_store(ddl, &sequence.counter) &&
                                       ddl_create_object(ddl, &sequence.object, REASON_CREATE_SEQUENCE));
}
