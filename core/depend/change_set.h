/* The changes of one transaction, with the stored dependents that they reach, in private memory.
 * The stored graph is read as each change is noted, because by the commit a dropped view has no edges. */
#ifndef CORE_DEPEND_CHANGE_SET_H
#define CORE_DEPEND_CHANGE_SET_H

#include "core/depend/change.h"
#include "core/depend/notice.h"

/* A zeroed set is empty. */
struct change_set {
    struct notice_draft draft;
    size_t change_capacity;
    size_t link_capacity;

    /* A hash table from an object's id to its change, so that each is followed once. */
    struct reached_object *reached;
    size_t reached_count;
    size_t reached_capacity;
};

/* Appends the change and the stored dependents that it is the first to reach, or fails and appends none. */
bool change_set_add(struct change_set *set, struct session *session, const struct txn_statement *statement,
                    const struct change *change);

void change_set_truncate(struct change_set *set, size_t change_count);
void change_set_destroy(struct change_set *set);

#endif
