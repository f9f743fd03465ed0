#include "shm/sole_region.h"

#include <errno.h>
#include <sys/file.h>

#include "shm/lock_file.h"
#include "shm/mapping.h"
#include "shm/waiting.h"

/* A file system that has no flock is still served. */
static bool try_flock(const struct peer *peer, int kind)
{
    return flock(peer->directory_fd, kind | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

/* A lock file that has been used before needs no exclusive flock, which a child that was forked without
 * handlers could withhold long after its parent's death. */
static bool try_claim(struct peer *peer, const char *shm_dir, bool lock_file_is_new)
{
    struct file_id directory;
    return (!lock_file_is_new || try_flock(peer, LOCK_EX)) && try_flock(peer, LOCK_SH) &&
           file_identify(peer->directory_fd, "", &directory) && !mapping_survey(shm_dir, &directory);
}

bool sole_region_claim(struct peer *peer, const char *shm_dir, bool lock_file_is_new)
{
    for (int attempt = 0; attempt < LINGERING_LOCK_ATTEMPTS; attempt++) {
        if (try_claim(peer, shm_dir, lock_file_is_new))
            return true;
        if (!wait_check_cancel(peer))
            return false;
        sleep_for(LINGERING_LOCK_PAUSE);
    }
    return lock_file_raise_replaced(peer->error);
}

bool sole_region_try_claim(const struct peer *peer)
{
    return try_flock(peer, LOCK_EX) && try_flock(peer, LOCK_SH);
}

void sole_region_join(const struct peer *peer)
{
    (void)try_flock(peer, LOCK_SH);
}

/* Said outright, since a child between fork() and exec() may still share the descriptor. */
void sole_region_leave(const struct peer *peer)
{
    if (file_is_held(peer->directory_fd))
        (void)flock(peer->directory_fd, LOCK_UN);
}
