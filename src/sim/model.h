/* model.h - the inside of a simulated device. Each model is given a slot with a card in it,
 * options, seeded random numbers and, if it is serial, a wire with timing and noise. */
#ifndef DEXC_SIM_MODEL_H
#define DEXC_SIM_MODEL_H

#include "dexc/base/file.h"
#include "dexc/sim/sim.h"

enum { OPTION_LIMIT = 24 };

struct sim_model {
    const char *name;
    /* Its own options, separated by spaces, beside those that all models have. */
    const char *options;
    size_t state_size;
    uint32_t frame_size;
    /* Of one card; a file of several is a multi-page card. 0 takes the whole file. */
    uint32_t frames;
    /* Runs once the options are set and the card is in. */
    enum dx_status (*start)(struct sim *sim, struct dx_error *err);

    /* Serial models get each byte at the time when it has crossed the wire. */
    void (*receive)(struct sim *sim, uint8_t byte);

    /* USB models. The link is part of the model's state, and answers DX_ERR_UNPLUGGED once
     * sim_unplugged. */
    const char *usb_driver;
    struct usb_link *(*connect_usb)(struct sim *sim);
};

struct sim_option {
    char name[24];
    char *value;
};

struct slot {
    int fd; /* -1 while empty */
    char path[PATH_MAX];
    uint32_t frames;
    uint32_t pages;
    uint32_t page;
    uint32_t insertions;
    uint8_t *copy; /* of the file, under the option `cached` */
};

struct wire_queue {
    struct wire_message *first;
    int64_t free_at;
    struct timer timer;
};

struct wire {
    uint32_t baud;       /* as the host has set it */
    uint32_t rts_pulses; /* how often the host has dropped and raised RTS; never on a pty */
    int64_t opened_at;

    struct wire_queue to_model;
    struct wire_queue to_host;
    int64_t byte_arrival; /* of the byte that the model is being given, or -1 */
    bool out_of_memory;   /* bytes were lost for that reason */
    void (*deliver)(void *host, struct bytes data);
    void *host;
};

struct sim {
    const struct sim_model *model;
    struct loop *loop;
    void *state;        /* the model's, which starts as zeros */
    struct timer timer; /* likewise */
    struct sim_option options[OPTION_LIMIT];
    size_t option_count;
    uint32_t option_initials; /* a bit for each, so that most look-ups end at once */
    double speed;
    uint64_t random;
    uint32_t last_misread; /* counts from 1 */
    bool dead;
    bool unplugged;
    struct sim_counts counts;
    /* Only a console uses the second. The functions of sim.h act on the first, and those below on
     * `slot`. */
    struct slot slots[2];
    struct slot *slot;
    void (*stored)(void *context, struct bytes card);
    void *stored_context;
    void (*heard)(void *context, const struct sim_event *event);
    void *heard_context;
    struct wire wire;
    struct pty_server *server;
};

/* Options, and the faults that they bring. */

extern const char sim_common_options[];

/* `duration` at the chosen speed: as it is by default, and 0 under speed=0. */
int64_t sim_scaled(const struct sim *sim, int64_t duration);

/* The option's value, "" for one that has none, or NULL if it is not set. */
const char *sim_option(const struct sim *sim, const char *name);
uint32_t sim_option_number(const struct sim *sim, const char *name, uint32_t otherwise);
void sim_drop_option(struct sim *sim, const char *name);
/* True once, when `name=N` is set and N frames have been read or written. */
bool sim_fault_due(struct sim *sim, const char *name);
/* Below `limit`, from the option seed=N. */
uint32_t sim_random(struct sim *sim, uint32_t limit);
/* True with the chance that `name=P` gives. */
bool sim_chance(struct sim *sim, const char *name);
/* The options die=N (silent for good) and unplug=N have come due. */
bool sim_dead(struct sim *sim);
bool sim_unplugged(struct sim *sim);
enum dx_status sim_check_plugged(struct sim *sim, struct dx_error *err);
/* Tells whoever listens. sim_fault_due and sim_chance report their faults by themselves. */
void sim_report(struct sim *sim, struct sim_event event);
void sim_report_fault(struct sim *sim, const char *name);
/* Counts something that a driver must never do. */
void sim_violation(struct sim *sim);

/* The card. It brings the faults pull=N, cut=N, tear, worn=F, weak=P, unreadable=F and wrap=N. */

/* For models whose frames are guarded by no more than an XOR, and whose cards may have a button. */
#define MEMORY_CARD_OPTIONS "misread at misreads bits button other"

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
void slot_turn_pages(struct sim *sim, int32_t pages);
/* As sim_insert. */
enum dx_status slot_insert(const struct sim *sim, struct slot *slot, const char *path,
                           struct dx_error *err);
void slot_eject(struct slot *slot);

/* The wire of a serial model. It brings the faults noise=P, bits=P and late=P, and the option
 * ftdi=MS. */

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
void wire_add_noise(struct sim *sim, uint8_t *data, size_t size);
/* Likewise, with each bit flipped as often as bits=P says. */
void wire_flip_bits(struct sim *sim, uint8_t *data, size_t size);
/* True while a reply is on its way. */
bool wire_sending(const struct sim *sim);

/* The host's end of the wire. */
void wire_attach(struct sim *sim, void (*deliver)(void *host, struct bytes data), void *host);
/* Lets what the host has sent reach the model, and drops the replies. */
void wire_detach(struct sim *sim);
void wire_from_host(struct sim *sim, struct bytes data);
void wire_release(struct sim *sim);
void pty_server_close(struct pty_server *server);

extern const struct sim_model ps1_dexdrive_model, n64_dexdrive_model, memcarduino_model,
    cardlink_model, ps3mca_model, ique_model;
/* Ends with NULL. */
extern const struct sim_model *const sim_models[];

#endif
