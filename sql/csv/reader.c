/* Splitting lines into CSV records. A quote means something only at the start of a field. */
#include "core/base/buffer.h"
#include "sql/csv/common.h"
#include "sql/csv/verbatim.h"
#include "sql/csv/waiter.h"

struct pdk_csv_reader {
    pdk_text_reader *lines;
    struct csv_dialect dialect;
    uint64_t skip_lines;
    pdk_line line;       /* what is left of the current one */
    struct buffer texts; /* the record's fields, each followed by a NUL */
    pdk_csv_field *fields;
    size_t field_count;
    size_t field_capacity;
    struct error error;
};

static void advance(pdk_line *line, size_t length)
{
    line->text += length;
    line->length -= length;
}

static size_t count_spaces(char delimiter, const char *text)
{
    return delimiter == ' ' ? 0 : strspn(text, " ");
}

/* Moves the line up to `stop`, or all of it, into the record. */
static bool take_until(pdk_csv_reader *reader, char stop)
{
    const char *found = memchr(reader->line.text, stop, reader->line.length);
    size_t length = found ? (size_t)(found - reader->line.text) : reader->line.length;
    if (!buffer_append(&reader->texts, &reader->error, reader->line.text, length))
        return false;
    advance(&reader->line, length);
    return true;
}

static bool continue_on_next_line(pdk_csv_reader *reader, uint64_t opening_line)
{
    if (!buffer_append_text(&reader->texts, &reader->error, reader->line.ending))
        return false;
    pdk_file_error failure;
    pdk_status status = pdk_text_read(reader->lines, &reader->line, &failure);
    if (status == PDK_ERROR)
        return error_raise(&reader->error, failure.sqlstate, "%s", failure.message);
    return status == PDK_ROW ||
           error_raise(&reader->error, "22P04", "line %llu opens a quote that is never closed",
                       (unsigned long long)opening_line);
}

/* The line is just past the opening quote. */
static bool take_quoted(pdk_csv_reader *reader)
{
    pdk_line *line = &reader->line;
    uint64_t opening_line = line->number;
    for (;;) {
        if (!take_until(reader, '"'))
            return false;
        if (line->length == 0) {
            if (!continue_on_next_line(reader, opening_line))
                return false;
            continue;
        }
        advance(line, 1);
        if (line->text[0] != '"')
            break;
        advance(line, 1);
        if (!buffer_append_text(&reader->texts, &reader->error, "\""))
            return false;
    }

    advance(line, count_spaces(reader->dialect.delimiter, line->text));
    if (line->length == 0 || line->text[0] == reader->dialect.delimiter)
        return true;
    return error_raise(
        &reader->error, "22P04",
        "line %llu has text after the closing quote of field %zu; write a quote inside a field twice",
        (unsigned long long)line->number, reader->field_count + 1);
}

static bool take_field(pdk_csv_reader *reader)
{
    size_t start = reader->texts.length;
    size_t spaces = count_spaces(reader->dialect.delimiter, reader->line.text);
    bool is_quoted = reader->line.text[spaces] == '"';
    if (is_quoted)
        advance(&reader->line, spaces + 1);
    if (!(is_quoted ? take_quoted(reader) : take_until(reader, reader->dialect.delimiter)))
        return false;

    if (reader->field_count == reader->field_capacity &&
        !memory_reserve(&reader->error, &reader->fields, &reader->field_capacity, reader->field_count + 1,
                        sizeof(*reader->fields)))
        return false;
    reader->fields[reader->field_count++] =
        (pdk_csv_field){.length = reader->texts.length - start, .is_quoted = is_quoted};
    return buffer_append(&reader->texts, &reader->error, "", 1);
}

static bool take_record(pdk_csv_reader *reader)
{
    reader->texts.length = 0;
    reader->field_count = 0;
    while (take_field(reader)) {
        if (reader->line.length == 0)
            return true;
        advance(&reader->line, 1);
    }
    return false;
}

/* Only now have the texts stopped moving. */
static void finish_record(pdk_csv_reader *reader, pdk_csv_record *record)
{
    record->fields = reader->fields;
    record->field_count = reader->field_count;
    record->is_blank = true;

    size_t null_length = strlen(reader->dialect.null_text);
    const char *text = reader->texts.bytes;
    for (size_t i = 0; i < reader->field_count; i++) {
        pdk_csv_field *field = &reader->fields[i];
        field->text = text;
        field->is_null = !field->is_quoted && field->length == null_length &&
                         memcmp(text, reader->dialect.null_text, null_length) == 0;
        record->is_blank = record->is_blank && !field->is_quoted && strspn(text, " \t") == field->length;
        text += field->length + 1;
    }
}

pdk_status pdk_csv_reader_open(int fd, const pdk_csv_options *options, pdk_csv_reader **out,
                               pdk_file_error *error)
{
    if (!out)
        return PDK_ERROR;
    struct error failure;
    pdk_csv_reader *reader = memory_allocate_zeroed(&failure, sizeof(*reader));
    pdk_status status = reader && csv_dialect_choose(&reader->dialect, &failure, options)
                            ? pdk_text_open(fd, options ? options->encoding : NULL, &reader->lines, error)
                            : file_error_report(&failure, error);
    if (status != PDK_OK) {
        pdk_csv_reader_close(reader);
        *out = NULL;
        return status;
    }
    reader->skip_lines = options ? options->skip_lines : 0;
    *out = reader;
    return PDK_OK;
}

void csv_reader_set_waiter(pdk_csv_reader *reader, struct input_waiter waiter)
{
    text_reader_set_waiter(reader->lines, waiter);
}

void csv_reader_transcribe(pdk_csv_reader *reader, struct transcript *transcript)
{
    text_reader_transcribe(reader->lines, transcript);
}

size_t csv_spelled_length(const char *text, size_t length, char delimiter)
{
    size_t end = count_spaces(delimiter, text);
    bool is_quoted = end < length && text[end] == '"';
    for (bool is_in_quotes = false; end < length && (is_in_quotes || text[end] != delimiter); end++)
        is_in_quotes ^= is_quoted && text[end] == '"';
    return end;
}

pdk_status pdk_csv_read(pdk_csv_reader *reader, pdk_csv_record *record, pdk_file_error *error)
{
    if (!reader || !record)
        return PDK_ERROR;
    do {
        pdk_status status = pdk_text_read(reader->lines, &reader->line, error);
        if (status != PDK_ROW)
            return status;
    } while (reader->line.number <= reader->skip_lines);

    record->line = reader->line.number;
    if (!take_record(reader))
        return file_error_report(&reader->error, error);
    finish_record(reader, record);
    return PDK_ROW;
}

void pdk_csv_reader_close(pdk_csv_reader *reader)
{
    if (!reader)
        return;
    pdk_text_close(reader->lines);
    buffer_destroy(&reader->texts);
    memory_free(reader->fields);
    memory_free(reader->dialect.null_text);
    memory_free(reader);
}
