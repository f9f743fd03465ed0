/* The parts of one execution of a change, which sql/statement/change.c takes through these phases:
 *
 *   1. For each row: compute its values, check NOT NULL and CHECK, and write it. A writer that has
 *      BEFORE triggers holds its rows back until they have fired.
 *   2. Carry out the actions of foreign keys, from a queue that their own changes add to.
 *   3. Check unique keys, and the foreign keys that were not in order when their row was written.
 *   4. Fire the AFTER triggers.
 *
 * Keys are always probed after the write that concerns them: see core/storage/index.h. */
#ifndef SQL_EXEC_DML_RUN_H
#define SQL_EXEC_DML_RUN_H

#include "sql/bind/hash_index.h"
#include "sql/exec/dml/lock.h"
#include "sql/plan/dml/plan.h"

struct dml_result {
    int64_t changes; /* not counting rows changed by triggers or foreign keys */

    /* The last identity value that the statement itself inserted. */
    bool has_generated_key;
    int64_t generated_key;

    /* RETURNING: row after row, with their bytes, in the execution's arena. */
    const struct value *returned;
    size_t returned_rows;
};

/* A change of one row that a foreign key has to answer. */
struct key_event {
    const struct foreign_key *key;
    struct row_change change;
    bool is_in_parent;
};

struct key_events {
    struct key_event *items;
    size_t count;
};

/* Its lists live in the execution's arena. */
struct dml_run {
    struct dml *dml;
    const struct execution *execution;
    struct session *session;
    struct dependent *plan;
    struct dml_result *result;

    bool met_stale_row; /* the restart that is travelling up was asked for by a row of the target */
    struct key_events cascades;
    struct key_events doubts; /* keys that may be left in a child with no parent */

    struct hash_index joined_rows; /* the ids of the rows that a join has found so far */

    struct value *returned;
    size_t returned_count;
};

#define ROWS_BETWEEN_INTERRUPT_CHECKS 256

/* For a loop that has dealt with `count` rows so far. */
static inline bool keep_going(const struct dml_run *run, size_t count)
{
    return count % ROWS_BETWEEN_INTERRUPT_CHECKS != 0 || session_check_interrupt(run->session);
}

/* ---- step.c ---- */

/* Sets values[input.position] for each input. `columns` is the query's row, if there is one. */
bool inputs_evaluate(struct dml_run *run, struct input_list inputs, const struct value *columns,
                     struct value *values);

/* Runs the subqueries that the step assigns as rows. Call it with the old row in hand, before the inputs. */
bool step_load_row_queries(struct dml_run *run, const struct step *step);

/* Whether the step has no condition, or one that is true for the rows in hand. */
bool step_applies(struct dml_run *run, const struct step *step, bool *applies);

/* Counts a row that the step has changed, and evaluates RETURNING for it. */
bool step_report_row(struct dml_run *run, const struct step *step);

/* ---- writer.c ---- */

/* With the assigned columns in writer->values, works out the rest of the new row and checks it. */
bool writer_complete_row(struct dml_run *run, struct writer *writer, struct row old);

/* Writes the completed row, or holds it back. An insert has no old record. */
bool writer_write_row(struct dml_run *run, struct writer *writer, struct row old);

/* Whether the row, as `view` shows it, is the version in hand. */
bool writer_sees_version(struct dml_run *run, const struct writer *writer, const struct view *view,
                         struct row row);

/* Tells DDL that the table is being written, unless that is done. */
bool writer_announce(struct dml_run *run, struct writer *writer);

/* Writes the rows that were held back for the BEFORE triggers. */
bool writer_store_held_rows(struct dml_run *run, struct writer *writer);

/* ---- keys.c ---- */

/* These build in dml->key_bytes. They return no bytes for a key that cannot match another: one that is
 * too long for any index, or has a NULL (which only a unique index, given values, treats as equal). */
struct bytes key_of_record(const struct dml_run *run, const struct table_key *key,
                           const struct record *record);
struct bytes key_of_values(const struct dml_run *run, const struct table_key *key,
                           const struct value *values);

bool keys_are_equal(const struct table_key *left_key, const struct record *left,
                    const struct table_key *right_key, const struct record *right);

/* "(A, B) = (1, 'x')", for a message; in the scratch arena. */
const char *key_describe(struct dml_run *run, const struct table_key *key, const struct record *record);

bool check_unique_keys(struct dml_run *run, const struct writer *writer);

/* ---- foreign_key.c ---- */

/* Called for each row as soon as it is written. Queues whatever the foreign keys still have to do. */
bool foreign_keys_note_change(struct dml_run *run, const struct writer *writer, struct row_change change);
/* Changes the children of one parent that is queued in run->cascades. */
bool foreign_key_follow_parent(struct dml_run *run, struct key_event event);
bool foreign_keys_check(struct dml_run *run);

/* ---- module_target.c ---- */

bool module_begin(struct dml_run *run);
bool module_change_row(struct dml_run *run, const struct step *step);
bool module_finish(struct dml_run *run);
void module_end(struct dml_run *run); /* also after a failure */

#endif
