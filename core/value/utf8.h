/* UTF-8. A character is a code point. Only the checks accept text that may be invalid. */
#ifndef CORE_VALUE_UTF8_H
#define CORE_VALUE_UTF8_H

#include <stddef.h>

#include "core/base/ascii.h"
#include "shm/error.h"

/* How many bytes at the start are valid: `length` when all are. */
size_t utf8_valid_length(const char *text, size_t length);
bool utf8_check(struct error *error, const char *text, size_t length); /* raises 22021 */

size_t utf8_count(const char *text, size_t length);
/* The bytes taken by the first `count` characters, or `length` if there are fewer. */
size_t utf8_skip(const char *text, size_t length, size_t count);

/* The precision for a "%.*s" that quotes the start of a user's text in a message. */
int utf8_excerpt(const char *text, size_t length);

/* From 0 to 15, or -1. */
static inline int hexadecimal_digit(char character)
{
    if (character >= '0' && character <= '9')
        return character - '0';
    int letter = character | 0x20;
    return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

static inline size_t utf8_character_length(char first_byte)
{
    unsigned char byte = (unsigned char)first_byte;
    if (byte < 0xe0)
        return byte < 0x80 ? 1 : 2;
    return byte < 0xf0 ? 3 : 4;
}

#endif
