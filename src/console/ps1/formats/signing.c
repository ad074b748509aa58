#include "signing.h"

#include <nettle/aes.h>
#include <nettle/memxor.h>
#include <string.h>

#include "dexc/base/digest.h"

void signing_key(const uint8_t salt[SIGNING_SALT_SIZE], uint8_t key[SIGNING_SALT_SIZE])
{
    static const uint8_t cipher_key[AES128_KEY_SIZE] = {
        0xAB, 0x5A, 0xBC, 0x9F, 0xC1, 0xF4, 0x9D, 0xE6,
        0xA0, 0x51, 0xDB, 0xAE, 0xFA, 0x51, 0x88, 0x59,
    };
    static const uint8_t mask[AES_BLOCK_SIZE] = {
        0xB3, 0x0F, 0xFE, 0xED, 0xB7, 0xDC, 0x5E, 0xB7,
        0x13, 0x3D, 0xA6, 0x0D, 0x1B, 0x6B, 0x2C, 0xDC,
    };
    struct aes128_ctx cipher;
    uint8_t encrypted[AES_BLOCK_SIZE];
    aes128_set_decrypt_key(&cipher, cipher_key);
    aes128_decrypt(&cipher, AES_BLOCK_SIZE, key, salt);
    memxor(key, mask, AES_BLOCK_SIZE);
    aes128_set_encrypt_key(&cipher, cipher_key);
    aes128_encrypt(&cipher, AES_BLOCK_SIZE, encrypted, salt);
    memxor3(key + AES_BLOCK_SIZE, encrypted, salt + AES_BLOCK_SIZE,
            SIGNING_SALT_SIZE - AES_BLOCK_SIZE);
}

static void compute(struct bytes file, size_t salt_at, uint8_t out[SIGNING_SIGNATURE_SIZE])
{
    static const uint8_t blank[SIGNING_SIGNATURE_SIZE];
    const size_t signature_at = salt_at + SIGNING_SALT_SIZE;
    const size_t rest_at = signature_at + SIGNING_SIGNATURE_SIZE;
    uint8_t key[SIGNING_SALT_SIZE];
    const struct bytes parts[] = { { file.data, signature_at },
                                   { blank, sizeof blank },
                                   { file.data + rest_at, file.size - rest_at } };
    signing_key(file.data + salt_at, key);
    digest_hmac_sha1((struct bytes){ key, sizeof key }, parts, ARRAY_LEN(parts), out);
}

bool signing_holds(struct bytes file, size_t salt_at)
{
    uint8_t signature[SIGNING_SIGNATURE_SIZE];
    compute(file, salt_at, signature);
    return memcmp(signature, file.data + salt_at + SIGNING_SALT_SIZE, sizeof signature) == 0;
}

void signing_sign(uint8_t *file, size_t size, size_t salt_at)
{
    compute((struct bytes){ file, size }, salt_at, file + salt_at + SIGNING_SALT_SIZE);
}
