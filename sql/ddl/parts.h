/* The parts of a table, as CREATE TABLE and ALTER TABLE both build them. */
#ifndef SQL_DDL_PARTS_H
#define SQL_DDL_PARTS_H

#include "sql/ddl/context.h"

/* ---- schema.c ---- */

bool schema_name_is_reserved(const char *name);
struct catalog_schema *schema_create(struct ddl *ddl, const char *name);

/* ---- result_columns.c ---- */

/* The names that a query gives a view or a table: those listed, or else its own. */
struct result_naming {
    const struct ast_identifiers *listed;
    const char *count_sqlstate;     /* for a list of the wrong length */
    const char *unnamed_sqlstate;   /* for an expression without a name */
    const char *duplicate_sqlstate; /* for a name that comes twice */
};

const char **result_column_names(struct ddl *ddl, const struct bound_query *query,
                                 const struct result_naming *naming);

/* ---- column.c ---- */

/* Adds a column to the descriptor, which has room for it. A generation clause is only copied. */
bool column_define(struct ddl *ddl, struct catalog_table *table, const struct ast_column *syntax);

/* Checks the clause against the table's columns, and settles what it reads and the column's type. */
bool column_bind_generation(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                            const struct ast_column *syntax);

/* `syntax` may be NULL, for no default. */
bool column_set_default(struct ddl *ddl, struct catalog_column *column, const struct ast_expr *syntax);

/* ---- row_expression.c ---- */

/* A check, a generation clause or a default, bound over one row of a table. */
struct row_expression {
    struct bound_expr *bound;
    struct bound_source *source; /* NULL for a default */
    struct id_list reads;
};

/* `table` is NULL for a default. `expected` is as for bind_expr(). */
bool row_expression_bind(struct ddl *ddl, struct catalog_table *table, const struct ast_expr *syntax,
                         enum bind_place place, struct type expected, struct row_expression *out);

/* The value for a column of `type`, converted as for storing. */
bool row_expression_bind_value(struct ddl *ddl, struct catalog_table *table, const struct ast_expr *syntax,
                               struct type type, struct row_expression *out);

struct row_evaluator {
    struct execution execution;
    struct program *program;
    struct scalar *scalar;
    struct hand *hand;
    struct arena scratch;
};

/* Close it even if this fails. A value lasts until the next one is asked for. */
bool row_evaluator_open(struct ddl *ddl, const struct row_expression *expression, struct row_evaluator *out);
bool row_evaluator_run(struct row_evaluator *evaluator, const struct record *record, struct value *out);
void row_evaluator_close(struct row_evaluator *evaluator);

/* ---- existing_rows.c: each of these shuts out the table's writers first ---- */

bool rows_check_not_null(struct ddl *ddl, const struct catalog_table *table,
                         const struct catalog_column *column, const char *sqlstate);
bool rows_check_condition(struct ddl *ddl, const struct catalog_table *table,
                          const struct catalog_constraint *check, const struct row_expression *condition);
bool rows_check_parents(struct ddl *ddl, const struct catalog_table *table,
                        const struct catalog_constraint *foreign_key, struct index *parent_index);

/* Gives every row its value of a new column; `value` is NULL for an identity column. */
bool rows_fill_column(struct ddl *ddl, const struct catalog_table *table, const struct catalog_column *column,
                      const struct row_expression *value);

/* "(1, 'a')", for a message. */
const char *rows_describe_key(struct ddl *ddl, const struct catalog_table *table,
                              const struct id_list *columns, const struct record *record);

/* ---- index.c ---- */

/* Builds storage for the descriptor, under a new storage id. */
struct index *index_build_anew(struct ddl *ddl, const struct catalog_table *table,
                               struct catalog_index *index);

/* Builds and stores a named index. A duplicate key raises 23505 in the name of `shown`. */
bool index_add(struct ddl *ddl, struct catalog_table *table, struct catalog_index *index,
               const struct catalog_object *shown);

struct index *index_storage(const struct ddl *ddl, const struct catalog_table *table,
                            const struct catalog_index *index);

/* Raises X0X67 or 54008 for what cannot be a key. */
bool index_check_key_column(struct ddl *ddl, const struct catalog_column *column, size_t position);

/* ---- constraint.c and foreign_key.c ---- */

/* Keys and checks first and foreign keys last, so that one may refer to a key that follows it. */
bool constraints_add(struct ddl *ddl, struct catalog_table *table, const struct ast_constraints *syntax);

/* The parent may turn out to be `table` itself. */
bool foreign_key_find_parent(struct ddl *ddl, struct catalog_table *table, struct ast_name name,
                             struct catalog_table **parent);

/* Finds the key that `constraint`, whose columns are set, refers to. */
bool foreign_key_resolve(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax,
                         struct catalog_constraint *constraint, const struct catalog_table *parent);

/* Ties a stored foreign key to its parent, and checks the rows that are there. */
bool foreign_key_attach(struct ddl *ddl, const struct catalog_table *table,
                        const struct catalog_constraint *constraint, const struct catalog_table *parent);

/* Shuts out the writers of a foreign key's parent, whose plans are about to change. */
bool foreign_key_note_parent(struct ddl *ddl, const struct catalog_constraint *constraint,
                             enum reason reason);

/* ---- sequence.c ---- */

/* These fill in a counter but for its store, which counter_create_store() then makes. */
bool counter_define_identity(struct ddl *ddl, const struct ast_column *syntax,
                             struct catalog_counter *counter);
bool counter_check_identity(struct ddl *ddl, const char *column, struct type type,
                            const struct catalog_counter *counter);
bool counter_create_store(struct ddl *ddl, struct catalog_counter *counter);
bool counter_drop_store(struct ddl *ddl, const struct catalog_counter *counter);

/* ---- alter_column.c and drop_column.c ---- */

bool alter_column(struct ddl *ddl, struct catalog_table *table);
bool drop_column(struct ddl *ddl, struct catalog_table *table);

/* ---- synonym.c ---- */

/* The stored table that the synonym leads to in the end, or NULL. */
bool synonym_find_table(struct ddl *ddl, const struct catalog_synonym *synonym, struct catalog_table **table);

/* ---- fill_table.c ---- */

bool table_fill_from_query(struct ddl *ddl, const struct catalog_table *table, const struct ast_query *query);

#endif
