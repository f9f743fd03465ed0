/* The functions and operators that make or change JSON. They write any valid text, and leave the normal form
 * of jsonb to json_finish(). */
#include "core/value/compare.h"
#include "core/value/enum.h"
#include "sql/function/json.h"

#define INDENT_WIDTH 4

/* Before an element or a key, in a container that has been opened. */
static void separate(struct builder *builder)
{
    if (builder->has_failed)
        return;
    char last = builder->bytes[builder->length - 1];
    if (last != '[' && last != '{')
        builder_add_byte(builder, ',');
}

static void copy_current(struct builder *builder, const struct json_cursor *cursor)
{
    separate(builder);
    if (cursor->is_object) {
        builder_add_value(builder, &cursor->key);
        builder_add_byte(builder, ':');
    }
    builder_add_value(builder, &cursor->value);
}

/* ---- From SQL values ---- */

static bool convert(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    struct builder builder = {.arena = arena};
    json_write_value(&builder, call->argument_types[0], &arguments[0]);
    return json_finish(&builder, call->result, out);
}

static bool build_array(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    struct builder builder = {.arena = arena};
    builder_add_byte(&builder, '[');
    for (size_t i = 0; i < call->argument_count; i++) {
        builder_add_text(&builder, i > 0 ? ", " : "");
        json_write_value(&builder, call->argument_types[i], &arguments[i]);
    }
    builder_add_byte(&builder, ']');
    return json_finish(&builder, call->result, out);
}

static bool build_object(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    if (call->argument_count % 2 != 0)
        return error_raise(arena->error, "22023", "%s takes keys and values in pairs", call->name);
    struct builder builder = {.arena = arena};
    builder_add_byte(&builder, '{');
    for (size_t i = 0; i < call->argument_count; i += 2) {
        builder_add_text(&builder, i > 0 ? ", " : "");
        json_write_key(&builder, call->argument_types[i], &arguments[i]);
        builder_add_text(&builder, " : ");
        json_write_value(&builder, call->argument_types[i + 1], &arguments[i + 1]);
    }
    builder_add_byte(&builder, '}');
    return json_finish(&builder, call->result, out);
}

bool json_note_if_stable(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    (void)error;
    for (size_t i = 0; i < call->argument_count; i++)
        call->is_stable |=
            type_element_of(arguments[i].type).id == TYPE_TIMESTAMPTZ || type_has_labels(arguments[i].type);
    return true;
}

/* ---- Joining and removing ---- */

/* Two objects are merged. Otherwise, what is not an array counts as an array of itself. */
static bool concatenate(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    bool merges = json_kind_of(&arguments[0]) == JSON_OBJECT && json_kind_of(&arguments[1]) == JSON_OBJECT;
    struct builder builder = {.arena = arena};
    builder_add_byte(&builder, merges ? '{' : '[');
    for (size_t i = 0; i < 2; i++) {
        if (!merges && json_kind_of(&arguments[i]) != JSON_ARRAY) {
            copy_current(&builder, &(struct json_cursor){.value = arguments[i]});
            continue;
        }
        for (struct json_cursor cursor = json_open(&arguments[i]); json_next(&cursor);)
            copy_current(&builder, &cursor);
    }
    builder_add_byte(&builder, merges ? '}' : ']');
    return json_finish(&builder, call->result, out);
}

static bool check_container(struct error *error, const struct function_call *call, const struct value *json)
{
    return json_kind_of(json) >= JSON_ARRAY ||
           error_raise(error, "22023", "%s needs a JSON object or array, but was given a JSON %s", call->name,
                       json_kind_name(json_kind_of(json)));
}

static bool remove_keys(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    struct type type = call->argument_types[1];
    struct array_index keys = {0};
    if (!check_container(arena->error, call, &arguments[0]) ||
        (type_is_array(type) &&
         !array_index_create(arena, array_open(type, &arguments[1]), json_count(&arguments[0]), &keys)))
        return false;
    struct json_cursor cursor = json_open(&arguments[0]);
    struct builder builder = {.arena = arena};
    builder_add_byte(&builder, cursor.is_object ? '{' : '[');
    while (json_next(&cursor)) {
        const struct value *name = cursor.is_object ? &cursor.key : &cursor.value;
        struct value text = {.is_null = true};
        if (json_kind_of(name) == JSON_STRING && !json_decode_string(arena, name, &text))
            return false;
        if (text.is_null || !(type_is_array(type) ? array_index_has(&keys, &text)
                                                  : value_identical(type, &text, &arguments[1])))
            copy_current(&builder, &cursor);
    }
    builder_add_byte(&builder, cursor.is_object ? '}' : ']');
    return json_finish(&builder, call->result, out);
}

static bool remove_element(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    if (!json_expect(arena->error, "- with an integer", &arguments[0], JSON_ARRAY))
        return false;
    struct value removed = json_element(&arguments[0], arguments[1].integer);
    struct builder builder = {.arena = arena};
    builder_add_byte(&builder, '[');
    for (struct json_cursor cursor = json_open(&arguments[0]); json_next(&cursor);) {
        if (cursor.value.bytes != removed.bytes)
            copy_current(&builder, &cursor);
    }
    builder_add_byte(&builder, ']');
    return json_finish(&builder, call->result, out);
}

/* ---- Changing the end of a path ---- */

enum edit_kind {
    EDIT_SET,
    EDIT_INSERT,
    EDIT_REMOVE,
};

struct edit {
    enum edit_kind kind;
    const struct value *value;
    bool may_create;
    bool inserts_after;

    /* Where the path leads. */
    struct value container; /* NULL if it leads nowhere */
    struct value target;    /* NULL if the container lacks it */
    struct value last_step;
    int64_t position; /* in an array */
};

static bool follow_path(struct arena *arena, const struct value *json, const struct array *path,
                        struct edit *edit)
{
    edit->target = *json;
    for (size_t i = 0; i < path->count; i++) {
        edit->container = edit->target;
        edit->last_step = array_element(path, i);
        if (edit->container.is_null)
            return true;
        if (edit->last_step.is_null)
            return error_raise(arena->error, "22004", "step %zu of the path is NULL", i + 1);

        enum json_kind kind = json_kind_of(&edit->container);
        if (kind == JSON_OBJECT) {
            if (!json_member(arena, &edit->container, &edit->last_step, &edit->target))
                return false;
        } else if (kind != JSON_ARRAY) {
            edit->container.is_null = edit->target.is_null = true;
        } else if (json_step_as_position(&edit->last_step, &edit->position)) {
            edit->target = json_element(&edit->container, edit->position);
        } else {
            return error_raise(arena->error, "22P02",
                               "step %zu of the path meets an array, but is not an integer", i + 1);
        }
    }
    return true;
}

static void write_new_value(struct builder *builder, const struct edit *edit, bool is_member)
{
    separate(builder);
    if (is_member) {
        json_write_string(builder, &edit->last_step);
        builder_add_byte(builder, ':');
    }
    builder_add_value(builder, edit->value);
}

static void write_edited_container(struct builder *builder, const struct edit *edit)
{
    struct json_cursor cursor = json_open(&edit->container);
    bool creates = edit->target.is_null && edit->may_create;
    bool comes_first = !cursor.is_object && edit->position < 0;
    builder_add_byte(builder, cursor.is_object ? '{' : '[');
    if (creates && comes_first)
        write_new_value(builder, edit, false);
    while (json_next(&cursor)) {
        bool is_target = cursor.value.bytes == edit->target.bytes;
        if (is_target && edit->kind != EDIT_REMOVE && !edit->inserts_after)
            write_new_value(builder, edit, cursor.is_object);
        if (!is_target || edit->kind == EDIT_INSERT)
            copy_current(builder, &cursor);
        if (is_target && edit->inserts_after)
            write_new_value(builder, edit, false);
    }
    if (creates && !comes_first)
        write_new_value(builder, edit, cursor.is_object);
    builder_add_byte(builder, cursor.is_object ? '}' : ']');
}

static bool edit_at_path(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    const struct value *json = &arguments[0];
    struct edit edit = {.kind = call->function->variant, .container.is_null = true};
    bool has_flag = call->argument_count > 3;
    if (edit.kind != EDIT_REMOVE)
        edit.value = &arguments[2];
    edit.may_create =
        edit.kind == EDIT_INSERT || (edit.kind == EDIT_SET && (!has_flag || arguments[3].integer));
    edit.inserts_after = edit.kind == EDIT_INSERT && has_flag && arguments[3].integer;

    *out = *json;
    if (!check_container(arena->error, call, json))
        return false;
    if (!edit.may_create && json->length == strlen("[]"))
        return true;
    struct array path = array_open(call->argument_types[1], &arguments[1]);
    if (!follow_path(arena, json, &path, &edit))
        return false;
    if (edit.container.is_null)
        return true;
    if (edit.kind == EDIT_INSERT && !edit.target.is_null && json_kind_of(&edit.container) == JSON_OBJECT)
        return error_raise(arena->error, "22023", "jsonb_insert cannot replace a key; use jsonb_set");

    struct builder builder = {.arena = arena};
    size_t start = (size_t)(edit.container.bytes - json->bytes);
    size_t end = start + edit.container.length;
    builder_add(&builder, json->bytes, start);
    write_edited_container(&builder, &edit);
    builder_add(&builder, json->bytes + end, json->length - end);
    return json_finish(&builder, call->result, out);
}

/* ---- Rewriting token by token ---- */

static bool is_followed_by_colon(const char *next, const char *end)
{
    while (next < end && json_is_space(*next))
        next++;
    return next < end && *next == ':';
}

static bool strip_nulls(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    const char *next = arguments[0].bytes;
    const char *end = next + arguments[0].length;
    struct builder builder = {.arena = arena};
    for (struct value token = json_next_token(&next, end); token.length > 0;
         token = json_next_token(&next, end)) {
        struct json_cursor part = {.is_object = is_followed_by_colon(next, end), .key = token};
        part.value = part.is_object ? json_next_token(&next, end) : token;
        if (builder.length == 0 || token.bytes[0] == '}' || token.bytes[0] == ']')
            builder_add_value(&builder, &token);
        else if (!part.is_object || json_kind_of(&part.value) != JSON_NULL)
            copy_current(&builder, &part);
    }
    return json_finish(&builder, call->result, out);
}

static bool make_pretty(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)call;
    const char *next = arguments[0].bytes;
    const char *end = next + arguments[0].length;
    struct builder builder = {.arena = arena};
    size_t depth = 0;
    for (bool starts_line = false; next < end;) {
        struct value token = json_next_token(&next, end);
        depth -= token.bytes[0] == '}' || token.bytes[0] == ']';
        if (starts_line) {
            builder_add_byte(&builder, '\n');
            builder_repeat(&builder, ' ', depth * INDENT_WIDTH);
        }
        builder_add_value(&builder, &token);
        depth += token.bytes[0] == '{' || token.bytes[0] == '[';

        starts_line = !is_followed_by_colon(next, end);
        if (!starts_line)
            builder_add_text(&builder, ": ");
        else if (next < end && *next == ',')
            builder_add_byte(&builder, ',');
    }
    return builder_finish(&builder, out);
}

#define CONVERTING(type) .gives = (type), .resolve = json_note_if_stable, .evaluate = convert
#define BUILDING(type, evaluator)                                                                            \
    .takes = {ANY_TYPE}, .optional = 1, .is_variadic = true, .takes_nulls = true, .gives = (type),           \
    .resolve = json_note_if_stable, .evaluate = evaluator
#define CHANGING(other, evaluator) .takes = {TYPE_JSONB, other}, .gives = TYPE_JSONB, .evaluate = evaluator
#define EDITING(kind)                                                                                        \
    .takes = {TYPE_JSONB, TEXT_ARRAY, TYPE_JSONB, TYPE_BOOLEAN}, .optional = 1, .gives = TYPE_JSONB,         \
    .evaluate = edit_at_path, .variant = (kind)

const struct builtin_function json_build_overloads[] = {
    {"to_json", .takes = {ANY_TYPE}, CONVERTING(TYPE_JSON)},
    {"to_jsonb", .takes = {ANY_TYPE}, CONVERTING(TYPE_JSONB)},
    {"row_to_json", .takes = {TYPE_JSON}, CONVERTING(TYPE_JSON)},
    {"array_to_json", .takes = {ANY_ARRAY}, CONVERTING(TYPE_JSON)},
    {"json_build_array", BUILDING(TYPE_JSON, build_array)},
    {"jsonb_build_array", BUILDING(TYPE_JSONB, build_array)},
    {"json_build_object", BUILDING(TYPE_JSON, build_object)},
    {"jsonb_build_object", BUILDING(TYPE_JSONB, build_object)},
    {"||", CHANGING(TYPE_JSONB, concatenate)},
    {"-", CHANGING(TYPE_TEXT, remove_keys)},
    {"-", CHANGING(TEXT_ARRAY, remove_keys)},
    {"-", CHANGING(TYPE_INTEGER, remove_element)},
    {"#-", CHANGING(TEXT_ARRAY, edit_at_path), .variant = EDIT_REMOVE},
    {"jsonb_set", EDITING(EDIT_SET)},
    {"jsonb_insert", EDITING(EDIT_INSERT)},
    {"json_strip_nulls", .takes = {TYPE_JSON}, .gives = TYPE_JSON, .evaluate = strip_nulls},
    {"jsonb_strip_nulls", .takes = {TYPE_JSONB}, .gives = TYPE_JSONB, .evaluate = strip_nulls},
    {"jsonb_pretty", .takes = {TYPE_JSONB}, .gives = TYPE_TEXT, .evaluate = make_pretty},
    {0},
};
