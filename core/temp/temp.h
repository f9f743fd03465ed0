/* Declared temp tables: private to a connection, in private memory, and never logged.
 * Every call that changes what a name means invalidates the plans that depend_on_temp_table() it. */
#ifndef CORE_TEMP_TEMP_H
#define CORE_TEMP_TEMP_H

#include "core/base/arena.h"
#include "core/depend/kinds.h"
#include "core/isolation/statement.h"
#include "core/storage/row.h"
#include "core/temp/levels.h"

struct catalog_table;

/* A plan may keep the pointer for as long as the plan is valid. Only core/temp writes the fields. */
struct temp_table {
    const char *name;
    const struct catalog_table *definition;
    bool preserves_rows; /* ON COMMIT PRESERVE ROWS */
    struct temp_levels levels;
    struct temp_table *next;

    struct arena arena; /* holds the name and the definition */
    struct temp_version **rows;
    size_t row_count; /* deleted ones included */
    size_t row_capacity;
    size_t first_row; /* those before it went when the table was last emptied */
    size_t live_rows;

    bool needs_tidying;
    row_id *writes; /* the rows written since the table was last tidied, in order */
    size_t write_count;
    size_t write_capacity;
};

/* The table of this name that is not dropped, or NULL. Raises nothing. */
struct temp_table *temp_find(const struct session *session, const char *name);

/* `definition` lives in `arena`, which on success is taken over and left empty. Raises X0Y32. */
bool temp_declare(struct session *session, const char *name, const struct catalog_table *definition,
                  struct arena *arena, bool preserves_rows);
void temp_drop(struct session *session, struct temp_table *table);

/* Savepoints are numbered from 1. Call these whether or not there are temp tables. */
void temp_set_savepoint(struct session *session);
void temp_release_savepoint(struct session *session, int number);
void temp_roll_back_to_savepoint(struct session *session, int number);
void temp_roll_back(struct session *session); /* also after a commit that failed */

/* Whether a cursor that stays open reads the table: dependency_list_find() of its plan tells. */
typedef bool temp_cursor_test(void *context, provider_id table);

void temp_commit_tables(struct session *session, temp_cursor_test *has_open_cursor, void *context);

/* After every commit, automatic ones included. */
static inline void temp_commit(struct session *session, temp_cursor_test *has_open_cursor, void *context)
{
    session->temp.level = 0;
    if (session->temp.tables)
        temp_commit_tables(session, has_open_cursor, context);
}

/* Leaves the temp tables as they were when the statement began. For a statement that failed or is
 * about to be restarted, before it ends. */
void temp_undo_statement(struct session *session, const struct txn_statement *statement);

/* Frees what only open statements could still need. Call it when none is open and `needs_tidying`. */
void temp_tidy(struct session *session);
/* The same when only cursors are open: spares the tables that they read. */
void temp_tidy_beside_cursors(struct session *session, temp_cursor_test *has_open_cursor, void *context);

void temp_destroy_session(struct session *session);

#endif
