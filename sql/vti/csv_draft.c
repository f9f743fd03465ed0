#include "sql/vti/csv_draft.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "core/value/convert.h"
#include "shm/process.h"
#include "shm/wait.h"

#define NEW_FILE_SUFFIX ".paddock-new"

struct csv_change {
    uint64_t number;
    size_t index;
    const struct value *before; /* NULL for an insert */
};

static bool raise_file_error(struct error *error, const char *path, const pdk_file_error *cause)
{
    return error_raise(error, cause->sqlstate, "%s: %s", path, cause->message);
}

static struct value *keep_fields(struct arena *arena, const struct value *fields, size_t count)
{
    struct value *copy = arena_copy(arena, fields, count * sizeof *fields);
    for (size_t i = 0; copy && i < count; i++) {
        if (!value_keep(arena, type_of(TYPE_CLOB), &copy[i]))
            return NULL;
    }
    return copy;
}

static void take_fields(struct csv_source *source, const pdk_csv_record *record)
{
    source->line = record->line;
    for (size_t i = 0; i < record->field_count; i++) {
        const pdk_csv_field *field = &record->fields[i];
        source->fields[i] =
            (struct value){.bytes = field->text, .length = field->length, .is_null = field->is_null};
    }
}

/* An empty line is passed over, except in a file of one column, where it is a NULL. */
static bool read_record(struct csv_source *source, pdk_csv_record *record, bool *has_record)
{
    pdk_file_error cause;
    pdk_status status = pdk_csv_read(source->reader, record, &cause);
    while (status == PDK_ROW && source->column_count != 1 && record->field_count == 1 && record->is_blank)
        status = pdk_csv_read(source->reader, record, &cause);
    *has_record = status == PDK_ROW;
    return status != PDK_ERROR || raise_file_error(source->error, source->path, &cause);
}

static bool read_header(struct csv_source *source, struct arena *arena)
{
    pdk_csv_record record;
    bool has_record = false;
    if (!read_record(source, &record, &has_record))
        return false;
    if (!has_record)
        return true;
    source->fields = ARENA_ARRAY(arena, struct value, record.field_count);
    if (!source->fields)
        return false;
    take_fields(source, &record);
    source->column_count = record.field_count;
    source->header = keep_fields(arena, source->fields, source->column_count);
    return source->header != NULL;
}

bool csv_source_open(struct csv_source *source, struct arena *arena, const char *path, char delimiter)
{
    *source = (struct csv_source){.error = arena->error, .path = path};
    source->fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (source->fd < 0)
        return errno == ENOENT || error_raise_errno(source->error, "cannot open %s", path);
    struct stat status;
    if (fstat(source->fd, &status) != 0)
        return error_raise_errno(source->error, "cannot read %s", path);
    if (!S_ISREG(status.st_mode))
        return error_raise(source->error, "58030", "%s is not a regular file", path);

    pdk_file_error cause;
    pdk_csv_options options = {.delimiter = delimiter};
    if (pdk_csv_reader_open(source->fd, &options, &source->reader, &cause) != PDK_OK)
        return raise_file_error(source->error, path, &cause);
    return read_header(source, arena);
}

bool csv_source_read(struct csv_source *source, bool *has_record)
{
    pdk_csv_record record;
    *has_record = false;
    if (source->column_count == 0)
        return true;
    if (!read_record(source, &record, has_record))
        return false;
    if (!*has_record)
        return true;
    if (record.field_count != source->column_count)
        return error_raise(source->error, "22P04", "%s: line %llu has %zu fields, but the header has %zu",
                           source->path, (unsigned long long)record.line, record.field_count,
                           source->column_count);
    take_fields(source, &record);
    return true;
}

void csv_source_close(struct csv_source *source)
{
    if (source->reader)
        pdk_csv_reader_close(source->reader);
    if (source->fd >= 0)
        (void)close(source->fd);
    source->reader = NULL;
    source->fd = -1;
}

/* The directory that holds `path`; false if that is too long. */
static bool directory_of(const char *path, char directory[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    int length = slash ? snprintf(directory, PATH_MAX, "%.*s/", (int)(slash - path), path)
                       : snprintf(directory, PATH_MAX, ".");
    return length >= 0 && length < PATH_MAX;
}

bool csv_resolve_path(struct error *error, const char *path, char resolved[PATH_MAX])
{
    char directory[PATH_MAX];
    if (realpath(path, resolved))
        return true;
    if (errno != ENOENT || !directory_of(path, directory) || !realpath(directory, resolved))
        return error_raise_errno(error, "cannot reach %s", path);
    const char *slash = strrchr(path, '/');
    size_t used = strlen(resolved);
    int added =
        snprintf(resolved + used, PATH_MAX - used, "%s%s", used > 1 ? "/" : "", slash ? slash + 1 : path);
    if (added < 0 || (size_t)added >= PATH_MAX - used)
        return error_raise(error, "54000", "the path %s is too long", path);
    return true;
}

/* Whether the descriptor is still the file at `path`: the last holder renames or removes it. */
static bool is_at_path(int fd, const char *path)
{
    struct stat held;
    struct stat named;
    return fstat(fd, &held) == 0 && lstat(path, &named) == 0 && held.st_dev == named.st_dev &&
           held.st_ino == named.st_ino;
}

/* The drafts of this process that hold their lock; guarded by process_lock(). */
static struct csv_draft *lock_holders;
static pthread_once_t fork_handler_tried = PTHREAD_ONCE_INIT;
static bool has_fork_handler;

/* With the descriptor, a child would keep the lock of a parent that has died. */
static void close_locks_in_child(void)
{
    for (struct csv_draft *draft = lock_holders; draft; draft = draft->next_holder) {
        (void)close(draft->new_fd);
        draft->new_fd = -1;
    }
    lock_holders = NULL;
}

static void install_fork_handler(void)
{
    has_fork_handler = pthread_atfork(NULL, NULL, close_locks_in_child) == 0;
}

static bool open_and_lock(struct csv_draft *draft, struct error *error)
{
    int fd = open(draft->new_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (fd < 0)
        return error_raise_errno(error, "cannot create %s", draft->new_path);
    bool is_locked = flock(fd, LOCK_EX | LOCK_NB) == 0;
    bool succeeded =
        is_locked || errno == EWOULDBLOCK || error_raise_errno(error, "cannot lock %s", draft->new_path);
    if (is_locked && is_at_path(fd, draft->new_path))
        draft->new_fd = fd;
    else
        (void)close(fd);
    return succeeded;
}

static bool try_to_lock(struct csv_draft *draft, struct error *error)
{
    process_lock();
    bool succeeded = open_and_lock(draft, error);
    if (draft->new_fd >= 0) {
        draft->next_holder = lock_holders;
        lock_holders = draft;
    }
    process_unlock();
    return succeeded;
}

static bool lock(struct csv_draft *draft, struct session *session)
{
    if (pthread_once(&fork_handler_tried, install_fork_handler) != 0 || !has_fork_handler)
        return error_out_of_memory(session->error);
    uint64_t start = clock_now();
    while (try_to_lock(draft, session->error)) {
        if (draft->new_fd >= 0)
            return true;
        if ((clock_now() - start) / MILLISECOND >= session->options.lock_timeout)
            return error_raise(session->error, "40XL1",
                               "another transaction has been changing %s for too long", draft->path);
        if (!session_check_interrupt(session))
            return false;
        sleep_for(MILLISECOND);
    }
    return false;
}

/* The new file keeps the old one's line endings and byte-order mark. */
static bool note_style(struct csv_draft *draft, const struct csv_source *source)
{
    char start[4096];
    ssize_t length = pread(source->fd, start, sizeof start, 0);
    if (length < 0 || fstat(source->fd, &draft->original) != 0)
        return error_raise_errno(source->error, "cannot read %s", draft->path);
    if (faccessat(AT_FDCWD, draft->path, W_OK, AT_EACCESS) != 0)
        return error_raise_errno(source->error, "cannot change %s", draft->path);
    const char *newline = memchr(start, '\n', (size_t)length);
    draft->options.use_crlf = newline && memrchr(start, '\r', (size_t)(newline - start));
    draft->options.write_bom =
        length >= 2 && (memcmp(start, "\xef\xbb", 2) == 0 || memcmp(start, "\xff\xfe", 2) == 0 ||
                        memcmp(start, "\xfe\xff", 2) == 0);
    return true;
}

static bool reserve_row(struct csv_draft *draft)
{
    return memory_reserve(draft->arena.error, &draft->rows, &draft->row_capacity, draft->row_count + 1,
                          sizeof(const struct value *));
}

static bool load_rows(struct csv_draft *draft, struct csv_source *source, struct session *session)
{
    draft->header = source->header;
    draft->column_count = source->column_count;
    bool has_record = false;
    while (session_check_interrupt(session) && csv_source_read(source, &has_record)) {
        if (!has_record)
            return true;
        const struct value *fields = keep_fields(&draft->arena, source->fields, source->column_count);
        if (!fields || !reserve_row(draft))
            return false;
        draft->rows[draft->row_count++] = fields;
    }
    return false;
}

static bool load(struct csv_draft *draft, struct session *session)
{
    struct csv_source source;
    bool is_loaded = csv_source_open(&source, &draft->arena, draft->path, draft->options.delimiter) &&
                     (source.fd < 0 || note_style(draft, &source)) && load_rows(draft, &source, session);
    csv_source_close(&source);
    return is_loaded;
}

struct csv_draft *csv_draft_create(struct session *session, const char *resolved_path, char delimiter)
{
    size_t length = strlen(resolved_path);
    if (length + sizeof NEW_FILE_SUFFIX > PATH_MAX) {
        error_set(session->error, "54000", "the path %s is too long", resolved_path);
        return NULL;
    }
    struct csv_draft *draft = memory_allocate_zeroed(session->error, sizeof *draft);
    if (!draft)
        return NULL;
    memcpy(draft->path, resolved_path, length + 1);
    memcpy(draft->new_path, resolved_path, length + 1);
    memcpy(draft->new_path + length, NEW_FILE_SUFFIX, sizeof NEW_FILE_SUFFIX);
    draft->references = 1;
    draft->new_fd = -1;
    draft->options.delimiter = delimiter;
    arena_create(&draft->arena, session->error);
    if (lock(draft, session) && load(draft, session))
        return draft;
    csv_draft_discard(draft);
    csv_draft_release(draft);
    return NULL;
}

void csv_draft_release(struct csv_draft *draft)
{
    if (--draft->references > 0)
        return;
    arena_destroy(&draft->arena);
    memory_free((void *)draft->rows);
    memory_free(draft->changes);
    memory_free(draft);
}

bool csv_draft_change(struct csv_draft *draft, uint64_t change_number, size_t index,
                      const struct value *fields)
{
    if (!reserve_row(draft) || !memory_reserve(draft->arena.error, &draft->changes, &draft->change_capacity,
                                               draft->change_count + 1, sizeof *draft->changes))
        return false;
    if (index == draft->row_count)
        draft->rows[draft->row_count++] = NULL;
    draft->changes[draft->change_count++] = (struct csv_change){change_number, index, draft->rows[index]};
    draft->rows[index] = fields;
    return true;
}

void csv_draft_undo(struct csv_draft *draft, uint64_t first_change)
{
    while (draft->change_count > 0 && draft->changes[draft->change_count - 1].number >= first_change) {
        const struct csv_change *change = &draft->changes[--draft->change_count];
        draft->rows[change->index] = change->before;
    }
}

static bool write_record(pdk_csv_writer *writer, const struct value *fields, size_t count,
                         pdk_file_error *cause)
{
    for (size_t i = 0; i < count; i++) {
        const struct value *field = &fields[i];
        if (pdk_csv_write_field(writer, field->is_null ? NULL : field->bytes, field->length, cause) != PDK_OK)
            return false;
    }
    return pdk_csv_end_record(writer, cause) == PDK_OK;
}

static bool write_records(const struct csv_draft *draft, pdk_file_error *cause)
{
    pdk_csv_writer *writer = NULL;
    if (pdk_csv_writer_open(draft->new_fd, &draft->options, &writer, cause) != PDK_OK)
        return false;
    bool succeeded = write_record(writer, draft->header, draft->column_count, cause);
    for (size_t i = 0; succeeded && i < draft->row_count; i++)
        succeeded = !draft->rows[i] || write_record(writer, draft->rows[i], draft->column_count, cause);
    succeeded = succeeded && pdk_csv_flush(writer, cause) == PDK_OK;
    pdk_csv_writer_close(writer);
    return succeeded;
}

/* An editor takes no notice of the lock. */
static bool original_is_unchanged(const struct csv_draft *draft)
{
    struct stat now = {0};
    const struct stat *then = &draft->original;
    (void)stat(draft->path, &now);
    return now.st_ino == then->st_ino && now.st_size == then->st_size &&
           now.st_mtim.tv_sec == then->st_mtim.tv_sec && now.st_mtim.tv_nsec == then->st_mtim.tv_nsec;
}

bool csv_draft_write(struct csv_draft *draft)
{
    struct error *error = draft->arena.error;
    pdk_file_error cause;
    if (draft->change_count == 0)
        return true;
    if (!original_is_unchanged(draft))
        return error_raise(error, "40001", "another program has changed %s during the transaction",
                           draft->path);
    if (ftruncate(draft->new_fd, 0) != 0 ||
        (draft->original.st_mode != 0 && fchmod(draft->new_fd, draft->original.st_mode & 0777) != 0))
        return error_raise_errno(error, "cannot write %s", draft->new_path);
    if (!write_records(draft, &cause))
        return raise_file_error(error, draft->new_path, &cause);
    return fsync(draft->new_fd) == 0 || error_raise_errno(error, "cannot write %s", draft->new_path);
}

/* Closing alone would not do while a child that has only just been forked still has the descriptor. */
static void unlock(struct csv_draft *draft)
{
    process_lock();
    struct csv_draft **link = &lock_holders;
    while (*link != draft)
        link = &(*link)->next_holder;
    *link = draft->next_holder;
    (void)flock(draft->new_fd, LOCK_UN);
    (void)close(draft->new_fd);
    draft->new_fd = -1;
    process_unlock();
}

void csv_draft_discard(struct csv_draft *draft)
{
    draft->is_finished = true;
    if (draft->new_fd < 0)
        return;
    (void)unlink(draft->new_path);
    unlock(draft);
}

static bool sync_directory(struct error *error, const char *path)
{
    char directory[PATH_MAX];
    int fd = directory_of(path, directory) ? open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    bool is_synced =
        (fd >= 0 && fsync(fd) == 0) || error_raise_errno(error, "cannot sync the folder of %s", path);
    if (fd >= 0)
        (void)close(fd);
    return is_synced;
}

bool csv_draft_publish(struct csv_draft *draft)
{
    struct error *error = draft->arena.error;
    if (draft->change_count == 0) {
        csv_draft_discard(draft);
        return true;
    }
    bool is_renamed = rename(draft->new_path, draft->path) == 0 ||
                      error_raise_errno(error, "cannot rename %s to %s", draft->new_path, draft->path);
    draft->is_finished = true;
    unlock(draft);
    return is_renamed && sync_directory(error, draft->path);
}
