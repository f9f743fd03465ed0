#include "core/log/checkpoint_reader.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "core/base/memory.h"
#include "shm/file.h"

struct checkpoint_reader {
    struct session *session;
    changes_consumer *consume;
    struct checkpoint_contents *contents;
    int fd;
    uint64_t size;
    uint64_t offset;
    struct buffer block;
};

static bool raise_damaged(const struct checkpoint_reader *reader, uint64_t offset)
{
    return error_raise(reader->session->error, "XX001",
                       "the database's checkpoint is damaged at byte %" PRIu64 "; restore a backup", offset);
}

static bool read_bytes(struct checkpoint_reader *reader, void *bytes, size_t size)
{
    int64_t got = file_read_at(reader->fd, bytes, size, reader->offset);
    if (got < 0)
        return error_raise_errno(reader->session->error, "cannot read the database's checkpoint");
    if ((size_t)got < size)
        return raise_damaged(reader, reader->offset);
    reader->offset += size;
    return true;
}

/* False, raising nothing, if it is none or out of order. */
static bool parse_mark(const struct checkpoint_contents *contents, struct bytes block,
                       struct checkpoint_mark *mark)
{
    if (block.length != sizeof *mark)
        return false;
    memcpy(mark, block.start, sizeof *mark);
    size_t count = contents->mark_count;
    return mark->stamp > contents->last_stamp &&
           (count == 0 || mark->place >= contents->marks[count - 1].place);
}

static bool take_mark(struct checkpoint_reader *reader, struct bytes block, uint64_t offset)
{
    struct checkpoint_contents *contents = reader->contents;
    struct checkpoint_mark mark;
    if (!parse_mark(contents, block, &mark))
        return raise_damaged(reader, offset);
    if (!memory_reserve(reader->session->error, &contents->marks, &contents->mark_capacity,
                        contents->mark_count + 1, sizeof mark))
        return false;
    contents->marks[contents->mark_count++] = mark;
    contents->last_stamp = mark.stamp;
    return true;
}

static bool read_block(struct checkpoint_reader *reader, bool *is_last)
{
    uint64_t start = reader->offset;
    struct checkpoint_block header;
    if (!read_bytes(reader, &header, sizeof header))
        return false;
    uint64_t flags = header.length & BLOCK_IS_MARK;
    uint64_t length = header.length - flags;
    if (length > reader->size)
        return raise_damaged(reader, start);
    char *bytes = buffer_room(&reader->block, reader->session->error, length);
    if (!bytes || !read_bytes(reader, bytes, length))
        return false;
    if (header.checksum != format_hash(bytes, length, reader->contents->header.checksum + start + flags))
        return raise_damaged(reader, start);

    struct bytes block = {(const uint8_t *)bytes, length};
    *is_last = header.length == 0;
    if (flags)
        return take_mark(reader, block, start);
    return !reader->consume || reader->consume(reader->session, block);
}

static bool read_file(struct checkpoint_reader *reader)
{
    struct error *error = reader->session->error;
    struct file_header *header = &reader->contents->header;
    struct stat status;
    if (reader->fd < 0 || fstat(reader->fd, &status) != 0)
        return error_raise_errno(error, "cannot open the database's checkpoint");
    reader->size = (uint64_t)status.st_size;
    if (!read_bytes(reader, header, sizeof *header) ||
        !file_header_check(error, header, CHECKPOINT_MAGIC, CHECKPOINT_NAME))
        return false;
    reader->contents->last_stamp = header->position;

    for (bool is_last = false; !is_last;) {
        if (!read_block(reader, &is_last))
            return false;
    }
    return reader->offset == reader->size || raise_damaged(reader, reader->offset);
}

bool checkpoint_read(struct session *session, changes_consumer *consume, struct checkpoint_contents *contents)
{
    *contents = (struct checkpoint_contents){0};
    struct checkpoint_reader reader = {.session = session, .consume = consume, .contents = contents};
    reader.fd = file_open(session->peer.directory_fd, CHECKPOINT_NAME, O_RDONLY);
    bool is_read = read_file(&reader);
    file_close(&reader.fd);
    buffer_destroy(&reader.block);
    return is_read;
}

uint64_t checkpoint_first_place_with(struct checkpoint_contents *contents, uint64_t stamp)
{
    for (; contents->marks_passed < contents->mark_count; contents->marks_passed++) {
        if (contents->marks[contents->marks_passed].stamp >= stamp)
            return contents->marks[contents->marks_passed].place;
    }
    return PLACE_AFTER_ALL;
}

uint64_t checkpoint_stamp_on_disk(struct session *session)
{
    struct file_header header;
    int fd = file_open(session->peer.directory_fd, CHECKPOINT_NAME, O_RDONLY);
    bool is_read = fd >= 0 && file_read_at(fd, &header, sizeof header, 0) == sizeof header;
    file_close(&fd);
    return is_read && header.database_id == session->shared->log.database_id ? header.position : 0;
}
