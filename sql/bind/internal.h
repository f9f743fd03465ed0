/* What the binder's files share. A function that takes a bound expression or query also takes NULL, the
 * result of a failure, and then fails too.
 *
 * A bare NULL or ? starts out with TYPE_UNKNOWN, and so does what is built from nothing else. Where the
 * dialect has untyped literals, so does a string, which is a constant that holds its text. Whoever
 * uses such an expression *settles* its type. No finished tree has an unknown type in it. */
#ifndef SQL_BIND_INTERNAL_H
#define SQL_BIND_INTERNAL_H

#include "sql/bind/binder.h"
#include "sql/bind/hash_index.h"

#define UNKNOWN_TYPE ((struct type){.id = TYPE_UNKNOWN})
#define BOOLEAN_TYPE ((struct type){.id = TYPE_BOOLEAN})

/* Raises an error and is NULL. */
#define bind_fail(binder, ...) (error_set((binder)->error, __VA_ARGS__), NULL)

/* Prints as `schema.name` or `name`. */
#define QUALIFIED_FORMAT "%s%s%s"
#define QUALIFIED(qualifier, name) ((qualifier) ? (qualifier) : ""), ((qualifier) ? "." : ""), (name)

/* Prints as `1 column` or `2 columns` for "%zu column%s". */
#define COUNTED(count) (count), ((count) == 1 ? "" : "s")

struct binder_state {
    struct hash_index use_index;
    struct common_table *common_tables; /* the innermost WITH query in sight; it links to the others */
    struct block *block;                /* the innermost SELECT that is being bound */
    size_t view_depth;
    size_t subquery_depth;
    size_t row_depth;
    size_t inlined_depth;  /* the part of that which lies between a WITH query and the reader that it is bound
                              for */
    bool is_binding_again; /* a WITH query, for another of its readers */
    size_t expansion_count;
    size_t working_reference_count; /* of the recursive queries that are being bound */
    bool has_bound_text_twice;      /* as a correlated WITH query is, for each of its readers */

    const struct ast_query *shown_query; /* whose columns go to the program */

    struct object_list enums; /* whose labels have been loaded */

    size_t next_value_count;
    struct drawn_sequence *drawn_sequences; /* those that the current row draws from */
};

/* What the clauses of one SELECT have in common. */
struct block {
    struct block *outer;
    const struct clause *clause; /* the one that is being bound */
    struct bound_select *select;
    const struct ast_windows *windows;
    struct set_calls *set_calls; /* may be NULL */
    struct hash_index aggregate_index;
    struct hash_index key_index;
    uint32_t first_source_column; /* the ids that its FROM clause took */
    uint32_t end_source_column;
};

/* Where an expression stands. */
struct clause {
    struct binder *binder;
    struct scope *scope;
    const char *name; /* for messages: "a WHERE clause" */
    enum bind_place place;
    struct block *block;                 /* NULL where aggregates are not allowed */
    const char *aggregate_sqlstate;      /* for refusing one, if it is not 42903 */
    const struct bound_expr *case_value; /* of the simple CASE whose WHEN is being bound */
    struct bound_expr *element;          /* of the array whose ANY or ALL is being bound */
    struct set_calls *set_calls;         /* takes the set-returning calls of a select list; else NULL */
    bool shows_rows;                     /* a list whose rows go to the program, as text */
    bool allows_windows;
    bool is_in_aggregate;
};

/* binder.c */

/* Fails if the stack is low, or the statement has been cancelled or has timed out. */
bool bind_may_go_on(const struct binder *binder);
struct bound_column *bind_new_column(struct binder *binder, const char *name, struct type type,
                                     bool is_nullable);
/* A new column that is like `model` in all but its id and its source. */
struct bound_column *bind_column_like(struct binder *binder, const struct bound_column *model);
bool bind_name_by_position(struct binder *binder, struct bound_column *column, size_t position);
bool bind_name_values_column(struct binder *binder, struct bound_column *column, size_t position);
bool bind_count_expansion(struct binder *binder);
bool bind_check_names_differ(struct binder *binder, const struct ast_identifiers *names, const char *sqlstate,
                             const char *where);

/* computed_index.c: call it last for a query, before its range of columns is closed. */
bool bind_offer_computed_indexes(struct binder *binder, struct bound_query *query);

/* uses.c */

bool bind_use_object(struct binder *binder, struct catalog_object *object);
bool bind_use_column(struct binder *binder, struct catalog_table *table, uint32_t column_id);

/* coerce.c */

static inline bool expr_is_untyped(const struct bound_expr *expr)
{
    return expr->type.id == TYPE_UNKNOWN;
}

static inline bool expr_is_null_constant(const struct bound_expr *expr)
{
    return expr->kind == EXPR_CONSTANT && expr->constant.is_null;
}

/* Gives an untyped expression this type, and leaves any other as it is. */
struct bound_expr *bind_settle(struct binder *binder, struct bound_expr *expr, struct type type);
/* The same, where a bare ? has another role than that of an operand. */
struct bound_expr *bind_settle_as(struct binder *binder, struct bound_expr *expr, struct type type,
                                  enum parameter_role role);
/* The same where nothing suggests a type: it becomes text, or in Derby a ? raises 42X34. */
struct bound_expr *bind_settle_alone(struct binder *binder, struct bound_expr *expr);
/* Settles, folds or wraps in a cast. The result may keep a narrower type of the same representation. */
struct bound_expr *bind_convert(struct binder *binder, struct bound_expr *expr, struct type type,
                                enum conversion conversion);
struct bound_expr *bind_cast_node(struct binder *binder, struct bound_expr *expr, struct type type,
                                  enum conversion conversion);
bool bind_check_assignable(struct binder *binder, struct type from, struct type to);
/* The type for a ? that is compared with a `type`: one that holds most values. */
struct type bind_comparand_type(struct type type);
/* Settles an expression that is compared with a `type`. */
struct bound_expr *bind_settle_comparand(struct binder *binder, struct bound_expr *expr, struct type type);
bool bind_check_comparable(struct binder *binder, struct type left, struct type right, struct type *common);
/* Types the NULLs, parameters and numeric constants among expressions whose first is compared with the rest.
 */
bool bind_type_comparands(struct binder *binder, struct bound_expr **exprs, size_t count);
/* Does that, and converts them all to one type. */
bool bind_make_comparable(struct binder *binder, struct bound_expr **exprs, size_t count);
/* Raises X0X67 for a type that cannot be sorted or grouped. */
bool bind_check_sortable(struct binder *binder, struct type type, const char *where);

/* As type_dominant(), in the binder's dialect. */
bool bind_dominant_type(const struct binder *binder, struct type left, struct type right, struct type *out);

/* column_name.c */

/* The name that PostgreSQL gives a result column for its expression; *name is NULL if there is none. */
bool bind_name_of_expr(struct binder *binder, const struct ast_expr *syntax, const struct bound_expr *expr,
                       const char **name);

/* scalar.c */

struct bound_expr *bind_scalar(const struct clause *clause, const struct ast_expr *syntax);
/* A node whose operands are those of `syntax`. It is nullable if one of them is. */
struct bound_expr *bind_operands(const struct clause *clause, const struct ast_expr *syntax,
                                 enum expr_kind kind, struct type type);
/* Raises `sqlstate` unless the expression is BOOLEAN. */
struct bound_expr *bind_boolean(const struct clause *clause, const struct ast_expr *syntax,
                                const char *sqlstate, const char *what);
/* The condition of WHERE, ON or HAVING. */
struct bound_expr *bind_filter(const struct clause *clause, const struct ast_expr *syntax,
                               const char *sqlstate);
/* What CAST does with a bound operand. */
struct bound_expr *bind_explicit_cast(struct binder *binder, struct bound_expr *operand, struct type type);
/* Refuses `what` in a CHECK or a generation clause, whose value must follow from its row alone. */
bool bind_check_may_vary(const struct clause *clause, const char *what);

/* predicate.c */

enum expr_comparison bind_comparison_of(enum ast_operator written);
struct bound_expr *bind_compare(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_connective(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_not(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_is_null(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_truth_test(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_is_distinct(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_like(const struct clause *clause, const struct ast_expr *syntax);

/* in_list.c */

struct bound_expr *bind_in_list(const struct clause *clause, const struct ast_expr *syntax);

/* row.c */

/* Whether it is a predicate on row values, which bind_row_predicate() binds in place of its own binder. */
bool bind_is_row_predicate(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_row_predicate(const struct clause *clause, const struct ast_expr *syntax);
/* Leaves out of a condition the alternatives that are never true. */
struct bound_expr *bind_without_unknowns(struct bound_expr *condition);

/* whole_row.c */

bool bind_is_row(const struct clause *clause, const struct ast_expr *syntax);
bool bind_row_fields(const struct clause *clause, const struct ast_expr *syntax, struct bound_list *list);
struct bound_expr *bind_row_as_text(const struct clause *clause, const struct ast_expr *syntax);
/* bind_scalar(), but for the functions that can take a row. */
struct bound_expr *bind_call_argument(const struct clause *clause, const struct ast_expr *call,
                                      const struct ast_expr *argument);
struct bound_expr *bind_lone_row(const struct clause *clause, const struct ast_expr *syntax); /* refuses it */

/* call_table.c */

#define MAX_SET_CALL_DEPTH 8

/* The set-returning calls of one SELECT. Those at one depth of nesting run side by side, as one table. */
struct set_calls {
    struct bound_source *tables[MAX_SET_CALL_DEPTH];
    size_t depth;
    struct bound_list placed; /* each call, and the column that stands for it */
};

bool set_calls_have(const struct set_calls *calls, const struct bound_column *column);

struct bound_source *bind_call_table(struct binder *binder, struct scope *scope,
                                     const struct ast_table *syntax);
/* Takes a bound call that may return a set, and gives what stands for it in the clause. */
struct bound_expr *bind_place_call(const struct clause *clause, struct bound_expr *call);

/* array.c */

struct bound_expr *bind_array(const struct clause *clause, const struct ast_expr *syntax);
/* ARRAY[...] directly under a CAST to `type`, which is applied to each element. */
struct bound_expr *bind_array_as(const struct clause *clause, const struct ast_expr *syntax,
                                 struct type type);
struct bound_expr *bind_array_query(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_subscript(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_any_element(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_element(const struct clause *clause, const struct ast_expr *syntax);

/* enum.c; both do nothing for other types */

bool bind_use_labels(struct binder *binder, struct type type);
/* Notes that a string is read as `type`. `literal` is NULL if the text does not spell it. */
bool bind_note_label(struct binder *binder, const struct ast_expr *literal, struct type type);

/* conditional.c */

/* One more mention of a value that is evaluated once. The whole must go through bind_hold_value(). */
struct bound_expr *bind_mention(struct binder *binder, const struct bound_expr *value);
struct bound_expr *bind_hold_value(struct binder *binder, struct bound_expr *value, struct bound_expr *body);
struct bound_expr *bind_between(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_between_symmetric(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_searched_case(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_simple_case(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_case_value(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_coalesce(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_nullif(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_first_not_null(struct binder *binder, struct bound_expr *first,
                                       struct bound_expr *second);

/* call.c */

struct bound_expr *bind_call(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_builtin(const struct clause *clause, const struct ast_expr *syntax, const char *name);
/* Makes `expr`, whose operands are bound, a call of the function or operator with the best signature. */
struct bound_expr *bind_overload(const struct clause *clause, struct bound_expr *expr, const char *name);
/* The same among the signatures of one table. */
struct bound_expr *bind_overload_among(const struct clause *clause, struct bound_expr *expr,
                                       const struct builtin_function *table, const char *name);
bool bind_check_argument_count(struct binder *binder, const struct ast_expr *syntax, size_t count);
bool bind_user_arguments(struct binder *binder, const struct user_function *function,
                         struct bound_expr **arguments);

/* sequence.c */

struct bound_source *bind_source_of_sequence(struct binder *binder, struct catalog_object *sequence);
bool bind_is_sequence_call(const char *name); /* these three are in sequence_call.c */
struct bound_expr *bind_sequence_call(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_next_value(const struct clause *clause, const struct ast_expr *syntax);
/* Raises 42XAH if a NEXT VALUE was bound since state->next_value_count was `count_before`. */
bool bind_check_no_next_value(struct binder *binder, size_t count_before, const char *where);

/* transition.c */

bool bind_is_transition_row(const struct binder *binder, struct ast_name table);
bool bind_is_transition_table(const struct binder *binder, struct ast_name table);
struct bound_expr *bind_transition_column(struct binder *binder, const struct ast_expr *syntax);
struct bound_expr *bind_transition_accessor(const struct clause *clause, const struct ast_expr *syntax);
struct bound_source *bind_transition_table(struct binder *binder, const struct ast_table *syntax);

/* aggregate.c */

bool bind_is_derby_aggregate(const char *name);
bool bind_is_aggregate_name(const char *name);
/* `user_function` is NULL for a built-in aggregate. */
struct bound_expr *bind_aggregate(const struct clause *clause, const struct ast_expr *syntax,
                                  const struct user_function *user_function);

/* aggregate_place.c */

bool bind_check_aggregate_allowed(const struct clause *clause, const char *name);
/* Adds the aggregate to the SELECT that it belongs to, and refers to its result. */
struct bound_expr *bind_place_aggregate(const struct clause *clause, struct bound_aggregate *aggregate,
                                        struct type type, uint32_t first_inner_column);
/* The result of the block's aggregate that equals this one, which is added if there is none. */
struct bound_column *bind_intern_aggregate(struct binder *binder, struct block *block,
                                           const struct bound_aggregate *aggregate, struct type type);
bool bind_same_aggregate(const struct bound_aggregate *left, const struct bound_aggregate *right);

/* window.c, frame.c */

bool bind_is_window_function(const char *name);
struct bound_expr *bind_window_function(const struct clause *clause, const struct ast_expr *syntax);
/* Raises 42ZC2 unless a window can stand in `clause`; `inside` is for its arguments and keys. */
bool bind_enter_window(const struct clause *clause, const char *name, struct clause *inside);
/* Gives the call its frame, adds it to its window and refers to its result. */
struct bound_expr *bind_over(const struct clause *inside, const struct ast_window *over,
                             struct bound_window_call *call, struct type type);
bool bind_frame(const struct clause *inside, const struct ast_frame *syntax,
                const struct bound_window *window, struct bound_frame *frame);

/* grouping.c, grouping_sets.c */

/* `list` is the select list, or empty where keys cannot refer to it. */
bool bind_group_by(const struct clause *clause, const struct ast_grouping *syntax, struct bound_list *list);
/* Adds a key to the clause's block, unless it has it. */
bool bind_group_key(const struct clause *clause, const struct ast_expr *syntax, struct bound_list *list,
                    size_t *position);
/* Makes HAVING, the windows and the `item_count` items refer to the keys, and refuses any other source
 * column. */
bool bind_apply_grouping(struct binder *binder, struct block *block, size_t item_count);

/* subquery.c */

/* The query of `syntax`, of any width. Its columns may be untyped. */
struct bound_query *bind_subquery(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_scalar_subquery(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_exists(const struct clause *clause, const struct ast_expr *syntax);
struct bound_expr *bind_quantified(const struct clause *clause, const struct ast_expr *syntax);

/* query.c */

/* What a query's user tells it. */
struct query_request {
    struct scope *outer;
    bool is_existence_test;          /* nothing reads its columns */
    const struct type *stored_types; /* an INSERT's, for the cells of a plain VALUES */
    size_t stored_count;
    bool may_be_short;
    struct common_table *common_table; /* the WITH RECURSIVE query whose body this is */
};

/* Its columns may be untyped. */
struct bound_query *bind_open_query(struct binder *binder, const struct ast_query *syntax,
                                    const struct query_request *request);
struct bound_query *bind_new_query(struct binder *binder, enum query_kind kind);
bool bind_check_column_count(struct binder *binder, size_t count);
bool bind_check_stored_count(struct binder *binder, size_t value_count, const struct query_request *request);

/* locking.c */

/* Marks the tables whose rows the clauses lock. */
bool bind_locks(struct binder *binder, const struct ast_locks *syntax, struct bound_query *query);

/* result.c */

/* Settles the columns that are still untyped, as bind_settle_alone() does. */
struct bound_query *bind_settle_query(struct binder *binder, struct bound_query *query);
bool bind_settle_query_column(struct binder *binder, struct bound_query *query, size_t position,
                              struct type type);
/* A query whose visible columns have exactly these types: the same one, or a SELECT around it. */
struct bound_query *bind_convert_query(struct binder *binder, struct bound_query *query,
                                       const struct type *types, enum conversion conversion);

/* select.c, order.c, values.c, set_operation.c */

struct bound_query *bind_select(struct binder *binder, const struct ast_query *syntax,
                                const struct query_request *request);
/* Appends an expression and the column that shows it. `alias` may be NULL. */
bool bind_list_add(struct binder *binder, struct bound_list *list, struct bound_expr *expr,
                   const char *alias);
/* The ORDER BY of a SELECT. Adds the hidden sort keys to `list`. */
bool bind_select_order(const struct clause *clause, const struct ast_order *syntax, struct bound_query *query,
                       struct bound_list *list);
/* After that: makes the keys of DISTINCT ON the first of the order. */
bool bind_distinct_on(const struct clause *clause, const struct ast_exprs *syntax, struct bound_query *query,
                      struct bound_list *list);
/* The ORDER BY of VALUES or a set operation. */
bool bind_result_order(struct binder *binder, const struct ast_order *syntax, struct bound_query *query);
bool bind_row_limits(struct binder *binder, const struct ast_query *syntax, struct scope *outer,
                     struct bound_query *query);

struct bound_query *bind_values(struct binder *binder, const struct ast_query *syntax,
                                const struct query_request *request);
/* Binds its ORDER BY too. */
struct bound_query *bind_set_operation(struct binder *binder, const struct ast_query *syntax,
                                       const struct query_request *request);
bool bind_check_same_width(struct binder *binder, const struct bound_query *left,
                           const struct bound_query *right);
/* Makes `type`, that of a column of VALUES or a set operation, hold `added` too. */
bool bind_widen_column(struct binder *binder, size_t position, struct type added, struct type *type);
/* Gives a set operation new columns like those of its first input. */
bool bind_columns_of_inputs(struct binder *binder, struct bound_query *query,
                            const struct bound_query *first);
/* Joins bound queries by one operator, from left to right. */
struct bound_query *bind_combine(struct binder *binder, enum query_kind kind, bool keeps_duplicates,
                                 struct bound_query **inputs, size_t count);

/* with.c */

/* Brings the WITH queries into sight; bind_leave_with() takes them out again. */
bool bind_enter_with(struct binder *binder, const struct ast_with *syntax, struct scope *outer);
bool bind_leave_with(struct binder *binder, const struct ast_with *syntax);
struct common_table *bind_find_common_table(const struct binder *binder, struct ast_name name);
struct bound_source *bind_common_table(struct binder *binder, struct common_table *table);
/* Around the binding of a change in a WITH clause. The first
 * returns what the second takes as `in_sight`. `rows` reads what the change returns, or is NULL. */
struct common_table *bind_begin_common_change(struct binder *binder, struct common_table *table);
void bind_end_common_change(struct binder *binder, struct common_table *table, struct common_table *in_sight,
                            struct bound_query *rows);
/* The last operand of the UNION that is the body of `table`, given the operands before it in `inputs`.
 * Returns the whole union, which is a QUERY_RECURSIVE if that operand reads `table`. */
struct bound_query *bind_recursive_union(struct binder *binder, struct common_table *table,
                                         const struct ast_query *syntax, struct bound_query **inputs,
                                         struct scope *outer);

/* source.c */

struct bound_source *bind_source_of_query(struct binder *binder, enum source_kind kind,
                                          struct bound_query *query);
/* `arguments` are bound, and may be untyped. */
struct bound_source *bind_source_of_module(struct binder *binder, const char *module_name,
                                           struct bound_expr **arguments, size_t count);
struct bound_source *bind_source_of_virtual_table(struct binder *binder, struct vti_table *table);
struct vti_site bind_module_site(const struct binder *binder);
/* Whether the column is newer than the stored text that is being bound. */
bool bind_column_is_hidden(const struct binder *binder, const struct bound_source *source, size_t position);
/* Applies a list of column names, if there is one. */
bool bind_rename_columns(struct binder *binder, struct bound_source *source, const char *table_name,
                         const struct ast_identifiers *names);

/* lookup.c */

/* The name with its schema, which is NULL after a failure. */
struct ast_name bind_locate(struct binder *binder, struct ast_name name);

/* Finds a table, view, synonym, temp table or system table. */
struct bound_source *bind_source_named(struct binder *binder, struct ast_name name);
/* Raises 42Y07 if the schema is missing; a missing object is only NULL. */
bool bind_find_object(struct binder *binder, enum object_namespace space, struct ast_name name,
                      struct catalog_object **found);

#endif
