/* The syntax tree: statements. See ast_expr.h for what holds for every node. */
#ifndef SQL_PARSE_AST_H
#define SQL_PARSE_AST_H

#include "sql/parse/ast_ddl.h"

enum ast_isolation {
    AST_ISOLATION_UNSPECIFIED,      /* no WITH clause, or SET ISOLATION RESET */
    AST_ISOLATION_READ_UNCOMMITTED, /* also UR, DIRTY READ */
    AST_ISOLATION_READ_COMMITTED,   /* also CS, CURSOR STABILITY */
    AST_ISOLATION_SNAPSHOT,         /* also RS */
    AST_ISOLATION_SERIALIZABLE,     /* also RR, REPEATABLE READ */
};

/* A query as a statement. */
struct ast_cursor {
    struct ast_query *query;
    enum ast_isolation isolation; /* WITH UR, CS, RS or RR */
    bool is_show;                 /* it was written as SHOW */
};

struct ast_assignment {
    struct ast_expr *column; /* an AST_EXPR_COLUMN, since it may be qualified */
    struct ast_expr *value;  /* may be AST_EXPR_DEFAULT */
    size_t row_width;        /* in (a, b) = (SELECT ...) the number of columns, which all have that value */
};

struct ast_assignments {
    struct ast_assignment *items;
    size_t count;
};

struct ast_on_conflict {
    struct ast_index_columns keys; /* ON CONFLICT (keys) WHERE predicate */
    struct ast_expr *predicate;
    struct ast_name constraint;         /* ON CONFLICT ON CONSTRAINT name */
    struct ast_assignments assignments; /* empty for DO NOTHING; the new row is the table EXCLUDED */
    struct ast_expr *where;
};

enum ast_overriding {
    AST_OVERRIDING_NOTHING,
    AST_OVERRIDING_SYSTEM_VALUE,
    AST_OVERRIDING_USER_VALUE,
};

/* The target of a change is an AST_TABLE_NAMED or an AST_TABLE_MODULE. */
struct ast_insert {
    struct ast_table *target;
    struct ast_exprs columns; /* each an AST_EXPR_COLUMN */
    enum ast_overriding overriding;
    struct ast_query *source; /* NULL for DEFAULT VALUES */
    struct ast_on_conflict *on_conflict;
    struct ast_select_items returning;
};

struct ast_update {
    struct ast_table *target;
    struct ast_assignments assignments;
    struct ast_tables from;
    struct ast_expr *where;
    const char *cursor; /* WHERE CURRENT OF */
    struct ast_select_items returning;
};

struct ast_delete {
    struct ast_table *target;
    struct ast_tables using;
    struct ast_expr *where;
    const char *cursor; /* WHERE CURRENT OF */
    struct ast_select_items returning;
};

enum ast_merge_action {
    AST_MERGE_UPDATE, /* WHEN MATCHED: `assignments` */
    AST_MERGE_DELETE, /* WHEN MATCHED */
    AST_MERGE_INSERT, /* WHEN NOT MATCHED: `columns`, `overriding`, and `values` unless DEFAULT VALUES */
};

struct ast_merge_clause {
    enum ast_merge_action action;
    bool does_nothing;          /* then `action` only tells whether it is for matched rows */
    struct ast_expr *condition; /* AND condition */
    struct ast_assignments assignments;
    struct ast_exprs columns; /* each an AST_EXPR_COLUMN */
    enum ast_overriding overriding;
    struct ast_exprs values;
};

struct ast_merge {
    struct ast_table *target;
    struct ast_table *source;
    struct ast_expr *on;
    struct ast_merge_clause *clauses;
    size_t clause_count;
};

enum ast_lock_mode {
    AST_LOCK_NOTHING,    /* ACCESS SHARE and ROW SHARE: a reader needs no lock */
    AST_LOCK_AS_WRITER,  /* ROW EXCLUSIVE */
    AST_LOCK_DEFINITION, /* SHARE UPDATE EXCLUSIVE */
    AST_LOCK_SHARED,
    AST_LOCK_EXCLUSIVE,
};

struct ast_lock_table {
    struct ast_names tables;
    enum ast_lock_mode mode;
    bool never_waits;
};

/* VACUUM, ANALYZE and REINDEX. Without names they are for the whole database. */
struct ast_upkeep {
    enum ast_object_kind object;
    struct ast_names names;
    bool analyzes;
};

/* A statement or a cursor that the connection keeps. */
struct ast_named {
    const char *name;           /* NULL for ALL */
    struct ast_statement *body; /* of PREPARE and DECLARE */
    size_t typed_parameters;    /* how many types PREPARE lists; those parameters have become casts */
    struct ast_exprs arguments; /* of EXECUTE */
    bool holds;
    bool scrolls;
};

#define AST_FETCH_ALL INT64_MAX

struct ast_fetch {
    const char *cursor;
    enum {
        AST_FETCH_EACH,     /* every row on the way */
        AST_FETCH_RELATIVE, /* only the one at which it arrives */
        AST_FETCH_ABSOLUTE, /* likewise, from the start, or backwards from the end */
    } way;
    int64_t count; /* negative for backwards */
};

enum ast_discard {
    AST_DISCARD_ALL,
    AST_DISCARD_PLANS,
    AST_DISCARD_SEQUENCES,
};

struct ast_savepoint {
    const char *name; /* NULL for ROLLBACK TO SAVEPOINT without one, which means the newest */
    bool unique;
};

/* One of the two is set, unless it was SET SCHEMA USER. */
struct ast_set_schema {
    const char *name;
    struct ast_expr *parameter;
};

struct ast_set_constraints {
    struct ast_name *names; /* none for ALL */
    size_t count;
    bool deferred;
};

struct ast_transaction {
    bool names_isolation;
    enum ast_isolation isolation;
    const char *read_only; /* "on", "off", or NULL if it is not named */
    bool is_for_session;   /* SET SESSION CHARACTERISTICS */
    bool locks_database;   /* BEGIN IMMEDIATE */
    bool chains;           /* COMMIT AND CHAIN */
};

struct ast_setting {
    const char *name;              /* NULL in RESET ALL */
    struct ast_identifiers values; /* none for DEFAULT */
    bool is_local;
};

struct ast_call {
    struct ast_name procedure;
    struct ast_exprs arguments;
};

/* Each kind names its member of the statement. */
enum ast_statement_kind {
    AST_EMPTY,                /* nothing but blanks, comments and semicolons */
    AST_QUERY,                /* cursor */
    AST_INSERT,               /* insert */
    AST_UPDATE,               /* update */
    AST_DELETE,               /* delete_from */
    AST_MERGE,                /* merge */
    AST_CALL,                 /* call */
    AST_EXPLAIN_ANALYZE,      /* explained */
    AST_EXPLAIN,              /* explained */
    AST_CREATE_SCHEMA,        /* create_schema */
    AST_CREATE_TABLE,         /* create_table */
    AST_DECLARE_TEMP_TABLE,   /* create_table */
    AST_CREATE_VIRTUAL_TABLE, /* create_virtual_table */
    AST_CREATE_INDEX,         /* create_index */
    AST_CREATE_VIEW,          /* create_view */
    AST_CREATE_SYNONYM,       /* create_synonym */
    AST_CREATE_SEQUENCE,      /* sequence */
    AST_CREATE_TRIGGER,       /* create_trigger */
    AST_ALTER_TABLE,          /* alter_table */
    AST_CREATE_TYPE,          /* enum_type */
    AST_ADD_LABEL,            /* enum_type */
    AST_RENAME_LABEL,         /* enum_type */
    AST_ALTER_SEQUENCE,       /* sequence */
    AST_COMMENT,              /* comment */
    AST_DROP,                 /* drop */
    AST_RENAME,               /* rename */
    AST_TRUNCATE,             /* truncate */
    AST_VACUUM,               /* upkeep */
    AST_ANALYZE,              /* upkeep */
    AST_REINDEX,              /* upkeep */
    AST_DISCARD_TEMP,
    AST_SET_CONSTRAINTS,       /* set_constraints */
    AST_LOCK_TABLE,            /* lock_table */
    AST_BEGIN,                 /* transaction */
    AST_COMMIT,                /* transaction */
    AST_ROLLBACK,              /* transaction */
    AST_SAVEPOINT,             /* savepoint */
    AST_RELEASE_SAVEPOINT,     /* savepoint */
    AST_ROLLBACK_TO_SAVEPOINT, /* savepoint */
    AST_SET_TRANSACTION,       /* transaction */
    AST_SET,                   /* setting */
    AST_SET_SCHEMA,            /* set_schema */
    AST_SET_ISOLATION,         /* isolation */
    AST_SET_STATEMENT_MEMORY,  /* memory_size */
    AST_SET_INVALIDATION,      /* immediate_invalidation */
    AST_PREPARE,               /* named */
    AST_EXECUTE,               /* named */
    AST_DEALLOCATE,            /* named */
    AST_DECLARE_CURSOR,        /* named */
    AST_FETCH,                 /* fetch */
    AST_MOVE,                  /* fetch */
    AST_CLOSE,                 /* named */
    AST_DISCARD,               /* discard */
};

/* Whether sql/ddl runs it. */
static inline bool ast_is_ddl(enum ast_statement_kind kind)
{
    return kind >= AST_CREATE_SCHEMA && kind <= AST_LOCK_TABLE;
}

struct ast_statement {
    enum ast_statement_kind kind;
    struct ast_span span; /* without the semicolon */
    size_t parameter_count;
    struct ast_type_names type_names; /* of all the enums in its text, in order */
    bool if_exists;
    bool if_not_exists;
    bool is_temporary;    /* CREATE TEMP TABLE, VIEW or SEQUENCE */
    struct ast_with with; /* before an INSERT, UPDATE, DELETE or MERGE; a query holds its own */
    /* At any depth, in the order of the text: every AST_EXPR_COLUMN that a CREATE TRIGGER reads, for its
     * rewrite, and every AST_TABLE_NAMED. */
    struct ast_exprs column_references;
    struct ast_tables table_references;
    union {
        struct ast_cursor cursor;
        struct ast_insert insert;
        struct ast_update update;
        struct ast_delete delete_from;
        struct ast_merge merge;
        struct ast_call call;
        struct ast_statement *explained;
        struct ast_create_schema create_schema;
        struct ast_create_table create_table;
        struct ast_create_virtual_table create_virtual_table;
        struct ast_create_index create_index;
        struct ast_create_view create_view;
        struct ast_create_synonym create_synonym;
        struct ast_sequence sequence;
        struct ast_enum_type enum_type;
        struct ast_create_trigger create_trigger;
        struct ast_alter_table alter_table;
        struct ast_drop drop;
        struct ast_rename rename;
        struct ast_truncate truncate;
        struct ast_comment comment;
        struct ast_lock_table lock_table;
        struct ast_upkeep upkeep;
        struct ast_named named;
        struct ast_fetch fetch;
        enum ast_discard discard;
        struct ast_savepoint savepoint;
        struct ast_set_schema set_schema;
        struct ast_set_constraints set_constraints;
        enum ast_isolation isolation;
        struct ast_transaction transaction;
        struct ast_setting setting;
        bool immediate_invalidation;
        const char *memory_size; /* NULL for DEFAULT */
    };
};

#endif
