/* The connection's list of temp tables: carries out what levels.c decides. */
#include "core/temp/temp.h"

#include <string.h>

#include "core/depend/change.h"
#include "core/temp/rows.h"

struct temp_table *temp_find(const struct session *session, const char *name)
{
    for (struct temp_table *table = session->temp.tables; table; table = table->next) {
        if (!levels_is_dropped(&table->levels) && strcmp(table->name, name) == 0)
            return table;
    }
    return NULL;
}

static void invalidate_name(struct session *session, const struct temp_table *table, enum reason reason)
{
    struct change change = {provider_temp_table(table->name), EDGES_ALL, reason, TEMP_SCHEMA_NAME,
                            table->name};
    depend_invalidate_private(session, &change);
}

/* What points at `table` in the list; for NULL, the list's end. */
static struct temp_table **link_to(struct temp_session *temp, const struct temp_table *table)
{
    struct temp_table **link = &temp->tables;
    while (*link != table)
        link = &(*link)->next;
    return link;
}

bool temp_declare(struct session *session, const char *name, const struct catalog_table *definition,
                  struct arena *arena, bool preserves_rows)
{
    if (temp_find(session, name))
        return error_raise(session->error, "X0Y32", "temp table %s.%s already exists", TEMP_SCHEMA_NAME,
                           name);
    const char *kept_name = arena_copy_text(arena, name, strlen(name));
    struct temp_table *table = kept_name ? memory_allocate(session->error, sizeof(*table)) : NULL;
    if (!table)
        return false;

    *table = (struct temp_table){
        .name = kept_name,
        .definition = definition,
        .preserves_rows = preserves_rows,
        .levels = levels_declare(session->temp.level),
        .arena = *arena,
    };
    arena_create(arena, arena->error);
    *link_to(&session->temp, NULL) = table;
    invalidate_name(session, table, REASON_DECLARE_TEMP_TABLE);
    return true;
}

static void empty_table(struct temp_session *temp, struct temp_table *table)
{
    temp_rows_empty(table);
    temp->needs_tidying |= table->needs_tidying;
}

static void forget_table(struct temp_session *temp, struct temp_table **link)
{
    struct temp_table *table = *link;
    *link = table->next;
    table->next = temp->forgotten;
    temp->forgotten = table;
    temp->needs_tidying = true;
    temp_rows_empty(table);
}

/* Levels have moved, so no earlier statement can be undone any more. */
static void finish_event(struct session *session)
{
    session->temp.writer = (struct temp_writer){0};
    if (session->temp.needs_tidying && session->txn.open_statements == 0)
        temp_tidy(session);
}

void temp_drop(struct session *session, struct temp_table *table)
{
    struct temp_session *temp = &session->temp;
    invalidate_name(session, table, REASON_DROP_TABLE);

    /* Even if it comes back, its rows do not. */
    if (levels_drop(&table->levels, temp->level) == TEMP_FORGET)
        forget_table(temp, link_to(temp, table));
    else
        empty_table(temp, table);
    finish_event(session);
}

void temp_set_savepoint(struct session *session)
{
    session->temp.level++;
    finish_event(session);
}

void temp_release_savepoint(struct session *session, int number)
{
    struct temp_session *temp = &session->temp;
    temp->level = number - 1;
    for (struct temp_table *table = temp->tables; table; table = table->next)
        levels_release(&table->levels, temp->level);
    finish_event(session);
}

void temp_roll_back_to_savepoint(struct session *session, int number)
{
    struct temp_session *temp = &session->temp;
    temp->level = number;

    for (struct temp_table **link = &temp->tables; *link;) {
        struct temp_table *table = *link;
        enum temp_fate fate = levels_undo(&table->levels, number);
        if (fate == TEMP_FORGET || fate == TEMP_RESTORE)
            invalidate_name(session, table, REASON_ROLLBACK);
        if (fate == TEMP_EMPTY || fate == TEMP_RESTORE)
            empty_table(temp, table);

        if (fate == TEMP_FORGET)
            forget_table(temp, link);
        else
            link = &table->next;
    }
    finish_event(session);
}

void temp_roll_back(struct session *session)
{
    temp_roll_back_to_savepoint(session, 0);
}

void temp_commit_tables(struct session *session, temp_cursor_test *has_open_cursor, void *context)
{
    struct temp_session *temp = &session->temp;
    for (struct temp_table **link = &temp->tables; *link;) {
        struct temp_table *table = *link;
        enum temp_fate fate = levels_commit(&table->levels, !table->preserves_rows);
        if (fate == TEMP_EMPTY && table->live_rows > 0 &&
            !has_open_cursor(context, provider_temp_table(table->name)))
            empty_table(temp, table);

        if (fate == TEMP_FORGET)
            forget_table(temp, link);
        else
            link = &table->next;
    }
    finish_event(session);
}

static void destroy_tables(struct temp_table **list)
{
    while (*list) {
        struct temp_table *table = *list;
        *list = table->next;
        temp_rows_destroy(table);
        arena_destroy(&table->arena);
        memory_free(table);
    }
}

void temp_tidy_beside_cursors(struct session *session, temp_cursor_test *has_open_cursor, void *context)
{
    struct temp_session *temp = &session->temp;
    temp->needs_tidying = false;
    for (struct temp_table *table = temp->tables; table; table = table->next) {
        if (!table->needs_tidying)
            continue;
        if (has_open_cursor && has_open_cursor(context, provider_temp_table(table->name)))
            temp->needs_tidying = true;
        else
            temp_rows_tidy(table);
    }

    /* No cursor reads these: it would have stopped a DROP, and been closed by a rollback. */
    destroy_tables(&temp->forgotten);
    temp->writer = (struct temp_writer){0};
}

void temp_tidy(struct session *session)
{
    temp_tidy_beside_cursors(session, NULL, NULL);
}

void temp_destroy_session(struct session *session)
{
    struct temp_session *temp = &session->temp;
    destroy_tables(&temp->tables);
    destroy_tables(&temp->forgotten);
    *temp = (struct temp_session){0};
}
