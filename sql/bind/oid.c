/* The types whose values are oids and are shown as names. */
#include <string.h>

#include "core/base/memory.h"
#include "core/value/utf8.h"
#include "sql/bind/pg_catalog.h"
#include "sql/function/builtin.h"

static const struct oid_type {
    const char *name;
    const char *input;
    const char *output;
    const char *givers[2]; /* the functions whose result has this type */
} oid_types[] = {
    {"regclass", "regclassin", "regclassout", {"to_regclass", ""}},
    {"regtype", "regtypein", "regtypeout", {"to_regtype", "pg_typeof"}},
    {"regnamespace", "regnamespacein", "regnamespaceout", {"to_regnamespace", ""}},
    {"regproc", "regprocin", "regprocout", {"", ""}},
};

static const struct oid_type *oid_type_named(struct ast_name name)
{
    for (size_t i = 0; i < COUNT_OF(oid_types); i++) {
        if (ascii_names_match(name.name, oid_types[i].name) &&
            (!name.schema || ascii_names_match(name.schema, "pg_catalog")))
            return &oid_types[i];
    }
    return NULL;
}

static const struct oid_type *target_of(const struct ast_expr *syntax)
{
    bool casts_to_name = syntax->kind == AST_EXPR_CAST && syntax->type.id == TYPE_ENUM && syntax->type_name;
    return casts_to_name ? oid_type_named(syntax->type_name->name) : NULL;
}

bool bind_is_oid_type(struct ast_name name)
{
    return oid_type_named(name) != NULL;
}

bool bind_is_oid_cast(const struct ast_expr *syntax)
{
    return target_of(syntax) != NULL;
}

static struct bound_expr *apply(const struct clause *clause, const char *function,
                                struct bound_expr *argument)
{
    struct bound_expr *call =
        argument ? expr_create(clause->binder->arena, EXPR_FUNCTION, UNKNOWN_TYPE, 1) : NULL;
    if (!call)
        return NULL;
    call->operands[0] = argument;
    return bind_overload(clause, call, function);
}

struct bound_expr *bind_oid_cast(const struct clause *clause, const struct ast_expr *syntax)
{
    const struct oid_type *type = target_of(syntax);
    struct bound_expr *value = bind_as_oid(bind_scalar(clause, syntax->operands.items[0]));
    if (value && !type_is_integer(value->type))
        value = apply(clause, type->input, value);
    return apply(clause, type->output, value);
}

struct bound_expr *bind_as_oid(struct bound_expr *expr)
{
    for (size_t i = 0; expr && expr->kind == EXPR_FUNCTION && i < COUNT_OF(oid_types); i++) {
        if (strcmp(expr->function->function->name, oid_types[i].output) == 0)
            return expr->operands[0];
    }
    return expr;
}

void bind_compare_as_oids(struct bound_expr **exprs, size_t count)
{
    bool has_number = false;
    for (size_t i = 0; i < count; i++)
        has_number |= type_is_integer(exprs[i]->type);
    for (size_t i = 0; has_number && i < count; i++)
        exprs[i] = bind_as_oid(exprs[i]);
}

static void pass_oids(struct bound_expr *call, const char *name)
{
    for (const struct builtin_function *row = catalog_overloads; row->name; row++) {
        if (!ascii_names_match(row->name, name))
            continue;
        for (size_t i = 0; i < call->operand_count && i < SIGNATURE_MAX_ARGUMENTS; i++) {
            if (row->takes[i] == TYPE_BIGINT)
                call->operands[i] = bind_as_oid(call->operands[i]);
        }
    }
}

struct bound_expr *bind_overload_with_oids(const struct clause *clause, struct bound_expr *call,
                                           const char *name)
{
    if (!call)
        return NULL;
    pass_oids(call, name);
    call = bind_overload(clause, call, name);
    for (const struct oid_type *type = oid_types; type < oid_types + COUNT_OF(oid_types); type++) {
        if (ascii_names_match(type->givers[0], name) || ascii_names_match(type->givers[1], name))
            return apply(clause, type->output, call);
    }
    return call;
}

void bind_unite_as_oids(struct bound_query **inputs, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        struct bound_query *input = inputs[i];
        if (input->kind != QUERY_VALUES || input->returned || input->row_count != 1)
            continue;
        for (size_t position = 0; position < input->column_count; position++) {
            struct bound_expr *oid = bind_as_oid(input->cells[position]);
            if (oid != input->cells[position] && type_is_integer(inputs[0]->columns[position]->type)) {
                input->cells[position] = oid;
                input->columns[position]->type = oid->type;
            }
        }
    }
}

static bool is_vector(const struct bound_expr *expr)
{
    const struct bound_source *source = expr->kind == EXPR_COLUMN ? expr->column->source : NULL;
    if (source && source->query && source->query->kind == QUERY_SELECT && type_is_array(expr->type))
        return is_vector(source->query->select.items[expr->column->position]);
    return type_is_array(expr->type) && source && source->schema && source->name &&
           strcmp(source->schema, "pg_catalog") == 0 && strcmp(source->name, "pg_index") == 0;
}

const char *bind_function_for_vector(const struct bound_expr *call, const char *name)
{
    static const char *const replacements[][2] = {
        {"[]", "vector_element"},
        {"[:]", "vector_slice"},
        {"array_lower", "vector_lower"},
        {"array_upper", "vector_upper"},
        {"generate_subscripts", "vector_subscripts"},
    };
    if (call->operand_count == 0 || !is_vector(call->operands[0]))
        return name;
    for (size_t i = 0; i < COUNT_OF(replacements); i++) {
        if (ascii_names_match(replacements[i][0], name))
            return replacements[i][1];
    }
    return name;
}

bool bind_show_vectors(struct binder *binder, struct bound_query *query)
{
    const struct clause clause = {.binder = binder, .name = "a select list", .place = BIND_IN_VALUE};
    const struct value space = {.bytes = " ", .length = 1};
    for (size_t i = 0; query->kind == QUERY_SELECT && i < query->column_count; i++) {
        struct bound_expr **item = &query->select.items[i];
        if (!is_vector(*item))
            continue;
        struct bound_expr *call = expr_create(binder->arena, EXPR_FUNCTION, UNKNOWN_TYPE, 2);
        if (!call)
            return false;
        call->operands[0] = *item;
        call->operands[1] = expr_constant(binder->arena, type_of(TYPE_TEXT), space);
        *item = call->operands[1] ? bind_overload(&clause, call, "array_to_string") : NULL;
        if (!*item)
            return false;
        query->columns[i]->type = (*item)->type;
    }
    return true;
}
