#include "core/txn/ring.h"

#include <string.h>
#include <xxhash.h>

#include "shm/heap.h"

#define RING_SIZE ((size_t)1 << 20)

struct message_header {
    int32_t pid;
    uint32_t length;
};

bool ring_provide(struct session *session)
{
    _Atomic shm_ref *ring = &session->shared->signal.ring;
    shm_ref none = 0;
    if (atomic_load(ring))
        return true;
    shm_ref made = heap_allocate(&session->peer, RING_SIZE);
    if (made && !atomic_compare_exchange_strong(ring, &none, made))
        heap_free(&session->peer, made);
    return made != 0;
}

static size_t length_before_wrap(uint64_t position, size_t length)
{
    size_t room = RING_SIZE - position % RING_SIZE;
    return length < room ? length : room;
}

static void copy_in(const struct session *session, uint64_t *position, const void *bytes, size_t length)
{
    char *ring = shm_at(&session->peer, session->shared->signal.ring);
    size_t first = length_before_wrap(*position, length);
    memcpy(ring + *position % RING_SIZE, bytes, first);
    memcpy(ring, (const char *)bytes + first, length - first);
    *position += length;
}

void ring_write(struct session *session, uint64_t *position, struct bytes text)
{
    struct signal_shared *shared = &session->shared->signal;
    struct message_header header = {session->peer.slot->pid, (uint32_t)text.length};
    uint64_t end = *position + sizeof header + text.length;
    if (end > shared->written)
        shared->written = end;

    /* Pairs with the fence in copy_out(): a reader that saw new bytes sees the new position. */
    atomic_thread_fence(memory_order_release);
    copy_in(session, position, &header, sizeof header);
    copy_in(session, position, text.start, text.length);
}

static bool copy_out(const struct session *session, uint64_t *position, void *bytes, size_t length)
{
    const char *ring = shm_at(&session->peer, session->shared->signal.ring);
    size_t first = length_before_wrap(*position, length);
    memcpy(bytes, ring + *position % RING_SIZE, first);
    memcpy((char *)bytes + first, ring, length - first);
    atomic_thread_fence(memory_order_acquire);

    bool is_intact = atomic_load(&session->shared->signal.written) - *position <= RING_SIZE;
    *position += length;
    return is_intact;
}

bool ring_read(const struct session *session, uint64_t *position, struct notification *notification)
{
    struct message_header header;
    if (!copy_out(session, position, &header, sizeof header) || header.length >= sizeof notification->text ||
        !copy_out(session, position, notification->text, header.length))
        return false;
    notification->text[header.length] = '\0';
    notification->pid = header.pid;
    notification->channel = notification->text;
    notification->payload = notification->text + strlen(notification->text) + 1;
    return true;
}

uint64_t channel_bit(const char *name)
{
    return (uint64_t)1 << XXH3_64bits(name, strlen(name)) % 64;
}
