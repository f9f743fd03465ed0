/* What randomised tests share. */
#ifndef TESTS_SUPPORT_SEEDED_H
#define TESTS_SUPPORT_SEEDED_H

#include <stdint.h>
#include <stdlib.h>

#include "sql/programs/load/random.h"

/* `make test-full` runs the long form of a test, and `make test` the short one. */
static inline int64_t test_scale(int64_t short_form, int64_t long_form)
{
    return getenv("PADDOCK_FULL_TESTS") ? long_form : short_form;
}

#endif
