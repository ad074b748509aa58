/* The drive's BCD calendar clock, which runs from 1996 to 2095 and knows no time zone. */
#include <string.h>
#include <time.h>

#include "drive.h"

enum { YEAR, MONTH, DAY, HOUR, MINUTE, SECOND };
enum { FIRST_YEAR = 96 };

static void set_clock(struct leo_drive *drive, int64_t seconds)
{
    drive->clock_seconds = seconds;
    drive->clock_set_at = loop_now(drive->loop);
}

void leo_clock_start(struct leo_drive *drive)
{
    const time_t now = time(NULL);
    struct tm local = { 0 };
    localtime_r(&now, &local);
    set_clock(drive, now + local.tm_gmtoff);
}

static void encode(time_t seconds, uint8_t out[LEO_TIME_SIZE])
{
    struct tm at = { 0 };
    gmtime_r(&seconds, &at);
    const int fields[] = { at.tm_year % 100, at.tm_mon + 1, at.tm_mday,
                           at.tm_hour,       at.tm_min,     at.tm_sec };
    for (size_t i = 0; i < LEO_TIME_SIZE; i++)
        out[i] = to_bcd((uint32_t)fields[i]);
}

enum leo_condition leo_read_timer(struct leo_drive *drive, struct leo_request *request)
{
    uint8_t *fields = request->block + LEO_AT_TIME;
    encode(drive->clock_seconds + (loop_now(drive->loop) - drive->clock_set_at) / SECONDS(1),
           fields);
    request->block[LEO_AT_CENTURY] = from_bcd(fields[YEAR]) >= FIRST_YEAR ? 0x19 : 0x20;
    return LEO_NO_ERROR;
}

enum leo_condition leo_write_timer(struct leo_drive *drive, struct leo_request *request)
{
    const uint8_t *fields = request->block + LEO_AT_TIME;
    const int year = (int)from_bcd(fields[YEAR]);
    struct tm at = { .tm_year = year >= FIRST_YEAR ? year : year + 100,
                     .tm_mon = (int)from_bcd(fields[MONTH]) - 1,
                     .tm_mday = (int)from_bcd(fields[DAY]),
                     .tm_hour = (int)from_bcd(fields[HOUR]),
                     .tm_min = (int)from_bcd(fields[MINUTE]),
                     .tm_sec = (int)from_bcd(fields[SECOND]) };
    /* Whatever is not BCD, or not in the calendar, comes back as something else. */
    const time_t seconds = timegm(&at);
    uint8_t read_back[LEO_TIME_SIZE];
    encode(seconds, read_back);
    if (memcmp(read_back, fields, sizeof read_back) != 0)
        return LEO_BAD_TIME;
    set_clock(drive, seconds);
    return LEO_NO_ERROR;
}
