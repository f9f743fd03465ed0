/* The options of pdk_open(). */
#ifndef CORE_STATE_OPTIONS_H
#define CORE_STATE_OPTIONS_H

#include <limits.h>
#include <stdint.h>

#include "core/value/dialect.h"

enum durability {
    DURABILITY_FULL,
    DURABILITY_PROCESS
};
enum isolation {
    ISOLATION_READ_COMMITTED,
    ISOLATION_SNAPSHOT,
    ISOLATION_SERIALIZABLE
};
enum invalidation_mode {
    INVALIDATION_ORDERED,
    INVALIDATION_IMMEDIATE
};

static inline const char *invalidation_mode_name(enum invalidation_mode mode)
{
    return mode == INVALIDATION_IMMEDIATE ? "IMMEDIATE" : "ORDERED";
}

struct options {
    enum durability durability;
    enum isolation isolation;
    enum invalidation_mode invalidation;
    uint64_t lock_timeout;      /* milliseconds */
    uint64_t statement_timeout; /* milliseconds; 0 for none */
    uint64_t statement_memory;  /* bytes; 0 for no limit */
    uint64_t opened_statement_memory;
    uint64_t checkpoint_size; /* the least log, in bytes, that starts a checkpoint */
    bool create;              /* create the database if it is not there */
    bool read_only;
    bool file_access;              /* SQL may name files */
    bool is_transaction_read_only; /* no option, but SET TRANSACTION's */
    bool resident;                 /* make the database so; false leaves it as it is */
    const struct dialect *dialect; /* NULL for that of the database, or Derby's for a new one */

    /* Of pdk_open_interruptible(). */
    bool (*interrupt_handler)(void *context);
    void *interrupt_context;

    /* These take effect for the first connection, which builds the region. Zeros are defaults. */
    uint64_t max_size;
    uint64_t max_connections;
    char shm_dir[PATH_MAX];
};

/* Parses "key=value;key=value", or NULL for the defaults. Raises XJ028 naming the bad option. */
bool options_parse(struct error *error, const char *text, struct options *options);

/* To be asked before anything is done with a path that came from SQL. Raises 42501. */
bool options_check_file_access(struct error *error, const struct options *options);

/* To a size such as 64MB, or with NULL back to what it was opened with. */
bool options_set_statement_memory(struct error *error, const char *text, struct options *options);

#endif
