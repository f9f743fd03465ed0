/* Who frees a lender (core/value/loan.h). It is an older version of its borrowers' row, and outlives its
 * place in the chain until the last of them is cut out. The chain itself tells when that is, so there is no
 * count that a death could leave wrong.
 *
 * Both functions are for a version `gone` that has been cut out of the chain that starts at `newest`,
 * together with the older ones up to `rest`. Those are dealt with newest first, under the row's latch. */
#ifndef CORE_STORAGE_LENDER_H
#define CORE_STORAGE_LENDER_H

#include "core/storage/version.h"

static inline const struct version *version_lender(const struct version *version)
{
    const struct record *record = version_record(version);
    return record_borrows(record) ? version_of_record(record_lender(record)) : NULL;
}

/* Whether a version from `first` up to `end` is `lender` or borrows from it. */
static inline bool versions_hold(const struct peer *peer, const struct version *first,
                                 const struct version *end, const struct version *lender)
{
    for (const struct version *version = first; version && version != end;) {
        if (version == lender || version_lender(version) == lender)
            return true;
        shm_ref older = version_older_ref(version);
        version = older ? shm_at(peer, older) : NULL;
    }
    return false;
}

/* Whether it must stay for a newer version's sake. */
static inline bool lender_is_needed(const struct peer *peer, const struct version *gone,
                                    const struct version *newest, const struct version *rest)
{
    return record_size(version_record(gone)) >= SMALLEST_LENDER && versions_hold(peer, newest, rest, gone);
}

/* Its lender, if that is now for the caller to free; else NULL. */
static inline const struct version *lender_left_by(const struct peer *peer, const struct version *gone,
                                                   const struct version *newest, const struct version *rest)
{
    const struct version *lender = version_lender(gone);
    if (!lender)
        return NULL;
    shm_ref older = version_older_ref(gone);
    if (older && versions_hold(peer, shm_at(peer, older), NULL, lender))
        return NULL;
    return versions_hold(peer, newest, rest, lender) ? NULL : lender;
}

#endif
