/* Runs the programs that mk/doc_examples.mk has cut out of the manual, and compares what they print. */
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/support.h"

static const char *example_program(const char *page)
{
    char own[PATH_MAX] = "";
    assert_true(readlink("/proc/self/exe", own, sizeof own - 1) > 0);
    return scratch_format("%.*s/example-%s", (int)(strrchr(own, '/') - own), own, page);
}

static const char *promised_output(const char *page)
{
    const char *start = strstr(scratch_read_file(scratch_format("docs/%s.md", page)), "```text\n");
    assert_non_null(start);
    start += strlen("```text\n");
    return scratch_format("%.*s", (int)(strstr(start, "```") - start), start);
}

static void run_program(struct child *parent, void *program)
{
    int output = open(scratch_path("output"), O_WRONLY | O_CREAT, 0600);
    check(output >= 0 && dup2(output, STDOUT_FILENO) >= 0);
    execl(program, program, scratch_path("db"), (char *)NULL);
    test_fail("cannot run %s", (char *)program);
}

static void expect_promised_output(const char *page)
{
    struct child child = child_start(run_program, (void *)example_program(page));
    child_finish(&child);
    expect_text(scratch_read_file(scratch_path("output")), promised_output(page));
}

static void api_example_prints_what_its_page_says(void **state)
{
    expect_promised_output("c-api");
}

static void module_example_prints_what_its_page_says(void **state)
{
    expect_promised_output("virtual-tables");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(api_example_prints_what_its_page_says),
        scratch_test(module_example_prints_what_its_page_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
