/* Letting the files shrink after much has been deleted, which adds little to the log and so would not make a
 * checkpoint due. */
#ifndef CORE_LOG_SHRINK_H
#define CORE_LOG_SHRINK_H

#include "core/state/session.h"

/* Makes a checkpoint due, and says so, if the data has halved and the files are more than twice its size. */
bool log_consider_shrinking(struct session *session);

#endif
