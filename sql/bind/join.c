/* Joins: ON, USING and NATURAL. */
#include "core/base/stack.h"
#include "sql/bind/scope.h"

#include <string.h>

/* A join whose two sides are bound. */
struct joining {
    const struct ast_table *syntax;
    struct scope_range left;
    struct scope_range right;
};

static bool make_nullable(struct binder *binder, struct bound_source *source)
{
    if (!stack_check(binder->error))
        return false;
    if (source->kind == SOURCE_JOIN)
        return make_nullable(binder, source->left) && make_nullable(binder, source->right);
    if (source->kind == SOURCE_WORKING && binder->dialect->has_strict_recursion)
        return error_raise(binder->error, "42836",
                           "%s cannot read itself on the nullable side of an outer join", source->alias);
    for (size_t i = 0; i < source->column_count; i++)
        source->columns[i]->is_nullable = true;
    return true;
}

struct bound_source *bind_join(struct binder *binder, enum source_join join, struct bound_source *left,
                               struct bound_source *right, struct bound_expr *condition)
{
    if (join != SOURCE_JOIN_INNER && !make_nullable(binder, right))
        return NULL;
    if (join == SOURCE_JOIN_FULL && !make_nullable(binder, left))
        return NULL;

    struct bound_source *source = ARENA_NEW(binder->arena, struct bound_source);
    if (!source)
        return NULL;
    source->kind = SOURCE_JOIN;
    source->join = join;
    source->left = left;
    source->right = right;
    source->condition = condition;
    return source;
}

static bool add_if_common(struct binder *binder, const struct joining *joining,
                          const struct scope_column *column, struct ast_identifiers *names)
{
    if (!column->name || column->is_merged)
        return true;
    struct scope_match match;
    if (!scope_find_column(binder, joining->right, column->name, &match))
        return false;
    if (!match.column)
        return true;

    const char **added = ARENA_APPEND(binder->arena, names->items, names->count);
    if (added)
        *added = column->name;
    return added != NULL;
}

static bool list_common_names(struct binder *binder, const struct joining *joining,
                              struct ast_identifiers *names)
{
    const struct scope_table *tables = joining->left.scope->tables;
    for (size_t i = joining->left.first; i < joining->right.end; i++) {
        if (!scope_use_column_list(binder, &tables[i]))
            return false;
    }
    for (size_t i = joining->left.first; i < joining->left.end; i++) {
        for (size_t j = 0; j < tables[i].column_count; j++) {
            if (!add_if_common(binder, joining, &tables[i].columns[j], names))
                return false;
        }
    }
    return true;
}

static struct bound_expr *take_join_column(struct binder *binder, struct scope_range side, const char *name)
{
    struct scope_match match;
    if (!scope_find_column(binder, side, name, &match))
        return NULL;
    if (!match.column)
        return bind_fail(binder, "42X04",
                         "column %s of USING must be on both sides of the join, and named once", name);
    match.column->is_merged = true;
    return scope_use_column(binder, match);
}

/* The shared column shows the side that every row has. */
static struct bound_expr *shared_value(struct binder *binder, enum ast_join_kind kind,
                                       const struct bound_expr *left, const struct bound_expr *right)
{
    if (kind != AST_JOIN_FULL) {
        struct bound_expr *shown = expr_copy(binder->arena, kind == AST_JOIN_RIGHT ? right : left);
        struct type common;
        bool is_widened = binder->dialect->has_strict_scopes && left->type.id != right->type.id &&
                          bind_dominant_type(binder, left->type, right->type, &common);
        return is_widened && shown && shown->type.id != common.id
                   ? bind_cast_node(binder, shown, common, CONVERT_WIDEN)
                   : shown;
    }

    struct bound_expr *first = expr_copy(binder->arena, left);
    struct bound_expr *second = first ? expr_copy(binder->arena, right) : NULL;
    if (!second)
        return NULL;
    first->is_nullable = true;
    second->is_nullable = true;
    return bind_first_not_null(binder, first, second);
}

/* Fills in `shared` and returns the equality of the two columns. */
static struct bound_expr *join_on_name(struct binder *binder, const struct joining *joining, const char *name,
                                       struct scope_column *shared)
{
    struct bound_expr *left = take_join_column(binder, joining->left, name);
    struct bound_expr *right = left ? take_join_column(binder, joining->right, name) : NULL;
    if (!right)
        return NULL;
    shared->name = name;
    shared->shared_value = shared_value(binder, joining->syntax->join.kind, left, right);
    return shared->shared_value ? bind_comparison(binder, EXPR_EQUAL, left, right) : NULL;
}

static bool join_on_names(struct binder *binder, const struct joining *joining, struct bound_expr **condition)
{
    struct ast_identifiers names = joining->syntax->join.using_columns;
    if (joining->syntax->join.natural && !list_common_names(binder, joining, &names))
        return false;
    if (names.count == 0)
        return true;
    if (binder->dialect->has_strict_scopes && !joining->syntax->join.natural &&
        !bind_check_names_differ(binder, &names, "42X13", "USING"))
        return false;

    struct scope_column *shared = ARENA_ARRAY(binder->arena, struct scope_column, names.count);
    struct bound_expr **terms = shared ? ARENA_ARRAY(binder->arena, struct bound_expr *, names.count) : NULL;
    if (!terms)
        return false;
    for (size_t i = 0; i < names.count; i++) {
        terms[i] = join_on_name(binder, joining, names.items[i], &shared[i]);
        if (!terms[i])
            return false;
    }

    struct scope_table *table = scope_insert_table(binder, joining->left.scope, joining->left.first);
    if (!table)
        return false;
    table->columns = shared;
    table->column_count = names.count;
    const char *alias = joining->syntax->join.using_alias;
    if (alias && !scope_name_table(binder, joining->left.scope, table, alias))
        return false;
    *condition = expr_connect(binder->arena, EXPR_AND, terms, names.count);
    return *condition != NULL;
}

static __attribute__((noinline)) bool
bind_join_condition(struct binder *binder, const struct joining *joining, struct bound_expr **condition)
{
    if (!joining->syntax->join.on)
        return join_on_names(binder, joining, condition);

    struct scope *scope = joining->left.scope;
    struct clause clause = {
        .binder = binder,
        .scope = scope,
        .name = "an ON clause",
        .place = BIND_IN_WHERE,
        .aggregate_sqlstate = "42Z07",
    };
    scope->first_visible = joining->left.first;
    *condition = bind_filter(&clause, joining->syntax->join.on, "42Y12");
    scope->first_visible = 0;
    return *condition != NULL;
}

static struct bound_source *bind_side(struct binder *binder, struct scope *scope,
                                      const struct ast_table *syntax, struct scope_range *range)
{
    size_t first = scope->table_count;
    scope->join_depth++;
    struct bound_source *source = bind_table(binder, scope, syntax);
    scope->join_depth--;
    *range = (struct scope_range){scope, first, scope->table_count};
    return source;
}

static void bar_tables(struct scope_range range, bool is_barred)
{
    for (size_t i = range.first; i < range.end; i++)
        range.scope->tables[i].is_barred = is_barred;
}

static struct bound_source *bind_right_side(struct binder *binder, struct joining *joining)
{
    const struct ast_table *syntax = joining->syntax;
    bar_tables(joining->left, syntax->join.kind == AST_JOIN_RIGHT || syntax->join.kind == AST_JOIN_FULL);
    struct bound_source *right = bind_side(binder, joining->left.scope, syntax->join.right, &joining->right);
    bar_tables(joining->left, false);
    return right;
}

static bool compares_column(const struct bound_expr *term, const struct bound_column *column)
{
    for (size_t i = 0; term->kind == EXPR_COMPARE && i < term->operand_count; i++) {
        const struct bound_expr *side = term->operands[i];
        if (side->kind == EXPR_CAST)
            side = side->operands[0];
        if (side->kind == EXPR_COLUMN && side->column == column)
            return true;
    }
    return false;
}

static bool needs_value_of(const struct bound_expr *condition, const struct bound_column *column)
{
    for (size_t i = 0; condition->kind == EXPR_AND && i < condition->operand_count; i++) {
        if (compares_column(condition->operands[i], column))
            return true;
    }
    return compares_column(condition, column);
}

/* Before their columns become nullable. `condition`, if there is one, holds for all their rows that are kept.
 */
static void make_optional(struct scope_range side, const struct bound_expr *condition)
{
    for (struct scope_table *table = side.scope->tables + side.first; table < side.scope->tables + side.end;
         table++) {
        table->is_optional = true;
        for (size_t i = 0; !table->witness && i < table->column_count; i++) {
            const struct bound_column *column = table->columns[i].column;
            if (column && !table->columns[i].is_hidden &&
                (!column->is_nullable || (condition && needs_value_of(condition, column))))
                table->witness = &table->columns[i];
        }
    }
}

static void note_optional_sides(struct joining joining, const struct bound_expr *condition)
{
    /* USING has put the table of its columns before both. */
    size_t shift = joining.left.scope->table_count - joining.right.end;
    struct scope_range left = {joining.left.scope, joining.left.first + shift, joining.left.end + shift};
    struct scope_range right = {joining.left.scope, joining.right.first + shift, joining.right.end + shift};
    enum ast_join_kind kind = joining.syntax->join.kind;
    if (kind == AST_JOIN_LEFT || kind == AST_JOIN_FULL)
        make_optional(right, kind == AST_JOIN_LEFT ? condition : NULL);
    if (kind == AST_JOIN_RIGHT || kind == AST_JOIN_FULL)
        make_optional(left, kind == AST_JOIN_RIGHT ? condition : NULL);
}

static struct bound_source *bind_sides(struct binder *binder, struct scope *scope,
                                       const struct ast_table *syntax)
{
    struct joining joining = {.syntax = syntax};
    struct bound_source *left = bind_side(binder, scope, syntax->join.left, &joining.left);
    struct bound_source *right = left ? bind_right_side(binder, &joining) : NULL;
    struct bound_expr *condition = NULL;
    if (!right || !bind_join_condition(binder, &joining, &condition))
        return NULL;
    if (binder->dialect->has_strict_scopes)
        note_optional_sides(joining, condition);

    switch (syntax->join.kind) {
    case AST_JOIN_LEFT:
        return bind_join(binder, SOURCE_JOIN_LEFT, left, right, condition);
    case AST_JOIN_RIGHT:
        return bind_join(binder, SOURCE_JOIN_LEFT, right, left, condition);
    case AST_JOIN_FULL:
        return bind_join(binder, SOURCE_JOIN_FULL, left, right, condition);
    default:
        return bind_join(binder, SOURCE_JOIN_INNER, left, right, condition);
    }
}

struct bound_source *bind_joined_tables(struct binder *binder, struct scope *scope,
                                        const struct ast_table *syntax)
{
    if (!syntax->alias)
        return bind_sides(binder, scope, syntax);

    size_t first = scope->table_count;
    size_t first_rival = scope->first_rival;
    scope->first_rival = first;
    struct bound_source *join = bind_sides(binder, scope, syntax);
    scope->first_rival = first_rival;
    return join && scope_merge_tables(binder, scope, first, syntax->alias, &syntax->column_aliases) ? join
                                                                                                    : NULL;
}
