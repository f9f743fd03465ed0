#include "shm/process.h"

#include <pthread.h>

#include "shm/file.h"
#include "shm/mapping.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_once_t fork_handlers_tried = PTHREAD_ONCE_INIT;
static bool has_fork_handlers;
static struct peer *peers;

void process_lock(void)
{
    (void)pthread_mutex_lock(&mutex);
}

void process_unlock(void)
{
    (void)pthread_mutex_unlock(&mutex);
}

static void disown_in_child(void)
{
    for (struct peer *peer = peers; peer; peer = peer->next_in_process) {
        file_close(&peer->lock_fd);
        file_close(&peer->directory_fd);
        peer->is_inherited = true;
    }
    peers = NULL;
    mapping_forget_all();
    process_unlock();
}

static void install_fork_handlers(void)
{
    has_fork_handlers = pthread_atfork(process_lock, process_unlock, disown_in_child) == 0;
}

bool process_add_peer(struct peer *peer)
{
    if (pthread_once(&fork_handlers_tried, install_fork_handlers) != 0 || !has_fork_handlers)
        return error_out_of_memory(peer->error);
    process_lock();
    peer->next_in_process = peers;
    peers = peer;
    process_unlock();
    return true;
}

void process_remove_peer(struct peer *peer)
{
    for (struct peer **link = &peers; *link; link = &(*link)->next_in_process) {
        if (*link == peer) {
            *link = peer->next_in_process;
            return;
        }
    }
}
