/* PostgreSQL names a result column after its expression. */
#include <string.h>

#include "sql/bind/internal.h"
#include "sql/parse/type_names.h"

/* A name shows through the casts, subscripts and CASEs around it. */
static const struct ast_expr *naming_part(const struct ast_expr *syntax)
{
    for (;;) {
        if (syntax->kind == AST_EXPR_CAST || syntax->kind == AST_EXPR_SUBSCRIPT)
            syntax = syntax->operands.items[0];
        else if (syntax->kind == AST_EXPR_SEARCHED_CASE || syntax->kind == AST_EXPR_SIMPLE_CASE)
            syntax = syntax->operands.items[syntax->operands.count - 1];
        else
            return syntax;
    }
}

static const char *own_name(const struct ast_expr *syntax, const struct bound_expr *expr)
{
    switch (syntax->kind) {
    case AST_EXPR_COLUMN:
        return syntax->column.name;
    case AST_EXPR_FUNCTION:
        if (syntax->function.is_operator)
            return NULL;
        return strcmp(syntax->function.name.name, "TRIM") == 0 ? "btrim" : syntax->function.name.name;
    case AST_EXPR_ARRAY:
    case AST_EXPR_ARRAY_QUERY:
        return "array";
    case AST_EXPR_ROW:
        return "row";
    case AST_EXPR_WHOLE_ROW:
        return syntax->column.table.name;
    case AST_EXPR_EXISTS:
        return "exists";
    case AST_EXPR_SUBQUERY:
        while (!expr->subquery && expr->operand_count > 0)
            expr = expr->operands[expr->kind == EXPR_FUNCTION ? 0 : expr->operand_count - 1];
        return expr->subquery ? expr->subquery->columns[0]->name : NULL;
    default:
        return NULL;
    }
}

bool bind_name_of_expr(struct binder *binder, const struct ast_expr *syntax, const struct bound_expr *expr,
                       const char **name)
{
    *name = own_name(naming_part(syntax), expr);
    while (syntax->kind == AST_EXPR_SUBSCRIPT)
        syntax = syntax->operands.items[0];
    if (!*name && syntax->kind == AST_EXPR_CAST)
        *name = syntax->type_name ? syntax->type_name->name.name : type_short_name(syntax->type);
    if (!*name && (syntax->kind == AST_EXPR_SEARCHED_CASE || syntax->kind == AST_EXPR_SIMPLE_CASE))
        *name = "case";
    if (!*name || naming_part(syntax)->kind != AST_EXPR_FUNCTION)
        return true;
    *name = dialect_name_for_sql(binder->arena, *name);
    return *name != NULL;
}
