/* Each kind of damage to a Controller Pak: how it is reported, and how it is mended. */
#include "console/n64/descriptor.h"
#include "support/card_edits.h"

/* A is in pages 5-7 and B in 8-10. */
static struct fs_harness two_notes(void)
{
    return harness_with(&n64_card_type, 3, 3);
}

static void assert_both_survive(struct fs_harness *harness, const char *fault, const char *cure)
{
    assert_false(harness_entry(harness, 1).damaged || harness_entry(harness, 2).damaged);
    assert_mends(harness, fault, cure);
    assert_true(harness_holds_original(harness, 0, 3) && harness_holds_original(harness, 1, 3));
    harness_release(harness);
}

static void a_rejected_id_block_is_made_acceptable(void **state)
{
    (void)state;
    static const struct {
        const char *end;
        const char *fault;
    } cases[] = {
        { "0001 01 00 0101 FEFD", "DexDrive" },
        { "0000 01 00 0100 FEF2", "does not mark the device" },
        { "0001 04 00 0401 FBF1", "number of banks" },
        { "0001 00 00 0001 FFF1", "number of banks" },
        { "0000 00 00 0000 0000", "no copy of the ID block" },
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        struct fs_harness harness = two_notes();
        memset(harness.image.data, 0, 256);
        put_hex(harness.image.data, "81010203");
        put_hex(harness.image.data + 0x38, cases[i].end);
        struct buffer faulty = harness_snapshot(&harness);
        assert_ok(harness_make_acceptable(&harness));
        assert_string_equal(harness_steps(&harness), "c0");
        assert_true(lines_mention(&harness.lines, cases[i].fault));
        assert_hex(harness.image.data, "81010203");
        if (i + 1 < ARRAY_LEN(cases))
            assert_hex(harness.image.data + 0xD8, "0001 01 00 0101 FEF1");
        assert_clean(&harness);
        assert_ok(harness_restore(&harness, buffer_bytes(&faulty)));
        assert_both_survive(&harness, cases[i].fault, "ID block");
        buffer_release(&faulty);
    }
}

static void the_id_block_comes_back_from_its_backup(void **state)
{
    (void)state;
    struct fs_harness harness = two_notes();
    harness.image.data[0x28] ^= 1;
    assert_ok(harness_make_acceptable(&harness));
    assert_string_equal(harness_steps(&harness), "");
    assert_mends(&harness, "a backup of it is sound", "ID block");
    assert_hex(harness.image.data + 0x20, "FFFFFFFF 051A5F13 00");
    harness_release(&harness);
}

static void the_better_copy_of_the_index_is_used(void **state)
{
    (void)state;
    static const struct {
        const char *primary;
        const char *backup;
        const char *fault;
    } cases[] = {
        { "00FF 0000 0000 0000 0000 0099", "00", "the index has a wrong checksum" },
        { "00", "00FF", "a backup with a wrong checksum" },
        { "0000", "0000", "both have a wrong checksum" },
        { "0000 0000 0000 0000 0000 0099", "0000", "both have a wrong checksum" },
        { "0081 0000 0000 0000 0000 0006 0005 0003", "00", "so its backup is used" },
        { "00", "0081 0000 0000 0000 0000 0007 0001 0006", "differs from its backup" },
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        struct fs_harness harness = two_notes();
        assert_hex(harness_frame(&harness, 1), "0081");
        put_hex(harness_frame(&harness, 1), cases[i].primary);
        put_hex(harness_frame(&harness, 2), cases[i].backup);
        assert_both_survive(&harness, cases[i].fault, "both copies of the index");
    }
}

static void ownerless_pages_are_freed(void **state)
{
    (void)state;
    struct fs_harness harness = two_notes();
    pak_poke_link(&harness, 20, 5);
    pak_poke_link(&harness, 21, 0x4444);
    assert_both_survive(&harness, "2 pages that no note owns", "freed 2 pages");
}

static void a_note_with_a_broken_chain_is_erased(void **state)
{
    (void)state;
    static const struct {
        uint16_t link;
        const char *fault;
    } cases[] = { { 5, "in a circle" }, { 3, "is free" }, { 0x80, "does not exist" } };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        struct fs_harness harness = two_notes();
        struct save save = { 0 };
        pak_poke_link(&harness, 6, cases[i].link);
        assert_true(harness_entry(&harness, 1).damaged);
        assert_int_equal(harness.listing.map[0], MAP_DAMAGED);
        assert_fails(harness_read(&harness, 1, &save), DX_ERR_DAMAGED, cases[i].fault);
        assert_ok(harness_add_made(&harness, "NEW", 2));
        assert_string_equal(harness_steps(&harness), "d11-12 c2 c1 c3");
        assert_mends(&harness, cases[i].fault, "erased \"A\"");
        assert_int_equal(harness.listing.free_units, 118);
        assert_true(harness_holds_original(&harness, 1, 3));
        save_release(&save);
        harness_release(&harness);
    }
}

static void gives_each_note_a_copy_of_shared_pages(void **state)
{
    (void)state;
    struct fs_harness harness = two_notes();
    pak_poke_link(&harness, 6, 10);
    assert_true(harness_entry(&harness, 1).damaged && harness_entry(&harness, 2).damaged);
    struct buffer crossed = harness_snapshot(&harness);
    assert_mends(&harness, "another note claims", "its own copy");
    assert_int_equal(harness.listing.count, 2);
    assert_true(harness_holds_original(&harness, 1, 3));

    assert_ok(harness_restore(&harness, buffer_bytes(&crossed)));
    assert_ok(harness_remove(&harness, 1));
    assert_true(harness_holds_original(&harness, 1, 3));
    buffer_release(&crossed);
    harness_release(&harness);
}

static void rescues_notes_that_a_console_would_lose(void **state)
{
    (void)state;
    struct fs_harness harness = two_notes();
    put_hex(pak_entry(&harness, 1) + 4, "0000");
    assert_mends(&harness, "code is zero", "rescued \"A\"");
    assert_hex(pak_entry(&harness, 1) + 4, "0001 0005");

    put_hex(pak_entry(&harness, 2) + 4, "0000 0008 02 00 0000 00000000 1A");
    assert_mends(&harness, "code is zero", "the extension #2");
    assert_string_equal(harness_entry(&harness, 2).info.title, "A.#2");
    harness_release(&harness);
}

static void namesakes_are_worth_a_warning_but_left_alone(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&n64_card_type, 1, 1, 1, 1, 1, 1, 1, 1, 2);
    put_hex(pak_entry(&harness, 9) + 16, "1A");
    assert_ok(harness_list(&harness, LIST_NAMES));
    assert_true(lines_mention(&harness.listing.warnings, "same name and codes"));
    assert_ok(harness_check(&harness));
    assert_int_equal(harness.lines.count, 0);
    struct buffer image = harness_snapshot(&harness);
    assert_ok(harness_restore(&harness, buffer_bytes(&image)));
    assert_string_equal(harness_steps(&harness), "");
    assert_ok(harness_add_made(&harness, "A", 3));
    assert_int_equal(harness_entry(&harness, 1).units, 3);
    assert_int_equal(harness_entry(&harness, 9).units, 2);
    buffer_release(&image);
    harness_release(&harness);
}

static void leftovers_are_neither_notes_nor_faults(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&n64_card_type, 0);
    for (size_t at = 0x200; at < 0x500; at += 2)
        put_hex(harness.image.data + at, "0003");
    put_hex(pak_entry(&harness, 2), "4E534645 3544 0000");
    put_hex(pak_entry(&harness, 3), "00000000 0000 0005");
    assert_clean(&harness);
    assert_int_equal(harness.listing.count, 0);
    assert_ok(harness_add_made(&harness, "FIRST", 1));
    assert_int_equal(harness.slot, 3);
    assert_ok(harness_add_made(&harness, "SECOND", 1));
    assert_int_equal(harness.slot, 1);
    assert_clean(&harness);
    harness_release(&harness);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rejected_id_block_is_made_acceptable),
        cmocka_unit_test(the_id_block_comes_back_from_its_backup),
        cmocka_unit_test(the_better_copy_of_the_index_is_used),
        cmocka_unit_test(ownerless_pages_are_freed),
        cmocka_unit_test(a_note_with_a_broken_chain_is_erased),
        cmocka_unit_test(gives_each_note_a_copy_of_shared_pages),
        cmocka_unit_test(rescues_notes_that_a_console_would_lose),
        cmocka_unit_test(namesakes_are_worth_a_warning_but_left_alone),
        cmocka_unit_test(leftovers_are_neither_notes_nor_faults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
