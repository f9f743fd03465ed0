#include "core/value/like.h"

#include <endian.h>
#include <string.h>

#include "core/value/dialect.h"
#include "core/value/utf8.h"

#define ANY_RUN ((char)0xff)
#define ANY_CHARACTER ((char)0xfe)
#define SHORT_TEXT_LENGTH 256

static bool check_escape(struct error *error, const struct value *escape)
{
    if (escape->is_null)
        return error_raise(error, "22501", "the ESCAPE character of LIKE cannot be NULL");
    if (utf8_count(escape->bytes, escape->length) != 1)
        return error_raise(error, "22019", "the ESCAPE of LIKE must be one character, not '%.*s'",
                           utf8_excerpt(escape->bytes, escape->length), escape->bytes);
    return true;
}

static bool is_escape_at(const char *cursor, const char *end, const struct value *escape)
{
    return escape && (size_t)(end - cursor) >= escape->length &&
           memcmp(cursor, escape->bytes, escape->length) == 0;
}

static size_t literal_length(const char *pattern, const char *end)
{
    const char *cursor = pattern;
    while (cursor < end && *cursor != ANY_RUN && *cursor != ANY_CHARACTER)
        cursor++;
    return (size_t)(cursor - pattern);
}

bool like_compile(struct arena *arena, const struct value *pattern, const struct value *escape,
                  struct like_pattern *out)
{
    static const struct value backslash = {.bytes = "\\", .length = 1};
    bool escapes_freely = dialect_of(arena->error)->like_escapes_freely;
    if (escapes_freely && escape && escape->is_null) {
        *out = (struct like_pattern){0};
        return true;
    }
    if (escapes_freely && (!escape || escape->length == 0))
        escape = escape ? NULL : &backslash;
    if (escape && !check_escape(arena->error, escape))
        return false;
    char *bytes = arena_allocate(arena, pattern->length + 1);
    if (!bytes)
        return false;

    size_t length = 0;
    const char *end = pattern->bytes + pattern->length;
    for (const char *cursor = pattern->bytes; cursor < end; cursor++) {
        if (is_escape_at(cursor, end, escape)) {
            cursor += escape->length;
            if (cursor == end && escapes_freely)
                return error_raise(arena->error, "22025",
                                   "a LIKE pattern cannot end with its escape character");
            if (cursor == end ||
                (!escapes_freely && *cursor != '%' && *cursor != '_' && !is_escape_at(cursor, end, escape)))
                return error_raise(arena->error, "22025",
                                   "in a LIKE pattern the escape character must come before %%, _ or itself");
            bytes[length++] = *cursor;
        } else if (*cursor == '%') {
            bytes[length++] = ANY_RUN;
        } else if (*cursor == '_') {
            bytes[length++] = ANY_CHARACTER;
        } else {
            bytes[length++] = *cursor;
        }
    }
    *out = (struct like_pattern){bytes, length, literal_length(bytes, bytes + length)};
    return true;
}

/* Matches a stretch of pattern without ANY_RUN at `text`. Returns the end of the match, or NULL. */
static const char *match_here(const char *piece, const char *piece_end, const char *text, const char *end)
{
    for (; piece < piece_end; piece++) {
        if (text >= end || (*piece != ANY_CHARACTER && *piece != *text))
            return NULL;
        text += *piece == ANY_CHARACTER ? utf8_character_length(*text) : 1;
    }
    return text;
}

/* memmem() takes longer to set up than a short text takes to search. This tests eight places at once for the
 * literal's first and last bytes. */
static const char *find_literal(const char *text, const char *end, const char *literal, size_t length)
{
    const uint64_t ones = 0x0101010101010101U;
    const size_t window = length - 1 + sizeof ones;
    if (length < 2 || end - text > SHORT_TEXT_LENGTH || (size_t)(end - text) < window)
        return memmem(text, (size_t)(end - text), literal, length);
    const uint64_t firsts = ones * (uint8_t)literal[0];
    const uint64_t lasts = ones * (uint8_t)literal[length - 1];
    for (const char *last = end - window;; text += sizeof ones) {
        text = text < last ? text : last;
        uint64_t heads;
        uint64_t tails;
        memcpy(&heads, text, sizeof heads);
        memcpy(&tails, text + length - 1, sizeof tails);
        uint64_t differences = le64toh((heads ^ firsts) | (tails ^ lasts));
        for (uint64_t zeros = (differences - ones) & ~differences & ones << 7; zeros; zeros &= zeros - 1) {
            const char *place = text + __builtin_ctzll(zeros) / 8;
            if (memcmp(place, literal, length) == 0)
                return place;
        }
        if (text == last)
            return NULL;
    }
}

/* The same as match_here(), for the earliest match at or after `text`. */
static const char *match_earliest(const char *piece, const char *piece_end, const char *text, const char *end)
{
    size_t literal = literal_length(piece, piece_end);
    while (text && end - text >= piece_end - piece) {
        text = find_literal(text, end, piece, literal);
        if (!text)
            break;
        const char *match_end = match_here(piece + literal, piece_end, text + literal, end);
        if (match_end)
            return match_end;
        text += utf8_character_length(*text);
    }
    return NULL;
}

static bool match_at_end(const char *piece, const char *piece_end, const char *text, const char *end)
{
    while (piece_end > piece) {
        char wanted = *--piece_end;
        if (end == text || (*--end != wanted && wanted != ANY_CHARACTER))
            return false;
        while (wanted == ANY_CHARACTER && end > text && ((unsigned char)*end & 0xc0) == 0x80)
            end--;
    }
    return true;
}

/* Taking the earliest match of each middle piece is always right, so nothing is ever retried. */
bool like_match(const struct like_pattern *pattern, const char *text, size_t length)
{
    if (length == 0)
        text = "";
    const char *end = text + length;
    const char *pattern_end = pattern->bytes + pattern->length;

    const char *run = memchr(pattern->bytes, ANY_RUN, pattern->length);
    text = match_here(pattern->bytes, run ? run : pattern_end, text, end);
    if (!run)
        return text == end;

    while (text) {
        const char *piece = run + 1;
        run = memchr(piece, ANY_RUN, (size_t)(pattern_end - piece));
        if (!run)
            return match_at_end(piece, pattern_end, text, end);
        text = match_earliest(piece, run, text, end);
    }
    return false;
}

static bool extend_prefix(struct arena *arena, const struct like_pattern *pattern, size_t length,
                          const char *suffix, size_t suffix_length, struct value *out)
{
    char *bytes = arena_allocate(arena, length + suffix_length);
    if (!bytes)
        return false;
    memcpy(bytes, pattern->bytes, length);
    memcpy(bytes + length, suffix, suffix_length);
    *out = (struct value){.bytes = bytes, .length = length + suffix_length};
    return true;
}

bool like_bounds(struct arena *arena, const struct like_pattern *pattern, struct value *low,
                 struct value *high)
{
    /* Under padding no string is the least with a given prefix, since one more NUL lowers any. So the
     * low bound is the greatest string below the prefix, and the prefix cannot end in NUL. */
    size_t length = pattern->prefix_length;
    while (length > 0 && pattern->bytes[length - 1] == '\0')
        length--;
    if (length == 0) {
        *low = *high = (struct value){.is_null = true};
        return true;
    }
    const char below[] = {(char)(pattern->bytes[length - 1] - 1), (char)0xff};
    return extend_prefix(arena, pattern, length - 1, below, sizeof(below), low) &&
           extend_prefix(arena, pattern, length, "\xff", 1, high);
}
