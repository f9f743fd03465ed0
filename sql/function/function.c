/* Finding and resolving built-in functions, and the checks of arguments that they share. */
#include "sql/function/function.h"

#include <string.h>

#include "core/base/ascii.h"
#include "core/base/buffer.h"
#include "sql/function/builtin.h"

const struct builtin_function *function_find(const char *name)
{
    static const struct builtin_function *const tables[] = {text_functions, numeric_functions,
                                                            conversion_functions, datetime_functions};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const struct builtin_function *function = tables[i]; function->name; function++) {
            if (function->name[0] == name[0] && strcmp(function->name, name) == 0)
                return function;
        }
    }
    return NULL;
}

bool function_is_same(const struct builtin_function *left, const struct builtin_function *right)
{
    return left->resolve == right->resolve && left->evaluate == right->evaluate &&
           left->variant == right->variant && left->unary == right->unary && left->binary == right->binary;
}

static bool wrong_argument_count(struct error *error, const struct builtin_function *function, size_t count)
{
    if (function->min_arguments == function->max_arguments)
        return error_raise(error, "42605", "%s takes %d argument%s, not %zu", function->name,
                           function->min_arguments, function->min_arguments == 1 ? "" : "s", count);
    return error_raise(error, "42605", "%s takes %d or %d arguments, not %zu", function->name,
                       function->min_arguments, function->max_arguments, count);
}

bool function_resolve(struct arena *arena, const struct builtin_function *function,
                      const struct function_argument *arguments, size_t count, struct function_call *out)
{
    if (count < function->min_arguments || count > function->max_arguments)
        return wrong_argument_count(arena->error, function, count);
    return function_start_call(arena, function, arguments, count, out) &&
           function->resolve(arena->error, arguments, out);
}

bool function_start_call(struct arena *arena, const struct builtin_function *function,
                         const struct function_argument *arguments, size_t count, struct function_call *call)
{
    *call = (struct function_call){
        .function = function,
        .name = function->name,
        .argument_count = count,
        .argument_types = ARENA_ARRAY(arena, struct type, count + FUNCTION_MAX_ARGUMENTS),
        .evaluate = function->evaluate,
        .plan_arena = arena,
        .is_strict = !function->takes_nulls,
        .is_volatile = function->is_volatile,
        .is_stable = function->is_stable,
        .has_effects = function->has_effects,
    };
    for (size_t i = 0; call->argument_types && i < count; i++)
        call->argument_types[i] = arguments[i].type;
    return call->argument_types != NULL;
}

bool function_evaluate(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    for (size_t i = 0; call->is_strict && i < call->argument_count; i++) {
        if (arguments[i].is_null) {
            *out = (struct value){.is_null = true};
            return true;
        }
    }
    return call->evaluate(arena, call, arguments, out);
}

bool argument_refuse(struct error *error, const struct function_call *call, size_t index,
                     const char *sqlstate, const char *wanted)
{
    return error_raise(error, sqlstate, "argument %zu of %s must be %s, not %s", index + 1, call->name,
                       wanted, type_id_name(call->argument_types[index].id));
}

struct type argument_default(struct function_call *call, size_t index, enum type_id id)
{
    if (call->argument_types[index].id == TYPE_UNKNOWN)
        call->argument_types[index] = type_of(id);
    return call->argument_types[index];
}

bool argument_as_number(struct error *error, struct function_call *call, size_t index, enum type_id id)
{
    if (!type_is_numeric(argument_default(call, index, id)))
        return argument_refuse(error, call, index, "42X25", "a number");
    call->argument_types[index] = type_of(id);
    return true;
}

bool argument_as_text(struct error *error, struct function_call *call, size_t index)
{
    struct type type = argument_default(call, index, TYPE_VARCHAR);
    if (type_is_text(type))
        return true;
    if (!type_is_castable(type, type_of(TYPE_VARCHAR)))
        return argument_refuse(error, call, index, "42846",
                               type_is_numeric(type) ? "text, such as TRIM(CHAR(number))" : "text");
    call->argument_types[index] = type_sized(TYPE_VARCHAR, type_text_length(type));
    return true;
}

static bool check_result_length(struct error *error, size_t length)
{
    return length <= VALUE_MAX_BYTES ||
           error_raise(error, "54000", "a result of %zu bytes is over the limit of %zu", length,
                       VALUE_MAX_BYTES);
}

bool result_append(struct buffer *buffer, struct error *error, const char *bytes, size_t length)
{
    return length == 0 || (check_result_length(error, buffer->length + length) &&
                           buffer_append(buffer, error, bytes, length));
}

bool result_from_buffer(struct arena *arena, struct buffer *buffer, bool is_built, struct value *out)
{
    char *bytes = is_built ? result_allocate(arena, buffer->length, out) : NULL;
    if (bytes && buffer->length > 0)
        memcpy(bytes, buffer->bytes, buffer->length);
    buffer_destroy(buffer);
    return bytes != NULL;
}

bool argument_is_word(const struct value *text, const char *word)
{
    size_t length = 0;
    while (length < text->length && word[length] && ascii_lower(text->bytes[length]) == word[length])
        length++;
    return length == text->length && word[length] == '\0';
}

char *result_allocate(struct arena *arena, size_t length, struct value *out)
{
    if (!check_result_length(arena->error, length))
        return NULL;
    char *bytes = arena_allocate(arena, length + 1);
    *out = (struct value){.bytes = bytes, .length = length};
    return bytes;
}
