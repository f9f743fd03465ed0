/* core/depend: no execution runs a plan that is older than its snapshot, though the DDL process dies
 * at any point, its cleaner is arbitrarily slow, and the history is trimmed at the worst moment.
 *
 * There is one DDL commit, with stamp 1, and one statement that it hits. Since the statement never
 * blocks, the absence of deadlock also shows that it waits for nobody.
 *
 * Each of these must make the check fail:
 *   MUTANT NO_PREPARE_FENCE     between adding the edges and the recheck
 *   MUTANT NO_BROADCAST_FENCE   between the commit and the search for edges
 *   MUTANT NO_RECHECK           a new node is not matched against the history
 *   MUTANT NO_NOTICE_CHECK      an execution trusts the validity word alone
 *   MUTANT NO_TRIM_CHECK        the recheck ignores holes in the history
 *   MUTANT LATE_NOTICE          the notice is published after the commit point */

#define STATEMENT 0
#define DDL 1
#define CLEANER 2
#define PROCESSES 3

#define TAIL 0 /* of the log: the stamp of the newest commit */
#define DDL_STAMP 1
#define IS_LINKED 2
#define IS_DONE 3
#define TRIMMED_THROUGH 4
#define EDGE 5 /* the node that the tree of edges names, or 0 */
#define CELLS 6

#include "memory.pml"

#define EXECUTIONS 3

/* Each compilation makes a new node. Marks are atomic read-modify-writes. */
bool is_marked[EXECUTIONS + 1];
byte compiled_at[EXECUTIONS + 1];

inline mark(marked)
{
    atomic { fence(); is_marked[marked] = true }
}

inline recheck()
{
    checked_through = load(TAIL);
    if
    :: load(DDL_STAMP) > compiled_at[node] ->
        if
        :: load(IS_LINKED) && checked_through == 1 -> mark(node)
        :: else
        fi;
#ifndef NO_TRIM_CHECK
        if
        :: load(TRIMMED_THROUGH) > compiled_at[node] -> mark(node)
        :: else
        fi
#endif
    :: else
    fi
}

inline prepare()
{
    snapshot = load(TAIL);
    node++;
    compiled_at[node] = snapshot;
    checked_through = snapshot;
    is_found = false;
    store(EDGE, node);
#ifndef NO_PREPARE_FENCE
    fence();
#endif
#ifndef NO_RECHECK
    recheck()
#endif
}

inline look_at_unfinished_notices()
{
    if
    :: load(DDL_STAMP) > checked_through && snapshot > checked_through ->
        if
        :: load(IS_LINKED) ->
            if
            :: !load(IS_DONE) -> is_found = true
            :: else
            fi
        :: else
        fi;
        checked_through = snapshot
    :: else
    fi
}

proctype statement()
{
    byte self = STATEMENT;
    byte execution, node, snapshot, checked_through;
    bool is_found;

    for (execution : 1 .. EXECUTIONS) {
        snapshot = load(TAIL);
#ifndef NO_NOTICE_CHECK
        look_at_unfinished_notices();
#endif
        if
        :: node == 0 || is_found || is_marked[node] ->
            /* One change costs one recompilation. */
            assert(node < 2);
            prepare()
        :: else
        fi;
        assert(compiled_at[node] >= snapshot)
    }
}

inline broadcast()
{
#ifndef NO_BROADCAST_FENCE
    fence();
#endif
    node = load(EDGE);
    if
    :: node != 0 && compiled_at[node] < 1 -> mark(node)
    :: else
    fi
}

/* What some later DDL commit does. */
inline trim()
{
    store(TRIMMED_THROUGH, 1);
    store(IS_LINKED, false)
}

proctype ddl()
{
    byte self = DDL;
    byte node;

#ifdef LATE_NOTICE
    store(TAIL, 1);
#endif
    store(IS_LINKED, true);
    may_die();
    store(DDL_STAMP, 1);
    may_die();
    store(TAIL, 1);
    may_die();
    broadcast();
    may_die();
    store(IS_DONE, true);
    trim();
dead:
    skip
}

proctype cleaner()
{
    byte self = CLEANER;
    byte node;

end:
    is_dead[DDL];
    if
    :: load(TAIL) == 0 ->
        store(DDL_STAMP, 0);
        store(IS_LINKED, false)
    :: else ->
        broadcast();
        store(IS_DONE, true);
        trim()
    fi
}

init
{
    atomic {
        run drain(STATEMENT);
        run drain(DDL);
        run drain(CLEANER);
        run statement();
        run ddl();
        run cleaner()
    }
}
