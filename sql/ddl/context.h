/* What the files of sql/ddl share: one run of one statement, and the steps that most of them take. */
#ifndef SQL_DDL_CONTEXT_H
#define SQL_DDL_CONTEXT_H

#include "core/catalog/catalog.h"
#include "core/depend/kinds.h"
#include "sql/bind/binder.h"
#include "sql/ddl/ddl.h"

struct ddl {
    pdk_conn *conn;
    struct session *session;
    struct txn_statement *statement;
    const struct execution *execution;
    const struct ast_statement *syntax;
    const char *text;
    const char *schema; /* for unqualified names */
    const struct definition_rules *rules;
    struct error *error;
    struct arena *arena; /* freed when the run ends */
    struct catalog catalog;
    const char *operation; /* for messages: "DROP TABLE" */
    uint32_t new_table_id; /* the table being created: it is empty, and nobody else can see it */
    struct ddl_progress *progress;
    int64_t *filled_rows;
    bool is_for_commit;     /* as in its request */
    struct id_list dropped; /* the objects that a DROP lists: they may depend on each other */
};

/* ---- ddl.c ---- */

/* Runs a statement that this one is made of. `text` may be NULL, for a failure to write it. */
bool ddl_run_part(struct ddl *ddl, const char *text);

/* ---- names.c ---- */

/* The name's own schema, or the one in which the search path finds it. */
const char *ddl_schema_of(const struct ddl *ddl, struct ast_name name);

/* An id for a part of the object `owner_id`, or for something in that schema. */
static inline bool ddl_next_id(const struct ddl *ddl, uint32_t owner_id, uint32_t *id)
{
    return store_next_id(session_of_id(ddl->session, owner_id), id);
}

/* Text to be stored. Its enums get their schemas, so that it means the same with any search path. */
const char *ddl_span_text(struct ddl *ddl, struct ast_span span);

/* *found is NULL if the object or its schema is missing. */
bool ddl_find(struct ddl *ddl, enum object_namespace space, struct ast_name name,
              struct catalog_object **found);

/* The same for an object that has to exist: raises 42Y07 for a missing schema, and else `sqlstate`.
 * With IF EXISTS it raises neither, and *found is NULL. What is found may be of another kind. */
bool ddl_find_existing(struct ddl *ddl, enum object_kind kind, struct ast_name name, const char *sqlstate,
                       struct catalog_object **found);

/* Fills in a new object's id, kind, schema and name, and creates the schema if it may. Raises
 * 42X62 for a system schema and X0Y32 for a name in use; with IF NOT EXISTS that leaves object->id 0. */
bool ddl_name_new_object(struct ddl *ddl, enum object_kind kind, struct ast_name name,
                         struct catalog_object *object);

/* Raises X0Y32 if the namespace of `object` has the name already. */
bool ddl_check_name_free(struct ddl *ddl, const struct catalog_object *object, const char *name);

/* "schema.name", as SQL text. */
const char *ddl_spell(struct ddl *ddl, const char *schema, const char *name);

/* Raises 42809: `object` is not what the statement works on. */
bool ddl_refuse_kind(struct ddl *ddl, const struct catalog_object *object);

/* The object that has the name in the namespace of `object`, or in one that shares its names; or NULL. */
bool ddl_find_holder(struct ddl *ddl, const struct catalog_object *object, const char *name,
                     struct catalog_object **holder);

/* Raises 42X62 if the schema is a system schema. */
bool ddl_check_user_schema(struct ddl *ddl, const char *schema);

/* ---- table_access.c ---- */

/* The stored table that DDL names, with its parts loaded. Raises `missing_sqlstate`, 42Y62 for a view or
 * a virtual table, 42995 for a temp table, or 42X62 for a system table. Synonyms are not followed. With
 * IF EXISTS a missing table is no failure, and *table is NULL. */
bool ddl_find_table(struct ddl *ddl, struct ast_name name, const char *missing_sqlstate,
                    struct catalog_table **table);
struct catalog_table *ddl_get_table(struct ddl *ddl, uint32_t id);

/* catalog_update(), and the edges to the sequences that its defaults name. */
bool ddl_store_table(struct ddl *ddl, const struct catalog_table *table);

/* Raises 42X14 if there is none. */
struct catalog_column *ddl_find_column(struct ddl *ddl, const struct catalog_table *table, const char *name);
struct store *ddl_store_of(const struct ddl *ddl, const struct catalog_table *table);

/* Shuts out other DDL on the table until the transaction ends. */
bool ddl_lock_definition(struct ddl *ddl, const struct catalog_table *table);
/* Shuts out its writers as well, and lets the statement see all their rows. */
bool ddl_lock_writers(struct ddl *ddl, const struct catalog_table *table);
/* The same for DDL whose effect depends on those rows: raises 40001 unless the transaction sees them too. */
bool ddl_lock_rows(struct ddl *ddl, const struct catalog_table *table);
/* Whether earlier statements of the transaction have fixed which rows it sees. */
bool ddl_is_bound_to_snapshot(const struct ddl *ddl);

/* Raises X0X95 if a result set that is open on this connection reads the object. */
bool ddl_check_not_in_use(struct ddl *ddl, const struct catalog_object *object);

/* ---- deferred_checks.c ---- */

/* Raises X0X95 if the transaction has put off a check that concerns the table. */
bool ddl_check_none_deferred(struct ddl *ddl, const struct catalog_object *table);

/* ---- graph.c ---- */

/* Tells the dependency manager of a change to `object`, or to one of its columns if the id is not 0. */
bool ddl_note(struct ddl *ddl, const struct catalog_object *object, uint32_t column_id, edge_types types,
              enum reason reason);
/* That the object's name came or went. */
bool ddl_note_name(struct ddl *ddl, const struct catalog_object *object, enum reason reason);
bool ddl_note_column_name(struct ddl *ddl, const struct catalog_table *table, const char *name,
                          enum reason reason);

/* catalog_create(), and the notes that go with it. What changes for its table is the caller's to note. */
bool ddl_create_object(struct ddl *ddl, const struct catalog_object *object, enum reason reason);

/* A stored edge; `column_id` may be 0. */
bool ddl_add_edge(struct ddl *ddl, uint32_t dependent_id, uint32_t provider, uint32_t column_id);

/* Removes the edges to a dependent from objects of one kind, or with OBJECT_NONE from all. */
bool ddl_remove_edges_to(struct ddl *ddl, uint32_t dependent_id, enum object_kind provider_kind);

/* For a view or a trigger: the columns of stored tables that the bound text names directly, to be put in
 * its descriptor; and, once it is created, its edges to all that the text names directly. Both add to
 * what is there. */
bool ddl_collect_column_uses(struct ddl *ddl, const struct binder *binder, struct catalog_column_uses *uses);
bool ddl_add_edges_of_text(struct ddl *ddl, uint32_t dependent_id, const struct binder *binder);

/* Adds the objects that depend on a provider: on one column, or with an id of 0 on any part of it. */
bool ddl_list_dependents(struct ddl *ddl, uint32_t provider, uint32_t column_id, struct object_list *list);

/* Raises X0Y23 if the first dependent is a view and else X0Y25, naming them all. `column` may be NULL. */
bool ddl_refuse_for_dependents(struct ddl *ddl, const struct catalog_object *provider, const char *column,
                               const struct object_list *dependents);

/* ---- drop.c ---- */

/* Drops an object of any kind but a schema, with what it owns, taking the locks and making the notes that
 * this needs. Its dependents are dropped too with `cascade`; without it they are named in an error. */
bool ddl_drop_object(struct ddl *ddl, struct catalog_object *object, bool cascade);

/* Drops each, unless it went with an earlier one. */
bool ddl_drop_each(struct ddl *ddl, const struct object_list *objects, bool cascade);

/* ---- temporary.c ---- */

/* Gives the object that the statement creates its schema, in a copy of ddl->syntax. */
bool ddl_qualify_new_name(struct ddl *ddl);
bool ddl_provide_temp_schema(struct ddl *ddl); /* may ask for a restart */
bool ddl_note_on_commit(struct ddl *ddl, const struct catalog_table *table, enum ast_on_commit action);

/* ---- trigger.c ---- */

bool ddl_create_trigger(struct ddl *ddl);

#endif
