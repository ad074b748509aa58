/* model.h - what a simulated device is made of, and what every one of them is given: a slot with a
 * card in it, options, seeded chance and, for serial models, a timed and noisy wire. */
#ifndef DEXC_SIM_MODEL_H
#define DEXC_SIM_MODEL_H

#include "dexc/sim/sim.h"

struct sim_model {
    const char *name;
    /* Its own options, separated by spaces, beside those that all models have. */
    const char *options;
    size_t state_size; /* of the zeroed memory that sim_state gives */
    uint32_t frame_size;
    /* Of one card; a file of several is a multi-page card. 0 takes the whole file. */
    uint32_t frames;
    /* Both may be NULL. `start` runs once the options are set and the card is in. */
    enum dx_status (*start)(struct sim *sim, struct dx_error *err);
    void (*stop)(struct sim *sim);

    /* Serial models get each byte at the time when it has crossed the wire. */
    void (*receive)(struct sim *sim, uint8_t byte);

    /* USB models. The link must stay usable, answering DX_ERR_UNPLUGGED, once sim_unplugged. */
    const char *usb_driver;
    enum dx_status (*connect_usb)(struct sim *sim, struct usb_link **out, struct dx_error *err);
};

void *sim_state(struct sim *sim);
struct loop *sim_loop(const struct sim *sim);
/* `duration` at the chosen speed: as it is by default, and 0 under speed=0. */
int64_t sim_scaled(const struct sim *sim, int64_t duration);

/* The option's value, "" for one that has none, or NULL if it is not set. */
const char *sim_option(const struct sim *sim, const char *name);
uint32_t sim_option_number(const struct sim *sim, const char *name, uint32_t otherwise);
/* True once, when `name=N` is set and N frames have been read or written. */
bool sim_fault_due(struct sim *sim, const char *name);
/* Below `limit`, from the option seed=N. */
uint32_t sim_random(struct sim *sim, uint32_t limit);
/* True with the chance that `name=P` gives. */
bool sim_chance(struct sim *sim, const char *name);
/* The options die=N (silent for good) and unplug=N have come due. */
bool sim_dead(struct sim *sim);
bool sim_unplugged(struct sim *sim);
/* Counts something that a driver must never do. */
void sim_violation(struct sim *sim);

/* The card. It brings the faults pull=N, cut=N, tear, worn=F, weak=P, unreadable=F and wrap=N. */

enum slot_result {
    SLOT_OK,
    SLOT_EMPTY,
    SLOT_PULLED,     /* the card came out during this very frame */
    SLOT_UNREADABLE, /* the data is filled in, but must not pass the model's checksum */
};

uint32_t slot_frames(const struct sim *sim);
enum slot_result slot_read(struct sim *sim, uint32_t frame, uint8_t *out);
enum slot_result slot_write(struct sim *sim, uint32_t frame, const uint8_t *data);
/* A look at the card that is not counted and brings no faults. False if the slot is empty. */
bool slot_peek(const struct sim *sim, uint32_t frame, uint8_t *out);
/* Grows with each insertion. */
uint32_t slot_insertions(const struct sim *sim);
void slot_turn_pages(struct sim *sim, int32_t pages);
/* A console has a second slot. The functions above act on the chosen one, and those of sim.h
 * always on the first. */
enum dx_status slot_fill_second(struct sim *sim, const char *path, struct dx_error *err);
void slot_choose(struct sim *sim, bool second);

/* The wire of a serial model. It brings the faults noise=P and late=P, and the option ftdi=MS. */

/* The time for a serial model: when the byte that it is being given arrived. Bytes are handed over
 * a few milliseconds' worth at a time, so this can lie a little before loop_now. */
int64_t wire_now(const struct sim *sim);
/* Queues a reply that starts `delay`, which is scaled here, after the wire is free. Returns the
 * time when it ends. */
int64_t wire_send(struct sim *sim, int64_t delay, struct bytes reply);
/* As wire_send, for a reply that starts no earlier than `moment`. One that `continues` a burst of
 * replies is late only if the burst is. */
int64_t wire_send_at(struct sim *sim, int64_t moment, struct bytes reply, bool continues);
/* The bytes, with a bit flipped as often as noise=P says: for what a model receives. */
void wire_spoil(struct sim *sim, uint8_t *data, size_t size);
/* True while a reply is on its way. */
bool wire_sending(const struct sim *sim);
/* What the host has set. On a pty the baud rate is the pty's, and RTS is always raised. */
uint32_t wire_baud(const struct sim *sim);
/* How often the host has dropped RTS and raised it again. */
uint32_t wire_rts_pulses(const struct sim *sim);
/* When the host opened the port. */
int64_t wire_opened_at(const struct sim *sim);

/* The rows of the table in sim.c. */
extern const struct sim_model ps1_dexdrive_model;
extern const struct sim_model n64_dexdrive_model;
extern const struct sim_model memcarduino_model;
extern const struct sim_model cardlink_model;
extern const struct sim_model ps3mca_model;
extern const struct sim_model ique_model;

#endif
