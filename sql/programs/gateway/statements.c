#include "sql/programs/gateway/statements.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/words.h"

/* ---- Statements ---- */

enum statement_form statement_form_of(const char *sql)
{
    static const struct {
        const char *keywords;
        enum statement_form form;
    } forms[] = {{"fetch", FORM_INDIRECT},
                 {"execute", FORM_INDIRECT},
                 {"copy", FORM_COPY},
                 {"create database", FORM_CREATE_DATABASE},
                 {"drop database", FORM_DROP_DATABASE}};
    sql = words_skip_blanks(sql);
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        if ((*sql | ' ') == forms[i].keywords[0] && words_take_keywords(&sql, forms[i].keywords))
            return forms[i].form;
    }
    return FORM_SQL;
}

bool prepared_refresh(struct backend *backend, struct prepared *statement)
{
    if (!is_run_by_library(statement->form))
        return backend_check_not_aborted(backend);
    uint64_t changes = pdk_setting_changes(backend->conn);
    if (statement->spare && (statement->spare_changes != changes || statement->form == FORM_INDIRECT)) {
        pdk_finalize(statement->spare);
        statement->spare = NULL;
    }
    statement->spare_changes = changes;
    if (!statement->spare && pdk_prepare_typed(backend->conn, statement->sql, statement->declared,
                                               statement->declared_count, &statement->spare) != PDK_OK)
        return backend_fail_as_database(backend);
    if (pdk_kind(statement->spare) != PDK_STATEMENT_TRANSACTION && !backend_check_not_aborted(backend))
        return false;
    return pdk_statement_revalidate(statement->spare) == PDK_OK || backend_fail_as_database(backend);
}

/* An enum is left to its place, which knows it better than its oid does. So is all in Derby's dialect. */
static void declare_parameters(struct prepared *statement, const uint32_t *oids, int count, bool binds_types)
{
    statement->parameter_count = count;
    statement->parameters = allocate_zeroed((size_t)count, sizeof *statement->parameters);
    statement->declared = allocate_zeroed((size_t)count, sizeof *statement->declared);
    for (int i = 0; i < count; i++) {
        statement->parameters[i] = wire_type_from_oid(oids[i]);
        pdk_type_id id = statement->parameters[i].id;
        if (binds_types && id != PDK_TYPE_UNKNOWN && id % PDK_TYPE_ARRAY != PDK_TYPE_ENUM) {
            statement->declared[i] = id;
            statement->declared_count = i + 1;
        }
    }
}

static bool infer_parameters(struct backend *backend, struct prepared *statement)
{
    int used = pdk_parameter_count(statement->spare);
    if (used > UINT16_MAX || pdk_column_count(statement->spare) > INT16_MAX)
        return failure_raise(&backend->failure, "54000",
                             "the protocol takes at most %d parameters and %d columns", UINT16_MAX,
                             INT16_MAX);
    if (used > statement->parameter_count)
        statement->parameters =
            resize_array(statement->parameters, (size_t)used, sizeof *statement->parameters);
    for (; statement->parameter_count < used; statement->parameter_count++)
        statement->parameters[statement->parameter_count] = (struct wire_type){0};
    for (int i = 0; i < statement->parameter_count; i++) {
        if (statement->parameters[i].oid == 0)
            statement->parameters[i] = wire_type_of(i < used ? pdk_parameter_type(statement->spare, i + 1)
                                                             : (pdk_type){.id = PDK_TYPE_TEXT});
    }
    return true;
}

struct prepared *prepared_create(struct backend *backend, const char *name, const char *sql, size_t length,
                                 const uint32_t *oids, int oid_count, int64_t *error_at)
{
    struct prepared *statement = allocate_zeroed(1, sizeof *statement);
    statement->name = copy_string(name);
    statement->sql = memcpy(allocate_zeroed(length + 1, 1), sql, length);
    statement->form = statement_form_of(statement->sql);
    statement->references = 1;
    statement->described_count = -1;
    declare_parameters(statement, oids, oid_count, oid_count > 0 && speaks_postgres(backend->conn));
    if (prepared_refresh(backend, statement) && infer_parameters(backend, statement))
        return statement;
    *error_at = backend->failure.is_from_database ? pdk_error_position(backend->conn) : -1;
    prepared_release(statement);
    return NULL;
}

void prepared_release(struct prepared *statement)
{
    if (--statement->references > 0)
        return;
    pdk_finalize(statement->spare);
    free(statement->name);
    free(statement->sql);
    free(statement->parameters);
    free(statement->declared);
    free(statement->described);
    free(statement);
}

void prepared_note_description(struct prepared *statement, const pdk_stmt *stmt)
{
    int count = pdk_column_count(stmt);
    if (count != statement->described_count)
        statement->described =
            resize_array(statement->described, (size_t)count, sizeof *statement->described);
    statement->described_count = count;
    for (int i = 0; i < count; i++)
        statement->described[i] = pdk_column_type(stmt, i);
}

bool prepared_check_description(struct backend *backend, const struct prepared *statement,
                                const pdk_stmt *stmt)
{
    bool is_alike = statement->described_count < 0 || statement->described_count == pdk_column_count(stmt);
    for (int i = 0; is_alike && i < statement->described_count; i++)
        is_alike = types_look_alike(statement->described[i], pdk_column_type(stmt, i));
    return is_alike || failure_raise(&backend->failure, "0A000", RESULT_TYPE_HAS_CHANGED);
}

/* ---- Portals ---- */

struct portal *portal_create(struct backend *backend, const char *name, struct prepared *statement)
{
    if (!prepared_refresh(backend, statement))
        return NULL;
    struct portal *portal = allocate_zeroed(1, sizeof *portal);
    portal->name = copy_string(name);
    portal->statement = statement;
    portal->stmt = statement->spare;
    portal->stmt_changes = statement->spare_changes;
    statement->spare = NULL;
    statement->references++;
    return portal;
}

void portal_destroy(struct portal *portal)
{
    struct prepared *statement = portal->statement;
    if (portal->stmt && !statement->spare && pdk_reset(portal->stmt) == PDK_OK) {
        statement->spare = portal->stmt;
        statement->spare_changes = portal->stmt_changes;
    } else {
        pdk_finalize(portal->stmt);
    }
    prepared_release(statement);
    free(portal->formats.is_binary);
    free(portal->name);
    free(portal);
}

/* ---- Both by name ---- */

static int compare_names(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void keep(void **tree, void *item)
{
    require_memory(tsearch(item, tree, compare_names));
}

static void *find(void *const *tree, const char *name)
{
    void *const *node = tfind(&name, tree, compare_names);
    return node ? *node : NULL;
}

static void *take(void **tree, const char *name)
{
    void *item = find(tree, name);
    if (item)
        (void)tdelete(item, tree, compare_names);
    return item;
}

void statements_keep(struct backend *backend, struct prepared *statement)
{
    keep(&backend->statements, statement);
}

struct prepared *statements_find(struct backend *backend, const char *name)
{
    return find(&backend->statements, name);
}

bool statements_close(struct backend *backend, const char *name)
{
    struct prepared *statement = take(&backend->statements, name);
    if (!statement)
        return false;
    prepared_release(statement);
    return true;
}

static void release_statement(void *statement)
{
    prepared_release(statement);
}

void statements_close_all(struct backend *backend)
{
    tdestroy(backend->statements, release_statement);
    backend->statements = NULL;
}

void portals_keep(struct backend *backend, struct portal *portal)
{
    keep(&backend->portals, portal);
}

struct portal *portals_find(struct backend *backend, const char *name)
{
    return find(&backend->portals, name);
}

void portals_close(struct backend *backend, const char *name)
{
    struct portal *portal = take(&backend->portals, name);
    if (portal)
        portal_destroy(portal);
}

static void destroy_portal(void *portal)
{
    portal_destroy(portal);
}

void portals_close_all(struct backend *backend)
{
    tdestroy(backend->portals, destroy_portal);
    backend->portals = NULL;
}
