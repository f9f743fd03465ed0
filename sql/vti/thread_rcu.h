/* Grace periods among the threads of one process, for liburcu's RCU lists. Nothing here allocates.
 *
 * Each of liburcu's own flavours can end the program: urcu-bp aborts when it cannot map room for another
 * thread, the others assert if the program registers the same thread too, and all have thread-local
 * variables, which after dlopen are allocated at first use, fatally if that fails. So readers are
 * counted, and not registered. */
#ifndef SQL_VTI_THREAD_RCU_H
#define SQL_VTI_THREAD_RCU_H

#include <stdbool.h>

/* Keeps a list's pointer operations inline, so that they need no flavour's library. */
#define URCU_INLINE_SMALL_FUNCTIONS
#include <urcu/rcuhlist.h>

/* Installs the fork handlers; false if there is no memory for them. Must succeed before any other call. */
bool thread_rcu_prepare(void);

/* Never waits. Give the result to thread_rcu_read_unlock(). */
unsigned thread_rcu_read_lock(void);
void thread_rcu_read_unlock(unsigned phase);

void thread_rcu_write_lock(void);
void thread_rcu_write_unlock(void);

/* Under the write lock: waits until no reader can still see what has been unlinked. */
void thread_rcu_synchronize(void);

#endif
