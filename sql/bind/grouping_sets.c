/* GROUP BY as a whole. Each of its parts stands for a list of sets of keys, and the clause for their product.
 */
#include "sql/bind/internal.h"

#include <string.h>

#define MAX_SETS 4096
#define MAX_CUBE_PARTS 12

struct key_set {
    size_t *keys; /* positions among the block's keys; one may be repeated */
    size_t count;
};

struct key_sets {
    struct key_set *items;
    size_t count;
};

struct expansion {
    const struct clause *clause;
    struct bound_list *list;
    struct arena *arena;
};

static bool add_set(struct arena *arena, struct key_sets *sets, struct key_set set)
{
    if (sets->count == MAX_SETS)
        return error_raise(arena->error, "54001", "GROUP BY can have at most %d grouping sets", MAX_SETS);
    struct key_set *added = ARENA_APPEND(arena, sets->items, sets->count);
    if (added)
        *added = set;
    return added != NULL;
}

static bool unite(struct arena *arena, struct key_set left, struct key_set right, struct key_set *out)
{
    *out =
        (struct key_set){ARENA_ARRAY(arena, size_t, left.count + right.count + 1), left.count + right.count};
    for (size_t i = 0; out->keys && i < out->count; i++)
        out->keys[i] = i < left.count ? left.keys[i] : right.keys[i - left.count];
    return out->keys != NULL;
}

/* Appends a key, or a list of them. */
static bool bind_keys(const struct expansion *expansion, const struct ast_expr *syntax, struct key_set *set)
{
    if (!bind_check_column_count(expansion->clause->binder, set->count + 1))
        return false;
    if (syntax->kind != AST_EXPR_ROW) {
        size_t *position = ARENA_APPEND(expansion->arena, set->keys, set->count);
        return position && bind_group_key(expansion->clause, syntax, expansion->list, position);
    }
    for (size_t i = 0; i < syntax->operands.count; i++) {
        if (!bind_keys(expansion, syntax->operands.items[i], set))
            return false;
    }
    return true;
}

static bool expand_rollup(const struct expansion *expansion, const struct ast_exprs *parts,
                          struct key_sets *sets)
{
    struct key_set all = {0};
    size_t *lengths = ARENA_ARRAY(expansion->arena, size_t, parts->count + 1);
    for (size_t i = 0; lengths && i < parts->count; i++) {
        if (!bind_keys(expansion, parts->items[i], &all))
            return false;
        lengths[i + 1] = all.count;
    }
    for (size_t i = 0; lengths && i <= parts->count; i++) {
        if (!add_set(expansion->arena, sets, (struct key_set){all.keys, lengths[parts->count - i]}))
            return false;
    }
    return lengths != NULL;
}

/* Appends the union of each set of `left` with each of `right`. */
static bool multiply(struct arena *arena, struct key_sets left, struct key_sets right,
                     struct key_sets *product)
{
    for (size_t i = 0; i < left.count * right.count; i++) {
        struct key_set both;
        if (!unite(arena, left.items[i / right.count], right.items[i % right.count], &both) ||
            !add_set(arena, product, both))
            return false;
    }
    return true;
}

static bool expand_cube(const struct expansion *expansion, const struct ast_exprs *parts,
                        struct key_sets *sets)
{
    if (parts->count > MAX_CUBE_PARTS)
        return error_raise(expansion->arena->error, "54011", "CUBE can have at most %d parts",
                           MAX_CUBE_PARTS);
    struct key_set none = {0};
    struct key_sets cube = {&none, 1};
    for (size_t i = 0; i < parts->count; i++) {
        struct key_set with_and_without[2] = {0};
        struct key_sets doubled = {0};
        if (!bind_keys(expansion, parts->items[i], &with_and_without[0]) ||
            !multiply(expansion->arena, cube, (struct key_sets){with_and_without, 2}, &doubled))
            return false;
        cube = doubled;
    }
    return multiply(expansion->arena, cube, (struct key_sets){&none, 1}, sets);
}

/* Appends the sets of one part. */
static bool expand(const struct expansion *expansion, const struct ast_expr *part, struct key_sets *sets)
{
    if (!bind_may_go_on(expansion->clause->binder))
        return false;
    if (part->kind == AST_EXPR_ROLLUP)
        return expand_rollup(expansion, &part->operands, sets);
    if (part->kind == AST_EXPR_CUBE)
        return expand_cube(expansion, &part->operands, sets);
    if (part->kind != AST_EXPR_GROUPING_SETS) {
        struct key_set set = {0};
        return bind_keys(expansion, part, &set) && add_set(expansion->arena, sets, set);
    }
    for (size_t i = 0; i < part->operands.count; i++) {
        if (!expand(expansion, part->operands.items[i], sets))
            return false;
    }
    return true;
}

static bool has_set(const struct bound_select *select, const bool *has_key)
{
    for (size_t i = 0; i < select->set_count; i++) {
        if (memcmp(select->sets[i], has_key, select->key_count * sizeof *has_key) == 0)
            return true;
    }
    return false;
}

static bool store_sets(struct arena *arena, struct bound_select *select, struct key_sets sets,
                       struct key_set common, bool is_distinct)
{
    select->sets = ARENA_ARRAY(arena, bool *, sets.count);
    for (size_t i = 0; select->sets && i < sets.count; i++) {
        bool *has_key = ARENA_ARRAY(arena, bool, select->key_count + 1);
        if (!has_key)
            return false;
        for (size_t j = 0; j < common.count; j++)
            has_key[common.keys[j]] = true;
        for (size_t j = 0; j < sets.items[i].count; j++)
            has_key[sets.items[i].keys[j]] = true;
        if (!is_distinct || !has_set(select, has_key))
            select->sets[select->set_count++] = has_key;
    }
    for (size_t i = 0; i < select->key_count; i++)
        select->keys[i].result->is_nullable = true;
    return select->sets != NULL;
}

bool bind_group_by(const struct clause *clause, const struct ast_grouping *syntax, struct bound_list *list)
{
    struct expansion expansion = {clause, list, clause->binder->arena};
    struct key_set common = {0}; /* the plain keys, which every set has */
    struct key_set none = {0};
    struct key_sets product = {&none, 1};
    for (size_t i = 0; i < syntax->parts.count; i++) {
        const struct ast_expr *part = syntax->parts.items[i];
        if (part->kind != AST_EXPR_ROLLUP && part->kind != AST_EXPR_CUBE &&
            part->kind != AST_EXPR_GROUPING_SETS) {
            if (!bind_keys(&expansion, part, &common))
                return false;
            continue;
        }
        struct key_sets sets = {0};
        struct key_sets longer = {0};
        if (!expand(&expansion, part, &sets) || !multiply(expansion.arena, product, sets, &longer))
            return false;
        product = longer;
    }
    return product.count == 1 ||
           store_sets(expansion.arena, clause->block->select, product, common, syntax->distinct);
}
