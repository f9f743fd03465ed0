#include "sql/programs/gateway/tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <string.h>

#define TEN_YEARS (10L * 365 * 24 * 60 * 60)

static bool refuse(struct failure *failure, const char *action, const char *subject)
{
    unsigned long error = ERR_get_error();
    const char *reason =
        ERR_SYSTEM_ERROR(error) ? strerror(ERR_GET_REASON(error)) : ERR_reason_error_string(error);
    return failure_raise(failure, "F0000", "cannot %s %s: %s", action, subject,
                         reason ? reason : "OpenSSL failed");
}

static bool load_certificate(SSL_CTX *context, const char *certificate_path, const char *key_path,
                             struct failure *failure)
{
    if (SSL_CTX_use_certificate_chain_file(context, certificate_path) != 1)
        return refuse(failure, "use the certificate in", certificate_path);
    if (SSL_CTX_use_PrivateKey_file(context, key_path, SSL_FILETYPE_PEM) != 1 ||
        SSL_CTX_check_private_key(context) != 1)
        return refuse(failure, "use the key in", key_path);
    return true;
}

static bool sign_itself(X509 *certificate, EVP_PKEY *key)
{
    X509_NAME *name = X509_get_subject_name(certificate);
    return X509_set_version(certificate, X509_VERSION_3) &&
           ASN1_INTEGER_set(X509_get_serialNumber(certificate), 1) &&
           X509_gmtime_adj(X509_getm_notBefore(certificate), 0) &&
           X509_gmtime_adj(X509_getm_notAfter(certificate), TEN_YEARS) &&
           X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC, (const unsigned char *)"paddock", -1, -1,
                                      0) &&
           X509_set_issuer_name(certificate, name) && X509_set_pubkey(certificate, key) &&
           X509_sign(certificate, key, EVP_sha256()) > 0;
}

static bool make_up_certificate(SSL_CTX *context, struct failure *failure)
{
    EVP_PKEY *key = EVP_EC_gen("P-256");
    X509 *certificate = X509_new();
    bool is_made = key && certificate && sign_itself(certificate, key) &&
                   SSL_CTX_use_certificate(context, certificate) == 1 &&
                   SSL_CTX_use_PrivateKey(context, key) == 1;
    X509_free(certificate);
    EVP_PKEY_free(key);
    return is_made || refuse(failure, "make", "a certificate");
}

/* Sessions are not resumed, since each has a process of its own. */
static bool configure(SSL_CTX *context)
{
    SSL_CTX_set_options(context, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION |
                                     SSL_OP_IGNORE_UNEXPECTED_EOF);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_read_ahead(context, 1);
    return SSL_CTX_set_num_tickets(context, 0) == 1 &&
           SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION) == 1;
}

SSL_CTX *tls_create(const char *certificate_path, const char *key_path, struct failure *failure)
{
    SSL_CTX *context = SSL_CTX_new(TLS_server_method());
    bool is_ready = ((context && configure(context)) || refuse(failure, "set up", "TLS")) &&
                    (certificate_path ? load_certificate(context, certificate_path, key_path, failure)
                                      : make_up_certificate(context, failure));
    if (is_ready)
        return context;
    SSL_CTX_free(context);
    return NULL;
}

void tls_destroy(SSL_CTX *context)
{
    SSL_CTX_free(context);
}

/* With the hash function of the certificate's signature, but none weaker than SHA-256. */
bool tls_append_certificate_hash(SSL *tls, struct text *out)
{
    X509 *certificate = SSL_get_certificate(tls);
    int function = NID_undef;
    if (!certificate || !X509_get_signature_info(certificate, &function, NULL, NULL, NULL))
        return false;
    bool is_weak = function == NID_md5 || function == NID_sha1 || function == NID_undef;
    const EVP_MD *digest = is_weak ? EVP_sha256() : EVP_get_digestbynid(function);
    unsigned char hash[EVP_MAX_MD_SIZE];
    unsigned size = 0;
    if (!digest || !X509_digest(certificate, digest, hash, &size))
        return false;
    text_append(out, (const char *)hash, size);
    return true;
}
