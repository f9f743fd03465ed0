/* The text that a quoted token spells. No escape is shorter than what it stands for. */
#include <string.h>
#include <utf8proc.h>

#include "core/value/utf8.h"
#include "sql/parse/keyword.h"
#include "sql/parse/scan.h"

#define FIRST_HIGH_SURROGATE 0xd800
#define FIRST_LOW_SURROGATE 0xdc00
#define SURROGATE_COUNT 0x400
#define FIRST_PAIRED_CHARACTER 0x10000

struct unquoting {
    struct error *error;
    const char *next;
    const char *end; /* the closing quote */
    char *out;
    char escape;             /* NUL for none */
    uint32_t high_surrogate; /* that waits for its other half; or 0 */
};

/* Returns how many digits there were. */
static int take_digits(struct unquoting *state, unsigned base, int most, uint32_t *number)
{
    int count = 0;
    for (*number = 0; count < most && state->next < state->end; count++) {
        int digit = hexadecimal_digit(*state->next);
        if (digit < 0 || (unsigned)digit >= base)
            break;
        *number = *number * base + (unsigned)digit;
        state->next++;
    }
    return count;
}

static bool refuse_unicode(struct unquoting *state)
{
    return error_raise(state->error, "42X01", "syntax error: a Unicode escape does not spell a character");
}

static bool take_unicode(struct unquoting *state, int digit_count)
{
    uint32_t code = 0;
    if (take_digits(state, 16, digit_count, &code) != digit_count)
        return error_raise(state->error, "22025", "a Unicode escape needs %d hexadecimal digits",
                           digit_count);
    if (state->high_surrogate) {
        if (code - FIRST_LOW_SURROGATE >= SURROGATE_COUNT)
            return refuse_unicode(state);
        code = FIRST_PAIRED_CHARACTER + (state->high_surrogate - FIRST_HIGH_SURROGATE) * SURROGATE_COUNT +
               (code - FIRST_LOW_SURROGATE);
        state->high_surrogate = 0;
    } else if (code - FIRST_HIGH_SURROGATE < SURROGATE_COUNT) {
        state->high_surrogate = code;
        return (state->next < state->end && *state->next == state->escape) || refuse_unicode(state);
    }
    if (code == 0 || !utf8proc_codepoint_valid((int32_t)code))
        return refuse_unicode(state);
    state->out += utf8proc_encode_char((int32_t)code, (utf8proc_uint8_t *)state->out);
    return true;
}

/* Each of these two starts after the escape character. */

static bool take_c_escape(struct unquoting *state)
{
    static const char letters[] = "bfnrt";
    uint32_t byte = 0;
    if (take_digits(state, 8, 3, &byte) == 0) {
        char letter = *state->next++;
        if (letter == 'u' || letter == 'U')
            return take_unicode(state, letter == 'u' ? 4 : 8);
        const char *control = strchr(letters, letter);
        if (letter != 'x' || take_digits(state, 16, 2, &byte) == 0)
            byte = (unsigned char)(control ? "\b\f\n\r\t"[control - letters] : letter);
    }
    *state->out++ = (char)byte;
    return !state->high_surrogate || refuse_unicode(state);
}

static bool take_standard_escape(struct unquoting *state)
{
    if (*state->next == state->escape && !state->high_surrogate) {
        *state->out++ = *state->next++;
        return true;
    }
    bool is_long = *state->next == '+';
    state->next += is_long;
    return take_unicode(state, is_long ? 6 : 4) || refuse_unicode(state);
}

static bool unquote(struct unquoting *state, char prefix)
{
    char quote = *state->end;
    while (state->next < state->end) {
        char byte = *state->next++;
        if (byte == state->escape) {
            if (!(prefix == 'E' ? take_c_escape(state) : take_standard_escape(state)))
                return false;
        } else if (byte != quote) {
            *state->out++ = byte;
        } else if (*state->next == quote) {
            *state->out++ = *state->next++;
        } else { /* it goes on in the next line */
            state->next = (const char *)rawmemchr(state->next, quote) + 1;
        }
    }
    return true;
}

static bool check_escaped_text(struct error *error, const char *text, size_t length)
{
    if (strlen(text) < length)
        return error_raise(error, "22021", "text cannot hold a zero byte");
    return utf8_check(error, text, length);
}

/* What comes before a clause such as UESCAPE '!'. Without one it is all of the token. */
static size_t length_without_clause(const char *quoted, size_t length)
{
    char quote = quoted[strlen("U&")];
    const char *next = quoted + strlen("U&");
    while (next < quoted + length && ascii_upper(*next) != 'U') {
        bool opens = *next++ == quote;
        if (opens)
            next = (const char *)rawmemchr(next, quote) + 1;
    }
    return (size_t)((const char *)memrchr(quoted, quote, (size_t)(next - quoted)) - quoted) + 1;
}

char *token_string(struct arena *arena, const char *quoted, size_t length, size_t *text_length)
{
    if (quoted[0] == '$') {
        size_t tag_length = (size_t)((const char *)rawmemchr(quoted + 1, '$') - quoted) + 1;
        *text_length = length - 2 * tag_length;
        return arena_copy_text(arena, quoted + tag_length, *text_length);
    }

    char prefix = ascii_upper(quoted[0]);
    size_t own_length = prefix == 'U' ? length_without_clause(quoted, length) : length;
    char *text = arena_allocate(arena, length - 1);
    const char *closing = quoted + own_length - 1;
    const char *opening = rawmemchr(quoted, *closing);
    struct unquoting state = {.error = arena->error, .next = opening + 1, .end = closing, .out = text};
    if (prefix == 'E' || prefix == 'U')
        state.escape = (char)(own_length < length ? quoted[length - 2] : '\\');
    if (!text || !unquote(&state, prefix))
        return NULL;
    *state.out = '\0';
    *text_length = (size_t)(state.out - text);
    return prefix != 'E' || check_escaped_text(arena->error, text, *text_length) ? text : NULL;
}
