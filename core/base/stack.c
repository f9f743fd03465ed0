#include "core/base/stack.h"

#include <pthread.h>
#include <stdint.h>

#include "core/base/memory.h"

#define STACK_RESERVE ((uintptr_t)64 * 1024)
/* Taken to lie below the first caller when the system will not tell, as without /proc. */
#define STACK_ASSUMED ((uintptr_t)192 * 1024)

/* The lowest address of this thread's stack; 0 until it is first needed. */
static THREAD_LOCAL uintptr_t stack_end;

static __attribute__((noinline, cold)) uintptr_t find_stack_end(uintptr_t here)
{
    pthread_attr_t attributes;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0)
        return here - STACK_ASSUMED;

    void *lowest = NULL;
    size_t size = 0;
    bool known = pthread_attr_getstack(&attributes, &lowest, &size) == 0;
    pthread_attr_destroy(&attributes);
    return known ? (uintptr_t)lowest : here - STACK_ASSUMED;
}

bool stack_check(struct error *error)
{
    /* Not the address of a local, which a sanitizer may move off the stack. */
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    if (stack_end == 0)
        stack_end = find_stack_end(here);

    /* On a coroutine's own stack the unsigned difference is huge, so that nothing is refused. */
    if (here - stack_end >= STACK_RESERVE)
        return true;
    return error_raise(error, "54001",
                       "the statement is nested too deeply for this thread's stack; simplify it");
}
