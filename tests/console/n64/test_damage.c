/* Each kind of damage to a Controller Pak: how it is reported, and how it is mended. */
#include "console/n64/descriptor.h"
#include "support/card_edits.h"

/* A is in pages 5-7 and B in 8-10. */
static struct bench two_notes(void)
{
    return bench_with(&n64_card_type, 3, 3);
}

static void assert_both_survive(struct bench *bench, const char *fault, const char *cure)
{
    assert_false(bench_entry(bench, 1).damaged || bench_entry(bench, 2).damaged);
    assert_mends(bench, fault, cure);
    assert_true(bench_holds_original(bench, 0, 3) && bench_holds_original(bench, 1, 3));
    bench_release(bench);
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
        struct bench bench = two_notes();
        memset(bench.image.data, 0, 256);
        put_hex(bench.image.data, "81010203");
        put_hex(bench.image.data + 0x38, cases[i].end);
        struct buffer faulty = bench_snapshot(&bench);
        assert_ok(bench_make_acceptable(&bench));
        assert_string_equal(bench_steps(&bench), "c0");
        assert_true(lines_mention(&bench.lines, cases[i].fault));
        assert_hex(bench.image.data, "81010203");
        if (i + 1 < ARRAY_LEN(cases))
            assert_hex(bench.image.data + 0xD8, "0001 01 00 0101 FEF1");
        assert_clean(&bench);
        assert_ok(bench_restore(&bench, buffer_bytes(&faulty)));
        assert_both_survive(&bench, cases[i].fault, "ID block");
        buffer_release(&faulty);
    }
}

static void the_id_block_comes_back_from_its_backup(void **state)
{
    (void)state;
    struct bench bench = two_notes();
    bench.image.data[0x28] ^= 1;
    assert_ok(bench_make_acceptable(&bench));
    assert_string_equal(bench_steps(&bench), "");
    assert_mends(&bench, "a backup of it is sound", "ID block");
    assert_hex(bench.image.data + 0x20, "FFFFFFFF 051A5F13 00");
    bench_release(&bench);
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
        struct bench bench = two_notes();
        assert_hex(bench_frame(&bench, 1), "0081");
        put_hex(bench_frame(&bench, 1), cases[i].primary);
        put_hex(bench_frame(&bench, 2), cases[i].backup);
        assert_both_survive(&bench, cases[i].fault, "both copies of the index");
    }
}

static void ownerless_pages_are_freed(void **state)
{
    (void)state;
    struct bench bench = two_notes();
    pak_poke_link(&bench, 20, 5);
    pak_poke_link(&bench, 21, 0x4444);
    assert_both_survive(&bench, "2 pages that no note owns", "freed 2 pages");
}

static void a_note_with_a_broken_chain_is_erased(void **state)
{
    (void)state;
    static const struct {
        uint16_t link;
        const char *fault;
    } cases[] = { { 5, "in a circle" }, { 3, "is free" }, { 0x80, "does not exist" } };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        struct bench bench = two_notes();
        struct save save = { 0 };
        pak_poke_link(&bench, 6, cases[i].link);
        assert_true(bench_entry(&bench, 1).damaged);
        assert_int_equal(bench.listing.map[0], MAP_DAMAGED);
        assert_fails(bench_read(&bench, 1, &save), DX_ERR_DAMAGED, cases[i].fault);
        assert_ok(bench_add_made(&bench, "NEW", 2));
        assert_string_equal(bench_steps(&bench), "d11-12 c2 c1 c3");
        assert_mends(&bench, cases[i].fault, "erased \"A\"");
        assert_int_equal(bench.listing.free_units, 118);
        assert_true(bench_holds_original(&bench, 1, 3));
        save_release(&save);
        bench_release(&bench);
    }
}

static void gives_each_note_a_copy_of_shared_pages(void **state)
{
    (void)state;
    struct bench bench = two_notes();
    pak_poke_link(&bench, 6, 10);
    assert_true(bench_entry(&bench, 1).damaged && bench_entry(&bench, 2).damaged);
    struct buffer crossed = bench_snapshot(&bench);
    assert_mends(&bench, "another note claims", "its own copy");
    assert_int_equal(bench.listing.count, 2);
    assert_true(bench_holds_original(&bench, 1, 3));

    assert_ok(bench_restore(&bench, buffer_bytes(&crossed)));
    assert_ok(bench_remove(&bench, 1));
    assert_true(bench_holds_original(&bench, 1, 3));
    buffer_release(&crossed);
    bench_release(&bench);
}

static void rescues_notes_that_a_console_would_lose(void **state)
{
    (void)state;
    struct bench bench = two_notes();
    put_hex(pak_entry(&bench, 1) + 4, "0000");
    assert_mends(&bench, "code is zero", "rescued \"A\"");
    assert_hex(pak_entry(&bench, 1) + 4, "0001 0005");

    put_hex(pak_entry(&bench, 2) + 4, "0000 0008 02 00 0000 00000000 1A");
    assert_mends(&bench, "code is zero", "the extension #2");
    assert_string_equal(bench_entry(&bench, 2).info.title, "A.#2");
    bench_release(&bench);
}

static void namesakes_are_worth_a_warning_but_left_alone(void **state)
{
    (void)state;
    struct bench bench = bench_with(&n64_card_type, 1, 1, 1, 1, 1, 1, 1, 1, 2);
    put_hex(pak_entry(&bench, 9) + 16, "1A");
    assert_ok(bench_list(&bench, LIST_NAMES));
    assert_true(lines_mention(&bench.listing.warnings, "same name and codes"));
    assert_ok(bench_check(&bench));
    assert_int_equal(bench.lines.count, 0);
    struct buffer image = bench_snapshot(&bench);
    assert_ok(bench_restore(&bench, buffer_bytes(&image)));
    assert_string_equal(bench_steps(&bench), "");
    assert_ok(bench_add_made(&bench, "A", 3));
    assert_int_equal(bench_entry(&bench, 1).units, 3);
    assert_int_equal(bench_entry(&bench, 9).units, 2);
    buffer_release(&image);
    bench_release(&bench);
}

static void leftovers_are_neither_notes_nor_faults(void **state)
{
    (void)state;
    struct bench bench = bench_with(&n64_card_type, 0);
    for (size_t at = 0x200; at < 0x500; at += 2)
        put_hex(bench.image.data + at, "0003");
    put_hex(pak_entry(&bench, 2), "4E534645 3544 0000");
    put_hex(pak_entry(&bench, 3), "00000000 0000 0005");
    assert_clean(&bench);
    assert_int_equal(bench.listing.count, 0);
    assert_ok(bench_add_made(&bench, "FIRST", 1));
    assert_int_equal(bench.slot, 3);
    assert_ok(bench_add_made(&bench, "SECOND", 1));
    assert_int_equal(bench.slot, 1);
    assert_clean(&bench);
    bench_release(&bench);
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
