/* Binding parameters. Each keeps the value as it was given, so that it can be converted afresh when a
 * recompilation or a variant changes its type. */
#include <string.h>

#include "sql/statement/literal.h"
#include "sql/statement/statement.h"

/* An unbound parameter keeps a buffer up to this size for its next value. */
#define LARGEST_IDLE_BUFFER ((size_t)64 << 10)

bool parameters_create(pdk_stmt *stmt, size_t count)
{
    if (count == 0 || stmt->parameters)
        return true;
    size_t size = count * (sizeof *stmt->parameters + sizeof *stmt->arguments);
    stmt->parameters = memory_allocate_zeroed(&stmt->conn->error, size);
    if (!stmt->parameters)
        return false;
    stmt->arguments = (struct value *)(stmt->parameters + count);
    stmt->execution.parameters = stmt->arguments;
    stmt->parameter_count = count;
    return true;
}

static enum type_id quick_integer_of(const struct bind_parameter *place)
{
    return place->own_type.id != TYPE_UNKNOWN && !place->is_declared ? TYPE_UNKNOWN : place->type.id;
}

void parameters_adopt_types(pdk_stmt *stmt)
{
    for (size_t i = 0; i < stmt->parameter_count; i++) {
        struct parameter *parameter = &stmt->parameters[i];
        const struct bind_parameter *place = &stmt->plan->parameters[i];
        if (parameter->state == PARAMETER_CONVERTED)
            parameter->state = PARAMETER_GIVEN;
        parameter->type = place->type;
        parameter->quick_integer = quick_integer_of(place);
    }
}

void parameters_clear(pdk_stmt *stmt)
{
    stmt->must_choose_variant = stmt->plan != stmt->base_plan;
    for (size_t i = 0; i < stmt->parameter_count; i++) {
        struct parameter *parameter = &stmt->parameters[i];
        parameter->state = PARAMETER_UNBOUND;
        if (parameter->given_bytes.capacity > LARGEST_IDLE_BUFFER) {
            buffer_destroy(&parameter->given_bytes);
            buffer_destroy(&parameter->converted_bytes);
        }
    }
}

void parameters_destroy(pdk_stmt *stmt)
{
    for (size_t i = 0; i < stmt->parameter_count; i++) {
        buffer_destroy(&stmt->parameters[i].given_bytes);
        buffer_destroy(&stmt->parameters[i].converted_bytes);
    }
    memory_free(stmt->parameters);
}

static bool keep_bytes(struct error *error, struct buffer *buffer, struct value *value)
{
    buffer->length = 0;
    if (value->length > 0 && !buffer_append(buffer, error, value->bytes, value->length))
        return false;
    value->bytes = value->length > 0 ? buffer->bytes : "";
    return true;
}

/* Whether the value is one of `type` as it stands. Text has at most as many characters as bytes. */
static bool needs_no_conversion(const struct typed_value *given, struct type type)
{
    if (given->value.is_null)
        return true;
    if (!type_is_string(type))
        return given->type.id == type.id && type.precision == 0;
    return type_family(given->type) == type_family(type) && !type_is_padded(type) &&
           given->value.length <= type.length;
}

static bool convert_for_place(struct arena *arena, const struct bind_parameter *place,
                              const struct typed_value *given, struct value *out)
{
    if (place->role == PARAMETER_CAST && type_is_text(given->type))
        return value_convert(arena, CONVERT_CAST, given->type, &given->value, place->type, out);
    return host_assign(arena, given, place->type, out);
}

static __attribute__((noinline)) bool convert_and_keep(pdk_stmt *stmt, struct parameter *parameter,
                                                       const struct bind_parameter *place)
{
    struct error *error = &stmt->conn->error;
    struct arena *scratch = &stmt->conn->state.scratch;
    struct arena_mark mark = arena_mark(scratch);
    bool is_converted =
        convert_for_place(scratch, place, &parameter->given, &parameter->value) &&
        (!type_has_bytes(place->type) || keep_bytes(error, &parameter->converted_bytes, &parameter->value));
    arena_rewind(scratch, mark);
    if (!is_converted)
        error_add_context(error, "parameter %td", parameter - stmt->parameters + 1);
    return is_converted;
}

static inline bool convert_given(pdk_stmt *stmt, struct parameter *parameter,
                                 const struct statement_plan *plan)
{
    const struct bind_parameter *place = &plan->parameters[parameter - stmt->parameters];
    if (!needs_no_conversion(&parameter->given, place->type))
        return convert_and_keep(stmt, parameter, place);
    parameter->value = parameter->given.value;
    return true;
}

bool parameter_convert(pdk_stmt *stmt, struct parameter *parameter)
{
    if (parameter->state == PARAMETER_UNBOUND)
        return error_raise(&stmt->conn->error, "07000", "parameter %td has no value; bind one first",
                           parameter - stmt->parameters + 1);
    if (!convert_given(stmt, parameter, stmt->plan))
        return false;
    parameter->state = PARAMETER_CONVERTED;
    return true;
}

/* Converts a new value if the current plan serves it. If only the base plan does, the value is still
 * checked, so that a bad one is refused at once whatever ran last. */
static bool take_given(pdk_stmt *stmt, struct parameter *parameter)
{
    size_t index = (size_t)(parameter - stmt->parameters);
    if (parameter_accepts(&stmt->plan->parameters[index], &parameter->given))
        return parameter_convert(stmt, parameter);
    stmt->must_choose_variant = true;
    if (stmt->plan == stmt->base_plan ||
        !parameter_accepts(&stmt->base_plan->parameters[index], &parameter->given))
        return true;
    return convert_given(stmt, parameter, stmt->base_plan);
}

static __attribute__((cold, noinline)) void refuse_parameter(pdk_stmt *stmt, int number)
{
    if (!statement_is_usable(stmt)) {
        statement_refuse(stmt);
        return;
    }
    error_set(&stmt->conn->error, stmt->parameter_count > 0 ? "XCL13" : "07009",
              "there is no parameter %d; the statement has %zu, counted from 1", number,
              stmt->parameter_count);
    connection_report(stmt->conn);
}

static inline bool has_parameter(const pdk_stmt *stmt, int number)
{
    return statement_is_usable(stmt) && (size_t)number - 1 < stmt->parameter_count;
}

static inline struct parameter *find_parameter(pdk_stmt *stmt, int number)
{
    if (UNLIKELY(!has_parameter(stmt, number))) {
        refuse_parameter(stmt, number);
        return NULL;
    }
    return &stmt->parameters[number - 1];
}

static pdk_status refuse_value(pdk_stmt *stmt, struct parameter *parameter)
{
    parameter->state = PARAMETER_UNBOUND;
    return connection_report(stmt->conn);
}

/* The type that refused the value may be out of date; the next execution then converts to the new one. */
bool parameter_give(pdk_stmt *stmt, size_t index, const struct typed_value *given)
{
    struct parameter *parameter = &stmt->parameters[index];
    parameter->state = PARAMETER_GIVEN;
    parameter->given = *given;
    if (type_has_bytes(given->type) && !given->value.is_null &&
        !keep_bytes(&stmt->conn->error, &parameter->given_bytes, &parameter->given.value))
        return false;
    return take_given(stmt, parameter) || statement_is_stale(stmt);
}

static pdk_status bind_given(pdk_stmt *stmt, struct parameter *parameter, const struct typed_value *given)
{
    return parameter_give(stmt, (size_t)(parameter - stmt->parameters), given)
               ? PDK_OK
               : refuse_value(stmt, parameter);
}

static pdk_status bind(pdk_stmt *stmt, int number, struct typed_value given)
{
    struct parameter *parameter = find_parameter(stmt, number);
    return parameter ? bind_given(stmt, parameter, &given) : PDK_ERROR;
}

pdk_status pdk_bind_null(pdk_stmt *stmt, int param)
{
    return bind(stmt, param, host_null());
}

pdk_status pdk_bind_bool(pdk_stmt *stmt, int param, bool value)
{
    return bind(stmt, param, host_bool(value));
}

static __attribute__((noinline)) pdk_status convert_and_bind_int64(pdk_stmt *stmt, int number, int64_t value)
{
    return bind(stmt, number, host_int64(value));
}

pdk_status pdk_bind_int64(pdk_stmt *stmt, int param, int64_t value)
{
    if (UNLIKELY(!has_parameter(stmt, param)))
        return convert_and_bind_int64(stmt, param, value);
    struct parameter *parameter = &stmt->parameters[param - 1];
    uint8_t id = parameter->quick_integer;
    if (UNLIKELY(id != TYPE_BIGINT && (id != TYPE_INTEGER || value != (int32_t)value)))
        return convert_and_bind_int64(stmt, param, value);
    parameter->given.type.id = TYPE_BIGINT;
    parameter->given.value.integer = value;
    parameter->given.value.is_null = false;
    parameter->value.integer = value;
    parameter->value.is_null = false;
    parameter->state = PARAMETER_CONVERTED;
    return PDK_OK;
}

/* For the calls whose value may itself be refused. */
static pdk_status bind_checked(pdk_stmt *stmt, struct parameter *parameter, bool is_valid,
                               const struct typed_value *given)
{
    if (is_valid)
        return bind_given(stmt, parameter, given);
    error_add_context(&stmt->conn->error, "parameter %td", parameter - stmt->parameters + 1);
    return refuse_value(stmt, parameter);
}

pdk_status pdk_bind_double(pdk_stmt *stmt, int param, double value)
{
    struct typed_value given;
    struct parameter *parameter = find_parameter(stmt, param);
    if (!parameter)
        return PDK_ERROR;
    return bind_checked(stmt, parameter, host_double(&stmt->conn->error, value, &given), &given);
}

pdk_status pdk_bind_text(pdk_stmt *stmt, int param, const char *utf8, size_t length)
{
    struct typed_value given;
    struct parameter *parameter = find_parameter(stmt, param);
    if (!parameter)
        return PDK_ERROR;
    return bind_checked(stmt, parameter, host_text(&stmt->conn->error, utf8, length, &given), &given);
}

static bool parse_typed(struct arena *arena, pdk_type_id id, struct typed_value *given)
{
    struct typed_value text = *given;
    return host_declare_type(arena->error, (pdk_type){.id = id}, &given->type) &&
           host_assign(arena, &text, given->type, &given->value);
}

pdk_status pdk_bind_typed(pdk_stmt *stmt, int param, pdk_type_id id, const char *utf8, size_t length)
{
    struct typed_value given;
    struct parameter *parameter = find_parameter(stmt, param);
    if (!parameter)
        return PDK_ERROR;
    struct arena *scratch = &stmt->conn->state.scratch;
    struct arena_mark mark = arena_mark(scratch);
    bool is_valid = host_text(scratch->error, utf8, length, &given) && parse_typed(scratch, id, &given);
    pdk_status status = bind_checked(stmt, parameter, is_valid, &given);
    arena_rewind(scratch, mark);
    return status;
}

static pdk_status bind_numeric(pdk_stmt *stmt, int param, const char *digits, size_t length)
{
    struct typed_value given = {.type = type_of(TYPE_NUMERIC)};
    struct parameter *parameter = find_parameter(stmt, param);
    if (!parameter)
        return PDK_ERROR;
    bool is_valid = value_parse(&stmt->conn->state.scratch, digits, length, given.type, &given.value);
    return bind_checked(stmt, parameter, is_valid, &given);
}

pdk_status pdk_bind_decimal(pdk_stmt *stmt, int param, const char *digits, size_t length)
{
    if (stmt && digits && dialect_of(&stmt->conn->error)->types.decimal == TYPE_NUMERIC)
        return bind_numeric(stmt, param, digits, length);
    struct literal number;
    bool is_exact = digits &&
                    literal_read_number(&(struct value){.bytes = digits, .length = length}, &number) &&
                    type_is_exact(number.type) && number.type.precision < DECIMAL_MAX_PRECISION;
    /* As text, one that may have more digits than any DECIMAL keeps them until its place is known. */
    if (!is_exact)
        return pdk_bind_text(stmt, param, digits, length);
    return bind(stmt, param, (struct typed_value){number.type, number.value});
}

pdk_status pdk_bind_blob(pdk_stmt *stmt, int param, const void *bytes, size_t length)
{
    struct typed_value given;
    struct parameter *parameter = find_parameter(stmt, param);
    if (!parameter)
        return PDK_ERROR;
    return bind_checked(stmt, parameter, host_blob(&stmt->conn->error, bytes, length, &given), &given);
}

pdk_status pdk_bind_datetime(pdk_stmt *stmt, int param, pdk_type_id id, const pdk_datetime *value)
{
    struct typed_value given;
    struct parameter *parameter = find_parameter(stmt, param);
    if (!parameter)
        return PDK_ERROR;
    return bind_checked(stmt, parameter, host_datetime(&stmt->conn->error, id, value, &given), &given);
}

pdk_status pdk_bind_interval(pdk_stmt *stmt, int param, pdk_interval value)
{
    struct typed_value given = host_interval(value);
    struct parameter *parameter = find_parameter(stmt, param);
    return parameter ? bind_checked(stmt, parameter, true, &given) : PDK_ERROR;
}

pdk_status pdk_bind_uuid(pdk_stmt *stmt, int param, pdk_uuid value)
{
    struct typed_value given = host_uuid(value);
    struct parameter *parameter = find_parameter(stmt, param);
    return parameter ? bind_checked(stmt, parameter, true, &given) : PDK_ERROR;
}

pdk_status pdk_clear_bindings(pdk_stmt *stmt)
{
    if (!statement_is_usable(stmt))
        return statement_refuse(stmt);
    parameters_clear(stmt);
    return PDK_OK;
}

int pdk_parameter_count(const pdk_stmt *stmt)
{
    return stmt ? (int)stmt->parameter_count : 0;
}

pdk_type pdk_parameter_type(const pdk_stmt *stmt, int param)
{
    if (!stmt || (size_t)param - 1 >= stmt->parameter_count)
        return (pdk_type){0};
    return host_type(stmt->base_plan->parameters[param - 1].type);
}
