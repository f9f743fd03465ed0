/* The ring of invalidation events, for display and for listeners. Correctness never rests on it.
 *
 * Reading neither waits nor writes. Events are numbered from 1 without holes, so an event that was
 * overwritten, or that a writer had to give up, shows as a gap. What a writer adds between opening and
 * closing appears at once, or not at all if it dies. */
#ifndef CORE_DEPEND_EVENTS_H
#define CORE_DEPEND_EVENTS_H

#include "core/depend/kinds.h"
#include "core/state/session.h"

#define EVENT_RING_SIZE 4096
#define EVENT_TEXT_SIZE 223

struct event {
    uint64_t batch;
    uint64_t dependent_id; /* a catalog id, or that of a statement or watch */
    int32_t pid;           /* of the process that caused it */
    enum invalidation_mode mode;
    enum reason reason;
    enum object_kind dependent_kind;
    const char *provider;
    const char *dependent;
};

bool events_create(struct session *session);
uint64_t events_new_batch(struct session *session);

struct event_writer {
    struct session *session;
    uint64_t last;
    bool has_latch; /* without it, events are only counted */
};

/* Waits a short time at most for another writer, since that one may be frozen. */
struct event_writer events_open(struct session *session);
void events_add(struct event_writer *writer, const struct event *event);
void events_close(struct event_writer *writer);

void events_add_one(struct session *session, const struct event *event);
void events_count_lost(struct session *session, uint64_t count);

/* An event as it was read. Its strings point into `text`. */
struct event_copy {
    uint64_t sequence;
    uint64_t missed; /* the events just before it that can no longer be read */
    struct event event;
    char text[EVENT_TEXT_SIZE];
};

/* The number of the newest event; 0 before the first. */
uint64_t events_newest(const struct session *session);

/* Reads the first event after number `after` that is still there. False if there is none yet. */
bool events_read(const struct session *session, uint64_t after, struct event_copy *copy);

/* Sleeps until there is an event after number `after`, or for about `nanoseconds`. May return early. */
void events_wait(struct session *session, uint64_t after, uint64_t nanoseconds);

#endif
