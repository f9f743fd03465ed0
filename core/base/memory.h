/* Private memory. Every allocation of the library above shm/ goes through here: to a jemalloc
 * arena of Paddock's own when the process has jemalloc, and to libc otherwise. The library cannot
 * link jemalloc itself, because it could then not be loaded with dlopen. */
#ifndef CORE_BASE_MEMORY_H
#define CORE_BASE_MEMORY_H

#include <stddef.h>

#include "shm/error.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* In a library loaded by dlopen, a plain _Thread_local is allocated at each thread's first use, and the
 * loader ends the process if that fails. This kind comes with the thread, from a small reserve. */
#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))

/* Each raises 53200 and returns NULL on failure. */
void *memory_allocate(struct error *error, size_t size);
void *memory_allocate_zeroed(struct error *error, size_t size);
void *memory_resize(struct error *error, void *block, size_t size); /* `block` survives a failure */
char *memory_copy_text(struct error *error, const char *text);
void memory_free(void *block);

/* Grows `*array` (the address of a pointer) geometrically until it holds `needed` items. */
bool memory_reserve(struct error *error, void *array, size_t *capacity, size_t needed, size_t item_size);

bool memory_uses_jemalloc(void);

#endif
