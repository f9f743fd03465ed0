#include "sql/programs/shell/script.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/words.h"

#define MAX_SCRIPT_DEPTH 32
#define CONTEXT_BYTES 60 /* shown on either side of a caret */
/* Past this, only a line that ends in a semicolon has the text searched again, or a statement with
 * one in every row would take quadratic time. */
#define LONG_STATEMENT_BYTES ((size_t)16 * 1024)

static bool is_inside_character(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

static struct script_place place_after(struct script_place place, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '\n')
            place = (struct script_place){.line = place.line + 1};
        else if (!is_inside_character(text[i]))
            place.column++;
    }
    return place;
}

static void append_context(struct text *shown, const char *start, const char *end)
{
    for (const char *tab; (tab = memchr(start, '\t', (size_t)(end - start))); start = tab + 1) {
        text_append_printable(shown, start, (size_t)(tab - start));
        text_append_character(shown, ' ');
    }
    text_append_printable(shown, start, (size_t)(end - start));
}

static void print_caret(const char *statement, size_t position)
{
    const char *fault = statement + position;
    const char *start = fault;
    while (start > statement && start[-1] != '\n' &&
           (fault - start < CONTEXT_BYTES || is_inside_character(*start)))
        start--;
    const char *end = fault;
    while (*end && *end != '\n' && *end != '\r' && (end - fault < CONTEXT_BYTES || is_inside_character(*end)))
        end++;

    struct text shown = {0};
    text_append_string(&shown, start > statement && start[-1] != '\n' ? "  ..." : "  ");
    append_context(&shown, start, fault);
    size_t indent = display_width(shown.bytes, shown.length);
    append_context(&shown, fault, end);
    fprintf(stderr, "%s%s\n%*s^\n", shown.bytes, *end && *end != '\n' && *end != '\r' ? "..." : "",
            (int)indent, "");
    text_destroy(&shown);
}

/* `statement` starts at the script's place. */
static void show_where_it_failed(const struct script *script, const char *statement, size_t length)
{
    int64_t position = script->shell->error_position;
    bool has_position = position >= 0 && (size_t)position <= length;
    if (has_position)
        print_caret(statement, (size_t)position);
    if (!script->name)
        return;

    struct script_place place = place_after(script->place, statement, has_position ? (size_t)position : 0);
    fprintf(stderr, "  at %s, line %llu", script->name, (unsigned long long)place.line + 1);
    if (has_position)
        fprintf(stderr, ", column %llu", (unsigned long long)place.column + 1);
    fputc('\n', stderr);
}

static bool is_for_postgres(const struct script *script)
{
    return script->shell->current && speaks_postgres(script->shell->current->conn);
}

static bool run_text(struct script *script, const char *statement)
{
    if (script->shell->current && copy_is_statement(statement))
        return copy_begin(&script->copy, script->shell, statement);
    return shell_run(script->shell, statement);
}

static void run_statement(struct script *script, char *statement, size_t length)
{
    struct shell *shell = script->shell;
    char terminator = statement[length];
    statement[length] = '\0';
    shell->error_position = -1;
    bool succeeded = strlen(statement) == length
                         ? run_text(script, statement)
                         : report_error("22021", "the statement contains a zero byte; is this a text file?");

    if (!succeeded) {
        shell->has_failed = true;
        show_where_it_failed(script, statement, length);
    }
    statement[length] = terminator;
}

bool script_should_stop(const struct shell *shell)
{
    return shell->is_exiting || interrupt_is_pending() || (shell->stops_on_error && shell->has_failed);
}

/* pg_dump brackets its script with these, to keep psql from obeying other backslashes. */
static bool is_restriction(const char *line)
{
    return strncmp(line, "\\restrict ", strlen("\\restrict ")) == 0 ||
           strncmp(line, "\\unrestrict ", strlen("\\unrestrict ")) == 0;
}

/* Takes a line that is not SQL from the start of `text`, and returns its length, or 0. */
static size_t take_foreign_line(struct script *script, const char *text, size_t length)
{
    const char *line = script->copy.is_open || !is_for_postgres(script) ? text : words_skip_blanks(text);
    if (!script->copy.is_open && !(is_for_postgres(script) && is_restriction(line)))
        return 0;
    const char *newline = memchr(line, '\n', length - (size_t)(line - text));
    const char *end = newline ? newline : text + length;
    size_t line_length = (size_t)(end - line) - (end > line && end[-1] == '\r');

    /* The rows start on the line after the statement. */
    bool is_row = script->copy.is_open && script->place.column == 0;
    size_t taken = (size_t)(end - text) + (newline != NULL);
    if (is_row && !copy_take_line(&script->copy, script->shell, line, line_length, taken - line_length)) {
        script->shell->has_failed = true;
        show_where_it_failed(script, line, line_length);
    }
    script->place = place_after(script->place, text, taken);
    return taken;
}

static void end_open_copy(struct script *script)
{
    if (script->copy.conn && !script_should_stop(script->shell)) {
        report_error("22P04", "the rows of COPY do not end with a line that is \\.");
        script->shell->has_failed = true;
    }
    copy_abandon(&script->copy);
}

void script_run_pending(struct script *script, bool is_last)
{
    struct text *pending = &script->pending;
    size_t done = 0;
    while (done < pending->length && !script_should_stop(script->shell)) {
        char *text = pending->bytes + done;
        size_t foreign = take_foreign_line(script, text, pending->length - done);
        done += foreign;
        if (foreign > 0)
            continue;
        const struct shell_connection *current = script->shell->current;
        pdk_span span = pdk_split_for(current ? current->conn : NULL, text, pending->length - done);
        if (!span.is_complete && !is_last && span.end > span.start)
            break;

        script->place = place_after(script->place, text, span.start);
        if (span.end > span.start)
            run_statement(script, text + span.start, span.end - span.start);
        script->place = place_after(script->place, text + span.start, span.next - span.start);
        done = span.is_complete ? done + span.next : pending->length;
    }
    if (done > 0) {
        pending->length -= done;
        memmove(pending->bytes, pending->bytes + done, pending->length + 1);
    }
    if (is_last)
        end_open_copy(script);
}

void script_run_text(struct shell *shell, const char *text)
{
    struct script script = {.shell = shell};
    text_append_string(&script.pending, text);
    script_run_pending(&script, true);
    text_destroy(&script.pending);
}

static bool may_end_statement(const struct script *script, const pdk_line *line)
{
    const char *semicolon = memrchr(line->text, ';', line->length);
    if (!semicolon)
        return false;
    return script->pending.length < LONG_STATEMENT_BYTES ||
           semicolon[1 + strspn(semicolon + 1, " \t")] == '\0';
}

/* Reads the file to its end, and runs it unless this is only a check of its encoding. */
static bool read_script(struct script *script, int fd, bool is_check, bool is_pipe)
{
    pdk_file_error error;
    pdk_text_reader *reader;
    if (pdk_text_open(fd, script->shell->encoding, &reader, &error) != PDK_OK)
        return report_file_error(script->name, &error);

    pdk_status status = PDK_DONE;
    pdk_line line;
    while (!script_should_stop(script->shell) && (status = pdk_text_read(reader, &line, &error)) == PDK_ROW) {
        if (is_check)
            continue;
        text_append(&script->pending, line.text, line.length);
        text_append_string(&script->pending, line.ending);
        if (script->copy.is_open || may_end_statement(script, &line))
            script_run_pending(script, false);
        if (is_pipe) /* the writer may be waiting for the answer */
            fflush(stdout);
    }
    pdk_text_close(reader);
    if (status == PDK_ERROR)
        return report_file_error(script->name, &error);
    script_run_pending(script, true);
    return true;
}

/* A file that cannot be decoded is refused before any of it has run. */
static bool run_descriptor(struct script *script, int fd)
{
    struct stat status;
    off_t start = fstat(fd, &status) == 0 && S_ISREG(status.st_mode) ? lseek(fd, 0, SEEK_CUR) : -1;
    if (start < 0)
        return read_script(script, fd, false, true);
    return read_script(script, fd, true, false) &&
           (lseek(fd, start, SEEK_SET) == start || report_system_error("reread", script->name)) &&
           read_script(script, fd, false, false);
}

bool script_run_file(struct shell *shell, const char *path)
{
    if (shell->script_depth == MAX_SCRIPT_DEPTH) {
        shell->is_exiting = true;
        return report_error("54001", "scripts run each other more than %d deep, at %s", MAX_SCRIPT_DEPTH,
                            path);
    }
    bool is_standard_input = strcmp(path, "-") == 0;
    int fd = is_standard_input ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return report_system_error("open", path);

    struct script script = {.shell = shell, .name = is_standard_input ? "standard input" : path};
    shell->script_depth++;
    bool was_read = run_descriptor(&script, fd);
    shell->script_depth--;
    shell->error_position = -1;
    copy_abandon(&script.copy);
    text_destroy(&script.pending);
    if (!is_standard_input)
        close(fd);
    return was_read;
}
