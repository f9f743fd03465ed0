/* paddock.Watch: a program's own dependent in the dependency graph. */
#include "sql/programs/python/module.h"

#include <strings.h>

struct watch {
    PyObject base;
    struct connection *connection;
    pdk_watch *handle; /* NULL once closed; closing the connection frees it too */
};

PyObject *connection_watch(struct connection *connection, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"label", NULL};
    const char *label = "";
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "|s", names, &label))
        return NULL;
    struct watch *self = (struct watch *)watch_type.tp_alloc(&watch_type, 0);
    if (!self)
        return NULL;
    self->connection = (struct connection *)Py_NewRef(connection);
    connection->user_count++;

    bool is_made = connection_enter(connection);
    if (is_made) {
        is_made = check_status(connection->conn, pdk_watch_create(connection->conn, label, &self->handle));
        connection_leave(connection);
    }
    if (!is_made)
        Py_CLEAR(self);
    return (PyObject *)self;
}

static void discard_handle(struct watch *self)
{
    connection_discard(self->connection, (struct orphan){.watch = self->handle});
    self->handle = NULL;
}

static int watch_traverse(struct watch *self, visitproc visit, void *argument)
{
    return self->connection ? visit((PyObject *)self->connection, argument) : 0;
}

static void watch_dealloc(struct watch *self)
{
    PyObject_GC_UnTrack(self);
    discard_handle(self);
    self->connection->user_count--;
    Py_CLEAR(self->connection);
    Py_TYPE(self)->tp_free(self);
}

static bool watch_enter(struct watch *self)
{
    return self->handle ? connection_enter(self->connection) : raise_sqlstate("24000", "the watch is closed");
}

static PyObject *leave_after_call(struct watch *self, pdk_status status)
{
    return connection_leave_after_wait(self->connection, status) ? Py_NewRef(Py_None) : NULL;
}

static bool find_kind(const char *name, pdk_object_kind *kind)
{
    for (*kind = PDK_OBJECT_SCHEMA; *kind <= PDK_OBJECT_TYPE; (*kind)++) {
        if (strcasecmp(name, pdk_object_kind_name(*kind)) == 0)
            return true;
    }
    PyErr_Format(PyExc_ValueError, "there is no kind of object called '%s'", name);
    return false;
}

static PyObject *watch_add(struct watch *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"name", "kind", "schema", "column", "edges", NULL};
    pdk_object provider = {0};
    const char *kind = "table";
    unsigned edges = PDK_EDGE_ALL;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "s|$szzI", names, &provider.name, &kind,
                                     &provider.schema, &provider.column, &edges) ||
        !find_kind(provider.column ? "column" : kind, &provider.kind) || !watch_enter(self))
        return NULL;
    connection_release_gil(self->connection);
    return leave_after_call(self, pdk_watch_add(self->handle, &provider, edges));
}

static PyObject *watch_clear(struct watch *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"edges", NULL};
    unsigned edges = PDK_EDGE_ALL;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "|I", names, &edges) || !watch_enter(self))
        return NULL;
    connection_release_gil(self->connection);
    return leave_after_call(self, pdk_watch_clear(self->handle, edges));
}

static PyObject *watch_revalidate(struct watch *self, PyObject *Py_UNUSED(nothing))
{
    if (!watch_enter(self))
        return NULL;
    connection_release_gil(self->connection);
    return leave_after_call(self, pdk_watch_revalidate(self->handle));
}

static PyObject *watch_close(struct watch *self, PyObject *Py_UNUSED(ignored))
{
    discard_handle(self);
    return Py_NewRef(Py_None);
}

static PyObject *watch_itself(PyObject *self, PyObject *Py_UNUSED(nothing))
{
    return Py_NewRef(self);
}

static PyObject *get_is_valid(PyObject *object, void *Py_UNUSED(closure))
{
    struct watch *self = (struct watch *)object;
    if (!watch_enter(self))
        return NULL;
    bool is_valid = pdk_watch_is_valid(self->handle);
    connection_leave(self->connection);
    return PyBool_FromLong(is_valid);
}

static PyObject *get_reason(PyObject *object, void *Py_UNUSED(closure))
{
    struct watch *self = (struct watch *)object;
    if (!watch_enter(self))
        return NULL;
    pdk_reason reason = pdk_watch_reason(self->handle);
    connection_leave(self->connection);
    return reason == PDK_REASON_NONE ? Py_NewRef(Py_None) : PyUnicode_FromString(pdk_reason_name(reason));
}

static PyObject *get_id(PyObject *object, void *Py_UNUSED(closure))
{
    struct watch *self = (struct watch *)object;
    if (!watch_enter(self))
        return NULL;
    uint64_t id = pdk_watch_id(self->handle);
    connection_leave(self->connection);
    return PyLong_FromUnsignedLongLong(id);
}

static PyMethodDef methods[] = {
    {"add", METHOD(watch_add), METH_VARARGS | METH_KEYWORDS, "Makes it depend on an object."},
    {"clear", METHOD(watch_clear), METH_VARARGS | METH_KEYWORDS, "Takes edges from all its dependencies."},
    {"revalidate", METHOD(watch_revalidate), METH_NOARGS, "Makes it valid again."},
    {"close", METHOD(watch_close), METH_NOARGS, "Takes it out of the graph."},
    {"__enter__", watch_itself, METH_NOARGS, NULL},
    {"__exit__", METHOD(watch_close), METH_VARARGS, "Closes the watch."},
    {0},
};

static PyGetSetDef properties[] = {
    {"is_valid", get_is_valid, NULL, "Whether nothing that it depends on has changed.", NULL},
    {"reason", get_reason, NULL, "Why it is invalid, such as 'DROP_TABLE', or None.", NULL},
    {"id", get_id, NULL, "The dependent_id of its invalidations.", NULL},
    {0},
};

PyTypeObject watch_type = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "paddock.Watch",
    .tp_doc = "Learns of changes to the definition of objects; made by Connection.watch().",
    .tp_basicsize = sizeof(struct watch),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_dealloc = (destructor)watch_dealloc,
    .tp_traverse = (traverseproc)watch_traverse,
    .tp_methods = methods,
    .tp_getset = properties,
};
