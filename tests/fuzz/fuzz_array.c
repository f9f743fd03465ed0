/* Any lines as the text of arrays, and any bytes as a stored array. */
#include "core/base/memory.h"
#include "core/value/verify.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/value_checks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const enum type_id elements[] = {TYPE_INTEGER, TYPE_NUMERIC, TYPE_TEXT, TYPE_BYTEA, TYPE_JSONB};
    harness_begin_input();
    for (size_t i = 0; i < COUNT_OF(elements); i++) {
        struct type type = type_array_of(type_of(elements[i]));
        check_lines_as_values(type, data, size);
        verify_value(type, &(struct value){.bytes = (const char *)data, .length = size});
    }
    return 0;
}
