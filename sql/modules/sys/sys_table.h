/* What the modules of schema SYS share. Each walks the catalog at its statement's snapshot, one object at
 * a time, and turns the object into rows. docs/catalog.md lists their columns. */
#ifndef SQL_MODULES_SYS_SYS_TABLE_H
#define SQL_MODULES_SYS_SYS_TABLE_H

#include <string.h>

#include "core/base/buffer.h"
#include "core/catalog/catalog.h"
#include "core/value/type.h"
#include "sql/modules/builtins.h"

#define SYS_KIND(kind) (1u << (kind))

#define SYS_NUMBER                                                                                           \
    {                                                                                                        \
        .id = TYPE_BIGINT                                                                                    \
    }
#define SYS_COUNT                                                                                            \
    {                                                                                                        \
        .id = TYPE_INTEGER                                                                                   \
    }
#define SYS_FLAG                                                                                             \
    {                                                                                                        \
        .id = TYPE_BOOLEAN                                                                                   \
    }
#define SYS_CODE                                                                                             \
    {                                                                                                        \
        .id = TYPE_CHAR, .length = 1                                                                         \
    }
#define SYS_NAME                                                                                             \
    {                                                                                                        \
        .id = TYPE_VARCHAR, .length = 128                                                                    \
    }
#define SYS_TEXT                                                                                             \
    {                                                                                                        \
        .id = TYPE_VARCHAR, .length = VARCHAR_MAX_LENGTH                                                     \
    }

struct sys_column {
    const char *name;
    struct type type;
};

/* The rows of one object. They and their text live in catalog.arena. */
struct sys_rows {
    pdk_conn *conn;
    struct catalog catalog;
    const struct sys_table *table;
    const bool *is_needed; /* for each column */
    const struct value **rows;
    size_t count;
    bool has_failed; /* making some value has raised an error */
};

/* A column by whose value the objects that give rows can be found without walking the catalog. */
struct sys_key {
    const char *column;
    /* May list objects that give no such row, and of any kind. */
    bool (*find)(const struct catalog *catalog, const struct value *wanted, struct object_list *found);
};

#define SYS_MAX_KEYS 3

struct sys_table {
    const struct sys_column *columns;
    size_t column_count;
    uint32_t kinds;
    /* Lists the system's own tables too, as tables whose store id is 0. */
    bool shows_system_tables;
    bool shows_temp_objects; /* those of CREATE TEMP, after the others */
    bool (*describe)(struct sys_rows *rows, struct catalog_object *object);
    struct sys_key keys[SYS_MAX_KEYS]; /* the most selective first */
    /* Optional: finds all its objects sooner than a walk would. */
    bool (*list)(const struct catalog *catalog, struct object_list *found);
};

pdk_status sys_declare_columns(pdk_call *call, const pdk_values *arguments);
pdk_status sys_open(pdk_call *call, const pdk_scan *scan, void **cursor);
pdk_status sys_next(pdk_call *call, void *opened, pdk_values *row);
void sys_close(pdk_call *call, void *cursor);

/* The arguments after the columns are the other members of struct sys_table. */
#define SYS_MODULE(table_name, table_columns, ...)                                                           \
    {                                                                                                        \
        .size = sizeof(pdk_module), .name = (table_name),                                                    \
        .context = &(struct sys_table){(table_columns), COUNT_OF(table_columns), __VA_ARGS__},               \
        .columns = sys_declare_columns, .open = sys_open, .next = sys_next, .close = sys_close,              \
    }

/* Whether the statement reads the column. One that is costly to fill can be left out otherwise. */
bool sys_is_needed(const struct sys_rows *rows, const char *column);

/* Copies one value for each column. Fails if making one of them has. */
bool sys_add_row(struct sys_rows *rows, const struct value *values);

static inline struct value sys_null(void)
{
    return (struct value){.is_null = true};
}

static inline struct value sys_number(int64_t number)
{
    return (struct value){.integer = number};
}

static inline struct value sys_number_if(bool has_value, int64_t number)
{
    return (struct value){.integer = number, .is_null = !has_value};
}

static inline struct value sys_text(const char *text)
{
    return text ? (struct value){.bytes = text, .length = strlen(text)} : sys_null();
}

/* Text that is put together piece by piece. A failure is noted in the rows, so no piece needs a check. */
struct sys_writer {
    struct sys_rows *rows;
    struct buffer buffer;
};

void sys_write(struct sys_writer *writer, const char *text);
void sys_write_bytes(struct sys_writer *writer, const char *bytes, size_t length);
void sys_write_name(struct sys_writer *writer, const char *name);                          /* "A" */
void sys_write_full_name(struct sys_writer *writer, const char *schema, const char *name); /* "S"."A" */
void sys_write_position(struct sys_writer *writer, const struct catalog_table *table, uint32_t column_id);
struct value sys_finish(struct sys_writer *writer);

/* "(1,3)" and `"A", "C"`; NULL for an empty list. */
struct value sys_column_positions(struct sys_rows *rows, const struct catalog_table *table,
                                  const struct id_list *columns);
struct value sys_column_names(struct sys_rows *rows, const struct catalog_table *table,
                              const struct id_list *columns);

/* The id of a schema, or NULL if it does not exist. */
struct value sys_schema_id(struct sys_rows *rows, const char *name);

/* The value that a counter gives next, or NULL if it has run out. */
struct value sys_next_value(struct sys_rows *rows, const struct catalog_counter *counter);

struct catalog_table *sys_owner_of(struct sys_rows *rows, const struct catalog_object *part);

#endif
