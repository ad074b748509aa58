/* core.h - the inside of a simulated device, shared by the files that make up its core. */
#ifndef DEXC_SIM_CORE_H
#define DEXC_SIM_CORE_H

#include "dexc/base/file.h"
#include "model.h"

enum { OPTION_LIMIT = 24 };

struct option {
    char name[24];
    char value[PATH_MAX];
};

struct slot {
    int fd; /* -1 while empty */
    char path[PATH_MAX];
    uint32_t frames;
    uint32_t pages;
    uint32_t page;
    uint32_t insertions;
};

/* Bytes on their way, each run with the time when its first byte sets out. */
struct run {
    struct run *next;
    int64_t start;
    size_t size;
    size_t done;
    uint8_t data[];
};

struct direction {
    struct run *first;
    int64_t free_at;
    struct timer timer;
};

struct wire {
    struct direction to_model;
    struct direction to_host;
    int64_t byte_arrival; /* of the byte that the model is being given, or -1 */
    uint32_t baud;
    uint32_t rts_pulses;
    int64_t opened_at;
    /* The host's end. */
    void (*deliver)(void *host, struct bytes data);
    void *host;
};

struct pty_server;

struct sim {
    const struct sim_model *model;
    struct loop *loop;
    void *state;
    bool started;
    struct option options[OPTION_LIMIT];
    size_t option_count;
    double speed;
    uint64_t random;
    bool dead;
    bool unplugged;
    struct sim_counts counts;
    struct slot slot;
    struct slot second_slot;
    bool second_chosen;
    void (*stored)(void *context, struct bytes card);
    void *stored_context;
    struct wire wire;
    struct pty_server *server;
};

void sim_drop_option(struct sim *sim, const char *name);

void slot_release(struct sim *sim);

void wire_attach(struct sim *sim, void (*deliver)(void *host, struct bytes data), void *host);
/* Lets what the host has sent reach the model, and drops the replies. */
void wire_detach(struct sim *sim);
void wire_from_host(struct sim *sim, struct bytes data);
void wire_release(struct sim *sim);

void pty_server_close(struct pty_server *server);

#endif
