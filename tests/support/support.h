/* Everything that a C test needs: cmocka, and the helpers in this folder. */
#ifndef TESTS_SUPPORT_SUPPORT_H
#define TESTS_SUPPORT_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "tests/support/child.h"
#include "tests/support/scratch.h"
#include "tests/support/sql.h"

/* A test that gets an empty scratch directory, and whose children are killed when it ends. */
#define scratch_test(test) cmocka_unit_test_teardown(test, scratch_teardown)

#endif
