/* SQL scripts with their expected output. tests/sql/test_scripts.c describes the format. */
#ifndef TESTS_SUPPORT_SCRIPT_H
#define TESTS_SUPPORT_SCRIPT_H

#include "sql/paddock.h"

#define SCRIPT_MAX_NAMES 128

enum script_mode {
    SCRIPT_CHECK, /* reports each step whose outcome differs */
    SCRIPT_PRINT  /* prints the script with its real outcomes */
};

/* Returns the number of steps that differ. */
int script_run(const char *path, enum script_mode mode);

struct script_names {
    const char *names[SCRIPT_MAX_NAMES];
    void *handles[SCRIPT_MAX_NAMES];
    size_t count;
};

/* What a script has opened. Starts zeroed. */
struct script_player {
    pdk_conn *conn;
    struct script_names connections;
    struct script_names statements;
};

struct script_outcome {
    const char *rows;
    const char *sqlstate; /* NULL unless the step failed */
    const char *message;
    int64_t changes;
};

/* Whether the step that starts with this line runs on to a semicolon. */
bool script_step_has_sql(const char *line);
struct script_outcome script_play(struct script_player *player, const char *step);

#endif
