#include <sys/stat.h>
#include <unistd.h>

#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "dexc/card/fs.h"
#include "dexc/console/card_file.h"
#include "dexc/demo/demo.h"
#include "support/format_cards.h"
#include "support/unit.h"

static struct demo demo;

static int make_demo(void **state)
{
    char here[PATH_MAX];
    if (scratch_setup(state) != 0 || !getcwd(here, sizeof here) || setenv("TMPDIR", here, 1) != 0)
        return -1;
    return demo_create(&demo, &last_error) == DX_OK && demo_fill(&demo, &last_error) == DX_OK ? 0
                                                                                              : -1;
}

static int remove_demo(void **state)
{
    demo_destroy(&demo);
    unsetenv("TMPDIR");
    return scratch_teardown(state);
}

#define demo_test(test) cmocka_unit_test_setup_teardown(test, make_demo, remove_demo)

static const char *path_of(size_t store)
{
    return strchr(demo.places[store].spec, '/');
}

/* Also checks that the card is sound. */
static struct medium *open_card(size_t store, uint32_t part, struct listing *listing)
{
    struct buffer file = get_file(path_of(store));
    struct card_file read = decoded_part(&file, part);
    const struct filesystem *fs = read.card.type->fs;
    struct medium *card = medium_from_image(&read.card.type->geometry, read.card.frames.data);
    struct lines faults = { 0 };
    assert_ok(fs->check(card, &faults, &last_error));
    assert_int_equal(faults.count + read.faults.count, 0);
    assert_ok(fs->list(card, LIST_TITLES, listing, &last_error));
    assert_true(listing->count > 0 && listing->free_units >= 5);
    card_file_release(&read);
    buffer_release(&file);
    return card;
}

static const struct entry *entry_titled(const struct listing *listing, const char *title)
{
    size_t i = 0;
    while (i < listing->count && !text_starts_with(listing->entries[i].info.title, title))
        i++;
    require(i < listing->count);
    return &listing->entries[i];
}

static void the_first_card_shows_each_kind_of_save(void **state)
{
    (void)state;
    struct listing listing = { 0 };
    struct preview preview = { 0 };
    struct medium *card = open_card(0, 0, &listing);
    assert_true(entry_titled(&listing, "Boo Motel")->deleted);
    const struct entry *split = entry_titled(&listing, "The Last Keeper");
    assert_int_equal(split->units, 2);
    assert_int_not_equal(listing.map[split->slot], split->slot);

    assert_ok(ps1_card_type.fs->preview(card, entry_titled(&listing, "Pond Pals"), &preview,
                                        &last_error));
    assert_int_equal(preview.icon.frames, 2);
    assert_int_equal(preview.icon.pixels[0], 0);
    assert_int_equal(preview.icon.pixels[16 + 2], picture_rgb555(0xA8 >> 3, 0xE8 >> 3, 0x68 >> 3));
    assert_int_equal(preview.other_icon.width, 32);

    struct listing other = { 0 };
    medium_destroy(open_card(1, 0, &other));
    assert_string_equal(entry_titled(&listing, "Tiny Knights")->info.name,
                        entry_titled(&other, "Tiny Knights")->info.name);
    assert_string_equal(entry_titled(&other, "ほしのたび")->info.region, "JP");
    listing_release(&other);
    preview_release(&preview);
    listing_release(&listing);
    medium_destroy(card);
}

static void the_other_pages_and_the_pak_are_sound(void **state)
{
    (void)state;
    struct listing listing = { 0 };
    for (uint32_t page = 1; page < 3; page++) {
        medium_destroy(open_card(1, page, &listing));
        listing_release(&listing);
    }
    medium_destroy(open_card(2, 0, &listing));
    assert_string_equal(entry_titled(&listing, "ホシノタビ")->info.title, "ホシノタビ.1");
    listing_release(&listing);
}

static void the_folder_has_a_card_with_comments(void **state)
{
    (void)state;
    char path[PATH_MAX];
    require(path_join(path_of(5), "summer-1999.gme", path));
    struct buffer file = get_file(path);
    struct card_file read = decoded_part(&file, 0);
    assert_contains(buffer_text(&read.card.comments[2]), "Every camp");
    card_file_release(&read);
    buffer_release(&file);
}

static void everything_is_inside_one_private_folder(void **state)
{
    (void)state;
    struct stat status;
    char folder[PATH_MAX];
    text_copy(folder, sizeof folder, demo.folder);
    require(stat(folder, &status) == 0);
    assert_int_equal(status.st_mode & 0777, 0700);
    for (size_t i = 0; i < DEMO_PLACES; i++)
        assert_true(text_starts_with(path_of(i), folder) && file_exists(path_of(i)));
    assert_true(text_starts_with(demo.state_folder, folder));
    assert_true(text_starts_with(demo.backup_folder, folder));
    demo_destroy(&demo);
    assert_false(file_exists(folder));
}

static void a_missing_scratch_folder_is_named(void **state)
{
    (void)state;
    char missing[PATH_MAX];
    static struct demo other;
    require(path_join(demo.folder, "missing", missing) && setenv("TMPDIR", missing, 1) == 0);
    assert_fails(demo_create(&other, &last_error), DX_ERR_NOT_FOUND, "missing");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        demo_test(the_first_card_shows_each_kind_of_save),
        demo_test(the_other_pages_and_the_pak_are_sound),
        demo_test(the_folder_has_a_card_with_comments),
        demo_test(everything_is_inside_one_private_folder),
        demo_test(a_missing_scratch_folder_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
