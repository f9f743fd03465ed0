/* What the tables of pg_catalog share. They walk the catalog as those of SYS do. Columns that are the same in
 * every row come last, and are left out of a row's initialiser if they are false or 0. The tables that a
 * query can compute from these are in sql/bind/system_views.c. */
#ifndef SQL_MODULES_POSTGRES_PG_TABLE_H
#define SQL_MODULES_POSTGRES_PG_TABLE_H

#include "sql/describe/describe.h"
#include "sql/modules/sys/sys_table.h"

/* clang-format off */
#define PG_OID {.id = TYPE_BIGINT}
#define PG_TYPE_ID {.id = TYPE_BIGINT, .precision = OID_PRECISION} /* asyncpg gathers these into an oid[] */
#define PG_SMALL {.id = TYPE_SMALLINT}
#define PG_SMALLS {.id = TYPE_SMALLINT | TYPE_ARRAY_BIT}
#define PG_TEXT {.id = TYPE_TEXT, .length = LOB_MAX_LENGTH}
#define PG_CODE {.id = TYPE_CODE, .length = LOB_MAX_LENGTH}
#define PG_TEXTS {.id = TYPE_TEXT | TYPE_ARRAY_BIT, .length = LOB_MAX_LENGTH}
/* clang-format on */

#define PG_OWNER_OID 10
#define DEFAULT_COLLATION_OID 100
#define PG_COLUMN_KINDS (SYS_KIND(OBJECT_TABLE) | SYS_KIND(OBJECT_VIEW))
#define PG_RELATION_KINDS (PG_COLUMN_KINDS | SYS_KIND(OBJECT_INDEX) | SYS_KIND(OBJECT_SEQUENCE))
#define PG_ALL_KINDS                                                                                         \
    (PG_RELATION_KINDS | SYS_KIND(OBJECT_SCHEMA) | SYS_KIND(OBJECT_TYPE) | SYS_KIND(OBJECT_CONSTRAINT))

/* The arguments after the function are further members of struct sys_table. */
#define PG_MODULE(name, columns, kinds, function, ...)                                                       \
    SYS_MODULE(name, columns, kinds, .shows_temp_objects = true, .describe = (function), __VA_ARGS__)

/* search.c: what a struct sys_key can find by. */
typedef bool pg_search(const struct catalog *catalog, const struct value *wanted, struct object_list *found);
pg_search pg_by_oid;
pg_search pg_by_type_oid;
pg_search pg_by_owner;          /* the parts of a table */
pg_search pg_by_sequence_owner; /* the sequences that a table's columns own */
pg_search pg_by_schema_name;
pg_search pg_by_relation_name;
pg_search pg_by_constraint_name;
pg_search pg_by_type_name;
bool pg_list_schemas(const struct catalog *catalog, struct object_list *found);
bool pg_list_schemas_and_types(const struct catalog *catalog, struct object_list *found);

static inline struct value pg_oid(uint32_t id)
{
    return sys_number(oid_of_id(id));
}

/* A failure is noted in the rows. */
struct value pg_finish(struct sys_rows *rows, struct description *description);

/* Of a table or a view. Any other object has none. */
size_t pg_column_count(const struct catalog_object *object);
struct catalog_column pg_column_at(const struct catalog_object *object, size_t position);
/* From 1; 0 for an expression. */
int64_t pg_column_number(const struct catalog_table *table, uint32_t column_id);

/* The value that a sequence gave last, or NULL. */
struct value pg_last_value(struct sys_rows *rows, const struct catalog_counter *counter);

/* *key is the constraint that the index backs, or NULL. That of a foreign key is not shown. */
bool pg_index_is_shown(struct sys_rows *rows, const struct catalog_index *index,
                       const struct catalog_constraint **key);

#endif
