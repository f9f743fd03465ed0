/* The module's entry point, and its way to the package's Python code. */
#include "sql/programs/python/module.h"

PyObject *find_python(const char *module, const char *name)
{
    /* Importing takes a microsecond even when there is nothing to do. */
    PyObject *imported = Py_XNewRef(PyDict_GetItemString(PyImport_GetModuleDict(), module));
    PyObject *found = imported ? PyObject_GetAttrString(imported, name) : NULL;
    Py_XDECREF(imported);
    if (found)
        return found;

    PyErr_Clear();
    imported = PyImport_ImportModule(module);
    found = imported ? PyObject_GetAttrString(imported, name) : NULL;
    Py_XDECREF(imported);
    return found;
}

PyObject *call_python(const char *module, const char *name, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    PyObject *arguments = Py_VaBuildValue(format, values);
    va_end(values);

    PyObject *function = arguments ? find_python(module, name) : NULL;
    PyObject *result = function ? PyObject_Call(function, arguments, NULL) : NULL;
    Py_XDECREF(function);
    Py_XDECREF(arguments);
    return result;
}

static PyMethodDef functions[] = {
    {"register_function", register_function, METH_VARARGS, "Registers a name, or registers it anew."},
    {"error_for", error_for, METH_VARARGS, "The exception for a SQLSTATE and a message."},
    {0},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "paddock._paddock", .m_doc = "The C part of the paddock package.",
    .m_size = -1,          .m_methods = functions,
};

PyMODINIT_FUNC PyInit__paddock(void);

PyMODINIT_FUNC PyInit__paddock(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (!module)
        return NULL;

    if (values_start() && errors_start(module) && PyModule_AddType(module, &connection_type) == 0 &&
        PyModule_AddType(module, &cursor_type) == 0 && PyModule_AddType(module, &watch_type) == 0 &&
        PyModule_AddType(module, &feed_type) == 0 &&
        PyModule_AddStringConstant(module, "library_version", pdk_version()) == 0)
        return module;
    Py_DECREF(module);
    return NULL;
}
