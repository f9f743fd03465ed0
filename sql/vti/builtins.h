/* The built-in modules; builtins.def lists them. */
#ifndef SQL_VTI_BUILTINS_H
#define SQL_VTI_BUILTINS_H

#include "sql/vti/call.h"

#define MODULE(symbol) extern const pdk_module symbol;
#define SYSTEM_TABLE(schema, symbol) MODULE(symbol)
#include "sql/vti/builtins.def"
#undef SYSTEM_TABLE
#undef MODULE

struct vti_builtin {
    const char *schema; /* NULL unless it is a system table */
    const pdk_module *module;
};

/* Ends with an entry whose module is NULL. */
extern const struct vti_builtin vti_builtins[];

#endif
