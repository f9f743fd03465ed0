/* The binder turns syntax trees into bound trees, and lists what they depend on. One binder serves one
 * statement. It allocates from the catalog's arena only, so it needs no closing, and it leaves the
 * syntax tree as it is. Every call that fails has raised the arena's error. */
#ifndef SQL_BIND_BINDER_H
#define SQL_BIND_BINDER_H

#include "core/catalog/catalog.h"
#include "sql/bind/parameter.h"
#include "sql/bind/query.h"
#include "sql/parse/ast.h"

#define BIND_MAX_RESULT_COLUMNS 4096 /* of one query; 54004 */
#define BIND_MAX_JOINED_TABLES 256   /* in one FROM clause; 54001 */
#define BIND_MAX_EXPANSIONS 10000    /* of views and WITH queries in one statement; 54001 */

enum bind_use_kind {
    BIND_USE_OBJECT,      /* `object`: a table, temp table, view, synonym, sequence or virtual table */
    BIND_USE_COLUMN,      /* `object`, `column_id` */
    BIND_USE_COLUMN_LIST, /* `object`: which columns it has matters, as it does to `*` */
    BIND_USE_COLUMN_NAME, /* `object`, `name`: a new column of this name would change a meaning */
    BIND_USE_LABELS,      /* `object`: an enum whose values it meets, without naming the type */
    BIND_USE_TABLE_NAME,  /* `schema`, `name`: so would a new table, temp table or synonym */
};

struct bind_use {
    enum bind_use_kind kind;
    bool is_direct; /* named by the text itself, and not only inside a view */
    struct catalog_object *object;
    uint32_t column_id;
    const char *schema;
    const char *name;
};

/* A table or module that the statement reads, directly or through a view. */
struct bind_read {
    struct bound_source *source;
    bool is_in_subquery; /* of an expression */
};

/* Where the text named a transition row's column or a transition table. */
struct bind_transition_reference {
    struct ast_span span; /* the whole column reference, or the table's name without its alias */
    bool is_new;
    uint32_t column_id; /* 0 for a table */
    bool has_alias;     /* of a table */
};

/* Set while a trigger's WHEN or action is bound. TRIGGER_OLD(id) and TRIGGER_NEW(id) need `table`
 * alone; the names serve the text as the user wrote it, and may be NULL. */
struct bind_trigger {
    struct catalog_table *table;
    const char *old_row;
    const char *new_row;
    const char *old_table;
    const char *new_table;
    struct bind_transition_reference *references; /* out, in no order */
    size_t reference_count;
};

/* Where the text itself names something, for DDL that has to rewrite it. */
enum bind_reference_kind {
    BIND_REFERENCE_TABLE,    /* a name in FROM */
    BIND_REFERENCE_COLUMN,   /* of any source; `object` is NULL unless that is a table */
    BIND_REFERENCE_SEQUENCE, /* the string in a call such as nextval('s') */
    BIND_REFERENCE_TYPE,     /* the name of an enum */
    BIND_REFERENCE_LABEL,    /* a string, `named`, that is read as a value of one */
    BIND_REFERENCE_LABELS,   /* or as an array of those */
};

struct bind_reference {
    enum bind_reference_kind kind;
    struct ast_span span;
    const struct catalog_object *object;
    bool has_alias;               /* of a table */
    const struct ast_expr *named; /* the rest is of a column */
    uint32_t column_id;
    uint32_t bound_id; /* the same again if the text is bound again, and means the same */
};

struct bind_references {
    struct bind_reference *items;
    size_t count;
};

struct binder {
    /* The caller may set these after binder_create(). */
    const struct catalog *catalog;
    struct arena *arena;
    struct error *error;
    const struct dialect *dialect;
    const char *default_schema;
    uint32_t stored_text_id;     /* of the view or trigger whose text is being bound, or 0 */
    const char *searched_schema; /* where the search path found a lasting object, if it did, */
    bool searched_several_schemas;
    struct pdk_conn *connection; /* for its temp tables, and for modules */
    struct cursor *cursor;       /* the one that WHERE CURRENT OF names; the caller finds it */
    struct bind_trigger *trigger;
    const struct catalog_column_uses *visible_columns; /* for stored text; NULL shows every column */
    const struct catalog_column_uses *hidden_columns;  /* for text that is being restored; or NULL */
    bool is_for_planning;                              /* queries may be rewritten to suit the indexes */
    struct bind_references *references;                /* to be filled in; or NULL */
    struct id_list given_sequences; /* what the next calls such as nextval('s') mean, whatever they say */

    /* What binding has found so far. */
    uint32_t column_count;
    struct bind_parameter *parameters;
    size_t parameter_count;
    struct bind_use *uses; /* no two are alike */
    size_t use_count;
    struct bind_read *reads;
    size_t read_count;
    bool uses_session_schema; /* names a temp table, or anything else in SESSION */
    bool locks_rows;          /* some query of it has FOR UPDATE or the like */
    bool has_effects;         /* it calls a function such as pg_notify() */
    bool shows_precision;     /* see struct bind_parameter */

    struct binder_state *state;
};

/* `parameter_count` is that of the syntax tree. */
struct binder *binder_create(const struct catalog *catalog, struct pdk_conn *connection,
                             const char *default_schema, size_t parameter_count);

/* Call it last: raises 42X34 if a parameter was left without a type. */
bool binder_finish(struct binder *binder);

/* Notes a dependency that the caller found by itself, such as a column that an INSERT names. */
bool binder_add_use(struct binder *binder, struct bind_use use);

/* Does nothing unless binder->references is set. */
bool binder_add_reference(struct binder *binder, struct bind_reference reference);

/* Adds all the uses to a prepared statement's list. Stored tables get EDGE_INDEXES; EDGE_WRITES is the
 * caller's to add. */
struct dependency_list;
bool binder_list_dependencies(const struct binder *binder, struct dependency_list *list);

/* Queries. */

bool bind_cursor(struct binder *binder, const struct ast_cursor *syntax, struct bound_cursor *out);
struct bound_query *bind_query(struct binder *binder, const struct ast_query *syntax);

/* The source of an INSERT. Column i of the result is converted as for storing in types[i] (42821),
 * and a bare NULL or ? in it takes that type. Another number of columns raises 42802, unless there are
 * fewer and `may_be_short` is set. If the query is a plain VALUES, its cells may be EXPR_DEFAULT. */
struct bound_query *bind_query_for_insert(struct binder *binder, const struct ast_query *syntax,
                                          const struct type *types, size_t count, bool may_be_short);

/* A SELECT of `items` from `source`, all bound already. `source` and `where` may be NULL. */
struct bound_query *bind_simple_select(struct binder *binder, struct bound_source *source,
                                       struct bound_expr *where, struct bound_expr **items, size_t count);

/* Scopes: the tables whose columns an expression may name. */

struct scope;

struct scope *bind_scope(struct binder *binder, struct scope *outer); /* `outer` may be NULL */

/* Resolves any item of a FROM clause, following synonyms and expanding views, and adds it to `scope`. */
struct bound_source *bind_table(struct binder *binder, struct scope *scope, const struct ast_table *syntax);

/* The same for the target of a change, which is not counted among binder->reads. A view is returned as
 * SOURCE_DERIVED, for the caller to refuse. */
struct bound_source *bind_target(struct binder *binder, struct scope *scope, const struct ast_table *syntax);

/* A new source over a table that the caller has found, or is creating. It is in no scope yet. Naming
 * its columns adds uses; the table itself is the caller's to add. */
struct bound_source *bind_source_of_table(struct binder *binder, struct catalog_table *table);

/* Lets `scope` see a source that has columns. With an `alias`, that replaces its name. With
 * `needs_qualifier`, a bare column name does not look in it: so it is for EXCLUDED. */
bool bind_scope_add(struct binder *binder, struct scope *scope, struct bound_source *source,
                    const char *alias, bool needs_qualifier);

struct bound_source *bind_join(struct binder *binder, enum source_join join, struct bound_source *left,
                               struct bound_source *right, struct bound_expr *condition);

/* Expressions outside a query. `scope` may be NULL. Aggregates and ROW_NUMBER raise 42903. */

enum bind_place {
    BIND_IN_VALUE,      /* SET, RETURNING, the values of MERGE, an argument of CALL */
    BIND_IN_WHERE,      /* also WHEN and ON; NEXT VALUE raises 42XAH */
    BIND_IN_CHECK,      /* a subquery, parameter, CURRENT_* or volatile function raises 42Y39 */
    BIND_IN_GENERATION, /* those raise 42XA2 */
    BIND_IN_DEFAULT,    /* a subquery, parameter or column raises 42894 */
};

/* `expected` is the type that it will be stored in, or TYPE_UNKNOWN. A bare NULL or ? takes that type, but
 * nothing is converted. */
struct bound_expr *bind_expr(struct binder *binder, struct scope *scope, const struct ast_expr *syntax,
                             enum bind_place place, struct type expected);

/* Raises 42X19 unless it is BOOLEAN. */
struct bound_expr *bind_condition(struct binder *binder, struct scope *scope, const struct ast_expr *syntax,
                                  enum bind_place place);

/* A list such as RETURNING's, with `*` expanded. */
struct bound_list {
    struct bound_expr **exprs;
    struct bound_column **columns; /* their names, types and base columns */
    size_t count;
};

bool bind_list(struct binder *binder, struct scope *scope, const struct ast_select_items *syntax,
               struct bound_list *out);

/* A draw from the sequence, as by nextval(). */
struct bound_expr *bind_sequence_draw(struct binder *binder, uint32_t sequence_id);

/* These take NULL for an expression, and then return NULL. */

/* Completes a type from the parser, if it is an enum or an array of one. Raises 42X94. Without a name, the
 * type is complete already, and only its labels are loaded. */
bool bind_type(struct binder *binder, const struct ast_type_name *syntax, struct type *type);

/* The new value of an array or jsonb column, from an AST_EXPR_SET_ELEMENT. A new row has no `column`, and
 * starts from NULL. */
struct bound_expr *bind_set_element(struct binder *binder, struct scope *scope, struct bound_column *column,
                                    struct type column_type, const struct ast_expr *syntax);

/* Converted as for storing in a column of `type`; 42821 if that cannot be. */
struct bound_expr *bind_assignment(struct binder *binder, struct bound_expr *expr, struct type type);
/* Raises 42818 if the two cannot be compared. */
struct bound_expr *bind_comparison(struct binder *binder, enum expr_comparison comparison,
                                   struct bound_expr *left, struct bound_expr *right);

#endif
