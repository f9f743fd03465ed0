/* The objects that are stored as text: synonyms, virtual tables, views and triggers. */
#include <stdlib.h>

#include "sql/programs/shell/dump/dump.h"
#include "sql/programs/shell/dump/token.h"

enum view_state {
    VIEW_WAITING,
    VIEW_PRINTED,
    VIEW_OMITTED
};

void dump_synonym_or_virtual_table(struct dump *dump, char **table)
{
    char **synonym = dump_find(dump, SYNONYMS, table[TABLE_ID]);
    if (!synonym && !table[TABLE_MODULE_CALL])
        return;
    if (dump->is_postgres)
        dump_warn(dump, "%s %s.%s is not translated", synonym ? "synonym" : "virtual table",
                  table[TABLE_SCHEMA], table[TABLE_NAME]);
    else if (synonym)
        dump_print(dump, "CREATE SYNONYM %t FOR %s;\n", table, synonym[SYNONYM_TARGET]);
    else
        dump_print(dump, "CREATE VIRTUAL TABLE %t USING %s;\n", table, table[TABLE_MODULE_CALL]);
}

void dump_synonyms_and_virtual_tables(struct dump *dump)
{
    const struct rows *tables = &dump->catalog[TABLES];
    for (size_t i = 0; i < tables->count; i++)
        dump_synonym_or_virtual_table(dump, tables->items[i]);
}

/* Whether `sql` could mean something else if the columns from `first` on were there: it has a `*`, a
 * NATURAL join or an INSERT, or it spells one of their names without a qualifier. */
static bool could_notice(const char *sql, struct rows columns, size_t first)
{
    struct sql_token token = {0};
    bool is_qualified = false;
    bool starts_item = false;
    bool notices = false;
    while (!notices && sql && sql_token_next(&sql, &token)) {
        notices = sql_token_is_in(&token, starts_item ? " * NATURAL INSERT " : " NATURAL INSERT ");
        for (size_t i = first; sql_token_is_name(&token) && !is_qualified && i < columns.count; i++)
            notices |= strcasecmp(text_string(&token.text), columns.items[i][COLUMN_NAME]) == 0;
        is_qualified = sql_token_is_in(&token, " . ");
        starts_item = sql_token_is_in(&token, " SELECT DISTINCT ALL RETURNING , . ");
    }
    text_destroy(&token.text);
    return notices;
}

/* The position after the last of a table's columns that the object with these edges uses. */
static size_t count_columns_needed(struct rows edges, const char *table_id, struct rows columns)
{
    size_t needed = 0;
    for (size_t i = 0; i < edges.count; i++) {
        char **edge = edges.items[i];
        if (!edge[EDGE_COLUMN] || strcmp(edge[EDGE_PROVIDER], table_id) != 0)
            continue;
        for (size_t position = needed; position < columns.count; position++) {
            if (strcmp(columns.items[position][COLUMN_NAME], edge[EDGE_COLUMN]) == 0)
                needed = position + 1;
        }
    }
    return needed;
}

/* Stored text does not see the columns that were added after it, and must not when it is restored.
 * Hiding all that follow the last one it uses has that effect. `other_sql` may be NULL. */
static void hide_later_columns(struct dump *dump, const char *id, const char *sql, const char *other_sql)
{
    struct rows edges = rows_with_id(&dump->catalog[EDGES], id);
    for (size_t i = 0; i < edges.count; i++) {
        const char *provider = edges.items[i][EDGE_PROVIDER];
        char **table = dump_find(dump, TABLES, provider);
        if (!table || !is_base_table(table) ||
            (i > 0 && strcmp(provider, edges.items[i - 1][EDGE_PROVIDER]) == 0))
            continue;
        struct rows columns = rows_with_id(&dump->catalog[COLUMNS], provider);
        size_t needed = count_columns_needed(edges, provider, columns);
        if (needed == columns.count ||
            !(could_notice(sql, columns, needed) || could_notice(other_sql, columns, needed)))
            continue;
        if (dump->is_postgres)
            dump_warn(
                dump,
                "the next view may also see the columns of %s.%s from %s on, which it does not in Paddock",
                table[TABLE_SCHEMA], table[TABLE_NAME], columns.items[needed][COLUMN_NAME]);
        else
            dump_print(dump, "CALL SYSCS_UTIL.SYSCS_HIDE_COLUMNS(%l, %l, %l);\n", table[TABLE_SCHEMA],
                       table[TABLE_NAME], columns.items[needed][COLUMN_NAME]);
    }
}

static void warn_about_view(struct dump *dump, char **view, const char *obstacle)
{
    char **table = dump_find(dump, TABLES, view[VIEW_ID]);
    dump_warn(dump, "view %s.%s is not translated: it uses %s", table[TABLE_SCHEMA], table[TABLE_NAME],
              obstacle);
}

bool dump_view(struct dump *dump, char **view)
{
    struct text query = {0};
    if (!dump_translate(dump, view[VIEW_QUERY], &query)) {
        warn_about_view(dump, view, text_string(&query));
        text_destroy(&query);
        return false;
    }
    dump_use_schema(dump, view[VIEW_DEFAULT_SCHEMA]);
    hide_later_columns(dump, view[VIEW_ID], view[VIEW_QUERY], NULL);
    dump_print(dump, "CREATE VIEW %t", dump_find(dump, TABLES, view[VIEW_ID]));
    struct rows columns = rows_with_id(&dump->catalog[COLUMNS], view[VIEW_ID]);
    for (size_t i = 0; i < columns.count; i++)
        dump_print(dump, i > 0 ? ", %n" : " (%n", columns.items[i][COLUMN_NAME]);
    dump_print(dump, ") AS\n%s;\n", query.bytes);
    text_destroy(&query);
    return true;
}

/* The state of what a view reads: of the first thing that is not in the script, named in `name`. */
static enum view_state state_of_providers(const struct dump *dump, char **view, const enum view_state *states,
                                          struct text *name)
{
    const struct rows *views = &dump->catalog[VIEWS];
    struct rows edges = rows_with_id(&dump->catalog[EDGES], view[VIEW_ID]);
    for (size_t i = 0; i < edges.count; i++) {
        char **table = dump_find(dump, TABLES, edges.items[i][EDGE_PROVIDER]);
        if (!table || is_base_table(table))
            continue;
        struct rows found = rows_with_id(views, table[TABLE_ID]);
        enum view_state state = dump->is_postgres ? VIEW_OMITTED : VIEW_PRINTED;
        if (found.count > 0)
            state = states[found.items - views->items];
        if (state != VIEW_PRINTED) {
            text_clear(name);
            text_format(name, "%s.%s", table[TABLE_SCHEMA], table[TABLE_NAME]);
            return state;
        }
    }
    return VIEW_PRINTED;
}

static enum view_state try_view(struct dump *dump, char **view, const enum view_state *states)
{
    struct text obstacle = {0};
    enum view_state state = state_of_providers(dump, view, states, &obstacle);
    if (state == VIEW_OMITTED)
        warn_about_view(dump, view, text_string(&obstacle));
    else if (state == VIEW_PRINTED && !dump_view(dump, view))
        state = VIEW_OMITTED;
    text_destroy(&obstacle);
    return state;
}

/* Creation order serves unless a view was replaced by one that reads a newer one: that waits a round. */
void dump_views(struct dump *dump)
{
    const struct rows *views = &dump->catalog[VIEWS];
    enum view_state *states = allocate_zeroed(views->count, sizeof(*states));
    for (bool has_advanced = true; has_advanced;) {
        has_advanced = false;
        for (size_t i = 0; i < views->count; i++) {
            if (states[i] != VIEW_WAITING)
                continue;
            states[i] = try_view(dump, views->items[i], states);
            has_advanced |= states[i] != VIEW_WAITING;
        }
    }
    free(states);
}

static const char *event_name(char code)
{
    if (code == 'I')
        return "INSERT";
    return code == 'U' ? "UPDATE" : "DELETE";
}

static void print_trigger(struct dump *dump, char **trigger)
{
    bool for_each_row = trigger[TRIGGER_GRAIN][0] == 'R';
    dump_use_schema(dump, trigger[TRIGGER_DEFAULT_SCHEMA]);
    hide_later_columns(dump, trigger[TRIGGER_ID], trigger[TRIGGER_ACTION], trigger[TRIGGER_WHEN]);
    dump_print(dump, "CREATE TRIGGER %q %s %s", trigger[TRIGGER_SCHEMA], trigger[TRIGGER_NAME],
               trigger[TRIGGER_TIME][0] == 'B' ? "NO CASCADE BEFORE" : "AFTER",
               event_name(trigger[TRIGGER_EVENT][0]));
    if (trigger[TRIGGER_COLUMNS] && trigger[TRIGGER_COLUMNS][0])
        dump_print(dump, " OF %c", trigger[TRIGGER_COLUMNS]);
    dump_print(dump, " ON %t\n", dump_find(dump, TABLES, trigger[TRIGGER_TABLE]));

    if (trigger[TRIGGER_OLD_NAME] || trigger[TRIGGER_NEW_NAME])
        dump_print(dump, "REFERENCING ");
    if (trigger[TRIGGER_OLD_NAME])
        dump_print(dump, "OLD%s AS %n ", for_each_row ? "" : " TABLE", trigger[TRIGGER_OLD_NAME]);
    if (trigger[TRIGGER_NEW_NAME])
        dump_print(dump, "NEW%s AS %n ", for_each_row ? "" : " TABLE", trigger[TRIGGER_NEW_NAME]);
    dump_print(dump, "FOR EACH %s", for_each_row ? "ROW" : "STATEMENT");
    if (trigger[TRIGGER_WHEN])
        dump_print(dump, " WHEN (%s)", trigger[TRIGGER_WHEN]);
    dump_print(dump, "\n%s;\n", trigger[TRIGGER_ACTION]);
}

void dump_trigger(struct dump *dump, char **trigger)
{
    if (dump->is_postgres)
        dump_warn(dump, "trigger %s.%s is not translated", trigger[TRIGGER_SCHEMA], trigger[TRIGGER_NAME]);
    else
        print_trigger(dump, trigger);
}

void dump_triggers(struct dump *dump)
{
    const struct rows *triggers = &dump->catalog[TRIGGERS];
    for (size_t i = 0; i < triggers->count; i++)
        dump_trigger(dump, triggers->items[i]);
}
