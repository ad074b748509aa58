/* The MemCARDuino driver against literal bytes. */
#include "support/readers.h"

#define NAME "4D 43 44 49 4E 4F"
#define READ_0 "A2 00 00"
#define FRAME_0 "4D 43 00*125 0E 00 47"
#define WRITE_123 "A3 01 23 11 00*127 33"
#define INFO "12 00 00 00 00 00 00 4E 61 BC 42 31 12 99 19 58 59 23 06"

static uint8_t frame[128];

static struct device *attach(const char *version)
{
    expect_times(2, "A1", version);
    assert_ok(
        driver_named("memcarduino")->attach_stream(&script.stream, &script.device, &last_error));
    return script.device;
}

static enum dx_status write_frame(uint32_t number)
{
    return device_write(script.device, number, (uint8_t[128]){ 0x11 }, &last_error);
}

static void the_version_must_come_twice(void **state)
{
    (void)state;
    expect("A1", "01");
    expect("A1", "09");
    expect("A0", NAME);
    expect("A1", "09");
    assert_ok(
        driver_named("memcarduino")->attach_stream(&script.stream, &script.device, &last_error));
    assert_string_equal(script.device->label, "MemCARDuino 0.9");
    assert_false(script.device->guards_writes);
}

static void a_read_names_its_frame_high_byte_first(void **state)
{
    (void)state;
    struct device *device = attach("09");
    expect("A2 01 23", "11 00*127 33 47");
    assert_ok(device_read(device, 0x123, frame, NULL, &last_error));
    assert_spells(((struct bytes){ frame, sizeof frame }), "11 00*127");
    assert_fails(device_read(device, 0x400, frame, NULL, &last_error), DX_ERR_MISMATCH, "no frame");
}

static void an_empty_slot_is_not_taken_for_data(void **state)
{
    (void)state;
    struct device *device = attach("09");
    expect("A2 00 FF", "FF*130");
    expect("A2 00 FF", "12*40 FF*90");
    assert_fails(device_read(device, 0xFF, frame, NULL, &last_error), DX_ERR_NO_CARD, "7.6 V");
    assert_int_equal(device->possible_swaps, 2);
}

static void after_a_bad_reply_it_asks_for_the_name(void **state)
{
    static const char *const bad[] = { "11 00*127 32 47", "11 00*126 33 47", "11 00*127 33 46",
                                       "" };
    (void)state;
    struct device *device = attach("09");
    for (size_t i = 0; i < ARRAY_LEN(bad); i++) {
        expect("A2 01 23", bad[i]);
        expect("A0", NAME);
    }
    expect("A2 01 23", "11 00*127 33 47 E0");
    assert_ok(device_read(device, 0x123, frame, NULL, &last_error));
    assert_int_equal(device->retries, ARRAY_LEN(bad));

    /* That stray byte is one, too. So is a late reply that comes ahead of the name. */
    expect("A0", "22*128 00 47 " NAME);
    expect("A0", NAME);
    expect(READ_0, FRAME_0);
    assert_ok(device_poll(device, &last_error));
}

static void a_card_with_a_bad_first_frame_is_still_there(void **state)
{
    (void)state;
    struct device *device = attach("09");
    expect(READ_0, "4D 43 00*126 99 47");
    assert_ok(device_poll(device, &last_error));
}

static void a_write_needs_a_card_that_has_just_answered(void **state)
{
    (void)state;
    attach("09");
    expect(READ_0, FRAME_0);
    expect(WRITE_123, "47");
    assert_ok(write_frame(0x123));
    /* The write itself is no sign, since the card may be deaf after it. */
    expect(READ_0, FRAME_0);
    expect(WRITE_123, "47");
    assert_ok(write_frame(0x123));
    expect(READ_0, FRAME_0);
    assert_ok(device_poll(script.device, &last_error));
    expect(WRITE_123, "47");
    assert_ok(write_frame(0x123));
    task_sleep(script.loop, MILLISECONDS(200));
    expect_times(3, READ_0, "FF*130");
    assert_fails(write_frame(0x123), DX_ERR_NO_CARD, "no card");
}

static void a_slow_look_at_the_card_holds_one_write_back(void **state)
{
    (void)state;
    attach("09");
    script.delay = MILLISECONDS(700);
    expect(READ_0, FRAME_0);
    assert_fails(write_frame(0x123), DX_ERR_CHANGED, "swapped");
    expect(READ_0, FRAME_0);
    expect(WRITE_123, "47");
    assert_ok(write_frame(0x123));
}

static void a_write_with_a_bad_checksum_is_repeated(void **state)
{
    (void)state;
    attach("09");
    expect(READ_0, FRAME_0);
    expect(WRITE_123, "4E");
    expect("A0", NAME);
    expect(READ_0, FRAME_0);
    expect(WRITE_123, "47");
    assert_ok(write_frame(0x123));
}

static void a_pocketstation_may_refuse_a_write(void **state)
{
    (void)state;
    attach("09");
    expect(READ_0, FRAME_0);
    expect("A3 00 03 11 00*127 12", "FD");
    assert_fails(write_frame(3), DX_ERR_PROTECTED, "running the program in slot 3");
    expect(READ_0, FRAME_0);
    expect("A3 00 37 11 00*127 26", "FE");
    assert_fails(write_frame(55), DX_ERR_PROTECTED, "protects frame 55");
}

static void it_describes_a_pocketstation(void **state)
{
    struct facts facts = { 0 };
    (void)state;
    struct device *device = attach("08");
    expect(READ_0, FRAME_0);
    expect("B0", "12 00 00 00 00 00 00 4E 60 BC 42 31 12 99 19 58 59 23 06");
    expect_times(2, "B0", INFO);
    assert_ok(device->ops->describe(device, &facts, &last_error));
    assert_string_equal(shown_fact(&facts, "Firmware"), "0.8");
    assert_string_equal(shown_fact(&facts, "PocketStation serial"), "B12345678");
    assert_string_equal(shown_fact(&facts, "PocketStation clock"), "1999-12-31 23:59:58");
    facts_release(&facts);
}

static void old_firmware_gets_no_pocketstation_command(void **state)
{
    (void)state;
    struct device *device = attach("07");
    expect(READ_0, FRAME_0);
    assert_fails(run_own_command(device, "set-time", NULL, NULL), DX_ERR_UNSUPPORTED,
                 "0.8 or later");
}

static void an_ordinary_card_gets_no_clock(void **state)
{
    (void)state;
    struct device *device = attach("09");
    expect(READ_0, FRAME_0);
    expect_times(2, "B0", "FF*19");
    assert_fails(run_own_command(device, "set-time", NULL, NULL), DX_ERR_UNSUPPORTED,
                 "not a PocketStation");
}

static void a_clock_that_did_not_take_is_a_failure(void **state)
{
    (void)state;
    struct device *device = attach("09");
    for (int tries = 0; tries <= 4; tries++) {
        if (tries > 0) {
            expect("B2", "00 08");
            expect("...", "47");
        }
        expect(READ_0, FRAME_0);
        expect_times(2, "B0", INFO);
    }
    assert_fails(run_own_command(device, "set-time", NULL, NULL), DX_ERR_IO,
                 "did not take the time");
}

static void the_bios_comes_in_parts(void **state)
{
    struct buffer bios = { 0 };
    (void)state;
    struct device *device = attach("09");
    expect(READ_0, FRAME_0);
    expect_times(2, "B0", INFO);
    expect_times(2, "B1 00", "05 80 AB*128 47");
    expect("B1 01", "05 FF");
    for (int tries = 1; tries < 16; tries++) {
        expect("A0", NAME);
        expect("B1 01", "FF");
    }
    expect("A0", NAME);
    expect_times(2, READ_0, "FF*130");
    assert_fails(run_own_command(device, "bios", &bios, NULL), DX_ERR_NO_CARD, "no card");
    assert_spells(((struct bytes){ bios.data, 128 }), "AB*128");
    buffer_release(&bios);
}

static int64_t pause_before_last_step(void)
{
    return script.steps[script.done - 1].time - script.steps[script.done - 2].time;
}

static void version_0_7_gets_a_write_in_two_pieces(void **state)
{
    (void)state;
    attach("07");
    expect(READ_0, FRAME_0);
    expect("A3 01 23 11 00*44", "");
    expect("00*83 33", "47");
    assert_ok(write_frame(0x123));
    assert_int_equal(pause_before_last_step(), MILLISECONDS(9));
}

static void hold_the_loop_up(void *context)
{
    (void)context;
    task_sleep(script.loop, MILLISECONDS(30));
}

static void the_second_piece_is_held_back_once_it_is_too_late(void **state)
{
    struct timer delay = { 0 };
    (void)state;
    attach("07");
    timer_start(script.loop, &delay, MILLISECONDS(5), hold_the_loop_up, NULL);
    expect(READ_0, FRAME_0);
    expect("A3 01 23 11 00*44", "");
    expect("A0", NAME);
    expect(READ_0, FRAME_0);
    expect("A3 01 23 11 00*44", "");
    expect("00*83 33", "47");
    assert_ok(write_frame(0x123));
}

/* Returns how long after the write the next command came. */
static int64_t write_and_look(void)
{
    expect(WRITE_123, "47");
    expect(READ_0, FRAME_0);
    assert_ok(write_frame(0x123));
    assert_ok(device_poll(script.device, &last_error));
    return pause_before_last_step();
}

static void a_card_that_was_deaf_after_a_write_gets_a_rest_after_each(void **state)
{
    (void)state;
    struct device *device = attach("09");
    expect(READ_0, FRAME_0);
    assert_int_equal(write_and_look(), 0);
    expect(WRITE_123, "47");
    expect(READ_0, "FF*130");
    expect(READ_0, FRAME_0);
    assert_ok(write_frame(0x123));
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(pause_before_last_step(), MILLISECONDS(50));
    assert_int_equal(write_and_look(), MILLISECONDS(50));

    /* The next card starts without. */
    expect_times(2, READ_0, "FF*130");
    assert_fails(device_poll(device, &last_error), DX_ERR_NO_CARD, "no card");
    expect(READ_0, FRAME_0);
    assert_int_equal(write_and_look(), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        script_test(the_version_must_come_twice),
        script_test(a_read_names_its_frame_high_byte_first),
        script_test(an_empty_slot_is_not_taken_for_data),
        script_test(after_a_bad_reply_it_asks_for_the_name),
        script_test(a_card_with_a_bad_first_frame_is_still_there),
        script_test(a_write_needs_a_card_that_has_just_answered),
        script_test(a_slow_look_at_the_card_holds_one_write_back),
        script_test(a_write_with_a_bad_checksum_is_repeated),
        script_test(version_0_7_gets_a_write_in_two_pieces),
        script_test(the_second_piece_is_held_back_once_it_is_too_late),
        script_test(a_card_that_was_deaf_after_a_write_gets_a_rest_after_each),
        script_test(a_pocketstation_may_refuse_a_write),
        script_test(it_describes_a_pocketstation),
        script_test(old_firmware_gets_no_pocketstation_command),
        script_test(an_ordinary_card_gets_no_clock),
        script_test(a_clock_that_did_not_take_is_a_failure),
        script_test(the_bios_comes_in_parts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
