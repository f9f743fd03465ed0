/* Waiting for notifications and for invalidation events. paddock/_listening.py gives them their classes. */
#include "sql/programs/python/module.h"

#include <math.h>

bool read_timeout(PyObject *timeout, int64_t *milliseconds)
{
    *milliseconds = -1;
    if (timeout == Py_None)
        return true;
    double seconds = PyFloat_AsDouble(timeout);
    if (seconds == -1 && PyErr_Occurred())
        return false;
    if (isnan(seconds)) {
        PyErr_SetString(PyExc_ValueError, "timeout must be a number of seconds, or None");
        return false;
    }
    if (seconds < INT32_MAX)
        *milliseconds = seconds > 0 ? (int64_t)ceil(seconds * 1000) : 0;
    return true;
}

PyObject *connection_wait_for_notification(struct connection *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"timeout", NULL};
    PyObject *timeout = Py_None;
    int64_t milliseconds = 0;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "|O", names, &timeout) ||
        !read_timeout(timeout, &milliseconds) || !connection_enter(self))
        return NULL;

    pdk_notification received;
    connection_release_gil(self);
    pdk_status status = pdk_next_notification(self->conn, milliseconds, &received);
    if (!connection_leave_after_wait(self, status))
        return NULL;
    if (status == PDK_DONE)
        return Py_NewRef(Py_None);
    return call_python("paddock._listening", "Notification", "(ssiN)", received.channel, received.payload,
                       received.pid, PyBool_FromLong(received.is_gap));
}

PyObject *connection_fileno(struct connection *self, PyObject *Py_UNUSED(nothing))
{
    if (!connection_enter(self))
        return NULL;
    int descriptor = pdk_notification_fd(self->conn);
    bool succeeded = descriptor >= 0 || check_status(self->conn, PDK_ERROR);
    connection_leave(self);
    return succeeded ? PyLong_FromLong(descriptor) : NULL;
}

PyObject *connection_last_invalidation(PyObject *object, void *Py_UNUSED(closure))
{
    struct connection *self = (struct connection *)object;
    if (!connection_enter(self))
        return NULL;
    uint64_t sequence = pdk_last_event(self->conn);
    connection_leave(self);
    return PyLong_FromUnsignedLongLong(sequence);
}

/* A long name is cut, perhaps within a character. */
static PyObject *read_name(const char *name)
{
    return PyUnicode_DecodeUTF8(name, (Py_ssize_t)strlen(name), "ignore");
}

PyObject *connection_wait_for_invalidation(struct connection *self, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"after", "timeout", NULL};
    long long after = 0;
    PyObject *timeout = Py_None;
    int64_t milliseconds = 0;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "L|O", names, &after, &timeout) ||
        !read_timeout(timeout, &milliseconds) || !connection_enter(self))
        return NULL;

    pdk_event event;
    connection_release_gil(self);
    pdk_status status = pdk_next_event(self->conn, (uint64_t)Py_MAX(after, 0), milliseconds, &event);
    if (!connection_leave_after_wait(self, status))
        return NULL;
    if (status == PDK_DONE)
        return Py_NewRef(Py_None);
    return call_python("paddock._listening", "Invalidation", "(KKKssNsKNi)",
                       (unsigned long long)event.sequence, (unsigned long long)event.missed,
                       (unsigned long long)event.batch, pdk_invalidation_mode_name(event.mode),
                       pdk_reason_name(event.reason), read_name(event.provider),
                       pdk_object_kind_name(event.dependent_kind), (unsigned long long)event.dependent_id,
                       read_name(event.dependent), event.pid);
}
