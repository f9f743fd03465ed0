/* CREATE VIRTUAL TABLE: a name for a module with its arguments. The module is asked for its columns
 * whenever a statement is compiled, so none are stored. */
#include "sql/ddl/statements.h"

/* Binding the call finds the module, and lets it refuse the arguments. */
static bool check_call(struct ddl *ddl, const struct ast_create_virtual_table *syntax)
{
    struct ast_table call = {
        .kind = AST_TABLE_MODULE, .name = syntax->module, .arguments = syntax->arguments};
    struct binder *binder = binder_create(&ddl->catalog, ddl->conn, ddl->schema, 0);
    struct scope *scope = binder ? bind_scope(binder, NULL) : NULL;
    if (!scope || !bind_table(binder, scope, &call))
        return false;

    for (size_t i = 0; i < binder->use_count; i++)
        if (binder->uses[i].object)
            return error_raise(ddl->error, "42Y98",
                               "the arguments of a virtual table must be constants, but read "
                               "'%s'",
                               binder->uses[i].object->name);
    return true;
}

static bool copy_arguments(struct ddl *ddl, const struct ast_exprs *syntax, struct text_list *arguments)
{
    for (size_t i = 0; i < syntax->count; i++) {
        const char **text = ARENA_APPEND(ddl->arena, arguments->texts, arguments->count);
        if (!text)
            return false;
        *text = ddl_span_text(ddl, syntax->items[i]->span);
        if (!*text)
            return false;
    }
    return true;
}

bool ddl_create_virtual_table(struct ddl *ddl)
{
    const struct ast_create_virtual_table *syntax = &ddl->syntax->create_virtual_table;
    struct catalog_virtual_table table = {.module_name = syntax->module.name};
    if (!ddl_name_new_object(ddl, OBJECT_VIRTUAL_TABLE, syntax->name, &table.object))
        return false;
    if (table.object.id == 0)
        return true;

    if (syntax->module.schema)
        table.module_name = arena_format(ddl->arena, "%s.%s", syntax->module.schema, syntax->module.name);
    return table.module_name && check_call(ddl, syntax) &&
           copy_arguments(ddl, &syntax->arguments, &table.arguments) &&
           ddl_create_object(ddl, &table.object, REASON_CREATE_TABLE);
}
