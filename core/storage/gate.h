/* The gate between a store's writers and DDL; its entrances are declared in store.h. */
#ifndef CORE_STORAGE_GATE_H
#define CORE_STORAGE_GATE_H

#include "core/storage/layout.h"

void gate_open_if_held(struct session *session, struct store *store);

/* For a moment between transactions: shuts out writers if there are none, without waiting. */
bool gate_try_close(struct session *session, struct store *store);
void gate_reopen(struct session *session, struct store *store);

void gate_withdraw_announcements(struct session *session);

/* Keeps the first `count`. The others are of stores in which the transaction holds no row. */
void gate_withdraw_announcements_after(struct session *session, uint32_t count);

#endif
