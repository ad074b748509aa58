#include "support/bbfs_desk.h"

#include "console/ique/descriptor.h"
#include "support/ique_cards.h"
#include "support/unit.h"

static void new_plan(struct desk *desk)
{
    plan_destroy(desk->plan);
    desk->plan = plan_create(desk->card);
    require(desk->plan);
    lines_release(&desk->lines);
}

void desk_reopen(struct desk *desk, uint32_t blocks)
{
    struct medium *old = desk->card;
    desk->card = medium_create(&(struct geometry){ .frames = blocks, .frame_size = IQUE_BLOCK });
    desk->fetched = 0;
    new_plan(desk);
    medium_destroy(old);
}

int desk_setup(void **state)
{
    if (scratch_setup(state) != 0)
        return -1;
    struct desk *desk = calloc(1, sizeof *desk);
    require(desk);
    ique_card_make("card.bin", 4096, 1);
    desk_reopen(desk, 4096);
    *state = desk;
    return 0;
}

int desk_teardown(void **state)
{
    struct desk *desk = *state;
    plan_destroy(desk->plan);
    medium_destroy(desk->card);
    listing_release(&desk->listing);
    save_release(&desk->save);
    lines_release(&desk->lines);
    free(desk);
    return scratch_teardown(state);
}

bool desk_again(struct desk *desk, enum dx_status status)
{
    struct frame_list wanted = { 0 };
    if (status != DX_NEED_FRAMES)
        return false;
    medium_take_wanted(desk->card, &wanted);
    require(wanted.count > 0);
    for (size_t i = 0; i < wanted.count; i++, desk->fetched++) {
        uint8_t block[IQUE_BLOCK];
        assert_false(medium_is_bad(desk->card, wanted.frames[i]));
        ique_card_peek("card.bin", wanted.frames[i], block);
        require(medium_store(desk->card, wanted.frames[i], block));
    }
    frame_list_release(&wanted);
    new_plan(desk);
    return true;
}

enum dx_status desk_list(struct desk *desk, enum list_depth depth)
{
    enum dx_status status = DX_OK;
    do {
        listing_release(&desk->listing);
        status = bbfs_filesystem.list(desk->card, depth, &desk->listing, &last_error);
    } while (desk_again(desk, status));
    return status;
}

const struct entry *desk_entry(struct desk *desk, const char *name)
{
    size_t index = 0;
    assert_ok(desk_list(desk, LIST_TITLES));
    while (index < desk->listing.count && strcmp(desk->listing.entries[index].info.name, name) != 0)
        index++;
    require(index < desk->listing.count);
    return &desk->listing.entries[index];
}

enum dx_status desk_import(struct desk *desk, const char *file_name, const char *wanted_name,
                           struct bytes content)
{
    enum dx_status status = DX_OK;
    do {
        status = bbfs_filesystem.import_file(desk->card, file_name, wanted_name, content,
                                             &desk->save, &last_error);
    } while (desk_again(desk, status));
    return status;
}

enum dx_status desk_add(struct desk *desk, bool replace)
{
    enum dx_status status = DX_OK;
    uint32_t slot = 0;
    new_plan(desk);
    do {
        status = bbfs_filesystem.plan_add(desk->plan, &desk->save, replace, &slot, &desk->lines,
                                          &last_error);
    } while (desk_again(desk, status));
    return status;
}

enum dx_status desk_remove(struct desk *desk, const char *name)
{
    const struct entry *entry = desk_entry(desk, name);
    new_plan(desk);
    return bbfs_filesystem.plan_remove(desk->plan, entry, &last_error);
}

void desk_apply(struct desk *desk)
{
    for (size_t i = 0; i < desk->plan->count; i++) {
        uint8_t block[IQUE_BLOCK];
        require(plan_step_data(desk->plan, &desk->plan->steps[i], block));
        ique_card_poke("card.bin", desk->plan->steps[i].frame, block);
    }
    assert_ok(plan_apply(desk->plan, &last_error));
}

struct bytes desk_noise(size_t size, uint64_t seed)
{
    static uint8_t noise[8 * IQUE_BLOCK];
    require(size <= sizeof noise);
    random_fill(&seed, noise, size);
    return (struct bytes){ noise, size };
}
