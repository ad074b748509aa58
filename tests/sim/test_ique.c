/* The simulated iQue Player against literal bytes: Mike Ryan's captures of 2012, and exchanges
 * constructed from the protocol's description. No driver takes part. */
#include "support/ique_cards.h"
#include "support/ique_rig.h"
#include "support/unit.h"

#define READY "15 00 00 00"

static void send_hex(const struct ique_rig *rig, const char *digits)
{
    assert_ok(usb_send(rig->link, hex(digits), SECONDS(1), &last_error));
}

static struct bytes next_transfer(const struct ique_rig *rig)
{
    struct bytes got = { 0 };
    assert_ok(usb_receive(rig->link, SECONDS(10), &got, &last_error));
    assert_int_not_equal(got.size % 64, 0);
    return got;
}

static void assert_receives(const struct ique_rig *rig, const char *digits)
{
    const struct bytes got = next_transfer(rig);
    assert_int_equal(got.size, hex(digits).size);
    assert_memory_equal(got.data, hex(digits).data, got.size);
}

static void assert_silent(const struct ique_rig *rig)
{
    struct bytes got = { 0 };
    assert_fails(usb_receive(rig->link, SECONDS(1), &got, &last_error), DX_ERR_TIMEOUT, NULL);
}

static void take_reply(const struct ique_rig *rig, const char *digits)
{
    assert_receives(rig, "1b 00 00 08");
    assert_receives(rig, digits);
    send_hex(rig, "44");
}

static struct ique_rig switch_on(const char *options)
{
    const struct ique_rig rig = ique_rig_open(4096, options);
    assert_receives(&rig, READY);
    return rig;
}

static void captured_token_and_led(void **state)
{
    struct ique_rig rig = switch_on("");
    (void)state;
    send_hex(&rig, "43 00 00 00 43 17 00 00 42 00 00");
    take_reply(&rig, "1f 00 00 00 1f e8 00 00 1e 00 00 00" READY);
    send_hex(&rig, "43 00 00 00 43 16 00 00 42 00 01");
    take_reply(&rig, "1f 00 00 00 1f e9 00 00 1e 00 01 00" READY);
    send_hex(&rig, "43 00 00 00 43 17 00 00 42 00 00");
    take_reply(&rig, "1f 00 00 00 1f e8 00 00 1e 00 01 00 15 00 00 00");
    send_hex(&rig, "43 00 00 00 43 1d 00 00 42 00 02");
    take_reply(&rig, "1f 00 00 00 1f e2 00 00 1e 00 00 00 15 00 00 00");
    send_hex(&rig, "43 00 00 00 43 12 00 00 42 00 00");
    take_reply(&rig, "1f 00 00 00 1f ed 00 00 1e 00 00 00" READY);
    send_hex(&rig, "43 00 00 00 43 15 00 00 42 00 00");
    take_reply(&rig, "1f 00 00 00 1f ea 00 00 1e 10 00 00" READY);
    sim_eject(rig.sim);
    send_hex(&rig, "43 00 00 00 43 17 00 00 42 00 00");
    take_reply(&rig, "1f 00 00 00 1f e8 ff ff 1e ff ff 00" READY);
    ique_rig_close(&rig, 0);
}

static void take_block(const struct ique_rig *rig, const char *start)
{
    for (int chunk = 0; chunk < 4; chunk++) {
        assert_receives(rig, "1b 00 10 00");
        const struct bytes units = next_transfer(rig);
        assert_int_equal(units.size, 5464);
        assert_int_equal(units.data[5460], 0x1D);
        if (chunk == 0)
            assert_memory_equal(units.data, hex(start).data, hex(start).size);
        assert_silent(rig);
        send_hex(rig, "44");
    }
}

static void captured_read(void **state)
{
    struct ique_rig rig = switch_on("");
    uint8_t block[IQUE_BLOCK] = { 0xFD, 0x21, 0x00, 0x00, 0x17, 0x10, 0xB1, 0x4F, 0x49 };
    (void)state;
    memcpy(block + IQUE_BLOCK - 512, "iQue Player", sizeof "iQue Player");
    block[IQUE_BLOCK - 256 + 0x12] = 0x34;
    ique_card_poke("card.bin", 0x0FEC, block);
    send_hex(&rig, "43 00 00 00 43 11 00 00 42 0f ec");
    take_reply(&rig, "1f 00 00 00 1f ee 00 00 1e 00 00 00");
    take_block(&rig, "1f fd 21 00 1f 00 17 10 1f b1 4f 49");
    assert_receives(&rig, "1b 00 00 10");
    /* The codes are a6 a9 97 and 6a aa 97. */
    assert_receives(&rig, "1f ffffff 1f ffffff 1f 00ffa6 1f a997ff 1f ff6aaa 1d 970000" READY);
    ique_rig_close(&rig, 0);
}

static void a_failed_read_still_sends_its_data(void **state)
{
    struct ique_rig rig = switch_on("unreadable=0xfe5,bad=7+0xfe5");
    (void)state;
    send_hex(&rig, "43 00 00 00 43 11 00 00 42 0f e5");
    take_reply(&rig, "1f 00 00 00 1f ee ff ff 1e ff fe 00");
    take_block(&rig, "1f");
    assert_receives(&rig, "1b 00 00 10");
    assert_receives(&rig, "1f000000 1f000000 1f000000 1f000000 1f000000 1d000000" READY);
    ique_rig_close(&rig, 0);
}

static void write_ones(const struct ique_rig *rig, const char *command)
{
    uint8_t unit[256];
    send_hex(rig, command);
    assert_receives(rig, READY);
    memset(unit, 0xFF, sizeof unit);
    unit[0] = 0x63;
    for (int i = 0; i <= 64; i++) {
        unit[1] = i < 64 ? 0xFE : 0x80;
        assert_ok(usb_send(rig->link, (struct bytes){ unit, unit[1] + 2U }, SECONDS(1), NULL));
    }
    assert_receives(rig, READY);
    send_hex(rig, "43 ff ff ff 43 ff ff ff 43 ff ff ff 43 ff ff ff 43 ff ff ff 41 ff");
}

static void blocks_are_written(void **state)
{
    struct ique_rig rig = switch_on("failing=0xfee");
    uint8_t block[IQUE_BLOCK];
    (void)state;
    write_ones(&rig, "43 00 00 00 43 10 00 00 42 0f ef");
    take_reply(&rig, "1f 00 00 00 1f ef 00 00 1e 00 00 00" READY);
    ique_card_peek("card.bin", 0x0FEF, block);
    assert_true(bytes_all(block, sizeof block, 0xFF));
    write_ones(&rig, "43 00 00 00 43 10 00 00 42 0f ee");
    take_reply(&rig, "1f 00 00 00 1f ef ff ff 1e ff fe 00" READY);
    /* One past the end is the first boot block. */
    write_ones(&rig, "43 00 00 00 43 10 00 00 42 10 00");
    ique_card_peek("card.bin", 0, block);
    assert_true(bytes_all(block, sizeof block, 0xFF));
    ique_rig_close(&rig, 1);
}

static void check_file(const struct ique_rig *rig, const char *reply)
{
    send_hex(rig, "43 00 00 00 43 1c 00 00 42 00 0d");
    assert_receives(rig, READY);
    send_hex(rig, "43 30 30 35 43 64 31 38 43 37 30 2e 43 73 74 61 43 00 00 00 41 00");
    assert_receives(rig, READY);
    send_hex(rig, "43 00 3f c0 43 00 00 00 42 40 00");
    take_reply(rig, reply);
}

static void files_are_summed(void **state)
{
    struct ique_rig rig = switch_on("");
    uint8_t block[IQUE_BLOCK];
    (void)state;
    check_file(&rig, "1f 00 00 00 1f e3 ff ff 1e ff ff 00" READY);
    memset(block, 0xFF, sizeof block);
    ique_card_poke("card.bin", 0x47, block);
    check_file(&rig, "1f 00 00 00 1f e3 00 00 1e 00 00 00" READY);
    ique_rig_close(&rig, 0);
}

static void ready_can_wait_for_the_ack(void **state)
{
    struct ique_rig rig = switch_on("late-ready");
    (void)state;
    send_hex(&rig, "43 00 00 00 43 1e 0c 05 42 17 03");
    take_reply(&rig, "1f 00 00 00 1f e1 00 00 1e 00 00 00");
    assert_receives(&rig, READY);
    send_hex(&rig, "43 00 0e 1e 41 05");
    assert_receives(&rig, READY);
    assert_silent(&rig);
    ique_rig_close(&rig, 0);
}

static void data_without_ready_is_dropped(void **state)
{
    struct ique_rig rig = switch_on("late-ready");
    (void)state;
    send_hex(&rig, "43 00 00 00 43 1d 00 00 42 00 02");
    send_hex(&rig, "43 00 00 00 43 17 00 00 42 00 00");
    take_reply(&rig, "1f 00 00 00 1f e2 00 00 1e 00 00 00");
    assert_receives(&rig, READY);
    assert_silent(&rig);
    ique_rig_close(&rig, 3);
}

static void full_packets_are_held_until_a_clear_halt(void **state)
{
    struct ique_rig rig = switch_on("");
    const uint8_t packet[64] = { 0x63, 62, 0, 0, 0, 0x1D };
    (void)state;
    assert_ok(usb_send(rig.link, (struct bytes){ packet, sizeof packet }, SECONDS(1), NULL));
    assert_silent(&rig);
    assert_ok(rig.link->ops->clear_halts(rig.link, &last_error));
    assert_receives(&rig, READY);
    send_hex(&rig, "43 00 00 00 43 1f 00 00 42 00 00");
    take_reply(&rig, "1f 00 00 00 1f e0 00 00 1e 12 34 00" READY);
    ique_rig_close(&rig, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(captured_token_and_led),
        scratch_test(captured_read),
        scratch_test(a_failed_read_still_sends_its_data),
        scratch_test(blocks_are_written),
        scratch_test(files_are_summed),
        scratch_test(ready_can_wait_for_the_ack),
        scratch_test(data_without_ready_is_dropped),
        scratch_test(full_packets_are_held_until_a_clear_halt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
