/* Reads a script step by step, and compares each outcome with the expected one. */
#include "tests/support/script.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"

#define POSTGRES_HEADING "-- dialect=postgres\n"

struct reader {
    const char *path;
    const char *next;
    int line;
};

static const char *take_line(struct reader *reader)
{
    const char *start = reader->next;
    size_t length = strcspn(start, "\n");
    reader->next += length + (start[length] == '\n');
    reader->line++;
    return scratch_format("%.*s", (int)length, start);
}

static bool is_at_comment(const struct reader *reader)
{
    const char *text = reader->next + strspn(reader->next, " \t");
    return *text == '\n' || *text == '\0' || strncmp(text, "--", 2) == 0;
}

static const char *take_step(struct reader *reader, const pdk_conn *conn)
{
    const char *start = reader->next;
    int first_line = reader->line;
    const char *line = take_line(reader);
    if (*line == '>')
        test_fail_at(reader->path, first_line, "this outcome follows no step");
    if (!script_step_has_sql(line))
        return line;
    while (!pdk_split_for(conn, start, (size_t)(reader->next - start)).is_complete) {
        if (*reader->next == '\0')
            test_fail_at(reader->path, first_line, "this statement has no end");
        take_line(reader);
    }
    return scratch_format("%.*s", (int)(reader->next - start) - (reader->next[-1] == '\n'), start);
}

static const char *take_expected(struct reader *reader)
{
    const char *expected = NULL;
    while (*reader->next == '>') {
        const char *line = take_line(reader) + 1;
        line += *line == ' ';
        expected = expected ? scratch_format("%s\n%s", expected, line) : line;
    }
    return expected ? expected : "";
}

static const char *expand_directory(const char *text)
{
    static const char marker[] = "${DIR}";
    for (const char *found = strstr(text, marker); found; found = strstr(text, marker))
        text = scratch_format("%.*s%s%s", (int)(found - text), text, scratch_directory(),
                              found + strlen(marker));
    return text;
}

static const char *without_trailing_spaces(const char *text)
{
    char *copy = (char *)scratch_format("%s", text);
    size_t length = 0;
    for (const char *next = text;; next++) {
        while ((*next == '\n' || *next == '\0') && length > 0 && copy[length - 1] == ' ')
            length--;
        copy[length++] = *next;
        if (*next == '\0')
            return copy;
    }
}

static bool is_change_count(const char *expected)
{
    size_t digits = strspn(expected, "0123456789");
    return digits > 0 && strcmp(expected + digits, " changed") == 0;
}

static bool is_expected_error(const struct script_outcome *outcome, const char *expected)
{
    const char *start = scratch_format("ERROR %s", outcome->sqlstate);
    if (strncmp(expected, start, strlen(start)) != 0)
        return false;
    const char *fragment = expected + strlen(start);
    return strstr(outcome->message, fragment + strspn(fragment, ": ")) != NULL;
}

/* The outcome as a script would state it, with the optional parts that `expected` has. */
static const char *describe(const struct script_outcome *outcome, const char *expected)
{
    if (outcome->sqlstate && is_expected_error(outcome, expected))
        return expected;
    if (outcome->sqlstate)
        return scratch_format("ERROR %s %s", outcome->sqlstate, outcome->message);
    if (*outcome->rows == '\0' && is_change_count(expected))
        return scratch_format("%lld changed", (long long)outcome->changes);
    return without_trailing_spaces(outcome->rows);
}

static void print_outcome(FILE *out, const char *text)
{
    for (bool has_more = *text != '\0'; has_more;) {
        size_t length = strcspn(text, "\n");
        (void)fprintf(out, ">%s%.*s\n", length > 0 ? " " : "", (int)length, text);
        has_more = text[length] == '\n';
        text += length + has_more;
    }
}

static bool run_step(struct reader *reader, struct script_player *player, enum script_mode mode)
{
    int line = reader->line;
    const char *step = take_step(reader, player->conn);
    const char *expected = without_trailing_spaces(expand_directory(take_expected(reader)));
    if (mode == SCRIPT_PRINT) {
        (void)puts(step);
        (void)fflush(stdout); /* so that a crash shows its step */
    }
    struct script_outcome outcome = script_play(player, expand_directory(step));
    const char *actual = describe(&outcome, expected);
    bool agrees = strcmp(actual, expected) == 0;
    if (mode == SCRIPT_PRINT) {
        print_outcome(stdout, actual);
    } else if (!agrees) {
        (void)fprintf(stderr, "%s:%d: %s\n  expected:\n", reader->path, line, step);
        print_outcome(stderr, expected);
        (void)fprintf(stderr, "  but got:\n");
        print_outcome(stderr, actual);
    }
    return agrees;
}

static const char *dialect_option(const char *script)
{
    return strncmp(script, POSTGRES_HEADING, strlen(POSTGRES_HEADING)) == 0 ? "dialect=postgres" : "";
}

int script_run(const char *path, enum script_mode mode)
{
    struct reader reader = {path, scratch_read_file(path), 1};
    struct script_player player = {0};
    int differences = 0;
    script_play(&player, scratch_format(".connection main lock_timeout=100;%s", dialect_option(reader.next)));
    while (*reader.next != '\0') {
        if (!is_at_comment(&reader)) {
            differences += !run_step(&reader, &player, mode);
            continue;
        }
        const char *comment = take_line(&reader);
        if (mode == SCRIPT_PRINT)
            (void)puts(comment);
    }
    return differences;
}
