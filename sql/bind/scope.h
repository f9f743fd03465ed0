/* Scopes: what the names in an expression can mean. A scope is the tables of one FROM clause, in the
 * order in which `*` shows them, and links to the scope of the query around it. */
#ifndef SQL_BIND_SCOPE_H
#define SQL_BIND_SCOPE_H

#include "sql/bind/internal.h"

struct scope_column {
    const char *name; /* NULL if it has none */
    struct bound_column *column;
    struct bound_expr *shared_value; /* instead of `column`: of a column that USING made out of two */
    bool is_hidden;                  /* newer than the stored text that is being bound */
    bool is_merged;                  /* one of those two; only a qualified name finds it */
    bool is_noted;                   /* among the binder's uses */
};

/* The columns that USING makes form a table with no name, placed before the tables that it joins. */
struct scope_table {
    const char *schema; /* NULL if it has an alias, or is no schema object */
    const char *name;
    struct catalog_table *definition; /* of the table whose columns these are, or NULL */
    struct scope_column *columns;
    size_t column_count;
    struct scope_column *witness; /* if it `is_optional`: one that is NULL only where it is missing */
    bool is_optional;             /* an outer join may find no row of it */
    bool needs_qualifier;
    bool is_in_join;
    bool is_scalar; /* a function of one column, for which its own name can stand */
    bool is_barred; /* a change's target, or the left side of a RIGHT or FULL join, while the rest is bound */
    bool has_twin;  /* another table of the scope has the same name */
};

struct scope {
    struct scope *outer;
    struct scope_table *tables;
    size_t table_count;
    size_t named_count;
    size_t first_visible; /* an ON clause sees the tables of its own join only */
    size_t first_rival;   /* a join with an alias may repeat the names of the tables before it */
    size_t join_depth;
};

/* Some of a scope's tables. */
struct scope_range {
    struct scope *scope;
    size_t first;
    size_t end;
};

struct scope_match {
    struct scope_table *table;
    struct scope_column *column; /* NULL if there is none */
};

/* Adds an empty table at `position`. Pointers to the scope's tables do not survive it. */
struct scope_table *scope_insert_table(struct binder *binder, struct scope *scope, size_t position);

/* Raises 42X09 if another table has the name. */
bool scope_name_table(struct binder *binder, struct scope *scope, struct scope_table *table,
                      const char *name);
/* Replaces the tables from `first` on by one with their columns, as the alias of a join does. */
bool scope_merge_tables(struct binder *binder, struct scope *scope, size_t first, const char *alias,
                        const struct ast_identifiers *column_aliases);

struct bound_expr *scope_resolve(struct binder *binder, struct scope *scope, const struct ast_expr *syntax);
/* Looks for a bare name; finding it twice raises 42X03. */
bool scope_find_column(struct binder *binder, struct scope_range range, const char *name,
                       struct scope_match *match);
struct bound_expr *scope_use_column(struct binder *binder, struct scope_match match);

/* Whether it is a bare name that no column in sight has, and a table has. */
bool scope_names_row(const struct binder *binder, const struct scope *scope, const struct ast_expr *syntax);
/* A value that is NULL just where an outer join has found no row of the table; none if that cannot happen. */
bool scope_find_witness(struct binder *binder, const struct scope *scope, struct ast_name table,
                        struct bound_expr **witness);

/* Notes that the statement would mean something else if the table gained or lost a column. */
bool scope_use_column_list(struct binder *binder, const struct scope_table *table);

/* Appends the columns of `*`, or of `table.*` if the table has a name. */
bool scope_expand_star(struct binder *binder, struct scope *scope, struct ast_name table,
                       struct bound_list *list);
/* For a `table.*` that nothing reads: checks only that some scope has the table. */
bool scope_check_star(struct binder *binder, const struct scope *scope, struct ast_name table);

/* join.c */
struct bound_source *bind_joined_tables(struct binder *binder, struct scope *scope,
                                        const struct ast_table *syntax);

#endif
