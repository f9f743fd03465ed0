/* `paddock serve`: from its command line to a gateway. */
#include "sql/programs/gateway/serve_command.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sql/programs/gateway/supervisor.h"
#include "sql/programs/gateway/tls.h"

#define MEGABYTE ((size_t)1 << 20)
#define DEFAULT_CONNECTIONS 100
#define MOST_CONNECTIONS 1800
#define EMBEDDED_CONNECTIONS 156 /* that a database takes beside our clients */
#define LONGEST_PASSWORD 1024
#define PASSWORD_VARIABLE "PADDOCK_PASSWORD"

static const struct command_option options[] = {
    {"socket", 0, "DIR", "make the socket DIR/.s.PGSQL.5432, which admits only this user"},
    {"port", 'p', "N", "listen on this TCP port too, 0 for any; needs a password"},
    {"listen", 0, "ADDRESS", "the address of that port, or * for all; loopback if not given"},
    {"password-file", 0, "FILE", "its first line is the password for TCP; or set " PASSWORD_VARIABLE},
    {"tls-cert", 0, "FILE", "the certificate chain, as PEM; TLS is then required"},
    {"tls-key", 0, "FILE", "its private key, if that is not in the same file"},
    {"max-connections", 0, "N", "the most clients at a time; 100 if not given"},
    {"max-message", 0, "MB", "the largest message or COPY row from a client; 256 if not given"},
    {"login-timeout", 0, "SECONDS", "the time that a client has to log in; 10 if not given"},
    {0},
};

static bool positive_option(const struct invocation *call, const char *name, uint64_t maximum, uint64_t *out)
{
    if (!option_number(call, name, maximum, out))
        return false;
    if (*out == 0)
        usage_error(call, "--%s cannot be 0", name);
    return *out > 0;
}

static bool read_limits(const struct invocation *call, struct gateway *gateway)
{
    uint64_t connections = DEFAULT_CONNECTIONS;
    uint64_t megabytes = 256;
    uint64_t seconds = 10;
    if (!positive_option(call, "max-connections", MOST_CONNECTIONS, &connections) ||
        !positive_option(call, "max-message", 1024, &megabytes) ||
        !positive_option(call, "login-timeout", 600, &seconds))
        return false;
    gateway->max_connections = connections;
    gateway->largest_message = megabytes * MEGABYTE;
    gateway->login_seconds = (unsigned)seconds;
    return true;
}

static const char *misuse_of(const struct invocation *call)
{
    const char *socket_directory = option_value(call, "socket");
    const char *password = getenv(PASSWORD_VARIABLE);
    if (!socket_directory || !*socket_directory)
        return "name the directory of the socket with --socket";
    if (option_value(call, "tls-key") && !option_value(call, "tls-cert"))
        return "--tls-key needs --tls-cert";
    if (option_value(call, "port"))
        return option_value(call, "password-file") || (password && *password)
                   ? NULL
                   : "--port needs a password: give --password-file, or set " PASSWORD_VARIABLE;
    if (option_value(call, "listen") || option_value(call, "password-file") || option_value(call, "tls-cert"))
        return "--listen, --password-file and --tls-cert are for TCP, which needs --port";
    return NULL;
}

/* ---- TCP ---- */

/* The group may read, as with Debian's ssl-cert and the secrets of a container. */
static bool check_is_private(const char *path, struct failure *failure)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return failure_raise(failure, "58030", "cannot read %s: %s", path, strerror(errno));
    return (status.st_mode & (S_IRWXO | S_IWGRP)) == 0 ||
           failure_raise(failure, "42501", "%s is open to other users; chmod 600 it", path);
}

static bool read_password(const char *path, char password[LONGEST_PASSWORD + 2], struct failure *failure)
{
    if (!check_is_private(path, failure))
        return false;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    bool is_read = (fd >= 0 && read(fd, password, LONGEST_PASSWORD + 1) >= 0) ||
                   failure_raise(failure, "58030", "cannot read %s: %s", path, strerror(errno));
    if (fd >= 0)
        (void)close(fd);
    size_t length = strcspn(password, "\r\n");
    password[length] = '\0';
    if (is_read && (length == 0 || length > LONGEST_PASSWORD))
        return failure_raise(failure, "22023", "the first line of %s must be a password of 1 to %d bytes",
                             path, LONGEST_PASSWORD);
    return is_read;
}

static bool learn_password(const struct invocation *call, struct gateway *gateway, struct failure *failure)
{
    const char *path = option_value(call, "password-file");
    if (!path)
        return scram_make_secret(getenv(PASSWORD_VARIABLE), &gateway->secret, failure);
    char password[LONGEST_PASSWORD + 2] = "";
    bool is_learnt =
        read_password(path, password, failure) && scram_make_secret(password, &gateway->secret, failure);
    explicit_bzero(password, sizeof password);
    return is_learnt;
}

static bool open_tcp(const struct invocation *call, struct gateway *gateway, struct listeners *listeners,
                     unsigned *port, struct failure *failure)
{
    const char *certificate = option_value(call, "tls-cert");
    const char *key = option_value(call, "tls-key") ? option_value(call, "tls-key") : certificate;
    if (!learn_password(call, gateway, failure) || (key && !check_is_private(key, failure)))
        return false;
    gateway->tls = tls_create(certificate, key, failure);
    return gateway->tls &&
           listeners_add_tcp(listeners, option_value(call, "listen"), port, certificate != NULL, failure);
}

/* Clients name a socket by its port. So there is one for ours, and one for the usual port unless another
 * server has that. */
static bool open_listeners(const struct invocation *call, struct gateway *gateway,
                           struct listeners *listeners, unsigned port, struct failure *failure)
{
    const char *directory = option_value(call, "socket");
    if (option_value(call, "port") && !open_tcp(call, gateway, listeners, &port, failure))
        return false;
    if (!listeners_add_socket(listeners, directory, port, failure))
        return false;
    return port == DEFAULT_PORT || listeners_add_socket(listeners, directory, DEFAULT_PORT, failure) ||
           strcmp(failure->sqlstate, "55006") == 0;
}

/* PostgreSQL's clients expect to wait for a lock as long as it takes. */
static void write_database_options(const struct invocation *call, const struct gateway *gateway,
                                   struct text *out)
{
    text_format(out, "lock_timeout=%d;", INT32_MAX);
    if (gateway->max_connections > DEFAULT_CONNECTIONS)
        text_format(out, "max_connections=%zu;", gateway->max_connections + EMBEDDED_CONNECTIONS);
    text_append_string(out, text_string(&call->database_options));
}

static int run(const struct invocation *call)
{
    struct gateway gateway = {0};
    uint64_t port = DEFAULT_PORT;
    if (!read_limits(call, &gateway) || !option_number(call, "port", UINT16_MAX, &port))
        return EXIT_USAGE;
    if (misuse_of(call))
        return usage_error(call, "%s", misuse_of(call));

    struct text database_options = {0};
    write_database_options(call, &gateway, &database_options);
    gateway.folder = (struct folder){call->operands[0], database_options.bytes};

    struct listeners listeners = {0};
    struct failure failure;
    bool has_served = folder_prepare(&gateway.folder, &failure) &&
                      open_listeners(call, &gateway, &listeners, (unsigned)port, &failure) &&
                      supervisor_run(&gateway, &listeners, &failure);
    if (!has_served)
        report_error(failure.sqlstate, "%s", failure.message);
    listeners_remove(&listeners);
    tls_destroy(gateway.tls);
    text_destroy(&database_options);
    return has_served ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command serve_command = {
    .name = "serve",
    .operands = "FOLDER",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Serve the databases in a folder to PostgreSQL's clients",
    .options = options,
    .run = run,
};
