#include "core/session.h"

#include "core/base/memory.h"
#include "core/bootstrap.h"
#include "core/depend/hooks.h"
#include "core/log/directory.h"
#include "core/log/format.h"
#include "core/log/log.h"
#include "core/log/sync.h"
#include "core/storage/directory.h"
#include "core/storage/index_entry.h"
#include "core/storage/load.h"
#include "core/storage/store.h"
#include "core/temp/temp.h"
#include "core/txn/slot.h"
#include "core/txn/txn.h"
#include "shm/file.h"
#include "shm/heap.h"
#include "shm/poison.h"
#include "shm/region.h"
#include "shm/wait.h"

/* Raise it with any change to what lies in the region, or to the rules for changing that. */
#define LAYOUT_NUMBER 15

/* Tries at reading the files of a database that others are writing. */
#define PRIVATE_COPY_ATTEMPTS 10

/* The file format is part of it, since all who share a region write one log. The sizes are a safety net
 * for builds between releases. */
static uint64_t layout_version(void)
{
    const uint64_t facts[] = {
        LAYOUT_NUMBER,
        POISON_IS_ON,
        sizeof(struct region_header),
        sizeof(struct peer_slot),
        sizeof(struct database_shared),
        sizeof(struct session_slot),
        sizeof(struct store),
        sizeof(struct index),
    };
    return format_hash(facts, sizeof facts, 0) << 16 | FORMAT_VERSION;
}

static bool check_has_catalog(struct session *session)
{
    return store_any_exists(session) || !session->options.read_only ||
           error_raise(session->error, "XJ004", "the database was never completely created");
}

static bool create_root(struct session *session)
{
    struct peer *peer = &session->peer;
    peer->limits.deadline = 0;
    size_t size = sizeof(struct database_shared) + peer->header->slot_count * sizeof(struct session_slot);

    /* Large enough for a size class whose blocks start on a cache line. */
    peer->header->root = heap_allocate_zeroed(peer, size < 1024 ? 1024 : size);
    if (!peer->header->root)
        return false;
    slot_enter(session);
    return true;
}

static bool fill_region(struct session *session)
{
    struct peer *peer = &session->peer;
    if (!create_root(session))
        return false;

    /* A database that was full when it was closed must open, so that room can be made in it. */
    peer->uses_reserve = true;
    bool is_filled = log_recover(session) && check_has_catalog(session) && depend_create_shared(session) &&
                     catalog_bootstrap(session);
    peer->uses_reserve = false;
    if (!is_filled)
        return false;
    region_mark_filled(peer);
    if (region_is_resident(peer))
        (void)log_vouch_for_region(session);
    return true;
}

/* The region may have been filled by a read-only connection, which leaves the files as it finds them. */
static bool prepare_to_join(struct session *session)
{
    slot_enter(session);
    return session->options.read_only || log_prepare_files(session);
}

static void join_region(struct session *session)
{
    heap_flush_cache(&session->peer, 0);
    slot_empty(session);
    session_sweep_dead_peers(session);
}

static struct region_options region_options_from(const struct options *options, const char *path)
{
    return (struct region_options){
        .directory = options->shm_dir,
        .max_size = options->max_size,
        .slot_count = (uint32_t)options->max_connections,
        .database_path = path,
        .layout_version = layout_version(),
        .may_be_private = options->read_only,
        .makes_resident = options->resident,
    };
}

static bool attach(struct session *session, int directory_fd, const char *path)
{
    struct region_options region = region_options_from(&session->options, path);
    bool is_first = false;
    bool is_attached = region_attach(&session->peer, directory_fd, &region, &is_first);
    if (!is_attached || (is_first && !fill_region(session))) {
        region_detach(&session->peer);
        return false;
    }
    bool is_ready = is_first || prepare_to_join(session);
    door_release(&session->peer);

    /* Even if that failed: the slot may hold what a dead peer left. */
    if (!is_first)
        join_region(session);
    if (!is_ready)
        region_detach(&session->peer);
    return is_ready;
}

static void destroy(struct session *session)
{
    temp_destroy_session(session);
    slot_destroy_private_state(session);
    memory_free(session->txn.key_scratch);
    memory_free(session);
}

static void set_limits(struct wait_limits *limits, const struct options *options)
{
    limits->lock_timeout = options->lock_timeout * MILLISECOND;
    limits->interrupt_handler = options->interrupt_handler;
    limits->interrupt_context = options->interrupt_context;

    /* While opening, statement_timeout bounds the wait at the door and not the recovery. */
    uint64_t timeout = options->statement_timeout * MILLISECOND;
    if (timeout != 0)
        limits->deadline = clock_now() + (timeout > DOOR_PATIENCE ? timeout : DOOR_PATIENCE);
}

static struct session *create(struct error *error, const struct options *options)
{
    struct session *session = memory_allocate_zeroed(error, sizeof *session);
    if (!session)
        return NULL;
    session->error = error;
    session->options = *options;
    session->peer.error = error;
    set_limits(&session->peer.limits, options);
    session->peer.destroy_object = directory_destroy_object;
    arena_create(&session->txn.read_arena, error);
    session->txn.key_scratch = memory_allocate(error, KEY_SCRATCH_SIZE);
    if (session->txn.key_scratch)
        return session;
    destroy(session);
    return NULL;
}

static struct session *open_in(struct error *error, int directory_fd, const char *path,
                               const struct options *options)
{
    struct session *session = create(error, options);
    if (!session || attach(session, directory_fd, path))
        return session;
    destroy(session);
    return NULL;
}

static bool fill_companion(struct session *companion, const struct session *owner)
{
    struct region_options region = region_options_from(&companion->options, "");
    if (!region_create_private(&companion->peer, owner->peer.directory_fd, &region) ||
        !create_root(companion))
        return false;
    companion->shared->log.dialect = owner->shared->log.dialect;
    companion->shared->log.tail = FIRST_POSITION;
    return load_begin(companion) && catalog_bootstrap(companion);
}

bool session_open_companion(struct session *session)
{
    struct options options = {.durability = DURABILITY_PROCESS};
    memcpy(options.shm_dir, session->options.shm_dir, sizeof options.shm_dir);
    struct session *companion = create(session->error, &options);
    if (!companion)
        return false;
    companion->is_companion = true;
    if (!fill_companion(companion, session)) {
        region_detach(&companion->peer);
        destroy(companion);
        return false;
    }
    session->companion = companion;
    session->txn.has_work = true;
    return true;
}

/* One who may not write the lock file reads the files without a lock. A writer that removes or extends
 * one meanwhile can make them look damaged. */
static struct session *open_to_read(struct error *error, int directory_fd, const char *path,
                                    const struct options *options)
{
    for (int attempt = 0; attempt < PRIVATE_COPY_ATTEMPTS; attempt++) {
        bool was_in_use = region_is_in_use(directory_fd);
        struct session *session = open_in(error, directory_fd, path, options);
        if (session || !error_is(error, "XX001") || !(was_in_use || region_is_in_use(directory_fd)))
            return session;
    }
    error_set(error, "08004",
              "the database is in use, this user may not join it, and its files could not be read whole; "
              "try again, or get write access (%s)",
              error->message);
    return NULL;
}

static bool check_dialect(const struct session *session)
{
    const struct dialect *asked = session->options.dialect;
    const struct dialect *own = session_dialect(session);
    return !asked || asked == own ||
           error_raise(session->error, "XJ028",
                       "the database was created with dialect=%s, so it cannot be opened with dialect=%s",
                       own->name, asked->name);
}

struct session *session_open(struct error *error, const char *path, const struct options *options)
{
    int directory_fd = directory_open(error, path, options->create);
    if (directory_fd < 0)
        return NULL;
    struct session *session = options->read_only ? open_to_read(error, directory_fd, path, options)
                                                 : open_in(error, directory_fd, path, options);
    file_close(&directory_fd);
    if (!session || check_dialect(session))
        return session;
    struct error refusal = *error;
    session_close(session);
    *error = refusal;
    return NULL;
}

/* Takes the door, and keeps it. */
static bool is_last_to_leave(struct session *session)
{
    if (!door_take_to_leave(&session->peer) || peer_others_are_alive(&session->peer))
        return false;
    session_sweep_dead_peers(session);
    return true;
}

static bool needs_sealing(const struct session *session)
{
    return log_files_are_prepared(session) && !log_is_sealed(session);
}

/* The slow work is done with the door open. Whoever comes in meanwhile is left to seal the log. */
static bool tidy_and_stay_last(struct session *session)
{
    bool is_resident = region_is_resident(&session->peer);
    door_release(&session->peer);
    if (!is_resident)
        log_checkpoint_for_next_open(session);
    log_sync_quietly(session);
    return is_last_to_leave(session);
}

/* Closing cannot fail. What is not synced here is no less durable than it was promised to be. */
static void shut_down_if_last(struct session *session)
{
    if (!is_last_to_leave(session))
        return;
    if (needs_sealing(session) && !(tidy_and_stay_last(session) && log_sync_and_seal(session)))
        return;
    session->peer.parks_region = region_is_resident(&session->peer) && log_vouch_for_region(session);
}

void session_close(struct session *session)
{
    if (!session)
        return;
    if (!session_is_inherited(session)) {
        txn_roll_back(session);
        slot_empty(session);
        if (!peer_has_private_copy(&session->peer))
            shut_down_if_last(session);
    }
    if (session->companion) {
        region_detach(&session->companion->peer);
        destroy(session->companion);
    }
    region_detach(&session->peer);
    destroy(session);
}

bool database_unload(struct error *error, const char *path, const struct options *options)
{
    struct region_options region = region_options_from(options, path);
    int directory_fd = directory_open(error, path, false);
    if (directory_fd < 0) {
        region_collect_abandoned(&region);
        return false;
    }
    struct peer peer = {.error = error};
    set_limits(&peer.limits, options);
    bool is_unloaded = region_unload(&peer, directory_fd, &region);
    region_detach(&peer);
    file_close(&directory_fd);
    return is_unloaded;
}
