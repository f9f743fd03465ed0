#include "sql/function/regex_syntax.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/value/utf8.h"

#define PATTERN_MAX_BYTES 32768
#define MOST_GROWTH 10 /* bytes written for each that is read */
#define OPENING "(?C1)(?:"
#define CLOSING ")(?C2)"

struct translation {
    struct error *error;
    const char *next; /* the pattern ends with a NUL */
    char *out;
    int depth;
    bool has_quantifier;
    bool starts_lazily;
    bool has_top_alternatives;
    bool leaves_choice;
};

static bool refuse(struct translation *state, const char *fault)
{
    return error_raise(state->error, "2201B", "the regular expression is not valid: %s", fault);
}

static void copy(struct translation *state, size_t length)
{
    state->out = mempcpy(state->out, state->next, length);
    state->next += length;
}

static bool translate_code(struct translation *state, size_t least_digits, size_t most_digits)
{
    size_t count = strspn(state->next, "0123456789abcdefABCDEF");
    if (count < least_digits)
        return refuse(state, "an escape has too few digits");
    state->out = stpcpy(state->out, "\\x{");
    copy(state, count < most_digits ? count : most_digits);
    *state->out++ = '}';
    return true;
}

static bool translate_escape(struct translation *state)
{
    static const struct {
        char letter;
        const char *meaning;
    } own_escapes[] = {
        {'y', "\\b"}, {'Y', "\\B"},   {'m', "\\b(?=\\w)"}, {'M', "\\b(?<=\\w)"},
        {'Z', "\\z"}, {'b', "\\x08"}, {'B', "\\\\"},       {'v', "\\x0b"},
    };
    char letter = state->next[1];
    bool is_letter = ascii_lower(letter) != ascii_upper(letter);
    if (letter == '\0')
        return refuse(state, "it ends with a backslash");
    if (!is_letter || strchr("AacefnrSstWw", letter)) {
        copy(state, 2);
        return true;
    }
    state->next += 2;
    if (letter == 'x')
        return translate_code(state, 1, 8);
    if (letter == 'u' || letter == 'U')
        return letter == 'u' ? translate_code(state, 4, 4) : translate_code(state, 8, 8);
    for (size_t i = 0; i < COUNT_OF(own_escapes); i++) {
        if (own_escapes[i].letter == letter) {
            state->out = stpcpy(state->out, own_escapes[i].meaning);
            return true;
        }
    }
    return refuse(state, "it has an unknown escape");
}

/* Letters and spaces are all of Unicode's, but digits are only 0 to 9. False if no class of digits is next.
 */
static bool translate_digits(struct translation *state, bool is_in_brackets)
{
    static const struct {
        const char *written;
        const char *alone;
        const char *in_brackets;
    } classes[] = {
        {"\\d", "[0-9]", "0-9"},
        {"\\D", "[^0-9]", "\\x00-/:-\\x{10ffff}"},
        {"[:digit:]", NULL, "0-9"},
    };
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        const char *meaning = is_in_brackets ? classes[i].in_brackets : classes[i].alone;
        size_t length = strlen(classes[i].written);
        if (meaning && strncmp(state->next, classes[i].written, length) == 0) {
            state->out = stpcpy(state->out, meaning);
            state->next += length;
            return true;
        }
    }
    return false;
}

static bool translate_brackets(struct translation *state)
{
    copy(state, state->next[1] == '^' ? 2 : 1);
    for (bool is_first = true; is_first || *state->next != ']'; is_first = false) {
        const char *class_end = strncmp(state->next, "[:", 2) == 0 ? strstr(state->next, ":]") : NULL;
        if (*state->next == '\0')
            return refuse(state, "a [ is not closed");
        if (translate_digits(state, true))
            continue;
        if (*state->next != '\\')
            copy(state, class_end ? (size_t)(class_end - state->next) + 2 : 1);
        else if (!translate_escape(state))
            return false;
    }
    copy(state, 1);
    return true;
}

/* 0 if none starts here. */
static size_t quantifier_length(const char *text)
{
    if (*text == '*' || *text == '+' || *text == '?')
        return 1;
    size_t length = *text == '{' && text[1] != ',' ? strspn(text + 1, "0123456789,") : 0;
    return length > 0 && text[length + 1] == '}' ? length + 2 : 0;
}

static bool translate_quantifier(struct translation *state, size_t length)
{
    bool is_fixed = *state->next == '{' && !memchr(state->next, ',', length);
    bool is_lazy = state->next[length] == '?';
    state->leaves_choice |= is_lazy || state->out[-1] == ')';
    if (!state->has_quantifier && !is_fixed) {
        state->has_quantifier = true;
        state->starts_lazily = is_lazy;
    }
    copy(state, length + is_lazy);
    return quantifier_length(state->next) == 0 || refuse(state, "a quantifier follows another");
}

static bool translate_opening(struct translation *state)
{
    state->depth++;
    if (state->next[1] == '*')
        return refuse(state, "a quantifier has nothing before it");
    if (state->next[1] == '?' && !strchr(":=!<#imsx", state->next[2]))
        return refuse(state, "it has an unknown kind of group");
    copy(state, state->next[1] == '?' ? 2 : 1);
    return true;
}

static bool translate_part(struct translation *state)
{
    size_t quantifier = quantifier_length(state->next);
    if (quantifier > 0)
        return translate_quantifier(state, quantifier);
    switch (*state->next) {
    case '\\':
        return translate_digits(state, false) || translate_escape(state);
    case '[':
        return translate_brackets(state);
    case '(':
        return translate_opening(state);
    case ')':
        if (--state->depth < 0)
            return refuse(state, "a ) closes nothing");
        break;
    case '|':
        state->leaves_choice = true;
        state->has_top_alternatives |= state->depth == 0;
        break;
    default:
        break;
    }
    copy(state, 1);
    return true;
}

bool regex_translate(struct arena *arena, const struct value *pattern, bool ignores_blanks, struct value *out,
                     enum regex_length *preferred)
{
    if (pattern->length > PATTERN_MAX_BYTES)
        return error_raise(arena->error, "2201B", "a regular expression has at most %d bytes",
                           PATTERN_MAX_BYTES);
    const char *text = pattern->length > 0 ? arena_copy_text(arena, pattern->bytes, pattern->length) : "";
    char *bytes =
        text ? arena_allocate(arena, pattern->length * MOST_GROWTH + sizeof OPENING "\n" CLOSING) : NULL;
    if (!bytes)
        return false;
    struct translation state = {.error = arena->error, .next = text, .out = stpcpy(bytes, OPENING)};
    if (strlen(text) < pattern->length)
        return refuse(&state, "it has a zero byte");
    while (*state.next) {
        if (!translate_part(&state))
            return false;
    }
    /* The line break ends a last comment. */
    state.out = stpcpy(state.out, ignores_blanks ? "\n" CLOSING : CLOSING);
    *out = (struct value){.bytes = bytes, .length = (size_t)(state.out - bytes)};
    *preferred = state.starts_lazily && !state.has_top_alternatives ? LENGTH_SHORTEST : LENGTH_LONGEST;
    if (!state.leaves_choice)
        *preferred = LENGTH_AS_FOUND;
    return true;
}
