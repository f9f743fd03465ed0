#include "sql/programs/gateway/database_commands.h"

#include <poll.h>
#include <string.h>

#include "sql/programs/gateway/replies.h"
#include "sql/programs/shell/words.h"

/* A client that has just said goodbye may still be closing. */
#define PATIENCE_MILLISECONDS 5000
#define PAUSE_MILLISECONDS 2

struct database_command {
    struct backend *backend;
    const char *next;
    struct text name;
    struct text model; /* of TEMPLATE */
    bool may_be_missing;
    bool is_forced;
};

static bool refuse_syntax(struct database_command *command)
{
    const char *rest = words_skip_blanks(command->next);
    if (*rest == '\0')
        return failure_raise(&command->backend->failure, "42601", "syntax error at the end of the statement");
    return failure_raise(&command->backend->failure, "42601", "syntax error at \"%.30s\"", rest);
}

static bool take_name(struct database_command *command)
{
    return words_take_folded_name(&command->next, FOLD_TO_LOWER, &command->name) || refuse_syntax(command);
}

static bool check_may_write(struct backend *backend)
{
    const char *is_read_only = pdk_setting(backend->conn, "transaction_read_only");
    return (is_read_only && strcmp(is_read_only, "off") == 0) ||
           failure_raise(&backend->failure, "25006",
                         "a read-only connection cannot create or drop a database");
}

static bool finish(struct database_command *command, bool has_succeeded, const char *tag)
{
    text_destroy(&command->name);
    text_destroy(&command->model);
    if (has_succeeded)
        reply_with_tag(command->backend, tag);
    return has_succeeded;
}

/* ---- Creating ---- */

static bool take_value(struct database_command *command, struct text *value)
{
    (void)words_take_symbol(&command->next, '=');
    (void)words_take_symbol(&command->next, '-');
    return words_take_string(&command->next, value) ||
           words_take_folded_name(&command->next, FOLD_TO_LOWER, value) || refuse_syntax(command);
}

static bool take_option(struct database_command *command)
{
    static const char *const without_effect[] = {"owner",       "locale",          "lc_collate", "lc_ctype",
                                                 "icu_locale",  "locale_provider", "tablespace", "strategy",
                                                 "is_template", "connection limit"};
    struct text *value = &command->backend->scratch;
    if (words_take_keywords(&command->next, "template"))
        return take_value(command, &command->model);
    if (words_take_keywords(&command->next, "encoding"))
        return take_value(command, value) &&
               (words_name_utf8(text_string(value)) || strcmp(text_string(value), "default") == 0 ||
                failure_raise(&command->backend->failure, "0A000", "a database's encoding is always UTF8"));
    for (size_t i = 0; i < COUNT_OF(without_effect); i++) {
        if (words_take_keywords(&command->next, without_effect[i]))
            return take_value(command, value);
    }
    return refuse_syntax(command);
}

static bool parse_create(struct database_command *command)
{
    if (!words_take_keywords(&command->next, "create database") || !take_name(command))
        return false;
    (void)words_take_keywords(&command->next, "with");
    while (!words_at_statement_end(command->next)) {
        if (!take_option(command))
            return false;
    }
    return true;
}

static bool stands_for_empty(const struct folder *folder, const char *model)
{
    bool is_usual =
        !*model || !strcmp(model, "template0") || !strcmp(model, "template1") || !strcmp(model, "default");
    return is_usual && !folder_has(folder, model);
}

static bool create(struct database_command *command)
{
    struct backend *backend = command->backend;
    const struct folder *folder = &backend->gateway->folder;
    const char *model_name = text_string(&command->model);
    pdk_conn *model = NULL;
    if (!stands_for_empty(folder, model_name)) {
        model = folder_open(folder, model_name, backend_is_interrupted, backend, &backend->failure);
        if (!model)
            return false;
    }
    bool is_created = folder_create(folder, text_string(&command->name), model, &backend->failure);
    pdk_close(model);
    return is_created;
}

bool database_create(struct backend *backend, const char *sql)
{
    struct database_command command = {.backend = backend, .next = sql};
    return finish(&command, parse_create(&command) && check_may_write(backend) && create(&command),
                  "CREATE DATABASE");
}

/* ---- Dropping ---- */

static bool parse_drop(struct database_command *command)
{
    (void)words_take_keywords(&command->next, "drop database");
    command->may_be_missing = words_take_keywords(&command->next, "if exists");
    if (!take_name(command))
        return false;
    bool has_options = words_take_keywords(&command->next, "with");
    if (has_options || *words_skip_blanks(command->next) == '(') {
        command->is_forced = words_take_symbol(&command->next, '(') &&
                             words_take_keywords(&command->next, "force") &&
                             words_take_symbol(&command->next, ')');
        if (!command->is_forced)
            return refuse_syntax(command);
    }
    return words_at_statement_end(command->next) || refuse_syntax(command);
}

/* The keeper is left alone while there are clients, in case they stay. */
static bool try_to_drop(struct database_command *command, const char *name, bool *is_unloading)
{
    struct backend *backend = command->backend;
    struct roster *roster = backend->gateway->roster;
    const struct folder *folder = &backend->gateway->folder;
    *is_unloading = false;
    if (!folder_has(folder, name))
        return command->may_be_missing ||
               failure_raise(&backend->failure, "3D000", "database \"%s\" does not exist", name);
    if (roster_count(roster, ROLE_CLIENT, name) > 0) {
        if (command->is_forced)
            roster_ask_to_end(roster, ROLE_CLIENT, name);
        return failure_raise(&backend->failure, "55006", "database \"%s\" is being accessed by other users",
                             name);
    }
    *is_unloading = roster_count(roster, ROLE_KEEPER, name) > 0;
    if (*is_unloading)
        roster_ask_to_end(roster, ROLE_KEEPER, name);
    return folder_remove(folder, name, &backend->failure);
}

static bool drop(struct database_command *command)
{
    struct backend *backend = command->backend;
    const char *name = text_string(&command->name);
    if (strcmp(name, backend->entry->database) == 0)
        return failure_raise(&backend->failure, "55006", "cannot drop the currently open database");
    bool is_unloading = false;
    for (int waited = 0; !try_to_drop(command, name, &is_unloading);
         waited += is_unloading ? 0 : PAUSE_MILLISECONDS) {
        if (strcmp(backend->failure.sqlstate, "55006") != 0 || waited >= PATIENCE_MILLISECONDS)
            return false;
        if (backend_is_interrupted(backend))
            return backend_check_interrupt(backend);
        (void)poll(NULL, 0, PAUSE_MILLISECONDS);
    }
    return true;
}

bool database_drop(struct backend *backend, const char *sql)
{
    struct database_command command = {.backend = backend, .next = sql};
    return finish(&command, parse_drop(&command) && check_may_write(backend) && drop(&command),
                  "DROP DATABASE");
}
