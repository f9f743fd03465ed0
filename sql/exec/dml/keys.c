/* Building the keys of rows, and checking unique ones. */
#include "core/value/compare.h"
#include "core/value/format.h"
#include "sql/connection/deferred.h"
#include "sql/connection/violation.h"
#include "sql/exec/dml/run.h"

/* When DO UPDATE changes the key, a duplicate may be its own doing, which no restart would cure. */
#define DOUBTFUL_UPSERT_RESTARTS 4

static const struct bytes no_key = {0};

static const struct record_column *key_column(const struct table_key *key, size_t index)
{
    return &key->table->shape.columns[key->positions[index]];
}

static bool append_column(const struct dml_run *run, const struct table_key *key, size_t index,
                          const struct value *value, size_t *length)
{
    return key_append(run->dml->key_bytes, length, key_column(key, index)->place.type, value,
                      key->descriptor->columns[index].descending);
}

struct bytes key_of_record(const struct dml_run *run, const struct table_key *key,
                           const struct record *record)
{
    size_t length = 0;
    for (size_t i = 0; i < key->descriptor->column_count; i++) {
        struct value value;
        record_read(record, key_column(key, i), &value);
        if (value.is_null || !append_column(run, key, i, &value, &length))
            return no_key;
    }
    return (struct bytes){run->dml->key_bytes, length};
}

struct bytes key_of_values(const struct dml_run *run, const struct table_key *key, const struct value *values)
{
    bool nulls_clash = key->descriptor->uniqueness == UNIQUE_ALWAYS;
    size_t length = 0;
    for (size_t i = 0; i < key->descriptor->column_count; i++) {
        const struct value *value = &values[key->positions[i]];
        if ((value->is_null && !nulls_clash) || !append_column(run, key, i, value, &length))
            return no_key;
    }
    return (struct bytes){run->dml->key_bytes, length};
}

bool keys_are_equal(const struct table_key *left_key, const struct record *left,
                    const struct table_key *right_key, const struct record *right)
{
    for (size_t i = 0; i < left_key->descriptor->column_count; i++) {
        struct value left_value;
        struct value right_value;
        record_read(left, key_column(left_key, i), &left_value);
        record_read(right, key_column(right_key, i), &right_value);
        if (value_compare(key_column(left_key, i)->place.type, &left_value, &right_value) != 0)
            return false;
    }
    return true;
}

static bool append_key_text(struct buffer *text, struct error *error, const struct table_key *key,
                            const struct record *record)
{
    size_t first = key->descriptor->is_partial;
    size_t count = key->descriptor->column_count;
    for (size_t i = first; i < count; i++) {
        if (!buffer_format(text, error, "%s%s", i == first ? "(" : ", ",
                           key->table->columns[key->positions[i]].name))
            return false;
    }
    for (size_t i = first; i < count; i++) {
        struct value value;
        record_read(record, key_column(key, i), &value);
        if (!buffer_append_text(text, error, i == first ? ") = (" : ", ") ||
            !value_format_literal(text, error, key_column(key, i)->place.type, &value))
            return false;
    }
    return buffer_append_text(text, error, ")");
}

const char *key_describe(struct dml_run *run, const struct table_key *key, const struct record *record)
{
    struct buffer text = {0};
    const char *copy = NULL;
    if (append_key_text(&text, run->session->error, key, record))
        copy = arena_copy_text(&run->dml->scratch, text.bytes, text.length);
    buffer_destroy(&text);
    return copy;
}

static bool defer_unique_key(struct dml_run *run, const struct unique_key *unique)
{
    struct txn_statement *statement = run->execution->statement;
    size_t passed = 0;
    row_id id;
    while (index_next_contested(run->session, statement, unique->key.index, &passed, &id)) {
        struct row duplicate = {0};
        bool is_decided = index_check_row(run->session, statement, unique->key.index, id, &duplicate);
        if (!is_decided && !index_forgo_wait(run->session))
            return false;
        if ((!is_decided || duplicate.record) &&
            !deferred_note_row(run->dml->connection, unique->constraint, unique->key.table, id))
            return false;
    }
    return true;
}

static bool raise_duplicate(struct dml_run *run, const struct unique_key *unique, const struct record *record)
{
    struct error *error = run->session->error;
    const struct catalog_table *table = unique->key.table;
    const char *key = key_describe(run, &unique->key, record);
    if (!key)
        return false;
    error_set(error, "23505", "duplicate key in %s of %s.%s: %s", unique_key_name(unique),
              table->object.schema_name, table->object.name, key);
    violation_name(error, table, ERROR_CONSTRAINT, unique_key_name(unique));
    return violation_duplicate(error, (struct violating_key){table, unique->key.descriptor, record});
}

static bool check_unique_key(struct dml_run *run, const struct unique_key *unique)
{
    if (unique->key.descriptor->uniqueness == UNIQUE_NO &&
        constraint_is_deferred(run->dml->connection, unique->constraint))
        return defer_unique_key(run, unique);

    struct txn_statement *statement = run->execution->statement;
    struct row duplicate;
    if (!index_check_unique(run->session, statement, unique->key.index, &duplicate))
        return false;
    if (!duplicate.record)
        return true;

    /* ON CONFLICT found the key free before it wrote, so another transaction has come in between. */
    if (unique->is_arbiter && (!unique->is_also_updated || statement->restarts < DOUBTFUL_UPSERT_RESTARTS))
        return error_restart(run->session->error);

    return raise_duplicate(run, unique, duplicate.record);
}

/* Arbiters go first: the row that an upsert has raced with may clash with it on the other keys too. */
bool check_unique_keys(struct dml_run *run, const struct writer *writer)
{
    for (size_t i = 0; i < writer->unique_key_count; i++) {
        if (writer->unique_keys[i].is_arbiter && !check_unique_key(run, &writer->unique_keys[i]))
            return false;
    }
    for (size_t i = 0; i < writer->unique_key_count; i++) {
        if (!writer->unique_keys[i].is_arbiter && !check_unique_key(run, &writer->unique_keys[i]))
            return false;
    }
    return true;
}
