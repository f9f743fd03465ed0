/* Row values. There is no type for them: each predicate is spelled out as predicates on the fields, so a
 * field may be evaluated more than once. */
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

struct fields {
    struct bound_expr **items;
    size_t count;
};

bool bind_is_row_predicate(const struct clause *clause, const struct ast_expr *syntax)
{
    switch (syntax->kind) {
    case AST_EXPR_COMPARE:
    case AST_EXPR_IS_DISTINCT:
    case AST_EXPR_IS_NULL:
    case AST_EXPR_BETWEEN:
    case AST_EXPR_IN_LIST:
    case AST_EXPR_IN_QUERY:
    case AST_EXPR_ANY:
    case AST_EXPR_ALL:
        return bind_is_row(clause, syntax->operands.items[0]);
    default:
        return false;
    }
}

static bool bind_fields(const struct clause *clause, const struct ast_expr *syntax, struct fields *out)
{
    struct binder *binder = clause->binder;
    if (!bind_is_row(clause, syntax))
        return error_raise(binder->error, "42818", "a row value can only be compared with another");
    struct bound_list list = {0};
    if (!bind_row_fields(clause, syntax, &list))
        return false;
    *out = (struct fields){list.exprs, list.count};
    return list.count > 0 || error_raise(binder->error, "0A000", "a row value needs at least one field");
}

static struct bound_expr *connect_two(struct binder *binder, enum expr_kind kind, struct bound_expr *left,
                                      struct bound_expr *right)
{
    return expr_connect(binder->arena, kind, (struct bound_expr *[]){left, right}, 2);
}

/* ---- Two rows. These use copies of the fields. ---- */

/* An equality for each pair of fields. */
static struct bound_expr **pair_fields(struct binder *binder, struct fields left, struct fields right)
{
    if (left.count != right.count)
        return bind_fail(binder, "42X58", "a row of %zu field%s cannot be compared with one of %zu",
                         COUNTED(left.count), right.count);
    struct bound_expr **pairs = ARENA_ARRAY(binder->arena, struct bound_expr *, left.count);
    for (size_t i = 0; pairs && i < left.count; i++) {
        pairs[i] = bind_comparison(binder, EXPR_EQUAL, expr_copy(binder->arena, left.items[i]),
                                   expr_copy(binder->arena, right.items[i]));
        if (!pairs[i])
            return NULL;
    }
    return pairs;
}

static struct bound_expr *compare_pair(struct binder *binder, const struct bound_expr *pair,
                                       enum expr_comparison comparison)
{
    struct bound_expr *copy = expr_copy(binder->arena, pair);
    if (copy)
        copy->comparison = comparison;
    return copy;
}

/* (a, b) < (x, y) is a <= x AND (a < x OR b < y), of which an index can use the first part. */
static struct bound_expr *order_pairs(struct binder *binder, enum expr_comparison comparison,
                                      struct bound_expr **pairs, size_t count)
{
    bool is_less = comparison == EXPR_LESS || comparison == EXPR_LESS_EQUAL;
    struct bound_expr *rest = compare_pair(binder, pairs[count - 1], comparison);
    for (size_t i = count - 1; rest && i-- > 0;) {
        rest = connect_two(binder, EXPR_OR,
                           compare_pair(binder, pairs[i], is_less ? EXPR_LESS : EXPR_GREATER), rest);
        rest =
            connect_two(binder, EXPR_AND,
                        compare_pair(binder, pairs[i], is_less ? EXPR_LESS_EQUAL : EXPR_GREATER_EQUAL), rest);
    }
    return rest;
}

static struct bound_expr *compare_rows(struct binder *binder, enum expr_comparison comparison,
                                       struct fields left, struct fields right)
{
    struct bound_expr **pairs = pair_fields(binder, left, right);
    if (!pairs)
        return NULL;
    if (comparison != EXPR_EQUAL && comparison != EXPR_NOT_EQUAL)
        return order_pairs(binder, comparison, pairs, left.count);
    for (size_t i = 0; i < left.count; i++)
        pairs[i]->comparison = comparison;
    return expr_connect(binder->arena, comparison == EXPR_EQUAL ? EXPR_AND : EXPR_OR, pairs, left.count);
}

static struct bound_expr *compare_with_written(const struct clause *clause, enum expr_comparison comparison,
                                               struct fields left, const struct ast_expr *syntax)
{
    struct fields right = {0};
    return bind_fields(clause, syntax, &right) ? compare_rows(clause->binder, comparison, left, right) : NULL;
}

static struct bound_expr *bind_distinct_rows(const struct clause *clause, struct fields left,
                                             const struct ast_expr *syntax)
{
    struct fields right = {0};
    struct bound_expr **pairs =
        bind_fields(clause, syntax, &right) ? pair_fields(clause->binder, left, right) : NULL;
    if (!pairs)
        return NULL;
    for (size_t i = 0; i < left.count; i++) {
        pairs[i]->kind = EXPR_IS_DISTINCT;
        pairs[i]->is_nullable = false;
    }
    return expr_connect(clause->binder->arena, EXPR_OR, pairs, left.count);
}

static struct bound_expr *bind_row_between(const struct clause *clause, struct fields row,
                                           const struct ast_expr *syntax)
{
    struct bound_expr *low = compare_with_written(clause, EXPR_GREATER_EQUAL, row, syntax->operands.items[1]);
    if (!low)
        return NULL;
    return connect_two(clause->binder, EXPR_AND, low,
                       compare_with_written(clause, EXPR_LESS_EQUAL, row, syntax->operands.items[2]));
}

static struct bound_expr *bind_row_in_list(const struct clause *clause, struct fields row,
                                           const struct ast_expr *syntax)
{
    size_t count = syntax->operands.count - 1;
    struct bound_expr **matches = ARENA_ARRAY(clause->binder->arena, struct bound_expr *, count);
    for (size_t i = 0; matches && i < count; i++) {
        matches[i] = compare_with_written(clause, EXPR_EQUAL, row, syntax->operands.items[i + 1]);
        if (!matches[i])
            return NULL;
    }
    return matches ? expr_connect(clause->binder->arena, EXPR_OR, matches, count) : NULL;
}

/* Whether all the fields are NULL, with EXPR_AND, or any is, with EXPR_OR. */
static struct bound_expr *test_for_nulls(struct binder *binder, enum expr_kind connective, struct fields row)
{
    struct bound_expr **tests = ARENA_ARRAY(binder->arena, struct bound_expr *, row.count);
    for (size_t i = 0; tests && i < row.count; i++) {
        struct bound_expr *field = expr_copy(binder->arena, row.items[i]);
        tests[i] =
            expr_is_null(binder->arena, bind_settle(binder, field, type_of(binder->dialect->types.text)));
    }
    return tests ? expr_connect(binder->arena, connective, tests, row.count) : NULL;
}

/* ---- A row and a subquery ---- */

/* A SELECT from the subquery, whose columns are the fields of `row`. */
struct reader {
    struct bound_source *source;
    struct fields row;
};

static bool start_reader(struct binder *binder, enum source_kind kind, struct bound_query *query,
                         struct reader *reader)
{
    reader->source = bind_source_of_query(binder, kind, query);
    struct bound_expr **columns =
        reader->source ? ARENA_ARRAY(binder->arena, struct bound_expr *, query->column_count) : NULL;
    if (!columns)
        return false;
    reader->source->alias = "subquery";
    reader->row = (struct fields){columns, query->column_count};
    for (size_t i = 0; i < query->column_count; i++) {
        columns[i] = expr_column(binder->arena, reader->source->columns[i]);
        if (!columns[i])
            return false;
    }
    return true;
}

static struct bound_query *finish_reader(struct binder *binder, const struct reader *reader,
                                         struct bound_expr *where, struct fields items)
{
    struct bound_query *query = bind_simple_select(binder, reader->source, where, items.items, items.count);
    if (query)
        query->first_column_id = reader->source->query->first_column_id;
    return query;
}

static struct bound_expr *exists_where(struct binder *binder, const struct reader *reader,
                                       struct bound_expr *where)
{
    if (!where)
        return NULL;
    struct bound_expr *item = expr_boolean(binder->arena, true);
    return expr_exists(binder->arena, finish_reader(binder, reader, where, (struct fields){&item, 1}));
}

static struct bound_expr *bind_row_and_scalar_query(const struct clause *clause,
                                                    enum expr_comparison comparison, struct fields row,
                                                    const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    struct reader reader;
    if (!start_reader(binder, SOURCE_DERIVED, bind_settle_query(binder, bind_subquery(clause, syntax)),
                      &reader))
        return NULL;
    struct bound_expr *test = compare_rows(binder, comparison, row, reader.row);
    struct bound_query *query = finish_reader(binder, &reader, NULL, (struct fields){&test, 1});
    struct bound_expr *expr = query ? expr_create(binder->arena, EXPR_SUBQUERY, BOOLEAN_TYPE, 0) : NULL;
    if (expr)
        expr->subquery = query;
    return expr;
}

static struct bound_query *select_rows_with_nulls(struct binder *binder, struct bound_query *query)
{
    struct reader reader;
    struct bound_expr *has_null = start_reader(binder, SOURCE_DERIVED, query, &reader)
                                      ? test_for_nulls(binder, EXPR_OR, reader.row)
                                      : NULL;
    return has_null ? finish_reader(binder, &reader, has_null, reader.row) : NULL;
}

static struct bound_expr *exists_unknown(struct binder *binder, enum expr_comparison comparison,
                                         struct fields row, enum source_kind kind, struct bound_query *query)
{
    struct reader reader;
    if (!start_reader(binder, kind, query, &reader))
        return NULL;
    return exists_where(binder, &reader,
                        expr_is_null(binder->arena, compare_rows(binder, comparison, row, reader.row)));
}

/* NULL if some comparison is unknown, and otherwise false. A row without a NULL is compared only with those
 * that have one, which are found once if the query `is_fixed`. */
static struct bound_expr *find_unknown(struct binder *binder, enum expr_comparison comparison,
                                       struct fields row, struct bound_query *query, bool is_fixed)
{
    struct bound_expr *by_theirs =
        exists_unknown(binder, comparison, row, is_fixed ? SOURCE_SHARED : SOURCE_DERIVED,
                       select_rows_with_nulls(binder, query));
    struct bound_expr *by_own =
        by_theirs ? exists_unknown(binder, comparison, row, SOURCE_DERIVED, query) : NULL;
    if (!by_own)
        return NULL;
    by_own = connect_two(binder, EXPR_AND, test_for_nulls(binder, EXPR_OR, row), by_own);
    return connect_two(binder, EXPR_AND, connect_two(binder, EXPR_OR, by_theirs, by_own),
                       expr_null(binder->arena, BOOLEAN_TYPE));
}

/* As EXISTS, for which the planner has its joins and indexes. */
static struct bound_expr *bind_row_and_any(const struct clause *clause, enum expr_comparison comparison,
                                           struct fields row, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    size_t working_reference_count = binder->state->working_reference_count;
    struct bound_query *query = bind_settle_query(binder, bind_subquery(clause, syntax));
    struct bound_column **outer_columns = NULL;
    size_t outer_count = 0;
    if (!query || !query_outer_columns(binder->arena, query, &outer_columns, &outer_count))
        return NULL;
    bool is_fixed = outer_count == 0 && binder->state->working_reference_count == working_reference_count;

    struct reader reader;
    if (!start_reader(binder, SOURCE_DERIVED, query, &reader))
        return NULL;
    struct bound_expr *match =
        exists_where(binder, &reader, compare_rows(binder, comparison, row, reader.row));
    return match ? connect_two(binder, EXPR_OR, match, find_unknown(binder, comparison, row, query, is_fixed))
                 : NULL;
}

/* Between the rows of tables, a NULL field equals another. */
static struct bound_expr *compare_whole_rows(const struct clause *clause, struct fields row,
                                             const struct ast_expr *syntax)
{
    if (syntax->op != AST_OP_EQUAL && syntax->op != AST_OP_NOT_EQUAL &&
        bind_is_row(clause, syntax->operands.items[1]))
        return bind_fail(clause->binder, "0A000", "whole rows have no order; compare ROW(t.*) instead");
    struct bound_expr *differ = bind_distinct_rows(clause, row, syntax->operands.items[1]);
    return syntax->op == AST_OP_EQUAL ? expr_not(clause->binder->arena, differ) : differ;
}

struct bound_expr *bind_row_predicate(const struct clause *clause, const struct ast_expr *syntax)
{
    struct fields row = {0};
    if (!bind_fields(clause, syntax->operands.items[0], &row))
        return NULL;

    switch (syntax->kind) {
    case AST_EXPR_IS_NULL:
        /* IS NOT NULL says that no field is. */
        return test_for_nulls(clause->binder, syntax->negated ? EXPR_OR : EXPR_AND, row);
    case AST_EXPR_IS_DISTINCT:
        return bind_distinct_rows(clause, row, syntax->operands.items[1]);
    case AST_EXPR_BETWEEN:
        return bind_row_between(clause, row, syntax);
    case AST_EXPR_IN_LIST:
        return bind_row_in_list(clause, row, syntax);
    case AST_EXPR_IN_QUERY:
        return bind_row_and_any(clause, EXPR_EQUAL, row, syntax);
    case AST_EXPR_ANY:
        return bind_row_and_any(clause, bind_comparison_of(syntax->op), row, syntax);
    case AST_EXPR_ALL:
        return expr_not(
            clause->binder->arena,
            bind_row_and_any(clause, expr_comparison_negated(bind_comparison_of(syntax->op)), row, syntax));
    default:
        if (syntax->operands.items[1]->kind == AST_EXPR_SUBQUERY)
            return bind_row_and_scalar_query(clause, bind_comparison_of(syntax->op), row,
                                             syntax->operands.items[1]);
        if (syntax->operands.items[0]->kind != AST_EXPR_ROW ||
            syntax->operands.items[1]->kind != AST_EXPR_ROW)
            return compare_whole_rows(clause, row, syntax);
        return compare_with_written(clause, bind_comparison_of(syntax->op), row, syntax->operands.items[1]);
    }
}

/* ---- Conditions, to which unknown is as good as false ---- */

/* The EXISTS of what bind_row_and_any() made, and anything else as it is. */
static struct bound_expr *known_match(struct bound_expr *expr)
{
    if (expr->kind != EXPR_OR || expr->operand_count != 2 || expr->operands[0]->kind != EXPR_EXISTS)
        return expr;
    const struct bound_expr *other = expr->operands[1];
    bool is_never_true =
        other->kind == EXPR_AND && expr_is_null_constant(other->operands[other->operand_count - 1]);
    return is_never_true ? expr->operands[0] : expr;
}

struct bound_expr *bind_without_unknowns(struct bound_expr *condition)
{
    for (size_t i = 0; condition && condition->kind == EXPR_AND && i < condition->operand_count; i++)
        condition->operands[i] = known_match(condition->operands[i]);
    return condition ? known_match(condition) : NULL;
}
