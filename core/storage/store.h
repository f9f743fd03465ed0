/* Stores: the rows of one table, with its indexes and a counter. Storage knows records and keys, and
 * nothing of names or constraints.
 *
 * Creating and dropping are transactional and durable. A dropped store or index is freed once no
 * snapshot can see it, so a plan may keep the pointer for as long as the plan is valid. */
#ifndef CORE_STORAGE_STORE_H
#define CORE_STORAGE_STORE_H

#include "core/isolation/statement.h"

struct store;

/* Lower ids are the engine's own, and 1 is taken. Such a store is always written as under READ
 * COMMITTED, is read through txn_catalog_view(), and needs no store_begin_write(). */
#define FIRST_USER_ID 100

/* An id that the database has never used: for a store, an index or a catalog object. This call, and
 * row_allocate(), take the session that is to hold the thing: see session_of_id() and session_holding(). */
bool store_next_id(struct session *session, uint32_t *id);

struct store *store_create(struct session *session, uint32_t id);

/* Drops its indexes too. Takes store_lock_exclusive() itself. Works when the region is full. */
bool store_drop(struct session *session, struct txn_statement *statement, struct store *store);

/* NULL if there is none. Ask only for an id that was read from the catalog in a statement still open. */
struct store *store_find(struct session *session, uint32_t id);

/* While a database is being opened: false if it is new. */
bool store_any_exists(struct session *session);

uint32_t store_id(const struct store *store);
uint64_t store_estimate_rows(const struct store *store);

/* For a store whose writers are shut out: whether another transaction has changed a row after `stamp`. It
 * visits every row, unless nothing at all has been committed since. */
bool store_has_changed_since(struct session *session, const struct store *store, uint64_t stamp);

/* Announces that the transaction writes this store, waiting while DDL holds it. Call it before a
 * statement first changes or locks a row there, and then check the plan again at txn_last_stamp():
 * DDL may have committed in between. Also serves as a shared lock against store_lock_exclusive(). */
bool store_begin_write(struct session *session, struct store *store);

/* Waits for the store's writers and shuts out new ones until the transaction ends. While one of them
 * is slow it steps aside, so that the others do not queue behind it. Readers are not affected. */
bool store_lock_exclusive(struct session *session, struct store *store);
bool store_is_held_exclusively(const struct session *session, const struct store *store);

/* The same, but other transactions may hold one too. A rollback to a savepoint does not release it. */
bool store_lock_shared(struct session *session, struct store *store);

/* The counter, for sequences and identity columns: 0, 1, 2, ... A rollback gives nothing back, and a
 * number drawn by a committed transaction is never drawn again. */
bool store_draw(struct session *session, struct store *store, uint64_t *number);
uint64_t store_draw_count(const struct store *store);

/* A word beside the counter, which starts as 0. It moves only if it is still `from`, and that counts as a
 * draw. Recovery restores a position that is no older than any which a committed transaction set. */
bool store_move(struct session *session, struct store *store, uint64_t from, uint64_t to, bool *has_moved);
uint64_t store_position(const struct store *store);

#endif
