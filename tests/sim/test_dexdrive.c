/* The DexDrive models against literal bytes, with no driver. */
#include "support/readers.h"

#define IAI "49 41 49 "
#define INIT IAI "00 10 29 23 BE 84 E1 6C D6 AE 52 90 49 F1 F1 BB E9 EB"

static void wake(const char *spec, const char *id)
{
    uint8_t reply[9];
    sim_reader_plug(spec);
    sim_reader_send(INIT);
    assert_ok(stream_read(sim_reader.stream, reply, sizeof reply, SECONDS(1), &last_error));
    assert_spells(((struct bytes){ reply, sizeof reply }), id);
    assert_spells(sim_reader_ask(IAI "27"), reply[5] == 'P' ? IAI "21" : "");
}

static void it_pouts_without_a_prompt_handshake(void **state)
{
    (void)state;
    sim_reader_plug("ps1:a.mcr");
    assert_spells(sim_reader_ask("58*32"), IAI "21");
    assert_spells(sim_reader_ask(IAI "01"), IAI "20");
    assert_spells(sim_reader_ask(INIT), IAI "40 1B 50 53 58 46");
    assert_spells(sim_reader_ask(IAI "27"), IAI "21");
    assert_spells(sim_reader_ask(IAI "01"), IAI "20");
}

static void the_playstation_drive_checks_what_it_is_sent(void **state)
{
    (void)state;
    wake("ps1:a.mcr", IAI "40 1B 50 53 58 46");
    assert_spells(sim_reader_ask(IAI "01"), IAI "23 10");
    assert_spells(sim_reader_ask(IAI "07 01"), IAI "23");
    assert_spells(sim_reader_ask(IAI "02 23 01"), IAI "41 23*128 22");
    assert_spells(sim_reader_ask(IAI "04 01 23 80 C4 11 00*127 76"), IAI "21");
    assert_spells(sim_reader_ask(IAI "04 01 23 01 23 11 00*127 11"), IAI "21");
    assert_spells(sim_reader_ask(IAI "04 01 23 80"), IAI "21");
    assert_frame("a.mcr", 0x123, "23*128");
    assert_spells(sim_reader_ask(IAI "04 01 23 80 C4 11 00*127 77"), IAI "28");
    assert_spells(sim_reader_ask(IAI "04 01 23 80 C4 11 00*127 77"), IAI "29");
    assert_frame("a.mcr", 0x123, "11 00*127");
    assert_spells(sim_reader_ask(IAI "01"), IAI "23 00");
    sim_eject(sim_reader.sim);
    assert_spells(sim_reader_ask(IAI "02 00 00"), IAI "22");
    assert_violations(0);
}

static void firmware_1_10_reports_a_new_card_once_and_every_write_as_the_same(void **state)
{
    (void)state;
    wake("ps1:a.mcr,fw110", IAI "40 2B 50 53 58 44");
    assert_spells(sim_reader_ask(IAI "01"), IAI "23 10");
    assert_spells(sim_reader_ask(IAI "01"), IAI "23");
    assert_spells(sim_reader_ask(IAI "04 01 23 80 C4 11 00*127 77"), IAI "29");
}

static void a_frame_takes_the_time_of_the_wire(void **state)
{
    uint8_t reply[133];
    (void)state;
    wake("ps1:a.mcr", IAI "40 1B 50 53 58 46");
    const int64_t start = loop_now(sim_reader.loop);
    sim_reader_send(IAI "02 00 00");
    assert_ok(stream_read(sim_reader.stream, reply, sizeof reply, SECONDS(1), &last_error));
    assert_in_range(loop_now(sim_reader.loop) - start, 46150, 46250);
}

static void a_fast_jump_sends_twelve_waits_or_so_and_shows_another_page(void **state)
{
    struct buffer pages = get_file("a.mcr");
    struct buffer second = get_file("b.mcr");
    (void)state;
    buffer_append(&pages, second.data, second.size);
    buffer_append(&pages, second.data, second.size);
    put_file("pages.mcr", pages.data, pages.size);
    buffer_release(&pages);
    buffer_release(&second);
    wake("ps1:pages.mcr", IAI "40 1B 50 53 58 46");
    const struct bytes replies = sim_reader_ask(IAI "05 80 00");
    assert_in_range(replies.size / 4, 12, 13);
    assert_spells(((struct bytes){ replies.data + replies.size - 8, 8 }), IAI "2A " IAI "23");
    assert_spells(sim_reader_ask(IAI "02 01 00"), IAI "41 FE*128 01");
}

static void the_n64_drive_writes_where_it_last_looked_and_ignores_the_checksum(void **state)
{
    (void)state;
    wake("n64:a.mcr", IAI "40 1B 4E 36 34 40");
    assert_spells(sim_reader_ask(IAI "01"), IAI "25");
    assert_spells(sim_reader_ask(IAI "01"), IAI "23");
    assert_spells(sim_reader_ask(IAI "07 01"), "");
    assert_spells(sim_reader_ask(IAI "03 05 00"), IAI "27");
    assert_spells(sim_reader_ask(IAI "02 02 00"), IAI "41 04*128 05*128 02");
    assert_spells(sim_reader_ask(IAI "04 77*256 99"), IAI "28");
    assert_frame("a.mcr", 4, "77*128");
    assert_frame("a.mcr", 10, "0A*128");
    assert_violations(0);
}

static void the_n64_drive_hangs_on_an_unfinished_command(void **state)
{
    (void)state;
    wake("n64:a.mcr", IAI "40 1B 4E 36 34 40");
    assert_spells(sim_reader_ask(IAI "02 05"), "");
    assert_spells(sim_reader_ask("00"), "");
    assert_spells(sim_reader_ask(INIT), "");
    assert_violations(1);
}

static void an_n64_write_needs_a_seek_which_may_be_all_that_aims_it(void **state)
{
    (void)state;
    wake("n64:a.mcr,seek-only", IAI "40 1B 4E 36 34 40");
    assert_spells(sim_reader_ask(IAI "03 05 00"), IAI "27");
    assert_spells(sim_reader_ask(IAI "02 02 00"), IAI "41 04*128 05*128 02");
    assert_spells(sim_reader_ask(IAI "04 77*256 00"), IAI "28");
    assert_frame("a.mcr", 4, "04*128");
    assert_frame("a.mcr", 10, "77*128");
    assert_violations(0);
    sim_reader_ask(IAI "02 02 00");
    sim_reader_ask(IAI "04 77*256 00");
    assert_violations(1);
}

static void a_command_without_a_reply_needs_its_pause(void **state)
{
    (void)state;
    wake("n64:a.mcr", IAI "40 1B 4E 36 34 40");
    sim_reader_send(IAI "07 01");
    task_sleep(sim_reader.loop, MILLISECONDS(50));
    sim_reader_ask(IAI "01");
    assert_violations(0);
    sim_reader_send(IAI "07 01");
    task_sleep(sim_reader.loop, MILLISECONDS(12));
    sim_reader_ask(IAI "01");
    assert_violations(1);
}

static void a_terse_drive_answers_neither_handshake_nor_light(void **state)
{
    uint8_t id[9];
    (void)state;
    sim_reader_plug("ps1:a.mcr,terse");
    sim_reader_send(INIT);
    assert_ok(stream_read(sim_reader.stream, id, sizeof id, SECONDS(1), &last_error));
    assert_spells(sim_reader_ask(IAI "27"), "");
    assert_spells(sim_reader_ask(IAI "07 01"), "");
    assert_spells(sim_reader_ask(IAI "01"), IAI "23 10");
}

static void a_misread_comes_once_and_has_the_right_checksum(void **state)
{
    (void)state;
    wake("ps1:a.mcr,misread=0x123,at=10", IAI "40 1B 50 53 58 46");
    assert_spells(sim_reader_ask(IAI "02 22 01"), IAI "41 22*128 23");
    assert_spells(sim_reader_ask(IAI "02 23 01"), IAI "41 23*10 22 22 23*116 22");
    assert_spells(sim_reader_ask(IAI "02 23 01"), IAI "41 23*128 22");
}

static void flipped_bits_spoil_what_the_n64_drive_stores(void **state)
{
    (void)state;
    wake("n64:a.mcr", IAI "40 1B 4E 36 34 40");
    assert_spells(sim_reader_ask(IAI "03 05 00"), IAI "27");
    assert_ok(sim_configure(sim_reader.sim, "bits=1", &last_error));
    assert_spells(sim_reader_ask(IAI "04 77*256 00"), "B6 BE B6 D7");
    assert_frame("a.mcr", 10, "88*128");
}

static void a_page_button_does_not_show_in_status(void **state)
{
    (void)state;
    wake("ps1:a.mcr", IAI "40 1B 50 53 58 46");
    assert_spells(sim_reader_ask(IAI "04 01 23 80 C4 11 00*127 77"), IAI "28");
    assert_ok(sim_switch(sim_reader.sim, "b.mcr", &last_error));
    assert_spells(sim_reader_ask(IAI "01"), IAI "23 00");
    assert_spells(sim_reader_ask(IAI "02 01 00"), IAI "41 FE*128 01");
}

static void a_bank_switch_gives_no_card_new(void **state)
{
    (void)state;
    wake("n64:a.mcr,button=1,other=b.mcr", IAI "40 1B 4E 36 34 40");
    assert_spells(sim_reader_ask(IAI "01"), IAI "25");
    assert_spells(sim_reader_ask(IAI "02 02 00"), IAI "41 04*128 05*128 02");
    assert_spells(sim_reader_ask(IAI "01"), IAI "23");
    assert_spells(sim_reader_ask(IAI "02 02 00"), IAI "41 FB*128 FA*128 02");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        sim_reader_test(it_pouts_without_a_prompt_handshake),
        sim_reader_test(the_playstation_drive_checks_what_it_is_sent),
        sim_reader_test(firmware_1_10_reports_a_new_card_once_and_every_write_as_the_same),
        sim_reader_test(a_frame_takes_the_time_of_the_wire),
        sim_reader_test(a_fast_jump_sends_twelve_waits_or_so_and_shows_another_page),
        sim_reader_test(the_n64_drive_writes_where_it_last_looked_and_ignores_the_checksum),
        sim_reader_test(the_n64_drive_hangs_on_an_unfinished_command),
        sim_reader_test(an_n64_write_needs_a_seek_which_may_be_all_that_aims_it),
        sim_reader_test(a_command_without_a_reply_needs_its_pause),
        sim_reader_test(a_terse_drive_answers_neither_handshake_nor_light),
        sim_reader_test(a_misread_comes_once_and_has_the_right_checksum),
        sim_reader_test(flipped_bits_spoil_what_the_n64_drive_stores),
        sim_reader_test(a_page_button_does_not_show_in_status),
        sim_reader_test(a_bank_switch_gives_no_card_new),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
