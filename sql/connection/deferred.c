#include "sql/connection/deferred.h"

static uint32_t writes_before(struct txn_mark mark)
{
    return mark.writes + mark.companion_writes;
}

static struct deferred *deferred_of(pdk_conn *conn)
{
    if (!conn->state.deferred)
        conn->state.deferred = memory_allocate_zeroed(&conn->error, sizeof(struct deferred));
    return conn->state.deferred;
}

bool constraint_is_deferred(const pdk_conn *conn, const struct catalog_constraint *constraint)
{
    if (!constraint->is_deferrable)
        return false;
    for (size_t i = deferred_mode_count(conn); i > 0; i--) {
        struct deferred_mode mode = conn->state.deferred->modes[i - 1];
        if (mode.constraint_id == 0 || mode.constraint_id == constraint->object.id)
            return mode.is_deferred;
    }
    return constraint->is_initially_deferred;
}

bool deferred_set_mode(pdk_conn *conn, struct deferred_mode mode)
{
    struct deferred *deferred = deferred_of(conn);
    if (!deferred || !memory_reserve(&conn->error, &deferred->modes, &deferred->mode_capacity,
                                     deferred->mode_count + 1, sizeof *deferred->modes))
        return false;
    deferred->modes[deferred->mode_count++] = mode;
    return true;
}

size_t deferred_mode_count(const pdk_conn *conn)
{
    return conn->state.deferred ? conn->state.deferred->mode_count : 0;
}

void deferred_forget_modes(pdk_conn *conn, size_t keep)
{
    if (conn->state.deferred)
        conn->state.deferred->mode_count = keep;
}

static struct deferred_check *add_check(pdk_conn *conn, const struct catalog_constraint *constraint)
{
    struct deferred *deferred = deferred_of(conn);
    if (!deferred || !memory_reserve(&conn->error, &deferred->checks, &deferred->check_capacity,
                                     deferred->check_count + 1, sizeof *deferred->checks))
        return NULL;
    struct deferred_check *check = &deferred->checks[deferred->check_count++];
    *check = (struct deferred_check){.constraint_id = constraint->object.id,
                                     .table_id = constraint->object.owner_id,
                                     .parent_id = constraint->referenced_table_id,
                                     .key_offset = deferred->keys.length,
                                     .noted_at = writes_before(txn_mark(conn->session))};
    return check;
}

bool deferred_note_row(pdk_conn *conn, const struct catalog_constraint *constraint,
                       const struct catalog_table *table, row_id row)
{
    struct deferred_check *check = add_check(conn, constraint);
    if (!check)
        return false;
    check->store_id = table->store_id;
    check->row = row;
    return true;
}

/* If this fails, so does the statement, which takes the half-made check with it. */
bool deferred_note_key(pdk_conn *conn, const struct catalog_constraint *foreign_key, struct bytes child_key,
                       struct bytes parent_key)
{
    struct deferred_check *check = add_check(conn, foreign_key);
    if (!check)
        return false;
    check->child_key_length = (uint32_t)child_key.length;
    check->parent_key_length = (uint32_t)parent_key.length;
    struct buffer *keys = &conn->state.deferred->keys;
    return buffer_append(keys, &conn->error, child_key.start, child_key.length) &&
           buffer_append(keys, &conn->error, parent_key.start, parent_key.length);
}

void deferred_note_passed(pdk_conn *conn, struct deferred_check *check)
{
    struct deferred *deferred = conn->state.deferred;
    check->passed_at = writes_before(txn_mark(conn->session));
    deferred->last_passed_at = check->passed_at;
    while (deferred->first_open < deferred->check_count && deferred->checks[deferred->first_open].passed_at)
        deferred->first_open++;
}

bool deferred_has_open_checks(const pdk_conn *conn)
{
    const struct deferred *deferred = conn->state.deferred;
    return deferred && deferred->first_open < deferred->check_count;
}

bool deferred_concerns(const pdk_conn *conn, uint32_t table_id)
{
    const struct deferred *deferred = conn->state.deferred;
    if (!deferred)
        return false;
    for (size_t i = deferred->first_open; i < deferred->check_count; i++) {
        const struct deferred_check *check = &deferred->checks[i];
        if (!check->passed_at && (check->table_id == table_id || check->parent_id == table_id))
            return true;
    }
    return false;
}

static void reopen_passed_after(struct deferred *deferred, uint32_t writes)
{
    for (size_t i = deferred->check_count; i > 0; i--) {
        struct deferred_check *check = &deferred->checks[i - 1];
        if (check->passed_at > writes)
            check->passed_at = 0;
        if (!check->passed_at)
            deferred->first_open = i - 1;
    }
    deferred->last_passed_at = writes;
}

void deferred_roll_back(pdk_conn *conn, struct txn_mark mark)
{
    struct deferred *deferred = conn->state.deferred;
    if (!deferred)
        return;
    while (deferred->check_count > 0 &&
           deferred->checks[deferred->check_count - 1].noted_at > writes_before(mark))
        deferred->keys.length = deferred->checks[--deferred->check_count].key_offset;
    if (deferred->first_open > deferred->check_count)
        deferred->first_open = deferred->check_count;
    if (deferred->last_passed_at > writes_before(mark))
        reopen_passed_after(deferred, writes_before(mark));
}

void deferred_forget(pdk_conn *conn)
{
    struct deferred *deferred = conn->state.deferred;
    if (!deferred)
        return;
    memory_free(deferred->checks);
    memory_free(deferred->modes);
    buffer_destroy(&deferred->keys);
    memory_free(deferred);
    conn->state.deferred = NULL;
}
