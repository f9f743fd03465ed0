/* SERIALIZABLE. A transaction notes the stores and key ranges that it reads. If it wrote anything, its
 * commit checks that no row in them has changed since its snapshot, so it could just as well have run
 * at the moment of its commit. One that only read ran at the moment of its snapshot. */
#ifndef CORE_TXN_SERIAL_H
#define CORE_TXN_SERIAL_H

#include "core/storage/layout.h"

/* After the commit or rollback: gives up the place in line that txn_validate() took. */
void serial_finish(struct session *session);

#endif
