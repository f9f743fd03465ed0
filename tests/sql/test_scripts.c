/* Runs each script in tests/sql/scripts/ on a fresh database, from the root of the repository.
 *
 *     test_scripts                  every script
 *     test_scripts joins a/b.sql    some, by topic or by path
 *     test_scripts --print joins    prints the script with the outcomes it really has, for review
 *
 * A script is a list of steps, each followed by its expected outcome on lines that start with ">":
 *
 *     -- Comments and blank lines may stand between steps.
 *     INSERT INTO t VALUES (1, 'a'),
 *                          (2, NULL);      a statement ends at the first line that completes it
 *     > 2 changed                          optional
 *     SELECT * FROM t ORDER BY 1;
 *     > 1 | a                              rows, in order; spaces at the end of a line do not count
 *     > 2 | NULL
 *     SELECT * FROM nowhere;
 *     > ERROR 42X05 NOWHERE                after the SQLSTATE, optionally a part of the message
 *
 * A script whose first line is "-- dialect=postgres" gets a database of that dialect.
 *
 * A step with no outcome must succeed and give no rows. The other steps start with a dot:
 *
 *     .connection NAME [OPTIONS]    switches to a connection, opening it if it is new; first is "main"
 *     .autocommit on|off
 *     .reopen                       closes every connection and opens "main" on the files alone
 *     .prepare NAME SQL;            on the current connection; NAME then works from any
 *     .execute NAME [1 | a | NULL]  binds the parameters as text, executes, and gives the outcome
 *     .compiles NAME                gives pdk_compile_count()
 *     .cursor NAME [hold] SQL;      opens a cursor; NAME is folded to upper case
 *     .next NAME                    gives its next row, if there is one
 *     .close NAME                   finalizes a prepared statement or a cursor
 *     .columns SQL;                 gives the name and type of each column, one to a line
 *     .write FILE TEXT              writes a file, with \n in TEXT for a newline
 *     .read FILE                    gives the lines of a file
 *
 * ${DIR} stands for a scratch directory. Connections share one thread, so a lock wait could only time
 * out; they are opened with lock_timeout=100 unless OPTIONS are given. */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/script.h"
#include "tests/support/support.h"

#define SCRIPT_FOLDER "tests/sql/scripts"

static void script_gives_its_expected_output(void **state)
{
    assert_int_equal(script_run(*state, SCRIPT_CHECK), 0);
}

static void find_script(const char *name, glob_t *found)
{
    char pattern[4096];
    (void)snprintf(pattern, sizeof pattern, strstr(name, ".sql") ? "%s" : SCRIPT_FOLDER "/%s.sql", name);
    if (glob(pattern, found->gl_pathc > 0 ? GLOB_APPEND : 0, NULL, found) != 0) {
        (void)fprintf(stderr, "there is no script %s\n", pattern);
        exit(EXIT_FAILURE);
    }
}

static int print_scripts(const glob_t *scripts)
{
    for (size_t i = 0; i < scripts->gl_pathc; i++) {
        script_run(scripts->gl_pathv[i], SCRIPT_PRINT);
        scratch_teardown(NULL);
    }
    return EXIT_SUCCESS;
}

static int check_scripts(const glob_t *scripts)
{
    struct CMUnitTest *tests = calloc(scripts->gl_pathc + 1, sizeof *tests);
    if (!tests)
        return EXIT_FAILURE;
    for (size_t i = 0; i < scripts->gl_pathc; i++) {
        tests[i] = (struct CMUnitTest){.name = scripts->gl_pathv[i],
                                       .test_func = script_gives_its_expected_output,
                                       .teardown_func = scratch_teardown,
                                       .initial_state = scripts->gl_pathv[i]};
    }
    int failures = _cmocka_run_group_tests("scripts", tests, scripts->gl_pathc, NULL, NULL);
    free(tests);
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int count, char **arguments)
{
    bool prints = count > 1 && strcmp(arguments[1], "--print") == 0;
    glob_t scripts = {0};
    for (int i = prints ? 2 : 1; i < count; i++)
        find_script(arguments[i], &scripts);
    if (scripts.gl_pathc == 0)
        find_script("*", &scripts);
    int status = prints ? print_scripts(&scripts) : check_scripts(&scripts);
    globfree(&scripts);
    return status;
}
