/* DDL's passes over the rows that a table has already: checking a new rule, and computing new values. */
#include "core/catalog/counter.h"
#include "core/catalog/key_values.h"
#include "core/catalog/reference.h"
#include "core/value/compare.h"
#include "core/value/format.h"
#include "core/value/record_write.h"
#include "shm/inject.h"
#include "sql/connection/violation.h"
#include "sql/ddl/parts.h"

#define BATCH_ROWS 256

struct pass {
    struct ddl *ddl;
    const struct catalog_table *table;
    bool (*visit)(struct pass *pass, struct row row);

    /* Each visitor uses some of these. */
    const struct catalog_column *column;
    const struct catalog_constraint *constraint;
    const char *sqlstate;
    struct row_evaluator *evaluator; /* one; or to compute values, one for each column of `target` */
    const struct catalog_table *target;
    const struct catalog_column *counted; /* a new identity column that has a counter */
    struct reference_end child;
    struct reference_end parent;
    struct index *parent_index;
    struct arena scratch;
    struct ddl_progress *progress; /* set to take only the next rows, beside other writers */
    bool holds_rows;               /* in such a step */
    struct lock_attempt attempt;   /* for its later rows */
    uint8_t *key;
    struct value *values;
};

/* Writers already keep a check that is NOT VALID, so they go on while the older rows are looked at. */
static bool hold_rows(const struct pass *pass)
{
    const struct catalog_constraint *constraint = pass->constraint;
    if (pass->progress)
        return true;
    if (!constraint || !constraint->is_not_valid || constraint->kind != CONSTRAINT_CHECK ||
        ddl_is_bound_to_snapshot(pass->ddl))
        return ddl_lock_rows(pass->ddl, pass->table);
    if (!ddl_lock_definition(pass->ddl, pass->table))
        return false;
    txn_read_latest(pass->ddl->session, pass->ddl->statement);
    return true;
}

/* A step waits only for its first row. If it waited with others in hand, a writer could be a deadlock's
 * victim. */
static bool take_step(struct pass *pass, struct row_scan *scan, struct row *rows)
{
    scan->next = pass->progress->next_row;
    size_t count = row_scan_next(scan, rows, DDL_STEP_ROWS);
    for (size_t i = 0; i < count; i++) {
        if (!pass->visit(pass, rows[i]))
            return false;
        if (pass->attempt.outcome != LOCK_TAKEN) {
            pass->progress->next_row = rows[i].id;
            return true;
        }
    }
    pass->progress->next_row = scan->next;
    pass->progress->has_all_rows = count < DDL_STEP_ROWS;
    return session_check_interrupt(pass->ddl->session);
}

static bool visit_rows(struct pass *pass)
{
    struct ddl *ddl = pass->ddl;
    if (pass->table->object.id == ddl->new_table_id)
        return true;

    struct row *rows = ARENA_ARRAY(ddl->arena, struct row, pass->progress ? DDL_STEP_ROWS : BATCH_ROWS);
    struct row_scan scan;
    if (!rows || !hold_rows(pass) ||
        !row_scan_open(&scan, ddl->session, &ddl->statement->view, ddl_store_of(ddl, pass->table)))
        return false;
    if (pass->progress)
        return take_step(pass, &scan, rows);

    for (size_t count = BATCH_ROWS; count == BATCH_ROWS;) {
        if (!session_check_interrupt(ddl->session))
            return false;
        count = row_scan_next(&scan, rows, BATCH_ROWS);
        for (size_t i = 0; i < count; i++)
            if (!pass->visit(pass, rows[i]))
                return false;
    }
    return true;
}

static bool visit_rows_with(struct pass pass, const struct row_expression *expression)
{
    struct row_evaluator evaluator;
    pass.evaluator = &evaluator;
    bool succeeded = row_evaluator_open(pass.ddl, expression, &evaluator) && visit_rows(&pass);
    row_evaluator_close(&evaluator);
    return succeeded;
}

const char *rows_describe_key(struct ddl *ddl, const struct catalog_table *table,
                              const struct id_list *columns, const struct record *record)
{
    struct buffer text = {0};
    bool succeeded = true;
    for (size_t i = 0; succeeded && i < columns->count; i++) {
        const struct catalog_column *column = catalog_column_with_id(table, columns->ids[i]);
        struct value value;
        record_read(record, &column->stored, &value);
        succeeded = (i == 0 || buffer_append_text(&text, ddl->error, ", ")) &&
                    value_format_literal(&text, ddl->error, catalog_column_type(column), &value);
    }
    const char *described = succeeded ? arena_format(ddl->arena, "(%s)", text.bytes ? text.bytes : "") : NULL;
    buffer_destroy(&text);
    return described;
}

static bool require_value(struct pass *pass, struct row row)
{
    struct value value;
    record_read(row.record, &pass->column->stored, &value);
    if (!value.is_null)
        return true;
    error_set(pass->ddl->error, pass->sqlstate,
              "column '%s' cannot be NOT NULL: a row of '%s.%s' has NULL there", pass->column->name,
              pass->table->object.schema_name, pass->table->object.name);
    return violation_name(pass->ddl->error, pass->table, ERROR_COLUMN, pass->column->name);
}

bool rows_check_not_null(struct ddl *ddl, const struct catalog_table *table,
                         const struct catalog_column *column, const char *sqlstate)
{
    return visit_rows(&(struct pass){ddl, table, require_value, .column = column, .sqlstate = sqlstate});
}

static bool raise_violation(struct pass *pass, struct row row, const char *sqlstate, const char *fault)
{
    const char *key = rows_describe_key(pass->ddl, pass->table, &pass->constraint->columns, row.record);
    if (!key)
        return false;
    struct error *error = pass->ddl->error;
    error_set(error, sqlstate, "constraint '%s' does not hold: a row of '%s.%s' %s %s",
              pass->constraint->object.name, pass->table->object.schema_name, pass->table->object.name, fault,
              key);
    violation_name(error, pass->table, ERROR_CONSTRAINT, pass->constraint->object.name);
    return pass->parent.table &&
           violation_no_parent(error, (struct violating_key){pass->table, pass->child.index, row.record},
                               pass->parent.table);
}

static bool require_condition(struct pass *pass, struct row row)
{
    struct value truth;
    if (!row_evaluator_run(pass->evaluator, row.record, &truth))
        return false;
    return truth.is_null || truth.integer || raise_violation(pass, row, "X0Y59", "fails the check with");
}

bool rows_check_condition(struct ddl *ddl, const struct catalog_table *table,
                          const struct catalog_constraint *check, const struct row_expression *condition)
{
    return table->object.id == ddl->new_table_id ||
           visit_rows_with((struct pass){ddl, table, require_condition, .constraint = check}, condition);
}

static bool require_parent(struct pass *pass, struct row row)
{
    struct bytes key;
    arena_reset(&pass->scratch);
    if (!reference_build_key(&pass->scratch, pass->child, row.record, pass->parent, pass->key, &key))
        return false;

    bool found = !pass->constraint->matches_fully || !reference_is_partly_null(pass->child, row.record);
    if (key.length > 0 && !index_has_key(pass->ddl->session, pass->parent_index, key, &found))
        return false;
    return found || raise_violation(pass, row, "X0Y45", "has no parent with the key");
}

bool rows_check_parents(struct ddl *ddl, const struct catalog_table *table,
                        const struct catalog_constraint *foreign_key, const struct catalog_table *parent)
{
    if (table->object.id == ddl->new_table_id)
        return true;
    struct pass pass = {ddl, table, require_parent, .constraint = foreign_key};
    pass.child = (struct reference_end){table, catalog_index_with_id(table, foreign_key->index_id)};
    pass.parent = (struct reference_end){parent, catalog_referenced_index(parent, foreign_key)};
    pass.parent_index = index_storage(ddl, parent, pass.parent.index);
    pass.key = arena_allocate(ddl->arena, KEY_MAX_LENGTH);
    arena_create(&pass.scratch, ddl->error);
    bool hold = pass.key && ddl_lock_rows(ddl, parent) && visit_rows(&pass);
    arena_destroy(&pass.scratch);
    return hold;
}

static bool compute_value(struct pass *pass, struct row row, size_t position)
{
    struct session *session = pass->ddl->session;
    const struct catalog_column *column = &pass->target->columns[position];
    struct value *value = &pass->values[position];
    if (pass->evaluator[position].scalar)
        return row_evaluator_run(&pass->evaluator[position], row.record, value);
    if (column != pass->counted) {
        record_read(row.record, &pass->table->columns[position].stored, value);
        return true;
    }
    value->is_null = false;
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the table has columns */
    return catalog_counter_next(session, store_find(session, column->counter.store_id), &column->counter,
                                &pass->table->object, &value->integer);
}

static bool has_values_already(const struct pass *pass, struct row row)
{
    for (size_t i = 0; i < pass->target->column_count; i++) {
        const struct catalog_column *column = &pass->target->columns[i];
        struct value stored;
        record_read(row.record, &column->stored, &stored);
        if (!value_identical(catalog_column_type(column), &stored, &pass->values[i]))
            return false;
    }
    return true;
}

static bool rewrite_row(struct pass *pass, struct row row)
{
    struct session *session = pass->ddl->session;
    const struct catalog_table *target = pass->target;
    for (size_t i = 0; i < target->column_count; i++)
        if (!compute_value(pass, row, i))
            return false;

    session = session_of_id(session, target->store_id);
    bool is_in_place = target->store_id == pass->table->store_id;
    if (is_in_place && has_values_already(pass, row))
        return true;
    struct store *store = ddl_store_of(pass->ddl, target);
    if (pass->holds_rows && !row_try_lock(session, store, row, &pass->attempt))
        return false;
    if (pass->attempt.outcome != LOCK_TAKEN)
        return true;
    pass->holds_rows = pass->progress != NULL;

    struct record_draft draft;
    if (!record_draft(session->error, &target->shape, pass->values, is_in_place ? row.record : NULL,
                      is_in_place ? RECORD_MAY_BORROW : RECORD_COPIES, &draft))
        return false;
    struct record *record =
        is_in_place ? row_allocate(session, draft.size) : row_allocate_new(session, draft.size);
    if (!record)
        return false;
    record_write(&draft, record);
    bool is_written =
        is_in_place ? row_update(session, store, row, record) : row_insert(session, store, record, NULL);
    CRASH_POINT(table_partly_rewritten);
    return is_written;
}

static bool rewrite_rows(struct pass *pass, const struct row_expression *values)
{
    struct ddl *ddl = pass->ddl;
    size_t count = pass->target->column_count;
    pass->values = ARENA_ARRAY(ddl->arena, struct value, count);
    pass->evaluator = ARENA_ARRAY(ddl->arena, struct row_evaluator, count);
    if (!pass->values || !pass->evaluator ||
        !(pass->progress ? ddl_lock_definition : ddl_lock_writers)(ddl, pass->table) ||
        !store_begin_write(ddl->session, ddl_store_of(ddl, pass->target)))
        return false;

    size_t opened = 0;
    bool succeeded = true;
    for (; succeeded && opened < count; opened++)
        succeeded =
            !values[opened].bound || row_evaluator_open(ddl, &values[opened], &pass->evaluator[opened]);
    succeeded = succeeded && visit_rows(pass);
    for (size_t i = 0; i < opened; i++)
        if (values[i].bound)
            row_evaluator_close(&pass->evaluator[i]);
    return succeeded;
}

bool rows_fill(struct ddl *ddl, struct catalog_table *table, const struct id_list *columns,
               struct ddl_progress *progress)
{
    struct catalog_table *whole = catalog_with_key_values(ddl->arena, table);
    struct row_expression *values =
        whole ? ARENA_ARRAY(ddl->arena, struct row_expression, whole->column_count) : NULL;
    if (!values)
        return false;

    struct pass pass = {ddl, whole, rewrite_row, .target = whole, .progress = progress};
    for (size_t i = 0; i < columns->count; i++) {
        const struct catalog_column *column = catalog_column_with_id(whole, columns->ids[i]);
        if (column->counter.store_id != 0)
            pass.counted = column;
        else if (!row_expression_of_column(ddl, table, column, &values[column - whole->columns]))
            return false;
    }
    return rewrite_rows(&pass, values);
}

bool rows_copy(struct ddl *ddl, const struct catalog_table *from, const struct catalog_table *to,
               const struct row_expression *values)
{
    return ddl_check_none_deferred(ddl, &from->object) &&
           rewrite_rows(&(struct pass){ddl, from, rewrite_row, .target = to}, values);
}
