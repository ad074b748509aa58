/* ps1_card.h - a PlayStation card or PocketStation, as a reader sees it through the connector. */
#ifndef DEXC_SIM_READERS_PS1_CARD_H
#define DEXC_SIM_READERS_PS1_CARD_H

#include <time.h>

#include "../model.h"

#define POCKET_OPTIONS "pocket running protect"

enum { SECTOR = 128, SECTORS = 1024 };
enum { END_GOOD = 0x47, END_BAD_SUM = 0x4E, FLOATING = 0xFF };
enum { POCKET_STATUS_SIZE = 19, POCKET_TIME_SIZE = 8 };

/* The data, its XOR and the end byte; FF from where the card stopped answering. It brings the fault
 * flaky=P, a bit that flips on the way out of the card. */
void card_read(struct sim *sim, uint32_t sector, uint8_t out[SECTOR + 2]);
/* Takes the sector's number, data and XOR, and gives the end byte. With `ignore_xor` the data is
 * stored even if that is wrong. */
uint8_t card_write(struct sim *sim, const uint8_t in[SECTOR + 3], bool ignore_xor);
/* When a card listens again whose write ended at `moment`. It brings the fault deaf=MS. */
int64_t card_wakes_at(const struct sim *sim, int64_t moment);

struct pocket_clock {
    int64_t started; /* the loop's time at the first second of 1999 */
    time_t ahead;
};

bool pocket_inserted(const struct sim *sim);
/* The length byte, the running file, four flags, the serial number and the clock. */
void pocket_status(const struct sim *sim, const struct pocket_clock *clock,
                   uint8_t out[POCKET_STATUS_SIZE]);
void pocket_take_time(struct sim *sim, struct pocket_clock *clock,
                      const uint8_t in[POCKET_TIME_SIZE]);
/* A sector's worth. The BIOS is a made-up pattern. */
void pocket_memory(uint32_t address, uint8_t out[SECTOR]);

#endif
