#include "sql/programs/shell/terminal.h"

#include <errno.h>
#include <histedit.h>
#include <langinfo.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/complete.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/script.h"
#include "sql/programs/shell/words.h"

#define HISTORY_SIZE 2000

struct terminal {
    struct script script;
    EditLine *editor;
    History *history;
    struct text history_path; /* empty if history is not kept */
    struct text entry;        /* the lines typed since the last prompt for a new statement */
    struct text prompt;
};

static struct terminal *terminal_of(EditLine *editor)
{
    void *terminal = NULL;
    el_get(editor, EL_CLIENTDATA, &terminal);
    return terminal;
}

/* "paddock> ", with the connection's name if there are several, and a star inside a transaction. */
static char *make_prompt(EditLine *editor)
{
    struct terminal *terminal = terminal_of(editor);
    const struct shell *shell = terminal->script.shell;
    struct text *prompt = &terminal->prompt;
    text_clear(prompt);
    text_append_string(prompt, "paddock");
    if (shell->current && shell->connections->next)
        text_format(prompt, "(%s)", shell->current->name);
    if (shell->current && pdk_in_transaction(shell->current->conn))
        text_append_character(prompt, '*');

    if (terminal->script.pending.length > 0) {
        int width = (int)display_width(prompt->bytes, prompt->length);
        text_clear(prompt);
        text_format(prompt, "%*s", width, "...");
    }
    text_append_string(prompt, "> ");
    return prompt->bytes;
}

static unsigned char on_tab(EditLine *editor, wint_t key)
{
    (void)key;
    const LineInfo *line = el_line(editor);
    const char *word = line->cursor;
    while (word > line->buffer && is_name_character(word[-1]))
        word--;
    if (word == line->cursor) /* indentation, most likely pasted */
        return el_insertstr(editor, "\t") == 0 ? CC_REFRESH : CC_ERROR;

    const struct shell *shell = terminal_of(editor)->script.shell;
    struct completion completion;
    complete_word(shell->current ? shell->current->conn : NULL, word, (size_t)(line->cursor - word),
                  &completion);
    unsigned char outcome = CC_ERROR;
    if (completion.addition.length > 0) {
        outcome = el_insertstr(editor, completion.addition.bytes) == 0 ? CC_REFRESH : CC_ERROR;
    } else if (completion.choices.length > 0) {
        printf("\n%s\n", completion.choices.bytes);
        outcome = CC_REDISPLAY;
    }
    completion_destroy(&completion);
    return outcome;
}

static void choose_history_path(struct text *path)
{
    const char *chosen = getenv("PADDOCK_HISTORY");
    const char *home = getenv("HOME");
    if (chosen)
        text_append_string(path, chosen);
    else if (home)
        text_format(path, "%s/.paddock_history", home);
}

/* The database holds UTF-8, and libedit drops whatever the locale cannot express. */
static void use_utf8_locale(void)
{
    if (!setlocale(LC_CTYPE, "") || strcmp(nl_langinfo(CODESET), "ANSI_X3.4-1968") == 0)
        setlocale(LC_CTYPE, "C.UTF-8");
}

static bool terminal_open(struct terminal *terminal)
{
    use_utf8_locale();
    terminal->editor = el_init("paddock", stdin, stdout, stderr);
    terminal->history = history_init();
    if (!terminal->editor || !terminal->history)
        return report_error("53200", "cannot start the line editor");

    HistEvent event;
    history(terminal->history, &event, H_SETSIZE, HISTORY_SIZE);
    history(terminal->history, &event, H_SETUNIQUE, 1);
    choose_history_path(&terminal->history_path);
    if (terminal->history_path.length > 0)
        history(terminal->history, &event, H_LOAD, terminal->history_path.bytes);

    EditLine *editor = terminal->editor;
    el_set(editor, EL_CLIENTDATA, terminal);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_SIGNAL, 1);
    el_set(editor, EL_PROMPT, make_prompt);
    el_set(editor, EL_HIST, history, terminal->history);
    el_wset(editor, EL_ADDFN, L"complete", L"Complete a name", on_tab); /* el_set() leaks both names */
    el_set(editor, EL_BIND, "^I", "complete", NULL);
    el_set(editor, EL_BIND, "^R", "em-inc-search-prev", NULL);
    el_set(editor, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    el_set(editor, EL_BIND, "\033[3~", "ed-delete-next-char", NULL);
    el_source(editor, NULL);
    return true;
}

static void terminal_close(struct terminal *terminal)
{
    if (terminal->editor)
        el_end(terminal->editor);
    if (terminal->history)
        history_end(terminal->history);
    copy_abandon(&terminal->script.copy);
    text_destroy(&terminal->script.pending);
    text_destroy(&terminal->history_path);
    text_destroy(&terminal->entry);
    text_destroy(&terminal->prompt);
}

/* A statement of several lines comes back as one entry. */
static void remember_entry(struct terminal *terminal)
{
    struct text *entry = &terminal->entry;
    while (entry->length > 0 && entry->bytes[entry->length - 1] == '\n')
        entry->bytes[--entry->length] = '\0';
    if (entry->length > 0) {
        HistEvent event;
        history(terminal->history, &event, H_ENTER, entry->bytes);
        if (terminal->history_path.length > 0)
            history(terminal->history, &event, H_SAVE, terminal->history_path.bytes);
    }
    text_clear(entry);
}

/* Newcomers type these without a semicolon. */
static bool is_lone_word(const char *line)
{
    return (words_take_keywords(&line, "help") || words_take_keywords(&line, "exit") ||
            words_take_keywords(&line, "quit")) &&
           words_at_end(line);
}

static void take_line(struct terminal *terminal, const char *line)
{
    struct script *script = &terminal->script;
    char first = line[strspn(line, " \t")];
    bool starts_statement = script->pending.length == 0 && !script->copy.is_open;
    if (starts_statement && (first == '.' || first == '\\')) {
        puts("Commands are plain words here, such as 'show tables;'. Type 'help' for the list.");
        return;
    }

    bool is_complete = starts_statement && is_lone_word(line);
    text_append_string(&terminal->entry, line);
    text_append_string(&script->pending, line);
    script_run_pending(script, is_complete);
    if (script_should_stop(script->shell))
        text_clear(&script->pending);
    if (script->pending.length == 0)
        remember_entry(terminal);
}

static void read_lines(struct terminal *terminal)
{
    struct shell *shell = terminal->script.shell;
    while (!shell->is_exiting) {
        interrupt_clear();
        shell->has_failed = false;
        fflush(stdout);
        clearerr(stdout); /* Ctrl-C may have cut a write short */

        int length = 0;
        const char *line = el_gets(terminal->editor, &length);
        if (line && length > 0) {
            take_line(terminal, line);
        } else if (interrupt_is_pending()) {
            puts("^C");
            copy_abandon(&terminal->script.copy);
            text_clear(&terminal->script.pending);
            remember_entry(terminal);
        } else if (length == 0 || errno != EINTR) {
            puts(terminal->script.pending.length > 0 ? "\nThe unfinished statement was not run." : "");
            return;
        }
    }
}

bool terminal_run(struct shell *shell)
{
    struct terminal terminal = {.script = {.shell = shell}};
    bool is_open = terminal_open(&terminal);
    if (is_open) {
        printf("Paddock %s on %s. End statements with a semicolon; type 'help' for more.\n", pdk_version(),
               shell->path);
        read_lines(&terminal);
    }
    terminal_close(&terminal);
    return is_open;
}
