#include "sql/programs/replicate/apply.h"

#include <stdlib.h>

#include "sql/programs/replicate/line.h"
#include "sql/programs/shell/interrupt.h"

#define BYTES_PER_DELETE ((size_t)32 * 1024 * 1024)
#define RECOPY_ADVICE "If something else has changed that table, undo it, or run with --recopy."

/* ---- Deletes: the rows go as one array of text for each column that tells them apart ---- */

struct deletion {
    const struct table *table;
    bool is_by_key;
    bool *is_compared; /* for each column */
    struct text *arrays;
    size_t array_count;
    struct text sql;
    struct copy_field field;
    uint64_t row_count; /* these two: in the arrays */
    size_t bytes;
};

/* False if it has no key, or has lost a column of it in this step. */
static bool mark_key(struct deletion *deletion)
{
    const struct table *table = deletion->table;
    const char *key = table->key;
    for (uint32_t id; (id = take_id(&key));) {
        size_t i = 0;
        while (i < table->column_count && table->columns[i].column_id != id)
            i++;
        if (i == table->column_count)
            return false;
        deletion->is_compared[i] = true;
    }
    return table->key != NULL;
}

enum list_item {
    STORED_VALUE,
    GIVEN_VALUE,
    GIVEN_NAME,
    PARAMETER
};

static void append_list(struct deletion *deletion, const char *before, enum list_item item)
{
    text_append_string(&deletion->sql, before);
    size_t number = 0;
    for (size_t i = 0; i < deletion->table->column_count; i++) {
        const struct object *column = &deletion->table->columns[i];
        if (!deletion->is_compared[i])
            continue;
        text_append_string(&deletion->sql, number++ > 0 ? ", " : "");
        if (item == STORED_VALUE)
            text_format(&deletion->sql, "stored.%s", column->name);
        else if (item == GIVEN_VALUE)
            text_format(&deletion->sql, "given.value%zu::%s", number, column->type);
        else
            text_format(&deletion->sql, item == GIVEN_NAME ? "value%zu" : "$%zu::text[]", number);
    }
}

static void append_given_rows(struct deletion *deletion, const char *before)
{
    text_append_string(&deletion->sql, before);
    append_list(deletion, " unnest(", PARAMETER);
    append_list(deletion, ") AS given (", GIVEN_NAME);
    text_append_string(&deletion->sql, ")");
}

static void write_delete_by_key(struct deletion *deletion)
{
    const struct object *table = deletion->table->object;
    text_format(&deletion->sql, "DELETE FROM ONLY %s.%s AS stored", table->schema, table->name);
    append_given_rows(deletion, " USING");
    append_list(deletion, " WHERE (", STORED_VALUE);
    append_list(deletion, ") = (", GIVEN_VALUE);
    text_append_string(&deletion->sql, ")");
}

/* Takes as many of each set of equal rows as are given. Rows are compared as text, which serves for NULL and
 * json, and tells 1.0 from 1.00. */
static void write_delete_by_value(struct deletion *deletion)
{
    const struct object *table = deletion->table->object;
    struct text *sql = &deletion->sql;
    text_format(sql,
                "DELETE FROM ONLY %s.%s WHERE ctid = ANY (ARRAY(SELECT place FROM (SELECT stored.ctid AS "
                "place, wanted.copies,"
                " row_number() OVER (PARTITION BY wanted.image) AS copy FROM ONLY %s.%s AS stored JOIN",
                table->schema, table->name, table->schema, table->name);
    append_list(deletion, " (SELECT ROW(", GIVEN_VALUE);
    append_given_rows(deletion, ")::text COLLATE \"C\" AS image, count(*) AS copies FROM");
    append_list(deletion, " GROUP BY 1) AS wanted ON wanted.image = ROW(", STORED_VALUE);
    text_append_string(sql, ")::text) AS found WHERE copy <= copies))");
}

/* For a table whose columns are all generated, so that its rows are all alike. */
static void write_delete_of_any(struct deletion *deletion)
{
    const struct object *table = deletion->table->object;
    text_format(&deletion->sql,
                "DELETE FROM ONLY %s.%s WHERE ctid IN (SELECT ctid FROM ONLY %s.%s LIMIT %llu)",
                table->schema, table->name, table->schema, table->name,
                (unsigned long long)deletion->table->delta.removed);
}

static struct deletion start_deletion(const struct table *table)
{
    struct deletion deletion = {.table = table};
    deletion.is_compared = allocate_zeroed(table->column_count, sizeof(*deletion.is_compared));
    deletion.is_by_key = mark_key(&deletion);
    for (size_t i = 0; i < table->column_count; i++) {
        deletion.is_compared[i] |= !deletion.is_by_key && is_sent(&table->columns[i]);
        deletion.array_count += deletion.is_compared[i];
    }
    deletion.arrays = allocate_zeroed(deletion.array_count, sizeof(*deletion.arrays));
    if (deletion.is_by_key)
        write_delete_by_key(&deletion);
    else if (deletion.array_count > 0)
        write_delete_by_value(&deletion);
    else
        write_delete_of_any(&deletion);
    return deletion;
}

static void add_to_deletion(struct deletion *deletion, const struct delta_row *row)
{
    const char *cursor = row->line;
    size_t filled = 0;
    for (size_t i = 0; filled < deletion->array_count; i++) {
        struct text *array = deletion->is_compared[i] ? &deletion->arrays[filled++] : NULL;
        if (array)
            text_append_character(array, deletion->row_count > 0 ? ',' : '{');
        if (is_sent(&deletion->table->columns[i]))
            line_take_field(&cursor, row->line + row->length, &deletion->field, array);
    }
    deletion->row_count++;
    deletion->bytes += (size_t)(cursor - row->line) + 3 * deletion->array_count;
}

static bool send_deletion(struct target *target, struct deletion *deletion)
{
    const char **parameters = allocate_zeroed(deletion->array_count, sizeof(*parameters));
    for (size_t i = 0; i < deletion->array_count; i++) {
        text_append_character(&deletion->arrays[i], '}');
        parameters[i] = deletion->arrays[i].bytes;
    }
    bool succeeded = target_query(target, deletion->sql.bytes, parameters, deletion->array_count, NULL);
    if (succeeded && target->changed_rows != deletion->row_count)
        succeeded =
            failure_raise(target->failure, "55000", "%llu of its rows were to be changed, but %llu are there",
                          (unsigned long long)deletion->row_count, (unsigned long long)target->changed_rows);
    free(parameters);
    for (size_t i = 0; i < deletion->array_count; i++)
        text_destroy(&deletion->arrays[i]);
    deletion->row_count = 0;
    deletion->bytes = 0;
    return succeeded;
}

static bool delete_rows(struct target *target, const struct table *table)
{
    struct deletion deletion = start_deletion(table);
    uint64_t left = table->delta.removed;
    bool succeeded = true;
    for (const struct delta_row *row = table->delta.first; succeeded && left > 0; row = row->next) {
        for (int64_t copies = row->copies; succeeded && copies < 0; copies++) {
            add_to_deletion(&deletion, row);
            if (--left == 0 || deletion.bytes >= BYTES_PER_DELETE)
                succeeded = send_deletion(target, &deletion);
        }
    }
    free(deletion.is_compared);
    free(deletion.arrays);
    text_destroy(&deletion.sql);
    text_destroy(&deletion.field.value);
    return succeeded;
}

/* ---- Inserts ---- */

static bool start_copy(struct target *target, const struct table *table)
{
    struct text columns = {0};
    for (size_t i = 0; i < table->column_count; i++) {
        if (is_sent(&table->columns[i]))
            text_format(&columns, "%s%s", columns.length > 0 ? ", " : "(", table->columns[i].name);
    }
    text_append_string(&columns, columns.length > 0 ? ")" : "");
    bool succeeded = target_run(target, "COPY %s.%s %s FROM STDIN", table->object->schema,
                                table->object->name, columns.bytes);
    text_destroy(&columns);
    return succeeded;
}

static bool insert_rows(struct target *target, const struct table *table)
{
    bool succeeded = start_copy(target, table);
    for (const struct delta_row *row = table->delta.first; succeeded && row; row = row->next) {
        for (int64_t copies = row->copies; succeeded && copies > 0; copies--)
            succeeded = target_copy_line(target, row->line, row->length);
    }
    return succeeded && target_copy_end(target);
}

bool apply_copy(struct target *target, struct table *table, pdk_stmt *query, struct progress *progress)
{
    struct line line = {0};
    pdk_status status = PDK_DONE;
    bool succeeded = start_copy(target, table);
    while (succeeded && (status = interruptible_step(query)) == PDK_ROW) {
        line_from_query(&line, table, query);
        succeeded = target_copy_line(target, line.text.bytes, line.text.length);
        progress_count_row(progress);
    }
    line_destroy(&line);
    if (status == PDK_ERROR)
        return failure_from_database(target->failure, pdk_connection(query));
    return (succeeded && target_copy_end(target)) ||
           failure_explain(target->failure, "fill", table->object->label, NULL);
}

/* ---- Foreign keys, for a role that cannot switch their triggers off. One that would act or complain is
 * lifted: dropped, and put back NOT VALID before the commit, which reads no row. ---- */

static bool stands_in_target(const struct object *object)
{
    return object->kind == OBJECT_FOREIGN_KEY && !object->is_left_out && !object->is_changing;
}

static bool is_in_the_way(const struct model *model, const struct object *foreign_key)
{
    const struct table *child = model_table(model, foreign_key->table_id);
    const struct table *parent = model_table(model, foreign_key->parent_id);
    if (foreign_key->is_not_valid)
        return parent->delta.removed > 0 || child->delta.added > 0;
    bool child_comes_first = child->delta.added > 0 && parent->delta.added > 0 && child < parent;
    return !foreign_key->can_wait && (parent->delta.removed > 0 || child_comes_first);
}

static bool lift_foreign_keys(struct target *target, const struct model *model)
{
    struct text sql = {0};
    for (size_t i = 0; i < model->count; i++) {
        const struct object *object = &model->objects[i];
        if (stands_in_target(object) && is_in_the_way(model, object))
            text_format(&sql, "%s;\n", object->removal);
    }
    bool succeeded = target_run(target, "%sSET CONSTRAINTS ALL DEFERRED", text_string(&sql));
    text_destroy(&sql);
    return succeeded;
}

static bool put_foreign_keys_back(struct target *target, const struct model *model)
{
    struct text sql = {0};
    for (size_t i = 0; i < model->count; i++) {
        const struct object *object = &model->objects[i];
        if (!stands_in_target(object) || !is_in_the_way(model, object))
            continue;
        text_format(&sql, ";\n%s%s", object->definition, object->is_not_valid ? "" : " NOT VALID");
        const struct object *comment = model_find(model, OBJECT_COMMENT, object->id, 0);
        if (comment && !comment->is_left_out)
            text_format(&sql, ";\n%s", comment->definition);
    }
    bool succeeded = target_run(target, "SET CONSTRAINTS ALL IMMEDIATE%s", text_string(&sql));
    text_destroy(&sql);
    return succeeded;
}

bool apply_validation(struct target *target, const struct model *model)
{
    for (size_t i = 0; i < model->count; i++) {
        const struct object *object = &model->objects[i];
        if (!stands_in_target(object) || object->is_not_valid)
            continue;
        const struct object *table = model_table(model, object->table_id)->object;
        if (!target_run(target, "ALTER TABLE %s.%s VALIDATE CONSTRAINT %s", table->schema, table->name,
                        object->name))
            return failure_explain(target->failure, "validate", object->label, RECOPY_ADVICE);
    }
    return true;
}

/* ---- All tables ---- */

bool apply_deltas(struct target *target, struct model *model)
{
    if (target->fires_triggers && !lift_foreign_keys(target, model))
        return false;
    for (size_t i = 0; i < model->table_count; i++) {
        const struct table *table = &model->tables[i];
        if ((table->delta.removed > 0 && !delete_rows(target, table)) ||
            (table->delta.added > 0 && !insert_rows(target, table)))
            return failure_explain(target->failure, "change", table->object->label, RECOPY_ADVICE);
    }
    return !target->fires_triggers || put_foreign_keys_back(target, model);
}

bool apply_counters(struct target *target, const struct model *model)
{
    struct text sql = {0};
    for (size_t i = 0; i < model->count; i++) {
        const struct object *object = &model->objects[i];
        if (object->setval && !object->is_left_out)
            text_format(&sql, "%s;\n", object->setval);
    }
    bool succeeded = sql.length == 0 || target_run(target, "%s", sql.bytes);
    text_destroy(&sql);
    return succeeded || failure_explain(target->failure, "set", "a sequence", NULL);
}
