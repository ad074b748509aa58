/* Listing, reading and previewing the saves of a PlayStation card. */
#include "console/ps1/descriptor.h"
#include "support/card_edits.h"

static void lists_a_documented_frame_and_title(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 5);
    uint8_t *frame = bench_frame(&bench, 1);
    put_hex(frame, "51000000 00A00000 0100 4241534355532D39343139344754");
    frame[127] = 0xEA;
    put_hex(bench_frame(&bench, 64) + 4, "8266 8273 8140 8287 8281 828D 8285 00 FF");
    assert_clean(&bench);

    const struct entry entry = bench_entry(&bench, 1);
    assert_string_equal(entry.info.name, "BASCUS-94194GT");
    assert_string_equal(entry.info.title, "GT game");
    assert_int_equal(entry.info.size, 40960);
    assert_int_equal(entry.units, 5);
    assert_int_equal(bench.listing.free_bytes, 81920);
    assert_int_equal(bench.listing.map[4], 1);
    assert_int_equal(bench.listing.map[5], MAP_FREE);
    assert_ok(bench_preview(&bench, 1));
    assert_string_equal(bench_fact(&bench, "Product code"), "SCUS-94194");
    assert_string_equal(bench_fact(&bench, "Region"), "America");
    assert_string_equal(bench_fact(&bench, "In blocks"), "1-5");
    bench_release(&bench);
}

static void follows_a_fragmented_chain(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 0);
    card_poke(&bench, 7, 0, "51000000 00A00000 0700 41");
    card_poke(&bench, 8, 0, "52000000 00200000 0900 4F4C44");
    card_poke(&bench, 10, 0, "52000000 00200000 0A00");
    card_poke(&bench, 11, 0, "52000000 00200000 0B00");
    card_poke(&bench, 12, 0, "53000000 00200000 FFFF");
    card_poke(&bench, 9, 8, "0000");
    *bench_frame(&bench, 10 * 64) = 0x77;
    assert_clean(&bench);
    struct save save = { 0 };
    assert_ok(bench_read(&bench, 7, &save));
    require(save.payload.size == 40960);
    assert_int_equal(save.payload.data[2 * 8192], 0x77);
    assert_ok(bench_preview(&bench, 7));
    assert_string_equal(bench_fact(&bench, "In blocks"), "7-8, 10-12");
    save_release(&save);
    bench_release(&bench);
}

static void reads_only_what_it_shows(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 1, 2, 1);
    assert_ok(bench_remove(&bench, 1));
    assert_ok(bench_list(&bench, LIST_NAMES));
    assert_string_equal(frames_text(&bench.reads), "0-15");
    assert_true(bench.listing.entries[1].title_pending);
    assert_int_equal(bench.listing.map[0], MAP_DELETED);
    assert_int_equal(bench.listing.free_units, 12);
    assert_ok(bench_list(&bench, LIST_TITLES));
    assert_string_equal(frames_text(&bench.reads), "0-15 128 256 64 16-35");
    assert_false(bench.listing.entries[1].title_pending);
    assert_ok(bench_preview(&bench, 2));
    assert_string_equal(frames_text(&bench.reads), "0-15 128-129");
    assert_ok(bench_describe(&bench));
    assert_string_equal(bench_fact(&bench, "Free blocks"), "12 of 15");
    assert_string_equal(bench_fact(&bench, "Deleted saves"), "1");
    bench_release(&bench);
}

static void honours_the_broken_frame_list(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 1);
    struct save save = { 0 };
    card_replace_frame(&bench, 3, 64);
    card_replace_frame(&bench, 0, 130);
    card_poke(&bench, 17, 0, "00000000");
    bench.unreadable = 64;
    assert_string_equal(bench_entry(&bench, 1).info.title, "A");
    assert_ok(bench_preview(&bench, 1));
    assert_int_equal(bench.preview.icon.frames, 1);
    assert_ok(bench_read(&bench, 1, &save));
    const struct strict_card card = bench_strict(&bench);
    assert_true(strict_holds(&card, &save));
    assert_ok(bench_add_made(&bench, "NEW", 1));
    assert_string_equal(bench_steps(&bench), "f128-129 f36 f131-191 c2");
    save_release(&save);
    bench_release(&bench);
}

static void lists_on_past_an_unreadable_title(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 1, 1);
    bench.unreadable = 64;
    const struct entry entry = bench_entry(&bench, 1);
    assert_true(entry.damaged && !entry.title_pending);
    assert_true(lines_mention(&bench.listing.warnings, "cannot be read"));
    assert_string_equal(bench_entry(&bench, 2).info.title, "B");
    bench_release(&bench);
}

static void decodes_icons(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 1);
    uint8_t *title = bench_frame(&bench, 64);
    put_hex(title + 0x60, "C618 1F00 0000 0080 FF7F");
    put_hex(bench_frame(&bench, 65), "10 32");
    put_hex(bench_frame(&bench, 67), "04");
    title[2] = 0x13;
    assert_ok(bench_preview(&bench, 1));
    const struct picture *icon = &bench.preview.icon;
    require(icon->frames == 3 && icon->width == 16 && icon->height == 16);
    assert_int_equal(icon->frame_ms, 220);
    const uint32_t left[] = { 0xFF313131, 0xFFFF0000, 0, 0xFF000000 };
    assert_memory_equal(icon->pixels, left, sizeof left);
    assert_int_equal(icon->pixels[2 * 256], 0xFFFFFFFF);
    assert_int_equal(bench.preview.other_icon.frames, 0);

    title[2] = 0x12;
    assert_ok(bench_preview(&bench, 1));
    assert_int_equal(icon->frame_ms, 320);
    title[2] = 0x00;
    assert_ok(bench_preview(&bench, 1));
    assert_int_equal(icon->frames, 0);
    bench_release(&bench);
}

static void finds_pocketstation_icons(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 2);
    const struct picture *icon = &bench.preview.other_icon;
    uint8_t *title = bench_frame(&bench, 64);
    put_hex(title + 0x50, "0200 43524430");
    put_hex(bench_frame(&bench, 66), "01 00 00 80");
    assert_ok(bench_preview(&bench, 1));
    require(icon->frames == 2 && icon->width == 32);
    assert_int_equal(icon->pixels[0], 0xFF000000);
    assert_int_equal(icon->pixels[1], 0xFFFFFFFF);
    assert_int_equal(icon->pixels[31], 0xFF000000);

    /* A program with a snapshot, 17 functions, no file icon, and its own icon in block 2. */
    put_hex(title + 0x50, "0000 4D435831 01 11");
    put_hex(bench_frame(&bench, 64 + 2 + 16 + 2), "0100 0600 04200002");
    put_hex(bench_frame(&bench, 128) + 4, "02");
    assert_ok(bench_preview(&bench, 1));
    assert_string_equal(bench_fact(&bench, "PocketStation"), "program");
    require(icon->frames == 1);
    assert_int_equal(icon->pixels[0], 0xFFFFFFFF);
    assert_int_equal(icon->pixels[1], 0xFF000000);

    put_hex(bench_frame(&bench, 64 + 2 + 16 + 2), "FFFF 0600 F0FFFF01");
    assert_ok(bench_preview(&bench, 1));
    assert_int_equal(icon->frames, 0);
    bench_release(&bench);
}

static void a_quick_image_has_the_live_saves_and_no_others(void **state)
{
    (void)state;
    struct bench bench = bench_with(&ps1_card_type, 2, 1);
    struct bench copy = { .type = &ps1_card_type };
    card_replace_frame(&bench, 0, 200);
    assert_ok(bench_remove(&bench, 1));
    assert_ok(bench_quick_image(&bench, &copy.image));
    assert_string_equal(frames_text(&bench.reads), "0-35 192-199 36 201-255");
    assert_clean(&copy);
    assert_int_equal(copy.listing.count, 1);
    assert_int_equal(copy.listing.map[1], MAP_FREE);
    assert_true(bench_holds_original(&copy, 1, 1));
    bench_release(&copy);
    bench_release(&bench);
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
