/* Any lines, as json and as jsonb. */
#include "tests/fuzz/harness.h"
#include "tests/fuzz/value_checks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    harness_begin_input();
    check_lines_as_values(type_of(TYPE_JSON), data, size);
    check_lines_as_values(type_of(TYPE_JSONB), data, size);
    return 0;
}
