#include "sql/programs/gateway/listeners.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define SOCKET_FLAGS (SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK)
#define KEEPALIVE_IDLE_SECONDS 60

static bool refuse(struct failure *failure, const char *action, const char *name)
{
    return failure_raise(failure, errno == EADDRINUSE ? "55006" : "58030", "cannot %s %s: %s", action, name,
                         strerror(errno));
}

/* Takes `fd` over, which may be -1. */
static bool add(struct listeners *listeners, int fd, const struct sockaddr *address, socklen_t size,
                enum admission admission, const char *name, struct failure *failure)
{
    if (fd >= 0 && bind(fd, address, size) == 0 && listen(fd, SOMAXCONN) == 0) {
        listeners->items[listeners->count++] = (struct listener){fd, admission, copy_string(name)};
        return true;
    }
    int cause = errno;
    (void)refuse(failure, "listen on", name);
    if (fd >= 0)
        (void)close(fd);
    errno = cause;
    return false;
}

/* ---- The socket ---- */

static void remove_if_dead(const struct sockaddr_un *address)
{
    struct stat status;
    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return;
    int fd = socket(AF_UNIX, SOCKET_FLAGS, 0);
    if (fd < 0)
        return;
    if (connect(fd, (const struct sockaddr *)address, sizeof *address) != 0 && errno == ECONNREFUSED)
        (void)unlink(address->sun_path);
    (void)close(fd);
}

static bool add_private_socket(struct listeners *listeners, const struct sockaddr_un *address,
                               struct failure *failure)
{
    remove_if_dead(address);
    mode_t mask = umask(S_IXUSR | S_IRWXG | S_IRWXO);
    bool is_added = add(listeners, socket(AF_UNIX, SOCKET_FLAGS, 0), (const struct sockaddr *)address,
                        sizeof *address, ADMIT_OWNER, address->sun_path, failure);
    (void)umask(mask);
    return is_added;
}

bool listeners_add_socket(struct listeners *listeners, const char *directory, unsigned port,
                          struct failure *failure)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int length = snprintf(address.sun_path, sizeof address.sun_path, "%s/.s.PGSQL.%u", directory, port);
    if (length < 0 || (size_t)length >= sizeof address.sun_path)
        return failure_raise(failure, "58030",
                             "a socket's path has at most %zu bytes; name a shorter one than %s",
                             sizeof address.sun_path - 1, directory);
    if (mkdir(directory, S_IRWXU) != 0 && errno != EEXIST)
        return refuse(failure, "create", directory);
    return add_private_socket(listeners, &address, failure);
}

/* ---- TCP ---- */

static bool is_loopback(const struct sockaddr *address)
{
    if (address->sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
    return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> IN_CLASSA_NSHIFT ==
           IN_LOOPBACKNET;
}

static in_port_t *port_in(struct sockaddr *address)
{
    if (address->sa_family == AF_INET6)
        return &((struct sockaddr_in6 *)address)->sin6_port;
    return &((struct sockaddr_in *)address)->sin_port;
}

static bool set_option(int fd, int level, int option, int value)
{
    return setsockopt(fd, level, option, &value, sizeof value) == 0;
}

/* Connections inherit the options. Keep-alives find a client whose machine has gone without a word. */
static int open_tcp_socket(int family)
{
    int fd = socket(family, SOCKET_FLAGS, 0);
    if (fd < 0 ||
        (set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1) && set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1) &&
         set_option(fd, SOL_SOCKET, SO_KEEPALIVE, 1) &&
         set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_IDLE_SECONDS) &&
         (family != AF_INET6 || set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1))))
        return fd;
    (void)close(fd);
    return -1;
}

static void write_name(const struct addrinfo *found, unsigned port, struct text *name)
{
    char host[NI_MAXHOST] = "";
    (void)getnameinfo(found->ai_addr, found->ai_addrlen, host, sizeof host, NULL, 0, NI_NUMERICHOST);
    text_clear(name);
    text_format(name, found->ai_family == AF_INET6 ? "[%s]:%u" : "%s:%u", host, port);
}

/* Learns the port that the kernel has picked. */
static bool settle_port(struct listener *listener, struct addrinfo *found, unsigned *port,
                        struct failure *failure)
{
    if (getsockname(listener->fd, found->ai_addr, &found->ai_addrlen) != 0)
        return refuse(failure, "listen on", listener->name);
    *port = ntohs(*port_in(found->ai_addr));
    struct text name = {0};
    write_name(found, *port, &name);
    free(listener->name);
    listener->name = text_release(&name);
    return true;
}

/* True also if the machine lacks this kind of address, as many lack IPv6. */
static bool try_address(struct listeners *listeners, struct addrinfo *found, unsigned *port,
                        bool requires_tls, struct failure *failure)
{
    enum admission admission =
        requires_tls || !is_loopback(found->ai_addr) ? ADMIT_BY_PASSWORD_IN_TLS : ADMIT_BY_PASSWORD;
    *port_in(found->ai_addr) = htons((uint16_t)*port);
    struct text name = {0};
    write_name(found, *port, &name);
    bool is_added = add(listeners, open_tcp_socket(found->ai_family), found->ai_addr, found->ai_addrlen,
                        admission, name.bytes, failure);
    bool is_lacking = !is_added && (errno == EAFNOSUPPORT || errno == EADDRNOTAVAIL);
    text_destroy(&name);
    return is_added ? settle_port(&listeners->items[listeners->count - 1], found, port, failure) : is_lacking;
}

bool listeners_add_tcp(struct listeners *listeners, const char *host, unsigned *port, bool requires_tls,
                       struct failure *failure)
{
    bool is_any = host && strcmp(host, "*") == 0;
    struct addrinfo wanted = {.ai_socktype = SOCK_STREAM, .ai_flags = is_any ? AI_PASSIVE : 0};
    struct addrinfo *addresses = NULL;
    int error = getaddrinfo(is_any ? NULL : host, "0", &wanted, &addresses);
    if (error != 0)
        return failure_raise(failure, "58030", "cannot find the address %s: %s",
                             host ? host : "of this machine", gai_strerror(error));

    size_t earlier = listeners->count;
    size_t limit = earlier + MAX_LISTENERS / 2;
    bool succeeded = true;
    for (struct addrinfo *found = addresses; succeeded && found && listeners->count < limit;
         found = found->ai_next)
        succeeded = try_address(listeners, found, port, requires_tls, failure);
    freeaddrinfo(addresses);
    return succeeded && listeners->count > earlier;
}

/* ---- Ending ---- */

void listeners_close(struct listeners *listeners)
{
    for (size_t i = 0; i < listeners->count; i++) {
        (void)close(listeners->items[i].fd);
        free(listeners->items[i].name);
    }
    listeners->count = 0;
}

void listeners_remove(struct listeners *listeners)
{
    for (size_t i = 0; i < listeners->count; i++) {
        if (listeners->items[i].admission == ADMIT_OWNER)
            (void)unlink(listeners->items[i].name);
    }
    listeners_close(listeners);
}
