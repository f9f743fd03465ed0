#include "sql/programs/shell/progress.h"

#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define BAR_WIDTH 30
#define ROWS_BETWEEN_LOOKS 256
#define MILLISECONDS_BETWEEN_DRAWS 100
#define ERASE_LINE "\r\033[K"

static bool is_drawn;

int64_t progress_milliseconds(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

struct progress progress_start(const char *label, int fd)
{
    return (struct progress){
        .label = label,
        .fd = fd,
        .next_draw = isatty(STDERR_FILENO) ? progress_milliseconds() + MILLISECONDS_BETWEEN_DRAWS : 0,
    };
}

static void draw(const struct progress *progress)
{
    static const char filled[BAR_WIDTH + 1] = "##############################";
    unsigned long long rows = progress->rows;
    struct stat status;
    if (progress->fd >= 0 && fstat(progress->fd, &status) == 0 && status.st_size > 0) {
        double done = (double)lseek(progress->fd, 0, SEEK_CUR) / (double)status.st_size;
        fprintf(stderr, ERASE_LINE "%s [%-*.*s] %3d%%  %llu rows", progress->label, BAR_WIDTH,
                (int)(done * BAR_WIDTH), filled, (int)(done * 100), rows);
    } else {
        fprintf(stderr, ERASE_LINE "%s  %llu rows", progress->label, rows);
    }
    is_drawn = true;
}

void progress_count_row(struct progress *progress)
{
    if (++progress->rows % ROWS_BETWEEN_LOOKS != 0 || progress->next_draw == 0)
        return;
    int64_t now = progress_milliseconds();
    if (now >= progress->next_draw) {
        draw(progress);
        progress->next_draw = now + MILLISECONDS_BETWEEN_DRAWS;
    }
}

void progress_clear(void)
{
    if (is_drawn)
        fputs(ERASE_LINE, stderr);
    is_drawn = false;
}

void progress_show(const char *line)
{
    fprintf(stderr, ERASE_LINE "%s", line);
    is_drawn = true;
}

void progress_keep(void)
{
    if (is_drawn)
        fputc('\n', stderr);
    is_drawn = false;
}
