/* The gateway's certificate, and the settings of its TLS. */
#ifndef SQL_PROGRAMS_GATEWAY_TLS_H
#define SQL_PROGRAMS_GATEWAY_TLS_H

#include <openssl/types.h>

#include "sql/programs/shell/failure.h"
#include "sql/programs/shell/text.h"

/* With NULL for the paths, the certificate is made up and signs itself. Returns NULL on failure. */
SSL_CTX *tls_create(const char *certificate_path, const char *key_path, struct failure *failure);
void tls_destroy(SSL_CTX *context);

/* The channel binding "tls-server-end-point" of RFC 5929. */
bool tls_append_certificate_hash(SSL *tls, struct text *out);

#endif
