#include "card_bench.h"

#include "dexc/base/text.h"

static struct save original(const struct card_type *type, uint32_t index, uint32_t units)
{
    const char name[] = { (char)('A' + index), '\0' };
    return made_save(type, name, units, 1000 + index);
}

struct bench bench_create(const struct card_type *type, const uint32_t *units)
{
    struct save saves[STRICT_MOST_SAVES];
    uint32_t count = 0;
    for (; units[count] != 0; count++)
        saves[count] = original(type, count, units[count]);
    const struct bench bench = { .type = type, .image = made_image(type, saves, count) };
    while (count > 0)
        save_release(&saves[--count]);
    return bench;
}

bool bench_holds_original(const struct bench *bench, uint32_t index, uint32_t units)
{
    struct save save = original(bench->type, index, units);
    const struct strict_card card = bench_strict(bench);
    const bool held = strict_holds(&card, &save);
    save_release(&save);
    return held;
}

static void forget_results(struct bench *bench)
{
    plan_destroy(bench->plan);
    bench->plan = NULL;
    lines_release(&bench->lines);
    listing_release(&bench->listing);
    preview_release(&bench->preview);
}

static void forget_frames(struct bench *bench)
{
    forget_results(bench);
    medium_destroy(bench->card);
    bench->card = NULL;
    frame_list_release(&bench->reads);
}

void bench_release(struct bench *bench)
{
    forget_frames(bench);
    buffer_release(&bench->image);
}

static uint32_t frame_size(const struct bench *bench)
{
    return bench->type->geometry.frame_size;
}

uint8_t *bench_frame(const struct bench *bench, uint32_t frame)
{
    return bench->image.data + (size_t)frame * frame_size(bench);
}

struct strict_card bench_strict(const struct bench *bench)
{
    return strict_read(bench->type, buffer_bytes(&bench->image));
}

struct buffer bench_snapshot(const struct bench *bench)
{
    struct buffer copy = { 0 };
    buffer_append(&copy, bench->image.data, bench->image.size);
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

static enum dx_status plan_restore(struct bench *bench, struct bytes image)
{
    struct medium *wanted = medium_overlay(bench->card);
    require(wanted && image.size == bench->image.size);
    for (uint32_t frame = 0; frame < medium_geometry(wanted)->frames; frame++)
        require(medium_store(wanted, frame, image.data + (size_t)frame * frame_size(bench)));
    const enum dx_status status = bench->type->fs->plan_restore(bench->plan, wanted, &last_error);
    medium_destroy(wanted);
    return status;
}

static enum dx_status attempt(struct bench *bench, const struct request *request)
{
    const struct filesystem *fs = bench->type->fs;
    const struct entry *entry = &request->entry;
    struct dx_error *err = &last_error;
    switch (request->action) {
    case LIST:
        return fs->list(bench->card, request->depth, &bench->listing, err);
    case CHECK:
        return fs->check(bench->card, &bench->lines, err);
    case PREVIEW:
        return fs->preview(bench->card, entry, &bench->preview, err);
    case DESCRIBE:
        return fs->describe(bench->card, &bench->preview.facts, err);
    case LOCATE:
        return fs->locate(bench->card, entry, request->frames, err);
    case QUICK_IMAGE:
        return fs->quick_image(bench->card, request->out, err);
    case ADD:
        return fs->plan_add(bench->plan, request->save, request->replace, &bench->slot,
                            &bench->lines, err);
    case REMOVE:
        return fs->plan_remove(bench->plan, entry, err);
    case UNDELETE:
        return fs->plan_undelete(bench->plan, entry, err);
    case EDIT:
        return fs->plan_edit(bench->plan, entry, &request->edit, err);
    case FORMAT:
        return fs->plan_format(bench->plan, err);
    case REPAIR:
        return fs->plan_repair(bench->plan, &bench->lines, err);
    case MAKE_ACCEPTABLE:
        return fs->plan_make_acceptable(bench->plan, &bench->lines, err);
    default:
        return plan_restore(bench, request->image);
    }
}

static void fetch_wanted(struct bench *bench)
{
    struct frame_list wanted = { 0 };
    medium_take_wanted(bench->card, &wanted);
    require(wanted.count > 0);
    for (size_t i = 0; i < wanted.count; i++) {
        const uint32_t frame = wanted.frames[i];
        require(!medium_is_bad(bench->card, frame));
        frame_list_add(&bench->reads, frame);
        if (frame != 0 && frame == bench->unreadable)
            medium_mark_bad(bench->card, frame);
        else
            require(medium_store(bench->card, frame, bench_frame(bench, frame)));
    }
    frame_list_release(&wanted);
}

/* False if it changed nothing. */
static bool apply_step(struct bench *bench, const struct step *step)
{
    uint8_t data[256];
    require(plan_step_data(bench->plan, step, data));
    const bool differs = memcmp(bench_frame(bench, step->frame), data, frame_size(bench)) != 0;
    memcpy(bench_frame(bench, step->frame), data, frame_size(bench));
    return differs;
}

static void apply_plan(struct bench *bench)
{
    const struct plan *plan = bench->plan;
    const struct strict_card before = bench_strict(bench);
    struct buffer start = bench_snapshot(bench);
    require(!plan->failed);
    for (size_t i = 0; i < plan->count; i++)
        apply_step(bench, &plan->steps[i]);
    const struct strict_card after = bench_strict(bench);
    if (!before.rejected && !after.rejected) {
        memcpy(bench->image.data, start.data, start.size);
        for (size_t i = 0; i < plan->count; i++) {
            if (!apply_step(bench, &plan->steps[i]))
                continue;
            const struct strict_card now = bench_strict(bench);
            const char *fault = strict_between(&before, &now, &after);
            if (fault)
                fail_msg("after step %zu of %s: %s", i + 1, bench_steps(bench), fault);
        }
    }
    buffer_release(&start);
}

static enum dx_status run(struct bench *bench, const struct request *request)
{
    const struct geometry geometry = { .frames = (uint32_t)(bench->image.size / frame_size(bench)),
                                       .frame_size = frame_size(bench) };
    forget_frames(bench);
    bench->card = medium_create(&geometry);
    require(bench->card);
    for (;;) {
        bench->plan = plan_create(bench->card);
        require(bench->plan);
        const enum dx_status status = attempt(bench, request);
        if (status == DX_OK && bench->plan->count > 0)
            apply_plan(bench);
        if (status != DX_NEED_FRAMES)
            return status;
        forget_results(bench);
        fetch_wanted(bench);
    }
}

enum dx_status bench_list(struct bench *bench, enum list_depth depth)
{
    return run(bench, &(struct request){ .action = LIST, .depth = depth });
}

struct entry bench_entry(struct bench *bench, uint32_t slot)
{
    assert_ok(bench_list(bench, LIST_TITLES));
    size_t i = 0;
    while (i < bench->listing.count && bench->listing.entries[i].slot != slot)
        i++;
    require(i < bench->listing.count);
    return bench->listing.entries[i];
}

enum dx_status bench_check(struct bench *bench)
{
    return run(bench, &(struct request){ .action = CHECK });
}

enum dx_status bench_preview(struct bench *bench, uint32_t slot)
{
    return run(bench, &(struct request){ .action = PREVIEW, .entry = bench_entry(bench, slot) });
}

enum dx_status bench_describe(struct bench *bench)
{
    return run(bench, &(struct request){ .action = DESCRIBE });
}

const char *bench_fact(const struct bench *bench, const char *label)
{
    const char *value = shown_fact(&bench->preview.facts, label);
    return value ? value : "(none)";
}

enum dx_status bench_read(struct bench *bench, uint32_t slot, struct save *out)
{
    struct frame_list frames = { 0 };
    const struct request request = { LOCATE, .entry = bench_entry(bench, slot), .frames = &frames };
    const enum dx_status status = run(bench, &request);
    out->info = request.entry.info;
    buffer_truncate(&out->payload, 0);
    for (size_t i = 0; i < frames.count; i++)
        buffer_append(&out->payload, bench_frame(bench, frames.frames[i]), frame_size(bench));
    frame_list_release(&frames);
    return status;
}

enum dx_status bench_quick_image(struct bench *bench, struct buffer *out)
{
    return run(bench, &(struct request){ .action = QUICK_IMAGE, .out = out });
}

enum dx_status bench_add(struct bench *bench, const struct save *save, bool replace)
{
    return run(bench, &(struct request){ .action = ADD, .save = save, .replace = replace });
}

enum dx_status bench_add_made(struct bench *bench, const char *name, uint32_t units)
{
    struct save save = made_save(bench->type, name, units, units);
    const enum dx_status status = bench_add(bench, &save, true);
    const struct strict_card card = bench_strict(bench);
    assert_true(status != DX_OK || card.rejected || strict_holds(&card, &save));
    save_release(&save);
    return status;
}

enum dx_status bench_remove(struct bench *bench, uint32_t slot)
{
    return run(bench, &(struct request){ .action = REMOVE, .entry = bench_entry(bench, slot) });
}

enum dx_status bench_undelete(struct bench *bench, uint32_t slot)
{
    return run(bench, &(struct request){ .action = UNDELETE, .entry = bench_entry(bench, slot) });
}

enum dx_status bench_edit(struct bench *bench, uint32_t slot, const char *name, const char *region)
{
    return run(bench, &(struct request){ .action = EDIT,
                                         .entry = bench_entry(bench, slot),
                                         .edit = { .name = name, .region = region } });
}

enum dx_status bench_format(struct bench *bench)
{
    return run(bench, &(struct request){ .action = FORMAT });
}

enum dx_status bench_repair(struct bench *bench)
{
    return run(bench, &(struct request){ .action = REPAIR });
}

enum dx_status bench_make_acceptable(struct bench *bench)
{
    return run(bench, &(struct request){ .action = MAKE_ACCEPTABLE });
}

enum dx_status bench_restore(struct bench *bench, struct bytes image)
{
    const enum dx_status status =
        run(bench, &(struct request){ .action = RESTORE, .image = image });
    assert_true(status != DX_OK || bytes_equal(image, buffer_bytes(&bench->image)));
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

const char *bench_steps(const struct bench *bench)
{
    static const char *const prefixes[] = {
        [STEP_DATA] = "d", [STEP_FRESH_DATA] = "f", [STEP_COMMIT] = "c"
    };
    const struct step *steps = bench->plan->steps;
    runs_text[0] = '\0';
    for (size_t first = 0, i = 0; i < bench->plan->count; i++) {
        if (i + 1 < bench->plan->count && steps[i].kind != STEP_COMMIT &&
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

void assert_clean(struct bench *bench)
{
    assert_ok(bench_check(bench));
    if (bench->lines.count > 0)
        fail_msg("not clean: %s", bench->lines.items[0]);
    assert_ok(bench_list(bench, LIST_TITLES));
    assert_int_equal(bench->listing.warnings.count, 0);
    const char *rejected = bench_strict(bench).rejected;
    if (rejected)
        fail_msg("rejected: %s", rejected);
}

static void assert_tells(const struct lines *lines, const char *words)
{
    if (!lines_mention(lines, words))
        fail_msg("no word of \"%s\" in \"%s\"", words, lines->count > 0 ? lines->items[0] : "");
}

void assert_mends(struct bench *bench, const char *fault, const char *cure)
{
    assert_ok(bench_check(bench));
    assert_tells(&bench->lines, fault);
    assert_ok(bench_list(bench, LIST_TITLES));
    assert_tells(&bench->listing.warnings, fault);
    assert_ok(bench_repair(bench));
    assert_tells(&bench->lines, cure);
    assert_clean(bench);
}
