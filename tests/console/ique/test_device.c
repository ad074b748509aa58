/* The iQue driver on the simulated console, and the guard under both of its drivers. */
#include <unistd.h>

#include "console/ique/descriptor.h"
#include "dexc/device/driver.h"
#include "support/ique_cards.h"
#include "support/ique_rig.h"
#include "support/unit.h"

enum { FREE_BLOCK = 0xFEF, CURRENT = 0xFFD, NEXT = 0xFFC, SLOTS = 16 };

static uint8_t block[IQUE_BLOCK];

/* Makes `block` the card's superblock with the next number, and with `digits` at `offset`. */
static const uint8_t *newer(size_t offset, const char *digits)
{
    ique_card_peek("card.bin", ique_card_superblock("card.bin"), block);
    block[0x3FFB]++;
    memcpy(block + offset, hex(digits).data, hex(digits).size);
    ique_seal(block);
    return block;
}

static void refuses(struct device *device, uint32_t frame, const uint8_t *data, const char *words)
{
    assert_fails(device->ops->write(device, frame, data, &last_error), DX_ERR_PROTECTED, words);
}

static void try_forbidden_writes(struct device *device)
{
    refuses(device, 0, block, "boot");
    refuses(device, 0x3F, block, "boot");
    refuses(device, 4096, block, "beyond");
    refuses(device, 0x10000 + FREE_BLOCK, block, "beyond");
    refuses(device, 0x40, block, "in use");
    refuses(device, 0x47, block, "in use");
    refuses(device, CURRENT, newer(0, ""), "current superblock");
    refuses(device, NEXT, newer(0x3FFB, "07"), "newer superblock");
    refuses(device, NEXT, newer(0x3FF4, "00"), "newer superblock");
    refuses(device, NEXT, newer(0x2000 + 11, "00"), "ticket.sys");
    refuses(device, NEXT, newer(0x2000 + 2 * 20 + 8, "737461"), "005d1870.rec");
    refuses(device, NEXT, newer(0x2000 + 3 * 20 + 8, "737973"), "005d1870.sys");
    refuses(device, NEXT, newer(0x40 * 2, "0042 0043 0041"), "ticket.sys");
    refuses(device, NEXT, newer(0x2000 + 3 * 20 + 12, "0044"), "drop a file");
    refuses(device, NEXT, newer(0, "0000"), "reserved or bad");
    refuses(device, NEXT, newer(0x100 * 2, "0000"), "reserved or bad");
    assert_fails(device_write(device, 0x100, block, &last_error), DX_ERR_BAD_FRAME, "bad");
}

static void make_card_with_a_bad_block(void)
{
    ique_card_make("card.bin", 4096, 1);
    ique_card_patch("card.bin", 0x100 * 2, hex("fffe"));
}

static void the_console_is_guarded(void **state)
{
    (void)state;
    make_card_with_a_bad_block();
    struct ique_rig player = ique_rig_open(0, "bad=0x101+0xffc,unreadable=0x102");
    struct device *device = ique_rig_attach(&player);
    try_forbidden_writes(device);
    assert_fails(device_write(device, 0x101, block, &last_error), DX_ERR_BAD_FRAME, "bad");
    assert_fails(device_write(device, 0x102, block, &last_error), DX_ERR_BAD_FRAME, "reading");
    assert_fails(device_write(device, NEXT, newer(0, ""), &last_error), DX_ERR_BAD_FRAME, "bad");
    assert_int_equal(sim_counts(player.sim).writes, 0);
    ique_rig_close(&player, 0);
}

static struct device *open_dump(const char *path)
{
    struct device *device = NULL;
    assert_ok(nand_driver.open_file(NULL, NULL, path, &device, &last_error));
    return device;
}

static void a_dump_is_guarded_and_changes_at_once(void **state)
{
    (void)state;
    make_card_with_a_bad_block();
    struct device *device = open_dump("card.bin");
    try_forbidden_writes(device);
    assert_ok(device_write(device, NEXT, newer(0, ""), &last_error));
    refuses(device, NEXT, newer(0x3FFB, "09"), "current superblock");
    assert_int_equal(ique_card_superblock("card.bin"), CURRENT);
    assert_ok(device_flush(device, &last_error));
    assert_int_equal(ique_card_superblock("card.bin"), NEXT);
    device_close(device);
}

static void dumps_are_known_by_size_and_content(void **state)
{
    struct device *device = NULL;
    (void)state;
    put_file("film.bin", "", 0);
    require(truncate("film.bin", 4096 * IQUE_BLOCK) == 0);
    assert_fails(nand_driver.open_file(NULL, NULL, "film.bin", &device, &last_error), DX_ERR_FORMAT,
                 NULL);
    require(rename("film.bin", "nand.bin") == 0);
    device = open_dump("nand.bin");
    refuses(device, FREE_BLOCK, block, "no file system");
    device_close(device);
    require(truncate("nand.bin", 4095 * IQUE_BLOCK) == 0);
    assert_fails(nand_driver.open_file(NULL, NULL, "nand.bin", &device, &last_error), DX_ERR_FORMAT,
                 NULL);
}

static void the_spares_beside_a_dump_are_heeded(void **state)
{
    static uint8_t spares[4096 * 16];
    (void)state;
    ique_card_make("card.bin", 4096, 1);
    put_file("card-spare.bin", spares, sizeof spares);
    struct device *device = open_dump("card.bin");
    assert_ok(device_read(device, FREE_BLOCK, block, NULL, &last_error));
    device_close(device);

    memset(spares, 0xFF, sizeof spares);
    memset(spares + (size_t)FREE_BLOCK * 16, 0, 16);
    put_file("card-spare.bin", spares, sizeof spares);
    device = open_dump("card.bin");
    assert_fails(device_read(device, FREE_BLOCK, block, NULL, &last_error), DX_ERR_BAD_FRAME,
                 "unreadable");
    assert_fails(device_write(device, FREE_BLOCK, block, &last_error), DX_ERR_BAD_FRAME, "bad");
    assert_ok(device_write(device, FREE_BLOCK - 1, block, &last_error));
    device_close(device);

    memset(spares + (size_t)NEXT * 16, 0, 16);
    put_file("card-spare.bin", spares, sizeof spares);
    device = open_dump("card.bin");
    assert_fails(device_write(device, FREE_BLOCK - 1, block, &last_error), DX_ERR_DAMAGED,
                 "may hold the newest");
    device_close(device);
}

static void a_large_card_needs_the_continuation_first(void **state)
{
    (void)state;
    ique_card_make("card.bin", 8192, 1);
    struct device *device = open_dump("card.bin");
    uint8_t rest[IQUE_BLOCK];
    ique_card_peek("card.bin", 8190, rest);
    rest[0x3FFB]++;
    ique_seal(rest);
    refuses(device, 8190, rest, "current superblock");
    refuses(device, 8187, newer(0x3FFC, "1ffc"), "continuation");
    assert_ok(device_write(device, 8188, rest, &last_error));
    assert_ok(device_write(device, 8187, block, &last_error));
    refuses(device, 8188, rest, "current superblock");
    device_close(device);
}

static void a_damaged_card_takes_no_write(void **state)
{
    (void)state;
    ique_card_make("card.bin", 4096, 1);
    ique_card_patch("card.bin", 0x45 * 2, hex("0000"));
    struct device *device = open_dump("card.bin");
    assert_fails(device_write(device, 0x45, block, &last_error), DX_ERR_DAMAGED, "005d1870.rec");
    device_close(device);
}

static void an_unreadable_slot_stops_writes_unless_it_is_marked_bad(void **state)
{
    struct ique_rig player = ique_rig_open(4096, "unreadable=0xffe");
    struct device *device = ique_rig_attach(&player);
    (void)state;
    assert_fails(device_read(device, 0xFFE, block, NULL, &last_error), DX_ERR_BAD_FRAME,
                 "may hold the newest");
    assert_fails(device_write(device, FREE_BLOCK, block, &last_error), DX_ERR_DAMAGED, "4094");
    assert_fails(device_write(device, NEXT, newer(0, ""), &last_error), DX_ERR_DAMAGED,
                 "may hold the newest");
    assert_int_equal(sim_counts(player.sim).writes, 0);
    assert_ok(sim_configure(player.sim, "unreadable=0x47", &last_error));
    assert_ok(device_write(device, FREE_BLOCK, block, &last_error));
    ique_rig_close(&player, 0);

    ique_card_patch("card.bin", 0xFFE * 2, hex("fffe"));
    player = ique_rig_open(0, "unreadable=0xffe");
    device = ique_rig_attach(&player);
    assert_ok(device_write(device, FREE_BLOCK, block, &last_error));
    assert_ok(device_write(device, NEXT, newer(0, ""), &last_error));
    ique_rig_close(&player, 0);
}

static void read_slots(struct device *device)
{
    for (uint32_t i = 1; i <= SLOTS; i++)
        assert_ok(device_read(device, device->geometry.frames - i, block, NULL, &last_error));
}

static void the_guard_learns_from_reads(void **state)
{
    struct ique_rig player = ique_rig_open(4096, "erased,late-ready");
    struct device *device = ique_rig_attach(&player);
    (void)state;
    read_slots(device);
    assert_true(bytes_all(block, sizeof block, 0xFF));
    assert_ok(device_write(device, FREE_BLOCK, block, &last_error));
    /* The block's own mark, and the superblock in force. */
    assert_int_equal(sim_counts(player.sim).reads, SLOTS + 2);
    ique_rig_close(&player, 0);
}

static void swaps_stop_a_write(void **state)
{
    static const char *const options[] = { "", "quiet-swap" };
    (void)state;
    ique_card_make("other.bin", 4096, 2);
    ique_card_patch("other.bin", 0x3FFB, hex("20"));
    for (size_t i = 0; i < ARRAY_LEN(options); i++) {
        struct ique_rig player = ique_rig_open(4096, options[i]);
        struct device *device = ique_rig_attach(&player);
        read_slots(device);
        const uint32_t possible_swaps = device->possible_swaps;
        assert_ok(sim_insert(player.sim, "other.bin", &last_error));
        assert_fails(device_write(device, FREE_BLOCK, block, &last_error), DX_ERR_CHANGED, NULL);
        assert_true(device->possible_swaps > possible_swaps);
        assert_int_equal(sim_counts(player.sim).writes, 0);
        ique_rig_close(&player, 0);
    }
}

static void polling_follows_the_card(void **state)
{
    struct ique_rig player = ique_rig_open(4096, "");
    struct device *device = ique_rig_attach(&player);
    (void)state;
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(device->possible_swaps, 0);
    sim_eject(player.sim);
    assert_fails(device_poll(device, &last_error), DX_ERR_NO_CARD, "no card");
    assert_fails(device_read(device, 0, block, NULL, &last_error), DX_ERR_NO_CARD, "no card");
    ique_card_make("large.bin", 8192, 2);
    assert_ok(sim_insert(player.sim, "large.bin", &last_error));
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(device->geometry.frames, 8192);
    assert_int_equal(device->possible_swaps, 1);
    assert_ok(sim_insert(player.sim, "card.bin", &last_error));
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(device->geometry.frames, 4096);
    assert_int_equal(device->possible_swaps, 2);

    read_slots(device);
    assert_ok(sim_configure(player.sim, "quiet-swap", &last_error));
    assert_ok(sim_insert(player.sim, "large.bin", &last_error));
    assert_ok(device_read(device, CURRENT, block, NULL, &last_error));
    assert_ok(device_poll(device, &last_error));
    assert_int_equal(device->geometry.frames, 8192);
    assert_int_equal(device->possible_swaps, 3);
    ique_rig_close(&player, 0);
}

static void reads_survive_a_poor_link(void **state)
{
    static const char *const faults[] = { "stall=2", "garble=2", "noise=0.05,late-ready",
                                          "flaky=0.3", "asleep,stall=1" };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(faults); i++) {
        struct ique_rig player = ique_rig_open(4096, faults[i]);
        struct device *device = ique_rig_attach(&player);
        for (uint32_t frame = 0x40; frame < 0x50; frame++) {
            uint8_t stored[IQUE_BLOCK];
            ique_card_peek("card.bin", frame, stored);
            assert_ok(device_read(device, frame, block, NULL, &last_error));
            assert_memory_equal(block, stored, sizeof block);
        }
        assert_true(device->retries > 0);
        ique_rig_close(&player, 0);
    }
}

static void an_unreadable_block_comes_as_zeros(void **state)
{
    struct ique_rig player = ique_rig_open(4096, "unreadable=0x47");
    struct device *device = ique_rig_attach(&player);
    uint8_t spare[16];
    (void)state;
    assert_fails(device_read(device, 0x47, block, spare, &last_error), DX_ERR_BAD_FRAME, "71");
    assert_true(bytes_all(block, sizeof block, 0) && bytes_all(spare, sizeof spare, 0));
    assert_int_equal(sim_counts(player.sim).reads, 5);
    ique_rig_close(&player, 0);
}

static void a_dead_console_is_given_up_within_seconds(void **state)
{
    struct ique_rig player = ique_rig_open(4096, "die=1");
    struct device *device = ique_rig_attach(&player);
    (void)state;
    assert_fails(device_read(device, 0, block, NULL, &last_error), DX_ERR_UNPLUGGED, "off and on");
    device->ops->set_busy(device, false);
    assert_true(loop_now(player.loop) < SECONDS(6));
    ique_rig_close(&player, 0);
}

static void a_commit_whose_reply_is_lost_is_not_repeated(void **state)
{
    struct ique_rig player = ique_rig_open(4096, "stall=19");
    struct device *device = ique_rig_attach(&player);
    (void)state;

    assert_ok(device_write(device, NEXT, newer(0, ""), &last_error));
    assert_int_equal(device->retries, 1);
    assert_int_equal(sim_counts(player.sim).writes, 1);
    assert_int_equal(ique_card_superblock("card.bin"), NEXT);
    ique_rig_close(&player, 0);
}

static void flushing_has_the_console_check_new_files(void **state)
{
    (void)state;
    for (int worn = 0; worn <= 1; worn++) {
        struct ique_rig player = ique_rig_open(4096, worn ? "worn=0xfef" : "");
        struct device *device = ique_rig_attach(&player);
        memset(block, 0x11, sizeof block);
        assert_ok(device_write(device, FREE_BLOCK, block, &last_error));
        newer(0x2000 + 11 * 20, "3030313063643330 737461 01 0fef 0000 00004000");
        put_be16(block + 2 * (size_t)FREE_BLOCK, 0xFFFF);
        ique_seal(block);
        assert_ok(device_write(device, NEXT, block, &last_error));
        if (worn)
            assert_fails(device_flush(device, &last_error), DX_ERR_DAMAGED, "0010cd30.sta");
        else
            assert_ok(device_flush(device, &last_error));
        ique_rig_close(&player, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(the_console_is_guarded),
        scratch_test(a_dump_is_guarded_and_changes_at_once),
        scratch_test(dumps_are_known_by_size_and_content),
        scratch_test(the_spares_beside_a_dump_are_heeded),
        scratch_test(a_large_card_needs_the_continuation_first),
        scratch_test(a_damaged_card_takes_no_write),
        scratch_test(an_unreadable_slot_stops_writes_unless_it_is_marked_bad),
        scratch_test(the_guard_learns_from_reads),
        scratch_test(swaps_stop_a_write),
        scratch_test(polling_follows_the_card),
        scratch_test(reads_survive_a_poor_link),
        scratch_test(an_unreadable_block_comes_as_zeros),
        scratch_test(a_dead_console_is_given_up_within_seconds),
        scratch_test(a_commit_whose_reply_is_lost_is_not_repeated),
        scratch_test(flushing_has_the_console_check_new_files),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
