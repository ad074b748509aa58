/* Compares the saves of two places. */
#include <string.h>

#include "cargo.h"
#include "dexc/base/text.h"

static struct cargo *counterpart(const struct transfer *side, const struct cargo *item)
{
    const struct save_info *info = &item->save.info;
    for (size_t i = 0; i < side->count; i++) {
        struct cargo *other = &side->items[i];
        if ((other->entry.kind == ENTRY_FOLDER) == (item->entry.kind == ENTRY_FOLDER) &&
            save_same(&other->save.info, info))
            return other;
    }
    return NULL;
}

static enum dx_status report_side(const struct transfer *sides, bool second, struct dx_error *err)
{
    const struct transfer *side = &sides[second];
    struct job *job = side->job;
    for (size_t i = 0; i < side->count; i++) {
        const struct cargo *item = &side->items[i];
        const struct save_info *info = &item->save.info;
        const struct cargo *other = counterpart(&sides[!second], item);
        const bool titled = info->title[0] != '\0' && !strstr(info->name, info->title);
        if (item->entry.kind == ENTRY_FOLDER)
            continue;
        if (other && !item->skipped &&
            bytes_equal(buffer_bytes(&item->save.payload), buffer_bytes(&other->save.payload)))
            continue;
        if (!job_add_match(job, side->source->spec, second, &item->entry))
            return DX_NO_MEMORY(err);
        if (!other)
            lines_add(&job->result.report, "only in %s: %s%s%s", side->source->given, info->name,
                      titled ? "  " : "", titled ? info->title : "");
        else if (!second)
            lines_add(&job->result.report, "differs: %s%s%s", info->name, titled ? "  " : "",
                      titled ? info->title : "");
    }
    return DX_OK;
}

static enum dx_status compare(struct transfer *sides, struct dx_error *err)
{
    /* A folder's files are seen as the other side would take them in. */
    for (size_t s = 0; s < 2; s++) {
        struct store *other = sides[!s].source;
        if (sides[s].source->kind == STORE_FOLDER && other->kind != STORE_FOLDER) {
            DX_TRY(card_open(other, sides[s].job, err));
            sides[s].card = other->fs->import_file ? other : NULL;
        }
        DX_TRY(cargo_choose(&sides[s], err));
    }
    /* Only saves that are on both sides, and of one size, need reading. */
    for (size_t s = 0; s < 2; s++) {
        for (size_t i = 0; i < sides[s].count; i++) {
            struct cargo *item = &sides[s].items[i];
            const struct cargo *other = counterpart(&sides[!s], item);
            item->skipped = !other || item->entry.damaged || other->entry.damaged ||
                            other->save.info.size != item->save.info.size;
        }
    }
    DX_TRY(cargo_read_payloads(&sides[0], NULL, err));
    DX_TRY(cargo_read_payloads(&sides[1], NULL, err));
    DX_TRY(report_side(sides, false, err));
    return report_side(sides, true, err);
}

enum dx_status run_diff(struct job *job, struct dx_error *err)
{
    const struct job_request requests[] = { { .store = job->request.store },
                                            { .store = job->request.target } };
    struct transfer sides[2];
    for (size_t s = 0; s < 2; s++)
        sides[s] = (struct transfer){
            .job = job, .request = &requests[s], .source = requests[s].store, .only_compared = true
        };
    const enum dx_status status = compare(sides, err);
    const size_t differences = job->result.report.count;
    job->result.found_fault = differences > 0;
    if (differences == 0)
        job_summarise(job, "Both hold the same saves");
    else
        job_summarise(job, "%zu difference%s", differences, text_plural(differences));
    cargo_release(&sides[0]);
    cargo_release(&sides[1]);
    return status;
}
