/* Compiling a change: its query, its steps and RETURNING.
 *
 * The order matters. A column is read from the hand that its source had when the expression was
 * compiled, so the query comes first, the steps next, and RETURNING last. */
#include "sql/bind/walk.h"
#include "sql/plan/dml/planner.h"

static const struct value null_value = {.is_null = true};

bool plan_input(struct dml_planner *planner, const struct bound_expr *expr, size_t position,
                struct input *input)
{
    if (!expr)
        return false;
    input->position = (uint32_t)position;
    switch (expr->kind) {
    case EXPR_CONSTANT:
        input->kind = INPUT_CONSTANT;
        input->constant = &expr->constant;
        return true;
    case EXPR_PARAMETER:
        input->kind = INPUT_PARAMETER;
        input->number = expr->parameter;
        return true;
    default:
        input->kind = INPUT_SCALAR;
        input->scalar = scalar_compile(planner->dml->program, expr);
        return input->scalar != NULL;
    }
}

static bool plan_identity(struct dml_planner *planner, const struct catalog_table *table, size_t position,
                          struct input *input)
{
    struct identity *identity = ARENA_NEW(planner->arena, struct identity);
    if (!identity)
        return false;
    identity->table = table;
    identity->counter = &table->columns[position].counter;
    identity->store = store_find(planner->session, identity->counter->store_id);
    if (!identity->store)
        return error_raise(planner->session->error, "XX001", "the identity counter of %s is missing",
                           table->object.name);
    *input = (struct input){.kind = INPUT_IDENTITY, .position = (uint32_t)position, .identity = identity};
    return true;
}

/* A module's columns default to NULL. So does a generated column, until its writer computes it. */
bool plan_default(struct dml_planner *planner, const struct catalog_table *table, size_t position,
                  struct input *input)
{
    const struct catalog_column *column = table ? &table->columns[position] : NULL;
    if (column && column->counter.store_id != 0)
        return plan_identity(planner, table, position, input);
    if (column && (column->default_text || column->identity != IDENTITY_NONE))
        return plan_input(planner, bind_stored_default(planner->binder, column), position, input);
    *input = (struct input){.kind = INPUT_CONSTANT, .position = (uint32_t)position, .constant = &null_value};
    return true;
}

/* The input of an earlier row that has DEFAULT in this column, so that a default is compiled once. */
static bool plan_default_cell(struct dml_planner *planner, size_t position, const struct input **earlier,
                              struct input *input)
{
    if (*earlier) {
        *input = **earlier;
        return true;
    }
    *earlier = input;
    return plan_default(planner, planner->dml->bound->target->table, position, input);
}

/* Whether OVERRIDING USER VALUE sets aside what is given for the column. */
static bool is_overridden(const struct dml_planner *planner, const struct bound_action *action,
                          size_t position)
{
    const struct catalog_table *table = planner->dml->bound->target->table;
    return action->overriding == AST_OVERRIDING_USER_VALUE && table &&
           table->columns[position].identity != IDENTITY_NONE;
}

static bool plan_cells(struct dml_planner *planner, const struct bound_action *action, struct input *inputs)
{
    const struct input **defaults =
        ARENA_ARRAY(planner->arena, const struct input *, action->column_count + 1);
    if (!defaults)
        return false;
    for (size_t i = 0; i < action->row_count * action->column_count; i++) {
        size_t column = i % action->column_count;
        size_t position = action->positions[column];
        bool is_planned = action->cells[i]->kind == EXPR_DEFAULT || is_overridden(planner, action, position)
                              ? plan_default_cell(planner, position, &defaults[column], &inputs[i])
                              : plan_input(planner, action->cells[i], position, &inputs[i]);
        if (!is_planned)
            return false;
    }
    return true;
}

static bool plan_query_columns(struct dml_planner *planner, const struct bound_action *action,
                               struct input *inputs)
{
    size_t next_column = 0;
    for (size_t i = 0; i < action->column_count; i++) {
        size_t position = action->positions[i];
        bool is_given = !action->cells || action->cells[i]->kind != EXPR_DEFAULT;
        if (is_given)
            inputs[i] = (struct input){INPUT_QUERY, (uint32_t)position, {.number = next_column++}};
        if ((!is_given || is_overridden(planner, action, position)) &&
            !plan_default(planner, planner->dml->bound->target->table, position, &inputs[i]))
            return false;
    }
    return true;
}

static bool plan_rows(struct dml_planner *planner, const struct bound_action *action, struct step *step)
{
    const struct bound_change *change = planner->dml->bound;
    bool is_from_query = change_query_assigns(change) && action == change->actions;
    step->row_count = is_from_query ? 1 : action->row_count;
    step->rows = ARENA_ARRAY(planner->arena, struct input_list, step->row_count);
    struct input *inputs =
        ARENA_ARRAY(planner->arena, struct input, step->row_count * action->column_count + 1);
    if (!step->rows || !inputs)
        return false;
    for (size_t row = 0; row < step->row_count; row++)
        step->rows[row] = (struct input_list){inputs + row * action->column_count, action->column_count};
    return is_from_query ? plan_query_columns(planner, action, inputs) : plan_cells(planner, action, inputs);
}

/* Nothing overwrites a column that an INSERT leaves out, so a constant is put in its place just once. */
static bool plan_omitted_columns(struct dml_planner *planner, const struct bound_action *action,
                                 struct step *step)
{
    const struct bound_source *target = planner->dml->bound->target;
    bool *is_assigned = ARENA_ARRAY(planner->arena, bool, target->column_count);
    step->defaults.items = ARENA_ARRAY(planner->arena, struct input, target->column_count);
    if (!is_assigned || !step->defaults.items)
        return false;
    for (size_t i = 0; i < action->column_count; i++)
        is_assigned[action->positions[i]] = true;

    for (size_t position = 0; position < target->column_count; position++) {
        if (is_assigned[position])
            continue;
        struct input input;
        if (!plan_default(planner, target->table, position, &input))
            return false;
        if (input.kind == INPUT_CONSTANT)
            step->values[position] = *input.constant;
        else
            step->defaults.items[step->defaults.count++] = input;
    }
    return true;
}

static bool plan_destination(struct dml_planner *planner, const struct bound_action *action,
                             struct step *step)
{
    const struct bound_change *change = planner->dml->bound;
    if (!change->target->table) {
        step->values = ARENA_ARRAY(planner->arena, struct value, change->target->column_count);
        if (!step->values)
            return false;
        for (size_t i = 0; i < change->target->column_count; i++)
            step->values[i] = null_value;
        return true;
    }
    step->writer =
        plan_writer(planner, change->target->table, action->event, action->positions, action->column_count);
    if (!step->writer)
        return false;
    step->writer->needs_all_values |= change->returning.count > 0;
    step->writer->changes_rows_once = change->kind == AST_MERGE;
    step->values = step->writer->values;
    return true;
}

static bool plan_row_query(struct dml_planner *planner, const struct bound_source *source,
                           struct row_query *row)
{
    struct program *program = planner->dml->program;
    struct bound_column **outer_columns = NULL;
    size_t outer_count = 0;
    if (!query_outer_columns(planner->arena, source->query, &outer_columns, &outer_count))
        return false;
    row->source = source;
    row->is_correlated = outer_count > 0;
    row->query = row->is_correlated ? query_compile_repeated(program, source->query)
                                    : query_compile(program, source->query, NULL);
    row->hand = row->query ? program_add_hand(program, source, HAND_VALUES) : NULL;
    return row->hand != NULL;
}

static bool plan_row_queries(struct dml_planner *planner, const struct bound_action *action,
                             struct step *step)
{
    step->row_query_count = action->row_source_count;
    step->row_queries = ARENA_ARRAY(planner->arena, struct row_query, step->row_query_count);
    for (size_t i = 0; step->row_queries && i < step->row_query_count; i++) {
        if (!plan_row_query(planner, action->row_sources[i], &step->row_queries[i]))
            return false;
    }
    return step->row_queries != NULL;
}

static bool plan_step(struct dml_planner *planner, const struct bound_action *action, struct step *step)
{
    step->event = action->event;
    step->does_nothing = action->does_nothing;
    if (!plan_row_queries(planner, action, step))
        return false;
    if (action->condition) {
        step->condition = scalar_compile(planner->dml->program, action->condition);
        if (!step->condition)
            return false;
    }
    if (!plan_destination(planner, action, step) || !plan_rows(planner, action, step))
        return false;
    return action->event != TRIGGER_ON_INSERT || plan_omitted_columns(planner, action, step);
}

static bool plan_query(struct dml *dml)
{
    const struct bound_change *change = dml->bound;
    if (!change->rows)
        return true;
    dml->query =
        query_compile(dml->program, change->rows, change->kind == AST_INSERT ? NULL : change->target);
    if (!dml->query)
        return false;
    dml->is_lookup = change->target->kind == SOURCE_TABLE && query_is_lookup(dml->query);
    return true;
}

static bool plan_hands(struct arena *arena, struct dml *dml)
{
    const struct bound_change *change = dml->bound;
    if (change->conflict && change->conflict->excluded) {
        dml->excluded_hand = program_add_hand(dml->program, change->conflict->excluded, HAND_VALUES);
        if (!dml->excluded_hand)
            return false;
    }
    dml->other_hands = ARENA_ARRAY(arena, struct hand *, change->other_count);
    if (!dml->other_hands)
        return false;
    for (size_t i = 0; i < change->other_count; i++) {
        dml->other_hands[i] = program_add_hand(dml->program, change->others[i], HAND_VALUES);
        if (!dml->other_hands[i])
            return false;
    }
    if (!dml->excluded_hand && (change->kind == AST_INSERT || change_query_assigns(change)))
        return true;
    dml->target_hand =
        program_add_hand(dml->program, change->target, change->target->table ? HAND_RECORD : HAND_VALUES);
    return dml->target_hand != NULL;
}

static bool plan_steps(struct dml_planner *planner)
{
    struct dml *dml = planner->dml;
    dml->step_count = dml->bound->action_count;
    dml->steps = ARENA_ARRAY(planner->arena, struct step, dml->step_count);
    if (!dml->steps)
        return false;
    for (size_t i = 0; i < dml->step_count; i++) {
        if (!plan_step(planner, &dml->bound->actions[i], &dml->steps[i]))
            return false;
    }
    return true;
}

static bool is_arbiter(const struct bound_conflict *conflict, const struct catalog_index *index)
{
    for (size_t i = 0; i < conflict->arbiter_count; i++) {
        if (conflict->arbiters[i]->object.id == index->object.id)
            return true;
    }
    return false;
}

static bool is_updated(const struct dml *dml, const struct table_key *key)
{
    for (size_t i = 0; i < dml->writer_count; i++) {
        const struct writer *writer = dml->writers[i];
        if (writer->event == TRIGGER_ON_UPDATE && writer->table->object.id == key->table->object.id &&
            key_has_changed_column(writer, key->descriptor))
            return true;
    }
    return false;
}

static bool plan_arbiters(struct dml_planner *planner)
{
    const struct dml *dml = planner->dml;
    if (!dml->bound->conflict)
        return true;
    struct writer *inserter = dml->steps->writer;
    for (size_t i = 0; i < inserter->unique_key_count; i++) {
        struct unique_key *unique = &inserter->unique_keys[i];
        unique->is_arbiter = is_arbiter(dml->bound->conflict, unique->key.descriptor);
        unique->is_also_updated = dml->has_company || is_updated(dml, &unique->key);
    }
    return plan_key_room(planner);
}

static bool plan_conflict_update(struct dml_planner *planner)
{
    struct dml *dml = planner->dml;
    const struct bound_conflict *conflict = dml->bound->conflict;
    if (!conflict || !conflict->update)
        return true;
    dml->conflict_update = ARENA_NEW(planner->arena, struct step);
    return dml->conflict_update && plan_step(planner, conflict->update, dml->conflict_update);
}

static bool plan_returning(struct dml_planner *planner)
{
    struct dml *dml = planner->dml;
    const struct bound_list *list = &dml->bound->returning;
    if (list->count == 0)
        return true;
    dml->returning_hand = program_add_hand(dml->program, dml->bound->target, HAND_VALUES);
    dml->returning = ARENA_ARRAY(planner->arena, struct scalar *, list->count);
    if (!dml->returning_hand || !dml->returning)
        return false;
    for (size_t i = 0; i < list->count; i++) {
        dml->returning[i] = scalar_compile(dml->program, list->exprs[i]);
        if (!dml->returning[i])
            return false;
    }
    return true;
}

static void plan_generated_key(struct dml *dml)
{
    const struct bound_change *change = dml->bound;
    const struct catalog_table *table = change->target->table;
    const struct catalog_column *column = table ? catalog_identity_column(table) : NULL;
    if (!column || change->kind != AST_INSERT)
        return;
    dml->identity_value = &dml->steps->values[column - table->columns];
    dml->sets_last_identity = change->actions->row_count == 1;
}

static bool plan_change(struct dml_planner *planner)
{
    struct dml *dml = planner->dml;
    if (!plan_query(dml) || !plan_hands(planner->arena, dml) || !plan_steps(planner) ||
        !plan_conflict_update(planner))
        return false;
    plan_generated_key(dml);
    if (!plan_returning(planner))
        return false;
    if (!dml->bound->target->table)
        return plan_module_target(planner);
    return plan_foreign_keys(planner) && plan_arbiters(planner);
}

struct dml *dml_compile(struct binder *binder, const struct bound_change *change, struct program *program,
                        bool has_company, struct dependency_list *dependencies)
{
    struct dml *dml = ARENA_NEW(binder->arena, struct dml);
    if (!dml)
        return NULL;
    dml->bound = change;
    dml->program = program;
    dml->has_company = has_company;

    struct dml_planner planner = {.dml = dml,
                                  .binder = binder,
                                  .arena = binder->arena,
                                  .session = binder->catalog->session,
                                  .dependencies = dependencies};
    dml->connection = binder->connection;
    arena_create_like(&dml->scratch, binder->arena);
    if (!plan_change(&planner)) {
        dml_destroy(dml);
        return NULL;
    }
    return dml;
}

void dml_destroy(struct dml *dml)
{
    if (dml)
        arena_destroy(&dml->scratch);
}
