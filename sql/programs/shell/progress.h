/* A line of progress on standard error, drawn only on a terminal and only once work has taken a while. */
#ifndef SQL_PROGRAMS_SHELL_PROGRESS_H
#define SQL_PROGRAMS_SHELL_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    const char *label;
    int fd; /* whose position tells how far the work is; -1 for a count of rows alone */
    uint64_t rows;
    int64_t next_draw; /* in milliseconds; 0 for never */
};

struct progress progress_start(const char *label, int fd);
void progress_count_row(struct progress *progress);
/* Erases whatever was drawn. */
void progress_clear(void);

/* Draws a line of the caller's own, for a terminal. progress_keep() leaves it standing. */
void progress_show(const char *line);
void progress_keep(void);

/* By a clock that never goes back. */
int64_t progress_milliseconds(void);

#endif
