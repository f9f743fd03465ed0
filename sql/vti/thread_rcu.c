/* A reader counts itself in the current one of two phases. A grace period switches the phase and waits
 * for the old count to drain, so that a stream of new readers cannot prolong it. */
#include "sql/vti/thread_rcu.h"

#include <pthread.h>
#include <urcu/uatomic.h>

#include "shm/wait.h"

/* Readers wake nobody, and stay for one lookup. */
#define DRAIN_INTERVAL (50 * MICROSECOND)

static pthread_mutex_t write_mutex = PTHREAD_MUTEX_INITIALIZER;
static unsigned current_phase;      /* 0 or 1; written under write_mutex */
static _Atomic uint32_t readers[2]; /* in each phase; readers write, a grace period reads */

static pthread_once_t fork_handlers_once = PTHREAD_ONCE_INIT;
static bool has_fork_handlers;

void thread_rcu_write_lock(void)
{
    (void)pthread_mutex_lock(&write_mutex);
}

void thread_rcu_write_unlock(void)
{
    (void)pthread_mutex_unlock(&write_mutex);
}

/* The threads that were reading do not exist in the child. */
static void resume_in_child(void)
{
    has_fork_handlers = true;
    atomic_store(&readers[0], 0);
    atomic_store(&readers[1], 0);
    thread_rcu_write_unlock();
}

/* Runs again in a child that was forked while it ran. */
static void install_fork_handlers(void)
{
    if (!has_fork_handlers)
        has_fork_handlers =
            pthread_atfork(thread_rcu_write_lock, thread_rcu_write_unlock, resume_in_child) == 0;
}

bool thread_rcu_prepare(void)
{
    return pthread_once(&fork_handlers_once, install_fork_handlers) == 0 && has_fork_handlers;
}

unsigned thread_rcu_read_lock(void)
{
    for (;;) {
        unsigned phase = uatomic_read(&current_phase);
        atomic_fetch_add(&readers[phase], 1);

        /* Pairs with the second barrier of a grace period: it sees this count, or we see its switch. */
        cmm_smp_mb();
        if (uatomic_read(&current_phase) == phase) {
            /* Pairs with the first: whoever sees the switch sees what was unlinked before it. */
            cmm_smp_rmb();
            return phase;
        }
        thread_rcu_read_unlock(phase);
    }
}

void thread_rcu_read_unlock(unsigned phase)
{
    /* Release: pairs with the load in thread_rcu_synchronize(). */
    atomic_fetch_sub_explicit(&readers[phase], 1, memory_order_release);
}

void thread_rcu_synchronize(void)
{
    unsigned old_phase = current_phase;
    cmm_smp_mb();
    uatomic_set(&current_phase, 1 - old_phase);
    cmm_smp_mb();

    uint32_t count;
    while ((count = atomic_load(&readers[old_phase])) > 0)
        (void)wait_on_word(&readers[old_phase], count, DRAIN_INTERVAL);
}
