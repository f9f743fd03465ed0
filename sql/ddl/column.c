/* A column's definition: its type, and its default, identity or generation clause. */
#include <string.h>

#include "core/value/type.h"
#include "sql/ddl/parts.h"

#define USER_DEFAULT_MIN_LENGTH 8
#define SCHEMA_DEFAULT_MIN_LENGTH 128

/* Zeros that lead or trail do not count. */
static bool digits_fit(const char *number, struct type column)
{
    const char *whole = number + strspn(number, "+-0");
    size_t whole_digits = strcspn(whole, ".");
    const char *fraction = whole[whole_digits] ? whole + whole_digits + 1 : "";
    size_t fraction_digits = strlen(fraction);
    while (fraction_digits > 0 && fraction[fraction_digits - 1] == '0')
        fraction_digits--;
    return fraction_digits <= column.scale && whole_digits <= (size_t)(column.precision - column.scale);
}

static bool number_suits(const struct ast_expr *syntax, struct type given, struct type column)
{
    if (type_is_floating(column))
        return type_is_numeric(given);
    if (column.id != TYPE_DECIMAL)
        return type_is_integer(given) && (given.id != TYPE_BIGINT || column.id == TYPE_BIGINT);
    return type_is_exact(given) &&
           (syntax->kind != AST_EXPR_LITERAL || digits_fit(syntax->literal.text, column));
}

static uint32_t least_length_for(const struct bound_expr *expr)
{
    if (expr->kind == EXPR_CONTEXT && expr->context == EXPR_CURRENT_USER)
        return USER_DEFAULT_MIN_LENGTH;
    if (expr->kind == EXPR_CONTEXT && expr->context == EXPR_CURRENT_SCHEMA)
        return SCHEMA_DEFAULT_MIN_LENGTH;
    return 0;
}

/* Stricter than assignment, as in Derby: a default is written in the column's own family of types. */
static bool default_suits(const struct ast_expr *syntax, const struct bound_expr *expr, struct type column)
{
    if (type_is_numeric(column))
        return number_suits(syntax, expr->type, column);
    if (type_is_text(column))
        return type_is_text(expr->type) && column.length >= least_length_for(expr);
    if (type_is_binary(column))
        return type_is_binary(expr->type);
    if ((type_is_datetime(column) || column.id == TYPE_ENUM) && syntax->kind == AST_EXPR_LITERAL)
        return type_is_text(expr->type);
    return expr->type.id == column.id;
}

static bool list_sequences(struct ddl *ddl, const struct bind_references *references, struct id_list *list)
{
    for (size_t i = 0; i < references->count; i++) {
        const struct bind_reference *reference = &references->items[i];
        if (reference->kind == BIND_REFERENCE_SEQUENCE &&
            !id_list_add(ddl->arena, list, reference->object->id))
            return false;
    }
    return true;
}

bool column_set_default(struct ddl *ddl, struct catalog_column *column, const struct ast_expr *syntax)
{
    column->default_text = NULL;
    column->sequences = (struct id_list){0};
    if (!syntax || syntax->kind == AST_EXPR_NULL)
        return true;

    struct type type = catalog_column_type(column);
    struct row_expression value;
    if (!row_expression_bind(ddl, NULL, syntax, BIND_IN_DEFAULT, type, &value) ||
        !list_sequences(ddl, &value.references, &column->sequences))
        return false;
    column->default_text = ddl_span_text(ddl, syntax->span);
    if (!column->default_text)
        return false;
    if (ddl->rules->takes_any_default || column->sequences.count > 0)
        return row_expression_of_column(ddl, NULL, column, &value);
    if (default_suits(syntax, value.bound, type))
        return true;

    bool both_datetime = type_is_datetime(type) && type_is_datetime(value.bound->type);
    return error_raise(ddl->error, both_datetime ? "42821" : "42894",
                       "DEFAULT %.100s does not suit column '%s', whose type is %s", column->default_text,
                       column->name, type_name(type).text);
}

bool column_define_identity(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                            const struct ast_column *syntax)
{
    const struct catalog_column *other = catalog_identity_column(table);
    if (other)
        return error_raise(ddl->error, "428C1", "table '%s' can have only one identity column, and has '%s'",
                           table->object.name, other->name);
    if (!type_is_integer(catalog_column_type(column)))
        return error_raise(ddl->error, "42Z22",
                           "the identity column '%s' must be SMALLINT, INTEGER or BIGINT", column->name);
    column->identity = syntax->identity == AST_IDENTITY_ALWAYS ? IDENTITY_ALWAYS : IDENTITY_BY_DEFAULT;
    column->is_nullable = false;
    return ddl->rules->identity_has_sequence ||
           (counter_define_identity(ddl, column, &syntax->identity_options) &&
            counter_create_store(ddl, table->object.id, &column->counter));
}

static bool define_generation(struct ddl *ddl, struct catalog_column *column, const struct ast_column *syntax)
{
    if (syntax->type.id == TYPE_UNKNOWN) {
        if (syntax->not_null)
            return error_raise(ddl->error, "42XAB", "the generated column '%s' needs a type to be NOT NULL",
                               column->name);
        /* A stand-in until the clause is bound; no generation clause may read this column. */
        column->stored.place.type = type_of(TYPE_INTEGER);
    }
    column->generation_text = ddl_span_text(ddl, syntax->generated->span);
    return column->generation_text != NULL;
}

bool column_define(struct ddl *ddl, struct catalog_table *table, const struct ast_column *syntax)
{
    syntax = enums_resolve_column(ddl, syntax);
    if (!syntax)
        return false;
    if (table->column_count >= TABLE_MAX_COLUMNS || table->shape.next_column_id >= KEY_VALUE_FIRST_ID)
        return error_raise(ddl->error, "54011", "table '%s' cannot have more than %d columns",
                           table->object.name, TABLE_MAX_COLUMNS);

    struct catalog_column *column = &table->columns[table->column_count++];
    *column = (struct catalog_column){
        .name = syntax->name,
        .stored = {.place = {.id = table->shape.next_column_id++, .type = syntax->type}},
        .is_nullable = !syntax->not_null,
    };
    if (syntax->identity != AST_IDENTITY_NONE)
        return column_define_identity(ddl, table, column, syntax);
    if (syntax->generated)
        return define_generation(ddl, column, syntax);
    return column_set_default(ddl, column, syntax->default_value);
}

static bool check_reads_no_generated(struct ddl *ddl, const struct catalog_table *table,
                                     const struct catalog_column *column)
{
    for (size_t i = 0; i < column->generation_reads.count; i++) {
        const struct catalog_column *read = catalog_column_with_id(table, column->generation_reads.ids[i]);
        if (read->generation_text)
            return error_raise(ddl->error, "42XA4",
                               "the generation clause of '%s' cannot read '%s', which is "
                               "generated too",
                               column->name, read->name);
    }
    return true;
}

bool column_bind_generation(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                            const struct ast_column *syntax)
{
    struct type type = syntax->type.id == TYPE_UNKNOWN ? syntax->type : catalog_column_type(column);
    struct row_expression value;
    if (!row_expression_bind(ddl, table, syntax->generated, BIND_IN_GENERATION, type, &value))
        return false;
    column->generation_reads = value.reads;
    if (!check_reads_no_generated(ddl, table, column))
        return false;

    struct type given = value.bound->type;
    if (syntax->type.id != TYPE_UNKNOWN)
        return type_is_assignable(given, type) ||
               error_raise(ddl->error, "42XA0",
                           "the generation clause of '%s' gives %s, which cannot be stored "
                           "as %s",
                           column->name, type_name(given).text, type_name(syntax->type).text);
    if (given.id == TYPE_UNKNOWN)
        return error_raise(ddl->error, "42X07", "the generated column '%s' needs a type", column->name);
    column->stored.place.type = given;
    return true;
}

bool columns_lay_out(struct ddl *ddl, struct catalog_table *table)
{
    struct record_column *places = ARENA_ARRAY(ddl->arena, struct record_column, table->column_count);
    if (!places)
        return false;
    for (size_t i = 0; i < table->column_count; i++)
        places[i] = table->columns[i].stored;
    record_lay_out(places, table->column_count, &table->shape.base);
    for (size_t i = 0; i < table->column_count; i++)
        table->columns[i].stored = places[i];

    table->shape.columns = places;
    table->shape.column_count = table->column_count;
    return true;
}
