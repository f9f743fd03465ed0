/* What the readers and the writer share. */
#ifndef SQL_CSV_COMMON_H
#define SQL_CSV_COMMON_H

#include <stdio.h>
#include <string.h>

#include "shm/error.h"
#include "sql/paddock.h"

/* Hands an internal error to a caller that has no connection. */
static inline pdk_status file_error_report(const struct error *error, pdk_file_error *out)
{
    if (out) {
        memcpy(out->sqlstate, error->sqlstate, sizeof(out->sqlstate));
        snprintf(out->message, sizeof(out->message), "%s", error->message);
    }
    return PDK_ERROR;
}

/* Fills in the defaults and checks the rest. */
static inline bool csv_choose_options(struct error *error, const pdk_csv_options *given, pdk_csv_options *out)
{
    *out = given ? *given : (pdk_csv_options){0};
    if (!out->delimiter)
        out->delimiter = ',';
    if (!out->null_text)
        out->null_text = "";
    if ((unsigned char)out->delimiter >= 0x80 || strchr("\"\r\n", out->delimiter))
        return error_raise(error, "22023",
                           "the delimiter must be an ASCII character, and no quote or line ending");
    if (strchr(out->null_text, out->delimiter) || strpbrk(out->null_text, "\"\r\n"))
        return error_raise(error, "22023",
                           "the text for NULL cannot hold the delimiter, a quote or a line ending");
    return true;
}

#endif
