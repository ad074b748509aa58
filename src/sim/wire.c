/* The cable of a simulated serial device: ten bit times a byte in each direction, and noise. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model.h"

enum { BITS_PER_BYTE = 10, OPENING_BAUD = 38400, ADAPTER_PACKET = 62 };

struct wire_message {
    struct wire_message *next;
    int64_t start; /* when its first byte is sent */
    size_t size;
    size_t done;
    uint8_t data[];
};

/* Bytes reach the model in batches, since waking for each one would be slow. */
static const int64_t batch_time = MILLISECONDS(4);
static const int64_t lateness = MILLISECONDS(700);

static int64_t crossed_at(const struct sim *sim, const struct wire_message *message, size_t bytes)
{
    return message->start + sim_scaled(sim, SECONDS(bytes * BITS_PER_BYTE) / sim->wire.baud);
}

static struct wire_message *enqueue(struct sim *sim, struct wire_queue *queue, int64_t delay,
                                    struct bytes data)
{
    struct wire_message *message = malloc(sizeof *message + data.size);
    sim->wire.out_of_memory |= !message;
    if (!message)
        return NULL;
    *message = (struct wire_message){ .start = DX_MAX(wire_now(sim), queue->free_at) + delay,
                                      .size = data.size };
    memcpy(message->data, data.data, data.size);
    queue->free_at = crossed_at(sim, message, message->size);
    struct wire_message **link = &queue->first;
    while (*link)
        link = &(*link)->next;
    *link = message;
    return message;
}

static void drop_first(struct wire_queue *queue)
{
    struct wire_message *message = queue->first;
    queue->first = message->next;
    free(message);
}

static void clear(struct wire_queue *queue)
{
    timer_stop(&queue->timer);
    while (queue->first)
        drop_first(queue);
    queue->free_at = 0;
}

static void hand_to_model(struct sim *sim, int64_t until)
{
    struct wire *wire = &sim->wire;
    for (struct wire_message *message = wire->to_model.first; message;
         message = wire->to_model.first) {
        while (message->done < message->size) {
            const int64_t arrival = crossed_at(sim, message, message->done + 1);
            if (arrival > until)
                return;
            wire->byte_arrival = arrival;
            sim->model->receive(sim, message->data[message->done++]);
            wire->byte_arrival = -1;
        }
        drop_first(&wire->to_model);
    }
}

static void carry_to_model(void *context)
{
    struct sim *sim = context;
    const int64_t now = loop_now(sim->loop);
    hand_to_model(sim, now);
    const struct wire_message *message = sim->wire.to_model.first;
    if (message) {
        timer_start(sim->loop, &sim->wire.to_model.timer,
                    DX_MIN(crossed_at(sim, message, message->size) - now, batch_time),
                    carry_to_model, sim);
    }
}

void wire_from_host(struct sim *sim, struct bytes data)
{
    enqueue(sim, &sim->wire.to_model, 0, data);
    if (!timer_running(&sim->wire.to_model.timer))
        timer_start(sim->loop, &sim->wire.to_model.timer, 0, carry_to_model, sim);
}

/* An FTDI adapter hands over what it has when its latency timer next fires. */
static int64_t next_tick(const struct sim *sim, int64_t moment)
{
    const int64_t tick = sim_option(sim, "ftdi")
                             ? sim_scaled(sim, MILLISECONDS(sim_option_number(sim, "ftdi", 1)))
                             : 0;
    return tick > 0 ? (moment / tick + 1) * tick : moment;
}

static void carry_to_host(void *context)
{
    struct sim *sim = context;
    struct wire *wire = &sim->wire;
    for (struct wire_message *message = wire->to_host.first; message;
         message = wire->to_host.first) {
        const size_t end = DX_MIN(message->size, message->done + ADAPTER_PACKET);
        const int64_t wait = next_tick(sim, crossed_at(sim, message, end)) - loop_now(sim->loop);
        if (wait > 0) {
            timer_start(sim->loop, &wire->to_host.timer, wait, carry_to_host, sim);
            return;
        }
        if (wire->deliver)
            wire->deliver(wire->host,
                          (struct bytes){ message->data + message->done, end - message->done });
        message->done = end;
        if (message->done == message->size)
            drop_first(&wire->to_host);
    }
}

static void flip_a_bit(struct sim *sim, uint8_t *data, size_t size)
{
    const uint32_t at = sim_random(sim, (uint32_t)size);
    data[at] ^= (uint8_t)(1U << sim_random(sim, 8));
}

void wire_add_noise(struct sim *sim, uint8_t *data, size_t size)
{
    if (size == 0 || !sim_chance(sim, "noise"))
        return;
    flip_a_bit(sim, data, size);
    sim_report(sim, (struct sim_event){ .kind = SIM_GARBLED_WRITE });
}

/* How many bits pass unharmed before one flips. One draw for each flip is quicker than one for each
 * bit, and comes to the same. */
static double bits_to_next_flip(struct sim *sim, double chance)
{
    const double drawn = (sim_random(sim, UINT32_MAX) + 1.0) / UINT32_MAX;
    return chance < 1 ? floor(log(drawn) / log1p(-chance)) : 0;
}

static bool flip_bits(struct sim *sim, uint8_t *data, size_t size)
{
    const char *option = sim_option(sim, "bits");
    const double chance = option ? strtod(option, NULL) : 0;
    bool flipped = false;
    for (size_t bit = 0; chance > 0; bit++) {
        const double unharmed = bits_to_next_flip(sim, chance);
        if (unharmed >= (double)(8 * size - bit))
            break;
        bit += (size_t)unharmed;
        data[bit / 8] ^= (uint8_t)(1U << bit % 8);
        flipped = true;
    }
    if (flipped)
        sim_report_fault(sim, "bits");
    return flipped;
}

void wire_flip_bits(struct sim *sim, uint8_t *data, size_t size)
{
    if (flip_bits(sim, data, size))
        sim_report(sim, (struct sim_event){ .kind = SIM_GARBLED_WRITE });
}

static void lose_a_byte(struct sim *sim, struct wire_message *message)
{
    const size_t lost = sim_random(sim, (uint32_t)message->size--);
    memmove(message->data + lost, message->data + lost + 1, message->size - lost);
}

static void add_noise_to_reply(struct sim *sim, struct wire_message *message, struct bytes reply)
{
    const bool flipped = flip_bits(sim, message->data, message->size);
    const bool noisy = sim_chance(sim, "noise");
    if (noisy && sim_random(sim, 2) == 0)
        flip_a_bit(sim, message->data, message->size);
    else if (noisy)
        lose_a_byte(sim, message);
    if ((flipped || noisy) && reply.size > sim->model->frame_size &&
        (message->size < reply.size ||
         bytes_xor(message->data, message->size) != bytes_xor(reply.data, reply.size)))
        sim_report(sim, (struct sim_event){ .kind = SIM_GARBLED_READ });
}

static int64_t queue_reply(struct sim *sim, int64_t delay, struct bytes reply, bool may_be_late)
{
    if (sim_dead(sim) || reply.size == 0)
        return wire_now(sim);
    delay = sim_scaled(sim, delay) + (may_be_late && sim_chance(sim, "late") ? lateness : 0);
    struct wire_message *message = enqueue(sim, &sim->wire.to_host, delay, reply);
    if (message)
        add_noise_to_reply(sim, message, reply);
    if (!timer_running(&sim->wire.to_host.timer))
        timer_start(sim->loop, &sim->wire.to_host.timer, 0, carry_to_host, sim);
    return sim->wire.to_host.free_at;
}

int64_t wire_send(struct sim *sim, int64_t delay, struct bytes reply)
{
    return queue_reply(sim, delay, reply, true);
}

int64_t wire_send_at(struct sim *sim, int64_t moment, struct bytes reply, bool continues)
{
    sim->wire.to_host.free_at = DX_MAX(sim->wire.to_host.free_at, moment);
    return queue_reply(sim, 0, reply, !continues);
}

int64_t wire_now(const struct sim *sim)
{
    return sim->wire.byte_arrival >= 0 ? sim->wire.byte_arrival : loop_now(sim->loop);
}

bool wire_sending(const struct sim *sim)
{
    return sim->wire.to_host.free_at > wire_now(sim);
}

void wire_attach(struct sim *sim, void (*deliver)(void *host, struct bytes data), void *host)
{
    sim->wire.deliver = deliver;
    sim->wire.host = host;
    sim->wire.baud = OPENING_BAUD;
    sim->wire.rts_pulses = 0;
    sim->wire.out_of_memory = false;
    sim->wire.opened_at = loop_now(sim->loop);
}

void wire_detach(struct sim *sim)
{
    hand_to_model(sim, INT64_MAX);
    wire_release(sim);
}

void wire_release(struct sim *sim)
{
    clear(&sim->wire.to_model);
    clear(&sim->wire.to_host);
    sim->wire.deliver = NULL;
}
