#include "sql/programs/gateway/roster.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static size_t size_for(size_t capacity)
{
    return sizeof(struct roster) + capacity * sizeof(struct roster_entry);
}

struct roster *roster_create(size_t capacity)
{
    struct roster *roster =
        mmap(NULL, size_for(capacity), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (roster == MAP_FAILED)
        return NULL;
    roster->supervisor = getpid();
    roster->capacity = capacity;
    return roster;
}

void roster_destroy(struct roster *roster)
{
    if (roster)
        (void)munmap(roster, size_for(roster->capacity));
}

struct roster_entry *roster_add(struct roster *roster, enum role role, const char *database)
{
    size_t index = 0;
    while (index < roster->used && roster->entries[index].role != ROLE_NONE)
        index++;
    if (index == roster->capacity)
        return NULL;
    struct roster_entry *entry = &roster->entries[index];
    entry->pid = 0;
    entry->is_cancelled = false;
    entry->wants_keeper = false;
    entry->unwanted_pid = 0;
    (void)snprintf(entry->database, sizeof entry->database, "%s", database);
    entry->role = role;
    if (index == roster->used)
        roster->used++;
    return entry;
}

struct roster_entry *roster_find(struct roster *roster, pid_t pid)
{
    for (size_t i = 0; i < roster->used; i++) {
        if (roster->entries[i].role != ROLE_NONE && roster->entries[i].pid == pid)
            return &roster->entries[i];
    }
    return NULL;
}

static bool matches(const struct roster_entry *entry, enum role role, const char *database)
{
    return entry->role == role &&
           (!database || strncmp(entry->database, database, sizeof entry->database) == 0);
}

size_t roster_count(const struct roster *roster, enum role role, const char *database)
{
    size_t count = 0;
    for (size_t i = 0; i < roster->used; i++)
        count += matches(&roster->entries[i], role, database);
    return count;
}

static void alert_supervisor(const struct roster *roster)
{
    if (getppid() == roster->supervisor)
        (void)kill(roster->supervisor, ROSTER_SIGNAL);
}

void roster_ask_to_end(struct roster *roster, enum role role, const char *database)
{
    for (size_t i = 0; i < roster->used; i++) {
        struct roster_entry *entry = &roster->entries[i];
        pid_t pid = entry->pid; /* read first, in case the entry goes to another process meanwhile */
        if (matches(entry, role, database))
            entry->unwanted_pid = pid;
    }
    alert_supervisor(roster);
}

void roster_ask_for_keeper(struct roster *roster, struct roster_entry *entry)
{
    if (roster_count(roster, ROLE_KEEPER, entry->database) > 0)
        return;
    entry->wants_keeper = true;
    alert_supervisor(roster);
}

struct roster_entry *roster_find_client(struct roster *roster, pid_t pid)
{
    struct roster_entry *entry = roster_find(roster, pid);
    return entry && entry->role == ROLE_CLIENT ? entry : NULL;
}

bool roster_ask_to_end_client(struct roster *roster, pid_t pid)
{
    struct roster_entry *entry = roster_find_client(roster, pid);
    if (!entry)
        return false;
    entry->unwanted_pid = pid;
    alert_supervisor(roster);
    return true;
}
