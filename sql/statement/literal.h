/* A bound value gives what its literal would. These say which literal that is, and whether the type that
 * was guessed for the parameter does just as well. */
#ifndef SQL_STATEMENT_LITERAL_H
#define SQL_STATEMENT_LITERAL_H

#include "sql/bind/parameter.h"
#include "sql/connection/host.h"

/* False if the text is no number. */
bool literal_read_number(const struct value *text, struct literal *out);

/* `given` is not NULL. Text in the place of a number stands for the number that it spells. */
struct literal literal_of(const struct bind_parameter *place, const struct typed_value *given);

/* The type that the parameter must be compiled with; TYPE_UNKNOWN if its guess gives the same results, or
 * if the value is one that only a conversion to the guess can make sense of. */
struct type literal_needed_type(const struct bind_parameter *place, const struct literal *literal);

/* Whether a conversion to the guess would silently drop a part of the value. */
bool literal_is_cut_by_guess(const struct bind_parameter *place, const struct literal *literal);

/* Whether the parameter has the type that is needed, or else the literal is refused and the guess loses
 * nothing: so 2.0 can be bound to LIMIT ?, and 5 to ? || 'th'. */
bool literal_has_its_type(const struct bind_parameter *place, const struct literal *literal);

/* Whether a plan with this parameter serves the type of the value. */
bool parameter_accepts(const struct bind_parameter *place, const struct typed_value *given);

#endif
