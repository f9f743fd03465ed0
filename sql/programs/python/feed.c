/* paddock.Feed: the reader of a change feed; and the members of Connection that manage feeds. */
#include "sql/programs/python/module.h"

struct feed {
    PyObject base;
    struct connection *connection;
    pdk_feed *handle;             /* NULL once closed; closing the connection frees it too */
    const pdk_change *unreturned; /* read, but an exception came before it could be returned */
    PyObject *tables;             /* see read_change() */
};

static PyObject *none_if(bool succeeded)
{
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

/* A converter for PyArg_ParseTuple() that, unlike "K", refuses what does not fit. */
static int read_unsigned(PyObject *number, void *out)
{
    *(uint64_t *)out = PyLong_AsUnsignedLongLong(number);
    return !PyErr_Occurred();
}

PyObject *connection_create_feed(struct connection *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"name", "backlog_limit", NULL};
    const char *name = NULL;
    uint64_t limit = 0;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "s|O&", names, &name, read_unsigned, &limit) ||
        !connection_enter(self))
        return NULL;
    connection_release_gil(self);
    return none_if(connection_leave_after_wait(self, pdk_feed_create(self->conn, name, limit)));
}

PyObject *connection_drop_feed(struct connection *self, PyObject *arguments)
{
    const char *name = NULL;
    if (!PyArg_ParseTuple(arguments, "s", &name) || !connection_enter(self))
        return NULL;
    connection_release_gil(self);
    return none_if(connection_leave_after_wait(self, pdk_feed_drop(self->conn, name)));
}

static PyObject *read_info(const pdk_feed_info *info)
{
    return call_python("paddock._changes", "FeedInfo", "(sLKKKNN)", info->name, (long long)info->id,
                       (unsigned long long)info->backlog_limit, (unsigned long long)info->confirmed,
                       (unsigned long long)info->end, PyBool_FromLong(info->has_reader),
                       PyBool_FromLong(info->is_overrun));
}

PyObject *connection_feeds(struct connection *self, PyObject *Py_UNUSED(nothing))
{
    pdk_feed_info infos[PDK_MOST_FEEDS];
    int count = 0;
    if (!connection_enter(self))
        return NULL;
    connection_release_gil(self);
    PyObject *list = connection_leave_after_wait(self, pdk_feed_list(self->conn, infos, &count))
                         ? PyList_New(count)
                         : NULL;
    for (int i = 0; list && i < count; i++) {
        PyObject *info = read_info(&infos[i]);
        if (info)
            PyList_SET_ITEM(list, i, info);
        else
            Py_CLEAR(list);
    }
    return list;
}

PyObject *connection_open_feed(struct connection *connection, PyObject *arguments)
{
    const char *name = NULL;
    struct feed *self =
        PyArg_ParseTuple(arguments, "s", &name) ? (struct feed *)feed_type.tp_alloc(&feed_type, 0) : NULL;
    if (!self)
        return NULL;
    self->connection = (struct connection *)Py_NewRef(connection);
    connection->user_count++;
    self->tables = PyDict_New();

    bool is_open = self->tables && connection_enter(connection);
    if (is_open) {
        connection_release_gil(connection);
        is_open =
            connection_leave_after_wait(connection, pdk_feed_open(connection->conn, name, &self->handle));
    }
    if (!is_open)
        Py_CLEAR(self);
    return (PyObject *)self;
}

static void discard_handle(struct feed *self)
{
    connection_discard(self->connection, (struct orphan){.feed = self->handle});
    self->handle = NULL;
}

static int feed_traverse(struct feed *self, visitproc visit, void *argument)
{
    return self->connection ? visit((PyObject *)self->connection, argument) : 0;
}

static void feed_dealloc(struct feed *self)
{
    PyObject_GC_UnTrack(self);
    discard_handle(self);
    self->connection->user_count--;
    Py_CLEAR(self->connection);
    Py_CLEAR(self->tables);
    Py_TYPE(self)->tp_free(self);
}

/* Another thread may close it once the GIL is released, so the call uses the handle that this returns. */
static pdk_feed *feed_enter(struct feed *self)
{
    bool has_entered =
        self->handle ? connection_enter(self->connection) : raise_sqlstate("24000", "the feed is closed");
    return has_entered ? self->handle : NULL;
}

static bool fetch(struct feed *self, pdk_feed *handle, int64_t milliseconds)
{
    struct connection *connection = self->connection;
    connection_release_gil(connection);
    pdk_status status = pdk_feed_next(handle, milliseconds, &self->unreturned);
    return connection_take_gil(connection) && check_status(connection->conn, status);
}

static PyObject *feed_next(struct feed *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"timeout", NULL};
    PyObject *timeout = Py_None;
    int64_t milliseconds = 0;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "|O", names, &timeout) ||
        !read_timeout(timeout, &milliseconds))
        return NULL;
    pdk_feed *handle = feed_enter(self);
    if (!handle)
        return NULL;

    PyObject *change = NULL;
    if (self->unreturned || fetch(self, handle, milliseconds))
        change = self->unreturned
                     ? read_change(self->unreturned, self->tables, self->connection->decodes_json)
                     : Py_NewRef(Py_None);
    if (change)
        self->unreturned = NULL;
    connection_leave(self->connection);
    return change;
}

static PyObject *feed_changes(PyObject *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"timeout", NULL};
    PyObject *timeout = Py_None;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "|O", names, &timeout))
        return NULL;
    return call_python("paddock._changes", "changes", "(OO)", self, timeout);
}

static PyObject *feed_confirm(struct feed *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"position", NULL};
    PyObject *given = Py_None;
    uint64_t position = 0;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "|O", names, &given) ||
        (given != Py_None && !read_unsigned(given, &position)))
        return NULL;
    pdk_feed *handle = feed_enter(self);
    if (!handle)
        return NULL;
    if (given == Py_None)
        position = pdk_feed_position(handle);
    connection_release_gil(self->connection);
    return none_if(connection_leave_after_wait(self->connection, pdk_feed_confirm(handle, position)));
}

static bool leave_after_move(struct feed *self, pdk_status status)
{
    if (status == PDK_OK)
        self->unreturned = NULL;
    return connection_leave_after_wait(self->connection, status);
}

static PyObject *feed_seek(struct feed *self, PyObject *given)
{
    uint64_t position = 0;
    pdk_feed *handle = read_unsigned(given, &position) ? feed_enter(self) : NULL;
    if (!handle)
        return NULL;
    connection_release_gil(self->connection);
    return none_if(leave_after_move(self, pdk_feed_seek(handle, position)));
}

static PyObject *feed_snapshot(struct feed *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"with_rows", NULL};
    int with_rows = false;
    pdk_feed *handle =
        PyArg_ParseTupleAndKeywords(arguments, keywords, "|$p", names, &with_rows) ? feed_enter(self) : NULL;
    if (!handle)
        return NULL;
    connection_release_gil(self->connection);
    return none_if(leave_after_move(self, pdk_feed_snapshot(handle, with_rows)));
}

static PyObject *feed_close(struct feed *self, PyObject *Py_UNUSED(ignored))
{
    discard_handle(self);
    return Py_NewRef(Py_None);
}

static PyObject *feed_itself(PyObject *self, PyObject *Py_UNUSED(nothing))
{
    return Py_NewRef(self);
}

static PyObject *get_position(PyObject *object, void *Py_UNUSED(closure))
{
    struct feed *self = (struct feed *)object;
    pdk_feed *handle = feed_enter(self);
    if (!handle)
        return NULL;
    pdk_position position = pdk_feed_position(handle);
    connection_leave(self->connection);
    return PyLong_FromUnsignedLongLong(position);
}

static PyObject *get_info(PyObject *object, void *Py_UNUSED(closure))
{
    struct feed *self = (struct feed *)object;
    pdk_feed_info info;
    pdk_feed *handle = feed_enter(self);
    if (!handle)
        return NULL;
    bool is_described = check_status(self->connection->conn, pdk_feed_describe(handle, &info));
    connection_leave(self->connection);
    return is_described ? read_info(&info) : NULL;
}

static PyMethodDef methods[] = {
    {"next", METHOD(feed_next), METH_VARARGS | METH_KEYWORDS, "The next Change, or None after the timeout."},
    {"changes", METHOD(feed_changes), METH_VARARGS | METH_KEYWORDS, "Iterates over changes as they come."},
    {"confirm", METHOD(feed_confirm), METH_VARARGS | METH_KEYWORDS, "Lets go of all up to a position."},
    {"seek", METHOD(feed_seek), METH_O, "Goes on after a position."},
    {"snapshot", METHOD(feed_snapshot), METH_VARARGS | METH_KEYWORDS,
     "Begins a transaction, and seeks to what it sees."},
    {"close", METHOD(feed_close), METH_NOARGS, "Stops reading, and confirms nothing."},
    {"__enter__", feed_itself, METH_NOARGS, NULL},
    {"__exit__", METHOD(feed_close), METH_VARARGS, "Closes the reader."},
    {0},
};

static PyGetSetDef properties[] = {
    {"position", get_position, NULL, "All transactions up to here have been read.", NULL},
    {"info", get_info, NULL, "The FeedInfo as of now.", NULL},
    {0},
};

PyTypeObject feed_type = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "paddock.Feed",
    .tp_doc = "Reads committed changes; made by Connection.open_feed().",
    .tp_basicsize = sizeof(struct feed),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_dealloc = (destructor)feed_dealloc,
    .tp_traverse = (traverseproc)feed_traverse,
    .tp_methods = methods,
    .tp_getset = properties,
};
