/* Recovery: the checkpoint, then the log from the checkpoint's stamp to its last whole record. Until
 * that has all been read, no file is changed; and each step after it can be repeated. */
#include <fcntl.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/log/changes.h"
#include "core/log/checkpoint_step.h"
#include "core/log/directory.h"
#include "core/log/feeds.h"
#include "core/log/log.h"
#include "core/log/reader.h"
#include "core/log/segment.h"
#include "core/storage/directory.h"
#include "core/storage/load.h"
#include "shm/file.h"
#include "shm/inject.h"

static bool note_segment(void *context, const char *name)
{
    uint64_t start = 0;
    *(bool *)context |= segment_name_parse(name, &start);
    return true;
}

static bool create_if_missing(struct session *session)
{
    int directory_fd = session->peer.directory_fd;
    if (directory_has_file(directory_fd, CHECKPOINT_NAME))
        return true;
    bool has_log = false;
    if (!file_list_directory(directory_fd, note_segment, &has_log))
        return error_raise_errno(session->error, "cannot list the database's files");
    if (has_log && !directory_has_file(directory_fd, FIRST_CHECKPOINT_NAME))
        return error_raise(session->error, "XX001", "the database's checkpoint is missing; restore a backup");
    if (!session->options.create)
        return error_raise(session->error, "XJ004", "the database was never completely created");
    if (session->options.dialect)
        session->shared->log.dialect = (uint32_t)(session->options.dialect - dialects);
    return directory_create_database(session, directory_fd, NULL);
}

/* Writes the segment again as far as it is good, and zeros the rest. Records behind a hole must not come
 * back to life, and pages whose sync once failed look clean although the disk never got them. */
static bool rewrite_segment(int fd, uint8_t *bytes, uint64_t good_length)
{
    if (file_read_at(fd, bytes, good_length, 0) < 0 || !file_write_at(fd, bytes, good_length, 0))
        return false;
    CRASH_POINT(recovery_segment_rewritten_not_cut);
    return file_truncate(fd, good_length) && file_reserve(fd, 0, SEGMENT_SIZE) && file_sync(fd);
}

static bool mend_segment(struct session *session, const struct log_ending *ending, uint64_t start,
                         uint8_t *bytes)
{
    struct segment_name name = segment_name_of(start);
    int fd = file_open(session->peer.directory_fd, name.text, O_RDWR);
    bool is_mended = fd >= 0;
    if (is_mended && bytes) {
        memset(bytes, 0, SEGMENT_SIZE);
        is_mended = rewrite_segment(fd, bytes,
                                    ending->end - start < SEGMENT_SIZE ? ending->end - start : SEGMENT_SIZE);
    } else if (is_mended) {
        /* A copy may be sparse or cut short, and is slower to write then. A full disk must not stop readers.
         */
        (void)file_reserve(fd, 0, SEGMENT_SIZE);
    }
    file_close(&fd);
    return is_mended ||
           error_raise_errno(session->error, "cannot prepare the database's log file %s", name.text);
}

static bool mend_log(struct session *session, const struct log_ending *ending)
{
    int directory_fd = session->peer.directory_fd;
    uint64_t last = segment_start_of(ending->end);
    if (!checkpoint_remove_leftovers(session, UINT64_MAX))
        return false;
    if (!ending->ends_cleanly && !segment_remove_outside(session->error, directory_fd, 0, last))
        return false;

    /* The last user may have died between a rename and its sync. */
    if (!directory_sync(directory_fd))
        return error_raise_errno(session->error, "cannot sync the database's directory");
    if (ending->ends_cleanly)
        return mend_segment(session, ending, last, NULL);

    uint8_t *bytes = memory_allocate(session->error, SEGMENT_SIZE);
    bool is_mended = bytes != NULL;
    uint64_t first = ending->first_unsynced < ending->end ? ending->first_unsynced : ending->end;
    for (uint64_t start = segment_start_of(first); is_mended && start <= last; start += SEGMENT_SIZE)
        is_mended = mend_segment(session, ending, start, bytes);
    memory_free(bytes);
    return is_mended;
}

bool log_prepare_files(struct session *session)
{
    struct log_ending *ending = &session->shared->log_ending;
    if (!ending->is_mended)
        ending->is_mended =
            mend_log(session, ending) &&
            segment_upgrade(session->error, session->peer.directory_fd, segment_start_of(ending->end));
    return ending->is_mended;
}

static bool note_overlap(void *context, struct store *store)
{
    (void)context;
    store->overlaps_log = store->id != RESOURCE_STORE_ID;
    return true;
}

static bool replay(struct session *session, struct checkpoint_contents *checkpoint, struct log_scan *scan)
{
    CRASH_POINT(recovery_checkpoint_loaded_log_not_read);
    directory_for_each_store(session, note_overlap, NULL);
    *scan = (struct log_scan){
        .database_id = checkpoint->header.database_id,
        .start = checkpoint->header.position,
        .limit = UINT64_MAX,
        .consume = changes_apply,
        .checkpoint = checkpoint,
    };
    if (!log_read(session, scan))
        return false;
    return scan->end >= checkpoint->last_stamp ||
           error_raise(session->error, "XX001",
                       "the database's log file %s is damaged or older than the checkpoint; restore a backup",
                       segment_name_of(scan->end).text);
}

static bool load_files(struct session *session, struct file_header *header, struct log_scan *scan)
{
    struct checkpoint_contents checkpoint;
    bool is_read = checkpoint_read(session, changes_apply, &checkpoint) && replay(session, &checkpoint, scan);
    memory_free(checkpoint.marks);
    *header = checkpoint.header;
    return is_read;
}

bool log_recover(struct session *session)
{
    struct file_header checkpoint;
    struct log_scan scan;
    if (!create_if_missing(session) || !load_begin(session) || !load_files(session, &checkpoint, &scan) ||
        !load_finish(session))
        return false;
    session->shared->log_ending =
        (struct log_ending){scan.end, scan.first_unsynced, scan.ends_cleanly, false};
    if (!session->options.read_only && !log_prepare_files(session))
        return false;

    struct log_shared *log = &session->shared->log;
    log->database_id = checkpoint.database_id;
    log->dialect = checkpoint.dialect;
    log->checkpoint_stamp = checkpoint.position;
    log->ready_until = segment_start_of(scan.end) + SEGMENT_SIZE;
    log->durable_until = scan.ends_cleanly ? scan.last_synced : scan.end;
    log->clean_tail = scan.ends_cleanly ? scan.end : 0;
    log->tail = scan.end;
    return feeds_load(session);
}

static bool check_files(struct session *session)
{
    struct checkpoint_contents checkpoint;
    bool is_read = checkpoint_read(session, NULL, &checkpoint);
    memory_free(checkpoint.marks);
    struct log_scan scan = {
        .database_id = session->shared->log.database_id,
        .start = checkpoint.header.position,
        .limit = txn_last_stamp(session),
    };
    return is_read && log_read(session, &scan);
}

/* A checkpoint that ends meanwhile removes the files that are being read. */
bool log_check_files(struct session *session)
{
    for (;;) {
        struct file_id before = {0};
        struct file_id after = {0};
        uint64_t stamp = checkpoint_stamp_on_disk(session);
        (void)file_identify(session->peer.directory_fd, CHECKPOINT_NAME, &before);
        if (check_files(session))
            return true;
        (void)file_identify(session->peer.directory_fd, CHECKPOINT_NAME, &after);
        bool is_replaced = !file_id_equals(&before, &after) || checkpoint_stamp_on_disk(session) != stamp;
        if (!is_replaced || !wait_check_interrupt(&session->peer))
            return false;
    }
}
