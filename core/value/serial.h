/* One value as a compact run of bytes that knows its own end. The reader must know the type. */
#ifndef CORE_VALUE_SERIAL_H
#define CORE_VALUE_SERIAL_H

#include "core/base/buffer.h"
#include "core/value/type.h"

size_t value_serial_length(struct type type, const struct value *value);
/* Writes value_serial_length() bytes and returns their end. */
char *value_serial_write(char *out, struct type type, const struct value *value);
bool value_serialize(struct buffer *buffer, struct error *error, struct type type, const struct value *value);

/* Reads at *cursor and moves it on. Text and binary point into the input. False, with nothing raised,
 * if the bytes before `end` are not a value. */
bool value_deserialize(const char **cursor, const char *end, struct type type, struct value *out);

#endif
