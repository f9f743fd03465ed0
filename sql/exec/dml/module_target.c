/* Changing the rows of a module, at once or deferred until all of them have been read. */
#include "sql/exec/dml/run.h"

static struct vti_site site_of(const struct dml_run *run)
{
    return (struct vti_site){run->dml->connection, run->execution->statement};
}

static bool open_for_insert(struct dml_run *run)
{
    struct module_target *module = run->dml->module;
    if (!inputs_evaluate(run, module->arguments, NULL, module->argument_values))
        return false;
    struct vti_request request = {
        .purpose = PDK_STATEMENT_INSERT,
        .arguments = {module->argument_types, module->argument_values, module->arguments.count}};
    module->state.cursor = vti_open(site_of(run), module->table, &request);
    return module->state.cursor != NULL;
}

bool module_begin(struct dml_run *run)
{
    struct module_target *module = run->dml->module;
    if (!vti_notify(site_of(run), module->table, module->kind, module->deferral.is_deferred))
        return false;
    return module->kind != PDK_STATEMENT_INSERT || module->deferral.is_deferred || open_for_insert(run);
}

/* An INSERT has its own cursor. The others use the one that found the row. */
static struct vti_cursor *target_cursor(const struct dml_run *run)
{
    const struct dml *dml = run->dml;
    if (dml->module->kind == PDK_STATEMENT_INSERT)
        return dml->module->state.cursor;
    return dml->bound->cursor ? dml->bound->cursor->module : query_target_scan(dml->query);
}

static bool apply_change(const struct dml_run *run, const struct value *values)
{
    struct module_target *module = run->dml->module;
    switch (module->kind) {
    case PDK_STATEMENT_INSERT:
        return vti_insert(target_cursor(run), values);
    case PDK_STATEMENT_UPDATE:
        return vti_update(target_cursor(run), values, module->is_changed);
    default:
        return vti_delete(target_cursor(run));
    }
}

static const struct value *keep_values(struct arena *arena, const struct vti_table *table,
                                       const struct value *values)
{
    struct value *copy = arena_copy(arena, values, table->column_count * sizeof(*values));
    for (size_t i = 0; copy && i < table->column_count; i++) {
        if (!value_keep(arena, table->column_types[i], &copy[i]))
            return NULL;
    }
    return copy;
}

static bool defer_change(struct dml_run *run, const struct value *values)
{
    struct module_target *module = run->dml->module;
    struct arena *arena = run->execution->arena;
    struct module_change *change = ARENA_APPEND(arena, module->state.changes, module->state.change_count);
    if (!change)
        return false;
    if (module->kind != PDK_STATEMENT_INSERT && !vti_position(target_cursor(run), &change->position))
        return false;
    if (module->kind == PDK_STATEMENT_DELETE)
        return true;
    change->values = keep_values(arena, module->table, values);
    return change->values != NULL;
}

/* The row is reported first, since its old values may point into memory that the change frees. */
bool module_change_row(struct dml_run *run, const struct step *step)
{
    if (!step_report_row(run, step))
        return false;
    if (run->dml->module->deferral.is_deferred)
        return defer_change(run, step->values);
    return apply_change(run, step->values);
}

bool module_finish(struct dml_run *run)
{
    struct module_target *module = run->dml->module;
    bool inserts = module->kind == PDK_STATEMENT_INSERT;
    if (inserts && module->deferral.is_deferred) {
        if (run->dml->query)
            query_close(run->dml->query);
        if (!open_for_insert(run))
            return false;
    }
    for (size_t i = 0; i < module->state.change_count; i++) {
        const struct module_change *change = &module->state.changes[i];
        if (!inserts && !vti_seek(target_cursor(run), change->position))
            return false;
        if (!apply_change(run, change->values) || !keep_going(run, i + 1))
            return false;
    }
    return true;
}

void module_end(struct dml_run *run)
{
    struct module_target *module = run->dml->module;
    vti_close(module->state.cursor);
    module->state = (struct module_state){0};
}
