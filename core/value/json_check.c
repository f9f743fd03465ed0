/* Whether text is JSON. Nothing here recurses. */
#include "core/value/json.h"
#include "core/value/utf8.h"

/* Well past the limit, so that deep text which is no JSON at all is reported as that. */
#define MAX_FOLLOWED_DEPTH (16 * JSON_MAX_DEPTH)

struct checker {
    const char *next;
    const char *end;
    size_t depth;
    size_t greatest_depth;
    uint8_t object_bits[MAX_FOLLOWED_DEPTH / 8]; /* for each open bracket, whether it is a brace */
};

static bool take(struct checker *checker, char character)
{
    bool is_there = checker->next < checker->end && *checker->next == character;
    checker->next += is_there;
    return is_there;
}

static void skip_spaces(struct checker *checker)
{
    while (checker->next < checker->end && json_is_space(*checker->next))
        checker->next++;
}

static bool take_sign(struct checker *checker, char character)
{
    skip_spaces(checker);
    return take(checker, character);
}

static bool take_word(struct checker *checker, const char *word)
{
    size_t length = strlen(word);
    bool is_there =
        (size_t)(checker->end - checker->next) >= length && memcmp(checker->next, word, length) == 0;
    checker->next += is_there ? length : 0;
    return is_there;
}

static bool take_digits(struct checker *checker)
{
    const char *start = checker->next;
    while (checker->next < checker->end && *checker->next >= '0' && *checker->next <= '9')
        checker->next++;
    return checker->next > start;
}

static bool take_number(struct checker *checker)
{
    take(checker, '-');
    if (!take(checker, '0') && !take_digits(checker))
        return false;
    if (take(checker, '.') && !take_digits(checker))
        return false;
    if (!take(checker, 'e') && !take(checker, 'E'))
        return true;
    if (!take(checker, '+'))
        take(checker, '-');
    return take_digits(checker);
}

/* What follows a backslash. */
static bool take_escape(struct checker *checker)
{
    if (!take(checker, 'u')) {
        for (const char *letter = "\"\\/bfnrt"; *letter; letter++) {
            if (take(checker, *letter))
                return true;
        }
        return false;
    }
    for (int i = 0; i < 4; i++, checker->next++) {
        if (checker->next == checker->end || hexadecimal_digit(*checker->next) < 0)
            return false;
    }
    return true;
}

/* What follows the opening quote. */
static bool take_string(struct checker *checker)
{
    while (checker->next < checker->end && (unsigned char)*checker->next >= ' ') {
        char character = *checker->next++;
        if (character == '"')
            return true;
        if (character == '\\' && !take_escape(checker))
            return false;
    }
    return false;
}

static bool take_scalar(struct checker *checker)
{
    if (take(checker, '"'))
        return take_string(checker);
    return take_word(checker, "true") || take_word(checker, "false") || take_word(checker, "null") ||
           take_number(checker);
}

static bool is_in_object(const struct checker *checker)
{
    size_t level = checker->depth - 1;
    return checker->depth > 0 && (checker->object_bits[level / 8] >> level % 8 & 1) != 0;
}

static bool enter(struct checker *checker, bool is_object)
{
    size_t level = checker->depth++;
    if (checker->depth > checker->greatest_depth)
        checker->greatest_depth = checker->depth;
    if (level == MAX_FOLLOWED_DEPTH)
        return false;
    unsigned outer_bits = level % 8 > 0 ? checker->object_bits[level / 8] & ((1U << level % 8) - 1) : 0;
    checker->object_bits[level / 8] = (uint8_t)(outer_bits | (unsigned)is_object << level % 8);
    return true;
}

static bool leave(struct checker *checker)
{
    bool is_closed = checker->depth > 0 && take_sign(checker, is_in_object(checker) ? '}' : ']');
    checker->depth -= is_closed;
    return is_closed;
}

static bool take_document(struct checker *checker)
{
    for (;;) {
        if (is_in_object(checker) &&
            !(take_sign(checker, '"') && take_string(checker) && take_sign(checker, ':')))
            return false;
        bool is_object = take_sign(checker, '{');
        if (is_object || take(checker, '[')) {
            if (!enter(checker, is_object))
                return false;
            if (!leave(checker))
                continue;
        } else if (!take_scalar(checker)) {
            return false;
        }

        while (leave(checker))
            continue;
        skip_spaces(checker);
        if (checker->depth == 0)
            return checker->next == checker->end;
        if (!take(checker, ','))
            return false;
    }
}

bool json_check(struct error *error, const struct value *text)
{
    /* Field by field: the bits need no clearing. */
    struct checker checker;
    checker.next = text->bytes;
    checker.end = text->bytes + text->length;
    checker.depth = checker.greatest_depth = 0;

    if (take_document(&checker) || checker.depth > MAX_FOLLOWED_DEPTH)
        return checker.greatest_depth <= JSON_MAX_DEPTH ||
               error_raise(error, "54001", "JSON cannot be nested more than %d deep", JSON_MAX_DEPTH);
    if (checker.next == checker.end)
        return error_raise(error, "22P02", "this is not valid JSON: it ends too soon");
    return error_raise(error, "22P02", "this is not valid JSON: at byte %td it has '%.*s'",
                       checker.next - text->bytes + 1,
                       utf8_excerpt(checker.next, (size_t)(checker.end - checker.next)), checker.next);
}
