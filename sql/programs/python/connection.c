/* paddock.Connection. */
#include "sql/programs/python/module.h"

#include <structmember.h>

static bool expect_open(const struct connection *connection)
{
    return connection->conn || raise_sqlstate("08003", "the connection is closed");
}

bool connection_enter(struct connection *connection)
{
    if (!expect_open(connection))
        return false;
    if (connection->is_busy)
        return raise_sqlstate("25000", "the connection is in use; give each thread and process its own");
    connection->is_busy = true;
    connection->groups = &connection->own_groups;
    return true;
}

static void free_orphan(const struct orphan *orphan)
{
    if (orphan->stmt)
        pdk_finalize(orphan->stmt);
    else if (orphan->watch)
        pdk_watch_destroy(orphan->watch);
    else
        pdk_feed_close(orphan->feed);
}

void connection_leave(struct connection *connection)
{
    while (connection->orphans) {
        struct orphan *orphan = connection->orphans;
        connection->orphans = orphan->next;
        if (connection->conn)
            free_orphan(orphan);
        PyMem_Free(orphan);
    }
    connection->is_busy = false;
    Py_CLEAR(connection->own_groups);
}

bool connection_leave_after_wait(struct connection *connection, pdk_status status)
{
    bool succeeded = connection_take_gil(connection) && check_status(connection->conn, status);
    connection_leave(connection);
    return succeeded;
}

void connection_discard(struct connection *connection, struct orphan discarded)
{
    discarded.next = connection->orphans;
    if ((!discarded.stmt && !discarded.watch && !discarded.feed) || !connection->conn)
        return;
    if (!connection->is_busy) {
        free_orphan(&discarded);
        return;
    }

    /* Without memory for the note, it lasts until the connection closes. */
    struct orphan *orphan = PyMem_Malloc(sizeof *orphan);
    if (orphan) {
        *orphan = discarded;
        connection->orphans = orphan;
    }
}

bool connection_open_handle(struct connection *self, const char *path)
{
    pdk_conn *conn = NULL;
    const char *options = PyBytes_AS_STRING(self->options);
    connection_release_gil(self);
    pdk_status status = pdk_open_interruptible(path, options, signal_handler_has_raised, self, &conn);
    bool is_open = connection_take_gil(self) && check_status(conn, status) &&
                   check_status(conn, pdk_set_cache_size(conn, (size_t)self->cache_size));
    self->conn = conn;
    if (!is_open)
        connection_close_handle(self);
    return is_open;
}

void connection_close_handle(struct connection *self)
{
    pdk_conn *conn = self->conn;
    self->conn = NULL;
    PyThreadState *thread = PyEval_SaveThread();
    pdk_close(conn);
    PyEval_RestoreThread(thread);
}

static PyObject *connection_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"path", "options", "cached_statements", NULL};
    const char *path = NULL;
    const char *options = NULL;
    Py_ssize_t cache_size = 0;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "yyn", names, &path, &options, &cache_size))
        return NULL;
    if (cache_size < 0)
        return PyErr_Format(PyExc_ValueError, "cached_statements must not be negative");

    struct connection *self = (struct connection *)type->tp_alloc(type, 0);
    if (!self)
        return NULL;
    self->row_factory = Py_NewRef(Py_None);
    self->decodes_json = true;
    self->cache_size = cache_size;
    self->options = PyBytes_FromString(options);
    if (self->options && connection_open_handle(self, path))
        self->directory = call_python("os.path", "realpath", "(y)", path);
    if (!self->directory)
        Py_CLEAR(self);
    return (PyObject *)self;
}

static int connection_traverse(struct connection *self, visitproc visit, void *argument)
{
    int stop = self->row_factory ? visit(self->row_factory, argument) : 0;
    return !stop && self->functions ? visit(self->functions, argument) : stop;
}

static int connection_clear(struct connection *self)
{
    Py_CLEAR(self->row_factory);
    Py_CLEAR(self->functions);
    return 0;
}

static void connection_dealloc(struct connection *self)
{
    PyObject_GC_UnTrack(self);
    connection_close_handle(self);
    connection_clear(self);
    Py_CLEAR(self->directory);
    Py_CLEAR(self->options);
    Py_TYPE(self)->tp_free(self);
}

static PyObject *connection_close(struct connection *self, PyObject *Py_UNUSED(nothing))
{
    if (!self->conn)
        return Py_NewRef(Py_None);
    if (!connection_enter(self))
        return NULL;
    connection_close_handle(self);
    connection_leave(self);
    Py_CLEAR(self->functions);
    return Py_NewRef(Py_None);
}

static bool call_without_gil(struct connection *self, pdk_status (*call)(pdk_conn *))
{
    if (!connection_enter(self))
        return false;
    connection_release_gil(self);
    return connection_leave_after_wait(self, call(self->conn));
}

static PyObject *connection_commit(struct connection *self, PyObject *Py_UNUSED(nothing))
{
    return call_without_gil(self, pdk_commit) ? Py_NewRef(Py_None) : NULL;
}

static PyObject *connection_rollback(struct connection *self, PyObject *Py_UNUSED(nothing))
{
    return call_without_gil(self, pdk_rollback) ? Py_NewRef(Py_None) : NULL;
}

static PyObject *connection_discard_notifications(struct connection *self, PyObject *Py_UNUSED(nothing))
{
    return call_without_gil(self, pdk_discard_notifications) ? Py_NewRef(Py_None) : NULL;
}

/* The GIL keeps close() from freeing the handle meanwhile. */
static PyObject *connection_cancel(struct connection *self, PyObject *Py_UNUSED(nothing))
{
    if (!expect_open(self))
        return NULL;
    pdk_cancel(self->conn);
    return Py_NewRef(Py_None);
}

static PyObject *connection_split(struct connection *self, PyObject *arguments)
{
    const char *text = NULL;
    Py_ssize_t length = 0;
    if (!PyArg_ParseTuple(arguments, "s#", &text, &length) || !expect_open(self))
        return NULL;

    PyObject *statements = PyList_New(0);
    for (const char *end = text + length; statements && text < end;) {
        pdk_span span = pdk_split_for(self->conn, text, (size_t)(end - text));
        if (span.end > span.start) {
            PyObject *one =
                PyUnicode_FromStringAndSize(text + span.start, (Py_ssize_t)(span.end - span.start));
            if (!one || PyList_Append(statements, one) != 0)
                Py_CLEAR(statements);
            Py_XDECREF(one);
        }
        text += span.next;
    }
    return statements;
}

static pdk_status begin_if_needed(pdk_conn *conn)
{
    return pdk_autocommit(conn) && !pdk_in_transaction(conn) ? pdk_exec(conn, "BEGIN") : PDK_OK;
}

static PyObject *connection_enter_block(struct connection *self, PyObject *Py_UNUSED(nothing))
{
    return call_without_gil(self, begin_if_needed) ? Py_NewRef(self) : NULL;
}

static PyObject *connection_exit_block(struct connection *self, PyObject *const *arguments, Py_ssize_t count)
{
    bool has_raised = count > 0 && arguments[0] != Py_None;
    if (has_raised && !self->conn) /* closing has rolled back; let the block's own exception through */
        return Py_NewRef(Py_False);
    return call_without_gil(self, has_raised ? pdk_rollback : pdk_commit) ? Py_NewRef(Py_False) : NULL;
}

static PyObject *connection_cursor(struct connection *self, PyObject *Py_UNUSED(nothing))
{
    return expect_open(self) ? cursor_create(self) : NULL;
}

static PyObject *on_new_cursor(struct connection *self,
                               PyObject *(*method)(PyObject *, PyObject *const *, Py_ssize_t),
                               PyObject *const *arguments, Py_ssize_t count)
{
    PyObject *cursor = cursor_create(self);
    PyObject *result = cursor ? method(cursor, arguments, count) : NULL;
    Py_XDECREF(cursor);
    return result;
}

static PyObject *connection_execute(struct connection *self, PyObject *const *arguments, Py_ssize_t count)
{
    return on_new_cursor(self, cursor_execute, arguments, count);
}

static PyObject *connection_execute_many(struct connection *self, PyObject *const *arguments,
                                         Py_ssize_t count)
{
    return on_new_cursor(self, cursor_execute_many, arguments, count);
}

static PyObject *connection_execute_script(struct connection *self, PyObject *const *arguments,
                                           Py_ssize_t count)
{
    return on_new_cursor(self, cursor_execute_script, arguments, count);
}

static PyObject *get_flag(struct connection *self, bool (*flag)(const pdk_conn *))
{
    if (!connection_enter(self))
        return NULL;
    bool value = flag(self->conn);
    connection_leave(self);
    return PyBool_FromLong(value);
}

static PyObject *get_autocommit(PyObject *self, void *Py_UNUSED(closure))
{
    return get_flag((struct connection *)self, pdk_autocommit);
}

static PyObject *get_in_transaction(PyObject *self, void *Py_UNUSED(closure))
{
    return get_flag((struct connection *)self, pdk_in_transaction);
}

static PyObject *get_closed(PyObject *self, void *Py_UNUSED(closure))
{
    return PyBool_FromLong(!((struct connection *)self)->conn);
}

static pdk_status switch_autocommit_on(pdk_conn *conn)
{
    return pdk_set_autocommit(conn, true);
}

static pdk_status switch_autocommit_off(pdk_conn *conn)
{
    return pdk_set_autocommit(conn, false);
}

static int set_autocommit(PyObject *self, PyObject *value, void *Py_UNUSED(closure))
{
    if (!value || !PyBool_Check(value)) {
        PyErr_SetString(PyExc_TypeError, "autocommit must be True or False");
        return -1;
    }
    bool is_on = value == Py_True;
    return call_without_gil((struct connection *)self, is_on ? switch_autocommit_on : switch_autocommit_off)
               ? 0
               : -1;
}

/* A method that is written in Python, as a function whose first argument is the connection. */
struct python_method {
    const char *module;
    const char *name;
};

static PyObject *get_python_method(PyObject *self, void *closure)
{
    const struct python_method *method = closure;
    PyObject *function = find_python(method->module, method->name);
    PyObject *bound_method = function ? PyMethod_New(function, self) : NULL;
    Py_XDECREF(function);
    return bound_method;
}

#define PYTHON_METHOD(module, name, doc)                                                                     \
    {                                                                                                        \
        name, get_python_method, NULL, doc, &(struct python_method)                                          \
        {                                                                                                    \
            module, name                                                                                     \
        }                                                                                                    \
    }

static PyMethodDef methods[] = {
    {"cursor", METHOD(connection_cursor), METH_NOARGS, "Returns a new cursor."},
    {"execute", METHOD(connection_execute), METH_FASTCALL, "Cursor.execute() on a new cursor."},
    {"executemany", METHOD(connection_execute_many), METH_FASTCALL, "Cursor.executemany() on a new cursor."},
    {"executescript", METHOD(connection_execute_script), METH_FASTCALL,
     "Cursor.executescript() on a new cursor."},
    {"commit", METHOD(connection_commit), METH_NOARGS, "Commits the transaction, if there is one."},
    {"rollback", METHOD(connection_rollback), METH_NOARGS, "Undoes the transaction, if there is one."},
    {"cancel", METHOD(connection_cancel), METH_NOARGS, "From another thread: fails the running statement."},
    {"wait_for_notification", METHOD(connection_wait_for_notification), METH_VARARGS | METH_KEYWORDS,
     "The next notification, or None after `timeout` seconds."},
    {"discard_notifications", METHOD(connection_discard_notifications), METH_NOARGS,
     "Drops the notifications that are unread."},
    {"fileno", METHOD(connection_fileno), METH_NOARGS, "A descriptor that a notification makes readable."},
    {"watch", METHOD(connection_watch), METH_VARARGS | METH_KEYWORDS, "Returns a new Watch."},
    {"create_feed", METHOD(connection_create_feed), METH_VARARGS | METH_KEYWORDS, "Starts a change feed."},
    {"drop_feed", METHOD(connection_drop_feed), METH_VARARGS, "Drops a change feed."},
    {"feeds", METHOD(connection_feeds), METH_NOARGS, "Returns a FeedInfo for each change feed."},
    {"open_feed", METHOD(connection_open_feed), METH_VARARGS, "Returns the Feed that reads a change feed."},
    {"wait_for_invalidation", METHOD(connection_wait_for_invalidation), METH_VARARGS | METH_KEYWORDS,
     "The first event after number `after`, or None after `timeout` seconds."},
    {"_split", METHOD(connection_split), METH_VARARGS, "The statements of a script."},
    {"_write_backup", METHOD(connection_write_backup), METH_VARARGS, NULL},
    {"_exchange_directory", METHOD(connection_exchange_directory), METH_VARARGS, NULL},
    {"close", METHOD(connection_close), METH_NOARGS, "Rolls back and closes."},
    {"__enter__", METHOD(connection_enter_block), METH_NOARGS, "Makes the block one transaction."},
    {"__exit__", METHOD(connection_exit_block), METH_FASTCALL, "Commits, or rolls back after an exception."},
    {0},
};

static PyGetSetDef properties[] = {
    {"autocommit", get_autocommit, set_autocommit, "Whether each statement commits. Setting it commits.",
     NULL},
    {"in_transaction", get_in_transaction, NULL, "Whether a transaction is open.", NULL},
    {"closed", get_closed, NULL, "Whether close() has been called.", NULL},
    {"last_invalidation", connection_last_invalidation, NULL, "The number of the newest event, or 0.", NULL},
    PYTHON_METHOD("paddock._functions", "create_function", "Creates or removes an SQL function."),
    PYTHON_METHOD("paddock._functions", "create_aggregate", "Creates or removes an SQL aggregate."),
    PYTHON_METHOD("paddock._backup", "backup",
                  "Copies the database to a path, or over another connection's."),
    PYTHON_METHOD("paddock._listening", "notifications", "Iterates over notifications as they come."),
    PYTHON_METHOD("paddock._listening", "invalidations", "Iterates over invalidation events as they come."),
    {0},
};

static PyMemberDef members[] = {
    {"decode_json", T_BOOL, offsetof(struct connection, decodes_json), 0, "If false, JSON is read as text."},
    {"row_factory", T_OBJECT, offsetof(struct connection, row_factory), 0, "What new cursors start with."},
    {"_functions", T_OBJECT, offsetof(struct connection, functions), 0, NULL},
    {"_directory", T_OBJECT, offsetof(struct connection, directory), READONLY, NULL},
    {0},
};

PyTypeObject connection_type = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "paddock.Connection",
    .tp_doc = "A connection to a database; made by paddock.connect().",
    .tp_basicsize = sizeof(struct connection),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_new = connection_new,
    .tp_dealloc = (destructor)connection_dealloc,
    .tp_traverse = (traverseproc)connection_traverse,
    .tp_clear = (inquiry)connection_clear,
    .tp_methods = methods,
    .tp_getset = properties,
    .tp_members = members,
};
