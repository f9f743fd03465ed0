/* Values as text, whatever the process's locale. Booleans are true and false, binary is lower-case
 * hexadecimal, dates are ISO, and floating values have the fewest digits that read back exactly,
 * laid out as Derby does (1.5, 100.0, 1.0E10). */
#ifndef CORE_VALUE_FORMAT_H
#define CORE_VALUE_FORMAT_H

#include "core/base/buffer.h"
#include "core/value/type.h"

#define VALUE_TEXT_SIZE 48

/* For a value that is not NULL, text or binary. Returns the length, and adds a NUL. */
size_t value_format_short(struct type type, const struct value *value, char text[VALUE_TEXT_SIZE]);

/* Appends SQL that gives the value back: 'it''s', X'0a', DATE('2024-02-29'), 1.5E0, NULL. */
bool value_format_literal(struct buffer *buffer, struct error *error, struct type type,
                          const struct value *value);

#endif
