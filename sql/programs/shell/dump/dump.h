/* One dump: the catalog as it was read, and the script being written for Paddock or for PostgreSQL.
 * `paddock replicate` has it write one object at a time. A function that is false has already reported why.
 */
#ifndef SQL_PROGRAMS_SHELL_DUMP_DUMP_H
#define SQL_PROGRAMS_SHELL_DUMP_DUMP_H

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/dump/rows.h"
#include "sql/programs/shell/output.h"
#include "sql/programs/shell/progress.h"

/* The columns of each part that catalog.c reads. Every one is sorted by its first. */
enum {
    SCHEMA_ID,
    SCHEMA_NAME,
    SCHEMA_IS_SYSTEM
};
enum {
    TABLE_ID,
    TABLE_SCHEMA,
    TABLE_NAME,
    TABLE_TYPE,
    TABLE_MODULE_CALL
};
enum {
    COLUMN_TABLE,
    COLUMN_NAME,
    COLUMN_TYPE,
    COLUMN_IS_NULLABLE,
    COLUMN_DEFAULT,
    COLUMN_GENERATION,
    COLUMN_IDENTITY,
    COLUMN_ID,
    COLUMN_NUMBER,
    COLUMN_COUNTER /* and the rest of a counter */
};
enum {
    SEQUENCE_ID,
    SEQUENCE_SCHEMA,
    SEQUENCE_NAME,
    SEQUENCE_TYPE,
    SEQUENCE_COUNTER /* likewise */
};
enum {
    ENUM_ID,
    ENUM_SCHEMA,
    ENUM_NAME,
    ENUM_LABELS
};
enum {
    COUNTER_NEXT,
    COUNTER_START,
    COUNTER_INCREMENT,
    COUNTER_MINIMUM,
    COUNTER_MAXIMUM,
    COUNTER_CYCLES
};
enum {
    CONSTRAINT_ID,
    CONSTRAINT_TABLE,
    CONSTRAINT_NAME,
    CONSTRAINT_TYPE,
    CONSTRAINT_COLUMNS,
    CONSTRAINT_STATE
};
enum {
    CHECK_ID,
    CHECK_TEXT,
    CHECK_IS_VALIDATED
};
enum {
    FOREIGN_KEY_ID,
    FOREIGN_KEY_TARGET,
    FOREIGN_KEY_ON_DELETE,
    FOREIGN_KEY_ON_UPDATE,
    FOREIGN_KEY_IS_MATCH_FULL,
    FOREIGN_KEY_IS_VALIDATED,
    FOREIGN_KEY_DELETE_COLUMNS
};
enum {
    INDEX_ID,
    INDEX_TABLE,
    INDEX_NAME,
    INDEX_IS_UNIQUE,
    INDEX_COLUMNS,
    INDEX_CLAUSES
};
enum {
    SYNONYM_ID,
    SYNONYM_SCHEMA,
    SYNONYM_NAME,
    SYNONYM_TARGET
};
enum {
    VIEW_ID,
    VIEW_DEFAULT_SCHEMA,
    VIEW_QUERY
};
enum {
    TRIGGER_ID,
    TRIGGER_SCHEMA,
    TRIGGER_NAME,
    TRIGGER_TABLE,
    TRIGGER_TIME,
    TRIGGER_EVENT,
    TRIGGER_COLUMNS,
    TRIGGER_GRAIN,
    TRIGGER_OLD_NAME,
    TRIGGER_NEW_NAME,
    TRIGGER_WHEN,
    TRIGGER_ACTION,
    TRIGGER_DEFAULT_SCHEMA
};
enum {
    EDGE_DEPENDENT,
    EDGE_PROVIDER,
    EDGE_COLUMN
};

enum {
    DEFINITION_STEP,
    DEFINITION_PATH,
    DEFINITION_TEXT,
    DEFINITION_ID,
    DEFINITION_COLUMN_NUMBER
};

/* Of pg_catalog.paddock_definitions. */
enum definition_step {
    STEP_SCHEMAS = 1,
    STEP_TYPES_AND_SEQUENCES,
    STEP_TABLES,
    STEP_IDENTITIES,
    STEP_POSITIONS,
    STEP_DEFAULTS,
    STEP_OWNERS,
    STEP_KEYS,
    STEP_FOREIGN_KEYS,
    STEP_COMMENTS,
    STEP_OWN_COMMENTS
};

enum catalog_part {
    SCHEMAS,
    TABLES,
    COLUMNS,
    SEQUENCES,
    ENUMS,
    CONSTRAINTS,
    CHECKS,
    FOREIGN_KEYS,
    INDEXES,
    SYNONYMS,
    VIEWS,
    TRIGGERS,
    EDGES,
    DEFINITIONS, /* last, since only a native database has it */
    CATALOG_PART_COUNT
};

/* What values have lost on their way to PostgreSQL. */
struct losses {
    bool zero_bytes;
    bool nanoseconds;
};

struct dump {
    pdk_conn *conn;
    FILE *out;
    struct text *warnings; /* if there is one, it collects them, a line each, and none is printed */
    bool is_postgres;      /* the script is for PostgreSQL itself */
    bool is_native;        /* the database has PostgreSQL's dialect, so nothing needs translating */
    struct rows all_parts;
    struct rows catalog[CATALOG_PART_COUNT]; /* each a run of `all_parts` */
    pdk_stmt **queries;                      /* open on each row of TABLES that is a base table */
    const char *current_schema;              /* of the script so far */

    /* For PostgreSQL, both sorted: every name in the catalog, and those of tables and views. */
    const char **names;
    size_t name_count;
    const char **table_names;
};

/* snapshot.c: reads the catalog and opens the queries. Release them even if that fails. */
bool dump_take_snapshot(struct dump *dump);
void dump_release_snapshot(struct dump *dump);
/* One query, of all the table's columns. It leaves a failure on the connection; the second call tells whether
 * DDL since the snapshot has caused that. */
bool dump_open_query(const struct dump *dump, char **table, pdk_stmt **out);
bool dump_is_overtaken(const pdk_conn *conn);

/* catalog.c */
bool dump_read_catalog(struct dump *dump);
void dump_forget_catalog(struct dump *dump);
/* The row with this id, or NULL. */
char **dump_find(const struct dump *dump, enum catalog_part part, const char *id);
bool dump_has_name(const struct dump *dump, const char *name);
bool dump_has_table_named(const struct dump *dump, const char *name);

/* script.c. In a format, %s is text as it is, %n a name, %h a schema, %q a schema and a name, %t a row of
 * TABLES, %l a string literal, %c a list of columns as the catalog has it, %y a type likewise, and %i the
 * name and the id of an index or key. */
void dump_print(struct dump *dump, const char *format, ...);
void dump_format(const struct dump *dump, struct text *out, const char *format, va_list *arguments);
/* Makes unqualified names in the statements that follow belong to `schema`. */
void dump_use_schema(struct dump *dump, const char *schema);
/* Says, in the script and on standard error, what does not carry over. Takes printf's format. */
void dump_warn(struct dump *dump, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* tables.c */
void dump_schemas(struct dump *dump);
void dump_enums(struct dump *dump);
void dump_sequences(struct dump *dump);
void dump_tables(struct dump *dump);
void dump_keys_and_indexes(struct dump *dump);
void dump_checks(struct dump *dump);
/* These write one object, given its row. An index or check that is not translated gives only a warning. */
void dump_enum(struct dump *dump, char **type);
void dump_sequence(struct dump *dump, char **sequence, const char *start);
void dump_key(struct dump *dump, char **constraint);
void dump_index(struct dump *dump, char **index);
void dump_check(struct dump *dump, char **check);
/* The options of a sequence or an identity column. */
void dump_counter(struct dump *dump, char **counter, const char *start, bool has_bounds);
const char *dump_counter_position(char **counter);
/* Says so if its default or its generation clause is not translated. */
void dump_warn_about_expression(struct dump *dump, char **table, char **column);
/* Whether the restored column computes its own values. */
bool dump_keeps_generation(const struct dump *dump, char **column);

/* data.c */
bool dump_rows(struct dump *dump);
void dump_warn_about_losses(struct dump *dump, const char *table_name, struct losses losses);

/* native.c. `position` is a row of TABLES. */
void dump_definitions(struct dump *dump, enum definition_step first, enum definition_step last);
void dump_definition(struct dump *dump, char **definition);
/* A row of DEFINITIONS, or NULL. `column_number` is 0 for the object itself. */
char **dump_find_definition(const struct dump *dump, enum definition_step step, const char *id,
                            size_t column_number);
bool dump_copy_block(struct dump *dump, size_t position, struct progress *progress);

/* stored.c */
void dump_synonyms_and_virtual_tables(struct dump *dump);
void dump_views(struct dump *dump);
void dump_triggers(struct dump *dump);
/* Likewise one object. A view must come after those that it reads. */
void dump_synonym_or_virtual_table(struct dump *dump, char **table);
bool dump_view(struct dump *dump, char **view);
void dump_trigger(struct dump *dump, char **trigger);

/* postgres.c */
void postgres_append_name(const struct dump *dump, const char *name, struct text *out);
void postgres_append_schema(const struct dump *dump, const char *schema, struct text *out);
const char *postgres_type(const char *type);
/* The text of a value that is not NULL, as PostgreSQL reads it. It may be in `scratch`. */
struct output_cell postgres_value(pdk_type_id type, struct output_cell cell, struct text *scratch,
                                  struct losses *losses);
/* An expression or query in the script's dialect. When false, `out` names what stands in the way. */
bool dump_translate(const struct dump *dump, const char *sql, struct text *out);

static inline bool dump_translates(const struct dump *dump)
{
    return dump->is_postgres && !dump->is_native;
}

static inline bool is_base_table(char **table)
{
    return table[TABLE_TYPE][0] == 'T';
}

static inline bool is_true(const char *flag)
{
    return flag && strcmp(flag, "true") == 0;
}

#endif
