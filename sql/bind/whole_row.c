/* Rows as values: ROW(a, b), t.* and the bare name of a table. They have no type, so the place that takes one
 * says what it becomes: its fields for a predicate, JSON for a function that writes JSON, or text. */
#include <string.h>

#include "core/base/memory.h"
#include "sql/bind/scope.h"
#include "sql/function/builtin.h"

#define TEXT_FORM "ROW_AS_TEXT"
#define JSON_FORM "ROW_AS_JSON"
#define JSONB_FORM "ROW_AS_JSONB"

/* In text, each level doubles the quotes of those inside it. */
#define MAX_ROW_DEPTH 16

static const struct {
    const char *function;
    const char *form;
} takers[] = {
    {"CONCAT", TEXT_FORM},           {"CONCAT_WS", TEXT_FORM},         {"FORMAT", TEXT_FORM},
    {"COUNT", JSONB_FORM}, /* in which equal rows are equal */
    {"JSON_AGG", JSON_FORM},         {"JSON_BUILD_ARRAY", JSON_FORM},  {"JSON_BUILD_OBJECT", JSON_FORM},
    {"JSON_OBJECT_AGG", JSON_FORM},  {"ROW_TO_JSON", JSON_FORM},       {"TO_JSON", JSON_FORM},
    {"JSONB_AGG", JSON_FORM},        {"JSONB_BUILD_ARRAY", JSON_FORM}, {"JSONB_BUILD_OBJECT", JSON_FORM},
    {"JSONB_OBJECT_AGG", JSON_FORM}, {"TO_JSONB", JSON_FORM},
};

bool bind_is_row(const struct clause *clause, const struct ast_expr *syntax)
{
    return syntax->kind == AST_EXPR_ROW || syntax->kind == AST_EXPR_WHOLE_ROW ||
           (clause->binder->dialect->has_strict_scopes &&
            scope_names_row(clause->binder, clause->scope, syntax));
}

static struct ast_name table_of(const struct ast_expr *row)
{
    return row->kind == AST_EXPR_WHOLE_ROW ? row->column.table : (struct ast_name){.name = row->column.name};
}

static struct bound_expr *bind_row_as(const struct clause *clause, const struct ast_expr *syntax,
                                      const char *form);

/* A row inside it takes `form`, or is refused if that is NULL. */
static bool list_fields(const struct clause *clause, const struct ast_expr *syntax, const char *form,
                        struct bound_list *list)
{
    struct binder *binder = clause->binder;
    if (syntax->kind != AST_EXPR_ROW)
        return scope_expand_star(binder, clause->scope, table_of(syntax), list);
    for (size_t i = 0; i < syntax->operands.count; i++) {
        const struct ast_expr *field = syntax->operands.items[i];
        if (field->kind == AST_EXPR_WHOLE_ROW) {
            if (!scope_expand_star(binder, clause->scope, table_of(field), list))
                return false;
            continue;
        }
        bool is_nested = form && bind_is_row(clause, field);
        if (!bind_list_add(binder, list,
                           is_nested ? bind_row_as(clause, field, form) : bind_scalar(clause, field), "f"))
            return false;
    }
    return true;
}

bool bind_row_fields(const struct clause *clause, const struct ast_expr *syntax, struct bound_list *list)
{
    return list_fields(clause, syntax, NULL, list);
}

static struct bound_expr *name_of_field(struct arena *arena, const struct ast_expr *row,
                                        const struct bound_list *fields, size_t position)
{
    const char *name = row->kind == AST_EXPR_ROW ? arena_format(arena, "f%zu", position + 1)
                                                 : fields->columns[position]->name;
    return name ? expr_constant(arena, type_of(TYPE_TEXT),
                                (struct value){.bytes = name, .length = strlen(name)})
                : NULL;
}

/* The row of a table that an outer join has not found is NULL, and not a row of NULLs. */
static struct bound_expr *if_present(const struct clause *clause, const struct ast_expr *row,
                                     struct bound_expr *value)
{
    struct arena *arena = clause->binder->arena;
    struct bound_expr *witness = NULL;
    if (!value || (row->kind != AST_EXPR_ROW &&
                   !scope_find_witness(clause->binder, clause->scope, table_of(row), &witness)))
        return NULL;
    if (!witness)
        return value;
    struct bound_expr *choice = expr_create(arena, EXPR_CASE, value->type, 3);
    if (!choice)
        return NULL;
    choice->is_nullable = true;
    choice->operands[0] = expr_is_null(arena, witness);
    choice->operands[1] = expr_null(arena, value->type);
    choice->operands[2] = value;
    return choice->operands[0] && choice->operands[1] ? choice : NULL;
}

static struct bound_expr *bind_row_as(const struct clause *clause, const struct ast_expr *syntax,
                                      const char *form)
{
    struct arena *arena = clause->binder->arena;
    struct binder_state *state = clause->binder->state;
    if (state->row_depth == MAX_ROW_DEPTH)
        return bind_fail(clause->binder, "54001", "rows can be nested at most %d deep", MAX_ROW_DEPTH);
    struct bound_list fields = {0};
    state->row_depth++;
    bool has_fields = list_fields(clause, syntax, form, &fields);
    state->row_depth--;
    if (!has_fields)
        return NULL;
    struct bound_expr *call = expr_create(arena, EXPR_FUNCTION, UNKNOWN_TYPE, 2 * fields.count);
    for (size_t i = 0; call && i < fields.count; i++) {
        call->operands[2 * i] = name_of_field(arena, syntax, &fields, i);
        call->operands[2 * i + 1] = fields.exprs[i];
        if (!call->operands[2 * i])
            return NULL;
    }
    return if_present(clause, syntax, bind_overload_among(clause, call, row_forms, form));
}

struct bound_expr *bind_row_as_text(const struct clause *clause, const struct ast_expr *syntax)
{
    return bind_row_as(clause, syntax, TEXT_FORM);
}

struct bound_expr *bind_call_argument(const struct clause *clause, const struct ast_expr *call,
                                      const struct ast_expr *argument)
{
    if (!clause->binder->dialect->overloads_functions || !bind_is_row(clause, argument))
        return bind_scalar(clause, argument);
    const char *name = call->function.name.name;
    if (strcmp(name, "COUNT") == 0 && !call->function.distinct && argument->kind != AST_EXPR_ROW)
        return if_present(clause, argument, expr_boolean(clause->binder->arena, true));
    for (size_t i = 0; i < COUNT_OF(takers); i++) {
        if (strcmp(name, takers[i].function) == 0)
            return bind_row_as(clause, argument, call->function.distinct ? JSONB_FORM : takers[i].form);
    }
    return bind_lone_row(clause, argument);
}

struct bound_expr *bind_lone_row(const struct clause *clause, const struct ast_expr *syntax)
{
    (void)syntax;
    return bind_fail(
        clause->binder, "0A000",
        "a row can only be compared, counted, or made JSON or text: composite types are not supported");
}
