/* What the fuzz targets share: a scratch directory on tmpfs, and a world that is the same in every run.
 *
 * The linker hands the library's calls for time, randomness, memory and paths to harness.c. Time passes by
 * one millisecond for each look at the clock, so a time-out comes after the same work on any machine. */
#ifndef TESTS_FUZZ_HARNESS_H
#define TESTS_FUZZ_HARNESS_H

#include <stddef.h>
#include <stdint.h>

#include "sql/paddock.h"
#include "tests/support/child.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Each name is in FUZZ_WRAPPED in mk/fuzz.mk. */
#define WRAP(result, name, ...)                                                                              \
    result real_##name(__VA_ARGS__) __asm__("__real_" #name);                                                \
    result wrapped_##name(__VA_ARGS__) __asm__("__wrap_" #name);                                             \
    result wrapped_##name(__VA_ARGS__)

struct file_image {
    uint8_t *bytes;
    size_t size;
};

/* The files of tests/fixtures/format-1. Targets run from the project's root. */
extern struct file_image fixture_checkpoint;
extern struct file_image fixture_log;

void harness_start(void);

/* Sets back the clock and the random numbers, and grants a new allowance of private memory. */
void harness_begin_input(void);

/* Between these, paths lead into an empty directory, and any that would leave it gives EACCES. */
void harness_confine(void);
void harness_release(void);
void harness_release_keeping_files(void);

/* Replaces the database by one with this checkpoint and these segments, from number 0 on. */
void database_write(struct file_image checkpoint, const struct file_image *segments, size_t segment_count);
pdk_status database_open(pdk_conn **conn);

/* Runs a statement and reads its first rows as text. */
pdk_status read_some_rows(pdk_stmt *stmt);

/* Whether to leave the checksums of this input as they are. True for one in eight. */
bool keeps_raw_damage(const uint8_t *data, size_t size);

/* The database must be refused with a fitting error, or open. If it opens, pdk_check() must get through it,
 * and if that finds nothing, so must queries. */
void database_expect_refused_or_usable(void);

/* Aborts, so that the fuzzer keeps the input. */
_Noreturn void report_finding(pdk_conn *conn, const char *what);

#endif
