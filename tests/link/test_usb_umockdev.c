/* The link on the real libusb. umockdev serves only other processes, so each test starts this
 * program again, with the name of the task that it is to do. */
#include <unistd.h>

#include "console/ique/descriptor.h"
#include "dexc/device/driver.h"
#include "support/ique_cards.h"
#include "support/unit.h"
#include "support/usb_rig.h"

static struct event plugging;

static void on_plugged(void *context)
{
    (void)context;
    event_raise(&plugging);
}

static enum dx_status connect_console(struct usb_bus *bus, struct device **out)
{
    struct usb_address address = { "" };
    struct usb_link *link = NULL;
    const size_t found = usb_bus_find(bus, ique_driver.usb, &address, 1);
    printf("%zu at %s\n", found, address.text);
    DX_TRY(usb_link_open(bus, NULL, ique_driver.usb, &address, &link, &last_error));
    const enum dx_status status = ique_driver.attach_usb(link, out, &last_error);
    if (status != DX_OK)
        usb_link_close(link);
    return status;
}

/* Copies a block, or with "poll" stays until the console goes. */
static enum dx_status use_console(struct usb_bus *bus, const char *task)
{
    uint8_t block[IQUE_BLOCK];
    struct device *device = NULL;
    DX_TRY(connect_console(bus, &device));
    enum dx_status status = device_read(device, 0x47, block, NULL, &last_error);
    if (status == DX_OK)
        status = device_write(device, 0x100, block, &last_error);
    if (status == DX_OK)
        printf("copied\n");
    while (status == DX_OK && strcmp(task, "poll") == 0)
        status = device_poll(device, &last_error);
    device_close(device);
    return status;
}

static int run_child(const char *task)
{
    struct loop *loop = loop_create(LOOP_REAL_TIME);
    struct usb_bus *bus = NULL;
    struct usb_address address;
    setvbuf(stdout, NULL, _IOLBF, 0);
    enum dx_status status = usb_bus_open(loop, on_plugged, NULL, &bus, &last_error);
    while (status == DX_OK && usb_bus_find(bus, ique_driver.usb, &address, 1) == 0) {
        printf("waiting\n");
        event_wait(loop, &plugging, FOREVER);
    }
    if (status == DX_OK)
        status = use_console(bus, task);
    if (status != DX_OK)
        printf("%s; %s\n", last_error.message, last_error.advice);
    usb_bus_close(bus);
    loop_destroy(loop);
    return (int)status;
}

static struct usb_rig *start(const char *options)
{
    char spec[128];
    ique_card_make("card.bin", 4096, 1);
    snprintf(spec, sizeof spec, "ique:card.bin,speed=0,%s", options);
    return usb_rig_create(ique_descriptors(), spec);
}

static void start_child(struct usb_rig *rig, const char *task)
{
    char self[PATH_MAX] = "";
    require(readlink("/proc/self/exe", self, sizeof self - 1) > 0);
    usb_rig_start(rig, (const char *const[]){ self, task, NULL });
}

static void finish(struct usb_rig *rig, enum dx_status status, const char *words)
{
    const int ended = usb_rig_finish(rig);
    assert_contains(usb_rig_output(rig), words);
    assert_int_equal(ended, status);
    assert_int_equal(sim_counts(usb_rig_sim(rig)).violations, 0);
    usb_rig_destroy(rig);
}

static void blocks_cross_in_both_directions(void **state)
{
    static const char *const options[] = { "", "late-ready,garble=3", "asleep" };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(options); i++) {
        uint8_t blocks[2][IQUE_BLOCK];
        struct usb_rig *rig = start(options[i]);
        start_child(rig, "copy");
        finish(rig, DX_OK, "1 at 1.4\ncopied\n");
        ique_card_peek("card.bin", 0x47, blocks[0]);
        ique_card_peek("card.bin", 0x100, blocks[1]);
        assert_memory_equal(blocks[0], blocks[1], IQUE_BLOCK);
    }
}

static void a_device_comes_and_goes(void **state)
{
    struct usb_rig *rig = start("");
    (void)state;
    usb_rig_unplug(rig);
    start_child(rig, "poll");
    usb_rig_await(rig, "waiting");
    usb_rig_plug(rig);
    usb_rig_await(rig, "copied");
    usb_rig_unplug(rig);
    finish(rig, DX_ERR_UNPLUGGED, "unplugged");
}

static void a_missing_permission_names_the_rule(void **state)
{
    struct usb_rig *rig = start("");
    (void)state;
    usb_rig_forbid(rig);
    start_child(rig, "copy");
    finish(rig, DX_ERR_ACCESS, "70-dexc.rules");
}

static void a_claimed_device_is_busy(void **state)
{
    struct usb_rig *rig = start("");
    (void)state;
    usb_rig_occupy(rig);
    start_child(rig, "copy");
    finish(rig, DX_ERR_BUSY, "another program");
}

static void the_rule_covers_every_usb_driver(void **state)
{
    struct buffer rules = get_file(DEXC_SOURCE "/src/link/70-dexc.rules");
    (void)state;
    for (size_t i = 0; driver_at(i); i++) {
        const struct usb_profile *usb = driver_at(i)->usb;
        for (size_t k = 0; usb && k < ARRAY_LEN(usb->ids) && usb->ids[k].vendor; k++) {
            char match[64];
            snprintf(match, sizeof match, "ATTR{idVendor}==\"%04x\", ATTR{idProduct}==\"%04x\"",
                     usb->ids[k].vendor, usb->ids[k].product);
            assert_contains(buffer_text(&rules), match);
        }
    }
    buffer_release(&rules);
}

int main(int count, char **arguments)
{
    const struct CMUnitTest tests[] = {
        scratch_test(blocks_cross_in_both_directions),     scratch_test(a_device_comes_and_goes),
        scratch_test(a_missing_permission_names_the_rule), scratch_test(a_claimed_device_is_busy),
        scratch_test(the_rule_covers_every_usb_driver),
    };
    return count > 1 ? run_child(arguments[1]) : cmocka_run_group_tests(tests, NULL, NULL);
}
