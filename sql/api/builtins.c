#include "sql/api/builtins.h"

#include "sql/modules/builtins.h"

#define MODULE(symbol) {NULL, &(symbol)},
#define SYSTEM_TABLE(schema, symbol) {schema, &(symbol)},
const struct vti_builtin builtin_modules[] = {
#include "sql/modules/builtins.def"
    {NULL, NULL}};

pdk_status pdk_register_module(const pdk_module *module, const char **why)
{
    return registry_add_module(builtin_modules, module, why);
}
