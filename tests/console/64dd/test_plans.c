/* Seeded runs of changes, each checked against a model after every single write. */
#include "console/64dd/descriptor.h"
#include "support/disks.h"
#include "support/unit.h"

enum { BLOCK = 9520, FILES = 5 };

static const struct filesystem *const fs = &mfs_filesystem;
static const char *const paths[FILES] = { "/A", "/B.DAT", "/D/C", "/D/E/あ.TXT", "/F/G" };

/* A size of 0 is no file. */
struct model {
    uint32_t sizes[FILES];
    uint64_t seeds[FILES];
};

static bool is_as_in(struct medium *disk, const struct model *model, size_t file)
{
    struct entry entry;
    return model->sizes[file] == 0
               ? !find_entry(disk, paths[file], &entry)
               : holds_file(disk, paths[file], model->sizes[file], model->seeds[file]);
}

/* `may_vanish` lets a file that changes be off the list for a while. */
static void run_stepwise(struct plan *plan, const struct model *before, const struct model *after,
                         bool may_vanish)
{
    static const struct model nothing;
    struct medium *disk = plan->card;
    uint8_t data[BLOCK];
    assert_false(plan->failed);
    for (size_t i = 0; i < plan->count; i++) {
        require(plan_step_data(plan, &plan->steps[i], data));
        require(medium_store(disk, plan->steps[i].frame, data));
        for (size_t file = 0; file < FILES; file++) {
            const bool changes = before->seeds[file] != after->seeds[file];
            assert_true(is_as_in(disk, before, file) || is_as_in(disk, after, file) ||
                        (may_vanish && changes && is_as_in(disk, &nothing, file)));
        }
    }
    for (size_t file = 0; file < FILES; file++)
        assert_true(is_as_in(disk, after, file));
    assert_sound(disk);
    plan_destroy(plan);
}

static void assert_keeps(const struct plan *plan, const struct entry *entry)
{
    struct frame_list blocks = { 0 };
    assert_ok(fs->locate(plan->card, entry, &blocks, &last_error));
    for (size_t i = 0; i < blocks.count; i++)
        assert_true(frame_list_has(&plan->kept, blocks.frames[i]));
    frame_list_release(&blocks);
}

static void change_at_random(struct medium *disk, struct model *model, uint64_t *seed)
{
    const struct model before = *model;
    const size_t file = random_below(seed, FILES);
    struct plan *plan = plan_create(disk);
    struct save save = { 0 };
    struct entry entry;
    uint32_t slot = 0;
    const bool exists = find_entry(disk, paths[file], &entry);
    model->seeds[file] = *seed;
    if (exists && random_below(seed, 3) == 0) {
        model->sizes[file] = 0;
        assert_ok(fs->plan_remove(plan, &entry, &last_error));
    } else {
        model->sizes[file] = 1 + random_below(seed, 3 * BLOCK);
        save = made_file(paths[file], model->sizes[file], model->seeds[file]);
        assert_ok(fs->plan_add(plan, &save, true, &slot, NULL, &last_error));
    }
    if (exists)
        assert_keeps(plan, &entry);
    run_stepwise(plan, &before, model, false);
    save_release(&save);
}

/* The directory is made to reach past the table's first block, so that a commit can be cut. */
static struct medium *crowded_volume(void)
{
    struct medium *disk = made_volume(5);
    for (uint32_t slot = 1; slot < 76; slot++)
        patch_table(disk, SLOT_AT(slot, 0), hex("0001"));
    return disk;
}

static void changes_are_safe_to_stop_anywhere(void **state)
{
    struct medium *disk = crowded_volume();
    struct model model = { 0 };
    uint64_t seed = 1;
    (void)state;
    for (uint32_t round = 0; round < 40; round++) {
        if (round % 4 >= 2)
            require(medium_store(disk, round % 4 == 2 ? 0 : 3, medium_peek(disk, 200)));
        change_at_random(disk, &model, &seed);
    }
    medium_destroy(disk);
}

static struct medium *overlay_of(struct medium *disk, struct medium *content)
{
    struct medium *wanted = medium_overlay(disk);
    for (uint32_t frame = 0; frame < medium_geometry(disk)->frames; frame++)
        require(medium_store(wanted, frame, medium_peek(content, frame)));
    return wanted;
}

static void assert_same_bytes(struct medium *a, struct medium *b)
{
    for (uint32_t frame = 0; frame < medium_geometry(a)->frames; frame++)
        assert_int_equal(memcmp(medium_peek(a, frame), medium_peek(b, frame), BLOCK), 0);
}

static void restoring_is_safe_to_stop_anywhere(void **state)
{
    struct medium *disk = crowded_volume();
    struct model model = { 0 };
    uint64_t seed = 2;
    (void)state;
    for (uint32_t round = 0; round < 10; round++) {
        change_at_random(disk, &model, &seed);
        struct medium *backup = copy_volume(disk);
        struct model later = model;
        for (uint32_t i = 0; i < 4; i++)
            change_at_random(disk, &later, &seed);
        struct medium *wanted = overlay_of(disk, backup);
        struct plan *plan = plan_create(disk);
        assert_ok(fs->plan_restore(plan, wanted, &last_error));
        run_stepwise(plan, &later, &model, true);
        assert_same_bytes(disk, backup);
        medium_destroy(wanted);
        medium_destroy(backup);
    }
    medium_destroy(disk);
}

static void an_area_without_mfs_is_restored_whole(void **state)
{
    struct medium *disk = made_volume(5);
    struct medium *formatted = copy_volume(disk);
    struct save noise = made_file("", 1942080, 3);
    struct medium *foreign = medium_from_image(medium_geometry(disk), noise.payload.data);
    struct medium *const contents[] = { foreign, formatted };
    (void)state;
    add_file(disk, "/A", 5, 1);
    for (size_t i = 0; i < ARRAY_LEN(contents); i++) {
        struct medium *wanted = overlay_of(disk, contents[i]);
        struct plan *plan = plan_create(disk);
        assert_ok(finish_plan(plan, fs->plan_restore(plan, wanted, &last_error)));
        assert_same_bytes(disk, contents[i]);
        medium_destroy(wanted);
    }
    medium_destroy(foreign);
    medium_destroy(formatted);
    medium_destroy(disk);
    save_release(&noise);
}

static void formatting_keeps_what_it_loses(void **state)
{
    struct medium *disk = made_volume(5);
    struct plan *plan = plan_create(disk);
    struct entry entry;
    (void)state;
    add_file(disk, "/D/A", 3 * BLOCK, 1);
    patch_table(disk, 0x10, hex("4E414D45"));
    require(find_entry(disk, "/D/A", &entry));
    assert_ok(fs->plan_format(plan, &last_error));
    assert_keeps(plan, &entry);
    finish_plan(plan, DX_OK);
    assert_false(find_entry(disk, "/D", &entry));
    assert_string_equal((const char *)medium_peek(disk, 0) + 0x10, "NAME");
    medium_destroy(disk);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(changes_are_safe_to_stop_anywhere),
        cmocka_unit_test(restoring_is_safe_to_stop_anywhere),
        cmocka_unit_test(an_area_without_mfs_is_restored_whole),
        cmocka_unit_test(formatting_keeps_what_it_loses),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
