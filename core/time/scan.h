/* What the text forms of dates, times and intervals share: their tokens, numbers and clock times. */
#ifndef CORE_TIME_SCAN_H
#define CORE_TIME_SCAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TIME_MAX_TOKENS 25
#define TIME_MAX_TOKEN_BYTES 256
#define WRITTEN_OFFSET_MAX_HOURS 15

/* The readers raise no error for bad text. Their callers know the type's name. */
enum time_status {
    TIME_OK,
    TIME_BAD_FORMAT,
    TIME_BAD_FIELD, /* a number is out of its range */
    TIME_BAD_OFFSET,
    TIME_UNKNOWN_ZONE,
    TIME_INFINITE,
    TIME_RAISED, /* an error was, for another cause */
};

enum time_token_kind {
    TIME_TOKEN_NUMBER, /* 1999, 1.5 */
    TIME_TOKEN_SIGNED, /* -08:00, +1-2 */
    TIME_TOKEN_CLOCK,  /* 04:05:06.7 */
    TIME_TOKEN_WORD,
    TIME_TOKEN_JOINED, /* 1999-01-08, jan/8/99, europe/paris */
};

struct time_token {
    enum time_token_kind kind;
    char *text; /* in lower case, with a NUL */
};

struct time_tokens {
    size_t count;
    struct time_token items[TIME_MAX_TOKENS];
    char bytes[TIME_MAX_TOKEN_BYTES];
};

/* A word that touches a digit or a plus sign is joined to it, as in utc+3, unless it `stands_alone`. */
bool scan_tokens(const char *text, size_t length, bool (*stands_alone)(const char *word),
                 struct time_tokens *out);

/* Both parts have the number's sign. */
struct time_number {
    int64_t whole;
    double fraction;
};

/* These move `*text` past what they read. */
enum time_status scan_integer(const char **text, int64_t *out); /* digits alone */
double scan_fraction(const char **text); /* a point and digits; 0 if there is no point */
enum time_status scan_amount(const char **text, struct time_number *out);

/* All of h:m, h:m:s, h:m:s.f or m:s.f. With `ends_in_seconds`, two numbers are m:s. */
enum time_status scan_clock(const char *text, bool ends_in_seconds, int64_t *micros);

/* All of +h, +h:m, +h:m:s or +hhmm. */
enum time_status scan_offset(const char *text, int32_t *seconds_east);

/* At least `width` digits, and a NUL. Both return where that is. */
char *write_digits(char *out, uint64_t number, int width);
char *write_clock(char *out, uint64_t micros);

#endif
