/* The two steps of paddock/_backup.py that need the handle. */
#include "sql/programs/python/module.h"

#include <fcntl.h>

PyObject *connection_write_backup(struct connection *self, PyObject *arguments)
{
    const char *path = NULL;
    if (!PyArg_ParseTuple(arguments, "y", &path) || !connection_enter(self))
        return NULL;
    connection_release_gil(self);
    pdk_status status = pdk_backup(self->conn, path);
    bool succeeded = connection_take_gil(self) && check_status(self->conn, status);
    connection_leave(self);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

/* The exchange is atomic, so a crash leaves the old database or the new one. */
static bool reopen_exchanged(struct connection *self, const char *other)
{
    const char *own = PyBytes_AS_STRING(self->directory);
    bool is_autocommit = pdk_autocommit(self->conn);
    connection_close_handle(self);
    int failure = renameat2(AT_FDCWD, other, AT_FDCWD, own, RENAME_EXCHANGE) == 0 ? 0 : errno;
    if (!connection_open_handle(self, own) ||
        !check_status(self->conn, pdk_set_autocommit(self->conn, is_autocommit)))
        return false;
    return failure == 0 || raise_sqlstate("58030", "cannot replace %s: %s", own, strerror(failure));
}

static bool check_exchangeable(struct connection *self)
{
    if (strstr(PyBytes_AS_STRING(self->options), "read_only=true"))
        return raise_sqlstate("25502", "the target of a backup must not be read-only");
    return self->user_count == 0 ||
           raise_sqlstate("55006", "the target of a backup must have no open cursor, watch or feed");
}

PyObject *connection_exchange_directory(struct connection *self, PyObject *arguments)
{
    const char *other = NULL;
    if (!PyArg_ParseTuple(arguments, "y", &other) || !connection_enter(self))
        return NULL;
    bool succeeded = check_exchangeable(self) && reopen_exchanged(self, other);
    connection_leave(self);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}
