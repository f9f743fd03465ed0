/* The two walks that carry a notice to its dependents. */
#ifndef CORE_DEPEND_BROADCAST_H
#define CORE_DEPEND_BROADCAST_H

#include "core/depend/notice.h"

/* Marks the nodes that the notice hits and writes its events, in the notice's mode. It cannot fail, and
 * can be run again after a death, which may repeat events. One process at a time may run it. */
void broadcast(struct session *session, struct notice *notice);

#endif
