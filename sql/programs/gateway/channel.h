/* A client's socket, with or without TLS, cut into messages.
 *
 * Both directions are buffered, so that a round trip costs one read and one write. What has been written is
 * always sent before we wait for more input. */
#ifndef SQL_PROGRAMS_GATEWAY_CHANNEL_H
#define SQL_PROGRAMS_GATEWAY_CHANNEL_H

#include <openssl/types.h>
#include <signal.h>

#include "sql/programs/gateway/wire.h"
#include "sql/programs/shell/failure.h"

struct channel {
    int fd;
    SSL *tls;               /* or NULL */
    size_t largest_message; /* that the client may send */
    bool is_lost;           /* the client has gone; what is written is dropped */
    struct text out;

    char *in;
    size_t in_capacity;
    size_t in_start; /* of what has been received, and not yet handed out */
    size_t in_end;
};

struct message {
    char type;
    struct wire_reader body; /* valid until the next is received */
};

/* Set by a signal when the process is to end. A wait for the client then fails. */
extern volatile sig_atomic_t process_must_end;

void channel_close(struct channel *channel);

/* After a failure the channel is good only for telling the client why. */
bool channel_receive(struct channel *channel, struct message *message, struct failure *failure);
/* For the first message, which has no type. */
bool channel_receive_untyped(struct channel *channel, struct message *message, struct failure *failure);

/* Whether something has been received that poll() would not show. */
bool channel_has_input(const struct channel *channel);
/* The type of the next message that has arrived and is none of `ignored`; 0 if there is none yet. */
char channel_peek(const struct channel *channel, const char *ignored);

void channel_flush(struct channel *channel);
void channel_flush_if_full(struct channel *channel);

/* Asks the kernel whether the client has closed its end. */
bool channel_is_abandoned(const struct channel *channel);

bool channel_start_tls(struct channel *channel, SSL_CTX *context, struct failure *failure);

#endif
