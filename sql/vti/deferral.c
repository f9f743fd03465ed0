/* Whether a change to a virtual table lists all its rows before it touches any. */
#include "sql/vti/invoke.h"

static struct vti_deferral deferred(const char *reason)
{
    return (struct vti_deferral){true, reason};
}

static struct vti_deferral immediate(const char *reason)
{
    return (struct vti_deferral){false, reason};
}

static struct vti_deferral apply_default_rules(struct arena *arena, const struct vti_table *target,
                                               const struct vti_modification *change)
{
    if (change->kind == PDK_STATEMENT_UPDATE && target->module.scroll == PDK_SCROLL_SENSITIVE) {
        for (size_t i = 0; i < target->column_count; i++) {
            if (change->columns[i].is_updated && change->columns[i].is_in_where)
                return deferred(arena_format(
                    arena, "the module is scroll-sensitive and the SET column %s is in the WHERE clause",
                    target->column_names[i]));
        }
    }
    for (size_t i = 0; i < change->source_count; i++) {
        if (change->sources[i].table && vti_same_module(change->sources[i].table, target))
            return deferred(change->kind == PDK_STATEMENT_INSERT ? "the source reads the same module"
                                                                 : "a subquery reads the same module");
    }
    return immediate("no rule requires it");
}

/* Returns the first column that the policy objects to, or NULL. */
static const char *ask_about_columns(pdk_call *call, const struct vti_table *target,
                                     const struct vti_modification *change)
{
    if (!target->module.column_requires_defer || change->kind == PDK_STATEMENT_INSERT)
        return NULL;
    for (size_t i = 0; i < target->column_count; i++) {
        struct vti_column_use use = change->columns[i];
        bool is_asked = change->kind == PDK_STATEMENT_UPDATE ? use.is_updated : use.is_in_where;
        if (is_asked && target->module.column_requires_defer(call, change->kind, target->column_names[i],
                                                             use.is_in_where))
            return target->column_names[i];
    }
    return NULL;
}

/* Returns the name of the first source that the policy objects to, or NULL. */
static const char *ask_about_sources(pdk_call *call, const struct vti_table *target,
                                     const struct vti_modification *change)
{
    if (!target->module.subquery_requires_defer)
        return NULL;
    for (size_t i = 0; i < change->source_count; i++) {
        const struct vti_source *source = &change->sources[i];
        const char *schema = source->table ? NULL : source->schema;
        const char *name = source->table ? source->table->module.name : source->name;
        if (target->module.subquery_requires_defer(call, change->kind, schema, name))
            return name;
    }
    return NULL;
}

static struct vti_deferral ask_policy(pdk_call *call, struct arena *arena, const struct vti_table *target,
                                      const struct vti_modification *change)
{
    if (target->module.always_defer && target->module.always_defer(call, change->kind))
        return deferred("the module's policy always defers");
    const char *column = ask_about_columns(call, target, change);
    if (column)
        return deferred(arena_format(arena, "the module's policy requires it for column %s", column));
    const char *source = ask_about_sources(call, target, change);
    if (source)
        return deferred(arena_format(arena, "the module's policy requires it for reading %s", source));
    return immediate("the module's policy does not require it");
}

static bool has_policy(const pdk_module *module)
{
    return module->always_defer || module->column_requires_defer || module->subquery_requires_defer;
}

bool vti_decide_deferral(struct vti_site site, struct arena *arena, const struct vti_table *target,
                         const struct vti_modification *modification, struct vti_deferral *out)
{
    if (modification->kind != PDK_STATEMENT_INSERT && target->module.scroll == PDK_FORWARD_ONLY) {
        *out = immediate("the module is forward-only");
        return true;
    }
    if (!has_policy(&target->module)) {
        *out = apply_default_rules(arena, target, modification);
        return out->reason != NULL;
    }
    struct lone_call lone;
    pdk_call *call = lone_call_begin(&lone, site, &target->module);
    *out = ask_policy(call, arena, target, modification);
    bool succeeded = module_call_succeeded(call, PDK_OK, target->is_builtin);
    lone_call_end(&lone);
    return succeeded && out->reason;
}

bool vti_notify(struct vti_site site, const struct vti_table *table, pdk_statement_kind kind,
                bool is_deferred)
{
    if (!table->module.notify)
        return true;
    struct lone_call lone;
    pdk_call *call = lone_call_begin(&lone, site, &table->module);
    pdk_status status = table->module.notify(call, kind, is_deferred);
    bool succeeded = module_call_succeeded(call, status, table->is_builtin);
    lone_call_end(&lone);
    return succeeded;
}
