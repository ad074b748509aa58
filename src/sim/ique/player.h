/* player.h - a simulated iQue Player: its USB port, its command loop and its card. */
#ifndef DEXC_SIM_IQUE_PLAYER_H
#define DEXC_SIM_IQUE_PLAYER_H

#include "../model.h"

enum { NAND_BLOCK = 16384, NAND_SPARE = 16, NAND_MOST_BLOCKS = 8192, SUPERBLOCK_AREA = 16 };
enum { RESULT_NO_CARD = -1, RESULT_FAILED = -2, RESULT_CHANGED = -4 };

struct player;
/* What the console does with the message that it has been waiting for. */
typedef void player_step(struct player *player, const uint8_t *message);

struct port {
    struct usb_link link;
    struct player *player;
    struct buffer held;    /* from the host, until a short packet comes */
    struct buffer message; /* the part that has come of the awaited one */
    size_t awaited;
    player_step *then;
    bool listening; /* READY has been sent */

    struct buffer chunks; /* still to send, each after its length */
    size_t chunks_sent;
    bool unacknowledged;
    struct buffer units;   /* queued on the IN endpoint */
    bool first_unit_alone; /* it makes a transfer of its own */
    struct buffer transfer;
    int64_t busy_until;
};

/* A superblock and its continuation, as the console has loaded them. */
struct superblock {
    bool valid;
    uint32_t blocks[2];
    uint8_t data[2][NAND_BLOCK];
};

struct player {
    struct sim *sim;
    struct port port;
    uint32_t code; /* of the command in hand */
    uint32_t argument;
    uint8_t block[NAND_BLOCK];
    char name[16];

    uint32_t token;
    uint32_t insertions; /* when the card was last looked at */
    bool change_unreported;
    bool power_cut;
    bool woken; /* by a bus reset */
    struct superblock loaded;
};

/* The port. */
struct usb_link *port_open(struct sim *sim);
void port_take_time(struct port *port, int64_t duration);
/* Queues a message for the host. */
void port_queue(struct port *port, const uint8_t *data, size_t size);
/* Sends what is queued, and then waits for a message of `size` bytes. */
void port_await(struct port *port, size_t size, player_step *then);

/* The command loop. */
void player_await_command(struct player *player);

/* The card. Results are those of the protocol. */
void flash_notice_change(struct player *player);
bool flash_is_bad(const struct player *player, uint32_t block);
int32_t flash_read(struct player *player, uint32_t block, uint8_t *data, uint8_t *spare);
int32_t flash_write(struct player *player, uint32_t block, const uint8_t *data);
int32_t flash_load(struct player *player);
bool flash_file_matches(struct player *player, const char *name, uint32_t sum, uint32_t size);

#endif
