/* The one owner of the library's descriptors and file mappings. Nothing else calls open(), close() or
 * mmap() on a file. Whatever the program around us does, these hold:
 *
 * - No file of ours has number 0, 1 or 2, where the program's messages would overwrite it.
 * - A child has none of them: neither a lock that keeps a dead parent looking alive, nor memory.
 * - A number that the program has closed, and perhaps used again, is *lost*. It is not written, locked
 *   or closed, and no other file of ours gets it until its holder has called file_close().
 *
 * All fail with errno set; EBADFD means lost. */
#ifndef SHM_DESCRIPTOR_H
#define SHM_DESCRIPTOR_H

#include <stddef.h>
#include <sys/types.h>

#include "shm/process.h"

/* As openat(), with O_CLOEXEC added. `at_fd` is AT_FDCWD or one of ours. */
int file_open(int at_fd, const char *name, int flags);
int file_open_with_mode(int at_fd, const char *name, int flags, mode_t mode);

/* Keeps errno, ignores -1, and leaves -1. Whatever had to be durable was synced before. */
void file_close(int *fd);

/* The same, for a file that was not synced: some file systems report a failed write only now. */
bool file_close_checked(int *fd);

/* False if the number is lost. One cheap system call; every operation in shm/file.h begins with it. */
bool file_is_held(int fd);

/* A mapping keeps its file's open description, and so its locks, even when the descriptor is closed. */
struct file_map {
    char *base; /* NULL while nothing is mapped */
    size_t size;
    struct process_mark mark;
};

/* Maps the start of the file, shared, at a multiple of `alignment`; 0 is any page. */
bool file_map(struct file_map *map, int fd, size_t size, int protection, size_t alignment);

/* Does nothing in a child, where the addresses may be someone else's. */
void file_unmap(struct file_map *map);

/* For shm/process.c, in a child. */
void descriptor_drop_inherited(void);

#endif
