/* The text of a draft's new file. Whatever did not change is copied from the old one, byte for byte: the
 * header, other rows and fields, empty lines, line endings and the encoding. */
#include <iconv.h>
#include <string.h>

#include "sql/modules/csv/draft.h"

#define FLUSH_SIZE ((size_t)64 * 1024)
#define MAX_EXPANSION 4 /* bytes of UTF-32 for one of UTF-8 */
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

struct rewrite {
    const struct csv_draft *draft;
    struct error *error;
    const char *old;       /* the transcript */
    size_t position;       /* in it, of what has been neither copied nor dropped */
    const char *ending;    /* for new rows */
    char last_byte;        /* that was added; a line feed at first */
    struct buffer pending; /* whole characters of UTF-8 */
    struct buffer encoded;
};

/* The line ending with which the text ends, or "". */
static const char *ending_of(const char *text, size_t length)
{
    if (length > 0 && text[length - 1] == '\r')
        return "\r";
    if (length == 0 || text[length - 1] != '\n')
        return "";
    return length > 1 && text[length - 2] == '\r' ? "\r\n" : "\n";
}

static bool encode(struct rewrite *rewrite, const char *encoding)
{
    char *in = rewrite->pending.bytes;
    size_t in_left = rewrite->pending.length;
    size_t room = in_left * MAX_EXPANSION;
    rewrite->encoded.length = 0;
    char *out = buffer_room(&rewrite->encoded, rewrite->error, room);
    if (!out)
        return false;

    iconv_t converter = iconv_open(encoding, "UTF-8");
    if ((intptr_t)converter == -1)
        return error_raise_errno(rewrite->error, "cannot write %s", encoding);
    bool is_encoded = iconv(converter, &in, &in_left, &out, &room) != (size_t)-1 ||
                      error_raise_errno(rewrite->error, "cannot write %s", encoding);
    (void)iconv_close(converter);
    rewrite->encoded.length = (size_t)(out - rewrite->encoded.bytes);
    return is_encoded;
}

static bool flush(struct rewrite *rewrite)
{
    const char *encoding = rewrite->draft->transcript.encoding;
    if (encoding && !encode(rewrite, encoding))
        return false;
    const struct buffer *bytes = encoding ? &rewrite->encoded : &rewrite->pending;
    int fd = rewrite->draft->file.new_fd;
    if (!file_is_held(fd))
        return error_raise_errno(rewrite->error, "cannot write %s", rewrite->draft->file.new_path);
    bool is_written = csv_write_bytes(fd, rewrite->error, bytes->bytes, bytes->length);
    rewrite->pending.length = 0;
    return is_written;
}

static bool add(struct rewrite *rewrite, const char *text, size_t length)
{
    if (length == 0)
        return true;
    rewrite->last_byte = text[length - 1];
    return buffer_append(&rewrite->pending, rewrite->error, text, length) &&
           (rewrite->pending.length < FLUSH_SIZE || flush(rewrite));
}

/* For text that starts a line. An empty line that ends in LF must not merge with a CR before it. */
static bool add_lines(struct rewrite *rewrite, const char *text, size_t length)
{
    bool would_merge = length > 0 && text[0] == '\n' && rewrite->last_byte == '\r';
    return (!would_merge || add(rewrite, "\n", 1)) && add(rewrite, text, length);
}

static bool add_ending(struct rewrite *rewrite, const char *ending)
{
    return add_lines(rewrite, ending, strlen(ending));
}

static bool copy_up_to(struct rewrite *rewrite, size_t end)
{
    size_t start = rewrite->position;
    rewrite->position = end;
    return add_lines(rewrite, rewrite->old + start, end - start);
}

static bool is_at_line_start(const struct rewrite *rewrite)
{
    return rewrite->last_byte == '\n' || rewrite->last_byte == '\r';
}

static bool add_field(struct rewrite *rewrite, const struct value *field, bool wants_quotes)
{
    if (field->is_null)
        return true;
    if (!wants_quotes && !csv_needs_quotes(field->bytes, field->length, rewrite->draft->delimiter))
        return add(rewrite, field->bytes, field->length);
    rewrite->last_byte = '"';
    return buffer_append_quoted(&rewrite->pending, rewrite->error, field->bytes, field->length, '"');
}

static bool add_delimiter_before(struct rewrite *rewrite, size_t column)
{
    return column == 0 || add(rewrite, &rewrite->draft->delimiter, 1);
}

static bool add_new_record(struct rewrite *rewrite, const struct value *fields)
{
    if (!is_at_line_start(rewrite) && !add_ending(rewrite, rewrite->ending))
        return false;
    for (size_t i = 0; i < rewrite->draft->column_count; i++) {
        if (!add_delimiter_before(rewrite, i) || !add_field(rewrite, &fields[i], false))
            return false;
    }
    return add_ending(rewrite, rewrite->ending);
}

static bool is_same_field(const struct value *left, const struct value *right)
{
    if (left->is_null || right->is_null)
        return left->is_null == right->is_null;
    return left->length == right->length &&
           (left->length == 0 || memcmp(left->bytes, right->bytes, left->length) == 0);
}

/* Then quoting is the file's habit, which the new value follows. */
static bool has_needless_quotes(const struct rewrite *rewrite, const char *spelling,
                                const struct value *field)
{
    return spelling[0] == '"' && !csv_needs_quotes(field->bytes, field->length, rewrite->draft->delimiter);
}

static bool add_changed_record(struct rewrite *rewrite, const struct csv_original *original,
                               const struct value *fields)
{
    const char *ending = ending_of(rewrite->old + original->start, original->end - original->start);
    size_t end = original->end - strlen(ending);
    size_t start = original->start;
    for (size_t i = 0; i < rewrite->draft->column_count; i++) {
        const char *spelling = rewrite->old + start;
        size_t length = csv_spelled_length(spelling, end - start, rewrite->draft->delimiter);
        if (!add_delimiter_before(rewrite, i))
            return false;
        bool is_added = is_same_field(&fields[i], &original->fields[i])
                            ? add(rewrite, spelling, length)
                            : add_field(rewrite, &fields[i],
                                        has_needless_quotes(rewrite, spelling, &original->fields[i]));
        if (!is_added)
            return false;
        start += length + 1;
    }
    /* A last line that has become empty is a row only if it has an ending. */
    return add_ending(rewrite, !ending[0] && is_at_line_start(rewrite) ? rewrite->ending : ending);
}

static bool add_row(struct rewrite *rewrite, size_t index)
{
    const struct value *fields = rewrite->draft->rows[index];
    if (index >= rewrite->draft->original_count)
        return !fields || add_new_record(rewrite, fields);

    const struct csv_original *original = &rewrite->draft->originals[index];
    if (fields == original->fields)
        return copy_up_to(rewrite, original->end);
    if (!copy_up_to(rewrite, original->start))
        return false;
    rewrite->position = original->end;
    return !fields || add_changed_record(rewrite, original, fields);
}

static bool add_everything(struct rewrite *rewrite)
{
    const struct csv_draft *draft = rewrite->draft;
    if (draft->transcript.has_byte_order_mark &&
        !buffer_append_text(&rewrite->pending, rewrite->error, BYTE_ORDER_MARK))
        return false;
    bool succeeded = draft->header_end > 0 ? copy_up_to(rewrite, draft->header_end)
                                           : add_new_record(rewrite, draft->header);
    for (size_t i = 0; succeeded && i < draft->row_count; i++)
        succeeded = add_row(rewrite, i);
    return succeeded && copy_up_to(rewrite, draft->transcript.text.length);
}

bool csv_rewrite(const struct csv_draft *draft)
{
    const char *old = draft->header_end > 0 ? draft->transcript.text.bytes : "";
    const char *header_ending = ending_of(old, draft->header_end);
    struct rewrite rewrite = {
        .draft = draft,
        .error = draft->arena.error,
        .old = old,
        .ending = header_ending[0] ? header_ending : "\n",
        .last_byte = '\n',
    };
    bool succeeded = add_everything(&rewrite) && flush(&rewrite);
    buffer_destroy(&rewrite.pending);
    buffer_destroy(&rewrite.encoded);
    if (!succeeded)
        error_add_context(rewrite.error, "%s", draft->file.new_path);
    return succeeded;
}
