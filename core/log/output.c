#include "core/log/output.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "core/isolation/statement.h"
#include "shm/file.h"

#define WINDOW_SIZE ((uint64_t)64 << 10)

/* The others may need new space for every write, even to a page that they took a moment ago. An overlay
 * answers for a file system that it does not name, which is nearly always one of these. */
static bool overwrites_in_place(int fd)
{
    struct statfs status;
    if (fstatfs(fd, &status) != 0)
        return false;
    return status.f_type == EXT4_SUPER_MAGIC || status.f_type == XFS_SUPER_MAGIC ||
           status.f_type == TMPFS_MAGIC || status.f_type == OVERLAYFS_SUPER_MAGIC;
}

static bool open_segment(struct session *session, uint64_t start)
{
    struct log_output *output = &session->log.output;
    output->fd = file_open(session->peer.directory_fd, segment_name_of(start).text, O_RDWR);
    if (output->fd < 0)
        return false;
    output->is_open = true;
    output->start = start;
    output->overwrites_in_place = overwrites_in_place(output->fd);
    output->may_map = output->overwrites_in_place && session->options.durability == DURABILITY_PROCESS;
    return true;
}

void output_close(struct log_output *output)
{
    if (!output->is_open)
        return;
    file_unmap(&output->map);
    file_close(&output->fd);
    output->window_end = 0;
    output->is_open = false;
}

bool output_follow_tail(struct session *session)
{
    for (;;) {
        uint64_t start = segment_start_of(txn_last_stamp(session));
        if (output_holds(&session->log.output, start))
            return true;
        output_close(&session->log.output);
        if (open_segment(session, start))
            return true;

        /* The log may have moved on and a checkpoint removed that segment. */
        if (errno != ENOENT || segment_start_of(txn_last_stamp(session)) == start)
            return error_raise_errno(session->error, "cannot open the database's log file %s",
                                     segment_name_of(start).text);
    }
}

/* A connection that has lost its descriptors has lost its flock too (shm/sole_region.h), and must not write
 * on through the mapping. */
static bool map_segment(struct log_output *output)
{
    if (output->map.base)
        return file_is_held(output->fd);
    return file_map(&output->map, output->fd, SEGMENT_SIZE, PROT_READ | PROT_WRITE, 0);
}

void output_move_window(struct session *session, uint64_t position)
{
    struct log_output *output = &session->log.output;
    if (!output->may_map || output->window_end == output->start + SEGMENT_SIZE)
        return;
    uint64_t page_size = (uint64_t)getpagesize();
    uint64_t first = (position - output->start) / page_size * page_size;
    uint64_t end = first + WINDOW_SIZE < SEGMENT_SIZE ? first + WINDOW_SIZE : SEGMENT_SIZE;

    /* This fails where a store would raise SIGBUS, and on kernels before 5.14. */
    bool is_mapped = map_segment(output);
    output->may_map = is_mapped && madvise(output->map.base + first, end - first, MADV_POPULATE_WRITE) == 0;
    output->window_end = output->may_map ? output->start + end : 0;
}

bool output_write(struct session *session, uint64_t position, const void *bytes, size_t size)
{
    const struct log_output *output = &session->log.output;
    return file_write_at(output->fd, bytes, size, position - output->start) ||
           error_raise_errno(session->error, "cannot write to the database's log file %s",
                             segment_name_of(position).text);
}

bool output_write_zeros(struct session *session, uint64_t position, size_t size)
{
    static char zeros[OUTPUT_MOST_ZEROS];
    uint64_t room = session->log.output.start + SEGMENT_SIZE - position;
    return output_write(session, position, zeros, size < room ? size : room);
}
