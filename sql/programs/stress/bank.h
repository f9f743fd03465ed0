/* The stress workload: a bank whose books must balance whatever happens to its clerks.
 *
 * A clerk is one connection. Its transfers are numbered, and it notes each acknowledged commit in a side
 * log outside the database. Any error that the workload does not provoke on purpose ends the process. */
#ifndef SQL_PROGRAMS_STRESS_BANK_H
#define SQL_PROGRAMS_STRESS_BANK_H

#include <paddock.h>
#include <stdatomic.h>
#include <sys/types.h>

#define BANK_MAX_CLERKS 64
#define BANK_ACCOUNTS 40
#define BANK_KEPT_TRANSFERS 8
#define BANK_LONGEST_FAULT 2048

/* In memory that all processes of the run share. */
struct side_log {
    _Atomic int64_t acknowledged[BANK_MAX_CLERKS]; /* the number of each clerk's last transfer */
    _Atomic int64_t generation;                    /* of the last acknowledged definition of a view */
    _Atomic int64_t operations;
    _Atomic int64_t schema_changes;
    _Atomic int64_t daemons;    /* transfers that daemons made */
    _Atomic int64_t streamless; /* those of processes that had closed their standard streams */
    char unheard_fault[BANK_LONGEST_FAULT];
};

struct side_log *side_log_create(void);
void side_log_destroy(struct side_log *log);

enum clerk_statement {
    CLERK_MOVE,
    CLERK_RECORD,
    CLERK_FORGET,
    CLERK_PROGRESS,
    CLERK_GENERATION,
    CLERK_STATEMENTS
};

struct clerk {
    pdk_conn *conn;
    struct side_log *log;
    const char *path;
    const char *options;
    const char *schema;      /* or NULL for the default one */
    bool keeps_invalidation; /* that of `options`, instead of drawing one for each DDL */
    int id;
    uint64_t seed;
    int64_t number;
    pdk_stmt *statements[CLERK_STATEMENTS];
};

/* In PostgreSQL's dialect, a transaction outlives the error that ends it. */
void bank_leave_failed_transaction(pdk_conn *conn);

/* Does nothing if the bank is there. */
void bank_create(pdk_conn *conn);

/* Checks the books in one snapshot, and the side log. Clerks may be running. */
void bank_audit(pdk_conn *conn, const struct side_log *log);

/* `path`, `options`, `log`, `id` and `seed` are set. */
void clerk_open(struct clerk *clerk);
pdk_conn *clerk_connect(const struct clerk *clerk); /* one more connection, in the bank's schema */
void clerk_close(struct clerk *clerk);

/* Has a daemon work in the clerk's name. Whoever kills the clerk must wait for that child as well. */
void clerk_detach(struct clerk *clerk);

void clerk_transfer(struct clerk *clerk);
void clerk_do_something(struct clerk *clerk);
void clerk_do_everything(struct clerk *clerk); /* each kind of operation once */

/* ---- bank_renames.c: tables that are renamed, swapped and replaced under their writers ---- */

void bank_create_renamed_tables(pdk_conn *conn);
void bank_audit_renamed_tables(pdk_conn *conn); /* under READ COMMITTED */
void clerk_use_renamed_tables(struct clerk *clerk);
void clerk_rename_tables(struct clerk *clerk);

/* Prints what is wrong, and ends the process with status 1. */
_Noreturn void bank_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
void bank_note_faults_in(struct side_log *log); /* instead of printing them */
#define bank_check(condition) ((condition) ? (void)0 : bank_fail("%s: %s is false", __func__, #condition))

void bank_await_child(pid_t child);

/* These allocate nothing that outlives them, so threads can use them for as long as they like. */
void bank_exec(pdk_conn *conn, const char *format, ...) __attribute__((format(printf, 2, 3)));
int64_t bank_int(pdk_conn *conn, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
