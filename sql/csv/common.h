/* What the readers and the writer share. */
#ifndef SQL_CSV_COMMON_H
#define SQL_CSV_COMMON_H

#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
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

struct csv_dialect {
    char delimiter;
    char *null_text; /* to be freed */
};

/* Fills in the defaults and checks the rest. `options` may be NULL. */
static inline bool csv_dialect_choose(struct csv_dialect *dialect, struct error *error,
                                      const pdk_csv_options *options)
{
    const char *null_text = options && options->null_text ? options->null_text : "";
    dialect->delimiter = ',';
    if (options && options->delimiter)
        dialect->delimiter = options->delimiter;
    if ((unsigned char)dialect->delimiter >= 0x80 || strchr("\"\r\n", dialect->delimiter))
        return error_raise(error, "22023",
                           "the delimiter must be an ASCII character, and no quote or line ending");
    if (strchr(null_text, dialect->delimiter) || strpbrk(null_text, "\"\r\n"))
        return error_raise(error, "22023",
                           "the text for NULL cannot hold the delimiter, a quote or a line ending");
    dialect->null_text = memory_copy_text(error, null_text);
    return dialect->null_text != NULL;
}

#endif
