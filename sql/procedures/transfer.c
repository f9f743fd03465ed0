/* Derby's import and export procedures. They work through nested statements, so an import is undone as a
 * whole if any row fails. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "shm/descriptor.h"
#include "sql/csv/waiter.h"
#include "sql/procedures/procedure.h"
#include "sql/statement/run.h"

/* The four arguments that every one of these procedures has in a row. */
struct data_file {
    const char *path;
    pdk_csv_options options;
};

struct import {
    pdk_stmt *call;
    const struct catalog_table *table;
    const char **columns;
    size_t column_count;
    size_t *fields; /* for each column, its place in a record */
    bool takes_every_field;
};

static bool pass_on(struct error *error, const pdk_file_error *failure)
{
    return error_raise(error, failure->sqlstate, "%s", failure->message);
}

static bool read_file_arguments(pdk_stmt *stmt, const struct value *arguments, struct data_file *file)
{
    struct error *error = &stmt->conn->error;
    const char *path = procedure_text(stmt, &arguments[0], "");
    const char *delimiter = procedure_text(stmt, &arguments[1], ",");
    const char *quote = procedure_text(stmt, &arguments[2], "\"");
    const char *encoding = procedure_text(stmt, &arguments[3], "UTF-8");
    if (!path || !delimiter || !quote || !encoding)
        return false;
    if (*path == '\0')
        return error_raise(error, "XIE05", "no path was given for the data file");
    if (strlen(delimiter) != 1)
        return error_raise(error, "22023", "the delimiter must be one ASCII character");
    if (strcmp(quote, "\"") != 0)
        return error_raise(error, "0A000", "text in a data file can be quoted only with \"");
    *file = (struct data_file){path, {.delimiter = *delimiter, .encoding = encoding}};
    return true;
}

static bool append_name(struct buffer *sql, struct error *error, const char *before, const char *name)
{
    return buffer_append_text(sql, error, before) &&
           buffer_append_quoted(sql, error, name, strlen(name), '"');
}

static bool append_table(struct buffer *sql, struct error *error, const char *before,
                         const struct catalog_table *table)
{
    return append_name(sql, error, before, table->object.schema_name) &&
           append_name(sql, error, ".", table->object.name);
}

static pdk_stmt *compile(pdk_conn *conn, const char *sql)
{
    pdk_stmt *nested = nested_open(conn, &(struct nested_source){.sql = sql, .schema = conn->schema});
    if (!nested || nested_compile(nested))
        return nested;
    nested_close(nested);
    return NULL;
}

/* `action` is the SQL that stands before the table's name. */
static pdk_stmt *compile_on_table(pdk_conn *conn, const char *action, const struct catalog_table *table)
{
    struct buffer sql = {0};
    pdk_stmt *nested = append_table(&sql, &conn->error, action, table) ? compile(conn, sql.bytes) : NULL;
    buffer_destroy(&sql);
    return nested;
}

/* ---- Import ---- */

/* The items between commas, without the spaces around them. */
static bool split_list(struct arena *arena, const char *list, const char ***items, size_t *count)
{
    for (;;) {
        list += strspn(list, " ");
        const char *end = list + strcspn(list, ",");
        size_t length = (size_t)(end - list);
        while (length > 0 && list[length - 1] == ' ')
            length--;
        const char *copy = arena_copy_text(arena, list, length);
        const char **item = copy ? ARENA_APPEND(arena, *items, *count) : NULL;
        if (!item)
            return false;
        *item = copy;
        if (*end == '\0')
            return true;
        list = end + 1;
    }
}

/* An empty list stands for all of them. */
static bool choose_columns(struct import *import, const char *list)
{
    struct arena *arena = &import->call->arena;
    if (*list != '\0')
        return split_list(arena, list, &import->columns, &import->column_count);

    import->column_count = import->table->column_count;
    import->columns = ARENA_ARRAY(arena, const char *, import->column_count);
    for (size_t i = 0; import->columns && i < import->column_count; i++)
        import->columns[i] = import->table->columns[i].name;
    return import->columns != NULL;
}

static bool read_field_number(struct error *error, const char *text, size_t *field)
{
    char *end = NULL;
    long number = strtol(text, &end, 10);
    if (number < 1 || *end != '\0')
        return error_raise(error, "22023", "'%.40s' is not the number of a field; they count from 1", text);
    *field = (size_t)number - 1;
    return true;
}

/* An empty list stands for the first fields, in order. */
static bool choose_fields(struct import *import, const char *list)
{
    struct arena *arena = &import->call->arena;
    const char **numbers = NULL;
    size_t count = 0;
    import->fields = ARENA_ARRAY(arena, size_t, import->column_count);
    if (!import->fields || (*list != '\0' && !split_list(arena, list, &numbers, &count)))
        return false;
    if (numbers && count != import->column_count)
        return error_raise(arena->error, "42802", "the import names %zu fields for %zu columns", count,
                           import->column_count);
    for (size_t i = 0; i < import->column_count; i++) {
        import->fields[i] = i;
        if (numbers && !read_field_number(arena->error, numbers[i], &import->fields[i]))
            return false;
    }
    return true;
}

static pdk_stmt *compile_insert(const struct import *import)
{
    struct error *error = &import->call->conn->error;
    struct buffer sql = {0};
    bool is_written = append_table(&sql, error, "INSERT INTO ", import->table);
    for (size_t i = 0; is_written && i < import->column_count; i++)
        is_written = append_name(&sql, error, i == 0 ? " (" : ", ", import->columns[i]);
    for (size_t i = 0; is_written && i < import->column_count; i++)
        is_written = buffer_format(&sql, error, i == 0 ? ") VALUES ($%zu" : ", $%zu", i + 1);
    is_written = is_written && buffer_append_text(&sql, error, ")");

    pdk_stmt *insert = is_written ? compile(import->call->conn, sql.bytes) : NULL;
    buffer_destroy(&sql);
    return insert;
}

static bool insert_record(const struct import *import, pdk_stmt *insert, const pdk_csv_record *record)
{
    struct error *error = &insert->conn->error;
    bool is_empty_line = record->field_count == 1 && record->fields[0].is_null;
    if (is_empty_line && (import->column_count > 1 || import->fields[0] > 0))
        return true;
    if (import->takes_every_field && record->field_count > import->column_count)
        return error_raise(error, "22P04", "there are %zu fields for %zu columns", record->field_count,
                           import->column_count);

    for (size_t i = 0; i < import->column_count; i++) {
        if (import->fields[i] >= record->field_count)
            return error_raise(error, "22P04", "there is no field %zu", import->fields[i] + 1);
        const pdk_csv_field *field = &record->fields[import->fields[i]];
        struct parameter *parameter = &insert->parameters[i];
        parameter->state = PARAMETER_GIVEN;
        parameter->given = host_null();
        if (!field->is_null && !host_text(error, field->text, field->length, &parameter->given))
            return false;
    }
    return nested_run(insert);
}

static bool insert_records(const struct import *import, pdk_stmt *insert, pdk_csv_reader *reader)
{
    struct error *error = &insert->conn->error;
    for (;;) {
        pdk_csv_record record;
        pdk_file_error failure;
        pdk_status status = pdk_csv_read(reader, &record, &failure);
        if (status != PDK_ROW)
            return status == PDK_DONE || pass_on(error, &failure);
        if (!insert_record(import, insert, &record)) {
            error_add_context(error, "line %llu", (unsigned long long)record.line);
            return false;
        }
    }
}

/* A named pipe is neither ready nor at its end until it has had a writer. */
static bool await_input(void *context, int fd, struct error *error)
{
    struct peer *peer = context;
    struct pollfd input = {.fd = fd, .events = POLLIN};
    struct wait wait;
    wait_begin(&wait, peer, WAIT_INPUT);
    bool may_go_on = true;
    while (may_go_on && poll(&input, 1, LIVENESS_INTERVAL / MILLISECOND) <= 0)
        may_go_on = wait_may_go_on(&wait, UNKNOWN_BLOCKER);
    wait_end(&wait);
    if (!may_go_on)
        *error = *peer->error;
    return may_go_on;
}

static bool insert_file(const struct import *import, int fd, const pdk_csv_options *options)
{
    pdk_csv_reader *reader = NULL;
    pdk_file_error failure;
    if (pdk_csv_reader_open(fd, options, &reader, &failure) != PDK_OK)
        return pass_on(&import->call->conn->error, &failure);
    csv_reader_set_waiter(reader, (struct input_waiter){await_input, &import->call->session->peer});
    pdk_stmt *insert = compile_insert(import);
    bool succeeded = insert && insert_records(import, insert, reader);
    nested_close(insert);
    pdk_csv_reader_close(reader);
    return succeeded;
}

static bool delete_rows(pdk_conn *conn, const struct catalog_table *table)
{
    pdk_stmt *deletion = compile_on_table(conn, "DELETE FROM ", table);
    bool succeeded = deletion && nested_run(deletion);
    nested_close(deletion);
    return succeeded;
}

/* `file_arguments` end with a fifth, which says whether to replace the table's rows. */
static bool import_file(pdk_stmt *stmt, const struct catalog_table *table, const char *columns,
                        const char *fields, const struct value *file_arguments)
{
    pdk_conn *conn = stmt->conn;
    if (conn->trigger)
        return error_raise(&conn->error, "38002", "a trigger cannot import a file");
    struct import import = {.call = stmt, .table = table, .takes_every_field = !*columns && !*fields};
    struct data_file file;
    if (!read_file_arguments(stmt, file_arguments, &file) || !choose_columns(&import, columns) ||
        !choose_fields(&import, fields))
        return false;

    int fd = file_open(AT_FDCWD, file.path, O_RDONLY | O_NONBLOCK);
    if (fd < 0)
        return error_raise_errno(&conn->error, "cannot open %s", file.path);
    bool replaces = !file_arguments[4].is_null && file_arguments[4].integer != 0;
    bool succeeded = (!replaces || delete_rows(conn, table)) && insert_file(&import, fd, &file.options);
    file_close(&fd);
    return succeeded;
}

bool transfer_import_table(pdk_stmt *stmt, const struct value *arguments)
{
    const struct catalog_table *table = procedure_table(stmt, arguments);
    return table && import_file(stmt, table, "", "", &arguments[2]);
}

bool transfer_import_data(pdk_stmt *stmt, const struct value *arguments)
{
    const struct catalog_table *table = procedure_table(stmt, arguments);
    const char *columns = table ? procedure_text(stmt, &arguments[2], "") : NULL;
    const char *fields = columns ? procedure_text(stmt, &arguments[3], "") : NULL;
    return fields && import_file(stmt, table, columns, fields, &arguments[4]);
}

/* ---- Export ---- */

static bool write_row(pdk_stmt *call, const pdk_stmt *query, pdk_csv_writer *writer)
{
    pdk_file_error failure;
    struct arena_mark mark = arena_mark(&call->arena);
    for (size_t i = 0; i < query->plan->column_count; i++) {
        const char *text = NULL;
        size_t length = 0;
        if (!query->row[i].is_null) {
            text = host_read_text(&call->arena, query->plan->column_types[i], &query->row[i], &length);
            if (!text)
                return false;
        }
        if (pdk_csv_write_field(writer, text, length, &failure) != PDK_OK)
            return pass_on(&call->conn->error, &failure);
    }
    arena_rewind(&call->arena, mark);
    return pdk_csv_end_record(writer, &failure) == PDK_OK || pass_on(&call->conn->error, &failure);
}

static bool write_rows(pdk_stmt *call, pdk_stmt *query, int fd, const pdk_csv_options *options)
{
    pdk_csv_writer *writer = NULL;
    pdk_file_error failure;
    if (pdk_csv_writer_open(fd, options, &writer, &failure) != PDK_OK)
        return pass_on(&call->conn->error, &failure);

    bool succeeded = nested_start(query) && execution_fetch(query);
    while (succeeded && query->row)
        succeeded = write_row(call, query, writer) && execution_fetch(query);
    result_close(query);
    if (succeeded && pdk_csv_flush(writer, &failure) != PDK_OK)
        succeeded = pass_on(&call->conn->error, &failure);
    pdk_csv_writer_close(writer);
    return succeeded;
}

/* Never overwrites a file, and leaves none behind if it fails. */
static bool export_rows(pdk_stmt *stmt, pdk_stmt *query, const struct value *file_arguments)
{
    struct error *error = &stmt->conn->error;
    struct data_file file;
    if (!read_file_arguments(stmt, file_arguments, &file))
        return false;
    if (query->plan->form != PLAN_QUERY)
        return error_raise(error, "X0Y78", "only a query can be exported");
    if (strcasecmp(file.options.encoding, "UTF-8") != 0 && strcasecmp(file.options.encoding, "UTF8") != 0)
        return error_raise(error, "0A000", "files are written only in UTF-8");

    int fd = file_open_with_mode(AT_FDCWD, file.path, O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (fd < 0 && errno == EEXIST)
        return error_raise(error, "XIE0S", "%s exists already; remove it or choose another name", file.path);
    if (fd < 0)
        return error_raise_errno(error, "cannot create %s", file.path);

    bool succeeded = write_rows(stmt, query, fd, &file.options);
    if (!file_close_checked(&fd) && succeeded)
        succeeded = error_raise_errno(error, "cannot write %s", file.path);
    if (!succeeded)
        (void)unlink(file.path);
    return succeeded;
}

bool transfer_export_table(pdk_stmt *stmt, const struct value *arguments)
{
    const struct catalog_table *table = procedure_table(stmt, arguments);
    pdk_stmt *query = table ? compile_on_table(stmt->conn, "SELECT * FROM ", table) : NULL;
    bool succeeded = query && export_rows(stmt, query, &arguments[2]);
    nested_close(query);
    return succeeded;
}

bool transfer_export_query(pdk_stmt *stmt, const struct value *arguments)
{
    const char *sql = procedure_text(stmt, &arguments[0], "");
    pdk_stmt *query = sql ? compile(stmt->conn, sql) : NULL;
    bool succeeded = query && export_rows(stmt, query, &arguments[1]);
    nested_close(query);
    return succeeded;
}
