/* The dependencies of one statement, as the binder collects them in private memory.
 *
 * The list is transitive: a query on a view also lists what the view reads. Adding an edge twice
 * costs nothing. Names are not copied, and must last as long as the list. */
#ifndef CORE_DEPEND_LIST_H
#define CORE_DEPEND_LIST_H

#include "core/base/arena.h"
#include "core/catalog/object.h"
#include "core/depend/kinds.h"

struct dependency {
    provider_id provider;
    edge_types types;

    /* For display, when the catalog cannot name the provider or no longer has it. Any may be NULL. */
    const char *schema;
    const char *name;
    const char *column;
};

struct dependency_list {
    struct arena *arena;
    struct dependency *items; /* by ascending provider, each once */
    size_t count;
};

static inline void dependency_list_create(struct dependency_list *list, struct arena *arena)
{
    *list = (struct dependency_list){.arena = arena};
}

bool dependency_list_add(struct dependency_list *list, struct dependency dependency);

/* A catalog object of any kind; EDGE_EXISTENCE is implied. A table that is read takes EDGE_INDEXES,
 * one that is written EDGE_WRITES, and one whose `*` is expanded EDGE_COLUMN_LIST. A plan's indexes
 * are covered by EDGE_INDEXES. Not for temp tables, which have no catalog id. */
bool depend_on_object(struct dependency_list *list, const struct catalog_object *object, edge_types types);

/* A column that is read or set, and with it the table's existence. */
bool depend_on_column(struct dependency_list *list, const struct catalog_table *table, uint32_t column_id);

/* That the table has no column of this name: for each table in which an unqualified name was sought
 * in vain, since gaining the column would capture the name or make it ambiguous. */
bool depend_on_column_name(struct dependency_list *list, const struct catalog_object *table,
                           const char *name);

/* What a name means. Needed only where creating an object would change the statement's meaning. */
bool depend_on_name(struct dependency_list *list, enum object_kind kind, const char *schema,
                    const char *name);

/* For every table name in schema SESSION, whether it was found among the temp tables or not. */
bool depend_on_temp_table(struct dependency_list *list, const char *name);

/* WHERE CURRENT OF. */
bool depend_on_cursor(struct dependency_list *list, const char *name);

/* The types of the list's edge to exactly this provider, or 0. */
edge_types dependency_list_find(const struct dependency_list *list, provider_id provider);

#endif
