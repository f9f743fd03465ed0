/* INSERT ... ON CONFLICT. Rows are dealt with one by one, so each sees what the earlier ones did. A key
 * that another transaction takes after it was found free here shows up in check_unique_keys(). */
#include "sql/statement/change.h"

/* Under READ COMMITTED, DO NOTHING does not care how new the row is. Above it, relying on a row that the
 * snapshot does not show is a conflict, which index_current_rows() raises. */
static bool probe_arbiter(struct dml_run *run, struct index *index, struct bytes key, bool *clashes,
                          struct row *existing)
{
    if (!run->dml->conflict_update && !run->session->txn.snapshot.is_held)
        return index_has_key(run->session, index, key, clashes);

    struct row *rows;
    size_t count;
    if (!index_current_rows(run->session, run->execution->statement, index, key, &run->dml->scratch, &rows,
                            &count))
        return false;
    *clashes = count > 0;
    if (*clashes)
        *existing = rows[0];
    return true;
}

static bool find_clash(struct dml_run *run, const struct writer *writer, bool *clashes, struct row *existing)
{
    *clashes = false;
    for (size_t i = 0; i < writer->unique_key_count && !*clashes; i++) {
        const struct unique_key *unique = &writer->unique_keys[i];
        if (!unique->is_arbiter)
            continue;
        struct bytes key = key_of_values(run, &unique->key, writer->values);
        if (key.length > 0 && !probe_arbiter(run, unique->key.index, key, clashes, existing))
            return false;
    }
    return true;
}

static bool write_now(struct dml_run *run, const struct step *step, struct row old)
{
    return writer_write_row(run, step->writer, old) && writer_flush(run, step->writer) &&
           step_report_row(run, step);
}

static bool update_existing(struct dml_run *run, const struct value *excluded, struct row existing)
{
    const struct step *update = run->dml->conflict_update;
    if (dialect_of(run->session->error)->changes.upserts_rows_once &&
        !writer_sees_version(run, update->writer, run->execution->view, existing))
        return error_raise(run->session->error, "21000",
                           "ON CONFLICT DO UPDATE cannot change a row of %s that its statement has written; "
                           "remove the rows with equal keys",
                           update->writer->table->object.name);
    hand_hold_record(run->dml->target_hand, existing.record);
    hand_hold_values(run->dml->excluded_hand, excluded);

    bool applies;
    if (!step_applies(run, update, &applies))
        return false;
    if (!applies)
        return true;
    return step_load_row_queries(run, update) &&
           inputs_evaluate(run, update->rows[0], NULL, update->values) &&
           writer_complete_row(run, update->writer, existing) && write_now(run, update, existing);
}

bool upsert_row(struct dml_run *run, const struct step *step)
{
    bool clashes;
    struct row existing = {0};
    if (!find_clash(run, step->writer, &clashes, &existing))
        return false;
    if (!clashes)
        return write_now(run, step, existing);
    return !run->dml->conflict_update || update_existing(run, step->values, existing);
}
