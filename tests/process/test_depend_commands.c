/* `paddock deps` and `paddock watch`, and the example of docs/dependencies.md as it is printed there. */
#include <libgen.h>
#include <limits.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/support.h"

#define MAX_STEPS 16

struct step {
    const char *command;
    const char *output;
};

/* Runs in the scratch directory, with the `paddock` of this build first in the PATH. */
static FILE *start_command(const char *command)
{
    char program[PATH_MAX] = "";
    assert_true(readlink("/proc/self/exe", program, sizeof(program) - 1) > 0);
    setenv("BUILD", dirname(dirname(dirname(program))), 1);
    setenv("SCRATCH", scratch_directory(), 1);

    const char *line = scratch_format("cd \"$SCRATCH\" && PATH=\"$BUILD:$PATH\" timeout 60 %s 2>&1", command);
    /* NOLINTNEXTLINE(cert-env33-c): the commands are meant to go through a shell, as a user's do */
    FILE *output = popen(line, "r");
    assert_non_null(output);
    return output;
}

static const char *read_line(FILE *output)
{
    char line[1024];
    return fgets(line, sizeof(line), output) ? scratch_format("%s", line) : NULL;
}

static const char *finish_command(FILE *output, bool should_succeed)
{
    const char *text = "";
    for (const char *line; (line = read_line(output));)
        text = scratch_format("%s%s", text, line);
    if ((pclose(output) == 0) != should_succeed)
        test_fail("wrong exit status after: %s", text);
    return text;
}

static const char *run_command(const char *command)
{
    return finish_command(start_command(command), true);
}

static const char *with_example_pid(const char *text)
{
    regex_t pattern;
    regmatch_t match;
    assert_int_equal(regcomp(&pattern, "pid [0-9]+", REG_EXTENDED), 0);
    const char *result = "";
    for (; regexec(&pattern, text, 1, &match, 0) == 0; text += match.rm_eo)
        result = scratch_format("%s%.*spid 4242", result, (int)match.rm_so, text);
    regfree(&pattern);
    return scratch_format("%s%s", result, text);
}

static size_t read_example(struct step *steps)
{
    FILE *page = fopen("docs/dependencies.md", "r");
    assert_non_null(page);
    size_t count = 0;
    bool is_in_example = false;
    for (const char *line; (line = read_line(page)) && count < MAX_STEPS;) {
        if (strncmp(line, "```", 3) == 0)
            is_in_example = strcmp(line, "```console\n") == 0;
        else if (is_in_example && line[0] == '$')
            steps[count++] = (struct step){scratch_format("%.*s", (int)strlen(line) - 3, line + 2), ""};
        else if (is_in_example && count > 0)
            steps[count - 1].output = scratch_format("%s%s", steps[count - 1].output, line);
    }
    fclose(page);
    return count;
}

static void the_two_terminal_example_runs_as_printed(void **state)
{
    struct step steps[MAX_STEPS];
    size_t count = read_example(steps);
    size_t watch = 0;
    for (; watch < count && !strstr(steps[watch].command, "paddock watch"); watch++)
        expect_text(run_command(steps[watch].command), steps[watch].output);
    if (watch == 0 || watch + 1 >= count)
        test_fail("the page has no example with two terminals");

    FILE *first_terminal = start_command(steps[watch].command);
    const char *greeting = read_line(first_terminal);
    for (size_t i = watch + 1; i < count; i++)
        expect_text(run_command(steps[i].command), steps[i].output);
    const char *events = finish_command(first_terminal, true);
    expect_text(with_example_pid(scratch_format("%s%s", greeting, events)), steps[watch].output);
}

static const char *on_database(const char *command, const char *arguments)
{
    return scratch_format("paddock %s db -o shm_dir=%s %s", command, scratch_shm_directory(), arguments);
}

static pdk_conn *open_with_diamond(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (a INT, b INT); CREATE VIEW l AS SELECT a FROM t;"
                    "CREATE VIEW \"r \"\"x\"\"\" AS SELECT b FROM t;"
                    "CREATE VIEW top AS SELECT a FROM l, \"r \"\"x\"\"\"");
    return conn;
}

static void deps_shows_the_statements_of_other_processes(void **state)
{
    pdk_conn *conn = open_with_diamond();
    test_prepare(conn, "SELECT a\nFROM top");
    expect_text(with_example_pid(run_command(on_database("deps", ""))),
                "TABLE APP.T\n"
                "├─ VIEW APP.L (A)\n"
                "│  ├─ VIEW APP.TOP\n"
                "│  │  └─ STATEMENT SELECT a\\nFROM top [pid 4242, valid]\n"
                "│  └─ STATEMENT SELECT a\\nFROM top [pid 4242, valid]\n"
                "├─ VIEW APP.r \"x\" (B)\n"
                "│  ├─ VIEW APP.TOP (see above)\n"
                "│  └─ STATEMENT SELECT a\\nFROM top [pid 4242, valid]\n"
                "└─ STATEMENT SELECT a\\nFROM top (A, B) [pid 4242, valid]\n");

    test_exec(conn, "CREATE INDEX i ON t (a)");
    expect_text(
        run_command(on_database("deps", "app.top")),
        scratch_format("VIEW APP.TOP\n└─ STATEMENT SELECT a\\nFROM top [pid %d, invalid: CREATE_INDEX]\n",
                       getpid()));
    expect_contains(run_command(on_database("watch", "--all --count 1")),
                    "ORDERED CREATE_INDEX APP.T -> STATEMENT");
}

static void deps_quotes_names_for_graphviz(void **state)
{
    open_with_diamond();
    const char *graph = run_command(on_database("deps", "--dot"));
    expect_contains(graph, "digraph dependencies {");
    expect_contains(graph, "[label=\"VIEW APP.r \\\"x\\\"\"];");
    expect_contains(graph, "[label=\"B\"];");
}

static void what_is_not_there_is_named(void **state)
{
    expect_contains(finish_command(start_command("paddock deps nowhere"), false), "XJ004");
    expect_contains(finish_command(start_command("paddock watch nowhere"), false), "XJ004");

    open_with_diamond();
    expect_contains(finish_command(start_command(on_database("deps", "nothing")), false), "APP.NOTHING");
    expect_text(run_command(on_database("deps", "top")), "Nothing depends on it.\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(the_two_terminal_example_runs_as_printed),
        scratch_test(deps_shows_the_statements_of_other_processes),
        scratch_test(deps_quotes_names_for_graphviz),
        scratch_test(what_is_not_there_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
