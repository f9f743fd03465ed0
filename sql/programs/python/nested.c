/* Lists and dicts as arrays and JSON. They travel as text, which paddock/_nested.py writes and reads. */
#include "sql/programs/python/module.h"

/* Imported at its first use, since most programs have none. */
static PyObject *converters(void)
{
    static PyObject *module;
    if (!module)
        module = PyImport_ImportModule("paddock._nested");
    return module;
}

/* Turns what json.dumps() and the like raise for a value into the error of a bad parameter. */
static bool refuse_parameter(int number)
{
    if (!PyErr_ExceptionMatches(PyExc_TypeError) && !PyErr_ExceptionMatches(PyExc_ValueError) &&
        !PyErr_ExceptionMatches(PyExc_RecursionError))
        return false;
    PyObject *reason = take_exception();
    raise_sqlstate("07006", "parameter %d: %S", number, reason);
    Py_XDECREF(reason);
    return false;
}

bool bind_nested(pdk_stmt *stmt, int number, PyObject *value)
{
    if (strcmp(pdk_dialect(pdk_connection(stmt)), "postgres") != 0)
        return raise_sqlstate("07006", "parameter %d is of type %s, which has no SQL type in this dialect",
                              number, Py_TYPE(value)->tp_name);
    if (!converters())
        return false;
    PyObject *encoded =
        PyObject_CallMethod(converters(), "encode", "Oi", value, pdk_parameter_type(stmt, number).id);
    if (!encoded)
        return refuse_parameter(number);

    int type = PDK_TYPE_UNKNOWN;
    const char *text = NULL;
    Py_ssize_t length = 0;
    bool is_bound =
        PyArg_ParseTuple(encoded, "is#", &type, &text, &length) &&
        bound(stmt, type == PDK_TYPE_UNKNOWN ? pdk_bind_text(stmt, number, text, (size_t)length)
                                             : pdk_bind_typed(stmt, number, type, text, (size_t)length));
    Py_DECREF(encoded);
    return is_bound;
}

bool is_nested(pdk_type_id type, bool decodes_json)
{
    return type > PDK_TYPE_ARRAY || (decodes_json && (type == PDK_TYPE_JSON || type == PDK_TYPE_JSONB));
}

PyObject *read_nested(pdk_stmt *stmt, int column, bool decodes_json)
{
    size_t length = 0;
    const char *text = pdk_column_bytes(stmt, column, &length);
    if (!text) {
        check_status(pdk_connection(stmt), PDK_ERROR);
        return NULL;
    }
    if (!converters())
        return NULL;
    return PyObject_CallMethod(converters(), "decode", "s#iO", text, (Py_ssize_t)length,
                               pdk_column_type(stmt, column).id, decodes_json ? Py_True : Py_False);
}
