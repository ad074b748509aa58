/* Each kind of damage to a PlayStation card: how it is reported, and how it is mended. */
#include "console/ps1/descriptor.h"
#include "support/card_edits.h"

/* A is in slots 1-3, B in 4-6 and C in 7. */
static struct bench three_saves(void)
{
    return bench_with(&ps1_card_type, 3, 3, 1);
}

static void mends_without_loss_what_can_be_mended(void **state)
{
    (void)state;
    static const struct {
        uint32_t frame;
        uint32_t offset;
        const char *digits;
        bool sealed;
        bool damaged;
        const char *fault;
        const char *cure;
    } cases[] = {
        { 1, 127, "00", false, false, "slot 1 has a wrong checksum", "checksum of slot 1" },
        { 9, 127, "00", false, false, "slot 9 has a wrong checksum", "checksum of slot 9" },
        { 20, 127, "01", false, false, "list has 1 wrong checksum", "cleared frame 20" },
        { 1, 1, "01", true, false, "unknown state", "slot 1" },
        { 9, 0, "FF", true, false, "slot 9 is in an unknown state, FF", "as free" },
        { 7, 0, "11", false, false, "slot 7 is in an unknown state", "as in use" },
        { 2, 0, "00", true, true, "holds something else", "as in use" },
        { 9, 0, "53", true, false, "block 9 is marked as in use", "freed block 9" },
        { 3, 8, "0000", true, false, "is whole, but", "ended the chain" },
        { 7, 8, "0800", true, false, "is whole, but", "ended the chain" },
        { 1, 4, "00200000", true, true, "size disagrees", "set the size" },
        { 1, 4, "00800000", true, true, "size disagrees", "set the size" },
        { 1, 4, "34120000", true, true, "size disagrees", "set the size" },
        { 1, 8, "2000", true, true, "does not exist", "joined \"A\"" },
        { 1, 8, "FFFF", true, true, "size disagrees", "joined \"A\"" },
        { 2, 8, "0100", true, true, "in a circle", "joined \"A\"" },
        { 2, 8, "0900", true, true, "is free", "joined \"A\"" },
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        struct bench bench = three_saves();
        if (cases[i].sealed)
            card_poke(&bench, cases[i].frame, cases[i].offset, cases[i].digits);
        else
            put_hex(bench_frame(&bench, cases[i].frame) + cases[i].offset, cases[i].digits);
        assert_int_equal(bench_entry(&bench, 1).damaged, cases[i].damaged);
        assert_false(bench_entry(&bench, 4).damaged);
        assert_mends(&bench, cases[i].fault, cases[i].cure);
        assert_true(bench_holds_original(&bench, 0, 3));
        assert_true(bench_holds_original(&bench, 1, 3));
        assert_true(bench_holds_original(&bench, 2, 1));
        bench_release(&bench);
    }
}

static void unknown_states_join_only_a_save_that_lacks_blocks(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 1);
    card_poke(&bench, 1, 8, "0100");
    card_poke(&bench, 2, 0, "00");
    card_poke(&bench, 9, 0, "51000000 00600000 0700 42");
    card_poke(&bench, 8, 0, "00000000 00000000 0600");
    card_poke(&bench, 7, 0, "00");
    assert_mends(&bench, "unknown state", "slot 2, whose state was unknown, as free");
    assert_true(bench_holds_original(&bench, 0, 1));
    assert_int_equal(bench_entry(&bench, 9).units, 3);
    assert_false(bench_entry(&bench, 9).deleted);
    bench_release(&bench);
}

static void deletes_a_save_that_has_lost_a_block(void **state)
{
    (void)state;
    struct bench bench = three_saves();
    struct save save = { 0 };
    card_poke(&bench, 2, 0, "A0000000 00000000 FFFF");
    assert_fails(bench_read(&bench, 1, &save), DX_ERR_DAMAGED, "\"A\" in slot 1 is damaged");
    assert_mends(&bench, "is damaged", "deleted \"A\"");
    assert_int_equal(bench.listing.free_units, 11);
    assert_true(bench_holds_original(&bench, 1, 3));
    save_release(&save);
    bench_release(&bench);
}

static void gives_each_save_a_copy_of_shared_blocks(void **state)
{
    (void)state;
    struct bench bench = three_saves();
    card_poke(&bench, 2, 8, "0500");
    assert_true(bench_entry(&bench, 1).damaged && bench_entry(&bench, 4).damaged);
    assert_int_equal(bench.listing.map[5], MAP_DAMAGED);
    assert_mends(&bench, "another save claims", "its own copy");
    assert_int_equal(bench_strict(&bench).count, 3);
    assert_true(bench_holds_original(&bench, 1, 3));
    bench_release(&bench);
}

static void a_broken_save_does_not_condemn_the_one_that_it_runs_into(void **state)
{
    (void)state;
    struct bench bench = three_saves();
    card_poke(&bench, 7, 4, "00400000 0400");
    assert_true(bench_entry(&bench, 7).damaged);
    assert_false(bench_entry(&bench, 4).damaged);
    assert_ok(bench_remove(&bench, 7));
    assert_clean(&bench);
    assert_true(bench_holds_original(&bench, 1, 3));

    /* The right number of blocks is not enough if the last is a middle one. */
    card_poke(&bench, 7, 0, "51");
    card_poke(&bench, 6, 0, "00");
    assert_true(bench_entry(&bench, 7).damaged);
    bench_release(&bench);
}

static void the_later_of_two_namesakes_is_deleted_but_recoverable(void **state)
{
    (void)state;
    struct bench bench = three_saves();
    card_poke(&bench, 4, 10, "41");
    assert_mends(&bench, "same name as the save in slot 1", "deleted \"A\" in slot 4");
    assert_ok(bench_edit(&bench, 4, "B", NULL));
    assert_ok(bench_undelete(&bench, 4));
    assert_true(bench_holds_original(&bench, 1, 3));
    bench_release(&bench);
}

static void a_spoilt_header_costs_no_save(void **state)
{
    (void)state;
    struct bench bench = three_saves();
    put_hex(bench_frame(&bench, 0), "FFFF");
    assert_fails(bench_list(&bench, LIST_NAMES), DX_ERR_UNFORMATTED, "not formatted");
    assert_ok(bench_check(&bench));
    assert_true(lines_mention(&bench.lines, "header is spoilt"));
    assert_ok(bench_repair(&bench));
    assert_string_equal(bench_steps(&bench), "c0");
    assert_int_equal(bench_strict(&bench).count, 3);
    bench_release(&bench);
}

static void new_saves_stay_clear_of_damaged_ones(void **state)
{
    (void)state;
    struct bench bench = three_saves();
    card_poke(&bench, 2, 0, "A2");
    struct buffer before = bench_snapshot(&bench);
    assert_fails(bench_add_made(&bench, "NEW", 9), DX_ERR_FULL, "has 8 free");
    assert_contains(last_error.advice, "damage takes up 2 blocks");
    assert_ok(bench_add_made(&bench, "NEW", 8));
    assert_memory_equal(bench.image.data, before.data, 8 * 128);
    assert_memory_equal(bench_frame(&bench, 64), before.data + 8192, 7 * 8192);
    buffer_release(&before);
    bench_release(&bench);
}

static void what_no_console_minds_is_no_fault(void **state)
{
    (void)state;
    struct bench bench = three_saves();
    bench_frame(&bench, 0)[127] = 0x55;
    memset(bench_frame(&bench, 16), 0, 20 * 128);
    memset(bench_frame(&bench, 36), 0x5A, 28 * 128);
    card_poke(&bench, 1, 0x30, "DEADBEEF");
    card_poke(&bench, 9, 0, "A2");
    put_hex(bench_frame(&bench, 64), "4300");
    assert_clean(&bench);
    assert_ok(bench_repair(&bench));
    assert_string_equal(bench_steps(&bench), "");
    bench_release(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mends_without_loss_what_can_be_mended),
        cmocka_unit_test(unknown_states_join_only_a_save_that_lacks_blocks),
        cmocka_unit_test(deletes_a_save_that_has_lost_a_block),
        cmocka_unit_test(gives_each_save_a_copy_of_shared_blocks),
        cmocka_unit_test(a_broken_save_does_not_condemn_the_one_that_it_runs_into),
        cmocka_unit_test(the_later_of_two_namesakes_is_deleted_but_recoverable),
        cmocka_unit_test(a_spoilt_header_costs_no_save),
        cmocka_unit_test(new_saves_stay_clear_of_damaged_ones),
        cmocka_unit_test(what_no_console_minds_is_no_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
