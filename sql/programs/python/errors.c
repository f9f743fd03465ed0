/* The exception classes of DB-API 2.0, and which SQLSTATE raises which. */
#include "sql/programs/python/module.h"

enum error_class {
    CLASS_WARNING,
    CLASS_ERROR,
    CLASS_INTERFACE,
    CLASS_DATABASE,
    CLASS_DATA,
    CLASS_OPERATIONAL,
    CLASS_INTEGRITY,
    CLASS_INTERNAL,
    CLASS_PROGRAMMING,
    CLASS_NOT_SUPPORTED,
    CLASS_COUNT
};

#define PLAIN_EXCEPTION CLASS_COUNT

static const struct {
    const char *name;
    enum error_class parent;
} definitions[CLASS_COUNT] = {
    [CLASS_WARNING] = {"paddock.Warning", PLAIN_EXCEPTION},
    [CLASS_ERROR] = {"paddock.Error", PLAIN_EXCEPTION},
    [CLASS_INTERFACE] = {"paddock.InterfaceError", CLASS_ERROR},
    [CLASS_DATABASE] = {"paddock.DatabaseError", CLASS_ERROR},
    [CLASS_DATA] = {"paddock.DataError", CLASS_DATABASE},
    [CLASS_OPERATIONAL] = {"paddock.OperationalError", CLASS_DATABASE},
    [CLASS_INTEGRITY] = {"paddock.IntegrityError", CLASS_DATABASE},
    [CLASS_INTERNAL] = {"paddock.InternalError", CLASS_DATABASE},
    [CLASS_PROGRAMMING] = {"paddock.ProgrammingError", CLASS_DATABASE},
    [CLASS_NOT_SUPPORTED] = {"paddock.NotSupportedError", CLASS_DATABASE},
};

/* The first prefix that matches decides. */
static const struct {
    const char *prefix;
    enum error_class error_class;
} rules[] = {
    {"08P01", CLASS_PROGRAMMING}, {"08003", CLASS_INTERFACE},   {"42501", CLASS_OPERATIONAL},
    {"XCL12", CLASS_DATA},        {"XCL52", CLASS_OPERATIONAL}, {"XJ028", CLASS_PROGRAMMING},
    {"X0Y45", CLASS_INTEGRITY},   {"X0Y59", CLASS_INTEGRITY},   {"X0Y80", CLASS_INTEGRITY},
    {"07", CLASS_PROGRAMMING},    {"08", CLASS_OPERATIONAL},    {"0A", CLASS_NOT_SUPPORTED},
    {"21", CLASS_DATA},           {"22", CLASS_DATA},           {"23", CLASS_INTEGRITY},
    {"24", CLASS_PROGRAMMING},    {"25", CLASS_PROGRAMMING},    {"3B", CLASS_PROGRAMMING},
    {"40", CLASS_OPERATIONAL},    {"42", CLASS_PROGRAMMING},    {"5", CLASS_OPERATIONAL},
    {"X0", CLASS_PROGRAMMING},    {"2B", CLASS_PROGRAMMING},    {"34", CLASS_PROGRAMMING},
    {"3F", CLASS_PROGRAMMING},    {"XCL", CLASS_PROGRAMMING},   {"XJ", CLASS_OPERATIONAL},
    {"XX", CLASS_INTERNAL},
};

static PyObject *classes[CLASS_COUNT];

bool errors_start(PyObject *module)
{
    for (int i = 0; i < CLASS_COUNT; i++) {
        enum error_class parent = definitions[i].parent;
        classes[i] =
            PyErr_NewException(definitions[i].name, parent == PLAIN_EXCEPTION ? NULL : classes[parent], NULL);
        if (!classes[i] || PyModule_AddType(module, (PyTypeObject *)classes[i]) != 0)
            return false;
    }
    return PyObject_SetAttrString(classes[CLASS_ERROR], "sqlstate", Py_None) == 0;
}

static PyObject *class_of(const char *sqlstate)
{
    for (size_t i = 0; i < Py_ARRAY_LENGTH(rules); i++) {
        if (strncmp(sqlstate, rules[i].prefix, strlen(rules[i].prefix)) == 0)
            return classes[rules[i].error_class];
    }
    return classes[CLASS_DATABASE];
}

bool raise_sqlstate(const char *sqlstate, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    PyObject *cause = PyUnicode_FromFormatV(format, arguments);
    va_end(arguments);

    PyObject *error_class = class_of(sqlstate);
    PyObject *state = cause ? PyUnicode_FromString(sqlstate) : NULL;
    PyObject *message = state ? PyUnicode_FromFormat("%U: %U", state, cause) : NULL;
    PyObject *error = message ? PyObject_CallOneArg(error_class, message) : NULL;
    if (error && PyObject_SetAttrString(error, "sqlstate", state) == 0)
        PyErr_SetObject(error_class, error);

    Py_XDECREF(error);
    Py_XDECREF(message);
    Py_XDECREF(state);
    Py_XDECREF(cause);
    return false;
}

bool check_status(pdk_conn *conn, pdk_status status)
{
    return status != PDK_ERROR || raise_sqlstate(pdk_sqlstate(conn), "%s", pdk_errmsg(conn));
}
