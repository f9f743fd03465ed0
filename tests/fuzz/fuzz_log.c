/* The input is the log that follows the format fixture's checkpoint. Most inputs have their checksums put
 * right. What comes after a record that ends the segment is put in a second one. */
#include <stdlib.h>
#include <string.h>

#include "core/log/format.h"
#include "tests/fuzz/harness.h"

static struct file_header checkpoint;

/* The records start at `offset`. */
static struct file_image make_segment(uint64_t start, size_t offset, const uint8_t *records, size_t size)
{
    struct file_image segment = {calloc(1, offset + size), offset + size};
    check(segment.bytes != NULL);
    struct file_header header = file_header_make(SEGMENT_MAGIC, checkpoint.database_id, start);
    memcpy(segment.bytes, &header, sizeof header);
    memcpy(segment.bytes + offset, records, size);
    return segment;
}

static void seal_part(uint8_t *payload, size_t length, uint64_t position)
{
    size_t skipped = offsetof(struct log_part, previous);
    uint64_t checksum = format_hash(payload + skipped, length - skipped, position);
    memcpy(payload, &checksum, sizeof checksum);
}

/* Returns the offset after the record that ends the segment, or 0 if there is none. */
static size_t seal(struct file_image segment, uint64_t start, size_t offset)
{
    struct log_record record;
    while (offset + sizeof record <= segment.size) {
        memcpy(&record, segment.bytes + offset, sizeof record);
        enum log_kind kind = record.length_and_kind & ((1U << LOG_KIND_BITS) - 1);
        size_t length = record.length_and_kind >> LOG_KIND_BITS;
        uint8_t *payload = segment.bytes + offset + sizeof record;
        if (length > segment.size - offset - sizeof record)
            break;
        if (kind == LOG_PART && length >= sizeof(struct log_part))
            seal_part(payload, length, start + offset);
        record.checksum =
            log_checksum(log_hash_content(kind, payload, length), checkpoint.database_id, start + offset);
        if (record.length_and_kind != 0)
            memcpy(segment.bytes + offset, &record, sizeof record);
        offset += log_record_size(length);
        if (kind == LOG_NEXT_SEGMENT && length == 0)
            return offset;
    }
    return 0;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    harness_start();
    memcpy(&checkpoint, fixture_checkpoint.bytes, sizeof checkpoint);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    harness_begin_input();
    struct file_image segments[2] = {make_segment(0, checkpoint.position, data, size)};
    size_t end = keeps_raw_damage(data, size) ? 0 : seal(segments[0], 0, checkpoint.position);
    if (end != 0) {
        segments[1] =
            make_segment(SEGMENT_SIZE, FIRST_POSITION, segments[0].bytes + end, segments[0].size - end);
        segments[0].size = end;
        seal(segments[1], SEGMENT_SIZE, FIRST_POSITION);
    }
    database_write(fixture_checkpoint, segments, end != 0 ? 2 : 1);
    free(segments[0].bytes);
    free(segments[1].bytes);
    database_expect_refused_or_usable();
    return 0;
}
