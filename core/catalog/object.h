/* Descriptors of schema objects. Each starts with a struct catalog_object, whose kind says which it is.
 *
 * A descriptor is a private copy, decoded into an arena; changing it changes nothing until it is given
 * to catalog_update(). Columns are named by id everywhere, and text is NUL-terminated UTF-8. Every
 * enum here is stored in database files. A new field needs a line in fields.c as well. */
#ifndef CORE_CATALOG_OBJECT_H
#define CORE_CATALOG_OBJECT_H

#include "core/catalog/kind.h"
#include "core/storage/index.h"
#include "core/value/enum.h"

#define TABLE_MAX_COLUMNS 1012
#define SYNONYM_MAX_CHAIN 1000
#define KEY_VALUE_FIRST_ID ((uint32_t)1 << 28) /* above every column's id; see key_values.h */

/* Within a schema, a name is unique in its namespace. */
enum object_namespace {
    NAMESPACE_SCHEMA = 1,
    NAMESPACE_TABLE = 2, /* tables, views, synonyms and virtual tables */
    NAMESPACE_INDEX = 3,
    NAMESPACE_CONSTRAINT = 4,
    NAMESPACE_TRIGGER = 5,
    NAMESPACE_SEQUENCE = 6,
    NAMESPACE_TYPE = 7,
};

struct catalog_object {
    uint32_t id; /* never reused */
    enum object_kind kind;
    uint32_t schema_id;      /* 0 for a schema */
    uint32_t owner_id;       /* the table of an index, constraint or trigger; else 0 */
    const char *schema_name; /* "" for a schema */
    const char *name;
    const char *comment; /* or NULL */
};

struct id_list {
    uint32_t *ids;
    size_t count;
};

struct text_list {
    const char **texts;
    size_t count;
};

struct catalog_schema {
    struct catalog_object object;
    bool is_system; /* users cannot create objects in it, or drop it */
};

/* Turns the numbers drawn from an empty store into values; see counter.h. */
struct catalog_counter {
    uint32_t store_id;
    int64_t first; /* the value of draw 0 */
    int64_t start; /* START WITH, as declared */
    int64_t increment;
    int64_t minimum;
    int64_t maximum;
    int64_t cache; /* CACHE, if above 1; it is shown and has no effect */
    bool cycles;
    bool is_settable; /* its store keeps the last value itself, so that setval() can put it anywhere */
};

enum identity_kind {
    IDENTITY_NONE = 0,
    IDENTITY_ALWAYS = 1,
    IDENTITY_BY_DEFAULT = 2,
};

struct catalog_column {
    const char *name;
    struct record_column stored; /* stored.place.id and stored.place.type are the column's id and type */
    bool is_nullable;
    const char *default_text;        /* an expression, or NULL */
    const char *generation_text;     /* the expression of GENERATED ALWAYS AS, or NULL */
    struct id_list generation_reads; /* the columns that it reads */
    enum identity_kind identity;
    struct catalog_counter counter; /* of an identity column that has no sequence */
    /* The sequences that the default names, in order; or the one of an identity column. */
    struct id_list sequences;
    const char *comment;
    const char *guard_text; /* of a key value: it is NULL unless this condition is true */
};

struct catalog_key_column {
    uint32_t column_id;
    bool descending;
    bool moves_nulls; /* declared with NULL at the other end; only shown, since the planner knows the order */
    bool is_for_patterns; /* declared with text_pattern_ops or the like; only shown, for PostgreSQL's sake */
};

struct catalog_index {
    struct catalog_object object;
    uint32_t storage_id; /* its id for index_find(); TRUNCATE gives it a new one */
    struct catalog_key_column *columns;
    size_t column_count;

    /* What a statement can rely on. That is nothing for a deferrable key, which has the second instead. */
    enum uniqueness uniqueness;
    enum uniqueness deferrable_uniqueness;

    uint32_t constraint_id;  /* the constraint that it backs, or 0 */
    struct id_list included; /* INCLUDE; only shown, since an index leads to the whole row */
    bool is_partial;         /* columns[0] is then a key value, whose guard is the WHERE clause */
    bool is_unfinished;      /* writers keep it, but older rows may lack their key values */
};

/* What holds for its committed rows. */
static inline enum uniqueness catalog_declared_uniqueness(const struct catalog_index *index)
{
    return index->uniqueness != UNIQUE_NO ? index->uniqueness : index->deferrable_uniqueness;
}

enum constraint_kind {
    CONSTRAINT_PRIMARY_KEY = 1,
    CONSTRAINT_UNIQUE = 2,
    CONSTRAINT_CHECK = 3,
    CONSTRAINT_FOREIGN_KEY = 4,
};

enum referential_action {
    REFERENTIAL_NO_ACTION = 0,
    REFERENTIAL_RESTRICT = 1,
    REFERENTIAL_CASCADE = 2,
    REFERENTIAL_SET_NULL = 3,
    REFERENTIAL_SET_DEFAULT = 4,
};

struct catalog_constraint {
    struct catalog_object object;
    enum constraint_kind kind;
    struct id_list columns; /* the key, in order; or the columns that a check reads */
    uint32_t index_id;      /* the object id of its ascending index on `columns`; 0 for a check */
    const char *check_text;

    /* A foreign key's columns match those of the referenced key one for one; see reference.h. */
    uint32_t referenced_table_id;
    uint32_t referenced_constraint_id; /* or the id of a unique index */
    enum referential_action on_delete;
    enum referential_action on_update;
    struct id_list reset_columns; /* all that ON DELETE SET NULL or SET DEFAULT sets; empty for the key */
    bool matches_fully;           /* its columns are all NULL, or none is */

    bool is_deferrable;
    bool is_initially_deferred;
    bool is_not_valid; /* rows that are older than it may break it */
    bool may_vary;     /* a check that a row can come to break without being changed */
};

/* A column that stored text names. When the text is bound again, a base table shows only the columns
 * listed for it, so that `*` and every name keep the meaning they had when the text was stored. */
struct catalog_column_use {
    uint32_t table_id;
    uint32_t column_id;
};

struct catalog_column_uses {
    struct catalog_column_use *uses;
    size_t count;
};

enum trigger_event {
    TRIGGER_ON_INSERT = 1,
    TRIGGER_ON_UPDATE = 2,
    TRIGGER_ON_DELETE = 3,
};

struct catalog_trigger {
    struct catalog_object object;
    enum trigger_event event;
    bool is_before;
    bool for_each_row;
    struct id_list update_columns; /* UPDATE OF; empty for any column */
    const char *old_name;          /* REFERENCING: of the row or the table; or NULL */
    const char *new_name;
    const char *default_schema; /* for the unqualified names in its texts */
    const char *when_text;      /* as written, or NULL */
    const char *action_text;    /* as written */
    const char *rewritten_when_text;
    const char *rewritten_action_text;
    struct catalog_column_uses column_uses;
    int64_t created; /* seconds since 1970 */
};

struct catalog_table {
    struct catalog_object object;
    uint32_t store_id;
    struct catalog_column *columns; /* in declared order, which is also by ascending id */
    size_t column_count;
    struct record_shape shape; /* shape.columns[i] is a copy of columns[i].stored */

    /* See key_values.h. */
    struct catalog_column *key_values; /* by ascending id */
    size_t key_value_count;
    uint32_t last_key_value_id;     /* 0 if it has never had one */
    struct catalog_table *declared; /* of a copy that has them as columns; else NULL */

    /* Empty until catalog_load_indexes() or catalog_load_table_parts(). Each is in creation order. */
    struct catalog_index **indexes; /* those on plain columns and all rows */
    size_t index_count;
    struct catalog_index **computed_indexes; /* those with a key value */
    size_t computed_index_count;
    struct catalog_constraint **constraints;
    size_t constraint_count;
    struct catalog_trigger **triggers;
    size_t trigger_count;
    struct catalog_constraint **referencing; /* the foreign keys that refer to this table, its own too */
    size_t referencing_count;
    bool has_indexes_loaded;
    bool has_parts_loaded;
};

struct catalog_view_column {
    const char *name;
    struct type type; /* when the view was created; bind the query for today's */
    bool is_nullable;
    const char *comment;
};

struct catalog_view {
    struct catalog_object object;
    const char *query_text;     /* the query alone */
    const char *default_schema; /* for the unqualified names in it */
    struct catalog_view_column *columns;
    size_t column_count;
    struct catalog_column_uses column_uses;
};

/* The target need not exist. */
struct catalog_synonym {
    struct catalog_object object;
    const char *target_schema;
    const char *target_name;
};

struct catalog_sequence {
    struct catalog_object object;
    struct type type;
    struct catalog_counter counter;
    struct catalog_column_use owner; /* the column that it is dropped with; else zeros */
    bool is_identity;                /* of that column */
};

struct catalog_enum {
    struct catalog_object object;
    struct enum_labels labels;
};

struct catalog_virtual_table {
    struct catalog_object object;
    const char *module_name;
    struct text_list arguments; /* each the text of a constant expression */
};

/* The descriptor that starts with `object`, as in CATALOG_AS(table, object). */
#define CATALOG_AS(kind, object) ((struct catalog_##kind *)(object))

enum object_namespace object_kind_namespace(enum object_kind kind);

static inline uint32_t catalog_column_id(const struct catalog_column *column)
{
    return column->stored.place.id;
}

static inline struct type catalog_column_type(const struct catalog_column *column)
{
    return column->stored.place.type;
}

/* These return NULL if there is none. A column's position is `column - table->columns`.
 * By id, key values and computed indexes are found too. */
struct catalog_column *catalog_column_named(const struct catalog_table *table, const char *name);
struct catalog_column *catalog_column_with_id(const struct catalog_table *table, uint32_t column_id);
struct catalog_column *catalog_identity_column(const struct catalog_table *table); /* with a counter */
struct catalog_index *catalog_index_with_id(const struct catalog_table *table, uint32_t index_id);
struct catalog_constraint *catalog_constraint_with_id(const struct catalog_table *table, uint32_t id);
struct catalog_constraint *catalog_constraint_named(const struct catalog_table *table, const char *name);

bool id_list_add(struct arena *arena, struct id_list *list, uint32_t id);
bool id_list_contains(const struct id_list *list, uint32_t id);
bool catalog_uses_column(const struct catalog_column_uses *uses, uint32_t table_id, uint32_t column_id);

/* Brings table->shape.columns in step with table->columns. */
bool catalog_refresh_shape(struct arena *arena, struct catalog_table *table);

/* A deep copy, without a table's loaded parts. */
struct catalog_object *catalog_copy(struct arena *arena, const struct catalog_object *object);

#endif
