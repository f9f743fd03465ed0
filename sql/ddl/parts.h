/* The parts of a table, as CREATE TABLE and ALTER TABLE both build them. */
#ifndef SQL_DDL_PARTS_H
#define SQL_DDL_PARTS_H

#include "sql/ddl/context.h"

/* ---- schema.c ---- */

bool schema_drop_contents(struct ddl *ddl, uint32_t schema_id);
bool schema_name_is_reserved(const char *name);
struct catalog_schema *schema_create(struct ddl *ddl, const char *name);
bool schema_drop(struct ddl *ddl, const char *name, bool cascade);

/* ---- part_names.c ---- */

/* Fills in an index, constraint or sequence of the table, with a new id. `name` may be NULL. */
bool part_begin(struct ddl *ddl, enum object_kind kind, const struct catalog_table *table, const char *name,
                struct catalog_object *object);

/* Names it if it has no name: table_columns_label, or where the dialect has no such names, by number. */
bool part_name(struct ddl *ddl, struct catalog_object *object, const struct catalog_table *table,
               const struct ast_identifiers *columns, const char *label);
bool part_name_by_number(struct ddl *ddl, struct catalog_object *object); /* SQL and 15 digits */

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

/* Adds a column to the descriptor, which has room for it. A generation clause is only copied, and a
 * sequence is left to column_create_sequence(). */
bool column_define(struct ddl *ddl, struct catalog_table *table, const struct ast_column *syntax);

bool column_define_identity(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                            const struct ast_column *syntax);

/* Gives the columns their places, as those of a new table. */
bool columns_lay_out(struct ddl *ddl, struct catalog_table *table);

/* Checks the clause against the table's columns, and settles what it reads and the column's type. */
bool column_bind_generation(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                            const struct ast_column *syntax);

/* `syntax` may be NULL, for no default. */
bool column_set_default(struct ddl *ddl, struct catalog_column *column, const struct ast_expr *syntax);

/* ---- like.c ---- */

/* Finds what a LIKE names: a table, or a view as if it were one. */
struct catalog_table *like_find_model(struct ddl *ddl, const struct ast_like *like);

/* The model's columns as definitions; like_copy_values() then gives the defined columns the rest. */
bool like_list_columns(struct ddl *ddl, const struct ast_like *like, const struct catalog_table *model,
                       struct ast_columns *columns);
bool like_copy_values(struct ddl *ddl, const struct ast_like *like, const struct catalog_table *model,
                      struct catalog_table *table);
/* Its constraints and indexes, once the table is stored. */
bool like_copy_parts(struct ddl *ddl, const struct ast_like *like, struct catalog_table *model,
                     const struct catalog_table *table);

/* ---- row_expression.c ---- */

/* A check, a generation clause or a default, bound over one row of a table. */
struct row_expression {
    struct bound_expr *bound;
    struct bound_source *source; /* NULL for a default */
    struct id_list reads;
    struct bind_references references;
};

/* `table` is NULL for a default. `expected` is as for bind_expr(). */
bool row_expression_bind(struct ddl *ddl, struct catalog_table *table, const struct ast_expr *syntax,
                         enum bind_place place, struct type expected, struct row_expression *out);

/* The value for a column of `type`, converted as for storing. */
bool row_expression_bind_value(struct ddl *ddl, struct catalog_table *table, const struct ast_expr *syntax,
                               struct type type, struct row_expression *out);

/* A check, generation clause or guard that is stored; the spans of its references count from `text`. */
bool row_expression_bind_text(struct ddl *ddl, struct catalog_table *table, const char *text,
                              enum bind_place place, struct row_expression *out);

/* What an INSERT gives the column by itself: its generation clause, its sequence or its default. */
bool row_expression_of_column(struct ddl *ddl, struct catalog_table *table,
                              const struct catalog_column *column, struct row_expression *out);

/* Whether it can give another value on the same row: at each evaluation, or in another statement. */
bool row_expression_varies(struct ddl *ddl, struct row_expression *expression, bool *by_evaluation,
                           bool *by_statement);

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
                        const struct catalog_constraint *foreign_key, const struct catalog_table *parent);

/* Gives every row its values of these new columns or key values, none of which reads another. With
 * `progress` it takes only the next few rows, and lets writers go on. */
bool rows_fill(struct ddl *ddl, struct catalog_table *table, const struct id_list *columns,
               struct ddl_progress *progress);

/* Copies the rows to the empty store of `to`, which has the same columns. Column i is computed by values[i],
 * or if that is not bound, is left as it is. Key values are left out. */
bool rows_copy(struct ddl *ddl, const struct catalog_table *from, const struct catalog_table *to,
               const struct row_expression *values);

/* "(1, 'a')", for a message. */
const char *rows_describe_key(struct ddl *ddl, const struct catalog_table *table,
                              const struct id_list *columns, const struct record *record);

/* ---- index.c ---- */

/* Builds storage for the descriptor under a new storage id, and stores it. A duplicate key raises 23505. */
bool index_build_anew(struct ddl *ddl, const struct catalog_table *table, struct catalog_index *index);

/* The same for all the indexes of a table that has a new store. */
bool indexes_build_anew(struct ddl *ddl, const struct catalog_table *table);

/* Builds and stores a named index. A duplicate key raises 23505 in the name of `shown`. */
bool index_add(struct ddl *ddl, struct catalog_table *table, struct catalog_index *index,
               const struct catalog_object *shown);

/* Shuts out writers if the index is unique. Raises 23505 in the name of `shown`. */
bool index_check_no_duplicate(struct ddl *ddl, const struct catalog_table *table,
                              const struct catalog_index *index, const struct catalog_object *shown);

/* The columns of an INCLUDE clause. */
bool index_resolve_included(struct ddl *ddl, const struct catalog_table *table,
                            const struct ast_identifiers *names, struct id_list *included);

struct index *index_storage(const struct ddl *ddl, const struct catalog_table *table,
                            const struct catalog_index *index);

/* Raises X0X67 or 54008 for what cannot be a key. */
bool index_check_key_column(struct ddl *ddl, const struct catalog_column *column, size_t position);

/* ---- key_value.c: see core/catalog/key_values.h ---- */

/* Adds one to the table's descriptor, and returns it. `expr` is NULL for the filter of a partial index, and
 * `where` is NULL for an index of all rows. */
struct catalog_column *key_value_add(struct ddl *ddl, struct catalog_table *table,
                                     const struct ast_expr *expr, const struct ast_expr *where);

/* Sets what plans and messages call it: its expression, or for a filter its condition. */
bool key_value_name(struct ddl *ddl, struct catalog_column *value);

/* Settles its type and what it reads, from its texts. */
bool key_value_bind(struct ddl *ddl, struct catalog_table *table, struct catalog_column *value);

/* rows_fill() for those of one index. */
bool key_values_fill(struct ddl *ddl, struct catalog_table *table, const struct catalog_index *index,
                     struct ddl_progress *progress);

/* Takes those of an index out of the table's descriptor. */
void key_values_remove(struct catalog_table *table, const struct catalog_index *index);

/* ---- index_steps.c ---- */

bool index_takes_steps(const struct ddl *ddl, const struct catalog_table *table,
                       const struct catalog_index *index);
bool index_begin_building(struct ddl *ddl, const struct catalog_index *index); /* ends the first step */
bool index_go_on_building(struct ddl *ddl, struct ddl_progress *progress);     /* is each of the others */

/* Drops those whose builder has died, and then loads the table again. */
bool indexes_drop_abandoned(struct ddl *ddl, struct catalog_table **table);

/* ---- constraint.c and foreign_key.c ---- */

/* Keys and checks first and foreign keys last, so that one may refer to a key that follows it. */
bool constraints_add(struct ddl *ddl, struct catalog_table *table, const struct ast_constraints *syntax);

/* Raises 42X86 if the table has none of this name. */
struct catalog_constraint *constraint_find(struct ddl *ddl, struct catalog_table *table, const char *name);

/* The parent may turn out to be `table` itself. */
bool foreign_key_find_parent(struct ddl *ddl, struct catalog_table *table, struct ast_name name,
                             struct catalog_table **parent);

/* Finds the key that `constraint`, whose columns are set, refers to. */
bool foreign_key_resolve(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax,
                         struct catalog_constraint *constraint, const struct catalog_table *parent);

/* Raises X0Y42 or X0Y44 unless the types of its columns can refer to the parent's. */
bool foreign_key_check_types(struct ddl *ddl, const struct catalog_table *table,
                             const struct catalog_constraint *constraint, const struct catalog_table *parent,
                             bool is_listed);

/* Ties a stored foreign key to its parent, and unless it is NOT VALID checks the rows that are there. */
bool foreign_key_attach(struct ddl *ddl, const struct catalog_table *table,
                        const struct catalog_constraint *constraint, const struct catalog_table *parent);

/* Shuts out the writers of a foreign key's parent, whose plans are about to change. */
bool foreign_key_note_parent(struct ddl *ddl, const struct catalog_constraint *constraint,
                             enum reason reason);

/* ---- counter.c ---- */

/* These fill in a counter but for its store, which counter_create_store() then makes. */
bool counter_define_identity(struct ddl *ddl, struct catalog_column *column,
                             const struct ast_sequence_options *options);
bool counter_define_sequence(struct ddl *ddl, const struct ast_sequence_options *options,
                             struct catalog_sequence *sequence);
bool counter_create_store(struct ddl *ddl, uint32_t owner_id, struct catalog_counter *counter);
bool counter_drop_store(struct ddl *ddl, const struct catalog_counter *counter);

/* These change the descriptor, and replace the store if need be. */
bool counter_alter_identity(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                            const struct ast_sequence_options *options);
bool counter_alter_sequence(struct ddl *ddl, const struct ast_sequence_options *options,
                            struct catalog_sequence *sequence);

/* ---- sequence.c ---- */

/* Creates the sequence of a serial or identity column, if it needs one. The table has its id and name. */
bool column_create_sequence(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                            const struct ast_column *syntax);

/* Alters and stores it. */
bool sequence_alter(struct ddl *ddl, struct catalog_sequence *sequence,
                    const struct ast_sequence_options *options);
/* The same for the counter or the sequence of an identity column. The caller stores the table. */
bool identity_alter(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                    const struct ast_sequence_options *options);

/* Adds the table's edges to the sequences that its columns draw from. */
bool sequences_link_to_defaults(struct ddl *ddl, const struct catalog_table *table);

/* Takes away the table's defaults that name the sequence, which is being dropped. */
bool sequence_leave_defaults(struct ddl *ddl, uint32_t sequence_id, uint32_t table_id);

/* ---- The actions of ALTER TABLE. Each leaves `table` out of date. ---- */

bool add_column(struct ddl *ddl, struct catalog_table *table, const struct ast_alteration *syntax,
                bool *is_added);
bool alter_column(struct ddl *ddl, struct catalog_table *table, const struct ast_alteration *syntax);
bool alter_constraint(struct ddl *ddl, struct catalog_table *table, const struct ast_alteration *syntax);
bool drop_column(struct ddl *ddl, struct catalog_table *table, const struct ast_alteration *syntax);
/* Does all the changes of type among them, in one pass over the rows. */
bool change_types(struct ddl *ddl, struct catalog_table *table, const struct ast_alterations *alterations);

/* The first constraint of this kind that has the column, or NULL. */
const struct catalog_constraint *column_find_constraint(const struct catalog_table *table,
                                                        const struct catalog_column *column,
                                                        enum constraint_kind kind);

/* Checks the rows and makes the notes; the caller stores the table. */
bool column_set_not_null(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column);

/* ---- rename.c ---- */

/* Stores the object under a name that is free, and makes the notes. */
bool object_rename(struct ddl *ddl, struct catalog_object *object, const char *name);

/* ---- view.c ---- */

/* Raises 42X14 if there is none. */
struct catalog_view_column *view_find_column(struct ddl *ddl, const struct catalog_view *view,
                                             const char *name);

/* ---- synonym.c ---- */

/* The stored table that the synonym leads to in the end, or NULL. */
bool synonym_find_table(struct ddl *ddl, const struct catalog_synonym *synonym, struct catalog_table **table);

/* ---- fill_table.c ---- */

bool table_fill_from_query(struct ddl *ddl, const struct catalog_table *table, const struct ast_query *query);

/* ---- enum.c ---- */

/* The column with its type completed; see bind_type(). */
const struct ast_column *enums_resolve_column(struct ddl *ddl, const struct ast_column *syntax);
/* So that messages can show the table's values. */
bool enums_load_for_table(struct ddl *ddl, const struct catalog_table *table);
/* A stored table depends on the enums of its columns, and a constraint on those that its text uses. */
bool enums_link_to_table(struct ddl *ddl, const struct catalog_table *table);
bool enums_link_to_text(struct ddl *ddl, uint32_t dependent_id, const struct bind_references *references);
bool enum_drop_columns(struct ddl *ddl, uint32_t type_id, uint32_t table_id);

#endif
