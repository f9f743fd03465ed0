/* The two ways of writing bytes as text that a bytea is read from. Errors are raised on the arena's error. */
#ifndef CORE_VALUE_BYTEA_H
#define CORE_VALUE_BYTEA_H

#include "core/base/arena.h"
#include "core/value/value.h"

/* Pairs of digits, with blanks between them if it likes. */
bool bytea_read_hexadecimal(struct arena *arena, const char *text, size_t length, struct value *out);
/* Any byte but the backslash stands for itself. That is doubled, or starts three octal digits. */
bool bytea_read_escaped(struct arena *arena, const char *text, size_t length, struct value *out);

/* Writes two digits for each byte. */
void bytea_write_hexadecimal(const struct value *bytes, char *out);

#endif
