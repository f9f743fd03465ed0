/* Binding and evaluating the expressions that belong to a table's definition. */
#include <string.h>

#include "sql/bind/stored.h"
#include "sql/bind/walk.h"
#include "sql/ddl/parts.h"
#include "sql/exec/program.h"
#include "sql/parse/parse.h"

static bool collect_reads(struct ddl *ddl, const struct binder *binder, struct id_list *reads)
{
    for (size_t i = 0; i < binder->use_count; i++) {
        const struct bind_use *use = &binder->uses[i];
        if (use->kind == BIND_USE_COLUMN && !id_list_add(ddl->arena, reads, use->column_id))
            return false;
    }
    return true;
}

static struct binder *bind_over_row(struct ddl *ddl, struct catalog_table *table,
                                    const struct ast_expr *syntax, enum bind_place place,
                                    struct type expected, struct row_expression *out)
{
    *out = (struct row_expression){0};
    struct binder *binder = binder_create(&ddl->catalog, ddl->conn, ddl->schema, 0);
    struct scope *scope = binder ? bind_scope(binder, NULL) : NULL;
    if (!scope)
        return NULL;
    binder->references = &out->references;
    if (table) {
        out->source = bind_source_of_table(binder, table);
        if (!out->source || !bind_scope_add(binder, scope, out->source, NULL, false))
            return NULL;
    }

    if (place == BIND_IN_CHECK)
        out->bound = bind_condition(binder, scope, syntax, place);
    else
        out->bound = bind_expr(binder, scope, syntax, place, expected);
    return out->bound && collect_reads(ddl, binder, &out->reads) ? binder : NULL;
}

bool row_expression_bind(struct ddl *ddl, struct catalog_table *table, const struct ast_expr *syntax,
                         enum bind_place place, struct type expected, struct row_expression *out)
{
    struct binder *binder = bind_over_row(ddl, table, syntax, place, expected, out);
    if (!binder)
        return false;
    for (size_t i = 0; place != BIND_IN_DEFAULT && i < binder->use_count; i++)
        if (binder->uses[i].object && binder->uses[i].object->kind == OBJECT_SEQUENCE)
            return error_raise(ddl->error, "42XAH",
                               "of a table's definition, only a default can use a sequence");
    return true;
}

static enum walk_step refuse_subquery(struct walker *walker, struct bound_expr **slot)
{
    if (!(*slot)->subquery)
        return WALK_DESCEND;
    error_set(walker->error, "0A000", "a subquery cannot appear in USING");
    return WALK_FAIL;
}

bool row_expression_bind_value(struct ddl *ddl, struct catalog_table *table, const struct ast_expr *syntax,
                               struct type type, struct row_expression *out)
{
    struct binder *binder = bind_over_row(ddl, table, syntax, BIND_IN_VALUE, type, out);
    if (!binder)
        return false;
    struct walker walker = {.error = ddl->error, .visit_expr = refuse_subquery};
    if (!walk_expr(&walker, &out->bound))
        return false;
    out->bound = bind_assignment(binder, out->bound, type);
    return out->bound != NULL;
}

bool row_expression_bind_text(struct ddl *ddl, struct catalog_table *table, const char *text,
                              enum bind_place place, struct row_expression *out)
{
    const struct ast_expr *syntax = parse_expression(ddl->arena, text, strlen(text));
    return syntax && row_expression_bind(ddl, table, syntax, place, (struct type){0}, out);
}

bool row_expression_of_column(struct ddl *ddl, struct catalog_table *table,
                              const struct catalog_column *column, struct row_expression *out)
{
    *out = (struct row_expression){0};
    struct binder *binder = binder_create(&ddl->catalog, ddl->conn, ddl->schema, 0);
    if (!binder)
        return false;
    binder->references = &out->references;
    if (column->generation_text) {
        out->source = bind_stored_row(binder, table);
        out->bound = out->source ? bind_stored_generation(binder, out->source, column) : NULL;
    } else {
        out->bound = bind_stored_default(binder, column);
    }
    return out->bound && collect_reads(ddl, binder, &out->reads);
}

static enum walk_step stop_at_volatile(struct walker *walker, struct bound_expr **slot)
{
    const struct bound_expr *expr = *slot;
    if (expr->kind == EXPR_CONTEXT || (expr->kind == EXPR_FUNCTION && expr->function->is_stable))
        *(bool *)walker->context = true;
    return expr_node_is_volatile(expr) ? WALK_STOP : WALK_DESCEND;
}

bool row_expression_varies(struct ddl *ddl, struct row_expression *expression, bool *by_evaluation,
                           bool *by_statement)
{
    struct walker walker = {.error = ddl->error, .context = by_statement, .visit_expr = stop_at_volatile};
    *by_statement = false;
    if (!walk_expr(&walker, &expression->bound))
        return false;
    *by_evaluation = walker.has_stopped;
    *by_statement |= walker.has_stopped;
    return true;
}

bool row_evaluator_open(struct ddl *ddl, const struct row_expression *expression, struct row_evaluator *out)
{
    *out = (struct row_evaluator){.execution = *ddl->execution};
    out->execution.arena = ddl->arena;
    arena_create(&out->scratch, ddl->error);

    out->program = program_create(ddl->session, ddl->arena);
    if (!out->program)
        return false;
    if (expression->source) {
        out->hand = program_add_hand(out->program, expression->source, HAND_RECORD);
        if (!out->hand)
            return false;
    }
    out->scalar = scalar_compile(out->program, expression->bound);
    if (!out->scalar)
        return false;
    program_begin(out->program, &out->execution);
    return true;
}

bool row_evaluator_run(struct row_evaluator *evaluator, const struct record *record, struct value *out)
{
    arena_reset(&evaluator->scratch);
    if (evaluator->hand)
        hand_hold_record(evaluator->hand, record);
    return scalar_evaluate(evaluator->scalar, &evaluator->scratch, out);
}

void row_evaluator_close(struct row_evaluator *evaluator)
{
    program_destroy(evaluator->program);
    arena_destroy(&evaluator->scratch);
}
