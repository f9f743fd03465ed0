/* The calls that callbacks make: failing, allocating, and reading and setting values. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/value/utf8.h"
#include "sql/connection/host.h"
#include "sql/vti/invoke.h"

pdk_call *lone_call_begin(struct lone_call *lone, struct vti_site site, const pdk_module *module)
{
    connection_shield_thread(site.conn);
    arena_create(&lone->arena, &site.conn->error);
    lone->call = (pdk_call){.conn = site.conn,
                            .statement = site.statement,
                            .arena = &lone->arena,
                            .scratch = &lone->arena,
                            .context = module->context,
                            .module = module};
    return &lone->call;
}

void lone_call_end(struct lone_call *lone)
{
    arena_destroy(&lone->arena);
}

bool call_explain_failure(pdk_call *call, const char *kind, const char *name, bool is_builtin)
{
    struct error *error = &call->conn->error;
    if (!call->has_failed && !is_builtin)
        error_set(error, "38000", "a callback failed without saying why");
    call->has_failed = false;
    error_add_context(error, "%s %s", kind, name);
    return false;
}

void *pdk_call_context(const pdk_call *call)
{
    return call ? call->context : NULL;
}

uint64_t pdk_call_change_number(const pdk_call *call)
{
    return call ? call->change_number : 0;
}

static bool is_failure_sqlstate(const char *text)
{
    return text && strspn(text, "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ") == 5 && text[5] == '\0' &&
           strncmp(text, "00", 2) != 0;
}

pdk_status pdk_fail(pdk_call *call, const char *sqlstate, const char *format, ...)
{
    if (!call)
        return PDK_ERROR;
    char message[ERROR_MESSAGE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    if (!format || vsnprintf(message, sizeof message, format, arguments) < 0)
        message[0] = '\0';
    va_end(arguments);
    int length = (int)utf8_valid_length(message, strlen(message));
    error_set(&call->conn->error, is_failure_sqlstate(sqlstate) ? sqlstate : "38000", "%.*s", length,
              message);
    call->has_failed = true;
    return PDK_ERROR;
}

void *pdk_allocate(pdk_call *call, size_t size)
{
    if (!call)
        return NULL;
    void *memory = arena_allocate_zeroed(call->arena, 1, size > 0 ? size : 1);
    call->has_failed |= !memory;
    return memory;
}

static bool noted(const pdk_values *values, bool succeeded)
{
    values->call->has_failed |= !succeeded;
    return succeeded;
}

static struct error *error_of(const pdk_values *values)
{
    return &values->call->conn->error;
}

static bool has_index(const pdk_values *values, int index)
{
    if (!values)
        return false;
    if (index >= 0 && (size_t)index < values->count)
        return true;
    error_set(error_of(values), "XCL14", "there is no value %d among %zu", index, values->count);
    return noted(values, false);
}

int pdk_values_count(const pdk_values *values)
{
    return values ? (int)values->count : 0;
}

pdk_type pdk_values_type(const pdk_values *values, int index)
{
    return has_index(values, index) ? host_type(values->types[index]) : (pdk_type){0};
}

bool pdk_get_is_null(const pdk_values *values, int index)
{
    return !has_index(values, index) || values->items[index].is_null;
}

/* All zero for NULL and on failure. */
static struct value get_as(const pdk_values *values, int index, enum type_id id)
{
    struct value result = {0};
    if (pdk_get_is_null(values, index))
        return result;
    struct type type = values->types[index];
    if (type.id == id || (id == TYPE_BIGINT && type_is_integer(type)))
        return values->items[index];
    if (!noted(values, host_cast(values->call->scratch, type, &values->items[index], id, &result)))
        return (struct value){0};
    return result;
}

bool pdk_get_bool(const pdk_values *values, int index)
{
    return get_as(values, index, TYPE_BOOLEAN).integer != 0;
}

int64_t pdk_get_int64(const pdk_values *values, int index)
{
    return get_as(values, index, TYPE_BIGINT).integer;
}

double pdk_get_double(const pdk_values *values, int index)
{
    return get_as(values, index, TYPE_DOUBLE).real;
}

bool pdk_get_datetime(const pdk_values *values, int index, pdk_datetime *out)
{
    return !pdk_get_is_null(values, index) &&
           noted(values,
                 host_read_datetime(values->call->scratch, values->types[index], &values->items[index], out));
}

const char *pdk_get_text(const pdk_values *values, int index)
{
    size_t length = 0;
    if (pdk_get_is_null(values, index))
        return NULL;
    const char *text =
        host_read_text(values->call->scratch, values->types[index], &values->items[index], &length);
    noted(values, text != NULL);
    return text;
}

const void *pdk_get_bytes(const pdk_values *values, int index, size_t *length)
{
    size_t found = 0;
    const void *bytes = NULL;
    if (!pdk_get_is_null(values, index)) {
        bytes = host_read_bytes(values->call->scratch, values->types[index], &values->items[index], &found);
        noted(values, bytes != NULL);
    }
    if (length)
        *length = bytes ? found : 0;
    return bytes;
}

static bool store(pdk_values *values, int index, const struct typed_value *given)
{
    if (values->is_read_only)
        return error_raise(error_of(values), "38000", "these values can only be read");
    struct arena *arena = values->call->scratch;
    struct type type = values->types[index];
    struct value value;
    if (!host_assign(arena, given, type, &value))
        return false;
    bool borrows = type_has_bytes(given->type) && !value.is_null && value.bytes == given->value.bytes;
    if (borrows && !value_keep(arena, type, &value))
        return false;
    values->items[index] = value;
    return true;
}

static pdk_status set(pdk_values *values, int index, struct typed_value given)
{
    return status_of(has_index(values, index) && noted(values, store(values, index, &given)));
}

pdk_status pdk_set_null(pdk_values *values, int index)
{
    return set(values, index, host_null());
}

pdk_status pdk_set_bool(pdk_values *values, int index, bool value)
{
    return set(values, index, host_bool(value));
}

pdk_status pdk_set_int64(pdk_values *values, int index, int64_t value)
{
    return set(values, index, host_int64(value));
}

pdk_status pdk_set_double(pdk_values *values, int index, double value)
{
    struct typed_value given;
    if (!values || !noted(values, host_double(error_of(values), value, &given)))
        return PDK_ERROR;
    return set(values, index, given);
}

pdk_status pdk_set_text(pdk_values *values, int index, const char *utf8, size_t length)
{
    struct typed_value given;
    if (!values || !noted(values, host_text(error_of(values), utf8, length, &given)))
        return PDK_ERROR;
    return set(values, index, given);
}

pdk_status pdk_set_blob(pdk_values *values, int index, const void *bytes, size_t length)
{
    struct typed_value given;
    if (!values || !noted(values, host_blob(error_of(values), bytes, length, &given)))
        return PDK_ERROR;
    return set(values, index, given);
}

pdk_status pdk_set_datetime(pdk_values *values, int index, pdk_type_id id, const pdk_datetime *value)
{
    struct typed_value given;
    if (!values || !noted(values, host_datetime(error_of(values), id, value, &given)))
        return PDK_ERROR;
    return set(values, index, given);
}
