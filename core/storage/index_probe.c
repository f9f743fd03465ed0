/* Probes: what an index holds now, past all snapshots. Keys are enforced with these. */
#include "core/isolation/wait.h"
#include "core/state/companion.h"
#include "core/storage/dead.h"
#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/storage/read_set.h"
#include "shm/rcu.h"

#define NO_ROW UINT32_MAX

enum presence {
    KEY_ABSENT,
    KEY_PRESENT,
    KEY_UNDECIDED
};

/* What one row says about one key. */
struct finding {
    enum presence presence;
    const struct version *settled; /* the newest version that is committed, or this transaction's */
    uint32_t writer;               /* the slot that has changed the row since, if `has_writer` */
    bool has_writer;
    uint32_t write; /* the number of that writer's first change to it */
};

struct probe {
    struct session *session;
    struct index *index;
    row_id ignored;
    uint64_t began_at;
    bool saw_recent_commit;
    bool found;
    bool is_undecided;
};

static bool version_has_key(const struct probe *probe, const struct version *version, struct bytes key)
{
    return version && version_kind(version) == VERSION_DATA &&
           index_record_has_key(probe->session, probe->index, version_record(version), key);
}

/* Any of an open transaction's versions may be the one that it commits, thanks to savepoints. */
static struct finding examine(const struct probe *probe, struct bytes key, row_id id)
{
    struct session *session = probe->session;
    row_head head = heads_read(session, store_of_index(session, probe->index), id);
    struct finding finding = {0};
    bool may_have = false;
    bool may_lack = false;
    struct version *version = version_skip_locks(session, version_newest(session, head));
    for (;; version = version_skip_locks(session, version_older(session, version))) {
        uint64_t stamp = version ? version_stamp(version) : 0;
        if (version && version_kind(version) == VERSION_LOCK)
            continue;
        bool has_key = version_has_key(probe, version, key);
        may_have |= has_key;
        may_lack |= !has_key;
        if (!(stamp & STAMP_IS_PENDING) || stamp == own_pending_stamp(session))
            break;
        finding.writer = pending_slot(stamp);
        finding.has_writer = true;
        finding.write = version_write_number(version);
    }
    finding.settled = version;
    finding.presence = may_have ? KEY_PRESENT : KEY_ABSENT;
    /* The catalog asks whether a whole row stands, so there any open change leaves the answer open. */
    bool is_changing = finding.has_writer && store_is_system(store_of_index(session, probe->index));
    if (may_have && (may_lack || is_changing))
        finding.presence = KEY_UNDECIDED;
    return finding;
}

static struct finding examine_and_note_writer(struct probe *probe, struct bytes key, row_id id)
{
    struct finding finding = examine(probe, key, id);
    if (finding.presence == KEY_UNDECIDED) {
        wait_note_blocker(probe->session, finding.writer);
        probe->session->txn.obstacle =
            (struct obstacle){store_of_index(probe->session, probe->index)->id, id, finding.write};
    }
    if (finding.settled && !version_is_own(probe->session, finding.settled))
        probe->saw_recent_commit |= version_stamp(finding.settled) > probe->began_at;
    probe->session->txn.dead_steps += finding.presence == KEY_ABSENT;
    probe->is_undecided |= finding.presence == KEY_UNDECIDED;
    return finding;
}

static bool visit_until_found(void *context, const struct tree_entry *entry)
{
    struct probe *probe = context;
    row_id id = index_entry_row(entry);
    if (id != probe->ignored)
        probe->found = examine_and_note_writer(probe, index_entry_key(probe->session, entry), id).presence ==
                       KEY_PRESENT;
    return !probe->found;
}

static bool find_key(struct session *session, struct index *index, struct bytes key, row_id ignored,
                     bool *found)
{
    /* A commit during the walk may have moved the key to a row that was passed already. */
    struct probe probe;
    do {
        probe = (struct probe){session, index, ignored, .began_at = txn_last_stamp(session)};
        rcu_enter(&session->peer);
        tree_walk_prefix(&session->peer, &index->tree, horizon_of_probe(session, probe.began_at), key,
                         visit_until_found, &probe);
        rcu_exit(&session->peer);
    } while (!probe.found && !probe.is_undecided && probe.saw_recent_commit);

    *found = probe.found;
    if (probe.is_undecided && !probe.found)
        return error_restart(session->error);
    session->txn.blocker = 0;
    return true;
}

bool index_has_key(struct session *session, struct index *index, struct bytes key, bool *found)
{
    session = session_holding(session, index);
    return find_key(session, index, key, NO_ROW, found);
}

static bool visit_until_recent(void *context, const struct tree_entry *entry)
{
    struct probe *probe = context;
    const struct version *settled =
        examine(probe, index_entry_key(probe->session, entry), index_entry_row(entry)).settled;
    probe->saw_recent_commit =
        settled && !version_is_own(probe->session, settled) && version_stamp(settled) > probe->began_at;
    return !probe->saw_recent_commit;
}

bool index_note_answer(struct session *session, struct index *index, struct bytes key)
{
    session = session_holding(session, index);
    if (!session->txn.is_serializable || !session->txn.snapshot.is_held)
        return true;
    struct probe probe = {session, index, NO_ROW, .began_at = session->txn.snapshot.stamp};
    rcu_enter(&session->peer);
    tree_walk_prefix(&session->peer, &index->tree, horizon_of_probe(session, probe.began_at), key,
                     visit_until_recent, &probe);
    rcu_exit(&session->peer);
    session->txn.saw_past_snapshot |= probe.saw_recent_commit;
    return probe.saw_recent_commit ||
           read_set_note_range(session, index, &(struct key_range){key, key, true, true});
}

struct gathering {
    struct probe probe;
    struct view view;
    struct arena *arena;
    struct row *rows;
    size_t count;
    struct row unseen; /* a row whose newest version the statement cannot see */
    bool has_unseen;
    bool has_failed;
};

static bool gather(void *context, const struct tree_entry *entry)
{
    struct gathering *gathering = context;
    struct session *session = gathering->probe.session;
    row_id id = index_entry_row(entry);
    struct finding finding = examine_and_note_writer(&gathering->probe, index_entry_key(session, entry), id);
    if (finding.presence != KEY_PRESENT || !finding.settled)
        return finding.presence != KEY_UNDECIDED;

    row_head head = heads_read(session, store_of_index(session, gathering->probe.index), id);
    struct row visible = {version_visible_record(session, &gathering->view, head), id};
    if (!row_records_are_one(visible.record, version_record(finding.settled))) {
        gathering->unseen = visible;
        gathering->has_unseen = true;
        return false;
    }
    struct row *row = ARENA_APPEND(gathering->arena, gathering->rows, gathering->count);
    if (row)
        *row = visible;
    gathering->has_failed = !row;
    return row != NULL;
}

bool index_current_rows(struct session *session, struct txn_statement *statement, struct index *index,
                        struct bytes key, struct arena *arena, struct row **rows, size_t *count)
{
    struct txn_statement room;
    statement = statement_holding(session, statement, index, &room);
    session = session_holding(session, index);
    struct store *store = store_of_index(session, index);
    struct gathering gathering = {
        .probe = {.session = session, .index = index, .ignored = NO_ROW},
        .view = store_is_system(store) ? txn_catalog_view(statement) : txn_current_view(statement),
        .arena = arena,
    };
    rcu_enter(&session->peer);
    tree_walk_prefix(&session->peer, &index->tree, horizon_of_probe(session, txn_last_stamp(session)), key,
                     gather, &gathering);
    rcu_exit(&session->peer);
    *rows = gathering.rows;
    *count = gathering.count;

    if (gathering.has_failed)
        return false;
    if (session->txn.is_serializable &&
        !read_set_note_range(session, index, &(struct key_range){key, key, true, true}))
        return false;
    if (gathering.probe.is_undecided)
        return error_restart(session->error);
    if (!gathering.has_unseen)
        return true;

    /* Locking a row as it is no longer reports the conflict in the way the isolation level wants. */
    if (!store_begin_write(session, store) || !row_lock(session, store, gathering.unseen))
        return false;
    return error_restart(session->error);
}

bool index_check_row(struct session *session, struct txn_statement *statement, struct index *index, row_id id,
                     struct row *duplicate)
{
    struct txn_statement room;
    statement = statement_holding(session, statement, index, &room);
    session = session_holding(session, index);
    struct view view = txn_current_view(statement);
    const struct record *record = row_read(session, &view, store_of_index(session, index), id);
    uint8_t *key = key_scratch(session, SCRATCH_WRITTEN);
    struct row_key encoded;
    if (!record || !index_encode_key(session, index, record, key, &encoded))
        return true;
    if (encoded.has_null && index->uniqueness == UNIQUE_UNLESS_NULL)
        return true;

    bool found = false;
    if (!find_key(session, index, (struct bytes){key, encoded.length}, id, &found))
        return false;
    if (!found)
        return true;
    *duplicate = (struct row){record, id};
    return index_note_answer(session, index, (struct bytes){key, encoded.length});
}

bool index_next_contested(const struct session *session, const struct txn_statement *statement,
                          const struct index *index, size_t *passed, row_id *id)
{
    const struct txn *txn = &session_holding(session, index)->txn;
    uint32_t first_write =
        companion_holds(session, index) ? statement->start.companion_writes : statement->start.writes;
    while (*passed < txn->contested_count) {
        struct contested_row contested = txn->contested[txn->contested_count - ++*passed];
        if (contested.write < first_write)
            return false;
        *id = contested.row;
        if (contested.index_id == index->id)
            return true;
    }
    return false;
}

bool index_check_unique(struct session *session, struct txn_statement *statement, struct index *index,
                        struct row *duplicate)
{
    *duplicate = (struct row){0};
    size_t passed = 0;
    row_id id;
    while (!duplicate->record && index_next_contested(session, statement, index, &passed, &id)) {
        if (!index_check_row(session, statement, index, id, duplicate))
            return false;
    }
    return true;
}

bool index_forgo_wait(struct session *session)
{
    if (!session->error->restart)
        return false;
    session->txn.blocker = 0;
    error_clear(session->error);
    return true;
}
