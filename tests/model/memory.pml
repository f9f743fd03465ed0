/* Shared memory with store buffering, as x86 has it, and processes that can die.
 *
 * A store waits in its process's buffer and reaches memory later, in order. A load sees the process's
 * own buffered stores first. A fence, like an atomic read-modify-write, drains the buffer. So does
 * death: a killed process stops between two instructions, and all its earlier stores become visible.
 *
 * Define CELLS and PROCESSES before including this, and run drain() beside the model. */

#define BUFFER_SIZE 4

byte memory[CELLS];

typedef store_buffer {
    chan stores = [BUFFER_SIZE] of { byte, byte };
    byte pending[CELLS]; /* how many buffered stores a cell has, */
    byte newest[CELLS]   /* and the value of the last */
}
store_buffer buffer[PROCESSES];
bool is_dead[PROCESSES];

hidden byte flushed_cell, flushed_value;

#define load(cell) (buffer[self].pending[cell] > 0 -> buffer[self].newest[cell] : memory[cell])

inline store(cell, value)
{
    atomic {
        nfull(buffer[self].stores);
        buffer[self].stores ! cell, value;
        buffer[self].pending[cell]++;
        buffer[self].newest[cell] = value
    }
}

inline fence()
{
    empty(buffer[self].stores)
}

/* Stands wherever a process may be killed. The process needs a label `dead` at its end. */
#define may_die() if :: atomic { fence(); is_dead[self] = true }; goto dead :: skip fi

proctype drain(byte self)
{
end:
    do
    :: d_step {
        buffer[self].stores ? flushed_cell, flushed_value;
        memory[flushed_cell] = flushed_value;
        buffer[self].pending[flushed_cell]--;
        if
        :: buffer[self].pending[flushed_cell] == 0 -> buffer[self].newest[flushed_cell] = 0
        :: else
        fi
    }
    od
}
