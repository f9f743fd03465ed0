/* Reading a file as lines of UTF-8, whatever its encoding and line endings. A pipe is never read
 * further than the current line needs. */
#include <errno.h>
#include <iconv.h>
#include <unistd.h>

#include "core/base/buffer.h"
#include "core/value/type.h"
#include "core/value/utf8.h"
#include "sql/csv/common.h"
#include "sql/csv/verbatim.h"
#include "sql/csv/waiter.h"

#define CHUNK_SIZE ((size_t)64 * 1024)
#define SIGNATURE_SIZE 4
#define MAX_EXPANSION 4            /* bytes of UTF-8 for one byte of any encoding */
#define NO_CONVERTER ((iconv_t)-1) /* NOLINT(performance-no-int-to-ptr): iconv's own failure value */
/* Never valid in UTF-8. Stands for undecodable input, so that the error comes with its line. */
#define UNDECODABLE "\xff"

struct pdk_text_reader {
    int fd;
    char encoding[64]; /* empty if none was named or found */
    iconv_t converter;
    bool has_started;
    bool is_exhausted;
    struct buffer raw;     /* read and not yet decoded */
    struct buffer decoded; /* lines are taken from `position` on */
    size_t position;
    uint64_t line_number;
    const char *first_ending;
    struct transcript *transcript; /* or NULL */
    struct input_waiter waiter;    /* or zeros */
    struct error error;
};

static const struct {
    const char *bytes;
    size_t length;
    const char *encoding;
} byte_order_marks[] = {
    {"\xef\xbb\xbf", 3, "UTF-8"}, {"\xff\xfe\0\0", 4, "UTF-32LE"}, {"\0\0\xfe\xff", 4, "UTF-32BE"},
    {"\xff\xfe", 2, "UTF-16LE"},  {"\xfe\xff", 2, "UTF-16BE"},
};

static void drop_front(struct buffer *buffer, size_t length)
{
    if (length == 0)
        return;
    buffer->length -= length;
    memmove(buffer->bytes, buffer->bytes + length, buffer->length);
}

static bool use_encoding(pdk_text_reader *reader, const char *encoding)
{
    if (reader->converter != NO_CONVERTER)
        iconv_close(reader->converter);
    snprintf(reader->encoding, sizeof(reader->encoding), "%s", encoding);
    reader->converter = NO_CONVERTER;
    if (strcmp(encoding, "UTF-8") == 0)
        return true;
    reader->converter = iconv_open("UTF-8", encoding);
    return reader->converter != NO_CONVERTER ||
           error_raise(&reader->error, "22023",
                       "the encoding '%s' is not known; `iconv -l` lists those that are", encoding);
}

/* Any CSV or SQL has characters below 256, and those have one zero byte each in UTF-16. */
static const char *guess_utf16(const struct buffer *raw)
{
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < raw->length; i++)
        zeros[i % 2] += raw->bytes[i] == '\0';
    size_t more = zeros[0] > zeros[1] ? zeros[0] : zeros[1];
    size_t fewer = zeros[0] + zeros[1] - more;
    if (more * 8 <= raw->length || fewer * 4 > more)
        return NULL;
    return zeros[0] > zeros[1] ? "UTF-16BE" : "UTF-16LE";
}

static bool use_found_encoding(pdk_text_reader *reader, const char *encoding, bool has_byte_order_mark)
{
    if (reader->transcript) {
        reader->transcript->encoding = strcmp(encoding, "UTF-8") == 0 ? NULL : encoding;
        reader->transcript->has_byte_order_mark = has_byte_order_mark;
    }
    return use_encoding(reader, encoding);
}

static bool choose_encoding(pdk_text_reader *reader)
{
    for (size_t i = 0; i < COUNT_OF(byte_order_marks); i++) {
        size_t length = byte_order_marks[i].length;
        if (reader->raw.length >= length &&
            memcmp(reader->raw.bytes, byte_order_marks[i].bytes, length) == 0) {
            drop_front(&reader->raw, length);
            return use_found_encoding(reader, byte_order_marks[i].encoding, true);
        }
    }
    const char *guess = reader->encoding[0] ? NULL : guess_utf16(&reader->raw);
    return !guess || use_found_encoding(reader, guess, false);
}

static bool read_chunk(pdk_text_reader *reader)
{
    char *room = buffer_room(&reader->raw, &reader->error, CHUNK_SIZE);
    if (!room)
        return false;
    ssize_t count;
    do {
        if (reader->waiter.await && !reader->waiter.await(reader->waiter.context, reader->fd, &reader->error))
            return false;
        count = read(reader->fd, room, CHUNK_SIZE);
    } while (count < 0 && (errno == EINTR || (errno == EAGAIN && reader->waiter.await)));
    if (count < 0)
        return error_raise_errno(&reader->error, "cannot read the file");
    reader->raw.length += (size_t)count;
    reader->is_exhausted = count == 0;
    return true;
}

static bool convert(pdk_text_reader *reader)
{
    char *in = reader->raw.bytes;
    size_t in_left = reader->raw.length;
    size_t out_left = (in_left + 1) * MAX_EXPANSION;
    char *out = buffer_room(&reader->decoded, &reader->error, out_left);
    if (!out)
        return false;

    bool stopped = iconv(reader->converter, &in, &in_left, &out, &out_left) == (size_t)-1;
    bool undecodable = stopped && (errno == EILSEQ || reader->is_exhausted);
    if (reader->is_exhausted) /* some converters hold a character back, in case an accent follows */
        iconv(reader->converter, NULL, NULL, &out, &out_left);
    reader->decoded.length = (size_t)(out - reader->decoded.bytes);
    drop_front(&reader->raw, reader->raw.length - in_left);
    reader->is_exhausted |= undecodable;
    return !undecodable || buffer_append_text(&reader->decoded, &reader->error, UNDECODABLE);
}

static bool refill(pdk_text_reader *reader)
{
    drop_front(&reader->decoded, reader->position);
    reader->position = 0;
    if (!read_chunk(reader))
        return false;

    if (!reader->has_started) {
        if (reader->raw.length < SIGNATURE_SIZE && !reader->is_exhausted)
            return true;
        reader->has_started = true;
        if (!choose_encoding(reader))
            return false;
    }
    if (reader->converter != NO_CONVERTER)
        return convert(reader);
    size_t length = reader->raw.length;
    reader->raw.length = 0;
    return buffer_append(&reader->decoded, &reader->error, reader->raw.bytes, length);
}

/* Decodes until the next line and its whole ending are there, and gives the line's length. */
static bool find_line_end(pdk_text_reader *reader, size_t *length)
{
    for (size_t scanned = 0;;) {
        size_t available = reader->decoded.length - reader->position;
        const char *text = available > 0 ? reader->decoded.bytes + reader->position : "";
        while (scanned < available && text[scanned] != '\n' && text[scanned] != '\r')
            scanned++;

        *length = scanned;
        if (reader->is_exhausted || scanned + 1 < available || (scanned < available && text[scanned] == '\n'))
            return true;
        if (scanned > VALUE_MAX_BYTES * 2)
            return error_raise(&reader->error, "54000", "line %llu is longer than %zu bytes",
                               (unsigned long long)reader->line_number + 1, VALUE_MAX_BYTES * 2);
        if (!refill(reader))
            return false;
    }
}

static const char *ending_at(const char *text, size_t available)
{
    if (available == 0)
        return "";
    if (text[0] == '\n')
        return "\n";
    return available > 1 && text[1] == '\n' ? "\r\n" : "\r";
}

static bool check_line(pdk_text_reader *reader, const pdk_line *line)
{
    size_t valid = utf8_valid_length(line->text, line->length);
    if (valid == line->length)
        return true;
    if (reader->encoding[0])
        return error_raise(&reader->error, "22021", "line %llu is not valid in the encoding %s",
                           (unsigned long long)line->number, reader->encoding);
    return error_raise(
        &reader->error, "22021",
        "line %llu is not UTF-8 (byte 0x%02x), and the file does not say which encoding it is in",
        (unsigned long long)line->number, (unsigned char)line->text[valid]);
}

pdk_status pdk_text_open(int fd, const char *encoding, pdk_text_reader **out, pdk_file_error *error)
{
    if (!out)
        return PDK_ERROR;
    struct error failure;
    pdk_text_reader *reader = memory_allocate_zeroed(&failure, sizeof(*reader));
    *out = NULL;
    if (!reader)
        return file_error_report(&failure, error);

    reader->fd = fd;
    reader->converter = NO_CONVERTER;
    if (encoding && !use_encoding(reader, encoding)) {
        file_error_report(&reader->error, error);
        pdk_text_close(reader);
        return PDK_ERROR;
    }
    *out = reader;
    return PDK_OK;
}

void text_reader_set_waiter(pdk_text_reader *reader, struct input_waiter waiter)
{
    reader->waiter = waiter;
}

void text_reader_transcribe(pdk_text_reader *reader, struct transcript *transcript)
{
    reader->transcript = transcript;
}

pdk_status pdk_text_read(pdk_text_reader *reader, pdk_line *line, pdk_file_error *error)
{
    if (!reader || !line)
        return PDK_ERROR;
    size_t length;
    if (!find_line_end(reader, &length))
        return file_error_report(&reader->error, error);
    size_t available = reader->decoded.length - reader->position;
    if (available == 0)
        return PDK_DONE;

    char *text = reader->decoded.bytes + reader->position;
    const char *ending = ending_at(text + length, available - length);
    size_t whole_length = length + strlen(ending);
    if (reader->transcript && !buffer_append(&reader->transcript->text, &reader->error, text, whole_length))
        return file_error_report(&reader->error, error);
    reader->position += whole_length;
    text[length] = '\0';
    if (!reader->first_ending)
        reader->first_ending = ending;
    if (ending[0] && strcmp(ending, reader->first_ending) == 0)
        ending = "\n";

    *line = (pdk_line){.text = text, .length = length, .ending = ending, .number = ++reader->line_number};
    return check_line(reader, line) ? PDK_ROW : file_error_report(&reader->error, error);
}

void pdk_text_close(pdk_text_reader *reader)
{
    if (!reader)
        return;
    if (reader->converter != NO_CONVERTER)
        iconv_close(reader->converter);
    buffer_destroy(&reader->raw);
    buffer_destroy(&reader->decoded);
    memory_free(reader);
}
