#include "sql/programs/load/load_script.h"

#include <ctype.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "sql/programs/load/clock.h"
#include "sql/programs/shell/command.h"

#define BLANKS " \t\r\n\f\v"
#define MAX_NESTING 64
#define MAX_SCRIPT_MEGABYTES 16
#define NO_STEP SIZE_MAX

/* An \if whose \endif is still to come. */
struct conditional {
    size_t line;
    size_t branch;    /* the step that skips the present arm; NO_STEP after \else */
    size_t last_jump; /* to the \endif; until that is known, each has the one before as its target */
};

struct reader {
    struct load_script *script;
    struct variables *variables;
    size_t first_number;
    size_t step_capacity;
    const char *next;
    size_t line;      /* of `next` */
    bool may_capture; /* the last step is SQL without its semicolon */
    struct conditional open[MAX_NESTING];
    size_t depth;
    struct fault fault; /* its line is that of the step being read */
};

static void move_to(struct reader *reader, const char *place)
{
    for (; reader->next < place; reader->next++)
        reader->line += *reader->next == '\n';
}

static char *copy_trimmed(const char *text, size_t length)
{
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    return memcpy(allocate_zeroed(length + 1, 1), text, length);
}

static struct step *add_step(struct reader *reader, enum step_kind kind, const char *source, size_t length)
{
    struct load_script *script = reader->script;
    if (script->step_count == reader->step_capacity) {
        reader->step_capacity = 2 * reader->step_capacity + 1;
        script->steps = resize_array(script->steps, reader->step_capacity, sizeof *script->steps);
    }
    script->steps[script->step_count] = (struct step){
        .kind = kind,
        .number = reader->first_number + script->step_count,
        .line = reader->fault.line,
        .source = copy_trimmed(source, length),
        .is_conditional = reader->depth > 0,
    };
    return &script->steps[script->step_count++];
}

/* ---- SQL ---- */

/* `text` itself if no comment starts there, and NULL if it is not closed. */
static const char *skip_comment(const char *text)
{
    if (strncmp(text, "--", 2) == 0)
        return text + strcspn(text, "\n");
    if (strncmp(text, "/*", 2) != 0)
        return text;
    for (size_t depth = 0; *text;) {
        if (strncmp(text, "/*", 2) == 0) {
            depth++;
            text += 2;
        } else if (strncmp(text, "*/", 2) == 0) {
            text += 2;
            if (--depth == 0)
                return text;
        } else {
            text++;
        }
    }
    return NULL;
}

static const char *skip_blanks_and_comments(const char *text)
{
    for (;;) {
        text += strspn(text, BLANKS);
        const char *after = skip_comment(text);
        if (!after || after == text)
            return text;
        text = after;
    }
}

/* Past a comment, a quoted text, a :: or else one byte. NULL if it is not closed. */
static const char *skip_piece(const char *text)
{
    if (*text == '\'' || *text == '"') {
        const char *closing = strchr(text + 1, *text);
        return closing ? closing + 1 : NULL;
    }
    const char *after = skip_comment(text);
    if (after != text)
        return after;
    return text + (strncmp(text, "::", 2) == 0 ? 2 : 1);
}

bool sql_starts_with(const char *sql, const char *words)
{
    while (*words) {
        sql = skip_blanks_and_comments(sql);
        size_t length = strcspn(words, " ");
        if (variable_name_length(sql) != length || strncasecmp(sql, words, length) != 0)
            return false;
        sql += length;
        words += length + (words[length] == ' ');
    }
    return true;
}

static bool takes_literals(const char *sql)
{
    static const char *const first_words[] = {"alter", "create", "declare", "drop", "rename", "truncate"};
    for (size_t i = 0; i < COUNT_OF(first_words); i++) {
        if (sql_starts_with(sql, first_words[i]))
            return true;
    }
    return false;
}

static void add_placeholder(struct step *step, struct text *sql, size_t slot)
{
    size_t count = ++step->placeholder_count;
    step->placeholders = resize_array(step->placeholders, count, sizeof *step->placeholders);
    /* As in log_:client_id, where it is part of a name. */
    step->takes_literals |= sql->length > 0 && sql->bytes[sql->length - 1] == '_';
    step->placeholders[count - 1] = (struct placeholder){.offset = sql->length, .slot = slot};
    text_append_character(sql, '?');
}

static void replace_variables(struct reader *reader, struct step *step)
{
    struct text sql = {0};
    const char *text = step->source;
    /* pgbench's scripts commit with END. */
    if (sql_starts_with(text, "end")) {
        text_append_string(&sql, "COMMIT");
        text += strlen("end");
    }
    while (*text) {
        size_t length = *text == ':' ? variable_name_length(text + 1) : 0;
        const char *after = length > 0 ? text + 1 + length : skip_piece(text);
        if (length > 0)
            add_placeholder(step, &sql, variables_declare(reader->variables, text + 1, length));
        else
            text_append(&sql, text, (size_t)(after - text));
        text = after;
    }
    step->sql = text_release(&sql);
}

static bool read_sql(struct reader *reader)
{
    const char *start = reader->next;
    while (*reader->next && *reader->next != ';' && *reader->next != '\\') {
        const char *after = skip_piece(reader->next);
        if (!after || *reader->next == '?') {
            reader->fault.line = reader->line;
            return fault_raise(&reader->fault, SYNTAX_ERROR, "%s",
                               after ? "write :name instead of ?" : "a quote or a comment is not closed");
        }
        move_to(reader, after);
    }
    struct step *step = add_step(reader, STEP_SQL, start, (size_t)(reader->next - start));
    step->takes_literals = takes_literals(step->source);
    replace_variables(reader, step);
    reader->may_capture = *reader->next == '\\';
    return true;
}

/* ---- Backslash commands. Each gets its whole line, and what follows its name. ---- */

static struct step *add_formula_step(struct reader *reader, enum step_kind kind, const char *line,
                                     const char *text)
{
    struct step *step = add_step(reader, kind, line, strlen(line));
    step->formula = formula_parse(text, reader->variables, &reader->fault);
    return step->formula ? step : NULL;
}

static bool read_set(struct reader *reader, const char *line, const char *arguments)
{
    size_t length = variable_name_length(arguments);
    if (length == 0 || !isspace((unsigned char)arguments[length]))
        return fault_raise(&reader->fault, SYNTAX_ERROR, "\\set takes a name and an expression");
    struct step *step = add_formula_step(reader, STEP_SET, line, arguments + length);
    if (step)
        step->slot = variables_declare(reader->variables, arguments, length);
    return step != NULL;
}

/* Takes the unit off the end of `amount`. */
static uint64_t take_unit(char *amount)
{
    static const struct {
        const char *name;
        uint64_t nanoseconds;
    } units[] = {{"us", MICROSECOND}, {"ms", MILLISECOND}, {"s", SECOND}};

    char *word = amount + strlen(amount);
    while (word > amount && isalpha((unsigned char)word[-1]))
        word--;
    bool follows_number =
        word > amount && (isspace((unsigned char)word[-1]) || isdigit((unsigned char)*amount));
    for (size_t i = 0; follows_number && i < COUNT_OF(units); i++) {
        if (strcasecmp(word, units[i].name) == 0) {
            *word = '\0';
            return units[i].nanoseconds;
        }
    }
    return SECOND;
}

static bool read_sleep(struct reader *reader, const char *line, const char *arguments)
{
    char *amount = copy_string(arguments);
    uint64_t unit = take_unit(amount);
    struct step *step = add_formula_step(reader, STEP_SLEEP, line, amount);
    free(amount);
    if (step)
        step->unit = unit;
    return step != NULL;
}

static bool read_capture(struct reader *reader, const char *line, const char *prefix)
{
    if (!reader->may_capture)
        return fault_raise(&reader->fault, SYNTAX_ERROR, "%.5s ends a query, in place of its semicolon",
                           line);
    if (prefix[variable_name_length(prefix)])
        return fault_raise(&reader->fault, SYNTAX_ERROR, "'%s' cannot start a variable's name", prefix);
    struct step *query = &reader->script->steps[reader->script->step_count - 1];
    query->capture = sql_starts_with(line + 1, "gset") ? CAPTURE_ONLY_ROW : CAPTURE_LAST_ROW;
    query->capture_prefix = copy_string(prefix);
    return true;
}

static bool start_arm(struct reader *reader, struct conditional *conditional, const char *line,
                      const char *condition)
{
    conditional->branch = reader->script->step_count;
    return add_formula_step(reader, STEP_BRANCH, line, condition) != NULL;
}

static bool end_arm(struct reader *reader, const char *line)
{
    if (reader->depth == 0 || reader->open[reader->depth - 1].branch == NO_STEP)
        return fault_raise(&reader->fault, SYNTAX_ERROR, "%.5s must follow \\if or \\elif", line);
    struct conditional *conditional = &reader->open[reader->depth - 1];
    struct load_script *script = reader->script;
    add_step(reader, STEP_JUMP, line, strlen(line))->target = conditional->last_jump;
    conditional->last_jump = script->step_count - 1;
    script->steps[conditional->branch].target = script->step_count;
    conditional->branch = NO_STEP;
    return true;
}

static bool read_if(struct reader *reader, const char *line, const char *condition)
{
    if (reader->depth == MAX_NESTING)
        return fault_raise(&reader->fault, "54001", "\\if is nested more than %d deep", MAX_NESTING);
    struct conditional *conditional = &reader->open[reader->depth];
    *conditional = (struct conditional){.line = reader->fault.line, .last_jump = NO_STEP};
    bool succeeded = start_arm(reader, conditional, line, condition);
    reader->depth++;
    return succeeded;
}

static bool read_elif(struct reader *reader, const char *line, const char *condition)
{
    return end_arm(reader, line) && start_arm(reader, &reader->open[reader->depth - 1], line, condition);
}

static bool read_else(struct reader *reader, const char *line, const char *arguments)
{
    if (*arguments)
        return fault_raise(&reader->fault, SYNTAX_ERROR, "\\else takes no condition; use \\elif");
    return end_arm(reader, line);
}

static bool read_endif(struct reader *reader, const char *line, const char *arguments)
{
    if (reader->depth == 0 || *arguments)
        return fault_raise(&reader->fault, SYNTAX_ERROR, "%s closes no \\if", line);
    struct conditional *conditional = &reader->open[--reader->depth];
    struct load_script *script = reader->script;
    if (conditional->branch != NO_STEP)
        script->steps[conditional->branch].target = script->step_count;
    for (size_t jump = conditional->last_jump; jump != NO_STEP;) {
        struct step *step = &script->steps[jump];
        jump = step->target;
        step->target = script->step_count;
    }
    return true;
}

static bool dispatch_command(struct reader *reader, const char *line)
{
    static const struct {
        const char *name;
        bool (*read)(struct reader *reader, const char *line, const char *arguments);
    } commands[] = {
        {"set", read_set}, {"sleep", read_sleep}, {"gset", read_capture}, {"aset", read_capture},
        {"if", read_if},   {"elif", read_elif},   {"else", read_else},    {"endif", read_endif},
    };
    size_t length = 1 + variable_name_length(line + 1);
    for (size_t i = 0; length > 1 && i < COUNT_OF(commands); i++) {
        if (sql_starts_with(line + 1, commands[i].name))
            return commands[i].read(reader, line, line + length + strspn(line + length, BLANKS));
    }
    return fault_raise(&reader->fault, SYNTAX_ERROR,
                       "%.*s is none of \\set, \\sleep, \\gset, \\aset, \\if, \\elif, \\else and \\endif",
                       (int)length, line);
}

/* A backslash at the end of a line continues the command, and -- starts a comment. */
static bool read_command(struct reader *reader)
{
    struct text joined = {0};
    const char *end = reader->next;
    text_append_character(&joined, *end++);
    for (; *end && *end != '\n' && strncmp(end, "--", 2) != 0; end++) {
        bool is_continued = strncmp(end, "\\\n", 2) == 0;
        text_append_character(&joined, is_continued ? ' ' : *end);
        end += is_continued;
    }
    move_to(reader, end);

    char *line = copy_trimmed(joined.bytes, joined.length);
    bool succeeded = dispatch_command(reader, line);
    reader->may_capture = false;
    free(line);
    text_destroy(&joined);
    return succeeded;
}

/* ---- The file ---- */

static bool read_steps(struct reader *reader)
{
    for (;;) {
        move_to(reader, skip_blanks_and_comments(reader->next));
        reader->fault.line = reader->line;
        if (*reader->next == '\0')
            break;
        if (*reader->next == ';')
            reader->next++;
        else if (!(*reader->next == '\\' ? read_command(reader) : read_sql(reader)))
            return false;
    }
    if (reader->depth > 0) {
        reader->fault.line = reader->open[reader->depth - 1].line;
        return fault_raise(&reader->fault, SYNTAX_ERROR, "this \\if has no \\endif");
    }
    reader->fault.line = 1;
    return reader->script->step_count > 0 || fault_raise(&reader->fault, SYNTAX_ERROR, "the script is empty");
}

static bool read_lines(const char *path, pdk_text_reader *lines, struct text *content)
{
    pdk_file_error error;
    pdk_line line;
    pdk_status status;
    while ((status = pdk_text_read(lines, &line, &error)) == PDK_ROW) {
        if (strlen(line.text) != line.length)
            return report_error("22021", "%s, line %zu: there is a zero byte; is this a text file?", path,
                                (size_t)line.number);
        text_append(content, line.text, line.length);
        text_append_character(content, '\n');
        if (content->length >> 20 >= MAX_SCRIPT_MEGABYTES)
            return report_error("54000", "%s: a script has at most %d MB", path, MAX_SCRIPT_MEGABYTES);
    }
    return status == PDK_DONE || report_error(error.sqlstate, "%s: %s", path, error.message);
}

static bool read_file(const char *path, struct text *content)
{
    int fd = open(strcmp(path, "-") == 0 ? "/dev/stdin" : path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return report_system_error("open", path);
    pdk_text_reader *lines = NULL;
    pdk_file_error error;
    bool succeeded = pdk_text_open(fd, NULL, &lines, &error) == PDK_OK
                         ? read_lines(path, lines, content)
                         : report_error(error.sqlstate, "%s: %s", path, error.message);
    pdk_text_close(lines);
    close(fd);
    return succeeded;
}

bool load_script_read(struct load_script *script, struct variables *variables, size_t first_number)
{
    struct text content = {0};
    bool succeeded = read_file(script->path, &content);
    struct reader reader = {
        .script = script,
        .variables = variables,
        .first_number = first_number,
        .next = text_string(&content),
        .line = 1,
    };
    if (succeeded && !read_steps(&reader))
        succeeded = fault_report(&reader.fault, script->path);
    text_destroy(&content);
    return succeeded;
}

void load_script_destroy(struct load_script *script)
{
    for (size_t i = 0; i < script->step_count; i++) {
        struct step *step = &script->steps[i];
        formula_destroy(step->formula);
        free(step->source);
        free(step->sql);
        free(step->placeholders);
        free(step->capture_prefix);
    }
    free(script->steps);
    free(script->path);
}
