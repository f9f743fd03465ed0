/* uuid.UUID. Its module is slow to import, so that waits until a value needs it. */
#include "sql/programs/python/module.h"

static PyObject *uuid_class;

static bool find_class(void)
{
    if (uuid_class)
        return true;
    PyObject *module = PyImport_ImportModule("uuid");
    uuid_class = module ? PyObject_GetAttrString(module, "UUID") : NULL;
    Py_XDECREF(module);
    return uuid_class != NULL;
}

bool is_uuid(PyObject *value)
{
    if (find_class())
        return PyType_Check(uuid_class) && PyObject_TypeCheck(value, (PyTypeObject *)uuid_class);
    PyErr_Clear(); /* without the module there can be no such value */
    return false;
}

bool bind_uuid(pdk_stmt *stmt, int number, PyObject *value)
{
    PyObject *bytes = PyObject_GetAttrString(value, "bytes");
    if (!bytes)
        return false;
    pdk_uuid uuid;
    bool is_whole = PyBytes_Check(bytes) && PyBytes_GET_SIZE(bytes) == sizeof uuid.bytes;
    if (is_whole)
        memcpy(uuid.bytes, PyBytes_AS_STRING(bytes), sizeof uuid.bytes);
    Py_DECREF(bytes);
    return is_whole ? bound(stmt, pdk_bind_uuid(stmt, number, uuid))
                    : raise_sqlstate("07006", "parameter %d is a UUID without 16 bytes", number);
}

PyObject *read_uuid(pdk_stmt *stmt, int column)
{
    pdk_uuid uuid = pdk_column_uuid(stmt, column);
    return find_class()
               ? PyObject_CallFunction(uuid_class, "Oy#", Py_None, uuid.bytes, (Py_ssize_t)sizeof uuid.bytes)
               : NULL;
}
