/* Files as an accident or an administrator would handle them. */
#ifndef TESTS_SUPPORT_FILES_H
#define TESTS_SUPPORT_FILES_H

#include <stddef.h>
#include <stdint.h>

/* Of a flat directory. Removing one that is not there does nothing. */
void files_copy_directory(const char *from, const char *to);
void files_remove_directory(const char *path);
int64_t files_directory_bytes(const char *path);

/* The whole file, to be freed; NULL if it is not there. */
uint8_t *files_read(const char *path, size_t *size);
void files_write(const char *path, const void *bytes, size_t size);
void files_overwrite(const char *path, int64_t offset, const void *bytes, size_t size);

/* Where `text` first stands in the file. */
int64_t files_find(const char *path, const char *text);

#endif
