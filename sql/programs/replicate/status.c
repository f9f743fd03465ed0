#include "sql/programs/replicate/status.h"

#include <time.h>
#include <unistd.h>

#define MILLISECONDS_BETWEEN_LINES 5000

void status_note(struct status *status, const char *format, ...)
{
    progress_clear();
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    status->was_caught_up = false;
    status->next_line = progress_milliseconds() + MILLISECONDS_BETWEEN_LINES;
}

void status_show_copy(struct status *status, size_t tables, uint64_t rows)
{
    if (!isatty(STDERR_FILENO) && progress_milliseconds() >= status->next_line)
        status_note(status, "copying: %zu table%s and %llu row%s so far", tables, plural(tables),
                    (unsigned long long)rows, plural(rows));
}

static double seconds_since(int64_t microseconds)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    double seconds = (double)now.tv_sec + (double)now.tv_nsec / 1e9 - (double)microseconds / 1e6;
    return seconds > 0 ? seconds : 0;
}

/* The lag is how long ago the source was as the target is now. */
static void describe(const struct status *status, pdk_feed *feed, const struct batch *batch,
                     struct text *line)
{
    text_format(line, "%s: %llu row change%s applied", batch->is_last ? "caught up" : "catching up",
                (unsigned long long)status->row_changes, plural(status->row_changes));
    if (batch->read_at != 0)
        text_format(line, ", lag %.1f s", (double)(progress_milliseconds() - batch->read_at) / 1000);
    else if (batch->commit_time != 0)
        text_format(line, ", lag %.1f s", seconds_since(batch->commit_time));
    pdk_feed_info info;
    if (!batch->is_last && pdk_feed_describe(feed, &info) == PDK_OK)
        text_format(line, ", backlog %llu KB", (unsigned long long)(info.end - batch->end) / 1024);
}

void status_show(struct status *status, pdk_feed *feed, const struct batch *batch)
{
    status->row_changes += batch->row_changes;
    int64_t now = progress_milliseconds();
    bool is_news = batch->is_last && !status->was_caught_up;
    bool is_due = now >= status->next_line && status->row_changes != status->shown_row_changes;
    bool is_terminal = isatty(STDERR_FILENO);
    if (!is_terminal && !is_news && !is_due)
        return;

    struct text line = {0};
    describe(status, feed, batch, &line);
    if (is_terminal)
        progress_show(line.bytes);
    else
        fprintf(stderr, "%s\n", line.bytes);
    text_destroy(&line);
    status->was_caught_up |= batch->is_last;
    status->shown_row_changes = status->row_changes;
    status->next_line = now + MILLISECONDS_BETWEEN_LINES;
}
