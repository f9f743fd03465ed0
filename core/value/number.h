/* The casts that the integers, DECIMAL and the floating types share. */
#ifndef CORE_VALUE_NUMBER_H
#define CORE_VALUE_NUMBER_H

#include "core/value/decimal.h"
#include "core/value/type_class.h"

bool number_parse(const struct value_context *context, enum conversion conversion, struct type from,
                  const struct value *value, struct type to, struct value *out);
/* `out` may be the source. */
bool number_cast(const struct value_context *context, enum conversion conversion, struct type from,
                 const struct value *value, struct type to, struct value *out);
struct cast number_find_cast(struct type from, struct type to);

bool number_format_exact(const struct value_context *context, struct type type, const struct value *value,
                         struct value *text);

/* Of NaN or an infinity. */
const char *special_number_name(double real);

/* Whether a DECIMAL may come out with more digits than its precision; see decimal.h. */
static inline bool keeps_working_digits(enum conversion conversion, struct type to)
{
    return conversion == CONVERT_WIDEN && to.precision == DECIMAL_MAX_PRECISION;
}

#endif
