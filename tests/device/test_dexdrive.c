/* The DexDrive driver against literal bytes, with no simulator. */
#include "device/dexdrive/line.h"
#include "support/readers.h"

#define IAI "49 41 49 "
#define INIT IAI "00 10 29 23 BE 84 E1 6C D6 AE 52 90 49 F1 F1 BB E9 EB"
#define ID_1_12 IAI "40 1B 50 53 58 46"

static void expect_waking(const char *id)
{
    expect(INIT, id);
    expect(IAI "27", strstr(id, "4E 36 34") ? "" : IAI "21");
}

static struct device *attach(const char *id)
{
    expect_waking(id);
    assert_ok(driver_named("dexdrive")->attach_stream(&script.stream, &script.device, &last_error));
    return script.device;
}

static void leave(void)
{
    expect(IAI "07 00", strcmp(script.device->card_key, "ps1") == 0 ? IAI "23" : "");
}

static void it_connects_as_on_record(void **state)
{
    struct facts facts = { 0 };
    (void)state;
    struct device *drive = attach(ID_1_12);
    assert_string_equal(drive->label, "DexDrive PS1 1.12");
    expect(IAI "01", IAI "23 10");
    expect(IAI "07 01", IAI "23");
    assert_ok(device_poll(drive, &last_error));
    assert_ok(drive->ops->describe(drive, &facts, &last_error));
    assert_contains(shown_fact(&facts, "Check byte"), "1B (the published formula gives BD");
    facts_release(&facts);
    leave();
}

static void the_check_byte_follows_the_published_formula(void **state)
{
    (void)state;
    assert_int_equal(
        dexdrive_check_byte(hex("10 29 23 BE 84 E1 6C D6 AE 52 90 49 F1 F1 BB E9 EB").data), 0xBD);
    assert_int_equal(
        dexdrive_check_byte(hex("10 29 34 BE 84 E1 6C D6 AE 52 90 49 F1 F1 BB E9 EB").data), 0x46);
}

static void frames_are_read_and_written(void **state)
{
    uint8_t frame[128];
    (void)state;
    struct device *drive = attach(ID_1_12);
    expect(IAI "02 23 01", IAI "41 49 41 49 00*125 63");
    assert_ok(device_read(drive, 0x123, frame, NULL, &last_error));
    assert_spells(((struct bytes){ frame, sizeof frame }), "49 41 49 00*125");
    expect(IAI "04 01 23 80 C4 49 41 49 00*125 27", IAI "28");
    assert_ok(device_write(drive, 0x123, frame, &last_error));
    expect(IAI "04 03 FF C0 FF 49 41 49 00*125 82", IAI "29");
    assert_ok(device_write(drive, 0x3FF, frame, &last_error));
    assert_fails(device_read(drive, 0x400, frame, NULL, &last_error), DX_ERR_MISMATCH,
                 "no frame 1024");
    drive->read_only = true;
    assert_fails(device_write(drive, 1, frame, &last_error), DX_ERR_PROTECTED, "--read-only");
    leave();
}

static void only_a_whole_reply_for_the_right_frame_is_taken(void **state)
{
    uint8_t frame[128];
    (void)state;
    struct device *drive = attach(ID_1_12);
    expect(IAI "02 00 00", IAI "41 00*128");
    expect(IAI "02 00 00", IAI "41 00*128 01");
    expect(IAI "02 00 00", "49 41 48 41 00*129");
    expect(IAI "02 00 00", "");
    expect(IAI "02 00 00", IAI "41 07 00*127 07");
    assert_ok(device_read(drive, 0, frame, NULL, &last_error));
    assert_int_equal(frame[0], 7);
    assert_int_equal(drive->retries, 4);
    leave();
}

static void silence_is_given_up_on(void **state)
{
    (void)state;
    struct device *drive = attach(ID_1_12);
    expect_times(4, IAI "01", "");
    assert_fails(device_poll(drive, &last_error), DX_ERR_TIMEOUT, "power first");
}

static void a_pouting_drive_is_initialised_again(void **state)
{
    uint8_t frame[128];
    (void)state;
    struct device *drive = attach(ID_1_12);
    expect(IAI "02 01 00", IAI "20");
    expect_waking(ID_1_12);
    expect(IAI "02 01 00", IAI "41 00*128 01");
    assert_ok(device_read(drive, 1, frame, NULL, &last_error));
    assert_int_equal(drive->possible_swaps, 1);
    leave();
}

static void no_card_is_asked_twice_and_a_write_is_not_repeated_blindly(void **state)
{
    const uint8_t frame[128] = { 0 };
    (void)state;
    struct device *drive = attach(ID_1_12);
    expect_times(2, IAI "01", IAI "22");
    assert_fails(device_poll(drive, &last_error), DX_ERR_NO_CARD, "no card");
    expect(IAI "04 00 01 00 80 00*128 81", IAI "22");
    expect(IAI "01", IAI "23 10");
    expect(IAI "07 01", IAI "23");
    assert_fails(device_write(drive, 1, frame, &last_error), DX_ERR_CHANGED, "swapped");
    leave();
}

static void the_flag_coming_back_tells_of_a_swap(const char *id, const char *cleared,
                                                 const char *label)
{
    struct device *drive = attach(id);
    assert_string_equal(drive->label, label);
    expect(IAI "01", IAI "23 10");
    expect(IAI "07 01", IAI "23");
    expect(IAI "01", cleared);
    expect(IAI "01", IAI "23 10");
    assert_ok(device_poll(drive, &last_error));
    assert_ok(device_poll(drive, &last_error));
    assert_int_equal(drive->possible_swaps, 0);
    assert_ok(device_poll(drive, &last_error));
    assert_int_equal(drive->possible_swaps, 1);
    leave();
}

static void firmware_1_12_tells_of_a_swap(void **state)
{
    (void)state;
    the_flag_coming_back_tells_of_a_swap(ID_1_12, IAI "23 00", "DexDrive PS1 1.12");
}

static void firmware_1_10_leaves_a_clear_flag_out(void **state)
{
    (void)state;
    the_flag_coming_back_tells_of_a_swap(IAI "40 2B 50 53 58 44", IAI "23", "DexDrive PS1 1.10");
}

static void an_n64_write_is_aimed_by_seek_and_a_verified_read(void **state)
{
    const uint8_t page[256] = { 0x5A };
    (void)state;
    struct device *drive = attach(IAI "40 1B 4E 36 34 40");
    assert_string_equal(drive->label, "DexDrive N64 1.00");
    expect(IAI "01", IAI "25");
    expect(IAI "07 01", "");
    assert_ok(device_poll(drive, &last_error));
    /* The first address arrives as 04, which its checksum gives away. */
    expect(IAI "03 05 00", IAI "27");
    expect(IAI "02 05 00", IAI "41 00*256 04");
    expect(IAI "01", IAI "23");
    expect(IAI "03 05 00", IAI "21");
    expect(IAI "01", IAI "23");
    expect(IAI "03 05 00", IAI "27");
    expect(IAI "02 05 00", IAI "41 00*256 05");
    expect(IAI "04 5A 00*255 5A", IAI "28");
    assert_ok(device_write(drive, 5, page, &last_error));
    /* After HANDSHAKE and LIGHT, which it does not answer. */
    assert_int_equal(script.steps[2].time - script.steps[1].time, MILLISECONDS(50));
    assert_int_equal(script.steps[4].time - script.steps[3].time, MILLISECONDS(50));
    leave();
}

static bool count_report(void *context, uint64_t done, uint64_t total)
{
    assert_true(done < total);
    *(uint64_t *)context = done;
    return true;
}

static void pages_are_turned_once_and_waits_move_the_bar(void **state)
{
    uint64_t done = 0;
    const struct progress_sink sink = { count_report, &done };
    (void)state;
    struct device *drive = attach(ID_1_12);
    expect(IAI "05 00 02", IAI "2A " IAI "2A " IAI "2A " IAI "23");
    assert_ok(drive->ops->turn_page(drive, &(struct page_turn){ .count = 2 }, &sink, &last_error));
    assert_int_equal(done, 3);
    /* One flipped bit makes NOCARD of a WAIT. */
    expect(IAI "05 C1 01", IAI "22 " IAI "2A " IAI "23");
    expect(IAI "01", IAI "23 10");
    expect(IAI "07 01", IAI "23");
    assert_ok(drive->ops->turn_page(drive, &(struct page_turn){ true, true, true, 1 }, &sink,
                                    &last_error));
    leave();
}

static void the_light_is_lit_again_after_a_dip(void **state)
{
    uint8_t frame[128];
    (void)state;
    struct device *drive = attach(ID_1_12);
    expect(IAI "01", IAI "23 10");
    expect(IAI "07 01", IAI "23");
    assert_ok(device_poll(drive, &last_error));
    expect(IAI "02 01 00", IAI "20");
    expect_waking(ID_1_12);
    expect(IAI "07 01", IAI "21");
    expect(IAI "02 01 00", IAI "41 00*128 01");
    assert_ok(device_read(drive, 1, frame, NULL, &last_error));
    leave();
}

static void it_goes_on_if_the_handshake_gets_no_answer(void **state)
{
    (void)state;
    expect(INIT, ID_1_12);
    expect(IAI "27", "");
    assert_ok(driver_named("dexdrive")->attach_stream(&script.stream, &script.device, &last_error));
    expect(IAI "01", IAI "23 10");
    expect(IAI "07 01", "");
    assert_ok(device_poll(script.device, &last_error));
    assert_int_equal(script.device->retries, 0);
    expect(IAI "07 00", "");
}

static void it_goes_on_if_only_the_light_gets_no_answer(void **state)
{
    (void)state;
    struct device *drive = attach(ID_1_12);
    expect(IAI "01", IAI "23 10");
    expect(IAI "07 01", "");
    assert_ok(device_poll(drive, &last_error));
    assert_int_equal(drive->retries, 0);
    expect(IAI "07 00", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        script_test(it_connects_as_on_record),
        cmocka_unit_test(the_check_byte_follows_the_published_formula),
        script_test(frames_are_read_and_written),
        script_test(only_a_whole_reply_for_the_right_frame_is_taken),
        script_test(silence_is_given_up_on),
        script_test(a_pouting_drive_is_initialised_again),
        script_test(the_light_is_lit_again_after_a_dip),
        script_test(it_goes_on_if_the_handshake_gets_no_answer),
        script_test(it_goes_on_if_only_the_light_gets_no_answer),
        script_test(no_card_is_asked_twice_and_a_write_is_not_repeated_blindly),
        script_test(firmware_1_12_tells_of_a_swap),
        script_test(firmware_1_10_leaves_a_clear_flag_out),
        script_test(an_n64_write_is_aimed_by_seek_and_a_verified_read),
        script_test(pages_are_turned_once_and_waits_move_the_bar),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
