/* The real program, on the real libusb, with a simulated PS3 adaptor behind umockdev. */
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/cards.h"
#include "support/unit.h"
#include "support/usb_rig.h"

/* USB 1.10, 054c:02ea; one interface with bulk 81 and 02, and interrupt 83. */
static const char descriptors[] = "12 01 10 01 FF 00 FF 40 4C 05 EA 02 00 01 00 00 00 01"
                                  "09 02 27 00 01 01 00 80 40  09 04 00 00 03 FF 00 FF 00"
                                  "07 05 81 02 40 00 00  07 05 02 02 40 00 00"
                                  "07 05 83 03 01 00 40";

static struct usb_rig *rig;

static void make_card(const char *path, const char *name)
{
    struct save save = made_save(&ps1_card_type, name, 1, (uint64_t)path[0]);
    struct buffer image = made_image(&ps1_card_type, &save, 1);
    put_file(path, image.data, image.size);
    buffer_release(&image);
    save_release(&save);
}

static void plug_in(const char *options)
{
    char spec[128];
    make_card("card.mcr", "BASLUS-00001FIRST");
    make_card("other.mcr", "BASLUS-00002SECOND");
    text_format(spec, sizeof spec, "ps3mca:card.mcr,speed=0,%s", options);
    rig = usb_rig_create(hex(descriptors), spec);
}

static int teardown(void **state)
{
    const uint32_t violations = sim_counts(usb_rig_sim(rig)).violations;
    usb_rig_destroy(rig);
    return scratch_teardown(state) != 0 || violations > 0;
}

#define assert_dexc(status, words, ...)                                                            \
    do {                                                                                           \
        const int ended = usb_rig_dexc(rig, __VA_ARGS__);                                          \
        assert_contains(usb_rig_output(rig), words);                                               \
        assert_int_equal(ended, status);                                                           \
    } while (0)

static struct strict_card saves_on(const char *path)
{
    struct buffer image = get_file(path);
    const struct strict_card card = strict_read(&ps1_card_type, buffer_bytes(&image));
    buffer_release(&image);
    return card;
}

static void a_save_is_copied_and_the_copy_undone(void **state)
{
    (void)state;
    plug_in("");
    const struct strict_card other = saves_on("other.mcr");
    assert_dexc(0, "BASLUS-00001FIRST", "ls", "ps3mca:");
    assert_dexc(0, "Copied", "cp", "other.mcr", "ps3mca:1.4");
    struct strict_card card = saves_on("card.mcr");
    assert_int_equal(card.count, 2);
    assert_true(strict_lists(&card, &other.saves[0]));
    assert_dexc(0, "Undid", "undo", "--yes", "ps3mca:");
    card = saves_on("card.mcr");
    assert_int_equal(card.count, 1);
}

static void a_backup_has_every_byte(void **state)
{
    (void)state;
    plug_in("flaky=0.01");
    assert_dexc(0, "Backed up", "backup", "ps3mca:", "backup.mcr");
    struct buffer card = get_file("card.mcr");
    struct buffer backup = get_file("backup.mcr");
    assert_true(bytes_equal(buffer_bytes(&card), buffer_bytes(&backup)));
    buffer_release(&card);
    buffer_release(&backup);
}

static void a_pocketstation_gets_its_clock_set(void **state)
{
    (void)state;
    plug_in("pocket");
    assert_dexc(0, "1999-01-01", "info", "ps3mca:");
    assert_dexc(0, "clock is set", "pocketstation", "set-time", "ps3mca:");
    assert_dexc(0, "A01234567", "info", "ps3mca:");
    assert_null(strstr(usb_rig_output(rig), "1999-01-01"));
}

static void each_failure_names_its_cause(void **state)
{
    (void)state;
    plug_in("ps2");
    assert_dexc(1, "a PS2 card", "ls", "ps3mca:");
    assert_ok(sim_configure(usb_rig_sim(rig), "no-ps2,unplug=100", &last_error));
    assert_dexc(1, "unplugged", "backup", "ps3mca:", "backup.mcr");
    assert_false(file_exists("backup.mcr"));
    assert_dexc(1, "no PS3 Memory Card Adaptor is attached", "ls", "ps3mca:");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_save_is_copied_and_the_copy_undone, scratch_setup,
                                        teardown),
        cmocka_unit_test_setup_teardown(a_backup_has_every_byte, scratch_setup, teardown),
        cmocka_unit_test_setup_teardown(a_pocketstation_gets_its_clock_set, scratch_setup,
                                        teardown),
        cmocka_unit_test_setup_teardown(each_failure_names_its_cause, scratch_setup, teardown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
