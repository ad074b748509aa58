/* Reading and changing a Controller Pak. The bench checks that each plan is safe to stop anywhere.
 */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/card_edits.h"

static struct bench blank_banks(uint32_t banks)
{
    struct bench bench = { .type = &n64_card_type };
    require(buffer_extend(&bench.image, banks * 32768));
    return bench;
}

static void lists_a_documented_entry(void **state)
{
    (void)state;
    struct bench bench = bench_with(&n64_card_type, 2);
    put_hex(pak_entry(&bench, 1), "4E534645 3544 0005 02 00 0000 00000000 2C3C1F3C0F2B2E2C21 00");
    assert_hex(bench_frame(&bench, 1), "0072 0000 0000 0000 0000 0006 0001 0003");
    const struct entry entry = bench_entry(&bench, 1);
    assert_string_equal(frames_text(&bench.reads), "0-4");
    assert_string_equal(entry.info.name, "S.F. RUSH");
    assert_int_equal(entry.info.size, 512);
    assert_int_equal(bench.listing.total_units, 123);
    assert_int_equal(bench.listing.free_bytes, 121 * 256);
    assert_int_equal(bench.listing.map[1], 1);
    assert_int_equal(bench.listing.map[2], MAP_FREE);
    assert_ok(bench_preview(&bench, 1));
    assert_string_equal(bench_fact(&bench, "Game code"), "NSFE");
    assert_string_equal(bench_fact(&bench, "Publisher"), "Midway");
    assert_string_equal(bench_fact(&bench, "Region"), "America");
    assert_string_equal(bench_fact(&bench, "In pages"), "5-6");
    assert_string_equal(bench_fact(&bench, "Cartridge save"), "(none)");

    put_hex(pak_entry(&bench, 1), "3BADD1E5 FADE 0005 02 00 0000 11");
    assert_ok(bench_preview(&bench, 1));
    assert_contains(bench_fact(&bench, "Cartridge save"), "cheat device");
    assert_string_equal(bench_fact(&bench, "Extension"), "1");
    assert_fails(bench_edit(&bench, 1, NULL, "US"), DX_ERR_USAGE, "has no region");
    bench_release(&bench);
}

static void format_makes_up_an_id_only_where_there_is_none(void **state)
{
    (void)state;
    struct bench one = blank_banks(1);
    struct bench other = blank_banks(1);
    assert_fails(bench_list(&one, LIST_NAMES), DX_ERR_UNFORMATTED, "not formatted");
    assert_ok(bench_make_acceptable(&one));
    assert_string_equal(bench_steps(&one), "");
    assert_ok(bench_format(&one));
    assert_ok(bench_format(&other));
    assert_hex(bench_frame(&one, 1), "0071 0000 0000 0000 0000 0003");
    assert_memory_equal(bench_frame(&one, 1), bench_frame(&one, 2), 256);
    assert_hex(one.image.data + 0x38, "0001 01");
    assert_memory_equal(one.image.data + 0x20, one.image.data + 0xC0, 32);
    assert_memory_not_equal(one.image.data + 0x28, other.image.data + 0x28, 16);
    assert_clean(&one);

    assert_ok(bench_add_made(&one, "NOTE", 3));
    assert_ok(bench_format(&one));
    assert_string_equal(bench_steps(&one), "c3 c2 c1");
    assert_string_equal(frames_text(&one.plan->kept), "5-7");
    bench_release(&one);
    bench_release(&other);
}

static void adds_and_removes_in_a_safe_order(void **state)
{
    (void)state;
    struct bench bench = bench_with(&n64_card_type, 2, 1);
    assert_ok(bench_remove(&bench, 1));
    assert_string_equal(bench_steps(&bench), "c3 c2 c1");
    assert_string_equal(frames_text(&bench.plan->kept), "5-6");
    assert_true(bytes_all(pak_entry(&bench, 1), 32, 0));
    assert_ok(bench_add_made(&bench, "NEW", 3));
    assert_string_equal(bench_steps(&bench), "d5-6 d8 c2 c1 c3");
    assert_string_equal(frames_text(&bench.reads), "0-4");
    assert_int_equal(bench.slot, 1);
    assert_hex(bench_frame(&bench, 1) + 10, "0006 0008 0001 0001 0003");

    bench_frame(&bench, 1)[1] ^= 1;
    assert_ok(bench_add_made(&bench, "NEXT", 1));
    assert_string_equal(bench_steps(&bench), "d9 c1 c2 c3");
    assert_clean(&bench);
    bench_release(&bench);
}

static void a_copy_carries_the_entry_and_the_index_keeps_its_junk(void **state)
{
    (void)state;
    struct bench bench = bench_with(&n64_card_type, 1);
    struct save save = made_save(&n64_card_type, "A  ", 1, 1);
    put_hex(save.info.native + 6, "CAFE 82 7F 1234");
    put_hex(bench_frame(&bench, 1) + 2, "0013 803F 7540 0000");
    assert_ok(bench_add(&bench, &save, false));
    assert_hex(pak_entry(&bench, 2) + 6, "0006 82 7F 1234 00000000 1A0F0F00");
    assert_hex(bench_frame(&bench, 1) + 2, "0013 803F 7540 0000");
    assert_hex(bench_frame(&bench, 2) + 2, "0000 0000");
    save_release(&save);
    bench_release(&bench);
}

static void replaces_with_one_write_where_there_is_room(void **state)
{
    (void)state;
    struct bench bench = bench_with(&n64_card_type, 2, 118);
    assert_ok(bench_add_made(&bench, "A", 3));
    assert_string_equal(bench_steps(&bench), "d125-127 c2 c1 c3 c2 c1");
    assert_string_equal(frames_text(&bench.plan->kept), "5-6");
    assert_ok(bench_add_made(&bench, "A", 5));
    assert_string_equal(bench_steps(&bench), "c3 c2 c1 d5-6 d125-127 c2 c1 c3");
    assert_string_equal(frames_text(&bench.plan->kept), "125-127");
    assert_clean(&bench);
    bench_release(&bench);
}

static void refuses_what_cannot_go_on_the_pak(void **state)
{
    (void)state;
    struct bench bench = bench_with(&n64_card_type, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1);
    struct save foreign = made_save(&ps1_card_type, "SAVE", 1, 1);
    struct save save = made_save(&n64_card_type, "A", 1, 1);
    assert_fails(bench_add(&bench, &foreign, false), DX_ERR_MISMATCH, "PlayStation save");
    assert_fails(bench_add(&bench, &save, false), DX_ERR_EXISTS, "named \"A\"");
    assert_fails(bench_add_made(&bench, "NEW", 1), DX_ERR_FULL, "16 notes");
    assert_fails(bench_add_made(&bench, "A", 109), DX_ERR_FULL, "109 pages, but the pak has 108");
    assert_ok(bench_add(&bench, &save, true));
    put_hex(save.info.native + 4, "0000");
    assert_fails(bench_add(&bench, &save, true), DX_ERR_DAMAGED, "publisher code");
    save_release(&save);
    save_release(&foreign);
    bench_release(&bench);
}

static void edits_the_name_and_the_region(void **state)
{
    (void)state;
    static const struct {
        const char *typed;
        const char *name;
        const char *title;
    } names[] = {
        { "S.F. Rush", "S.F. RUSH", "S.F. RUSH" },
        { "zelda.2", "ZELDA", "ZELDA.2" },
        { "ゴエモン", "ゴエモン", "ゴエモン.2" },
        { "MARIO.", "MARIO", "MARIO" },
        { "JR.", "JR.", "JR." },
    };
    struct bench bench = bench_with(&n64_card_type, 1, 1);
    for (size_t i = 0; i < ARRAY_LEN(names); i++) {
        assert_ok(bench_edit(&bench, 1, names[i].typed, NULL));
        const struct entry entry = bench_entry(&bench, 1);
        assert_string_equal(entry.info.name, names[i].name);
        assert_string_equal(entry.info.title, names[i].title);
    }
    assert_fails(bench_edit(&bench, 1, "B", NULL), DX_ERR_EXISTS, "named \"B\"");
    assert_fails(bench_edit(&bench, 1, "A_B", NULL), DX_ERR_USAGE, "cannot be the name");
    assert_fails(bench_edit(&bench, 1, "12345678901234567", NULL), DX_ERR_USAGE, "cannot be");
    assert_fails(bench_edit(&bench, 1, NULL, "Mars"), DX_ERR_USAGE, "not a Nintendo 64 region");
    assert_ok(bench_edit(&bench, 1, "B", "Europe"));
    assert_string_equal(bench_entry(&bench, 1).info.code, "NTSP");
    assert_ok(bench_edit(&bench, 1, NULL, "x"));
    assert_ok(bench_edit(&bench, 1, NULL, "EU"));
    assert_string_equal(bench_entry(&bench, 1).info.code, "NTSX");
    bench_release(&bench);
}

static void spans_several_banks(void **state)
{
    (void)state;
    struct bench bench = blank_banks(4);
    assert_ok(bench_format(&bench));
    assert_int_equal(bench.image.data[0x3A], 4);
    assert_hex(bench_frame(&bench, 2), "007D 0003");
    assert_ok(bench_add_made(&bench, "WIDE", 120));
    assert_string_equal(bench_steps(&bench), "d11-127 d129-131 c5 c1 c6 c2 c9");
    assert_hex(bench_frame(&bench, 1) + 254, "0101");
    assert_hex(bench_frame(&bench, 2) + 2, "0102 0103 0001");
    assert_clean(&bench);
    assert_int_equal(bench.listing.total_units, 125 * 4 - 2);
    struct frame_list frames = { 0 };
    assert_ok(n64_card_type.fs->directory_frames(bench.card, &frames));
    assert_string_equal(frames_text(&frames), "0-10");
    frame_list_release(&frames);
    assert_ok(bench_describe(&bench));
    assert_string_equal(bench_fact(&bench, "Banks"), "4");

    buffer_truncate(&bench.image, 32768);
    assert_fails(bench_list(&bench, LIST_NAMES), DX_ERR_UNSUPPORTED, "4 banks, of which only 1");
    assert_fails(bench_repair(&bench), DX_ERR_UNSUPPORTED, "4 banks");
    assert_ok(bench_format(&bench));
    assert_clean(&bench);
    bench_release(&bench);
}

static void restores_between_layouts(void **state)
{
    (void)state;
    struct bench bench = blank_banks(2);
    struct bench single = bench_with(&n64_card_type, 4, 4);
    require(buffer_extend(&single.image, 32768));
    assert_ok(bench_format(&bench));
    assert_ok(bench_add_made(&bench, "WIDE", 130));
    struct buffer banked = bench_snapshot(&bench);
    assert_ok(bench_restore(&bench, buffer_bytes(&single.image)));
    assert_ok(bench_list(&bench, LIST_NAMES));
    assert_int_equal(bench.listing.count, 2);
    assert_ok(bench_restore(&bench, buffer_bytes(&banked)));
    assert_clean(&bench);
    buffer_release(&banked);
    bench_release(&single);
    bench_release(&bench);
}

static void restores_only_what_differs(void **state)
{
    (void)state;
    struct bench bench = bench_with(&n64_card_type, 2, 2);
    struct buffer image = bench_snapshot(&bench);
    assert_ok(bench_restore(&bench, buffer_bytes(&image)));
    assert_string_equal(bench_steps(&bench), "");
    *bench_frame(&bench, 6) ^= 1;
    assert_ok(bench_restore(&bench, buffer_bytes(&image)));
    assert_string_equal(bench_steps(&bench), "c3 d6 c3");
    assert_ok(bench_edit(&bench, 1, "OTHER", NULL));
    assert_ok(bench_restore(&bench, buffer_bytes(&image)));
    assert_string_equal(bench_steps(&bench), "c3");
    assert_ok(bench_remove(&bench, 2));
    assert_ok(bench_restore(&bench, buffer_bytes(&image)));
    assert_string_equal(bench_steps(&bench), "c2 c1 c3");
    buffer_release(&image);
    bench_release(&bench);
}

static void a_quick_image_reads_only_the_notes(void **state)
{
    (void)state;
    struct bench bench = bench_with(&n64_card_type, 2, 3);
    struct bench copy = { .type = &n64_card_type };
    assert_ok(bench_remove(&bench, 1));
    assert_ok(bench_quick_image(&bench, &copy.image));
    assert_string_equal(frames_text(&bench.reads), "0-4 7-9");
    assert_clean(&copy);
    assert_true(bench_holds_original(&copy, 1, 3));
    bench_release(&copy);
    bench_release(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_a_documented_entry),
        cmocka_unit_test(format_makes_up_an_id_only_where_there_is_none),
        cmocka_unit_test(adds_and_removes_in_a_safe_order),
        cmocka_unit_test(a_copy_carries_the_entry_and_the_index_keeps_its_junk),
        cmocka_unit_test(replaces_with_one_write_where_there_is_room),
        cmocka_unit_test(refuses_what_cannot_go_on_the_pak),
        cmocka_unit_test(edits_the_name_and_the_region),
        cmocka_unit_test(spans_several_banks),
        cmocka_unit_test(restores_between_layouts),
        cmocka_unit_test(restores_only_what_differs),
        cmocka_unit_test(a_quick_image_reads_only_the_notes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
