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
    AST_OBJECT_CONSTRAINT,
    AST_OBJECT_TYPE,
};

struct ast_names {
    struct ast_name *items;
    size_t count;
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
    struct ast_identifiers reset_columns; /* ON DELETE SET NULL (columns), or SET DEFAULT */
    bool matches_fully;
    struct ast_identifiers included; /* INCLUDE (columns) */
    bool nulls_clash;                /* NULLS NOT DISTINCT */
    const char *index;               /* USING INDEX, instead of `columns` */
    bool deferrable;
    bool initially_deferred;
    bool not_valid;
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
    struct ast_optional_integer cache;
    struct ast_optional_integer cycle; /* 1 for CYCLE, 0 for NO CYCLE */
    bool no_minimum;
    bool no_maximum;
    bool restarts;
    struct ast_optional_integer restart; /* RESTART WITH */
    struct ast_name name;                /* SEQUENCE NAME */
    bool sets_owner;
    struct ast_name owner;    /* OWNED BY: the table */
    const char *owner_column; /* NULL for OWNED BY NONE */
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
    const struct ast_type_name *type_name;
    bool not_null;
    bool is_serial;
    struct ast_expr *default_value; /* DEFAULT NULL is an AST_EXPR_NULL */
    struct ast_expr *generated;     /* GENERATED ALWAYS AS (expression) */
    enum ast_identity identity;
    struct ast_sequence_options identity_options;
};

struct ast_columns {
    struct ast_column *items;
    size_t count;
};

/* What LIKE copies beside the columns' names, types and NOT NULL. */
enum ast_like_part {
    AST_LIKE_COMMENTS = 1,
    AST_LIKE_CONSTRAINTS = 2,
    AST_LIKE_DEFAULTS = 4,
    AST_LIKE_GENERATED = 8,
    AST_LIKE_IDENTITY = 16,
    AST_LIKE_INDEXES = 32,
    AST_LIKE_ALL = 63,
};

struct ast_like {
    struct ast_name table;
    size_t position; /* how many columns were defined before it */
    unsigned parts;
};

struct ast_likes {
    struct ast_like *items;
    size_t count;
};

enum ast_on_commit {
    AST_ON_COMMIT_UNSPECIFIED,
    AST_ON_COMMIT_PRESERVE_ROWS,
    AST_ON_COMMIT_DELETE_ROWS,
    AST_ON_COMMIT_DROP,
};

/* CREATE TABLE and DECLARE GLOBAL TEMPORARY TABLE. */
struct ast_create_table {
    struct ast_name name;
    struct ast_columns columns;
    struct ast_constraints constraints; /* of the columns and of the table, in the order written */
    struct ast_query *query;            /* CREATE TABLE t [(query_columns)] AS query [WITH [NO] DATA] */
    struct ast_identifiers query_columns;
    bool with_no_data;
    struct ast_likes likes;
    enum ast_on_commit on_commit;
};

struct ast_create_virtual_table {
    struct ast_name name;
    struct ast_name module;
    struct ast_exprs arguments;
    struct ast_span call_span; /* module(arguments) */
};

struct ast_index_column {
    const char *name;      /* or else: */
    struct ast_expr *expr; /* NULL for a plain column */
    bool descending;
    bool nulls_first;     /* as written, or else equal to `descending` */
    bool is_for_patterns; /* has an operator class such as text_pattern_ops */
};

struct ast_index_columns {
    struct ast_index_column *items;
    size_t count;
};

struct ast_create_index {
    struct ast_name name; /* name.name is NULL when it has none */
    struct ast_name table;
    bool unique;
    bool concurrently;
    struct ast_index_columns columns;
    struct ast_identifiers included;
    struct ast_optional_integer nulls_clash; /* 1 for NULLS NOT DISTINCT, 0 for NULLS DISTINCT */
    struct ast_expr *where;
};

struct ast_create_view {
    struct ast_name name;
    bool or_replace;
    struct ast_identifiers columns;
    struct ast_query *query;
    bool is_recursive;
};

struct ast_create_schema {
    const char *name;
    const char *authorization;
};

struct ast_create_synonym {
    struct ast_name name;
    struct ast_name target;
};

/* CREATE SEQUENCE and ALTER SEQUENCE. */
struct ast_sequence {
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

struct ast_enum_type {
    struct ast_name name;
    struct ast_identifiers labels; /* of CREATE TYPE */
    const char *label;             /* the new one */
    const char *old_label;         /* that is renamed, or that the new one goes beside; or NULL */
    bool goes_before;
};

struct ast_drop {
    enum ast_object_kind object;
    struct ast_names names; /* a schema's has no `schema` */
    enum ast_drop_behaviour behaviour;
};

struct ast_truncate {
    struct ast_names tables;
    bool restarts_identity;
    bool cascades;
};

/* Every form of RENAME, and SET SCHEMA. */
struct ast_rename {
    enum ast_object_kind object;
    struct ast_name name;     /* of the object, or of the table that has `part` */
    const char *part;         /* a column or a constraint */
    struct ast_name new_name; /* SET SCHEMA gives only the schema */
};

struct ast_comment {
    enum ast_object_kind object;
    struct ast_name name; /* of the object, or of the table that has `part` */
    const char *part;     /* a column or a constraint */
    const char *text;     /* NULL takes the comment away */
};

enum ast_alter_action {
    AST_ALTER_NOTHING,             /* LOCKSIZE, OWNER TO and storage settings, which mean nothing here */
    AST_ALTER_ADD_COLUMN,          /* `column`, `constraints` */
    AST_ALTER_ADD_CONSTRAINT,      /* the one of `constraints` */
    AST_ALTER_DROP_COLUMN,         /* column.name, `behaviour` */
    AST_ALTER_DROP_CONSTRAINT,     /* `constraint_name`, `behaviour` */
    AST_ALTER_DROP_PRIMARY_KEY,    /* `behaviour` */
    AST_ALTER_VALIDATE_CONSTRAINT, /* `constraint_name` */
    AST_ALTER_SET_DEFERRAL,        /* `constraint_name`, and the deferral of the one of `constraints` */
    /* The rest are ALTER COLUMN column.name ... */
    AST_ALTER_SET_TYPE,        /* column.type, `conversion` */
    AST_ALTER_SET_NULLABILITY, /* column.not_null */
    AST_ALTER_SET_DEFAULT,     /* column.default_value, which is NULL for DROP DEFAULT */
    AST_ALTER_ADD_IDENTITY,    /* column.identity and column.identity_options */
    AST_ALTER_SET_IDENTITY,    /* those of the two that are given */
    AST_ALTER_DROP_IDENTITY,
    AST_ALTER_DROP_EXPRESSION,
};

struct ast_alteration {
    enum ast_alter_action action;
    struct ast_column column;
    struct ast_expr *conversion; /* USING */
    struct ast_constraints constraints;
    struct ast_name constraint_name;
    /* Set by DROP FOREIGN KEY name, DROP UNIQUE name and DROP CHECK name. */
    bool has_constraint_kind;
    enum ast_constraint_kind constraint_kind;
    enum ast_drop_behaviour behaviour;
    bool is_conditional; /* IF EXISTS or IF NOT EXISTS; the statement's if_exists is about the table */
};

struct ast_alterations {
    struct ast_alteration *items;
    size_t count;
};

struct ast_alter_table {
    struct ast_name table;
    struct ast_alterations alterations;
};

#endif
