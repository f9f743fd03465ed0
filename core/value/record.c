/* Laying out and reading records. The format is described in record.h. */
#include "core/value/record.h"

#include "core/value/record_tags.h"

void record_lay_out(struct record_column *columns, size_t count, struct record_base *base)
{
    uint32_t offset = (uint32_t)(1 + count + 7) / 8;
    uint32_t variable_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct column_place *place = &columns[i].place;
        place->is_added = false;
        place->null_bit = (uint16_t)(1 + i);
        place->offset = offset;
        place->first_offset = 0;
        offset += record_width(place->type);
        variable_count += type_has_bytes(place->type);
    }
    *base = (struct record_base){.first_end = offset, .variable_count = variable_count};

    for (size_t i = 0; i < count; i++) {
        struct column_place *place = &columns[i].place;
        if (!type_has_bytes(place->type))
            continue;
        if (offset == base->first_end)
            place->first_offset = offset + variable_count * WORD_SIZE;
        place->offset = offset;
        offset += WORD_SIZE;
    }
}

enum tag_finding {
    TAG_ABSENT,
    TAG_OF_NULL,
    TAG_OF_VALUE
};

static inline enum tag_finding find_tag(const struct record *record, uint32_t id, struct tags *run)
{
    *run = tags_from(record, id);
    if (run->count == 0 || record_word(record, run->first) != id)
        return TAG_ABSENT;
    return record_word(record, run->first + WORD_SIZE) & TAG_IS_NULL ? TAG_OF_NULL : TAG_OF_VALUE;
}

static struct bytes tagged_bytes(const struct record *record, struct tags run)
{
    uint32_t start = tag_start(record, run, 0);
    return (struct bytes){record_at(record, start), tag_start(record, run, 1) - start};
}

const uint8_t record_zeros[RECORD_WIDEST_FIXED];

const uint8_t *record_find_fixed(const struct record *record, uint32_t id)
{
    struct tags run;
    if (find_tag(record, id, &run) != TAG_OF_VALUE)
        return record_zeros;
    return record_at(record, tag_start(record, run, 0));
}

struct bytes record_find_variable(const struct record *record, uint32_t id, uint32_t offset,
                                  uint32_t first_offset)
{
    if (!record_is_sparse(record)) {
        uint32_t start = first_offset ? first_offset : record_word(record, offset - WORD_SIZE);
        return (struct bytes){record_at(record, start), record_word(record, offset) - start};
    }
    struct tags run;
    return find_tag(record, id, &run) == TAG_OF_VALUE ? tagged_bytes(record, run)
                                                      : (struct bytes){record_zeros, 0};
}

static void read_added(const struct record *record, const struct record_column *column, struct value *out)
{
    struct tags run;
    enum tag_finding finding = find_tag(record, column->place.id, &run);
    if (finding == TAG_ABSENT) {
        *out = column->missing;
        return;
    }

    *out = (struct value){.is_null = finding == TAG_OF_NULL};
    if (out->is_null)
        return;
    struct bytes bytes = tagged_bytes(record, run);
    if (type_has_bytes(column->place.type)) {
        out->bytes = (const char *)bytes.start;
        out->length = bytes.length;
    } else {
        load_fixed(bytes.start, type_layout(column->place.type), column->place.type, out);
    }
}

void record_read(const struct record *record, const struct record_column *column, struct value *out)
{
    if (column->place.is_added)
        read_added(record, column, out);
    else
        record_read_base(record, &column->place, out);
}

void record_recognise(struct record *record)
{
    uint32_t size = record_size(record);
    record->form &= ~RECORD_IS_SPARSE;
    if (size > WORD_SIZE && (record->bytes[0] & HAS_TAGS_BIT) && !record_borrows(record) &&
        (load_uint32(record->bytes + size - WORD_SIZE) & TAGS_HOLD_BASE))
        record->form |= RECORD_IS_SPARSE;
}

bool record_tags_are_sound(const struct record *record)
{
    uint32_t length = record_length(record);
    if (length == 0)
        return false;
    if (!(record->bytes[0] & HAS_TAGS_BIT))
        return true;
    if (length < WORD_SIZE ||
        (record_word(record, length - WORD_SIZE) & ~TAGS_HOLD_BASE) > (length - WORD_SIZE) / TAG_SIZE)
        return false;

    struct tags run = tags_from(record, 0);
    uint32_t previous_id = 0;
    for (uint32_t i = 0; i < run.count; i++) {
        uint32_t id = record_word(record, run.first + i * TAG_SIZE);
        if (id <= previous_id || tag_start(record, run, i) > tag_start(record, run, i + 1))
            return false;
        previous_id = id;
    }
    return true;
}

static __attribute__((noinline)) bool holds_tagged(const struct record *record,
                                                   const struct column_place *place)
{
    struct tags run;
    if (!record_tags_are_sound(record))
        return false;
    if (find_tag(record, place->id, &run) != TAG_OF_VALUE)
        return place->is_added || record_is_null(record, place);
    return tagged_bytes(record, run).length >= record_width(place->type);
}

static bool holds_variable(const struct record *record, const struct column_place *place)
{
    if ((uint64_t)place->offset + WORD_SIZE > record_length(record) ||
        (place->first_offset == 0 && place->offset < WORD_SIZE))
        return false;
    uint32_t start =
        place->first_offset ? place->first_offset : record_word(record, place->offset - WORD_SIZE);
    uint32_t end = record_word(record, place->offset);
    return start <= end && end <= record_length(record);
}

bool record_holds(const struct record *record, const struct column_place *place)
{
    if (!place->is_added && place->null_bit / 8U >= record_length(record))
        return false;
    if (place->is_added || record_is_sparse(record))
        return holds_tagged(record, place);
    if (type_has_bytes(place->type))
        return holds_variable(record, place);
    return (uint64_t)place->offset + record_width(place->type) <= record_length(record);
}
