#include "card.h"

#include <string.h>

enum { END_PROGRAM_RUNNING = 0xFD, END_PROTECTED = 0xFE };
enum { FIRST_ENTRY = 1, FIRST_PROTECTED = 16, LAST_PROTECTED = 55 };

static const int64_t longest_delay = MILLISECONDS(500);
static const int64_t pause_after_write = MILLISECONDS(50);

void card_reader_init(struct device *device, const struct device_ops *ops, struct loop *loop)
{
    device->ops = ops;
    device->loop = loop;
    device->card_key = ps1_card_type.key;
    device->geometry = ps1_card_type.geometry;
}

void card_pack(uint32_t frame, const uint8_t *data, uint8_t packet[PACKET_SIZE])
{
    put_be16(packet, (uint16_t)frame);
    memcpy(packet + PACKET_DATA, data, PS1_FRAME_SIZE);
    packet[PACKET_XOR] = bytes_xor(packet, PACKET_XOR);
}

bool card_xor_matches(uint32_t frame, const uint8_t *data)
{
    return bytes_xor(data, PS1_FRAME_SIZE + 1) == (uint8_t)(frame >> 8 ^ frame);
}

/* On any other frame these codes are an empty slot's FF with a bit flipped. */
enum dx_status card_check_refusal(uint32_t frame, uint8_t end, struct dx_error *err)
{
    if (end == END_PROGRAM_RUNNING && frame >= FIRST_ENTRY && frame < FIRST_PROTECTED)
        return DX_FAIL_ADVISING(err, DX_ERR_PROTECTED,
                                "leave that program on the PocketStation, and try again",
                                "the PocketStation is running the program in slot %u", frame);
    if (end == END_PROTECTED && frame >= FIRST_PROTECTED && frame <= LAST_PROTECTED)
        return DX_FAIL_ADVISING(err, DX_ERR_PROTECTED, "copy the saves instead of the whole card",
                                "the PocketStation protects frame %u", frame);
    return DX_OK;
}

void card_pause(const struct device *device)
{
    task_sleep(device->loop, pause_after_write);
}

enum dx_status card_missing(struct device *device, struct dx_error *err)
{
    device->possible_swaps++;
    return device_no_card(ps1_card_type.noun, err);
}

enum dx_status card_reader_silent(struct device *device, const char *advice, struct dx_error *err)
{
    device->possible_swaps++;
    return DX_FAIL_ADVISING(err, DX_ERR_TIMEOUT, advice, "the reader has stopped answering");
}

enum dx_status card_maybe_swapped(struct dx_error *err)
{
    return DX_FAIL(err, DX_ERR_CHANGED, "the card may have been swapped");
}

enum dx_status card_check_delay(const struct device *device, int64_t started, bool *held_back,
                                struct dx_error *err)
{
    *held_back = !*held_back && loop_now(device->loop) - started > longest_delay;
    return *held_back ? card_maybe_swapped(err) : DX_OK;
}

enum dx_status card_garbled(struct dx_error *err)
{
    return DX_FAIL_ADVISING(err, DX_ERR_PROTOCOL, "check the cable, and clean the card's contacts",
                            "the reader's replies are garbled");
}
