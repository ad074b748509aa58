/* digest.h - hashes, the same with Nettle 3 and Nettle 4. */
#ifndef DEXC_BASE_DIGEST_H
#define DEXC_BASE_DIGEST_H

#include "dexc/base/bytes.h"

enum { DIGEST_SHA1_SIZE = 20, DIGEST_SHA256_SIZE = 32 };

void digest_sha256(struct bytes content, uint8_t out[DIGEST_SHA256_SIZE]);
/* Of all the `parts`, one after another. */
void digest_hmac_sha1(struct bytes key, const struct bytes *parts, size_t count,
                      uint8_t out[DIGEST_SHA1_SIZE]);

#endif
