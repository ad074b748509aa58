/* The MemCARDuino model against literal bytes. */
#include "support/readers.h"

#define NAME "4D 43 44 49 4E 4F"
#define WRITE_123 "A3 01 23 11 00*127 33"

static void it_knows_the_commands_of_its_version(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:a.mcr,board=pico");
    assert_spells(sim_reader_ask("A0"), NAME);
    assert_spells(sim_reader_ask("A1"), "09");
    assert_spells(sim_reader_ask("54"), NAME " 20 30 2E 39 0D 0A");
    assert_spells(sim_reader_ask("A4 58"), "E0 E0");
    assert_spells(sim_reader_ask("A2 01 23"), "23*128 22 47");
    assert_spells(sim_reader_ask("A3 01 23 11 00*127 32"), "4E");
    assert_frame("a.mcr", 0x123, "23*128");
    assert_spells(sim_reader_ask("A2 00 00"), "00*129 47");
    assert_spells(sim_reader_ask(WRITE_123), "47");
    assert_frame("a.mcr", 0x123, "11 00*127");
    assert_violations(0);
    assert_spells(sim_reader_ask("A2 04 00"), "FF*130");
    assert_violations(1);

    sim_reader_plug("memcarduino:,board=leonardo,version=0.5");
    assert_spells(sim_reader_ask("A1 54 B0 B1 B2"), "05 E0*4");
    assert_spells(sim_reader_ask("A2 00 FF"), "FF*130");
}

static void an_uno_boots_when_the_port_opens(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:");
    assert_spells(sim_reader_ask("A0"), "");
    task_sleep(sim_reader.loop, MILLISECONDS(1500));
    assert_spells(sim_reader_ask("A0"), NAME);
}

static void an_esp_boots_when_rts_moves(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:,board=esp");
    stream_set_rts(sim_reader.stream, false);
    stream_set_rts(sim_reader.stream, true);
    assert_true(sim_reader_ask("A1").size > 1);
    assert_spells(sim_reader_ask("A1"), "09");
}

static void the_wrong_rate_gives_noise_or_nothing(void **state)
{
    (void)state;
    sim_reader_plug("memcarduino:,board=pico");
    assert_spells(sim_reader_ask("A0"), "FE");
    sim_reader_plug_fast("memcarduino:,board=pico,version=0.4,hush");
    assert_spells(sim_reader_ask("A0"), "");
    assert_violations(0);
    sim_reader_ask("58 58");
    assert_violations(1);
}

static void a_late_argument_counts_as_ff_and_then_as_a_command(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:a.mcr,board=pico");
    sim_reader_send("A2 00");
    task_sleep(sim_reader.loop, MILLISECONDS(6));
    assert_spells(sim_reader_ask("A1"), "FF*128 FF 47 09");
    assert_violations(1);
}

static void late_data_drops_the_write_and_runs_as_commands(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:a.mcr,board=pico");
    sim_reader_send("A3 01 23 11 00*124");
    task_sleep(sim_reader.loop, MILLISECONDS(35));
    assert_spells(sim_reader_ask("00 A1 00 92"), "E0 09 E0 E0");
    assert_int_equal(sim_counts(sim_reader.sim).writes, 0);
    assert_violations(1);
}

static void the_slow_rate_leaves_no_time_to_spare(void **state)
{
    (void)state;
    sim_reader_plug("memcarduino:a.mcr,board=leonardo,version=0.4");
    sim_reader_ask("A2 00 00");
    assert_spells(sim_reader_ask(WRITE_123), "47");
    sim_reader_send("A3 01 23 11");
    task_sleep(sim_reader.loop, MILLISECONDS(2));
    assert_int_equal(sim_reader_ask("00*127 33").data[0], 0xE0);
}

static void a_late_xor_counts_as_ff(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:a.mcr,board=pico");
    sim_reader_ask("A2 00 00");
    assert_spells(sim_reader_ask("A3 01 23 11 00*127"), "4E");
    assert_spells(sim_reader_ask("33"), "E0");
    assert_violations(1);
}

static void a_write_to_an_empty_slot_hangs_a_32_bit_board(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:,board=leonardo");
    assert_spells(sim_reader_ask(WRITE_123), "FF");
    assert_violations(1);
    sim_reader_plug_fast("memcarduino:,board=pico");
    assert_spells(sim_reader_ask("A2 00 00"), "FF*130");
    assert_spells(sim_reader_ask(WRITE_123), "");
    task_sleep(sim_reader.loop, SECONDS(3600));
    assert_spells(sim_reader_ask("A0"), "");
    sim_reader_plug_fast("memcarduino:,board=pico,version=0.6");
    assert_spells(sim_reader_ask("A2 00 00"), "");
}

static void an_avr_board_buffers_64_bytes(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:a.mcr,board=leonardo");
    assert_spells(sim_reader_ask("A2 00 01 58*100"), "01*129 47 E0*64");
    sim_reader_ask("A2 00 01 A2 00 02");
    assert_violations(1);
}

static void a_pocketstation_answers_more(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:a.mcr,board=pico,pocket,running=3,protect");
    assert_spells(sim_reader_ask("B0"), "12 00 03 00*4 87 D6 12 41 01 01 99 19 00 00 00 06");
    const struct bytes bios = sim_reader_ask("B1 01");
    assert_int_equal(bios.size, 131);
    assert_spells(((struct bytes){ bios.data, 4 }), "05 80 83 84");
    assert_int_equal(bios.data[130], 0x47);

    assert_spells(sim_reader_ask("B2"), "00 08");
    assert_spells(sim_reader_ask("28 12 24 20 58 59 19 07"), "E0*8");
    sim_reader_send("B2");
    task_sleep(sim_reader.loop, MILLISECONDS(20));
    assert_spells(sim_reader_ask("28 12 24 20 58 59 19 07"), "00 08 47");
    const struct bytes info = sim_reader_ask("B0");
    assert_spells(((struct bytes){ info.data + 11, 4 }), "28 12 24 20");

    sim_reader_ask("A2 00 00");
    assert_spells(sim_reader_ask("A3 00 03 00*128 03"), "FD");
    sim_reader_ask("A2 00 00");
    assert_spells(sim_reader_ask("A3 00 10 00*128 10"), "FE");
    assert_violations(0);
}

static void an_aborted_command_makes_the_next_one_fail(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:a.mcr,board=pico");
    assert_spells(sim_reader_ask("B0"), "FF*19");
    assert_spells(sim_reader_ask("B1 00"), "FF");
    assert_spells(sim_reader_ask("A2 00 01"), "FF*130");
    assert_spells(sim_reader_ask("A2 00 01"), "01*129 47");
    assert_spells(sim_reader_ask("B2"), "FF");
}

static void wrong_options_are_refused(void **state)
{
    struct sim *sim = NULL;
    (void)state;
    assert_fails(sim_open(sim_reader.loop, "memcarduino:,version=9", &sim, &last_error),
                 DX_ERR_USAGE, "0.8 0.9");
    assert_fails(sim_open(sim_reader.loop, "memcarduino:,board=z80", &sim, &last_error),
                 DX_ERR_USAGE, "leonardo");
    assert_fails(sim_open(sim_reader.loop, "memcarduino:,baud=1200", &sim, &last_error),
                 DX_ERR_USAGE, "115200");
}

static void an_atmega_with_0_7_loses_part_of_a_write_that_comes_in_one_piece(void **state)
{
    (void)state;
    sim_reader_plug_fast("memcarduino:a.mcr,board=leonardo,version=0.7");
    sim_reader_ask("A2 00 00");
    assert_spells(sim_reader_ask(WRITE_123), "");
    assert_frame("a.mcr", 0x123, "23*128");
    assert_violations(1);
    sim_reader_ask("A2 00 00");
    sim_reader_send("A3 01 23 11 00*44");
    task_sleep(sim_reader.loop, MILLISECONDS(9));
    assert_spells(sim_reader_ask("00*83 33"), "47");
    assert_frame("a.mcr", 0x123, "11 00*127");
    assert_violations(1);
}

static void a_card_can_be_deaf_after_a_write(void **state)
{
    static const char *const models[] = { "memcarduino:a.mcr,board=pico,deaf=33",
                                          "cardlink:a.mcr,deaf=33" };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(models); i++) {
        uint8_t end = 0;
        sim_reader_plug_fast(models[i]);
        sim_reader_ask("A2 00 00");
        sim_reader_send(WRITE_123);
        assert_ok(stream_read(sim_reader.stream, &end, 1, SECONDS(1), &last_error));
        assert_int_equal(end, 0x47);
        assert_int_equal(sim_reader_ask("A2 00 00").data[129], 0xFF);
        assert_spells(sim_reader_ask("A2 00 00"), "00*129 47");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        sim_reader_test(it_knows_the_commands_of_its_version),
        sim_reader_test(an_uno_boots_when_the_port_opens),
        sim_reader_test(an_esp_boots_when_rts_moves),
        sim_reader_test(an_atmega_with_0_7_loses_part_of_a_write_that_comes_in_one_piece),
        sim_reader_test(a_card_can_be_deaf_after_a_write),
        sim_reader_test(the_wrong_rate_gives_noise_or_nothing),
        sim_reader_test(a_late_argument_counts_as_ff_and_then_as_a_command),
        sim_reader_test(late_data_drops_the_write_and_runs_as_commands),
        sim_reader_test(the_slow_rate_leaves_no_time_to_spare),
        sim_reader_test(a_late_xor_counts_as_ff),
        sim_reader_test(a_write_to_an_empty_slot_hangs_a_32_bit_board),
        sim_reader_test(an_avr_board_buffers_64_bytes),
        sim_reader_test(a_pocketstation_answers_more),
        sim_reader_test(an_aborted_command_makes_the_next_one_fail),
        sim_reader_test(wrong_options_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
