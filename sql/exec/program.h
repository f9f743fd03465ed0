/* A program holds all that is compiled for one statement: any number of queries and scalar expressions.
 *
 *     program_create, then query_compile and scalar_compile
 *     any number of times: program_begin, use the queries and scalars, program_end
 *     program_destroy
 *
 * A program keeps the state of its run, so it serves one execution at a time. Storage takes its own
 * RCU read sections, so nothing that needs one is held between calls. */
#ifndef SQL_EXEC_PROGRAM_H
#define SQL_EXEC_PROGRAM_H

#include "core/base/buffer.h"
#include "sql/exec/execution.h"
#include "sql/paddock.h"

struct bound_expr;
struct bound_query;
struct bound_source;
struct premises;
struct vti_cursor;

struct program;
struct query;
struct scalar;
struct hand;

/* The program lives in `arena`, and goes on allocating from it as batches grow. The arena must not
 * move, and the bound trees must last as long as it does. */
struct program *program_create(struct session *session, struct arena *arena);
void program_destroy(struct program *program); /* before the arena; NULL is fine; ends a run */

/* Allocates nothing. Subqueries that depend on no row are run at most once between begin and end. */
void program_begin(struct program *program, const struct execution *execution);
/* Closes every query and frees what the run held. Call it after a failure too; twice is harmless. */
/* Call before each run of a program that is to be explained with what its steps did. */
void program_start_metering(struct program *program);
void program_end(struct program *program);

/* Whether some plan in it searches the index with this object id. */
bool program_reads_index(const struct program *program, uint32_t index_id);

/* What its plans take for granted. */
const struct premises *program_premises(const struct program *program);

/* A row in hand stands for a FROM item that no query of the program scans: the target of a change, as
 * CHECK, a generated column, RETURNING or a SET clause sees it. Whatever is compiled after this call
 * reads the columns of `source` from the hand. A later hand for the same source replaces this one. */
enum hand_form {
    HAND_RECORD, /* a record of the source's table */
    HAND_VALUES, /* one value for each column of the source, in order */
};

struct hand *program_add_hand(struct program *program, const struct bound_source *source,
                              enum hand_form form);
/* Nothing is copied. With NULL, every column reads as NULL. */
void hand_hold_record(struct hand *hand, const struct record *record);
void hand_hold_values(struct hand *hand, const struct value *values);

struct scalar *scalar_compile(struct program *program, const struct bound_expr *expression);

/* New text goes to `arena`. Other text may point into a row in hand, a record, a parameter or the
 * program, and lasts until program_end() if the rows in hand do. */
bool scalar_evaluate(struct scalar *scalar, struct arena *arena, struct value *out);

/* `target` is NULL, or a FROM item of the query's outermost SELECT whose rows are to be identified. */
struct query *query_compile(struct program *program, const struct bound_query *bound,
                            const struct bound_source *target);

/* For one that is run again for each of many rows in hand. */
struct query *query_compile_repeated(struct program *program, const struct bound_query *bound);

struct query_row {
    const struct value *values; /* the select list; NULL after the last row */
    struct row row;             /* a target table's row; no record where an outer join found none */
};

/* Opening an open query starts it again. */
bool query_open(struct query *query);
/* The row lasts until the next call on this query. The select list is evaluated only now. */
bool query_next(struct query *query, struct query_row *out);
void query_close(struct query *query); /* optional: program_end() does it */

/* query_open() for a query that locks rows, and so may ask for a restart. It reads all the rows into the
 * execution's arena, and query_next() then gives them without evaluating anything. */
bool query_read_ahead(struct query *query);

/* The scan of a target that is a module, standing on the row just returned; else NULL. Such a target
 * is read one row at a time and ahead of every other FROM item, and stays open after its last row. */
struct vti_cursor *query_target_scan(const struct query *query);

/* What a target module is opened for. By default it is a query, and then every column is asked for. */
void query_set_purpose(struct query *query, pdk_statement_kind purpose);

/* Whether the query reads one table by a whole unique key. query_open() then takes the direct path by
 * itself; query_lookup() is the same in a single call. */
bool query_is_lookup(const struct query *query);

/* out->values is NULL if no row matched. An old snapshot can show a unique key twice: then
 * `*is_ambiguous` is set, and the caller falls back on query_open(). */
bool query_lookup(struct query *query, struct query_row *out, bool *is_ambiguous);

/* Appends the plan as lines that each end in a newline, indented by `depth` levels or more. */
bool query_explain(const struct query *query, int depth, struct buffer *text);
/* The same for the subqueries of an expression, if it has any. */
bool scalar_explain(const struct scalar *scalar, int depth, struct buffer *text);

#endif
