/* A user's workload: the scripts and settings that `paddock bench` and `paddock stress` both take. */
#ifndef SQL_PROGRAMS_LOAD_WORKLOAD_H
#define SQL_PROGRAMS_LOAD_WORKLOAD_H

#include "sql/programs/load/load_script.h"
#include "sql/programs/shell/command.h"

/* clang-format off */
#define WORKLOAD_OPTIONS \
    {"file", 'f', "FILE[@WEIGHT]", "a script for the workers; may be repeated"}, \
    {"ddl", 0, "FILE", "a script that one more process runs beside them"}, \
    {"ddl-rate", 0, "N", "run that N times a second (default 10; 0 for no pause)"}, \
    {"setup", 0, "FILE", "a script that each connection runs first"}, \
    {"define", 'D', "NAME=VALUE", "give a variable its first value; may be repeated"}, \
    {"allow", 0, "SQLSTATE", "expect this error, or class of errors; may be repeated"}, \
    {"duration", 'T', "SECONDS", "how long to run (default 10)"}, \
    {"seed", 0, "N", "of the random draws"}, \
    {"in-place", 0, NULL, "change DB itself, instead of a temporary copy"}
/* clang-format on */
#define REPEATABLE_WORKLOAD_OPTIONS "file", "define", "allow"

enum invalidation_choice {
    CHOICE_ORDERED,
    CHOICE_IMMEDIATE,
    CHOICE_BOTH,
    CHOICE_NOT_MADE
};

extern const char *const invalidation_choices[]; /* ends with NULL */

struct workload {
    const struct invocation *call;
    /* Those of -f first, and then the three below, each of which may be NULL. */
    struct load_script *scripts;
    size_t script_count;
    size_t weighted_count;
    const struct load_script *ddl;
    const struct load_script *setup;
    const struct load_script *check;
    uint64_t total_weight;
    size_t step_count;

    struct variables variables; /* as a connection starts with them */
    size_t client_id_slot;

    uint64_t processes; /* without the one for DDL */
    double seconds;
    double ddl_rate;
    uint64_t seed;
    enum invalidation_choice invalidation; /* by --invalidation, or else by -o */
};

/* Reads the options and the scripts, and gives an exit status. Destroy the workload either way. */
int workload_read(struct workload *workload, const struct invocation *call, uint64_t default_processes);
void workload_destroy(struct workload *workload);

const struct load_script *workload_pick(const struct workload *workload, uint64_t *random);
bool workload_allows(const struct workload *workload, const char *sqlstate);

uint64_t fresh_seed(void);

/* As option_number(), for a number that may have a fraction. */
bool option_amount(const struct invocation *call, const char *name, bool may_be_zero, double *out);

#endif
