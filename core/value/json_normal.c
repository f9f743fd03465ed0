/* The normal form of JSON. The document is read into a tree and written from that, so that no text is copied
 * once for each level above it. */
#include <stdlib.h>

#include "core/base/stack.h"
#include "core/value/json.h"

/* Those of PostgreSQL's numeric. */
#define MAX_WHOLE_DIGITS 131072
#define MAX_FRACTION_DIGITS 16383
#define EXPONENT_CEILING 1000000000

struct text {
    const char *bytes;
    size_t length;
};

struct node {
    struct text key;   /* decoded; in an object */
    struct text token; /* a scalar, or the opening bracket */
    struct node *first_child;
    struct node *next_sibling;
};

struct reader {
    struct arena *arena;
    const char *next;
    const char *end;
};

static struct value value_of(struct text text)
{
    return (struct value){.bytes = text.bytes, .length = text.length};
}

static struct text next_token(struct reader *reader)
{
    struct value token = json_next_token(&reader->next, reader->end);
    return (struct text){token.bytes, token.length};
}

/* ---- Reading ---- */

static int compare_keys(const struct node *left, const struct node *right)
{
    if (left->key.length != right->key.length)
        return left->key.length < right->key.length ? -1 : 1;
    return memcmp(left->key.bytes, right->key.bytes, left->key.length);
}

/* Members with one key stay in the order of the text. */
static int compare_members(const void *left, const void *right)
{
    const struct node *first = *(struct node *const *)left;
    const struct node *second = *(struct node *const *)right;
    int order = compare_keys(first, second);
    return order != 0
               ? order
               : (first->token.bytes > second->token.bytes) - (first->token.bytes < second->token.bytes);
}

static bool sort_members(struct arena *arena, struct node *object, size_t count)
{
    struct node **members = ARENA_ARRAY(arena, struct node *, count);
    if (!members)
        return false;
    members[0] = object->first_child;
    for (size_t i = 1; i < count; i++)
        members[i] = members[i - 1]->next_sibling;
    qsort(members, count, sizeof(struct node *), compare_members);

    struct node **link = &object->first_child;
    for (size_t i = 0; i < count; i++) {
        if (i + 1 < count && compare_keys(members[i], members[i + 1]) == 0)
            continue;
        *link = members[i];
        link = &members[i]->next_sibling;
    }
    *link = NULL;
    return true;
}

/* The node's token is its key so far. */
static __attribute__((noinline)) bool read_member(struct reader *reader, struct node *member)
{
    struct value string = value_of(member->token);
    struct value key;
    if (!json_decode_string(reader->arena, &string, &key))
        return false;
    member->key = (struct text){key.bytes, key.length};
    member->token = next_token(reader);
    return true;
}

static bool read_children(struct reader *reader, struct node *node)
{
    bool is_object = node->token.bytes[0] == '{';
    if (!is_object && node->token.bytes[0] != '[')
        return true;
    if (!stack_check(reader->arena->error))
        return false;

    struct node **link = &node->first_child;
    for (size_t count = 0;; count++) {
        struct text token = next_token(reader);
        if (token.bytes[0] == '}' || token.bytes[0] == ']')
            return !is_object || count < 2 || sort_members(reader->arena, node, count);
        struct node *child = ARENA_NEW(reader->arena, struct node);
        if (!child)
            return false;
        child->token = token;
        if ((is_object && !read_member(reader, child)) || !read_children(reader, child))
            return false;
        *link = child;
        link = &child->next_sibling;
    }
}

/* ---- Numbers ---- */

/* Its digits are numbered from 0, without the point, and go on as zeros in both directions. */
struct number {
    const char *digits;
    int64_t whole_count;
    int64_t count;
    int64_t exponent;
};

static struct number read_number(struct text token)
{
    const char *end = token.bytes + token.length;
    struct number number = {.digits = token.bytes + (token.bytes[0] == '-')};
    const char *next = number.digits;
    for (bool is_whole = true; next < end && *next != 'e' && *next != 'E'; next++) {
        is_whole &= *next != '.';
        number.count += *next != '.';
        number.whole_count += is_whole;
    }
    bool is_negative = false;
    for (; next < end && number.exponent < EXPONENT_CEILING; next++) {
        is_negative |= *next == '-';
        if (*next >= '0' && *next <= '9')
            number.exponent = number.exponent * 10 + (*next - '0');
    }
    number.exponent = is_negative ? -number.exponent : number.exponent;
    return number;
}

static char digit_at(const struct number *number, int64_t index)
{
    return number->digits[index + (index >= number->whole_count)];
}

static void add_digits(struct builder *builder, const struct number *number, int64_t first, int64_t end)
{
    char *digits = builder_extend(builder, (size_t)(end - first));
    if (!digits)
        return;
    memset(digits, '0', (size_t)(end - first));
    for (int64_t i = first > 0 ? first : 0; i < end && i < number->count; i++)
        digits[i - first] = digit_at(number, i);
}

static bool write_number(struct builder *builder, struct text token)
{
    struct number number = read_number(token);
    int64_t point = number.whole_count + number.exponent;
    int64_t first = 0;
    while (first < number.count && digit_at(&number, first) == '0')
        first++;
    bool is_zero = first == number.count;
    if (is_zero || first >= point)
        first = point - 1;
    if (point - first > MAX_WHOLE_DIGITS || number.count - point > MAX_FRACTION_DIGITS)
        return error_raise(builder->arena->error, "22003",
                           "a number in jsonb can have %d digits before its point and %d after it",
                           MAX_WHOLE_DIGITS, MAX_FRACTION_DIGITS);

    if (token.bytes[0] == '-' && !is_zero)
        builder_add_byte(builder, '-');
    add_digits(builder, &number, first, point);
    if (point < number.count) {
        builder_add_byte(builder, '.');
        add_digits(builder, &number, point, number.count);
    }
    return true;
}

/* ---- Writing ---- */

static __attribute__((noinline)) bool write_scalar(struct builder *builder, struct text token)
{
    struct value scalar = value_of(token);
    enum json_kind kind = json_kind_of(&scalar);
    if (kind == JSON_NUMBER)
        return write_number(builder, token);
    if (kind != JSON_STRING) {
        builder_add_value(builder, &scalar);
        return true;
    }
    struct value text;
    if (!json_decode_string(builder->arena, &scalar, &text))
        return false;
    json_write_string(builder, &text);
    return true;
}

static bool write_node(struct builder *builder, const struct node *node)
{
    char bracket = node->token.bytes[0];
    if (bracket != '{' && bracket != '[')
        return write_scalar(builder, node->token) && !builder->has_failed;
    if (!stack_check(builder->arena->error))
        return false;

    builder_add_byte(builder, bracket);
    for (const struct node *child = node->first_child; child; child = child->next_sibling) {
        if (bracket == '{') {
            struct value key = value_of(child->key);
            json_write_string(builder, &key);
            builder_add_text(builder, ": ");
        }
        if (!write_node(builder, child))
            return false;
        if (child->next_sibling)
            builder_add_text(builder, ", ");
    }
    builder_add_byte(builder, bracket == '{' ? '}' : ']');
    return true;
}

bool json_normalise(struct arena *arena, const struct value *json, struct value *out)
{
    /* The tree is several times the size of the text, so it does not stay. */
    struct arena scratch;
    arena_create_like(&scratch, arena);
    struct reader reader = {&scratch, json->bytes, json->bytes + json->length};
    struct node root = {.token = next_token(&reader)};
    struct builder builder = {.arena = arena};
    bool succeeded = read_children(&reader, &root) && write_node(&builder, &root);
    arena_destroy(&scratch);
    return succeeded && builder_finish(&builder, out);
}
