#include "core/log/format.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "core/value/dialect.h"

#define SEGMENT_DIGITS 16
#define SHORTEST_DISPATCHED_HASH 1024

/* The same hash on the processor's widest vectors. Only some builds of the library for x86 have it. */
uint64_t XXH3_64bits_withSeed_dispatch(const void *bytes, size_t length, uint64_t seed) __attribute__((weak));

uint64_t format_hash(const void *bytes, size_t length, uint64_t seed)
{
    if (length >= SHORTEST_DISPATCHED_HASH && XXH3_64bits_withSeed_dispatch)
        return XXH3_64bits_withSeed_dispatch(bytes, length, seed);
    return XXH3_64bits_withSeed(bytes, length, seed);
}

uint64_t log_hash_content(enum log_kind kind, const void *payload, size_t length)
{
    return format_hash(payload, kind == LOG_PART ? 0 : length, (uint64_t)length << LOG_KIND_BITS | kind);
}

static bool has_fitting_length(enum log_kind kind, uint64_t length)
{
    switch (kind) {
    case LOG_COMMIT:
        return length <= LARGEST_SMALL_COMMIT;
    case LOG_PART:
        return length >= sizeof(struct log_part) && length <= sizeof(struct log_part) + LARGEST_PART;
    case LOG_COMMIT_OF_PARTS:
    case LOG_SYNCED:
        return length == sizeof(uint64_t);
    case LOG_NEXT_SEGMENT:
        return length == 0;
    default:
        return false;
    }
}

bool log_record_fits(struct log_record record, uint64_t position)
{
    enum log_kind kind = log_record_kind(record);
    uint64_t length = log_record_length(record);
    uint64_t needed = log_record_size(length) + (kind == LOG_NEXT_SEGMENT ? 0 : log_record_size(0));
    return has_fitting_length(kind, length) && needed <= SEGMENT_SIZE - position % SEGMENT_SIZE;
}

void file_header_seal(struct file_header *header)
{
    header->checksum = format_hash(header, offsetof(struct file_header, checksum), 0);
}

static struct file_header make_header(const char *magic, uint32_t dialect, uint64_t database_id,
                                      uint64_t position)
{
    struct file_header header = {.format_version = FORMAT_VERSION,
                                 .dialect = dialect,
                                 .database_id = database_id,
                                 .position = position};
    memcpy(header.magic, magic, sizeof header.magic);
    file_header_seal(&header);
    return header;
}

struct file_header file_header_make(const char *magic, uint64_t database_id, uint64_t position)
{
    return make_header(magic, 0, database_id, position);
}

struct file_header checkpoint_header_make(uint32_t dialect, uint64_t database_id, uint64_t stamp)
{
    return make_header(CHECKPOINT_MAGIC, dialect, database_id, stamp);
}

bool file_header_check(struct error *error, const struct file_header *header, const char *magic,
                       const char *file_name)
{
    bool has_magic = memcmp(header->magic, magic, sizeof header->magic) == 0;
    if (has_magic && header->format_version > FORMAT_VERSION)
        return error_raise(error, "XSLAN",
                           "the database's file %s has format version %u, and this Paddock reads only up to "
                           "%d; upgrade Paddock",
                           file_name, header->format_version, FORMAT_VERSION);
    if (!has_magic || header->dialect >= DIALECT_COUNT ||
        header->checksum != format_hash(header, offsetof(struct file_header, checksum), 0))
        return error_raise(error, "XX001",
                           "the header of the database's file %s is damaged; restore a backup", file_name);
    return true;
}

struct segment_name segment_name_of(uint64_t position)
{
    struct segment_name name;
    (void)snprintf(name.text, sizeof name.text, SEGMENT_PREFIX "%016" PRIx64, position / SEGMENT_SIZE);
    return name;
}

bool segment_name_parse(const char *name, uint64_t *start)
{
    if (strncmp(name, SEGMENT_PREFIX, strlen(SEGMENT_PREFIX)) != 0)
        return false;
    const char *digits = name + strlen(SEGMENT_PREFIX);
    if (strspn(digits, "0123456789abcdef") != SEGMENT_DIGITS || digits[SEGMENT_DIGITS] != '\0')
        return false;
    *start = strtoull(digits, NULL, 16) * SEGMENT_SIZE;
    return true;
}
