/* card.h - the PlayStation card's own protocol, which these readers pass on almost as it is. */
#ifndef DEXC_CONSOLE_PS1_READERS_CARD_H
#define DEXC_CONSOLE_PS1_READERS_CARD_H

#include "console/ps1/descriptor.h"

/* A frame as it travels: its number, high byte first, its data, and the XOR of both. */
enum { PACKET_DATA = 2, PACKET_XOR = PACKET_DATA + PS1_FRAME_SIZE, PACKET_SIZE };
/* The last byte of a read or write. */
enum { END_GOOD = 0x47, END_EMPTY = 0xFF };

/* Fills in what is the same for every PlayStation reader. */
void card_reader_init(struct device *device, const struct device_ops *ops, struct loop *loop);
void card_pack(uint32_t frame, const uint8_t *data, uint8_t packet[PACKET_SIZE]);
/* `data` is followed by its XOR. */
bool card_xor_matches(uint32_t frame, const uint8_t *data);
/* DX_ERR_PROTECTED if `end` is a PocketStation's refusal to write this frame, otherwise DX_OK. */
enum dx_status card_check_refusal(uint32_t frame, uint8_t end, struct dx_error *err);
/* Waits until any card listens again after a write. */
void card_pause(const struct device *device);
/* Both add to `possible_swaps`, since the next card may be another. */
enum dx_status card_missing(struct device *device, struct dx_error *err);
enum dx_status card_reader_silent(struct device *device, const char *advice, struct dx_error *err);
/* Call before a write whose preparation began at `started`. Gives DX_ERR_CHANGED if that took long
 * enough to hide a swap, but not twice in a row, or a slow link could never write. */
enum dx_status card_check_delay(const struct device *device, int64_t started, bool *held_back,
                                struct dx_error *err);
enum dx_status card_maybe_swapped(struct dx_error *err);
enum dx_status card_garbled(struct dx_error *err);

#endif
