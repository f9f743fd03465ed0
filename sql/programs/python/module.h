/* The extension module paddock._paddock.
 *
 * Library calls that can wait or run long are made without the GIL. A connection is then marked busy,
 * under the GIL, so that a second thread gets an exception instead of a race. */
#ifndef SQL_PROGRAMS_PYTHON_MODULE_H
#define SQL_PROGRAMS_PYTHON_MODULE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <paddock.h>

struct orphan {
    struct orphan *next;
    pdk_stmt *stmt;
};

struct connection {
    PyObject base;
    pdk_conn *conn; /* NULL once closed, which also frees its statements */
    bool is_busy;
    PyThreadState *released_thread; /* while a call runs without the GIL */
    struct orphan *orphans;         /* of cursors that were collected while it was busy */
    PyObject *row_factory;
    bool decodes_json;
};

extern PyTypeObject connection_type;
extern PyTypeObject cursor_type;

/* connection.c. Every use of `conn` or one of its statements stands between these two. */
bool connection_enter(struct connection *connection);
void connection_leave(struct connection *connection);
void connection_discard(struct connection *connection, pdk_stmt *stmt); /* busy or not; raises nothing */

/* signals.c. A call that can wait or run long stands between the first two. Taking the GIL back gives false
 * if a signal handler has raised meanwhile; its exception then counts, whatever the call returned. */
void connection_release_gil(struct connection *connection);
bool connection_take_gil(struct connection *connection);
pdk_interrupt_handler signal_handler_has_raised;

/* cursor.c */
PyObject *cursor_create(struct connection *connection);
PyObject *cursor_execute(PyObject *object, PyObject *const *arguments, Py_ssize_t count);
PyObject *cursor_execute_many(PyObject *object, PyObject *const *arguments, Py_ssize_t count);
PyObject *cursor_execute_script(PyObject *object, PyObject *const *arguments, Py_ssize_t count);

/* errors.c. The raising functions return false. */
bool errors_start(PyObject *module);
bool raise_sqlstate(const char *sqlstate, const char *format, ...); /* as PyUnicode_FromFormat() */
bool check_status(pdk_conn *conn, pdk_status status);

/* values.c */
bool values_start(void);
bool bind_parameters(pdk_stmt *stmt, PyObject *parameters); /* which may be NULL */
PyObject *read_row(pdk_stmt *stmt, bool decodes_json);
PyObject *describe_columns(pdk_stmt *stmt);

/* Method tables hold every calling convention as one type. */
#define METHOD(function) ((PyCFunction)(void (*)(void))(function))

/* Whether binding succeeded; raises its error if not. */
bool bound(pdk_stmt *stmt, pdk_status status);

/* ---- times.c ---- */

bool times_start(void);
bool is_time_value(PyObject *value); /* of any class in the datetime module */
bool bind_time_value(pdk_stmt *stmt, int number, PyObject *value);
PyObject *read_moment(pdk_stmt *stmt, int column, pdk_type_id type);
PyObject *read_interval(pdk_stmt *stmt, int column);

/* ---- nested.c ---- */

bool bind_nested(pdk_stmt *stmt, int number, PyObject *value); /* a list or a dict */
bool is_nested(pdk_type_id type, bool decodes_json);
PyObject *read_nested(pdk_stmt *stmt, int column, bool decodes_json);

/* ---- uuids.c ---- */

bool is_uuid(PyObject *value);
bool bind_uuid(pdk_stmt *stmt, int number, PyObject *value);
PyObject *read_uuid(pdk_stmt *stmt, int column);

#endif
