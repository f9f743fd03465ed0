/* A row is a chain of versions, newest first, each with the number of the write that made it. Once no
 * statement uses the table, only the newest is kept. Rows stay in the order of their insertion. */
#include "core/temp/rows.h"

/* A longer list of writes is given back once it is empty. */
#define WRITES_WORTH_KEEPING 1024

struct temp_version {
    struct temp_version *older;
    uint64_t written;
    bool is_deletion;
    uint8_t record_prefix;
    uint8_t room[]; /* for its record */
};

static struct temp_version *version_of(struct record *record)
{
    return (struct temp_version *)((char *)record_room(record) - offsetof(struct temp_version, room));
}

static const struct record *record_of(const struct temp_version *version)
{
    return (const struct record *)(version->room + version->record_prefix);
}

static void free_versions(struct temp_version *version)
{
    while (version) {
        struct temp_version *older = version->older;
        memory_free(version);
        version = older;
    }
}

void temp_scan_open(struct temp_scan *scan, const struct txn_statement *statement,
                    const struct temp_table *table)
{
    *scan = (struct temp_scan){.table = table, .visible_writes = statement->start.temp_writes};
}

size_t temp_scan_next(struct temp_scan *scan, struct row *rows, size_t capacity)
{
    const struct temp_table *table = scan->table;
    if (scan->next < table->first_row)
        scan->next = table->first_row;

    size_t count = 0;
    for (; count < capacity && scan->next < table->row_count; scan->next++) {
        const struct temp_version *version = table->rows[scan->next];
        while (version && version->written > scan->visible_writes)
            version = version->older;
        if (version && !version->is_deletion)
            rows[count++] = (struct row){record_of(version), (row_id)scan->next};
    }
    return count;
}

const struct record *temp_row_read(const struct temp_table *table, row_id id)
{
    const struct temp_version *version =
        id >= table->first_row && id < table->row_count ? table->rows[id] : NULL;
    return version && !version->is_deletion ? record_of(version) : NULL;
}

static bool is_last_writer(const struct temp_session *temp, const struct txn_statement *statement)
{
    return temp->writer.statement == statement && temp->writer.start == statement->start.temp_writes;
}

void temp_begin_write(struct session *session, const struct txn_statement *statement,
                      struct temp_table *table)
{
    struct temp_session *temp = &session->temp;
    if (!is_last_writer(temp, statement))
        temp->writer =
            (struct temp_writer){statement, statement->start.temp_writes, table, table->levels.modified};

    /* Counted, so that no later execution of the statement has the same start. */
    temp->write_count++;
    levels_modify(&table->levels, temp->level);
}

struct record *temp_row_allocate(struct session *session, uint32_t length)
{
    struct temp_version *version =
        memory_allocate(session->error, offsetof(struct temp_version, room) + record_footprint(length));
    if (!version)
        return NULL;
    version->is_deletion = false;
    version->record_prefix = (uint8_t)record_prefix(length);
    return record_create(version->room, length);
}

void temp_row_discard(struct record *record)
{
    memory_free(version_of(record));
}

static bool push_version(struct session *session, struct temp_table *table, row_id id, struct record *record)
{
    struct temp_session *temp = &session->temp;
    if (!memory_reserve(session->error, &table->writes, &table->write_capacity, table->write_count + 1,
                        sizeof(*table->writes))) {
        temp_row_discard(record);
        return false;
    }
    table->writes[table->write_count++] = id;
    table->needs_tidying = true;
    temp->needs_tidying = true;

    struct temp_version *version = version_of(record);
    version->older = table->rows[id];
    version->written = ++temp->write_count;
    table->rows[id] = version;
    return true;
}

static bool make_room_for_row(struct session *session, struct temp_table *table)
{
    if (table->row_count == UINT32_MAX)
        return error_raise(session->error, "54000", "table %s.%s cannot hold more rows", TEMP_SCHEMA_NAME,
                           table->name);
    return memory_reserve(session->error, &table->rows, &table->row_capacity, table->row_count + 1,
                          sizeof(struct temp_version *));
}

bool temp_row_insert(struct session *session, struct temp_table *table, struct record *record, row_id *id)
{
    if (!make_room_for_row(session, table)) {
        temp_row_discard(record);
        return false;
    }
    row_id added = (row_id)table->row_count;
    table->rows[added] = NULL;
    if (!push_version(session, table, added, record))
        return false;

    table->row_count++;
    table->live_rows++;
    if (id)
        *id = added;
    return true;
}

bool temp_row_update(struct session *session, struct temp_table *table, row_id id, struct record *record)
{
    if (temp_row_read(table, id))
        return push_version(session, table, id, record);
    temp_row_discard(record);
    return true;
}

bool temp_row_delete(struct session *session, struct temp_table *table, row_id id)
{
    if (!temp_row_read(table, id))
        return true;
    struct record *marker = temp_row_allocate(session, 0);
    if (!marker)
        return false;

    version_of(marker)->is_deletion = true;
    if (!push_version(session, table, id, marker))
        return false;
    table->live_rows--;
    return true;
}

static void pop_version(struct temp_table *table, row_id id)
{
    struct temp_version *version = table->rows[id];
    table->rows[id] = version->older;
    if (version->is_deletion)
        table->live_rows++;
    else if (!version->older)
        table->live_rows--;
    memory_free(version);
}

void temp_undo_statement(struct session *session, const struct txn_statement *statement)
{
    /* A query that fails late must not undo the statements that ran while it was open. */
    struct temp_session *temp = &session->temp;
    if (!is_last_writer(temp, statement))
        return;

    struct temp_table *table = temp->writer.table;
    for (; table->write_count > 0; table->write_count--) {
        row_id id = table->writes[table->write_count - 1];
        if (table->rows[id]->written <= temp->writer.start)
            break;
        pop_version(table, id);
    }
    table->levels.modified = temp->writer.modified_before;
    temp->writer = (struct temp_writer){0};
}

void temp_rows_empty(struct temp_table *table)
{
    table->needs_tidying |= table->row_count > 0;
    table->first_row = table->row_count;
    table->live_rows = 0;
}

static void prune_row(struct temp_version **row)
{
    struct temp_version *newest = *row;
    if (!newest)
        return;
    if (newest->is_deletion) {
        free_versions(newest);
        *row = NULL;
    } else {
        free_versions(newest->older);
        newest->older = NULL;
    }
}

static void free_writes(struct temp_table *table)
{
    memory_free(table->writes);
    table->writes = NULL;
    table->write_count = 0;
    table->write_capacity = 0;
}

static void prune_written_rows(struct temp_table *table)
{
    for (size_t i = 0; i < table->write_count; i++)
        prune_row(&table->rows[table->writes[i]]);
    table->write_count = 0;
    if (table->write_capacity > WRITES_WORTH_KEEPING)
        free_writes(table);
}

void temp_rows_tidy(struct temp_table *table)
{
    table->needs_tidying = false;
    if (table->live_rows == 0) {
        temp_rows_destroy(table);
        return;
    }
    prune_written_rows(table);
    if (table->first_row == 0 && table->live_rows > table->row_count / 2)
        return;

    size_t kept = 0;
    for (size_t i = 0; i < table->row_count; i++) {
        if (i < table->first_row)
            free_versions(table->rows[i]);
        else if (table->rows[i])
            table->rows[kept++] = table->rows[i];
    }
    table->row_count = kept;
    table->first_row = 0;
}

void temp_rows_destroy(struct temp_table *table)
{
    for (size_t i = 0; i < table->row_count; i++)
        free_versions(table->rows[i]);
    free_writes(table);
    memory_free(table->rows);
    table->rows = NULL;
    table->row_count = 0;
    table->row_capacity = 0;
    table->first_row = 0;
    table->live_rows = 0;
}
