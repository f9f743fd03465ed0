/* A parameter that is compared must compare as the literal of its value would: 1.5 equals no INTEGER, and
 * is more than 1. Nearly every value fits the parameter's usual type. For one that does not, the statement
 * is compiled again with a type that holds it, and once more when its values fit again. */
#include "core/value/compare.h"
#include "sql/statement/statement.h"

static const struct type no_type = {.id = TYPE_UNKNOWN};

static struct type type_for_bytes(const struct typed_value *given, struct type usual)
{
    bool is_too_long = type_is_string(given->type) && given->value.length > usual.length;
    return is_too_long ? type_sized(usual.id, LOB_MAX_LENGTH) : no_type;
}

static bool parse_number(const struct value *text, struct typed_value *out)
{
    struct error ignored;
    struct value digits = text_without_spaces(*text);
    return value_parse_number_literal(&ignored, digits.bytes, digits.length, &out->type, &out->value);
}

/* Text that is no number is left for the conversion to refuse, as a fraction is for an integer. */
static struct type type_for_number(const struct typed_value *given, struct type usual)
{
    struct typed_value number = *given;
    if (type_is_text(given->type) && usual.id == TYPE_DECIMAL && !parse_number(&given->value, &number))
        return no_type;

    struct value fitted;
    if (!type_is_numeric(number.type) || value_fit(number.type, &number.value, usual, &fitted) == FIT_EXACT)
        return no_type;
    return number.type.id == TYPE_DECIMAL ? type_decimal(DECIMAL_MAX_PRECISION, number.type.scale)
                                          : number.type;
}

struct type parameter_wider_type(const struct parameter *parameter)
{
    struct type usual = parameter->compared_type;
    if (usual.id == TYPE_UNKNOWN || parameter->state == PARAMETER_UNBOUND || parameter->given.value.is_null)
        return no_type;
    if (type_is_string(usual))
        return type_for_bytes(&parameter->given, usual);
    return type_is_exact(usual) ? type_for_number(&parameter->given, usual) : no_type;
}
