/* Where export and dump write: standard output, or a file that appears only when it is complete. */
#ifndef SQL_PROGRAMS_SHELL_DESTINATION_H
#define SQL_PROGRAMS_SHELL_DESTINATION_H

#include <stdio.h>

#include "sql/programs/shell/text.h"

struct destination {
    FILE *file;
    const char *name;  /* for messages */
    char *final_path;  /* NULL unless a draft is written first */
    struct text draft; /* its path */
};

/* NULL or "-" is standard output. False after reporting an error. */
bool destination_open(struct destination *destination, const char *path);
/* Puts the file in place if it `is_complete`, and else removes the draft. True if it is in place. */
bool destination_close(struct destination *destination, bool is_complete);

#endif
