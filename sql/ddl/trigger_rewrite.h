/* The rewrite of a trigger's WHEN clause and action, which makes them independent of REFERENCING:
 *
 *     new.price     becomes  TRIGGER_NEW(3)                                   3 is the column's id
 *     FROM fresh    becomes  FROM TABLE(TRIGGER_NEW_TABLE(104, 1, 3)) AS "FRESH"   table 104, two columns
 *
 * The rest of the text stays as it was written. */
#ifndef SQL_DDL_TRIGGER_REWRITE_H
#define SQL_DDL_TRIGGER_REWRITE_H

#include "sql/bind/binder.h"

/* Rewrites the part of `text` within `span`, once it has been bound with `names`, whose references it
 * sorts. A transition table gets the columns that `uses` lists for the trigger's table. */
const char *trigger_rewrite(struct arena *arena, const char *text, struct ast_span span,
                            struct bind_trigger *names, const struct catalog_column_uses *uses);

#endif
