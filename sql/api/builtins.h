/* The built-in modules, as a list for connections and the registry. */
#ifndef SQL_API_BUILTINS_H
#define SQL_API_BUILTINS_H

#include "sql/vti/registry.h"

extern const struct vti_builtin builtin_modules[];

#endif
