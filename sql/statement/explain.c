/* EXPLAIN, whose rows are the lines of a plan. With ANALYZE the statement is run first. */
#include <inttypes.h>
#include <string.h>

#include "sql/plan/dml/dml.h"
#include "sql/statement/run.h"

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

static bool read_all_rows(struct query *query, int64_t *count)
{
    if (!query_open(query))
        return false;
    for (*count = 0;; ++*count) {
        struct query_row row;
        if (!query_next(query, &row))
            return false;
        if (!row.values)
            return true;
    }
}

static bool run_metered(pdk_stmt *stmt, int64_t *count)
{
    const struct statement_plan *plan = stmt->plan;
    if (plan->common_change_count > 0)
        return error_raise(&stmt->conn->error, "0A000",
                           "EXPLAIN ANALYZE does not take a WITH that changes data");
    if (!load_arguments(stmt, false))
        return false;
    if (plan->dml) {
        struct dml_result result = {0};
        dml_start_metering(plan->dml);
        if (!dml_execute(plan->dml, &stmt->execution, &result))
            return false;
        stmt->changes = result.changes;
        *count = result.changes;
        return true;
    }
    program_start_metering(plan->program);
    program_begin(plan->program, &stmt->execution);
    bool succeeded = read_all_rows(plan->query, count);
    program_end(plan->program);
    return succeeded;
}

static bool describe_plan(const struct statement_plan *plan, struct buffer *text)
{
    for (size_t i = 0; i < plan->common_change_count; i++) {
        if (!dml_explain(plan->common_changes[i], text))
            return false;
    }
    return plan->dml ? dml_explain(plan->dml, text) : query_explain(plan->query, 0, text);
}

static bool analyze(pdk_stmt *stmt, struct buffer *text)
{
    int64_t count = 0;
    uint64_t start = clock_now();
    stmt->budget.peak = stmt->budget.used;
    if (!run_metered(stmt, &count))
        return false;
    double milliseconds = (double)(clock_now() - start) / MILLISECOND;
    return describe_plan(stmt->plan, text) &&
           buffer_format(text, &stmt->conn->error,
                         "Total: %" PRId64 " %s in %.3f ms, with %zu KB of private memory\n", count,
                         count == 1 ? "row" : "rows", milliseconds, stmt->budget.peak >> 10);
}

bool explain_run(pdk_stmt *stmt)
{
    struct buffer text = {0};
    bool is_written = stmt->plan->syntax->kind == AST_EXPLAIN_ANALYZE ? analyze(stmt, &text)
                                                                      : describe_plan(stmt->plan, &text);
    bool is_listed = is_written && list_lines(stmt, &text);
    buffer_destroy(&text);
    return is_listed;
}
