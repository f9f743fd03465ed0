/* ALTER TABLE ... ALTER COLUMN. No form rewrites a row. */
#include "core/catalog/counter.h"
#include "core/value/type.h"
#include "sql/ddl/parts.h"

static const struct catalog_constraint *find_constraint_on(const struct catalog_table *table,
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

/* Both ends of a foreign key must keep one type. */
static bool check_in_no_foreign_key(struct ddl *ddl, const struct catalog_table *table,
                                    const struct catalog_column *column)
{
    const struct catalog_constraint *own = find_constraint_on(table, column, CONSTRAINT_FOREIGN_KEY);
    if (own)
        return error_raise(ddl->error, "42Z18",
                           "the type of column '%s' cannot change: it is part of foreign key "
                           "'%s'",
                           column->name, own->object.name);

    for (size_t i = 0; i < table->referencing_count; i++) {
        const struct catalog_constraint *foreign_key = table->referencing[i];
        const struct catalog_constraint *key =
            catalog_constraint_with_id(table, foreign_key->referenced_constraint_id);
        if (id_list_contains(&key->columns, catalog_column_id(column)))
            return error_raise(ddl->error, "42Z19",
                               "the type of column '%s' cannot change: foreign key '%s' refers "
                               "to it",
                               column->name, foreign_key->object.name);
    }
    return true;
}

static bool set_type(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                     struct type type)
{
    struct type old = catalog_column_type(column);
    if (type.id != old.id)
        return error_raise(ddl->error, "42Z15",
                           "column '%s' cannot change from %s to %s; add a new column instead", column->name,
                           type_name(old).text, type_name(type).text);
    if (type.id != TYPE_VARCHAR && type.id != TYPE_VARBINARY && !type_is_lob(type))
        return error_raise(ddl->error, "42Z16",
                           "only the length of a VARCHAR, CLOB or BLOB column can change, and "
                           "'%s' is %s",
                           column->name, type_name(old).text);
    if (type.length < old.length)
        return error_raise(ddl->error, "42Z17", "column '%s' is %s and cannot become shorter", column->name,
                           type_name(old).text);

    column->stored.place.type = type;
    return check_in_no_foreign_key(ddl, table, column) && note_column(ddl, table, column);
}

static bool set_nullability(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                            bool is_nullable)
{
    if (is_nullable && column->identity != IDENTITY_NONE)
        return error_raise(ddl->error, "42Z26", "the identity column '%s' cannot allow NULL", column->name);
    if (is_nullable && find_constraint_on(table, column, CONSTRAINT_PRIMARY_KEY))
        return error_raise(ddl->error, "42Z20",
                           "column '%s' cannot allow NULL: it is part of the primary key", column->name);
    if (!is_nullable && column->is_nullable && !rows_check_not_null(ddl, table, column, "X0Y80"))
        return false;

    column->is_nullable = is_nullable;
    return note_column(ddl, table, column);
}

static bool set_default(struct ddl *ddl, struct catalog_column *column, const struct ast_expr *syntax)
{
    if (column->generation_text || column->identity != IDENTITY_NONE)
        return error_raise(ddl->error, "42XA7", "column '%s' is generated, so it has no default to change",
                           column->name);
    return column_set_default(ddl, column, syntax);
}

/* Values are a function of the draws so far, so a changed rule needs a store with no draws. */
static bool replace_counter(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                            const struct ast_alter_table *syntax)
{
    const struct ast_sequence_options *options = &syntax->column.identity_options;
    const struct catalog_counter old = column->counter;
    struct catalog_counter *counter = &column->counter;
    bool is_spent = !catalog_counter_peek(store_find(ddl->session, old.store_id), &old, &counter->first);

    if (syntax->action == AST_ALTER_RESTART) {
        counter->start = options->start.given ? options->start.value : old.start;
        counter->first = counter->start;
        is_spent = false;
    } else if (syntax->action == AST_ALTER_SET_INCREMENT) {
        counter->increment = options->increment.value;
    } else {
        counter->cycles = options->cycle;
    }
    if (is_spent)
        counter->first = counter->increment > 0 ? counter->maximum : counter->minimum;

    int64_t last_value;
    return counter_check_identity(ddl, column->name, catalog_column_type(column), counter) &&
           counter_drop_store(ddl, &old) && counter_create_store(ddl, counter) &&
           (!is_spent || catalog_counter_next(ddl->session, store_find(ddl->session, counter->store_id),
                                              counter, &table->object, &last_value));
}

static bool alter_identity(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                           const struct ast_alter_table *syntax)
{
    bool sets_kind = syntax->action == AST_ALTER_SET_GENERATED;
    if (column->identity == IDENTITY_NONE)
        return error_raise(ddl->error, sets_kind ? "42Z29" : "42837", "column '%s' is not an identity column",
                           column->name);
    if (!ddl_lock_writers(ddl, table))
        return false;
    if (!sets_kind)
        return replace_counter(ddl, table, column, syntax);
    column->identity = syntax->column.identity == AST_IDENTITY_ALWAYS ? IDENTITY_ALWAYS : IDENTITY_BY_DEFAULT;
    return true;
}

static bool change_descriptor(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                              const struct ast_alter_table *syntax)
{
    switch (syntax->action) {
    case AST_ALTER_SET_TYPE:
        return set_type(ddl, table, column, syntax->column.type);
    case AST_ALTER_SET_NULLABILITY:
        return set_nullability(ddl, table, column, !syntax->column.not_null);
    case AST_ALTER_SET_DEFAULT:
        return set_default(ddl, column, syntax->column.default_value);
    default:
        return alter_identity(ddl, table, column, syntax);
    }
}

bool alter_column(struct ddl *ddl, struct catalog_table *table)
{
    const struct ast_alter_table *syntax = &ddl->syntax->alter_table;
    struct catalog_column *column = ddl_find_column(ddl, table, syntax->column.name);
    return column && change_descriptor(ddl, table, column, syntax) &&
           catalog_update(&ddl->catalog, &table->object) &&
           ddl_note(ddl, &table->object, 0, EDGE_WRITES, REASON_ALTER_TABLE);
}
