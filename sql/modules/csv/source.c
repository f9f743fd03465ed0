#include "sql/modules/csv/source.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "core/value/convert.h"
#include "sql/csv/waiter.h"

static bool raise_file_error(const struct csv_source *source, const pdk_file_error *cause)
{
    bool is_encoding = strcmp(cause->sqlstate, "22021") == 0;
    return error_raise(source->error, cause->sqlstate, "%s: %s%s", source->path, cause->message,
                       is_encoding ? "; save it as UTF-8, or use paddock import --encoding" : "");
}

struct value *csv_source_keep_fields(const struct csv_source *source, struct arena *arena)
{
    struct value *copy = arena_copy(arena, source->fields, source->column_count * sizeof *copy);
    for (size_t i = 0; copy && i < source->column_count; i++) {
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
    pdk_status status;
    do {
        source->offset = source->transcript ? source->transcript->text.length : 0;
        status = pdk_csv_read(source->reader, record, &cause);
    } while (status == PDK_ROW && source->column_count != 1 && record->field_count == 1 && record->is_blank);
    *has_record = status == PDK_ROW;
    return status != PDK_ERROR || raise_file_error(source, &cause);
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
    source->header = csv_source_keep_fields(source, arena);
    return source->header != NULL;
}

/* The program may have closed the descriptor since the last row, and put another file in its place. */
static bool check_still_held(void *context, int fd, struct error *error)
{
    (void)context;
    return file_is_held(fd) || error_raise_errno(error, "cannot read the file");
}

bool csv_source_open(struct csv_source *source, struct arena *arena, const char *path, char delimiter,
                     struct transcript *transcript)
{
    *source = (struct csv_source){.error = arena->error, .path = path, .transcript = transcript};
    source->fd = file_open(AT_FDCWD, path, O_RDONLY | O_NONBLOCK);
    if (source->fd < 0)
        return errno == ENOENT || error_raise_errno(source->error, "cannot open %s", path);
    if (fstat(source->fd, &source->status) != 0)
        return error_raise_errno(source->error, "cannot read %s", path);
    if (!S_ISREG(source->status.st_mode))
        return error_raise(source->error, "58030", "%s is not a regular file", path);

    pdk_file_error cause;
    pdk_csv_options options = {.delimiter = delimiter};
    if (pdk_csv_reader_open(source->fd, &options, &source->reader, &cause) != PDK_OK)
        return raise_file_error(source, &cause);
    csv_reader_set_waiter(source->reader, (struct input_waiter){check_still_held, NULL});
    if (transcript)
        csv_reader_transcribe(source->reader, transcript);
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
        return error_raise(source->error, "22P04", "%s: line %llu has %zu field%s, but the header has %zu%s",
                           source->path, (unsigned long long)record.line, record.field_count,
                           record.field_count == 1 ? "" : "s", source->column_count,
                           csv_delimiter_advice(source->header, source->column_count));
    take_fields(source, &record);
    return true;
}

void csv_source_close(struct csv_source *source)
{
    if (source->reader)
        pdk_csv_reader_close(source->reader);
    file_close(&source->fd);
    source->reader = NULL;
}

const char *csv_delimiter_advice(const struct value *header, size_t column_count)
{
    static const struct {
        char delimiter;
        const char *advice;
    } candidates[] = {
        {';', "; if the delimiter is ';', give that as the third argument"},
        {'\t', "; if the delimiter is a tab, give 'tab' as the third argument"},
        {'|', "; if the delimiter is '|', give that as the third argument"},
        {',', "; if the delimiter is ',', leave out the third argument"},
    };
    if (column_count != 1 || header->is_null)
        return "";
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        if (memchr(header->bytes, candidates[i].delimiter, header->length))
            return candidates[i].advice;
    }
    return "";
}

bool csv_is_same_version(const struct stat *earlier, const struct stat *later)
{
    return earlier->st_ino == later->st_ino && earlier->st_size == later->st_size &&
           earlier->st_mtim.tv_sec == later->st_mtim.tv_sec &&
           earlier->st_mtim.tv_nsec == later->st_mtim.tv_nsec;
}
