#include "core/depend/events.h"

#include <limits.h>

#include "core/depend/label.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/latch.h"
#include "shm/wait.h"

#define WRITER_PATIENCE (500 * MILLISECOND)
#define WRITER_PAUSE (50 * MICROSECOND)
#define SIGNAL_HAS_LISTENERS 1U

struct ring_payload {
    uint64_t batch;
    uint64_t dependent_id;
    int32_t pid;
    uint8_t mode;
    uint8_t reason;
    uint8_t dependent_kind;
    uint8_t dependent_start;
    char text[EVENT_TEXT_SIZE]; /* the provider, then the dependent */
};

struct ring_entry {
    _Atomic uint64_t sequence; /* 0 while the payload is being written */
    struct ring_payload payload;
};

static struct event_ring *ring_of(const struct session *session)
{
    return &session->shared->depend.events;
}

static struct ring_entry *entry_for(const struct session *session, uint64_t sequence)
{
    struct ring_entry *entries = shm_at(&session->peer, ring_of(session)->entries);
    return &entries[sequence % EVENT_RING_SIZE];
}

bool events_create(struct session *session)
{
    /* Not zeroed: an entry is written before its number is published. */
    ring_of(session)->entries = heap_allocate(&session->peer, EVENT_RING_SIZE * sizeof(struct ring_entry));
    return ring_of(session)->entries != 0;
}

uint64_t events_new_batch(struct session *session)
{
    return atomic_fetch_add(&ring_of(session)->last_batch, 1) + 1;
}

void events_count_lost(struct session *session, uint64_t count)
{
    atomic_fetch_add(&ring_of(session)->lost, count);
}

/* A dead writer needs no repair, since it published nothing. */
static bool take_latch(struct session *session)
{
    struct event_ring *ring = ring_of(session);
    uint64_t deadline = 0;
    while (latch_try_acquire(&session->peer, &ring->latch) == LATCH_BUSY) {
        bool another_gave_up = atomic_load(&ring->lost) > 0;
        if (deadline == 0)
            deadline = clock_now() + WRITER_PATIENCE;
        if (another_gave_up || clock_now() > deadline)
            return false;
        sleep_for(WRITER_PAUSE);
    }
    return true;
}

static void leave_gap_for_lost(struct event_writer *writer)
{
    _Atomic uint64_t *lost = &ring_of(writer->session)->lost;
    if (atomic_load_explicit(lost, memory_order_relaxed) == 0)
        return;

    uint64_t count = atomic_exchange(lost, 0);
    for (uint64_t i = 1; i <= count && i <= EVENT_RING_SIZE; i++)
        atomic_store(&entry_for(writer->session, writer->last + i)->sequence, 0);
    writer->last += count;
}

struct event_writer events_open(struct session *session)
{
    struct event_writer writer = {.session = session, .has_latch = take_latch(session)};
    if (writer.has_latch) {
        writer.last = events_newest(session);
        leave_gap_for_lost(&writer);
    }
    return writer;
}

static void write_payload(struct ring_payload *payload, const struct event *event)
{
    payload->batch = event->batch;
    payload->dependent_id = event->dependent_id;
    payload->pid = event->pid;
    payload->mode = (uint8_t)event->mode;
    payload->reason = (uint8_t)event->reason;
    payload->dependent_kind = (uint8_t)event->dependent_kind;

    /* When both are long, each gets half. */
    size_t kept_for_dependent = strnlen(event->dependent, EVENT_TEXT_SIZE / 2) + 1;
    size_t start = label_copy(payload->text, EVENT_TEXT_SIZE - kept_for_dependent, event->provider) + 1;
    label_copy(payload->text + start, EVENT_TEXT_SIZE - start, event->dependent);
    payload->dependent_start = (uint8_t)start;
}

void events_add(struct event_writer *writer, const struct event *event)
{
    if (!writer->has_latch) {
        events_count_lost(writer->session, 1);
        return;
    }
    struct ring_entry *entry = entry_for(writer->session, ++writer->last);

    /* The fence pairs with the one in read_entry(): a reader that saw new bytes sees the 0. */
    atomic_store_explicit(&entry->sequence, 0, memory_order_relaxed);
    atomic_thread_fence(memory_order_release);
    write_payload(&entry->payload, event);
    atomic_store_explicit(&entry->sequence, writer->last, memory_order_release);
    CRASH_POINT(event_written_not_published);
}

static void wake_listeners(struct event_ring *ring)
{
    uint32_t signal = atomic_load(&ring->signal);
    if ((signal & SIGNAL_HAS_LISTENERS) && atomic_compare_exchange_strong(&ring->signal, &signal, signal + 1))
        wake_word(&ring->signal, INT_MAX);
}

void events_close(struct event_writer *writer)
{
    if (!writer->has_latch)
        return;
    struct event_ring *ring = ring_of(writer->session);
    leave_gap_for_lost(writer);

    /* Sequentially consistent, like events_wait(): either it sees the events or we see its bit. */
    atomic_store(&ring->published, writer->last);
    CRASH_POINT(events_published_not_signalled);
    latch_release(&ring->latch);
    wake_listeners(ring);
}

void events_add_one(struct session *session, const struct event *event)
{
    struct event_writer writer = events_open(session);
    events_add(&writer, event);
    events_close(&writer);
}

uint64_t events_newest(const struct session *session)
{
    return atomic_load(&ring_of(session)->published);
}

static bool read_entry(const struct session *session, uint64_t sequence, struct event_copy *copy)
{
    const struct ring_entry *entry = entry_for(session, sequence);
    if (atomic_load_explicit(&entry->sequence, memory_order_acquire) != sequence)
        return false;
    struct ring_payload payload = entry->payload;
    atomic_thread_fence(memory_order_acquire);
    if (atomic_load_explicit(&entry->sequence, memory_order_relaxed) != sequence)
        return false;

    memcpy(copy->text, payload.text, EVENT_TEXT_SIZE);
    copy->sequence = sequence;
    copy->event = (struct event){
        .batch = payload.batch,
        .dependent_id = payload.dependent_id,
        .pid = payload.pid,
        .mode = payload.mode,
        .reason = payload.reason,
        .dependent_kind = payload.dependent_kind,
        .provider = copy->text,
        .dependent = copy->text + payload.dependent_start,
    };
    return true;
}

bool events_read(const struct session *session, uint64_t after, struct event_copy *copy)
{
    uint64_t newest = events_newest(session);
    if (newest <= after)
        return false;

    uint64_t first = newest - after > EVENT_RING_SIZE ? newest - EVENT_RING_SIZE + 1 : after + 1;
    for (uint64_t sequence = first; sequence <= newest; sequence++) {
        if (read_entry(session, sequence, copy)) {
            copy->missed = sequence - after - 1;
            return true;
        }
    }
    return false;
}

void events_wait(struct session *session, uint64_t after, uint64_t nanoseconds)
{
    struct event_ring *ring = ring_of(session);
    uint32_t signal = atomic_fetch_or(&ring->signal, SIGNAL_HAS_LISTENERS) | SIGNAL_HAS_LISTENERS;
    if (events_newest(session) <= after)
        wait_on_word(&ring->signal, signal, nanoseconds);
}
