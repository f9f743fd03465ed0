#include "sql/programs/gateway/replies.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sql/programs/gateway/values.h"

#define LARGEST_ROW ((size_t)INT32_MAX)

/* ---- Errors ---- */

/* A message may quote a client's bad bytes, or have been cut in the middle of a character. */
static void put_field(struct text *out, char code, const char *value)
{
    if (!value || !*value)
        return;
    text_append_character(out, code);
    text_append_as_utf8(out, value);
    text_append_character(out, '\0');
}

static size_t begin_report(struct text *out, char type, const char *severity, const char *sqlstate,
                           const char *message)
{
    size_t start = wire_begin_message(out, type);
    put_field(out, 'S', severity);
    put_field(out, 'V', severity);
    put_field(out, 'C', sqlstate);
    put_field(out, 'M', message);
    return start;
}

static void end_report(struct text *out, size_t start)
{
    text_append_character(out, '\0');
    wire_end_message(out, start);
}

void put_fatal_error(struct text *out, const struct failure *failure)
{
    end_report(out, begin_report(out, 'E', "FATAL", failure->sqlstate, failure->message));
}

void reply_with_failure(struct backend *backend)
{
    static const struct {
        char code;
        pdk_field field;
    } fields[] = {{'D', PDK_FIELD_DETAIL},
                  {'s', PDK_FIELD_SCHEMA},
                  {'t', PDK_FIELD_TABLE},
                  {'c', PDK_FIELD_COLUMN},
                  {'n', PDK_FIELD_CONSTRAINT}};
    const struct failure *failure = &backend->failure;
    struct text *out = &backend->channel.out;
    size_t start = begin_report(out, 'E', "ERROR", failure->sqlstate, failure->message);
    for (size_t i = 0; failure->is_from_database && i < COUNT_OF(fields); i++)
        put_field(out, fields[i].code, pdk_error_field(backend->conn, fields[i].field));
    put_field(out, 'W', failure->context);
    if (backend->error_position > 0) {
        text_format(out, "P%zu", backend->error_position);
        text_append_character(out, '\0');
    }
    if (strcmp(failure->message, RESULT_TYPE_HAS_CHANGED) == 0)
        put_field(out, 'R', "RevalidateCachedQuery"); /* the routine that raises it in PostgreSQL */
    end_report(out, start);
    backend->error_position = 0;
}

void reply_with_warning(struct backend *backend, const char *sqlstate, const char *message)
{
    struct text *out = &backend->channel.out;
    const char *least = pdk_setting(backend->conn, "client_min_messages");
    if (!least || strcasecmp(least, "error") != 0)
        end_report(out, begin_report(out, 'N', "WARNING", sqlstate, message));
}

/* ---- Results ---- */

void reply_with_tag(struct backend *backend, const char *tag)
{
    struct text *out = &backend->channel.out;
    size_t start = wire_begin_message(out, *tag ? 'C' : 'I');
    if (*tag)
        wire_put_string(out, tag);
    wire_end_message(out, start);
}

void reply_with_count(struct backend *backend, const char *verb, uint64_t count)
{
    text_clear(&backend->scratch);
    text_format(&backend->scratch, "%s ", verb);
    text_append_integer(&backend->scratch, (int64_t)count);
    reply_with_tag(backend, backend->scratch.bytes);
}

void reply_with_columns(struct backend *backend, const pdk_stmt *stmt, const struct formats *formats)
{
    struct text *out = &backend->channel.out;
    int count = pdk_column_count(stmt);
    size_t start = wire_begin_message(out, count > 0 ? 'T' : 'n');
    if (count > 0)
        wire_put_16(out, (uint16_t)count);
    for (int i = 0; i < count; i++) {
        pdk_postgres_type type = pdk_type_to_postgres(pdk_column_type(stmt, i));
        wire_put_string(out, pdk_column_name(stmt, i));
        wire_put_32(out, 0); /* its table, and */
        wire_put_16(out, 0); /* its number there: not known */
        wire_put_32(out, type.oid);
        wire_put_16(out, (uint16_t)type.size);
        wire_put_32(out, (uint32_t)type.modifier);
        wire_put_16(out, format_is_binary(formats, (size_t)i));
    }
    wire_end_message(out, start);
}

bool reply_with_row(struct backend *backend, pdk_stmt *stmt, const struct formats *formats)
{
    struct text *out = &backend->channel.out;
    int count = pdk_column_count(stmt);
    size_t start = wire_begin_message(out, 'D');
    wire_put_16(out, (uint16_t)count);
    bool is_put = true;
    for (int i = 0; is_put && i < count; i++)
        is_put = value_put(stmt, i, format_is_binary(formats, (size_t)i), out, &backend->failure);
    return reply_end_row(backend, start, is_put);
}

bool reply_end_row(struct backend *backend, size_t start, bool is_whole)
{
    struct text *out = &backend->channel.out;
    if (is_whole && out->length - start > LARGEST_ROW)
        is_whole = failure_raise(&backend->failure, "54000", "a row of the result is larger than 2 GB");
    if (!is_whole) {
        text_truncate(out, start);
        return false;
    }
    wire_end_message(out, start);
    channel_flush_if_full(&backend->channel);
    return backend_check_interrupt(backend);
}

/* ---- Between statements ---- */

static const char *const reported_settings[REPORTED_SETTING_COUNT] = {
    "application_name", "client_encoding",   "DateStyle",     "default_transaction_read_only",
    "in_hot_standby",   "integer_datetimes", "IntervalStyle", "is_superuser",
    "server_encoding",  "server_version",    "TimeZone",      "standard_conforming_strings",
};

void reply_with_setting(struct backend *backend, const char *name, const char *value)
{
    struct text *out = &backend->channel.out;
    size_t start = wire_begin_message(out, 'S');
    wire_put_string(out, name);
    wire_put_string(out, value);
    wire_end_message(out, start);
}

void reply_with_changed_settings(struct backend *backend)
{
    backend->reported_changes = pdk_setting_changes(backend->conn);
    for (size_t i = 0; i < REPORTED_SETTING_COUNT; i++) {
        const char *value = pdk_setting(backend->conn, reported_settings[i]);
        char **reported = &backend->reported_settings[i];
        if (!value || (*reported && strcmp(*reported, value) == 0))
            continue;
        free(*reported);
        *reported = copy_string(value);
        reply_with_setting(backend, reported_settings[i], value);
    }
}

void reply_with_notifications(struct backend *backend)
{
    struct text *out = &backend->channel.out;
    pdk_notification notification;
    while (!backend->channel.is_lost && pdk_next_notification(backend->conn, 0, &notification) == PDK_ROW) {
        if (notification.is_gap) {
            reply_with_warning(backend, "01000", "this connection fell behind, and notifications were lost");
            continue;
        }
        size_t start = wire_begin_message(out, 'A');
        wire_put_32(out, (uint32_t)notification.pid);
        wire_put_string(out, notification.channel);
        wire_put_string(out, notification.payload);
        wire_end_message(out, start);
        channel_flush_if_full(&backend->channel);
    }
}

static char transaction_status(const pdk_conn *conn)
{
    if (!pdk_in_transaction(conn))
        return 'I';
    return pdk_transaction_is_aborted(conn) ? 'E' : 'T';
}

void reply_ready(struct backend *backend)
{
    struct text *out = &backend->channel.out;
    char status = transaction_status(backend->conn);
    if (backend->reported_changes != pdk_setting_changes(backend->conn))
        reply_with_changed_settings(backend);
    if (status == 'I' && pdk_is_listening(backend->conn))
        reply_with_notifications(backend);
    size_t start = wire_begin_message(out, 'Z');
    text_append_character(out, status);
    wire_end_message(out, start);
    channel_flush(&backend->channel);
    backend->is_idle = true;
}
