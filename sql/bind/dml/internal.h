/* What the binders of the four kinds of change share. */
#ifndef SQL_BIND_DML_INTERNAL_H
#define SQL_BIND_DML_INTERNAL_H

#include "sql/bind/dml/change.h"

/* Resolves the target, adds it to `scope`, and refuses one that cannot be changed in this way. */
bool bind_change_target(struct binder *binder, struct scope *scope, const struct ast_table *syntax,
                        struct bound_change *change);

/* The column list of an INSERT; an empty one stands for all columns. Sets the action's positions. */
bool bind_insert_columns(struct binder *binder, const struct bound_source *target,
                         const struct ast_exprs *columns, struct bound_action *action);

/* A value for the column at `index` among the action's, or EXPR_DEFAULT. */
struct bound_expr *bind_column_value(struct binder *binder, struct scope *scope,
                                     const struct bound_source *target, const struct bound_action *action,
                                     size_t index, const struct ast_expr *syntax);

/* A SET list. Fills in all of `action` but its condition. */
bool bind_set_list(struct binder *binder, struct scope *scope, const struct bound_source *target,
                   const struct ast_assignments *syntax, struct bound_action *action);

/* Lists the items of `source` among the change's others, and appends their columns to `items`: NULL for
 * those that nothing reads. */
bool bind_carry_columns(struct binder *binder, struct bound_source *source, struct bound_change *change,
                        struct bound_list *items);

/* Refuses any value but DEFAULT for a column that the database always generates. */
bool check_generated_columns(struct binder *binder, const struct bound_source *target,
                             const struct bound_action *action);

bool bind_insert(struct binder *binder, const struct ast_insert *syntax, struct bound_change *change);
bool bind_update(struct binder *binder, const struct ast_update *syntax, struct bound_change *change);
bool bind_delete(struct binder *binder, const struct ast_delete *syntax, struct bound_change *change);
bool bind_merge(struct binder *binder, const struct ast_merge *syntax, struct bound_change *change);

/* arbiter.c: the unique indexes that ON CONFLICT means. Raises 42P10 if it names a key that there is not. */
bool bind_arbiters(struct binder *binder, const struct bound_source *target,
                   const struct ast_on_conflict *syntax, struct bound_conflict *conflict);

#endif
