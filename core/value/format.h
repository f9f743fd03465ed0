/* Values as text, whatever the process's locale. */
#ifndef CORE_VALUE_FORMAT_H
#define CORE_VALUE_FORMAT_H

#include "core/base/buffer.h"
#include "core/value/convert.h"

/* For a value that is not NULL. The text is followed by a NUL, and lasts as long as the arena. */
bool value_format(const struct value_context *context, struct type type, const struct value *value,
                  struct value *text);

/* Appends SQL that gives the value back: 'it''s', X'0a', DATE('2024-02-29'), 1.5E0, NULL. */
bool value_format_literal(struct buffer *buffer, struct error *error, struct type type,
                          const struct value *value);

#endif
