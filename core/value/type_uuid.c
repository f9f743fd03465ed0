/* PostgreSQL's uuid. */
#include <endian.h>
#include <string.h>

#include "core/value/bytea.h"
#include "core/value/key.h"
#include "core/value/type_class.h"
#include "core/value/utf8.h"

#define UUID_TEXT_LENGTH 36

static uint64_t half_of(const struct value *value, size_t half)
{
    uint64_t bits;
    memcpy(&bits, value->uuid + half * sizeof bits, sizeof bits);
    return be64toh(bits);
}

static int compare_uuids(struct type type, const struct value *left, const struct value *right)
{
    (void)type;
    return memcmp(left->uuid, right->uuid, UUID_SIZE);
}

static uint64_t hash_uuid(struct type type, const struct value *value, uint64_t seed)
{
    (void)type;
    return hash_integer((int64_t)half_of(value, 0), hash_integer((int64_t)half_of(value, 1), seed));
}

static bool append_uuid_key(uint8_t *key, size_t *length, struct type type, const struct value *value)
{
    (void)type;
    if (*length + UUID_SIZE > KEY_MAX_LENGTH)
        return false;
    memcpy(key + *length, value->uuid, UUID_SIZE);
    *length += UUID_SIZE;
    return true;
}

static uint64_t prefix_of_uuid(struct type type, const struct value *value)
{
    (void)type;
    return half_of(value, 0);
}

static const struct value_order uuid_order = {compare_uuids, hash_uuid, append_uuid_key, prefix_of_uuid};

/* 32 digits, perhaps in braces. A hyphen may follow any group of four but the last. */
static bool read_uuid(const char *text, const char *end, uint8_t out[UUID_SIZE])
{
    if (end - text > 2 && text[0] == '{' && end[-1] == '}') {
        text++;
        end--;
    }
    for (size_t i = 0; i < UUID_SIZE; i++, text += 2) {
        if (i > 0 && i % 2 == 0 && text < end && *text == '-')
            text++;
        if (end - text < 2 || hexadecimal_digit(text[0]) < 0 || hexadecimal_digit(text[1]) < 0)
            return false;
        out[i] = (uint8_t)(hexadecimal_digit(text[0]) * 16 + hexadecimal_digit(text[1]));
    }
    return text == end;
}

static bool parse_uuid(const struct value_context *context, enum conversion conversion, struct type from,
                       const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    (void)from;
    *out = (struct value){0};
    return read_uuid(value->bytes, value->bytes + value->length, out->uuid) ||
           error_invalid_text(context->error, value, to);
}

static bool format_uuid(const struct value_context *context, struct type type, const struct value *value,
                        struct value *text)
{
    static const size_t group_sizes[] = {4, 2, 2, 2, 6};
    (void)type;
    char *out = text_allocate(context, UUID_TEXT_LENGTH + 1, text);
    if (!out)
        return false;
    struct value group = {.bytes = (const char *)value->uuid};
    for (size_t i = 0; i < COUNT_OF(group_sizes); i++, group.bytes += group.length) {
        group.length = group_sizes[i];
        bytea_write_hexadecimal(&group, out);
        out += 2 * group.length;
        *out++ = '-';
    }
    out[-1] = '\0';
    text->length = UUID_TEXT_LENGTH;
    return true;
}

static struct cast find_uuid_cast(struct type from, struct type to)
{
    (void)to;
    return (struct cast){type_is_text(from) && !type_is_long(from) ? parse_uuid : NULL, CAST_IMPLICIT};
}

const struct type_class uuid_class = {
    .name = "uuid",
    .text_length = UUID_TEXT_LENGTH,
    .order = &uuid_order,
    .parse = parse_uuid,
    .format = format_uuid,
    .holds = any_bits_hold,
    .find_cast = find_uuid_cast,
};
