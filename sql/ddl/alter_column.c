/* ALTER TABLE ... ALTER COLUMN, but for its type. No form rewrites a row. */
#include "sql/ddl/parts.h"

const struct catalog_constraint *column_find_constraint(const struct catalog_table *table,
                                                        const struct catalog_column *column,
                                                        enum constraint_kind kind)
{
    for (size_t i = 0; i < table->constraint_count; i++) {
        const struct catalog_constraint *constraint = table->constraints[i];
        if (constraint->kind == kind && id_list_contains(&constraint->columns, catalog_column_id(column)))
            return constraint;
    }
    return NULL;
}

static bool note_column(struct ddl *ddl, const struct catalog_table *table,
                        const struct catalog_column *column)
{
    return ddl_note(ddl, &table->object, catalog_column_id(column), EDGE_COLUMN, REASON_ALTER_TABLE);
}

bool column_set_not_null(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column)
{
    if (column->is_nullable && !rows_check_not_null(ddl, table, column, "X0Y80"))
        return false;
    column->is_nullable = false;
    return note_column(ddl, table, column);
}

static bool allow_null(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column)
{
    if (column->identity != IDENTITY_NONE)
        return error_raise(ddl->error, "42Z26", "the identity column '%s' cannot allow NULL", column->name);
    if (column_find_constraint(table, column, CONSTRAINT_PRIMARY_KEY))
        return error_raise(ddl->error, "42Z20",
                           "column '%s' cannot allow NULL: it is part of the primary key", column->name);
    column->is_nullable = true;
    return note_column(ddl, table, column);
}

static bool set_default(struct ddl *ddl, struct catalog_column *column, const struct ast_expr *syntax)
{
    if (column->generation_text || column->identity != IDENTITY_NONE)
        return error_raise(ddl->error, "42XA7", "column '%s' is generated, so it has no default to change",
                           column->name);
    return column_set_default(ddl, column, syntax);
}

static bool add_identity(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                         const struct ast_column *syntax)
{
    bool is_plain = column->identity == IDENTITY_NONE && !column->default_text && !column->generation_text;
    bool was_nullable = column->is_nullable;
    if (!column_define_identity(ddl, table, column, syntax))
        return false;
    if (was_nullable || !is_plain)
        return error_raise(
            ddl->error, "55000",
            "column '%s' must be NOT NULL, and have no default or identity yet, to get an identity",
            column->name);
    return ddl_lock_writers(ddl, table) && column_create_sequence(ddl, table, column, syntax);
}

static bool set_identity(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                         const struct ast_column *syntax)
{
    bool sets_kind = syntax->identity != AST_IDENTITY_NONE;
    if (column->identity == IDENTITY_NONE)
        return error_raise(ddl->error, sets_kind ? "42Z29" : "42837", "column '%s' is not an identity column",
                           column->name);
    if (sets_kind)
        column->identity = syntax->identity == AST_IDENTITY_ALWAYS ? IDENTITY_ALWAYS : IDENTITY_BY_DEFAULT;
    return ddl_lock_writers(ddl, table) && identity_alter(ddl, table, column, &syntax->identity_options);
}

/* The table is stored first, so that it no longer depends on the sequence. */
static bool drop_identity(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                          bool is_conditional)
{
    if (column->identity == IDENTITY_NONE)
        return is_conditional ||
               error_raise(ddl->error, "55000", "column '%s' is not an identity column", column->name);

    const struct catalog_column old = *column;
    column->identity = IDENTITY_NONE;
    column->counter = (struct catalog_counter){0};
    column->sequences = (struct id_list){0};
    if (!ddl_lock_writers(ddl, table) || !ddl_store_table(ddl, table))
        return false;
    if (old.sequences.count == 0)
        return counter_drop_store(ddl, &old.counter);
    struct catalog_object *sequence = catalog_get(&ddl->catalog, old.sequences.ids[0], OBJECT_SEQUENCE);
    return sequence && ddl_drop_object(ddl, sequence, false);
}

static bool drop_expression(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                            bool is_conditional)
{
    if (!column->generation_text)
        return is_conditional ||
               error_raise(ddl->error, "55000", "column '%s' is not generated", column->name);
    column->generation_text = NULL;
    column->generation_reads = (struct id_list){0};
    return ddl_lock_writers(ddl, table);
}

static bool change_descriptor(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                              const struct ast_alteration *syntax)
{
    switch (syntax->action) {
    case AST_ALTER_SET_NULLABILITY:
        return syntax->column.not_null ? column_set_not_null(ddl, table, column)
                                       : allow_null(ddl, table, column);
    case AST_ALTER_SET_DEFAULT:
        return set_default(ddl, column, syntax->column.default_value);
    case AST_ALTER_ADD_IDENTITY:
        return add_identity(ddl, table, column, &syntax->column);
    case AST_ALTER_DROP_IDENTITY:
        return drop_identity(ddl, table, column, syntax->is_conditional);
    case AST_ALTER_DROP_EXPRESSION:
        return drop_expression(ddl, table, column, syntax->is_conditional);
    default:
        return set_identity(ddl, table, column, &syntax->column);
    }
}

bool alter_column(struct ddl *ddl, struct catalog_table *table, const struct ast_alteration *syntax)
{
    struct catalog_column *column = ddl_find_column(ddl, table, syntax->column.name);
    return column && change_descriptor(ddl, table, column, syntax) && ddl_store_table(ddl, table) &&
           ddl_note(ddl, &table->object, 0, EDGE_WRITES, REASON_ALTER_TABLE);
}
