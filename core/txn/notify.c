#include "core/txn/notify.h"

#include <string.h>
#include <xxhash.h>

#include "core/txn/advisory.h"
#include "core/txn/effects.h"
#include "core/txn/ring.h"
#include "shm/bell.h"
#include "shm/inject.h"

#define FEW_NOTIFICATIONS 8

static bool has_nul(struct bytes text)
{
    return text.length > 0 && memchr(text.start, '\0', text.length);
}

bool notify_check_channel(struct session *session, struct bytes channel)
{
    if (channel.length == 0 || channel.length >= CHANNEL_NAME_SIZE || has_nul(channel))
        return error_raise(session->error, "22023", "a channel's name must have 1 to %d bytes, and no NUL",
                           CHANNEL_NAME_SIZE - 1);
    return session_check_not_private_copy(session, "a lock or a notification");
}

bool notify_send(struct session *session, struct bytes channel, struct bytes payload)
{
    if (!notify_check_channel(session, channel))
        return false;
    if (payload.length >= PAYLOAD_SIZE || has_nul(payload))
        return error_raise(session->error, "22023", "a payload must have fewer than %d bytes, and no NUL",
                           PAYLOAD_SIZE);
    uint8_t name[CHANNEL_NAME_SIZE] = {0};
    memcpy(name, channel.start, channel.length);
    return ring_provide(session) &&
           effects_add(session, EFFECT_NOTIFY, (struct bytes){name, channel.length + 1}, payload);
}

static size_t count_notifications(const struct session *session)
{
    size_t count = 0;
    struct effect effect;
    for (size_t position = 0; effects_next(session, &position, &effect);)
        count += effect.kind == EFFECT_NOTIFY;
    return count;
}

/* `seen` is an open-addressed set that never fills. */
static bool is_repeated(struct bytes *seen, size_t capacity, struct bytes text)
{
    size_t i = XXH3_64bits(text.start, text.length) % capacity;
    for (; seen[i].start; i = (i + 1) % capacity) {
        if (seen[i].length == text.length && memcmp(seen[i].start, text.start, text.length) == 0)
            return true;
    }
    seen[i] = text;
    return false;
}

/* As in PostgreSQL, a transaction sends equal notifications once. */
static void write_notifications(struct session *session, struct bytes *seen, size_t capacity)
{
    struct signal_slot *slot = &session->slot->signal;
    uint64_t channels = 0;
    slot->sending_start = session->shared->signal.committed;
    slot->sending_end = slot->sending_start;

    struct effect effect;
    for (size_t position = 0; effects_next(session, &position, &effect);) {
        if (effect.kind != EFFECT_NOTIFY || is_repeated(seen, capacity, effect.bytes))
            continue;
        ring_write(session, &slot->sending_end, effect.bytes);
        channels |= channel_bit((const char *)effect.bytes.start);
    }
    session->shared->signal.sendings++;
    slot->sending_to = channels;
    CRASH_POINT(notifications_written_not_committed);
}

bool notify_prepare(struct session *session)
{
    size_t count = count_notifications(session);
    if (count == 0)
        return true;

    struct bytes few[2 * FEW_NOTIFICATIONS] = {0};
    struct bytes *seen = few;
    if (count > FEW_NOTIFICATIONS)
        seen = memory_allocate_zeroed(session->error, 2 * count * sizeof *seen);
    session->peer.limits.waited = 0;
    bool is_locked = seen && advisory_acquire(session, (struct advisory_lock){.space = ADVISORY_NOTIFIERS});
    if (is_locked)
        write_notifications(session, seen, 2 * count);
    if (seen != few)
        memory_free(seen);
    return is_locked;
}

void notify_commit(struct session *session)
{
    const struct signal_slot *slot = &session->slot->signal;
    struct signal_shared *shared = &session->shared->signal;
    if (slot->sending_to != 0 && shared->committed < slot->sending_end) {
        shared->committed = slot->sending_end;
        CRASH_POINT(notifications_committed_not_marked);
    }
}

/* A listener names its channels and then reads what is committed; we did the two the other way round. */
void notify_mark_listeners(struct session *session)
{
    const struct signal_slot *own = &session->slot->signal;
    uint64_t channels = own->sending_to;
    for (uint32_t index = 0; channels != 0 && index < peer_slots_touched(&session->peer); index++) {
        struct signal_slot *slot = &session_slot_at(session, index)->signal;
        uint64_t none = 0;
        if (slot->channels & channels)
            atomic_compare_exchange_strong(&slot->unread_from, &none, own->sending_start + 1);
    }
}

/* Noted last, so that the next sender makes up for one that has stopped or died here. */
static void wake_if_marked(struct session *session, uint32_t index)
{
    struct signal_slot *slot = &session_slot_at(session, index)->signal;
    uint64_t mark = slot->unread_from;
    if (mark == 0 || mark == slot->woken_for)
        return;
    CRASH_POINT(listener_marked_not_woken);
    if (atomic_exchange(&slot->is_asleep, 0))
        wake_word(&slot->is_asleep, 1);
    if (slot->has_bell)
        bell_ring(&session->peer, index);
    slot->woken_for = mark;
}

void notify_wake_listeners(struct session *session)
{
    struct signal_slot *own = &session->slot->signal;
    for (uint32_t index = 0; own->sending_to != 0 && index < peer_slots_touched(&session->peer); index++)
        wake_if_marked(session, index);
    own->sending_to = 0;
}

void notify_abandon(struct session *session)
{
    session->slot->signal.sending_to = 0;
}

void notify_settle_slot(struct session *session)
{
    struct signal_slot *own = &session->slot->signal;
    if (own->sending_to == 0)
        return;
    if (session->slot->txn.commit_stamp != 0)
        notify_commit(session);
    if (session->shared->signal.committed >= own->sending_end) {
        notify_mark_listeners(session);
        notify_wake_listeners(session);
    }
    own->sending_to = 0;
}
