/* Python objects to parameters, and columns to Python objects. */
#include "sql/programs/python/module.h"

static PyObject *decimal_class;

bool values_start(void)
{
    PyObject *module = times_start() ? PyImport_ImportModule("decimal") : NULL;
    if (!module)
        return false;
    decimal_class = PyObject_GetAttrString(module, "Decimal");
    Py_DECREF(module);
    return decimal_class != NULL;
}

bool bound(pdk_stmt *stmt, pdk_status status)
{
    return status != PDK_ERROR || check_status(pdk_connection(stmt), status);
}

static bool bind_string(pdk_stmt *stmt, int number, PyObject *string)
{
    Py_ssize_t length = 0;
    const char *text = PyUnicode_AsUTF8AndSize(string, &length);
    return text && bound(stmt, pdk_bind_text(stmt, number, text, (size_t)length));
}

/* Takes over `string`, which is NULL if making it failed. */
static bool bind_digits(pdk_stmt *stmt, int number, PyObject *string)
{
    Py_ssize_t length = 0;
    const char *digits = string ? PyUnicode_AsUTF8AndSize(string, &length) : NULL;
    bool is_bound = digits && bound(stmt, pdk_bind_decimal(stmt, number, digits, (size_t)length));
    Py_XDECREF(string);
    return is_bound;
}

static bool bind_integer(pdk_stmt *stmt, int number, PyObject *value)
{
    int overflow = 0;
    long long integer = PyLong_AsLongLongAndOverflow(value, &overflow);
    if (overflow) /* it may still fit a DECIMAL or a DOUBLE */
        return bind_digits(stmt, number, PyNumber_ToBase(value, 10));
    return (integer != -1 || !PyErr_Occurred()) && bound(stmt, pdk_bind_int64(stmt, number, integer));
}

static bool bind_buffer(pdk_stmt *stmt, int number, PyObject *value)
{
    /* A copy only of a view that has gaps. */
    PyObject *view = PyMemoryView_GetContiguous(value, PyBUF_READ, 'C');
    if (!view)
        return false;
    const Py_buffer *buffer = PyMemoryView_GET_BUFFER(view);
    pdk_status status = pdk_bind_blob(stmt, number, buffer->len ? buffer->buf : "", (size_t)buffer->len);
    Py_DECREF(view);
    return bound(stmt, status);
}

static bool bind_value(pdk_stmt *stmt, int number, PyObject *value)
{
    if (PyBool_Check(value))
        return bound(stmt, pdk_bind_bool(stmt, number, value == Py_True));
    if (PyLong_Check(value))
        return bind_integer(stmt, number, value);
    if (PyUnicode_Check(value))
        return bind_string(stmt, number, value);
    if (value == Py_None)
        return bound(stmt, pdk_bind_null(stmt, number));
    if (PyFloat_Check(value))
        return bound(stmt, pdk_bind_double(stmt, number, PyFloat_AS_DOUBLE(value)));
    if (PyObject_TypeCheck(value, (PyTypeObject *)decimal_class))
        return bind_digits(stmt, number, PyObject_Str(value));
    if (is_time_value(value))
        return bind_time_value(stmt, number, value);
    if (PyBytes_Check(value))
        return bound(stmt,
                     pdk_bind_blob(stmt, number, PyBytes_AS_STRING(value), (size_t)PyBytes_GET_SIZE(value)));
    if (PyByteArray_Check(value) || PyMemoryView_Check(value))
        return bind_buffer(stmt, number, value);
    if (PyList_Check(value) || PyDict_Check(value))
        return bind_nested(stmt, number, value);
    if (PyIndex_Check(value))
        return bind_integer(stmt, number, value);
    if (is_uuid(value))
        return bind_uuid(stmt, number, value);
    return raise_sqlstate("07006", "parameter %d is of type %s, which has no SQL type", number,
                          Py_TYPE(value)->tp_name);
}

static bool bind_tuple(pdk_stmt *stmt, PyObject *values)
{
    Py_ssize_t given = values ? PyTuple_GET_SIZE(values) : 0;
    int wanted = pdk_parameter_count(stmt);
    if (given != wanted)
        return raise_sqlstate("07001", "the statement has %d parameter%s, but was given %zd", wanted,
                              wanted == 1 ? "" : "s", given);

    for (int i = 0; i < given; i++) {
        if (!bind_value(stmt, i + 1, PyTuple_GET_ITEM(values, i)))
            return false;
    }
    return true;
}

/* Iterating over text would give its characters. */
static bool is_sequence_of_values(PyObject *object)
{
    return PySequence_Check(object) && !PyUnicode_Check(object) && !PyBytes_Check(object);
}

bool bind_parameters(pdk_stmt *stmt, PyObject *parameters)
{
    if (!parameters || parameters == Py_None)
        return bind_tuple(stmt, NULL);
    if (PyTuple_Check(parameters))
        return bind_tuple(stmt, parameters);
    if (!is_sequence_of_values(parameters))
        return raise_sqlstate(
            "07001",
            "parameters must be a sequence with a value for each ?, such as (value,), or a mapping, not %s",
            Py_TYPE(parameters)->tp_name);

    /* A copy, since converting a value can run code that changes a list. */
    PyObject *values = PySequence_Tuple(parameters);
    bool is_bound = values && bind_tuple(stmt, values);
    Py_XDECREF(values);
    return is_bound;
}

bool is_binary_type(pdk_type_id type)
{
    return (type >= PDK_TYPE_BINARY && type <= PDK_TYPE_BLOB) || type == PDK_TYPE_BYTEA;
}

static PyObject *read_bytes(pdk_stmt *stmt, int column, pdk_type_id type)
{
    size_t length = 0;
    const char *bytes = pdk_column_bytes(stmt, column, &length);
    if (!bytes) {
        check_status(pdk_connection(stmt), PDK_ERROR);
        return NULL;
    }

    if (type == PDK_TYPE_DECIMAL || type == PDK_TYPE_NUMERIC)
        return PyObject_CallFunction(decimal_class, "s#", bytes, (Py_ssize_t)length);
    if (is_binary_type(type))
        return PyBytes_FromStringAndSize(bytes, (Py_ssize_t)length);
    return PyUnicode_DecodeUTF8(bytes, (Py_ssize_t)length, NULL);
}

static PyObject *read_column(pdk_stmt *stmt, int column, bool decodes_json)
{
    if (pdk_column_is_null(stmt, column))
        return Py_NewRef(Py_None);

    pdk_type_id type = pdk_column_type(stmt, column).id;
    switch (type) {
    case PDK_TYPE_BOOLEAN:
        return PyBool_FromLong(pdk_column_bool(stmt, column));
    case PDK_TYPE_SMALLINT:
    case PDK_TYPE_INTEGER:
    case PDK_TYPE_BIGINT:
        return PyLong_FromLongLong(pdk_column_int64(stmt, column));
    case PDK_TYPE_REAL:
    case PDK_TYPE_DOUBLE:
        return PyFloat_FromDouble(pdk_column_double(stmt, column));
    case PDK_TYPE_DATE:
    case PDK_TYPE_TIME:
    case PDK_TYPE_TIMESTAMP:
    case PDK_TYPE_LOCAL_TIME:
    case PDK_TYPE_LOCAL_TIMESTAMP:
    case PDK_TYPE_TIMESTAMPTZ:
        return read_moment(stmt, column, type);
    case PDK_TYPE_INTERVAL:
        return read_interval(stmt, column);
    case PDK_TYPE_UUID:
        return read_uuid(stmt, column);
    default:
        return is_nested(type, decodes_json) ? read_nested(stmt, column, decodes_json)
                                             : read_bytes(stmt, column, type);
    }
}

PyObject *read_value(const pdk_values *values, int index, pdk_type_id type, bool decodes_json)
{
    if (pdk_get_is_null(values, index))
        return Py_NewRef(Py_None);
    if (type == PDK_TYPE_BOOLEAN)
        return PyBool_FromLong(pdk_get_bool(values, index));
    if (type >= PDK_TYPE_SMALLINT && type <= PDK_TYPE_BIGINT)
        return PyLong_FromLongLong(pdk_get_int64(values, index));
    if (type == PDK_TYPE_REAL || type == PDK_TYPE_DOUBLE)
        return PyFloat_FromDouble(pdk_get_double(values, index));

    size_t length = 0;
    const char *bytes = pdk_get_bytes(values, index, &length);
    if (!bytes)
        return PyErr_NoMemory();
    if (is_binary_type(type))
        return PyBytes_FromStringAndSize(bytes, (Py_ssize_t)length);
    if ((type >= PDK_TYPE_CHAR && type <= PDK_TYPE_CLOB) ||
        (type >= PDK_TYPE_VARYING && type <= PDK_TYPE_TEXT))
        return PyUnicode_DecodeUTF8(bytes, (Py_ssize_t)length, NULL);
    return call_python("paddock._nested", "read_text", "(s#iN)", bytes, (Py_ssize_t)length, type,
                       PyBool_FromLong(decodes_json));
}

static PyObject *tuple_of_columns(pdk_stmt *stmt, PyObject *(*item_of)(pdk_stmt *, int, bool),
                                  bool decodes_json)
{
    int count = pdk_column_count(stmt);
    PyObject *tuple = PyTuple_New(count);
    for (int column = 0; tuple && column < count; column++) {
        PyObject *item = item_of(stmt, column, decodes_json);
        if (item)
            PyTuple_SET_ITEM(tuple, column, item);
        else
            Py_CLEAR(tuple);
    }
    return tuple;
}

PyObject *read_row(pdk_stmt *stmt, bool decodes_json)
{
    return tuple_of_columns(stmt, read_column, decodes_json);
}

static PyObject *number_if(bool applies, uint32_t number)
{
    return applies ? PyLong_FromUnsignedLong(number) : Py_NewRef(Py_None);
}

PyObject *name_of_type(pdk_type_id id)
{
    return PyUnicode_FromFormat("%s%s", pdk_type_name(id & ~PDK_TYPE_ARRAY), id & PDK_TYPE_ARRAY ? "[]" : "");
}

/* Name, type, display size, internal size, precision, scale, and whether it can be NULL. */
static PyObject *describe_column(pdk_stmt *stmt, int column, bool Py_UNUSED(decodes_json))
{
    pdk_type type = pdk_column_type(stmt, column);
    bool is_decimal = type.id == PDK_TYPE_DECIMAL || (type.id == PDK_TYPE_NUMERIC && type.size > 0);
    bool has_length = type.id >= PDK_TYPE_CHAR && type.id <= PDK_TYPE_BLOB;
    return Py_BuildValue("sNONNNO", pdk_column_name(stmt, column), name_of_type(type.id), Py_None,
                         number_if(has_length, type.size), number_if(is_decimal, type.size),
                         number_if(is_decimal, type.scale),
                         pdk_column_is_nullable(stmt, column) ? Py_True : Py_False);
}

PyObject *describe_columns(pdk_stmt *stmt)
{
    return pdk_column_count(stmt) > 0 ? tuple_of_columns(stmt, describe_column, false) : Py_NewRef(Py_None);
}
