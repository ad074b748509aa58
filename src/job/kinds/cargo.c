#include "cargo.h"

#include <stdlib.h>
#include <string.h>

#include "../place/image.h"
#include "dexc/base/text.h"

struct cargo *cargo_add(struct transfer *transfer, const struct entry *entry)
{
    struct cargo *items =
        array_grow(transfer->items, transfer->count, &transfer->capacity, sizeof *items);
    if (!items)
        return NULL;
    transfer->items = items;
    items[transfer->count] = (struct cargo){ .entry = *entry, .save.info = entry->info };
    return &items[transfer->count++];
}

void cargo_release(struct transfer *transfer)
{
    for (size_t i = 0; i < transfer->count; i++)
        save_release(&transfer->items[i].save);
    free(transfer->items);
}

bool cargo_goes_to_disk(const struct transfer *transfer)
{
    return transfer->card && transfer->card->fs->has_folders;
}

void cargo_path_on_disk(const struct job_request *request, const char *relative, size_t root_length,
                        char out[SAVE_NAME_SIZE])
{
    const char *name = request->name ? request->name : "";
    const char *folder = request->target_folder && name[0] != '/' ? request->target_folder : "";
    if (name[0] != '\0' && !path_ends_with_slash(name))
        relative += root_length;
    text_format(out, SAVE_NAME_SIZE, "/%s/%s%s", folder, name, relative);
    char *to = out;
    for (const char *from = out; *from != '\0'; from++) {
        if (*from != '/' || to == out || to[-1] != '/')
            *to++ = *from;
    }
    *to = '\0';
}

enum dx_status cargo_refuse_cut_short(const struct entry *entry, struct dx_error *err)
{
    dx_error_set(err, DX_ERR_DAMAGED, "the end of %s is lost, so no game could use a copy",
                 save_label(&entry->info));
    dx_advise(err, "`dexc cat` gives what is left of it");
    return DX_ERR_DAMAGED;
}

static enum dx_status add_save(struct transfer *transfer, const struct entry *entry,
                               const struct entry *root, struct dx_error *err)
{
    const bool singled_out =
        request_names_saves(transfer->request) || image_single_save(transfer->source);
    if (entry->cut_short && !transfer->only_compared && singled_out)
        return cargo_refuse_cut_short(entry, err);
    if (entry->damaged && !transfer->only_compared && !singled_out) {
        lines_add(&transfer->job->result.warnings, "left out %s, which is damaged",
                  save_label(&entry->info));
        return DX_OK;
    }
    struct cargo *item = cargo_add(transfer, entry);
    if (!item)
        return DX_NO_MEMORY(err);
    buffer_printf(&item->save.comment, "%s", store_comment(transfer->source, entry));
    if (!transfer->source->fs->has_folders)
        return DX_OK;
    const char *root_name = path_name(root->info.name);
    item->relative_at = (size_t)(root_name - root->info.name);
    if (cargo_goes_to_disk(transfer))
        cargo_path_on_disk(transfer->request, entry->info.name + item->relative_at,
                           strlen(root_name), item->save.info.name);
    return DX_OK;
}

static enum dx_status add_saves(struct transfer *transfer, const struct listing *chosen,
                                struct dx_error *err)
{
    struct listing all = { 0 };
    enum dx_status status = card_list(transfer->source, transfer->job, LIST_NAMES, &all, err);
    for (size_t i = 0; status == DX_OK && i < chosen->count; i++) {
        const struct entry *root = &chosen->entries[i];
        bool covered = false;
        for (size_t k = 0; k < chosen->count; k++)
            covered |= entry_is_inside(root, &chosen->entries[k]);
        if (!covered)
            status = add_save(transfer, root, root, err);
        for (size_t k = 0; status == DX_OK && !covered && k < all.count; k++) {
            if (entry_is_inside(&all.entries[k], root))
                status = add_save(transfer, &all.entries[k], root, err);
        }
    }
    listing_release(&all);
    return status;
}

/* The source is taken as a host file if it is no card, or none of the kind of a target that takes
 * host files. A single save that is followed by the names of more files is the first of them. */
static enum dx_status open_source(struct transfer *transfer, struct dx_error *err)
{
    const struct job_request *request = transfer->request;
    struct store *source = transfer->source;
    struct job *job = transfer->job;
    bool all_files = source->address.kind == ADDRESS_PATH &&
                     strcmp(source->spec, source->address.base) == 0 && request->entry_count == 0 &&
                     !transfer->only_compared;
    for (size_t i = 0; i < request->pattern_count; i++)
        all_files &= file_exists(request->patterns[i]);
    const enum dx_status status = job->request.kind == JOB_MOVE
                                      ? job_open_for_writing(job, source, err)
                                      : card_open(source, job, err);
    const bool imported = status == DX_OK && transfer->card && transfer->card->fs->import_file &&
                          source->fs != transfer->card->fs;
    const bool first_of_many =
        status == DX_OK && image_single_save(source) && request->pattern_count > 0;
    transfer->loose_files = all_files && (status == DX_ERR_FORMAT || imported || first_of_many);
    return transfer->loose_files ? DX_OK : status;
}

static enum dx_status choose_from_card(struct transfer *transfer, struct listing *chosen,
                                       struct dx_error *err)
{
    struct store *source = transfer->source;
    DX_TRY(open_source(transfer, err));
    if (transfer->loose_files)
        return cargo_from_loose_files(transfer, chosen, err);
    /* Between two drives, titles would only delay the start. */
    const bool quick = transfer->card && source->kind == STORE_DEVICE && !card_is_large(source);
    DX_TRY(select_saves(transfer->job, transfer->request, SELECT_LIVE,
                        quick ? LIST_NAMES : LIST_TITLES, chosen, err));
    return add_saves(transfer, chosen, err);
}

static void count_cargo(struct transfer *transfer)
{
    size_t count = 0;
    bool saves = !cargo_goes_to_disk(transfer);
    for (size_t i = 0; i < transfer->count; i++) {
        const struct cargo *item = &transfer->items[i];
        count += item->entry.kind != ENTRY_FOLDER;
        saves &= !item->is_plain_file && item->relative_at == 0;
    }
    text_format(transfer->phrase, sizeof transfer->phrase, "%zu %s%s", count,
                saves ? "save" : "file", text_plural(count));
}

enum dx_status cargo_choose(struct transfer *transfer, struct dx_error *err)
{
    struct listing chosen = { 0 };
    const char *name = transfer->request->name;
    enum dx_status status = transfer->source->kind == STORE_FOLDER
                                ? cargo_from_folder(transfer, &chosen, err)
                                : choose_from_card(transfer, &chosen, err);
    if (status == DX_OK && name && !path_ends_with_slash(name) && chosen.count > 1)
        status = DX_FAIL(err, DX_ERR_USAGE, "%zu saves cannot all be named %s", chosen.count, name);
    if (status == DX_OK && name && !cargo_goes_to_disk(transfer) &&
        !(transfer->card && transfer->card->fs->import_file && transfer->files_in[0])) {
        status = DX_FAIL(err, DX_ERR_USAGE,
                         "only a file that goes to a disk or an iQue can be named on the way");
        dx_advise(err, "copy it, then rename it with `dexc edit`");
    }
    if (transfer->count == 1)
        text_copy(transfer->phrase, sizeof transfer->phrase,
                  save_label(&transfer->items[0].save.info));
    else
        count_cargo(transfer);
    listing_release(&chosen);
    return status;
}

enum dx_status cargo_read_payloads(struct transfer *transfer, struct event *arrived,
                                   struct dx_error *err)
{
    struct store *source = transfer->source;
    uint64_t frames = 0;
    if (transfer->files_in[0] != '\0')
        return DX_OK;
    for (size_t i = 0; i < transfer->count; i++)
        frames += transfer->items[i].entry.info.size / medium_geometry(source->card)->frame_size;
    progress_expect_reads(transfer->job, source, frames);
    for (size_t i = 0; i < transfer->count; i++) {
        struct cargo *item = &transfer->items[i];
        if (item->skipped || item->entry.kind == ENTRY_FOLDER)
            continue;
        const enum dx_status status =
            card_read_payload(source, transfer->job, &item->entry, &item->save, arrived, err);
        /* Of "all", one that is past reading should not hold back the rest, unless they are already
         * on their way. */
        if (status != DX_ERR_BAD_FRAME || arrived || transfer->path ||
            request_names_saves(transfer->request)) {
            DX_TRY(status);
            continue;
        }
        lines_add(&transfer->job->result.warnings, "left out %s: %s", save_label(&item->entry.info),
                  err->message);
        transfer->job->result.found_fault = item->skipped = true;
        transfer->carried -= transfer->card != NULL;
    }
    return card_make_sure(source, transfer->job, CONFIRM_SAMPLES, err);
}

enum dx_status cargo_settle_clash(struct transfer *transfer, struct cargo *item,
                                  const struct entry *existing, struct dx_error *err)
{
    struct job *job = transfer->job;
    enum answer answer = transfer->clash == CLASH_REPLACE ? ANSWER_YES : ANSWER_NO;
    if (transfer->clash == CLASH_ASK) {
        job->question.incoming = item->entry;
        job->question.existing = *existing;
        answer =
            job_ask(job, QUESTION_CLASH, "%s is already in %s. Replace it?", existing->info.name,
                    transfer->card ? store_name(transfer->card) : transfer->folder);
    }
    if (answer == ANSWER_ALL || answer == ANSWER_NONE)
        transfer->clash = answer == ANSWER_ALL ? CLASH_REPLACE : CLASH_SKIP;
    item->replaces = answer == ANSWER_YES || answer == ANSWER_ALL;
    item->skipped = !item->replaces;
    if (item->skipped && answer != ANSWER_CANCEL && job->session->unattended)
        lines_add(&job->result.warnings, "skipped %s, which is there already", existing->info.name);
    return progress_check_cancel(job, err);
}
