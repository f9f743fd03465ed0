/* The order of jsonb. Two documents are compared token by token: first by kind, then containers by their
 * number of members and scalars by value. Nothing here recurses. */
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "core/value/json.h"
#include "core/value/key.h"
#include "core/value/type_class.h"
#include "core/value/utf8.h"

#define ORDER(left, right) (((left) > (right)) - ((left) < (right)))

struct walk {
    const char *next;
    const char *end;
    struct value token;
};

static struct walk walk_start(const struct value *json)
{
    return (struct walk){.next = json->bytes, .end = json->bytes + json->length};
}

/* Closing brackets are skipped, since the numbers of members say where they are. */
static bool walk_on(struct walk *walk)
{
    do
        walk->token = json_next_token(&walk->next, walk->end);
    while (walk->token.length > 0 && (walk->token.bytes[0] == '}' || walk->token.bytes[0] == ']'));
    return walk->token.length > 0;
}

static size_t count_members(const struct walk *walk)
{
    return json_count(
        &(struct value){.bytes = walk->token.bytes, .length = (size_t)(walk->end - walk->token.bytes)});
}

/* In PostgreSQL this one document comes before even null. */
static bool is_empty_array(const struct value *json)
{
    return json->length == strlen("[]") && json->bytes[0] == '[';
}

/* ---- Scalars ---- */

/* The next byte of a string's text, or -1 at its closing quote. Only control characters have \u escapes. */
static int next_byte(const char **next)
{
    const char *at = (*next)++;
    if (*at != '\\')
        return *at == '"' ? -1 : (unsigned char)*at;
    if (at[1] != 'u') {
        *next = at + strlen("\\n");
        return json_unescaped(at[1]);
    }
    *next = at + strlen("\\u0000");
    return hexadecimal_digit(at[4]) * 16 + hexadecimal_digit(at[5]);
}

static int compare_strings(const struct value *left, const struct value *right)
{
    const char *first = left->bytes + 1;
    const char *second = right->bytes + 1;
    for (;;) {
        int one = next_byte(&first);
        int other = next_byte(&second);
        if (one != other || one < 0)
            return ORDER(one, other);
    }
}

static size_t text_length(const struct value *string)
{
    size_t length = 0;
    for (const char *next = string->bytes + 1; next_byte(&next) >= 0;)
        length++;
    return length;
}

int jsonb_compare_keys(const struct value *left, const struct value *right)
{
    size_t left_length = text_length(left);
    size_t right_length = text_length(right);
    return left_length != right_length ? ORDER(left_length, right_length) : compare_strings(left, right);
}

/* What equal numbers have in common. */
struct number {
    bool is_negative;
    size_t whole_count;
    struct value digits; /* with the point, but without the zeros that end the fraction */
};

static struct number number_of(const struct value *token)
{
    bool is_negative = token->bytes[0] == '-';
    struct value digits = {.bytes = token->bytes + is_negative, .length = token->length - is_negative};
    const char *point = memchr(digits.bytes, '.', digits.length);
    if (!point)
        return (struct number){is_negative, digits.length, digits};
    while (digits.bytes[digits.length - 1] == '0')
        digits.length--;
    digits.length -= digits.bytes + digits.length - 1 == point;
    return (struct number){is_negative, (size_t)(point - digits.bytes), digits};
}

static int compare_numbers(const struct value *left, const struct value *right)
{
    struct number first = number_of(left);
    struct number second = number_of(right);
    if (first.is_negative != second.is_negative)
        return first.is_negative ? -1 : 1;
    int order = ORDER(first.whole_count, second.whole_count);
    if (order == 0)
        order = unpadded_order.compare(type_of(TYPE_TEXT), &first.digits, &second.digits);
    return first.is_negative ? ORDER(0, order) : order;
}

/* ---- Comparing and hashing ---- */

static int compare_tokens(const struct walk *left, const struct walk *right)
{
    enum json_kind kind = json_kind_of(&left->token);
    enum json_kind other_kind = json_kind_of(&right->token);
    if (kind != other_kind)
        return ORDER(kind, other_kind);
    if (kind == JSON_STRING)
        return compare_strings(&left->token, &right->token);
    if (kind == JSON_NUMBER)
        return compare_numbers(&left->token, &right->token);
    if (kind < JSON_ARRAY)
        return ORDER(left->token.bytes[0], right->token.bytes[0]);
    size_t left_count = count_members(left);
    size_t right_count = count_members(right);
    return ORDER(left_count, right_count);
}

int jsonb_compare(const struct value *left, const struct value *right)
{
    if (left->length == right->length && memcmp(left->bytes, right->bytes, left->length) == 0)
        return 0;
    if (is_empty_array(left) || is_empty_array(right))
        return is_empty_array(left) ? -1 : 1;
    struct walk first = walk_start(left);
    struct walk second = walk_start(right);
    int order = 0;
    while (order == 0 && walk_on(&first) && walk_on(&second))
        order = compare_tokens(&first, &second);
    return order;
}

static int compare_documents(struct type type, const struct value *left, const struct value *right)
{
    (void)type;
    return jsonb_compare(left, right);
}

static uint64_t hash_document(struct type type, const struct value *value, uint64_t seed)
{
    (void)type;
    uint64_t hash = seed;
    for (struct walk walk = walk_start(value); walk_on(&walk);) {
        struct value part =
            json_kind_of(&walk.token) == JSON_NUMBER ? number_of(&walk.token).digits : walk.token;
        hash = XXH3_64bits_withSeed(part.bytes, part.length, hash + (uint8_t)walk.token.bytes[0]);
    }
    return hash;
}

/* ---- Keys ---- */

struct key {
    uint8_t *bytes;
    size_t length; /* goes on counting past the limit */
};

static void put_byte(struct key *key, unsigned byte)
{
    if (key->length < KEY_MAX_LENGTH)
        key->bytes[key->length] = (uint8_t)byte;
    key->length++;
}

/* Each byte is XORed with `mask`. */
static void put_count(struct key *key, size_t count, unsigned mask)
{
    for (int shift = 24; shift >= 0; shift -= 8)
        put_byte(key, (unsigned)(count >> shift) ^ mask);
}

static void put_number(struct key *key, struct number number)
{
    unsigned mask = number.is_negative ? UINT8_MAX : 0;
    put_byte(key, !number.is_negative);
    put_count(key, number.whole_count, mask);
    for (size_t i = 0; i < number.digits.length; i++)
        put_byte(key, (uint8_t)number.digits.bytes[i] ^ mask);
    put_byte(key, mask);
}

static void put_token(struct key *key, const struct walk *walk)
{
    enum json_kind kind = json_kind_of(&walk->token);
    put_byte(key, kind);
    if (kind == JSON_STRING) {
        const char *next = walk->token.bytes + 1;
        for (int byte = next_byte(&next); byte >= 0; byte = next_byte(&next))
            put_byte(key, (unsigned)byte);
        put_byte(key, 0);
    } else if (kind == JSON_NUMBER) {
        put_number(key, number_of(&walk->token));
    } else if (kind == JSON_BOOLEAN) {
        put_byte(key, (uint8_t)walk->token.bytes[0]);
    } else if (kind != JSON_NULL) {
        put_count(key, count_members(walk), 0);
    }
}

static bool append_document_key(uint8_t *bytes, size_t *length, struct type type, const struct value *value)
{
    (void)type;
    struct key key = {bytes, *length};
    put_byte(&key, !is_empty_array(value));
    for (struct walk walk = walk_start(value); key.length <= KEY_MAX_LENGTH && walk_on(&walk);)
        put_token(&key, &walk);
    if (key.length > KEY_MAX_LENGTH)
        return false;
    *length = key.length;
    return true;
}

const struct value_order jsonb_order = {compare_documents, hash_document, append_document_key, NULL};
