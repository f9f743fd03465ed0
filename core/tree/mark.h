/* Marking the entries of a tree as dead, so that walks step over them; see zone.h. Inside a read section. */
#ifndef CORE_TREE_MARK_H
#define CORE_TREE_MARK_H

#include "core/tree/tree.h"

struct tree_judge {
    struct horizon horizon;

    /* True, adding to `deaths`, if the entry stays dead from the horizon on until it is inserted again. */
    bool (*is_dead)(void *context, const struct tree_entry *entry, struct deaths *deaths);
    void *context;
};

/* Puts the entry and its neighbours into dead zones, as far as they are dead. */
void tree_mark_dead(struct peer *peer, struct tree *tree, struct bytes entry, const struct tree_judge *judge);

/* For tree_insert(): takes the entry out of all zones. */
void tree_revive_path(struct peer *peer, struct tree *tree, struct bytes entry);

#endif
