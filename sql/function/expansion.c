/* The set-returning functions that give the parts of an array or a JSON document. */
#include "sql/function/generator.h"
#include "sql/function/json.h"

/* ---- Arrays ---- */

struct elements {
    struct array array;
    size_t given_count;
    bool is_backward;
};

static bool open_elements(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, void *state)
{
    (void)arena;
    struct elements *elements = state;
    elements->array = array_open(call->argument_types[0], &arguments[0]);
    /* generate_subscripts() is also given a dimension and a direction. */
    if (call->argument_count > 1 && arguments[1].integer != 1)
        elements->given_count = elements->array.count;
    elements->is_backward = call->argument_count > 2 && arguments[2].integer;
    return true;
}

static bool next_element(struct arena *arena, const struct function_call *call, void *state,
                         struct value *row, bool *has_row)
{
    (void)arena;
    (void)call;
    struct elements *elements = state;
    *has_row = elements->given_count < elements->array.count;
    if (*has_row)
        *row = array_element(&elements->array, elements->given_count++);
    return true;
}

static bool next_subscript(struct arena *arena, const struct function_call *call, void *state,
                           struct value *row, bool *has_row)
{
    (void)arena;
    (void)call;
    struct elements *elements = state;
    size_t left = elements->array.count - elements->given_count++;
    *has_row = left > 0;
    *row = (struct value){.integer = (int64_t)(elements->is_backward ? left : elements->given_count)};
    return true;
}

static double count_elements(const struct function_call *call, const struct value *arguments)
{
    return (double)array_open(call->argument_types[0], &arguments[0]).count;
}

static const struct generator array_elements = {
    .state_size = sizeof(struct elements),
    .open = open_elements,
    .next = next_element,
    .estimate = count_elements,
};

static const struct generator array_subscripts = {
    .state_size = sizeof(struct elements),
    .open = open_elements,
    .next = next_subscript,
    .estimate = count_elements,
};

/* ---- JSON. The variant is the kind of document that a function takes. ---- */

static bool open_document(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, void *state)
{
    *(struct json_cursor *)state = json_open(&arguments[0]);
    return json_expect(arena->error, call->name, &arguments[0], (enum json_kind)call->function->variant);
}

static bool next_part(struct arena *arena, const struct function_call *call, void *state, struct value *row,
                      bool *has_row)
{
    struct json_cursor *cursor = state;
    *has_row = json_next(cursor);
    if (!*has_row)
        return true;
    if (cursor->is_object && !json_decode_string(arena, &cursor->key, row++))
        return false;
    *row = cursor->value;
    return call->result.id != TYPE_TEXT || json_as_text(arena, &cursor->value, row);
}

static bool next_key(struct arena *arena, const struct function_call *call, void *state, struct value *row,
                     bool *has_row)
{
    (void)call;
    struct json_cursor *cursor = state;
    *has_row = json_next(cursor);
    return !*has_row || json_decode_string(arena, &cursor->key, row);
}

static const struct generator json_elements = {
    .column_name = "value",
    .state_size = sizeof(struct json_cursor),
    .open = open_document,
    .next = next_part,
};

static const struct generator json_members = {
    .column_name = "value",
    .has_key = true,
    .state_size = sizeof(struct json_cursor),
    .open = open_document,
    .next = next_part,
};

static const struct generator json_keys = {
    .state_size = sizeof(struct json_cursor),
    .open = open_document,
    .next = next_key,
};

#define ELEMENTS .generator = &json_elements, .variant = JSON_ARRAY
#define MEMBERS .generator = &json_members, .variant = JSON_OBJECT
#define KEYS .generator = &json_keys, .variant = JSON_OBJECT

const struct builtin_function expansion_overloads[] = {
    {"unnest", .takes = {ANY_ARRAY}, .gives = ANY_ELEMENT, .generator = &array_elements},
    {"generate_subscripts", .takes = {ANY_ARRAY, TYPE_INTEGER, TYPE_BOOLEAN}, .optional = 1,
     .gives = TYPE_INTEGER, .generator = &array_subscripts},
    {"json_array_elements", .takes = {TYPE_JSON}, .gives = TYPE_JSON, ELEMENTS},
    {"jsonb_array_elements", .takes = {TYPE_JSONB}, .gives = TYPE_JSONB, ELEMENTS},
    {"json_array_elements_text", .takes = {TYPE_JSON}, .gives = TYPE_TEXT, ELEMENTS},
    {"jsonb_array_elements_text", .takes = {TYPE_JSONB}, .gives = TYPE_TEXT, ELEMENTS},
    {"json_each", .takes = {TYPE_JSON}, .gives = TYPE_JSON, MEMBERS},
    {"jsonb_each", .takes = {TYPE_JSONB}, .gives = TYPE_JSONB, MEMBERS},
    {"json_each_text", .takes = {TYPE_JSON}, .gives = TYPE_TEXT, MEMBERS},
    {"jsonb_each_text", .takes = {TYPE_JSONB}, .gives = TYPE_TEXT, MEMBERS},
    {"json_object_keys", .takes = {TYPE_JSON}, .gives = TYPE_TEXT, KEYS},
    {"jsonb_object_keys", .takes = {TYPE_JSONB}, .gives = TYPE_TEXT, KEYS},
    {0},
};
