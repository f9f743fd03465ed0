/* Making a source, with its columns, out of a table, a query or a module. */
#include "sql/bind/internal.h"
#include "sql/vti/vti.h"

static struct bound_source *new_source(struct binder *binder, enum source_kind kind, size_t column_count)
{
    struct bound_source *source = ARENA_NEW(binder->arena, struct bound_source);
    if (!source)
        return NULL;
    source->kind = kind;
    source->column_count = column_count;
    source->columns = ARENA_ARRAY(binder->arena, struct bound_column *, column_count + 1);
    return source->columns ? source : NULL;
}

static bool set_column(struct bound_source *source, size_t position, struct bound_column *column)
{
    if (!column)
        return false;
    column->source = source;
    column->position = position;
    source->columns[position] = column;
    return true;
}

struct bound_source *bind_source_of_table(struct binder *binder, struct catalog_table *table)
{
    struct catalog_object *object = &table->object;
    struct bound_source *source = new_source(
        binder, object->kind == OBJECT_TEMP_TABLE ? SOURCE_TEMP : SOURCE_TABLE, table->column_count);
    if (!source)
        return NULL;
    source->table = table;
    source->object = object;
    source->schema = object->schema_name;
    source->name = object->name;
    source->alias = object->name;

    for (size_t i = 0; i < table->column_count; i++) {
        const struct catalog_column *stored = &table->columns[i];
        struct bound_column *column =
            bind_new_column(binder, stored->name, catalog_column_type(stored), stored->is_nullable);
        if (!set_column(source, i, column))
            return NULL;
        column->base_schema = object->schema_name;
        column->base_table = object->name;
        column->base_column = stored->name;
    }
    return source;
}

struct bound_source *bind_source_of_query(struct binder *binder, enum source_kind kind,
                                          struct bound_query *query)
{
    struct bound_source *source = query ? new_source(binder, kind, query->column_count) : NULL;
    if (!source)
        return NULL;
    source->query = query;
    for (size_t i = 0; i < query->column_count; i++) {
        if (!set_column(source, i, bind_column_like(binder, query->columns[i])))
            return NULL;
    }
    return source;
}

struct bound_source *bind_source_of_virtual_table(struct binder *binder, struct vti_table *table)
{
    struct bound_source *source = table ? new_source(binder, SOURCE_VIRTUAL, table->column_count) : NULL;
    if (!source)
        return NULL;
    source->virtual_table = table;
    source->alias = table->module.name;
    for (size_t i = 0; i < table->column_count; i++) {
        if (!set_column(source, i,
                        bind_new_column(binder, table->column_names[i], table->column_types[i], true)))
            return NULL;
    }
    return source;
}

struct vti_site bind_module_site(const struct binder *binder)
{
    return (struct vti_site){binder->connection, binder->catalog->statement};
}

struct bound_source *bind_source_of_module(struct binder *binder, const char *module_name,
                                           struct bound_expr **arguments, size_t count)
{
    struct type *types = ARENA_ARRAY(binder->arena, struct type, count + 1);
    struct value *values = types ? ARENA_ARRAY(binder->arena, struct value, count + 1) : NULL;
    if (!values)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        if (!bind_settle(binder, arguments[i], type_of(TYPE_VARCHAR)))
            return NULL;
        types[i] = arguments[i]->type;
        values[i] =
            arguments[i]->kind == EXPR_CONSTANT ? arguments[i]->constant : (struct value){.is_null = true};
    }

    struct vti_table *table = vti_resolve(bind_module_site(binder), binder->arena, module_name,
                                          (struct vti_arguments){types, values, count});
    struct bound_source *source = bind_source_of_virtual_table(binder, table);
    if (!source)
        return NULL;
    source->arguments = arguments;
    source->argument_count = count;
    return source;
}

bool bind_rename_columns(struct binder *binder, struct bound_source *source, const char *table_name,
                         const struct ast_identifiers *names)
{
    if (names->count == 0)
        return true;
    bool may_be_short = binder->dialect->takes_short_column_lists;
    if (!may_be_short && !bind_check_names_differ(binder, names, "42X33", "a column list"))
        return false;

    size_t shown_count = 0;
    for (size_t i = 0; i < source->column_count; i++) {
        if (bind_column_is_hidden(binder, source, i))
            continue;
        if (shown_count < names->count) {
            source->columns[i]->name = names->items[shown_count];
            source->columns[i]->is_named = true;
        }
        shown_count++;
    }
    if (shown_count == names->count || (may_be_short && shown_count > names->count))
        return true;
    return error_raise(binder->error, "42X32", "%s has %zu column%s, but its column list has %zu name%s",
                       table_name, COUNTED(shown_count), COUNTED(names->count));
}

bool bind_column_is_hidden(const struct binder *binder, const struct bound_source *source, size_t position)
{
    const struct catalog_table *table = source->table;
    if (!table || table->object.kind != OBJECT_TABLE)
        return false;
    uint32_t column_id = catalog_column_id(&table->columns[position]);
    if (binder->visible_columns)
        return !catalog_uses_column(binder->visible_columns, table->object.id, column_id);
    return binder->hidden_columns && catalog_uses_column(binder->hidden_columns, table->object.id, column_id);
}
