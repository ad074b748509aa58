#include "ps1_card.h"

#include <string.h>

enum { END_RUNNING = 0xFD, END_PROTECTED = 0xFE, PULLED_AFTER = 50 };
enum { SERIAL_REGISTER = 0x06000300, START_OF_1999 = 915148800 };

/* A01234567 */
static const uint8_t serial_number[] = { 0x87, 0xD6, 0x12, 'A' };

void card_read(struct sim *sim, uint32_t sector, uint8_t out[SECTOR + 2])
{
    memset(out, FLOATING, SECTOR + 2);
    if (sector >= SECTORS) {
        sim_violation(sim);
        return;
    }
    const enum slot_result result = slot_read(sim, sector, out);
    if (result == SLOT_EMPTY || result == SLOT_PULLED) {
        memset(out + PULLED_AFTER, FLOATING, SECTOR - PULLED_AFTER);
        return;
    }
    out[SECTOR] = bytes_xor(out, SECTOR) ^ (uint8_t)(sector >> 8) ^ (uint8_t)sector;
    out[SECTOR + 1] = END_GOOD;
    if (result == SLOT_UNREADABLE) {
        /* Different each time, and never with the right XOR. */
        const uint32_t scramble = sim_random(sim, UINT32_MAX);
        put_le32(out, get_le32(out) ^ scramble);
        put_le32(out + 4, get_le32(out + 4) ^ scramble ^ 1);
    } else if (sim_chance(sim, "flaky")) {
        const uint32_t bit = sim_random(sim, 8 * SECTOR);
        out[bit / 8] ^= (uint8_t)(1U << bit % 8);
    }
}

uint8_t card_write(struct sim *sim, const uint8_t in[SECTOR + 3], bool ignore_xor)
{
    const uint32_t sector = get_be16(in);
    const bool sum_right = bytes_xor(in, SECTOR + 3) == 0;
    if (slot_frames(sim) == 0)
        return FLOATING;
    if (!sum_right && !ignore_xor)
        return END_BAD_SUM;
    if (sector >= SECTORS) {
        sim_violation(sim);
        return FLOATING;
    }
    if (pocket_inserted(sim) && sector == sim_option_number(sim, "running", SECTORS))
        return END_RUNNING;
    if (pocket_inserted(sim) && sim_option(sim, "protect") && sector >= 16 && sector <= 55)
        return END_PROTECTED;
    if (slot_write(sim, sector, in + 2) != SLOT_OK)
        return FLOATING;
    return sum_right ? END_GOOD : END_BAD_SUM;
}

int64_t card_wakes_at(const struct sim *sim, int64_t moment)
{
    const int64_t deaf = sim_scaled(sim, MILLISECONDS(sim_option_number(sim, "deaf", 0)));
    return deaf > 0 ? moment + deaf : 0;
}

bool pocket_inserted(const struct sim *sim)
{
    return slot_frames(sim) > 0 && sim_option(sim, "pocket");
}

static time_t unset_time(const struct sim *sim, const struct pocket_clock *clock)
{
    return START_OF_1999 + (loop_now(sim->loop) - clock->started) / SECONDS(1);
}

void pocket_status(const struct sim *sim, const struct pocket_clock *clock,
                   uint8_t out[POCKET_STATUS_SIZE])
{
    const time_t now = unset_time(sim, clock) + clock->ahead;
    struct tm time = { 0 };
    gmtime_r(&now, &time);
    const int digits[POCKET_TIME_SIZE] = { time.tm_mday,       time.tm_mon + 1,
                                           time.tm_year % 100, 19 + time.tm_year / 100,
                                           time.tm_sec,        time.tm_min,
                                           time.tm_hour,       time.tm_wday + 1 };
    memset(out, 0, POCKET_STATUS_SIZE);
    out[0] = POCKET_STATUS_SIZE - 1;
    put_be16(out + 1, (uint16_t)sim_option_number(sim, "running", 0));
    memcpy(out + 7, serial_number, sizeof serial_number);
    for (size_t i = 0; i < POCKET_TIME_SIZE; i++)
        out[11 + i] = to_bcd((uint32_t)digits[i]);
}

void pocket_take_time(struct sim *sim, struct pocket_clock *clock,
                      const uint8_t in[POCKET_TIME_SIZE])
{
    int digits[POCKET_TIME_SIZE];
    for (size_t i = 0; i < POCKET_TIME_SIZE; i++)
        digits[i] = (int)from_bcd(in[i]);
    struct tm time = { .tm_mday = digits[0],
                       .tm_mon = digits[1] - 1,
                       .tm_year = digits[2] + 100 * (digits[3] - 19),
                       .tm_sec = digits[4],
                       .tm_min = digits[5],
                       .tm_hour = digits[6] };
    clock->ahead = timegm(&time) - unset_time(sim, clock);
    if (digits[7] != time.tm_wday + 1)
        sim_violation(sim);
}

void pocket_memory(uint32_t address, uint8_t out[SECTOR])
{
    for (uint32_t i = 0; i < SECTOR; i++)
        out[i] = (uint8_t)(address + i + (address + i) / SECTOR * 3);
    if (address == SERIAL_REGISTER)
        memcpy(out, serial_number, sizeof serial_number);
}
