/* COMMENT ON. A comment lies in its object's descriptor, and no plan depends on it. */
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

static bool find_commented(struct ddl *ddl, const struct ast_comment *syntax, struct catalog_object **object)
{
    static const enum object_kind kinds[] = {
        [AST_OBJECT_TABLE] = OBJECT_TABLE,       [AST_OBJECT_COLUMN] = OBJECT_TABLE,
        [AST_OBJECT_CONSTRAINT] = OBJECT_TABLE,  [AST_OBJECT_INDEX] = OBJECT_INDEX,
        [AST_OBJECT_VIEW] = OBJECT_VIEW,         [AST_OBJECT_SYNONYM] = OBJECT_SYNONYM,
        [AST_OBJECT_SEQUENCE] = OBJECT_SEQUENCE, [AST_OBJECT_TRIGGER] = OBJECT_TRIGGER,
        [AST_OBJECT_TYPE] = OBJECT_TYPE,
    };
    if (syntax->object == AST_OBJECT_SCHEMA) {
        return catalog_find(&ddl->catalog, NAMESPACE_SCHEMA, 0, syntax->name.name, object) &&
               (*object || error_raise(ddl->error, "42Y07", "schema '%s' does not exist", syntax->name.name));
    }

    enum object_kind kind = kinds[syntax->object];
    if (!ddl_find_existing(ddl, kind, syntax->name, "42Y55", object))
        return false;
    enum object_kind found = (*object)->kind;
    bool suits = found == kind || (syntax->object == AST_OBJECT_COLUMN && found == OBJECT_VIEW) ||
                 (syntax->object == AST_OBJECT_TABLE && found == OBJECT_VIRTUAL_TABLE);
    return suits || ddl_refuse_kind(ddl, *object);
}

static const char **find_column_comment(struct ddl *ddl, struct catalog_object *relation, const char *name)
{
    if (relation->kind == OBJECT_TABLE) {
        struct catalog_column *column = ddl_find_column(ddl, CATALOG_AS(table, relation), name);
        return column ? &column->comment : NULL;
    }
    struct catalog_view_column *column = view_find_column(ddl, CATALOG_AS(view, relation), name);
    return column ? &column->comment : NULL;
}

bool ddl_comment(struct ddl *ddl)
{
    const struct ast_comment *syntax = &ddl->syntax->comment;
    struct catalog_object *object;
    if (!find_commented(ddl, syntax, &object))
        return false;
    if (syntax->object == AST_OBJECT_CONSTRAINT) {
        struct catalog_constraint *constraint = constraint_find(ddl, CATALOG_AS(table, object), syntax->part);
        if (!constraint)
            return false;
        object = &constraint->object;
    }

    const char **comment = syntax->object == AST_OBJECT_COLUMN
                               ? find_column_comment(ddl, object, syntax->part)
                               : &object->comment;
    if (!comment)
        return false;
    *comment = syntax->text;
    return catalog_update(&ddl->catalog, object);
}
