#include "shm/bell.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "shm/cancellation.h"
#include "shm/file.h"

struct bell_name {
    char text[sizeof "bell.4294967295"];
};

static struct bell_name name_of(uint32_t slot)
{
    struct bell_name name;
    (void)snprintf(name.text, sizeof name.text, "bell.%u", slot);
    return name;
}

int bell_create(struct peer *peer)
{
    struct bell_name name = name_of(peer->index);
    bell_remove(peer);
    int fd = file_create_pipe(peer->directory_fd, name.text);
    if (fd < 0)
        (void)error_raise_errno(peer->error, "cannot create the pipe %s in the database's directory",
                                name.text);
    return fd;
}

void bell_remove(const struct peer *peer)
{
    (void)file_remove(peer->directory_fd, name_of(peer->index).text);
}

void bell_ring(const struct peer *peer, uint32_t slot)
{
    struct stat status;
    int cancellation = cancellation_disable();
    int fd = file_open(peer->directory_fd, name_of(slot).text, O_RDWR | O_NONBLOCK | O_NOFOLLOW);

    /* A full pipe is readable already. */
    if (fd >= 0 && fstat(fd, &status) == 0 && S_ISFIFO(status.st_mode))
        (void)!write(fd, "", 1);
    file_close(&fd);
    cancellation_restore(cancellation);
}

void bell_silence(int fd)
{
    char rings[256];
    int cancellation = cancellation_disable();
    while (file_is_held(fd) && read(fd, rings, sizeof rings) == sizeof rings)
        continue;
    cancellation_restore(cancellation);
}
