/* File operations with their retries and fault points. They fail with errno set and raise nothing.
 * None touches a descriptor that is lost (see shm/descriptor.h). */
#ifndef SHM_FILE_H
#define SHM_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "shm/descriptor.h"
#include "shm/layout.h"

/* Creates `name`, which must not exist, relative to `at_fd`. It is private to its owner unless the
 * database's directory lets its group write, and then the group's too. */
int file_create(int database_fd, int at_fd, const char *name);

/* The same for a named pipe in the database's directory. It is open for both, and does not block. */
int file_create_pipe(int database_fd, const char *name);

bool file_write_at(int fd, const void *bytes, size_t size, uint64_t offset);

/* Short only at the end of the file; -1 on failure. */
int64_t file_read_at(int fd, void *bytes, size_t size, uint64_t offset);

bool file_reserve(int fd, uint64_t offset, uint64_t size);

/* For a file's data, or a directory's entries. A failure must not be retried. */
bool file_sync(int fd);

/* A hint, which waits for nothing and promises nothing. */
void file_start_writeback(int fd, uint64_t offset, uint64_t size);

/* Another hint: drops the file's clean pages from the system's cache. */
void file_drop_cache(int fd);

bool file_truncate(int fd, uint64_t size);

/* Of `name` in a directory or, if that is "", of `fd` itself. */
bool file_identify(int fd, const char *name, struct file_id *id);
bool path_identify(const char *path, struct file_id *id);

static inline bool file_id_equals(const struct file_id *first, const struct file_id *second)
{
    return first->device == second->device && first->inode == second->inode;
}

/* Within one directory. */
bool file_rename(int directory_fd, const char *from, const char *to);
bool file_link(int directory_fd, const char *from, const char *to);
bool file_remove(int directory_fd, const char *name);

/* Calls `visit` with each name in the directory but "." and "..", until it returns false. */
bool file_list_directory(int directory_fd, bool (*visit)(void *context, const char *name), void *context);

#endif
