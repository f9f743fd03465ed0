#include "core/log/follower.h"

#include <fcntl.h>
#include <inttypes.h>

#include "core/isolation/statement.h"
#include "core/value/record.h"
#include "shm/file.h"

#define WINDOW_SIZE ((size_t)64 << 10)

void follower_create(struct follower *follower, struct session *session)
{
    *follower = (struct follower){.session = session, .segment.fd = -1, .parts_segment.fd = -1};
}

void follower_destroy(struct follower *follower)
{
    if (!session_is_inherited(follower->session)) {
        file_close(&follower->segment.fd);
        file_close(&follower->parts_segment.fd);
    }
    buffer_destroy(&follower->window);
    buffer_destroy(&follower->part);
    buffer_destroy(&follower->notes[0]);
    buffer_destroy(&follower->notes[1]);
    memory_free(follower->parts);
}

bool follower_raise_damaged(const struct follower *follower)
{
    return error_raise(follower->session->error, "XX001",
                       "the database's log file %s is damaged near byte %" PRIu64 ", which a feed needs",
                       segment_name_of(follower->position).text, follower->position % SEGMENT_SIZE);
}

static bool raise_unreadable(const struct follower *follower, uint64_t position)
{
    return error_raise_errno(follower->session->error, "cannot read the database's log file %s",
                             segment_name_of(position).text);
}

static bool open_segment(struct follower *follower, struct open_segment *segment, uint64_t position)
{
    struct session *session = follower->session;
    struct file_header *header = &segment->header;
    uint64_t start = segment_start_of(position);
    if (segment->fd >= 0 && header->position == start)
        return true;
    file_close(&segment->fd);

    struct segment_name name = segment_name_of(start);
    *header = (struct file_header){0};
    segment->fd = file_open(session->peer.directory_fd, name.text, O_RDONLY);
    bool is_open = (segment->fd >= 0 && file_read_at(segment->fd, header, sizeof *header, 0) >= 0) ||
                   raise_unreadable(follower, start);
    is_open = is_open && file_header_check(session->error, header, SEGMENT_MAGIC, name.text) &&
              ((header->database_id == session->shared->log.database_id && header->position == start) ||
               follower_raise_damaged(follower));
    if (!is_open)
        file_close(&segment->fd);
    return is_open;
}

/* Replaces what `out` holds. It comes out shorter at the segment's end. */
static bool read_log(struct follower *follower, struct open_segment *segment, uint64_t position, size_t size,
                     struct buffer *out)
{
    out->length = 0;
    if (!open_segment(follower, segment, position) || !buffer_room(out, follower->session->error, size))
        return false;
    int64_t length = file_read_at(segment->fd, out->bytes, size, position % SEGMENT_SIZE);
    if (length < 0)
        return raise_unreadable(follower, position);
    out->length = (size_t)length;
    return true;
}

struct found_record {
    enum log_kind kind;
    struct bytes payload; /* of a part, only the length is to be trusted */
};

static bool parse(const struct follower *follower, struct bytes bytes, uint64_t position,
                  struct found_record *record)
{
    struct log_record header;
    if (bytes.length < sizeof header)
        return false;
    memcpy(&header, bytes.start, sizeof header);
    record->kind = log_record_kind(header);
    record->payload = (struct bytes){bytes.start + sizeof header, log_record_length(header)};
    if (!log_record_fits(header, position) ||
        (record->kind != LOG_PART && record->payload.length > bytes.length - sizeof header))
        return false;
    uint64_t content_hash = log_hash_content(record->kind, record->payload.start, record->payload.length);
    return header.checksum ==
           log_checksum(content_hash, follower->session->shared->log.database_id, position);
}

static struct bytes bytes_of(const struct buffer *buffer, size_t start)
{
    return (struct bytes){(const uint8_t *)buffer->bytes + start, buffer->length - start};
}

bool follower_examine(struct follower *follower, uint64_t position, bool *is_between_records,
                      uint64_t *oldest_needed)
{
    bool is_tail = position == txn_last_stamp(follower->session);
    struct buffer bytes = {0};
    struct found_record record;
    bool is_read = read_log(follower, &follower->parts_segment, position, LARGEST_SMALL_RECORD, &bytes);
    *is_between_records = is_read && (is_tail || parse(follower, bytes_of(&bytes, 0), position, &record));
    *oldest_needed = follower->parts_segment.header.oldest_needed;
    buffer_destroy(&bytes);
    return is_read;
}

void follower_seek(struct follower *follower, uint64_t position)
{
    follower->position = position;
    follower->window.length = 0;
}

/* The window holds nothing from beyond the limit, where the file is still changing. */
static bool read_record(struct follower *follower, uint64_t limit, struct found_record *record)
{
    struct buffer *window = &follower->window;
    uint64_t position = follower->position;
    uint64_t offset = position - follower->window_start;
    if (offset < window->length && parse(follower, bytes_of(window, offset), position, record))
        return true;

    size_t size = limit - position < WINDOW_SIZE ? limit - position : WINDOW_SIZE;
    follower->window_start = position;
    return read_log(follower, &follower->segment, position, size, window) &&
           (parse(follower, bytes_of(window, 0), position, record) || follower_raise_damaged(follower));
}

/* Reads its header and up to `most` bytes of its payload. */
static bool read_part(struct follower *follower, uint64_t position, size_t most, struct found_record *record,
                      struct log_part *part)
{
    size_t headers = sizeof(struct log_record) + sizeof *part;
    if (!read_log(follower, &follower->parts_segment, position, sizeof(struct log_record) + most,
                  &follower->part))
        return false;
    if (follower->part.length < headers || !parse(follower, bytes_of(&follower->part, 0), position, record) ||
        record->kind != LOG_PART)
        return follower_raise_damaged(follower);
    memcpy(part, record->payload.start, sizeof *part);
    return true;
}

static bool list_parts(struct follower *follower, uint64_t last)
{
    struct found_record record;
    struct log_part part = {.previous = last};
    for (uint64_t later = follower->position; part.previous != 0;) {
        if (part.previous >= later)
            return follower_raise_damaged(follower);
        later = part.previous;
        if (!memory_reserve(follower->session->error, &follower->parts, &follower->part_capacity,
                            follower->part_count + 1, sizeof *follower->parts) ||
            !read_part(follower, later, sizeof part, &record, &part))
            return false;
        follower->parts[follower->part_count++] = later;
    }
    return true;
}

static bool take_next_part(struct follower *follower)
{
    if (follower->part_count == 0)
        return follower_raise_damaged(follower);
    uint64_t position = follower->parts[--follower->part_count];
    struct found_record record;
    struct log_part part;
    if (!read_part(follower, position, sizeof part, &record, &part) ||
        !read_part(follower, position, record.payload.length, &record, &part))
        return false;

    size_t skipped = offsetof(struct log_part, previous);
    if (follower->part.length != sizeof(struct log_record) + record.payload.length ||
        part.checksum !=
            format_hash(record.payload.start + skipped, record.payload.length - skipped, position))
        return follower_raise_damaged(follower);
    follower->rest = (struct bytes){record.payload.start + sizeof part, record.payload.length - sizeof part};
    return true;
}

static bool take_bytes(struct follower *follower, uint8_t *out, size_t length)
{
    struct bytes *rest = &follower->rest;
    while (length > 0) {
        if (rest->length == 0 && !take_next_part(follower))
            return false;
        size_t size = length < rest->length ? length : rest->length;
        memcpy(out, rest->start, size);
        *rest = (struct bytes){rest->start + size, rest->length - size};
        out += size;
        length -= size;
    }
    return true;
}

static bool take_number(struct follower *follower, uint64_t largest, uint64_t *number)
{
    uint8_t byte = 0x80;
    *number = 0;
    for (unsigned shift = 0; byte >= 0x80 && shift < 64; shift += 7) {
        if (!take_bytes(follower, &byte, 1))
            return false;
        *number |= (uint64_t)(byte & 0x7F) << shift;
    }
    return (byte < 0x80 && *number <= largest) || follower_raise_damaged(follower);
}

static bool take_note_header(struct follower *follower, uint64_t *kind, uint64_t *length)
{
    uint64_t code = 0;
    return take_number(follower, CHANGE_NOTE, &code) &&
           (code == CHANGE_NOTE || follower_raise_damaged(follower)) &&
           take_number(follower, NOTE_COMMIT, kind) && take_number(follower, RECORD_MAX_LENGTH, length);
}

static bool take_note(struct follower *follower, struct buffer *room, struct note *note)
{
    uint64_t kind = 0;
    uint64_t length = 0;
    if (!take_note_header(follower, &kind, &length) ||
        !buffer_room(room, follower->session->error, record_footprint((uint32_t)length)))
        return false;
    *note =
        (struct note){(enum note_kind)kind, follower->store_id, record_create(room->bytes, (uint32_t)length)};
    if (!take_bytes(follower, note->content->bytes, length))
        return false;
    record_recognise(note->content);
    return true;
}

bool follower_next_note(struct follower *follower, struct note *note)
{
    while (take_note(follower, &follower->notes[0], note)) {
        if (note->kind != NOTE_STORE)
            return true;
        if (!follower_unpack(follower, *note, &follower->store_id, sizeof follower->store_id))
            return false;
    }
    return false;
}

bool follower_finish_update(struct follower *follower, struct note *note)
{
    return take_note(follower, &follower->notes[1], note) &&
           (note->kind == NOTE_UPDATE_TO || follower_raise_damaged(follower));
}

bool follower_unpack(const struct follower *follower, struct note note, void *out, size_t size)
{
    if (record_size(note.content) != size)
        return follower_raise_damaged(follower);
    memcpy(out, note.content->bytes, size);
    return true;
}

static bool enter_commit(struct follower *follower, const struct found_record *record,
                         struct note_begin *begin)
{
    uint64_t last_part = 0;
    follower->part_count = 0;
    follower->rest = record->payload;
    if (record->kind == LOG_COMMIT_OF_PARTS) {
        memcpy(&last_part, record->payload.start, sizeof last_part);
        follower->rest.length = 0;
    }

    uint64_t kind = 0;
    uint64_t length = 0;
    return list_parts(follower, last_part) && take_note_header(follower, &kind, &length) &&
           ((kind == NOTE_BEGIN && length == sizeof *begin) || follower_raise_damaged(follower)) &&
           take_bytes(follower, (uint8_t *)begin, sizeof *begin);
}

bool follower_next_commit(struct follower *follower, uint64_t limit, struct note_begin *begin, bool *is_found)
{
    *is_found = false;
    while (follower->position < limit) {
        struct found_record record;
        if (!read_record(follower, limit, &record))
            return false;
        if (record.kind == LOG_NEXT_SEGMENT)
            follower_seek(follower, segment_start_of(follower->position) + SEGMENT_SIZE + FIRST_POSITION);
        else
            follower->position += log_record_size(record.payload.length);
        *is_found = record.kind == LOG_COMMIT || record.kind == LOG_COMMIT_OF_PARTS;
        if (*is_found)
            return enter_commit(follower, &record, begin);
    }
    return true;
}
