#include "sql/programs/shell/import/source.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/interrupt.h"

#define COPY_SIZE ((size_t)64 * 1024)
#define EXCERPT_WIDTH 40

static bool copy_all(int from, int to, const char *name)
{
    static char chunk[COPY_SIZE];
    for (;;) {
        ssize_t length = read(from, chunk, sizeof(chunk));
        if (length <= 0)
            return length == 0 || report_system_error("read", name);
        for (ssize_t done = 0; done < length;) {
            ssize_t written = write(to, chunk + done, (size_t)(length - done));
            if (written < 0)
                return report_system_error("write", "a temporary file");
            done += written;
        }
    }
}

static bool spool(struct source *source, int from)
{
    const char *directory = getenv("TMPDIR");
    struct text path = {0};
    text_format(&path, "%s/paddock-import-XXXXXX", directory && directory[0] ? directory : "/tmp");
    source->fd = mkstemp(path.bytes);
    bool is_made = (source->fd >= 0 && unlink(path.bytes) == 0) || report_system_error("create", path.bytes);
    text_destroy(&path);
    return is_made && copy_all(from, source->fd, source->name);
}

/* Workbooks and compressed files would otherwise be reported as being in some unknown encoding. */
static bool check_is_text(const struct source *source)
{
    static const struct {
        const char *signature;
        const char *advice;
    } formats[] = {
        {"PK\3\4", "is a workbook or a zip archive; save or unpack it as CSV"},
        {"\xd0\xcf\x11\xe0", "is an Excel workbook; save it as CSV"},
        {"\x1f\x8b\x08", "is compressed; pipe it through zcat and import -"},
    };
    char start[4] = {0};
    if (pread(source->fd, start, sizeof(start), 0) < 0)
        return report_system_error("read", source->name);
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (memcmp(start, formats[i].signature, strlen(formats[i].signature)) == 0)
            return report_error("22P04", "%s %s", source->name, formats[i].advice);
    }
    return true;
}

bool source_open(struct source *source, const char *path)
{
    bool is_standard_input = strcmp(path, "-") == 0;
    source->name = is_standard_input ? "standard input" : path;
    source->fd = -1;
    if (is_standard_input)
        return spool(source, STDIN_FILENO) && check_is_text(source);

    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return report_system_error("open", path);
    struct stat status;
    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode)) {
        source->fd = fd;
        return check_is_text(source);
    }
    bool is_copied = spool(source, fd);
    close(fd);
    return is_copied && check_is_text(source);
}

void source_close(struct source *source)
{
    pdk_csv_reader_close(source->reader);
    if (source->fd >= 0)
        close(source->fd);
    for (size_t i = 0; source->names && i < source->width; i++)
        free(source->names[i]);
    free(source->names);
}

bool source_restart(struct source *source, const pdk_csv_options *options, pdk_file_error *error)
{
    pdk_csv_reader_close(source->reader);
    source->reader = NULL;
    if (lseek(source->fd, 0, SEEK_SET) == 0)
        return pdk_csv_reader_open(source->fd, options, &source->reader, error) == PDK_OK;
    *error = (pdk_file_error){"58030", "cannot go back to the start of the file"};
    return false;
}

bool source_start_rows(struct source *source)
{
    source->blank_rows = 0;
    pdk_file_error error;
    pdk_csv_record header;
    if (!source_restart(source, &source->csv, &error) ||
        (source->header != HEADER_ABSENT && pdk_csv_read(source->reader, &header, &error) == PDK_ERROR))
        return report_file_error(source->name, &error);
    return true;
}

static size_t blank_length_at(const char *text)
{
    if (*text == ' ' || *text == '\t')
        return 1;
    return strncmp(text, "\u00a0", 2) == 0 ? 2 : 0;
}

void field_trim(const pdk_csv_field *field, struct text *out)
{
    const char *start = field->text;
    const char *end = start + field->length;
    while (blank_length_at(start) > 0)
        start += blank_length_at(start);
    while (end > start) {
        if (blank_length_at(end - 1) == 1)
            end--;
        else if (end - start >= 2 && blank_length_at(end - 2) == 2)
            end -= 2;
        else
            break;
    }
    text_clear(out);
    text_append(out, start, (size_t)(end - start));
}

size_t character_prefix(const char *bytes, size_t length, size_t count)
{
    for (size_t offset = 0; offset < length; offset++) {
        bool starts_character = ((unsigned char)bytes[offset] & 0xc0) != 0x80;
        if (starts_character && count-- == 0)
            return offset;
    }
    return length;
}

size_t record_used_width(const pdk_csv_record *record)
{
    size_t width = record->field_count;
    while (width > 0 && strspn(record->fields[width - 1].text, " \t") == record->fields[width - 1].length)
        width--;
    return width;
}

static bool check_width(const struct source *source, const pdk_csv_record *record)
{
    if (record->field_count >= source->width && record_used_width(record) <= source->width)
        return true;
    const char *advice = record->field_count > source->width ? "quote the field that holds a delimiter"
                                                             : "complete or remove the line";
    return source_refuse(source, "22P04", record->line,
                         "%zu field%s, but line %llu has %zu; %s, or set --delimiter or --skip",
                         record->field_count, plural(record->field_count),
                         (unsigned long long)source->first_line, source->width, advice);
}

pdk_status source_next_row(struct source *source)
{
    for (;;) {
        if (interrupt_is_pending()) {
            report_error("XCL52", "the import was cancelled");
            return PDK_ERROR;
        }
        pdk_csv_record record;
        pdk_file_error error;
        pdk_status status = pdk_csv_read(source->reader, &record, &error);
        if (status == PDK_ERROR)
            report_file_error(source->name, &error);
        if (status != PDK_ROW)
            return status;

        if (record.is_blank && !(source->keeps_blank_rows && record.field_count >= source->width)) {
            source->blank_rows++;
            continue;
        }
        source->line = record.line;
        source->fields = record.fields;
        return check_width(source, &record) ? PDK_ROW : PDK_ERROR;
    }
}

bool source_refuse(const struct source *source, const char *sqlstate, uint64_t line, const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    return report_error(sqlstate, "%s: line %llu: %s", source->name, (unsigned long long)line, message);
}

struct excerpt excerpt_of(const char *text)
{
    struct excerpt excerpt;
    struct text shown = {0};
    text_append_printable(&shown, text, strnlen(text, sizeof(excerpt.text) - 4));
    size_t length = display_prefix(text_string(&shown), shown.length, EXCERPT_WIDTH);
    snprintf(excerpt.text, sizeof(excerpt.text), "%.*s%s", (int)length, text_string(&shown),
             length < shown.length ? "..." : "");
    text_destroy(&shown);
    return excerpt;
}
