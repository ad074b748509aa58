/* crypto.h - the signature that a PSP, Vita or PS3 demands of a VMP or PSV file, and the encryption
 * of the card that the Vita's PocketStation application keeps. */
#ifndef DEXC_CONSOLE_PS1_FORMATS_CRYPTO_H
#define DEXC_CONSOLE_PS1_FORMATS_CRYPTO_H

#include "dexc/card/format.h"

enum { SIGNING_SALT_SIZE = 20, SIGNING_SIGNATURE_SIZE = 20 };

extern const struct envelope mcx_envelope;

void signing_key(const uint8_t salt[SIGNING_SALT_SIZE], uint8_t key[SIGNING_SALT_SIZE]);
/* The signature follows the salt, and both must lie within the file. */
bool signing_is_valid(struct bytes file, size_t salt_at);
void signing_sign(uint8_t *file, size_t size, size_t salt_at);

#endif
