/* Listing, reading and previewing the saves of a PlayStation card. */
#include "console/ps1/descriptor.h"
#include "support/card_edits.h"

static void lists_a_documented_frame_and_title(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 5);
    uint8_t *frame = harness_frame(&harness, 1);
    put_hex(frame, "51000000 00A00000 0100 4241534355532D39343139344754");
    frame[127] = 0xEA;
    put_hex(harness_frame(&harness, 64) + 4, "8266 8273 8140 8287 8281 828D 8285 00 FF");
    assert_clean(&harness);

    const struct entry entry = harness_entry(&harness, 1);
    assert_string_equal(entry.info.name, "BASCUS-94194GT");
    assert_string_equal(entry.info.title, "GT game");
    assert_int_equal(entry.info.size, 40960);
    assert_int_equal(entry.units, 5);
    assert_int_equal(harness.listing.free_bytes, 81920);
    assert_int_equal(harness.listing.map[4], 1);
    assert_int_equal(harness.listing.map[5], MAP_FREE);
    assert_ok(harness_preview(&harness, 1));
    assert_string_equal(harness_fact(&harness, "Product code"), "SCUS-94194");
    assert_string_equal(harness_fact(&harness, "Region"), "America");
    assert_string_equal(harness_fact(&harness, "In blocks"), "1-5");
    harness_release(&harness);
}

static void follows_a_fragmented_chain(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 0);
    card_poke(&harness, 7, 0, "51000000 00A00000 0700 41");
    card_poke(&harness, 8, 0, "52000000 00200000 0900 4F4C44");
    card_poke(&harness, 10, 0, "52000000 00200000 0A00");
    card_poke(&harness, 11, 0, "52000000 00200000 0B00");
    card_poke(&harness, 12, 0, "53000000 00200000 FFFF");
    card_poke(&harness, 9, 8, "0000");
    *harness_frame(&harness, 10 * 64) = 0x77;
    assert_clean(&harness);
    struct save save = { 0 };
    assert_ok(harness_read(&harness, 7, &save));
    require(save.payload.size == 40960);
    assert_int_equal(save.payload.data[2 * 8192], 0x77);
    assert_ok(harness_preview(&harness, 7));
    assert_string_equal(harness_fact(&harness, "In blocks"), "7-8, 10-12");
    save_release(&save);
    harness_release(&harness);
}

static void reads_only_what_it_shows(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 1, 2, 1);
    assert_ok(harness_remove(&harness, 1));
    assert_ok(harness_list(&harness, LIST_NAMES));
    assert_string_equal(frames_text(&harness.reads), "0-15");
    assert_true(harness.listing.entries[1].title_pending);
    assert_int_equal(harness.listing.map[0], MAP_DELETED);
    assert_int_equal(harness.listing.free_units, 12);
    assert_ok(harness_list(&harness, LIST_TITLES));
    assert_string_equal(frames_text(&harness.reads), "0-15 128 256 64 16-35");
    assert_false(harness.listing.entries[1].title_pending);
    assert_ok(harness_preview(&harness, 2));
    assert_string_equal(frames_text(&harness.reads), "0-15 128-129");
    assert_ok(harness_describe(&harness));
    assert_string_equal(harness_fact(&harness, "Free blocks"), "12 of 15");
    assert_string_equal(harness_fact(&harness, "Deleted saves"), "1");
    harness_release(&harness);
}

static void honours_the_broken_frame_list(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 1);
    struct save save = { 0 };
    card_replace_frame(&harness, 3, 64);
    card_replace_frame(&harness, 0, 130);
    card_poke(&harness, 17, 0, "00000000");
    harness.unreadable = 64;
    assert_string_equal(harness_entry(&harness, 1).info.title, "A");
    assert_ok(harness_preview(&harness, 1));
    assert_int_equal(harness.preview.icon.frames, 1);
    assert_ok(harness_read(&harness, 1, &save));
    const struct strict_card card = harness_strict(&harness);
    assert_true(strict_holds(&card, &save));
    assert_ok(harness_add_made(&harness, "NEW", 1));
    assert_string_equal(harness_steps(&harness), "f128-129 f36 f131-191 c2");
    save_release(&save);
    harness_release(&harness);
}

static void lists_on_past_an_unreadable_title(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 1, 1);
    harness.unreadable = 64;
    const struct entry entry = harness_entry(&harness, 1);
    assert_true(entry.damaged && !entry.title_pending);
    assert_true(lines_mention(&harness.listing.warnings, "cannot be read"));
    assert_string_equal(harness_entry(&harness, 2).info.title, "B");
    harness_release(&harness);
}

static void decodes_icons(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 1);
    uint8_t *title = harness_frame(&harness, 64);
    put_hex(title + 0x60, "C618 1F00 0000 0080 FF7F");
    put_hex(harness_frame(&harness, 65), "10 32");
    put_hex(harness_frame(&harness, 67), "04");
    title[2] = 0x13;
    assert_ok(harness_preview(&harness, 1));
    const struct picture *icon = &harness.preview.icon;
    require(icon->frames == 3 && icon->width == 16 && icon->height == 16);
    assert_int_equal(icon->frame_ms, 220);
    const uint32_t left[] = { 0xFF313131, 0xFFFF0000, 0, 0xFF000000 };
    assert_memory_equal(icon->pixels, left, sizeof left);
    assert_int_equal(icon->pixels[2 * 256], 0xFFFFFFFF);
    assert_int_equal(harness.preview.other_icon.frames, 0);

    title[2] = 0x12;
    assert_ok(harness_preview(&harness, 1));
    assert_int_equal(icon->frame_ms, 320);
    title[2] = 0x00;
    assert_ok(harness_preview(&harness, 1));
    assert_int_equal(icon->frames, 0);
    harness_release(&harness);
}

static void finds_pocketstation_icons(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 2);
    const struct picture *icon = &harness.preview.other_icon;
    uint8_t *title = harness_frame(&harness, 64);
    put_hex(title + 0x50, "0200 43524430");
    put_hex(harness_frame(&harness, 66), "01 00 00 80");
    assert_ok(harness_preview(&harness, 1));
    require(icon->frames == 2 && icon->width == 32);
    assert_int_equal(icon->pixels[0], 0xFF000000);
    assert_int_equal(icon->pixels[1], 0xFFFFFFFF);
    assert_int_equal(icon->pixels[31], 0xFF000000);

    /* A program with a snapshot, 17 functions, no file icon, and its own icon in block 2. */
    put_hex(title + 0x50, "0000 4D435831 01 11");
    put_hex(harness_frame(&harness, 64 + 2 + 16 + 2), "0100 0600 04200002");
    put_hex(harness_frame(&harness, 128) + 4, "02");
    assert_ok(harness_preview(&harness, 1));
    assert_string_equal(harness_fact(&harness, "PocketStation"), "program");
    require(icon->frames == 1);
    assert_int_equal(icon->pixels[0], 0xFFFFFFFF);
    assert_int_equal(icon->pixels[1], 0xFF000000);

    put_hex(harness_frame(&harness, 64 + 2 + 16 + 2), "FFFF 0600 F0FFFF01");
    assert_ok(harness_preview(&harness, 1));
    assert_int_equal(icon->frames, 0);
    harness_release(&harness);
}

static void a_quick_image_has_the_live_saves_and_no_others(void **state)
{
    (void)state;
    struct fs_harness harness = harness_with(&ps1_card_type, 2, 1);
    struct fs_harness copy = { .type = &ps1_card_type };
    card_replace_frame(&harness, 0, 200);
    assert_ok(harness_remove(&harness, 1));
    assert_ok(harness_quick_image(&harness, &copy.image));
    assert_string_equal(frames_text(&harness.reads), "0-35 192-199 36 201-255");
    assert_clean(&copy);
    assert_int_equal(copy.listing.count, 1);
    assert_int_equal(copy.listing.map[1], MAP_FREE);
    assert_true(harness_holds_original(&copy, 1, 1));
    harness_release(&copy);
    harness_release(&harness);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_a_documented_frame_and_title),
        cmocka_unit_test(follows_a_fragmented_chain),
        cmocka_unit_test(reads_only_what_it_shows),
        cmocka_unit_test(honours_the_broken_frame_list),
        cmocka_unit_test(lists_on_past_an_unreadable_title),
        cmocka_unit_test(decodes_icons),
        cmocka_unit_test(finds_pocketstation_icons),
        cmocka_unit_test(a_quick_image_has_the_live_saves_and_no_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
