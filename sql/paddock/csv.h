/* Streaming readers of text and CSV files, and a CSV writer: those behind the csv module, and behind
 * `paddock import` and `export`. Include <paddock.h>, not this file. They need no connection, work
 * from a file descriptor's current position, and never close it. */
#ifndef PADDOCK_CSV_H
#define PADDOCK_CSV_H

PDK_BEGIN_API

/* ---- Lines of text ---- */

typedef struct pdk_text_reader pdk_text_reader;

typedef struct {
    const char *text; /* valid UTF-8 without the line's ending, and a NUL; valid until the next call */
    size_t length;
    /* "\n" for the kind of ending that the first line has, so that a file reads the same whichever
     * system saved it. Any other kind is given as it is, and "" at the end of the file. */
    const char *ending;
    uint64_t number; /* from 1 */
} pdk_line;

/* A byte-order mark decides the encoding. Without one it is `encoding`, any name that iconv knows; for
 * NULL it is UTF-8, or UTF-16 where zero bytes show that. */
pdk_status pdk_text_open(int fd, const char *encoding, pdk_text_reader **out, pdk_file_error *error);
/* PDK_ROW, PDK_DONE or PDK_ERROR. A line ends in LF, CR LF or CR. */
pdk_status pdk_text_read(pdk_text_reader *reader, pdk_line *line, pdk_file_error *error);
void pdk_text_close(pdk_text_reader *reader);

/* ---- CSV, as in RFC 4180 ---- */

typedef struct pdk_csv_reader pdk_csv_reader;
typedef struct pdk_csv_writer pdk_csv_writer;

/* Zeroed, or a NULL pointer, gives the defaults. */
typedef struct {
    char delimiter;        /* 0 for a comma */
    const char *encoding;  /* reading: as for pdk_text_open(); files are written in UTF-8 */
    uint64_t skip_lines;   /* reading: lines to pass over first, whatever is in them */
    const char *null_text; /* an unquoted field that means NULL; NULL for the empty one */
    bool use_crlf;         /* writing: end records with CR LF */
    bool write_bom;        /* writing: start with a byte-order mark, which Excel needs */
} pdk_csv_options;

typedef struct {
    const char *text; /* with a NUL after it; never a NULL pointer */
    size_t length;
    bool is_quoted;
    bool is_null;
} pdk_csv_field;

typedef struct {
    const pdk_csv_field *fields; /* valid until the next call */
    size_t field_count;          /* an empty line has one field */
    uint64_t line;               /* where the record starts */
    bool is_blank;               /* nothing but delimiters and spaces */
} pdk_csv_record;

pdk_status pdk_csv_reader_open(int fd, const pdk_csv_options *options, pdk_csv_reader **out,
                               pdk_file_error *error);
/* PDK_ROW, PDK_DONE or PDK_ERROR. Spaces are kept, except around a quoted field. */
pdk_status pdk_csv_read(pdk_csv_reader *reader, pdk_csv_record *record, pdk_file_error *error);
void pdk_csv_reader_close(pdk_csv_reader *reader);

pdk_status pdk_csv_writer_open(int fd, const pdk_csv_options *options, pdk_csv_writer **out,
                               pdk_file_error *error);
/* A NULL pointer writes NULL. Text is quoted when it would not otherwise read back the same. */
pdk_status pdk_csv_write_field(pdk_csv_writer *writer, const char *text, size_t length,
                               pdk_file_error *error);
pdk_status pdk_csv_end_record(pdk_csv_writer *writer, pdk_file_error *error);
/* Output is buffered: flush before closing, which writes nothing. */
pdk_status pdk_csv_flush(pdk_csv_writer *writer, pdk_file_error *error);
void pdk_csv_writer_close(pdk_csv_writer *writer);

PDK_END_API

#endif
