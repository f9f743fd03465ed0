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
    pdk_watch *watch;
    pdk_feed *feed;
};

struct connection {
    PyObject base;
    pdk_conn *conn; /* NULL once closed, which also frees its statements */
    bool is_busy;
    PyThreadState *released_thread; /* while a call runs without the GIL */
    struct orphan *orphans;         /* of cursors, watches and feeds that were collected while it was busy */
    PyObject *row_factory;
    bool decodes_json;

    PyObject *directory, *options; /* bytes, for opening it again after a backup into it */
    Py_ssize_t cache_size;
    Py_ssize_t user_count; /* cursors, watches and feeds, which may point into `conn` */

    PyObject *functions;  /* a paddock._functions.Functions, once there is one */
    PyObject **groups;    /* where the running statement keeps its dict of unfinished aggregates */
    PyObject *own_groups; /* for a statement that no cursor runs */
};

extern PyTypeObject connection_type;
extern PyTypeObject cursor_type;
extern PyTypeObject watch_type;
extern PyTypeObject feed_type;

/* module.c. These reach the package's Python code, which is imported at its first use. `format` is that of
 * Py_BuildValue() for a tuple. */
PyObject *find_python(const char *module, const char *name);
PyObject *call_python(const char *module, const char *name, const char *format, ...);

/* connection.c. Every use of `conn` or one of its statements stands between these two. */
bool connection_enter(struct connection *connection);
void connection_leave(struct connection *connection);
/* Frees whichever is not NULL, busy or not, and raises nothing. */
void connection_discard(struct connection *connection, struct orphan discarded);
/* Takes the GIL back, raises the error if there is one, and leaves. */
bool connection_leave_after_wait(struct connection *connection, pdk_status status);
bool connection_open_handle(struct connection *self, const char *path);
void connection_close_handle(struct connection *self);

/* signals.c. A call that can wait or run long stands between the first two. Taking the GIL back gives false
 * if a signal handler has raised meanwhile; its exception then counts, whatever the call returned. */
void connection_release_gil(struct connection *connection);
bool connection_take_gil(struct connection *connection);
struct connection *
running_connection(void); /* that this thread released the GIL for; NULL if it has no functions */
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
PyObject *error_for(PyObject *module, PyObject *arguments);
PyObject *take_exception(void); /* the one that is raised, which then is not */

/* Takes over a callback's exception, as the __cause__ of this thread's next error with this SQLSTATE. */
#define CALLBACK_FAILED "38000"
void keep_cause(PyObject *cause);

/* values.c */
bool values_start(void);
bool is_binary_type(pdk_type_id type);
bool bind_parameters(pdk_stmt *stmt, PyObject *parameters); /* which may be NULL */
PyObject *read_row(pdk_stmt *stmt, bool decodes_json);
PyObject *name_of_type(pdk_type_id id);
PyObject *read_value(const pdk_values *values, int index, pdk_type_id type, bool decodes_json);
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

/* ---- named.c ---- */

bool is_mapping(PyObject *parameters);
bool number_parameters(pdk_conn *conn, PyObject *sql, PyObject **numbered, PyObject **names);
PyObject *values_by_name(PyObject *names, PyObject *mapping);

/* ---- functions.c ---- */

PyObject *register_function(PyObject *module, PyObject *arguments);

/* ---- listening.c ---- */

/* `timeout` is in seconds, and None for no limit. */
bool read_timeout(PyObject *timeout, int64_t *milliseconds);

/* ---- changes.c ---- */

/* `tables` is a dict that it keeps for one feed. */
PyObject *read_change(const pdk_change *change, PyObject *tables, bool decodes_json);

/* ---- Members of Connection in listening.c, watch.c, feed.c and backup.c ---- */

PyObject *connection_wait_for_notification(struct connection *self, PyObject *arguments, PyObject *keywords);
PyObject *connection_fileno(struct connection *self, PyObject *nothing);
PyObject *connection_last_invalidation(PyObject *object, void *closure);
PyObject *connection_wait_for_invalidation(struct connection *self, PyObject *arguments, PyObject *keywords);
PyObject *connection_watch(struct connection *connection, PyObject *arguments, PyObject *keywords);
PyObject *connection_create_feed(struct connection *self, PyObject *arguments, PyObject *keywords);
PyObject *connection_drop_feed(struct connection *self, PyObject *arguments);
PyObject *connection_feeds(struct connection *self, PyObject *nothing);
PyObject *connection_open_feed(struct connection *connection, PyObject *arguments);
PyObject *connection_write_backup(struct connection *self, PyObject *arguments);
PyObject *connection_exchange_directory(struct connection *self, PyObject *arguments);

#endif
