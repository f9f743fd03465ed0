#include "sql/programs/load/workspace.h"

#include <ctype.h>
#include <errno.h>
#include <ftw.h>
#include <libgen.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sql/programs/load/clock.h"
#include "sql/programs/shell/interrupt.h"

#define LOCKS_LINGER (500 * MILLISECOND)

#define OPEN_DIRECTORIES 8
#define REMOVAL_ATTEMPTS 20

static char *trimmed(char *text)
{
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    while (isspace((unsigned char)*text))
        text++;
    return text;
}

char *database_option(const char *options, const char *key)
{
    char *copy = copy_string(options);
    const char *found = NULL;
    for (char *rest = copy; rest;) {
        char *value = strsep(&rest, ";");
        char *name = strsep(&value, "=");
        if (value && strcasecmp(trimmed(name), key) == 0)
            found = trimmed(value);
    }
    char *result = found ? copy_string(found) : NULL;
    free(copy);
    return result;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
    (void)status, (void)kind, (void)position;
    remove(path);
    return 0;
}

/* A worker's child that has closed its descriptors may still be dying, and create one more file. */
static void remove_directory(const struct text *path)
{
    for (int attempt = 0; path->length > 0 && attempt < REMOVAL_ATTEMPTS; attempt++) {
        nftw(path->bytes, remove_entry, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
        if (access(path->bytes, F_OK) != 0)
            return;
        sleep_until(time_now() + 10 * MILLISECOND);
    }
}

static void remove_directories(const struct workspace *workspace)
{
    remove_directory(&workspace->directory);
    remove_directory(&workspace->shm_directory);
}

/* The last to close a database removes its shared memory, which those who were killed could not. */
static void open_and_close(const struct invocation *call)
{
    struct text options = {0};
    text_format(&options, "%s;create=false", text_string(&call->database_options));
    pdk_conn *conn = NULL;
    pdk_open(call->operands[0], options.bytes, &conn);
    pdk_close(conn);
    text_destroy(&options);
}

static _Noreturn void be_janitor(const struct workspace *workspace, const struct invocation *call,
                                 int lifeline)
{
    static const int ignored[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    for (size_t i = 0; i < COUNT_OF(ignored); i++)
        signal(ignored[i], SIG_IGN);

    bool is_released = false;
    for (char byte; read(lifeline, &byte, 1) > 0;)
        is_released = true;
    remove_directories(workspace);
    if (call && !is_released) {
        /* The kernel ends a dying process's lifeline a moment before it drops its lock on the database. */
        sleep_until(time_now() + LOCKS_LINGER);
        open_and_close(call);
    }
    _exit(EXIT_SUCCESS);
}

static bool start_janitor(struct workspace *workspace, const struct invocation *call)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return report_system_error("start", "a process");
    pid_t pid = fork();
    if (pid == 0) {
        close(ends[1]);
        be_janitor(workspace, call, ends[0]);
    }
    if (pid < 0) {
        report_system_error("start", "a process");
        close(ends[1]);
    } else {
        /* Out of reach of a signal to the command's process group. */
        setpgid(pid, pid);
        workspace->janitor = pid;
        workspace->lifeline = ends[1];
    }
    close(ends[0]);
    return pid > 0;
}

/* Tells the janitor that the user's own database needs no looking after. */
static void release_original(const struct workspace *workspace)
{
    send(workspace->lifeline, "", 1, MSG_NOSIGNAL);
}

static bool make_directory(struct text *path, const char *parent)
{
    text_format(path, "%s/paddock-run-XXXXXX", parent);
    if (mkdtemp(path->bytes))
        return true;
    text_clear(path);
    return false;
}

/* Beside the original a sync costs what it costs there, while /tmp is often in memory. */
static bool make_data_directory(struct text *path, const char *original)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || !*parent) {
        char *real_path = original ? realpath(original, NULL) : NULL;
        bool is_made = real_path && make_directory(path, dirname(real_path));
        free(real_path);
        if (is_made)
            return true;
        parent = "/tmp";
    }
    return make_directory(path, parent) || report_system_error("create a directory in", parent);
}

static bool make_shm_directory(struct text *path, const char *options)
{
    char *named = database_option(options, "shm_dir");
    const char *parent = named && *named ? named : "/dev/shm";
    bool is_made = make_directory(path, parent) || report_system_error("create a directory in", parent);
    free(named);
    return is_made;
}

static bool open_temporary(struct workspace *workspace, const struct invocation *call, const char *options)
{
    if (!make_data_directory(&workspace->directory, call ? call->operands[0] : NULL) ||
        !make_shm_directory(&workspace->shm_directory, options))
        return false;
    text_format(&workspace->path, "%s/db", workspace->directory.bytes);
    text_format(&workspace->options, "%s;shm_dir=%s", options, workspace->shm_directory.bytes);
    return start_janitor(workspace, call);
}

bool workspace_open_empty(struct workspace *workspace, const char *options)
{
    *workspace = (struct workspace){0};
    if (!open_temporary(workspace, NULL, options))
        return false;
    text_append_string(&workspace->options, ";create=true");
    return true;
}

static bool copy_original(const struct workspace *workspace, const struct invocation *call)
{
    pdk_conn *original = open_database(call, DATABASE_JOIN_OR_READ);
    bool is_copied = original && (pdk_backup(original, workspace->path.bytes) == PDK_OK ||
                                  report_database_error(original));
    pdk_close(original);
    release_original(workspace);
    return is_copied;
}

bool workspace_open(struct workspace *workspace, const struct invocation *call, const char *options)
{
    *workspace = (struct workspace){0};
    if (!option_value(call, "in-place"))
        return open_temporary(workspace, call, options) && copy_original(workspace, call);
    text_append_string(&workspace->path, call->operands[0]);
    text_format(&workspace->options, "create=false;%s", options);
    return start_janitor(workspace, call);
}

void workspace_close(struct workspace *workspace, bool is_tidy)
{
    if (workspace->janitor) {
        if (is_tidy)
            release_original(workspace);
        close(workspace->lifeline);
        while (waitpid(workspace->janitor, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    remove_directories(workspace);
    text_destroy(&workspace->path);
    text_destroy(&workspace->options);
    text_destroy(&workspace->directory);
    text_destroy(&workspace->shm_directory);
    *workspace = (struct workspace){0};
}

pdk_conn *workspace_connect(const struct workspace *workspace, const char *more_options)
{
    struct text options = {0};
    text_format(&options, "%s;%s", workspace->options.bytes, more_options);
    pdk_conn *conn = NULL;
    pdk_status status = interruptible_open(text_string(&workspace->path), options.bytes, &conn);
    text_destroy(&options);
    if (status == PDK_OK)
        return conn;
    report_database_error(conn);
    pdk_close(conn);
    return NULL;
}
