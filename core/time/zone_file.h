/* IANA zones, read from the system's tzdata (RFC 8536). A process reads each once and keeps it for good. */
#ifndef CORE_TIME_ZONE_FILE_H
#define CORE_TIME_ZONE_FILE_H

#include <stddef.h>

#include "core/time/zone_rule.h"
#include "shm/error.h"

#define ZONE_NAME_SIZE 64

struct zone_transition {
    int64_t time;
    struct zone_offset offset; /* from then on */
};

/* Never changes once it can be found. */
struct zone_file {
    const struct zone_file *next;
    char name[ZONE_NAME_SIZE];
    struct zone_rule rule; /* from the last transition on */
    size_t count;
    struct zone_transition transitions[]; /* the first is at INT64_MIN */
};

/* `name` may have any case, and is shorter than ZONE_NAME_SIZE. `*out` is NULL if there is no such zone. */
bool zone_file_find(struct error *error, const char *name, const struct zone_file **out);

struct zone_period zone_file_period(const struct zone_file *file, int64_t time);

#endif
