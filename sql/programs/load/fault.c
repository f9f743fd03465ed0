#include "sql/programs/load/fault.h"

#include <stdarg.h>
#include <stdio.h>

#include "sql/programs/shell/command.h"

bool fault_raise(struct fault *fault, const char *sqlstate, const char *format, ...)
{
    snprintf(fault->sqlstate, sizeof fault->sqlstate, "%s", sqlstate);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->message, sizeof fault->message, format, arguments);
    va_end(arguments);
    return false;
}

bool fault_from_database(struct fault *fault, const pdk_conn *conn)
{
    return fault_raise(fault, pdk_sqlstate(conn), "%s", pdk_errmsg(conn));
}

bool fault_report(const struct fault *fault, const char *path)
{
    return report_error(fault->sqlstate, "%s, line %zu: %s", path, fault->line, fault->message);
}
