#include "sql/connection/settings.h"

#include <string.h>
#include <strings.h>

/* A setting that the connection has changed at some time. */
struct variable {
    struct variable *next;
    const struct setting *setting; /* or NULL */
    char *name;
    char *initial;
    char *value;
    bool outlasts_commit; /* while committing: a later change was not local */
};

struct setting_change {
    struct variable *variable;
    char *old_value;
    bool is_local;
};

const struct setting *setting_find(const char *name)
{
    for (const struct setting *setting = known_settings; setting->name; setting++) {
        if (strcasecmp(setting->name, name) == 0)
            return setting;
    }
    return NULL;
}

static struct variable *find_variable(const pdk_conn *conn, const char *name)
{
    struct variable *variable = conn->state.variables;
    while (variable && strcasecmp(variable->name, name) != 0)
        variable = variable->next;
    return variable;
}

const char *settings_get(const pdk_conn *conn, const char *name, char room[SETTING_TEXT_SIZE])
{
    const struct setting *setting = setting_find(name);
    if (setting && setting->show)
        return setting->show(conn, room);
    const struct variable *variable = find_variable(conn, name);
    if (variable && variable->value && !(setting && setting->spellings))
        return variable->value;
    if (setting)
        return setting->initial;
    return variable ? "" : NULL;
}

bool settings_refuse_unknown(pdk_conn *conn, const char *name)
{
    return error_raise(&conn->error, "42704", "there is no setting \"%s\"", name);
}

static void destroy_variable(struct variable *variable)
{
    memory_free(variable->name);
    memory_free(variable->initial);
    memory_free(variable->value);
    memory_free(variable);
}

static struct variable *provide_variable(pdk_conn *conn, const char *name, const char *current)
{
    struct variable *variable = find_variable(conn, name);
    if (variable)
        return variable;
    variable = memory_allocate_zeroed(&conn->error, sizeof *variable);
    if (!variable)
        return NULL;
    variable->setting = setting_find(name);
    variable->name = memory_copy_text(&conn->error, name);
    variable->initial = memory_copy_text(&conn->error, current);
    if (!variable->name || !variable->initial) {
        destroy_variable(variable);
        return NULL;
    }
    variable->next = conn->state.variables;
    conn->state.variables = variable;
    return variable;
}

/* Takes `value` over, even if it fails. */
static bool assign(pdk_conn *conn, struct variable *variable, char *value)
{
    const struct setting *setting = variable->setting;
    if (!value || (setting && setting->apply && !setting->apply(conn, setting, value))) {
        memory_free(value);
        return false;
    }
    memory_free(variable->value);
    variable->value = value;
    conn->state.setting_assignments++;
    return true;
}

static bool check_may_change(pdk_conn *conn, const struct setting *setting, const char *value)
{
    if (setting->is_fixed)
        return error_raise(&conn->error, "55P02", "the setting \"%s\" cannot be changed", setting->name);
    for (const char *const *spelling = setting->spellings; spelling; spelling++) {
        if (!*spelling)
            return error_raise(&conn->error, "0A000", "%s is always '%s'", setting->name, setting->initial);
        if (strcasecmp(*spelling, value) == 0 || strcasecmp(setting->initial, value) == 0)
            break;
    }
    return !setting->may_change || setting->may_change(conn, value);
}

static bool assign_in_transaction(pdk_conn *conn, struct setting_change change, const char *value)
{
    struct api_state *state = &conn->state;
    if (!change.old_value ||
        !memory_reserve(&conn->error, &state->setting_changes, &state->setting_change_capacity,
                        state->setting_change_count + 1, sizeof change) ||
        !assign(conn, change.variable, memory_copy_text(&conn->error, value))) {
        memory_free(change.old_value);
        return false;
    }
    state->setting_changes[state->setting_change_count++] = change;
    state->in_transaction = true;
    return true;
}

bool settings_set(pdk_conn *conn, const char *name, const char *value, bool is_local)
{
    char room[SETTING_TEXT_SIZE];
    const char *current = settings_get(conn, name, room);
    if (!current && !strchr(name, '.'))
        return settings_refuse_unknown(conn, name);
    struct variable *variable = provide_variable(conn, name, current ? current : "");
    if (!variable)
        return false;
    value = value ? value : variable->initial;
    if (variable->setting && !check_may_change(conn, variable->setting, value))
        return false;

    is_local |= variable->setting && variable->setting->is_always_local;
    if (transaction_is_automatic(conn))
        return is_local || assign(conn, variable, memory_copy_text(&conn->error, value));
    struct setting_change change = {variable, memory_copy_text(&conn->error, current ? current : ""),
                                    is_local};
    return assign_in_transaction(conn, change, value);
}

bool settings_set_initial(pdk_conn *conn, const char *name, const char *value)
{
    char *initial = memory_copy_text(&conn->error, value);
    if (!initial || !settings_set(conn, name, value, false)) {
        memory_free(initial);
        return false;
    }
    struct variable *variable = find_variable(conn, name);
    memory_free(variable->initial);
    variable->initial = initial;
    return true;
}

bool settings_reset_all(pdk_conn *conn)
{
    for (const struct variable *variable = conn->state.variables; variable; variable = variable->next) {
        const struct setting *setting = variable->setting;
        bool is_spared = setting && (setting->is_always_local || setting->is_fixed);
        if (!is_spared && !settings_set(conn, variable->name, NULL, false))
            return false;
    }
    return true;
}

void settings_roll_back(pdk_conn *conn, size_t keep)
{
    struct api_state *state = &conn->state;
    struct error raised = conn->error;
    while (state->setting_change_count > keep) {
        const struct setting_change *change = &state->setting_changes[--state->setting_change_count];
        (void)assign(conn, change->variable, change->old_value);
    }
    conn->error = raised;
}

void settings_commit(pdk_conn *conn)
{
    struct api_state *state = &conn->state;
    for (struct variable *variable = state->variables; variable; variable = variable->next)
        variable->outlasts_commit = false;
    while (state->setting_change_count > 0) {
        const struct setting_change *change = &state->setting_changes[--state->setting_change_count];
        change->variable->outlasts_commit |= !change->is_local;
        if (change->variable->outlasts_commit)
            memory_free(change->old_value);
        else
            (void)assign(conn, change->variable, change->old_value);
    }
}

void settings_destroy(pdk_conn *conn)
{
    struct api_state *state = &conn->state;
    while (state->setting_change_count > 0)
        memory_free(state->setting_changes[--state->setting_change_count].old_value);
    memory_free(state->setting_changes);
    while (state->variables) {
        struct variable *variable = state->variables;
        state->variables = variable->next;
        destroy_variable(variable);
    }
}
