/* Carrying out a plan. Nothing is dropped with CASCADE, and nothing is made with IF NOT EXISTS, so what
 * others have put in the target is neither lost nor taken over. */
#include "sql/programs/replicate/migration.h"

#include <stdlib.h>

#include "sql/programs/replicate/ledger.h"

#define DEPENDENT_ADVICE "To go on, remove what stands in the way there."
#define TAKEN_ADVICE                                                                                         \
    "Replication overwrites nothing that it did not create. To go on, drop or rename one of the two."
#define CHANGE_ADVICE "To go on, drop or change it in Paddock."

/* Returns false only after a failure. */
typedef bool object_action(struct migration *migration, struct object *object);

static bool for_each(struct migration *migration, struct model *model, enum object_kind kind,
                     object_action *action)
{
    for (size_t i = 0; i < model->count; i++) {
        if (model->objects[i].kind == kind && !action(migration, &model->objects[i]))
            return false;
    }
    return true;
}

static bool fail_to_alter(struct migration *migration, const struct object *object)
{
    struct failure *failure = migration->target->failure;
    migration->is_cornered = !failure_is_passing(failure);
    return failure_explain(failure, "alter or drop", object->label, DEPENDENT_ADVICE);
}

static bool fail_to_create(struct migration *migration, const struct object *object)
{
    struct failure *failure = migration->target->failure;
    const char *advice = is_attachment(object) ? SKIP_ADVICE : CHANGE_ADVICE;
    if (failure_is(failure, "42P07") || failure_is(failure, "42710"))
        advice = TAKEN_ADVICE;
    else if (failure_is(failure, "53"))
        advice = NULL;
    else if (failure_is(failure, "42501"))
        advice = "To go on, give the role that privilege.";
    return failure_explain(failure, "create", object->label, advice);
}

/* Runs a statement whose refusal does no harm. */
static bool tidy(struct migration *migration, const char *sql)
{
    bool is_refused;
    if (!target_try(migration->target, &is_refused, "%s", sql))
        return false;
    failure_clear(migration->target->failure);
    return true;
}

/* ---- Taking apart ---- */

static bool goes_with_its_table(const struct migration *migration, const struct object *old)
{
    const struct table *table = model_table(migration->old, old->table_id);
    return table && !table->object->twin && old->kind != OBJECT_FOREIGN_KEY;
}

static bool remove_attachment(struct migration *migration, struct object *old)
{
    if (!old->is_changing || old->is_left_out || goes_with_its_table(migration, old))
        return true;
    if (old->kind == OBJECT_COMMENT)
        return old->twin || migration->is_from_scratch || tidy(migration, old->removal);
    return target_run(migration->target, "%s", old->removal) || fail_to_alter(migration, old);
}

/* All but the sequences, which a table that is yet to be dropped may use. */
static bool remove_attachments(struct migration *migration)
{
    for (size_t i = migration->old->count; i-- > 0;) {
        struct object *old = &migration->old->objects[i];
        if (old->kind > OBJECT_SEQUENCE && !remove_attachment(migration, old))
            return false;
    }
    return true;
}

/* From scratch, a table that is no longer ours is forgotten. */
static bool check_tables(struct migration *migration)
{
    if (!migration->is_from_scratch)
        return ledger_check_tables(migration->target, migration->old, NULL);
    struct rows lost;
    bool succeeded = ledger_find_lost_tables(migration->target, NULL, &lost);
    for (size_t i = 0; i < lost.count; i++) {
        struct object *table = model_find(migration->old, OBJECT_TABLE, parse_id(lost.items[i][0]), 0);
        if (table)
            table->is_left_out = true;
    }
    rows_destroy(&lost);
    return succeeded;
}

static bool has_moved(const struct object *object)
{
    return object->twin &&
           (!same_text(object->schema, object->twin->schema) || !same_text(object->name, object->twin->name));
}

static bool drop_table(struct migration *migration, struct object *old)
{
    return old->twin || old->is_left_out ||
           target_run(migration->target, "DROP TABLE %s.%s", old->schema, old->name) ||
           fail_to_alter(migration, old);
}

/* Names can change hands, so whatever gets a new one first steps aside. */
static bool clear_column(struct migration *migration, struct object *old)
{
    const struct object *table = model_table(migration->old, old->table_id)->object;
    bool succeeded = true;
    if (table->twin && !old->twin)
        succeeded = target_run(migration->target, "ALTER TABLE %s.%s DROP COLUMN %s", table->schema,
                               table->name, old->name);
    else if (has_moved(old))
        succeeded = target_run(migration->target, "ALTER TABLE %s.%s RENAME COLUMN %s TO paddock_aside_%u",
                               table->schema, table->name, old->name, old->column_id);
    return succeeded || fail_to_alter(migration, old);
}

static bool clear_table(struct migration *migration, struct object *old)
{
    if (!old->twin)
        return true;
    struct target *target = migration->target;
    bool is_emptied = model_table(migration->new, old->id)->is_emptied;
    return ((!is_emptied || target_run(target, "TRUNCATE ONLY %s.%s", old->schema, old->name)) &&
            (!has_moved(old) || target_run(target, "ALTER TABLE %s.%s RENAME TO paddock_aside_%u",
                                           old->schema, old->name, old->id))) ||
           fail_to_alter(migration, old);
}

static bool set_enum_aside(struct migration *migration, struct object *old)
{
    if (old->twin)
        return true;
    struct text sql = {0};
    text_format(&sql, "ALTER TYPE %s.%s RENAME TO paddock_aside_%u", old->schema, old->name, old->id);
    bool succeeded = tidy(migration, sql.bytes);
    text_destroy(&sql);
    return succeeded;
}

static bool drop_enum(struct migration *migration, struct object *old)
{
    return old->twin ||
           target_run(migration->target, "DROP TYPE IF EXISTS %s.paddock_aside_%u", old->schema, old->id) ||
           fail_to_alter(migration, old);
}

/* ---- Schemas go by their names, since PostgreSQL may have had them before, and others may use them ---- */

static const struct object *schema_named(const struct model *model, const char *name)
{
    for (size_t i = 0; i < model->count && model->objects[i].kind == OBJECT_SCHEMA; i++) {
        if (strcmp(model->objects[i].name, name) == 0)
            return &model->objects[i];
    }
    return NULL;
}

static bool create_schema(struct migration *migration, struct object *new)
{
    const struct object *old = schema_named(migration->old, new->name);
    new->is_left_out = old && old->is_left_out;
    if (old && !migration->is_from_scratch)
        return true;
    struct rows found;
    bool succeeded =
        target_query(migration->target, "SELECT to_regnamespace($1)", (const char *[]){new->name}, 1, &found);
    if (succeeded && found.items[0][0])
        new->is_left_out |= !old;
    else if (succeeded)
        succeeded = target_run(migration->target, "CREATE SCHEMA %s", new->name);
    rows_destroy(&found);
    return succeeded || fail_to_create(migration, new);
}

static bool drop_schema(struct migration *migration, struct object *old)
{
    if (old->is_left_out || schema_named(migration->new, old->name))
        return true;
    struct text sql = {0};
    text_format(&sql, "DROP SCHEMA %s", old->name);
    bool succeeded = tidy(migration, sql.bytes);
    text_destroy(&sql);
    return succeeded;
}

/* ---- Putting together ---- */

static bool create_enum(struct migration *migration, struct object *new)
{
    return new->twin || target_run(migration->target, "%s", new->definition) ||
           fail_to_create(migration, new);
}

static bool move_table(struct migration *migration, struct object *new)
{
    if (!has_moved(new))
        return true;
    struct target *target = migration->target;
    return (target_run(target, "ALTER TABLE %s.paddock_aside_%u SET SCHEMA %s", new->twin->schema, new->id,
                       new->schema) &&
            target_run(target, "ALTER TABLE %s.paddock_aside_%u RENAME TO %s", new->schema, new->id,
                       new->name)) ||
           fail_to_create(migration, new);
}

static bool add_column(struct target *target, const struct object *table, const struct object *column)
{
    if (!column->added_value)
        return target_run(target, "ALTER TABLE %s.%s ADD COLUMN %s %s", table->schema, table->name,
                          column->name, column->type);
    struct text value = {0};
    text_append_quoted(&value, column->added_value, '\'');
    bool succeeded = target_run(target, "ALTER TABLE %s.%s ADD COLUMN %s %s DEFAULT %s", table->schema,
                                table->name, column->name, column->type, value.bytes) &&
                     target_run(target, "ALTER TABLE %s.%s ALTER COLUMN %s DROP DEFAULT", table->schema,
                                table->name, column->name);
    text_destroy(&value);
    return succeeded;
}

static bool alter_column(struct migration *migration, struct object *new)
{
    struct target *target = migration->target;
    struct table *table = model_table(migration->new, new->table_id);
    const struct object *owner = table->object;
    if (!owner->twin)
        return true;
    if (!new->twin) {
        /* It may be a label that its enum has lost since. */
        if (table->is_emptied) {
            free(new->added_value);
            new->added_value = NULL;
        }
        return add_column(target, owner, new) || fail_to_alter(migration, new);
    }
    return ((!has_moved(new) || target_run(target, "ALTER TABLE %s.%s RENAME COLUMN paddock_aside_%u TO %s",
                                           owner->schema, owner->name, new->column_id, new->name)) &&
            (!new->is_changing ||
             target_run(target, "ALTER TABLE %s.%s ALTER COLUMN %s TYPE %s%s", owner->schema, owner->name,
                        new->name, new->type, table->is_emptied ? " USING NULL" : ""))) ||
           fail_to_alter(migration, new);
}

static void leave_out(struct migration *migration, struct object *new, const char *what)
{
    new->is_left_out = true;
    if (!new->was_left_out)
        text_format(&migration->warnings, "%s%s is left out: %s\n", what, new->label,
                    migration->target->failure->message);
}

static char *table_statement(const struct table *table)
{
    struct text sql = {0};
    text_format(&sql, "CREATE TABLE %s.%s (", table->object->schema, table->object->name);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct object *column = &table->columns[i];
        text_format(&sql, "%s%s %s %s", i > 0 ? ", " : "", column->name, column->type,
                    is_sent(column) ? "" : column->definition);
    }
    text_append_character(&sql, ')');
    return text_release(&sql);
}

static bool may_lose_generation(const struct table *table)
{
    bool has_any = false;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct object *column = &table->columns[i];
        if (!is_sent(column) && !column->may_be_left_out)
            return false;
        has_any |= !is_sent(column);
    }
    return has_any;
}

/* If PostgreSQL refuses a generation clause, the table gets plain columns, and their values are sent. */
static bool create_table(struct migration *migration, struct object *new)
{
    if (new->twin)
        return true;
    struct table *table = model_table(migration->new, new->id);
    bool is_refused = false;
    char *sql = table_statement(table);
    bool succeeded = may_lose_generation(table) ? target_try(migration->target, &is_refused, "%s", sql)
                                                : target_run(migration->target, "%s", sql);
    free(sql);
    if (!succeeded)
        return fail_to_create(migration, new);
    if (!is_refused)
        return true;
    for (size_t i = 0; i < table->column_count; i++) {
        if (!is_sent(&table->columns[i]))
            leave_out(migration, &table->columns[i], "the generation of ");
    }
    failure_clear(migration->target->failure);
    return create_table(migration, new);
}

static bool create_attachment(struct migration *migration, struct object *new)
{
    if (!new->is_changing)
        return true;
    new->is_changing = false;
    new->is_left_out = !new->definition;
    if (new->warnings && !new->was_left_out)
        text_append_string(&migration->warnings, new->warnings);
    if (!new->definition)
        return true;
    if (!new->may_be_left_out)
        return target_run(migration->target, "%s", new->definition) || fail_to_create(migration, new);

    bool is_refused;
    if (!target_try(migration->target, &is_refused, "%s", new->definition))
        return false;
    if (is_refused)
        leave_out(migration, new, "");
    failure_clear(migration->target->failure);
    return true;
}

/* After the rows, each would read them all. */
static bool create_not_null_early(struct migration *migration, struct object *new)
{
    return !model_table(migration->new, new->table_id)->is_emptied || create_attachment(migration, new);
}

bool migrate_before_rows(struct migration *migration)
{
    struct model *old = migration->old;
    struct model *new = migration->new;
    return check_tables(migration) && remove_attachments(migration) &&
           for_each(migration, old, OBJECT_TABLE, drop_table) &&
           for_each(migration, old, OBJECT_SEQUENCE, remove_attachment) &&
           for_each(migration, old, OBJECT_COLUMN, clear_column) &&
           for_each(migration, old, OBJECT_TABLE, clear_table) &&
           for_each(migration, old, OBJECT_ENUM, set_enum_aside) &&
           for_each(migration, new, OBJECT_SCHEMA, create_schema) &&
           for_each(migration, new, OBJECT_ENUM, create_enum) &&
           for_each(migration, new, OBJECT_TABLE, move_table) &&
           for_each(migration, new, OBJECT_COLUMN, alter_column) &&
           for_each(migration, new, OBJECT_TABLE, create_table) &&
           for_each(migration, old, OBJECT_ENUM, drop_enum) &&
           for_each(migration, old, OBJECT_SCHEMA, drop_schema) &&
           for_each(migration, new, OBJECT_NOT_NULL, create_not_null_early);
}

static bool analyze_if_refilled(struct migration *migration, struct object *new)
{
    const struct table *table = model_table(migration->new, new->id);
    bool is_refilled = table->needs_copy || (table->is_emptied && table->delta.added > 0);
    return !is_refilled || target_run(migration->target, "ANALYZE %s.%s", new->schema, new->name);
}

bool migrate_after_rows(struct migration *migration)
{
    for (size_t i = 0; i < migration->new->count; i++) {
        struct object *new = &migration->new->objects[i];
        if (is_attachment(new) && !create_attachment(migration, new))
            return false;
    }
    return for_each(migration, migration->new, OBJECT_TABLE, analyze_if_refilled) &&
           ledger_save_model(migration->target, migration->new);
}
