/* json and jsonb; json.h says how they are held. */
#include "core/value/json.h"
#include "core/value/type_class.h"
#include "core/value/utf8.h"

static bool parse_json(const struct value_context *context, enum conversion conversion, struct type from,
                       const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    if (from.id != TYPE_JSON && !json_check(context->error, value))
        return false;
    *out = *value;
    return to.id == TYPE_JSON || json_normalise(context->arena, value, out);
}

static bool holds_json(struct type type, const struct value *value)
{
    (void)type;
    struct error ignored = {0};
    return utf8_valid_length(value->bytes, value->length) == value->length && json_check(&ignored, value);
}

static bool holds_jsonb(struct type type, const struct value *value)
{
    if (!holds_json(type, value))
        return false;
    struct error error = {0};
    struct arena arena;
    arena_create(&arena, &error);
    struct value normal;
    /* To run out of memory or stack says nothing against the value. */
    bool holds = json_normalise(&arena, value, &normal) ? value_identical(type, value, &normal)
                                                        : !error_is(&error, "22");
    arena_destroy(&arena);
    return holds;
}

static bool cast_scalar(const struct value_context *context, enum conversion conversion, struct type from,
                        const struct value *value, struct type to, struct value *out)
{
    (void)from;
    enum json_kind kind = json_kind_of(value);
    if (kind != (to.id == TYPE_BOOLEAN ? JSON_BOOLEAN : JSON_NUMBER))
        return error_raise(context->error, "22023", "a jsonb %s cannot be cast to %s", json_kind_name(kind),
                           type_name(to).text);
    /* An integer is rounded from the number, and not read from its digits. */
    struct type read = type_is_integer(to) ? type_of(TYPE_NUMERIC) : to;
    return value_convert_in(context, conversion, type_of(TYPE_TEXT), value, read, out) &&
           value_convert_in(context, conversion, read, out, to, out);
}

static bool cast_from_scalar(const struct value_context *context, enum conversion conversion,
                             struct type from, const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    struct builder builder = {.arena = context->arena};
    json_write_value(&builder, from, value);
    return json_finish(&builder, to, out);
}

static struct cast find_json_cast(struct type from, struct type to)
{
    /* For a parameter, since a number or a truth is JSON as it stands. */
    if (type_is_numeric(from) || from.id == TYPE_BOOLEAN)
        return (struct cast){cast_from_scalar, CAST_INTERNAL};
    if (from.id == TYPE_JSON && to.id == TYPE_JSONB)
        return (struct cast){parse_json, CAST_ASSIGNMENT};
    if (from.id == TYPE_JSONB && to.id == TYPE_JSON)
        return (struct cast){cast_unchanged, CAST_ASSIGNMENT};
    bool is_to_scalar = from.id == TYPE_JSONB && (type_is_numeric(to) || to.id == TYPE_BOOLEAN);
    return (struct cast){is_to_scalar ? cast_scalar : NULL, CAST_EXPLICIT};
}

const struct type_class json_class = {
    .name = "json",
    .text_length = LOB_MAX_LENGTH,
    .is_unordered = true,
    .parse = parse_json,
    .format = text_copy_out,
    .holds = holds_json,
    .find_cast = find_json_cast,
};

const struct type_class jsonb_class = {
    .name = "jsonb",
    .text_length = LOB_MAX_LENGTH,
    .order = &jsonb_order,
    .parse = parse_json,
    .format = text_copy_out,
    .holds = holds_jsonb,
    .find_cast = find_json_cast,
};
