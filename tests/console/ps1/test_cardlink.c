/* The PS1CardLink driver against literal bytes. */
#include "support/readers.h"

#define NAME "50 53 31 43 4C 4E 4B"
#define READ_0 "A2 00 00"
#define FRAME_0 "4D 43 00*125 0E 00 47"
#define READ_123 "A2 01 23"
#define FRAME_123 "11 00*127 33 47"
#define WRITE_123 "A3 01 23 11 00*127 33"

static uint8_t frame[128];

static struct device *attach(const char *version)
{
    expect_times(2, "A1", version);
    assert_ok(driver_named("cardlink")->attach_stream(&script.stream, &script.device, &last_error));
    return script.device;
}

static void poll_after(const char *slot_command)
{
    if (slot_command)
        expect(slot_command, "");
    expect(READ_0, FRAME_0);
    assert_ok(device_poll(script.device, &last_error));
    assert_int_equal(script.done, script.count);
}

static void write_123(void)
{
    expect(WRITE_123, "47");
    assert_ok(device_write(script.device, 0x123, (uint8_t[128]){ 0x11 }, &last_error));
}

static void the_slot_is_named_whenever_it_may_have_changed(void **state)
{
    (void)state;
    struct device *device = attach("11");
    assert_int_equal(device->part_count, 2);
    poll_after("A4 00");
    poll_after(NULL);
    assert_ok(device->ops->select_part(device, 1, &last_error));
    poll_after("A4 01");
    task_sleep(script.loop, MILLISECONDS(850));
    poll_after("A4 01");
    device->ops->set_busy(device, true);
    poll_after("A4 01");
    assert_fails(device->ops->select_part(device, 2, &last_error), DX_ERR_NOT_FOUND, "slot 3");
}

static void the_first_version_has_no_slot_command(void **state)
{
    (void)state;
    struct device *device = attach("10");
    assert_int_equal(device->part_count, 0);
    poll_after(NULL);
    assert_fails(device->ops->select_part(device, 1, &last_error), DX_ERR_NOT_FOUND, "slot 2");
}

static void both_kits_can_say_that_the_slot_is_empty(void **state)
{
    (void)state;
    struct device *device = attach("10");
    expect(READ_123, "FF*128 22 FF");
    expect(READ_123, "FF*128 22 31");
    assert_fails(device_read(device, 0x123, frame, NULL, &last_error), DX_ERR_NO_CARD, "no card");
    assert_int_equal(device->possible_swaps, 2);
    expect(READ_123, "FF*128 22 4D");
    assert_fails(device->ops->read(device, 0x123, frame, &last_error), DX_ERR_PROTOCOL, "garbled");
}

static void a_frame_is_believed_when_it_comes_twice(void **state)
{
    (void)state;
    struct device *device = attach("10");
    expect(READ_123, "11 04 00*126 37 47");
    expect_times(2, READ_123, FRAME_123);
    assert_ok(device_read(device, 0x123, frame, NULL, &last_error));
    assert_spells(((struct bytes){ frame, sizeof frame }), "11 00*127");
    expect(READ_123, FRAME_123);
    assert_ok(device_read(device, 0x123, frame, NULL, &last_error));
}

static void a_run_of_writes_starts_with_round_trips(void **state)
{
    (void)state;
    struct device *device = attach("11");
    poll_after("A4 00");
    expect("A1", "11");
    write_123();
    expect("A1", "11");
    write_123();
    write_123();

    task_sleep(script.loop, SECONDS(1));
    expect("A4 00", "");
    expect("A1", "11");
    write_123();
    expect(READ_123, FRAME_123);
    assert_ok(device_read(device, 0x123, frame, NULL, &last_error));
    expect("A1", "11");
    write_123();
}

static void an_unanswered_write_is_ended_with_a_wrong_checksum(void **state)
{
    uint8_t packet[131] = { 0x01, 0x23 };
    uint64_t seed = 1;
    (void)state;
    struct device *device = attach("10");
    random_fill(&seed, packet + 2, 128);
    packet[130] = bytes_xor(packet, 130);
    expect("A1", "10");
    expect("A3 01 23 ...", "");
    expect("...", "");
    assert_fails(device->ops->write(device, 0x123, packet + 2, &last_error), DX_ERR_TIMEOUT,
                 "restart PS1CardLink");

    const struct bytes filler = buffer_bytes(&script.last_sent);
    assert_int_equal(filler.size, sizeof packet);
    for (size_t lost = 1; lost <= sizeof packet; lost++) {
        assert_not_in_range(filler.data[lost - 1], 0xA0, 0xA4);
        for (size_t start = 0; start + lost <= sizeof packet; start++) {
            uint8_t heard[sizeof packet];
            memcpy(heard, packet, start);
            memcpy(heard + start, packet + start + lost, sizeof packet - start - lost);
            memcpy(heard + sizeof packet - lost, filler.data, lost);
            assert_int_not_equal(bytes_xor(heard, sizeof heard), 0);
        }
    }
    expect("A0", NAME);
    poll_after(NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        script_test(the_slot_is_named_whenever_it_may_have_changed),
        script_test(the_first_version_has_no_slot_command),
        script_test(both_kits_can_say_that_the_slot_is_empty),
        script_test(a_frame_is_believed_when_it_comes_twice),
        script_test(a_run_of_writes_starts_with_round_trips),
        script_test(an_unanswered_write_is_ended_with_a_wrong_checksum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
