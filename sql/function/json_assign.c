/* SET body[a][b] = x on jsonb. Unlike jsonb_set it creates all of the path that is missing. */
#include "core/base/stack.h"
#include "sql/function/json.h"

#define FIRST_SUBSCRIPT 2 /* after the document and the value */

struct assignment {
    struct builder builder;
    const struct value *value;
    const struct value *end_of_steps;
};

static const struct value empty_array = {.bytes = "[]", .length = 2};
static const struct value empty_object = {.bytes = "{}", .length = 2};

static bool write_assigned(struct assignment *assignment, const struct value *json, const struct value *step);

static bool write_object(struct assignment *assignment, const struct value *object, const struct value *step)
{
    struct builder *builder = &assignment->builder;
    struct value old;
    if (!json_member(builder->arena, object, step, &old))
        return false;
    builder_add_byte(builder, '{');
    for (struct json_cursor cursor = json_open(object); json_next(&cursor);) {
        if (cursor.value.bytes == old.bytes)
            continue;
        builder_add(builder, cursor.key.bytes, (size_t)(cursor.next - cursor.key.bytes));
        builder_add_byte(builder, ',');
    }
    json_write_string(builder, step);
    builder_add_byte(builder, ':');
    bool succeeded = write_assigned(assignment, &old, step + 1);
    builder_add_byte(builder, '}');
    return succeeded;
}

static bool write_array(struct assignment *assignment, const struct value *array, const struct value *step)
{
    struct builder *builder = &assignment->builder;
    struct error *error = builder->arena->error;
    int64_t count = (int64_t)json_count(array);
    int64_t position = 0;
    if (!json_step_as_position(step, &position))
        return error_raise(error, "22P02", "a subscript meets a JSON array, but is not an integer");
    if (position < 0 && array == &empty_array)
        position = 0;
    if (position < -count)
        return error_raise(error, "22023", "a negative subscript goes past the start of a JSON array");
    if (position >= ARRAY_MAX_ELEMENTS)
        return array_refuse_size(error);
    position += position < 0 ? count : 0;

    struct json_cursor cursor = json_open(array);
    for (int64_t i = 0; i < count || i <= position; i++) {
        struct value element = json_next(&cursor) ? cursor.value : (struct value){.is_null = true};
        builder_add_byte(builder, i == 0 ? '[' : ',');
        if (i != position)
            json_write_value(builder, type_of(TYPE_JSONB), &element);
        else if (!write_assigned(assignment, &element, step + 1))
            return false;
    }
    builder_add_byte(builder, ']');
    return true;
}

/* `json` is NULL where the document has nothing yet. */
static bool write_assigned(struct assignment *assignment, const struct value *json, const struct value *step)
{
    struct error *error = assignment->builder.arena->error;
    if (step == assignment->end_of_steps) {
        json_write_value(&assignment->builder, type_of(TYPE_JSONB), assignment->value);
        return true;
    }
    if (!stack_check(error))
        return false;
    int64_t position = 0;
    if (json->is_null)
        json = json_step_as_position(step, &position) ? &empty_array : &empty_object;
    enum json_kind kind = json_kind_of(json);
    if (kind < JSON_ARRAY)
        return error_raise(error, "22023", "a subscript meets a JSON %s, which has no parts",
                           json_kind_name(kind));
    return kind == JSON_OBJECT ? write_object(assignment, json, step) : write_array(assignment, json, step);
}

static bool assign(struct arena *arena, const struct function_call *call, const struct value *arguments,
                   struct value *out)
{
    struct value *steps = ARENA_ARRAY(arena, struct value, call->argument_count);
    if (!steps)
        return false;
    for (size_t i = FIRST_SUBSCRIPT; i < call->argument_count; i++) {
        if (arguments[i].is_null)
            return error_raise(arena->error, "22004", "the subscript in an assignment cannot be NULL");
        if (!value_convert(arena, CONVERT_CAST, call->argument_types[i], &arguments[i], type_of(TYPE_TEXT),
                           &steps[i]))
            return false;
    }
    const struct value *json = &arguments[0];
    if (json->is_null)
        json = type_is_integer(call->argument_types[FIRST_SUBSCRIPT]) ? &empty_array : &empty_object;
    struct assignment assignment = {{.arena = arena}, &arguments[1], steps + call->argument_count};
    return write_assigned(&assignment, json, steps + FIRST_SUBSCRIPT) &&
           json_finish(&assignment.builder, call->result, out);
}

const struct builtin_function json_assign_overloads[] = {
    {"[]=", .takes = {TYPE_JSONB, TYPE_JSONB, ANY_TYPE}, .is_variadic = true, .gives = TYPE_JSONB,
     .takes_nulls = true, .evaluate = assign},
    {0},
};
