/* Binding an expression: the dispatch on its kind, the leaves, arithmetic and CAST. */
#include "core/base/stack.h"
#include "core/value/enum.h"
#include "sql/bind/pg_catalog.h"
#include "sql/bind/scope.h"
#include "sql/bind/walk.h"

bool bind_check_may_vary(const struct clause *clause, const char *what)
{
    if (clause->place != BIND_IN_CHECK && clause->place != BIND_IN_GENERATION)
        return true;
    return error_raise(clause->binder->error, clause->place == BIND_IN_CHECK ? "42Y39" : "42XA2",
                       "%s cannot appear in %s, whose result must follow from its row alone", what,
                       clause->name);
}

struct bound_expr *bind_operands(const struct clause *clause, const struct ast_expr *syntax,
                                 enum expr_kind kind, struct type type)
{
    struct bound_expr *expr = expr_create(clause->binder->arena, kind, type, syntax->operands.count);
    if (!expr)
        return NULL;

    expr->is_nullable = false;
    for (size_t i = 0; i < expr->operand_count; i++) {
        const struct ast_expr *operand = syntax->operands.items[i];
        expr->operands[i] = syntax->kind == AST_EXPR_FUNCTION ? bind_call_argument(clause, syntax, operand)
                                                              : bind_scalar(clause, operand);
        if (!expr->operands[i])
            return NULL;
        expr->is_nullable |= expr->operands[i]->is_nullable;
    }
    return expr;
}

static struct bound_expr *bind_null(const struct clause *clause, const struct ast_expr *syntax)
{
    (void)syntax;
    return expr_null(clause->binder->arena, UNKNOWN_TYPE);
}

static struct type type_of_binary_literal(size_t length)
{
    if (length <= CHAR_MAX_LENGTH)
        return type_sized(TYPE_BINARY, (uint32_t)length);
    return type_sized(length <= VARCHAR_MAX_LENGTH ? TYPE_VARBINARY : TYPE_BLOB, (uint32_t)length);
}

static struct bound_expr *bind_string(struct binder *binder, const struct ast_expr *syntax)
{
    struct value text = {.bytes = syntax->literal.text, .length = syntax->literal.length};
    bool is_untyped = binder->dialect->has_untyped_literals;
    struct bound_expr *expr = expr_constant(
        binder->arena, is_untyped ? UNKNOWN_TYPE : type_of_text_literal(text.bytes, text.length), text);
    if (expr)
        expr->literal = syntax;
    return expr;
}

static struct bound_expr *bind_literal(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    const char *text = syntax->literal.text;
    size_t length = syntax->literal.length;
    struct value value = {.bytes = text, .length = length};

    switch (syntax->literal.kind) {
    case AST_LITERAL_BOOLEAN:
        return expr_boolean(binder->arena, text[0] == 't');
    case AST_LITERAL_STRING:
        return bind_string(binder, syntax);
    case AST_LITERAL_BINARY:
        return expr_constant(binder->arena, type_of_binary_literal(length), value);
    default:
        break;
    }

    struct type type;
    if (!value_parse_number_literal(binder->error, text, length, &type, &value))
        return NULL;
    return expr_constant(binder->arena, type, value);
}

static struct bound_expr *bind_parameter(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    if (!bind_check_may_vary(clause, "a parameter"))
        return NULL;
    if (clause->place == BIND_IN_DEFAULT)
        return bind_fail(binder, "42894", "a parameter cannot appear in a DEFAULT");
    if (syntax->parameter >= binder->parameter_count)
        return bind_fail(binder, "42X98", "a parameter cannot appear in a stored definition");

    struct bind_parameter *place = &binder->parameters[syntax->parameter];
    struct bound_expr *expr = expr_create(binder->arena, EXPR_PARAMETER, place->own_type, 0);
    if (!expr)
        return NULL;
    expr->parameter = syntax->parameter;
    expr->place = place;
    if (!expr_is_untyped(expr))
        place->type = place->own_type;
    return expr;
}

static struct bound_expr *refuse_default(const struct clause *clause, const struct ast_expr *syntax)
{
    (void)syntax;
    return bind_fail(clause->binder, "42Y85",
                     "DEFAULT can stand only as a whole value in an INSERT's VALUES or an UPDATE's SET");
}

static struct bound_expr *bind_column(const struct clause *clause, const struct ast_expr *syntax)
{
    if (clause->place == BIND_IN_DEFAULT)
        return bind_fail(clause->binder,
                         clause->binder->dialect->definitions.takes_any_default ? "0A000" : "42894",
                         "column %s cannot appear in a DEFAULT", syntax->column.name);
    return scope_resolve(clause->binder, clause->scope, syntax);
}

static struct bound_expr *bind_signed_operand(const struct clause *clause, const struct ast_expr *syntax)
{
    struct bound_expr *operand = bind_scalar(clause, syntax->operands.items[0]);
    if (operand && clause->binder->dialect->has_untyped_literals && !expr_is_null_constant(operand))
        operand = bind_settle_as(clause->binder, operand, type_of(TYPE_DOUBLE), PARAMETER_ARGUMENT);
    if (!operand || expr_is_untyped(operand) || type_is_numeric(operand->type) ||
        clause->binder->dialect->overloads_functions)
        return operand;
    return bind_fail(clause->binder, "42X37", "a sign cannot be applied to %s",
                     type_id_name(operand->type.id));
}

static bool fold_negation(struct binder *binder, struct bound_expr *operand)
{
    if (operand->kind != EXPR_CONSTANT)
        return false;
    if (operand->constant.is_null)
        return true;

    struct value negated = {0};
    if (!value_negate(binder->error, operand->type, &operand->constant, &negated)) {
        error_clear(binder->error); /* the execution raises it again, if it gets there */
        return false;
    }
    operand->constant = negated;
    return true;
}

static struct bound_expr *bind_prefix_operator(const struct clause *clause, const char *symbol,
                                               struct bound_expr *operand)
{
    struct bound_expr *expr = expr_create(clause->binder->arena, EXPR_FUNCTION, UNKNOWN_TYPE, 1);
    if (!expr)
        return NULL;
    expr->operands[0] = operand;
    return bind_overload(clause, expr, symbol);
}

static bool may_be_number(const struct bound_expr *expr)
{
    return expr_is_untyped(expr) || type_is_numeric(expr->type);
}

static struct bound_expr *bind_plus(const struct clause *clause, const struct ast_expr *syntax)
{
    struct bound_expr *operand = bind_signed_operand(clause, syntax);
    return !operand || may_be_number(operand) ? operand : bind_prefix_operator(clause, "+", operand);
}

static struct bound_expr *bind_negation(const struct clause *clause, const struct ast_expr *syntax)
{
    struct bound_expr *operand = bind_signed_operand(clause, syntax);
    if (operand && !may_be_number(operand))
        return bind_prefix_operator(clause, "-", operand);
    if (!operand || fold_negation(clause->binder, operand))
        return operand;

    struct bound_expr *expr = expr_create(clause->binder->arena, EXPR_NEGATE, operand->type, 1);
    if (!expr)
        return NULL;
    expr->operands[0] = operand;
    expr->is_nullable = operand->is_nullable;
    return expr;
}

static bool is_untyped_null(const struct bound_expr *expr)
{
    return expr_is_null_constant(expr) && expr_is_untyped(expr);
}

static __attribute__((noinline)) struct bound_expr *resolve_arithmetic(struct binder *binder,
                                                                       struct bound_expr *expr)
{
    struct bound_expr **operands = expr->operands;
    if (is_untyped_null(operands[0]) && is_untyped_null(operands[1]))
        return operands[0];
    if (binder->dialect->has_untyped_literals && expr_is_untyped(operands[0]) &&
        expr_is_untyped(operands[1])) {
        /* The values of parameters may bring their types. Until then they are taken as numerics. */
        for (size_t i = 0; i < 2; i++) {
            if (operands[i]->kind == EXPR_PARAMETER &&
                !bind_settle_as(binder, operands[i], type_of(TYPE_NUMERIC), PARAMETER_ARGUMENT))
                return NULL;
        }
    }

    struct arithmetic *arithmetic = ARENA_NEW(binder->arena, struct arithmetic);
    if (!arithmetic ||
        !arithmetic_resolve(binder->error, expr->operation, operands[0]->type, operands[1]->type, arithmetic))
        return NULL;
    binder->shows_precision |= expr->operation == ARITHMETIC_DIVIDE && arithmetic->result.id == TYPE_DECIMAL;
    expr->arithmetic = arithmetic;
    expr->type = arithmetic->result;

    operands[0] = bind_convert(binder, operands[0], arithmetic->left, CONVERT_WIDEN);
    operands[1] = operands[0] ? bind_convert(binder, operands[1], arithmetic->right, CONVERT_WIDEN) : NULL;
    return operands[1] ? expr : NULL;
}

static struct bound_expr *bind_arithmetic(const struct clause *clause, const struct ast_expr *syntax)
{
    static const enum arithmetic_operator operations[] = {
        [AST_OP_ADD] = ARITHMETIC_ADD,           [AST_OP_SUBTRACT] = ARITHMETIC_SUBTRACT,
        [AST_OP_MULTIPLY] = ARITHMETIC_MULTIPLY, [AST_OP_DIVIDE] = ARITHMETIC_DIVIDE,
        [AST_OP_MODULO] = ARITHMETIC_MODULO,
    };
    static const char *const symbols[] = {
        [AST_OP_ADD] = "+",    [AST_OP_SUBTRACT] = "-", [AST_OP_MULTIPLY] = "*",
        [AST_OP_DIVIDE] = "/", [AST_OP_MODULO] = "%",
    };
    if (syntax->op == AST_OP_CONCATENATE)
        return bind_builtin(clause, syntax, "||");

    struct bound_expr *expr = bind_operands(clause, syntax, EXPR_ARITHMETIC, UNKNOWN_TYPE);
    if (!expr)
        return NULL;
    if (clause->binder->dialect->overloads_functions &&
        !(may_be_number(expr->operands[0]) && may_be_number(expr->operands[1])))
        return bind_overload(clause, expr, symbols[syntax->op]);
    expr->operation = operations[syntax->op];
    return resolve_arithmetic(clause->binder, expr);
}

static __attribute__((noinline)) struct bound_expr *refuse_cast(struct binder *binder, struct type from,
                                                                struct type to)
{
    return bind_fail(binder, "42846", "%s cannot be cast to %s", type_name(from).text, type_name(to).text);
}

static bool is_castable(const struct binder *binder, struct type from, struct type to)
{
    bool is_truth_and_integer = (from.id == TYPE_BOOLEAN && to.id == TYPE_INTEGER) ||
                                (from.id == TYPE_INTEGER && to.id == TYPE_BOOLEAN);
    return type_is_castable(from, to) || (is_truth_and_integer && binder->dialect->casts_boolean_integer);
}

struct bound_expr *bind_explicit_cast(struct binder *binder, struct bound_expr *operand, struct type type)
{
    bool may_be_cut = operand && operand->kind != EXPR_CONSTANT && type_has_bytes(type);
    operand = may_be_cut ? bind_settle_as(binder, operand, bind_comparand_type(type), PARAMETER_ARGUMENT)
                         : bind_settle_as(binder, operand, type, PARAMETER_CAST);
    if (!operand ||
        (type_equal(operand->type, type) && !conversion_is_needed(CONVERT_CAST, operand->type, type)))
        return operand;
    if (!is_castable(binder, operand->type, type))
        return refuse_cast(binder, operand->type, type);
    return bind_cast_node(binder, operand, type, CONVERT_CAST);
}

static struct bound_expr *bind_cast(const struct clause *clause, const struct ast_expr *syntax)
{
    const struct ast_expr *operand = syntax->operands.items[0];
    struct type type = syntax->type;
    if (bind_is_oid_cast(syntax))
        return bind_oid_cast(clause, syntax);
    if (!bind_type(clause->binder, syntax->type_name, &type))
        return NULL;
    if (operand->kind == AST_EXPR_ARRAY && type_is_array(type))
        return bind_array_as(clause, operand, type);
    bool is_row_text =
        type_is_text(type) && clause->binder->dialect->overloads_functions && bind_is_row(clause, operand);
    struct bound_expr *value = is_row_text ? bind_row_as_text(clause, operand) : bind_scalar(clause, operand);
    /* A stored result would not follow a renamed label. */
    if (value && clause->place == BIND_IN_GENERATION && type_has_labels(value->type) &&
        !type_has_labels(type) && !bind_check_may_vary(clause, "the text of an enum"))
        return NULL;
    return bind_explicit_cast(clause->binder, type_is_integer(type) ? bind_as_oid(value) : value, type);
}

typedef struct bound_expr *expr_binder(const struct clause *clause, const struct ast_expr *syntax);

/* A table and not a switch, which would merge all their locals into one recursive frame. */
static expr_binder *const expr_binders[] = {
    [AST_EXPR_NULL] = bind_null,
    [AST_EXPR_LITERAL] = bind_literal,
    [AST_EXPR_PARAMETER] = bind_parameter,
    [AST_EXPR_DEFAULT] = refuse_default,
    [AST_EXPR_COLUMN] = bind_column,
    [AST_EXPR_NEGATE] = bind_negation,
    [AST_EXPR_PLUS] = bind_plus,
    [AST_EXPR_ARITHMETIC] = bind_arithmetic,
    [AST_EXPR_COMPARE] = bind_compare,
    [AST_EXPR_AND] = bind_connective,
    [AST_EXPR_OR] = bind_connective,
    [AST_EXPR_NOT] = bind_not,
    [AST_EXPR_IS_NULL] = bind_is_null,
    [AST_EXPR_IS_TRUE] = bind_truth_test,
    [AST_EXPR_IS_FALSE] = bind_truth_test,
    [AST_EXPR_IS_DISTINCT] = bind_is_distinct,
    [AST_EXPR_BETWEEN] = bind_between,
    [AST_EXPR_BETWEEN_SYMMETRIC] = bind_between_symmetric,
    [AST_EXPR_LIKE] = bind_like,
    [AST_EXPR_IN_LIST] = bind_in_list,
    [AST_EXPR_IN_QUERY] = bind_quantified,
    [AST_EXPR_ANY] = bind_quantified,
    [AST_EXPR_ALL] = bind_quantified,
    [AST_EXPR_EXISTS] = bind_exists,
    [AST_EXPR_SUBQUERY] = bind_scalar_subquery,
    [AST_EXPR_SEARCHED_CASE] = bind_searched_case,
    [AST_EXPR_SIMPLE_CASE] = bind_simple_case,
    [AST_EXPR_CASE_VALUE] = bind_case_value,
    [AST_EXPR_CAST] = bind_cast,
    [AST_EXPR_FUNCTION] = bind_call,
    [AST_EXPR_NEXT_VALUE] = bind_next_value,
    [AST_EXPR_ARRAY] = bind_array,
    [AST_EXPR_ARRAY_QUERY] = bind_array_query,
    [AST_EXPR_ROW] = bind_lone_row,
    [AST_EXPR_WHOLE_ROW] = bind_lone_row,
    [AST_EXPR_SUBSCRIPT] = bind_subscript,
    [AST_EXPR_ANY_ELEMENT] = bind_any_element,
    [AST_EXPR_ELEMENT] = bind_element,
};

struct bound_expr *bind_scalar(const struct clause *clause, const struct ast_expr *syntax)
{
    if (!bind_may_go_on(clause->binder))
        return NULL;
    expr_binder *bind =
        bind_is_row_predicate(clause, syntax) ? bind_row_predicate : expr_binders[syntax->kind];
    struct bound_expr *expr = bind(clause, syntax);
    return syntax->negated ? expr_not(clause->binder->arena, expr) : expr;
}

struct bound_expr *bind_boolean(const struct clause *clause, const struct ast_expr *syntax,
                                const char *sqlstate, const char *what)
{
    struct bound_expr *expr = bind_settle(clause->binder, bind_scalar(clause, syntax), BOOLEAN_TYPE);
    if (!expr || expr->type.id == TYPE_BOOLEAN)
        return expr;
    return bind_fail(clause->binder, sqlstate, "%s needs a BOOLEAN, but was given %s", what,
                     type_id_name(expr->type.id));
}

struct bound_expr *bind_filter(const struct clause *clause, const struct ast_expr *syntax,
                               const char *sqlstate)
{
    size_t next_value_count = clause->binder->state->next_value_count;
    struct bound_expr *expr = bind_without_unknowns(bind_boolean(clause, syntax, sqlstate, clause->name));
    return expr && bind_check_no_next_value(clause->binder, next_value_count, clause->name) ? expr : NULL;
}

static struct clause clause_at(struct binder *binder, struct scope *scope, enum bind_place place)
{
    static const char *const names[] = {
        [BIND_IN_VALUE] = "this value",         [BIND_IN_WHERE] = "a WHERE, WHEN or ON clause",
        [BIND_IN_CHECK] = "a CHECK constraint", [BIND_IN_GENERATION] = "a generation clause",
        [BIND_IN_DEFAULT] = "a DEFAULT",
    };
    return (struct clause){.binder = binder, .scope = scope, .name = names[place], .place = place};
}

static enum walk_step refuse_varying_cast(struct walker *walker, struct bound_expr **slot)
{
    const struct bound_expr *cast = *slot;
    if (cast->kind != EXPR_CAST)
        return WALK_DESCEND;
    const struct bound_expr *operand = cast->operands[0];
    if (!conversion_varies(operand->type, operand->kind == EXPR_CONSTANT ? &operand->constant : NULL,
                           cast->type))
        return WALK_DESCEND;
    error_set(walker->error, "42XA2",
              "a stored value cannot depend on the time or on the connection's zone, as this cast from %s to "
              "%s does; write an offset, or use AT TIME ZONE",
              type_name(operand->type).text, type_name(cast->type).text);
    return WALK_FAIL;
}

static struct bound_expr *check_casts(const struct clause *clause, struct bound_expr *expr)
{
    struct walker walker = {.error = clause->binder->error, .visit_expr = refuse_varying_cast};
    return clause->place != BIND_IN_GENERATION || walk_expr(&walker, &expr) ? expr : NULL;
}

struct bound_expr *bind_expr(struct binder *binder, struct scope *scope, const struct ast_expr *syntax,
                             enum bind_place place, struct type expected)
{
    struct clause clause = clause_at(binder, scope, place);
    if (expected.id != TYPE_UNKNOWN && binder->dialect->overloads_functions && bind_is_row(&clause, syntax))
        return type_is_text(expected)
                   ? bind_row_as_text(&clause, syntax)
                   : bind_fail(binder, "42821", "a row cannot be stored as %s", type_name(expected).text);
    return check_casts(&clause,
                       bind_settle_as(binder, bind_scalar(&clause, syntax), expected, PARAMETER_STORED));
}

struct bound_expr *bind_condition(struct binder *binder, struct scope *scope, const struct ast_expr *syntax,
                                  enum bind_place place)
{
    struct clause clause = clause_at(binder, scope, place);
    return check_casts(&clause, bind_filter(&clause, syntax, "42X19"));
}
