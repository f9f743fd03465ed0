/* DDL's passes over the rows that a table has already: checking a new rule, and filling a new column. */
#include "core/catalog/counter.h"
#include "core/value/format.h"
#include "core/value/record_write.h"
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
    struct row_evaluator *evaluator;
    struct index *parent_index;
    uint8_t *key;
    struct value *values;
};

static bool visit_rows(struct pass *pass)
{
    struct ddl *ddl = pass->ddl;
    if (pass->table->object.id == ddl->new_table_id)
        return true;

    struct row *rows = ARENA_ARRAY(ddl->arena, struct row, BATCH_ROWS);
    struct row_scan scan;
    if (!rows || !ddl_lock_rows(ddl, pass->table) ||
        !row_scan_open(&scan, ddl->session, &ddl->statement->view, ddl_store_of(ddl, pass->table)))
        return false;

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
    return !value.is_null ||
           error_raise(pass->ddl->error, pass->sqlstate,
                       "column '%s' cannot be NOT NULL: a row of '%s.%s' has NULL "
                       "there",
                       pass->column->name, pass->table->object.schema_name, pass->table->object.name);
}

bool rows_check_not_null(struct ddl *ddl, const struct catalog_table *table,
                         const struct catalog_column *column, const char *sqlstate)
{
    return visit_rows(&(struct pass){ddl, table, require_value, .column = column, .sqlstate = sqlstate});
}

static bool raise_violation(struct pass *pass, struct row row, const char *sqlstate, const char *fault)
{
    const char *key = rows_describe_key(pass->ddl, pass->table, &pass->constraint->columns, row.record);
    return key &&
           error_raise(pass->ddl->error, sqlstate, "constraint '%s' cannot be added: a row of '%s.%s' %s %s",
                       pass->constraint->object.name, pass->table->object.schema_name,
                       pass->table->object.name, fault, key);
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
    const struct id_list *columns = &pass->constraint->columns;
    size_t length = 0;
    bool fits = true;
    for (size_t i = 0; i < columns->count; i++) {
        const struct catalog_column *column = catalog_column_with_id(pass->table, columns->ids[i]);
        struct value value;
        record_read(row.record, &column->stored, &value);
        if (value.is_null)
            return true;
        fits = fits && key_append(pass->key, &length, catalog_column_type(column), &value, false);
    }

    bool found = false;
    if (fits &&
        !index_has_key(pass->ddl->session, pass->parent_index, (struct bytes){pass->key, length}, &found))
        return false;
    return found || raise_violation(pass, row, "X0Y45", "has no parent with the key");
}

bool rows_check_parents(struct ddl *ddl, const struct catalog_table *table,
                        const struct catalog_constraint *foreign_key, struct index *parent_index)
{
    if (table->object.id == ddl->new_table_id)
        return true;
    struct pass pass = {ddl, table, require_parent, .constraint = foreign_key, .parent_index = parent_index};
    pass.key = arena_allocate(ddl->arena, KEY_MAX_LENGTH);
    return pass.key && visit_rows(&pass);
}

static bool compute_new_value(struct pass *pass, struct row row, struct value *value)
{
    if (pass->evaluator)
        return row_evaluator_run(pass->evaluator, row.record, value);

    struct session *session = pass->ddl->session;
    const struct catalog_counter *counter = &pass->column->counter;
    value->is_null = false;
    return catalog_counter_next(session, store_find(session, counter->store_id), counter,
                                &pass->table->object, &value->integer);
}

static bool fill_row(struct pass *pass, struct row row)
{
    struct session *session = pass->ddl->session;
    const struct record_shape *shape = &pass->table->shape;
    for (size_t i = 0; i < shape->column_count; i++)
        record_read(row.record, &shape->columns[i], &pass->values[i]);

    struct record_draft draft;
    if (!compute_new_value(pass, row, &pass->values[pass->column - pass->table->columns]) ||
        !record_draft(session->error, shape, pass->values, row.record, RECORD_MAY_BORROW, &draft))
        return false;
    struct record *record = row_allocate(session, draft.size);
    if (!record)
        return false;
    record_write(&draft, record);
    return row_update(session, ddl_store_of(pass->ddl, pass->table), row, record);
}

bool rows_fill_column(struct ddl *ddl, const struct catalog_table *table, const struct catalog_column *column,
                      const struct row_expression *value)
{
    struct pass pass = {ddl, table, fill_row, .column = column};
    pass.values = ARENA_ARRAY(ddl->arena, struct value, table->column_count);
    if (!pass.values || !ddl_lock_writers(ddl, table) ||
        !store_begin_write(ddl->session, ddl_store_of(ddl, table)))
        return false;
    return value ? visit_rows_with(pass, value) : visit_rows(&pass);
}
