#include "sql/programs/shell/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sql/programs/shell/command.h"

static mode_t mode_of_new_file(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static FILE *open_draft(struct destination *destination, mode_t mode)
{
    text_format(&destination->draft, "%s.XXXXXX", destination->final_path);
    int fd = mkstemp(destination->draft.bytes);
    if (fd < 0)
        return NULL;
    FILE *file = fchmod(fd, mode) == 0 ? fdopen(fd, "w") : NULL;
    if (!file) {
        int cause = errno;
        close(fd);
        unlink(destination->draft.bytes);
        errno = cause;
    }
    return file;
}

static void release(struct destination *destination)
{
    free(destination->final_path);
    text_destroy(&destination->draft);
}

/* Such as /dev/stdout. Replacing the file behind it would lose what the caller has written there. */
static bool is_standard_output(const char *path)
{
    struct stat named;
    struct stat output;
    return stat(path, &named) == 0 && fstat(STDOUT_FILENO, &output) == 0 && named.st_dev == output.st_dev &&
           named.st_ino == output.st_ino;
}

bool destination_open(struct destination *destination, const char *path)
{
    *destination = (struct destination){.file = stdout, .name = "standard output"};
    if (!path || strcmp(path, "-") == 0 || is_standard_output(path))
        return true;

    destination->name = path;
    struct stat status;
    bool exists = stat(path, &status) == 0;
    /* Renaming would get around the file's own permissions. */
    if (exists && faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0)
        return report_system_error("write", path);
    if (exists && !S_ISREG(status.st_mode)) {
        destination->file = fopen(path, "we");
    } else {
        /* A symbolic link stays, and what it points to is replaced. */
        destination->final_path = exists ? realpath(path, NULL) : copy_string(path);
        mode_t mode = exists ? status.st_mode & 0777 : mode_of_new_file();
        destination->file = destination->final_path ? open_draft(destination, mode) : NULL;
    }
    if (destination->file)
        return true;
    report_system_error("write", path);
    release(destination);
    return false;
}

static bool publish(const struct destination *destination)
{
    if (fflush(destination->file) != 0 || ferror(destination->file))
        return false;
    return !destination->final_path || (fsync(fileno(destination->file)) == 0 &&
                                        rename(destination->draft.bytes, destination->final_path) == 0);
}

bool destination_close(struct destination *destination, bool is_complete)
{
    if (destination->file == stdout) /* main() checks it */
        return is_complete;

    bool is_published =
        is_complete && (publish(destination) || report_system_error("write", destination->name));
    fclose(destination->file);
    if (!is_published && destination->final_path)
        unlink(destination->draft.bytes);
    release(destination);
    return is_published;
}
