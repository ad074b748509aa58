/* BBFS: choosing a superblock, listing, checking and planning. */
#include "console/ique/descriptor.h"
#include "console/ique/superblock/superblock.h"
#include "console/n64/descriptor.h"
#include "support/bbfs_fixture.h"
#include "support/ique_cards.h"
#include "support/unit.h"

enum { CURRENT = 0xFFD, ENTRIES = 0x2000, ENTRY = 20 };

static uint8_t block[IQUE_BLOCK];

static void assert_bytes(const uint8_t *at, const char *digits)
{
    assert_memory_equal(at, hex(digits).data, hex(digits).size);
}

static void the_published_superblocks_come_out(void **state)
{
    struct bbfs_fixture *fixture = *state;
    struct bbfs empty = { .blocks = 4096, .sequence = 1 };
    for (uint32_t i = 0; i < empty.blocks; i++)
        empty.table[i] = i < 0x40 || i >= 0xFF0 ? 0xFFFD : 0;
    ique_card_poke("card.bin", CURRENT, memset(block, 0xFF, sizeof block));
    bbfs_encode(&empty, BBFS_PART_MAIN, block);
    assert_bytes(block + 0x3FF4, "42 42 46 53 00 00 00 01 00 00 43 31");
    ique_card_poke("card.bin", 0xFF0, block);

    assert_ok(fixture_import(fixture, "00200f70.sta", NULL, seeded_bytes(32768, 1)));
    assert_ok(fixture_add(fixture, false));
    assert_int_equal(fixture->plan->count, 3);
    const struct step *commit = &fixture->plan->steps[2];
    assert_int_equal(commit->frame, 0xFFF);
    assert_int_equal(commit->kind, STEP_COMMIT);
    assert_bytes(commit->data + 0x1FDC, "ff ff 0f ee");
    assert_bytes(commit->data + 0x2000, "3030323030663730 737461 01 0fef 0000 00008000");
    assert_bytes(commit->data + 0x3FF4, "42 42 46 53 00 00 00 02 00 00 04 e9");
}

/* A copy of the made card's superblock in which entry 3 has another first letter. */
static void put_variant(uint32_t from, uint32_t to, uint32_t number, char letter)
{
    ique_card_peek("card.bin", from, block);
    put_be32(block + 0x3FF8, number);
    block[ENTRIES + 3 * ENTRY] = (uint8_t)letter;
    ique_seal(block);
    ique_card_poke("card.bin", to, block);
}

static char first_letter(struct bbfs_fixture *fixture, uint32_t blocks)
{
    fixture_reopen(fixture, blocks);
    assert_ok(fixture_list(fixture, LIST_NAMES));
    return fixture->listing.entries[0].info.name[0];
}

static void the_highest_valid_superblock_counts(void **state)
{
    struct bbfs_fixture *fixture = *state;
    put_variant(CURRENT, 0xFF1, 6, 'a');
    ique_card_poke("card.bin", 0xFFF, memset(block, 0xFF, sizeof block));
    assert_int_equal(first_letter(fixture, 4096), '0');
    put_variant(CURRENT, 0xFF8, 0x80000000, 'b');
    assert_int_equal(first_letter(fixture, 4096), 'b');
    put_variant(CURRENT, 0xFF9, 0x80000000, 'c');
    put_variant(CURRENT, 0xFF7, 0x80000000, 'd');
    assert_int_equal(first_letter(fixture, 4096), 'd');
    block[0]--;
    ique_card_poke("card.bin", 0xFF7, block);
    assert_int_equal(first_letter(fixture, 4096), 'b');

    fixture_reopen(fixture, 4096);
    medium_mark_bad(fixture->card, 0xFF8);
    assert_ok(fixture_list(fixture, LIST_NAMES));
    assert_int_equal(fixture->listing.entries[0].info.name[0], 'c');
    assert_true(lines_mention(&fixture->listing.warnings,
                              "the superblock slot in block 4088 cannot be read"));

    for (uint32_t slot = 0xFF0; slot <= 0xFFF; slot++)
        ique_card_poke("card.bin", slot, block);
    fixture_reopen(fixture, 4096);
    assert_fails(fixture_list(fixture, LIST_NAMES), DX_ERR_UNFORMATTED, "never formatted");
}

static void a_large_card_has_two_part_superblocks(void **state)
{
    struct bbfs_fixture *fixture = *state;
    ique_card_make("card.bin", 8192, 1);
    put_variant(8189, 8180, 8, 'a');
    assert_int_equal(first_letter(fixture, 8192), '0');
    assert_int_equal(fixture->listing.free_units, 8192 - 80 - 18);

    assert_ok(fixture_import(fixture, "005d1870.sta", NULL, seeded_bytes(16384, 1)));
    assert_ok(fixture_add(fixture, true));
    const struct step *steps = fixture->plan->steps;
    assert_int_equal(fixture->plan->count, 3);
    assert_int_equal(steps[0].frame, 8175);
    assert_int_equal(steps[1].frame, 8188);
    assert_int_equal(steps[2].frame, 8187);
    /* Number 8 is taken by the superblock that lacks its continuation. */
    assert_bytes(steps[1].data + 0x3FF4, "4242464c 00000009 0000");
    assert_bytes(steps[2].data + 0x3FF4, "42424653 00000009 1ffc");
    fixture_apply(fixture);
    struct buffer stored = ique_card_file("card.bin", "005d1870.sta");
    assert_true(bytes_equal(buffer_bytes(&stored), seeded_bytes(16384, 1)));
    buffer_release(&stored);
}

static void saves_come_first_with_their_titles(void **state)
{
    static const char *const rows[][2] = {
        { "005d1870.sta", "Dr. Mario 64 (马力欧医生)" },
        { "00200f70.sta", "Zelda: Ocarina of Time" },
        { "1.pak", "Controller Pak 1" },
        { "ticket.sys", "" },
    };
    struct bbfs_fixture *fixture = *state;
    assert_ok(fixture_list(fixture, LIST_NAMES));
    assert_int_equal(fixture->fetched, 16);
    assert_true(fixture->listing.entries[0].title_pending);
    assert_ok(fixture_list(fixture, LIST_TITLES));
    /* The fourth block of the tickets holds none. */
    assert_int_equal(fixture->fetched, 16 + 3);
    assert_int_equal(fixture->listing.count, 11);
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        const struct entry *entry = &fixture->listing.entries[i];
        assert_string_equal(entry->info.name, rows[i][0]);
        assert_string_equal(entry->info.title, rows[i][1]);
        assert_int_equal(entry->kind, i < 3 ? ENTRY_SAVE : ENTRY_FILE);
        assert_ptr_equal(entry->holds, i == 2 ? &n64_card_type : NULL);
    }
    assert_int_equal(fixture->listing.free_bytes, (4096 - 80 - 18) * IQUE_BLOCK);
    assert_int_equal(fixture->listing.map[7], 4);
    assert_string_equal(fixture_entry(fixture, "0097142d.app")->info.title, "Twin Chips, game");
}

static void poor_tickets_cost_only_their_titles(void **state)
{
    struct bbfs_fixture *fixture = *state;
    medium_mark_bad(fixture->card, 0x40);
    assert_string_equal(fixture_entry(fixture, "005d1870.sta")->info.title, "Dr. Mario 64");
    for (uint64_t seed = 0; seed < 50; seed++) {
        ique_card_poke("card.bin", 0x41, seeded_bytes(IQUE_BLOCK, seed).data);
        memcpy(block, seeded_bytes(IQUE_BLOCK, seed).data, sizeof block);
        put_be32(block + 4 + 0x2898, 6101104);
        put_be32(block + 4 + 0x44, get_be32(block + 4 + 0x44) & 0x1FFF1FFF);
        ique_card_poke("card.bin", 0x40, block);
        fixture_reopen(fixture, 4096);
        assert_int_equal(fixture_entry(fixture, "005d1870.sta")->info.size, 16384);
    }
}

static enum dx_status check(struct bbfs_fixture *fixture)
{
    enum dx_status status = DX_OK;
    lines_release(&fixture->lines);
    do {
        status = bbfs_filesystem.check(fixture->card, &fixture->lines, &last_error);
    } while (fixture_fetch(fixture, status));
    return status;
}

static void what_the_console_would_drop_is_found(void **state)
{
    static const struct {
        size_t offset;
        const char *patch;
        const char *words;
    } faults[] = {
        { 0x4A * 2, "003f", "broken" },
        { 0x4A * 2, "0ff0", "broken" },
        { 0x4B * 2, "0000", "broken" },
        { 0x4B * 2, "fffe", "broken" },
        { 0x4B * 2, "004a", "circle" },
        { 0x4A * 2, "0047", "shares" },
        { ENTRIES + 5 * ENTRY + 16, "00004000", "size" },
        { ENTRIES + 5 * ENTRY + 1, "1b", "name" },
        { ENTRIES + 5 * ENTRY, "00", "name" },
    };
    struct bbfs_fixture *fixture = *state;
    assert_ok(check(fixture));
    assert_int_equal(fixture->lines.count, 0);
    for (size_t i = 0; i < ARRAY_LEN(faults); i++) {
        ique_card_make("card.bin", 4096, 1);
        ique_card_patch("card.bin", faults[i].offset, hex(faults[i].patch));
        fixture_reopen(fixture, 4096);
        assert_ok(check(fixture));
        require(fixture->lines.count > 0);
        assert_contains(fixture->lines.items[0], faults[i].words);
        assert_fails(fixture_remove(fixture, "005d1870.sta"), DX_ERR_DAMAGED, faults[i].words);
        assert_true(fixture->listing.entries[1].damaged);
        assert_false(fixture->listing.entries[0].damaged);
    }
}

static void lost_blocks_are_freed_by_a_repair(void **state)
{
    struct bbfs_fixture *fixture = *state;
    ique_card_patch("card.bin", 0x200 * 2, hex("0201 ffff fffe"));
    assert_ok(check(fixture));
    assert_true(lines_mention(&fixture->lines, "no sound file owns 2 blocks marked as used"));
    assert_ok(bbfs_filesystem.plan_repair(fixture->plan, NULL, &last_error));
    assert_bytes(fixture->plan->steps[0].data + 0x400, "0000 0000 fffe");
}

static void bad_blocks_and_slots_are_passed_over(void **state)
{
    struct bbfs_fixture *fixture = *state;
    assert_ok(fixture_import(fixture, "00200f70.sta", NULL, seeded_bytes(32768, 1)));
    assert_fails(fixture_add(fixture, false), DX_ERR_EXISTS, "00200f70.sta");
    medium_mark_worn(fixture->card, 0xFEE);
    medium_mark_bad(fixture->card, 0xFFC);
    assert_ok(fixture_add(fixture, true));
    const struct step *steps = fixture->plan->steps;
    assert_int_equal(steps[1].frame, 0xFED);
    assert_int_equal(steps[2].frame, 0xFFB);
    assert_bytes(steps[2].data + 0x1FDA, "ffff fffe 0fed");
    assert_bytes(steps[2].data + 0x94, "0000 0000");
    assert_true(frame_list_has(&fixture->plan->kept, 0x4A) &&
                frame_list_has(&fixture->plan->kept, 0x4B));
}

static void no_change_is_planned_without_a_slot_that_may_be_newer(void **state)
{
    struct bbfs_fixture *fixture = *state;
    DX_AUTO(frame_list) wanted = { 0 };
    put_variant(CURRENT, 0xFFE, 8, '0');
    medium_mark_bad(fixture->card, 0xFFE);
    const struct entry entry = *fixture_entry(fixture, "1.pak");
    assert_true(lines_mention(&fixture->listing.warnings, "this list may be old"));
    assert_int_equal(bbfs_filesystem.plan_remove(fixture->plan, &entry, NULL), DX_NEED_FRAMES);
    medium_take_wanted(fixture->card, &wanted);
    assert_true(frame_list_has(&wanted, 0xFFE));
    assert_int_equal(fixture->plan->count, 0);

    /* Once it has been read, the change builds on it. */
    require(medium_store(fixture->card, 0xFFE, block));
    assert_ok(fixture_remove(fixture, "1.pak"));
    assert_int_equal(get_be32(fixture->plan->steps[0].data + 0x3FF8), 9);

    ique_card_make("card.bin", 4096, 1);
    ique_card_patch("card.bin", 0xFFE * 2, hex("fffe"));
    fixture_reopen(fixture, 4096);
    medium_mark_bad(fixture->card, 0xFFE);
    assert_ok(fixture_remove(fixture, "1.pak"));
    assert_int_equal(fixture->listing.warnings.count, 0);
}

/* Its other chip would be taken from a save that may be old. */
static void one_chip_of_two_is_not_imported_without_that_slot(void **state)
{
    struct bbfs_fixture *fixture = *state;
    const struct bytes sram = seeded_bytes(32768, 1);
    assert_ok(fixture_import(fixture, "a.sra", "twin", sram));
    medium_drop(fixture->card, 0xFFE);
    medium_mark_bad(fixture->card, 0xFFE);
    assert_int_equal(
        bbfs_filesystem.import_file(fixture->card, "a.sra", "twin", sram, &fixture->save, NULL),
        DX_NEED_FRAMES);
}

static void leave_one_block_free(void)
{
    ique_card_peek("card.bin", CURRENT, block);
    for (size_t i = 0x53; i < 0xFF0; i++)
        put_be16(block + 2 * i, 0xFFFE);
    ique_card_patch("card.bin", 0, (struct bytes){ block, ENTRIES });
}

static void freed_blocks_are_used_last_and_never_early(void **state)
{
    struct bbfs_fixture *fixture = *state;
    leave_one_block_free();
    assert_ok(fixture_import(fixture, "00200f70.sta", NULL, seeded_bytes(32768, 1)));
    assert_fails(fixture_add(fixture, true), DX_ERR_FULL,
                 "needs 2 blocks, and the card has 1 free");

    assert_ok(fixture_import(fixture, "005d1870.sta", NULL, seeded_bytes(16384, 1)));
    assert_ok(fixture_add(fixture, true));
    fixture_apply(fixture);
    assert_ok(fixture_import(fixture, "005d1870.sta", NULL, seeded_bytes(16384, 2)));
    assert_ok(fixture_add(fixture, true));
    assert_int_equal(fixture->plan->steps[0].frame, 0x47);

    ique_card_make("card.bin", 4096, 1);
    fixture_reopen(fixture, 4096);
    for (uint32_t i = 0; i < 3; i++) {
        assert_ok(fixture_import(fixture, "005d1870.sta", NULL, seeded_bytes(16384, 10 + i)));
        assert_ok(fixture_add(fixture, true));
        assert_int_equal(fixture->plan->steps[0].frame, 0xFEF - i);
        fixture_apply(fixture);
    }
}

static void a_save_that_is_there_already_is_not_written(void **state)
{
    struct bbfs_fixture *fixture = *state;
    struct buffer content = ique_card_file("card.bin", "00200f70.sta");
    assert_ok(fixture_import(fixture, "00200f70.sta", NULL, buffer_bytes(&content)));
    assert_ok(fixture_add(fixture, true));
    assert_int_equal(fixture->plan->count, 0);
    buffer_release(&content);
}

static void changes_share_a_commit_while_there_is_room(void **state)
{
    struct bbfs_fixture *fixture = *state;
    uint32_t slot = 0;
    for (size_t tight = 0; tight <= 1; tight++) {
        if (tight)
            leave_one_block_free();
        fixture_reopen(fixture, 4096);
        assert_ok(fixture_import(fixture, "00201b2c.u01", NULL, seeded_bytes(32768, 1)));
        assert_ok(fixture_remove(fixture, "1.pak"));
        assert_ok(
            bbfs_filesystem.plan_add(fixture->plan, &fixture->save, false, &slot, NULL, NULL));
        const struct step *steps = fixture->plan->steps;
        assert_int_equal(fixture->plan->count, 3 + tight);
        assert_int_equal(steps[0].frame, tight ? 0xFFC : 0xFEF);
        assert_int_equal(steps[2 + tight].frame, 0xFFC - tight);
        assert_int_equal(get_be32(steps[2 + tight].data + 0x3FF8), 8 + tight);
        assert_bytes(steps[2 + tight].data + ENTRIES + 9 * (size_t)ENTRY, "3030323031623263753031");
    }
}

static void only_saves_and_leftovers_are_deleted(void **state)
{
    struct bbfs_fixture *fixture = *state;
    assert_fails(fixture_remove(fixture, "ticket.sys"), DX_ERR_PROTECTED, "ticket.sys");
    assert_fails(fixture_remove(fixture, "005d1870.rec"), DX_ERR_PROTECTED, "005d1870.rec");
    assert_ok(fixture_remove(fixture, "temp.tmp"));
    assert_ok(fixture_remove(fixture, "005d1870.sta"));
    assert_int_equal(fixture->plan->count, 1);
    assert_true(bytes_all(fixture->plan->steps[0].data + ENTRIES + 3 * (size_t)ENTRY, ENTRY, 0));
    assert_true(frame_list_has(&fixture->plan->kept, 0x47));
}

/* Keeps in `past` what the plan is about to change, as the history does, and applies it. */
static void apply_and_remember(struct bbfs_fixture *fixture, struct medium *past)
{
    struct frame_list *frames = &fixture->plan->kept;
    for (size_t i = 0; i < fixture->plan->count; i++) {
        if (fixture->plan->steps[i].kind != STEP_FRESH_DATA)
            frame_list_add(frames, fixture->plan->steps[i].frame);
    }
    for (size_t i = 0; i < frames->count; i++) {
        ique_card_peek("card.bin", frames->frames[i], block);
        if (!medium_owns(past, frames->frames[i]))
            require(medium_store(past, frames->frames[i], block));
    }
    fixture_apply(fixture);
    plan_destroy(fixture->plan);
    fixture->plan = plan_create(fixture->card);
}

static void restoring_commits_the_old_saves_anew(void **state)
{
    struct bbfs_fixture *fixture = *state;
    const uint64_t before = ique_card_digest("card.bin");
    struct medium *past = medium_overlay(fixture->card);
    assert_ok(fixture_remove(fixture, "1.pak"));
    apply_and_remember(fixture, past);
    assert_ok(fixture_import(fixture, "0010cd30.sta", NULL, seeded_bytes(16384, 1)));
    assert_ok(fixture_add(fixture, false));
    apply_and_remember(fixture, past);
    assert_ok(fixture_import(fixture, "00200f70.sta", NULL, seeded_bytes(32768, 1)));
    assert_ok(fixture_add(fixture, true));
    apply_and_remember(fixture, past);
    ique_card_poke("card.bin", 0x4A, memset(block, 0, sizeof block));

    static const char *const touched[] = { "0010cd30.sta", "1.pak", "00200f70.sta" };
    enum dx_status status = DX_OK;
    do {
        status = DX_OK;
        for (size_t i = 0; status == DX_OK && i < ARRAY_LEN(touched); i++) {
            struct save_info save = { 0 };
            require(bbfs_name_parse(touched[i], save.native));
            status = bbfs_filesystem.plan_restore_save(fixture->plan, past, &save, &last_error);
        }
    } while (fixture_fetch(fixture, status));
    assert_ok(status);
    assert_int_equal(fixture->plan->count, 2 + 2 + 1);
    fixture_apply(fixture);
    assert_int_equal(ique_card_digest("card.bin"), before);
    ique_card_peek("card.bin", ique_card_superblock("card.bin"), block);
    assert_int_equal(get_be32(block + 0x3FF8), 7 + 3 + 1);
    medium_destroy(past);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(the_published_superblocks_come_out),
        fixture_test(the_highest_valid_superblock_counts),
        fixture_test(a_large_card_has_two_part_superblocks),
        fixture_test(saves_come_first_with_their_titles),
        fixture_test(poor_tickets_cost_only_their_titles),
        fixture_test(what_the_console_would_drop_is_found),
        fixture_test(lost_blocks_are_freed_by_a_repair),
        fixture_test(bad_blocks_and_slots_are_passed_over),
        fixture_test(no_change_is_planned_without_a_slot_that_may_be_newer),
        fixture_test(one_chip_of_two_is_not_imported_without_that_slot),
        fixture_test(freed_blocks_are_used_last_and_never_early),
        fixture_test(a_save_that_is_there_already_is_not_written),
        fixture_test(changes_share_a_commit_while_there_is_room),
        fixture_test(only_saves_and_leftovers_are_deleted),
        fixture_test(restoring_commits_the_old_saves_anew),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
