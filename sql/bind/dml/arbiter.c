/* Finding the unique indexes that ON CONFLICT means: those with the keys that it lists, in any order. A
 * partial one counts only if the clause's own WHERE implies that of the index. */
#include <string.h>

#include "core/catalog/key_values.h"
#include "sql/bind/dml/internal.h"
#include "sql/bind/implication.h"
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

struct wanted_key {
    struct binder *binder;
    const struct catalog_table *table; /* with its key values */
    struct bound_source *row;
    struct bound_expr **keys;
    size_t key_count;
    struct bound_expr *predicate; /* or NULL */
};

static struct bound_expr *bind_key(struct wanted_key *wanted, struct scope *scope,
                                   const struct ast_index_column *key)
{
    struct ast_expr column = {.kind = AST_EXPR_COLUMN, .depth = 1, .column.name = key->name};
    return bind_expr(wanted->binder, scope, key->expr ? key->expr : &column, BIND_IN_GENERATION,
                     UNKNOWN_TYPE);
}

static bool bind_wanted(struct wanted_key *wanted, struct catalog_table *table, const char *alias,
                        const struct ast_on_conflict *syntax)
{
    struct binder *binder = wanted->binder;
    struct scope *scope = bind_scope(binder, NULL);
    wanted->row = bind_source_of_table(binder, table);
    wanted->key_count = syntax->keys.count;
    wanted->keys = ARENA_ARRAY(binder->arena, struct bound_expr *, wanted->key_count);
    if (!scope || !wanted->row || !wanted->keys || !bind_scope_add(binder, scope, wanted->row, alias, false))
        return false;
    for (size_t i = 0; i < wanted->key_count; i++) {
        wanted->keys[i] = bind_key(wanted, scope, &syntax->keys.items[i]);
        if (!wanted->keys[i])
            return false;
    }
    if (syntax->predicate)
        wanted->predicate = bind_condition(binder, scope, syntax->predicate, BIND_IN_WHERE);
    return !syntax->predicate || wanted->predicate;
}

static struct bound_expr *bind_index_key(const struct wanted_key *wanted, uint32_t column_id)
{
    const struct catalog_column *column = catalog_column_with_id(wanted->table, column_id);
    if (is_key_value_id(column_id))
        return bind_stored_formula(wanted->binder, wanted->row, column);
    return expr_column(wanted->binder->arena, wanted->row->columns[column - wanted->table->columns]);
}

static bool check_has_keys(const struct wanted_key *wanted, const struct catalog_index *index, bool *has_keys)
{
    bool *is_met = ARENA_ARRAY(wanted->binder->arena, bool, wanted->key_count);
    if (!is_met)
        return false;
    *has_keys = true;
    for (size_t i = index->is_partial; *has_keys && i < index->column_count; i++) {
        const struct bound_expr *key = bind_index_key(wanted, index->columns[i].column_id);
        if (!key)
            return false;
        *has_keys = false;
        for (size_t k = 0; k < wanted->key_count; k++) {
            if (expr_equal(key, wanted->keys[k]))
                *has_keys = is_met[k] = true;
        }
    }
    for (size_t k = 0; k < wanted->key_count; k++)
        *has_keys &= is_met[k];
    return true;
}

static bool check_matches(const struct wanted_key *wanted, const struct catalog_index *index, bool *matches)
{
    if (!check_has_keys(wanted, index, matches))
        return false;
    *matches &= !index->is_unfinished;
    if (!*matches || !index->is_partial)
        return true;
    const struct catalog_column *filter = catalog_column_with_id(wanted->table, index->columns[0].column_id);
    const struct bound_expr *guard = bind_stored_guard(wanted->binder, wanted->row, filter);
    *matches = guard && wanted->predicate && condition_implies(wanted->predicate, guard);
    return guard != NULL;
}

static bool check_is_arbiter(const struct wanted_key *wanted, const struct ast_on_conflict *syntax,
                             const struct catalog_index *index, bool *is_arbiter)
{
    const struct catalog_constraint *constraint =
        catalog_constraint_with_id(wanted->table, index->constraint_id);
    *is_arbiter = catalog_declared_uniqueness(index) != UNIQUE_NO;
    if (syntax->constraint.name)
        *is_arbiter &= constraint && strcmp(constraint->object.name, syntax->constraint.name) == 0;
    return !*is_arbiter || wanted->key_count == 0 || check_matches(wanted, index, is_arbiter);
}

static bool check_written_key(struct binder *binder, const struct catalog_table *table,
                              const struct ast_on_conflict *syntax)
{
    for (size_t i = 0; i < syntax->keys.count; i++) {
        if (syntax->keys.items[i].descending)
            return error_raise(binder->error, "42P10",
                               "a key of ON CONFLICT has no direction; leave out DESC");
    }
    const char *name = syntax->constraint.name;
    for (size_t i = 0; name && i < table->constraint_count; i++) {
        if (strcmp(table->constraints[i]->object.name, name) == 0)
            return true;
    }
    return !name || error_raise(binder->error, "42X86", "%s has no constraint %s", table->object.name, name);
}

bool bind_arbiters(struct binder *binder, const struct bound_source *target,
                   const struct ast_on_conflict *syntax, struct bound_conflict *conflict)
{
    struct catalog_table *table = target->table;
    if (!catalog_load_table_parts(binder->catalog, table))
        return false;
    if (binder->dialect->changes.checks_arbiters && !check_written_key(binder, table, syntax))
        return false;
    struct wanted_key wanted = {.binder = binder, .table = catalog_with_key_values(binder->arena, table)};
    if (!wanted.table || (syntax->keys.count > 0 && !bind_wanted(&wanted, table, target->alias, syntax)))
        return false;

    for (size_t i = 0; i < wanted.table->index_count; i++) {
        bool is_arbiter;
        if (!check_is_arbiter(&wanted, syntax, wanted.table->indexes[i], &is_arbiter))
            return false;
        if (!is_arbiter)
            continue;
        if (wanted.table->indexes[i]->uniqueness == UNIQUE_NO)
            return error_raise(binder->error, "55000", "ON CONFLICT cannot go by a deferrable key of %s",
                               table->object.name);
        struct catalog_index **slot =
            ARENA_APPEND(binder->arena, conflict->arbiters, conflict->arbiter_count);
        if (!slot)
            return false;
        *slot = wanted.table->indexes[i];
    }

    if (!syntax->constraint.name && syntax->keys.count == 0)
        return true;
    if (conflict->arbiter_count == 0)
        return error_raise(
            binder->error, "42P10",
            "%s has no primary key, UNIQUE constraint or unique index that matches ON CONFLICT",
            table->object.name);
    /* A trigger cannot outlive the key that its ON CONFLICT names. */
    return !binder->trigger || bind_use_object(binder, &conflict->arbiters[0]->object);
}
