/* A directory for the test that is running, made on first use. Forked children share it. */
#ifndef TESTS_SUPPORT_SCRATCH_H
#define TESTS_SUPPORT_SCRATCH_H

#include <stddef.h>

/* The text that these return lasts until scratch_remove(). */
const char *scratch_directory(void);
const char *scratch_path(const char *name); /* of an entry of the directory, which is not created */
const char *scratch_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* "durability=process;shm_dir=...;" and then `more`, which may be NULL. The region is put in a directory
 * that is removed too, so that one left by a killed process does not pile up in /dev/shm. */
const char *scratch_options(const char *more);
const char *scratch_shm_directory(void);

void scratch_write_file(const char *path, const char *text);
const char *scratch_read_file(const char *path);

/* Also happens when the program exits. */
void scratch_remove(void);

/* For cmocka: kills the children that are left, runs the callbacks, then removes the directory. */
int scratch_teardown(void **state);
void scratch_on_teardown(void (*callback)(void));

#endif
