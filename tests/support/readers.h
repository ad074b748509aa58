/* readers.h - one simulated PlayStation reader on simulated time, spoken to in literal bytes or
 * through its driver. */
#ifndef DEXC_TESTS_READERS_H
#define DEXC_TESTS_READERS_H

#include "dexc/device/driver.h"
#include "dexc/sim/sim.h"
#include "support/dialogue.h"

struct desk {
    struct loop *loop;
    struct sim *sim;
    struct stream *stream;
    struct usb_link *link;
    struct device *device;
};

extern struct desk desk;

/* A scratch folder with the images a.mcr and b.mcr. All bytes of a frame are the same: in a.mcr
 * the low byte of its number, and in b.mcr the complement of that. */
int reader_desk_setup(void **state);
int reader_desk_teardown(void **state);
#define desk_test(test)                                                                            \
    cmocka_unit_test_setup_teardown(test, reader_desk_setup, reader_desk_teardown)

/* Each replaces what was on the desk. */
void desk_plug(const char *spec);
void desk_plug_fast(const char *spec); /* at 115200 baud */
void desk_attach(const char *spec);
void desk_clear(void);

void desk_send(const char *text);
/* Sends, and returns all that comes before half a second of silence, or the next USB transfer. */
struct bytes desk_ask(const char *text);
void assert_frame(const char *path, uint32_t frame, const char *text);
#define assert_violations(count) assert_int_equal(sim_counts(desk.sim).violations, (count))

const struct driver *driver_named(const char *name);
/* Runs one of a device's own commands. */
enum dx_status run_own_command(struct device *device, const char *name, struct buffer *output,
                               struct lines *report);

#endif
