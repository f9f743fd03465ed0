/* The gateway's processes, in memory that all of them share. Only the supervisor hands out and frees entries,
 * and only it sends signals: it alone knows that a process id has not been used again. */
#ifndef SQL_PROGRAMS_GATEWAY_ROSTER_H
#define SQL_PROGRAMS_GATEWAY_ROSTER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define DATABASE_NAME_SIZE 64
#define ROSTER_SIGNAL SIGUSR1 /* asks the supervisor to look at the entries */

enum role {
    ROLE_NONE,
    ROLE_LOCAL_LOGIN, /* counted apart, so that strangers on the network cannot lock the owner out */
    ROLE_TCP_LOGIN,
    ROLE_CLIENT,
    ROLE_KEEPER /* holds a database open, so that it stays loaded */
};

struct roster_entry {
    _Atomic(enum role) role; /* the process itself turns a login into ROLE_CLIENT */
    _Atomic pid_t pid;

    /* Written before the role that has them. */
    char database[DATABASE_NAME_SIZE];
    uint32_t cancel_key;

    atomic_bool is_cancelled;   /* anyone sets, the process clears */
    atomic_bool wants_keeper;   /* the process sets, the supervisor clears */
    _Atomic pid_t unwanted_pid; /* anyone sets; the supervisor ends the process if it is still that one */
};

struct roster {
    pid_t supervisor;
    size_t capacity;
    _Atomic size_t used; /* no entry from here on has ever had a role; the supervisor writes */
    struct roster_entry entries[];
};

struct roster *roster_create(size_t capacity); /* NULL with errno set */
void roster_destroy(struct roster *roster);

/* For the supervisor. NULL if the roster is full. */
struct roster_entry *roster_add(struct roster *roster, enum role role, const char *database);
struct roster_entry *roster_find(struct roster *roster, pid_t pid);

/* `database` is NULL for any. */
size_t roster_count(const struct roster *roster, enum role role, const char *database);
void roster_ask_to_end(struct roster *roster, enum role role, const char *database);
void roster_ask_for_keeper(struct roster *roster, struct roster_entry *entry);

/* NULL, and false, if the process is no client's. */
struct roster_entry *roster_find_client(struct roster *roster, pid_t pid);
bool roster_ask_to_end_client(struct roster *roster, pid_t pid);

#endif
