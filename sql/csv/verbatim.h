/* For changing a CSV file without respelling the rest of it. */
#ifndef SQL_CSV_VERBATIM_H
#define SQL_CSV_VERBATIM_H

#include "core/base/buffer.h"
#include "sql/paddock.h"

/* What it takes, beside the lines in UTF-8, to give a file's bytes again. */
struct transcript {
    struct buffer text;   /* every line read so far, with its own ending */
    const char *encoding; /* as found by the reader; NULL for UTF-8 */
    bool has_byte_order_mark;
};

/* Call before the first read, on a reader that was given no encoding. */
void text_reader_transcribe(pdk_text_reader *reader, struct transcript *transcript);
void csv_reader_transcribe(pdk_csv_reader *reader, struct transcript *transcript);

/* The bytes that the first field takes in `text`, which is all or the rest of a well-formed record. */
size_t csv_spelled_length(const char *text, size_t length, char delimiter);

/* Whether text that is not NULL would read back differently without quotes. */
bool csv_needs_quotes(const char *text, size_t length, char delimiter);

/* Writes all the bytes. */
bool csv_write_bytes(int fd, struct error *error, const char *bytes, size_t length);

#endif
