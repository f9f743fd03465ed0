/* A connection's way into the segment that holds the log's tail.
 *
 * Bytes go there by pwrite(), which reports a full or failing disk as an error. A store to a mapping is
 * several times cheaper, but reports the same with SIGBUS. So a mapping serves only a burst of commits at
 * durability=process, only on a file system that overwrites in place, and only within a window of pages
 * that the kernel has made writable during this same burst. */
#ifndef CORE_LOG_OUTPUT_H
#define CORE_LOG_OUTPUT_H

#include <urcu/arch.h>

#include "core/log/format.h"
#include "core/state/session.h"

/* A longer pause ends a burst. About 200 µs, of which a pwrite() is a hundredth. */
#define LONGEST_PAUSE_IN_BURST_CYCLES 500000
#define APPENDS_BEFORE_MAPPING 4

/* Opens the segment that holds the tail, unless it is open. Not under the log latch. */
bool output_follow_tail(struct session *session);
void output_close(struct log_output *output);

static inline bool output_holds(const struct log_output *output, uint64_t position)
{
    return output->is_open && output->start == segment_start_of(position);
}

/* Making pages writable in the mapping costs more than a pwrite() of them, once they are more than a few. */
#define LARGEST_MAPPED_PART ((size_t)16 << 10)

static inline void output_end_burst(struct log_output *output)
{
    output->burst_length = 0;
    output->window_end = 0;
}

/* Before each append. */
static inline void output_note_append(struct log_output *output)
{
    uint64_t now = caa_get_cycles();
    if (now - output->last_append_time > LONGEST_PAUSE_IN_BURST_CYCLES)
        output_end_burst(output);
    output->last_append_time = now;
    output->burst_length++;
}

void output_move_window(struct session *session, uint64_t position);

/* After each append, and outside the latch. */
static inline void output_look_ahead(struct session *session, uint64_t position)
{
    const struct log_output *output = &session->log.output;
    if (position + LARGEST_SMALL_COMMIT > output->window_end &&
        output->burst_length >= APPENDS_BEFORE_MAPPING)
        output_move_window(session, position);
}

/* Where to store the bytes from `position` up to `end`, or NULL if they must go by output_write(). */
static inline char *output_window_at(const struct log_output *output, uint64_t position, uint64_t end)
{
    return end <= output->window_end ? output->map.base + (position - output->start) : NULL;
}

bool output_write(struct session *session, uint64_t position, const void *bytes, size_t size);

#define OUTPUT_MOST_ZEROS ((size_t)128 << 10)

/* Stops at the segment's end. */
bool output_write_zeros(struct session *session, uint64_t position, size_t size);

#endif
