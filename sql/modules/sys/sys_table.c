/* The cursor of the SYS tables, and the values that several of them show. */
#include "sql/modules/sys/sys_table.h"

#include <stdlib.h>

#include "core/catalog/counter.h"
#include "core/catalog/key_values.h"
#include "core/state/companion.h"
#include "sql/vti/registry.h"

/* The system's tables have no catalog entry; they are shown with ids from here, below FIRST_USER_ID. */
#define FIRST_SYSTEM_TABLE_ID 32

struct sys_cursor {
    const struct sys_table *table;
    const bool *is_needed;
    struct vti_site site;
    struct arena arena;
    size_t next_builtin;
    uint32_t last_id;
    struct sys_rows rows;
    size_t next_row;

    bool walks_catalog;
    struct object_list found; /* if not; in creation order, as a walk gives them */
    size_t next_found;
};

static bool is_key_on(const struct sys_key *key, const struct sys_column *column)
{
    return key->column && strcmp(key->column, column->name) == 0;
}

pdk_status sys_declare_columns(pdk_call *call, const pdk_values *arguments)
{
    (void)arguments;
    const struct sys_table *table = call->context;
    for (size_t i = 0; i < table->column_count; i++) {
        if (!vti_declare_column(call, table->columns[i].name, table->columns[i].type))
            return PDK_ERROR;
        for (size_t k = 0; k < SYS_MAX_KEYS; k++)
            if (is_key_on(&table->keys[k], &table->columns[i]))
                vti_declare_key(call);
    }
    return PDK_OK;
}

static struct catalog open_catalog(const struct sys_cursor *cursor, struct arena *arena)
{
    struct catalog catalog = catalog_open(cursor->site.conn->session, cursor->site.statement, arena);
    catalog.view = cursor->site.statement->view;
    return catalog;
}

static const struct value *wanted_for(const struct sys_table *table, const struct sys_key *key,
                                      const pdk_scan *scan)
{
    for (int i = 0; i < scan->filter_count; i++) {
        if (scan->filters[i].comparison == PDK_EQUAL &&
            is_key_on(key, &table->columns[scan->filters[i].column]))
            return &scan->filter_values->items[i];
    }
    return NULL;
}

static int compare_ids(const void *left, const void *right)
{
    uint32_t left_id = (*(struct catalog_object *const *)left)->id;
    uint32_t right_id = (*(struct catalog_object *const *)right)->id;
    return (left_id > right_id) - (left_id < right_id);
}

static bool find_objects(struct sys_cursor *cursor, const pdk_scan *scan, struct arena *arena)
{
    const struct sys_table *table = cursor->table;
    struct catalog catalog = open_catalog(cursor, arena);
    for (size_t k = 0; k < SYS_MAX_KEYS; k++) {
        const struct value *wanted = wanted_for(table, &table->keys[k], scan);
        if (wanted)
            return table->keys[k].find(&catalog, wanted, &cursor->found);
    }
    if (table->list)
        return table->list(&catalog, &cursor->found);
    cursor->walks_catalog = true;
    return true;
}

pdk_status sys_open(pdk_call *call, const pdk_scan *scan, void **cursor)
{
    struct sys_cursor *opened = ARENA_NEW(call->arena, struct sys_cursor);
    if (!opened || !catalog_observe_all(call->conn->session))
        return PDK_ERROR;
    opened->table = call->context;
    opened->is_needed = scan->is_needed;
    opened->site = (struct vti_site){call->conn, call->statement};
    if (!find_objects(opened, scan, call->arena))
        return PDK_ERROR;
    if (opened->found.count > 1)
        qsort(opened->found.objects, opened->found.count, sizeof(struct catalog_object *), compare_ids);
    arena_create(&opened->arena, &call->conn->error);
    *cursor = opened;
    return PDK_OK;
}

void sys_close(pdk_call *call, void *cursor)
{
    (void)call;
    arena_destroy(&((struct sys_cursor *)cursor)->arena);
}

static struct catalog_object *describe_builtin(struct sys_cursor *cursor, size_t number)
{
    const struct vti_builtin *builtin = &cursor->site.conn->builtin_modules[number];
    const struct vti_table *declared =
        vti_resolve_system_table(cursor->site, &cursor->arena, builtin->schema, builtin->module->name);
    struct catalog_table *table = declared ? ARENA_NEW(&cursor->arena, struct catalog_table) : NULL;
    if (!table)
        return NULL;

    table->object = (struct catalog_object){
        .id = FIRST_SYSTEM_TABLE_ID + (uint32_t)number,
        .kind = OBJECT_TABLE,
        .schema_id = (uint32_t)sys_schema_id(&cursor->rows, builtin->schema).integer,
        .schema_name = builtin->schema,
        .name = builtin->module->name,
    };
    table->column_count = declared->column_count;
    table->columns = ARENA_ARRAY(&cursor->arena, struct catalog_column, table->column_count);
    if (!table->columns)
        return NULL;
    for (size_t i = 0; i < table->column_count; i++)
        table->columns[i] = (struct catalog_column){
            .name = declared->column_names[i],
            .stored.place.type = declared->column_types[i],
            .is_nullable = true,
        };
    return &table->object;
}

static bool find_next_temp_object(struct sys_cursor *cursor, struct catalog_object **object)
{
    struct catalog catalog = cursor->rows.catalog;
    catalog.session = catalog.session->companion;
    if (!catalog.session || !cursor->table->shows_temp_objects)
        return true;
    catalog.view = *companion_view(catalog.session, &cursor->rows.catalog.view);
    uint32_t after_id = id_is_private(cursor->last_id) ? cursor->last_id : PRIVATE_SCHEMA_ID - 1;
    return catalog_find_next(&catalog, after_id, cursor->table->kinds, object);
}

static struct catalog_object *next_found_object(struct sys_cursor *cursor)
{
    while (cursor->next_found < cursor->found.count) {
        struct catalog_object *object = cursor->found.objects[cursor->next_found++];
        if (cursor->table->kinds & SYS_KIND(object->kind))
            return object;
    }
    return NULL;
}

static bool find_next_object(struct sys_cursor *cursor, struct catalog_object **object)
{
    if (!cursor->walks_catalog) {
        *object = next_found_object(cursor);
        return true;
    }
    const struct vti_builtin *builtins = cursor->site.conn->builtin_modules;
    while (cursor->table->shows_system_tables && builtins[cursor->next_builtin].module) {
        size_t number = cursor->next_builtin++;
        if (builtins[number].schema && strncmp(builtins[number].schema, "SYS", strlen("SYS")) == 0) {
            *object = describe_builtin(cursor, number);
            return *object != NULL;
        }
    }
    if (!catalog_find_next(&cursor->rows.catalog, cursor->last_id, cursor->table->kinds, object) ||
        (!*object && !find_next_temp_object(cursor, object)))
        return false;
    if (*object)
        cursor->last_id = (*object)->id;
    return true;
}

pdk_status sys_next(pdk_call *call, void *opened, pdk_values *row)
{
    struct sys_cursor *cursor = opened;
    while (cursor->next_row == cursor->rows.count) {
        arena_reset(&cursor->arena);
        cursor->next_row = 0;
        cursor->rows = (struct sys_rows){
            .conn = call->conn,
            .catalog = open_catalog(cursor, &cursor->arena),
            .table = cursor->table,
            .is_needed = cursor->is_needed,
        };

        struct catalog_object *object;
        if (!find_next_object(cursor, &object))
            return PDK_ERROR;
        if (!object)
            return PDK_DONE;
        if (!cursor->table->describe(&cursor->rows, object))
            return PDK_ERROR;
    }
    memcpy(row->items, cursor->rows.rows[cursor->next_row++],
           cursor->table->column_count * sizeof(struct value));
    return PDK_ROW;
}

bool sys_is_needed(const struct sys_rows *rows, const char *column)
{
    for (size_t i = 0; i < rows->table->column_count; i++) {
        if (rows->is_needed[i] && strcmp(rows->table->columns[i].name, column) == 0)
            return true;
    }
    return false;
}

bool sys_add_row(struct sys_rows *rows, const struct value *values)
{
    if (rows->has_failed)
        return false;
    const struct value *copy =
        arena_copy(rows->catalog.arena, values, rows->table->column_count * sizeof *values);
    const struct value **slot = copy ? ARENA_APPEND(rows->catalog.arena, rows->rows, rows->count) : NULL;
    if (slot)
        *slot = copy;
    return slot != NULL;
}

void sys_write_bytes(struct sys_writer *writer, const char *bytes, size_t length)
{
    if (!buffer_append(&writer->buffer, writer->rows->catalog.arena->error, bytes, length))
        writer->rows->has_failed = true;
}

void sys_write(struct sys_writer *writer, const char *text)
{
    sys_write_bytes(writer, text, strlen(text));
}

void sys_write_name(struct sys_writer *writer, const char *name)
{
    if (!buffer_append_quoted(&writer->buffer, writer->rows->catalog.arena->error, name, strlen(name), '"'))
        writer->rows->has_failed = true;
}

void sys_write_full_name(struct sys_writer *writer, const char *schema, const char *name)
{
    sys_write_name(writer, schema);
    sys_write(writer, ".");
    sys_write_name(writer, name);
}

void sys_write_position(struct sys_writer *writer, const struct catalog_table *table, uint32_t column_id)
{
    ptrdiff_t position =
        is_key_value_id(column_id) ? 0 : catalog_column_with_id(table, column_id) - table->columns + 1;
    if (!buffer_format(&writer->buffer, writer->rows->catalog.arena->error, "%td", position))
        writer->rows->has_failed = true;
}

struct value sys_finish(struct sys_writer *writer)
{
    const char *bytes = writer->buffer.bytes ? writer->buffer.bytes : "";
    const char *text = arena_copy_text(writer->rows->catalog.arena, bytes, writer->buffer.length);
    buffer_destroy(&writer->buffer);
    if (!text)
        writer->rows->has_failed = true;
    return sys_text(text);
}

struct value sys_column_positions(struct sys_rows *rows, const struct catalog_table *table,
                                  const struct id_list *columns)
{
    struct sys_writer writer = {.rows = rows};
    if (columns->count == 0)
        return sys_null();
    for (size_t i = 0; i < columns->count; i++) {
        sys_write(&writer, i == 0 ? "(" : ",");
        sys_write_position(&writer, table, columns->ids[i]);
    }
    sys_write(&writer, ")");
    return sys_finish(&writer);
}

struct value sys_column_names(struct sys_rows *rows, const struct catalog_table *table,
                              const struct id_list *columns)
{
    struct sys_writer writer = {.rows = rows};
    if (columns->count == 0)
        return sys_null();
    for (size_t i = 0; i < columns->count; i++) {
        sys_write(&writer, i == 0 ? "" : ", ");
        sys_write_name(&writer, catalog_column_with_id(table, columns->ids[i])->name);
    }
    return sys_finish(&writer);
}

struct value sys_schema_id(struct sys_rows *rows, const char *name)
{
    struct catalog_schema *schema;
    if (!catalog_find_schema(&rows->catalog, name, &schema))
        rows->has_failed = true;
    return schema ? sys_number(schema->object.id) : sys_null();
}

struct value sys_next_value(struct sys_rows *rows, const struct catalog_counter *counter)
{
    int64_t next = 0;
    bool has_next =
        catalog_counter_peek(store_find(rows->catalog.session, counter->store_id), counter, &next);
    return sys_number_if(has_next, next);
}

struct catalog_table *sys_owner_of(struct sys_rows *rows, const struct catalog_object *part)
{
    return CATALOG_AS(table, catalog_get(&rows->catalog, part->owner_id, OBJECT_TABLE));
}
