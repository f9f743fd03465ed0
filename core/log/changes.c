#include "core/log/changes.h"

#include <string.h>

#include "core/storage/load.h"

#define LONGEST_NUMBER 10
/* A store change, and a change with three numbers. */
#define LONGEST_PREAMBLE (2 + 4 * LONGEST_NUMBER)
#define LONGEST_LOANS ((size_t)(1 + 3 * MOST_LOANS) * LONGEST_NUMBER)

static uint8_t *put_number(uint8_t *next, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *next++ = (uint8_t)(number | 0x80);
    *next++ = (uint8_t)number;
    return next;
}

static inline uint8_t *begin_change(struct change_writer *writer, uint32_t store_id, enum change_code code,
                                    size_t byte_count)
{
    uint8_t *next = (uint8_t *)buffer_room(writer->buffer, writer->error, LONGEST_PREAMBLE + byte_count);
    if (!next)
        return NULL;
    if (writer->store_id != store_id) {
        *next++ = CHANGE_STORE;
        next = put_number(next, store_id);
        writer->store_id = store_id;
    }
    *next++ = code;
    return next;
}

static void end_change(struct change_writer *writer, const uint8_t *end)
{
    writer->buffer->length = (size_t)((const char *)end - writer->buffer->bytes);
}

static uint64_t differing_bits(const uint8_t *left, const uint8_t *right)
{
    uint64_t left_word = 0;
    uint64_t right_word = 0;
    memcpy(&left_word, left, sizeof left_word);
    memcpy(&right_word, right, sizeof right_word);
    return left_word ^ right_word;
}

static bool blocks_differ(const uint8_t *left, const uint8_t *right)
{
    return (differing_bits(left, right) | differing_bits(left + 8, right + 8) |
            differing_bits(left + 16, right + 16) | differing_bits(left + 24, right + 24)) != 0;
}

/* A part of `bytes` that holds all that differs from as many bytes at `old`. */
static struct bytes difference(struct bytes bytes, const uint8_t *old)
{
    const size_t word = sizeof(uint64_t);
    const size_t block = 4 * word;
    size_t start = 0;
    size_t end = bytes.length;
    uint64_t bits = 0;
    while (end - start >= word && !(bits = differing_bits(bytes.start + start, old + start)))
        start += word;
    if (!bits)
        return (struct bytes){bytes.start + start, end - start};

    /* Some word differs, so the search from the back ends at it or before. */
    size_t first_word = start;
    start += (size_t)__builtin_ctzll(bits) / 8;
    while (end - first_word >= block + word && !blocks_differ(bytes.start + end - block, old + end - block))
        end -= block;
    while (!(bits = differing_bits(bytes.start + end - word, old + end - word)))
        end = end - first_word >= 2 * word ? end - word : first_word + word;
    end -= (size_t)__builtin_clzll(bits) / 8;
    return (struct bytes){bytes.start + start, end - start};
}

static bool write_delete(struct change_writer *writer, uint32_t store_id, row_id row)
{
    uint8_t *next = begin_change(writer, store_id, CHANGE_DELETE, 0);
    if (next)
        end_change(writer, put_number(next, row));
    return next != NULL;
}

static bool write_put(struct change_writer *writer, uint32_t store_id, row_id row,
                      const struct record *record)
{
    uint32_t length = record_length(record);
    uint8_t *next = begin_change(writer, store_id, CHANGE_PUT, length);
    if (!next)
        return false;
    next = put_number(put_number(next, row), length);
    if (record_borrows(record))
        record_copy_out(record, 0, length, next);
    else
        memcpy(next, record->bytes, length);
    end_change(writer, next + length);
    return true;
}

/* `bytes` stand at `offset` in the new record, and replace those at `old`. */
static inline bool write_patch(struct change_writer *writer, uint32_t store_id, row_id row, uint32_t offset,
                               struct bytes bytes, const uint8_t *old)
{
    struct bytes patch = difference(bytes, old);
    uint8_t *next = begin_change(writer, store_id, CHANGE_PATCH, patch.length);
    if (!next)
        return false;
    next = put_number(next, row);
    next = put_number(next, offset + (uint64_t)(patch.start - bytes.start));
    next = put_number(next, patch.length);
    memcpy(next, patch.start, patch.length);
    end_change(writer, next + patch.length);
    return true;
}

/* The records have one length. What they share is not even looked at. */
static bool write_patches(struct change_writer *writer, uint32_t store_id, row_id row,
                          const struct record *record, const struct record *old)
{
    for (uint32_t offset = 0; offset < record_length(record);) {
        struct bytes stretch = record_stretch(record, offset);
        struct bytes before = record_stretch(old, offset);
        if (before.length < stretch.length)
            stretch.length = before.length;
        if (stretch.start != before.start && memcmp(stretch.start, before.start, stretch.length) != 0 &&
            !write_patch(writer, store_id, row, offset, stretch, before.start))
            return false;
        offset += (uint32_t)stretch.length;
    }
    return true;
}

static bool write_rebuild(struct change_writer *writer, uint32_t store_id, row_id row,
                          const struct record *record, const struct loans *loans)
{
    uint32_t own_length = loans->length - loans_total(loans);
    uint8_t *next = begin_change(writer, store_id, CHANGE_REBUILD, LONGEST_LOANS + own_length);
    if (!next)
        return false;
    next = put_number(next, row);
    next = put_number(next, loans->length);
    next = put_number(next, loans->count);
    for (uint32_t i = 0; i < loans->count; i++) {
        next = put_number(next, loans->items[i].start);
        next = put_number(next, loans->items[i].length);
        next = put_number(next, loans->items[i].source);
    }
    next = put_number(next, own_length);
    memcpy(next, record->bytes, own_length);
    end_change(writer, next + own_length);
    return true;
}

static bool stay_in_place(const struct loans *loans)
{
    for (uint32_t i = 0; i < loans->count; i++) {
        if (loans->items[i].start != loans->items[i].source)
            return false;
    }
    return true;
}

static __attribute__((noinline)) bool write_update_with_loans(struct change_writer *writer, uint32_t store_id,
                                                              row_id row, const struct record *record,
                                                              const struct record *old)
{
    struct loans loans;
    loans_read(record, &loans);
    bool is_from_old = loans.lender && (loans.lender == old || loans_move_to_borrower(&loans, old));
    if (loans.length == record_length(old) && (!is_from_old || stay_in_place(&loans)))
        return write_patches(writer, store_id, row, record, old);
    if (is_from_old)
        return write_rebuild(writer, store_id, row, record, &loans);
    return write_put(writer, store_id, row, record);
}

bool changes_write_row(struct change_writer *writer, uint32_t store_id, row_id row,
                       const struct record *record, const struct record *old)
{
    if (!record)
        return write_delete(writer, store_id, row);
    if (old && (record_borrows(record) || record_borrows(old)))
        return write_update_with_loans(writer, store_id, row, record, old);
    if (old && record_size(old) == record_size(record))
        return write_patch(writer, store_id, row, 0, (struct bytes){record->bytes, record_size(record)},
                           old->bytes);
    return write_put(writer, store_id, row, record);
}

bool changes_write_counter(struct change_writer *writer, uint32_t store_id, uint64_t draws, uint64_t position)
{
    uint8_t *next =
        begin_change(writer, store_id, position ? CHANGE_POSITION : CHANGE_COUNTER, sizeof position);
    if (!next)
        return false;
    next = put_number(next, draws);
    end_change(writer, position ? put_number(next, position) : next);
    return true;
}

uint8_t *changes_add_note(struct change_writer *writer, enum note_kind kind, size_t length)
{
    uint8_t *next = begin_change(writer, writer->store_id, CHANGE_NOTE, length);
    if (!next)
        return NULL;
    next = put_number(put_number(next, kind), length);
    end_change(writer, next + length);
    return next;
}

struct change_reader {
    struct bytes rest;
    bool is_malformed;
};

static inline uint64_t take_number(struct change_reader *reader, uint64_t largest)
{
    const uint8_t *bytes = reader->rest.start;
    size_t most = reader->rest.length < LONGEST_NUMBER ? reader->rest.length : LONGEST_NUMBER;
    uint64_t number = 0;
    for (size_t i = 0; i < most; i++) {
        number |= (uint64_t)(bytes[i] & 0x7F) << 7 * i;
        if (bytes[i] >= 0x80)
            continue;
        if (number > largest)
            break;
        reader->rest = (struct bytes){bytes + i + 1, reader->rest.length - i - 1};
        return number;
    }
    reader->is_malformed = true;
    return 0;
}

static inline struct bytes take_bytes(struct change_reader *reader)
{
    uint64_t length = take_number(reader, RECORD_MAX_LENGTH);
    if (length > reader->rest.length) {
        reader->is_malformed = true;
        length = 0;
    }
    struct bytes bytes = {reader->rest.start, length};
    reader->rest.start += length;
    reader->rest.length -= length;
    return bytes;
}

struct change {
    enum change_code code;
    uint64_t number; /* the store, the row, the draws or a note's kind */
    uint64_t offset;
    uint64_t position;
    struct loans loans;
    struct bytes bytes;
};

static inline void take_loans(struct change_reader *reader, struct loans *loans)
{
    loans->length = (uint32_t)take_number(reader, RECORD_MAX_LENGTH);
    loans->count = (uint32_t)take_number(reader, MOST_LOANS);
    for (uint32_t i = 0; i < loans->count; i++) {
        loans->items[i].start = (uint32_t)take_number(reader, RECORD_MAX_LENGTH);
        loans->items[i].length = (uint32_t)take_number(reader, RECORD_MAX_LENGTH);
        loans->items[i].source = (uint32_t)take_number(reader, RECORD_MAX_LENGTH);
    }
}

static void take_change(struct change_reader *reader, struct change *change)
{
    enum change_code code = (enum change_code)take_number(reader, CHANGE_NOTE);
    reader->is_malformed |= code < CHANGE_STORE;
    change->code = code;
    change->number =
        take_number(reader, code == CHANGE_COUNTER || code == CHANGE_POSITION ? UINT64_MAX : UINT32_MAX);
    change->position = code == CHANGE_POSITION ? take_number(reader, UINT64_MAX) : 0;
    if (code == CHANGE_PATCH)
        change->offset = take_number(reader, RECORD_MAX_LENGTH);
    if (code == CHANGE_REBUILD)
        take_loans(reader, &change->loans);
    if (code == CHANGE_PUT || code == CHANGE_PATCH || code == CHANGE_REBUILD || code == CHANGE_NOTE)
        change->bytes = take_bytes(reader);
}

static bool apply_change(struct session *session, struct store *store, struct change *change)
{
    row_id row = (row_id)change->number;
    switch (change->code) {
    case CHANGE_PUT:
        return load_put_row(session, store, row, change->bytes);
    case CHANGE_PATCH:
        return load_patch_row(session, store, row, change->offset, change->bytes);
    case CHANGE_REBUILD:
        return load_rebuild_row(session, store, row, &change->loans, change->bytes);
    case CHANGE_DELETE:
        return load_delete_row(session, store, row);
    case CHANGE_NOTE:
        return true;
    default:
        load_counter(store, change->number, change->position);
        return true;
    }
}

/* A checkpoint's later slices have some of the log's commits in them. */
static bool is_applied(const struct session *session, const struct store *store, const struct change *change)
{
    return store->overlaps_log && change->code != CHANGE_COUNTER &&
           checkpoint_place(store->resource_row, (row_id)change->number) >= session->log.replayed_below;
}

bool changes_apply(struct session *session, struct bytes changes)
{
    struct change_reader reader = {.rest = changes};
    struct store *store = NULL;
    struct change change = {0};
    if (!wait_check_cancel(&session->peer))
        return false;
    while (reader.rest.length > 0) {
        take_change(&reader, &change);
        if (reader.is_malformed)
            return error_raise(session->error, "XX001", "a stored change is malformed");

        /* There is no store for rows of a table that their own transaction dropped again. */
        if (change.code == CHANGE_STORE)
            store = store_find(session, (uint32_t)change.number);
        else if (store && !is_applied(session, store, &change) && !apply_change(session, store, &change))
            return false;
    }
    return true;
}
