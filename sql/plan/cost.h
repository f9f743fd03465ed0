/* Costs, in units of reading one row in a table scan. */
#ifndef SQL_PLAN_COST_H
#define SQL_PLAN_COST_H

/* A table without statistics may grow to this size unnoticed, so it is not taken to be smaller. */
#define TABLE_MIN_ROWS 1000
#define USUAL_ARRAY_LENGTH 10.0 /* in = ANY (?) */

#define MODULE_ROWS_PER_KEY 3.0

#define COST_SCAN_ROW 1.0
#define COST_COMPUTED_ROW 5.0 /* of a module or a derived table */
#define COST_REOPEN 5.0
#define COST_FILTERED_ROW 0.7
#define COST_INDEX_DESCENT 15.0
#define COST_INDEX_LEVEL 2.5 /* more for each doubling of the table */
/* For a small table without statistics. It is low enough that two such tables are joined by an index rather
 * than a hash table: if the indexed one grows, that stays fast. */
#define COST_SMALL_INDEX_DESCENT 1.0
#define COST_INDEX_ROW 5.0
#define COST_INDEX_LEAF 5.0
#define COST_LEAP 100.0
#define COST_LEAPT_ROW 8.0
#define COST_MERGED_RANGE 30.0
#define COST_SINGLE_SEARCH 30.0 /* running a subquery for one key */
#define COST_MODULE_SEARCH 30.0
#define COST_HASH_INSERT 8.0
#define COST_HASH_PROBE 2.0
#define COST_JOINED_ROW 1.0
#define COST_SCATTERED_GROUP 3.0 /* more for a group that stays in a hash table to the end */
#define COST_SORT_COMPARISON 1.5

#endif
