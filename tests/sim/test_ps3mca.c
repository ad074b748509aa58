/* The PS3 adaptor's model against literal bytes. */
#include "support/readers.h"

#define READ_123 "AA 42 8C 00 81 52 00 00 01 23 00*134"
#define WRITE_123 "AA 42 8A 00 81 57 00 00 01 23 11 00*126 77 44 00 00 00"

static struct bytes part(struct bytes reply, size_t start, size_t size)
{
    require(start + size <= reply.size);
    return (struct bytes){ reply.data + start, size };
}

static void it_tells_the_kinds_of_card_apart(void **state)
{
    (void)state;
    sim_reader_plug("ps3mca:a.mcr");
    assert_spells(sim_reader_ask("AA 40"), "55 01");
    sim_eject(sim_reader.sim);
    assert_spells(sim_reader_ask("AA 40"), "55 00");
    assert_spells(sim_reader_ask(READ_123), "55 AF");
    assert_ok(sim_configure(sim_reader.sim, "ps2", &last_error));
    assert_spells(sim_reader_ask("AA 40"), "55 02");
    assert_violations(0);
    assert_spells(sim_reader_ask(READ_123), "55 AF");
    assert_violations(1);
}

static void the_flag_lasts_from_insertion_to_the_first_write(void **state)
{
    (void)state;
    sim_reader_plug("ps3mca:a.mcr");
    assert_spells(sim_reader_ask(READ_123),
                  "55 5A 8C 00 FF 08 5A 5D 00 01 5C 5D 01 23 23*128 22 47");
    assert_spells(sim_reader_ask(WRITE_123),
                  "55 5A 8A 00 FF 08 5A 5D 00 01 23 11 00*126 77 5C 5D 47");
    assert_frame("a.mcr", 0x123, "11 00*126 77");
    task_sleep(sim_reader.loop, MILLISECONDS(50));
    assert_int_equal(sim_reader_ask(READ_123).data[5], 0x00);
    assert_ok(sim_insert(sim_reader.sim, "b.mcr", &last_error));
    assert_int_equal(sim_reader_ask(READ_123).data[5], 0x08);
    assert_violations(0);
}

static void a_card_needs_a_pause_after_a_write(void **state)
{
    (void)state;
    sim_reader_plug("ps3mca:a.mcr");
    sim_reader_ask(WRITE_123);
    assert_spells(sim_reader_ask(READ_123), "55 5A 8C 00 FF*140");
    assert_violations(1);
}

static void a_write_with_a_wrong_xor_is_stored(void **state)
{
    (void)state;
    sim_reader_plug("ps3mca:a.mcr");
    assert_spells(part(sim_reader_ask("AA 42 8A 00 81 57 5A 5D 01 23 11*128 00 5C 5D 47"), 139, 3),
                  "5C 5D 4E");
    assert_frame("a.mcr", 0x123, "11*128");
}

static void a_clone_forces_the_end_byte_and_wants_long_requests(void **state)
{
    (void)state;
    sim_reader_plug("ps3mca:a.mcr,clone,pull=0");
    assert_spells(sim_reader_ask("AA 42 02 00 81 52"), "55 AF");
    assert_spells(part(sim_reader_ask(READ_123), 139, 5), "FF*4 47");
}

static void a_pocketstation_answers_more(void **state)
{
    (void)state;
    sim_reader_plug("ps3mca:a.mcr,pocket");
    const struct bytes memory = sim_reader_ask("AA 42 8A 00 81 5B 01 00 00 03 00 06 80 00*129");
    assert_int_equal(memory.size, 142);
    assert_int_equal(memory.data[7], 0x05);
    assert_spells(part(memory, 13, 5), "80 87 D6 12 41");
    assert_spells(
        part(sim_reader_ask("AA 42 8A 00 81 5C 00 00 00 28 12 24 20 58 59 19 07 00*125"), 7, 2),
        "00 08");
    assert_spells(part(sim_reader_ask("AA 42 8A 00 81 5A 00*136"), 6, 19),
                  "12 00*6 87 D6 12 41 28 12 24 20 58 59 19 07");
    assert_spells(part(sim_reader_ask(WRITE_123), 9, 133), "00*130 5C 5D 47");
    assert_violations(0);
}

static void each_request_has_one_reply(void **state)
{
    struct bytes reply = { 0 };
    (void)state;
    sim_reader_plug("ps3mca:a.mcr");
    assert_fails(usb_receive(sim_reader.link, SECONDS(1), &reply, &last_error), DX_ERR_TIMEOUT,
                 NULL);
    sim_reader_send("AA 40");
    sim_reader_ask("AA 40");
    assert_violations(1);
    assert_spells(sim_reader_ask("AA 42 8C 00 81 52"), "55 AF");
    assert_violations(2);
    assert_ok(sim_configure(sim_reader.sim, "unplug=0", &last_error));
    assert_fails(usb_send(sim_reader.link, from_hex("AA 40"), SECONDS(1), &last_error),
                 DX_ERR_UNPLUGGED, "unplugged");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        sim_reader_test(it_tells_the_kinds_of_card_apart),
        sim_reader_test(the_flag_lasts_from_insertion_to_the_first_write),
        sim_reader_test(a_card_needs_a_pause_after_a_write),
        sim_reader_test(a_write_with_a_wrong_xor_is_stored),
        sim_reader_test(a_clone_forces_the_end_byte_and_wants_long_requests),
        sim_reader_test(a_pocketstation_answers_more),
        sim_reader_test(each_request_has_one_reply),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
