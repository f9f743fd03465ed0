#include "sql/programs/gateway/channel.h"

#include <errno.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define BUFFER_SIZE ((size_t)64 << 10)
#define LARGEST_IDLE_BUFFER (16 * BUFFER_SIZE)
#define LENGTH_SIZE sizeof(uint32_t)
#define MOST_PEEKED_MESSAGES 4

volatile sig_atomic_t process_must_end;

void channel_close(struct channel *channel)
{
    channel_flush(channel);
    if (channel->tls && !channel->is_lost)
        (void)SSL_shutdown(channel->tls);
    SSL_free(channel->tls);
    (void)close(channel->fd);
    text_destroy(&channel->out);
    free(channel->in);
}

/* ---- Writing ---- */

static ssize_t send_some(struct channel *channel, const char *bytes, size_t length)
{
    if (!channel->tls)
        return send(channel->fd, bytes, length, MSG_NOSIGNAL);
    size_t sent = 0;
    errno = 0;
    return SSL_write_ex(channel->tls, bytes, length, &sent) ? (ssize_t)sent : -1;
}

static bool should_retry(ssize_t outcome)
{
    return outcome < 0 && errno == EINTR && !process_must_end;
}

void channel_flush(struct channel *channel)
{
    struct text *out = &channel->out;
    for (size_t done = 0; done < out->length && !channel->is_lost;) {
        ssize_t sent = send_some(channel, out->bytes + done, out->length - done);
        if (sent > 0)
            done += (size_t)sent;
        else
            channel->is_lost = !should_retry(sent);
    }
    if (out->capacity > LARGEST_IDLE_BUFFER)
        text_destroy(out);
    text_clear(out);
}

void channel_flush_if_full(struct channel *channel)
{
    if (channel->out.length >= BUFFER_SIZE)
        channel_flush(channel);
}

/* ---- Reading ---- */

static size_t buffered(const struct channel *channel)
{
    return channel->in_end - channel->in_start;
}

/* The buffer grows with what has arrived, and not with what the client announces. */
static void make_room(struct channel *channel)
{
    size_t kept = buffered(channel);
    if (channel->in_start > 0)
        memmove(channel->in, channel->in + channel->in_start, kept);
    channel->in_start = 0;
    channel->in_end = kept;
    bool is_too_large = kept < BUFFER_SIZE && channel->in_capacity > LARGEST_IDLE_BUFFER;
    if (kept == channel->in_capacity || is_too_large) {
        channel->in_capacity = kept < BUFFER_SIZE ? BUFFER_SIZE : 2 * kept;
        channel->in = resize_array(channel->in, channel->in_capacity, 1);
    }
}

static ssize_t receive_some(struct channel *channel)
{
    char *room = channel->in + channel->in_end;
    size_t size = channel->in_capacity - channel->in_end;
    if (!channel->tls)
        return recv(channel->fd, room, size, 0);
    size_t received = 0;
    errno = 0;
    return SSL_read_ex(channel->tls, room, size, &received) ? (ssize_t)received : -1;
}

static bool await_bytes(struct channel *channel, size_t count, struct failure *failure)
{
    while (buffered(channel) < count) {
        channel_flush(channel);
        make_room(channel);
        ssize_t received = channel->is_lost ? 0 : receive_some(channel);
        if (received > 0) {
            channel->in_end += (size_t)received;
        } else if (!should_retry(received)) {
            channel->is_lost |= !process_must_end;
            return failure_raise(failure, "08006", "the connection to the client was lost");
        }
    }
    return true;
}

static bool receive(struct channel *channel, size_t type_size, struct message *message,
                    struct failure *failure)
{
    if (!await_bytes(channel, type_size + LENGTH_SIZE, failure))
        return false;
    struct wire_reader header = wire_reader_of(channel->in + channel->in_start, buffered(channel));
    message->type = (char)(type_size > 0 ? wire_read_byte(&header) : 0);
    size_t length = wire_read_32(&header);
    if (length < LENGTH_SIZE)
        return failure_raise(failure, "08P01", "a message cannot have the length %zu", length);
    if (length > channel->largest_message)
        return failure_raise(failure, "08P01", "a message of %zu bytes is over the limit of %zu", length,
                             channel->largest_message);
    if (!await_bytes(channel, type_size + length, failure))
        return false;
    message->body =
        wire_reader_of(channel->in + channel->in_start + type_size + LENGTH_SIZE, length - LENGTH_SIZE);
    channel->in_start += type_size + length;
    return true;
}

bool channel_receive(struct channel *channel, struct message *message, struct failure *failure)
{
    return receive(channel, 1, message, failure);
}

bool channel_receive_untyped(struct channel *channel, struct message *message, struct failure *failure)
{
    return receive(channel, 0, message, failure);
}

bool channel_has_input(const struct channel *channel)
{
    return buffered(channel) > 0 || (channel->tls && SSL_has_pending(channel->tls));
}

char channel_peek(const struct channel *channel, const char *ignored)
{
    struct wire_reader rest = wire_reader_of(channel->in + channel->in_start, buffered(channel));
    for (int i = 0; i < MOST_PEEKED_MESSAGES; i++) {
        char type = (char)wire_read_byte(&rest);
        if (type == 0 || !strchr(ignored, type))
            return type;
        (void)wire_read_bytes(&rest, wire_read_32(&rest) - LENGTH_SIZE);
    }
    return 0;
}

bool channel_is_abandoned(const struct channel *channel)
{
    struct pollfd client = {.fd = channel->fd, .events = POLLRDHUP};
    return channel->is_lost || poll(&client, 1, 0) > 0;
}

bool channel_start_tls(struct channel *channel, SSL_CTX *context, struct failure *failure)
{
    /* Those bytes would later pass for ones that TLS had protected. */
    if (buffered(channel) > 0)
        return failure_raise(failure, "08P01", "unencrypted data follows the request for TLS");
    text_append_character(&channel->out, 'S');
    channel_flush(channel);
    channel->tls = SSL_new(context);
    if (channel->tls && SSL_set_fd(channel->tls, channel->fd) == 1 && SSL_accept(channel->tls) == 1)
        return true;
    channel->is_lost = true;
    return failure_raise(failure, "08P01", "the TLS handshake failed");
}
