/* The binder's life, and the columns that it numbers. */
#include "core/base/stack.h"
#include "core/session.h"
#include "sql/bind/internal.h"

#include <string.h>

struct binder *binder_create(const struct catalog *catalog, struct pdk_conn *connection,
                             const char *default_schema, size_t parameter_count)
{
    struct arena *arena = catalog->arena;
    struct binder *binder = ARENA_NEW(arena, struct binder);
    if (!binder)
        return NULL;

    binder->catalog = catalog;
    binder->arena = arena;
    binder->error = arena->error;
    binder->dialect = dialect_of(arena->error);
    binder->default_schema = default_schema;
    binder->connection = connection;
    binder->parameter_count = parameter_count;
    if (parameter_count > 0) {
        binder->parameters = ARENA_ARRAY(arena, struct bind_parameter, parameter_count);
        if (!binder->parameters)
            return NULL;
    }
    binder->state = ARENA_NEW(arena, struct binder_state);
    return binder->state ? binder : NULL;
}

bool binder_finish(struct binder *binder)
{
    for (size_t i = 0; i < binder->parameter_count; i++) {
        if (binder->parameters[i].type.id == TYPE_UNKNOWN)
            return error_raise(binder->error, "42X34",
                               "the type of parameter %zu cannot be inferred; write CAST(? AS type)", i + 1);
        binder->parameters[i].is_placed = false;
        binder->parameters[i].reads_text_as_guess = binder->dialect->has_untyped_literals;
        binder->parameters[i].shows_precision |= binder->shows_precision;
    }
    return true;
}

struct bound_column *bind_column_like(struct binder *binder, const struct bound_column *model)
{
    struct bound_column *column = arena_copy(binder->arena, model, sizeof *model);
    if (!column)
        return NULL;
    column->id = binder->column_count++;
    column->is_used = false;
    column->source = NULL;
    column->position = 0;
    column->sibling = NULL;
    return column;
}

bool bind_may_go_on(const struct binder *binder)
{
    return stack_check(binder->error) && session_check_interrupt(binder->catalog->session);
}

struct bound_column *bind_new_column(struct binder *binder, const char *name, struct type type,
                                     bool is_nullable)
{
    struct bound_column model = {.type = type, .is_nullable = is_nullable, .is_named = true, .name = name};
    return bind_use_labels(binder, type) ? bind_column_like(binder, &model) : NULL;
}

bool bind_name_by_position(struct binder *binder, struct bound_column *column, size_t position)
{
    column->is_named = false;
    column->name = binder->dialect->unnamed_column ? binder->dialect->unnamed_column
                                                   : arena_format(binder->arena, "%zu", position + 1);
    return column->name != NULL;
}

bool bind_name_values_column(struct binder *binder, struct bound_column *column, size_t position)
{
    const char *prefix = binder->dialect->values_column_prefix;
    column->is_named = *prefix != '\0';
    column->name = arena_format(binder->arena, "%s%zu", prefix, position + 1);
    return column->name != NULL;
}

/* Views that each read the one before twice would otherwise take exponential time. */
bool bind_count_expansion(struct binder *binder)
{
    if (++binder->state->expansion_count <= BIND_MAX_EXPANSIONS)
        return true;
    return error_raise(binder->error, "54001",
                       "the statement expands more than %d views and WITH queries; simplify it",
                       BIND_MAX_EXPANSIONS);
}

bool bind_check_names_differ(struct binder *binder, const struct ast_identifiers *names, const char *sqlstate,
                             const char *where)
{
    struct hash_index seen = {0};
    for (size_t i = 0; i < names->count; i++) {
        struct hash_search search = {.hash = hash_of_name(names->items[i], 0)};
        while (hash_index_next(&seen, &search)) {
            if (strcmp(names->items[search.position], names->items[i]) == 0)
                return error_raise(binder->error, sqlstate, "%s has the name %s twice", where,
                                   names->items[i]);
        }
        if (!hash_index_add(binder->arena, &seen, search.hash, i))
            return false;
    }
    return true;
}
