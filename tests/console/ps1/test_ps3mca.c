/* The PS3 adaptor's driver against literal bytes. */
#include "support/readers.h"

#define DETECT "AA 40"
#define READ_0 "AA 42 8C 00 81 52 00 00 00 00 00*134"
#define FRAME_0(flag) "55 5A 8C 00 FF " flag " 5A 5D 00 00 5C 5D 00 00 4D 43 00*125 0E 00 47"
#define READ_123 "AA 42 8C 00 81 52 00 00 01 23 00*134"
#define FRAME_123(flag, rest) "55 5A 8C 00 FF " flag " 5A 5D 00 01 " rest
#define GOOD_123 "5C 5D 01 23 11 00*127 33 47"
#define WRITE_123 "AA 42 8A 00 81 57 00 00 01 23 11 00*127 33 00 00 00"
#define WRITTEN(flag, rest) "55 5A 8A 00 FF " flag " 5A 5D 00 01 23 11 00*127 " rest
#define GET(address) "AA 42 8A 00 81 5B 01 00 " address " 80 00*129"
#define GOT(data) "55 5A 8A 00 FF 08 FF 05 00*5 80 " data
#define STATUS "AA 42 8A 00 81 5A 00*136"

static uint8_t frame[128];

static struct device *attach(void)
{
    assert_ok(driver_named("ps3mca")->attach_usb(&script.link, &script.device, &last_error));
    return script.device;
}

static enum dx_status write_123(void)
{
    return device_write(script.device, 0x123, (uint8_t[128]){ 0x11 }, &last_error);
}

static void it_is_known_by_its_usb_id(void **state)
{
    const struct usb_profile *profile = driver_named("ps3mca")->usb;
    (void)state;
    assert_int_equal(profile->ids[0].vendor, 0x054C);
    assert_int_equal(profile->ids[0].product, 0x02EA);
    assert_int_equal(profile->endpoint_out, 0x02);
    assert_int_equal(profile->endpoint_in, 0x81);
    assert_int_equal(profile->read_size, 256);
}

static void it_tells_the_kinds_of_card_apart(void **state)
{
    (void)state;
    struct device *device = attach();
    expect(DETECT, "55 01");
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(device->possible_swaps, 0);
    expect_times(2, DETECT, "55 00");
    assert_fails(device_poll(device, &last_error), DX_ERR_NO_CARD, "no card");
    assert_int_equal(device->possible_swaps, 2);
    expect_times(2, DETECT, "55 02");
    assert_fails(device_read(device, 0, frame, NULL, &last_error), DX_ERR_NO_CARD, "a PS2 card");
    assert_contains(last_error.advice, "third-party");
}

static void each_part_of_a_read_is_checked(void **state)
{
    static const char *const bad[] = {
        "55 AF",
        FRAME_123("08", "5C 5D 01 23 11 00*127 33"),
        FRAME_123("08", "5C 5C 01 23 11 00*127 33 47"),
        FRAME_123("08", "5C 5D 00 22 11 00*127 33 47"),
        FRAME_123("08", "5C 5D 01 23 11 00*127 32 47"),
        FRAME_123("08", "5C 5D 01 23 11 00*127 33 4E"),
    };
    (void)state;
    struct device *device = attach();
    expect(DETECT, "55 01");
    for (size_t i = 0; i < ARRAY_LEN(bad); i++) {
        expect(READ_123, bad[i]);
        expect(DETECT, "55 01");
    }
    expect(READ_123, FRAME_123("28", GOOD_123));
    assert_ok(device_read(device, 0x123, frame, NULL, &last_error));
    assert_spells(((struct bytes){ frame, sizeof frame }), "11 00*127");
    assert_int_equal(device->retries, ARRAY_LEN(bad));
}

static void a_forced_end_byte_does_not_hide_a_pulled_card(void **state)
{
    (void)state;
    struct device *device = attach();
    expect(DETECT, "55 01");
    expect(READ_123, FRAME_123("08", "5C 5D 01 23 22 FF*128 47"));
    expect_times(2, DETECT, "55 00");
    assert_fails(device_read(device, 0x123, frame, NULL, &last_error), DX_ERR_NO_CARD, "no card");
}

static void silence_restarts_the_endpoints(void **state)
{
    (void)state;
    struct device *device = attach();
    expect(DETECT, "");
    expect("clear halts", "55 00");
    expect(DETECT, "55 01");
    assert_ok(device_poll(device, &last_error));
}

static void a_failed_write_is_repeated_and_each_gets_its_pause(void **state)
{
    (void)state;
    attach();
    expect(DETECT, "55 01");
    expect(WRITE_123, WRITTEN("08", "5C 5D 4E"));
    expect_times(2, DETECT, "55 01");
    expect(WRITE_123, WRITTEN("00", "5C 5D 47"));
    expect(WRITE_123, "55 5A 8A 00 FF 00 5A 5D 00*131 5C 5D 47");
    assert_ok(write_123());
    assert_ok(write_123());
    assert_true(script.steps[2].time - script.steps[1].time >= MILLISECONDS(50));
    assert_int_equal(script.steps[5].time - script.steps[4].time, MILLISECONDS(50));
}

static void the_flag_shows_a_swap_before_anything_is_written(void **state)
{
    (void)state;
    struct device *device = attach();
    expect(DETECT, "55 01");
    expect(READ_123, FRAME_123("20", GOOD_123));
    assert_ok(device_read(device, 0x123, frame, NULL, &last_error));
    expect(DETECT, "55 01");
    expect(READ_0, FRAME_0("20"));
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(device->possible_swaps, 0);

    task_sleep(script.loop, SECONDS(1));
    expect(DETECT, "55 01");
    expect(READ_0, FRAME_0("08"));
    assert_fails(write_123(), DX_ERR_CHANGED, "swapped");
    assert_int_equal(device->possible_swaps, 1);
}

static void expect_identity(const char *status)
{
    expect(DETECT, "55 01");
    for (int i = 0; i < 2; i++) {
        expect(GET("00 03 00 06"), GOT("4E 61 BC 42 00*124"));
        expect(STATUS, status);
    }
}

static void it_describes_a_pocketstation(void **state)
{
    struct facts facts = { 0 };
    (void)state;
    struct device *device = attach();
    expect_identity("55 5A 8A 00 FF 08 12 00*6 4E 61 BC 42 31 12 99 19 58 59 23 06 FF*117");
    assert_ok(device->ops->describe(device, &facts, &last_error));
    assert_string_equal(shown_fact(&facts, "PocketStation serial"), "B12345678");
    assert_string_equal(shown_fact(&facts, "PocketStation clock"), "1999-12-31 23:59:58");
    facts_release(&facts);
}

static void a_clock_that_cannot_be_read_back_is_said_to_be_so(void **state)
{
    struct lines report = { 0 };
    (void)state;
    struct device *device = attach();
    expect_identity("55 5A 8A 00 FF*138");
    expect("AA 42 8A 00 81 5C 00 00 00 ...", "55 5A 8A 00 FF 08 FF 00 08 FF*133");
    expect_identity("55 5A 8A 00 FF*138");
    assert_ok(run_own_command(device, "set-time", NULL, &report));
    assert_contains(report.items[0], "cannot read it back");
    lines_release(&report);
}

static void a_last_byte_of_47_is_read_again(void **state)
{
    struct buffer bios = { 0 };
    (void)state;
    struct device *device = attach();
    expect_identity("55 5A 8A 00 FF*138");
    for (int i = 0; i < 2; i++) {
        expect(GET("00 00 00 04"), GOT("AB*127 47"));
        expect(GET("02 00 00 04"), GOT("AB*125 CD EF 47"));
    }
    expect(GET("80 00 00 04"), "55 AF");
    expect_times(2, DETECT, "55 00");
    assert_fails(run_own_command(device, "bios", &bios, NULL), DX_ERR_NO_CARD, "no card");
    assert_spells(((struct bytes){ bios.data, 128 }), "AB*127 CD");
    buffer_release(&bios);
}

static void the_clock_decides_and_not_the_reply_to_setting_it(void **state)
{
    static const char *const models[] = { "ps3mca:a.mcr,pocket,clone",
                                          "ps3mca:a.mcr,pocket,slow=3000" };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(models); i++) {
        struct lines report = { 0 };
        sim_reader_attach(models[i]);
        assert_ok(run_own_command(sim_reader.device, "set-time", NULL, &report));
        assert_contains(report.items[0], "the clock is set to");
        assert_int_equal(sim_reader.device->retries, 0);
        lines_release(&report);
    }
}

static void a_reply_may_take_seconds(void **state)
{
    (void)state;
    struct device *device = attach();
    script.delay = SECONDS(4);
    expect(DETECT, "55 01");
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(device->retries, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_known_by_its_usb_id),
        script_test(it_tells_the_kinds_of_card_apart),
        script_test(each_part_of_a_read_is_checked),
        script_test(a_forced_end_byte_does_not_hide_a_pulled_card),
        script_test(silence_restarts_the_endpoints),
        script_test(a_failed_write_is_repeated_and_each_gets_its_pause),
        script_test(the_flag_shows_a_swap_before_anything_is_written),
        script_test(it_describes_a_pocketstation),
        script_test(a_reply_may_take_seconds),
        sim_reader_test(the_clock_decides_and_not_the_reply_to_setting_it),
        script_test(a_clock_that_cannot_be_read_back_is_said_to_be_so),
        script_test(a_last_byte_of_47_is_read_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
