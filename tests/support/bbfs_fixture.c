#include "support/bbfs_fixture.h"

#include "console/ique/descriptor.h"
#include "ique_cards.h"
#include "unit.h"

static void new_plan(struct bbfs_fixture *fixture)
{
    plan_destroy(fixture->plan);
    fixture->plan = plan_create(fixture->card);
    require(fixture->plan);
    lines_release(&fixture->lines);
}

void fixture_reopen(struct bbfs_fixture *fixture, uint32_t blocks)
{
    struct medium *old = fixture->card;
    fixture->card = medium_create(&(struct geometry){ .frames = blocks, .frame_size = IQUE_BLOCK });
    fixture->fetched = 0;
    new_plan(fixture);
    medium_destroy(old);
}

int fixture_setup(void **state)
{
    if (scratch_setup(state) != 0)
        return -1;
    struct bbfs_fixture *fixture = calloc(1, sizeof *fixture);
    require(fixture);
    ique_card_make("card.bin", 4096, 1);
    fixture_reopen(fixture, 4096);
    *state = fixture;
    return 0;
}

int fixture_teardown(void **state)
{
    struct bbfs_fixture *fixture = *state;
    plan_destroy(fixture->plan);
    medium_destroy(fixture->card);
    listing_release(&fixture->listing);
    save_release(&fixture->save);
    lines_release(&fixture->lines);
    free(fixture);
    return scratch_teardown(state);
}

bool fixture_fetch(struct bbfs_fixture *fixture, enum dx_status status)
{
    struct frame_list wanted = { 0 };
    if (status != DX_NEED_FRAMES)
        return false;
    medium_take_wanted(fixture->card, &wanted);
    require(wanted.count > 0);
    for (size_t i = 0; i < wanted.count; i++, fixture->fetched++) {
        uint8_t block[IQUE_BLOCK];
        assert_false(medium_is_bad(fixture->card, wanted.frames[i]));
        ique_card_peek("card.bin", wanted.frames[i], block);
        require(medium_store(fixture->card, wanted.frames[i], block));
    }
    frame_list_release(&wanted);
    new_plan(fixture);
    return true;
}

enum dx_status fixture_list(struct bbfs_fixture *fixture, enum list_depth depth)
{
    enum dx_status status = DX_OK;
    do {
        listing_release(&fixture->listing);
        status = bbfs_filesystem.list(fixture->card, depth, &fixture->listing, &last_error);
    } while (fixture_fetch(fixture, status));
    return status;
}

const struct entry *fixture_entry(struct bbfs_fixture *fixture, const char *name)
{
    size_t index = 0;
    assert_ok(fixture_list(fixture, LIST_TITLES));
    while (index < fixture->listing.count &&
           strcmp(fixture->listing.entries[index].info.name, name) != 0)
        index++;
    require(index < fixture->listing.count);
    return &fixture->listing.entries[index];
}

enum dx_status fixture_import(struct bbfs_fixture *fixture, const char *file_name,
                              const char *wanted_name, struct bytes content)
{
    enum dx_status status = DX_OK;
    do {
        status = bbfs_filesystem.import_file(fixture->card, file_name, wanted_name, content,
                                             &fixture->save, &last_error);
    } while (fixture_fetch(fixture, status));
    return status;
}

enum dx_status fixture_add(struct bbfs_fixture *fixture, bool replace)
{
    enum dx_status status = DX_OK;
    uint32_t slot = 0;
    new_plan(fixture);
    do {
        status = bbfs_filesystem.plan_add(fixture->plan, &fixture->save, replace, &slot,
                                          &fixture->lines, &last_error);
    } while (fixture_fetch(fixture, status));
    return status;
}

enum dx_status fixture_remove(struct bbfs_fixture *fixture, const char *name)
{
    const struct entry *entry = fixture_entry(fixture, name);
    new_plan(fixture);
    return bbfs_filesystem.plan_remove(fixture->plan, entry, &last_error);
}

void fixture_apply(struct bbfs_fixture *fixture)
{
    for (size_t i = 0; i < fixture->plan->count; i++) {
        uint8_t block[IQUE_BLOCK];
        require(plan_step_data(fixture->plan, &fixture->plan->steps[i], block));
        ique_card_poke("card.bin", fixture->plan->steps[i].frame, block);
    }
    assert_ok(plan_apply(fixture->plan, &last_error));
}

struct bytes seeded_bytes(size_t size, uint64_t seed)
{
    static uint8_t noise[8 * IQUE_BLOCK];
    require(size <= sizeof noise);
    random_fill(&seed, noise, size);
    return (struct bytes){ noise, size };
}
