/* Row versions: a chain per row, newest first. Only one transaction's versions can be pending, and
 * they are at the front. Chains are followed inside a read section. */
#ifndef CORE_STORAGE_VERSION_H
#define CORE_STORAGE_VERSION_H

#include "core/storage/layout.h"

static inline shm_ref head_ref(row_head head)
{
    return head & HEAD_IS_FREE ? 0 : (head & (((row_head)1 << HEAD_TOKEN_SHIFT) - 1)) << 3;
}

static inline peer_token head_token(row_head head)
{
    return head & HEAD_IS_FREE ? 0 : (peer_token)(head >> HEAD_TOKEN_SHIFT);
}

static inline row_head head_make(shm_ref newest, peer_token token)
{
    return (row_head)token << HEAD_TOKEN_SHIFT | newest >> 3;
}

static inline struct version *version_at(const struct session *session, shm_ref ref)
{
    return ref ? shm_at(&session->peer, ref) : NULL;
}

static inline struct version *version_newest(const struct session *session, row_head head)
{
    return version_at(session, head_ref(head));
}

static inline struct version *version_older(const struct session *session, const struct version *version)
{
    return version_at(session, atomic_load_explicit(&version->older, memory_order_acquire));
}

static inline uint64_t version_stamp(const struct version *version)
{
    return atomic_load_explicit(&version->stamp, memory_order_acquire);
}

static inline enum version_kind version_kind(const struct version *version)
{
    uint32_t tag = atomic_load_explicit(&version->tag, memory_order_relaxed);
    return (enum version_kind)(tag & ((1U << VERSION_KIND_BITS) - 1));
}

static inline uint32_t version_write_number(const struct version *version)
{
    return atomic_load_explicit(&version->tag, memory_order_relaxed) >> VERSION_KIND_BITS;
}

static inline uint32_t version_tag(uint32_t write_number, enum version_kind kind)
{
    return write_number << VERSION_KIND_BITS | kind;
}

static inline struct record *version_record(const struct version *version)
{
    return (struct record *)&version->record_length;
}

static inline struct version *version_of_record(const struct record *record)
{
    return (struct version *)((const char *)record - offsetof(struct version, record_length));
}

static inline uint64_t own_pending_stamp(const struct session *session)
{
    return STAMP_IS_PENDING | session->peer.index;
}

static inline uint32_t pending_slot(uint64_t stamp)
{
    return (uint32_t)(stamp & ~STAMP_IS_PENDING);
}

static inline bool version_is_own(const struct session *session, const struct version *version)
{
    return version && version_stamp(version) == own_pending_stamp(session);
}

/* `version` or the first older one that is not a lock. */
static inline struct version *version_skip_locks(const struct session *session, struct version *version)
{
    while (version && version_kind(version) == VERSION_LOCK)
        version = version_older(session, version);
    return version;
}

/* The version's commit stamp, even if its writer has not got round to stamping it; else its pending
 * stamp. The answer may be compared only with a stamp that was read before the version was found. */
uint64_t version_settled_stamp(const struct session *session, const struct version *version);

const struct record *version_search_visible(const struct session *session, const struct view *view,
                                            const struct version *newest);

static inline bool version_is_plainly_visible(const struct version *version, uint64_t stamp)
{
    return version_stamp(version) <= stamp && version_kind(version) == VERSION_DATA;
}

static inline const struct record *version_visible_record(const struct session *session,
                                                          const struct view *view, row_head head)
{
    const struct version *newest = version_newest(session, head);
    if (!newest)
        return NULL;
    if (version_is_plainly_visible(newest, view->stamp))
        return version_record(newest);
    return version_search_visible(session, view, newest);
}

#endif
