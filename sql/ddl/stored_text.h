/* Keeping the meaning of stored text when what it names gets another name.
 *
 * The text is bound before the change, which shows where it names the object, and those places are rewritten.
 * Where another column name would change a view's meaning, as in USING, the view is instead given the table
 * under its old column names: `t` becomes `(SELECT b AS a FROM t) AS t`. */
#ifndef SQL_DDL_STORED_TEXT_H
#define SQL_DDL_STORED_TEXT_H

#include "sql/ddl/context.h"

enum text_change_kind {
    TEXT_OBJECT_RENAMED, /* to new_schema.new_name */
    TEXT_COLUMN_RENAMED, /* from old_name to new_name; of a table or a view */
    TEXT_LABEL_RENAMED,  /* from old_name to new_name */
    TEXT_COLUMNS_ADDED,  /* at the end of a view */
};

struct text_change {
    enum text_change_kind kind;
    const struct catalog_object *object; /* as it is before */
    const char *new_schema;
    const char *new_name;
    const char *old_name;
    uint32_t column_id; /* of a table's column */

    struct view_rewrite *views;
    size_t view_count;
};

/* Call the first before the object is stored, and the second after. They rewrite the views that depend on it,
 * the defaults that name a sequence, and all the texts of the tables that use an enum. */
bool texts_prepare(struct ddl *ddl, struct text_change *change);
bool texts_follow(struct ddl *ddl, const struct text_change *change);

/* Rewrites the table's own texts, before its descriptor is changed. It stores the checks, and leaves the
 * descriptor for the caller to store. */
bool texts_rewrite_own(struct ddl *ddl, struct catalog_table *table, const struct text_change *change);

/* The string that names a sequence in a call of nextval(). */
const char *text_of_sequence_name(struct ddl *ddl, const char *schema, const char *name);

#endif
