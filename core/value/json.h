/* JSON. Both types hold text: json as it was given, and jsonb in its normal form, which is what PostgreSQL
 * prints. So one set of readers serves both. Unless a function says otherwise its JSON is valid, and a
 * part of a document is a document too. Only a whole json value may have spaces around it. */
#ifndef CORE_VALUE_JSON_H
#define CORE_VALUE_JSON_H

#include "core/value/builder.h"
#include "core/value/convert.h"

#define JSON_MAX_DEPTH 1000

/* In the order of jsonb. */
enum json_kind {
    JSON_NULL,
    JSON_STRING,
    JSON_NUMBER,
    JSON_BOOLEAN,
    JSON_ARRAY,
    JSON_OBJECT,
};

static inline bool json_is_space(char character)
{
    return character == ' ' || character == '\n' || character == '\t' || character == '\r';
}

/* ---- json_check.c ---- */

/* Takes any UTF-8. Raises 22P02, or 54001 past JSON_MAX_DEPTH. */
bool json_check(struct error *error, const struct value *text);

/* ---- json_read.c ---- */

enum json_kind json_kind_of(const struct value *json);
struct value json_trimmed(struct value json); /* without the spaces around it */
const char *json_kind_name(enum json_kind kind);

/* The first token in the text from `*next` to `end`: a bracket or a scalar. Moves `*next` past it. Commas
 * and colons are skipped. Its length is 0 at the end. */
struct value json_next_token(const char **next, const char *end);

/* Goes through the members of an object or the elements of an array. A scalar has none. */
struct json_cursor {
    const char *next;
    const char *end;
    bool is_object;
    struct value key; /* with its quotes */
    struct value value;
};

struct json_cursor json_open(const struct value *json);
bool json_next(struct json_cursor *cursor);
size_t json_count(const struct value *json);

/* What a backslash and this character, which is not u, stand for. */
char json_unescaped(char letter);
/* The text of a string. Raises 22P05 for \u0000 and 22P02 for half of a surrogate pair. */
bool json_decode_string(struct arena *arena, const struct value *string, struct value *out);
/* What ->> gives: a string's text, NULL for null, and anything else as it is. */
bool json_as_text(struct arena *arena, const struct value *json, struct value *out);

/* These give NULL if there is no such part. Of repeated keys the last counts, and a negative position
 * counts from the end. */
bool json_member(struct arena *arena, const struct value *json, const struct value *key, struct value *out);
struct value json_element(const struct value *json, int64_t position);

/* ---- json_write.c ---- */

void json_write_string(struct builder *builder, const struct value *text);
/* Any SQL value, as to_json() gives it. */
void json_write_value(struct builder *builder, struct type type, const struct value *value);
/* The same as a string. Raises 22023 for NULL, an array or JSON. */
void json_write_key(struct builder *builder, struct type type, const struct value *value);
/* What has been written, as a value of `type`, which is json or jsonb. */
bool json_finish(struct builder *builder, struct type type, struct value *out);

/* ---- json_normal.c ---- */

/* The normal form: keys once each, the shorter first; numbers without exponents; the fewest escapes; a
 * space after each comma and colon. Raises 22003 for a number that is too long when written out. */
bool json_normalise(struct arena *arena, const struct value *json, struct value *out);

/* ---- json_order.c; these take the normal form ---- */

extern const struct value_order jsonb_order;

int jsonb_compare(const struct value *left, const struct value *right);
/* The order of the keys in an object. */
int jsonb_compare_keys(const struct value *left, const struct value *right);

#endif
