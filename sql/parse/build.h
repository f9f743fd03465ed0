/* What the grammar's actions call to build the tree. None returns NULL (see parser.h). A node's span
 * ends at the last token consumed. */
#ifndef SQL_PARSE_BUILD_H
#define SQL_PARSE_BUILD_H

#include "sql/parse/parser.h"

/* Values that live only on the grammar's stack. */

struct path { /* a.b.c */
    struct ast_identifiers parts;
    struct ast_span span;
};

struct lexemes {
    struct lexeme *items;
    size_t count;
};

struct creation { /* CREATE [OR REPLACE] [TEMP] */
    bool or_replace;
    bool is_temporary;
};

struct altered { /* ALTER TABLE name, ALTER VIEW name or ALTER INDEX name */
    enum ast_object_kind object;
    struct ast_name name;
};

struct special_register {
    const char *function;
    uint32_t start;
};

struct range {
    struct ast_expr *offset;
    struct ast_expr *limit;
    bool is_fetch;
    bool keeps_ties;
};

struct select_head { /* from SELECT to the end of its list */
    uint32_t start;
    bool distinct;
    struct ast_exprs distinct_on;
    struct ast_select_items items;
};

struct row_choice {
    struct ast_expr *where;
    const char *cursor;
};

struct trigger_clause {
    enum ast_trigger_event event;
    struct ast_identifiers columns;
};

struct subscript { /* [first] or [first:last], where a slice may lack either */
    struct ast_expr *first;
    struct ast_expr *last;
    bool is_slice;
};

struct quantified_array { /* ANY (array) or ALL (array) */
    bool is_all;
    struct ast_expr *array;
};

enum transition {
    TRANSITION_OLD_ROW,
    TRANSITION_NEW_ROW,
    TRANSITION_OLD_TABLE,
    TRANSITION_NEW_TABLE
};

/* build_name.c */
const char *build_identifier(struct parser *parser, struct lexeme word);
/* Folded to lower case in every dialect, so that `LISTEN jobs` hears pg_notify('jobs', ...). */
const char *build_lower_case_name(struct parser *parser, struct lexeme word);
const char *build_string_name(struct parser *parser, struct lexeme string);
struct path build_path(struct parser *parser, struct path path, struct lexeme word);
struct ast_name build_name(struct parser *parser, struct path path);
const char *build_builtin_name(struct parser *parser, const char *name);
struct ast_name build_function_name(struct parser *parser, struct path path);
void build_check_not_reserved(struct parser *parser, const char *name, uint32_t start);
struct ast_name build_module_name(struct parser *parser, struct path path);
struct ast_expr *build_column(struct parser *parser, struct path path);
struct ast_expr *build_column_reference(struct parser *parser, struct path path);
struct ast_expr *build_whole_row(struct parser *parser, struct ast_name table, uint32_t start);
/* (row).name, or without a name (row).* */
struct ast_expr *build_field(struct parser *parser, struct lexeme first, struct ast_expr *row,
                             const char *name);
bool lexeme_is(const struct parser *parser, struct lexeme word, const char *upper_case);

/* build_type.c */
#define SIZE_NOT_GIVEN (-1)
int64_t build_size(struct parser *parser, struct lexeme digits);
int64_t build_size_in_unit(struct parser *parser, int64_t size, struct lexeme unit);
struct type build_type(struct parser *parser, enum type_id id, int64_t size, int64_t scale);
struct type build_float_type(struct parser *parser, int64_t bits);
struct type build_char_type(struct parser *parser, int64_t length);
struct type build_named_type(struct parser *parser, struct path path, int64_t size, int64_t scale);
const struct ast_type_name *build_type_name(const struct parser *parser, struct type type); /* or NULL */
struct ast_statement *build_enum(struct parser *parser, enum ast_statement_kind kind, struct ast_name name);

/* build_literal.c */
int64_t build_integer(struct parser *parser, struct lexeme digits, bool negative);
struct ast_expr *build_literal(struct parser *parser, struct lexeme token);
struct ast_expr *build_one(struct parser *parser);
struct ast_expr *build_text(struct parser *parser, const char *text);
struct ast_expr *build_signed(struct parser *parser, enum ast_expr_kind kind, struct lexeme sign,
                              struct ast_expr *value);
struct ast_expr *build_literal_of_type(struct parser *parser, uint32_t start, struct type type,
                                       struct lexeme string);
struct ast_expr *build_sized_literal(struct parser *parser, struct ast_expr *call, struct lexeme string);
struct ast_expr *build_typed_literal(struct parser *parser, struct path type, struct lexeme string);

/* build_expr.c. Trailing operands may be NULL. */
struct ast_expr *build_leaf(struct parser *parser, enum ast_expr_kind kind, uint32_t start);
void build_add_operand(struct parser *parser, struct ast_expr *expr, struct ast_expr *operand);
unsigned exprs_depth(struct ast_exprs exprs);
struct ast_exprs build_prepended(struct parser *parser, struct ast_expr *first, struct ast_exprs rest);
struct ast_expr *build_parameter(struct parser *parser, struct lexeme token);
struct ast_expr *build_prefix(struct parser *parser, enum ast_expr_kind kind, struct lexeme first,
                              struct ast_expr *operand);
struct ast_expr *build_chain(struct parser *parser, enum ast_expr_kind kind, struct ast_expr *left,
                             struct ast_expr *right);
struct ast_expr *build_operator(struct parser *parser, enum ast_operator op, struct ast_expr *left,
                                struct ast_expr *right);
struct ast_expr *build_predicate(struct parser *parser, enum ast_expr_kind kind, bool negated,
                                 struct ast_expr *first, struct ast_expr *second, struct ast_expr *third);
struct ast_expr *build_in_list(struct parser *parser, bool negated, struct ast_expr *value,
                               struct ast_exprs items);
struct ast_expr *build_subquery(struct parser *parser, enum ast_expr_kind kind, uint32_t start,
                                struct ast_query *query);
struct ast_expr *build_quantified(struct parser *parser, enum ast_expr_kind kind, enum ast_operator op,
                                  struct ast_expr *value, struct ast_query *query);
struct ast_expr *build_case_value(struct parser *parser);
struct ast_expr *build_case_tests(struct parser *parser, struct ast_expr *earlier, struct ast_expr *next);
struct ast_expr *build_case(struct parser *parser, struct lexeme first, struct ast_expr *value,
                            struct ast_exprs whens, struct ast_expr *otherwise);

/* build_operator.c. `left` is NULL for a prefix operator. */
struct ast_expr *build_named_operator(struct parser *parser, struct lexeme symbol, struct ast_expr *left,
                                      struct ast_expr *right);
struct ast_expr *build_cast(struct parser *parser, struct ast_expr *value, struct type type);
struct ast_expr *build_folded_like(struct parser *parser, struct ast_expr *expr);
struct ast_expr *build_collated(struct parser *parser, struct ast_expr *value, struct path collation);
struct ast_expr *build_test(struct parser *parser, struct ast_expr *test);

/* build_array.c */
void parser_refuse_dimensions(struct parser *parser);
struct ast_expr *build_array(struct parser *parser, struct lexeme first, struct ast_exprs elements);
struct ast_expr *build_implied_integer(struct parser *parser, const char *digits);
struct ast_expr *build_subscript(struct parser *parser, struct ast_expr *value, struct subscript subscript);
struct ast_expr *build_set_element(struct parser *parser, struct ast_expr *place, struct ast_expr *value);
/* Makes one assignment of those to the elements of one column. False if `next` is not such a repeat. */
bool build_joins_assignment(struct parser *parser, struct ast_assignments earlier,
                            struct ast_assignment next);
struct ast_expr *build_element(struct parser *parser);
struct ast_expr *build_any_element(struct parser *parser, struct quantified_array elements,
                                   struct ast_expr *test);

/* build_call.c */
struct ast_expr *build_call(struct parser *parser, struct path name, struct ast_exprs arguments);
struct ast_expr *build_builtin(struct parser *parser, const char *name, uint32_t start,
                               struct ast_expr *first, struct ast_expr *second, struct ast_expr *third);
struct ast_expr *build_extract(struct parser *parser, struct lexeme first, const char *field,
                               struct ast_expr *value);
struct ast_expr *build_escaped_call(struct parser *parser, struct lexeme brace, struct ast_expr *call);

/* build_grouping.c */
struct ast_expr *build_grouping(struct parser *parser, enum ast_expr_kind kind, struct lexeme first,
                                struct ast_exprs parts);
struct ast_expr *build_ordered_call(struct parser *parser, struct ast_expr *call, struct ast_order order);
struct ast_expr *build_within_group(struct parser *parser, struct ast_expr *call, struct ast_order order);
struct ast_expr *build_filtered_call(struct parser *parser, struct ast_expr *call, struct ast_expr *filter);
struct ast_frame build_frame(struct parser *parser, enum ast_frame_unit unit, struct ast_frame_edge start,
                             struct ast_frame_edge end, enum ast_exclusion exclusion);
struct ast_window *build_window(struct parser *parser, struct ast_exprs partition_by,
                                struct ast_order order_by, struct ast_frame frame);
struct ast_expr *build_window_call(struct parser *parser, struct ast_expr *call, struct ast_window *window);
unsigned order_depth(struct ast_order order);
unsigned window_depth(const struct ast_window *window);

/* build_query.c */
struct ast_select_item *build_star(struct parser *parser, uint32_t start, struct ast_name table);
struct ast_select_item *build_select_item(struct parser *parser, struct ast_expr *expr, const char *alias);
struct ast_query *build_select(struct parser *parser, uint32_t start, const struct ast_select *select);
struct ast_query *build_select_with_head(struct parser *parser, struct select_head head,
                                         struct ast_select *select);
struct ast_query *build_table_query(struct parser *parser, struct lexeme first, struct path name);
struct ast_expr *build_row(struct parser *parser, uint32_t start, struct ast_exprs fields);
struct ast_exprs build_values_row(struct parser *parser, struct ast_expr *row);
struct ast_table *build_call_table(struct parser *parser, uint32_t start, struct ast_exprs calls,
                                   bool has_ordinality);
struct ast_query *build_values(struct parser *parser, struct lexeme first, struct ast_rows rows);
struct ast_query *build_set(struct parser *parser, enum ast_set_operator op, bool all, struct ast_query *left,
                            struct ast_query *right);
struct ast_query *build_ordered(struct parser *parser, struct ast_query *query, struct ast_order order,
                                struct range range);
struct ast_query *build_with(struct parser *parser, struct lexeme first, struct ast_with with,
                             struct ast_query *query);
struct range build_escaped_range(struct ast_expr *limit, struct ast_expr *offset);
struct ast_table *build_named_table(struct parser *parser, struct path name);
struct ast_table *build_module_table(struct parser *parser, struct lexeme first, struct path name,
                                     struct ast_exprs arguments);
struct ast_table *build_derived_table(struct parser *parser, uint32_t start, struct ast_query *query);
struct ast_table *build_aliased(struct parser *parser, struct ast_table *table, const char *alias,
                                struct ast_identifiers columns);
struct ast_table *build_join(struct parser *parser, enum ast_join_kind kind, struct ast_table *left,
                             struct ast_table *right, struct ast_expr *on);

/* build_change.c */
struct ast_query *build_locked(struct parser *parser, struct ast_query *query, struct ast_locks locks);
struct ast_statement *build_change_with(struct parser *parser, struct ast_with with,
                                        struct ast_statement *change);
enum ast_overriding build_overriding(struct parser *parser, struct lexeme first, struct lexeme whose);
/* Folds the values for elements, as in INSERT INTO t (a[1], a[2]), into one for their column. */
struct ast_exprs build_inserted_row(struct parser *parser, struct ast_exprs targets, struct ast_exprs values,
                                    struct ast_exprs *columns);
/* The same for every row of the source. Returns the columns. */
struct ast_exprs build_inserted_rows(struct parser *parser, struct ast_exprs targets,
                                     struct ast_query *source);
/* Appends the assignments of `(columns) = (values)`. */
struct ast_assignments build_row_assignment(struct parser *parser, struct ast_assignments list,
                                            struct ast_exprs columns, struct ast_exprs values);
struct ast_common_table *build_common_change(struct parser *parser, const char *name,
                                             struct ast_identifiers columns, struct ast_statement *change);

/* build_statement.c */
struct ast_statement *build_statement(struct parser *parser, enum ast_statement_kind kind);
struct ast_statement *build_statement_end(struct parser *parser, struct ast_statement *statement,
                                          uint32_t start);
struct ast_statement *build_cursor(struct parser *parser, struct ast_query *query);
struct ast_statement *build_insert(struct parser *parser, struct ast_table *target, struct ast_exprs columns,
                                   struct ast_query *source);
struct ast_statement *build_merge(struct parser *parser, struct ast_table *target, struct ast_table *source,
                                  struct ast_expr *on);
struct ast_merge_clause *build_merge_clause(struct parser *parser, enum ast_merge_action action,
                                            struct ast_expr *condition);
void build_add_merge_clause(struct parser *parser, struct ast_statement *merge,
                            const struct ast_merge_clause *clause);
/* Trailing arguments may be NULL. */
struct ast_statement *build_channel_call(struct parser *parser, const char *procedure,
                                         struct ast_expr *channel, struct ast_expr *payload);
struct ast_statement *build_savepoint(struct parser *parser, enum ast_statement_kind kind, const char *name);
struct ast_statement *build_set_schema(struct parser *parser, const char *name, struct ast_expr *parameter);
void build_add_constraint_name(struct parser *parser, struct ast_statement *statement, struct ast_name name);

/* build_table.c. The define_ functions add to parser->definition. */
void define_column(struct parser *parser, const char *name, struct type type);
void define_serial(struct parser *parser, const char *name, struct lexeme serial);
void define_nullability(struct parser *parser, bool not_null);
void define_default(struct parser *parser, struct ast_expr *value);
void define_generation(struct parser *parser, struct ast_expr *expr);
void define_identity(struct parser *parser, enum ast_identity identity);
void define_option(struct parser *parser, enum once option, int64_t value);
void define_owner(struct parser *parser, struct path column);
void define_column_end(struct parser *parser);
void define_like(struct parser *parser, struct ast_name table);
void define_like_part(struct parser *parser, bool is_included, struct lexeme part);
void define_on_commit(struct parser *parser, enum ast_on_commit on_commit);
void define_constraint(struct parser *parser, struct ast_constraint *constraint);
void define_deferrable(struct parser *parser, bool deferrable);
void define_initially(struct parser *parser, bool deferred);
void define_not_valid(struct parser *parser);
struct ast_constraint *build_constraint(struct parser *parser, enum ast_constraint_kind kind);
struct ast_constraint *build_foreign_key(struct parser *parser, struct ast_name table,
                                         struct ast_identifiers columns);
struct ast_statement *build_create_table(struct parser *parser, struct ast_statement *statement,
                                         struct ast_name name);
struct ast_alteration build_alteration(struct parser *parser, enum ast_alter_action action);
struct ast_alteration build_drop_part(struct parser *parser, enum ast_alter_action action, bool if_exists,
                                      struct ast_name constraint, enum ast_drop_behaviour behaviour);
/* For a word that is no keyword: a syntax error unless it is among the space-separated `words`. */
void build_expect(struct parser *parser, struct lexeme word, const char *words);

/* build_object.c */
struct ast_statement *build_creation(struct parser *parser, enum ast_statement_kind kind,
                                     struct creation creation);
struct ast_statement *build_create_schema(struct parser *parser, const char *name, const char *authorization);
struct ast_statement *build_create_virtual_table(struct parser *parser, struct ast_name name,
                                                 struct path module, struct ast_exprs arguments);
struct ast_index_column build_index_column(struct parser *parser, struct ast_expr *key,
                                           struct ast_index_column order);
bool build_is_pattern_class(struct parser *parser, struct path name); /* refuses an unknown operator class */
void build_check_index_method(struct parser *parser, struct lexeme method);
struct ast_statement *build_trigger(struct parser *parser, struct ast_name name, bool before,
                                    struct trigger_clause clause, struct ast_name table);
void build_transition(struct parser *parser, struct ast_statement *trigger, enum transition transition,
                      const char *name);
struct ast_statement *build_trigger_end(struct parser *parser, struct ast_statement *trigger,
                                        bool for_each_row, struct ast_expr *when,
                                        struct ast_statement *action);
struct ast_statement *build_drop(struct parser *parser, enum ast_object_kind object, struct ast_names names,
                                 enum ast_drop_behaviour behaviour);
struct ast_statement *build_rename(struct parser *parser, enum ast_object_kind object, struct ast_name name,
                                   const char *part, struct ast_name new_name);
struct ast_statement *build_rename_column(struct parser *parser, struct path column, const char *new_name);
struct ast_comment build_column_comment(struct parser *parser, struct path column);
const char *build_comment_text(struct parser *parser, struct lexeme string);

/* build_setting.c */
void build_expect_word(struct parser *parser, struct lexeme word, const char *upper_case);
const char *build_setting_name(struct parser *parser, struct path path);
const char *build_setting_word(struct parser *parser, struct lexeme word);
const char *build_setting_string(struct parser *parser, struct lexeme string);
const char *build_setting_text(struct parser *parser, struct lexeme first, struct lexeme last);
struct ast_statement *build_setting(struct parser *parser, const char *name, struct ast_identifiers values);
struct ast_statement *build_single_setting(struct parser *parser, const char *name,
                                           const char *value); /* or NULL */
struct ast_statement *build_time_zone_setting(struct parser *parser, const char *value);
struct ast_statement *build_setting_scope(struct parser *parser, struct lexeme scope,
                                          struct ast_statement *set);
struct ast_statement *build_show(struct parser *parser, const char *name);
/* For a level of one word, `first` and `last` are the same token. */
enum ast_isolation build_isolation(struct parser *parser, struct lexeme first, struct lexeme last);
struct ast_statement *build_transaction(struct parser *parser, enum ast_statement_kind kind,
                                        struct ast_span modes);
struct ast_statement *build_default_modes(struct parser *parser, struct lexeme session,
                                          struct lexeme characteristics, struct ast_span modes);

/* build_session.c */
struct ast_statement *build_named(struct parser *parser, enum ast_statement_kind kind, const char *name);
struct ast_statement *build_prepare(struct parser *parser, const char *name, struct ast_statement *body);
struct ast_statement *build_execute(struct parser *parser, const char *name, struct ast_exprs arguments);
bool build_cursor_option(struct parser *parser, struct lexeme word); /* true for SCROLL */
struct ast_statement *build_declare_cursor(struct parser *parser, const char *name,
                                           struct ast_statement *body);
struct ast_statement *build_fetch(struct parser *parser, struct lexeme verb, struct lexemes words);
struct ast_statement *build_discard(struct parser *parser, struct lexeme what);
struct ast_statement *build_upkeep_end(struct parser *parser, struct lexeme verb,
                                       struct ast_statement *upkeep);
struct ast_statement *build_reindex(struct parser *parser, struct lexeme kind, struct ast_name name);
struct ast_statement *build_lock_table(struct parser *parser, struct ast_names tables,
                                       enum ast_lock_mode mode, enum row_locking locking);

/* build_time.c */
struct type build_time_type(struct parser *parser, struct lexeme word, int64_t digits, bool has_zone);
/* UNIT_NONE unless that stretch of the text is a field, from YEAR to SECOND. */
enum time_unit interval_field_of(const struct parser *parser, uint32_t start, uint32_t end);
struct type build_interval_type(struct parser *parser, struct lexeme first, struct lexeme last,
                                int64_t digits);
struct ast_expr *build_named_argument(struct parser *parser, struct ast_expr *call, const char *name,
                                      struct ast_expr *value);
struct ast_expr *build_finish_named_call(struct parser *parser, struct ast_expr *call);

#endif
