/* PostgreSQL's hashes, and digest() of its extension pgcrypto, which Django calls. */
#include <md5.h>
#include <sha1.h>
#include <sha2.h>
#include <string.h>

#include "core/value/bytea.h"
#include "sql/function/builtin.h"

#define SHA224_LENGTH 28

enum algorithm {
    HASH_MD5,
    HASH_SHA1,
    HASH_SHA224,
    HASH_SHA256,
    HASH_SHA384,
    HASH_SHA512
};

static void hash_md5(const uint8_t *bytes, size_t length, uint8_t *digest)
{
    MD5_CTX state;
    MD5Init(&state);
    MD5Update(&state, bytes, length);
    MD5Final(digest, &state);
}

static void hash_sha1(const uint8_t *bytes, size_t length, uint8_t *digest)
{
    SHA1_CTX state;
    SHA1Init(&state);
    SHA1Update(&state, bytes, length);
    SHA1Final(digest, &state);
}

/* libmd lacks it. It is SHA-256 from another start, cut short (FIPS 180-4, 5.3.2). */
static void hash_sha224(const uint8_t *bytes, size_t length, uint8_t *digest)
{
    static const uint32_t start[] = {0xc1059ed8, 0x367cd507, 0x3070dd17, 0xf70e5939,
                                     0xffc00b31, 0x68581511, 0x64f98fa7, 0xbefa4fa4};
    SHA2_CTX state;
    uint8_t whole[SHA256_DIGEST_LENGTH];
    SHA256Init(&state);
    memcpy(state.state.st32, start, sizeof start);
    SHA256Update(&state, bytes, length);
    SHA256Final(whole, &state);
    memcpy(digest, whole, SHA224_LENGTH);
}

static void hash_sha256(const uint8_t *bytes, size_t length, uint8_t *digest)
{
    SHA2_CTX state;
    SHA256Init(&state);
    SHA256Update(&state, bytes, length);
    SHA256Final(digest, &state);
}

static void hash_sha384(const uint8_t *bytes, size_t length, uint8_t *digest)
{
    SHA2_CTX state;
    SHA384Init(&state);
    SHA384Update(&state, bytes, length);
    SHA384Final(digest, &state);
}

static void hash_sha512(const uint8_t *bytes, size_t length, uint8_t *digest)
{
    SHA2_CTX state;
    SHA512Init(&state);
    SHA512Update(&state, bytes, length);
    SHA512Final(digest, &state);
}

static const struct {
    const char *name;
    size_t length;
    void (*hash)(const uint8_t *bytes, size_t length, uint8_t *digest);
} algorithms[] = {
    [HASH_MD5] = {"md5", MD5_DIGEST_LENGTH, hash_md5},
    [HASH_SHA1] = {"sha1", SHA1_DIGEST_LENGTH, hash_sha1},
    [HASH_SHA224] = {"sha224", SHA224_LENGTH, hash_sha224},
    [HASH_SHA256] = {"sha256", SHA256_DIGEST_LENGTH, hash_sha256},
    [HASH_SHA384] = {"sha384", SHA384_DIGEST_LENGTH, hash_sha384},
    [HASH_SHA512] = {"sha512", SHA512_DIGEST_LENGTH, hash_sha512},
};

static bool hash(struct arena *arena, enum algorithm algorithm, const struct value *input, struct value *out)
{
    const char *bytes = input->length > 0 ? input->bytes : "";
    char *digest = result_allocate(arena, algorithms[algorithm].length, out);
    if (digest)
        algorithms[algorithm].hash((const uint8_t *)bytes, input->length, (uint8_t *)digest);
    return digest != NULL;
}

static bool hash_by_variant(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    return hash(arena, (enum algorithm)call->function->variant, &arguments[0], out);
}

static bool hash_by_name(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    (void)call;
    for (size_t i = 0; i < COUNT_OF(algorithms); i++) {
        if (argument_is_word(&arguments[1], algorithms[i].name))
            return hash(arena, (enum algorithm)i, &arguments[0], out);
    }
    return error_raise(arena->error, "22023", "digest() knows md5, sha1, sha224, sha256, sha384 and sha512");
}

static bool md5_as_text(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)call;
    struct value digest;
    if (!hash(arena, HASH_MD5, &arguments[0], &digest))
        return false;
    char *text = result_allocate(arena, 2 * digest.length, out);
    if (text)
        bytea_write_hexadecimal(&digest, text);
    return text != NULL;
}

#define SHA .takes = {TYPE_BYTEA}, .gives = TYPE_BYTEA, .evaluate = hash_by_variant

const struct builtin_function hash_overloads[] = {
    {"md5", .takes = {TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = md5_as_text},
    {"md5", .takes = {TYPE_BYTEA}, .gives = TYPE_TEXT, .evaluate = md5_as_text},
    {"sha224", SHA, .variant = HASH_SHA224},
    {"sha256", SHA, .variant = HASH_SHA256},
    {"sha384", SHA, .variant = HASH_SHA384},
    {"sha512", SHA, .variant = HASH_SHA512},
    {"digest", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_BYTEA, .evaluate = hash_by_name},
    {"digest", .takes = {TYPE_BYTEA, TYPE_TEXT}, .gives = TYPE_BYTEA, .evaluate = hash_by_name},
    {0},
};
