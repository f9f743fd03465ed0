/* Costs, in units of reading one row in a table scan. */
#ifndef SQL_PLAN_COST_H
#define SQL_PLAN_COST_H

#define COST_SCAN_ROW 1.0
#define COST_COMPUTED_ROW 5.0 /* of a module or a derived table */
#define COST_REOPEN 5.0
#define COST_INDEX_DESCENT 30.0
#define COST_INDEX_ROW 5.0
#define COST_HASH_INSERT 8.0
#define COST_HASH_PROBE 2.0
#define COST_JOINED_ROW 1.0
#define COST_SORT_COMPARISON 1.5

#endif
