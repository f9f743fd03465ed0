/* Making UUIDs. */
#include <errno.h>
#include <sys/random.h>

#include "shm/cancellation.h"
#include "sql/function/builtin.h"

/* Version 4 of RFC 9562. The bits come from the kernel each time, so a forked child repeats none. */
static bool random_uuid(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)call;
    (void)arguments;
    *out = (struct value){0};
    ssize_t length = 0;
    int cancellation = cancellation_disable();
    do
        length = getrandom(out->uuid, UUID_SIZE, 0);
    while (length < 0 && errno == EINTR);
    cancellation_restore(cancellation);
    if (length != UUID_SIZE)
        return error_raise_errno(arena->error, "cannot get random bytes");
    out->uuid[6] = (out->uuid[6] & 0x0f) | 0x40;
    out->uuid[8] = (out->uuid[8] & 0x3f) | 0x80;
    return true;
}

const struct builtin_function uuid_overloads[] = {
    {"gen_random_uuid", .gives = TYPE_UUID, .evaluate = random_uuid, .is_volatile = true},
    {0},
};
