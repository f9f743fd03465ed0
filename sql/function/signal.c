/* pg_notify(), pg_sleep() and the advisory lock functions. Where PostgreSQL gives `void`, these give empty
 * text. */
#include "core/txn/advisory.h"
#include "core/txn/notify.h"
#include "shm/waiting.h"
#include "sql/connection/connection.h"
#include "sql/function/builtin.h"

enum lock_variant {
    LOCK_SHARED = 1,
    LOCK_FOR_TRANSACTION = 2
};

static bool give_void(struct value *out)
{
    *out = (struct value){.bytes = ""};
    return true;
}

static struct advisory_lock lock_of(const struct function_call *call, const struct value *arguments)
{
    struct advisory_lock lock = {
        .space = call->argument_count == 1 ? ADVISORY_ONE_NUMBER : ADVISORY_TWO_NUMBERS,
        .key = (uint64_t)arguments[0].integer,
        .is_shared = call->function->variant & LOCK_SHARED,
        .is_for_session = !(call->function->variant & LOCK_FOR_TRANSACTION),
    };
    if (lock.space == ADVISORY_TWO_NUMBERS)
        lock.key = lock.key << 32 | (uint32_t)arguments[1].integer;
    return lock;
}

static bool lock(struct arena *arena, const struct function_call *call, const struct value *arguments,
                 struct value *out)
{
    (void)arena;
    return advisory_acquire(call->connection->session, lock_of(call, arguments)) && give_void(out);
}

static bool try_lock(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    (void)arena;
    bool is_taken = false;
    bool succeeded = advisory_try_acquire(call->connection->session, lock_of(call, arguments), &is_taken);
    *out = (struct value){.integer = is_taken};
    return succeeded;
}

static bool unlock(struct arena *arena, const struct function_call *call, const struct value *arguments,
                   struct value *out)
{
    (void)arena;
    bool was_held = false;
    bool succeeded = advisory_release(call->connection->session, lock_of(call, arguments), &was_held);
    *out = (struct value){.integer = was_held};
    return succeeded;
}

static bool unlock_all(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    (void)arena;
    (void)arguments;
    advisory_release_session_locks(call->connection->session);
    return give_void(out);
}

static bool notify(struct arena *arena, const struct function_call *call, const struct value *arguments,
                   struct value *out)
{
    (void)arena;
    return notify_send(call->connection->session, value_bytes_or_none(&arguments[0]),
                       value_bytes_or_none(&arguments[1])) &&
           give_void(out);
}

static bool sleep_seconds(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    (void)arena;
    uint64_t start = clock_now();
    for (;;) {
        double left = arguments[0].real * SECOND - (double)(clock_now() - start);
        if (!(left > 0))
            return give_void(out);
        if (!wait_check_interrupt_now(&call->connection->session->peer))
            return false;
        sleep_for(left < LIVENESS_INTERVAL ? (uint64_t)left : LIVENESS_INTERVAL);
    }
}

#define ON_KEY(name, evaluator, result, flags, ...)                                                          \
    {                                                                                                        \
        name, .takes = {__VA_ARGS__}, .gives = (result), .evaluate = (evaluator), .variant = (flags),        \
              .is_volatile = true, .has_effects = true                                                       \
    }
#define ON_EITHER_KEY(name, evaluator, result, flags)                                                        \
    ON_KEY(name, evaluator, result, flags, TYPE_BIGINT),                                                     \
        ON_KEY(name, evaluator, result, flags, TYPE_INTEGER, TYPE_INTEGER)

const struct builtin_function signal_overloads[] = {
    ON_EITHER_KEY("pg_advisory_lock", lock, TYPE_TEXT, 0),
    ON_EITHER_KEY("pg_advisory_lock_shared", lock, TYPE_TEXT, LOCK_SHARED),
    ON_EITHER_KEY("pg_advisory_xact_lock", lock, TYPE_TEXT, LOCK_FOR_TRANSACTION),
    ON_EITHER_KEY("pg_advisory_xact_lock_shared", lock, TYPE_TEXT, LOCK_FOR_TRANSACTION | LOCK_SHARED),
    ON_EITHER_KEY("pg_try_advisory_lock", try_lock, TYPE_BOOLEAN, 0),
    ON_EITHER_KEY("pg_try_advisory_lock_shared", try_lock, TYPE_BOOLEAN, LOCK_SHARED),
    ON_EITHER_KEY("pg_try_advisory_xact_lock", try_lock, TYPE_BOOLEAN, LOCK_FOR_TRANSACTION),
    ON_EITHER_KEY("pg_try_advisory_xact_lock_shared", try_lock, TYPE_BOOLEAN,
                  LOCK_FOR_TRANSACTION | LOCK_SHARED),
    ON_EITHER_KEY("pg_advisory_unlock", unlock, TYPE_BOOLEAN, 0),
    ON_EITHER_KEY("pg_advisory_unlock_shared", unlock, TYPE_BOOLEAN, LOCK_SHARED),
    {"pg_advisory_unlock_all", .gives = TYPE_TEXT, .evaluate = unlock_all, .is_volatile = true,
     .has_effects = true},
    {"pg_notify", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = notify,
     .takes_nulls = true, .is_volatile = true, .has_effects = true},
    {"pg_sleep", .takes = {TYPE_DOUBLE}, .gives = TYPE_TEXT, .evaluate = sleep_seconds, .is_volatile = true,
     .has_effects = true},
    {0},
};
