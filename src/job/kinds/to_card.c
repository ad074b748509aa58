/* Puts a copy's saves on a card. Between two drives, one is read while the other is written. */
#include <string.h>

#include "cargo.h"

struct delivery {
    struct transfer *transfer;
    struct supply supply;
};

static enum dx_status check_system(const struct transfer *transfer, const struct cargo *item,
                                   struct dx_error *err)
{
    const struct save_type *have = item->save.info.type;
    const struct card_type *need = transfer->card->type;
    if (have == need->saves)
        return DX_OK;
    return DX_FAIL(err, DX_ERR_MISMATCH, "%s is %s %s save, and cannot go on %s %s %s",
                   save_label(&item->save.info), have ? have->article : "a",
                   save_console(&item->save.info), need->article, need->console, need->noun);
}

static enum dx_status check_not_onto_itself(const struct transfer *transfer,
                                            const struct cargo *item, struct dx_error *err)
{
    if (!store_same_card(transfer->source, transfer->card))
        return DX_OK;
    for (size_t i = 0; i < transfer->count; i++) {
        const struct entry *source = &transfer->items[i].entry;
        if (save_same(&source->info, &item->save.info) ||
            entry_is_inside(&(struct entry){ .info = item->save.info }, source))
            return DX_FAIL(err, DX_ERR_MISMATCH, "%s cannot be copied onto itself",
                           save_label(&source->info));
    }
    return DX_OK;
}

static enum dx_status check_item(struct transfer *transfer, struct cargo *item,
                                 const struct listing *present, struct dx_error *err)
{
    DX_TRY(check_system(transfer, item, err));
    DX_TRY(check_not_onto_itself(transfer, item, err));
    for (const struct cargo *earlier = transfer->items; earlier < item; earlier++) {
        if (!earlier->skipped && save_same(&earlier->save.info, &item->save.info) &&
            earlier->entry.kind != ENTRY_FOLDER && item->entry.kind != ENTRY_FOLDER) {
            lines_add(&transfer->job->result.warnings,
                      "skipped a second save named %s: a %s can take only one",
                      item->save.info.name, medium_word(transfer->card));
            item->skipped = true;
            return DX_OK;
        }
    }
    for (size_t i = 0; i < present->count; i++) {
        const struct entry *entry = &present->entries[i];
        const bool folders = entry->kind == ENTRY_FOLDER;
        if (entry->deleted || folders != (item->entry.kind == ENTRY_FOLDER) ||
            !save_same(&entry->info, &item->save.info))
            continue;
        return folders ? DX_OK : cargo_settle_clash(transfer, item, entry, err);
    }
    return DX_OK;
}

static enum dx_status plan_item(struct change *change, const struct cargo *item,
                                struct dx_error *err)
{
    const struct filesystem *fs = change->store->fs;
    const struct device *device = store_device(change->store);
    uint32_t slot = 0;

    /* After a bad block, the first plan may have stored this save already. */
    const bool replace = item->replaces || (change->attempt > 0 && change->changed);
    DX_TRY(fs->plan_add(change->plan, &item->save, replace, &slot, &change->notes, err));
    if (slot - 1 < CARD_COMMENT_SLOTS)
        change->comments[slot - 1] = buffer_text(&item->save.comment);
    if (item->save.comment.size > 0 && device && !device->ops->set_comment &&
        change->store->kind == STORE_IMAGE)
        lines_add(&change->notes, "this format has no room for the comment of %s",
                  save_label(&item->save.info));
    return DX_OK;
}

static enum dx_status explain_full(const struct change *change, const struct transfer *transfer,
                                   struct dx_error *err)
{
    struct listing present = { 0 };
    const struct card_type *type = change->store->type;
    uint32_t units = 0;
    for (size_t i = 0; i < transfer->count; i++)
        units += transfer->items[i].skipped ? 0 : transfer->items[i].entry.units;
    /* The blocks of two disks differ in size, so there the file system's own figures stand. */
    if (transfer->carried > 1 && !change->store->fs->has_folders &&
        change->store->fs->list(change->plan->card, LIST_NAMES, &present, NULL) == DX_OK &&
        units > present.free_units) {
        dx_error_set(err, DX_ERR_FULL, "%s need %u %ss, and the %s has %u free", transfer->phrase,
                     units, type->unit, type->noun, present.free_units);
        dx_advise(err, "delete something, or copy fewer");
    }
    listing_release(&present);
    return DX_ERR_FULL;
}

static enum dx_status plan_delivery(struct change *change, struct dx_error *err)
{
    const struct transfer *transfer = ((struct delivery *)change->context)->transfer;
    for (size_t i = 0; i < transfer->count; i++) {
        const enum dx_status status =
            transfer->items[i].skipped ? DX_OK : plan_item(change, &transfer->items[i], err);
        if (status != DX_OK)
            return status == DX_ERR_FULL ? explain_full(change, transfer, err) : status;
    }
    return DX_OK;
}

static void read_alongside(void *context)
{
    struct delivery *delivery = context;
    struct supply *supply = &delivery->supply;
    supply->error.status =
        cargo_read_payloads(delivery->transfer, &supply->arrived, &supply->error);
    supply->ended = true;
    event_raise(&supply->arrived);
}

static enum dx_status deliver_while_reading(struct delivery *delivery, struct change *change,
                                            struct dx_error *err)
{
    struct job *job = delivery->transfer->job;
    struct supply *supply = &delivery->supply;
    job->progress.uncounted = delivery->transfer->source;
    change->supply = supply;
    if (!session_start_task(job->session, read_alongside, delivery))
        return DX_NO_MEMORY(err);
    const enum dx_status status = change_run(job, change, err);
    const bool source_failed = supply->ended && supply->error.status == status;
    /* Nothing is left to read for, and a cancel is what stops the reader. */
    const bool cancelled = job->cancelling;
    job->cancelling |= status != DX_OK;
    while (!supply->ended)
        event_wait(job->session->loop, &supply->arrived, FOREVER);
    job->cancelling = status == DX_OK ? job->cancelling : cancelled;
    job->progress.uncounted = NULL;
    progress_attend(job, source_failed && status != DX_ERR_CANCELLED ? delivery->transfer->source
                                                                     : change->store);
    return status;
}

enum dx_status cargo_to_card(struct transfer *transfer, struct dx_error *err)
{
    struct job *job = transfer->job;
    struct store *card = transfer->card;
    struct listing present = { 0 };
    struct delivery delivery = { .transfer = transfer };
    struct change change = { .store = card, .build = plan_delivery, .context = &delivery };
    enum dx_status status = card_list(card, job, LIST_NAMES, &present, err);
    for (size_t i = 0; status == DX_OK && i < transfer->count; i++) {
        status = check_item(transfer, &transfer->items[i], &present, err);
        transfer->carried += !transfer->items[i].skipped;
    }
    listing_release(&present);
    if (status != DX_OK || transfer->carried == 0)
        return status;
    if (transfer->files_in[0] == '\0' && transfer->source->kind == STORE_DEVICE &&
        card->kind == STORE_DEVICE && transfer->source->connection != card->connection &&
        !card_is_large(card))
        return deliver_while_reading(&delivery, &change, err);
    job->progress.afterwards = card->kind == STORE_DEVICE ? job->progress.afterwards : 0;
    DX_TRY(cargo_read_payloads(transfer, NULL, err));
    return change_run(job, &change, err);
}
