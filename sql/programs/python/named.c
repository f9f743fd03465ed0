/* :name parameters. paddock/_named.py numbers them, and the library sees only $1, $2 and so on. */
#include "sql/programs/python/module.h"

bool is_mapping(PyObject *parameters)
{
    return PyDict_Check(parameters) || PyType_HasFeature(Py_TYPE(parameters), Py_TPFLAGS_MAPPING);
}

bool number_parameters(pdk_conn *conn, PyObject *sql, PyObject **numbered, PyObject **names)
{
    bool is_postgres = strcmp(pdk_dialect(conn), "postgres") == 0;
    PyObject *pair =
        call_python("paddock._named", "number_parameters", "(ON)", sql, PyBool_FromLong(is_postgres));
    bool is_split = pair && PyArg_ParseTuple(pair, "UO!", numbered, &PyTuple_Type, names);
    *numbered = is_split ? Py_NewRef(*numbered) : NULL;
    *names = is_split ? Py_NewRef(*names) : NULL;
    Py_XDECREF(pair);
    return is_split;
}

PyObject *values_by_name(PyObject *names, PyObject *mapping)
{
    PyObject *values = PyTuple_New(PyTuple_GET_SIZE(names));
    for (Py_ssize_t i = 0; values && i < PyTuple_GET_SIZE(names); i++) {
        PyObject *name = PyTuple_GET_ITEM(names, i);
        PyObject *value = PyObject_GetItem(mapping, name);
        if (value) {
            PyTuple_SET_ITEM(values, i, value);
            continue;
        }
        Py_CLEAR(values);
        if (PyErr_ExceptionMatches(PyExc_LookupError)) {
            PyErr_Clear();
            raise_sqlstate("07001", "no value was given for the parameter :%S", name);
        }
    }
    return values;
}
