/* The real dexc, on the real libusb, with a simulated iQue Player on the other side. */
#include "support/ique_cards.h"
#include "support/unit.h"
#include "support/usb_rig.h"

static int set_up(void **state)
{
    if (scratch_setup(state) != 0)
        return -1;
    ique_card_make("card.bin", 4096, 1);
    *state = usb_rig_create(ique_descriptors(), "ique:card.bin,speed=0");
    return 0;
}

static int tear_down(void **state)
{
    const uint32_t violations = sim_counts(usb_rig_sim(*state)).violations;
    usb_rig_destroy(*state);
    return scratch_teardown(state) == 0 && violations == 0 ? 0 : -1;
}

#define expect_dexc(rig, status, words, ...)                                                       \
    do {                                                                                           \
        const int ended = usb_rig_dexc((rig), __VA_ARGS__);                                        \
        assert_contains(usb_rig_output(rig), (words));                                             \
        assert_int_equal(ended, (status));                                                         \
    } while (0)

static void assert_card_has(const char *name, const char *path)
{
    struct buffer stored = ique_card_file("card.bin", name);
    struct buffer file = get_file(path);
    assert_true(bytes_equal(buffer_bytes(&stored), buffer_bytes(&file)));
    buffer_release(&stored);
    buffer_release(&file);
}

static void put_new_save(void)
{
    uint8_t save[2 * IQUE_BLOCK];
    uint64_t seed = 9;
    random_fill(&seed, save, sizeof save);
    put_file("00200f70.sta", save, sizeof save);
}

static void listing_and_reading(void **state)
{
    struct usb_rig *rig = *state;
    expect_dexc(rig, 0, "Dr. Mario 64", "ls", "ique:");
    assert_int_equal(sim_counts(usb_rig_sim(rig)).reads, 16 + 3 + 4);
    assert_ok(sim_configure(usb_rig_sim(rig), "late-ready,id=0xbeef", &last_error));
    expect_dexc(rig, 0, "Copied", "cp", "ique:1.4", "005d1870.rec", "game.rec");
    assert_card_has("005d1870.rec", "game.rec");
    expect_dexc(rig, 0, "0000beef", "info", "ique:");
    expect_dexc(rig, 0, "blinking", "ique", "led", "blink");
    expect_dexc(rig, 0, "clock is set", "ique", "set-time");
    assert_int_equal(sim_counts(usb_rig_sim(rig)).writes, 0);
}

/* The search meets no port of this machine, since umockdev stands in for all of sysfs. */
static void the_console_is_found_unasked(void **state)
{
    struct usb_rig *rig = *state;
    unsetenv("DEXC_NO_PROBE");
    expect_dexc(rig, 0, "iQue Player", "devices");
    expect_dexc(rig, 0, "Dr. Mario 64", "ls", "auto");
}

static void writing_and_undoing(void **state)
{
    struct usb_rig *rig = *state;
    const uint64_t before = ique_card_digest("card.bin");
    put_new_save();
    expect_dexc(rig, 1, "read-only", "cp", "00200f70.sta", "ique:", "--yes", "--read-only");
    expect_dexc(rig, 1, "protected", "rm", "ique:", "ticket.sys", "--yes");
    expect_dexc(rig, 0, "Copied", "cp", "00200f70.sta", "ique:", "--yes");
    assert_card_has("00200f70.sta", "00200f70.sta");
    assert_int_equal(sim_counts(usb_rig_sim(rig)).writes, 3);
    expect_dexc(rig, 0, "Undid", "undo", "ique:", "--yes");
    assert_int_equal(ique_card_digest("card.bin"), before);
}

static void unplugging_while_writing(void **state)
{
    struct usb_rig *rig = *state;
    const uint64_t before = ique_card_digest("card.bin");
    put_new_save();
    assert_ok(sim_configure(usb_rig_sim(rig), "cut=1,tear", &last_error));
    expect_dexc(rig, 1, "unplugged", "cp", "00200f70.sta", "ique:", "--yes");
    assert_int_equal(ique_card_digest("card.bin"), before);
    expect_dexc(rig, 1, "no iQue Player", "ls", "ique:");
    assert_ok(sim_insert(usb_rig_sim(rig), NULL, &last_error));
    usb_rig_plug(rig);
    expect_dexc(rig, 0, "Finished", "finish", "ique:", "--yes");
    assert_card_has("00200f70.sta", "00200f70.sta");
}

static void unplugging_while_dumping(void **state)
{
    struct usb_rig *rig = *state;
    assert_ok(sim_configure(usb_rig_sim(rig), "unplug=40", &last_error));
    expect_dexc(rig, 1, "unplugged", "backup", "ique:", "dump");
    assert_false(file_exists("dump"));
}

static void no_card_and_no_permission(void **state)
{
    struct usb_rig *rig = *state;
    sim_eject(usb_rig_sim(rig));
    expect_dexc(rig, 1, "no card", "ls", "ique:");
    expect_dexc(rig, 0, "light is on", "ique", "led", "on");
    usb_rig_forbid(rig);
    expect_dexc(rig, 1, "70-dexc.rules", "ls", "ique:");
}

#define rig_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(listing_and_reading),      rig_test(the_console_is_found_unasked),
        rig_test(writing_and_undoing),      rig_test(unplugging_while_writing),
        rig_test(unplugging_while_dumping), rig_test(no_card_and_no_permission),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
