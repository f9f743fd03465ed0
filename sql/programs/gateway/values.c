#include "sql/programs/gateway/values.h"

#include <stdlib.h>
#include <string.h>

#define UNKNOWN_OID 705
#define OID_OID 26
#define OID_ARRAY_OID 1028
#define VOID_OID 2278

/* ---- Types ---- */

static const struct binary_form *const forms[PDK_TYPE_ARRAY] = {
    [PDK_TYPE_BOOLEAN] = &boolean_form,
    [PDK_TYPE_SMALLINT] = &smallint_form,
    [PDK_TYPE_INTEGER] = &integer_form,
    [PDK_TYPE_BIGINT] = &bigint_form,
    [PDK_TYPE_DECIMAL] = &numeric_form,
    [PDK_TYPE_NUMERIC] = &numeric_form,
    [PDK_TYPE_REAL] = &real_form,
    [PDK_TYPE_DOUBLE] = &double_form,
    [PDK_TYPE_CHAR] = &text_form,
    [PDK_TYPE_VARCHAR] = &text_form,
    [PDK_TYPE_LONG_VARCHAR] = &text_form,
    [PDK_TYPE_CLOB] = &text_form,
    [PDK_TYPE_VARYING] = &text_form,
    [PDK_TYPE_BPCHAR] = &text_form,
    [PDK_TYPE_TEXT] = &text_form,
    [PDK_TYPE_CODE] = &text_form,
    [PDK_TYPE_JSON] = &text_form,
    [PDK_TYPE_ENUM] = &text_form,
    [PDK_TYPE_BINARY] = &bytea_form,
    [PDK_TYPE_VARBINARY] = &bytea_form,
    [PDK_TYPE_LONG_VARBINARY] = &bytea_form,
    [PDK_TYPE_BLOB] = &bytea_form,
    [PDK_TYPE_BYTEA] = &bytea_form,
    [PDK_TYPE_DATE] = &date_form,
    [PDK_TYPE_TIME] = &time_form,
    [PDK_TYPE_LOCAL_TIME] = &time_form,
    [PDK_TYPE_TIMESTAMP] = &timestamp_form,
    [PDK_TYPE_LOCAL_TIMESTAMP] = &timestamp_form,
    [PDK_TYPE_TIMESTAMPTZ] = &timestamptz_form,
    [PDK_TYPE_INTERVAL] = &interval_form,
    [PDK_TYPE_UUID] = &uuid_form,
    [PDK_TYPE_JSONB] = &jsonb_form,
};

/* The types of PostgreSQL's catalog, for which Paddock has ordinary ones. */
static const struct wire_type catalog_types[] = {
    {19, PDK_TYPE_TEXT, &text_form},
    {1003, PDK_TYPE_ARRAY + PDK_TYPE_TEXT, &text_form}, /* name */
    {OID_OID, PDK_TYPE_BIGINT, &oid_form},
    {OID_ARRAY_OID, PDK_TYPE_ARRAY + PDK_TYPE_BIGINT, &oid_form},
};

static bool is_array(pdk_type_id id)
{
    return id >= PDK_TYPE_ARRAY;
}

static pdk_type_id element_of(pdk_type_id id)
{
    return id % PDK_TYPE_ARRAY;
}

/* A column without a type, such as NULL alone, holds nothing but NULLs. */
static const struct binary_form *form_of(pdk_type_id id)
{
    return forms[element_of(id)] ? forms[element_of(id)] : &text_form;
}

struct wire_type wire_type_from_oid(uint32_t oid)
{
    if (oid == 0 || oid == UNKNOWN_OID || oid == VOID_OID)
        return (struct wire_type){0};
    for (size_t i = 0; i < COUNT_OF(catalog_types); i++) {
        if (catalog_types[i].oid == oid)
            return catalog_types[i];
    }
    pdk_type_id id = pdk_type_from_postgres(oid).id;
    return (struct wire_type){oid, id, forms[element_of(id)]};
}

struct wire_type wire_type_of(pdk_type type)
{
    uint32_t oid = pdk_type_to_postgres(type).oid;
    return (struct wire_type){oid, type.id, oid == OID_ARRAY_OID ? &oid_form : form_of(type.id)};
}

bool types_look_alike(pdk_type left, pdk_type right)
{
    bool are_strings = form_of(left.id) == &text_form && form_of(right.id) == &text_form &&
                       left.id < PDK_TYPE_JSON && right.id < PDK_TYPE_JSON;
    if ((element_of(left.id) == PDK_TYPE_ENUM || left.id == PDK_TYPE_ARRAY + PDK_TYPE_BIGINT) &&
        left.size != right.size)
        return false;
    return left.id == right.id || are_strings;
}

/* ---- Parameters ---- */

static bool read_binary(const struct wire_type *type, int number, struct wire_reader *value,
                        struct text *text, struct failure *failure)
{
    uint32_t element_oid = 0;
    text_clear(text);
    if (!type->form)
        return failure_raise(failure, "0A000",
                             "parameter %d is in the binary form of type %u, which Paddock lacks", number,
                             type->oid);
    if (!is_array(type->id))
        type->form->read(value, text);
    else if (!binary_read_array(value, type->form, text, &element_oid, failure))
        return false;

    if (element_oid != 0 && wire_type_from_oid(element_oid).form != type->form)
        return failure_raise(failure, "42804",
                             "the elements of parameter %d have type %u, which is not its own", number,
                             element_oid);
    return wire_is_used_up(value) ||
           failure_raise(failure, "22P03", "parameter %d is not in the binary form of type %u", number,
                         type->oid);
}

static bool bind_text(pdk_stmt *stmt, int number, const char *text, size_t length, struct failure *failure)
{
    if (memchr(text, '\0', length))
        return failure_raise(failure, "22021", "the text of parameter %d holds a zero byte", number);
    return pdk_bind_text(stmt, number, text, length) == PDK_OK ||
           failure_from_database(failure, pdk_connection(stmt));
}

/* Derby's dialect reads hexadecimal without the \x. */
static void skip_bytea_prefix(const pdk_stmt *stmt, struct wire_reader *text)
{
    if (wire_left(text) >= 2 && memcmp(text->next, "\\x", 2) == 0 &&
        strcmp(pdk_dialect(pdk_connection(stmt)), "derby") == 0)
        text->next += 2;
}

bool value_bind(pdk_stmt *stmt, int number, const struct wire_type *type, bool is_binary,
                struct wire_reader value, struct text *scratch, struct failure *failure)
{
    bool is_bytea = type->form == &bytea_form && !is_array(type->id);
    if (!value.next || (is_binary && is_bytea)) {
        pdk_status status = value.next ? pdk_bind_blob(stmt, number, value.next, wire_left(&value))
                                       : pdk_bind_null(stmt, number);
        return status == PDK_OK || failure_from_database(failure, pdk_connection(stmt));
    }
    if (is_bytea)
        skip_bytea_prefix(stmt, &value);
    if (!is_binary || (type->form == &text_form && !is_array(type->id)))
        return bind_text(stmt, number, value.next, wire_left(&value), failure);
    return read_binary(type, number, &value, scratch, failure) &&
           bind_text(stmt, number, text_string(scratch), scratch->length, failure);
}

/* ---- Columns ---- */

static bool is_bytes(pdk_type_id id)
{
    return !is_array(id) && forms[id] == &bytea_form;
}

static bool append_bytes(pdk_stmt *stmt, int column, struct text *out, struct failure *failure)
{
    size_t length = 0;
    const char *bytes = pdk_column_bytes(stmt, column, &length);
    if (!bytes)
        return failure_from_database(failure, pdk_connection(stmt));
    text_append(out, bytes, length);
    return true;
}

bool value_append_text(pdk_stmt *stmt, int column, struct text *out, struct failure *failure)
{
    pdk_type_id id = pdk_column_type(stmt, column).id;
    if (id == PDK_TYPE_BOOLEAN) {
        text_append_character(out, pdk_column_bool(stmt, column) ? 't' : 'f');
    } else if (id == PDK_TYPE_SMALLINT || id == PDK_TYPE_INTEGER || id == PDK_TYPE_BIGINT) {
        text_append_integer(out, pdk_column_int64(stmt, column));
    } else if (is_bytes(id)) {
        size_t length = 0;
        const char *bytes = pdk_column_bytes(stmt, column, &length);
        text_append_string(out, "\\x");
        append_hexadecimal(out, bytes, length);
    } else {
        return append_bytes(stmt, column, out, failure);
    }
    return true;
}

/* The library holds them as BIGINTs. */
static bool append_oids(const char *text, struct text *out, struct failure *failure)
{
    for (const char *before = text; before; before = strchr(before + 1, ',')) {
        long long oid = strtoll(before + 1, NULL, 10);
        if (oid < 0 || oid > UINT32_MAX)
            return failure_raise(failure, "22003", "%lld is out of range for an oid", oid);
    }
    binary_write_array(text, strlen(text), &oid_form, OID_OID, out);
    return true;
}

static bool append_by_way_of_text(pdk_stmt *stmt, int column, pdk_type type, struct text *out,
                                  struct failure *failure)
{
    const char *text = pdk_column_text(stmt, column);
    if (!text)
        return failure_from_database(failure, pdk_connection(stmt));
    if (!is_array(type.id)) {
        form_of(type.id)->write(text, strlen(text), out);
        return true;
    }
    if (pdk_type_to_postgres(type).oid == OID_ARRAY_OID)
        return append_oids(text, out, failure);
    type.id = element_of(type.id);
    binary_write_array(text, strlen(text), form_of(type.id), pdk_type_to_postgres(type).oid, out);
    return true;
}

bool value_append_binary(pdk_stmt *stmt, int column, struct text *out, struct failure *failure)
{
    pdk_type type = pdk_column_type(stmt, column);
    switch (type.id) {
    case PDK_TYPE_BOOLEAN:
        text_append_character(out, (char)pdk_column_bool(stmt, column));
        return true;
    case PDK_TYPE_INTEGER:
        wire_put_32(out, (uint32_t)pdk_column_int64(stmt, column));
        return true;
    case PDK_TYPE_BIGINT:
        wire_put_64(out, (uint64_t)pdk_column_int64(stmt, column));
        return true;
    case PDK_TYPE_REAL:
        put_real(out, (float)pdk_column_double(stmt, column));
        return true;
    case PDK_TYPE_DOUBLE:
        put_double(out, pdk_column_double(stmt, column));
        return true;
    default:
        if (is_bytes(type.id) || (!is_array(type.id) && form_of(type.id) == &text_form))
            return append_bytes(stmt, column, out, failure);
        return append_by_way_of_text(stmt, column, type, out, failure);
    }
}

bool value_put(pdk_stmt *stmt, int column, bool is_binary, struct text *out, struct failure *failure)
{
    if (pdk_column_is_null(stmt, column)) {
        wire_put_null(out);
        return true;
    }
    size_t start = wire_begin_value(out);
    if (!(is_binary ? value_append_binary : value_append_text)(stmt, column, out, failure))
        return false;
    wire_end_value(out, start);
    return true;
}
