/* The modules and functions that the program has registered, shared by its threads. Readers take no
 * lock and get a copy, so a plan is never left pointing at something that has been unregistered. */
#ifndef SQL_VTI_REGISTRY_H
#define SQL_VTI_REGISTRY_H

#include <stdatomic.h>

#include "core/base/arena.h"
#include "sql/paddock.h"

/* A plan compiled in an older generation is compiled again. It steps when something is unregistered, or
 * when a module's columns turn out to have changed. */
extern _Atomic uint64_t registry_changes;

static inline uint64_t registry_generation(void)
{
    return atomic_load_explicit(&registry_changes, memory_order_acquire);
}

static inline void registry_invalidate_plans(void)
{
    atomic_fetch_add(&registry_changes, 1);
}

/* A list of these ends with one whose module is NULL. */
struct vti_builtin {
    const char *schema; /* NULL unless it is a system table */
    const pdk_module *module;
};

/* pdk_register_module(), which refuses the names of `builtins`. */
pdk_status registry_add_module(const struct vti_builtin *builtins, const pdk_module *module,
                               const char **why);

/* Sets out->name to NULL if there is no such module, built-in or registered. */
bool registry_find_module(const struct vti_builtin *builtins, struct arena *arena, const char *name,
                          pdk_module *out, bool *is_builtin);

/* A NULL `schema` asks for a module that is used by its own name. Returns NULL if there is none. */
const pdk_module *registry_find_builtin(const struct vti_builtin *builtins, const char *schema,
                                        const char *name);

#endif
