/* EXPLAIN for a change: what it writes, how it finds its rows, and what each write entails. */
#include "sql/plan/dml/plan.h"

struct explainer {
    struct buffer *text;
    struct error *error;
};

static const char *event_phrase(enum trigger_event event)
{
    if (event == TRIGGER_ON_INSERT)
        return "Insert into";
    return event == TRIGGER_ON_UPDATE ? "Update" : "Delete from";
}

static const char *action_name(enum referential_action action)
{
    static const char *const names[] = {[REFERENTIAL_NO_ACTION] = "NO ACTION",
                                        [REFERENTIAL_RESTRICT] = "RESTRICT",
                                        [REFERENTIAL_CASCADE] = "CASCADE",
                                        [REFERENTIAL_SET_NULL] = "SET NULL",
                                        [REFERENTIAL_SET_DEFAULT] = "SET DEFAULT"};
    return names[action];
}

static bool explain_heading(struct explainer out, const struct bound_change *change)
{
    const struct bound_source *target = change->target;
    const char *verb = change->kind == AST_MERGE ? "Merge into" : event_phrase(change->actions->event);
    if (target->schema)
        return buffer_format(out.text, out.error, "%s %s.%s\n", verb, target->schema, target->name);
    return buffer_format(out.text, out.error, "%s module %s\n", verb, target->virtual_table->module.name);
}

static bool explain_rows(struct explainer out, const struct dml *dml)
{
    if (dml->query)
        return query_explain(dml->query, 1, out.text);
    if (dml->bound->cursor)
        return buffer_format(out.text, out.error, "  Current row of cursor %s\n", dml->bound->cursor->name);
    size_t count = dml->steps->row_count;
    return buffer_format(out.text, out.error, "  Values (%zu %s)\n", count, count == 1 ? "row" : "rows");
}

static bool explain_subqueries(struct explainer out, const struct step *step)
{
    if (step->condition && !scalar_explain(step->condition, 1, out.text))
        return false;
    for (size_t i = 0; i < step->row_query_count; i++) {
        if (!buffer_append_text(out.text, out.error, "  Assigned row\n") ||
            !query_explain(step->row_queries[i].query, 2, out.text))
            return false;
    }
    for (size_t row = 0; row < step->row_count; row++) {
        for (size_t i = 0; i < step->rows[row].count; i++) {
            const struct input *input = &step->rows[row].items[i];
            if (input->kind == INPUT_SCALAR && !scalar_explain(input->scalar, 1, out.text))
                return false;
        }
    }
    return true;
}

static bool explain_triggers(struct explainer out, const char *indent, const struct trigger_list *triggers)
{
    for (size_t i = 0; i < triggers->count; i++) {
        const struct catalog_trigger *trigger = triggers->items[i].descriptor;
        if (!buffer_format(out.text, out.error, "%sFire trigger %s %s %s\n", indent, trigger->object.name,
                           trigger->is_before ? "before" : "after",
                           trigger->for_each_row ? "each row" : "the statement"))
            return false;
    }
    return true;
}

static bool explain_constraints(struct explainer out, const char *indent, const struct writer *writer)
{
    bool succeeded = true;
    for (size_t i = 0; succeeded && i < writer->check_count; i++)
        succeeded = buffer_format(out.text, out.error, "%sCheck constraint %s\n", indent,
                                  writer->checks[i].constraint->object.name);
    for (size_t i = 0; succeeded && i < writer->unique_key_count; i++)
        succeeded =
            buffer_format(out.text, out.error, "%s%s %s\n", indent,
                          writer->unique_keys[i].is_arbiter ? "Look for a conflict on" : "Check unique key",
                          unique_key_name(&writer->unique_keys[i]));
    for (size_t i = 0; succeeded && i < writer->reference_count; i++)
        succeeded = buffer_format(out.text, out.error, "%sCheck foreign key %s against %s\n", indent,
                                  writer->references[i].constraint->object.name,
                                  writer->references[i].parent.table->object.name);
    for (size_t i = 0; succeeded && i < writer->referrer_count; i++)
        succeeded = buffer_format(out.text, out.error, "%sApply %s for foreign key %s of %s\n", indent,
                                  action_name(writer->referrers[i].action),
                                  writer->referrers[i].constraint->object.name,
                                  writer->referrers[i].child.table->object.name);
    return succeeded;
}

/* The writer of a plain statement is described by the heading already. */
static bool explain_writer(struct explainer out, const struct dml *dml, const struct writer *writer)
{
    const struct catalog_object *table = &writer->table->object;
    bool needs_heading = writer != dml->writers[0] || dml->bound->kind == AST_MERGE;
    const char *indent = needs_heading ? "    " : "  ";
    if (needs_heading &&
        !buffer_format(out.text, out.error, "  %s %s.%s%s\n", event_phrase(writer->event), table->schema_name,
                       table->name, writer->distance > 0 ? " (foreign key action)" : ""))
        return false;
    return explain_triggers(out, indent, &writer->before) && explain_constraints(out, indent, writer) &&
           explain_triggers(out, indent, &writer->after);
}

void dml_start_metering(struct dml *dml)
{
    dml->is_lookup = false;
    program_start_metering(dml->program);
}

bool dml_explain(const struct dml *dml, struct buffer *text)
{
    struct explainer out = {text, dml->scratch.error};
    if (!explain_heading(out, dml->bound))
        return false;
    if (dml->module && !buffer_format(text, out.error, "  %s: %s\n",
                                      dml->module->deferral.is_deferred ? "Deferred" : "Not deferred",
                                      dml->module->deferral.reason))
        return false;
    if (!explain_rows(out, dml))
        return false;
    for (size_t i = 0; i < dml->step_count; i++) {
        if (!explain_subqueries(out, &dml->steps[i]))
            return false;
    }
    for (size_t i = 0; i < dml->writer_count; i++) {
        bool is_idle = i < dml->step_count && dml->steps[i].does_nothing;
        if (!is_idle && !explain_writer(out, dml, dml->writers[i]))
            return false;
    }
    return true;
}
