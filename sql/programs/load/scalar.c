#include "sql/programs/load/scalar.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct scalar scalar_from_text(const char *text)
{
    if (strcmp(text, "true") == 0 || strcmp(text, "false") == 0)
        return BOOLEAN_SCALAR(text[0] == 't');
    int64_t integer = strtoll(text, NULL, 10);
    char printed[32];
    snprintf(printed, sizeof printed, "%" PRId64, integer);
    return strcmp(printed, text) == 0 ? INTEGER_SCALAR(integer) : TEXT_SCALAR(text);
}

struct scalar scalar_from_column(pdk_stmt *stmt, int column)
{
    if (pdk_column_is_null(stmt, column))
        return NULL_SCALAR;
    switch (pdk_column_type(stmt, column).id) {
    case PDK_TYPE_BOOLEAN:
        return BOOLEAN_SCALAR(pdk_column_bool(stmt, column));
    case PDK_TYPE_SMALLINT:
    case PDK_TYPE_INTEGER:
    case PDK_TYPE_BIGINT:
        return INTEGER_SCALAR(pdk_column_int64(stmt, column));
    case PDK_TYPE_REAL:
    case PDK_TYPE_DOUBLE:
        return DOUBLE_SCALAR(pdk_column_double(stmt, column));
    default:
        return TEXT_SCALAR(pdk_column_text(stmt, column));
    }
}

static bool parse_number(const char *text, struct scalar *value, struct fault *fault)
{
    char *end = NULL;
    errno = 0;
    *value = INTEGER_SCALAR(strtoll(text, &end, 10));
    if (end > text && *end == '\0' && errno == 0)
        return true;
    *value = DOUBLE_SCALAR(strtod(text, &end));
    if (end > text && *end == '\0' && isfinite(value->real))
        return true;
    return fault_raise(fault, "22018", "'%s' is not a number", text);
}

bool scalar_make_number(struct scalar *value, struct fault *fault)
{
    if (value->type == SCALAR_INTEGER || value->type == SCALAR_DOUBLE)
        return true;
    if (value->type == SCALAR_TEXT)
        return parse_number(value->text, value, fault);
    return fault_raise(fault, "22018", "%s is not a number",
                       value->type == SCALAR_BOOLEAN ? "a boolean" : "NULL");
}

bool scalar_make_integer(struct scalar *value, struct fault *fault)
{
    if (!scalar_make_number(value, fault))
        return false;
    if (value->type == SCALAR_INTEGER)
        return true;
    double rounded = rint(value->real);
    if (rounded < -0x1p63 || rounded >= 0x1p63)
        return fault_raise(fault, "22003", "%g is too large for an integer", value->real);
    *value = INTEGER_SCALAR((int64_t)rounded);
    return true;
}

bool scalar_make_double(struct scalar *value, struct fault *fault)
{
    if (!scalar_make_number(value, fault))
        return false;
    if (value->type == SCALAR_INTEGER)
        *value = DOUBLE_SCALAR((double)value->integer);
    return true;
}

bool scalar_make_boolean(struct scalar *value, struct fault *fault)
{
    if (value->type == SCALAR_NULL)
        *value = BOOLEAN_SCALAR(false);
    if (value->type == SCALAR_BOOLEAN)
        return true;
    if (!scalar_make_double(value, fault))
        return false;
    *value = BOOLEAN_SCALAR(value->real != 0);
    return true;
}

pdk_status scalar_bind(struct scalar value, pdk_stmt *stmt, int parameter)
{
    switch (value.type) {
    case SCALAR_BOOLEAN:
        return pdk_bind_bool(stmt, parameter, value.boolean);
    case SCALAR_INTEGER:
        return pdk_bind_int64(stmt, parameter, value.integer);
    case SCALAR_DOUBLE:
        return pdk_bind_double(stmt, parameter, value.real);
    case SCALAR_TEXT:
        return pdk_bind_text(stmt, parameter, value.text, strlen(value.text));
    default:
        return pdk_bind_null(stmt, parameter);
    }
}

/* The blank before a minus sign keeps it from joining another into a comment. */
void scalar_append_literal(struct scalar value, struct text *sql)
{
    switch (value.type) {
    case SCALAR_BOOLEAN:
        text_append_string(sql, value.boolean ? "TRUE" : "FALSE");
        break;
    case SCALAR_INTEGER:
        text_format(sql, "%s%" PRId64, value.integer < 0 ? " " : "", value.integer);
        break;
    case SCALAR_DOUBLE:
        text_format(sql, " %.16e", value.real);
        break;
    case SCALAR_TEXT:
        text_append_quoted(sql, value.text, '\'');
        break;
    default:
        text_append_string(sql, "NULL");
    }
}

static bool starts_name(unsigned char byte)
{
    return isalpha(byte) || byte == '_' || byte >= 0x80;
}

size_t variable_name_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    size_t length = 0;
    while (starts_name(bytes[length]) || (length > 0 && isdigit(bytes[length])))
        length++;
    return length;
}

size_t variables_find(const struct variables *variables, const char *name, size_t length)
{
    for (size_t slot = 0; slot < variables->count; slot++) {
        if (strncmp(variables->names[slot], name, length) == 0 && variables->names[slot][length] == '\0')
            return slot;
    }
    return NO_SLOT;
}

size_t variables_declare(struct variables *variables, const char *name, size_t length)
{
    size_t slot = variables_find(variables, name, length);
    if (slot != NO_SLOT)
        return slot;

    slot = variables->count++;
    variables->names = resize_array(variables->names, variables->count, sizeof *variables->names);
    variables->values = resize_array(variables->values, variables->count, sizeof *variables->values);
    variables->names[slot] = memcpy(allocate_zeroed(length + 1, 1), name, length);
    variables->values[slot] = (struct scalar){.type = SCALAR_UNSET};
    return slot;
}

void variables_set(struct variables *variables, size_t slot, struct scalar value)
{
    if (value.type == SCALAR_TEXT)
        value.text = copy_string(value.text);
    if (variables->values[slot].type == SCALAR_TEXT)
        free((char *)variables->values[slot].text);
    variables->values[slot] = value;
}

bool variables_get(const struct variables *variables, size_t slot, struct scalar *value, struct fault *fault)
{
    *value = variables->values[slot];
    if (value->type != SCALAR_UNSET)
        return true;
    return fault_raise(fault, "07000", ":%s has no value; give it one with \\set, \\gset or -D",
                       variables->names[slot]);
}

struct variables variables_copy(const struct variables *original)
{
    struct variables copy = {
        .count = original->count,
        .names = allocate_zeroed(original->count, sizeof *copy.names),
        .values = allocate_zeroed(original->count, sizeof *copy.values),
    };
    for (size_t slot = 0; slot < original->count; slot++)
        copy.names[slot] = copy_string(original->names[slot]);
    variables_assign(&copy, original);
    return copy;
}

void variables_assign(struct variables *copy, const struct variables *original)
{
    for (size_t slot = 0; slot < original->count; slot++)
        variables_set(copy, slot, original->values[slot]);
}

void variables_destroy(struct variables *variables)
{
    for (size_t slot = 0; slot < variables->count; slot++) {
        variables_set(variables, slot, NULL_SCALAR);
        free(variables->names[slot]);
    }
    free(variables->names);
    free(variables->values);
}
