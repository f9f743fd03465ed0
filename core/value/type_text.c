/* PostgreSQL's text, varchar and char. The first two compare byte by byte. A char, which its catalog calls
 * bpchar, is padded, compares as if padded, and loses its padding when it becomes other text. */
#include <stdio.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "core/value/key.h"
#include "core/value/type_class.h"

#define DECLARED_MAX_LENGTH 10485760

/* A key ends with KEY_END, so that byte and KEY_ESCAPE itself take two. */
#define KEY_END 0
#define KEY_ESCAPE 1

/* ---- The order ---- */

static int compare_unpadded(struct type type, const struct value *left, const struct value *right)
{
    (void)type;
    size_t common = left->length < right->length ? left->length : right->length;
    int order = common > 0 ? memcmp(left->bytes, right->bytes, common) : 0;
    return order != 0 ? order : (left->length > right->length) - (left->length < right->length);
}

static uint64_t hash_unpadded(struct type type, const struct value *value, uint64_t seed)
{
    (void)type;
    return XXH3_64bits_withSeed(value->bytes, value->length, seed);
}

static bool append_unpadded_key(uint8_t *key, size_t *length, struct type type, const struct value *value)
{
    (void)type;
    if (value->length >= KEY_MAX_LENGTH - *length)
        return false;
    size_t spare = KEY_MAX_LENGTH - *length - value->length - 1;
    uint8_t *out = key + *length;
    const uint8_t *bytes = (const uint8_t *)value->bytes;
    for (size_t i = 0, count = value->length; i < count; i++) {
        uint8_t byte = bytes[i];
        if (byte <= KEY_ESCAPE) {
            if (spare-- == 0)
                return false;
            *out++ = KEY_ESCAPE;
            byte++;
        }
        *out++ = byte;
    }
    *out++ = KEY_END;
    *length = (size_t)(out - key);
    return true;
}

static uint64_t prefix_unpadded(struct type type, const struct value *value)
{
    (void)type;
    uint64_t prefix = 0;
    for (size_t i = 0; i < sizeof prefix; i++)
        prefix = prefix << 8 | (i < value->length ? (uint8_t)value->bytes[i] : 0);
    return prefix;
}

const struct value_order unpadded_order = {compare_unpadded, hash_unpadded, append_unpadded_key,
                                           prefix_unpadded};

/* ---- The types ---- */

static bool convert_text(const struct value_context *context, enum conversion conversion, struct type from,
                         const struct value *value, struct type to, struct value *out)
{
    struct value text = *value;
    if (from.id == TYPE_BPCHAR && to.id != TYPE_BPCHAR)
        text.length = bytes_unpadded_length(text.bytes, text.length);
    return string_resize(context, conversion, from, &text, to, out);
}

static struct cast find_text_cast(struct type from, struct type to)
{
    return (struct cast){type_is_text(from) && type_is_text(to) ? convert_text : NULL, CAST_IMPLICIT};
}

static bool text_takes_unchanged(enum conversion conversion, struct type from, struct type to)
{
    if (!type_is_text(from) || type_form(from) != type_form(to))
        return false;
    return conversion == CONVERT_COMPARE ||
           (type_is_padded(to) ? type_equal(from, to) : from.length <= to.length);
}

static bool declare_length(struct error *error, uint64_t size, uint64_t scale, struct type *out)
{
    (void)scale;
    if (size == LOB_MAX_LENGTH)
        return true;
    if (size < 1 || size > DECLARED_MAX_LENGTH)
        return error_raise(error, "22023", "the length of a %s must be from 1 to %d", type_id_name(out->id),
                           DECLARED_MAX_LENGTH);
    out->length = (uint32_t)size;
    return true;
}

static bool has_sound_length(struct type type)
{
    return type.length == LOB_MAX_LENGTH || (type.id != TYPE_TEXT && type.length <= DECLARED_MAX_LENGTH);
}

static void write_name(struct type type, struct type_name *out)
{
    if (type.length < LOB_MAX_LENGTH)
        snprintf(out->text, sizeof out->text, "%s(%u)", type_id_name(type.id), type.length);
    else
        snprintf(out->text, sizeof out->text, "%s",
                 type.id == TYPE_BPCHAR ? "bpchar" : type_id_name(type.id));
}

static uint32_t measure_text(struct type type)
{
    return type.length;
}

#define TEXT_OPERATIONS                                                                                      \
    .bare = {.length = LOB_MAX_LENGTH}, .max_length = LOB_MAX_LENGTH, .sizes_are_limits = true,              \
    .parse = convert_text, .format = text_copy_out, .write_literal = literal_write_quoted,                   \
    .holds = text_holds, .find_cast = find_text_cast, .takes_unchanged = text_takes_unchanged,               \
    .has_sound_sizes = has_sound_length, .write_name = write_name, .measure_text = measure_text

const struct type_class text_class = {
    .name = "text", .is_preferred = true, .order = &unpadded_order, TEXT_OPERATIONS};
const struct type_class varying_class = {
    .name = "character varying", .order = &unpadded_order, .declare = declare_length, TEXT_OPERATIONS};
const struct type_class bpchar_class = {.name = "character", .declare = declare_length, TEXT_OPERATIONS};

/* PostgreSQL's "char", by which drivers know some columns of its catalog. No SQL names it. */
const struct type_class code_class = {.name = "text", .order = &unpadded_order, TEXT_OPERATIONS};
