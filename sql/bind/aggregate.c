/* Aggregates. Each is added to its SELECT, and leaves a reference to its result behind. */
#include "core/base/memory.h"
#include "core/value/compare.h"
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"
#include "sql/vti/function.h"

#include <string.h>

static const struct {
    const char *name;
    enum aggregate_kind kind;
} builtin_aggregates[] = {
    {"COUNT", AGGREGATE_COUNT},
    {"SUM", AGGREGATE_SUM},
    {"AVG", AGGREGATE_AVG},
    {"MIN", AGGREGATE_MIN},
    {"MAX", AGGREGATE_MAX},
    {"VAR_POP", AGGREGATE_VAR_POP},
    {"VAR_SAMP", AGGREGATE_VAR_SAMP},
    {"STDDEV_POP", AGGREGATE_STDDEV_POP},
    {"STDDEV_SAMP", AGGREGATE_STDDEV_SAMP},
};

static enum aggregate_kind aggregate_kind_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(builtin_aggregates); i++) {
        if (strcmp(name, builtin_aggregates[i].name) == 0)
            return builtin_aggregates[i].kind;
    }
    return AGGREGATE_USER;
}

bool bind_is_aggregate_name(const char *name)
{
    return aggregate_kind_named(name) != AGGREGATE_USER;
}

static bool check_aggregate_allowed(const struct clause *clause, const struct ast_expr *syntax)
{
    struct error *error = clause->binder->error;
    const char *name = syntax->function.name.name;
    if (syntax->function.over)
        return error_raise(error, "0A000",
                           "%s cannot take OVER: the window functions are ROW_NUMBER, RANK and DENSE_RANK",
                           name);
    if (clause->is_in_aggregate)
        return error_raise(error, "42Y33", "aggregate %s cannot appear inside another aggregate", name);
    if (clause->block)
        return true;

    const char *sqlstate = clause->aggregate_sqlstate ? clause->aggregate_sqlstate : "42903";
    if (clause->place == BIND_IN_CHECK)
        sqlstate = "42Y01";
    else if (clause->place == BIND_IN_GENERATION)
        sqlstate = "42XA1";
    return error_raise(error, sqlstate, "aggregate %s cannot appear in %s", name, clause->name);
}

static bool bind_arguments(const struct clause *clause, const struct ast_expr *syntax,
                           struct bound_aggregate *aggregate)
{
    struct binder *binder = clause->binder;
    if (syntax->function.star) {
        if (aggregate->kind != AGGREGATE_COUNT || aggregate->is_distinct)
            return error_raise(binder->error, "42X01", "only COUNT(*) can take * as its argument");
        aggregate->kind = AGGREGATE_COUNT_ROWS;
        return true;
    }
    if (!bind_check_argument_count(binder, syntax, 1))
        return false;

    struct clause inside = {
        .binder = binder,
        .scope = clause->scope,
        .name = "an aggregate",
        .place = BIND_IN_WHERE,
        .is_in_aggregate = true,
    };
    const struct bound_expr *call = bind_operands(&inside, syntax, EXPR_FUNCTION, UNKNOWN_TYPE);
    if (!call)
        return false;
    aggregate->arguments = call->operands;
    aggregate->argument_count = call->operand_count;
    return true;
}

/* Converts the argument, and finds the type of the result. */
static bool type_aggregate(struct binder *binder, struct bound_aggregate *aggregate, const char *name,
                           struct type *result)
{
    *result = type_of(TYPE_INTEGER);
    if (aggregate->kind == AGGREGATE_COUNT_ROWS)
        return true;
    if (aggregate->kind == AGGREGATE_USER) {
        *result = aggregate->user_function->result_type;
        return bind_user_arguments(binder, aggregate->user_function, aggregate->arguments);
    }

    struct bound_expr *argument = aggregate->arguments[0];
    if (argument->kind == EXPR_CONSTANT)
        argument = bind_settle(binder, argument, type_of(TYPE_INTEGER));
    if (!bind_settle_alone(binder, argument))
        return false;
    if (aggregate->kind == AGGREGATE_COUNT)
        return true;

    struct type type = aggregate->arguments[0]->type;
    bool is_extreme = aggregate->kind == AGGREGATE_MIN || aggregate->kind == AGGREGATE_MAX;
    if (type.id == TYPE_INTERVAL && (aggregate->kind == AGGREGATE_SUM || aggregate->kind == AGGREGATE_AVG)) {
        *result = type_of(TYPE_INTERVAL);
        return true;
    }
    if (is_extreme ? type_is_long(type) : !type_is_numeric(type))
        return error_raise(binder->error, "42Y22", "aggregate %s cannot take %s", name,
                           type_id_name(type.id));

    if (is_extreme)
        *result = type;
    else if (aggregate->kind == AGGREGATE_SUM)
        *result = type_of_sum(type);
    else if (aggregate->kind == AGGREGATE_AVG)
        *result = type_of_average(type);
    else {
        *result = type_of(TYPE_DOUBLE);
        aggregate->arguments[0] = bind_convert(binder, argument, *result, CONVERT_CAST);
    }
    return aggregate->arguments[0] != NULL;
}

static bool same_aggregate(const struct bound_aggregate *left, const struct bound_aggregate *right)
{
    if (left->kind != right->kind || left->is_distinct != right->is_distinct)
        return false;
    if (left->kind == AGGREGATE_USER && strcmp(left->user_function->name, right->user_function->name) != 0)
        return false;
    return left->argument_count == 0 || expr_equal(left->arguments[0], right->arguments[0]);
}

/* The result column of the block's aggregate that equals this one, which is added if there is none. */
static struct bound_column *intern_aggregate(struct binder *binder, struct block *block,
                                             const struct bound_aggregate *aggregate, const char *name,
                                             struct type type)
{
    struct bound_select *select = block->select;
    uint64_t argument_hash = aggregate->argument_count > 0 ? expr_hash(aggregate->arguments[0]) : 0;
    struct hash_search search = {.hash = hash_integer(aggregate->kind, argument_hash)};
    while (hash_index_next(&block->aggregate_index, &search)) {
        if (same_aggregate(&select->aggregates[search.position], aggregate))
            return select->aggregates[search.position].result;
    }

    struct bound_aggregate *added = ARENA_APPEND(binder->arena, select->aggregates, select->aggregate_count);
    if (!added ||
        !hash_index_add(binder->arena, &block->aggregate_index, search.hash, select->aggregate_count - 1))
        return NULL;
    bool is_count = aggregate->kind == AGGREGATE_COUNT_ROWS || aggregate->kind == AGGREGATE_COUNT;
    *added = *aggregate;
    added->result = bind_new_column(binder, name, type, !is_count);
    if (added->result)
        added->result->is_named = false;
    return added->result;
}

struct bound_expr *bind_aggregate(const struct clause *clause, const struct ast_expr *syntax,
                                  const struct user_function *user_function)
{
    struct binder *binder = clause->binder;
    const char *name = syntax->function.name.name;
    struct bound_aggregate aggregate = {
        .kind = aggregate_kind_named(name),
        .is_distinct = syntax->function.distinct,
        .user_function = user_function,
    };
    struct type type;
    if (!check_aggregate_allowed(clause, syntax) || !bind_arguments(clause, syntax, &aggregate) ||
        !type_aggregate(binder, &aggregate, name, &type))
        return NULL;
    if (aggregate.is_distinct && !bind_check_sortable(binder, aggregate.arguments[0]->type, "DISTINCT"))
        return NULL;

    clause->block->select->is_grouped = true;
    return expr_column(binder->arena, intern_aggregate(binder, clause->block, &aggregate, name, type));
}
