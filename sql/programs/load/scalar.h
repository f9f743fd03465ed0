/* The values of scripts, and the variables that hold them. */
#ifndef SQL_PROGRAMS_LOAD_SCALAR_H
#define SQL_PROGRAMS_LOAD_SCALAR_H

#include "sql/programs/load/fault.h"
#include "sql/programs/shell/text.h"

enum scalar_type {
    SCALAR_UNSET,
    SCALAR_NULL,
    SCALAR_BOOLEAN,
    SCALAR_INTEGER,
    SCALAR_DOUBLE,
    SCALAR_TEXT /* from -D or \gset; it counts as a number where one is needed */
};

struct scalar {
    enum scalar_type type;
    union {
        bool boolean;
        int64_t integer;
        double real;
        const char *text; /* owned by a variable */
    };
};

#define NULL_SCALAR ((struct scalar){.type = SCALAR_NULL})
#define BOOLEAN_SCALAR(value) ((struct scalar){.type = SCALAR_BOOLEAN, .boolean = (value)})
#define INTEGER_SCALAR(value) ((struct scalar){.type = SCALAR_INTEGER, .integer = (value)})
#define DOUBLE_SCALAR(value) ((struct scalar){.type = SCALAR_DOUBLE, .real = (value)})
#define TEXT_SCALAR(value) ((struct scalar){.type = SCALAR_TEXT, .text = (value)})

/* An integer or a boolean if that prints the same again, and else the text itself. */
struct scalar scalar_from_text(const char *text);
struct scalar scalar_from_column(pdk_stmt *stmt, int column);

/* Each converts in place. */
bool scalar_make_number(struct scalar *value, struct fault *fault);
bool scalar_make_integer(struct scalar *value, struct fault *fault);
bool scalar_make_double(struct scalar *value, struct fault *fault);
bool scalar_make_boolean(struct scalar *value, struct fault *fault); /* NULL and zero are false */

pdk_status scalar_bind(struct scalar value, pdk_stmt *stmt, int parameter);
void scalar_append_literal(struct scalar value, struct text *sql);

/* Scripts refer to a variable by its slot, which is the same in every copy. */
struct variables {
    size_t count;
    char **names;
    struct scalar *values;
};

#define NO_SLOT SIZE_MAX

size_t variable_name_length(const char *text); /* 0 if no name starts there */

size_t variables_find(const struct variables *variables, const char *name, size_t length);
size_t variables_declare(struct variables *variables, const char *name, size_t length);
void variables_set(struct variables *variables, size_t slot, struct scalar value);
bool variables_get(const struct variables *variables, size_t slot, struct scalar *value, struct fault *fault);

struct variables variables_copy(const struct variables *original);
void variables_assign(struct variables *copy, const struct variables *original);
void variables_destroy(struct variables *variables);

#endif
