/* The syntax tree: statements that define things. An expression or a query that is stored as text is
 * the bytes of its span. */
#ifndef SQL_PARSE_AST_DDL_H
#define SQL_PARSE_AST_DDL_H

#include "sql/parse/ast_query.h"

enum ast_object_kind {
    AST_OBJECT_SCHEMA,
    AST_OBJECT_TABLE, /* also DROP VIRTUAL TABLE */
    AST_OBJECT_COLUMN,
    AST_OBJECT_INDEX,
    AST_OBJECT_VIEW,
    AST_OBJECT_SYNONYM,
    AST_OBJECT_SEQUENCE,
    AST_OBJECT_TRIGGER,
};

enum ast_drop_behaviour {
    AST_DROP_UNSPECIFIED,
    AST_DROP_RESTRICT,
    AST_DROP_CASCADE
};

enum ast_referential_action {
    AST_ACTION_NO_ACTION,
    AST_ACTION_RESTRICT,
    AST_ACTION_CASCADE,
    AST_ACTION_SET_NULL,
    AST_ACTION_SET_DEFAULT,
};

enum ast_constraint_kind {
    AST_CONSTRAINT_PRIMARY_KEY,
    AST_CONSTRAINT_UNIQUE,
    AST_CONSTRAINT_FOREIGN_KEY,
    AST_CONSTRAINT_CHECK,
};

struct ast_constraint {
    enum ast_constraint_kind kind;
    struct ast_name name; /* name.name is NULL when it has none */
    bool on_column;       /* written in a column's definition; `columns` is that column, also for a CHECK */
    struct ast_identifiers columns;
    struct ast_expr *check;
    struct ast_name referenced_table;
    struct ast_identifiers referenced_columns; /* empty for the primary key */
    enum ast_referential_action on_delete;
    enum ast_referential_action on_update;
    bool deferrable;
    bool initially_deferred;
};

struct ast_constraints {
    struct ast_constraint *items;
    size_t count;
};

struct ast_optional_integer {
    bool given;
    int64_t value;
};

/* Of a sequence or an identity column. The parser refuses an option given twice. */
struct ast_sequence_options {
    struct type type; /* AS type; TYPE_UNKNOWN when not given */
    struct ast_optional_integer start;
    struct ast_optional_integer increment;
    struct ast_optional_integer minimum;
    struct ast_optional_integer maximum;
    bool cycle;
};

enum ast_identity {
    AST_IDENTITY_NONE,
    AST_IDENTITY_ALWAYS,
    AST_IDENTITY_BY_DEFAULT
};

/* The parser allows only one of a default, an identity and a generation clause. */
struct ast_column {
    const char *name;
    struct type type; /* TYPE_UNKNOWN only for a generated column that leaves it out */
    bool not_null;
    struct ast_expr *default_value; /* DEFAULT NULL is an AST_EXPR_NULL */
    struct ast_expr *generated;     /* GENERATED ALWAYS AS (expression) */
    enum ast_identity identity;
    struct ast_sequence_options identity_options;
};

struct ast_columns {
    struct ast_column *items;
    size_t count;
};

/* CREATE TABLE and DECLARE GLOBAL TEMPORARY TABLE. */
struct ast_create_table {
    struct ast_name name;
    struct ast_columns columns;
    struct ast_constraints constraints; /* of the columns and of the table, in the order written */
    struct ast_query *query;            /* CREATE TABLE t [(query_columns)] AS query [WITH [NO] DATA] */
    struct ast_identifiers query_columns;
    bool with_no_data;
    bool preserve_rows; /* ON COMMIT PRESERVE ROWS */
};

struct ast_create_virtual_table {
    struct ast_name name;
    struct ast_name module;
    struct ast_exprs arguments;
    struct ast_span call_span; /* module(arguments) */
};

struct ast_index_column {
    const char *name;
    bool descending;
};

struct ast_index_columns {
    struct ast_index_column *items;
    size_t count;
};

struct ast_create_index {
    struct ast_name name;
    struct ast_name table;
    bool unique;
    struct ast_index_columns columns;
};

struct ast_create_view {
    struct ast_name name;
    bool or_replace;
    struct ast_identifiers columns;
    struct ast_query *query;
};

struct ast_create_schema {
    const char *name;
    const char *authorization;
};

struct ast_create_synonym {
    struct ast_name name;
    struct ast_name target;
};

struct ast_create_sequence {
    struct ast_name name;
    struct ast_sequence_options options;
};

enum ast_trigger_event {
    AST_TRIGGER_INSERT,
    AST_TRIGGER_UPDATE,
    AST_TRIGGER_DELETE
};

struct ast_create_trigger {
    struct ast_name name;
    struct ast_name table;
    bool before;
    enum ast_trigger_event event;
    struct ast_identifiers update_columns;
    /* REFERENCING. The parser refuses only one that is given twice (42Y92). */
    const char *old_row;
    const char *new_row;
    const char *old_table;
    const char *new_table;
    bool for_each_row;
    struct ast_expr *when;
    struct ast_statement *action; /* of any kind but CREATE TRIGGER and EXPLAIN */
};

struct ast_drop {
    enum ast_object_kind object;
    struct ast_name name; /* a schema's is in name.name */
    enum ast_drop_behaviour behaviour;
};

/* Also ALTER TABLE t RENAME TO u, and ALTER TABLE t RENAME [COLUMN] a TO b. */
struct ast_rename {
    enum ast_object_kind object; /* TABLE, COLUMN or INDEX */
    struct ast_name name;        /* of the table or the index */
    const char *column;
    struct ast_name new_name; /* only a table's can have a schema */
};

enum ast_alter_action {
    AST_ALTER_ADD_COLUMN,       /* `column`, `constraints`, if_not_exists */
    AST_ALTER_ADD_CONSTRAINT,   /* the one of `constraints` */
    AST_ALTER_DROP_COLUMN,      /* column.name, `behaviour`, `if_column_exists` */
    AST_ALTER_DROP_CONSTRAINT,  /* `constraint_name`, `behaviour`, `if_column_exists` */
    AST_ALTER_DROP_PRIMARY_KEY, /* `behaviour` */
    /* The rest but LOCKSIZE are ALTER COLUMN column.name ... */
    AST_ALTER_SET_TYPE,        /* column.type */
    AST_ALTER_SET_NULLABILITY, /* column.not_null */
    AST_ALTER_SET_DEFAULT,     /* column.default_value, which is NULL for DROP DEFAULT */
    AST_ALTER_SET_INCREMENT,   /* column.identity_options.increment */
    AST_ALTER_RESTART,         /* column.identity_options.start */
    AST_ALTER_SET_CYCLE,       /* column.identity_options.cycle */
    AST_ALTER_SET_GENERATED,   /* column.identity */
    AST_ALTER_LOCKSIZE,        /* LOCKSIZE ROW or TABLE, which has nothing to change */
};

struct ast_alter_table {
    struct ast_name table;
    enum ast_alter_action action;
    struct ast_column column;
    struct ast_constraints constraints;
    struct ast_name constraint_name;
    /* Set by DROP FOREIGN KEY name, DROP UNIQUE name and DROP CHECK name. */
    bool has_constraint_kind;
    enum ast_constraint_kind constraint_kind;
    enum ast_drop_behaviour behaviour;
    bool if_column_exists; /* the statement's if_exists is about the table */
};

#endif
