/* Objects of the catalog as SQL that both PostgreSQL and Paddock's dialect of it take. The first failure is
 * remembered, so only describe_finish() needs checking. Expressions come out as they were written. */
#ifndef SQL_DESCRIBE_DESCRIBE_H
#define SQL_DESCRIBE_DESCRIBE_H

#include "core/catalog/catalog.h"
#include "core/value/builder.h"
#include "sql/connection/connection.h"
#include "sql/describe/types.h"

struct description {
    const struct catalog *catalog;
    const pdk_conn *reader; /* what its search path finds is named without a schema; may be NULL */
    struct builder text;
};

static inline struct description describe_start(const struct catalog *catalog, const pdk_conn *reader)
{
    return (struct description){catalog, reader, {.arena = catalog->arena}};
}

static inline bool describe_finish(struct description *description, struct value *out)
{
    return builder_finish(&description->text, out);
}

/* In the format, %s is text as it is, %p an expression in parentheses, %n a name, %l a string literal, %d an
 * int64_t, %o a pointer to a struct catalog_object, and %t a struct type. */
void describe(struct description *description, const char *format, ...);

/* What follows CONSTRAINT and the name. */
void describe_constraint(struct description *description, const struct catalog_constraint *constraint);
/* The whole CREATE TRIGGER, which only Paddock takes. */
void describe_trigger(struct description *description, const struct catalog_trigger *trigger);
/* The whole CREATE INDEX. */
void describe_index(struct description *description, const struct catalog_index *index);
/* One of its keys or included columns, counted from 0 and without its order. False if there is none. */
bool describe_index_column(struct description *description, const struct catalog_index *index,
                           size_t position);

/* The columns that a foreign key refers to. */
bool referenced_columns(const struct catalog *catalog, const struct catalog_constraint *foreign_key,
                        const struct catalog_table **parent, const struct catalog_index **index);

/* Whether a name without a schema would mean the object. */
bool object_is_visible(const struct catalog *catalog, const pdk_conn *reader,
                       const struct catalog_object *object, bool *is_visible);

/* Whether quote_ident() leaves the name, which ends with a NUL, as it is. */
bool name_is_plain(const char *name);

#endif
