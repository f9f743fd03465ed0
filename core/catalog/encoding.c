/* Encoding and decoding descriptors by their field tables. Recursion follows the tables, not the
 * data, so it is only a few levels deep whatever the bytes say. */
#include "core/catalog/encoding.h"

#include <string.h>

#include "core/catalog/fields.h"
#include "core/value/verify.h"

#define FIELD_HEADER_SIZE 5
#define ITEM_TAG 0

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are stored as they lie in memory");

static uint64_t load_number(const char *member, size_t size)
{
    uint64_t number = 0;
    memcpy(&number, member, size);
    return number;
}

static const char *load_pointer(const char *member)
{
    const char *pointer;
    memcpy((void *)&pointer, member, sizeof pointer);
    return pointer;
}

static void store_pointer(char *member, const void *pointer)
{
    memcpy(member, (const void *)&pointer, sizeof pointer);
}

/* Encoding */

struct encoder {
    struct error *error;
    struct buffer *out;
};

static bool encode_struct(struct encoder *encoder, const struct field_table *table, const char *base);

static bool put(struct encoder *encoder, const void *bytes, size_t size)
{
    return size == 0 || buffer_append(encoder->out, encoder->error, bytes, size);
}

static bool begin_field(struct encoder *encoder, size_t tag, size_t *start)
{
    uint8_t header[FIELD_HEADER_SIZE] = {(uint8_t)tag};
    *start = encoder->out->length;
    return put(encoder, header, sizeof header);
}

static size_t end_field(struct encoder *encoder, size_t start)
{
    uint32_t length = (uint32_t)(encoder->out->length - start - FIELD_HEADER_SIZE);
    memcpy(encoder->out->bytes + start + 1, &length, sizeof length);
    return length;
}

static bool encode_array(struct encoder *encoder, const struct field *field, const char *base)
{
    const char *items = load_pointer(base + field->offset);
    size_t count = load_number(base + field->count_offset, sizeof count);
    for (size_t i = 0; i < count; i++) {
        size_t start;
        if (!begin_field(encoder, ITEM_TAG, &start) ||
            !encode_struct(encoder, field->members, items + i * field->members->struct_size))
            return false;
        end_field(encoder, start);
    }
    return true;
}

static bool encode_missing(struct encoder *encoder, const struct record_column *column)
{
    const struct value *value = &column->missing;
    if (!column->place.is_added && !value->is_null)
        return true;
    uint8_t is_null = value->is_null;
    if (!put(encoder, &is_null, 1))
        return false;
    if (is_null)
        return true;
    size_t width = type_value_size(column->place.type);
    return width ? put(encoder, value, width) : put(encoder, value->bytes, value->length);
}

static bool encode_payload(struct encoder *encoder, const struct field *field, const char *base)
{
    const char *member = base + field->offset;
    switch (field->form) {
    case FIELD_NUMBER:
        return load_number(member, field->size) == 0 || put(encoder, member, field->size);
    case FIELD_TEXT: {
        const char *text = load_pointer(member);
        return !text || put(encoder, text, strlen(text) + 1);
    }
    case FIELD_STRUCT:
        return encode_struct(encoder, field->members, member);
    case FIELD_ARRAY:
        return encode_array(encoder, field, base);
    default:
        return encode_missing(encoder, (const struct record_column *)base);
    }
}

static bool encode_struct(struct encoder *encoder, const struct field_table *table, const char *base)
{
    for (size_t i = 0; i < table->field_count; i++) {
        size_t start;
        if (!begin_field(encoder, i + 1, &start) || !encode_payload(encoder, &table->fields[i], base))
            return false;
        if (end_field(encoder, start) == 0)
            encoder->out->length = start;
    }
    return true;
}

bool descriptor_encode(struct error *error, const struct catalog_object *object, struct buffer *out)
{
    struct encoder encoder = {error, out};
    return encode_struct(&encoder, fields_of_kind(object->kind), (const char *)object);
}

/* Decoding */

struct decoder {
    struct arena *arena;
    const struct catalog_object *header;
};

static bool decode_struct(struct decoder *decoder, const struct field_table *table, struct bytes input,
                          char *base);

static bool damaged(const struct decoder *decoder)
{
    return error_raise(decoder->arena->error, "XX001",
                       "the catalog's entry for '%s' (object %u) is damaged; restore a backup",
                       decoder->header->name, decoder->header->id);
}

/* Takes the first field off `input`. False if it does not fit. */
static bool take_field(struct bytes *input, size_t *tag, struct bytes *payload)
{
    uint32_t length;
    if (input->length < FIELD_HEADER_SIZE)
        return false;
    memcpy(&length, input->start + 1, sizeof length);
    if (length > input->length - FIELD_HEADER_SIZE)
        return false;
    *tag = input->start[0];
    *payload = (struct bytes){input->start + FIELD_HEADER_SIZE, length};
    input->start += FIELD_HEADER_SIZE + (size_t)length;
    input->length -= FIELD_HEADER_SIZE + (size_t)length;
    return true;
}

static bool decode_number(struct decoder *decoder, const struct field *field, struct bytes payload,
                          char *member)
{
    if (payload.length != field->size)
        return damaged(decoder);
    uint64_t number = load_number((const char *)payload.start, payload.length);
    if (number == 0 || (field->maximum && number > field->maximum) ||
        (field->is_valid && !field->is_valid((int64_t)number)))
        return damaged(decoder);
    memcpy(member, payload.start, payload.length);
    return true;
}

static bool decode_text(struct decoder *decoder, struct bytes payload, char *member)
{
    if (payload.start[payload.length - 1] != '\0')
        return damaged(decoder);
    const char *text = arena_copy(decoder->arena, payload.start, payload.length);
    store_pointer(member, text);
    return text != NULL;
}

static bool decode_array(struct decoder *decoder, const struct field *field, struct bytes payload, char *base)
{
    size_t count = 0;
    size_t tag;
    struct bytes item;
    for (struct bytes rest = payload; rest.length > 0; count++)
        if (!take_field(&rest, &tag, &item) || tag != ITEM_TAG)
            return damaged(decoder);

    size_t item_size = field->members->struct_size;
    char *items = arena_allocate_zeroed(decoder->arena, count, item_size);
    if (!items)
        return false;
    for (size_t i = 0; take_field(&payload, &tag, &item); i++)
        if (!decode_struct(decoder, field->members, item, items + i * item_size))
            return false;
    store_pointer(base + field->offset, items);
    memcpy(base + field->count_offset, &count, sizeof count);
    return true;
}

static bool decode_missing(struct decoder *decoder, struct bytes payload, struct record_column *column)
{
    struct value *value = &column->missing;
    const char *bytes = (const char *)payload.start + 1;
    size_t length = payload.length - 1;
    size_t width = type_value_size(column->place.type);

    value->is_null = payload.start[0] != 0;
    if (value->is_null)
        return true;
    if (width == 0) {
        value->bytes = arena_copy_text(decoder->arena, bytes, length);
        value->length = length;
        return value->bytes != NULL;
    }
    if (length != width)
        return damaged(decoder);
    memcpy(value, bytes, width);
    return true;
}

static bool decode_payload(struct decoder *decoder, const struct field *field, struct bytes payload,
                           char *base)
{
    switch (field->form) {
    case FIELD_NUMBER:
        return decode_number(decoder, field, payload, base + field->offset);
    case FIELD_TEXT:
        return decode_text(decoder, payload, base + field->offset);
    case FIELD_STRUCT:
        return decode_struct(decoder, field->members, payload, base + field->offset);
    case FIELD_ARRAY:
        return decode_array(decoder, field, payload, base);
    default:
        return decode_missing(decoder, payload, (struct record_column *)base);
    }
}

static bool may_be_absent(const struct field_table *table, size_t first, size_t end)
{
    for (size_t i = first; i < end && i < table->field_count; i++)
        if (table->fields[i].is_required)
            return false;
    return true;
}

static bool decode_struct(struct decoder *decoder, const struct field_table *table, struct bytes input,
                          char *base)
{
    size_t last_tag = 0;
    while (input.length > 0) {
        size_t tag;
        struct bytes payload;
        if (!take_field(&input, &tag, &payload) || tag <= last_tag || payload.length == 0 ||
            !may_be_absent(table, last_tag, tag - 1))
            return damaged(decoder);
        if (tag <= table->field_count && !decode_payload(decoder, &table->fields[tag - 1], payload, base))
            return false;
        last_tag = tag;
    }
    return may_be_absent(table, last_tag, table->field_count) || damaged(decoder);
}

static bool has_ascending_columns(const struct catalog_table *table)
{
    uint32_t previous = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        uint32_t id = catalog_column_id(&table->columns[i]);
        if (id <= previous)
            return false;
        previous = id;
    }
    return previous < table->shape.next_column_id;
}

static bool has_sound_key_values(const struct catalog_table *table)
{
    uint32_t previous = KEY_VALUE_FIRST_ID - 1;
    for (size_t i = 0; i < table->key_value_count; i++) {
        const struct catalog_column *value = &table->key_values[i];
        if (catalog_column_id(value) <= previous || !value->generation_text || !value->stored.place.is_added)
            return false;
        previous = catalog_column_id(value);
    }
    return table->key_value_count == 0 || previous <= table->last_key_value_id;
}

static bool is_sound_constraint(const struct catalog_constraint *constraint)
{
    if (constraint->kind == CONSTRAINT_CHECK)
        return constraint->check_text != NULL;
    return constraint->columns.count > 0 && constraint->columns.count <= INDEX_MAX_COLUMNS;
}

/* Checks what the field tables cannot say, and derives what is not stored. */
static bool finish(struct decoder *decoder, struct catalog_object *object)
{
    switch (object->kind) {
    case OBJECT_TABLE:
    case OBJECT_TEMP_TABLE:
        if (!has_ascending_columns(CATALOG_AS(table, object)) ||
            !has_sound_key_values(CATALOG_AS(table, object)))
            return damaged(decoder);
        return catalog_refresh_shape(decoder->arena, CATALOG_AS(table, object));
    case OBJECT_INDEX:
        return CATALOG_AS(index, object)->column_count <= INDEX_MAX_COLUMNS || damaged(decoder);
    case OBJECT_CONSTRAINT:
        return is_sound_constraint(CATALOG_AS(constraint, object)) || damaged(decoder);
    default:
        return true;
    }
}

struct catalog_object *descriptor_decode(struct arena *arena, const struct catalog_object *header,
                                         struct bytes encoded)
{
    struct decoder decoder = {arena, header};
    const struct field_table *table = fields_of_kind(header->kind);
    if (!table) {
        damaged(&decoder);
        return NULL;
    }

    struct catalog_object *object = arena_allocate_zeroed(arena, 1, table->struct_size);
    if (!object)
        return NULL;
    *object = *header;
    object->name = arena_copy_text(arena, header->name, strlen(header->name));
    if (!object->name || !decode_struct(&decoder, table, encoded, (char *)object))
        return NULL;
    return finish(&decoder, object) ? object : NULL;
}

struct catalog_object *catalog_copy(struct arena *arena, const struct catalog_object *object)
{
    struct buffer encoded = {0};
    struct catalog_object *copy = NULL;
    if (descriptor_encode(arena->error, object, &encoded))
        copy =
            descriptor_decode(arena, object, (struct bytes){(const uint8_t *)encoded.bytes, encoded.length});
    buffer_destroy(&encoded);
    return copy;
}
