/* Worker processes. Each leads a process group, so Ctrl-C reaches only their supervisor, and killing a
 * worker kills its children too. They die with the supervisor, however it ends. */
#ifndef SQL_PROGRAMS_LOAD_CREW_H
#define SQL_PROGRAMS_LOAD_CREW_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

struct crew {
    size_t size;
    pid_t *workers; /* 0 where none is running */
    /* Runs in the worker, and is false after reporting an error. */
    bool (*work)(size_t worker, void *context);
    void *context;
};

struct crew crew_create(size_t size, bool (*work)(size_t worker, void *context), void *context);
void crew_destroy(struct crew *crew); /* kills whoever is left */

/* These are false once an error has been reported, here or by a worker that had failed by itself. */
bool crew_start(struct crew *crew, size_t worker);
bool crew_start_all(struct crew *crew);
bool crew_kill(struct crew *crew, size_t worker); /* and waits until it and its children are gone */
bool crew_kill_all(struct crew *crew);
bool crew_collect(struct crew *crew); /* takes off the list those who have ended, without waiting */
bool crew_suspend(struct crew *crew, size_t worker);

void crew_resume(const struct crew *crew, size_t worker);
bool crew_is_working(const struct crew *crew);

/* Zeroed memory that workers started later share. NULL after reporting an error. */
void *shared_allocate(size_t count, size_t item_size);
void shared_free(void *memory, size_t count, size_t item_size);

#endif
