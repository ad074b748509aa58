/* Reading and changing a Controller Pak. The harness checks that each plan is safe to stop
 * anywhere.
 */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/card_edits.h"

static struct fs_harness blank_banks(uint32_t banks)
{
    struct fs_harness harness = { .type = &n64_card_type };
    require(buffer_extend(&harness.image, banks * 32768));
    return harness;
}

static void lists_a_documented_entry(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&n64_card_type, 2);
    put_hex(pak_entry(&harness, 1), "4E534645 3544 0005 02 00 0000 00000000 2C3C1F3C0F2B2E2C21 00");
    assert_hex(harness_frame(&harness, 1), "0072 0000 0000 0000 0000 0006 0001 0003");
    const struct entry entry = harness_entry(&harness, 1);
    assert_string_equal(frames_text(&harness.reads), "0-4");
    assert_string_equal(entry.info.name, "S.F. RUSH");
    assert_int_equal(entry.info.size, 512);
    assert_int_equal(harness.listing.total_units, 123);
    assert_int_equal(harness.listing.free_bytes, 121 * 256);
    assert_int_equal(harness.listing.map[1], 1);
    assert_int_equal(harness.listing.map[2], MAP_FREE);
    assert_ok(harness_preview(&harness, 1));
    assert_string_equal(harness_fact(&harness, "Game code"), "NSFE");
    assert_string_equal(harness_fact(&harness, "Publisher"), "Midway");
    assert_string_equal(harness_fact(&harness, "Region"), "America");
    assert_string_equal(harness_fact(&harness, "In pages"), "5-6");
    assert_string_equal(harness_fact(&harness, "Cartridge save"), "(none)");

    put_hex(pak_entry(&harness, 1), "3BADD1E5 FADE 0005 02 00 0000 11");
    assert_ok(harness_preview(&harness, 1));
    assert_contains(harness_fact(&harness, "Cartridge save"), "cheat device");
    assert_string_equal(harness_fact(&harness, "Extension"), "1");
    assert_fails(harness_edit(&harness, 1, NULL, "US"), DX_ERR_USAGE, "has no region");
    harness_release(&harness);
}

static void format_makes_up_an_id_only_where_there_is_none(void **state)
{
    (void)state;
    struct fs_harness one = blank_banks(1);
    struct fs_harness other = blank_banks(1);
    assert_fails(harness_list(&one, LIST_NAMES), DX_ERR_UNFORMATTED, "not formatted");
    assert_ok(harness_make_acceptable(&one));
    assert_string_equal(harness_steps(&one), "");
    assert_ok(harness_format(&one));
    assert_ok(harness_format(&other));
    assert_hex(harness_frame(&one, 1), "0071 0000 0000 0000 0000 0003");
    assert_memory_equal(harness_frame(&one, 1), harness_frame(&one, 2), 256);
    assert_hex(one.image.data + 0x38, "0001 01");
    assert_memory_equal(one.image.data + 0x20, one.image.data + 0xC0, 32);
    assert_memory_not_equal(one.image.data + 0x28, other.image.data + 0x28, 16);
    assert_clean(&one);

    assert_ok(harness_add_made(&one, "NOTE", 3));
    assert_ok(harness_format(&one));
    assert_string_equal(harness_steps(&one), "c3 c2 c1");
    assert_string_equal(frames_text(&one.plan->kept), "5-7");
    harness_release(&one);
    harness_release(&other);
}

static void adds_and_removes_in_a_safe_order(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&n64_card_type, 2, 1);
    assert_ok(harness_remove(&harness, 1));
    assert_string_equal(harness_steps(&harness), "c3 c2 c1");
    assert_string_equal(frames_text(&harness.plan->kept), "5-6");
    assert_true(bytes_all(pak_entry(&harness, 1), 32, 0));
    assert_ok(harness_add_made(&harness, "NEW", 3));
    assert_string_equal(harness_steps(&harness), "d5-6 d8 c2 c1 c3");
    assert_string_equal(frames_text(&harness.reads), "0-4");
    assert_int_equal(harness.slot, 1);
    assert_hex(harness_frame(&harness, 1) + 10, "0006 0008 0001 0001 0003");

    harness_frame(&harness, 1)[1] ^= 1;
    assert_ok(harness_add_made(&harness, "NEXT", 1));
    assert_string_equal(harness_steps(&harness), "d9 c1 c2 c3");
    assert_clean(&harness);
    harness_release(&harness);
}

static void a_copy_carries_the_entry_and_the_index_keeps_its_junk(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&n64_card_type, 1);
    struct save save = made_save(&n64_card_type, "A  ", 1, 1);
    put_hex(save.info.native + 6, "CAFE 82 7F 1234");
    put_hex(harness_frame(&harness, 1) + 2, "0013 803F 7540 0000");
    assert_ok(harness_add(&harness, &save, false));
    assert_hex(pak_entry(&harness, 2) + 6, "0006 82 7F 1234 00000000 1A0F0F00");
    assert_hex(harness_frame(&harness, 1) + 2, "0013 803F 7540 0000");
    assert_hex(harness_frame(&harness, 2) + 2, "0000 0000");
    save_release(&save);
    harness_release(&harness);
}

static void replaces_with_one_write_where_there_is_room(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&n64_card_type, 2, 118);
    assert_ok(harness_add_made(&harness, "A", 3));
    assert_string_equal(harness_steps(&harness), "d125-127 c2 c1 c3 c2 c1");
    assert_string_equal(frames_text(&harness.plan->kept), "5-6");
    assert_ok(harness_add_made(&harness, "A", 5));
    assert_string_equal(harness_steps(&harness), "c3 c2 c1 d5-6 d125-127 c2 c1 c3");
    assert_string_equal(frames_text(&harness.plan->kept), "125-127");
    assert_clean(&harness);
    harness_release(&harness);
}

static void refuses_what_cannot_go_on_the_pak(void **state)
{
    (void)state;
    struct fs_harness harness =
        harness_with(&n64_card_type, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1);
    struct save foreign = made_save(&ps1_card_type, "SAVE", 1, 1);
    struct save save = made_save(&n64_card_type, "A", 1, 1);
    assert_fails(harness_add(&harness, &foreign, false), DX_ERR_MISMATCH, "PlayStation save");
    assert_fails(harness_add(&harness, &save, false), DX_ERR_EXISTS, "named \"A\"");
    assert_fails(harness_add_made(&harness, "NEW", 1), DX_ERR_FULL, "16 notes");
    assert_fails(harness_add_made(&harness, "A", 109), DX_ERR_FULL,
                 "109 pages, but the pak has 108");
    assert_ok(harness_add(&harness, &save, true));
    put_hex(save.info.native + 4, "0000");
    assert_fails(harness_add(&harness, &save, true), DX_ERR_DAMAGED, "publisher code");
    save_release(&save);
    save_release(&foreign);
    harness_release(&harness);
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
    struct fs_harness harness = harness_with(&n64_card_type, 1, 1);
    for (size_t i = 0; i < ARRAY_LEN(names); i++) {
        assert_ok(harness_edit(&harness, 1, names[i].typed, NULL));
        const struct entry entry = harness_entry(&harness, 1);
        assert_string_equal(entry.info.name, names[i].name);
        assert_string_equal(entry.info.title, names[i].title);
    }
    assert_fails(harness_edit(&harness, 1, "B", NULL), DX_ERR_EXISTS, "named \"B\"");
    assert_fails(harness_edit(&harness, 1, "A_B", NULL), DX_ERR_USAGE, "cannot be the name");
    assert_fails(harness_edit(&harness, 1, "12345678901234567", NULL), DX_ERR_USAGE, "cannot be");
    assert_fails(harness_edit(&harness, 1, NULL, "Mars"), DX_ERR_USAGE, "not a Nintendo 64 region");
    assert_ok(harness_edit(&harness, 1, "B", "Europe"));
    assert_string_equal(harness_entry(&harness, 1).info.code, "NTSP");
    assert_ok(harness_edit(&harness, 1, NULL, "x"));
    assert_ok(harness_edit(&harness, 1, NULL, "EU"));
    assert_string_equal(harness_entry(&harness, 1).info.code, "NTSX");
    harness_release(&harness);
}

static void spans_several_banks(void **state)
{
    (void)state;
    struct fs_harness harness = blank_banks(4);
    assert_ok(harness_format(&harness));
    assert_int_equal(harness.image.data[0x3A], 4);
    assert_hex(harness_frame(&harness, 2), "007D 0003");
    assert_ok(harness_add_made(&harness, "WIDE", 120));
    assert_string_equal(harness_steps(&harness), "d11-127 d129-131 c5 c1 c6 c2 c9");
    assert_hex(harness_frame(&harness, 1) + 254, "0101");
    assert_hex(harness_frame(&harness, 2) + 2, "0102 0103 0001");
    assert_clean(&harness);
    assert_int_equal(harness.listing.total_units, 125 * 4 - 2);
    struct frame_list frames = { 0 };
    assert_ok(n64_card_type.fs->directory_frames(harness.card, &frames));
    assert_string_equal(frames_text(&frames), "0-10");
    frame_list_release(&frames);
    assert_ok(harness_describe(&harness));
    assert_string_equal(harness_fact(&harness, "Banks"), "4");

    buffer_truncate(&harness.image, 32768);
    assert_fails(harness_list(&harness, LIST_NAMES), DX_ERR_UNSUPPORTED,
                 "4 banks, of which only 1");
    assert_fails(harness_repair(&harness), DX_ERR_UNSUPPORTED, "4 banks");
    assert_ok(harness_format(&harness));
    assert_clean(&harness);
    harness_release(&harness);
}

static void restores_between_layouts(void **state)
{
    (void)state;
    struct fs_harness harness = blank_banks(2);
    struct fs_harness single = harness_with(&n64_card_type, 4, 4);
    require(buffer_extend(&single.image, 32768));
    assert_ok(harness_format(&harness));
    assert_ok(harness_add_made(&harness, "WIDE", 130));
    struct buffer banked = harness_snapshot(&harness);
    assert_ok(harness_restore(&harness, buffer_bytes(&single.image)));
    assert_ok(harness_list(&harness, LIST_NAMES));
    assert_int_equal(harness.listing.count, 2);
    assert_ok(harness_restore(&harness, buffer_bytes(&banked)));
    assert_clean(&harness);
    buffer_release(&banked);
    harness_release(&single);
    harness_release(&harness);
}

static void restores_only_what_differs(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&n64_card_type, 2, 2);
    struct buffer image = harness_snapshot(&harness);
    assert_ok(harness_restore(&harness, buffer_bytes(&image)));
    assert_string_equal(harness_steps(&harness), "");
    *harness_frame(&harness, 6) ^= 1;
    assert_ok(harness_restore(&harness, buffer_bytes(&image)));
    assert_string_equal(harness_steps(&harness), "c3 d6 c3");
    assert_ok(harness_edit(&harness, 1, "OTHER", NULL));
    assert_ok(harness_restore(&harness, buffer_bytes(&image)));
    assert_string_equal(harness_steps(&harness), "c3");
    assert_ok(harness_remove(&harness, 2));
    assert_ok(harness_restore(&harness, buffer_bytes(&image)));
    assert_string_equal(harness_steps(&harness), "c2 c1 c3");
    buffer_release(&image);
    harness_release(&harness);
}

static void a_quick_image_reads_only_the_notes(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&n64_card_type, 2, 3);
    struct fs_harness copy = { .type = &n64_card_type };
    assert_ok(harness_remove(&harness, 1));
    assert_ok(harness_quick_image(&harness, &copy.image));
    assert_string_equal(frames_text(&harness.reads), "0-4 7-9");
    assert_clean(&copy);
    assert_true(harness_holds_original(&copy, 1, 3));
    harness_release(&copy);
    harness_release(&harness);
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
