#include "core/value/utf8.h"

#include <stdint.h>
#include <string.h>
#include <utf8proc.h>

#define HIGH_BITS 0x8080808080808080U
#define WORD_SIZE sizeof(uint64_t)
#define BLOCK_SIZE (8 * WORD_SIZE)
#define EXCERPT_BYTES 60

static bool is_ascii_word(const char *text)
{
    uint64_t word;
    memcpy(&word, text, sizeof(word));
    return (word & HIGH_BITS) == 0;
}

/* A whole number of words at the start that are ASCII. A compiler makes vector code of each block. */
static inline size_t ascii_words_length(const char *text, size_t length)
{
    size_t offset = 0;
    for (; length - offset >= BLOCK_SIZE; offset += BLOCK_SIZE) {
        uint64_t bits = 0;
        for (size_t i = 0; i < BLOCK_SIZE; i += WORD_SIZE) {
            uint64_t word;
            memcpy(&word, text + offset + i, sizeof(word));
            bits |= word;
        }
        if (bits & HIGH_BITS)
            break;
    }
    while (length - offset >= WORD_SIZE && is_ascii_word(text + offset))
        offset += WORD_SIZE;
    return offset;
}

static bool is_continuation(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

static __attribute__((noinline)) size_t valid_length_from(const char *text, size_t length, size_t offset)
{
    while (offset < length) {
        if (length - offset >= WORD_SIZE && is_ascii_word(text + offset)) {
            offset += WORD_SIZE;
        } else if ((unsigned char)text[offset] < 0x80) {
            offset++;
        } else {
            utf8proc_int32_t code_point;
            utf8proc_ssize_t taken = utf8proc_iterate((const utf8proc_uint8_t *)text + offset,
                                                      (utf8proc_ssize_t)(length - offset), &code_point);
            if (taken <= 0)
                break;
            offset += (size_t)taken;
        }
    }
    return offset;
}

size_t utf8_valid_length(const char *text, size_t length)
{
    size_t offset = ascii_words_length(text, length);
    while (offset < length && (unsigned char)text[offset] < 0x80)
        offset++;
    return offset == length ? length : valid_length_from(text, length, offset);
}

bool utf8_check(struct error *error, const char *text, size_t length)
{
    size_t valid = utf8_valid_length(text, length);
    if (valid == length)
        return true;
    return error_raise(error, "22021", "the text is not valid UTF-8: byte %zu is 0x%02x", valid + 1,
                       (unsigned char)text[valid]);
}

size_t utf8_count(const char *text, size_t length)
{
    size_t offset = ascii_words_length(text, length);
    size_t count = offset;
    for (; offset < length; offset++)
        count += !is_continuation(text[offset]);
    return count;
}

size_t utf8_skip(const char *text, size_t length, size_t count)
{
    if (count >= length)
        return length;
    size_t offset = 0;
    while (count - offset >= WORD_SIZE && is_ascii_word(text + offset))
        offset += WORD_SIZE;
    for (count -= offset; count > 0 && offset < length; count--)
        offset += utf8_character_length(text[offset]);
    return offset < length ? offset : length;
}

int utf8_excerpt(const char *text, size_t length)
{
    return (int)utf8_valid_length(text, length < EXCERPT_BYTES ? length : EXCERPT_BYTES);
}
