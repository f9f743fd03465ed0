#include "core/log/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/log/directory.h"
#include "shm/file.h"

/* A segment in memory. A file that was cut short reads as if zeros followed. */
struct loaded_segment {
    uint8_t *bytes;
    uint64_t start;
    bool is_loaded;
};

struct reader {
    struct session *session;
    struct log_scan *scan;
    struct loaded_segment segment;
    struct loaded_segment parts_segment;
    struct buffer changes;
    uint64_t *parts;
    size_t part_capacity;
    uint64_t last_commit;
    uint64_t last_commit_of_parts;
    uint64_t first_unsynced_part; /* or UINT64_MAX */
};

struct found_record {
    enum log_kind kind;
    struct bytes payload;
    uint64_t end;
};

/* What is wrong with a record, if anything. */
enum flaw {
    FLAW_NONE,
    FLAW_HOLE,
    FLAW_GARBLED
};

static bool read_segment(struct reader *reader, struct loaded_segment *segment, const char *name)
{
    int fd = file_open(reader->session->peer.directory_fd, name, O_RDONLY);
    if (fd < 0 && errno == ENOENT)
        return error_raise(reader->session->error, "XX001",
                           "the database's log file %s is missing; restore a backup", name);
    int64_t size = fd < 0 ? -1 : file_read_at(fd, segment->bytes, SEGMENT_SIZE, 0);
    file_close(&fd);
    if (size < 0)
        return error_raise_errno(reader->session->error, "cannot read the database's log file %s", name);
    memset(segment->bytes + size, 0, SEGMENT_SIZE - (uint64_t)size);
    return true;
}

static bool load(struct reader *reader, struct loaded_segment *segment, uint64_t position)
{
    struct error *error = reader->session->error;
    uint64_t start = segment_start_of(position);
    if (segment->is_loaded && segment->start == start)
        return true;
    segment->is_loaded = false;
    if (!segment->bytes)
        segment->bytes = memory_allocate(error, SEGMENT_SIZE);
    struct segment_name name = segment_name_of(start);
    if (!segment->bytes || !read_segment(reader, segment, name.text))
        return false;

    struct file_header header;
    memcpy(&header, segment->bytes, sizeof header);
    if (!file_header_check(error, &header, SEGMENT_MAGIC, name.text))
        return false;
    if (header.database_id != reader->scan->database_id || header.position != start)
        return error_raise(error, "XX001", "the log file %s belongs to another database", name.text);
    segment->start = start;
    segment->is_loaded = true;
    return true;
}

/* On failure, record->end is as far as the record may have reached. */
static bool parse(const struct reader *reader, const struct loaded_segment *segment, uint64_t position,
                  struct found_record *record)
{
    uint64_t offset = position - segment->start;
    struct log_record header;
    memcpy(&header, segment->bytes + offset, sizeof header);
    uint64_t length = log_record_length(header);
    record->kind = log_record_kind(header);
    record->end = position + sizeof header;

    if (!log_record_fits(header, position))
        return false;
    record->payload = (struct bytes){segment->bytes + offset + sizeof header, length};
    record->end = position + log_record_size(length);
    uint64_t content_hash = log_hash_content(record->kind, record->payload.start, length);
    return header.checksum == log_checksum(content_hash, reader->scan->database_id, position);
}

static uint64_t number_in(const struct found_record *record)
{
    uint64_t number = 0;
    memcpy(&number, record->payload.start, sizeof number);
    return number;
}

static bool is_all_zero(const uint8_t *bytes, uint64_t length)
{
    return length == 0 || (bytes[0] == 0 && memcmp(bytes, bytes + 1, length - 1) == 0);
}

/* Segments start as zeros. What a power loss leaves of a record, be it a lost sector or one that went to
 * the disk while the record was being copied into it, still has a word of those; a flipped bit makes none. */
static enum flaw flaw_of(const struct loaded_segment *segment, uint64_t position, uint64_t end)
{
    for (; position < end; position += LOG_ALIGNMENT) {
        if (is_all_zero(segment->bytes + (position - segment->start), LOG_ALIGNMENT))
            return FLAW_HOLE;
    }
    return FLAW_GARBLED;
}

/* A first part names no other, and that word of zeros is no hole. */
static enum flaw flaw_of_part(const struct loaded_segment *segment, const struct found_record *part)
{
    uint64_t start = segment->start + (uint64_t)(part->payload.start - segment->bytes);
    return number_in(part) == 0 ? FLAW_HOLE : flaw_of(segment, start + sizeof(struct log_part), part->end);
}

static bool read_part(struct reader *reader, uint64_t position, struct found_record *record, enum flaw *flaw)
{
    struct loaded_segment *segment = &reader->parts_segment;
    if (position % LOG_ALIGNMENT != 0) {
        *flaw = FLAW_GARBLED;
        return true;
    }
    if (!load(reader, segment, position))
        return false;
    if (!parse(reader, segment, position, record) || record->kind != LOG_PART) {
        *flaw = flaw_of(segment, position, record->end);
        return true;
    }
    size_t skipped = offsetof(struct log_part, previous);
    if (number_in(record) !=
        format_hash(record->payload.start + skipped, record->payload.length - skipped, position))
        *flaw = flaw_of_part(segment, record);
    return true;
}

/* Parts name their predecessors, so they are listed backwards and then joined forwards. */
static bool join_parts(struct reader *reader, uint64_t last, uint64_t commit, enum flaw *flaw)
{
    struct error *error = reader->session->error;
    struct found_record record;
    size_t count = 0;
    for (uint64_t position = last, later = commit; position != 0; count++) {
        if (position >= later)
            *flaw = FLAW_GARBLED;
        else if (!read_part(reader, position, &record, flaw))
            return false;
        if (*flaw != FLAW_NONE)
            return true;
        if (!memory_reserve(error, &reader->parts, &reader->part_capacity, count + 1, sizeof *reader->parts))
            return false;
        reader->parts[count] = later = position;
        memcpy(&position, record.payload.start + offsetof(struct log_part, previous), sizeof position);
    }

    reader->last_commit_of_parts = commit;
    if (count > 0 && reader->parts[count - 1] < reader->first_unsynced_part)
        reader->first_unsynced_part = reader->parts[count - 1];
    reader->changes.length = 0;
    for (; count > 0 && reader->scan->consume; count--) {
        uint64_t position = reader->parts[count - 1];
        if (!load(reader, &reader->parts_segment, position))
            return false;
        if (!parse(reader, &reader->parts_segment, position, &record))
            return error_raise(error, "XX001", "the database's log changed while it was being read");
        if (!buffer_append(&reader->changes, error, record.payload.start + sizeof(struct log_part),
                           record.payload.length - sizeof(struct log_part)))
            return false;
    }
    return true;
}

static bool take_record(struct reader *reader, const struct found_record *record, enum flaw *flaw)
{
    struct log_scan *scan = reader->scan;
    struct bytes changes = record->payload;
    if (record->kind == LOG_SYNCED && number_in(record) > scan->last_synced)
        scan->last_synced = number_in(record);
    if (scan->last_synced > reader->last_commit_of_parts)
        reader->first_unsynced_part = UINT64_MAX;
    if (record->kind == LOG_COMMIT_OF_PARTS) {
        if (!join_parts(reader, number_in(record), scan->end, flaw))
            return false;
        changes = (struct bytes){(const uint8_t *)reader->changes.bytes, reader->changes.length};
    }
    if (*flaw != FLAW_NONE || (record->kind != LOG_COMMIT && record->kind != LOG_COMMIT_OF_PARTS))
        return true;
    reader->last_commit = record->end;
    if (!scan->consume)
        return true;
    reader->session->log.replayed_below = checkpoint_first_place_with(scan->checkpoint, record->end);
    return scan->consume(reader->session, changes);
}

/* What lies beyond a flawed record. */
struct beyond {
    bool has_bytes;
    bool has_record;
    bool says_it_was_synced;
};

static void search_segment(const struct reader *reader, uint64_t from, struct beyond *beyond)
{
    const struct loaded_segment *segment = &reader->segment;
    uint64_t end = segment->start + SEGMENT_SIZE;
    if (is_all_zero(segment->bytes + (from - segment->start), end - from))
        return;
    beyond->has_bytes = true;
    for (uint64_t position = from; position < end; position += LOG_ALIGNMENT) {
        struct found_record record;
        if (position == reader->scan->end || !parse(reader, segment, position, &record))
            continue;
        beyond->has_record = true;
        beyond->says_it_was_synced |= record.kind == LOG_SYNCED && number_in(&record) > reader->scan->end;
    }
}

static bool raise_damaged(const struct reader *reader)
{
    uint64_t position = reader->scan->end;
    return error_raise(reader->session->error, "XX001",
                       "the database's log file %s is damaged at byte %" PRIu64 "; restore a backup",
                       segment_name_of(position).text, position % SEGMENT_SIZE);
}

static bool judge_flaw(struct reader *reader, enum flaw flaw)
{
    struct log_scan *scan = reader->scan;
    if (scan->limit != UINT64_MAX)
        return raise_damaged(reader);

    struct beyond beyond = {0};
    search_segment(reader, scan->end, &beyond);
    uint64_t start = segment_start_of(scan->end) + SEGMENT_SIZE;
    for (; directory_has_file(reader->session->peer.directory_fd, segment_name_of(start).text);
         start += SEGMENT_SIZE) {
        if (!load(reader, &reader->segment, start))
            return false;
        search_segment(reader, start + FIRST_POSITION, &beyond);
    }
    if (beyond.says_it_was_synced || (beyond.has_record && flaw == FLAW_GARBLED))
        return raise_damaged(reader);
    scan->ends_cleanly = !beyond.has_bytes && reader->last_commit <= scan->last_synced;
    return true;
}

static bool read_records(struct reader *reader)
{
    struct log_scan *scan = reader->scan;
    if (scan->start % LOG_ALIGNMENT != 0 || scan->start % SEGMENT_SIZE < FIRST_POSITION ||
        scan->start > INT64_MAX / 2)
        return raise_damaged(reader);

    while (scan->end < scan->limit) {
        if (!load(reader, &reader->segment, scan->end))
            return false;
        struct found_record record;
        enum flaw flaw = FLAW_NONE;
        if (!parse(reader, &reader->segment, scan->end, &record))
            flaw = flaw_of(&reader->segment, scan->end, record.end);
        else if (!take_record(reader, &record, &flaw))
            return false;
        if (flaw != FLAW_NONE)
            return judge_flaw(reader, flaw);
        bool ends_segment = record.kind == LOG_NEXT_SEGMENT;
        scan->end = ends_segment ? reader->segment.start + SEGMENT_SIZE + FIRST_POSITION : record.end;
    }
    return true;
}

bool log_read(struct session *session, struct log_scan *scan)
{
    struct reader reader = {.session = session, .scan = scan, .first_unsynced_part = UINT64_MAX};
    scan->end = scan->start;
    scan->last_synced = scan->start;
    bool is_read = read_records(&reader);
    scan->first_unsynced =
        reader.first_unsynced_part < scan->last_synced ? reader.first_unsynced_part : scan->last_synced;
    memory_free(reader.segment.bytes);
    memory_free(reader.parts_segment.bytes);
    memory_free(reader.parts);
    buffer_destroy(&reader.changes);
    return is_read;
}
