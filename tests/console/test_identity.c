#include "console/n64/layout.h"
#include "console/ps1/descriptor.h"
#include "console/ps1/layout.h"
#include "support/unit.h"

static struct save_info identified(const char *name, const char *title)
{
    char field[PS1_NAME_FIELD_SIZE] = "";
    uint8_t frame[PS1_FRAME_SIZE] = { 'S', 'C' };
    struct save_info info = { .size = 8192 };
    snprintf(field, sizeof field, "%s", name);
    memcpy(frame + 4, hex(title).data, hex(title).size);
    ps1_save_identify((const uint8_t *)field, frame, &info);
    return info;
}

static void names_a_playstation_save(void **state)
{
    (void)state;
    const struct save_info info =
        identified("BASCUS-94194GT", "8266 8273 8140 8287 8281 828D 8285 817C 8140 00 41");
    assert_ptr_equal(info.type, &ps1_save_type);
    assert_int_equal(info.size, 8192);
    assert_string_equal(info.name, "BASCUS-94194GT");
    assert_string_equal(info.title, "GT game-");
    assert_string_equal(info.code, "SCUS-94194");
    assert_string_equal(info.region, "US");
    assert_memory_equal(info.native, "BASCUS-94194GT\0\0\0\0\0\0", 21);
}

static void copes_with_unconventional_names(void **state)
{
    (void)state;
    assert_string_equal(identified("BISLPSP00892042600", "00").code, "SLPS-00892");
    assert_string_equal(identified("BISLPSP00892042600", "00").region, "JP");
    assert_string_equal(identified("BESLES-00001", "00").region, "EU");
    assert_string_equal(identified("homebrew", "00").code, "");
    assert_string_equal(identified("homebrew", "00").region, "");
    assert_string_equal(identified("A\033[2J", "1B 41").name, "A\uFFFD[2J");
    assert_string_equal(identified("A", "1B 41").title, "\uFFFDA");
}

static void names_a_note(void **state)
{
    (void)state;
    uint8_t entry[PAK_ENTRY_SIZE] = { 0 };
    const struct bytes start = hex("4E534645 3544 0005 02 00 0000 00000000 2C3C1F3C0F2B2E2C210F");
    struct save_info info = { 0 };
    memcpy(entry, start.data, start.size);
    pak_note_identify(entry, &info);
    assert_string_equal(info.name, "S.F. RUSH");
    assert_string_equal(info.title, "S.F. RUSH");
    assert_string_equal(info.code, "NSFE");
    assert_string_equal(info.region, "US");
    assert_memory_equal(info.native, entry, sizeof entry);
    assert_false(pak_note_is_cartridge_save(entry));

    memcpy(entry, hex("3BADD1E5 FADE").data, 6);
    entry[0x0C] = 0x11;
    pak_note_identify(entry, &info);
    assert_string_equal(info.title, "S.F. RUSH.1");
    assert_string_equal(info.code, "3BADD1E5");
    assert_string_equal(info.region, "");
    assert_true(pak_note_is_cartridge_save(entry));
    memcpy(entry, hex("DEADBEEF 1234").data, 6);
    assert_true(pak_note_is_cartridge_save(entry));
}

static void translates_the_pak_character_set(void **state)
{
    (void)state;
    char text[64];
    uint8_t codes[8];
    pak_text_decode(hex("7C 4F 8B 79 80 53 72 4F").data, 8, text, sizeof text);
    assert_string_equal(text, "ガンバレゴエモン");
    pak_text_decode(hex("01 41 42 94 95 00 1A").data, 7, text, sizeof text);
    assert_string_equal(text, "\uFFFD@。ポ\uFFFD");
    pak_text_decode(hex("50 50").data, 2, text, 6);
    assert_string_equal(text, "ア");

    for (uint8_t code = 0x10; code <= 0x94; code++) {
        pak_text_decode(&code, 1, text, sizeof text);
        assert_true(pak_text_encode(text, codes, 1));
        assert_int_equal(codes[0], code);
    }
    assert_true(pak_text_encode("a がー１", codes, sizeof codes));
    assert_false(pak_text_encode("A_", codes, sizeof codes));
    assert_false(pak_text_encode("123456789", codes, sizeof codes));
    assert_memory_equal(codes, hex("1A 0F 7C 3B 11 00 00 00").data, sizeof codes);
}

static void judges_id_blocks(void **state)
{
    (void)state;
    uint8_t page[PAK_PAGE_SIZE] = { 0 };
    assert_null(pak_id_find(page));
    memcpy(page + 0x38, hex("0001 01 00 0101 FEFD").data, 8);
    assert_int_equal(pak_id_check(page + 0x20), PAK_ID_DEXDRIVE);
    assert_ptr_equal(pak_id_find(page), page + 0x20);
    memcpy(page + 0xC0,
           hex("FFFFFFFF 051A5F13 0000000000000000 FFFFFFFFFFFFFFFF FFFF 01 FF 6625 99CD").data,
           32);
    assert_int_equal(pak_id_check(page + 0xC0), PAK_ID_VALID);
    assert_ptr_equal(pak_id_find(page), page + 0xC0);
    pak_id_set_checksums(page + 0x20);
    assert_memory_equal(page + 0x3C, hex("0101 FEF1").data, 4);
    page[0x3A] = 63;
    assert_int_equal(pak_id_check(page + 0x20), PAK_ID_INVALID);
    assert_int_equal(pak_id_banks(page + 0x20), 1);
}

static void judges_index_tables(void **state)
{
    (void)state;
    uint8_t tables[2 * PAK_PAGE_SIZE];
    for (size_t at = 0; at < sizeof tables; at += 2)
        put_be16(tables + at, PAK_LINK_FREE);
    assert_int_equal(pak_index_checksum(tables, 0, 1), 0x71);
    assert_int_equal(pak_index_checksum(tables + PAK_PAGE_SIZE, 1, 2), 0x7D);
    memcpy(tables + 0x0A, hex("0006 0001").data, 4);
    assert_int_equal(pak_index_checksum(tables, 0, 1), 0x72);
    assert_true(pak_index_is_sound(tables, 1));
    put_be16(tables + 0x20, 6);
    assert_false(pak_index_is_sound(tables, 1));
    put_be16(tables + 0x20, 0x0101);
    assert_false(pak_index_is_sound(tables, 1));
    assert_true(pak_index_is_sound(tables, 2));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_a_playstation_save),
        cmocka_unit_test(copes_with_unconventional_names),
        cmocka_unit_test(names_a_note),
        cmocka_unit_test(translates_the_pak_character_set),
        cmocka_unit_test(judges_id_blocks),
        cmocka_unit_test(judges_index_tables),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
