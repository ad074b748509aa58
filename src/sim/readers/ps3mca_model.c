/* The PS3 Memory Card Adaptor, behind a USB link of its own. */
#include <string.h>

#include "ps1_card.h"

enum { HEAD = 4, READ_BYTES = 140, WRITE_BYTES = 138 };

static const int64_t detect_time = MILLISECONDS(2);
static const int64_t card_time = MILLISECONDS(13);
static const int64_t flash_time = MILLISECONDS(50);
static const int64_t lateness = MILLISECONDS(700);

struct adaptor {
    struct usb_link link;
    struct sim *sim;
    uint8_t reply[HEAD + READ_BYTES];
    size_t reply_size; /* 0 once it has been fetched */
    int64_t ready_at;
    uint32_t written_insertion; /* the card whose flag a write has cleared */
    int64_t card_busy_until;
    bool told_of_ps2_card;
    struct pocket_clock clock;
};

static void exchange_read(struct sim *sim, const uint8_t *in, uint8_t *out)
{
    const uint8_t head[] = { 0x5A, 0x5D, 0x00, in[4], 0x5C, 0x5D, in[4], in[5] };
    memcpy(out + 2, head, sizeof head);
    card_read(sim, get_be16(in + 4), out + 2 + sizeof head);
}

static void exchange_write(struct sim *sim, const uint8_t *in, uint8_t *out)
{
    struct adaptor *adaptor = sim->state;
    uint8_t packet[SECTOR + 3];
    memcpy(packet, in + 4, sizeof packet);
    wire_add_noise(sim, packet + 2 + SECTOR, 1);
    wire_flip_bits(sim, packet + 2, SECTOR + 1);
    memcpy(out + 2, (const uint8_t[]){ 0x5A, 0x5D, 0x00 }, 3);
    if (pocket_inserted(sim))
        memset(out + 5, 0, 2 + SECTOR);
    else
        memcpy(out + 5, packet, 2 + SECTOR);
    out[WRITE_BYTES - 1] = card_write(sim, packet, true);
    if (slot_frames(sim) > 0)
        put_be16(out + WRITE_BYTES - 3, 0x5C5D);
    adaptor->written_insertion = sim->slot->insertions;
    adaptor->card_busy_until = loop_now(sim->loop) + sim_scaled(sim, card_time + flash_time);
}

static void exchange_pocket(struct sim *sim, const uint8_t *in, uint8_t *out)
{
    struct adaptor *adaptor = sim->state;
    if (in[1] == 0x5A) {
        pocket_status(sim, &adaptor->clock, out + 2);
    } else if (in[1] == 0x5B && in[2] == 0x01 && in[8] == SECTOR) {
        out[3] = 0x05;
        out[9] = SECTOR;
        pocket_memory(get_le32(in + 4), out + 10);
    } else if (in[1] == 0x5C && in[2] == 0x00) {
        if (!sim_option(sim, "clone"))
            put_be16(out + 3, 0x0008);
        pocket_take_time(sim, &adaptor->clock, in + 5);
    } else {
        sim_violation(sim);
    }
}

/* Both hold READ_BYTES. A card that is not addressed, or does not know the command, gives FF. */
static void exchange_with_card(struct sim *sim, const uint8_t *in, size_t size, uint8_t *out)
{
    const struct adaptor *adaptor = sim->state;
    memset(out, FLOATING, READ_BYTES);
    if (loop_now(sim->loop) < adaptor->card_busy_until) {
        sim_violation(sim);
        return;
    }
    if (in[0] != 0x81)
        return;
    out[1] = adaptor->written_insertion == sim->slot->insertions ? 0x00 : 0x08;
    if (in[1] == 'R')
        exchange_read(sim, in, out);
    else if (in[1] == 'W' && size >= WRITE_BYTES)
        exchange_write(sim, in, out);
    else if (pocket_inserted(sim))
        exchange_pocket(sim, in, out);
}

static size_t refuse(uint8_t *reply)
{
    reply[1] = 0xAF;
    return 2;
}

static size_t pass_through(struct sim *sim, struct bytes request, uint8_t *reply)
{
    const bool clone = sim_option(sim, "clone") != NULL;
    const size_t size = request.size - HEAD;
    uint8_t in[READ_BYTES] = { 0 };
    if (size > READ_BYTES || get_le16(request.data + 2) != size ||
        ((struct adaptor *)sim->state)->told_of_ps2_card) {
        sim_violation(sim);
        return refuse(reply);
    }
    if (slot_frames(sim) == 0 || sim_option(sim, "ps2") || (clone && size < WRITE_BYTES))
        return refuse(reply);
    memcpy(in, request.data + HEAD, size);
    reply[1] = 0x5A;
    put_le16(reply + 2, (uint16_t)size);
    exchange_with_card(sim, in, size, reply + HEAD);
    if (clone)
        reply[request.size - 1] = END_GOOD;
    /* USB has its own checksums, so noise can only come from the card's side. */
    wire_add_noise(sim, reply + HEAD, size);
    wire_flip_bits(sim, reply + HEAD, size);
    return request.size;
}

static size_t run_request(struct sim *sim, struct bytes request, uint8_t *reply)
{
    struct adaptor *adaptor = sim->state;
    reply[0] = 0x55;
    if (request.size == 2 && get_be16(request.data) == 0xAA40) {
        adaptor->told_of_ps2_card = sim_option(sim, "ps2") != NULL;
        reply[1] = adaptor->told_of_ps2_card ? 2 : slot_frames(sim) > 0;
        return 2;
    }
    if (request.size > HEAD && get_be16(request.data) == 0xAA42)
        return pass_through(sim, request, reply);
    sim_violation(sim);
    return refuse(reply);
}

static enum dx_status take_request(struct usb_link *link, struct bytes data, int64_t timeout,
                                   struct dx_error *err)
{
    struct adaptor *adaptor = (struct adaptor *)link;
    struct sim *sim = adaptor->sim;
    (void)timeout;
    DX_TRY(sim_check_plugged(sim, err));
    if (sim_dead(sim))
        return DX_OK;
    if (adaptor->reply_size > 0)
        sim_violation(sim);
    adaptor->reply_size = run_request(sim, data, adaptor->reply);
    adaptor->ready_at = loop_now(link->loop) + (sim_chance(sim, "late") ? lateness : 0) +
                        (data.size > HEAD ? MILLISECONDS(sim_option_number(sim, "slow", 0)) : 0) +
                        sim_scaled(sim, data.size > HEAD ? card_time : detect_time);
    return DX_OK;
}

static enum dx_status give_reply(struct usb_link *link, int64_t timeout, struct bytes *got,
                                 struct dx_error *err)
{
    struct adaptor *adaptor = (struct adaptor *)link;
    const int64_t wait = DX_MAX(adaptor->ready_at - loop_now(link->loop), 0);
    DX_TRY(sim_check_plugged(adaptor->sim, err));
    if (adaptor->reply_size == 0 || wait > timeout) {
        task_sleep(link->loop, timeout);
        return DX_FAIL(err, DX_ERR_TIMEOUT, "the device does not answer");
    }
    task_sleep(link->loop, wait);
    *got = (struct bytes){ adaptor->reply, adaptor->reply_size };
    adaptor->reply_size = 0;
    return DX_OK;
}

static void drop_reply(struct usb_link *link)
{
    ((struct adaptor *)link)->reply_size = 0;
}

static enum dx_status reset(struct usb_link *link, struct dx_error *err)
{
    drop_reply(link);
    return sim_check_plugged(((struct adaptor *)link)->sim, err);
}

static const struct usb_link_ops link_ops = {
    .send = take_request,
    .receive = give_reply,
    .clear_halts = reset,
    .reset = reset,
    .close = drop_reply,
};

static struct usb_link *connect_usb(struct sim *sim)
{
    return &((struct adaptor *)sim->state)->link;
}

static enum dx_status start(struct sim *sim, struct dx_error *err)
{
    struct adaptor *adaptor = sim->state;
    (void)err;
    adaptor->link.ops = &link_ops;
    adaptor->sim = sim;
    adaptor->clock.started = loop_now(sim->loop);
    return DX_OK;
}

const struct sim_model ps3mca_model = {
    .name = "ps3mca",
    .options = MEMORY_CARD_OPTIONS " ps2 clone slow flaky " POCKET_OPTIONS,
    .state_size = sizeof(struct adaptor),
    .frame_size = SECTOR,
    .frames = SECTORS,
    .start = start,
    .usb_driver = "ps3mca",
    .connect_usb = connect_usb,
};
