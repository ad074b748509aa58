/* Every row of the built-in list of games, and every kind of file. */
#include "console/ique/descriptor.h"
#include "console/ique/fs/games.h"
#include "dexc/base/text.h"
#include "support/bbfs_fixture.h"
#include "support/ique_cards.h"
#include "support/unit.h"

enum { ENTRIES = 0x2000, ENTRY = 20, USED = 11, GAME = 6 };

static const struct {
    uint32_t id;
    const char *title;
    const char *emulator_file;
    size_t size;
} games[] = {
    { 1101104, "Super Mario 64", "SUPER MARIO.eep", 512 },
    { 1102101, "Yoshi's Story", "YOSHI STORY.eep", 2048 },
    { 1201105, "Super Smash Bros.", "SMASH BROTHERS.sra", 32768 },
    { 2101104, "Zelda: Ocarina of Time", "THE LEGEND OF ZELDA.sra", 32768 },
    { 2102104, "Paper Mario", "PAPER MARIO.fla", 131072 },
    { 2104108, "Animal Crossing", "Animal Forest.fla", 131072 },
    { 2105103, "Custom Robo", "custom robo.eep", 512 },
    { 4101104, "Star Fox 64", "STARFOX.eep", 512 },
    { 4102103, "Sin and Punishment", "TSUMI TO BATSU.eep", 512 },
    { 5101104, "Wave Race 64", "WAVE RACE.eep", 512 },
    { 5102108, "Excitebike 64", "EXCITEBIKE.eep", 2048 },
    { 5201104, "Mario Kart 64", "MARIOKART.eep", 512 },
    { 5202103, "F-Zero X", "F-ZERO.sra", 32768 },
    { 6101104, "Dr. Mario 64", "DR.MARIO.eep", 512 },
};

/* Leaves the card with one file, of that name, and so without tickets. */
static void keep_only(struct bbfs_fixture *fixture, const char *text)
{
    uint8_t name[BBFS_NAME_SIZE];
    require(bbfs_name_parse(text, name));
    for (size_t i = 0; i <= 10; i++)
        ique_card_patch("card.bin", ENTRIES + i * ENTRY + USED, hex(i == GAME ? "01" : "00"));
    ique_card_patch("card.bin", ENTRIES + GAME * ENTRY, (struct bytes){ name, sizeof name });
    fixture_reopen(fixture, 4096);
}

static void each_known_game_is_named_and_takes_its_save(void **state)
{
    struct bbfs_fixture *fixture = *state;
    assert_null(known_game_at(ARRAY_LEN(games)));
    for (size_t i = 0; i < ARRAY_LEN(games); i++) {
        char name[32];
        text_format(name, sizeof name, "%08x.app", games[i].id);
        keep_only(fixture, name);
        assert_ok(
            fixture_import(fixture, games[i].emulator_file, NULL, seeded_bytes(games[i].size, i)));
        text_format(name, sizeof name, "%08x.sta", games[i].id);
        assert_string_equal(fixture->save.info.name, name);
        assert_string_equal(fixture->save.info.title, games[i].title);
        assert_fails(fixture_import(fixture, games[i].emulator_file, NULL,
                                    seeded_bytes(games[i].size / 4, i)),
                     DX_ERR_MISMATCH, games[i].title);

        keep_only(fixture, "00777777.app");
        assert_fails(
            fixture_import(fixture, games[i].emulator_file, NULL, seeded_bytes(games[i].size, i)),
            DX_ERR_NOT_FOUND, games[i].title);
    }
}

static void each_kind_of_file_is_described(void **state)
{
    static const char *const rows[][2] = {
        { "0010cd30.sta", "EEPROM of 512 bytes" },
        { "1.pak", "Controller Pak" },
        { "0010cd30.u01", "extra data" },
        { "temp.tmp", "leftover of an interrupted write" },
        { "state.tmp", "leftover of an interrupted write" },
        { "0010cd30.app", "game" },
        { "0010cd30.rec", "game" },
        { "0010d050.app", "manual" },
        { "sig.db", "system file" },
    };
    struct bbfs_fixture *fixture = *state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        DX_AUTO(preview) preview = { 0 };
        keep_only(fixture, rows[i][0]);
        assert_ok(bbfs_filesystem.preview(fixture->card, fixture_entry(fixture, rows[i][0]),
                                          &preview, &last_error));
        assert_string_equal(shown_fact(&preview.facts, "Kind"), rows[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(each_known_game_is_named_and_takes_its_save),
        fixture_test(each_kind_of_file_is_described),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
