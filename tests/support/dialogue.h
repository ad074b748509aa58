/* dialogue.h - a stream and a USB link that follow a script of literal bytes, so that a driver is
 * tested with no simulator. Bytes are written as hex; "5A*128" repeats one. */
#ifndef DEXC_TESTS_DIALOGUE_H
#define DEXC_TESTS_DIALOGUE_H

#include "dexc/device/device.h"
#include "support/unit.h"

/* Holds until eight more calls. */
struct bytes spell(const char *text);
#define assert_spells(bytes, text) check_spelling((bytes), (text), __FILE__, __LINE__)
void check_spelling(struct bytes got, const char *text, const char *file, int line);

enum { DIALOGUE_STEPS = 64 };

struct dialogue {
    struct stream stream;
    struct usb_link link;
    struct loop *loop; /* on simulated time */
    struct device *device;
    int64_t delay; /* of each reply */
    struct {
        const char *sent;
        const char *reply;
        int64_t time;
    } steps[DIALOGUE_STEPS];
    size_t count;
    size_t done;
    struct buffer input;
    struct buffer last_sent;
    uint8_t transfer[256];
};

extern struct dialogue dialogue;

/* The tear-down closes dialogue.device, and fails if a step is left over. */
int dialogue_setup(void **state);
int dialogue_teardown(void **state);
#define dialogue_test(test) cmocka_unit_test_setup_teardown(test, dialogue_setup, dialogue_teardown)

/* The next thing that the driver does is to send `sent` in one piece, and it then gets `reply`.
 * A last "..." stands for any bytes; "baud 115200", "rts 0", "rts 1" and "clear halts" for those
 * acts. */
void expect(const char *sent, const char *reply);
void expect_times(uint32_t times, const char *sent, const char *reply);

#endif
