#include "tests/fuzz/harness.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <sanitizer/allocator_interface.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "core/log/format.h"
#include "tests/support/files.h"

#define FIXTURE "tests/fixtures/format-1/"
#define MEMORY_ALLOWANCE ((size_t)48 << 20)
#define SMALL_ALLOCATION 1024
#define ROWS_TO_READ 300
#define CLOCK_START 1700000000

struct file_image fixture_checkpoint;
struct file_image fixture_log;

static char scratch[] = "/dev/shm/paddock-fuzz-XXXXXX";
static char database_path[PATH_MAX];
static char files_path[PATH_MAX];
static char options[PATH_MAX];
static int starting_directory;

static uint64_t milliseconds;
static uint64_t random_draws;
static size_t memory_limit = SIZE_MAX;
static bool is_confined;
static bool has_written;

/* A small quarantine lets freed memory be used again before it has to be faulted in anew. */
const char *sanitizer_options(void) __asm__("__asan_default_options");
const char *sanitizer_options(void)
{
    return "quarantine_size_mb=24:malloc_context_size=12:allocator_release_to_os_interval_ms=-1";
}

WRAP(int, clock_gettime, clockid_t clock, struct timespec *now)
{
    milliseconds++;
    *now =
        (struct timespec){CLOCK_START + (time_t)(milliseconds / 1000), (long)(milliseconds % 1000) * 1000000};
    return 0;
}

WRAP(time_t, time, time_t *now)
{
    return now ? (*now = CLOCK_START) : CLOCK_START;
}

WRAP(ssize_t, getrandom, void *bytes, size_t size, unsigned flags)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)bytes)[i] = (uint8_t)format_hash(NULL, 0, random_draws++);
    return (ssize_t)size;
}

/* A statement may ask for gigabytes, and must then get an error like any other. */
WRAP(void *, realloc, void *block, size_t size)
{
    if (size > SMALL_ALLOCATION &&
        (size > MEMORY_ALLOWANCE || __sanitizer_get_current_allocated_bytes() + size > memory_limit))
        return NULL;
    return real_realloc(block, size);
}

/* SQL cannot make a symbolic link, so the text of a path says where it leads. */
static bool is_allowed(const char *path)
{
    size_t length = strlen(files_path);
    bool starts_inside =
        path[0] != '/' || (strncmp(path, files_path, length) == 0 && (path[length] == '/' || !path[length]));
    if (!is_confined || (starts_inside && !strstr(path, "..")))
        return true;
    errno = EACCES;
    return false;
}

WRAP(int, open, const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    bool creates = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
    mode_t mode = creates ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    has_written |= is_confined && creates;
    return is_allowed(path) ? real_open(path, flags, mode) : -1;
}

WRAP(int, mkdir, const char *path, mode_t mode)
{
    has_written |= is_confined;
    return is_allowed(path) ? real_mkdir(path, mode) : -1;
}

WRAP(char *, realpath, const char *path, char *resolved)
{
    return is_allowed(path) ? real_realpath(path, resolved) : NULL;
}

WRAP(int, rename, const char *from, const char *to)
{
    return is_allowed(from) && is_allowed(to) ? real_rename(from, to) : -1;
}

WRAP(int, unlink, const char *path)
{
    return is_allowed(path) ? real_unlink(path) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
    return remove(path);
}

static void remove_tree(const char *path)
{
    check(nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
}

static void remove_scratch(void)
{
    remove_tree(scratch);
}

static struct file_image read_fixture(const char *path)
{
    struct file_image image = {0};
    image.bytes = files_read(path, &image.size);
    check(image.bytes != NULL);
    return image;
}

void harness_start(void)
{
    test_run_without_cmocka();
    fixture_checkpoint = read_fixture(FIXTURE CHECKPOINT_NAME);
    fixture_log = read_fixture(FIXTURE "log-0000000000000000");
    starting_directory = open(".", O_RDONLY | O_DIRECTORY);
    check(starting_directory >= 0 && mkdtemp(scratch) && atexit(remove_scratch) == 0);
    snprintf(database_path, sizeof database_path, "%s/db", scratch);
    snprintf(files_path, sizeof files_path, "%s/files", scratch);
    snprintf(
        options, sizeof options,
        "durability=process;max_size=16MB;max_connections=3;statement_timeout=100;lock_timeout=5;shm_dir=%s",
        scratch);
    check(mkdir(files_path, 0700) == 0);
}

void harness_begin_input(void)
{
    milliseconds = 0;
    random_draws = 0;
    memory_limit = __sanitizer_get_current_allocated_bytes() + MEMORY_ALLOWANCE;
}

void harness_confine(void)
{
    check(chdir(files_path) == 0);
    is_confined = true;
}

void harness_release_keeping_files(void)
{
    is_confined = false;
    check(fchdir(starting_directory) == 0);
}

void harness_release(void)
{
    harness_release_keeping_files();
    if (has_written) {
        remove_tree(files_path);
        check(mkdir(files_path, 0700) == 0);
    }
    has_written = false;
}

static void write_database_file(const char *name, struct file_image image)
{
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", database_path, name);
    files_write(path, image.bytes, image.size);
}

void database_write(struct file_image checkpoint, const struct file_image *segments, size_t segment_count)
{
    files_remove_directory(database_path);
    check(mkdir(database_path, 0700) == 0);
    write_database_file(CHECKPOINT_NAME, checkpoint);
    for (size_t i = 0; i < segment_count; i++)
        write_database_file(segment_name_of(i * SEGMENT_SIZE).text, segments[i]);
}

pdk_status database_open(pdk_conn **conn)
{
    return pdk_open(database_path, options, conn);
}

pdk_status read_some_rows(pdk_stmt *stmt)
{
    pdk_status status = pdk_execute(stmt);
    if (status == PDK_ERROR || pdk_column_count(stmt) == 0)
        return status;
    for (int row = 0; row < ROWS_TO_READ; row++) {
        status = pdk_step(stmt);
        if (status != PDK_ROW)
            break;
        for (int column = 0; column < pdk_column_count(stmt); column++)
            pdk_column_text(stmt, column);
    }
    return status;
}

bool keeps_raw_damage(const uint8_t *data, size_t size)
{
    return format_hash(data, size, 0) % 8 == 0;
}

static void query_every_table(pdk_conn *conn)
{
    static const char *const queries[] = {
        "SELECT * FROM every_type", "SELECT * FROM ponies", "SELECT * FROM stable",
        "SELECT * FROM sales",      "SELECT * FROM filler", "SELECT * FROM sys.syscolumns",
    };
    for (size_t i = 0; i < COUNT_OF(queries); i++) {
        pdk_stmt *stmt = NULL;
        if (pdk_prepare(conn, queries[i], &stmt) == PDK_OK)
            read_some_rows(stmt);
        pdk_finalize(stmt);
    }
}

/* Damage, a later format, or more rows than max_size allows. */
static bool is_fitting_refusal(const char *sqlstate)
{
    return strcmp(sqlstate, "XX001") == 0 || strcmp(sqlstate, "XSLAN") == 0 || strcmp(sqlstate, "53200") == 0;
}

void database_expect_refused_or_usable(void)
{
    pdk_conn *conn = NULL;
    if (database_open(&conn) != PDK_OK) {
        if (!is_fitting_refusal(pdk_sqlstate(conn)))
            report_finding(conn, "damage was reported as something else");
    } else if (pdk_set_timeout(conn, 1000) == PDK_OK && pdk_check(conn, NULL) == PDK_OK) {
        harness_confine();
        query_every_table(conn);
        harness_release();
    }
    pdk_close(conn);
}

void report_finding(pdk_conn *conn, const char *what)
{
    fprintf(stderr, "%s: %s %s\n", what, pdk_sqlstate(conn), pdk_errmsg(conn));
    is_confined = false;
    abort();
}
