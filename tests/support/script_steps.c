/* What each kind of step in a script does. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/script.h"
#include "tests/support/support.h"

#define BLANKS " \t\n"

static const struct script_outcome nothing = {.rows = ""};

static const char *take_word(const char **text)
{
    size_t length = strcspn(*text, BLANKS);
    const char *word = scratch_format("%.*s", (int)length, *text);
    *text += length;
    *text += strspn(*text, BLANKS);
    return word;
}

static void **find_handle(struct script_names *names, const char *name)
{
    for (size_t i = 0; i < names->count; i++) {
        if (strcasecmp(names->names[i], name) == 0)
            return &names->handles[i];
    }
    check(names->count < SCRIPT_MAX_NAMES);
    names->names[names->count] = name;
    names->handles[names->count] = NULL;
    return &names->handles[names->count++];
}

static pdk_stmt *take_statement(struct script_player *player, const char **text)
{
    const char *name = take_word(text);
    pdk_stmt *stmt = *find_handle(&player->statements, name);
    if (!stmt)
        test_fail("no statement or cursor is called %s", name);
    return stmt;
}

static struct script_outcome outcome_of(pdk_conn *conn, pdk_status status, const char *rows)
{
    if (status != PDK_ERROR)
        return (struct script_outcome){.rows = rows};
    return (struct script_outcome){.sqlstate = scratch_format("%s", pdk_sqlstate(conn)),
                                   .message = scratch_format("%s", pdk_errmsg(conn))};
}

static struct script_outcome fetch(pdk_stmt *stmt, size_t limit)
{
    const char *rows = NULL;
    pdk_status status = test_fetch(stmt, limit, &rows);
    struct script_outcome outcome = outcome_of(pdk_connection(stmt), status, rows);
    outcome.changes = pdk_changes(stmt);
    return outcome;
}

static struct script_outcome play_sql(struct script_player *player, const char *sql)
{
    pdk_stmt *stmt = NULL;
    if (pdk_prepare(player->conn, sql, &stmt) != PDK_OK)
        return outcome_of(player->conn, PDK_ERROR, "");
    struct script_outcome outcome = fetch(stmt, SIZE_MAX);
    pdk_finalize(stmt);
    return outcome;
}

static struct script_outcome play_connection(struct script_player *player, const char *text)
{
    void **handle = find_handle(&player->connections, take_word(&text));
    if (!*handle)
        *handle = test_open(*text ? text : "lock_timeout=100");
    player->conn = *handle;
    return nothing;
}

static struct script_outcome play_autocommit(struct script_player *player, const char *text)
{
    const char *setting = take_word(&text);
    check(strcmp(setting, "on") == 0 || strcmp(setting, "off") == 0);
    return outcome_of(player->conn, pdk_set_autocommit(player->conn, strcmp(setting, "on") == 0), "");
}

static struct script_outcome play_reopen(struct script_player *player, const char *text)
{
    (void)text;
    for (size_t i = 0; i < player->connections.count; i++)
        test_close(player->connections.handles[i]);
    *player = (struct script_player){0};
    return play_connection(player, "main");
}

static pdk_stmt *prepare_as(struct script_player *player, const char *name, const char *sql)
{
    void **handle = find_handle(&player->statements, name);
    pdk_stmt *stmt = NULL;
    pdk_finalize(*handle);
    pdk_prepare(player->conn, sql, &stmt);
    *handle = stmt;
    return stmt;
}

static struct script_outcome play_prepare(struct script_player *player, const char *text)
{
    const char *name = take_word(&text);
    return outcome_of(player->conn, prepare_as(player, name, text) ? PDK_OK : PDK_ERROR, "");
}

static pdk_status bind_parameters(pdk_stmt *stmt, const char *text)
{
    pdk_status status = PDK_OK;
    for (int number = 1; *text != '\0' && status == PDK_OK; number++) {
        const char *separator = strstr(text, " | ");
        size_t length = separator ? (size_t)(separator - text) : strlen(text);
        bool is_null = length == strlen("NULL") && strncmp(text, "NULL", length) == 0;
        status = is_null ? pdk_bind_null(stmt, number) : pdk_bind_text(stmt, number, text, length);
        text += length + (separator ? strlen(" | ") : 0);
    }
    return status;
}

static struct script_outcome play_execute(struct script_player *player, const char *text)
{
    pdk_stmt *stmt = take_statement(player, &text);
    if (pdk_reset(stmt) != PDK_OK || bind_parameters(stmt, text) != PDK_OK)
        return outcome_of(pdk_connection(stmt), PDK_ERROR, "");
    return fetch(stmt, SIZE_MAX);
}

static struct script_outcome play_compiles(struct script_player *player, const char *text)
{
    unsigned long long count = pdk_compile_count(take_statement(player, &text));
    return (struct script_outcome){.rows = scratch_format("%llu", count)};
}

static struct script_outcome play_cursor(struct script_player *player, const char *text)
{
    char *name = (char *)take_word(&text);
    for (char *letter = name; *letter; letter++)
        *letter = (char)toupper((unsigned char)*letter);
    bool is_holdable = strncmp(text, "hold ", strlen("hold ")) == 0;
    if (is_holdable)
        take_word(&text);
    pdk_stmt *stmt = prepare_as(player, name, text);
    bool is_open = stmt && pdk_set_cursor(stmt, name, is_holdable) == PDK_OK && pdk_execute(stmt) == PDK_OK;
    return outcome_of(player->conn, is_open ? PDK_OK : PDK_ERROR, "");
}

static struct script_outcome play_next(struct script_player *player, const char *text)
{
    return fetch(take_statement(player, &text), 1);
}

static struct script_outcome play_close(struct script_player *player, const char *text)
{
    void **handle = find_handle(&player->statements, take_word(&text));
    check(*handle);
    pdk_finalize(*handle);
    *handle = NULL;
    return nothing;
}

static const char *describe_column(const pdk_stmt *stmt, int column)
{
    pdk_type type = pdk_column_type(stmt, column);
    const char *size = type.size > 0 ? scratch_format("(%u)", type.size) : "";
    if (type.id == PDK_TYPE_DECIMAL)
        size = scratch_format("(%u,%u)", type.size, type.scale);
    return scratch_format("%s %s%s%s", pdk_column_name(stmt, column), pdk_type_name(type.id), size,
                          pdk_column_is_nullable(stmt, column) ? "" : " NOT NULL");
}

static struct script_outcome play_columns(struct script_player *player, const char *sql)
{
    pdk_stmt *stmt = NULL;
    if (pdk_prepare(player->conn, sql, &stmt) != PDK_OK)
        return outcome_of(player->conn, PDK_ERROR, "");
    const char *lines = "";
    for (int column = 0; column < pdk_column_count(stmt); column++)
        lines = scratch_format("%s%s%s", lines, column > 0 ? "\n" : "", describe_column(stmt, column));
    pdk_finalize(stmt);
    return (struct script_outcome){.rows = lines};
}

static struct script_outcome play_write(struct script_player *player, const char *text)
{
    (void)player;
    const char *path = take_word(&text);
    for (const char *found = strstr(text, "\\n"); found; found = strstr(text, "\\n"))
        text = scratch_format("%.*s\n%s", (int)(found - text), text, found + 2);
    scratch_write_file(path, text);
    return nothing;
}

static struct script_outcome play_read(struct script_player *player, const char *path)
{
    (void)player;
    const char *text = scratch_read_file(path);
    size_t length = strlen(text);
    length -= length > 0 && text[length - 1] == '\n';
    return (struct script_outcome){.rows = scratch_format("%.*s", (int)length, text)};
}

static const struct directive {
    const char *name;
    bool has_sql;
    struct script_outcome (*play)(struct script_player *player, const char *text);
} directives[] = {
    {".connection", false, play_connection}, {".autocommit", false, play_autocommit},
    {".reopen", false, play_reopen},         {".prepare", true, play_prepare},
    {".execute", false, play_execute},       {".compiles", false, play_compiles},
    {".cursor", true, play_cursor},          {".next", false, play_next},
    {".close", false, play_close},           {".columns", true, play_columns},
    {".write", false, play_write},           {".read", false, play_read},
};

static const struct directive *take_directive(const char **text)
{
    const char *name = take_word(text);
    for (size_t i = 0; i < sizeof directives / sizeof directives[0]; i++) {
        if (strcmp(directives[i].name, name) == 0)
            return &directives[i];
    }
    test_fail("%s is not a kind of step", name);
}

bool script_step_has_sql(const char *line)
{
    return *line != '.' || take_directive(&line)->has_sql;
}

struct script_outcome script_play(struct script_player *player, const char *step)
{
    if (*step != '.')
        return play_sql(player, step);
    const struct directive *directive = take_directive(&step);
    return directive->play(player, step);
}
