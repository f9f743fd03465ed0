/* A region with no database in it, for testing shm/ and the tree by themselves. */
#ifndef TESTS_SUPPORT_BARE_REGION_H
#define TESTS_SUPPORT_BARE_REGION_H

#include "shm/peer.h"
#include "tests/support/seeded.h"

#define BARE_ROOT_SIZE 4096

struct bare_peer {
    struct peer peer;
    struct error error;
    void *root; /* zeroed by the first to attach */
};

/* Attaches to the test's region, which is `megabytes` large if this call creates it. */
struct peer *bare_attach(struct bare_peer *bare, uint64_t megabytes);

/* Takes and releases the slot of every dead peer, as a session's sweep would. */
void bare_sweep(struct peer *peer);

/* The bytes in allocated blocks, once this peer has given back all it can. */
uint64_t bare_bytes_in_use(struct peer *peer);

#endif
