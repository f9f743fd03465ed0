#include "sql/programs/gateway/copy_stream.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/gateway/replies.h"
#include "sql/programs/gateway/values.h"
#include "sql/programs/shell/copy_load.h"

/* The binary format: this signature with its NUL, flags, and the length of an extension. Then each row is a
 * count and that many values, and a count of -1 ends them. */
static const char binary_signature[] = "PGCOPY\n\377\r\n";
#define CRITICAL_FLAGS 0xffff0000
#define END_OF_ROWS UINT16_MAX

static bool is_binary(const struct copy_statement *statement)
{
    return statement->format.encoding == COPY_BINARY;
}

static void announce(struct backend *backend, char type, const struct copy_statement *statement)
{
    struct text *out = &backend->channel.out;
    size_t start = wire_begin_message(out, type);
    text_append_character(out, (char)is_binary(statement));
    wire_put_16(out, (uint16_t)statement->columns.count);
    for (size_t i = 0; i < statement->columns.count; i++)
        wire_put_16(out, is_binary(statement));
    wire_end_message(out, start);
}

/* ---- To the client ---- */

static void put_binary_header(struct text *out)
{
    text_append(out, binary_signature, sizeof binary_signature);
    wire_put_32(out, 0);
    wire_put_32(out, 0);
}

static void send_headings(struct backend *backend, const struct copy_statement *statement)
{
    struct text *out = &backend->channel.out;
    size_t start = wire_begin_message(out, 'd');
    for (size_t i = 0; i < statement->columns.count; i++) {
        const char *name = statement->columns.items[i];
        if (i > 0)
            text_append_character(out, statement->format.delimiter);
        copy_append_field(&statement->format, name, strlen(name), false, out);
    }
    text_append_character(out, '\n');
    wire_end_message(out, start);
}

static bool put_text_row(struct backend *backend, const struct copy_statement *statement, pdk_stmt *query)
{
    struct text *out = &backend->channel.out;
    struct text *value = &backend->scratch;
    for (int i = 0; i < (int)statement->columns.count; i++) {
        bool is_null = pdk_column_is_null(query, i);
        text_clear(value);
        if (!is_null && !value_append_text(query, i, value, &backend->failure))
            return false;
        if (i > 0)
            text_append_character(out, statement->format.delimiter);
        copy_append_field(&statement->format, is_null ? NULL : text_string(value), value->length,
                          copy_names_hold(&statement->force_quote, statement->columns.items[i]), out);
    }
    text_append_character(out, '\n');
    return true;
}

static bool put_binary_row(struct backend *backend, pdk_stmt *query)
{
    int count = pdk_column_count(query);
    wire_put_16(&backend->channel.out, (uint16_t)count);
    for (int i = 0; i < count; i++) {
        if (!value_put(query, i, true, &backend->channel.out, &backend->failure))
            return false;
    }
    return true;
}

/* Clients rely on a message for each row, and on the binary header sharing the first. */
static bool send_rows(struct backend *backend, const struct copy_statement *statement, pdk_stmt *query,
                      uint64_t *count)
{
    struct text *out = &backend->channel.out;
    pdk_status status = PDK_DONE;
    for (; (status = pdk_step(query)) == PDK_ROW; ++*count) {
        size_t start = wire_begin_message(out, 'd');
        if (is_binary(statement) && *count == 0)
            put_binary_header(out);
        bool is_put =
            is_binary(statement) ? put_binary_row(backend, query) : put_text_row(backend, statement, query);
        if (!reply_end_row(backend, start, is_put))
            return false;
    }
    return status == PDK_DONE || backend_fail_as_database(backend);
}

static bool send_result(struct backend *backend, const struct copy_statement *statement, pdk_stmt *query,
                        uint64_t *count)
{
    struct text *out = &backend->channel.out;
    if (pdk_execute(query) != PDK_OK)
        return backend_fail_as_database(backend);
    if ((size_t)pdk_column_count(query) != statement->columns.count)
        return failure_raise(&backend->failure, "40001", "the columns changed as COPY was starting");
    announce(backend, 'H', statement);
    if (statement->header != COPY_NO_HEADER)
        send_headings(backend, statement);
    if (!send_rows(backend, statement, query, count))
        return false;
    if (is_binary(statement)) {
        size_t start = wire_begin_message(out, 'd');
        if (*count == 0)
            put_binary_header(out);
        wire_put_16(out, END_OF_ROWS);
        wire_end_message(out, start);
    }
    wire_put_empty_message(out, 'c');
    return true;
}

static bool copy_out(struct backend *backend, struct copy_statement *statement, uint64_t *count)
{
    pdk_stmt *query = copy_statement_resolve(statement, backend->conn, &backend->failure);
    bool is_sent = query && send_result(backend, statement, query, count);
    pdk_finalize(query);
    return is_sent;
}

/* ---- From the client ---- */

struct intake {
    struct backend *backend;
    struct copy_load load; /* the binary format uses its `pending` and `has_ended` too */
    struct wire_type *types;
    bool has_binary_header;
};

/* These two leave `rest` spoilt if what they read has not arrived in full. */
static bool take_binary_header(struct intake *intake, struct wire_reader *rest)
{
    const char *signature = wire_read_bytes(rest, sizeof binary_signature);
    uint32_t flags = wire_read_32(rest);
    (void)wire_read_bytes(rest, wire_read_32(rest));
    if ((signature && memcmp(signature, binary_signature, sizeof binary_signature) != 0) ||
        (flags & CRITICAL_FLAGS))
        return failure_raise(&intake->backend->failure, "22P04",
                             "the data does not start as COPY's binary format does");
    intake->has_binary_header = !rest->is_spoilt;
    return true;
}

static bool take_binary_row(struct intake *intake, struct wire_reader *rest)
{
    struct failure *failure = &intake->backend->failure;
    struct copy_load *load = &intake->load;
    if (load->has_ended)
        return failure_raise(failure, "22P04", "data follows the end of COPY's rows");
    size_t count = wire_read_16(rest);
    load->has_ended = count == END_OF_ROWS;
    if (rest->is_spoilt || load->has_ended)
        return true;
    if (count != load->statement->columns.count)
        return failure_raise(failure, "22P04", "a row of COPY has %zu fields for its %zu columns", count,
                             load->statement->columns.count);

    struct wire_reader values = *rest;
    for (size_t i = 0; i < count; i++)
        (void)wire_read_value(rest);
    for (size_t i = 0; i < count && !rest->is_spoilt; i++) {
        if (!value_bind(load->insert, (int)i + 1, &intake->types[i], true, wire_read_value(&values),
                        &intake->backend->scratch, failure))
            return false;
    }
    return rest->is_spoilt || copy_load_insert(load, failure);
}

static bool take_binary(struct intake *intake, struct wire_reader data)
{
    struct text *pending = &intake->load.pending;
    text_append(pending, data.next, wire_left(&data));
    struct wire_reader rest = wire_reader_of(pending->bytes, pending->length);
    size_t taken = 0;
    while (taken < pending->length) {
        uint64_t row = intake->load.row_count + 1;
        if (!(intake->has_binary_header ? take_binary_row : take_binary_header)(intake, &rest)) {
            failure_set_context(&intake->backend->failure, "COPY %s, line %" PRIu64,
                                intake->load.statement->table.bytes, row);
            return false;
        }
        if (rest.is_spoilt)
            break;
        taken = pending->length - wire_left(&rest);
    }
    if (taken > 0)
        memmove(pending->bytes, pending->bytes + taken, pending->length - taken);
    text_truncate(pending, pending->length - taken);
    return true;
}

static bool take_data(struct intake *intake, struct wire_reader data)
{
    struct backend *backend = intake->backend;
    bool is_taken = is_binary(intake->load.statement)
                        ? take_binary(intake, data)
                        : copy_load_add(&intake->load, data.next, wire_left(&data), &backend->failure);
    if (is_taken && intake->load.pending.length > backend->channel.largest_message)
        return failure_raise(&backend->failure, "54000", "a row of COPY is over the limit of %zu bytes",
                             backend->channel.largest_message);
    return is_taken && backend_check_interrupt(backend);
}

static bool take_end(struct intake *intake)
{
    if (!is_binary(intake->load.statement))
        return copy_load_finish(&intake->load, &intake->backend->failure);
    return (intake->has_binary_header && intake->load.pending.length == 0) ||
           failure_raise(&intake->backend->failure, "22P04", "the data of COPY is cut short");
}

/* After a failure the session passes over the data that is still on its way. */
static bool receive_rows(struct intake *intake)
{
    struct backend *backend = intake->backend;
    struct message message;
    while (backend_receive(backend, &message)) {
        switch (message.type) {
        case 'd':
            if (!take_data(intake, message.body))
                return false;
            break;
        case 'c':
            return take_end(intake);
        case 'f':
            return failure_raise(&backend->failure, "57014", "the client ended COPY: %s",
                                 wire_read_string(&message.body));
        case 'H':
        case 'S':
            break; /* sent after Execute, by a client that could not know that it was a COPY */
        default:
            backend->is_fatal = true;
            return failure_raise(&backend->failure, "08P01", "a message of type %d came during COPY",
                                 message.type);
        }
    }
    return false;
}

static bool copy_in(struct backend *backend, struct copy_statement *statement, uint64_t *count)
{
    struct intake intake = {.backend = backend};
    bool is_loaded = copy_load_begin(&intake.load, statement, backend->conn, &backend->failure);
    if (is_loaded) {
        intake.types = allocate_zeroed(statement->columns.count, sizeof *intake.types);
        for (size_t i = 0; i < statement->columns.count; i++)
            intake.types[i] = wire_type_of(pdk_parameter_type(intake.load.insert, (int)i + 1));
        announce(backend, 'G', statement);
        is_loaded = receive_rows(&intake);
    }
    *count = intake.load.row_count;
    free(intake.types);
    copy_load_destroy(&intake.load);
    return is_loaded;
}

bool copy_run(struct backend *backend, const char *sql, bool is_last)
{
    struct copy_statement statement;
    uint64_t count = 0;
    bool has_run = copy_statement_parse(&statement, sql, &backend->failure) &&
                   backend_begin_implicit(backend) &&
                   (statement.reads_input ? copy_in : copy_out)(backend, &statement, &count) &&
                   (!is_last || backend_commit_implicit(backend));
    copy_statement_destroy(&statement);
    if (has_run)
        reply_with_count(backend, "COPY", count);
    return has_run;
}
