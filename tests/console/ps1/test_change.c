/* Plans that change a PlayStation card. The harness checks that each is safe to stop anywhere. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/card_edits.h"

static void formats_as_a_console_does(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 0);
    memset(harness.image.data, 0xFF, harness.image.size);
    assert_fails(harness_list(&harness, LIST_NAMES), DX_ERR_UNFORMATTED, "not formatted");
    assert_fails(harness_repair(&harness), DX_ERR_UNFORMATTED, "no directory");
    assert_ok(harness_format(&harness));
    assert_int_equal(harness.plan->steps[harness.plan->count - 1].frame, 0);
    assert_hex(harness_frame(&harness, 0), "4D43 00");
    assert_hex(harness_frame(&harness, 1) - 1, "0E A0000000 00000000 FFFF 00");
    assert_hex(harness_frame(&harness, 16) - 1, "A0 FFFFFFFF 00000000 FFFF 00");
    assert_hex(harness_frame(&harness, 36) - 1, "00 FF");
    assert_memory_equal(harness_frame(&harness, 63), harness_frame(&harness, 0), 128);
    assert_clean(&harness);
    harness_release(&harness);
}

static void format_keeps_the_saves_for_undo(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 2, 1, 1);
    assert_ok(harness_remove(&harness, 3));
    assert_ok(harness_format(&harness));
    assert_string_equal(harness_steps(&harness), "c1 c3 c4 c2 d63");
    assert_string_equal(frames_text(&harness.plan->kept), "64-319");
    harness_release(&harness);
}

static void adds_data_first_and_the_head_last(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 0);
    assert_ok(harness_add_made(&harness, "BASCUS-94194GT", 5));
    assert_string_equal(harness_steps(&harness), "f64-383 c5 c4 c3 c2 c1");
    assert_string_equal(frames_text(&harness.reads), "0-35");
    assert_hex(harness_frame(&harness, 1),
               "51000000 00A00000 0100 4241534355532D39343139344754 00");
    assert_hex(harness_frame(&harness, 2) - 1, "EA 52000000 00000000 0200 00");
    assert_hex(harness_frame(&harness, 5), "53000000 00000000 FFFF 00");
    harness_release(&harness);
}

static void refuses_what_cannot_go_on_the_card(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 13);
    struct save note = made_save(&n64_card_type, "NOTE", 32, 1);
    struct save save = made_save(&ps1_card_type, "A", 1, 1);
    assert_fails(harness_add(&harness, &note, false), DX_ERR_MISMATCH, "Nintendo 64 save");
    assert_fails(harness_add(&harness, &save, false), DX_ERR_EXISTS, "named \"A\"");
    assert_fails(harness_add_made(&harness, "BIG", 3), DX_ERR_FULL,
                 "needs 3 blocks, but the card has 2");
    assert_fails(harness_add_made(&harness, "A", 16), DX_ERR_FULL, "has 15 free");
    save.info.size = 100;
    assert_fails(harness_add(&harness, &save, true), DX_ERR_DAMAGED, "100 bytes");
    save.info.size = 0;
    assert_fails(harness_add(&harness, &save, true), DX_ERR_DAMAGED, "0 bytes");
    assert_int_equal(harness.plan->count, 0);
    save_release(&save);
    save_release(&note);
    harness_release(&harness);
}

static void uses_the_blocks_of_deleted_saves_last(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 3, 2, 9);
    assert_ok(harness_remove(&harness, 1));
    assert_ok(harness_remove(&harness, 4));
    assert_ok(harness_add_made(&harness, "NEW", 2));
    assert_string_equal(harness_steps(&harness), "c1 c2 c3 d64-127 f960-1023 c15 c1");
    assert_true(lines_mention(&harness.lines, "\"A\" in slot 1 makes way"));
    assert_hex(harness_frame(&harness, 3), "A0000000 00000000 FFFF");
    assert_ok(harness_undelete(&harness, 4));
    assert_true(harness_holds_original(&harness, 1, 2));
    harness_release(&harness);
}

static void replaces_beside_the_old_save_where_there_is_room(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 2, 10);
    assert_ok(harness_add_made(&harness, "A", 2));
    assert_string_equal(harness_steps(&harness), "f832-959 c14 c1 c13 c2");
    assert_int_equal(harness.slot, 13);
    assert_fails(harness_undelete(&harness, 1), DX_ERR_EXISTS, "named \"A\"");

    /* With no room, the old save's own blocks go before another deleted save's. */
    assert_ok(harness_add_made(&harness, "B", 11));
    assert_false(harness_entry(&harness, 1).damaged);
    assert_clean(&harness);
    harness_release(&harness);
}

static void delete_and_undelete_change_only_the_states(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 3);
    card_poke(&harness, 2, 0x40, "BEEF");
    struct buffer before = harness_snapshot(&harness);
    assert_fails(harness_undelete(&harness, 1), DX_ERR_USAGE, "not deleted");
    assert_ok(harness_remove(&harness, 1));
    assert_string_equal(harness_steps(&harness), "c1 c2 c3");
    assert_string_equal(frames_text(&harness.plan->kept), "64");
    assert_hex(harness_frame(&harness, 1), "A1000000 00600000 0100 41");
    assert_hex(harness_frame(&harness, 3), "A3");
    assert_fails(harness_remove(&harness, 1), DX_ERR_USAGE, "already");
    assert_ok(harness_undelete(&harness, 1));
    assert_string_equal(harness_steps(&harness), "c3 c2 c1");
    assert_memory_equal(harness.image.data, before.data, before.size);
    buffer_release(&before);
    harness_release(&harness);
}

static void undelete_refuses_unsound_chains(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 2, 2);
    assert_ok(harness_remove(&harness, 1));
    assert_ok(harness_remove(&harness, 3));
    card_poke(&harness, 1, 8, "FFFF");
    assert_fails(harness_undelete(&harness, 1), DX_ERR_DAMAGED, "size disagrees");
    card_poke(&harness, 1, 8, "0300");
    assert_fails(harness_undelete(&harness, 1), DX_ERR_DAMAGED, "another save claims");
    card_poke(&harness, 1, 8, "0800");
    assert_fails(harness_undelete(&harness, 1), DX_ERR_DAMAGED, "holds something else");
    assert_true(harness_entry(&harness, 1).damaged);
    assert_clean(&harness);
    harness_release(&harness);
}

static void deleting_does_not_revive_an_overwritten_save(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 2);
    card_poke(&harness, 5, 0, "A1000000 00400000 0100 4F4C44");
    assert_ok(harness_remove(&harness, 1));
    assert_hex(harness_frame(&harness, 5), "A0");
    assert_ok(harness_undelete(&harness, 1));
    harness_release(&harness);
}

static void edits_the_name_and_the_region(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 1, 1);
    assert_fails(harness_edit(&harness, 1, NULL, "EU"), DX_ERR_USAGE,
                 "does not start with a region");
    assert_ok(harness_edit(&harness, 1, "BASLUS-00001SAVE", "pal"));
    assert_string_equal(harness_steps(&harness), "c1");
    assert_string_equal(frames_text(&harness.plan->kept), "64");
    assert_string_equal(harness_entry(&harness, 1).info.name, "BESLUS-00001SAVE");
    assert_ok(harness_edit(&harness, 1, NULL, "Japan"));
    assert_string_equal(harness_entry(&harness, 1).info.region, "JP");
    assert_ok(harness_edit(&harness, 1, NULL, "ba"));
    assert_string_equal(harness_entry(&harness, 1).info.region, "US");
    assert_ok(harness_edit(&harness, 2, "B", ""));
    assert_string_equal(harness_steps(&harness), "");
    assert_fails(harness_edit(&harness, 1, NULL, "FR"), DX_ERR_USAGE, "not a PlayStation region");
    assert_fails(harness_edit(&harness, 1, "B", NULL), DX_ERR_EXISTS, "named \"B\"");
    assert_fails(harness_edit(&harness, 1, "", NULL), DX_ERR_USAGE, "1 to 20");
    assert_fails(harness_edit(&harness, 1, "123456789012345678901", NULL), DX_ERR_USAGE, "not 21");
    assert_fails(harness_edit(&harness, 1, "é", NULL), DX_ERR_USAGE, "ASCII");
    harness_release(&harness);
}

static void restores_only_what_differs(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 1, 2, 1);
    struct buffer image = harness_snapshot(&harness);
    assert_ok(harness_restore(&harness, buffer_bytes(&image)));
    assert_string_equal(harness_steps(&harness), "");

    *harness_frame(&harness, 200) ^= 1;
    assert_ok(harness_restore(&harness, buffer_bytes(&image)));
    assert_string_equal(harness_steps(&harness), "c2 d200 c2");

    assert_ok(harness_edit(&harness, 2, "OTHER", NULL));
    assert_ok(harness_restore(&harness, buffer_bytes(&image)));
    assert_string_equal(harness_steps(&harness), "c2");

    card_replace_frame(&harness, 0, 70);
    *harness_frame(&harness, 36) ^= 1;
    assert_ok(harness_restore(&harness, buffer_bytes(&image)));
    assert_string_equal(harness_steps(&harness), "c1 d36 d70 c16 c1");

    assert_ok(harness_remove(&harness, 2));
    *harness_frame(&harness, 200) ^= 1;
    assert_ok(harness_restore(&harness, buffer_bytes(&image)));
    assert_string_equal(harness_steps(&harness), "c2 d200 c3 c2");
    buffer_release(&image);
    harness_release(&harness);
}

static void an_undo_reads_no_data_that_it_does_not_write(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 1);
    uint8_t before[128];
    memcpy(before, harness_frame(&harness, 2), sizeof before);
    assert_ok(harness_add_made(&harness, "NEW", 1));
    assert_ok(harness_check(&harness));
    struct medium *wanted = medium_overlay(harness.card);
    require(wanted && medium_store(wanted, 2, before));
    assert_ok(ps1_card_type.fs->plan_restore(harness.plan, wanted, &last_error));
    assert_string_equal(harness_steps(&harness), "c2");
    medium_destroy(wanted);
    harness_release(&harness);
}

static void blocks_freed_by_the_same_plan_are_not_fresh(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 2, 13);
    const struct filesystem *fs = ps1_card_type.fs;
    struct save first = made_save(&ps1_card_type, "FIRST", 1, 1);
    struct save second = made_save(&ps1_card_type, "SECOND", 1, 2);
    assert_ok(harness_remove(&harness, 1));
    const struct entry deleted = harness_entry(&harness, 1);
    assert_ok(fs->plan_add(harness.plan, &first, false, &harness.slot, NULL, &last_error));
    assert_ok(fs->plan_add(harness.plan, &second, false, &harness.slot, NULL, &last_error));
    assert_string_equal(harness_steps(&harness), "c1 c2 d64-127 c1 d128-191 c2");
    assert_fails(fs->plan_undelete(harness.plan, &deleted, &last_error), DX_ERR_NOT_FOUND,
                 "no longer in slot 1");
    save_release(&first);
    save_release(&second);
    harness_release(&harness);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formats_as_a_console_does),
        cmocka_unit_test(format_keeps_the_saves_for_undo),
        cmocka_unit_test(adds_data_first_and_the_head_last),
        cmocka_unit_test(refuses_what_cannot_go_on_the_card),
        cmocka_unit_test(uses_the_blocks_of_deleted_saves_last),
        cmocka_unit_test(replaces_beside_the_old_save_where_there_is_room),
        cmocka_unit_test(delete_and_undelete_change_only_the_states),
        cmocka_unit_test(undelete_refuses_unsound_chains),
        cmocka_unit_test(deleting_does_not_revive_an_overwritten_save),
        cmocka_unit_test(edits_the_name_and_the_region),
        cmocka_unit_test(restores_only_what_differs),
        cmocka_unit_test(an_undo_reads_no_data_that_it_does_not_write),
        cmocka_unit_test(blocks_freed_by_the_same_plan_are_not_fresh),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
