/* For the fuzzers of one type's text: what must hold for whatever its parser accepts. */
#ifndef TESTS_FUZZ_VALUE_CHECKS_H
#define TESTS_FUZZ_VALUE_CHECKS_H

#include "core/value/type.h"

/* Reads each line of the input as a value of the type. One that is accepted must be sound and come back from
 * its own text form, and the order of two must be that of their keys. Aborts otherwise. */
void check_lines_as_values(struct type type, const uint8_t *data, size_t size);

#endif
