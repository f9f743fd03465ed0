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

/* The first prefix that matches decides. SQLSTATEs that Derby lacks get the class that psycopg gives them. */
#define MOST_PREFIXES 20
static const struct {
    enum error_class error_class;
    const char *prefixes[MOST_PREFIXES];
} rules[] = {
    {CLASS_INTERFACE, {"08003"}},
    {CLASS_PROGRAMMING, {"08P01", "XJ028"}},
    {CLASS_INTEGRITY, {"23", "X0Y45", "X0Y59", "X0Y80"}},
    {CLASS_DATA, {"21", "22", "XCL12"}},
    {CLASS_NOT_SUPPORTED, {"0A"}},
    {CLASS_INTERNAL, {"25006", "25P", "2BP", "2D", "XX"}},
    {CLASS_OPERATIONAL,
     {"08", "27", "28", "2F", "38", "39", "40", "42501", "5", "F0", "XCL52", "XIE", "XJ", "XSL"}},
    {CLASS_PROGRAMMING,
     {"07", "20", "24", "25", "26", "2B", "34", "3B", "3D", "3F", "42", "44", "P0", "X0", "XCL"}},
};

static PyObject *classes[CLASS_COUNT];

static const char *const field_names[] = {
    [PDK_FIELD_SCHEMA] = "schema_name", [PDK_FIELD_TABLE] = "table_name",
    [PDK_FIELD_COLUMN] = "column_name", [PDK_FIELD_CONSTRAINT] = "constraint_name",
    [PDK_FIELD_DETAIL] = "detail",
};

bool errors_start(PyObject *module)
{
    for (int i = 0; i < CLASS_COUNT; i++) {
        enum error_class parent = definitions[i].parent;
        classes[i] =
            PyErr_NewException(definitions[i].name, parent == PLAIN_EXCEPTION ? NULL : classes[parent], NULL);
        if (!classes[i] || PyModule_AddType(module, (PyTypeObject *)classes[i]) != 0)
            return false;
    }
    for (size_t i = 0; i < Py_ARRAY_LENGTH(field_names); i++) {
        if (PyObject_SetAttrString(classes[CLASS_ERROR], field_names[i], Py_None) != 0)
            return false;
    }
    return PyObject_SetAttrString(classes[CLASS_ERROR], "sqlstate", Py_None) == 0;
}

static PyObject *class_of(const char *sqlstate)
{
    for (size_t i = 0; i < Py_ARRAY_LENGTH(rules); i++) {
        for (const char *const *prefix = rules[i].prefixes; *prefix; prefix++) {
            if (strncmp(sqlstate, *prefix, strlen(*prefix)) == 0)
                return classes[rules[i].error_class];
        }
    }
    return classes[CLASS_DATABASE];
}

static PyObject *make_error(const char *sqlstate, PyObject *words)
{
    PyObject *state = PyUnicode_FromString(sqlstate);
    PyObject *message = state ? PyUnicode_FromFormat("%U: %U", state, words) : NULL;
    PyObject *error = message ? PyObject_CallOneArg(class_of(sqlstate), message) : NULL;
    if (error && PyObject_SetAttrString(error, "sqlstate", state) != 0)
        Py_CLEAR(error);
    Py_XDECREF(message);
    Py_XDECREF(state);
    return error;
}

PyObject *error_for(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    const char *sqlstate = NULL;
    PyObject *words = NULL;
    return PyArg_ParseTuple(arguments, "sU", &sqlstate, &words) ? make_error(sqlstate, words) : NULL;
}

static _Thread_local PyObject *kept_cause;

void keep_cause(PyObject *cause)
{
    Py_XSETREF(kept_cause, cause);
}

bool raise_sqlstate(const char *sqlstate, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    PyObject *words = PyUnicode_FromFormatV(format, arguments);
    va_end(arguments);

    PyObject *error = words ? make_error(sqlstate, words) : NULL;
    if (error && kept_cause && strcmp(sqlstate, CALLBACK_FAILED) == 0) {
        PyException_SetCause(error, kept_cause);
        kept_cause = NULL;
    }
    if (error)
        PyErr_SetObject((PyObject *)Py_TYPE(error), error);
    Py_XDECREF(error);
    Py_XDECREF(words);
    return false;
}

PyObject *take_exception(void)
{
    PyObject *type = NULL;
    PyObject *exception = NULL;
    PyObject *traceback = NULL;
    PyErr_Fetch(&type, &exception, &traceback);
    PyErr_NormalizeException(&type, &exception, &traceback);
    if (traceback)
        PyException_SetTraceback(exception, traceback);
    Py_XDECREF(type);
    Py_XDECREF(traceback);
    return exception;
}

static bool add_fields(PyObject *error, const pdk_conn *conn)
{
    for (size_t i = 0; i < Py_ARRAY_LENGTH(field_names); i++) {
        const char *text = pdk_error_field(conn, (pdk_field)i);
        if (!text)
            continue;
        PyObject *value = PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "replace");
        bool is_set = value && PyObject_SetAttrString(error, field_names[i], value) == 0;
        Py_XDECREF(value);
        if (!is_set)
            return false;
    }
    return true;
}

bool check_status(pdk_conn *conn, pdk_status status)
{
    if (status != PDK_ERROR)
        return true;
    raise_sqlstate(pdk_sqlstate(conn), "%s", pdk_errmsg(conn));
    if (!pdk_error_field(conn, PDK_FIELD_TABLE))
        return false;
    PyObject *error = take_exception();
    if (add_fields(error, conn))
        PyErr_SetObject((PyObject *)Py_TYPE(error), error);
    Py_DECREF(error);
    return false;
}
