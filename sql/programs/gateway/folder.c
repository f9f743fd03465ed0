#include "sql/programs/gateway/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sql/programs/gateway/roster.h"

#define FIRST_DATABASE "postgres"
#define MARK_OF_A_DATABASE "checkpoint" /* a file that each has; see docs/format.md */
#define WALK_DESCRIPTORS 8

/* folder_prepare() has seen to it that every path fits. */
struct path {
    char text[PATH_MAX];
};

static struct path path_of(const struct folder *folder, const char *name)
{
    struct path path;
    (void)snprintf(path.text, sizeof path.text, "%s/%s", folder->path, name);
    return path;
}

static bool raise_errno(struct failure *failure, const char *action, const char *name)
{
    return failure_raise(failure, errno == ENOSPC || errno == EDQUOT ? "53100" : "58030",
                         "cannot %s \"%s\": %s", action, name, strerror(errno));
}

/* ---- Finding databases ---- */

/* Names with a leading dot are for our work in progress. */
static bool is_valid_name(const char *name)
{
    for (const char *next = name; *next; next++) {
        if (*next == '/' || (unsigned char)*next < ' ')
            return false;
    }
    return name[0] != '\0' && name[0] != '.' && strlen(name) < DATABASE_NAME_SIZE && text_is_utf8(name);
}

bool folder_check_name(const char *name, struct failure *failure)
{
    return is_valid_name(name) ||
           failure_raise(
               failure, "42602",
               "a database's name has 1 to %d bytes, no slash or control character, and no dot in front",
               DATABASE_NAME_SIZE - 1);
}

static bool is_database(const char *path)
{
    struct text mark = {0};
    text_format(&mark, "%s/" MARK_OF_A_DATABASE, path);
    struct stat status;
    bool is_marked = stat(mark.bytes, &status) == 0 && S_ISREG(status.st_mode);
    text_destroy(&mark);
    return is_marked;
}

bool folder_has(const struct folder *folder, const char *name)
{
    if (!is_valid_name(name))
        return false;
    struct path path = path_of(folder, name);
    struct stat status;
    return lstat(path.text, &status) == 0 && S_ISDIR(status.st_mode) && is_database(path.text);
}

void folder_list(const struct folder *folder, struct text *names)
{
    struct dirent **entries = NULL;
    int count = scandir(folder->path, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        if (folder_has(folder, entries[i]->d_name))
            text_format(names, "%s%s", names->length > 0 ? "/" : "", entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
}

/* `overrides` come last, so that the user's options cannot undo them. */
static pdk_conn *open_path(const struct folder *folder, const char *path, const char *overrides,
                           pdk_interrupt_handler *handler, void *context, struct failure *failure)
{
    struct text options = {0};
    text_format(&options, "%s;file_access=false;%s", folder->options, overrides);
    pdk_conn *conn = NULL;
    pdk_status status = pdk_open_interruptible(path, options.bytes, handler, context, &conn);
    text_destroy(&options);
    if (status == PDK_OK)
        return conn;
    failure_set(failure, pdk_sqlstate(conn), "%s", pdk_errmsg(conn));
    pdk_close(conn);
    return NULL;
}

pdk_conn *folder_open(const struct folder *folder, const char *name, pdk_interrupt_handler *handler,
                      void *context, struct failure *failure)
{
    if (folder_has(folder, name))
        return open_path(folder, path_of(folder, name).text, "create=false", handler, context, failure);
    failure_set(failure, "3D000", "database \"%s\" does not exist", name);
    return NULL;
}

/* ---- Creating and removing ---- */

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

static bool remove_tree(const char *path)
{
    return nftw(path, remove_entry, WALK_DESCRIPTORS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT) == 0;
}

static bool make_work_directory(const struct folder *folder, const char *pattern, struct path *out,
                                struct failure *failure)
{
    *out = path_of(folder, pattern);
    return mkdtemp(out->text) || raise_errno(failure, "create a directory in", folder->path);
}

static bool sync_folder(const struct folder *folder, struct failure *failure)
{
    int fd = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool is_synced = (fd >= 0 && fsync(fd) == 0) || raise_errno(failure, "sync", folder->path);
    if (fd >= 0)
        (void)close(fd);
    return is_synced;
}

static bool fill(const struct folder *folder, const char *path, pdk_conn *model, struct failure *failure)
{
    if (model)
        return pdk_backup(model, path) == PDK_OK ||
               failure_raise(failure, pdk_sqlstate(model), "%s", pdk_errmsg(model));
    pdk_conn *conn = open_path(folder, path, "create=true;dialect=postgres;read_only=false;resident=false",
                               NULL, NULL, failure);
    pdk_close(conn);
    return conn != NULL;
}

static bool raise_exists(struct failure *failure, const char *name)
{
    return failure_raise(failure, "42P04", "database \"%s\" already exists", name);
}

/* rename() replaces an empty directory, and nothing else. */
static bool give_name(const struct folder *folder, const char *path, const char *name,
                      struct failure *failure)
{
    if (rename(path, path_of(folder, name).text) == 0)
        return true;
    if (folder_has(folder, name))
        return raise_exists(failure, name);
    return raise_errno(failure, "create the directory of database", name);
}

bool folder_create(const struct folder *folder, const char *name, pdk_conn *model, struct failure *failure)
{
    if (!folder_check_name(name, failure))
        return false;
    if (folder_has(folder, name))
        return raise_exists(failure, name);
    struct path work;
    if (!make_work_directory(folder, ".creating-XXXXXX", &work, failure))
        return false;
    if (fill(folder, work.text, model, failure) && give_name(folder, work.text, name, failure))
        return sync_folder(folder, failure);
    (void)remove_tree(work.text);
    return false;
}

/* The database is gone with the rename, however far the rest gets. */
static bool remove_unused(const struct folder *folder, const char *name, struct failure *failure)
{
    struct path path = path_of(folder, name);
    struct path work;
    if (!make_work_directory(folder, ".dropped-XXXXXX", &work, failure))
        return false;
    bool is_gone = (rename(path.text, work.text) == 0 || raise_errno(failure, "drop database", name)) &&
                   sync_folder(folder, failure);
    if (!remove_tree(work.text))
        return raise_errno(failure, "remove", work.text);
    /* It finds no database now, and frees the shared memory that one has left behind. */
    (void)pdk_unload(work.text, folder->options, NULL);
    return is_gone;
}

/* Every connection, of any program, holds a shared lock on its database's directory. */
bool folder_remove(const struct folder *folder, const char *name, struct failure *failure)
{
    int fd = open(path_of(folder, name).text, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (fd < 0)
        return raise_errno(failure, "open database", name);
    bool is_removed =
        flock(fd, LOCK_EX | LOCK_NB) == 0
            ? remove_unused(folder, name, failure)
            : failure_raise(failure, "55006", "database \"%s\" is in use by another program", name);
    (void)close(fd);
    return is_removed;
}

/* ---- Starting ---- */

/* Options are read before the path is looked at. */
static bool check_options(const struct folder *folder, struct failure *failure)
{
    pdk_close(open_path(folder, path_of(folder, ".none").text, "create=false", NULL, NULL, failure));
    return strcmp(failure->sqlstate, "XJ028") != 0;
}

bool folder_prepare(const struct folder *folder, struct failure *failure)
{
    *failure = (struct failure){0};
    if (strlen(folder->path) >= PATH_MAX - NAME_MAX - 1)
        return failure_raise(failure, "58030", "the path of the folder is too long");
    if (is_database(folder->path))
        return failure_raise(failure, "XJ040", "%s is a database; name the folder that holds it",
                             folder->path);
    if (!check_options(folder, failure))
        return false;
    if (mkdir(folder->path, S_IRWXU) != 0 && errno != EEXIST)
        return raise_errno(failure, "create", folder->path);
    return folder_has(folder, FIRST_DATABASE) || folder_create(folder, FIRST_DATABASE, NULL, failure) ||
           folder_has(folder, FIRST_DATABASE);
}
