#include "sql/programs/gateway/login.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sql/programs/gateway/replies.h"

#define LARGEST_LOGIN_MESSAGE 10000
#define PROTOCOL_MAJOR 3
#define PROTOCOL_OPTION_PREFIX "_pq_."

/* These stand in the place of the protocol's version. */
enum request_code {
    CANCEL_REQUEST = 80877102,
    TLS_REQUEST = 80877103,
    GSSAPI_REQUEST = 80877104
};

/* ---- The start-up message ---- */

/* False after the last. */
static bool next_parameter(struct wire_reader *rest, const char **name, const char **value)
{
    *name = wire_read_string(rest);
    *value = **name ? wire_read_string(rest) : "";
    return **name != '\0';
}

static struct wire_reader parameters_of(const struct login *login)
{
    return wire_reader_of(login->parameters.bytes, login->parameters.length);
}

/* "" if it was not given. */
static const char *find_parameter(const struct login *login, const char *wanted)
{
    const char *name = NULL;
    const char *value = NULL;
    for (struct wire_reader rest = parameters_of(login); next_parameter(&rest, &name, &value);) {
        if (strcmp(name, wanted) == 0)
            return value;
    }
    return "";
}

static bool is_protocol_option(const char *name)
{
    return strncmp(name, PROTOCOL_OPTION_PREFIX, strlen(PROTOCOL_OPTION_PREFIX)) == 0;
}

/* Tells a newer client that we speak 3.0, without options. */
static void negotiate_version(struct login *login, uint16_t minor)
{
    struct text unknown = {0};
    uint32_t count = 0;
    const char *name = NULL;
    const char *value = NULL;
    for (struct wire_reader rest = parameters_of(login); next_parameter(&rest, &name, &value);) {
        if (is_protocol_option(name)) {
            wire_put_string(&unknown, name);
            count++;
        }
    }
    if (minor > 0 || count > 0) {
        struct text *out = &login->backend->channel.out;
        size_t start = wire_begin_message(out, 'v');
        wire_put_32(out, PROTOCOL_MAJOR << 16);
        wire_put_32(out, count);
        text_append(out, unknown.bytes, unknown.length);
        wire_end_message(out, start);
    }
    text_destroy(&unknown);
}

static bool take_startup(struct login *login, uint32_t version, struct wire_reader body)
{
    struct failure *failure = &login->backend->failure;
    if (version >> 16 != PROTOCOL_MAJOR)
        return failure_raise(failure, "0A000", "the client speaks protocol %u.%u, and Paddock 3.0",
                             version >> 16, version & UINT16_MAX);
    text_append(&login->parameters, body.next, wire_left(&body));
    const char *name = NULL;
    const char *value = NULL;
    while (next_parameter(&body, &name, &value)) {
        if (!text_is_utf8(name) || !text_is_utf8(value))
            return failure_raise(failure, "22021", "the start-up message is not UTF-8");
    }
    if (!wire_is_used_up(&body))
        return failure_raise(failure, "08P01", "the start-up message is malformed");
    if (!*find_parameter(login, "user"))
        return failure_raise(failure, "28000", "the start-up message names no user");
    negotiate_version(login, (uint16_t)version);
    return true;
}

static bool is_owner(int fd)
{
    struct ucred peer;
    socklen_t size = sizeof peer;
    return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
}

static void take_cancel_request(struct backend *backend, enum admission admission, struct wire_reader body)
{
    struct roster_entry *client = roster_find_client(backend->gateway->roster, (pid_t)wire_read_32(&body));
    uint32_t key = wire_read_32(&body);
    if (wire_is_used_up(&body) && client && client->cancel_key == key &&
        (admission != ADMIT_OWNER || is_owner(backend->channel.fd)))
        client->is_cancelled = true;
    backend->failure = (struct failure){0};
}

/* Each kind of encryption can be asked for once, before the start-up message. */
static bool receive_startup(struct login *login, enum admission admission)
{
    struct backend *backend = login->backend;
    struct channel *channel = &backend->channel;
    bool may_ask_for_tls = true;
    bool may_ask_for_gssapi = true;
    struct message message;
    while (channel_receive_untyped(channel, &message, &backend->failure)) {
        uint32_t code = wire_read_32(&message.body);
        if (code == CANCEL_REQUEST) {
            take_cancel_request(backend, admission, message.body);
            return false;
        }
        if (code == TLS_REQUEST && may_ask_for_tls)
            may_ask_for_tls = false;
        else if (code == GSSAPI_REQUEST && may_ask_for_gssapi && !channel->tls)
            may_ask_for_gssapi = false;
        else
            return take_startup(login, code, message.body);

        if (code == GSSAPI_REQUEST || admission == ADMIT_OWNER)
            text_append_character(&channel->out, 'N');
        else if (!channel_start_tls(channel, backend->gateway->tls, &backend->failure))
            return false;
    }
    return false;
}

/* ---- Who it is ---- */

static bool authenticate(struct login *login, enum admission admission)
{
    struct backend *backend = login->backend;
    if (admission == ADMIT_OWNER)
        return is_owner(backend->channel.fd) ||
               failure_raise(&backend->failure, "28000",
                             "the socket admits only the user who runs paddock serve");
    if (admission == ADMIT_BY_PASSWORD_IN_TLS && !backend->channel.tls)
        return failure_raise(&backend->failure, "28000",
                             "this port requires TLS; connect with sslmode=require");
    return scram_authenticate(&backend->channel, &backend->gateway->secret, find_parameter(login, "user"),
                              &backend->failure);
}

static void announce_success(struct backend *backend)
{
    size_t start = wire_begin_message(&backend->channel.out, 'R');
    wire_put_32(&backend->channel.out, 0);
    wire_end_message(&backend->channel.out, start);
}

/* ---- Its database ---- */

/* It counts itself first, so that two cannot both take the last place. */
static bool enrol(struct backend *backend, const char *database)
{
    struct roster_entry *entry = backend->entry;
    if (getrandom(&entry->cancel_key, sizeof entry->cancel_key, 0) != sizeof entry->cancel_key)
        return failure_raise(&backend->failure, "58000", "cannot draw a random key: %s", strerror(errno));
    (void)snprintf(entry->database, sizeof entry->database, "%s", database);
    entry->role = ROLE_CLIENT;
    return roster_count(backend->gateway->roster, ROLE_CLIENT, NULL) <= backend->gateway->max_connections ||
           failure_raise(&backend->failure, "53300",
                         "too many clients already; the limit is --max-connections %zu",
                         backend->gateway->max_connections);
}

static const char *list_databases(void *context)
{
    struct login *login = context;
    text_clear(&login->databases);
    folder_list(&login->backend->gateway->folder, &login->databases);
    return text_string(&login->databases);
}

static bool open_database(struct login *login)
{
    struct backend *backend = login->backend;
    const char *user = find_parameter(login, "user");
    const char *database = *find_parameter(login, "database") ? find_parameter(login, "database") : user;
    if (!enrol(backend, database))
        return false;
    backend->conn =
        folder_open(&backend->gateway->folder, database, backend_is_interrupted, backend, &backend->failure);
    if (!backend->conn)
        return false;
    roster_ask_for_keeper(backend->gateway->roster, backend->entry);
    login->server = (pdk_server){.user = user, .list_databases = list_databases, .context = login};
    return pdk_set_server(backend->conn, &login->server) == PDK_OK || backend_fail_as_database(backend);
}

/* ---- Its settings ---- */

static bool apply_setting(struct backend *backend, const char *name, const char *value)
{
    return pdk_set_initial_setting(backend->conn, name, value) == PDK_OK || backend_fail_as_database(backend);
}

/* Blanks separate the words, unless they follow a backslash. False after the last. */
static bool take_word(const char **cursor, struct text *word)
{
    const char *next = *cursor;
    text_clear(word);
    while (isspace((unsigned char)*next))
        next++;
    for (; *next && !isspace((unsigned char)*next); next++) {
        next += *next == '\\' && next[1];
        text_append_character(word, *next);
    }
    *cursor = next;
    return word->length > 0;
}

static bool apply_assignment(struct backend *backend, char *assignment)
{
    char *equals = strchr(assignment, '=');
    if (!equals)
        return failure_raise(&backend->failure, "42601", "the option %s needs a value", assignment);
    *equals = '\0';
    for (char *dash = strchr(assignment, '-'); dash; dash = strchr(dash, '-'))
        *dash = '_';
    return apply_setting(backend, assignment, equals + 1);
}

/* Each is "-c name=value", "-cname=value" or "--name=value". */
static bool apply_options(struct backend *backend, const char *options)
{
    struct text *word = &backend->scratch;
    while (take_word(&options, word)) {
        if (strncmp(word->bytes, "-c", 2) != 0 && strncmp(word->bytes, "--", 2) != 0)
            return failure_raise(&backend->failure, "42601", "options are written as -c name=value, not %s",
                                 word->bytes);
        bool is_apart = strcmp(word->bytes, "-c") == 0;
        if (is_apart)
            (void)take_word(&options, word);
        if (!apply_assignment(backend, word->bytes + (is_apart ? 0 : 2)))
            return false;
    }
    return true;
}

static bool is_off(const char *value)
{
    return !strcmp(value, "false") || !strcmp(value, "off") || !strcmp(value, "no") || !strcmp(value, "0");
}

static bool apply_parameter(struct backend *backend, const char *name, const char *value)
{
    if (strcmp(name, "replication") == 0)
        return is_off(value) || failure_raise(&backend->failure, "0A000",
                                              "there are no replication connections; see paddock replicate");
    bool is_setting = strcmp(name, "user") != 0 && strcmp(name, "database") != 0 &&
                      strcmp(name, "options") != 0 && !is_protocol_option(name);
    return !is_setting || apply_setting(backend, name, value);
}

static bool apply_parameters(struct login *login)
{
    const char *name = NULL;
    const char *value = NULL;
    bool are_applied = apply_options(login->backend, find_parameter(login, "options"));
    for (struct wire_reader rest = parameters_of(login); are_applied && next_parameter(&rest, &name, &value);)
        are_applied = apply_parameter(login->backend, name, value);
    return are_applied;
}

static void welcome(struct login *login)
{
    struct backend *backend = login->backend;
    struct text *out = &backend->channel.out;
    reply_with_changed_settings(backend);
    reply_with_setting(backend, "session_authorization", login->server.user);
    size_t start = wire_begin_message(out, 'K');
    wire_put_32(out, (uint32_t)backend->entry->pid);
    wire_put_32(out, backend->entry->cancel_key);
    wire_end_message(out, start);
    reply_ready(backend);
}

/* The alarm kills the process, which holds nothing until then. Loading the database may take longer. */
bool login_run(struct login *login, enum admission admission)
{
    struct backend *backend = login->backend;
    backend->channel.largest_message = LARGEST_LOGIN_MESSAGE;
    (void)alarm(backend->gateway->login_seconds);
    if (!receive_startup(login, admission) || !authenticate(login, admission))
        return false;
    (void)alarm(0);
    announce_success(backend);
    if (!open_database(login) || !apply_parameters(login))
        return false;
    backend->channel.largest_message = backend->gateway->largest_message;
    welcome(login);
    return true;
}

void login_destroy(struct login *login)
{
    text_destroy(&login->parameters);
    text_destroy(&login->databases);
}
