#include "sql/programs/replicate/libpq.h"

#include <dlfcn.h>

#include "sql/programs/shell/command.h"

struct libpq libpq;

bool libpq_load(void)
{
    void *library = dlopen("libpq.so.5", RTLD_NOW);
    bool is_loaded = library != NULL;
#define LIBPQ_FIND(name) is_loaded = is_loaded && (libpq.name = dlsym(library, #name)) != NULL;
    LIBPQ_FUNCTIONS(LIBPQ_FIND)
#undef LIBPQ_FIND
    return is_loaded ||
           report_error("58P01", "replication needs PostgreSQL's client library, the package libpq5: %s",
                        dlerror());
}
