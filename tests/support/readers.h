/* readers.h - one simulated PlayStation reader on simulated time, spoken to in literal bytes or
 * through its driver. */
#ifndef DEXC_TESTS_READERS_H
#define DEXC_TESTS_READERS_H

#include "dexc/device/driver.h"
#include "dexc/sim/sim.h"
#include "scripted_link.h"

struct sim_reader {
    struct loop *loop;
    struct sim *sim;
    struct stream *stream;
    struct usb_link *link;
    struct device *device;
};

extern struct sim_reader sim_reader;

/* A scratch folder with the images a.mcr and b.mcr. All bytes of a frame are the same: in a.mcr
 * the low byte of its number, and in b.mcr the complement of that. */
int sim_reader_setup(void **state);
int sim_reader_teardown(void **state);
#define sim_reader_test(test)                                                                      \
    cmocka_unit_test_setup_teardown(test, sim_reader_setup, sim_reader_teardown)

/* Each replaces the reader that was there. */
void sim_reader_plug(const char *spec);
void sim_reader_plug_fast(const char *spec); /* at 115200 baud */
void sim_reader_attach(const char *spec);
void sim_reader_clear(void);

void sim_reader_send(const char *text);
/* Sends, and returns all that comes before half a second of silence, or the next USB transfer. */
struct bytes sim_reader_ask(const char *text);
void assert_frame(const char *path, uint32_t frame, const char *text);
#define assert_violations(count) assert_int_equal(sim_counts(sim_reader.sim).violations, (count))

const struct driver *driver_named(const char *name);
/* Runs one of a device's own commands. */
enum dx_status run_own_command(struct device *device, const char *name, struct buffer *output,
                               struct lines *report);

#endif
