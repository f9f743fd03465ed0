/* The files of a database, as docs/format.md describes them. Integers are little-endian. */
#ifndef CORE_LOG_FORMAT_H
#define CORE_LOG_FORMAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "shm/error.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "files are written in the machine's byte order");

#define FORMAT_VERSION 2

#define CHECKPOINT_NAME "checkpoint"
#define NEW_CHECKPOINT_NAME "checkpoint.new" /* these two are followed by a dash and a number */
#define OLD_CHECKPOINT_NAME "checkpoint.old"
#define FIRST_CHECKPOINT_NAME "checkpoint.first" /* while it is there, creation is unfinished */
#define NEW_SEGMENT_NAME "log.new"
#define SEGMENT_PREFIX "log-"
#define FEED_PREFIX "feed-" /* these two are followed by the feed's name */
#define NEW_FEED_PREFIX "feed.new-"

#define CHECKPOINT_MAGIC "PADDOCKC"
#define SEGMENT_MAGIC "PADDOCKL"
#define FEED_MAGIC "PADDOCKF"

/* Every file starts with this. Later versions must keep `magic` and `format_version` where they are. */
struct file_header {
    char magic[8];
    uint32_t format_version;
    uint32_t dialect; /* of a checkpoint: enum dialect_id */
    uint64_t database_id;
    uint64_t position;      /* where a segment starts, a checkpoint's stamp, or what a feed has confirmed */
    uint64_t oldest_needed; /* of a segment or feed: no commit after `position` has a part below this */
    uint64_t feed_id;
    uint64_t backlog_limit; /* of a feed */
    uint64_t checksum;      /* of all the above */
};

struct file_header file_header_make(const char *magic, uint64_t database_id, uint64_t position);
struct file_header checkpoint_header_make(uint32_t dialect, uint64_t database_id, uint64_t stamp);
void file_header_seal(struct file_header *header); /* after a change to it */
bool file_header_check(struct error *error, const struct file_header *header, const char *magic,
                       const char *file_name);

/* Only the fuzzers, which open a database for every input, are built with smaller segments. */
#ifndef SEGMENT_KILOBYTES
#define SEGMENT_KILOBYTES 4096
#endif
#define SEGMENT_SIZE ((uint64_t)SEGMENT_KILOBYTES << 10)
#define FIRST_POSITION ((uint64_t)sizeof(struct file_header))

static inline uint64_t segment_start_of(uint64_t position)
{
    return position / SEGMENT_SIZE * SEGMENT_SIZE;
}

struct segment_name {
    char text[32];
};

struct segment_name segment_name_of(uint64_t position);
bool segment_name_parse(const char *name, uint64_t *start);

enum log_kind {
    LOG_COMMIT = 1,          /* payload: changes */
    LOG_PART = 2,            /* payload: struct log_part, then a stretch of a large commit's changes */
    LOG_COMMIT_OF_PARTS = 3, /* payload: the position of its last part */
    LOG_NEXT_SEGMENT = 4,    /* no payload; the log goes on in the next segment */
    LOG_SYNCED = 5,          /* payload: a position up to which the log was on disk */
};

#define LOG_KIND_BITS 3
#define LOG_ALIGNMENT 8
#define LARGEST_SMALL_COMMIT ((size_t)4096)
#define LARGEST_PART ((size_t)SEGMENT_SIZE / 16)

/* A record never crosses the end of a segment, and always leaves room for a LOG_NEXT_SEGMENT. */
struct log_record {
    uint32_t length_and_kind;
    uint32_t checksum; /* also covers the position; leaves out a part's payload, which comes later */
};

#define LARGEST_SMALL_RECORD (sizeof(struct log_record) + LARGEST_SMALL_COMMIT)

struct log_part {
    uint64_t checksum; /* of the rest of the payload, seeded with the part's position */
    uint64_t previous; /* the position of the part before, or 0 */
};

static inline uint64_t log_record_size(uint64_t payload_length)
{
    return (sizeof(struct log_record) + payload_length + LOG_ALIGNMENT - 1) / LOG_ALIGNMENT * LOG_ALIGNMENT;
}

static inline enum log_kind log_record_kind(struct log_record record)
{
    return (enum log_kind)(record.length_and_kind & ((1U << LOG_KIND_BITS) - 1));
}

static inline uint64_t log_record_length(struct log_record record)
{
    return record.length_and_kind >> LOG_KIND_BITS;
}

/* Whether a record of its kind can have its length, at this position. */
bool log_record_fits(struct log_record record, uint64_t position);

/* A record's checksum comes in two steps, so that the slow one needs no latch. */
uint64_t log_hash_content(enum log_kind kind, const void *payload, size_t length);

static inline uint32_t log_checksum(uint64_t content_hash, uint64_t database_id, uint64_t position)
{
    return (uint32_t)((content_hash ^ database_id ^ position) * 0x9E3779B97F4A7C15ULL >> 32);
}

uint64_t format_hash(const void *bytes, size_t length, uint64_t seed);

/* A checkpoint is a series of blocks, each a mark or whole changes, and ends with an empty block. */
struct checkpoint_block {
    uint64_t length;   /* plus BLOCK_IS_MARK */
    uint64_t checksum; /* seeded with the sum of the block's offset, that flag and the header's checksum */
};

#define BLOCK_IS_MARK ((uint64_t)1 << 63)

/* The rows from `place` up to the next mark's were read at `stamp`, and not at the header's. */
struct checkpoint_mark {
    uint64_t stamp;
    uint64_t place;
};

#define PLACE_ROW_BITS 32
#define PLACE_AFTER_ALL UINT64_MAX

/* Rows are written in the order of their places. A store's is its row in the resource store. */
static inline uint64_t checkpoint_place(uint32_t resource_row, uint32_t row)
{
    return (uint64_t)resource_row << PLACE_ROW_BITS | row;
}

/* A change is one of these bytes and its arguments, which are LEB128 numbers and bytes. */
enum change_code {
    CHANGE_STORE = 1,    /* id: the store of the changes that follow */
    CHANGE_PUT = 2,      /* row, length, record */
    CHANGE_PATCH = 3,    /* row, offset, length, bytes */
    CHANGE_DELETE = 4,   /* row */
    CHANGE_COUNTER = 5,  /* the counter has been drawn at least this often */
    CHANGE_REBUILD = 6,  /* row, new length, count, so many (start, length, old start), length, other bytes */
    CHANGE_POSITION = 7, /* as CHANGE_COUNTER, and then where the counter stood */
    CHANGE_NOTE = 8,     /* kind, length, bytes; recovery passes over it */
};

/* While there is a feed, a commit starts with notes. They run from a NOTE_BEGIN to a NOTE_COMMIT. */
enum note_kind {
    NOTE_BEGIN = 1,  /* struct note_begin */
    NOTE_STORE = 2,  /* a 4-byte id: the store of the records that follow */
    NOTE_INSERT = 3, /* these four: a record */
    NOTE_DELETE = 4,
    NOTE_UPDATE_FROM = 5,
    NOTE_UPDATE_TO = 6,

    /* Stands between the catalog's objects that a DDL statement changed and the rows that it wrote. Its text
     * and the schemas of its search path, each with a NUL; or nothing, for a step that is not shown. */
    NOTE_STATEMENT = 7,
    NOTE_STATEMENT_END = 8,
    NOTE_COUNTER = 9, /* struct note_counter */
    NOTE_COMMIT = 10,
};

struct __attribute__((packed)) note_begin {
    int64_t time; /* in microseconds since 1970 */
    uint8_t has_statements;
};

struct __attribute__((packed)) note_counter {
    uint32_t store_id;
    uint64_t draws;
    uint64_t position;
    uint64_t read_at; /* it includes the draws of every commit up to this stamp */
};

#endif
