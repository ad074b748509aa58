/* The encryption of the card that the Vita's PocketStation application keeps. */
#include <nettle/aes.h>
#include <nettle/cbc.h>
#include <string.h>

#include "console/ps1/descriptor.h"
#include "frames.h"

enum { HEADER_SIZE = 0x80, ENCRYPTED_SIZE = 131232 };

static const uint8_t key[AES128_KEY_SIZE] = {
    0x81, 0xD9, 0xCC, 0xE9, 0x71, 0xA9, 0x49, 0x9B, 0x04, 0xAD, 0xDC, 0x48, 0x30, 0x7F, 0x07, 0x92,
};
static const uint8_t first_vector[AES_BLOCK_SIZE] = {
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
    memcpy(vector, first_vector, sizeof vector);
    aes128_set_decrypt_key(&cipher, key);
    cbc_decrypt(&cipher, decrypt_blocks, AES_BLOCK_SIZE, vector, size, out, in);
}

static bool mcx_encloses(struct bytes file)
{
    uint8_t start[HEADER_SIZE + PS1_FRAME_SIZE];
    if (file.size < sizeof start)
        return false;
    decrypt(file.data, sizeof start, start);
    return bytes_all(start, AES_BLOCK_SIZE, 0) ||
           ps1_card_match((struct bytes){ start + HEADER_SIZE, PS1_FRAME_SIZE }) == MATCH_CARD;
}

/* Anything after the encrypted part passes through as it is, both ways. */
static enum dx_status mcx_open(struct bytes file, struct buffer *out, struct lines *faults,
                               struct dx_error *err)
{
    (void)faults;
    const size_t size = DX_MIN(file.size, ENCRYPTED_SIZE) / AES_BLOCK_SIZE * AES_BLOCK_SIZE;
    uint8_t *plain = buffer_extend(out, size);
    if (plain)
        decrypt(file.data, size, plain);
    if (size == ENCRYPTED_SIZE)
        buffer_append(out, file.data + size, file.size - size);
    return buffer_status(out, err);
}

static enum dx_status mcx_close(struct bytes plain, struct bytes original, struct buffer *out,
                                struct dx_error *err)
{
    (void)original;
    struct aes128_ctx cipher;
    uint8_t vector[AES_BLOCK_SIZE];
    memcpy(vector, first_vector, sizeof vector);
    aes128_set_encrypt_key(&cipher, key);
    uint8_t *file = buffer_extend(out, ENCRYPTED_SIZE);
    if (file)
        cbc_encrypt(&cipher, encrypt_blocks, AES_BLOCK_SIZE, vector, ENCRYPTED_SIZE, file,
                    plain.data);
    buffer_append(out, plain.data + ENCRYPTED_SIZE, plain.size - ENCRYPTED_SIZE);
    return buffer_status(out, err);
}

const struct envelope mcx_envelope = {
    .title = "Vita image", .encloses = mcx_encloses, .open = mcx_open, .close = mcx_close
};
