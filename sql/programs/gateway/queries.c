#include "sql/programs/gateway/queries.h"

#include <stdlib.h>
#include <string.h>

#include "sql/programs/gateway/execute.h"

static const struct formats all_text;

/* The protocol counts characters. */
static void locate_error(struct backend *backend, const char *sql, size_t offset)
{
    backend->error_position = 1;
    for (size_t i = 0; i < offset && sql[i]; i++)
        backend->error_position += ((unsigned char)sql[i] & 0xc0) != 0x80;
}

/* Portals end with their transaction. */
static void close_portals_if_ended(struct backend *backend)
{
    if (!pdk_in_transaction(backend->conn))
        portals_close_all(backend);
}

/* ---- Simple ---- */

/* The next statement that is not empty, from `offset` on. At the end of the text it is empty. */
static pdk_span find_statement(const pdk_conn *conn, const char *sql, size_t length, size_t offset)
{
    pdk_span span = {.next = offset};
    while (span.end == span.start && span.next < length) {
        offset = span.next;
        span = pdk_split_for(conn, sql + offset, length - offset);
        span.start += offset;
        span.end += offset;
        span.next += offset;
    }
    return span;
}

static bool run_statement(struct backend *backend, const char *sql, pdk_span span, bool is_last)
{
    int64_t error_at = -1;
    struct prepared *statement =
        prepared_create(backend, "", sql + span.start, span.end - span.start, NULL, 0, &error_at);
    if (!statement) {
        if (error_at >= 0)
            locate_error(backend, sql, span.start + (size_t)error_at);
        return false;
    }
    struct portal *portal = NULL;
    if (statement->parameter_count > 0)
        failure_set(&backend->failure, "42P02", "a simple query cannot have parameters");
    else
        portal = portal_create(backend, "", statement);
    prepared_release(statement);
    if (!portal)
        return false;
    bool has_run = portal_execute(backend, portal, (struct execution){.is_last = is_last, .describes = true});
    portal_destroy(portal);
    close_portals_if_ended(backend);
    return has_run;
}

/* A syntax error anywhere keeps all the statements from running, also those before a COMMIT. */
static bool check_syntax(struct backend *backend, const char *sql, size_t length, pdk_span span)
{
    pdk_conn *conn = backend->conn;
    for (; span.end > span.start; span = find_statement(conn, sql, length, span.next)) {
        if (is_run_by_library(statement_form_of(sql + span.start)) &&
            pdk_check_syntax(conn, sql + span.start, span.end - span.start) != PDK_OK &&
            strcmp(pdk_sqlstate(conn), "42601") == 0) {
            locate_error(backend, sql, span.start + (size_t)pdk_error_position(conn));
            return backend_fail_as_database(backend);
        }
        if (!backend_check_interrupt(backend))
            return false;
    }
    return true;
}

static bool run_statements(struct backend *backend, const char *sql)
{
    size_t length = strlen(sql);
    pdk_span span = find_statement(backend->conn, sql, length, 0);
    pdk_span following = find_statement(backend->conn, sql, length, span.next);
    if (span.end == span.start)
        reply_with_tag(backend, "");
    if (following.end > following.start && !check_syntax(backend, sql, length, span))
        return false;
    while (span.end > span.start) {
        if (!run_statement(backend, sql, span, following.end == following.start))
            return false;
        channel_flush_if_full(&backend->channel);
        span = following;
        following = find_statement(backend->conn, sql, length, span.next);
    }
    return true;
}

bool take_query(struct backend *backend, struct message *message)
{
    const char *received = wire_read_string(&message->body);
    if (!backend_check_end(backend, message))
        return false;
    portals_close(backend, "");
    (void)statements_close(backend, "");
    char *sql = copy_string(received); /* COPY receives other messages meanwhile */
    bool has_run = run_statements(backend, sql);
    free(sql);
    return has_run;
}

/* ---- Extended ---- */

static bool make_way_for_statement(struct backend *backend, const char *name)
{
    if (*name == '\0')
        (void)statements_close(backend, name);
    return !statements_find(backend, name) ||
           failure_raise(&backend->failure, "42P05", "prepared statement \"%s\" already exists", name);
}

bool take_parse(struct backend *backend, struct message *message)
{
    const char *name = wire_read_string(&message->body);
    const char *sql = wire_read_string(&message->body);
    int count = wire_read_16(&message->body);
    uint32_t *oids = allocate_zeroed((size_t)count, sizeof *oids);
    for (int i = 0; i < count; i++)
        oids[i] = wire_read_32(&message->body);

    int64_t error_at = -1;
    struct prepared *statement = NULL;
    if (backend_check_end(backend, message) && make_way_for_statement(backend, name))
        statement = prepared_create(backend, name, sql, strlen(sql), oids, count, &error_at);
    free(oids);
    if (error_at >= 0)
        locate_error(backend, sql, (size_t)error_at);
    if (!statement)
        return false;
    statements_keep(backend, statement);
    wire_put_empty_message(&backend->channel.out, '1');
    return true;
}

static struct prepared *require_statement(struct backend *backend, const char *name)
{
    struct prepared *statement = statements_find(backend, name);
    if (!statement)
        failure_set(&backend->failure, "26000", "prepared statement \"%s\" does not exist", name);
    return statement;
}

static bool refuse_unknown_portal(struct backend *backend, const char *name)
{
    return failure_raise(&backend->failure, "34000", "portal \"%s\" does not exist", name);
}

static void read_formats(struct wire_reader *body, struct formats *formats)
{
    formats->count = wire_read_16(body);
    formats->is_binary = formats->count > 0 ? allocate_zeroed(formats->count, sizeof(bool)) : NULL;
    for (size_t i = 0; i < formats->count; i++) {
        uint16_t code = wire_read_16(body);
        formats->is_binary[i] = code == 1;
        body->is_spoilt |= code > 1;
    }
}

/* A client may declare more parameters than its text uses. */
static bool bind_values(struct backend *backend, struct portal *portal, struct message *message,
                        const struct formats *formats)
{
    const struct prepared *statement = portal->statement;
    int count = wire_read_16(&message->body);
    if (count != statement->parameter_count || (formats->count > 1 && formats->count != (size_t)count))
        return failure_raise(
            &backend->failure, "08P01",
            "Bind has %d values and %zu formats for them, but the statement takes %d parameters", count,
            formats->count, statement->parameter_count);
    int used = pdk_parameter_count(portal->stmt);
    for (int i = 0; i < count; i++) {
        struct wire_reader value = wire_read_value(&message->body);
        if (message->body.is_spoilt)
            return backend_check_end(backend, message);
        if (i < used &&
            !value_bind(portal->stmt, i + 1, &statement->parameters[i], format_is_binary(formats, (size_t)i),
                        value, &backend->scratch, &backend->failure))
            return false;
    }
    return true;
}

static bool check_result_formats(struct backend *backend, struct portal *portal)
{
    int columns = pdk_column_count(portal->stmt);
    if (columns == 0)
        portal->formats.count = 0;
    if (portal->formats.count <= 1 || portal->formats.count == (size_t)columns)
        return true;
    return prepared_check_description(backend, portal->statement, portal->stmt) &&
           failure_raise(&backend->failure, "08P01", "Bind has %zu formats for %d columns",
                         portal->formats.count, columns);
}

static bool bind_portal(struct backend *backend, struct portal *portal, struct message *message)
{
    struct formats formats;
    read_formats(&message->body, &formats);
    bool is_bound = bind_values(backend, portal, message, &formats);
    free(formats.is_binary);
    if (!is_bound)
        return false;
    read_formats(&message->body, &portal->formats);
    return backend_check_end(backend, message) && check_result_formats(backend, portal);
}

bool take_bind(struct backend *backend, struct message *message)
{
    const char *name = wire_read_string(&message->body);
    struct prepared *statement = require_statement(backend, wire_read_string(&message->body));
    if (!statement)
        return false;
    if (*name == '\0')
        portals_close(backend, name);
    else if (portals_find(backend, name))
        return failure_raise(&backend->failure, "42P03", "portal \"%s\" already exists", name);

    struct portal *portal = portal_create(backend, name, statement);
    if (!portal)
        return false;
    if (!bind_portal(backend, portal, message)) {
        portal_destroy(portal);
        return false;
    }
    portals_keep(backend, portal);
    wire_put_empty_message(&backend->channel.out, '2');
    return true;
}

static bool describe_statement(struct backend *backend, const char *name)
{
    struct prepared *statement = require_statement(backend, name);
    if (!statement || !prepared_refresh(backend, statement))
        return false;
    struct text *out = &backend->channel.out;
    size_t start = wire_begin_message(out, 't');
    wire_put_16(out, (uint16_t)statement->parameter_count);
    for (int i = 0; i < statement->parameter_count; i++)
        wire_put_32(out, statement->parameters[i].oid);
    wire_end_message(out, start);
    prepared_note_description(statement, statement->spare);
    reply_with_columns(backend, statement->spare, &all_text);
    return true;
}

/* To PostgreSQL's clients, what DECLARE makes is a portal too. */
static bool describe_cursor(struct backend *backend, const char *name)
{
    if (*name == '\0')
        return refuse_unknown_portal(backend, name);
    text_clear(&backend->scratch);
    text_append_string(&backend->scratch, "FETCH FROM ");
    text_append_quoted(&backend->scratch, name, '"');
    pdk_stmt *fetch = NULL;
    bool is_cursor =
        pdk_prepare(backend->conn, backend->scratch.bytes, &fetch) == PDK_OK && pdk_column_count(fetch) > 0;
    if (is_cursor)
        reply_with_columns(backend, fetch, &all_text);
    pdk_finalize(fetch);
    return is_cursor || refuse_unknown_portal(backend, name);
}

static bool describe_portal(struct backend *backend, const char *name)
{
    struct portal *portal = portals_find(backend, name);
    if (!portal)
        return describe_cursor(backend, name);
    if (!check_result_formats(backend, portal))
        return false;
    prepared_note_description(portal->statement, portal->stmt);
    reply_with_columns(backend, portal->stmt, &portal->formats);
    return true;
}

/* Of Describe and Close. */
static bool read_target(struct backend *backend, struct message *message, bool *is_portal, const char **name)
{
    uint8_t kind = wire_read_byte(&message->body);
    *name = wire_read_string(&message->body);
    *is_portal = kind == 'P';
    message->body.is_spoilt |= kind != 'P' && kind != 'S';
    return backend_check_end(backend, message);
}

bool take_describe(struct backend *backend, struct message *message)
{
    bool is_portal = false;
    const char *name = NULL;
    return read_target(backend, message, &is_portal, &name) &&
           (is_portal ? describe_portal(backend, name) : describe_statement(backend, name));
}

bool take_close(struct backend *backend, struct message *message)
{
    bool is_portal = false;
    const char *name = NULL;
    if (!read_target(backend, message, &is_portal, &name))
        return false;
    if (is_portal)
        portals_close(backend, name);
    else
        (void)statements_close(backend, name);
    wire_put_empty_message(&backend->channel.out, '3');
    return true;
}

bool take_execute(struct backend *backend, struct message *message)
{
    const char *name = wire_read_string(&message->body);
    int32_t row_limit = (int32_t)wire_read_32(&message->body);
    if (!backend_check_end(backend, message))
        return false;
    struct portal *portal = portals_find(backend, name);
    if (!portal)
        return refuse_unknown_portal(backend, name);

    /* If the Sync has not arrived yet, the statement waits for it in an implicit transaction. */
    struct execution execution = {.row_limit = row_limit > 0 ? (uint32_t)row_limit : 0,
                                  .is_last = channel_peek(&backend->channel, "HC") == 'S'};
    bool may_end_transaction = pdk_kind(portal->stmt) == PDK_STATEMENT_TRANSACTION;
    if (!portal_execute(backend, portal, execution)) {
        portals_close(backend, portal->name);
        return false;
    }
    if (may_end_transaction)
        close_portals_if_ended(backend);
    return true;
}
