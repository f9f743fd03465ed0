/* current_setting() and set_config(). */
#include <string.h>

#include "sql/connection/settings.h"
#include "sql/function/builtin.h"

static const char *text_of(struct arena *arena, const struct value *value)
{
    return arena_copy_text(arena, value->length > 0 ? value->bytes : "", value->length);
}

static bool give_setting(struct arena *arena, const char *text, struct value *out)
{
    *out = (struct value){.is_null = !text};
    if (!text)
        return true;
    out->length = strlen(text);
    out->bytes = arena_copy_text(arena, text, out->length);
    return out->bytes != NULL;
}

static bool current_setting(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    char room[SETTING_TEXT_SIZE];
    const char *name = text_of(arena, &arguments[0]);
    if (!name)
        return false;
    const char *text = settings_get(call->connection, name, room);
    bool may_be_missing = call->argument_count > 1 && arguments[1].integer;
    return (text || may_be_missing || settings_refuse_unknown(call->connection, name)) &&
           give_setting(arena, text, out);
}

static bool set_config(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    if (arguments[0].is_null)
        return error_raise(arena->error, "22004", "set_config needs the name of a setting");
    const char *name = text_of(arena, &arguments[0]);
    const char *value = arguments[1].is_null ? NULL : text_of(arena, &arguments[1]);
    bool is_local = !arguments[2].is_null && arguments[2].integer;
    if (!name || (!value && !arguments[1].is_null) || !settings_set(call->connection, name, value, is_local))
        return false;
    char room[SETTING_TEXT_SIZE];
    bool was_passed_over = is_local && value && transaction_is_automatic(call->connection);
    return give_setting(arena, was_passed_over ? value : settings_get(call->connection, name, room), out);
}

const struct builtin_function setting_overloads[] = {
    {"current_setting", .takes = {TYPE_TEXT, TYPE_BOOLEAN}, .optional = 1, .gives = TYPE_TEXT,
     .evaluate = current_setting, .is_volatile = true},
    {"set_config", .takes = {TYPE_TEXT, TYPE_TEXT, TYPE_BOOLEAN}, .gives = TYPE_TEXT, .evaluate = set_config,
     .takes_nulls = true, .is_volatile = true, .has_effects = true},
    {0},
};
