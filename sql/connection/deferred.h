/* What a transaction has put off: the checks of deferred constraints, and its SET CONSTRAINTS statements.
 *
 * A statement probes a deferred constraint as it does any other, and notes a check only where the constraint
 * is broken or the answer hangs on another transaction. So a transaction that keeps its constraints all along
 * has nothing here. sql/ddl/deferred_checks.c makes the checks. */
#ifndef SQL_CONNECTION_DEFERRED_H
#define SQL_CONNECTION_DEFERRED_H

#include "core/storage/row.h"
#include "sql/connection/connection.h"

struct deferred_check {
    uint32_t constraint_id;
    uint32_t table_id;

    /* A check or a unique key is about one row. */
    uint32_t store_id;
    row_id row;

    /* A foreign key is about a key, which lies in `keys` as the child has it and then as the parent does. */
    uint32_t parent_id;
    uint32_t child_key_length;
    uint32_t parent_key_length;
    size_t key_offset;

    /* The transaction's count of writes when it was noted, and when it passed, or 0. */
    uint32_t noted_at;
    uint32_t passed_at;
};

struct deferred_mode {
    uint32_t constraint_id; /* 0 for ALL */
    bool is_deferred;
};

struct deferred {
    struct deferred_check *checks; /* oldest first */
    size_t check_count;
    size_t check_capacity;
    size_t first_open;       /* all before this have passed */
    uint32_t last_passed_at; /* the greatest */
    struct buffer keys;

    struct deferred_mode *modes; /* the newest that names a constraint counts */
    size_t mode_count;
    size_t mode_capacity;
};

bool constraint_is_deferred(const pdk_conn *conn, const struct catalog_constraint *constraint);

bool deferred_set_mode(pdk_conn *conn, struct deferred_mode mode);
size_t deferred_mode_count(const pdk_conn *conn);
void deferred_forget_modes(pdk_conn *conn, size_t keep);

/* Call these after the write that they concern. */
bool deferred_note_row(pdk_conn *conn, const struct catalog_constraint *constraint,
                       const struct catalog_table *table, row_id row);
bool deferred_note_key(pdk_conn *conn, const struct catalog_constraint *foreign_key, struct bytes child_key,
                       struct bytes parent_key);

void deferred_note_passed(pdk_conn *conn, struct deferred_check *check);

bool deferred_has_open_checks(const pdk_conn *conn);
/* Whether one that has not passed concerns this table, as a child or as a parent. */
bool deferred_concerns(const pdk_conn *conn, uint32_t table_id);

/* Forgets the checks of the writes after the mark, and opens those again that passed thanks to them. */
void deferred_roll_back(pdk_conn *conn, struct txn_mark mark);

/* At the transaction's end. */
void deferred_forget(pdk_conn *conn);

#endif
