#include <time.h>

#include "console/64dd/descriptor.h"
#include "console/64dd/fs/names.h"
#include "support/disks.h"
#include "support/unit.h"

enum { BLOCK = 9520, USABLE_BLOCKS = 204 - 6 - 1 };

static const struct filesystem *const fs = &mfs_filesystem;
static struct medium *disk;

static const char readme_slot[] = "4000 0000 5A5A 4458434A 0006 0000001E 524541444D45 "
                                  "0000000000000000000000000000 5458540000 FF 01 00 0798BF7D";

static int set_up(void **state)
{
    (void)state;
    disk = made_volume(5);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    medium_destroy(disk);
    return 0;
}

static enum dx_status put(const char *path, uint32_t size, uint64_t seed, bool replace)
{
    struct save save = made_file(path, size, seed);
    struct plan *plan = plan_create(disk);
    uint32_t slot = 0;
    const enum dx_status status =
        finish_plan(plan, fs->plan_add(plan, &save, replace, &slot, NULL, &last_error));
    save_release(&save);
    return status;
}

static enum dx_status make_folder(const char *path)
{
    struct plan *plan = plan_create(disk);
    return finish_plan(plan, fs->plan_make_folder(plan, path, &last_error));
}

static enum dx_status edit(const char *path, struct save_edit change)
{
    const struct entry entry = entry_at(disk, path);
    struct plan *plan = plan_create(disk);
    return finish_plan(plan, fs->plan_edit(plan, &entry, &change, &last_error));
}

static enum dx_status rename_path(const char *path, const char *name)
{
    return edit(path, (struct save_edit){ .name = name });
}

static uint16_t start_of(const char *path)
{
    return get_be16(entry_at(disk, path).info.native + 0x0A);
}

static uint64_t free_bytes(struct medium *volume)
{
    struct listing listing = { 0 };
    assert_ok(fs->list(volume, LIST_TITLES, &listing, &last_error));
    const uint64_t bytes = listing.free_bytes;
    listing_release(&listing);
    return bytes;
}

static void empty_volumes_of_each_type(void **state)
{
    static const uint32_t rows[][3] = { { 48960, 899, 38346560 }, { 44880, 814, 29411360 },
                                        { 40800, 729, 21221440 }, { 36720, 644, 13776800 },
                                        { 32640, 559, 7077440 },  { 28560, 474, 1884960 } };
    static const uint8_t zeros[LEO_LARGEST_BLOCK];
    (void)state;
    for (uint32_t type = 0; type < ARRAY_LEN(rows); type++) {
        const struct geometry geometry = leo_ram_geometry(type);
        struct medium *card = medium_create(&geometry);
        struct mfs_volume volume;
        for (uint32_t frame = 0; frame < 6; frame++)
            require(medium_store(card, frame, zeros));
        struct plan *plan = plan_create(card);
        assert_ok(finish_plan(plan, fs->plan_format(plan, &last_error)));
        assert_ok(mfs_load(card, &volume, &last_error));
        assert_int_equal(volume.table_size, rows[type][0]);
        assert_int_equal(volume.slots, rows[type][1]);
        assert_int_equal(volume.table[0x0F], type);
        assert_int_equal(free_bytes(card), rows[type][2]);
        assert_sound(card);
        medium_destroy(card);
    }
}

static void a_blank_table_is_the_consoles(void **state)
{
    struct mfs_volume volume;
    struct plan *plan = plan_create(disk);
    (void)state;
    mfs_blank(&volume, medium_geometry(disk), (const uint8_t[20]){ "BLANK" },
              (const uint8_t *)"ZZDXCJ", 0x078B528F);
    mfs_commit(&volume, plan);
    finish_plan(plan, DX_OK);
    assert_memory_equal(medium_peek(disk, 0), "64dd-Multi0101\0\5", 16);
    assert_memory_equal(medium_peek(disk, 3) + 0x24, hex("078B528F 0001 0000 E07CDBD4").data, 12);
}

static void a_consoles_slot_is_read_and_carried_over(void **state)
{
    struct save save = { 0 };
    struct preview preview = { 0 };
    (void)state;
    patch_table(disk, SLOT_AT(5, 0), hex(readme_slot));
    patch_table(disk, FAT_AT(6), hex("FFFF"));
    const struct entry entry = entry_at(disk, "/README.TXT");
    assert_int_equal(entry.slot, 5);
    assert_int_equal(entry.info.size, 30);
    assert_int_equal(entry.modified, 946079998 - 9 * 3600);
    assert_string_equal(entry.info.title, "README.TXT");
    assert_string_equal(entry.info.code, "DXCJ");
    assert_ok(fs->preview(disk, &entry, &preview, &last_error));
    assert_string_equal(shown_fact(&preview.facts, "Date"), "1999-12-24 23:59:58");
    assert_string_equal(shown_fact(&preview.facts, "Company code"), "ZZ");

    struct medium *other = made_volume(4);
    assert_ok(memory_card_read(disk, &entry, &save, &last_error));
    assert_ok(memory_card_add(other, &save, &last_error));
    assert_memory_equal(medium_peek(other, 0) + SLOT_AT(1, 0), hex(readme_slot).data, 48);
    medium_destroy(other);
    preview_release(&preview);
    save_release(&save);
}

static void dates(void **state)
{
    (void)state;
    assert_string_equal(mfs_date_text(0x078B528F).text, "1999-12-11 10:20:30");
    assert_int_equal(mfs_date_to_time(0), 0);
    assert_int_equal(mfs_date_to_time(UINT32_MAX), 0);
    const int64_t before = time(NULL);
    assert_in_range(mfs_date_to_time(mfs_date_now()), before - 1, time(NULL));
}

static void names_are_shift_jis(void **state)
{
    static const char *const rows[][3] = {
        { "/表ｿﾌﾄ.TXT", "/表ｿﾌﾄ.TXT", "955CBFCCC400" },
        { "/♠♣♥♦", "/♠♣♥♦", "86A386A486A586A600" },
        { "/a\\b", "/a\\b", "615C6200" },
        { "/か\u3099", "/が", "82AA00" },
        { "/ABCDEFGHIJKLMNOPQRST.abcde", "/ABCDEFGHIJKLMNOPQRST.abcde", "41" },
        { "/ABCDEFGHIJKLMNOPQRST.ABCDE", "/ABCDEFGHIJKLMNOPQRST.ABCDE", "41" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        const struct bytes raw = hex(rows[i][2]);
        assert_ok(put(rows[i][0], 1, i, false));
        assert_memory_equal(entry_at(disk, rows[i][1]).info.native + 0x10, raw.data, raw.size);
        assert_fails(put(rows[i][0], 1, i, false), DX_ERR_EXISTS, rows[i][1]);
    }
    assert_sound(disk);
}

static void impossible_names_are_explained(void **state)
{
    static const char *const rows[][2] = {
        { "ABCDEFGHIJKLMNOPQRSTU", "at most 20" },
        { "Aあいうえおかきくけこ", "at most 20" },
        { "A.ABCDEF", "at most 5" },
        { "a.tar.gz", "only one" },
        { "a.", "only one" },
        { ".profi", "empty" },
        { "a:b", "colon" },
        { "café", "Shift-JIS lacks" },
        { "\xFF", "Shift-JIS lacks" },
        { "鸚", "rare kanji" },
        { "a\tb", "control code" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        struct save save = { 0 };
        assert_fails(fs->import_file(disk, rows[i][0], NULL, hex("00"), &save, &last_error),
                     DX_ERR_UNSUPPORTED, rows[i][1]);
    }
    assert_fails(make_folder("/A.B"), DX_ERR_UNSUPPORTED, "dot");
    assert_fails(put("/../X", 1, 1, false), DX_ERR_UNSUPPORTED, "dot");
}

static void host_files_get_their_paths(void **state)
{
    static const char *const rows[][2] = {
        { NULL, "/in.txt" }, { "/A/B.C", "/A/B.C" }, { "/A/", "/A/in.txt" }, { "B", "/B" }
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        struct save save = { 0 };
        assert_fails(fs->import_file(disk, "x", rows[i][0], hex(""), &save, &last_error),
                     DX_ERR_UNSUPPORTED, "empty");
        assert_ok(
            fs->import_file(disk, "some/in.txt", rows[i][0], hex("0102"), &save, &last_error));
        assert_string_equal(save.info.name, rows[i][1]);
        assert_int_equal(save.info.size, 2);
        save_release(&save);
    }
}

static void odd_names_are_harmless_and_copied_exactly(void **state)
{
    struct save save = { 0 };
    (void)state;
    add_file(disk, "/D/X", 5, 1);
    patch_table(disk, SLOT_AT(1, 0x10), hex("2E2E00"));
    patch_table(disk, SLOT_AT(2, 0x10), hex("2F1B2EEAA400"));
    const struct entry entry = entry_at(disk, "/__/_\uFFFD.熙");
    struct medium *other = made_volume(5);
    assert_ok(memory_card_read(disk, &entry, &save, &last_error));
    assert_ok(memory_card_add(other, &save, &last_error));
    assert_memory_equal(entry_at(other, entry.info.name).info.native + 0x10, "/\x1B.\xEA\xA4", 6);
    medium_destroy(other);
    save_release(&save);
}

static void folders_are_made_moved_and_removed(void **state)
{
    struct entry entry;
    (void)state;
    patch_table(disk, SLOT_AT(0, 4), hex("3031 444D504A"));
    add_file(disk, "/A/えほん/X.DAT", 100, 1);
    assert_int_equal(entry_at(disk, "/A").kind, ENTRY_FOLDER);
    assert_int_equal(start_of("/A/えほん"), 2);
    assert_string_equal(entry_at(disk, "/A/えほん/X.DAT").info.code, "DMPJ");
    assert_fails(make_folder("/A/"), DX_ERR_EXISTS, "folder /A already");
    assert_fails(put("/A", 1, 1, true), DX_ERR_MISMATCH, "is a folder");
    assert_fails(put("/A/えほん/X.DAT/Y", 1, 1, true), DX_ERR_MISMATCH, "is a file");
    assert_fails(remove_path(disk, "/A"), DX_ERR_UNSUPPORTED, "not empty");
    assert_fails(rename_path("/A", "/A/えほん/A"), DX_ERR_MISMATCH, "into itself");
    assert_fails(rename_path("/A/えほん", "/A"), DX_ERR_EXISTS, "/A");

    assert_ok(rename_path("/A/えほん/X.DAT", "Y"));
    assert_ok(rename_path("/A/えほん", "/B/"));
    assert_true(holds_file(disk, "/B/えほん/Y", 100, 1));
    assert_ok(remove_path(disk, "/A"));
    assert_false(find_entry(disk, "/A", &entry));
    assert_true(bytes_all(medium_peek(disk, 0) + SLOT_AT(1, 0), 48, 0));
    assert_sound(disk);
}

static void folders_go_by_id_not_by_slot(void **state)
{
    (void)state;
    assert_ok(make_folder("/SAVES"));
    patch_table(disk, SLOT_AT(1, 0x0A), hex("0002"));
    assert_ok(make_folder("/NEW"));
    assert_int_equal(start_of("/NEW"), 0x1000);
    add_file(disk, "/SAVES/A", 1, 1);
    assert_int_equal(get_be16(entry_at(disk, "/SAVES/A").info.native + 2), 2);
    assert_sound(disk);
}

static void space_is_chosen_as_a_console_would(void **state)
{
    (void)state;
    add_file(disk, "/A", 3 * BLOCK, 1);
    add_file(disk, "/B", 1, 2);
    add_file(disk, "/C", BLOCK + 1, 3);
    add_file(disk, "/D", 1, 4);
    assert_ok(remove_path(disk, "/A"));
    assert_ok(remove_path(disk, "/C"));
    add_file(disk, "/E", 2 * BLOCK, 5);
    assert_int_equal(start_of("/E"), 10);

    patch_table(disk, FAT_AT(20), hex("FFFE FFFD"));
    const uint32_t room = (USABLE_BLOCKS - 6) * BLOCK;
    assert_fails(put("/F", room + 1, 6, false), DX_ERR_FULL, "room for 1818320");
    assert_ok(put("/F", room, 6, false));
    assert_true(holds_file(disk, "/F", room, 6));
    assert_int_equal(free_bytes(disk), BLOCK);
    assert_memory_equal(medium_peek(disk, 0) + FAT_AT(19), hex("0016 FFFE FFFD").data, 6);
    assert_sound(disk);
}

static void the_directory_fills_up(void **state)
{
    (void)state;
    for (uint32_t slot = 1; slot < 474; slot++) {
        char record[48] = "\x80";
        put_be16((uint8_t *)record + 0x0A, (uint16_t)slot);
        snprintf(record + 0x10, 20, "%u", slot);
        patch_table(disk, SLOT_AT(slot, 0), (struct bytes){ (uint8_t *)record, sizeof record });
    }
    assert_fails(put("/X", 1, 1, false), DX_ERR_FULL, "473 files and folders");
}

static void replacing_uses_free_blocks_while_there_are_any(void **state)
{
    (void)state;
    add_file(disk, "/A", 10, 1);
    patch_table(disk, SLOT_AT(1, 0), hex("4800 0000 3031 45465A4A"));
    assert_ok(put("/A", 150 * BLOCK, 2, true));
    assert_int_equal(start_of("/A"), 7);
    assert_memory_equal(entry_at(disk, "/A").info.native, hex("4800 0000 3031 45465A4A").data, 10);
    assert_int_equal(entry_at(disk, "/A").info.native[0x2A], 2);
    assert_fails(put("/A", USABLE_BLOCKS * BLOCK + 1, 3, true), DX_ERR_FULL, "room for 1875440");
    assert_ok(put("/A", USABLE_BLOCKS * BLOCK, 3, true));
    assert_true(holds_file(disk, "/A", USABLE_BLOCKS * BLOCK, 3));
    assert_sound(disk);
}

static void protection_is_respected(void **state)
{
    (void)state;
    add_file(disk, "/D/IN", 1, 1);
    add_file(disk, "/LOCKED", 1, 2);
    add_file(disk, "/zero3MByte.dat", 1, 3);
    add_file(disk, "/FREE", 1, 4);
    patch_table(disk, SLOT_AT(1, 0), hex("A000"));
    patch_table(disk, SLOT_AT(3, 0), hex("6000"));
    assert_fails(remove_path(disk, "/LOCKED"), DX_ERR_PROTECTED, "/LOCKED is locked");
    assert_fails(rename_path("/LOCKED", "X"), DX_ERR_PROTECTED, "locked");
    assert_fails(put("/LOCKED", 1, 1, true), DX_ERR_PROTECTED, "locked");
    assert_fails(remove_path(disk, "/D/IN"), DX_ERR_PROTECTED, "/D is locked");
    assert_fails(put("/D/NEW", 1, 1, true), DX_ERR_PROTECTED, "/D is locked");
    assert_fails(rename_path("/FREE", "/D/"), DX_ERR_PROTECTED, "/D is locked");
    assert_fails(remove_path(disk, "/zero3MByte.dat"), DX_ERR_PROTECTED, "Golf");
    patch_table(disk, 0x0E, hex("80"));
    assert_fails(make_folder("/E"), DX_ERR_PROTECTED, "write-protected");
}

static void attributes_are_changed(void **state)
{
    (void)state;
    add_file(disk, "/A", 1, 1);
    assert_ok(edit("/A", (struct save_edit){ .name = "B", .attributes = "lock,HIDE" }));
    assert_int_equal(get_be16(entry_at(disk, "/B").info.native), 0x6800);
    assert_fails(edit("/B", (struct save_edit){ .name = "C", .attributes = "show" }),
                 DX_ERR_PROTECTED, "locked");
    assert_fails(edit("/B", (struct save_edit){ .attributes = "show,melt" }), DX_ERR_USAGE,
                 "\"melt\"");
    assert_ok(edit("/B", (struct save_edit){ .name = "C", .attributes = "unlock, show" }));
    assert_int_equal(get_be16(entry_at(disk, "/C").info.native), 0x4000);
    const uint16_t write_count = get_be16(medium_peek(disk, 0) + 0x28);
    assert_ok(edit("/C", (struct save_edit){ .name = "C", .attributes = "show" }));
    assert_int_equal(get_be16(medium_peek(disk, 0) + 0x28), write_count);
}

static void a_copied_folder_keeps_its_codes_and_date(void **state)
{
    (void)state;
    assert_ok(make_folder("/D"));
    patch_table(disk, SLOT_AT(1, 0), hex("A800 0000 3031 444D504A"));
    patch_table(disk, SLOT_AT(1, 0x2C), hex("078B528F"));
    struct save folder = { .info = entry_at(disk, "/D").info };
    folder.info.name[1] = 'E';
    for (int i = 0; i < 2; i++)
        assert_ok(memory_card_add(disk, &folder, &last_error));
    const struct entry copy = entry_at(disk, "/E");
    assert_memory_equal(copy.info.native, hex("8800 0000 3031 444D504A 0002").data, 12);
    assert_int_equal(get_be32(copy.info.native + 0x2C), 0x078B528F);
    assert_sound(disk);
}

static void an_encoded_file_is_copied_with_a_warning(void **state)
{
    struct save save = made_file("/KEY", 10, 1);
    struct lines notes = { 0 };
    struct plan *plan = plan_create(disk);
    uint32_t slot = 0;
    (void)state;
    put_be16(save.info.native, 0x4400);
    assert_ok(finish_plan(plan, fs->plan_add(plan, &save, false, &slot, &notes, &last_error)));
    assert_int_equal(slot, 1);
    assert_true(lines_mention(&notes, "encoded"));
    lines_release(&notes);
    save_release(&save);
}

static void listing_needs_only_the_table(void **state)
{
    struct medium *lazy = medium_create(medium_geometry(disk));
    struct frame_list wanted = { 0 };
    struct listing listing = { 0 };
    (void)state;
    add_file(disk, "/A.MA2D1", 3 * BLOCK, 1);
    assert_int_equal(fs->list(lazy, LIST_TITLES, &listing, &last_error), DX_NEED_FRAMES);
    medium_take_wanted(lazy, &wanted);
    assert_int_equal(wanted.count, 6);
    for (uint32_t frame = 0; frame < 6; frame++)
        require(medium_store(lazy, frame, medium_peek(disk, frame)));
    assert_ok(fs->list(lazy, LIST_TITLES, &listing, &last_error));
    assert_memory_equal(listing.map + 5, ((uint16_t[]){ MAP_RESERVED, 1, 1, 1, MAP_FREE }), 10);

    struct preview preview = { 0 };
    assert_int_equal(fs->preview(lazy, listing.entries, &preview, &last_error), DX_NEED_FRAMES);
    medium_take_wanted(lazy, &wanted);
    assert_int_equal(wanted.count, 1);
    preview_release(&preview);
    frame_list_release(&wanted);
    listing_release(&listing);
    medium_destroy(lazy);
}

static void a_quick_image_leaves_out_free_blocks(void **state)
{
    struct buffer image = { 0 };
    (void)state;
    add_file(disk, "/GONE", BLOCK, 1);
    add_file(disk, "/KEPT", BLOCK, 2);
    assert_ok(remove_path(disk, "/GONE"));
    assert_ok(fs->quick_image(disk, &image, &last_error));
    assert_true(bytes_all(image.data + 6 * BLOCK, BLOCK, 0));
    struct medium *quick = medium_from_image(medium_geometry(disk), image.data);
    assert_true(holds_file(quick, "/KEPT", BLOCK, 2));
    assert_sound(quick);
    medium_destroy(quick);
    buffer_release(&image);
}

#define disk_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(empty_volumes_of_each_type),
        cmocka_unit_test(dates),
        disk_test(a_blank_table_is_the_consoles),
        disk_test(a_consoles_slot_is_read_and_carried_over),
        disk_test(names_are_shift_jis),
        disk_test(impossible_names_are_explained),
        disk_test(host_files_get_their_paths),
        disk_test(odd_names_are_harmless_and_copied_exactly),
        disk_test(folders_are_made_moved_and_removed),
        disk_test(folders_go_by_id_not_by_slot),
        disk_test(space_is_chosen_as_a_console_would),
        disk_test(the_directory_fills_up),
        disk_test(replacing_uses_free_blocks_while_there_are_any),
        disk_test(protection_is_respected),
        disk_test(attributes_are_changed),
        disk_test(a_copied_folder_keeps_its_codes_and_date),
        disk_test(an_encoded_file_is_copied_with_a_warning),
        disk_test(listing_needs_only_the_table),
        disk_test(a_quick_image_leaves_out_free_blocks),
    };
    setenv("TZ", "JST-9", 1);
    tzset();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
