/* Planning a change whose target is a module: above all, whether it is deferred. */
#include "sql/bind/walk.h"
#include "sql/plan/dml/planner.h"

struct where_search {
    const struct bound_source *target;
    struct vti_column_use *columns;
};

static enum walk_step note_where_column(struct walker *walker, struct bound_expr **slot)
{
    const struct where_search *search = walker->context;
    const struct bound_expr *expr = *slot;
    if (expr->kind == EXPR_COLUMN && expr->column->source == search->target)
        search->columns[expr->column->position].is_in_where = true;
    return WALK_DESCEND;
}

static const struct vti_column_use *list_column_uses(struct dml_planner *planner)
{
    const struct bound_change *change = planner->dml->bound;
    struct where_search search = {change->target, NULL};
    search.columns = ARENA_ARRAY(planner->arena, struct vti_column_use, change->target->column_count);
    if (!search.columns)
        return NULL;
    for (size_t i = 0; i < change->target->column_count; i++)
        search.columns[i].is_updated = planner->dml->module->is_changed[i];

    struct walker walker = {.error = planner->session->error,
                            .context = &search,
                            .enters_subqueries = true,
                            .visit_expr = note_where_column};
    struct bound_expr *where = change->where;
    return walk_expr(&walker, &where) ? search.columns : NULL;
}

static bool list_sources(struct dml_planner *planner, struct vti_modification *modification)
{
    const struct binder *binder = planner->binder;
    struct vti_source *sources = ARENA_ARRAY(planner->arena, struct vti_source, binder->read_count + 1);
    if (!sources)
        return false;
    for (size_t i = 0; i < binder->read_count; i++) {
        const struct bound_source *source = binder->reads[i].source;
        sources[i] = (struct vti_source){source->schema, source->name, source->virtual_table};
    }
    modification->sources = sources;
    modification->source_count = binder->read_count;
    return true;
}

static bool decide_deferral(struct dml_planner *planner, struct module_target *module)
{
    if (planner->dml->bound->cursor) {
        module->deferral.reason = "it changes one row, through a cursor";
        return true;
    }
    struct vti_modification modification = {.kind = module->kind};
    if (module->kind != PDK_STATEMENT_INSERT) {
        modification.columns = list_column_uses(planner);
        if (!modification.columns)
            return false;
    }
    struct vti_site site = {planner->dml->connection, planner->binder->catalog->statement};
    return list_sources(planner, &modification) &&
           vti_decide_deferral(site, planner->arena, module->table, &modification, &module->deferral);
}

static bool plan_arguments(struct dml_planner *planner, struct module_target *module)
{
    const struct bound_source *target = planner->dml->bound->target;
    size_t count = target->argument_count;
    module->arguments = (struct input_list){ARENA_ARRAY(planner->arena, struct input, count + 1), count};
    module->argument_types = ARENA_ARRAY(planner->arena, struct type, count + 1);
    module->argument_values = ARENA_ARRAY(planner->arena, struct value, count + 1);
    if (!module->arguments.items || !module->argument_types || !module->argument_values)
        return false;
    for (size_t i = 0; i < count; i++) {
        module->argument_types[i] = target->arguments[i]->type;
        if (!plan_input(planner, target->arguments[i], i, &module->arguments.items[i]))
            return false;
    }
    return true;
}

bool plan_module_target(struct dml_planner *planner)
{
    const struct bound_change *change = planner->dml->bound;
    struct module_target *module = ARENA_NEW(planner->arena, struct module_target);
    if (!module)
        return false;
    planner->dml->module = module;
    module->table = change->target->virtual_table;
    module->kind = change_module_kind(change);
    module->is_changed = ARENA_ARRAY(planner->arena, bool, change->target->column_count);
    if (!module->is_changed)
        return false;
    for (size_t i = 0; i < change->actions->column_count; i++)
        module->is_changed[change->actions->positions[i]] = true;

    if (module->kind != PDK_STATEMENT_INSERT && planner->dml->query)
        query_set_purpose(planner->dml->query, module->kind);
    if (module->kind == PDK_STATEMENT_INSERT && !plan_arguments(planner, module))
        return false;
    return decide_deferral(planner, module);
}
