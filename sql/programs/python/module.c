/* The module's entry point. */
#include "sql/programs/python/module.h"

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "paddock._paddock",
    .m_doc = "The C part of the paddock package.",
    .m_size = -1,
};

PyMODINIT_FUNC PyInit__paddock(void);

PyMODINIT_FUNC PyInit__paddock(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (!module)
        return NULL;

    if (values_start() && errors_start(module) && PyModule_AddType(module, &connection_type) == 0 &&
        PyModule_AddType(module, &cursor_type) == 0 &&
        PyModule_AddStringConstant(module, "library_version", pdk_version()) == 0)
        return module;
    Py_DECREF(module);
    return NULL;
}
