#include "crypto.h"

#include <nettle/aes.h>
#include <nettle/cbc.h>
#include <nettle/memxor.h>
#include <string.h>

#include "console/ps1/layout.h"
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

bool signing_is_valid(struct bytes file, size_t salt_at)
{
    uint8_t signature[SIGNING_SIGNATURE_SIZE];
    compute(file, salt_at, signature);
    return memcmp(signature, file.data + salt_at + SIGNING_SALT_SIZE, sizeof signature) == 0;
}

void signing_sign(uint8_t *file, size_t size, size_t salt_at)
{
    compute((struct bytes){ file, size }, salt_at, file + salt_at + SIGNING_SALT_SIZE);
}

enum { MCX_HEADER_SIZE = 0x80, MCX_ENCRYPTED_SIZE = 131232 };

static const uint8_t mcx_key[AES128_KEY_SIZE] = {
    0x81, 0xD9, 0xCC, 0xE9, 0x71, 0xA9, 0x49, 0x9B, 0x04, 0xAD, 0xDC, 0x48, 0x30, 0x7F, 0x07, 0x92,
};
static const uint8_t mcx_vector[AES_BLOCK_SIZE] = {
    0x13, 0xC2, 0xE7, 0x69, 0x4B, 0xEC, 0x69, 0x6D, 0x52, 0xCF, 0x00, 0x09, 0x2A, 0xC1, 0xF2, 0x72,
};

static void encrypt_blocks(const void *cipher, size_t size, uint8_t *out, const uint8_t *in)
{
    aes128_encrypt(cipher, size, out, in);
}

static void decrypt_blocks(const void *cipher, size_t size, uint8_t *out, const uint8_t *in)
{
    aes128_decrypt(cipher, size, out, in);
}

static void decrypt(const uint8_t *in, size_t size, uint8_t *out)
{
    struct aes128_ctx cipher;
    uint8_t vector[AES_BLOCK_SIZE];
    memcpy(vector, mcx_vector, sizeof vector);
    aes128_set_decrypt_key(&cipher, mcx_key);
    cbc_decrypt(&cipher, decrypt_blocks, AES_BLOCK_SIZE, vector, size, out, in);
}

static bool mcx_encloses(struct bytes file)
{
    uint8_t start[MCX_HEADER_SIZE + PS1_FRAME_SIZE];
    if (file.size < sizeof start)
        return false;
    decrypt(file.data, sizeof start, start);
    return bytes_all(start, AES_BLOCK_SIZE, 0) ||
           ps1_starts_with_header((struct bytes){ start + MCX_HEADER_SIZE, PS1_FRAME_SIZE });
}

/* Anything after the encrypted part passes through as it is, both ways. */
static enum dx_status mcx_open(struct bytes file, struct buffer *out, struct lines *faults,
                               struct dx_error *err)
{
    (void)faults;
    const size_t size = DX_MIN(file.size, MCX_ENCRYPTED_SIZE) / AES_BLOCK_SIZE * AES_BLOCK_SIZE;
    uint8_t *plain = buffer_extend(out, size);
    if (plain)
        decrypt(file.data, size, plain);
    if (size == MCX_ENCRYPTED_SIZE)
        buffer_append(out, file.data + size, file.size - size);
    return buffer_status(out, err);
}

static enum dx_status mcx_close(struct bytes plain, struct bytes original, struct buffer *out,
                                struct dx_error *err)
{
    (void)original;
    struct aes128_ctx cipher;
    uint8_t vector[AES_BLOCK_SIZE];
    memcpy(vector, mcx_vector, sizeof vector);
    aes128_set_encrypt_key(&cipher, mcx_key);
    uint8_t *file = buffer_extend(out, MCX_ENCRYPTED_SIZE);
    if (file)
        cbc_encrypt(&cipher, encrypt_blocks, AES_BLOCK_SIZE, vector, MCX_ENCRYPTED_SIZE, file,
                    plain.data);
    buffer_append(out, plain.data + MCX_ENCRYPTED_SIZE, plain.size - MCX_ENCRYPTED_SIZE);
    return buffer_status(out, err);
}

const struct envelope mcx_envelope = {
    .title = "Vita image", .encloses = mcx_encloses, .open = mcx_open, .close = mcx_close
};
