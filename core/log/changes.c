#include "core/log/changes.h"

#include <string.h>

#include "core/log/format.h"
#include "core/storage/load.h"

#define LONGEST_NUMBER 10
/* A store change, and a change with three numbers. */
#define LONGEST_PREAMBLE (2 + 4 * LONGEST_NUMBER)

static uint8_t *put_number(uint8_t *next, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *next++ = (uint8_t)(number | 0x80);
    *next++ = (uint8_t)number;
    return next;
}

static uint8_t *begin_change(struct change_writer *writer, uint32_t store_id, enum change_code code,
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

/* A stretch of `record` that holds all that differs from `old`, which has the same length. */
static struct bytes difference(const struct record *record, const struct record *old)
{
    const size_t word = sizeof(uint64_t);
    size_t start = 0;
    size_t end = record->length;
    uint64_t bits = 0;
    while (end - start >= word && !(bits = differing_bits(record->bytes + start, old->bytes + start)))
        start += word;
    if (!bits)
        return (struct bytes){record->bytes + start, end - start};

    /* Some word differs, so the search from the back ends at it or before. */
    size_t first_word = start;
    start += (size_t)__builtin_ctzll(bits) / 8;
    while (!(bits = differing_bits(record->bytes + end - word, old->bytes + end - word)))
        end = end - first_word >= 2 * word ? end - word : first_word + word;
    end -= (size_t)__builtin_clzll(bits) / 8;
    return (struct bytes){record->bytes + start, end - start};
}

bool changes_write_row(struct change_writer *writer, uint32_t store_id, row_id row,
                       const struct record *record, const struct record *old)
{
    enum change_code code = CHANGE_DELETE;
    struct bytes bytes = {0};
    if (record && old && old->length == record->length) {
        code = CHANGE_PATCH;
        bytes = difference(record, old);
    } else if (record) {
        code = CHANGE_PUT;
        bytes = (struct bytes){record->bytes, record->length};
    }

    uint8_t *next = begin_change(writer, store_id, code, bytes.length);
    if (!next)
        return false;
    next = put_number(next, row);
    if (code == CHANGE_PATCH)
        next = put_number(next, (uint64_t)(bytes.start - record->bytes));
    if (code != CHANGE_DELETE) {
        next = put_number(next, bytes.length);
        memcpy(next, bytes.start, bytes.length);
    }
    end_change(writer, next + bytes.length);
    return true;
}

bool changes_write_counter(struct change_writer *writer, uint32_t store_id, uint64_t draws)
{
    uint8_t *next = begin_change(writer, store_id, CHANGE_COUNTER, 0);
    if (next)
        end_change(writer, put_number(next, draws));
    return next != NULL;
}

struct change_reader {
    struct bytes rest;
    bool is_malformed;
};

static uint64_t take_number(struct change_reader *reader, uint64_t largest)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && reader->rest.length > 0; shift += 7) {
        uint8_t byte = *reader->rest.start++;
        reader->rest.length--;
        number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80 && number <= largest)
            return number;
        if (byte < 0x80)
            break;
    }
    reader->is_malformed = true;
    return 0;
}

static struct bytes take_bytes(struct change_reader *reader)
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
    uint64_t number; /* the store, the row or the draws */
    uint64_t offset;
    struct bytes bytes;
};

static struct change take_change(struct change_reader *reader)
{
    struct change change = {.code = (enum change_code)take_number(reader, CHANGE_COUNTER)};
    reader->is_malformed |= change.code < CHANGE_STORE;
    change.number = take_number(reader, change.code == CHANGE_COUNTER ? UINT64_MAX : UINT32_MAX);
    if (change.code == CHANGE_PATCH)
        change.offset = take_number(reader, RECORD_MAX_LENGTH);
    if (change.code == CHANGE_PUT || change.code == CHANGE_PATCH)
        change.bytes = take_bytes(reader);
    return change;
}

static bool apply_change(struct session *session, struct store *store, const struct change *change)
{
    row_id row = (row_id)change->number;
    switch (change->code) {
    case CHANGE_PUT:
        return load_put_row(session, store, row, change->bytes);
    case CHANGE_PATCH:
        return load_patch_row(session, store, row, change->offset, change->bytes);
    case CHANGE_DELETE:
        return load_delete_row(session, store, row);
    default:
        load_counter(store, change->number);
        return true;
    }
}

bool changes_apply(struct session *session, struct bytes changes)
{
    struct change_reader reader = {.rest = changes};
    struct store *store = NULL;
    if (!wait_check_cancel(&session->peer))
        return false;
    while (reader.rest.length > 0) {
        struct change change = take_change(&reader);
        if (reader.is_malformed)
            return error_raise(session->error, "XX001", "a stored change is malformed");

        /* There is no store for rows of a table that their own transaction dropped again. */
        if (change.code == CHANGE_STORE)
            store = store_find(session, (uint32_t)change.number);
        else if (store && !apply_change(session, store, &change))
            return false;
    }
    return true;
}
