/* scripted_link.h - a stream and a USB link that follow a script of literal bytes, so that a driver
 * is tested with no simulator. Bytes are written as hex; "5A*128" repeats one. */
#ifndef DEXC_TESTS_SUPPORT_SCRIPTED_LINK_H
#define DEXC_TESTS_SUPPORT_SCRIPTED_LINK_H

#include "dexc/device/device.h"
#include "unit.h"

/* Holds until eight more calls. */
struct bytes from_hex(const char *text);
#define assert_spells(bytes, text) check_hex((bytes), (text), __FILE__, __LINE__)
void check_hex(struct bytes got, const char *text, const char *file, int line);

enum { SCRIPT_STEPS = 64 };

struct script {
    struct stream stream;
    struct usb_link link;
    struct loop *loop; /* on simulated time */
    struct device *device;
    int64_t delay; /* of each reply */
    struct {
        const char *sent;
        const char *reply;
        int64_t time;
    } steps[SCRIPT_STEPS];
    size_t count;
    size_t done;
    struct buffer input;
    struct buffer last_sent;
    uint8_t transfer[256];
};

extern struct script script;

/* The tear-down closes script.device, and fails if a step is left over. */
int script_setup(void **state);
int script_teardown(void **state);
#define script_test(test) cmocka_unit_test_setup_teardown(test, script_setup, script_teardown)

/* The next thing that the driver does is to send `sent` in one piece, and it then gets `reply`.
 * A last "..." stands for any bytes; "baud 115200", "rts 0", "rts 1" and "clear halts" for those
 * acts. */
void expect(const char *sent, const char *reply);
void expect_times(uint32_t times, const char *sent, const char *reply);

#endif
