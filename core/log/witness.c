/* Which files vouch for a resident region. Every writer changes the end of the log, a restored backup brings
 * its own checkpoint, and any file that comes or goes changes the directory. */
#include <string.h>

#include "core/log/checkpoint_reader.h"
#include "core/log/log.h"
#include "shm/residence.h"

bool log_vouch_for_region(struct session *session)
{
    const struct log_shared *log = &session->shared->log;
    uint64_t tail = txn_last_stamp(session);
    uint64_t changes = tail + log->checkpoint.last_ticket + log_files_are_prepared(session);
    struct witness witnesses[WITNESS_COUNT] = {
        {.name = CHECKPOINT_NAME},
        {.offset = tail % SEGMENT_SIZE - WITNESS_BYTES / 2},
    };
    memcpy(witnesses[1].name, segment_name_of(tail).text, sizeof witnesses[1].name);

    /* After a failed sync only recovery can say what the files hold. */
    return !log->sync_failure && checkpoint_stamp_on_disk(session) == log->checkpoint_stamp &&
           residence_note_files(&session->peer, witnesses, changes);
}
