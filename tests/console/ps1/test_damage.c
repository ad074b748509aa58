/* Each kind of damage to a PlayStation card: how it is reported, and how it is mended. */
#include "console/ps1/descriptor.h"
#include "support/card_edits.h"

/* A is in slots 1-3, B in 4-6 and C in 7. */
static struct fs_harness three_saves(void)
{
    return harness_with(&ps1_card_type, 3, 3, 1);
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
        struct fs_harness harness = three_saves();
        if (cases[i].sealed)
            card_poke(&harness, cases[i].frame, cases[i].offset, cases[i].digits);
        else
            put_hex(harness_frame(&harness, cases[i].frame) + cases[i].offset, cases[i].digits);
        assert_int_equal(harness_entry(&harness, 1).damaged, cases[i].damaged);
        assert_false(harness_entry(&harness, 4).damaged);
        assert_mends(&harness, cases[i].fault, cases[i].cure);
        assert_true(harness_holds_original(&harness, 0, 3));
        assert_true(harness_holds_original(&harness, 1, 3));
        assert_true(harness_holds_original(&harness, 2, 1));
        harness_release(&harness);
    }
}

static void unknown_states_join_only_a_save_that_lacks_blocks(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 1);
    card_poke(&harness, 1, 8, "0100");
    card_poke(&harness, 2, 0, "00");
    card_poke(&harness, 9, 0, "51000000 00600000 0700 42");
    card_poke(&harness, 8, 0, "00000000 00000000 0600");
    card_poke(&harness, 7, 0, "00");
    assert_mends(&harness, "unknown state", "slot 2, whose state was unknown, as free");
    assert_true(harness_holds_original(&harness, 0, 1));
    assert_int_equal(harness_entry(&harness, 9).units, 3);
    assert_false(harness_entry(&harness, 9).deleted);
    harness_release(&harness);
}

static void deletes_a_save_that_has_lost_a_block(void **state)
{
    (void)state;
    struct fs_harness harness = three_saves();
    struct save save = { 0 };
    card_poke(&harness, 2, 0, "A0000000 00000000 FFFF");
    assert_fails(harness_read(&harness, 1, &save), DX_ERR_DAMAGED, "\"A\" in slot 1 is damaged");
    assert_mends(&harness, "is damaged", "deleted \"A\"");
    assert_int_equal(harness.listing.free_units, 11);
    assert_true(harness_holds_original(&harness, 1, 3));
    save_release(&save);
    harness_release(&harness);
}

static void gives_each_save_a_copy_of_shared_blocks(void **state)
{
    (void)state;
    struct fs_harness harness = three_saves();
    card_poke(&harness, 2, 8, "0500");
    assert_true(harness_entry(&harness, 1).damaged && harness_entry(&harness, 4).damaged);
    assert_int_equal(harness.listing.map[5], MAP_DAMAGED);
    assert_mends(&harness, "another save claims", "its own copy");
    assert_int_equal(harness_strict(&harness).count, 3);
    assert_true(harness_holds_original(&harness, 1, 3));
    harness_release(&harness);
}

static void a_broken_save_does_not_condemn_the_one_that_it_runs_into(void **state)
{
    (void)state;
    struct fs_harness harness = three_saves();
    card_poke(&harness, 7, 4, "00400000 0400");
    assert_true(harness_entry(&harness, 7).damaged);
    assert_false(harness_entry(&harness, 4).damaged);
    assert_ok(harness_remove(&harness, 7));
    assert_clean(&harness);
    assert_true(harness_holds_original(&harness, 1, 3));

    /* The right number of blocks is not enough if the last is a middle one. */
    card_poke(&harness, 7, 0, "51");
    card_poke(&harness, 6, 0, "00");
    assert_true(harness_entry(&harness, 7).damaged);
    harness_release(&harness);
}

static void the_later_of_two_namesakes_is_deleted_but_recoverable(void **state)
{
    (void)state;
    struct fs_harness harness = three_saves();
    card_poke(&harness, 4, 10, "41");
    assert_mends(&harness, "same name as the save in slot 1", "deleted \"A\" in slot 4");
    assert_ok(harness_edit(&harness, 4, "B", NULL));
    assert_ok(harness_undelete(&harness, 4));
    assert_true(harness_holds_original(&harness, 1, 3));
    harness_release(&harness);
}

static void a_spoilt_header_costs_no_save(void **state)
{
    (void)state;
    struct fs_harness harness = three_saves();
    put_hex(harness_frame(&harness, 0), "FFFF");
    assert_fails(harness_list(&harness, LIST_NAMES), DX_ERR_UNFORMATTED, "not formatted");
    assert_ok(harness_check(&harness));
    assert_true(lines_mention(&harness.lines, "header is spoilt"));
    assert_ok(harness_repair(&harness));
    assert_string_equal(harness_steps(&harness), "c0");
    assert_int_equal(harness_strict(&harness).count, 3);
    harness_release(&harness);
}

static void new_saves_stay_clear_of_damaged_ones(void **state)
{
    (void)state;
    struct fs_harness harness = three_saves();
    card_poke(&harness, 2, 0, "A2");
    struct buffer before = harness_snapshot(&harness);
    assert_fails(harness_add_made(&harness, "NEW", 9), DX_ERR_FULL, "has 8 free");
    assert_contains(last_error.advice, "damage takes up 2 blocks");
    assert_ok(harness_add_made(&harness, "NEW", 8));
    assert_memory_equal(harness.image.data, before.data, 8 * 128);
    assert_memory_equal(harness_frame(&harness, 64), before.data + 8192, 7 * 8192);
    buffer_release(&before);
    harness_release(&harness);
}

static void what_no_console_minds_is_no_fault(void **state)
{
    (void)state;
    struct fs_harness harness = three_saves();
    harness_frame(&harness, 0)[127] = 0x55;
    memset(harness_frame(&harness, 16), 0, 20 * 128);
    memset(harness_frame(&harness, 36), 0x5A, 28 * 128);
    card_poke(&harness, 1, 0x30, "DEADBEEF");
    card_poke(&harness, 9, 0, "A2");
    put_hex(harness_frame(&harness, 64), "4300");
    assert_clean(&harness);
    assert_ok(harness_repair(&harness));
    assert_string_equal(harness_steps(&harness), "");
    harness_release(&harness);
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
