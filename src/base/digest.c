#include "dexc/base/digest.h"

#include <nettle/hmac.h>
#include <nettle/sha2.h>
#include <nettle/version.h>

#if NETTLE_VERSION_MAJOR >= 4
#define FINISH(function, state, size, out) function(state, out)
#else
#define FINISH(function, state, size, out) function(state, size, out)
#endif

void digest_sha256(struct bytes content, uint8_t out[DIGEST_SHA256_SIZE])
{
    struct sha256_ctx hash;
    sha256_init(&hash);
    if (content.size > 0)
        sha256_update(&hash, content.size, content.data);
    FINISH(sha256_digest, &hash, DIGEST_SHA256_SIZE, out);
}

void digest_hmac_sha1(struct bytes key, const struct bytes *parts, size_t count,
                      uint8_t out[DIGEST_SHA1_SIZE])
{
    struct hmac_sha1_ctx hmac;
    hmac_sha1_set_key(&hmac, key.size, key.data);
    for (size_t i = 0; i < count; i++)
        hmac_sha1_update(&hmac, parts[i].size, parts[i].data);
    FINISH(hmac_sha1_digest, &hmac, DIGEST_SHA1_SIZE, out);
}
