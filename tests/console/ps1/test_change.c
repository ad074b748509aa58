/* Plans that change a PlayStation card. The bench checks that each is safe to stop anywhere. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/card_edits.h"

static void formats_as_a_console_does(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 0);
    memset(bench.image.data, 0xFF, bench.image.size);
    assert_fails(bench_list(&bench, LIST_NAMES), DX_ERR_UNFORMATTED, "not formatted");
    assert_fails(bench_repair(&bench), DX_ERR_UNFORMATTED, "no directory");
    assert_ok(bench_format(&bench));
    assert_int_equal(bench.plan->steps[bench.plan->count - 1].frame, 0);
    assert_hex(bench_frame(&bench, 0), "4D43 00");
    assert_hex(bench_frame(&bench, 1) - 1, "0E A0000000 00000000 FFFF 00");
    assert_hex(bench_frame(&bench, 16) - 1, "A0 FFFFFFFF 00000000 FFFF 00");
    assert_hex(bench_frame(&bench, 36) - 1, "00 FF");
    assert_memory_equal(bench_frame(&bench, 63), bench_frame(&bench, 0), 128);
    assert_clean(&bench);
    bench_release(&bench);
}

static void format_keeps_the_saves_for_undo(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 2, 1, 1);
    assert_ok(bench_remove(&bench, 3));
    assert_ok(bench_format(&bench));
    assert_string_equal(bench_steps(&bench), "c1 c3 c4 c2 d63");
    assert_string_equal(frames_text(&bench.plan->kept), "64-319");
    bench_release(&bench);
}

static void adds_data_first_and_the_head_last(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 0);
    assert_ok(bench_add_made(&bench, "BASCUS-94194GT", 5));
    assert_string_equal(bench_steps(&bench), "f64-383 c5 c4 c3 c2 c1");
    assert_string_equal(frames_text(&bench.reads), "0-35");
    assert_hex(bench_frame(&bench, 1), "51000000 00A00000 0100 4241534355532D39343139344754 00");
    assert_hex(bench_frame(&bench, 2) - 1, "EA 52000000 00000000 0200 00");
    assert_hex(bench_frame(&bench, 5), "53000000 00000000 FFFF 00");
    bench_release(&bench);
}

static void refuses_what_cannot_go_on_the_card(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 13);
    struct save note = made_save(&n64_card_type, "NOTE", 32, 1);
    struct save save = made_save(&ps1_card_type, "A", 1, 1);
    assert_fails(bench_add(&bench, &note, false), DX_ERR_MISMATCH, "Nintendo 64 save");
    assert_fails(bench_add(&bench, &save, false), DX_ERR_EXISTS, "named \"A\"");
    assert_fails(bench_add_made(&bench, "BIG", 3), DX_ERR_FULL,
                 "needs 3 blocks, but the card has 2");
    assert_fails(bench_add_made(&bench, "A", 16), DX_ERR_FULL, "has 15 free");
    save.info.size = 100;
    assert_fails(bench_add(&bench, &save, true), DX_ERR_DAMAGED, "100 bytes");
    save.info.size = 0;
    assert_fails(bench_add(&bench, &save, true), DX_ERR_DAMAGED, "0 bytes");
    assert_int_equal(bench.plan->count, 0);
    save_release(&save);
    save_release(&note);
    bench_release(&bench);
}

static void uses_the_blocks_of_deleted_saves_last(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 3, 2, 9);
    assert_ok(bench_remove(&bench, 1));
    assert_ok(bench_remove(&bench, 4));
    assert_ok(bench_add_made(&bench, "NEW", 2));
    assert_string_equal(bench_steps(&bench), "c1 c2 c3 d64-127 f960-1023 c15 c1");
    assert_true(lines_mention(&bench.lines, "\"A\" in slot 1 makes way"));
    assert_hex(bench_frame(&bench, 3), "A0000000 00000000 FFFF");
    assert_ok(bench_undelete(&bench, 4));
    assert_true(bench_holds_original(&bench, 1, 2));
    bench_release(&bench);
}

static void replaces_beside_the_old_save_where_there_is_room(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 2, 10);
    assert_ok(bench_add_made(&bench, "A", 2));
    assert_string_equal(bench_steps(&bench), "f832-959 c14 c1 c13 c2");
    assert_int_equal(bench.slot, 13);
    assert_fails(bench_undelete(&bench, 1), DX_ERR_EXISTS, "named \"A\"");

    /* With no room, the old save's own blocks go before another deleted save's. */
    assert_ok(bench_add_made(&bench, "B", 11));
    assert_false(bench_entry(&bench, 1).damaged);
    assert_clean(&bench);
    bench_release(&bench);
}

static void delete_and_undelete_change_only_the_states(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 3);
    card_poke(&bench, 2, 0x40, "BEEF");
    struct buffer before = bench_snapshot(&bench);
    assert_fails(bench_undelete(&bench, 1), DX_ERR_USAGE, "not deleted");
    assert_ok(bench_remove(&bench, 1));
    assert_string_equal(bench_steps(&bench), "c1 c2 c3");
    assert_string_equal(frames_text(&bench.plan->kept), "64");
    assert_hex(bench_frame(&bench, 1), "A1000000 00600000 0100 41");
    assert_hex(bench_frame(&bench, 3), "A3");
    assert_fails(bench_remove(&bench, 1), DX_ERR_USAGE, "already");
    assert_ok(bench_undelete(&bench, 1));
    assert_string_equal(bench_steps(&bench), "c3 c2 c1");
    assert_memory_equal(bench.image.data, before.data, before.size);
    buffer_release(&before);
    bench_release(&bench);
}

static void undelete_refuses_unsound_chains(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 2, 2);
    assert_ok(bench_remove(&bench, 1));
    assert_ok(bench_remove(&bench, 3));
    card_poke(&bench, 1, 8, "FFFF");
    assert_fails(bench_undelete(&bench, 1), DX_ERR_DAMAGED, "size disagrees");
    card_poke(&bench, 1, 8, "0300");
    assert_fails(bench_undelete(&bench, 1), DX_ERR_DAMAGED, "another save claims");
    card_poke(&bench, 1, 8, "0800");
    assert_fails(bench_undelete(&bench, 1), DX_ERR_DAMAGED, "holds something else");
    assert_true(bench_entry(&bench, 1).damaged);
    assert_clean(&bench);
    bench_release(&bench);
}

static void deleting_does_not_revive_an_overwritten_save(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 2);
    card_poke(&bench, 5, 0, "A1000000 00400000 0100 4F4C44");
    assert_ok(bench_remove(&bench, 1));
    assert_hex(bench_frame(&bench, 5), "A0");
    assert_ok(bench_undelete(&bench, 1));
    bench_release(&bench);
}

static void edits_the_name_and_the_region(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 1, 1);
    assert_fails(bench_edit(&bench, 1, NULL, "EU"), DX_ERR_USAGE, "does not start with a region");
    assert_ok(bench_edit(&bench, 1, "BASLUS-00001SAVE", "pal"));
    assert_string_equal(bench_steps(&bench), "c1");
    assert_string_equal(frames_text(&bench.plan->kept), "64");
    assert_string_equal(bench_entry(&bench, 1).info.name, "BESLUS-00001SAVE");
    assert_ok(bench_edit(&bench, 1, NULL, "Japan"));
    assert_string_equal(bench_entry(&bench, 1).info.region, "JP");
    assert_ok(bench_edit(&bench, 1, NULL, "ba"));
    assert_string_equal(bench_entry(&bench, 1).info.region, "US");
    assert_ok(bench_edit(&bench, 2, "B", ""));
    assert_string_equal(bench_steps(&bench), "");
    assert_fails(bench_edit(&bench, 1, NULL, "FR"), DX_ERR_USAGE, "not a PlayStation region");
    assert_fails(bench_edit(&bench, 1, "B", NULL), DX_ERR_EXISTS, "named \"B\"");
    assert_fails(bench_edit(&bench, 1, "", NULL), DX_ERR_USAGE, "1 to 20");
    assert_fails(bench_edit(&bench, 1, "123456789012345678901", NULL), DX_ERR_USAGE, "not 21");
    assert_fails(bench_edit(&bench, 1, "é", NULL), DX_ERR_USAGE, "ASCII");
    bench_release(&bench);
}

static void restores_only_what_differs(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 1, 2, 1);
    struct buffer image = bench_snapshot(&bench);
    assert_ok(bench_restore(&bench, buffer_bytes(&image)));
    assert_string_equal(bench_steps(&bench), "");

    *bench_frame(&bench, 200) ^= 1;
    assert_ok(bench_restore(&bench, buffer_bytes(&image)));
    assert_string_equal(bench_steps(&bench), "c2 d200 c2");

    assert_ok(bench_edit(&bench, 2, "OTHER", NULL));
    assert_ok(bench_restore(&bench, buffer_bytes(&image)));
    assert_string_equal(bench_steps(&bench), "c2");

    card_replace_frame(&bench, 0, 70);
    *bench_frame(&bench, 36) ^= 1;
    assert_ok(bench_restore(&bench, buffer_bytes(&image)));
    assert_string_equal(bench_steps(&bench), "c1 d36 d70 c16 c1");

    assert_ok(bench_remove(&bench, 2));
    *bench_frame(&bench, 200) ^= 1;
    assert_ok(bench_restore(&bench, buffer_bytes(&image)));
    assert_string_equal(bench_steps(&bench), "c2 d200 c3 c2");
    buffer_release(&image);
    bench_release(&bench);
}

static void an_undo_reads_no_data_that_it_does_not_write(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 1);
    uint8_t before[128];
    memcpy(before, bench_frame(&bench, 2), sizeof before);
    assert_ok(bench_add_made(&bench, "NEW", 1));
    assert_ok(bench_check(&bench));
    struct medium *wanted = medium_overlay(bench.card);
    require(wanted && medium_store(wanted, 2, before));
    assert_ok(ps1_card_type.fs->plan_restore(bench.plan, wanted, &last_error));
    assert_string_equal(bench_steps(&bench), "c2");
    medium_destroy(wanted);
    bench_release(&bench);
}

static void blocks_freed_by_the_same_plan_are_not_fresh(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 2, 13);
    const struct filesystem *fs = ps1_card_type.fs;
    struct save first = made_save(&ps1_card_type, "FIRST", 1, 1);
    struct save second = made_save(&ps1_card_type, "SECOND", 1, 2);
    assert_ok(bench_remove(&bench, 1));
    const struct entry deleted = bench_entry(&bench, 1);
    assert_ok(fs->plan_add(bench.plan, &first, false, &bench.slot, NULL, &last_error));
    assert_ok(fs->plan_add(bench.plan, &second, false, &bench.slot, NULL, &last_error));
    assert_string_equal(bench_steps(&bench), "c1 c2 d64-127 c1 d128-191 c2");
    assert_fails(fs->plan_undelete(bench.plan, &deleted, &last_error), DX_ERR_NOT_FOUND,
                 "no longer in slot 1");
    save_release(&first);
    save_release(&second);
    bench_release(&bench);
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
