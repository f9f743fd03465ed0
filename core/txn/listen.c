#include "core/txn/listen.h"

#include <sched.h>
#include <string.h>

#include "core/txn/effects.h"
#include "core/txn/notify.h"
#include "shm/bell.h"
#include "shm/descriptor.h"

#define STREAM_GAP (30 * MICROSECOND)

bool listen_start(struct session *session, struct bytes channel)
{
    return notify_check_channel(session, channel) &&
           effects_add(session, EFFECT_LISTEN, channel, (struct bytes){0});
}

bool listen_stop(struct session *session, const struct bytes *channel)
{
    return (!channel || notify_check_channel(session, *channel)) &&
           effects_add(session, EFFECT_UNLISTEN, channel ? *channel : (struct bytes){0}, (struct bytes){0});
}

bool listen_prepare(struct session *session)
{
    struct signal_session *own = &session->signal;
    size_t needed = own->channel_count;
    struct effect effect;
    for (size_t position = 0; effects_next(session, &position, &effect);)
        needed += effect.kind == EFFECT_LISTEN;
    return needed <= own->channel_capacity ||
           memory_reserve(session->error, &own->channels, &own->channel_capacity, needed,
                          sizeof *own->channels);
}

static struct channel *find_channel(const struct signal_session *own, const char *name)
{
    for (size_t i = 0; i < own->channel_count; i++) {
        if (strcmp(own->channels[i].name, name) == 0)
            return &own->channels[i];
    }
    return NULL;
}

static void add_channel(struct session *session, struct channel channel)
{
    struct signal_slot *slot = &session->slot->signal;
    slot->channels |= channel_bit(channel.name);

    /* A transaction hears what it sends itself. */
    channel.since = slot->sending_to != 0 ? slot->sending_start : session->shared->signal.committed;
    session->signal.channels[session->signal.channel_count++] = channel;
}

/* NULL removes them all. */
static void remove_channel(struct session *session, struct channel *channel)
{
    struct signal_session *own = &session->signal;
    if (channel)
        *channel = own->channels[--own->channel_count];
    else
        own->channel_count = 0;

    uint64_t bits = 0;
    for (size_t i = 0; i < own->channel_count; i++)
        bits |= channel_bit(own->channels[i].name);
    session->slot->signal.channels = bits;
    if (bits == 0) {
        session->slot->signal.unread_from = 0;
        own->next_unread = own->unread_end;
    }
}

void listen_commit(struct session *session)
{
    struct effect effect;
    for (size_t position = 0; effects_next(session, &position, &effect);) {
        if (effect.kind != EFFECT_LISTEN && effect.kind != EFFECT_UNLISTEN)
            continue;
        struct channel named = {0};
        memcpy(named.name, effect.bytes.start, effect.bytes.length);
        struct channel *known = find_channel(&session->signal, named.name);
        if (effect.kind == EFFECT_LISTEN && !known)
            add_channel(session, named);
        else if (effect.kind == EFFECT_UNLISTEN && (known || effect.bytes.length == 0))
            remove_channel(session, known);
    }
}

/* A mark may be for something that was committed in time to be read with the last lot. */
static bool take_mark(struct session *session)
{
    struct signal_session *own = &session->signal;
    _Atomic uint64_t *mark = &session->slot->signal.unread_from;
    if (*mark == 0 && own->has_bell)
        bell_silence(own->bell_fd);
    if (*mark == 0)
        return false;
    uint64_t from = atomic_exchange(mark, 0) - 1;
    own->next_unread = from > own->unread_end ? from : own->unread_end;
    own->unread_end = session->shared->signal.committed;
    return true;
}

enum listen_outcome listen_receive(struct session *session, struct notification *notification)
{
    struct signal_session *own = &session->signal;
    do {
        while (own->next_unread < own->unread_end) {
            uint64_t position = own->next_unread;
            if (!ring_read(session, &own->next_unread, notification)) {
                own->next_unread = own->unread_end;
                return LISTEN_GAP;
            }
            const struct channel *channel = find_channel(own, notification->channel);
            if (channel && position >= channel->since)
                return LISTEN_RECEIVED;
        }
    } while (take_mark(session));
    return LISTEN_NOTHING;
}

void listen_discard(struct session *session)
{
    (void)take_mark(session);
    session->signal.next_unread = session->signal.unread_end;
}

/* When notifications come faster than a wake-up takes, waking every listener for each would cost the senders
 * more than their own work. So a listener stays awake for that long, and lets others use the processor. */
static void yield_during_stream(struct session *session)
{
    struct signal_session *own = &session->signal;
    uint64_t now = clock_now();
    uint64_t sendings = session->shared->signal.sendings;
    bool is_stream = (sendings - own->sendings_seen) * STREAM_GAP > now - own->last_idle_time;
    own->sendings_seen = sendings;
    own->last_idle_time = now;
    while (is_stream && session->slot->signal.unread_from == 0 && clock_now() - now < STREAM_GAP)
        (void)sched_yield();
}

void listen_sleep(struct session *session, uint64_t nanoseconds)
{
    struct signal_slot *slot = &session->slot->signal;
    yield_during_stream(session);
    slot->is_asleep = 1;
    if (slot->unread_from == 0)
        (void)wait_on_word(&slot->is_asleep, 1, nanoseconds);
    slot->is_asleep = 0;
}

int listen_descriptor(struct session *session)
{
    struct signal_session *own = &session->signal;
    struct signal_slot *slot = &session->slot->signal;
    if (own->has_bell)
        return own->bell_fd;
    if (!session_check_not_private_copy(session, "a lock or a notification"))
        return -1;

    /* Noted first, so that whoever cleans up after our death removes the pipe. */
    slot->has_bell = true;
    own->bell_fd = bell_create(&session->peer);
    own->has_bell = own->bell_fd >= 0;
    if (own->has_bell && (slot->unread_from != 0 || own->next_unread < own->unread_end))
        bell_ring(&session->peer, session->peer.index);
    return own->bell_fd;
}

void listen_clear_slot(struct session *session)
{
    struct signal_slot *slot = &session->slot->signal;
    slot->channels = 0;
    slot->unread_from = 0;
    slot->is_asleep = 0;
    if (slot->has_bell)
        bell_remove(&session->peer);
    slot->has_bell = false;
}

void listen_destroy_session(struct session *session)
{
    struct signal_session *own = &session->signal;
    if (own->has_bell && !session_is_inherited(session))
        file_close(&own->bell_fd);
    memory_free(own->channels);
}
