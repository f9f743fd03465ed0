#include "sql/programs/gateway/scram.h"

#include <openssl/hmac.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "sql/programs/gateway/tls.h"

#define PLAIN_MECHANISM "SCRAM-SHA-256"
#define BOUND_MECHANISM "SCRAM-SHA-256-PLUS"
#define BOUND_HEADER "p=tls-server-end-point,,"
#define ITERATIONS 4096
#define NONCE_SIZE 18
#define BASE64_LENGTH(size) (((size) + 2) / 3 * 4)

enum request {
    REQUEST_MECHANISM = 10,
    REQUEST_PROOF = 11,
    REQUEST_NOTHING_MORE = 12
};

struct exchange {
    struct channel *channel;
    const struct scram_secret *secret;
    struct failure *failure;
    struct text received;   /* the client's last message */
    struct text binding;    /* its header, and the certificate's hash if it binds to that */
    struct text nonce;      /* the client's and ours */
    struct text transcript; /* what both sides sign */
};

static bool refuse_for_openssl(struct failure *failure)
{
    return failure_raise(failure, "XX000", "OpenSSL cannot compute what SCRAM needs");
}

static bool sign(const unsigned char key[SCRAM_KEY_SIZE], const char *text, unsigned char out[SCRAM_KEY_SIZE])
{
    return HMAC(EVP_sha256(), key, SCRAM_KEY_SIZE, (const unsigned char *)text, strlen(text), out, NULL) !=
           NULL;
}

static void append_base64(struct text *out, const void *bytes, size_t size)
{
    unsigned char *encoded = allocate_zeroed(BASE64_LENGTH(size) + 1, 1);
    text_append(out, (const char *)encoded, (size_t)EVP_EncodeBlock(encoded, bytes, (int)size));
    free(encoded);
}

/* As SASLprep does for the passwords that it allows. One that is not UTF-8 is taken as it is. */
static char *normalize(const char *password)
{
    utf8proc_uint8_t *normal = NULL;
    utf8proc_option_t options =
        UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_IGNORE;
    if (utf8proc_map((const utf8proc_uint8_t *)password, 0, &normal, options) < 0)
        return copy_string(password);
    return (char *)normal;
}

bool scram_make_secret(const char *password, struct scram_secret *secret, struct failure *failure)
{
    char *normal = normalize(password);
    unsigned char salted[SCRAM_KEY_SIZE];
    unsigned char client_key[SCRAM_KEY_SIZE];
    bool is_made = RAND_bytes(secret->salt, sizeof secret->salt) == 1 &&
                   PKCS5_PBKDF2_HMAC(normal, (int)strlen(normal), secret->salt, sizeof secret->salt,
                                     ITERATIONS, EVP_sha256(), sizeof salted, salted) == 1 &&
                   sign(salted, "Client Key", client_key) && sign(salted, "Server Key", secret->server_key) &&
                   SHA256(client_key, sizeof client_key, secret->stored_key) != NULL;
    explicit_bzero(salted, sizeof salted);
    explicit_bzero(client_key, sizeof client_key);
    explicit_bzero(normal, strlen(normal));
    free(normal);
    return is_made || refuse_for_openssl(failure);
}

/* ---- The exchange ---- */

static void send_request(struct exchange *exchange, enum request request, const char *bytes, size_t length)
{
    struct text *out = &exchange->channel->out;
    size_t start = wire_begin_message(out, 'R');
    wire_put_32(out, request);
    text_append(out, bytes, length);
    wire_end_message(out, start);
}

static bool refuse_malformed(struct exchange *exchange)
{
    return failure_raise(exchange->failure, "08P01", "malformed SCRAM message");
}

static bool receive_response(struct exchange *exchange, struct wire_reader *body)
{
    struct message message;
    if (!channel_receive(exchange->channel, &message, exchange->failure))
        return false;
    *body = message.body;
    return message.type == 'p' || refuse_malformed(exchange);
}

static bool keep_received(struct exchange *exchange, struct wire_reader text)
{
    if (!text.next || memchr(text.next, '\0', wire_left(&text)))
        return refuse_malformed(exchange);
    text_clear(&exchange->received);
    text_append(&exchange->received, text.next, wire_left(&text));
    return true;
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* "y" says that the client would have bound if we had offered to. In TLS we did, so someone is in between. */
static bool settle_binding(struct exchange *exchange, const char *mechanism)
{
    SSL *tls = exchange->channel->tls;
    const char *first = exchange->received.bytes;
    if (tls && strcmp(mechanism, BOUND_MECHANISM) == 0 && starts_with(first, BOUND_HEADER)) {
        text_append_string(&exchange->binding, BOUND_HEADER);
        return tls_append_certificate_hash(tls, &exchange->binding) || refuse_for_openssl(exchange->failure);
    }
    bool is_unbound = starts_with(first, "n,,") || (!tls && starts_with(first, "y,,"));
    if (strcmp(mechanism, PLAIN_MECHANISM) != 0 || !is_unbound)
        return failure_raise(exchange->failure, "28000",
                             "the SCRAM mechanism or channel binding is not one on offer");
    text_append(&exchange->binding, first, strlen("n,,"));
    return true;
}

/* HEADER,,n=USER,r=NONCE. The user is the one in the start-up message. */
static bool take_first_message(struct exchange *exchange)
{
    struct wire_reader body;
    if (!receive_response(exchange, &body))
        return false;
    const char *mechanism = wire_read_string(&body);
    struct wire_reader first = wire_read_value(&body);
    if (!wire_is_used_up(&body))
        return refuse_malformed(exchange);
    if (!keep_received(exchange, first) || !settle_binding(exchange, mechanism))
        return false;

    const char *bare = strstr(exchange->received.bytes, ",,") + strlen(",,");
    const char *nonce = strchrnul(bare, ',');
    if (!starts_with(bare, "n=") || !starts_with(nonce, ",r="))
        return refuse_malformed(exchange);
    nonce += strlen(",r=");
    text_append(&exchange->nonce, nonce, strcspn(nonce, ","));
    text_format(&exchange->transcript, "%s,", bare);
    return true;
}

static bool send_challenge(struct exchange *exchange)
{
    unsigned char nonce[NONCE_SIZE];
    if (RAND_bytes(nonce, sizeof nonce) != 1)
        return refuse_for_openssl(exchange->failure);
    append_base64(&exchange->nonce, nonce, sizeof nonce);

    struct text *transcript = &exchange->transcript;
    size_t start = transcript->length;
    text_format(transcript, "r=%s,s=", exchange->nonce.bytes);
    append_base64(transcript, exchange->secret->salt, sizeof exchange->secret->salt);
    text_format(transcript, ",i=%d", ITERATIONS);
    send_request(exchange, REQUEST_PROOF, transcript->bytes + start, transcript->length - start);
    return true;
}

static bool repeats_binding_and_nonce(const struct exchange *exchange)
{
    struct text expected = {0};
    text_append_string(&expected, "c=");
    append_base64(&expected, exchange->binding.bytes, exchange->binding.length);
    text_format(&expected, ",r=%s,", exchange->nonce.bytes);
    bool is_repeated = starts_with(exchange->received.bytes, expected.bytes);
    text_destroy(&expected);
    return is_repeated;
}

/* c=BINDING,r=NONCE,p=PROOF. Decoding gives a byte more than the proof, for the padding. */
static bool take_final_message(struct exchange *exchange, unsigned char proof[SCRAM_KEY_SIZE + 1])
{
    struct wire_reader body;
    if (!receive_response(exchange, &body) || !keep_received(exchange, body))
        return false;
    if (!repeats_binding_and_nonce(exchange))
        return failure_raise(exchange->failure, "28000", "the SCRAM nonce or channel binding does not match");
    const char *last = strrchr(exchange->received.bytes, ',');
    if (!starts_with(last, ",p="))
        return refuse_malformed(exchange);
    const char *encoded = last + strlen(",p=");
    if (strlen(encoded) != BASE64_LENGTH(SCRAM_KEY_SIZE) ||
        EVP_DecodeBlock(proof, (const unsigned char *)encoded, BASE64_LENGTH(SCRAM_KEY_SIZE)) !=
            SCRAM_KEY_SIZE + 1)
        return refuse_malformed(exchange);
    text_append_character(&exchange->transcript, ',');
    text_append(&exchange->transcript, exchange->received.bytes, (size_t)(last - exchange->received.bytes));
    return true;
}

static bool check_proof(struct exchange *exchange, const unsigned char proof[SCRAM_KEY_SIZE],
                        const char *user)
{
    unsigned char client_key[SCRAM_KEY_SIZE];
    unsigned char stored_key[SCRAM_KEY_SIZE];
    if (!sign(exchange->secret->stored_key, exchange->transcript.bytes, client_key))
        return refuse_for_openssl(exchange->failure);
    for (size_t i = 0; i < SCRAM_KEY_SIZE; i++)
        client_key[i] ^= proof[i];
    if (!SHA256(client_key, sizeof client_key, stored_key))
        return refuse_for_openssl(exchange->failure);
    return CRYPTO_memcmp(stored_key, exchange->secret->stored_key, sizeof stored_key) == 0 ||
           failure_raise(exchange->failure, "28P01", "password authentication failed for user \"%s\"", user);
}

static bool send_signature(struct exchange *exchange)
{
    unsigned char signature[SCRAM_KEY_SIZE];
    if (!sign(exchange->secret->server_key, exchange->transcript.bytes, signature))
        return refuse_for_openssl(exchange->failure);
    struct text last = {0};
    text_append_string(&last, "v=");
    append_base64(&last, signature, sizeof signature);
    send_request(exchange, REQUEST_NOTHING_MORE, last.bytes, last.length);
    text_destroy(&last);
    return true;
}

static void offer_mechanisms(struct exchange *exchange)
{
    struct text names = {0};
    if (exchange->channel->tls)
        wire_put_string(&names, BOUND_MECHANISM);
    wire_put_string(&names, PLAIN_MECHANISM);
    wire_put_string(&names, "");
    send_request(exchange, REQUEST_MECHANISM, names.bytes, names.length);
    text_destroy(&names);
}

bool scram_authenticate(struct channel *channel, const struct scram_secret *secret, const char *user,
                        struct failure *failure)
{
    struct exchange exchange = {.channel = channel, .secret = secret, .failure = failure};
    unsigned char proof[SCRAM_KEY_SIZE + 1];
    offer_mechanisms(&exchange);
    bool is_authentic = take_first_message(&exchange) && send_challenge(&exchange) &&
                        take_final_message(&exchange, proof) && check_proof(&exchange, proof, user) &&
                        send_signature(&exchange);
    text_destroy(&exchange.received);
    text_destroy(&exchange.binding);
    text_destroy(&exchange.nonce);
    text_destroy(&exchange.transcript);
    return is_authentic;
}
