/* Letting the files shrink after much has been deleted, which adds little to the log and so would not make a
 * checkpoint due. */
#ifndef CORE_LOG_SHRINK_H
#define CORE_LOG_SHRINK_H

#include "core/state/session.h"

/* Makes a checkpoint due if the data has halved and the files are more than twice its size. Until that is
 * written, what a commit frees sets its pace as if it were logged. True if this commit has work to do for it.
 */
bool log_consider_shrinking(struct session *session, uint64_t freed_bytes);

#endif
