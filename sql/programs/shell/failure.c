#include "sql/programs/shell/failure.h"

#include <stdarg.h>
#include <stdio.h>

void failure_set(struct failure *failure, const char *sqlstate, const char *format, ...)
{
    *failure = (struct failure){0};
    (void)snprintf(failure->sqlstate, sizeof failure->sqlstate, "%s", sqlstate);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(failure->message, sizeof failure->message, format, arguments);
    va_end(arguments);
}

void failure_copy_error(struct failure *failure, const pdk_conn *conn)
{
    failure_set(failure, pdk_sqlstate(conn), "%s", pdk_errmsg(conn));
    failure->is_from_database = true;
}

void failure_set_context(struct failure *failure, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(failure->context, sizeof failure->context, format, arguments);
    va_end(arguments);
}
