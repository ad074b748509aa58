#include "fs_harness.h"

#include "dexc/base/text.h"

static struct save original(const struct card_type *type, uint32_t index, uint32_t units)
{
    const char name[] = { (char)('A' + index), '\0' };
    return made_save(type, name, units, 1000 + index);
}

struct fs_harness harness_create(const struct card_type *type, const uint32_t *units)
{
    struct save saves[STRICT_MOST_SAVES];
    uint32_t count = 0;
    for (; units[count] != 0; count++)
        saves[count] = original(type, count, units[count]);
    const struct fs_harness harness = { .type = type, .image = made_image(type, saves, count) };
    while (count > 0)
        save_release(&saves[--count]);
    return harness;
}

bool harness_holds_original(const struct fs_harness *harness, uint32_t index, uint32_t units)
{
    struct save save = original(harness->type, index, units);
    const struct strict_card card = harness_strict(harness);
    const bool held = strict_holds(&card, &save);
    save_release(&save);
    return held;
}

static void forget_results(struct fs_harness *harness)
{
    plan_destroy(harness->plan);
    harness->plan = NULL;
    lines_release(&harness->lines);
    listing_release(&harness->listing);
    preview_release(&harness->preview);
}

static void forget_frames(struct fs_harness *harness)
{
    forget_results(harness);
    medium_destroy(harness->card);
    harness->card = NULL;
    frame_list_release(&harness->reads);
}

void harness_release(struct fs_harness *harness)
{
    forget_frames(harness);
    buffer_release(&harness->image);
}

static uint32_t frame_size(const struct fs_harness *harness)
{
    return harness->type->geometry.frame_size;
}

uint8_t *harness_frame(const struct fs_harness *harness, uint32_t frame)
{
    return harness->image.data + (size_t)frame * frame_size(harness);
}

struct strict_card harness_strict(const struct fs_harness *harness)
{
    return strict_read(harness->type, buffer_bytes(&harness->image));
}

struct buffer harness_snapshot(const struct fs_harness *harness)
{
    struct buffer copy = { 0 };
    buffer_append(&copy, harness->image.data, harness->image.size);
    require(copy.data);
    return copy;
}

enum action {
    LIST,
    CHECK,
    PREVIEW,
    DESCRIBE,
    LOCATE,
    QUICK_IMAGE,
    ADD,
    REMOVE,
    UNDELETE,
    EDIT,
    FORMAT,
    REPAIR,
    MAKE_ACCEPTABLE,
    RESTORE,
};

struct request {
    enum action action;
    enum list_depth depth;
    struct entry entry;
    const struct save *save;
    bool replace;
    struct save_edit edit;
    struct bytes image;
    struct frame_list *frames;
    struct buffer *out;
};

static enum dx_status plan_restore(struct fs_harness *harness, struct bytes image)
{
    struct medium *wanted = medium_overlay(harness->card);
    require(wanted && image.size == harness->image.size);
    for (uint32_t frame = 0; frame < medium_geometry(wanted)->frames; frame++)
        require(medium_store(wanted, frame, image.data + (size_t)frame * frame_size(harness)));
    const enum dx_status status =
        harness->type->fs->plan_restore(harness->plan, wanted, &last_error);
    medium_destroy(wanted);
    return status;
}

static enum dx_status attempt(struct fs_harness *harness, const struct request *request)
{
    const struct filesystem *fs = harness->type->fs;
    const struct entry *entry = &request->entry;
    struct dx_error *err = &last_error;
    switch (request->action) {
    case LIST:
        return fs->list(harness->card, request->depth, &harness->listing, err);
    case CHECK:
        return fs->check(harness->card, &harness->lines, err);
    case PREVIEW:
        return fs->preview(harness->card, entry, &harness->preview, err);
    case DESCRIBE:
        return fs->describe(harness->card, &harness->preview.facts, err);
    case LOCATE:
        return fs->locate(harness->card, entry, request->frames, err);
    case QUICK_IMAGE:
        return fs->quick_image(harness->card, request->out, err);
    case ADD:
        return fs->plan_add(harness->plan, request->save, request->replace, &harness->slot,
                            &harness->lines, err);
    case REMOVE:
        return fs->plan_remove(harness->plan, entry, err);
    case UNDELETE:
        return fs->plan_undelete(harness->plan, entry, err);
    case EDIT:
        return fs->plan_edit(harness->plan, entry, &request->edit, err);
    case FORMAT:
        return fs->plan_format(harness->plan, err);
    case REPAIR:
        return fs->plan_repair(harness->plan, &harness->lines, err);
    case MAKE_ACCEPTABLE:
        return fs->plan_make_acceptable(harness->plan, &harness->lines, err);
    default:
        return plan_restore(harness, request->image);
    }
}

static void fetch_wanted(struct fs_harness *harness)
{
    struct frame_list wanted = { 0 };
    medium_take_wanted(harness->card, &wanted);
    require(wanted.count > 0);
    for (size_t i = 0; i < wanted.count; i++) {
        const uint32_t frame = wanted.frames[i];
        require(!medium_is_bad(harness->card, frame));
        frame_list_add(&harness->reads, frame);
        if (frame != 0 && frame == harness->unreadable)
            medium_mark_bad(harness->card, frame);
        else
            require(medium_store(harness->card, frame, harness_frame(harness, frame)));
    }
    frame_list_release(&wanted);
}

/* False if it changed nothing. */
static bool apply_step(struct fs_harness *harness, const struct step *step)
{
    uint8_t data[256];
    require(plan_step_data(harness->plan, step, data));
    const bool differs =
        memcmp(harness_frame(harness, step->frame), data, frame_size(harness)) != 0;
    memcpy(harness_frame(harness, step->frame), data, frame_size(harness));
    return differs;
}

static void apply_plan(struct fs_harness *harness)
{
    const struct plan *plan = harness->plan;
    const struct strict_card before = harness_strict(harness);
    struct buffer start = harness_snapshot(harness);
    require(!plan->failed);
    for (size_t i = 0; i < plan->count; i++)
        apply_step(harness, &plan->steps[i]);
    const struct strict_card after = harness_strict(harness);
    if (!before.rejected && !after.rejected) {
        memcpy(harness->image.data, start.data, start.size);
        for (size_t i = 0; i < plan->count; i++) {
            if (!apply_step(harness, &plan->steps[i]))
                continue;
            const struct strict_card now = harness_strict(harness);
            const char *fault = strict_between(&before, &now, &after);
            if (fault)
                fail_msg("after step %zu of %s: %s", i + 1, harness_steps(harness), fault);
        }
    }
    buffer_release(&start);
}

static enum dx_status run(struct fs_harness *harness, const struct request *request)
{
    const struct geometry geometry = { .frames =
                                           (uint32_t)(harness->image.size / frame_size(harness)),
                                       .frame_size = frame_size(harness) };
    forget_frames(harness);
    harness->card = medium_create(&geometry);
    require(harness->card);
    for (;;) {
        harness->plan = plan_create(harness->card);
        require(harness->plan);
        const enum dx_status status = attempt(harness, request);
        if (status == DX_OK && harness->plan->count > 0)
            apply_plan(harness);
        if (status != DX_NEED_FRAMES)
            return status;
        forget_results(harness);
        fetch_wanted(harness);
    }
}

enum dx_status harness_list(struct fs_harness *harness, enum list_depth depth)
{
    return run(harness, &(struct request){ .action = LIST, .depth = depth });
}

struct entry harness_entry(struct fs_harness *harness, uint32_t slot)
{
    assert_ok(harness_list(harness, LIST_TITLES));
    size_t i = 0;
    while (i < harness->listing.count && harness->listing.entries[i].slot != slot)
        i++;
    require(i < harness->listing.count);
    return harness->listing.entries[i];
}

enum dx_status harness_check(struct fs_harness *harness)
{
    return run(harness, &(struct request){ .action = CHECK });
}

enum dx_status harness_preview(struct fs_harness *harness, uint32_t slot)
{
    return run(harness,
               &(struct request){ .action = PREVIEW, .entry = harness_entry(harness, slot) });
}

enum dx_status harness_describe(struct fs_harness *harness)
{
    return run(harness, &(struct request){ .action = DESCRIBE });
}

const char *harness_fact(const struct fs_harness *harness, const char *label)
{
    const char *value = shown_fact(&harness->preview.facts, label);
    return value ? value : "(none)";
}

enum dx_status harness_read(struct fs_harness *harness, uint32_t slot, struct save *out)
{
    struct frame_list frames = { 0 };
    const struct request request = { LOCATE, .entry = harness_entry(harness, slot),
                                     .frames = &frames };
    const enum dx_status status = run(harness, &request);
    out->info = request.entry.info;
    buffer_truncate(&out->payload, 0);
    for (size_t i = 0; i < frames.count; i++)
        buffer_append(&out->payload, harness_frame(harness, frames.frames[i]), frame_size(harness));
    frame_list_release(&frames);
    return status;
}

enum dx_status harness_quick_image(struct fs_harness *harness, struct buffer *out)
{
    return run(harness, &(struct request){ .action = QUICK_IMAGE, .out = out });
}

enum dx_status harness_add(struct fs_harness *harness, const struct save *save, bool replace)
{
    return run(harness, &(struct request){ .action = ADD, .save = save, .replace = replace });
}

enum dx_status harness_add_made(struct fs_harness *harness, const char *name, uint32_t units)
{
    struct save save = made_save(harness->type, name, units, units);
    const enum dx_status status = harness_add(harness, &save, true);
    const struct strict_card card = harness_strict(harness);
    assert_true(status != DX_OK || card.rejected || strict_holds(&card, &save));
    save_release(&save);
    return status;
}

enum dx_status harness_remove(struct fs_harness *harness, uint32_t slot)
{
    return run(harness,
               &(struct request){ .action = REMOVE, .entry = harness_entry(harness, slot) });
}

enum dx_status harness_undelete(struct fs_harness *harness, uint32_t slot)
{
    return run(harness,
               &(struct request){ .action = UNDELETE, .entry = harness_entry(harness, slot) });
}

enum dx_status harness_edit(struct fs_harness *harness, uint32_t slot, const char *name,
                            const char *region)
{
    return run(harness, &(struct request){ .action = EDIT,
                                           .entry = harness_entry(harness, slot),
                                           .edit = { .name = name, .region = region } });
}

enum dx_status harness_format(struct fs_harness *harness)
{
    return run(harness, &(struct request){ .action = FORMAT });
}

enum dx_status harness_repair(struct fs_harness *harness)
{
    return run(harness, &(struct request){ .action = REPAIR });
}

enum dx_status harness_make_acceptable(struct fs_harness *harness)
{
    return run(harness, &(struct request){ .action = MAKE_ACCEPTABLE });
}

enum dx_status harness_restore(struct fs_harness *harness, struct bytes image)
{
    const enum dx_status status =
        run(harness, &(struct request){ .action = RESTORE, .image = image });
    assert_true(status != DX_OK || bytes_equal(image, buffer_bytes(&harness->image)));
    return status;
}

static char runs_text[4096];

static void add_run(const char *prefix, uint32_t first, uint32_t last)
{
    const size_t used = strlen(runs_text);
    char end[16] = "";
    if (last != first)
        text_format(end, sizeof end, "-%u", last);
    text_format(runs_text + used, sizeof runs_text - used, "%s%s%u%s", used > 0 ? " " : "", prefix,
                first, end);
}

const char *harness_steps(const struct fs_harness *harness)
{
    static const char *const prefixes[] = {
        [STEP_DATA] = "d", [STEP_FRESH_DATA] = "f", [STEP_COMMIT] = "c"
    };
    const struct step *steps = harness->plan->steps;
    runs_text[0] = '\0';
    for (size_t first = 0, i = 0; i < harness->plan->count; i++) {
        if (i + 1 < harness->plan->count && steps[i].kind != STEP_COMMIT &&
            steps[i + 1].kind == steps[i].kind && steps[i + 1].frame == steps[i].frame + 1)
            continue;
        add_run(prefixes[steps[i].kind], steps[first].frame, steps[i].frame);
        first = i + 1;
    }
    return runs_text;
}

const char *frames_text(const struct frame_list *frames)
{
    runs_text[0] = '\0';
    for (size_t first = 0, i = 0; i < frames->count; i++) {
        if (i + 1 < frames->count && frames->frames[i + 1] == frames->frames[i] + 1)
            continue;
        add_run("", frames->frames[first], frames->frames[i]);
        first = i + 1;
    }
    return runs_text;
}

void assert_clean(struct fs_harness *harness)
{
    assert_ok(harness_check(harness));
    if (harness->lines.count > 0)
        fail_msg("not clean: %s", harness->lines.items[0]);
    assert_ok(harness_list(harness, LIST_TITLES));
    assert_int_equal(harness->listing.warnings.count, 0);
    const char *rejected = harness_strict(harness).rejected;
    if (rejected)
        fail_msg("rejected: %s", rejected);
}

static void assert_tells(const struct lines *lines, const char *words)
{
    if (!lines_mention(lines, words))
        fail_msg("no word of \"%s\" in \"%s\"", words, lines->count > 0 ? lines->items[0] : "");
}

void assert_mends(struct fs_harness *harness, const char *fault, const char *cure)
{
    assert_ok(harness_check(harness));
    assert_tells(&harness->lines, fault);
    assert_ok(harness_list(harness, LIST_TITLES));
    assert_tells(&harness->listing.warnings, fault);
    assert_ok(harness_repair(harness));
    assert_tells(&harness->lines, cure);
    assert_clean(harness);
}
