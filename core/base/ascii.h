/* ASCII characters. Unlike <ctype.h>, independent of the application's locale. */
#ifndef CORE_BASE_ASCII_H
#define CORE_BASE_ASCII_H

#include <stdbool.h>
#include <stddef.h>

static inline char ascii_upper(char character)
{
    return (char)(character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character);
}

static inline char ascii_lower(char character)
{
    return (char)(character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character);
}

static inline bool ascii_is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static inline bool ascii_is_letter(char character)
{
    return ascii_lower(character) != ascii_upper(character);
}

static inline bool ascii_is_space(char character)
{
    return character == ' ' || (character >= '\t' && character <= '\r');
}

/* Equal but for the case of ASCII letters. */
static inline bool ascii_names_match(const char *left, const char *right)
{
    for (; *left && ascii_lower(*left) == ascii_lower(*right); left++)
        right++;
    return *left == *right;
}

/* The length of `prefix` if the text starts with it, in any case, and otherwise 0. */
static inline size_t ascii_starts_with(const char *text, size_t length, const char *prefix)
{
    size_t count = 0;
    for (; prefix[count]; count++) {
        if (count == length || ascii_lower(text[count]) != ascii_lower(prefix[count]))
            return 0;
    }
    return count;
}

#endif
