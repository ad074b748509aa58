/* Saves on their way between an iQue card and emulators. */
#include "console/ique/descriptor.h"
#include "dexc/card/format.h"
#include "support/bbfs_fixture.h"
#include "support/ique_cards.h"
#include "support/unit.h"

/* Returns the file that the format makes of the save on the card. */
static struct buffer export_as(struct bbfs_fixture *fixture, const char *name, const char *word,
                               const char *file_name)
{
    const struct save_format *format = save_format_find(&ique_save_type, word);
    struct save save = { .info = fixture_entry(fixture, name)->info,
                         .payload = ique_card_file("card.bin", name) };
    struct buffer file = { 0 };
    char suggested[64];
    require(format);
    assert_true(!format->suits || format->suits(&save.info));
    assert_ok(format->encode(&save, &file, &last_error));
    save_format_file_name(format, &save.info, suggested, sizeof suggested);
    assert_string_equal(suggested, file_name);
    save_release(&save);
    return file;
}

static void each_kind_goes_in_and_comes_out(void **state)
{
    static const struct {
        const char *file_name;
        size_t size;
        const char *name;
        size_t stored_size;
        size_t offset;
        bool swapped;
    } rows[] = {
        { "005d1870.eep", 512, "005d1870.sta", 16384, 0, false },
        { "00200f70.sra", 32768, "00200f70.sta", 32768, 0, true },
        { "00200f70.ram", 32768, "00200f70.sta", 32768, 0, false },
        { "00201358.fla", 131072, "00201358.sta", 131072, 0, true },
        { "00201358.flash", 131072, "00201358.sta", 131072, 0, false },
        { "0097142d.eep", 2048, "0097142d.sta", 49152, 0, false },
        { "0097142d.sra", 32768, "0097142d.sta", 49152, 16384, true },
        { "0010cd30.sta", 16384, "0010cd30.sta", 16384, 0, false },
        { "1.mpk", 32768, "1.pak", 32768, 0, false },
        { "00201b2c.u01", 16384, "00201b2c.u01", 16384, 0, false },
    };
    struct bbfs_fixture *fixture = *state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        const struct bytes file = seeded_bytes(rows[i].size, i);
        assert_ok(fixture_import(fixture, rows[i].file_name, NULL, file));
        assert_ok(fixture_add(fixture, true));
        fixture_apply(fixture);
        struct buffer stored = ique_card_file("card.bin", rows[i].name);
        require(stored.size == rows[i].stored_size);
        for (size_t at = 0; at < file.size; at++)
            assert_int_equal(stored.data[rows[i].offset + (rows[i].swapped ? at ^ 3 : at)],
                             file.data[at]);
        if (file.size < 16384)
            assert_true(bytes_all(stored.data + file.size, 16384 - file.size, 0));
        struct buffer back =
            export_as(fixture, rows[i].name, path_extension(rows[i].file_name), rows[i].file_name);
        assert_true(bytes_equal(buffer_bytes(&back), file));
        buffer_release(&stored);
        buffer_release(&back);
    }
    struct buffer kept = export_as(fixture, "0097142d.sta", "eep", "0097142d.eep");
    assert_true(bytes_equal(buffer_bytes(&kept), seeded_bytes(2048, 5)));
    buffer_release(&kept);
}

static void the_game_is_found(void **state)
{
    static const struct {
        const char *file_name;
        const char *wanted_name;
        size_t size;
        const char *name;
    } rows[] = {
        { "SUPER MARIO 64.eep", NULL, 512, "0010cd30.sta" },
        { "saves/Dr. Mario 64 (USA) 20240101.EEP", NULL, 512, "005d1870.sta" },
        { "马力欧医生.eep", NULL, 512, "005d1870.sta" },
        { "THE LEGEND OF ZELDA.sra", NULL, 32768, "00200f70.sta" },
        { "old 005d1871.eep", NULL, 512, "005d1870.sta" },
        { "6101104.eep", NULL, 512, "005d1870.sta" },
        { "005D1870.STA", NULL, 16384, "005d1870.sta" },
        { "005d1870 (copy).sta", NULL, 16384, "005d1870.sta" },
        { "game.fla", NULL, 131072, "00201358.sta" },
        { "Zelda.sra", "twin", 32768, "0097142d.sta" },
        { "a.eep", "Dr. M", 512, "005d1870.sta" },
        { "a.eep", "0010cd30", 512, "0010cd30.sta" },
        { "a.bin", "0010cd30.sta", 16384, "0010cd30.sta" },
        { "Mario Kart 64.pak", NULL, 32768, "1.pak" },
        { "a.mpk", "1", 32768, "1.pak" },
    };
    struct bbfs_fixture *fixture = *state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        assert_ok(fixture_import(fixture, rows[i].file_name, rows[i].wanted_name,
                                 seeded_bytes(rows[i].size, 1)));
        assert_string_equal(fixture->save.info.name, rows[i].name);
    }
}

static void what_does_not_fit_is_refused(void **state)
{
    static const struct {
        const char *file_name;
        const char *wanted_name;
        size_t size;
        enum dx_status status;
        const char *words;
    } rows[] = {
        { "game.eep", NULL, 512, DX_ERR_MISMATCH, "005d1870.sta for Dr. Mario" },
        { "game.sra", NULL, 1000, DX_ERR_MISMATCH, "no game" },
        { "Animal Crossing.fla", NULL, 131072, DX_ERR_NOT_FOUND, "not on the card" },
        { "a.fla", "tetris", 131072, DX_ERR_NOT_FOUND, "tetris" },
        { "005d1870.eep", NULL, 2048, DX_ERR_MISMATCH, "EEPROM of 512" },
        { "005d1870.eep", NULL, 0, DX_ERR_MISMATCH, "EEPROM of 512" },
        { "0097142d.eep", NULL, 512, DX_ERR_MISMATCH, "EEPROM of 2048" },
        { "Zelda Majora's Mask.fla", NULL, 131072, DX_ERR_MISMATCH, "SRAM" },
        { "00200f70.sta", NULL, 16384, DX_ERR_MISMATCH, "32768" },
        { "00777777.sta", NULL, 100, DX_ERR_MISMATCH, "whole blocks" },
        { "a.mpk", "2.pak", 32768, DX_ERR_NOT_FOUND, "2.pak" },
        { "a.mpk", NULL, 131072, DX_ERR_MISMATCH, "32768" },
        { "a.sra", "1.pak", 32768, DX_ERR_MISMATCH, "another kind" },
        { "00201b2c.u01", "00201b2c.u02", 16384, DX_ERR_MISMATCH, "keep its name" },
        { "ticket.sys", NULL, 65536, DX_ERR_PROTECTED, "ticket.sys" },
        { "0010cd30.app", NULL, 16384, DX_ERR_PROTECTED, "0010cd30.app" },
        { "005d1870.sta", "id.sys", 16384, DX_ERR_PROTECTED, "id.sys" },
        { "notes.txt", NULL, 10, DX_ERR_FORMAT, ".eep" },
    };
    struct bbfs_fixture *fixture = *state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++)
        assert_fails(fixture_import(fixture, rows[i].file_name, rows[i].wanted_name,
                                    seeded_bytes(rows[i].size, 1)),
                     rows[i].status, rows[i].words);
}

static void a_padded_small_eeprom_is_taken(void **state)
{
    struct bbfs_fixture *fixture = *state;
    uint8_t file[2048];
    memset(file, 0xFF, sizeof file);
    assert_ok(fixture_import(fixture, "005d1870.eep", NULL, (struct bytes){ file, sizeof file }));
    assert_true(bytes_all(fixture->save.payload.data, 512, 0xFF));
    assert_true(bytes_all(fixture->save.payload.data + 512, 16384 - 512, 0));
}

static void files_of_another_card_are_checked_too(void **state)
{
    struct bbfs_fixture *fixture = *state;
    fixture->save.info = fixture_entry(fixture, "ticket.sys")->info;
    assert_fails(fixture_add(fixture, true), DX_ERR_PROTECTED, "ticket.sys");
    fixture->save.info = fixture_entry(fixture, "1.pak")->info;
    strcpy(fixture->save.info.name, "00200f70.sta");
    assert_fails(fixture_add(fixture, true), DX_ERR_MISMATCH, "another kind");
    fixture->save.info = fixture_entry(fixture, "00200f70.sta")->info;
    strcpy(fixture->save.info.name, "00201358.sta");
    assert_fails(fixture_add(fixture, true), DX_ERR_MISMATCH, "131072");
    strcpy(fixture->save.info.name, "004f60b7.sta");
    assert_ok(fixture_add(fixture, true));
    require(fixture->lines.count == 1);
    assert_contains(fixture->lines.items[0], "no game on the card");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(each_kind_goes_in_and_comes_out),
        fixture_test(the_game_is_found),
        fixture_test(what_does_not_fit_is_refused),
        fixture_test(a_padded_small_eeprom_is_taken),
        fixture_test(files_of_another_card_are_checked_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
