/* paddock.Cursor. It reads one row ahead, so that fetching the last row closes the result set. */
#include "sql/programs/python/module.h"

#include <structmember.h>

struct cursor {
    PyObject base;
    struct connection *connection;
    bool is_closed;

    /* The last statement, kept for its description and for running the same string again. */
    pdk_stmt *stmt;
    PyObject *sql;

    bool has_result;
    bool was_interrupted;  /* so its end must not look like that of the rows */
    PyObject *next_row;    /* NULL at the end */
    PyObject *next_error;  /* what reading ahead raised; the next fetch raises it */
    PyObject *description; /* made on first use */
    PyObject *groups;      /* see struct connection */

    long long rowcount;
    PyObject *lastrowid;
    Py_ssize_t arraysize;
    PyObject *row_factory;
};

PyObject *cursor_create(struct connection *connection)
{
    struct cursor *self = (struct cursor *)cursor_type.tp_alloc(&cursor_type, 0);
    if (!self)
        return NULL;
    self->connection = (struct connection *)Py_NewRef(connection);
    connection->user_count++;
    self->rowcount = -1;
    self->arraysize = 1;
    self->row_factory = Py_XNewRef(connection->row_factory);
    return (PyObject *)self;
}

static void forget_result(struct cursor *self)
{
    self->has_result = false;
    self->was_interrupted = false;
    Py_CLEAR(self->groups);
    Py_CLEAR(self->next_row);
    Py_CLEAR(self->next_error);
    Py_CLEAR(self->description);
}

static pdk_stmt *take_statement(struct cursor *self)
{
    pdk_stmt *stmt = self->stmt;
    self->stmt = NULL;
    Py_CLEAR(self->sql);
    return stmt;
}

static int cursor_traverse(struct cursor *self, visitproc visit, void *argument)
{
    PyObject *references[] = {(PyObject *)self->connection, self->row_factory, self->next_error,
                              self->groups};
    int stop = 0;
    for (size_t i = 0; i < Py_ARRAY_LENGTH(references) && !stop; i++)
        stop = references[i] ? visit(references[i], argument) : 0;
    return stop;
}

/* The connection stays until the statement has been handed back. */
static int cursor_clear(struct cursor *self)
{
    forget_result(self);
    Py_CLEAR(self->row_factory);
    return 0;
}

static void cursor_dealloc(struct cursor *self)
{
    PyObject_GC_UnTrack(self);
    cursor_clear(self);
    connection_discard(self->connection, (struct orphan){.stmt = take_statement(self)});
    if (!self->is_closed)
        self->connection->user_count--;
    Py_CLEAR(self->lastrowid);
    Py_CLEAR(self->connection);
    Py_TYPE(self)->tp_free(self);
}

static bool cursor_enter(struct cursor *self)
{
    if (self->is_closed)
        return raise_sqlstate("24000", "the cursor is closed");
    if (!connection_enter(self->connection))
        return false;
    self->connection->groups = &self->groups;
    return true;
}

static PyObject *leave_with_self(struct cursor *self, bool succeeded)
{
    connection_leave(self->connection);
    return succeeded ? Py_NewRef(self) : NULL;
}

/* ---- Executing ---- */

static const char *text_of_sql(PyObject *sql)
{
    if (!PyUnicode_Check(sql)) {
        PyErr_Format(PyExc_TypeError, "the SQL must be a str, not %s", Py_TYPE(sql)->tp_name);
        return NULL;
    }
    Py_ssize_t length = 0;
    const char *text = PyUnicode_AsUTF8AndSize(sql, &length);
    if (text && strlen(text) != (size_t)length) {
        raise_sqlstate("42X01", "the SQL holds a NUL character");
        return NULL;
    }
    return text;
}

static bool expect_arguments(const char *signature, Py_ssize_t count, Py_ssize_t least, Py_ssize_t most)
{
    if (count >= least && count <= most)
        return true;
    PyErr_Format(PyExc_TypeError, "%s was given %zd arguments", signature, count);
    return false;
}

static void start_afresh(struct cursor *self)
{
    if (self->next_row)
        pdk_reset(self->stmt);
    forget_result(self);
    self->rowcount = -1;
    Py_CLEAR(self->lastrowid);
}

static bool prepare(struct cursor *self, PyObject *sql)
{
    start_afresh(self);
    if (sql == self->sql)
        return true;

    pdk_finalize(take_statement(self));
    const char *text = text_of_sql(sql);
    if (!text)
        return false;

    pdk_conn *conn = self->connection->conn;
    connection_release_gil(self->connection);
    pdk_status status = pdk_prepare_cached(conn, text, &self->stmt);
    if (!connection_take_gil(self->connection) || !check_status(conn, status))
        return false;
    self->sql = Py_NewRef(sql);
    return true;
}

/* A signal handler may have raised too late to fail the step. */
static bool return_from_step(struct cursor *self)
{
    if (connection_take_gil(self->connection))
        return true;
    pdk_reset(self->stmt);
    return false;
}

static bool keep_row(struct cursor *self, pdk_status status)
{
    if (status != PDK_ROW)
        return check_status(self->connection->conn, status);
    self->next_row = read_row(self->stmt, self->connection->decodes_json);
    if (!self->next_row)
        pdk_reset(self->stmt);
    return self->next_row != NULL;
}

static bool count_changes(struct cursor *self)
{
    pdk_statement_kind kind = pdk_kind(self->stmt);
    if (kind < PDK_STATEMENT_INSERT || kind > PDK_STATEMENT_MERGE)
        return true;
    self->rowcount = Py_MAX(self->rowcount, 0) + pdk_changes(self->stmt);

    int64_t key = 0;
    if (!pdk_generated_key(self->stmt, &key))
        return true;
    Py_XSETREF(self->lastrowid, PyLong_FromLongLong(key));
    return self->lastrowid != NULL;
}

static bool run(struct cursor *self, PyObject *parameters)
{
    if (!bind_parameters(self->stmt, parameters))
        return false;

    connection_release_gil(self->connection);
    pdk_status status = pdk_execute(self->stmt);
    bool has_result = status == PDK_OK && pdk_column_count(self->stmt) > 0;
    if (has_result)
        status = pdk_step(self->stmt);
    if (!return_from_step(self) || !keep_row(self, status))
        return false;
    self->has_result = has_result;
    return count_changes(self);
}

static bool run_with_names(struct cursor *self, PyObject *names, PyObject *parameters)
{
    if (!is_mapping(parameters))
        return run(self, parameters);
    PyObject *values = values_by_name(names, parameters);
    bool succeeded = values && run(self, values);
    Py_XDECREF(values);
    return succeeded;
}

/* The caller releases *names. */
static bool prepare_with_names(struct cursor *self, PyObject *sql, PyObject **names)
{
    start_afresh(self);
    const char *text = text_of_sql(sql);
    if (!text)
        return false;
    if (!strchr(text, ':')) {
        *names = PyTuple_New(0);
        return *names && prepare(self, sql);
    }
    PyObject *numbered = NULL;
    bool is_prepared =
        number_parameters(self->connection->conn, sql, &numbered, names) && prepare(self, numbered);
    Py_XDECREF(numbered);
    return is_prepared;
}

static bool execute(struct cursor *self, PyObject *sql, PyObject *parameters)
{
    if (!parameters || !is_mapping(parameters))
        return prepare(self, sql) && run(self, parameters);
    PyObject *names = NULL;
    bool succeeded = prepare_with_names(self, sql, &names) && run_with_names(self, names, parameters);
    Py_XDECREF(names);
    return succeeded;
}

PyObject *cursor_execute(PyObject *object, PyObject *const *arguments, Py_ssize_t count)
{
    struct cursor *self = (struct cursor *)object;
    if (!expect_arguments("execute(sql, parameters=())", count, 1, 2) || !cursor_enter(self))
        return NULL;
    return leave_with_self(self, execute(self, arguments[0], count > 1 ? arguments[1] : NULL));
}

static bool expect_no_rows(pdk_stmt *stmt)
{
    return pdk_column_count(stmt) == 0 ||
           raise_sqlstate("07003", "executemany() cannot run a statement that returns rows");
}

/* The connection is left between rows, since the iterator may use it, or even this cursor. */
static bool run_for_each(struct cursor *self, PyObject *sql, PyObject *names, PyObject *iterator)
{
    bool succeeded = true;
    while (succeeded) {
        PyObject *parameters = PyIter_Next(iterator);
        if (!parameters)
            return !PyErr_Occurred();

        succeeded = PyErr_CheckSignals() == 0 && cursor_enter(self);
        if (succeeded) {
            succeeded = self->sql == sql
                            ? run_with_names(self, names, parameters)
                            : raise_sqlstate("24000", "the cursor was reused during executemany()");
            connection_leave(self->connection);
        }
        Py_DECREF(parameters);
    }
    return false;
}

PyObject *cursor_execute_many(PyObject *object, PyObject *const *arguments, Py_ssize_t count)
{
    struct cursor *self = (struct cursor *)object;
    if (!expect_arguments("executemany(sql, rows)", count, 2, 2) || !cursor_enter(self))
        return NULL;
    PyObject *names = NULL;
    bool is_prepared = prepare_with_names(self, arguments[0], &names) && expect_no_rows(self->stmt);
    PyObject *sql = Py_XNewRef(self->sql);
    self->rowcount = is_prepared ? 0 : -1;
    connection_leave(self->connection);

    PyObject *iterator = is_prepared ? PyObject_GetIter(arguments[1]) : NULL;
    bool succeeded = iterator && run_for_each(self, sql, names, iterator);
    Py_XDECREF(sql);
    Py_XDECREF(names);
    Py_XDECREF(iterator);
    return succeeded ? Py_NewRef(self) : NULL;
}

PyObject *cursor_execute_script(PyObject *object, PyObject *const *arguments, Py_ssize_t count)
{
    struct cursor *self = (struct cursor *)object;
    const char *text = expect_arguments("executescript(sql)", count, 1, 1) ? text_of_sql(arguments[0]) : NULL;
    if (!text || !cursor_enter(self))
        return NULL;
    start_afresh(self);

    pdk_conn *conn = self->connection->conn;
    connection_release_gil(self->connection);
    pdk_status status = pdk_exec(conn, text);
    return leave_with_self(self, connection_take_gil(self->connection) && check_status(conn, status));
}

/* ---- Fetching ---- */

/* An error of the query is kept for the next fetch. That of a signal handler is raised now. */
static bool read_ahead(struct cursor *self)
{
    connection_release_gil(self->connection);
    pdk_status status = pdk_step(self->stmt);
    if (!return_from_step(self)) {
        self->has_result = false;
        self->was_interrupted = true;
        return false;
    }
    if (!keep_row(self, status))
        self->next_error = take_exception();
    return true;
}

static PyObject *take_row(struct cursor *self)
{
    PyObject *row = self->next_row;
    if (row) {
        self->next_row = NULL;
        if (!read_ahead(self))
            Py_CLEAR(row);
    } else if (self->next_error) {
        PyErr_SetObject((PyObject *)Py_TYPE(self->next_error), self->next_error);
        Py_CLEAR(self->next_error);
    } else if (self->was_interrupted) {
        raise_sqlstate("24000", "there is nothing to fetch: the query was interrupted");
    }
    return row;
}

/* NULL with no exception at the end. */
static PyObject *cursor_next(struct cursor *self)
{
    if (!cursor_enter(self))
        return NULL;
    PyObject *row = take_row(self);
    connection_leave(self->connection);
    if (!row || !self->row_factory || self->row_factory == Py_None)
        return row;

    PyObject *factory = Py_NewRef(self->row_factory);
    PyObject *made = PyObject_CallFunctionObjArgs(factory, self, row, NULL);
    Py_DECREF(factory);
    Py_DECREF(row);
    return made;
}

static PyObject *cursor_fetch_one(struct cursor *self, PyObject *Py_UNUSED(nothing))
{
    PyObject *row = cursor_next(self);
    return row || PyErr_Occurred() ? row : Py_NewRef(Py_None);
}

static PyObject *fetch_list(struct cursor *self, Py_ssize_t most)
{
    PyObject *rows = PyList_New(0);
    while (rows && PyList_GET_SIZE(rows) < most) {
        PyObject *row = cursor_next(self);
        if (!row && !PyErr_Occurred())
            break;
        if (!row || PyList_Append(rows, row) != 0 || PyErr_CheckSignals() != 0)
            Py_CLEAR(rows);
        Py_XDECREF(row);
    }
    return rows;
}

static PyObject *cursor_fetch_many(struct cursor *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"size", NULL};
    Py_ssize_t size = self->arraysize;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "|n", names, &size))
        return NULL;
    return size >= 0 ? fetch_list(self, size) : PyErr_Format(PyExc_ValueError, "size must not be negative");
}

static PyObject *cursor_fetch_all(struct cursor *self, PyObject *Py_UNUSED(nothing))
{
    return fetch_list(self, PY_SSIZE_T_MAX);
}

/* ---- The rest ---- */

static PyObject *cursor_close(struct cursor *self, PyObject *Py_UNUSED(ignored))
{
    if (self->connection->conn && !self->is_closed) {
        if (!connection_enter(self->connection))
            return NULL;
        pdk_finalize(take_statement(self));
        connection_leave(self->connection);
    }
    if (!self->is_closed)
        self->connection->user_count--;
    self->is_closed = true;
    forget_result(self);
    return Py_NewRef(Py_None);
}

static PyObject *cursor_itself(PyObject *self, PyObject *Py_UNUSED(nothing))
{
    return Py_NewRef(self);
}

static PyObject *ignore_sizes(PyObject *Py_UNUSED(self), PyObject *Py_UNUSED(arguments))
{
    return Py_NewRef(Py_None);
}

static PyObject *get_description(PyObject *object, void *Py_UNUSED(closure))
{
    struct cursor *self = (struct cursor *)object;
    if (!self->has_result)
        return Py_NewRef(Py_None);
    if (!self->description && cursor_enter(self)) {
        self->description = describe_columns(self->stmt);
        connection_leave(self->connection);
    }
    return Py_XNewRef(self->description);
}

static PyMethodDef methods[] = {
    {"execute", METHOD(cursor_execute), METH_FASTCALL, "Runs one statement, with values for its parameters."},
    {"executemany", METHOD(cursor_execute_many), METH_FASTCALL, "Runs one statement for each row of values."},
    {"executescript", METHOD(cursor_execute_script), METH_FASTCALL,
     "Runs statements separated by semicolons."},
    {"fetchone", METHOD(cursor_fetch_one), METH_NOARGS, "The next row, or None."},
    {"fetchmany", METHOD(cursor_fetch_many), METH_VARARGS | METH_KEYWORDS, "A list of up to `size` rows."},
    {"fetchall", METHOD(cursor_fetch_all), METH_NOARGS, "A list of the remaining rows."},
    {"close", METHOD(cursor_close), METH_NOARGS, "Closes the result set and the cursor."},
    {"setinputsizes", ignore_sizes, METH_VARARGS, "Does nothing, as DB-API allows."},
    {"setoutputsize", ignore_sizes, METH_VARARGS, "Does nothing, as DB-API allows."},
    {"__enter__", cursor_itself, METH_NOARGS, NULL},
    {"__exit__", METHOD(cursor_close), METH_VARARGS, "Closes the cursor."},
    {0},
};

static PyGetSetDef properties[] = {
    {"description", get_description, NULL, "Seven items for each column of the result, or None.", NULL},
    {0},
};

static PyMemberDef members[] = {
    {"connection", T_OBJECT, offsetof(struct cursor, connection), READONLY, NULL},
    {"rowcount", T_LONGLONG, offsetof(struct cursor, rowcount), READONLY, "Rows changed, or -1."},
    {"lastrowid", T_OBJECT, offsetof(struct cursor, lastrowid), READONLY,
     "The identity value generated, or None."},
    {"arraysize", T_PYSSIZET, offsetof(struct cursor, arraysize), 0, "The default size for fetchmany()."},
    {"row_factory", T_OBJECT, offsetof(struct cursor, row_factory), 0,
     "Is called with the cursor and each row."},
    {0},
};

PyTypeObject cursor_type = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "paddock.Cursor",
    .tp_doc = "Runs statements and iterates over their rows; made by Connection.cursor().",
    .tp_basicsize = sizeof(struct cursor),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_dealloc = (destructor)cursor_dealloc,
    .tp_traverse = (traverseproc)cursor_traverse,
    .tp_clear = (inquiry)cursor_clear,
    .tp_iter = PyObject_SelfIter,
    .tp_iternext = (iternextfunc)cursor_next,
    .tp_methods = methods,
    .tp_getset = properties,
    .tp_members = members,
};
