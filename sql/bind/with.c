/* WITH. A query of a WITH clause is bound where it is first read, under the names that were in sight
 * where it was written. Later readers share it, unless its rows depend on a row of an outer query. */
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

#include <string.h>

/* While the last operand of a recursive query's UNION is being bound. */
struct recursion {
    struct bound_query **seeds; /* the operands before it */
    size_t seed_count;
    bool keeps_duplicates;
    size_t subquery_depth;
    size_t read_count;
    struct bound_query *query; /* made when that operand reads the table */
};

struct common_table {
    const struct ast_common_table *syntax;
    struct common_table *previous;
    struct common_table *last;      /* of its WITH clause */
    struct common_table *innermost; /* in the last: of those that are being bound, the one begun last */
    struct scope *outer;
    size_t subquery_depth;
    bool sees_itself;
    bool is_being_bound;
    bool has_been_read;
    struct bound_source *first_reader; /* NULL if the query cannot be shared */
    struct recursion *recursion;
    struct bound_query *returned; /* of a change that has RETURNING */
};

/* The subqueries around the text that is being bound. */
static size_t written_depth(const struct binder *binder)
{
    return binder->state->subquery_depth - binder->state->inlined_depth;
}

bool bind_enter_with(struct binder *binder, const struct ast_with *syntax, struct scope *outer)
{
    if (syntax->count == 0)
        return true;
    if (syntax->count > BIND_MAX_EXPANSIONS)
        return error_raise(binder->error, "54001", "a WITH clause can have at most %d queries",
                           BIND_MAX_EXPANSIONS);
    struct common_table *tables = ARENA_ARRAY(binder->arena, struct common_table, syntax->count);
    struct ast_identifiers names = {NULL, syntax->count};
    names.items = tables ? ARENA_ARRAY(binder->arena, const char *, syntax->count) : NULL;
    if (!names.items)
        return false;

    for (size_t i = 0; i < syntax->count; i++) {
        tables[i].syntax = &syntax->items[i];
        tables[i].previous = binder->state->common_tables;
        tables[i].last = &tables[syntax->count - 1];
        tables[i].outer = outer;
        tables[i].subquery_depth = written_depth(binder);
        tables[i].sees_itself = syntax->recursive;
        binder->state->common_tables = &tables[i];
        names.items[i] = syntax->items[i].name;
    }
    return bind_check_names_differ(binder, &names, "42X09", "a WITH clause");
}

/* A query that nothing reads is bound all the same, for its errors and its parameters. */
bool bind_leave_with(struct binder *binder, const struct ast_with *syntax)
{
    for (size_t i = 0; i < syntax->count; i++) {
        struct common_table *table = binder->state->common_tables;
        if (!table->has_been_read && !bind_common_table(binder, table))
            return false;
        binder->state->common_tables = table->previous;
    }
    return true;
}

struct common_table *bind_find_common_table(const struct binder *binder, struct ast_name name)
{
    struct common_table *table = name.schema ? NULL : binder->state->common_tables;
    while (table && strcmp(table->syntax->name, name.name) != 0)
        table = table->previous;
    return table;
}

/* The seeds fix the types. Text gets all the room it can have, since a step often appends to it. */
static struct bound_query *bind_seed(struct binder *binder, const struct recursion *recursion)
{
    struct bound_query *seed = bind_combine(binder, QUERY_UNION, recursion->keeps_duplicates,
                                            recursion->seeds, recursion->seed_count);
    seed = bind_settle_query(binder, seed);
    struct type *types = seed ? ARENA_ARRAY(binder->arena, struct type, seed->column_count) : NULL;
    if (!types)
        return NULL;
    for (size_t i = 0; i < seed->column_count; i++) {
        struct type type = seed->columns[i]->type;
        types[i] = type_is_string(type) ? bind_comparand_type(type) : type;
    }
    return bind_convert_query(binder, seed, types, CONVERT_ASSIGN);
}

static struct bound_query *start_recursive_query(struct binder *binder, const struct recursion *recursion)
{
    struct bound_query *seed = bind_seed(binder, recursion);
    struct bound_query *query = seed ? bind_new_query(binder, QUERY_RECURSIVE) : NULL;
    if (!query)
        return NULL;
    query->keeps_duplicates = recursion->keeps_duplicates;
    query->input_count = 2;
    query->inputs = ARENA_ARRAY(binder->arena, struct bound_query *, 2);
    if (!query->inputs || !bind_columns_of_inputs(binder, query, seed))
        return NULL;
    query->inputs[0] = seed;
    for (size_t i = 0; i < query->column_count; i++)
        query->columns[i]->is_nullable = true;
    return query;
}

static struct bound_source *read_working_table(struct binder *binder, const struct common_table *table)
{
    struct recursion *recursion = table->recursion;
    if (table->last->innermost != table)
        return bind_fail(binder, "0A000", "WITH queries that read each other are not supported");
    if (!recursion || (recursion->query && !binder->state->is_binding_again) ||
        recursion->subquery_depth != written_depth(binder))
        return bind_fail(binder, "42836",
                         "%s may read itself only once, in the FROM clause of the last operand of its UNION",
                         table->syntax->name);
    binder->state->working_reference_count++;
    if (recursion->read_count++ == 0)
        recursion->query = start_recursive_query(binder, recursion);
    return bind_source_of_query(binder, SOURCE_WORKING, recursion->query);
}

/* Whether storing a `step` in a column of type `seed` keeps its fraction, or else raises an error. */
static bool step_fits_seed(const struct binder *binder, struct type step, struct type seed)
{
    struct type dominant;
    if (!bind_dominant_type(binder, step, seed, &dominant))
        return false;
    if (binder->dialect->has_strict_recursion && !type_is_string(seed)) {
        bool is_unlimited = type_equal(seed, type_unlimited(seed));
        return step.id == TYPE_UNKNOWN || type_equal(step, seed) || (dominant.id == seed.id && is_unlimited);
    }
    if (!type_is_exact(seed))
        return true;
    return step.id == TYPE_UNKNOWN || (type_is_exact(step) && (step.scale == 0 || seed.id == TYPE_DECIMAL));
}

static struct bound_query *finish_recursive_query(struct binder *binder, const char *name,
                                                  struct bound_query *query, struct bound_query *step)
{
    if (!bind_check_same_width(binder, query, step))
        return NULL;
    if (binder->dialect->has_strict_recursion && step->select.aggregate_count > 0)
        return bind_fail(binder, "42836", "the step of recursive query %s cannot have an aggregate", name);
    struct type *types = ARENA_ARRAY(binder->arena, struct type, query->column_count);
    if (!types)
        return NULL;

    for (size_t i = 0; i < query->column_count; i++) {
        types[i] = query->columns[i]->type;
        if (!step_fits_seed(binder, step->columns[i]->type, types[i]))
            return bind_fail(binder, "42X61",
                             "column %zu of %s starts as %s but goes on as %s; CAST its first value", i + 1,
                             name, type_id_name(types[i].id), type_id_name(step->columns[i]->type.id));
        if (!query->keeps_duplicates && !bind_check_sortable(binder, types[i], "UNION"))
            return NULL;
    }
    query->inputs[1] = bind_convert_query(binder, step, types, CONVERT_ASSIGN);
    return query->inputs[1] ? query : NULL;
}

struct bound_query *bind_recursive_union(struct binder *binder, struct common_table *table,
                                         const struct ast_query *syntax, struct bound_query **inputs,
                                         struct scope *outer)
{
    size_t last = syntax->set.operands.count - 1;
    struct recursion recursion = {.seeds = inputs,
                                  .seed_count = last,
                                  .keeps_duplicates = syntax->set.all,
                                  .subquery_depth = written_depth(binder)};
    struct query_request request = {.outer = outer};
    table->recursion = &recursion;
    inputs[last] = bind_open_query(binder, syntax->set.operands.items[last], &request);
    table->recursion = NULL;
    if (!inputs[last])
        return NULL;

    if (!recursion.query)
        return bind_combine(binder, QUERY_UNION, syntax->set.all, inputs, last + 1);
    if (binder->dialect->has_strict_recursion &&
        (syntax->order_by.count > 0 || syntax->limit || syntax->offset))
        return bind_fail(binder, "0A000",
                         "ORDER BY, LIMIT and OFFSET are not supported on a recursive UNION");
    binder->state->working_reference_count -= recursion.read_count;
    return finish_recursive_query(binder, table->syntax->name, recursion.query, inputs[last]);
}

static struct bound_query *bind_body(struct binder *binder, struct common_table *table)
{
    struct binder_state *state = binder->state;
    struct common_table *in_sight = state->common_tables;
    struct query_request request = {.outer = table->outer, .common_table = table->sees_itself ? table : NULL};

    state->has_bound_text_twice |= table->has_been_read;
    state->common_tables = table->sees_itself ? table : table->previous;
    if (table->sees_itself && binder->dialect->has_strict_recursion)
        state->common_tables = table->last;
    struct common_table *interrupted = table->last->innermost;
    table->last->innermost = table;
    size_t inlined_depth = state->inlined_depth;
    bool was_binding_again = state->is_binding_again;
    state->inlined_depth = state->subquery_depth - table->subquery_depth;
    state->is_binding_again |= table->has_been_read;
    table->is_being_bound = true;
    struct bound_query *query = bind_open_query(binder, table->syntax->query, &request);
    table->is_being_bound = false;
    state->inlined_depth = inlined_depth;
    state->is_binding_again = was_binding_again;
    table->last->innermost = interrupted;
    table->has_been_read = true;
    state->common_tables = in_sight;
    return bind_settle_query(binder, query);
}

static struct bound_source *read_anew(struct binder *binder, struct common_table *table)
{
    size_t working_reference_count = binder->state->working_reference_count;
    if (!bind_count_expansion(binder))
        return NULL;
    struct bound_source *source = bind_source_of_query(binder, SOURCE_DERIVED, bind_body(binder, table));
    if (!source)
        return NULL;

    struct bound_column **outer_columns = NULL;
    size_t outer_count = 0;
    if (table->outer && !query_outer_columns(binder->arena, source->query, &outer_columns, &outer_count))
        return NULL;
    if (outer_count == 0 && binder->state->working_reference_count == working_reference_count)
        table->first_reader = source;
    if (table->first_reader && table->syntax->is_materialized)
        source->kind = SOURCE_SHARED;
    return source;
}

struct common_table *bind_begin_common_change(struct binder *binder, struct common_table *table)
{
    struct common_table *in_sight = binder->state->common_tables;
    binder->state->common_tables = table->sees_itself ? table->last : table->previous;
    table->is_being_bound = true;
    return in_sight;
}

void bind_end_common_change(struct binder *binder, struct common_table *table, struct common_table *in_sight,
                            struct bound_query *rows)
{
    binder->state->common_tables = in_sight;
    table->has_been_read = true;
    table->is_being_bound = false;
    table->returned = rows;
}

static struct bound_source *read_change(struct binder *binder, const struct common_table *table)
{
    if (table->is_being_bound)
        return bind_fail(binder, "42P19", "%s changes data, so it cannot read itself", table->syntax->name);
    if (!table->has_been_read)
        return bind_fail(binder, "0A000",
                         "%s changes data, so it must stand in the WITH clause that "
                         "begins a statement outside any view or trigger",
                         table->syntax->name);
    if (!table->returned)
        return bind_fail(binder, "0A000", "%s has no RETURNING clause, so it cannot be read",
                         table->syntax->name);
    return bind_source_of_query(binder, SOURCE_DERIVED, table->returned);
}

static struct bound_source *read_common_table(struct binder *binder, struct common_table *table)
{
    if (table->syntax->change)
        return read_change(binder, table);
    if (table->is_being_bound)
        return read_working_table(binder, table);
    if (!table->first_reader)
        return read_anew(binder, table);
    table->first_reader->kind = SOURCE_SHARED;
    return bind_source_of_query(binder, SOURCE_SHARED, table->first_reader->query);
}

struct bound_source *bind_common_table(struct binder *binder, struct common_table *table)
{
    struct bound_source *source = read_common_table(binder, table);
    if (!source)
        return NULL;
    source->alias = table->syntax->name;
    source->is_common_table = true;
    return bind_rename_columns(binder, source, source->alias, &table->syntax->columns) ? source : NULL;
}
