/* Row versions: a chain per row, newest first. Only one transaction's versions can be pending, and
 * they are at the front. Chains are followed inside a read section.
 *
 * A version's state is:   63..5 payload | 4..3 kind | 2 pending | 1 the record has a prefix | 0 full header
 *
 * The payload is the commit stamp in eighths or, while it is pending, the writer's slot and above that the
 * write number. In a compact header it ends at bit 47, and the record begins there. */
#ifndef CORE_STORAGE_VERSION_H
#define CORE_STORAGE_VERSION_H

#include "core/storage/layout.h"

#define VERSION_IS_FULL ((uint64_t)1)
#define VERSION_HAS_PREFIX ((uint64_t)2)
#define VERSION_IS_PENDING ((uint64_t)4)
#define VERSION_KIND_SHIFT 3
#define VERSION_KIND_BITS ((uint64_t)3 << VERSION_KIND_SHIFT)
#define VERSION_PAYLOAD_SHIFT 5
#define VERSION_WRITER_BITS ((((uint64_t)1 << TOKEN_SLOT_BITS) - 1) << VERSION_PAYLOAD_SHIFT)
#define STAMP_UNIT 8U

#define COMPACT_HEADER_SIZE 6U
#define FULL_HEADER_SIZE 20U
#define COMPACT_STATE_BITS (((uint64_t)1 << 8 * COMPACT_HEADER_SIZE) - 1)

/* A compact header holds stamps below 64 TB of log. None is made after half of that, and a transaction that
 * made one cannot commit after three quarters. */
#define COMPACT_STAMPS_END (((COMPACT_STATE_BITS >> VERSION_PAYLOAD_SHIFT) + 1) * STAMP_UNIT)
#define LAST_COMPACT_WRITE (COMPACT_STAMPS_END / 2)
#define LAST_COMPACT_COMMIT (COMPACT_STAMPS_END / 4 * 3)

enum version_header {
    HEADER_COMPACT,
    HEADER_FULL
};

/* A row with a compact header needs a larger block at its first update, and leaves a gap that no update can
 * use. That is worth it only where it saves a fifth of the row. */
#define LARGEST_COMPACT_RECORD 49U

static inline enum version_header header_for_new_row(uint32_t size)
{
    return size <= LARGEST_COMPACT_RECORD ? HEADER_COMPACT : HEADER_FULL;
}

/* Meaningless for a free row, which does not matter to a prefetch. */
static inline shm_ref head_ref_unchecked(row_head head)
{
    return (head & (((row_head)1 << HEAD_TOKEN_SHIFT) - 1)) << 3;
}

static inline shm_ref head_ref(row_head head)
{
    return head & HEAD_IS_FREE ? 0 : head_ref_unchecked(head);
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

static inline uint64_t version_state(const struct version *version)
{
    return atomic_load_explicit(&version->state, memory_order_acquire);
}

/* With no branch, here and in state_record(), since a scan meets both headers in no order. */
static inline uint64_t state_bits(uint64_t state)
{
    return COMPACT_STATE_BITS | -(state & VERSION_IS_FULL);
}

static inline uint64_t state_payload(uint64_t state)
{
    return (state & state_bits(state)) >> VERSION_PAYLOAD_SHIFT;
}

/* The state_ forms serve code that asks several things of one version, since no compiler merges atomic loads.
 */
static inline shm_ref state_older_ref(const struct version *version, uint64_t state)
{
    return state & VERSION_IS_FULL ? atomic_load_explicit(&version->older, memory_order_acquire) : 0;
}

static inline shm_ref version_older_ref(const struct version *version)
{
    return state_older_ref(version, version_state(version));
}

static inline struct version *state_older(const struct session *session, const struct version *version,
                                          uint64_t state)
{
    return version_at(session, state_older_ref(version, state));
}

static inline struct version *version_older(const struct session *session, const struct version *version)
{
    return version_at(session, version_older_ref(version));
}

static inline uint64_t state_stamp(uint64_t state)
{
    if (state & VERSION_IS_PENDING)
        return STAMP_IS_PENDING | (state & VERSION_WRITER_BITS) >> VERSION_PAYLOAD_SHIFT;
    return state_payload(state) * STAMP_UNIT;
}

static inline uint64_t version_stamp(const struct version *version)
{
    return state_stamp(version_state(version));
}

static inline enum version_kind state_kind(uint64_t state)
{
    return (enum version_kind)((state & VERSION_KIND_BITS) >> VERSION_KIND_SHIFT);
}

static inline enum version_kind version_kind(const struct version *version)
{
    return state_kind(version_state(version));
}

/* A compact header forgets it at the commit. That matters only to a statement that was open at the write
 * and outlives the commit, so none is made beside another open statement. */
static inline uint32_t state_write_number(const struct version *version, uint64_t state)
{
    if (state & VERSION_IS_FULL)
        return atomic_load_explicit(&version->write_number, memory_order_relaxed);
    return state & VERSION_IS_PENDING ? (uint32_t)(state_payload(state) >> TOKEN_SLOT_BITS) : 0;
}

static inline uint32_t version_write_number(const struct version *version)
{
    return state_write_number(version, version_state(version));
}

static inline size_t state_header_size(uint64_t state)
{
    return COMPACT_HEADER_SIZE + (state & VERSION_IS_FULL) * (FULL_HEADER_SIZE - COMPACT_HEADER_SIZE);
}

static inline struct record *state_record(const struct version *version, uint64_t state)
{
    size_t prefix = (state & VERSION_HAS_PREFIX) * (sizeof(uint32_t) / VERSION_HAS_PREFIX);
    return (struct record *)((const char *)version + state_header_size(state) + prefix);
}

static inline struct record *version_record(const struct version *version)
{
    return state_record(version, version_state(version));
}

static inline const struct record *version_record_if_data(const struct version *version)
{
    return version && version_kind(version) == VERSION_DATA ? version_record(version) : NULL;
}

/* Versions are aligned, so the record's address tells which header it follows. */
static inline struct version *version_of_record(const struct record *record)
{
    char *room = record_room(record);
    bool is_compact = (uintptr_t)room % alignof(struct version) == COMPACT_HEADER_SIZE;
    return (struct version *)(room - (is_compact ? COMPACT_HEADER_SIZE : FULL_HEADER_SIZE));
}

static inline size_t version_footprint(enum version_header header, uint32_t size)
{
    return (header == HEADER_FULL ? FULL_HEADER_SIZE : COMPACT_HEADER_SIZE) + record_footprint(size);
}

/* Starts a version in a block of version_footprint() bytes. It holds data, and has the stamp given. */
static inline struct record *version_create(void *block, enum version_header header, uint32_t size,
                                            uint64_t stamp)
{
    struct version *version = block;
    uint64_t state =
        (header == HEADER_FULL ? VERSION_IS_FULL : 0) | (record_prefix(size) ? VERSION_HAS_PREFIX : 0);
    atomic_store_explicit(&version->state, state | stamp / STAMP_UNIT << VERSION_PAYLOAD_SHIFT,
                          memory_order_relaxed);
    if (header == HEADER_FULL) {
        atomic_init(&version->older, 0);
        atomic_init(&version->write_number, 0);
    }
    return record_create((char *)block + state_header_size(state), size);
}

/* Replaces all of `state` but its two lowest bits, and writes back what belongs to the record. */
static inline void version_replace_state(struct version *version, uint64_t state, uint64_t flags,
                                         uint64_t payload)
{
    uint64_t kept = state & (~state_bits(state) | VERSION_IS_FULL | VERSION_HAS_PREFIX);
    atomic_store_explicit(&version->state, kept | flags | payload << VERSION_PAYLOAD_SHIFT,
                          memory_order_release);
}

static inline void version_set_pending(struct version *version, uint32_t slot, uint32_t write_number,
                                       enum version_kind kind)
{
    uint64_t state = version_state(version);
    if (state & VERSION_IS_FULL)
        atomic_store_explicit(&version->write_number, write_number, memory_order_relaxed);
    version_replace_state(version, state, VERSION_IS_PENDING | (uint64_t)kind << VERSION_KIND_SHIFT,
                          (uint64_t)write_number << TOKEN_SLOT_BITS | slot);
}

static inline void version_set_stamp(struct version *version, uint64_t stamp)
{
    uint64_t state = version_state(version);
    version_replace_state(version, state, state & VERSION_KIND_BITS, stamp / STAMP_UNIT);
}

static inline uint64_t own_pending_stamp(const struct session *session)
{
    return STAMP_IS_PENDING | session->peer.index;
}

static inline uint32_t pending_slot(uint64_t stamp)
{
    return (uint32_t)(stamp & ~STAMP_IS_PENDING);
}

static inline bool state_is_own(const struct session *session, uint64_t state)
{
    uint64_t own = VERSION_IS_PENDING | (uint64_t)session->peer.index << VERSION_PAYLOAD_SHIFT;
    return (state & (VERSION_IS_PENDING | VERSION_WRITER_BITS)) == own;
}

static inline bool version_is_own(const struct session *session, const struct version *version)
{
    return version && state_is_own(session, version_state(version));
}

/* `version` or the first older one that is not a lock. */
static inline struct version *version_skip_locks(const struct session *session, struct version *version)
{
    while (version && version_kind(version) == VERSION_LOCK)
        version = version_older(session, version);
    return version;
}

/* What the row holds as of `version`; NULL if it is deleted, or not yet there. */
static inline const struct record *version_content(const struct session *session, struct version *version)
{
    for (; version; version = version_older(session, version)) {
        uint64_t state = version_state(version);
        if (state_kind(state) != VERSION_LOCK)
            return state_kind(state) == VERSION_DATA ? state_record(version, state) : NULL;
    }
    return NULL;
}

/* The same, leaving out what this transaction wrote. */
static inline const struct record *version_committed_content(const struct session *session,
                                                             struct version *version)
{
    for (; version; version = version_older(session, version)) {
        uint64_t state = version_state(version);
        if (state_kind(state) != VERSION_LOCK && !state_is_own(session, state))
            return state_kind(state) == VERSION_DATA ? state_record(version, state) : NULL;
    }
    return NULL;
}

/* The version's commit stamp, even if its writer has not got round to stamping it; else its pending
 * stamp. The answer may be compared only with a stamp that was read before the version was found. */
uint64_t version_settled_stamp(const struct session *session, const struct version *version);

const struct record *version_search_visible(const struct session *session, const struct view *view,
                                            const struct version *newest);

static inline bool state_is_plainly_visible(uint64_t state, uint64_t stamp)
{
    return !(state & (VERSION_IS_PENDING | VERSION_KIND_BITS)) && state_payload(state) <= stamp / STAMP_UNIT;
}

static inline const struct record *version_visible_record(const struct session *session,
                                                          const struct view *view, row_head head)
{
    const struct version *newest = version_newest(session, head);
    if (!newest)
        return NULL;
    uint64_t state = version_state(newest);
    if (state_is_plainly_visible(state, view->stamp))
        return state_record(newest, state);
    return version_search_visible(session, view, newest);
}

#endif
