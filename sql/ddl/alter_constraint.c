/* What can be done to a constraint that exists: DROP, VALIDATE, and changing when it is checked. */
#include <string.h>

#include "sql/ddl/parts.h"

struct catalog_constraint *constraint_find(struct ddl *ddl, struct catalog_table *table, const char *name)
{
    if (!catalog_load_table_parts(&ddl->catalog, table))
        return NULL;
    struct catalog_constraint *constraint = catalog_constraint_named(table, name);
    if (!constraint)
        error_set(ddl->error, "42X86", "table '%s.%s' has no constraint '%s'", table->object.schema_name,
                  table->object.name, name);
    return constraint;
}

static bool check_rows(struct ddl *ddl, struct catalog_table *table,
                       const struct catalog_constraint *constraint)
{
    if (constraint->kind == CONSTRAINT_FOREIGN_KEY) {
        const struct catalog_table *parent = ddl_get_table(ddl, constraint->referenced_table_id);
        return parent && rows_check_parents(ddl, table, constraint, parent);
    }
    struct row_expression condition;
    return row_expression_bind_text(ddl, table, constraint->check_text, BIND_IN_CHECK, &condition) &&
           rows_check_condition(ddl, table, constraint, &condition);
}

static bool validate(struct ddl *ddl, struct catalog_table *table, struct catalog_constraint *constraint)
{
    if (constraint->kind != CONSTRAINT_CHECK && constraint->kind != CONSTRAINT_FOREIGN_KEY)
        return error_raise(ddl->error, "42809",
                           "only a check or a foreign key can be validated, and '%s' is a key",
                           constraint->object.name);
    if (!constraint->is_not_valid)
        return true;
    if (!check_rows(ddl, table, constraint))
        return false;
    constraint->is_not_valid = false;
    return catalog_update(&ddl->catalog, &constraint->object);
}

static bool set_deferral(struct ddl *ddl, const struct catalog_table *table,
                         struct catalog_constraint *constraint, const struct ast_constraint *syntax)
{
    if (constraint->kind != CONSTRAINT_FOREIGN_KEY)
        return error_raise(ddl->error, "42809", "only a foreign key can be altered, and '%s' is none",
                           constraint->object.name);
    constraint->is_deferrable = syntax->deferrable;
    constraint->is_initially_deferred = syntax->initially_deferred;
    return ddl_lock_writers(ddl, table) && foreign_key_note_parent(ddl, constraint, REASON_ALTER_TABLE) &&
           catalog_update(&ddl->catalog, &constraint->object) &&
           ddl_note(ddl, &table->object, 0, EDGE_WRITES, REASON_ALTER_TABLE);
}

static bool is_of_kind(const struct catalog_constraint *constraint, enum ast_constraint_kind kind)
{
    static const enum constraint_kind kinds[] = {
        [AST_CONSTRAINT_PRIMARY_KEY] = CONSTRAINT_PRIMARY_KEY,
        [AST_CONSTRAINT_UNIQUE] = CONSTRAINT_UNIQUE,
        [AST_CONSTRAINT_FOREIGN_KEY] = CONSTRAINT_FOREIGN_KEY,
        [AST_CONSTRAINT_CHECK] = CONSTRAINT_CHECK,
    };
    return constraint->kind == kinds[kind];
}

static bool drop_constraint(struct ddl *ddl, struct catalog_constraint *constraint,
                            const struct ast_alteration *syntax)
{
    ddl->operation = "DROP CONSTRAINT";
    if (syntax->has_constraint_kind && !is_of_kind(constraint, syntax->constraint_kind))
        return error_raise(ddl->error, "42Z9E", "constraint '%s' is of another kind; use DROP CONSTRAINT",
                           constraint->object.name);
    return ddl_drop_object(ddl, &constraint->object, syntax->behaviour == AST_DROP_CASCADE);
}

static bool drop_primary_key(struct ddl *ddl, const struct catalog_table *table,
                             const struct ast_alteration *syntax)
{
    ddl->operation = "DROP CONSTRAINT";
    for (size_t i = 0; i < table->constraint_count; i++)
        if (table->constraints[i]->kind == CONSTRAINT_PRIMARY_KEY)
            return ddl_drop_object(ddl, &table->constraints[i]->object,
                                   syntax->behaviour == AST_DROP_CASCADE);
    return error_raise(ddl->error, "42X86", "table '%s.%s' has no primary key", table->object.schema_name,
                       table->object.name);
}

bool alter_constraint(struct ddl *ddl, struct catalog_table *table, const struct ast_alteration *syntax)
{
    if (syntax->action == AST_ALTER_DROP_PRIMARY_KEY)
        return drop_primary_key(ddl, table, syntax);

    struct ast_name name = syntax->constraint_name;
    const char *schema = name.schema ? name.schema : table->object.schema_name;
    struct catalog_constraint *constraint = catalog_constraint_named(table, name.name);
    if (!constraint || strcmp(schema, table->object.schema_name) != 0)
        return syntax->is_conditional ||
               error_raise(ddl->error, "42X86", "table '%s.%s' has no constraint '%s.%s'",
                           table->object.schema_name, table->object.name, schema, name.name);

    if (syntax->action == AST_ALTER_VALIDATE_CONSTRAINT)
        return validate(ddl, table, constraint);
    if (syntax->action == AST_ALTER_SET_DEFERRAL)
        return set_deferral(ddl, table, constraint, &syntax->constraints.items[0]);
    return drop_constraint(ddl, constraint, syntax);
}
