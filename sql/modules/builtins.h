/* The built-in modules; builtins.def lists them. */
#ifndef SQL_MODULES_BUILTINS_H
#define SQL_MODULES_BUILTINS_H

#include "sql/vti/call.h"

#define MODULE(symbol) extern const pdk_module symbol;
#define SYSTEM_TABLE(schema, symbol) MODULE(symbol)
#include "sql/modules/builtins.def"
#undef SYSTEM_TABLE
#undef MODULE

#endif
