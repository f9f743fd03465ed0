/* The names of types that are one word. The grammar has those of several words, and Derby's. */
#ifndef SQL_PARSE_TYPE_NAMES_H
#define SQL_PARSE_TYPE_NAMES_H

#include "core/value/type.h"

/* `name` may have any case. TYPE_UNKNOWN if there is no such type. */
enum type_id type_named(const char *name);

/* Whether it is a type of Derby's or PostgreSQL's that Paddock leaves out. */
bool type_name_is_unsupported(const char *name);

/* The name in PostgreSQL's catalog, such as "int4"; of an array, that of its element. NULL if it has none. */
const char *type_short_name(struct type type);

#endif
