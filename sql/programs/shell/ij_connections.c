/* The commands that open, choose and close connections. */
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/ij.h"
#include "sql/programs/shell/words.h"

static const char *without_prefix(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : text;
}

/* The first Derby database that a script names stands for the one on the command line. Another is
 * taken as a directory. Nothing ever goes to the server that a URL may name. */
static const char *path_of_derby_database(struct shell *shell, const char *name)
{
    if (strncmp(name, "//", 2) == 0 && strchr(name + 2, '/'))
        name = strchr(name + 2, '/') + 1;
    name = without_prefix(name, "memory:");
    if (!shell->derby_name)
        shell->derby_name = copy_string(name);
    return strcmp(name, shell->derby_name) == 0 ? shell->path : name;
}

static bool connect_to_url(struct shell *shell, char *url, const char *name)
{
    char *attributes = strchr(url, ';');
    if (attributes && strcasestr(attributes, "shutdown=true"))
        return true;
    if (attributes)
        *attributes = '\0';
    const char *database = without_prefix(url, "jdbc:derby:");
    bool is_derby =
        attributes || database != url || (shell->derby_name && strcmp(url, shell->derby_name) == 0);
    return shell_connect(shell, is_derby ? path_of_derby_database(shell, database) : url, name);
}

bool ij_connect(struct ij_call *call)
{
    bool well_formed = words_take_string(&call->cursor, &call->string) && call->string.length > 0;
    /* File permissions decide who may connect, so credentials are read and dropped. */
    while (well_formed &&
           (words_take_keywords(&call->cursor, "user") || words_take_keywords(&call->cursor, "password")))
        well_formed = words_take_string(&call->cursor, &call->other);
    bool is_named = well_formed && words_take_keywords(&call->cursor, "as");
    if (!ij_check_syntax(call, well_formed && (!is_named || words_take_name(&call->cursor, &call->name))))
        return false;
    return connect_to_url(call->shell, call->string.bytes, is_named ? text_string(&call->name) : NULL);
}

bool ij_set_connection(struct ij_call *call)
{
    if (!ij_check_syntax(call, words_take_name(&call->cursor, &call->name)))
        return false;
    struct shell *shell = call->shell;
    const char *name = text_string(&call->name);
    struct shell_connection *connection = shell_find_connection(shell, name);
    if (!connection && strcmp(name, "CONNECTION0") == 0)
        connection = shell_find_connection(shell, "MAIN");
    if (connection) {
        shell->current = connection;
        return true;
    }
    if (!shell_connect(shell, shell->path, name))
        return false;
    shell_say(shell, "opened connection %s", name);
    return true;
}

bool ij_disconnect(struct ij_call *call)
{
    struct shell *shell = call->shell;
    bool closes_all = words_take_keywords(&call->cursor, "all");
    bool is_named = !closes_all && !words_take_keywords(&call->cursor, "current") &&
                    words_take_name(&call->cursor, &call->name);
    if (!ij_check_syntax(call, true))
        return false;

    if (closes_all) {
        while (shell->connections)
            shell_disconnect(shell, shell->connections);
        return true;
    }
    if (!is_named && !shell_is_connected(shell))
        return false;
    struct shell_connection *connection =
        is_named ? shell_find_connection(shell, text_string(&call->name)) : shell->current;
    if (!connection)
        return report_error("08003", "there is no connection named %s", text_string(&call->name));
    shell_disconnect(shell, connection);
    return true;
}

bool ij_show_connections(struct ij_call *call)
{
    static const struct output_column columns[] = {
        {"NAME", PDK_TYPE_VARCHAR}, {"DATABASE", PDK_TYPE_VARCHAR}, {"IS_CURRENT", PDK_TYPE_BOOLEAN}};
    if (!ij_check_syntax(call, true))
        return false;

    struct output *output = output_open(call->shell->style, columns, COUNT_OF(columns));
    for (const struct shell_connection *each = call->shell->connections; each; each = each->next) {
        const char *is_current = each == call->shell->current ? "true" : "false";
        output_row(output,
                   (struct output_cell[]){cell_of(each->name), cell_of(each->path), cell_of(is_current)});
    }
    return output_close(output);
}
