/* Names for the parts of a table that their definition left unnamed. */
#include <string.h>

#include "sql/ddl/parts.h"

#define UTF8_IS_CONTINUATION(byte) (((unsigned char)(byte)&0xc0) == 0x80)

bool part_begin(struct ddl *ddl, enum object_kind kind, const struct catalog_table *table, const char *name,
                struct catalog_object *object)
{
    *object = (struct catalog_object){
        .kind = kind,
        .schema_id = table->object.schema_id,
        .owner_id = kind == OBJECT_SEQUENCE ? 0 : table->object.id,
        .schema_name = table->object.schema_name,
        .name = name,
    };
    return ddl_next_id(ddl, object->schema_id, &object->id);
}

/* A restored dump brings such names with it, so one may be taken. */
bool part_name_by_number(struct ddl *ddl, struct catalog_object *object)
{
    for (;;) {
        struct catalog_object *holder;
        object->name = arena_format(ddl->arena, "SQL%015u", object->id);
        if (!object->name || !ddl_find_holder(ddl, object, object->name, &holder))
            return false;
        if (!holder)
            return true;
        if (!ddl_next_id(ddl, object->schema_id, &object->id))
            return false;
    }
}

static int whole_characters(const char *text, size_t length)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): at most its NUL is read */
    while (length > 0 && UTF8_IS_CONTINUATION(text[length]))
        length--;
    return (int)length;
}

/* To fit, the longer of the first two parts loses its end. */
static const char *join_parts(struct ddl *ddl, const char *table, const char *columns, const char *label)
{
    size_t limit = dialect_of(ddl->error)->name_bytes;
    size_t table_length = strlen(table);
    size_t columns_length = strlen(columns);
    size_t fixed_length = strlen(label) + (columns_length > 0 ? 2 : 1);
    while (table_length + columns_length + fixed_length > limit) {
        if (table_length > columns_length)
            table_length--;
        else
            columns_length--;
    }
    return arena_format(ddl->arena, "%.*s_%.*s%s%s", whole_characters(table, table_length), table,
                        whole_characters(columns, columns_length), columns, columns[0] ? "_" : "", label);
}

/* A key shares its name with its index, so it has to be free for both. */
static bool check_taken(struct ddl *ddl, const struct catalog_object *object, bool is_key, bool *is_taken)
{
    struct catalog_object index = {.kind = OBJECT_INDEX, .schema_id = object->schema_id};
    struct catalog_object *holder;
    if (!ddl_find_holder(ddl, object, object->name, &holder) ||
        (!holder && is_key && !ddl_find_holder(ddl, &index, object->name, &holder)))
        return false;
    *is_taken = holder != NULL;
    return true;
}

bool part_name(struct ddl *ddl, struct catalog_object *object, const struct catalog_table *table,
               const struct ast_identifiers *columns, const char *label)
{
    if (object->name)
        return true;
    if (!ddl->rules->names_parts_by_table)
        return part_name_by_number(ddl, object);

    const char *joined = "";
    for (size_t i = 0; joined && i < columns->count; i++)
        joined = arena_format(ddl->arena, "%s%s%s", joined, i ? "_" : "", columns->items[i]);
    bool is_key = strcmp(label, "pkey") == 0 || strcmp(label, "key") == 0;
    bool is_taken = true;
    for (unsigned attempt = 0; is_taken; attempt++) {
        const char *numbered = attempt ? arena_format(ddl->arena, "%s%u", label, attempt) : label;
        object->name = joined && numbered ? join_parts(ddl, table->object.name, joined, numbered) : NULL;
        if (!object->name || !check_taken(ddl, object, is_key, &is_taken))
            return false;
    }
    return true;
}
