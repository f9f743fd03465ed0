#include "core/log/notes.h"

#include <string.h>

#include "core/catalog/stores.h"
#include "core/log/format.h"
#include "core/storage/heads.h"
#include "core/storage/version.h"
#include "core/time/moment.h"

static size_t text_start(const struct noted_statements *statements, size_t index)
{
    return index > 0 ? statements->items[index - 1].text_end : 0;
}

bool notes_prepare_statement(struct session *session, const char *text, const char *schema,
                             const struct buffer *following)
{
    struct noted_statements *statements = &session->txn.statements;
    struct error *error = session->error;
    struct buffer *texts = &statements->texts;
    texts->length = text_start(statements, statements->count);
    return memory_reserve(error, &statements->items, &statements->capacity, statements->count + 1,
                          sizeof *statements->items) &&
           buffer_append(texts, error, text, strlen(text) + 1) &&
           buffer_append(texts, error, schema, strlen(schema) + 1) &&
           (!following || buffer_append(texts, error, following->bytes, following->length));
}

void notes_add_statement(struct session *session, uint32_t first_write, bool is_complete)
{
    struct noted_statements *statements = &session->txn.statements;
    if (session->txn.write_count == first_write)
        return;
    size_t text_end = is_complete ? statements->texts.length : text_start(statements, statements->count);
    statements->items[statements->count++] =
        (struct noted_statement){first_write, session->txn.write_count, text_end};
}

static bool write_note(struct note_writer *writer, enum note_kind kind, const void *bytes, size_t length)
{
    uint8_t *room = changes_add_note(writer->changes, kind, length);
    if (room && length > 0)
        memcpy(room, bytes, length);
    return room != NULL;
}

static bool write_record(struct note_writer *writer, enum note_kind kind, const struct record *record)
{
    uint8_t *room = changes_add_note(writer->changes, kind, record_length(record));
    if (room)
        record_copy_out(record, 0, record_length(record), room);
    return room != NULL;
}

static bool write_row(struct note_writer *writer, uint32_t store_id, const struct version *before,
                      const struct version *after)
{
    const struct record *old = version_record_if_data(before);
    const struct record *record = version_record_if_data(after);
    if (!old && !record)
        return true;
    if (writer->store_id != store_id && !write_note(writer, NOTE_STORE, &store_id, sizeof store_id))
        return false;
    writer->store_id = store_id;
    if (old && record)
        return write_record(writer, NOTE_UPDATE_FROM, old) && write_record(writer, NOTE_UPDATE_TO, record);
    return old ? write_record(writer, NOTE_DELETE, old) : write_record(writer, NOTE_INSERT, record);
}

static const struct version *older_change(const struct session *session, const struct version *version)
{
    return version_skip_locks(session, version_older(session, version));
}

/* NULL if the write is of no row, or its row's last change is not the transaction's. */
static const struct version *last_own_change(struct session *session, const struct write *write)
{
    struct store *store = write_is_of_row(write) ? write_set_store(session, write) : NULL;
    if (!store)
        return NULL;
    const struct version *last =
        version_skip_locks(session, version_newest(session, heads_read(session, store, write->row)));
    return version_is_own(session, last) ? last : NULL;
}

/* Once for each row, since a search from the chain's head for each write would be quadratic. */
static bool list_versions(struct note_writer *writer, const struct version *last)
{
    struct session *session = writer->session;
    if (!writer->versions)
        writer->versions =
            memory_allocate_zeroed(session->error, session->txn.write_count * sizeof(struct version *));
    if (!writer->versions)
        return false;
    if (writer->versions[version_write_number(last)])
        return true;
    for (const struct version *version = last; version_is_own(session, version);
         version = older_change(session, version))
        writer->versions[version_write_number(version)] = version;
    return true;
}

static bool write_change(struct note_writer *writer, const struct write *write)
{
    uint32_t number = writer->cursor.number;
    const struct version *version = last_own_change(writer->session, write);
    if (version && version_write_number(version) != number) {
        if (!list_versions(writer, version))
            return false;
        version = writer->versions[number];
    }
    return !version || write_row(writer, write->store_id, older_change(writer->session, version), version);
}

static const struct version *as_before_write(const struct session *session, const struct version *version,
                                             uint32_t number)
{
    while (version_is_own(session, version) && version_write_number(version) >= number)
        version = older_change(session, version);
    return version;
}

/* DDL passes through states that mean nothing, so each row is noted once, as from before the statement. */
static bool write_net_change(struct note_writer *writer, const struct write *write,
                             const struct noted_statement *statement)
{
    struct session *session = writer->session;
    const struct version *after =
        as_before_write(session, last_own_change(session, write), statement->end_write);
    if (!version_is_own(session, after) || version_write_number(after) != writer->cursor.number)
        return true;
    return write_row(writer, write->store_id, as_before_write(session, after, statement->first_write), after);
}

/* Two passes over its writes: a reader needs the objects to make sense of the rows. */
static bool go_on_in_statement(struct note_writer *writer)
{
    const struct noted_statements *statements = &writer->session->txn.statements;
    const struct noted_statement *statement = &statements->items[writer->statement];
    bool wants_objects = writer->stage == STAGE_STATEMENT_OBJECTS;
    if (writer->cursor.next < statement->end_write) {
        const struct write *write = write_set_next(writer->session, &writer->cursor);
        bool is_wanted = wants_objects ? write->store_id == STORE_OBJECTS : write->store_id >= FIRST_USER_ID;
        return !is_wanted || write_net_change(writer, write, statement);
    }
    if (wants_objects) {
        size_t start = text_start(statements, writer->statement);
        writer->stage = STAGE_STATEMENT_ROWS;
        writer->cursor = writer->statement_start;
        return write_note(writer, NOTE_STATEMENT, statements->texts.bytes + start,
                          statement->text_end - start);
    }
    writer->stage = STAGE_ROWS;
    writer->statement++;
    return write_note(writer, NOTE_STATEMENT_END, NULL, 0);
}

/* A counter is read anew, so that the note covers the commits that have overtaken this one. The commit's own
 * change gets the same reading, or recovery could fall behind what a reader has seen. */
static bool write_counters(struct note_writer *writer)
{
    struct session *session = writer->session;
    uint64_t read_at = txn_last_stamp(session);
    for (size_t i = 0; i < session->txn.draw_count; i++) {
        struct counter_draw *draw = &session->txn.draws[i];
        const struct store *store =
            draw->store_id >= FIRST_USER_ID ? store_find(session, draw->store_id) : NULL;
        if (!store)
            continue;
        draw->draws = store_draw_count(store); /* before the position; see store_move() */
        draw->position = store_position(store);
        struct note_counter note = {draw->store_id, draw->draws, draw->position, read_at};
        if (!write_note(writer, NOTE_COUNTER, &note, sizeof note))
            return false;
    }
    return true;
}

bool notes_begin(struct note_writer *writer, struct session *session, struct change_writer *changes)
{
    *writer =
        (struct note_writer){.session = session, .changes = changes, .cursor = write_set_open(session, 0)};
    struct note_begin note = {moment_now(), session->txn.statements.count > 0};
    return write_note(writer, NOTE_BEGIN, &note, sizeof note);
}

bool notes_write_next(struct note_writer *writer)
{
    const struct noted_statements *statements = &writer->session->txn.statements;
    if (writer->stage == STAGE_ROWS && writer->statement < statements->count &&
        writer->cursor.next == statements->items[writer->statement].first_write) {
        writer->stage = STAGE_STATEMENT_OBJECTS;
        writer->statement_start = writer->cursor;
    }
    if (writer->stage != STAGE_ROWS)
        return go_on_in_statement(writer);

    const struct write *write = write_set_next(writer->session, &writer->cursor);
    if (write)
        return write->store_id < FIRST_USER_ID || write_change(writer, write);
    writer->stage = STAGE_COMPLETE;
    return write_counters(writer) && write_note(writer, NOTE_COMMIT, NULL, 0);
}

void notes_destroy(struct note_writer *writer)
{
    memory_free(writer->versions);
}
