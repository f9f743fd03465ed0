#include "core/log/checkpoint_writer.h"

#include "core/log/changes.h"
#include "core/storage/resource.h"
#include "core/storage/version.h"
#include "shm/file.h"
#include "shm/inject.h"

#define BLOCK_SIZE ((size_t)256 << 10)
#define ROWS_PER_BATCH 256
#define SLICE_OF_COPY ((uint64_t)4 << 20)

/* What looking at a store counts for, so that a slice of empty ones ends too. */
#define BYTES_PER_STORE 64

struct checkpoint_writer {
    struct session *session;
    const struct file_header *header;
    const struct view *view;
    int fd;
    struct checkpoint_cursor *cursor;
    uint64_t end; /* the offset at which the slice is full */
    uint64_t stores_visited;
    struct buffer block;
    struct change_writer changes;
};

static bool write_bytes(struct checkpoint_writer *writer, const void *bytes, size_t size)
{
    if (!file_write_at(writer->fd, bytes, size, writer->cursor->offset))
        return error_raise_errno(writer->session->error, "cannot write a checkpoint");
    writer->cursor->offset += size;
    return true;
}

static bool write_block(struct checkpoint_writer *writer, uint64_t flags, const void *bytes, size_t length)
{
    uint64_t seed = writer->header->checksum + writer->cursor->offset + flags;
    struct checkpoint_block block = {length | flags, format_hash(bytes, length, seed)};
    return write_bytes(writer, &block, sizeof block) && write_bytes(writer, bytes, length);
}

static bool write_changes(struct checkpoint_writer *writer)
{
    struct buffer *block = &writer->block;
    uint64_t start = writer->cursor->offset;
    if (block->length == 0)
        return true;
    if (!write_block(writer, 0, block->bytes, block->length))
        return false;
    CRASH_POINT(checkpoint_partly_written);

    /* Only a head start for the disk; the sync is what counts. */
    file_start_writeback(writer->fd, start, writer->cursor->offset - start);
    block->length = 0;
    writer->changes.store_id = 0;
    return true;
}

static bool is_full(const struct checkpoint_writer *writer)
{
    return writer->cursor->offset + writer->block.length + writer->stores_visited * BYTES_PER_STORE >=
           writer->end;
}

/* From `first` on. If the slice fills up, the cursor is left at the next row. */
static bool write_store(struct checkpoint_writer *writer, struct store *store, row_id first)
{
    struct row_scan scan = {.session = writer->session, .view = writer->view, .store = store, .next = first};
    struct row rows[ROWS_PER_BATCH];
    for (size_t count = ROWS_PER_BATCH; count == ROWS_PER_BATCH;) {
        count = row_scan_next(&scan, rows, ROWS_PER_BATCH);
        for (size_t i = 0; i < count; i++) {
            if (!changes_write_row(&writer->changes, store->id, rows[i].id, rows[i].record, NULL))
                return false;
            if (writer->block.length >= BLOCK_SIZE && !write_changes(writer))
                return false;
            if (store->id != RESOURCE_STORE_ID && is_full(writer)) {
                writer->cursor->place = checkpoint_place(store->resource_row, rows[i].id + 1);
                return true;
            }
        }
    }
    writer->stores_visited++;
    if (store->id != RESOURCE_STORE_ID)
        writer->cursor->place = checkpoint_place(store->resource_row + 1, 0);
    uint64_t draws = store->draws; /* before the position; see store_move() */
    return draws == 0 || changes_write_counter(&writer->changes, store->id, draws, store->position);
}

/* A store that was created since the first slice is in the log, whole. */
static bool is_newer_than_checkpoint(const struct checkpoint_writer *writer, struct row resource_row)
{
    const struct version *version = version_of_record(resource_row.record);
    return version_settled_stamp(writer->session, version) > writer->cursor->first_stamp;
}

static bool write_stores(struct checkpoint_writer *writer)
{
    struct session *session = writer->session;
    uint64_t start = writer->cursor->place;
    struct row_scan scan = {session, writer->view, resource_store(session), start >> PLACE_ROW_BITS};
    struct row row;
    while (row_scan_next(&scan, &row, 1) == 1) {
        struct resource resource;
        if (!resource_read(row.record, &resource) || resource.kind != STORAGE_STORE ||
            is_newer_than_checkpoint(writer, row))
            continue;
        struct store *store = store_find(session, resource.store_id);
        if (!store)
            return error_raise(session->error, "XX001", "store %u is missing from shared memory",
                               resource.store_id);
        if (!write_store(writer, store, row.id == start >> PLACE_ROW_BITS ? (row_id)start : 0))
            return false;
        if (is_full(writer))
            return true;
    }
    writer->cursor->place = PLACE_AFTER_ALL;
    return true;
}

/* The resource store goes first and whole, since loading it creates the others. */
static bool write_beginning(struct checkpoint_writer *writer)
{
    writer->cursor->first_stamp = writer->view->stamp;
    writer->cursor->last_stamp = writer->view->stamp;
    return write_bytes(writer, writer->header, sizeof *writer->header) &&
           write_store(writer, resource_store(writer->session), 0);
}

static bool write_mark(struct checkpoint_writer *writer)
{
    struct checkpoint_mark mark = {writer->view->stamp, writer->cursor->place};
    if (mark.stamp == writer->cursor->last_stamp)
        return true;
    writer->cursor->last_stamp = mark.stamp;
    return write_block(writer, BLOCK_IS_MARK, &mark, sizeof mark);
}

bool checkpoint_write_slice(struct session *session, int fd, const struct file_header *header,
                            const struct view *view, struct checkpoint_cursor *cursor, uint64_t size)
{
    struct checkpoint_writer writer = {session, header, view, fd, cursor, .end = cursor->offset + size};
    writer.changes = (struct change_writer){.buffer = &writer.block, .error = session->error};
    bool is_written = (cursor->offset == 0 ? write_beginning(&writer) : write_mark(&writer)) &&
                      write_stores(&writer) && write_changes(&writer) &&
                      (cursor->place != PLACE_AFTER_ALL || write_block(&writer, 0, "", 0));
    buffer_destroy(&writer.block);
    return is_written;
}

static bool write_all(struct session *session, int fd, const struct file_header *header,
                      const struct view *view)
{
    struct checkpoint_cursor cursor = {0};
    if (!view) {
        struct checkpoint_writer writer = {.session = session, .header = header, .fd = fd, .cursor = &cursor};
        return write_bytes(&writer, header, sizeof *header) && write_block(&writer, 0, "", 0);
    }
    while (cursor.place != PLACE_AFTER_ALL) {
        if (!wait_check_cancel(&session->peer) ||
            !checkpoint_write_slice(session, fd, header, view, &cursor, SLICE_OF_COPY))
            return false;
    }
    return true;
}

bool checkpoint_write_copy(struct session *session, int directory_fd, const char *name,
                           const struct file_header *header, const struct view *view)
{
    (void)file_remove(directory_fd, name);
    int fd = file_create(directory_fd, directory_fd, name);
    if (fd < 0)
        return error_raise_errno(session->error, "cannot create a checkpoint");
    bool is_written = write_all(session, fd, header, view);
    if (is_written && !file_sync(fd))
        is_written = error_raise_errno(session->error, "cannot sync a checkpoint");
    file_close(&fd);
    if (!is_written)
        (void)file_remove(directory_fd, name);
    return is_written;
}
