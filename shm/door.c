#include "shm/door.h"

#include "shm/descriptor.h"
#include "shm/lock_file.h"
#include "shm/waiting.h"

#define FIRST_PAUSE (50 * MICROSECOND)
#define LONGEST_PAUSE (2 * MILLISECOND)

static bool may_wait_to_enter(struct wait *wait)
{
    return wait_may_go_on(wait, UNKNOWN_BLOCKER);
}

static bool may_wait_to_leave(struct wait *wait)
{
    wait_show(wait, UNKNOWN_BLOCKER);
    wait->peer->gave_up_on_door |= clock_now() - wait->start > DOOR_PATIENCE;
    return !wait->peer->gave_up_on_door;
}

static bool poll_door(struct wait *wait, bool (*may_go_on)(struct wait *wait))
{
    struct peer *peer = wait->peer;
    uint64_t pause = FIRST_PAUSE;
    while (!byte_try_lock(peer->lock_fd, DOOR_BYTE)) {
        if (errno != EAGAIN && errno != EACCES && errno != EINTR)
            return error_raise_errno(peer->error, "cannot lock the database");
        if (!may_go_on(wait))
            return false;
        sleep_for(pause);
        if (pause < LONGEST_PAUSE)
            pause += pause / 4;
    }
    return true;
}

static bool take(struct peer *peer, bool (*may_go_on)(struct wait *wait))
{
    struct wait wait;
    wait_begin(&wait, peer, WAIT_DOOR);
    bool is_taken = poll_door(&wait, may_go_on);
    wait_end(&wait);
    return is_taken;
}

bool door_take_to_enter(struct peer *peer)
{
    return take(peer, may_wait_to_enter);
}

bool door_take_to_leave(struct peer *peer)
{
    return take(peer, may_wait_to_leave);
}

void door_release(struct peer *peer)
{
    byte_unlock(peer->lock_fd, DOOR_BYTE);
}
