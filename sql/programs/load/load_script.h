/* A script in pgbench's form, read into a flat list of steps. docs/workloads.md describes the form. */
#ifndef SQL_PROGRAMS_LOAD_LOAD_SCRIPT_H
#define SQL_PROGRAMS_LOAD_LOAD_SCRIPT_H

#include "sql/programs/load/formula.h"

enum step_kind {
    STEP_SQL,
    STEP_SET,
    STEP_SLEEP,
    STEP_BRANCH, /* goes on at `target` unless its formula holds */
    STEP_JUMP
};

enum capture {
    CAPTURE_NOTHING,
    CAPTURE_ONLY_ROW, /* \gset */
    CAPTURE_LAST_ROW  /* \aset */
};

struct placeholder {
    size_t offset; /* of its ? in the step's `sql` */
    size_t slot;
};

struct step {
    enum step_kind kind;
    size_t number; /* from 0, among the steps of all scripts */
    size_t line;
    char *source;        /* as it was written */
    bool is_conditional; /* between \if and \endif */

    struct formula *formula;
    size_t slot;   /* that \set assigns */
    uint64_t unit; /* of \sleep, in nanoseconds */
    size_t target;

    char *sql;
    struct placeholder *placeholders;
    size_t placeholder_count;
    bool takes_literals; /* it can have no parameters: values are written in, and it is compiled each time */
    enum capture capture;
    char *capture_prefix;
};

struct load_script {
    char *path;
    uint64_t weight;
    struct step *steps;
    size_t step_count;
};

/* Reads the file `script->path`, declares its variables, and numbers its steps from `first_number`.
 * False after reporting an error. Destroy the script either way. */
bool load_script_read(struct load_script *script, struct variables *variables, size_t first_number);
void load_script_destroy(struct load_script *script);

/* Whether the SQL starts with these lower-case words, which single blanks separate. */
bool sql_starts_with(const char *sql, const char *words);

#endif
