/* The PS1CardLink model against literal bytes. */
#include "support/readers.h"

#define WRITE_123 "A3 01 23 11 00*127 33"

static void it_knows_the_commands_of_its_version(void **state)
{
    (void)state;
    sim_reader_plug("cardlink:a.mcr,version=1.0");
    assert_spells(sim_reader_ask("A0"), "50 53 31 43 4C 4E 4B");
    assert_spells(sim_reader_ask("A1"), "10");
    assert_spells(sim_reader_ask("54 B0 B1 B2 A4 01"), "E0*6");
    assert_spells(sim_reader_ask("A2 01 23"), "23*128 22 47");
    assert_spells(sim_reader_ask("A3 01 23 11 00*127 32"), "4E");
    assert_frame("a.mcr", 0x123, "23*128");
    assert_spells(sim_reader_ask(WRITE_123), "47");
    assert_frame("a.mcr", 0x123, "11 00*127");
    assert_violations(0);
}

static void the_console_makes_the_checksum(void **state)
{
    (void)state;
    sim_reader_plug("cardlink:,version=1.0");
    assert_spells(sim_reader_ask("A2 01 23"), "FF*128 22 FF");
    assert_spells(sim_reader_ask(WRITE_123), "FF");
    sim_reader_plug("cardlink:,version=1.0,fork");
    assert_spells(sim_reader_ask("A2 01 23"), "FF*128 22 31");

    sim_reader_plug("cardlink:a.mcr,version=1.0,flaky=1");
    const struct bytes reply = sim_reader_ask("A2 01 23");
    assert_false(bytes_all(reply.data, 128, 0x23));
    assert_int_equal(bytes_xor(reply.data, 129), 0x22);
    assert_int_equal(reply.data[129], 0x47);
}

static void it_has_two_slots_and_a_pad(void **state)
{
    (void)state;
    sim_reader_plug_fast("cardlink:a.mcr,slot2=b.mcr");
    assert_spells(sim_reader_ask("A1"), "11");
    assert_spells(sim_reader_ask("A4 01"), "");
    assert_spells(sim_reader_ask(WRITE_123), "47");
    assert_frame("a.mcr", 0x123, "23*128");
    assert_frame("b.mcr", 0x123, "11 00*127");

    assert_ok(sim_configure(sim_reader.sim, "fidget", &last_error));
    assert_spells(sim_reader_ask("A2 00 01"), "FE*128 01 47");
    task_sleep(sim_reader.loop, MILLISECONDS(500));
    assert_spells(sim_reader_ask("A2 00 01"), "01*128 01 47");
    assert_violations(0);
    sim_reader_ask("A4 02");
    assert_violations(1);
}

static void a_command_that_is_cut_off_waits_for_ever(void **state)
{
    (void)state;
    sim_reader_plug("cardlink:a.mcr,version=1.0");
    assert_spells(sim_reader_ask("A2 01"), "");
    task_sleep(sim_reader.loop, SECONDS(3600));
    stream_close(sim_reader.stream);
    assert_ok(sim_connect_stream(sim_reader.sim, NULL, &sim_reader.stream, &last_error));
    assert_spells(sim_reader_ask("A0"), "A0*128 A1 47");
}

static void an_idle_console_misses_part_of_a_write(void **state)
{
    (void)state;
    sim_reader_plug_fast("cardlink:a.mcr");
    assert_spells(sim_reader_ask(WRITE_123), "");
    assert_true(sim_counts(sim_reader.sim).violations > 0);
}

static void it_redraws_after_the_first_write_of_a_run(void **state)
{
    uint8_t status = 0;
    (void)state;
    sim_reader_plug_fast("cardlink:a.mcr");
    sim_reader_ask("A1");
    sim_reader_send(WRITE_123);
    assert_ok(stream_read(sim_reader.stream, &status, 1, SECONDS(1), &last_error));
    assert_int_equal(status, 0x47);
    assert_violations(0);
    assert_spells(sim_reader_ask(WRITE_123), "");
}

static void the_driver_gets_over_a_lost_byte(void **state)
{
    (void)state;
    sim_reader_attach("cardlink:a.mcr,overrun=0");
    /* The byte that is lost is the one with which a name query would complete the checksum. */
    const uint8_t *data = from_hex("11*62 A0 22*65").data;
    assert_fails(device_write(sim_reader.device, 0x123, data, &last_error), DX_ERR_CHANGED,
                 "swapped");
    assert_int_equal(sim_counts(sim_reader.sim).writes, 0);
    assert_ok(device_write(sim_reader.device, 0x123, data, &last_error));
    assert_frame("a.mcr", 0x123, "11*62 A0 22*65");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        sim_reader_test(it_knows_the_commands_of_its_version),
        sim_reader_test(the_console_makes_the_checksum),
        sim_reader_test(it_has_two_slots_and_a_pad),
        sim_reader_test(a_command_that_is_cut_off_waits_for_ever),
        sim_reader_test(an_idle_console_misses_part_of_a_write),
        sim_reader_test(it_redraws_after_the_first_write_of_a_run),
        sim_reader_test(the_driver_gets_over_a_lost_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
