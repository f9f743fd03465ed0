/* Taking the target from one model to the next, inside its transaction. plan.c decides what must happen, and
 * migration.c does it. */
#ifndef SQL_PROGRAMS_REPLICATE_MIGRATION_H
#define SQL_PROGRAMS_REPLICATE_MIGRATION_H

#include "sql/programs/replicate/model.h"
#include "sql/programs/replicate/target.h"

struct migration {
    struct target *target;
    struct model *old;
    struct model *new;
    bool is_from_scratch; /* nothing is kept, and the two models may be of different databases */
    bool may_skip;        /* any new attachment may be left out */
    bool is_cornered;     /* it has failed to alter something; from scratch it need not */
    struct text warnings; /* for after the commit, a line each */
};

/* After the history has been read: pairs the objects, and settles which tables need a copy. Fails if
 * something has no translation and may not be left out. */
bool plan_tables(struct migration *migration);
/* After the rows have been read, which can add to those tables. */
void plan_attachments(struct migration *migration);

/* The rows are written between these two. */
bool migrate_before_rows(struct migration *migration);
bool migrate_after_rows(struct migration *migration);

#define SKIP_ADVICE "To go on, drop or change it in Paddock, or run once with --skip to leave it out."

#endif
