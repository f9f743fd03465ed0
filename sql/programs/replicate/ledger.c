#include "sql/programs/replicate/ledger.h"

#include <inttypes.h>
#include <stdlib.h>

#include "sql/programs/shell/copy_format.h"

#define LEDGER_VERSION 1
#define READ_STATE "SELECT version, feed, feed_id, position FROM paddock_replication.state"
#define LEDGER_LOCK "SELECT pg_advisory_xact_lock(hashtextextended('paddock_replication', 0))"

/* `relation` is a regclass, so that it still names the table after pg_dump or pg_upgrade. */
#define CREATE_TABLES                                                                                        \
    "CREATE TABLE paddock_replication.state (version int NOT NULL, feed text NOT NULL,"                      \
    " feed_id bigint NOT NULL, position bigint NOT NULL, applied_at timestamptz);"                           \
    "CREATE TABLE paddock_replication.objects (place int NOT NULL, relation regclass,"                       \
    " kind int, id bigint, column_id bigint, table_id bigint, parent_id bigint,"                             \
    " is_left_out boolean, is_not_valid boolean, can_wait boolean, label text, schema text, name text,"      \
    " definition text, removal text, needs text, type text, key text, counter text,"                         \
    " PRIMARY KEY (id, column_id, kind));"                                                                   \
    "INSERT INTO paddock_replication.state"                                                                  \
    " VALUES (%d, '" FEED_PREFIX "' || left(gen_random_uuid()::text, 8), 0, 0)"

/* The columns of `objects`. */
enum {
    STORED_PLACE,
    STORED_RELATION,
    STORED_KIND,
    STORED_ID,
    STORED_COLUMN_ID,
    STORED_TABLE_ID,
    STORED_PARENT_ID,
    STORED_IS_LEFT_OUT,
    STORED_IS_NOT_VALID,
    STORED_CAN_WAIT,
    STORED_FIRST_TEXT
};

static const size_t text_offsets[] = {
    offsetof(struct object, label),      offsetof(struct object, schema),  offsetof(struct object, name),
    offsetof(struct object, definition), offsetof(struct object, removal), offsetof(struct object, needs),
    offsetof(struct object, type),       offsetof(struct object, key),     offsetof(struct object, counter),
};

static char **text_member(struct object *object, size_t number)
{
    return (char **)((char *)object + text_offsets[number]);
}

/* A role that may not create schemas can be given this one. */
static bool create_if_missing(struct target *target)
{
    struct rows found;
    bool succeeded =
        target_query(
            target, "SELECT to_regnamespace('paddock_replication'), to_regclass('paddock_replication.state')",
            NULL, 0, &found) &&
        (found.items[0][0] || target_run(target, "CREATE SCHEMA paddock_replication")) &&
        (found.items[0][1] || target_run(target, CREATE_TABLES, LEDGER_VERSION));
    rows_destroy(&found);
    return succeeded || failure_explain(target->failure, "create", "the schema paddock_replication",
                                        "The role must own the database, or that schema.");
}

static bool load_state(struct target *target, struct ledger *ledger, const char *query)
{
    struct rows state;
    bool succeeded = target_query(target, query, NULL, 0, &state);
    if (succeeded && (state.count != 1 || parse_id(state.items[0][0]) != LEDGER_VERSION))
        succeeded = failure_raise(target->failure, "55000",
                                  "paddock_replication.state was not written by this version of Paddock");
    if (succeeded) {
        snprintf(ledger->feed_name, sizeof(ledger->feed_name), "%s", state.items[0][1]);
        ledger->feed_id = strtoll(state.items[0][2], NULL, 10);
        ledger->position = strtoull(state.items[0][3], NULL, 10);
    }
    rows_destroy(&state);
    return succeeded;
}

static void load_object(struct model *model, char **row)
{
    struct object *object = model_add(model, parse_id(row[STORED_KIND]), parse_id(row[STORED_ID]),
                                      parse_id(row[STORED_COLUMN_ID]));
    object->table_id = parse_id(row[STORED_TABLE_ID]);
    object->parent_id = parse_id(row[STORED_PARENT_ID]);
    object->is_left_out = same_text(row[STORED_IS_LEFT_OUT], "t");
    object->is_not_valid = same_text(row[STORED_IS_NOT_VALID], "t");
    object->can_wait = same_text(row[STORED_CAN_WAIT], "t");
    for (size_t i = 0; i < COUNT_OF(text_offsets); i++) {
        *text_member(object, i) = row[STORED_FIRST_TEXT + i];
        row[STORED_FIRST_TEXT + i] = NULL;
    }
}

static bool load_model(struct target *target, struct model *model)
{
    struct rows objects;
    bool succeeded =
        target_query(target, "SELECT * FROM paddock_replication.objects ORDER BY place", NULL, 0, &objects);
    for (size_t i = 0; succeeded && i < objects.count; i++)
        load_object(model, objects.items[i]);
    rows_destroy(&objects);
    model_finish(model);
    return succeeded;
}

bool ledger_open(struct target *target, struct ledger *ledger)
{
    return target_run(target, "BEGIN; " LEDGER_LOCK) && create_if_missing(target) &&
           load_state(target, ledger, READ_STATE) && target_run(target, "COMMIT");
}

bool ledger_load(struct target *target, struct ledger *ledger, struct model *model)
{
    return target_run(target, "BEGIN") && load_state(target, ledger, READ_STATE " FOR UPDATE") &&
           load_model(target, model) && target_run(target, "COMMIT");
}

bool ledger_drop(struct target *target)
{
    bool is_kept;
    return target_run(target, "BEGIN; " LEDGER_LOCK
                              "; DROP TABLE paddock_replication.state, paddock_replication.objects") &&
           target_try(target, &is_kept, "DROP SCHEMA paddock_replication") && target_run(target, "COMMIT");
}

bool ledger_advance(struct target *target, const struct ledger *from, const struct ledger *to)
{
    if (!target_run(target,
                    "BEGIN; UPDATE paddock_replication.state SET feed_id = %" PRId64 ", position = %" PRIu64
                    ", applied_at = now() WHERE feed_id = %" PRId64 " AND position = %" PRIu64,
                    to->feed_id, to->position, from->feed_id, from->position))
        return false;
    return target->changed_rows == 1 ||
           failure_raise(target->failure, "55006",
                         "another replicator has written to this PostgreSQL database");
}

static void append_text(struct text *line, const char *text)
{
    text_append_character(line, '\t');
    copy_append_field(&COPY_PLAIN_TEXT, text, text ? strlen(text) : 0, false, line);
}

static bool save_object(struct target *target, struct object *object, size_t place)
{
    struct text relation = {0};
    if (object->kind == OBJECT_TABLE)
        text_format(&relation, "%s.%s", object->schema, object->name);
    struct text line = {0};
    text_format(&line, "%zu", place);
    append_text(&line, relation.bytes);
    text_format(&line, "\t%d\t%" PRIu32 "\t%" PRIu32 "\t%" PRIu32 "\t%" PRIu32 "\t%d\t%d\t%d", object->kind,
                object->id, object->column_id, object->table_id, object->parent_id, object->is_left_out,
                object->is_not_valid, object->can_wait);
    for (size_t i = 0; i < COUNT_OF(text_offsets); i++)
        append_text(&line, *text_member(object, i));

    bool succeeded = target_copy_line(target, line.bytes, line.length);
    text_destroy(&line);
    text_destroy(&relation);
    return succeeded;
}

bool ledger_save_model(struct target *target, const struct model *model)
{
    bool succeeded = target_run(
        target, "DELETE FROM paddock_replication.objects; COPY paddock_replication.objects FROM STDIN");
    for (size_t i = 0; succeeded && i < model->count; i++)
        succeeded = save_object(target, &model->objects[i], i);
    return succeeded && target_copy_end(target);
}

bool ledger_find_lost_tables(struct target *target, const char *ids, struct rows *out)
{
    return target_query(
        target,
        "SELECT id FROM paddock_replication.objects WHERE ($1::bigint[] IS NULL OR id = ANY ($1))"
        " AND CASE WHEN relation IS NOT NULL THEN relation IS DISTINCT FROM to_regclass(schema || '.' || "
        "name) END",
        &ids, 1, out);
}

bool ledger_check_tables(struct target *target, const struct model *model, const char *ids)
{
    struct rows lost;
    bool succeeded = ledger_find_lost_tables(target, ids, &lost);
    const struct table *table = lost.count > 0 ? model_table(model, parse_id(lost.items[0][0])) : NULL;
    rows_destroy(&lost);
    if (!table)
        return succeeded;
    return failure_raise(target->failure, "55000",
                         "the copy of %s has been dropped, renamed or replaced in PostgreSQL\n"
                         "To go on, leave its name free there and run with --recopy.",
                         table->object->label);
}
