/* bytes.h - borrowed byte ranges, growing buffers and fixed-width fields. */
#ifndef DEXC_BASE_BYTES_H
#define DEXC_BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dexc/base/status.h"

#define ARRAY_LEN(array) (sizeof(array) / sizeof((array)[0]))
#define DX_MIN(a, b) ((a) < (b) ? (a) : (b))
#define DX_MAX(a, b) ((a) > (b) ? (a) : (b))

struct bytes {
    const uint8_t *data;
    size_t size;
};

/* Starts as { 0 }. When memory runs out `failed` is set and later appends do nothing, so a run of
 * appends needs one buffer_status at its end. A NUL always follows the data. */
struct buffer {
    uint8_t *data;
    size_t size;
    size_t capacity;
    bool failed;
};

/* Adds `size` zero bytes and returns them, or NULL. The pointer holds until the next append. */
uint8_t *buffer_extend(struct buffer *buffer, size_t size);
void buffer_append(struct buffer *buffer, const void *data, size_t size);
void buffer_printf(struct buffer *buffer, const char *format, ...) DX_PRINTF(2, 3);
void buffer_truncate(struct buffer *buffer, size_t size);
enum dx_status buffer_status(const struct buffer *buffer, struct dx_error *err);
struct bytes buffer_bytes(const struct buffer *buffer);
/* The content as a string; never NULL. */
const char *buffer_text(const struct buffer *buffer);
void buffer_release(struct buffer *buffer);

/* Returns `items` with room for one more than `count`, or NULL with `items` left as it was. */
void *array_grow(void *items, size_t count, size_t *capacity, size_t item_size);

bool bytes_equal(struct bytes a, struct bytes b);
bool bytes_all(const uint8_t *data, size_t size, uint8_t value);
uint8_t bytes_xor(const uint8_t *data, size_t size);

uint16_t get_le16(const uint8_t *at);
uint32_t get_le32(const uint8_t *at);
uint16_t get_be16(const uint8_t *at);
uint32_t get_be32(const uint8_t *at);
void put_le16(uint8_t *at, uint16_t value);
void put_le32(uint8_t *at, uint32_t value);
void put_be16(uint8_t *at, uint16_t value);
void put_be32(uint8_t *at, uint32_t value);
/* Reverses each whole group of four bytes. */
void bytes_swap32(uint8_t *data, size_t size);
uint8_t to_bcd(uint32_t value);
uint32_t from_bcd(uint8_t bcd);

#endif
