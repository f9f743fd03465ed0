/* The server's side of SCRAM-SHA-256 (RFC 5802 and 7677), bound to the certificate where there is TLS. */
#ifndef SQL_PROGRAMS_GATEWAY_SCRAM_H
#define SQL_PROGRAMS_GATEWAY_SCRAM_H

#include "sql/programs/gateway/channel.h"

#define SCRAM_KEY_SIZE 32
#define SCRAM_SALT_SIZE 16

/* What checks a password, and cannot stand in for it. */
struct scram_secret {
    unsigned char salt[SCRAM_SALT_SIZE];
    unsigned char stored_key[SCRAM_KEY_SIZE];
    unsigned char server_key[SCRAM_KEY_SIZE];
};

bool scram_make_secret(const char *password, struct scram_secret *secret, struct failure *failure);

/* The whole exchange, up to AuthenticationOk. Raises 28P01 for a wrong password. */
bool scram_authenticate(struct channel *channel, const struct scram_secret *secret, const char *user,
                        struct failure *failure);

#endif
