/* A schema as PostgreSQL is to have it: a list of objects, known by the ids that Paddock gives them. No DDL
 * is replayed. The target is taken from one model to the next, whatever statements lay between them.
 *
 * Schemas, enums, tables and columns are what rows live in, and are altered. All else is an *attachment*,
 * which is removed and made again when it, or something that it needs, has changed. */
#ifndef SQL_PROGRAMS_REPLICATE_MODEL_H
#define SQL_PROGRAMS_REPLICATE_MODEL_H

#include "sql/programs/replicate/delta.h"
#include "sql/programs/shell/dump/dump.h"

/* In the order in which they are made. The ledger stores these numbers. */
enum object_kind {
    OBJECT_SCHEMA = 1,
    OBJECT_ENUM = 2,
    OBJECT_TABLE = 3,
    OBJECT_COLUMN = 4,
    OBJECT_SEQUENCE = 5, /* the first attachment */
    OBJECT_NOT_NULL = 6,
    OBJECT_IDENTITY = 7,
    OBJECT_DEFAULT = 8,
    OBJECT_OWNER = 9, /* a sequence's OWNED BY */
    OBJECT_KEY = 10,  /* or index */
    OBJECT_CHECK = 11,
    OBJECT_FOREIGN_KEY = 12,
    OBJECT_VIEW = 13,
    OBJECT_COMMENT = 14,
    OBJECT_OMISSION = 15 /* a trigger or the like, which never has a definition */
};

/* It owns its strings. Those that do not apply to its kind are NULL. */
struct object {
    enum object_kind kind;
    uint32_t id;        /* for what belongs to a column, that of the table */
    uint32_t column_id; /* or 0 */
    uint32_t table_id;  /* of the table that takes it along when dropped, or 0 */
    uint32_t parent_id; /* of the table that a foreign key refers to */
    bool is_left_out;   /* PostgreSQL lacks it; a column only its generation; a schema was there before */
    bool is_not_valid;  /* older rows may break the constraint */
    bool can_wait;      /* the foreign key can be deferred, and takes no action on a delete */

    char *label;  /* for messages, with Paddock's names */
    char *schema; /* these two are quoted for PostgreSQL */
    char *name;
    char *definition; /* statements, or NULL if it has no translation; of a column, the generation clause */
    char *removal;    /* the statement that undoes them */
    char *needs;      /* ids, each followed by a blank */
    char *type;       /* of a column */
    char *key;        /* of a table: likewise the ids of columns that tell its rows apart, if any do */
    char *counter;    /* of a sequence or an identity: an expression that names the sequence */

    /* The rest is not stored. */
    char *warnings;      /* what is lost in translation, a line each */
    char *setval;        /* of a counter that has moved: the statement that moves it in the target */
    char *added_value;   /* of a new column: what the older rows have in it, for PostgreSQL; NULL for NULL */
    struct object *twin; /* the same object in the other model, while one replaces the other */
    bool is_changing; /* in the old model: is to be removed, or disturbs those that need it; in the new: is to
                         be made */
    bool may_be_left_out;
    bool was_left_out;
};

/* A table, and what the present step does to its rows. */
struct table {
    struct object *object;
    struct object *columns;
    size_t column_count;
    struct delta delta;
    const char *key; /* the object's, as it was before the step */
    bool is_emptied; /* none of the target's rows stays */
    bool needs_copy; /* its rows come from the snapshot, and the delta is not kept */
    struct losses losses;
    struct losses reported_losses;
};

/* Zeroed when empty. */
struct model {
    struct object *objects; /* by kind; columns by table and position; views after those that they read */
    size_t count;
    size_t capacity;

    /* Made by model_finish(). */
    struct object **by_id;
    struct table *tables; /* by id */
    size_t table_count;
};

/* The object stays in place until the next one is added. */
struct object *model_add(struct model *model, enum object_kind kind, uint32_t id, uint32_t column_id);
void model_finish(struct model *model);
void model_destroy(struct model *model);

/* Each is NULL if there is none. The second finds what the id was given to, and not its comment or the like.
 */
struct object *model_find(const struct model *model, enum object_kind kind, uint32_t id, uint32_t column_id);
struct object *model_find_id(const struct model *model, uint32_t id);
struct table *model_table(const struct model *model, uint32_t id);

/* Forgets what the step had gathered. */
void model_end_step(struct model *model);

/* The next id of a list such as `needs`, or 0 at its end. The list may be NULL. */
uint32_t take_id(const char **list);
uint32_t parse_id(const char *text);
bool same_text(const char *left, const char *right); /* either may be NULL */

static inline bool is_attachment(const struct object *object)
{
    return object->kind >= OBJECT_SEQUENCE;
}

/* Whether its values are sent, and not computed by PostgreSQL. */
static inline bool is_sent(const struct object *column)
{
    return !column->definition || column->is_left_out;
}

#endif
