/* The console's command loop. */
#include "player.h"

#include <string.h>

enum {
    WRITE_BLOCK = 0x06,
    READ_BLOCK = 0x07,
    SCAN_BLOCKS = 0x0D,
    WRITE_BLOCK_SPARE = 0x10,
    READ_BLOCK_SPARE = 0x11,
    INIT_FS = 0x12,
    NUM_BLOCKS = 0x15,
    SET_SEQNO = 0x16,
    GET_SEQNO = 0x17,
    FILE_CHECKSUM = 0x1C,
    SET_LED = 0x1D,
    SET_TIME = 0x1E,
    GET_BBID = 0x1F,
};

enum { WORD = 4, PAIR = 8, USUAL_ID = 0x1234 };
enum { READ_MS = 8, WRITE_MS = 25, LOAD_MS = 60, SCAN_MS = 4000 };

static void reply(struct player *player, int32_t result)
{
    uint8_t message[PAIR];
    put_be32(message, 0xFF - player->code);
    put_be32(message + WORD, (uint32_t)result);
    port_queue(&player->port, message, sizeof message);
}

static void finish(struct player *player, int32_t result)
{
    reply(player, result);
    player_await_command(player);
}

static void read_block(struct player *player)
{
    uint8_t spare[NAND_SPARE];
    port_take_time(&player->port, MILLISECONDS(READ_MS));
    reply(player, flash_read(player, (uint16_t)player->argument, player->block, spare));
    port_queue(&player->port, player->block, NAND_BLOCK);
    if (player->code == READ_BLOCK_SPARE)
        port_queue(&player->port, spare, sizeof spare);
    player_await_command(player);
}

static void write_block(struct player *player)
{
    port_take_time(&player->port, MILLISECONDS(WRITE_MS));
    finish(player, flash_write(player, (uint16_t)player->argument, player->block));
}

/* The image has no room for spares, and outside the boot area they hold nothing of the host's. */
static void on_spare(struct player *player, const uint8_t *message)
{
    if (!bytes_all(message, NAND_SPARE, 0xFF))
        sim_violation(player->sim);
    write_block(player);
}

static void on_block(struct player *player, const uint8_t *message)
{
    memcpy(player->block, message, NAND_BLOCK);
    if (player->code == WRITE_BLOCK_SPARE)
        port_await(&player->port, NAND_SPARE, on_spare);
    else
        write_block(player);
}

static void scan_blocks(struct player *player)
{
    const uint32_t blocks = slot_frames(player->sim);
    for (uint32_t block = 0; block < blocks; block++)
        player->block[block] = flash_is_bad(player, block);
    port_take_time(&player->port, MILLISECONDS(SCAN_MS));
    reply(player, blocks > 0 ? (int32_t)blocks : RESULT_NO_CARD);
    port_queue(&player->port, player->block, blocks);
    player_await_command(player);
}

static void on_sum(struct player *player, const uint8_t *message)
{
    port_take_time(&player->port, MILLISECONDS(READ_MS));
    const bool matches =
        flash_file_matches(player, player->name, get_be32(message), get_be32(message + WORD));
    finish(player, matches ? 0 : -1);
}

static void on_name(struct player *player, const uint8_t *message)
{
    memset(player->name, 0, sizeof player->name);
    memcpy(player->name, message, player->argument - 1);
    port_await(&player->port, PAIR, on_sum);
}

static void begin_checksum(struct player *player)
{
    if (player->argument == 0 || player->argument > sizeof player->name)
        finish(player, -1);
    else
        port_await(&player->port, (size_t)(player->argument + WORD - 1) / WORD * WORD, on_name);
}

static void on_clock(struct player *player, const uint8_t *message)
{
    (void)message;
    player_await_command(player);
}

static int32_t answer_query(struct player *player)
{
    const bool has_card = sim_has_card(player->sim);
    switch (player->code) {
    case INIT_FS:
        port_take_time(&player->port, MILLISECONDS(LOAD_MS));
        return flash_load(player);
    case NUM_BLOCKS:
        return has_card ? (int32_t)slot_frames(player->sim) : RESULT_NO_CARD;
    case SET_SEQNO:
        player->token = has_card ? player->argument : 0;
        return (int32_t)player->token;
    case GET_SEQNO:
        return has_card ? (int32_t)player->token : RESULT_NO_CARD;
    case SET_LED:
        return 0;
    case GET_BBID:
        return (int32_t)sim_option_number(player->sim, "id", USUAL_ID);
    default:
        sim_violation(player->sim);
        return -1;
    }
}

static void on_command(struct player *player, const uint8_t *message)
{
    player->code = get_be32(message);
    player->argument = get_be32(message + WORD);
    if (sim_fault_due(player->sim, "swap"))
        sim_insert(player->sim, sim_option(player->sim, "other"), NULL);
    flash_notice_change(player);
    switch (player->code) {
    case READ_BLOCK:
    case READ_BLOCK_SPARE:
        read_block(player);
        break;
    case WRITE_BLOCK:
    case WRITE_BLOCK_SPARE:
        port_await(&player->port, NAND_BLOCK, on_block);
        break;
    case SCAN_BLOCKS:
        scan_blocks(player);
        break;
    case FILE_CHECKSUM:
        begin_checksum(player);
        break;
    case SET_TIME:
        reply(player, 0);
        port_await(&player->port, WORD, on_clock);
        break;
    default:
        finish(player, answer_query(player));
    }
}

void player_await_command(struct player *player)
{
    port_await(&player->port, PAIR, on_command);
}

static enum dx_status start(struct sim *sim, struct dx_error *err)
{
    struct player *player = sim->state;
    const uint32_t blocks = slot_frames(sim);
    if (sim_has_card(sim) && blocks != NAND_MOST_BLOCKS && blocks != NAND_MOST_BLOCKS / 2)
        return DX_FAIL(err, DX_ERR_FORMAT, "an iQue card's image has 64 or 128 MiB");
    player->sim = sim;
    flash_notice_change(player);
    flash_load(player);
    return DX_OK;
}

const struct sim_model ique_model = {
    .name = "ique",
    .options = "late-ready erased bad failing flaky swap other quiet-swap stall garble asleep id",
    .state_size = sizeof(struct player),
    .frame_size = NAND_BLOCK,
    .start = start,
    .usb_driver = "ique",
    .connect_usb = port_open,
};
