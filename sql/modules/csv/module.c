/* TABLE(csv(path [, columns [, delimiter]])): a CSV file with a header line, to read and to change.
 *
 * A scan streams the file, unless its transaction has a draft of it. A row's position is its number in
 * the file, which the draft keeps too. */
#include <string.h>

#include "core/base/memory.h"
#include "core/value/compare.h"
#include "sql/connection/host.h"
#include "sql/modules/builtins.h"
#include "sql/modules/csv/transaction.h"
#include "sql/parse/parse.h"
#include "sql/parse/token.h"
#include "sql/vti/registry.h"

#define HEADER_MAX_RESTARTS 3

enum {
    ARGUMENT_PATH,
    ARGUMENT_COLUMNS,
    ARGUMENT_DELIMITER,
    ARGUMENT_COUNT
};

struct csv_arguments {
    const char *path;
    const char *columns; /* as in CREATE TABLE, or NULL */
    char delimiter;
};

struct csv_cursor {
    const pdk_scan *scan;
    struct csv_arguments arguments;
    struct csv_source source; /* while there is no draft */
    struct csv_draft *draft;
    size_t next; /* the number of the row after the current one */
    size_t end;  /* of a draft: rows added since the scan began are not shown */
    char path[PATH_MAX];
};

static struct error *error_of(pdk_call *call)
{
    return &call->conn->error;
}

static const char *text_argument(pdk_call *call, const pdk_values *values, int index)
{
    const char *text = index < pdk_values_count(values) ? pdk_get_text(values, index) : NULL;
    const char *kept = text ? arena_copy_text(call->arena, text, strlen(text)) : NULL;
    call->has_failed |= text && !kept;
    return kept;
}

static bool read_arguments(pdk_call *call, const pdk_values *values, struct csv_arguments *out)
{
    if (!options_check_file_access(error_of(call), &call->conn->session->options))
        return false;
    if (pdk_values_count(values) < 1 || pdk_values_count(values) > ARGUMENT_COUNT)
        return error_raise(error_of(call), "42605",
                           "the arguments are a path, and perhaps columns and a delimiter");
    out->path = text_argument(call, values, ARGUMENT_PATH);
    out->columns = text_argument(call, values, ARGUMENT_COLUMNS);
    const char *delimiter = text_argument(call, values, ARGUMENT_DELIMITER);
    if (delimiter && (strcasecmp(delimiter, "tab") == 0 || strcmp(delimiter, "\\t") == 0))
        delimiter = "\t";
    if (delimiter && (strlen(delimiter) != 1 || strchr("\"\r\n", delimiter[0])))
        return error_raise(error_of(call), "22023",
                           "the delimiter must be 'tab' or one ASCII character, and no quote or line ending");
    out->delimiter = *(delimiter ? delimiter : ",");
    return !call->has_failed;
}

/* A heading that SQL could name without quotes is folded as SQL would fold it. */
static const char *column_name(struct arena *arena, const struct value *heading, size_t position)
{
    struct value trimmed = text_without_spaces(*heading);
    const char *text = trimmed.bytes;
    size_t length = trimmed.length;
    if (length == 0)
        return arena_format(arena, "COLUMN%zu", position + 1);
    struct token token = token_scan(dialect_of(arena->error), text, length, 0);
    if (token.kind == TOKEN_WORD && token.start == 0 && token.end == length)
        return token_identifier(arena, text, token);
    return arena_copy_text(arena, text, length);
}

static bool raise_no_header(pdk_call *call, const struct csv_source *source)
{
    return error_raise(error_of(call), "58030", "%s %s; to create it, give its columns as a second argument",
                       source->path, source->fd < 0 ? "does not exist" : "is empty");
}

static bool declare_headings(pdk_call *call, const struct csv_arguments *arguments)
{
    if (!arguments->path)
        return error_raise(error_of(call), "22023",
                           "the path must be a constant unless the columns are given");
    struct csv_source source;
    bool succeeded = csv_source_open(&source, call->arena, arguments->path, arguments->delimiter, NULL) &&
                     (source.column_count > 0 || raise_no_header(call, &source));
    csv_source_close(&source);
    for (size_t i = 0; succeeded && i < source.column_count; i++) {
        const char *name = column_name(call->arena, &source.header[i], i);
        succeeded = name && vti_declare_column(call, name, type_of(TYPE_VARCHAR));
    }
    return succeeded;
}

static bool is_plain_column(const struct ast_column *column)
{
    return !column->default_value && !column->generated && !column->not_null && !column->identity;
}

/* The list is parsed as part of a statement that is never run. */
static bool declare_listed(pdk_call *call, const char *list)
{
    const char *text = arena_format(call->arena, "CREATE TABLE csv (%s\n)", list);
    struct ast_statement *syntax = text ? parse_only_statement(call->arena, text, strlen(text), NULL) : NULL;
    if (!syntax) {
        error_add_context(error_of(call), "the list of columns");
        return false;
    }
    const struct ast_create_table *table = &syntax->create_table;
    for (size_t i = 0; i < table->columns.count; i++) {
        const struct ast_column *column = &table->columns.items[i];
        if (table->constraints.count > 0 || !is_plain_column(column))
            return error_raise(error_of(call), "0A000", "the list of columns takes only names and types");
        if (!vti_declare_column(call, column->name, column->type))
            return false;
    }
    return true;
}

static pdk_status csv_columns(pdk_call *call, const pdk_values *values)
{
    struct csv_arguments arguments;
    if (!read_arguments(call, values, &arguments))
        return PDK_ERROR;
    return status_of(arguments.columns ? declare_listed(call, arguments.columns)
                                       : declare_headings(call, &arguments));
}

static bool raise_changed_header(pdk_call *call, const struct csv_cursor *cursor)
{
    registry_invalidate_plans();
    error_set(error_of(call), "42X04", "the header of %s has changed; run the statement again",
              cursor->arguments.path);
    /* A statement that is only starting can be compiled anew. That would not help for ever if the header
     * is a draft's, and the file has been edited since. */
    error_of(call)->restart = call->statement->restarts < HEADER_MAX_RESTARTS;
    return false;
}

/* The heading as it stands counts too: that is how a quoted name is written to a new file. */
static bool heading_is(const struct value *heading, const char *folded, const char *name)
{
    return strcasecmp(folded, name) == 0 || (!heading->is_null && heading->length == strlen(name) &&
                                             memcmp(heading->bytes, name, heading->length) == 0);
}

static bool check_header(pdk_call *call, const struct csv_cursor *cursor, const struct value *header,
                         size_t count)
{
    const struct csv_arguments *arguments = &cursor->arguments;
    if (count != (size_t)cursor->scan->column_count) {
        if (!arguments->columns)
            return raise_changed_header(call, cursor);
        return error_raise(error_of(call), "42X04",
                           "the header of %s does not list the %d columns given, but %zu%s", arguments->path,
                           cursor->scan->column_count, count, csv_delimiter_advice(header, count));
    }
    for (size_t i = 0; i < count; i++) {
        const char *name = column_name(call->scratch, &header[i], i);
        if (!name)
            return false;
        if (heading_is(&header[i], name, cursor->scan->column_names[i]))
            continue;
        if (!arguments->columns)
            return raise_changed_header(call, cursor);
        return error_raise(error_of(call), "42X04", "the header of %s does not list %s as column %zu, but %s",
                           arguments->path, cursor->scan->column_names[i], i + 1, name);
    }
    return true;
}

static bool give_header(struct csv_draft *draft, const pdk_scan *scan)
{
    struct value *header = ARENA_ARRAY(&draft->arena, struct value, (size_t)scan->column_count);
    if (!header)
        return false;
    for (int i = 0; i < scan->column_count; i++) {
        header[i] = (struct value){.bytes = scan->column_names[i], .length = strlen(scan->column_names[i])};
        if (!value_keep(&draft->arena, type_of(TYPE_CLOB), &header[i]))
            return false;
    }
    draft->header = header;
    draft->column_count = (size_t)scan->column_count;
    return true;
}

static bool use_draft(pdk_call *call, struct csv_cursor *cursor, struct csv_draft *draft)
{
    if (draft->delimiter != cursor->arguments.delimiter)
        return error_raise(error_of(call), "22023", "this transaction is changing %s with another delimiter",
                           cursor->arguments.path);
    if (draft->column_count == 0 && !give_header(draft, cursor->scan))
        return false;
    if (!check_header(call, cursor, draft->header, draft->column_count))
        return false;
    csv_source_close(&cursor->source);
    draft->references++;
    cursor->draft = draft;
    cursor->end = draft->row_count;
    return true;
}

static bool open_file(pdk_call *call, struct csv_cursor *cursor)
{
    struct csv_source *source = &cursor->source;
    if (!csv_source_open(source, call->arena, cursor->arguments.path, cursor->arguments.delimiter, NULL) ||
        !csv_note_read(call, cursor->path, &source->status))
        return false;
    if (source->column_count == 0)
        return cursor->arguments.columns || raise_no_header(call, source);
    return check_header(call, cursor, source->header, source->column_count);
}

static bool open_cursor(pdk_call *call, struct csv_cursor *cursor)
{
    struct csv_draft *draft = NULL;
    if (!read_arguments(call, cursor->scan->arguments, &cursor->arguments))
        return false;
    if (!cursor->arguments.path)
        return error_raise(error_of(call), "22023", "the path is NULL");
    if (!csv_resolve_path(error_of(call), cursor->arguments.path, cursor->path))
        return false;
    if (cursor->scan->purpose != PDK_STATEMENT_QUERY) {
        draft = csv_require_draft(call, cursor->path, cursor->arguments.delimiter);
        return draft && use_draft(call, cursor, draft);
    }
    if (!csv_find_draft(call, cursor->path, &draft))
        return false;
    return draft ? use_draft(call, cursor, draft) : open_file(call, cursor);
}

static void csv_close(pdk_call *call, void *handle)
{
    (void)call;
    struct csv_cursor *cursor = handle;
    csv_source_close(&cursor->source);
    if (cursor->draft)
        csv_draft_release(cursor->draft);
}

static pdk_status csv_open(pdk_call *call, const pdk_scan *scan, void **handle)
{
    struct csv_cursor *cursor = pdk_allocate(call, sizeof *cursor);
    if (!cursor)
        return PDK_ERROR;
    cursor->scan = scan;
    cursor->source.fd = -1;
    *handle = cursor;
    if (open_cursor(call, cursor))
        return PDK_OK;
    csv_close(call, cursor);
    return PDK_ERROR;
}

/* Only in text do blanks count, and only text and binary can be empty without being NULL. */
static struct value field_for(struct type type, struct value field)
{
    if (field.is_null || type_is_text(type))
        return field;
    field = text_without_spaces(field);
    field.is_null = field.length == 0 && !type_is_binary(type);
    return field;
}

static bool convert_fields(pdk_call *call, const struct csv_cursor *cursor, const struct value *fields,
                           pdk_values *row)
{
    for (size_t i = 0; i < row->count; i++) {
        if (!cursor->scan->is_needed[i])
            continue;
        struct value field = field_for(row->types[i], fields[i]);
        if (field.is_null ||
            value_parse(call->scratch, field.bytes, field.length, row->types[i], &row->items[i]))
            continue;
        error_add_context(error_of(call), "%s: %s %llu, column %s", cursor->arguments.path,
                          cursor->draft ? "row" : "line",
                          (unsigned long long)(cursor->draft ? cursor->next : cursor->source.line),
                          cursor->scan->column_names[i]);
        return false;
    }
    return true;
}

static pdk_status csv_next(pdk_call *call, void *handle, pdk_values *row)
{
    struct csv_cursor *cursor = handle;
    const struct value *fields = NULL;
    bool has_record = false;
    while (cursor->draft && !fields && cursor->next < cursor->end)
        fields = cursor->draft->rows[cursor->next++];
    if (!cursor->draft && !csv_source_read(&cursor->source, &has_record))
        return PDK_ERROR;
    if (has_record) {
        fields = cursor->source.fields;
        cursor->next++;
    }
    if (!fields)
        return PDK_DONE;
    return convert_fields(call, cursor, fields, row) ? PDK_ROW : PDK_ERROR;
}

/* A cursor FOR UPDATE streams the file until its first change. */
static bool ensure_draft(pdk_call *call, struct csv_cursor *cursor)
{
    struct csv_draft *draft = cursor->draft;
    if (draft && !draft->is_finished)
        return true;
    if (!draft)
        draft = csv_require_draft(call, cursor->path, cursor->arguments.delimiter);
    if (!draft)
        return false;
    if (draft->is_finished || !csv_is_same_version(&cursor->source.status, &draft->status) ||
        cursor->next > draft->row_count)
        return error_raise(error_of(call), "24000",
                           "%s has been changed or replaced since the cursor was opened",
                           cursor->arguments.path);
    return use_draft(call, cursor, draft);
}

static pdk_status csv_position(pdk_call *call, void *handle, int64_t *position)
{
    (void)call;
    *position = (int64_t)((struct csv_cursor *)handle)->next - 1;
    return PDK_OK;
}

static pdk_status csv_seek(pdk_call *call, void *handle, int64_t position)
{
    struct csv_cursor *cursor = handle;
    if (!ensure_draft(call, cursor))
        return PDK_ERROR;
    cursor->next = (size_t)position + 1;
    return PDK_OK;
}

/* The fields that are not changed keep their spelling. */
static pdk_status store_row(pdk_call *call, struct csv_draft *draft, size_t index, const pdk_values *row,
                            const bool *is_changed)
{
    struct value *fields = ARENA_ARRAY(&draft->arena, struct value, row->count);
    if (!fields)
        return PDK_ERROR;
    for (size_t i = 0; i < row->count; i++) {
        if (is_changed && !is_changed[i]) {
            fields[i] = draft->rows[index][i];
            continue;
        }
        fields[i].is_null = row->items[i].is_null;
        if (fields[i].is_null)
            continue;
        fields[i].bytes = host_read_text(&draft->arena, row->types[i], &row->items[i], &fields[i].length);
        if (!fields[i].bytes)
            return PDK_ERROR;
    }
    return status_of(csv_draft_change(draft, call->change_number, index, fields));
}

static pdk_status csv_insert(pdk_call *call, void *handle, const pdk_values *row)
{
    struct csv_cursor *cursor = handle;
    if (!ensure_draft(call, cursor))
        return PDK_ERROR;
    return store_row(call, cursor->draft, cursor->draft->row_count, row, NULL);
}

static bool ensure_current_row(pdk_call *call, struct csv_cursor *cursor)
{
    if (!ensure_draft(call, cursor))
        return false;
    return (cursor->next > 0 && cursor->draft->rows[cursor->next - 1]) ||
           error_raise(error_of(call), "24000", "the cursor's row has been deleted");
}

static pdk_status csv_update(pdk_call *call, void *handle, const pdk_values *row, const bool *is_changed)
{
    struct csv_cursor *cursor = handle;
    if (!ensure_current_row(call, cursor))
        return PDK_ERROR;
    return store_row(call, cursor->draft, cursor->next - 1, row, is_changed);
}

static pdk_status csv_remove(pdk_call *call, void *handle)
{
    struct csv_cursor *cursor = handle;
    return status_of(ensure_current_row(call, cursor) &&
                     csv_draft_change(cursor->draft, call->change_number, cursor->next - 1, NULL));
}

const pdk_module csv_module = {
    .size = sizeof(pdk_module),
    .name = "CSV",
    .scroll = PDK_SCROLL_INSENSITIVE,
    .columns = csv_columns,
    .open = csv_open,
    .next = csv_next,
    .close = csv_close,
    .position = csv_position,
    .seek = csv_seek,
    .insert = csv_insert,
    .update = csv_update,
    .remove = csv_remove,
    .notify = csv_notify,
    .undo = csv_undo,
    .prepare_commit = csv_prepare_commit,
    .commit = csv_commit,
    .rollback = csv_rollback,
};
