/* Writing CSV records through a buffer. */
#include <errno.h>
#include <unistd.h>

#include "core/base/buffer.h"
#include "sql/csv/common.h"
#include "sql/csv/verbatim.h"

#define FLUSH_SIZE ((size_t)64 * 1024)

struct pdk_csv_writer {
    int fd;
    struct csv_dialect dialect;
    const char *ending;
    bool is_in_record;
    struct buffer pending;
    struct error error;
};

bool csv_needs_quotes(const char *text, size_t length, char delimiter)
{
    if (length == 0)
        return true;
    /* Many readers trim blanks, and take a leading U+FEFF for a byte-order mark. */
    if (text[0] == ' ' || text[length - 1] == ' ' || (length >= 3 && memcmp(text, "\xef\xbb\xbf", 3) == 0))
        return true;
    /* A bare semicolon in a file of one column would look like its delimiter. */
    for (size_t i = 0; i < length; i++) {
        if (text[i] == delimiter || text[i] == '"' || text[i] == ';' || (unsigned char)text[i] < ' ')
            return true;
    }
    return false;
}

static bool write_field(pdk_csv_writer *writer, const char *text, size_t length)
{
    if (writer->is_in_record &&
        !buffer_append(&writer->pending, &writer->error, &writer->dialect.delimiter, 1))
        return false;
    writer->is_in_record = true;
    if (!text)
        return buffer_append_text(&writer->pending, &writer->error, writer->dialect.null_text);
    const char *null_text = writer->dialect.null_text;
    bool looks_null = length == strlen(null_text) && memcmp(text, null_text, length) == 0;
    if (looks_null || csv_needs_quotes(text, length, writer->dialect.delimiter))
        return buffer_append_quoted(&writer->pending, &writer->error, text, length, '"');
    return buffer_append(&writer->pending, &writer->error, text, length);
}

bool csv_write_bytes(int fd, struct error *error, const char *bytes, size_t length)
{
    for (size_t written = 0; written < length;) {
        ssize_t count = write(fd, bytes + written, length - written);
        if (count < 0 && errno != EINTR)
            return error_raise_errno(error, "cannot write the file");
        written += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static bool flush(pdk_csv_writer *writer)
{
    size_t length = writer->pending.length;
    writer->pending.length = 0;
    return csv_write_bytes(writer->fd, &writer->error, writer->pending.bytes, length);
}

pdk_status pdk_csv_writer_open(int fd, const pdk_csv_options *options, pdk_csv_writer **out,
                               pdk_file_error *error)
{
    if (!out)
        return PDK_ERROR;
    struct error failure;
    pdk_csv_writer *writer = memory_allocate_zeroed(&failure, sizeof(*writer));
    const char *mark = options && options->write_bom ? "\xef\xbb\xbf" : "";
    if (!writer || !csv_dialect_choose(&writer->dialect, &failure, options) ||
        !buffer_append_text(&writer->pending, &failure, mark)) {
        pdk_csv_writer_close(writer);
        *out = NULL;
        return file_error_report(&failure, error);
    }
    writer->fd = fd;
    writer->ending = options && options->use_crlf ? "\r\n" : "\n";
    *out = writer;
    return PDK_OK;
}

pdk_status pdk_csv_write_field(pdk_csv_writer *writer, const char *text, size_t length, pdk_file_error *error)
{
    if (!writer)
        return PDK_ERROR;
    return write_field(writer, text, length) ? PDK_OK : file_error_report(&writer->error, error);
}

pdk_status pdk_csv_end_record(pdk_csv_writer *writer, pdk_file_error *error)
{
    if (!writer)
        return PDK_ERROR;
    writer->is_in_record = false;
    if (!buffer_append_text(&writer->pending, &writer->error, writer->ending))
        return file_error_report(&writer->error, error);
    return writer->pending.length < FLUSH_SIZE ? PDK_OK : pdk_csv_flush(writer, error);
}

pdk_status pdk_csv_flush(pdk_csv_writer *writer, pdk_file_error *error)
{
    if (!writer)
        return PDK_ERROR;
    return flush(writer) ? PDK_OK : file_error_report(&writer->error, error);
}

void pdk_csv_writer_close(pdk_csv_writer *writer)
{
    if (!writer)
        return;
    buffer_destroy(&writer->pending);
    memory_free(writer->dialect.null_text);
    memory_free(writer);
}
