/* A client's prepared statements and portals. The unnamed ones have the name "".
 *
 * A statement lends its compiled form to a portal and gets it back. A second portal that is open at the same
 * time takes another from the library's cache. */
#ifndef SQL_PROGRAMS_GATEWAY_STATEMENTS_H
#define SQL_PROGRAMS_GATEWAY_STATEMENTS_H

#include "sql/programs/gateway/replies.h"
#include "sql/programs/gateway/values.h"

enum statement_form {
    FORM_SQL,
    FORM_INDIRECT, /* FETCH and EXECUTE, whose columns are those of whatever they name at the time */
    FORM_COPY,
    FORM_CREATE_DATABASE,
    FORM_DROP_DATABASE
};

static inline bool is_run_by_library(enum statement_form form)
{
    return form == FORM_SQL || form == FORM_INDIRECT;
}

enum statement_form statement_form_of(const char *sql);

struct prepared {
    char *name; /* first, for the tree */
    char *sql;
    enum statement_form form;
    size_t references;

    int parameter_count;
    struct wire_type *parameters;
    int declared_count;
    pdk_type_id *declared;

    pdk_stmt *spare; /* or NULL */
    uint64_t
        spare_changes; /* pdk_setting_changes() when it was compiled: the search path decides its names */

    /* The columns that the client was last told of; the count is -1 if it never was. */
    int described_count;
    pdk_type *described;
};

enum portal_state {
    PORTAL_BOUND,
    PORTAL_SUSPENDED,
    PORTAL_DONE
};

struct portal {
    char *name; /* first, for the tree */
    struct prepared *statement;
    pdk_stmt *stmt; /* NULL if the gateway runs it */
    uint64_t stmt_changes;
    struct formats formats;
    enum portal_state state;
};

/* `oids` are the declared types of the first parameters. Sets *error_at to the offset of a syntax error. */
struct prepared *prepared_create(struct backend *backend, const char *name, const char *sql, size_t length,
                                 const uint32_t *oids, int oid_count, int64_t *error_at);
void prepared_release(struct prepared *statement);

/* Makes `spare` a compiled form that is up to date, or NULL if the gateway runs the statement. */
bool prepared_refresh(struct backend *backend, struct prepared *statement);

void prepared_note_description(struct prepared *statement, const pdk_stmt *stmt);
/* Raises 0A000 if the client would misread the rows of `stmt`. */
bool prepared_check_description(struct backend *backend, const struct prepared *statement,
                                const pdk_stmt *stmt);

struct portal *portal_create(struct backend *backend, const char *name, struct prepared *statement);
void portal_destroy(struct portal *portal);

/* Keeping hands the thing over to the backend, where no other may have its name. Finding gives NULL, and
 * closing false, if there is none. */
void statements_keep(struct backend *backend, struct prepared *statement);
struct prepared *statements_find(struct backend *backend, const char *name);
bool statements_close(struct backend *backend, const char *name);
void statements_close_all(struct backend *backend);

void portals_keep(struct backend *backend, struct portal *portal);
struct portal *portals_find(struct backend *backend, const char *name);
void portals_close(struct backend *backend, const char *name);
void portals_close_all(struct backend *backend);

#endif
