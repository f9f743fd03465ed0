/* SQL functions written in Python. The library registers a name for the whole process, so its callbacks ask
 * the connection that is running what the name means there. paddock/_functions.py does the rest. */
#include "sql/programs/python/module.h"

static PyObject *read_arguments(const pdk_values *arguments)
{
    int count = pdk_values_count(arguments);
    PyObject *tuple = PyTuple_New(count);
    for (int i = 0; tuple && i < count; i++) {
        PyObject *argument = read_value(arguments, i, pdk_values_type(arguments, i).id, true);
        if (argument)
            PyTuple_SET_ITEM(tuple, i, argument);
        else
            Py_CLEAR(tuple);
    }
    return tuple;
}

/* The Python side has left one of these classes. The library notes a value that does not fit. */
static bool set_result(pdk_values *result, PyObject *value)
{
    if (PyBool_Check(value)) {
        pdk_set_bool(result, 0, value == Py_True);
    } else if (PyLong_Check(value)) {
        pdk_set_int64(result, 0, PyLong_AsLongLong(value));
    } else if (PyFloat_Check(value)) {
        pdk_set_double(result, 0, PyFloat_AS_DOUBLE(value));
    } else if (PyBytes_Check(value)) {
        pdk_set_blob(result, 0, PyBytes_AS_STRING(value), (size_t)PyBytes_GET_SIZE(value));
    } else if (value != Py_None) {
        Py_ssize_t length = 0;
        const char *text = PyUnicode_AsUTF8AndSize(value, &length);
        if (text)
            pdk_set_text(result, 0, text, (size_t)length);
    }
    return !PyErr_Occurred();
}

/* KeyboardInterrupt and its like stay raised, and so end the statement as a signal handler's would. */
static pdk_status fail_with_exception(pdk_call *call)
{
    if (!PyErr_ExceptionMatches(PyExc_Exception))
        return pdk_fail(call, "XCL52", "the statement was interrupted");
    PyObject *cause = take_exception();
    PyObject *words = PyObject_Str(cause);
    const char *text = words ? PyUnicode_AsUTF8(words) : NULL;
    PyErr_Clear();
    pdk_fail(call, CALLBACK_FAILED, "%s: %s", Py_TYPE(cause)->tp_name, text ? text : "?");
    Py_XDECREF(words);
    keep_cause(cause);
    return PDK_ERROR;
}

/* A group's number is its key among the unfinished groups. The library does not finish every group that it
 * starts, so they belong to the cursor, and go with its result. */
static PyObject *describe_group(struct connection *connection, uint64_t *number)
{
    static uint64_t last_number;
    if (!number)
        return Py_NewRef(Py_None);
    if (*number == 0)
        *number = ++last_number;
    if (!*connection->groups)
        *connection->groups = PyDict_New();
    return *connection->groups ? Py_BuildValue("OK", *connection->groups, (unsigned long long)*number) : NULL;
}

static pdk_status dispatch(pdk_call *call, const char *method, uint64_t *group, const pdk_values *arguments,
                           pdk_values *result)
{
    struct connection *connection = running_connection();
    if (!connection)
        return pdk_fail(call, "42Y03", "it was created on another connection; create it on this one too");

    PyObject *value = NULL;
    if (connection_take_gil(connection))
        value = PyObject_CallMethod(connection->functions, method, "ONNi", pdk_call_context(call),
                                    describe_group(connection, group), read_arguments(arguments),
                                    result ? pdk_values_type(result, 0).id : PDK_TYPE_UNKNOWN);
    pdk_status status = value && (!result || set_result(result, value)) ? PDK_OK : fail_with_exception(call);
    Py_XDECREF(value);
    connection_release_gil(connection);
    return status;
}

static pdk_status call_scalar(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    return dispatch(call, "call", NULL, arguments, result);
}

static pdk_status step_aggregate(pdk_call *call, void *state, const pdk_values *arguments)
{
    return dispatch(call, "step", state, arguments, NULL);
}

static pdk_status finish_aggregate(pdk_call *call, void *state, pdk_values *result)
{
    return dispatch(call, "finish", state, NULL, result);
}

/* `key` is what the callbacks are given. The caller keeps it for good, since a running statement may still
 * call a function that has been unregistered. */
PyObject *register_function(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *key = NULL;
    int is_aggregate = 0;
    int is_deterministic = 0;
    int result_type = 0;
    if (!PyArg_ParseTuple(arguments, "Uppi", &key, &is_aggregate, &is_deterministic, &result_type))
        return NULL;
    pdk_function function = {
        .size = sizeof function,
        .name = PyUnicode_AsUTF8(key),
        .context = key,
        .argument_count = -1,
        .result_type = {.id = (pdk_type_id)result_type},
        .is_deterministic = is_deterministic,
        .call = is_aggregate ? NULL : call_scalar,
        .state_size = sizeof(uint64_t),
        .step = is_aggregate ? step_aggregate : NULL,
        .finish = is_aggregate ? finish_aggregate : NULL,
    };
    if (!function.name)
        return NULL;

    const char *why = NULL;
    pdk_unregister_function(function.name);
    if (pdk_register_function(&function, &why) == PDK_OK)
        return Py_NewRef(Py_None);
    raise_sqlstate("42602", "cannot create function %R: %s", key, why);
    return NULL;
}
