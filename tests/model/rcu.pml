/* shm/rcu: a reader never holds a freed block, and no block is freed twice, though the reader or the
 * writer dies at any point and a cleaner adopts the writer's retired blocks.
 *
 * Each of these must make the check fail:
 *   MUTANT NO_READER_FENCE      rcu_enter() publishes its epoch with a plain store
 *   MUTANT NO_GRACE_PERIOD      a chunk is freed while a reader is still in the epoch that sealed it
 *   MUTANT FREE_BEFORE_FORGET   a block is freed before its chunk forgets it */

#define READER 0
#define WRITER 1
#define CLEANER 2
#define PROCESSES 3

#define POINTER 0      /* the block that readers find */
#define EPOCH 1
#define READER_EPOCH 2
#define RETIRED 3      /* the one block of the writer's chunk, or 0 */
#define SEALED_EPOCH 4
#define CELLS 5

#include "memory.pml"

#define REPLACEMENTS 2
#define READ_SECTIONS 2

bool is_freed[REPLACEMENTS + 2];

proctype reader()
{
    byte self = READER;
    byte section, epoch, block;

    for (section : 1 .. READ_SECTIONS) {
        epoch = load(EPOCH);
        store(READER_EPOCH, epoch);
#ifndef NO_READER_FENCE
        fence();
#endif
        block = load(POINTER);
        may_die();
        assert(!is_freed[block]);
        store(READER_EPOCH, 0)
    }
dead:
    skip
}

inline seal()
{
    atomic { fence(); sealed = memory[EPOCH]; memory[EPOCH]++ };
    store(SEALED_EPOCH, sealed)
}

#ifdef NO_GRACE_PERIOD
#define is_past(epoch) (epoch >= sealed)
#else
#define is_past(epoch) (epoch > sealed)
#endif

/* The code does not wait but tries again later, which comes to the same here. */
inline await_grace_period()
{
    fence();
    memory[READER_EPOCH] == 0 || is_past(memory[READER_EPOCH]) || is_dead[READER]
}

inline free_block()
{
    atomic { assert(!is_freed[block]); is_freed[block] = true }
}

proctype writer()
{
    byte self = WRITER;
    byte block, sealed;

    for (block : 1 .. REPLACEMENTS) {
        store(POINTER, block + 1);
        may_die();
        store(SEALED_EPOCH, 0);
        store(RETIRED, block);
        may_die();
        seal();
        may_die();
        await_grace_period();
#ifdef FREE_BEFORE_FORGET
        free_block();
        may_die();
        store(RETIRED, 0)
#else
        store(RETIRED, 0);
        may_die();
        free_block()
#endif
    }
dead:
    skip
}

proctype cleaner()
{
    byte self = CLEANER;
    byte block, sealed;

end:
    is_dead[WRITER];
    block = load(RETIRED);
    sealed = load(SEALED_EPOCH);
    if
    :: block == 0
    :: else ->
        if
        :: sealed == 0 -> seal()
        :: else
        fi;
        await_grace_period();
        store(RETIRED, 0);
        free_block()
    fi
}

init
{
    atomic {
        memory[POINTER] = 1;
        memory[EPOCH] = 1;
        run drain(READER);
        run drain(WRITER);
        run drain(CLEANER);
        run reader();
        run writer();
        run cleaner()
    }
}
