#include <errno.h>
#include <ftw.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/support.h"

#define MAX_CALLBACKS 8

struct kept_text {
    struct kept_text *older;
    char *text;
};

static pthread_mutex_t texts_lock = PTHREAD_MUTEX_INITIALIZER;
static struct kept_text *texts;
static const char *directory;
static const char *shm_directory;
static pid_t creator;
static void (*callbacks[MAX_CALLBACKS])(void);
static size_t callback_count;

static char *keep(char *text)
{
    struct kept_text *kept = malloc(sizeof *kept);
    if (!text || !kept)
        abort();
    pthread_mutex_lock(&texts_lock);
    *kept = (struct kept_text){texts, text};
    texts = kept;
    pthread_mutex_unlock(&texts_lock);
    return text;
}

const char *scratch_format(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return keep(length < 0 ? NULL : text);
}

static const char *make_directory(const char *parent)
{
    char *path = (char *)scratch_format("%s/paddock-test-XXXXXX", parent);
    if (!mkdtemp(path))
        test_fail("cannot create a directory in %s: %s", parent, strerror(errno));
    return path;
}

const char *scratch_directory(void)
{
    if (directory)
        return directory;
    if (!creator && atexit(scratch_remove) != 0)
        abort();
    const char *parent = getenv("TMPDIR");
    creator = getpid();
    directory = make_directory(parent && *parent ? parent : "/tmp");
    shm_directory = make_directory("/dev/shm");
    return directory;
}

const char *scratch_shm_directory(void)
{
    scratch_directory();
    return shm_directory;
}

const char *scratch_path(const char *name)
{
    return scratch_format("%s/%s", scratch_directory(), name);
}

const char *scratch_options(const char *more)
{
    more = more ? more : "";
    const char *durability = strstr(more, "durability=") ? "" : "durability=process;";
    return scratch_format("%sshm_dir=%s%s%s", durability, scratch_shm_directory(), *more ? ";" : "", more);
}

void scratch_write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    if (!file || fputs(text, file) < 0 || fclose(file) != 0)
        test_fail("cannot write %s: %s", path, strerror(errno));
}

const char *scratch_read_file(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        test_fail("cannot read %s: %s", path, strerror(errno));
    char *text = NULL;
    size_t capacity = 0;
    ssize_t length = getdelim(&text, &capacity, '\0', file);
    (void)fclose(file);
    if (length >= 0)
        return keep(text);
    free(text);
    return "";
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
    (void)status, (void)kind, (void)position;
    (void)remove(path);
    return 0;
}

void scratch_remove(void)
{
    if (directory && creator == getpid())
        (void)nftw(directory, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    if (shm_directory && creator == getpid())
        (void)nftw(shm_directory, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    directory = NULL;
    shm_directory = NULL;
    while (texts) {
        struct kept_text *newest = texts;
        texts = newest->older;
        free(newest->text);
        free(newest);
    }
}

void scratch_on_teardown(void (*callback)(void))
{
    for (size_t i = 0; i < callback_count; i++) {
        if (callbacks[i] == callback)
            return;
    }
    if (callback_count == MAX_CALLBACKS)
        abort();
    callbacks[callback_count++] = callback;
}

int scratch_teardown(void **state)
{
    (void)state;
    child_kill_all();
    while (callback_count > 0)
        callbacks[--callback_count]();
    scratch_remove();
    return 0;
}
