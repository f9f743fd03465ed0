/* EXPLAIN, whose rows are the lines of a plan. */
#include <string.h>

#include "sql/plan/dml/dml.h"
#include "sql/statement/statement.h"

static bool list_lines(pdk_stmt *stmt, const struct buffer *text)
{
    struct value *lines = NULL;
    size_t count = 0;
    const char *next = arena_copy_text(&stmt->arena, text->length > 0 ? text->bytes : "", text->length);
    if (!next)
        return false;
    for (const char *end = next + text->length; next < end;) {
        const char *newline = memchr(next, '\n', (size_t)(end - next));
        struct value *line = ARENA_APPEND(&stmt->arena, lines, count);
        if (!line)
            return false;
        *line = (struct value){.bytes = next, .length = (size_t)((newline ? newline : end) - next)};
        next += line->length + 1;
    }
    stmt->result = RESULT_LIST;
    stmt->listed = lines;
    stmt->listed_rows = count;
    return true;
}

bool explain_run(pdk_stmt *stmt)
{
    const struct statement_plan *plan = stmt->plan;
    struct buffer text = {0};
    bool is_written = plan->dml ? dml_explain(plan->dml, &text) : query_explain(plan->query, 0, &text);
    bool is_listed = is_written && list_lines(stmt, &text);
    buffer_destroy(&text);
    return is_listed;
}
