/* The class of enums; see enum.h. */
#include <stdlib.h>
#include <string.h>

#include "core/value/enum.h"
#include "core/value/type_class.h"
#include "core/value/utf8.h"

static bool parse_label(const struct value_context *context, enum conversion conversion, struct type from,
                        const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    (void)from;
    const struct cached_enum *known = enum_find(context->error, to);
    if (!known)
        return false;
    const struct enum_label *label = enum_label_named(&known->labels, value->bytes, value->length);
    if (!label)
        return error_raise(context->error, "22P02", "'%.*s' is not a label of the enum %s",
                           utf8_excerpt(value->bytes, value->length), value->bytes, known->name);
    *out = (struct value){.integer = label->rank};
    return true;
}

static int compare_ranks(const void *left, const void *right)
{
    int64_t first = ((const struct enum_label *)left)->rank;
    int64_t second = ((const struct enum_label *)right)->rank;
    return (first > second) - (first < second);
}

static bool format_label(const struct value_context *context, struct type type, const struct value *value,
                         struct value *text)
{
    const struct cached_enum *known = enum_find(context->error, type);
    if (!known)
        return false;
    struct enum_label wanted = {.rank = value->integer};
    const struct enum_label *label =
        bsearch(&wanted, known->labels.items, known->labels.count, sizeof wanted, compare_ranks);
    if (!label)
        return error_raise(context->error, "22P02", "the enum %s has no label for this value", known->name);
    return text_copy_out(context, type, &(struct value){.bytes = label->text, .length = strlen(label->text)},
                         text);
}

/* Only the catalog knows more. */
static bool holds_rank(struct type type, const struct value *value)
{
    (void)type;
    (void)value;
    return true;
}

/* Derby's text has no untyped literals to spell a label with. cast_find() is stricter with PostgreSQL's. */
static struct cast find_enum_cast(struct type from, struct type to)
{
    return (struct cast){type_is_text(from) && to.id == TYPE_ENUM ? parse_label : NULL, CAST_IMPLICIT};
}

const struct type_class enum_class = {
    .name = "enum",
    .text_length = ENUM_MAX_LABEL_BYTES,
    .parse = parse_label,
    .format = format_label,
    .write_literal = literal_write_quoted,
    .holds = holds_rank,
    .find_cast = find_enum_cast,
};
