/* Turning a bound change into steps and writers. */
#ifndef SQL_PLAN_DML_PLANNER_H
#define SQL_PLAN_DML_PLANNER_H

#include "sql/plan/dml/plan.h"

struct dml_planner {
    struct dml *dml;
    struct binder *binder;
    struct arena *arena;
    struct session *session;
    struct dependency_list *dependencies;

    struct catalog_table **tables; /* the others that foreign keys have led to */
    size_t table_count;
};

/* compile.c */
bool plan_input(struct dml_planner *planner, const struct bound_expr *expr, size_t position,
                struct input *input);
bool plan_default(struct dml_planner *planner, const struct catalog_table *table, size_t position,
                  struct input *input);

/* writer.c. `positions` are the columns that an update assigns. */
struct writer *plan_writer(struct dml_planner *planner, struct catalog_table *table, enum trigger_event event,
                           const size_t *positions, size_t count);
bool writer_changes_any(const struct writer *writer, const struct id_list *columns);

/* keys.c */
bool plan_table_key(struct dml_planner *planner, const struct catalog_table *table,
                    const struct catalog_index *index, struct table_key *key);
bool plan_key_room(struct dml_planner *planner);
bool key_has_changed_column(const struct writer *writer, const struct catalog_index *index);
/* Gives every writer its foreign keys, and adds the writers that their actions need. */
bool plan_foreign_keys(struct dml_planner *planner);

/* module.c */
bool plan_module_target(struct dml_planner *planner);

#endif
