#include "tests/support/parts_module.h"

#include <string.h>

#include "tests/support/support.h"

#define MAX_PARTS 32

struct part {
    int64_t id;
    int64_t cost;
    bool exists;
};

struct cursor {
    struct part snapshot[MAX_PARTS];
    int current;       /* -1 before the first row */
    int64_t last_cost; /* of the current row when it was read */
};

static struct {
    struct part rows[MAX_PARTS];
    int count;
    pdk_scroll scroll;
    enum parts_policy policy;
    const char *questions;
    const char *calls;
} parts;

static void note(const char **log, const char *entry)
{
    *log = scratch_format("%s%s ", *log, entry);
}

static const char *take(const char **log)
{
    const char *entries = *log;
    *log = "";
    return entries;
}

const char *parts_take_questions(void)
{
    return take(&parts.questions);
}

const char *parts_take_calls(void)
{
    return take(&parts.calls);
}

static pdk_status declare_columns(pdk_call *call, const pdk_values *arguments)
{
    pdk_type integer = {.id = PDK_TYPE_INTEGER};
    return pdk_declare_column(call, "ID", integer) == PDK_OK ? pdk_declare_column(call, "COST", integer)
                                                             : PDK_ERROR;
}

static pdk_status open_cursor(pdk_call *call, const pdk_scan *scan, void **out)
{
    struct cursor *cursor = pdk_allocate(call, sizeof(*cursor));
    if (!cursor)
        return PDK_ERROR;
    memcpy(cursor->snapshot, parts.rows, sizeof(parts.rows));
    cursor->current = -1;
    cursor->last_cost = INT64_MIN;
    *out = cursor;
    return PDK_OK;
}

static pdk_status next_row(pdk_call *call, void *state, pdk_values *row)
{
    struct cursor *cursor = state;
    const struct part *rows = parts.scroll == PDK_SCROLL_SENSITIVE ? parts.rows : cursor->snapshot;
    int next = -1;
    for (int i = 0; i < MAX_PARTS; i++) {
        bool is_ahead =
            rows[i].cost > cursor->last_cost || (rows[i].cost == cursor->last_cost && i > cursor->current);
        if (rows[i].exists && is_ahead && (next < 0 || rows[i].cost < rows[next].cost))
            next = i;
    }
    if (next < 0)
        return PDK_DONE;
    cursor->current = next;
    cursor->last_cost = rows[next].cost;
    pdk_set_int64(row, 0, rows[next].id);
    pdk_set_int64(row, 1, rows[next].cost);
    return PDK_ROW;
}

static pdk_status report_position(pdk_call *call, void *cursor, int64_t *position)
{
    *position = ((struct cursor *)cursor)->current;
    return PDK_OK;
}

static pdk_status seek_row(pdk_call *call, void *cursor, int64_t position)
{
    note(&parts.calls, "seek");
    ((struct cursor *)cursor)->current = (int)position;
    return PDK_OK;
}

static pdk_status insert_row(pdk_call *call, void *cursor, const pdk_values *row)
{
    if (parts.count == MAX_PARTS)
        return pdk_fail(call, NULL, "no room for another part");
    note(&parts.calls, "insert");
    parts.rows[parts.count++] = (struct part){pdk_get_int64(row, 0), pdk_get_int64(row, 1), true};
    return PDK_OK;
}

static pdk_status update_row(pdk_call *call, void *cursor, const pdk_values *row, const bool *is_changed)
{
    struct part *part = &parts.rows[((struct cursor *)cursor)->current];
    note(&parts.calls, "update");
    if (is_changed[0])
        part->id = pdk_get_int64(row, 0);
    if (is_changed[1])
        part->cost = pdk_get_int64(row, 1);
    return PDK_OK;
}

static pdk_status remove_row(pdk_call *call, void *cursor)
{
    note(&parts.calls, "remove");
    parts.rows[((struct cursor *)cursor)->current].exists = false;
    return PDK_OK;
}

static pdk_status notify(pdk_call *call, pdk_statement_kind kind, bool is_deferred)
{
    note(&parts.calls, is_deferred ? "notify(deferred)" : "notify(immediate)");
    return PDK_OK;
}

static bool always_defer(pdk_call *call, pdk_statement_kind kind)
{
    note(&parts.questions, "always");
    return parts.policy == POLICY_ALWAYS;
}

static bool column_requires_defer(pdk_call *call, pdk_statement_kind kind, const char *column,
                                  bool is_in_where)
{
    note(&parts.questions, scratch_format("column(%s%s)", column, is_in_where ? ", where" : ""));
    return parts.policy == POLICY_WHERE_COLUMNS && is_in_where;
}

static bool subquery_requires_defer(pdk_call *call, pdk_statement_kind kind, const char *schema,
                                    const char *name)
{
    note(&parts.questions,
         schema ? scratch_format("table(%s.%s)", schema, name) : scratch_format("table(%s)", name));
    return parts.policy == POLICY_SUBQUERIES;
}

void parts_install(pdk_scroll scroll, enum parts_policy policy)
{
    parts = (__typeof__(parts)){{{1, 1, true}, {2, 12, true}, {3, 30, true}}, 3, scroll, policy, "", ""};
    pdk_module module = {.size = sizeof(module),
                         .name = "parts",
                         .scroll = scroll,
                         .columns = declare_columns,
                         .open = open_cursor,
                         .next = next_row,
                         .insert = insert_row,
                         .update = update_row,
                         .remove = remove_row,
                         .notify = notify};
    if (scroll != PDK_FORWARD_ONLY) {
        module.position = report_position;
        module.seek = seek_row;
    }
    if (policy != POLICY_DEFAULT) {
        module.always_defer = always_defer;
        module.column_requires_defer = column_requires_defer;
        module.subquery_requires_defer = subquery_requires_defer;
    }
    pdk_unregister_module(module.name);
    check(pdk_register_module(&module, NULL) == PDK_OK);
}
