/* A plan is one compilation of a statement's text. Recompiling makes a new plan. */
#ifndef SQL_STATEMENT_PLAN_H
#define SQL_STATEMENT_PLAN_H

#include "core/depend/list.h"
#include "sql/bind/binder.h"
#include "sql/connection/connection.h"
#include "sql/exec/program.h"
#include "sql/vti/registry.h"

enum plan_form {
    PLAN_QUERY,
    PLAN_CHANGE, /* INSERT, UPDATE, DELETE, MERGE, or a query whose WITH clause has one */
    PLAN_EXPLAIN,
    PLAN_CALL,
    /* These two run from their syntax tree, so they depend on nothing and are never invalid. */
    PLAN_DDL,
    PLAN_COMMAND /* transaction control and SET, which run outside any statement's snapshot */
};

struct statement_plan {
    enum plan_form form;
    bool is_lookup;   /* a query that reads one row by a unique key */
    bool reads_ahead; /* a query that takes all its locks, and has all its effects, before it gives a row */
    uint64_t generation; /* see plan_generation() */

    struct program *program;
    struct query *query;
    struct dml *dml;
    struct dml **common_changes; /* those of its WITH clause */
    size_t common_change_count;
    struct procedure_call *call;

    size_t column_count;
    struct type *column_types;
    struct bound_column **columns;
    struct bind_parameter *parameters;
    size_t typed_parameters;         /* see struct ast_named */
    const struct premises *premises; /* NULL if the values of its parameters make no difference */
    struct statement_plan *next_variant;

    /* In a view older than this, call schema_check() before running. */
    uint64_t oldest_safe_stamp;
    const struct binder *binder;
    struct dependency_list meaning; /* see schema_view.c, which fills it in when it is first needed */
    uint64_t noted_in_read_set;     /* the last one that took `meaning` in, counted from 1 */

    /* Of EXECUTE and FETCH, which look like the statement whose rows they pass on. */
    pdk_statement_kind relayed_kind;
    struct arena_mark before_columns;

    const struct ast_statement *syntax;
    struct cursor cursor; /* what FOR UPDATE allows; copied when the cursor opens */
    struct dependency_list dependencies;
    struct arena arena;
};

/* Compiles in the statement's txn_statement, which has begun. `request` is NULL, or for a variant what to
 * assume of each parameter. */
struct statement_plan *plan_compile(pdk_stmt *stmt, const struct bind_parameter *request);
/* The same in another view of the catalog, whose arena is not used. */
struct statement_plan *plan_compile_in(pdk_stmt *stmt, const struct catalog *catalog,
                                       const struct bind_parameter *request);
void plan_destroy(struct statement_plan *plan); /* with the variants after it; accepts NULL */

/* What a plan relies on and the dependency graph does not hold: this process's modules and functions, and
 * this connection's temp objects and search path. */
static inline uint64_t plan_generation(const struct session *session)
{
    return registry_generation() + session->private_schema_version;
}

static inline bool plan_has_dependencies(const struct statement_plan *plan)
{
    return plan->form < PLAN_DDL;
}

static inline bool plan_updates_rows(const struct statement_plan *plan)
{
    return plan->syntax->kind == AST_UPDATE || plan->syntax->kind == AST_MERGE ||
           plan->common_change_count > 0;
}

pdk_statement_kind plan_kind(const struct statement_plan *plan);

/* Replaces the columns of an EXECUTE or a FETCH. */
bool plan_copy_columns(struct statement_plan *plan, struct bound_column *const *columns, size_t count);
/* Only what a program can ask about them. */
struct bound_column **columns_copy(struct arena *arena, struct bound_column *const *columns, size_t count);

/* One of SYSCS_UTIL. It gets the CALL statement and its evaluated arguments. */
struct procedure {
    const char *name;
    const char
        *arguments; /* a letter for each: V for a VARCHAR, P for one that is a path, S for a SMALLINT */
    bool (*run)(pdk_stmt *stmt, const struct value *arguments);
};

/* CALL. procedure_bind() only checks one, for CREATE TRIGGER. */
bool procedure_bind(struct binder *binder, const struct ast_call *syntax);
bool procedure_compile(struct statement_plan *plan, struct binder *binder);
bool procedure_run(pdk_stmt *stmt);

#endif
