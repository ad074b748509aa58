#include "card.h"

#include <string.h>

#include "console/ps1/descriptor.h"

enum { END_PROGRAM_RUNNING = 0xFD, END_PROTECTED = 0xFE };
enum { FIRST_ENTRY = 1, FIRST_PROTECTED = 16, LAST_PROTECTED = 55 };

static const int64_t lapse_limit = MILLISECONDS(500);
static const int64_t rest_after_write = MILLISECONDS(50);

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
    memcpy(packet + PACKET_DATA, data, CARD_FRAME);
    packet[PACKET_XOR] = bytes_xor(packet, PACKET_XOR);
}

bool card_xor_matches(uint32_t frame, const uint8_t *data)
{
    return bytes_xor(data, CARD_FRAME + 1) == (uint8_t)(frame >> 8 ^ frame);
}

/* On any other frame these codes are an empty slot's FF with a bit flipped. */
enum dx_status card_check_refusal(uint32_t frame, uint8_t end, struct dx_error *err)
{
    if (end == END_PROGRAM_RUNNING && frame >= FIRST_ENTRY && frame < FIRST_PROTECTED) {
        dx_error_set(err, DX_ERR_PROTECTED, "the PocketStation is running the program in slot %u",
                     frame);
        dx_advise(err, "leave that program on the PocketStation, and try again");
        return DX_ERR_PROTECTED;
    }
    if (end == END_PROTECTED && frame >= FIRST_PROTECTED && frame <= LAST_PROTECTED) {
        dx_error_set(err, DX_ERR_PROTECTED, "the PocketStation protects frame %u", frame);
        dx_advise(err, "copy the saves instead of the whole card");
        return DX_ERR_PROTECTED;
    }
    return DX_OK;
}

void card_rest(const struct device *device)
{
    task_sleep(device->loop, rest_after_write);
}

enum dx_status card_missing(struct device *device, struct dx_error *err)
{
    device->possible_swaps++;
    return device_no_card(ps1_card_type.noun, err);
}

enum dx_status card_reader_silent(struct device *device, const char *advice, struct dx_error *err)
{
    device->possible_swaps++;
    dx_error_set(err, DX_ERR_TIMEOUT, "the reader has stopped answering");
    dx_advise(err, "%s", advice);
    return DX_ERR_TIMEOUT;
}

enum dx_status card_maybe_swapped(struct dx_error *err)
{
    return DX_FAIL(err, DX_ERR_CHANGED, "the card may have been swapped");
}

enum dx_status card_check_lapse(const struct device *device, int64_t started, bool *held_back,
                                struct dx_error *err)
{
    *held_back = !*held_back && loop_now(device->loop) - started > lapse_limit;
    return *held_back ? card_maybe_swapped(err) : DX_OK;
}

enum dx_status card_garbled(struct dx_error *err)
{
    dx_error_set(err, DX_ERR_PROTOCOL, "the reader's replies are garbled");
    dx_advise(err, "check the cable, and clean the card's contacts");
    return DX_ERR_PROTOCOL;
}
