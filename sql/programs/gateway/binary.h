/* The binary forms of values. Each is converted from and to its text form, which is the one that the library
 * has for every type, also for the elements of arrays. */
#ifndef SQL_PROGRAMS_GATEWAY_BINARY_H
#define SQL_PROGRAMS_GATEWAY_BINARY_H

#include "sql/programs/gateway/wire.h"
#include "sql/programs/shell/failure.h"

struct binary_form {
    /* Appends the text. Bytes that are malformed spoil the reader; the library judges the value. */
    void (*read)(struct wire_reader *binary, struct text *text);
    /* `text` is as the library writes it. */
    void (*write)(const char *text, size_t length, struct text *binary);
};

/* binary_plain.c */
extern const struct binary_form boolean_form, text_form, bytea_form, uuid_form, jsonb_form;
void append_hexadecimal(struct text *out, const char *bytes, size_t length);

/* binary_numbers.c */
extern const struct binary_form smallint_form, integer_form, bigint_form, oid_form, real_form, double_form,
    numeric_form;
void put_real(struct text *binary, float number);
void put_double(struct text *binary, double number);

/* binary_times.c */
extern const struct binary_form date_form, time_form, timestamp_form, timestamptz_form, interval_form;

/* binary_arrays.c. Reading gives the oid that the array names for its elements. */
bool binary_read_array(struct wire_reader *binary, const struct binary_form *element, struct text *text,
                       uint32_t *element_oid, struct failure *failure);
void binary_write_array(const char *text, size_t length, const struct binary_form *element,
                        uint32_t element_oid, struct text *binary);

#endif
