#include "console/64dd/descriptor.h"
#include "support/disks.h"
#include "support/unit.h"

enum { BLOCK = 9520, A_SIZE = 3 * BLOCK, B_SIZE = 2 * BLOCK };

static const struct filesystem *const fs = &mfs_filesystem;
static struct medium *disk;

/* Slots: 1 /D, 2 /D/E, 3 /D/A in blocks 6-8, 4 /B in blocks 9-10. */
static int set_up(void **state)
{
    struct plan *plan = plan_create(disk = made_volume(5));
    (void)state;
    assert_ok(finish_plan(plan, fs->plan_make_folder(plan, "/D/E", &last_error)));
    add_file(disk, "/D/A", A_SIZE, 1);
    add_file(disk, "/B", B_SIZE, 2);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    medium_destroy(disk);
    return 0;
}

static void spoil(uint32_t frame, size_t offset)
{
    uint8_t data[BLOCK];
    require(medium_gather(disk, frame, 1, data));
    data[offset] ^= 0x55;
    require(medium_store(disk, frame, data));
}

static void assert_fault(const char *words)
{
    struct lines faults = volume_faults(disk);
    if (!lines_mention(&faults, words))
        fail_msg("no fault says \"%s\"", words);
    lines_release(&faults);
}

/* NULL where there is to be nothing that it can mend. */
static void repair(const char *words)
{
    struct lines mended = { 0 };
    struct plan *plan = plan_create(disk);
    assert_ok(finish_plan(plan, fs->plan_repair(plan, &mended, &last_error)));
    assert_true(words ? lines_mention(&mended, words) : mended.count == 0);
    lines_release(&mended);
}

static void assert_all_is_well(void)
{
    assert_sound(disk);
    assert_true(holds_file(disk, "/D/A", A_SIZE, 1) && holds_file(disk, "/B", B_SIZE, 2));
}

static void either_table_mends_the_other(void **state)
{
    (void)state;
    repair(NULL);
    for (uint32_t frame = 0; frame < 6; frame++) {
        spoil(frame, frame % 3 == 0 ? 2 : 100);
        assert_fault(frame < 3 ? "backup copy is used" : "damaged or out of date");
        assert_true(holds_file(disk, "/B", B_SIZE, 2));
        repair(frame < 3 ? "from its backup" : "wrote the backup");
        assert_all_is_well();
    }
}

static void the_primary_wins_over_an_older_backup(void **state)
{
    struct medium *old = copy_volume(disk);
    (void)state;
    add_file(disk, "/NEW", 1, 3);
    require(medium_store(disk, 3, medium_peek(old, 3)));
    assert_fault("out of date");
    assert_true(holds_file(disk, "/NEW", 1, 3));
    medium_destroy(old);
}

static void an_unreadable_table_block_is_done_without(void **state)
{
    (void)state;
    medium_drop(disk, 1);
    medium_mark_bad(disk, 1);
    assert_true(holds_file(disk, "/B", B_SIZE, 2));
}

static void without_a_checksum_it_is_only_read(void **state)
{
    (void)state;
    spoil(0, 0x2C);
    spoil(3, 0x2C);
    assert_true(holds_file(disk, "/B", B_SIZE, 2));
    assert_fails(remove_path(disk, "/B"), DX_ERR_DAMAGED, "only read");
    repair("new checksum");
    assert_all_is_well();
}

static void the_early_form_is_read_but_not_repaired(void **state)
{
    struct plan *plan = plan_create(disk);
    (void)state;
    patch_table(disk, SLOT_AT(4, 0x0A), hex("0004"));
    patch_table(disk, FAT_AT(4), hex("0005 FFFF"));
    require(medium_store(disk, 4, medium_peek(disk, 9)) &&
            medium_store(disk, 5, medium_peek(disk, 10)));
    spoil(0, 0x2C);
    spoil(3, 0);
    assert_true(holds_file(disk, "/B", B_SIZE, 2));
    assert_fails(finish_plan(plan, fs->plan_repair(plan, NULL, &last_error)), DX_ERR_UNSUPPORTED,
                 "early");
}

static void no_signature_is_no_file_system(void **state)
{
    struct listing listing = { 0 };
    struct facts facts = { 0 };
    (void)state;
    spoil(0, 9);
    spoil(3, 9);
    assert_fails(fs->list(disk, LIST_NAMES, &listing, &last_error), DX_ERR_UNFORMATTED, "no MFS");
    assert_ok(fs->describe(disk, &facts, &last_error));
    assert_string_equal(shown_fact(&facts, "File system"), "none");
    facts_release(&facts);
}

static void a_broken_chain_is_never_read_or_given_up(void **state)
{
    static const char *const rows[][2] = {
        { "0005", "broken" },       { "00CC", "broken" }, { "0000", "broken" },
        { "FFFD", "broken" },       { "FFFE", "broken" }, { "0006", "broken" },
        { "FFFF", "fewer blocks" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        patch_table(disk, FAT_AT(7), hex(rows[i][0]));
        assert_true(entry_at(disk, "/D/A").damaged);
        assert_false(holds_file(disk, "/D/A", A_SIZE, 1));
        assert_contains(last_error.message, rows[i][1]);
        repair(NULL);
        add_file(disk, "/NEW", 5 * BLOCK, 3);
        assert_ok(remove_path(disk, "/NEW"));
        patch_table(disk, FAT_AT(7), hex("0008"));
        assert_all_is_well();
    }
}

static void a_chain_that_runs_on_is_ended(void **state)
{
    static const char *const links[] = { "0009", "0000", "0006" };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(links); i++) {
        patch_table(disk, FAT_AT(8), hex(links[i]));
        assert_fault("/D/A is damaged");
        assert_true(holds_file(disk, "/B", B_SIZE, 2));
        repair("ended the chain of /D/A");
        assert_all_is_well();
    }
}

static void deleting_one_of_two_that_share_blocks_spares_the_other(void **state)
{
    (void)state;
    patch_table(disk, FAT_AT(7), hex("000A"));
    assert_fault("/B is damaged: it shares blocks");
    assert_fault("/D/A is damaged: it shares blocks");
    assert_ok(remove_path(disk, "/D/A"));
    assert_true(holds_file(disk, "/B", B_SIZE, 2));
    assert_fault("1 block marked as used");
    repair("freed 1 block");
    assert_sound(disk);
}

static void orphans_turn_up_in_the_root(void **state)
{
    (void)state;
    patch_table(disk, SLOT_AT(3, 2), hex("0077"));
    patch_table(disk, SLOT_AT(1, 2), hex("0002"));
    assert_fault("/A has lost its folder");
    assert_fault("/D has lost its folder");
    assert_int_equal(entry_at(disk, "/D/E").kind, ENTRY_FOLDER);
    patch_table(disk, SLOT_AT(3, 0x10), hex("42"));
    assert_fault("/B is in the directory twice");
    repair("renamed the second /B to FOUND4");
    assert_sound(disk);
    assert_true(holds_file(disk, "/B", A_SIZE, 1) && holds_file(disk, "/FOUND4", B_SIZE, 2));
}

static void the_root_and_folder_ids_are_mended(void **state)
{
    (void)state;
    patch_table(disk, SLOT_AT(0, 0), hex("0000"));
    patch_table(disk, SLOT_AT(2, 0x0A), hex("0001"));
    assert_fault("root folder is missing");
    assert_fault("/D/E has the ID of another");
    repair("root folder again");
    assert_all_is_well();
}

static void use_every_entry(void)
{
    struct listing listing = { 0 };
    assert_ok(fs->list(disk, LIST_TITLES, &listing, &last_error));
    for (size_t i = 0; i < listing.count; i++) {
        const struct entry *entry = &listing.entries[i];
        struct preview preview = { 0 };
        struct save save = { 0 };
        assert_ok(fs->preview(disk, entry, &preview, &last_error));
        const bool read = memory_card_read(disk, entry, &save, &last_error) == DX_OK;
        assert_int_equal(read, entry->kind == ENTRY_SAVE && !entry->damaged);
        assert_int_equal(save.payload.size, read ? entry->info.size : 0);
        preview_release(&preview);
        save_release(&save);
    }
    listing_release(&listing);
}

static uint32_t sound_entries(void)
{
    struct listing listing = { 0 };
    uint32_t count = 0;
    assert_ok(fs->list(disk, LIST_TITLES, &listing, &last_error));
    for (size_t i = 0; i < listing.count; i++)
        count += !listing.entries[i].damaged;
    listing_release(&listing);
    return count;
}

static void repair_never_harms_and_needs_one_run(void **state)
{
    static const uint16_t values[] = { 0, 1, 2, 3, 6, 7, 8, 9, 10, 0x4000, 0x8000, 0xFFFE, 0xFFFF };
    struct medium *sound = copy_volume(disk);
    uint64_t seed = 5;
    (void)state;
    for (uint32_t round = 0; round < 400; round++) {
        for (uint32_t frame = 0; frame < 6; frame++)
            require(medium_store(disk, frame, medium_peek(sound, frame)));
        for (uint32_t hits = 1 + random_below(&seed, 5); hits > 0; hits--) {
            uint8_t word[2];
            put_be16(word, values[random_below(&seed, ARRAY_LEN(values))]);
            const size_t in_slot = SLOT_AT(random_below(&seed, 6), 2 * random_below(&seed, 9));
            const size_t in_fat = FAT_AT(6 + random_below(&seed, 6));
            patch_table(disk, random_below(&seed, 3) ? in_slot : in_fat, (struct bytes){ word, 2 });
        }
        use_every_entry();
        const uint32_t before = sound_entries();
        struct plan *plan = plan_create(disk);
        assert_ok(finish_plan(plan, fs->plan_repair(plan, NULL, &last_error)));
        assert_true(sound_entries() >= before);
        repair(NULL);
    }
    medium_destroy(sound);
}

#define disk_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        disk_test(either_table_mends_the_other),
        disk_test(the_primary_wins_over_an_older_backup),
        disk_test(an_unreadable_table_block_is_done_without),
        disk_test(without_a_checksum_it_is_only_read),
        disk_test(the_early_form_is_read_but_not_repaired),
        disk_test(no_signature_is_no_file_system),
        disk_test(a_broken_chain_is_never_read_or_given_up),
        disk_test(a_chain_that_runs_on_is_ended),
        disk_test(deleting_one_of_two_that_share_blocks_spares_the_other),
        disk_test(orphans_turn_up_in_the_root),
        disk_test(the_root_and_folder_ids_are_mended),
        disk_test(repair_never_harms_and_needs_one_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
