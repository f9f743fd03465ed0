#include "core/log/checkpoint_file.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/log/changes.h"
#include "core/storage/resource.h"
#include "shm/file.h"
#include "shm/inject.h"

#define BLOCK_SIZE ((size_t)256 << 10)
#define ROWS_PER_BATCH 256

struct checkpoint_writer {
    struct session *session;
    const struct view *view;
    int fd;
    uint64_t offset;
    uint64_t seed;
    struct buffer block;
    struct change_writer changes;
};

static bool write_bytes(struct checkpoint_writer *writer, const void *bytes, size_t size)
{
    if (!file_write_at(writer->fd, bytes, size, writer->offset))
        return error_raise_errno(writer->session->error, "cannot write a checkpoint");
    writer->offset += size;
    return true;
}

static bool write_block(struct checkpoint_writer *writer)
{
    struct buffer *block = &writer->block;
    uint64_t start = writer->offset;
    struct checkpoint_block header = {block->length,
                                      format_hash(block->bytes, block->length, writer->seed + start)};
    if (!write_bytes(writer, &header, sizeof header) || !write_bytes(writer, block->bytes, block->length))
        return false;
    CRASH_POINT(checkpoint_partly_written);

    /* Only a head start for the disk; the sync at the end is what counts. */
    file_start_writeback(writer->fd, start, writer->offset - start);
    block->length = 0;
    writer->changes.store_id = 0;
    return wait_check_cancel(&writer->session->peer);
}

static bool write_store(struct checkpoint_writer *writer, struct store *store)
{
    struct row_scan scan = {.session = writer->session, .view = writer->view, .store = store};
    struct row rows[ROWS_PER_BATCH];
    for (size_t count = ROWS_PER_BATCH; count == ROWS_PER_BATCH;) {
        count = row_scan_next(&scan, rows, ROWS_PER_BATCH);
        for (size_t i = 0; i < count; i++) {
            if (!changes_write_row(&writer->changes, store->id, rows[i].id, rows[i].record, NULL))
                return false;
            if (writer->block.length >= BLOCK_SIZE && !write_block(writer))
                return false;
        }
    }
    return store->draws == 0 || changes_write_counter(&writer->changes, store->id, store->draws);
}

/* The resource store goes first, since loading it creates the others. */
static bool write_stores(struct checkpoint_writer *writer)
{
    struct session *session = writer->session;
    struct row_scan scan = {.session = session, .view = writer->view, .store = resource_store(session)};
    if (!write_store(writer, scan.store))
        return false;

    struct row row;
    while (row_scan_next(&scan, &row, 1) == 1) {
        struct resource resource;
        if (!resource_read(row.record, &resource) || resource.kind != STORAGE_STORE)
            continue;
        struct store *store = store_find(session, resource.store_id);
        if (!store)
            return error_raise(session->error, "XX001", "store %u is missing from shared memory",
                               resource.store_id);
        if (!write_store(writer, store))
            return false;
    }
    return writer->block.length == 0 || write_block(writer);
}

bool checkpoint_file_write(struct session *session, int directory_fd, const char *name,
                           const struct file_header *header, const struct view *view)
{
    struct checkpoint_writer writer = {.session = session, .view = view, .seed = header->checksum};
    writer.changes = (struct change_writer){&writer.block, session->error, 0};
    (void)file_remove(directory_fd, name);
    writer.fd = file_create(directory_fd, directory_fd, name);
    if (writer.fd < 0)
        return error_raise_errno(session->error, "cannot create a checkpoint");

    bool is_written = write_bytes(&writer, header, sizeof *header) && (!view || write_stores(&writer)) &&
                      write_block(&writer);
    if (is_written && !file_sync(writer.fd))
        is_written = error_raise_errno(session->error, "cannot sync a checkpoint");
    file_close(&writer.fd);
    buffer_destroy(&writer.block);
    if (!is_written)
        (void)file_remove(directory_fd, name);
    return is_written;
}

struct checkpoint_reader {
    struct session *session;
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

static bool read_block(struct checkpoint_reader *reader, uint64_t seed, struct bytes *changes)
{
    uint64_t start = reader->offset;
    struct checkpoint_block header;
    if (!read_bytes(reader, &header, sizeof header))
        return false;
    if (header.length > reader->size)
        return raise_damaged(reader, start);
    char *bytes = buffer_room(&reader->block, reader->session->error, header.length);
    if (!bytes || !read_bytes(reader, bytes, header.length))
        return false;
    *changes = (struct bytes){(const uint8_t *)bytes, header.length};
    return header.checksum == format_hash(bytes, header.length, seed + start) || raise_damaged(reader, start);
}

static bool read_file(struct checkpoint_reader *reader, changes_consumer *consume, struct file_header *header)
{
    struct error *error = reader->session->error;
    struct stat status;
    if (reader->fd < 0 || fstat(reader->fd, &status) != 0)
        return error_raise_errno(error, "cannot open the database's checkpoint");
    reader->size = (uint64_t)status.st_size;
    if (!read_bytes(reader, header, sizeof *header) ||
        !file_header_check(error, header, CHECKPOINT_MAGIC, CHECKPOINT_NAME))
        return false;

    struct bytes changes;
    do {
        if (!read_block(reader, header->checksum, &changes) ||
            (consume && !consume(reader->session, changes)))
            return false;
    } while (changes.length > 0);
    return reader->offset == reader->size || raise_damaged(reader, reader->offset);
}

bool checkpoint_file_read(struct session *session, changes_consumer *consume, struct file_header *header)
{
    struct checkpoint_reader reader = {.session = session};
    reader.fd = file_open(session->peer.directory_fd, CHECKPOINT_NAME, O_RDONLY);
    bool is_read = read_file(&reader, consume, header);
    file_close(&reader.fd);
    buffer_destroy(&reader.block);
    return is_read;
}
