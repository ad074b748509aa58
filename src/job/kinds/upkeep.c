/* Format, check and repair. */
#include <string.h>

#include "../place/image.h"
#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "output.h"
#include "select.h"

static enum dx_status plan_formatting(struct change *change, struct dx_error *err)
{
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        change->comments[i] = "";
    return change->store->fs->plan_format(change->plan, err);
}

static enum dx_status create_by_driver(struct job *job, const struct driver *driver,
                                       const char *word, enum file_clash clash,
                                       struct dx_error *err)
{
    struct store *store = job->request.store;
    struct new_file file;
    DX_TRY(new_file_open(&file, store->spec, err));
    enum dx_status status = driver->create_file(word, &file, err);
    if (status == DX_OK)
        status = output_commit(job, &file, clash, err);
    new_file_discard(&file);
    DX_TRY(status);
    DX_TRY(card_open(store, job, err));
    return change_run(job, &(struct change){ .store = store, .build = plan_formatting }, err);
}

static enum dx_status create_image(struct job *job, enum file_clash clash, struct dx_error *err)
{
    struct store *store = job->request.store;
    const char *word = output_format_word(job, store->spec);
    const struct card_format *format = card_format_find(NULL, word);
    const struct driver *driver = driver_for_format(word);
    struct medium *card = NULL;
    struct buffer file = { 0 };
    job_summarise(job, "Made %s", store->given);
    if (job->session->read_only)
        return DX_FAIL(err, DX_ERR_PROTECTED, "writing is switched off");
    if (!format)
        return driver && driver->create_file
                   ? create_by_driver(job, driver, word, clash, err)
                   : output_unknown_format(NULL, word, FORMATS_OF_CARDS, err);
    DX_TRY(memory_card_create(format->type, &format->type->geometry, &card, err));
    enum dx_status status = output_encode_card(job, format, card, NULL, &file, err);
    if (status == DX_OK)
        status = output_store(job, store->spec, buffer_bytes(&file), clash, err);
    job_summarise(job, "Made %s, an empty %s %s", store->given, format->type->console,
                  format->type->noun);
    buffer_release(&file);
    medium_destroy(card);
    return status;
}

static enum dx_status confirm_formatting(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct listing listing = { 0 };
    uint32_t saves = 0;
    const enum dx_status status = card_list(store, job, LIST_NAMES, &listing, err);
    for (size_t i = 0; i < listing.count; i++)
        saves += !listing.entries[i].deleted && listing.entries[i].kind != ENTRY_FOLDER;
    listing_release(&listing);
    if (status != DX_OK && status != DX_ERR_UNFORMATTED && status != DX_ERR_DAMAGED)
        return status;
    if (status == DX_ERR_UNFORMATTED && store->fs->has_folders) {
        return job_confirm(
            job, err, "Format %s? Saves that its game keeps in a form of its own will be lost.",
            store_name(store));
    }
    if (saves == 0)
        return job_confirm(job, err, "Format the %s in %s?", medium_word(store), store_name(store));
    return job_confirm(job, err, "Format the %s in %s, and erase its %u save%s?",
                       medium_word(store), store_name(store), saves, text_plural(saves));
}

enum dx_status run_format(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct file_stamp stamp;
    const bool is_file =
        store->kind == STORE_IMAGE && strcmp(store->spec, store->address.base) == 0;
    const bool exists = file_stamp_read(store->spec, &stamp);
    if (is_file && (!exists || stamp.size == 0))
        return create_image(job, exists ? FILE_REPLACE : FILE_KEEP_EXISTING, err);
    const enum dx_status status = open_for_change(job, store, err);
    /* An image of an unformatted card shows no sign of being one, except for its name and size. */
    const struct card_format *named = card_format_find(NULL, output_format_word(job, store->spec));
    if (status == DX_ERR_FORMAT && is_file && named &&
        stamp.size == geometry_size(&named->type->geometry)) {
        DX_TRY(
            job_confirm(job, err, "%s is no formatted card. Replace it with one?", store->given));
        return create_image(job, FILE_REPLACE, err);
    }
    DX_TRY(status);
    if (!store->fs->plan_format)
        return DX_FAIL(
            err, DX_ERR_PROTECTED,
            "formatting would destroy what the console needs to start, and is never done");
    DX_TRY(confirm_formatting(job, err));
    job_summarise(job, "Formatted the %s in %s", medium_word(store), store_name(store));
    return change_run(job, &(struct change){ .store = store, .build = plan_formatting }, err);
}

static enum dx_status find_faults(struct job *job, struct lines *faults, struct dx_error *err)
{
    struct store *store = job->request.store;
    enum dx_status status = DX_OK;
    do {
        lines_release(faults);
        if (store_device(store))
            lines_add_all(faults, &store_device(store)->faults);
        status = store->fs->check(store->card, faults, err);
    } while (card_supplied(store, job, &status, err));
    return status == DX_OK && faults->failed ? DX_NO_MEMORY(err) : status;
}

static enum dx_status plan_repairs(struct change *change, struct dx_error *err)
{
    struct lines *mended = change->context;
    struct listing listing = { 0 };
    lines_release(mended);
    /* Filled up with zeros, a save that is cut short would pass for a whole one. */
    enum dx_status status =
        card_try_list(change->store, LIST_NAMES, &listing, NULL) == DX_NEED_FRAMES ? DX_NEED_FRAMES
                                                                                   : DX_OK;
    for (size_t i = 0; status == DX_OK && i < listing.count; i++) {
        struct entry entry;
        if (!listing.entries[i].cut_short || listing.entries[i].deleted)
            continue;
        lines_add(mended, "deleted %s, whose end is lost", listing.entries[i].info.name);
        status = select_in_draft(change, &listing.entries[i], &entry, err);
        if (status == DX_OK)
            status = change->store->fs->plan_remove(change->plan, &entry, err);
    }
    listing_release(&listing);
    DX_TRY(status);
    return change->store->fs->plan_repair
               ? change->store->fs->plan_repair(change->plan, mended, err)
               : DX_OK;
}

static enum dx_status repair(struct job *job, struct lines *faults, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct lines mended = { 0 };
    const size_t found = faults->count;
    DX_TRY(open_for_change(job, store, err));
    DX_TRY(job_confirm(job, err, "Repair %zu fault%s in %s? The first: %s.", found,
                       text_plural(found), store_name(store), faults->items[0]));
    struct change change = { .store = store,
                             .build = plan_repairs,
                             .context = &mended,
                             .mend_wrapping =
                                 store_device(store) && store_device(store)->faults.count > 0 };
    enum dx_status status = change_run(job, &change, err);
    for (size_t i = 0; status == DX_OK && i < mended.count; i++)
        lines_add(&job->result.report, "mended: %s", mended.items[i]);
    lines_release(&mended);
    if (status == DX_OK)
        status = find_faults(job, faults, err);
    for (size_t i = 0; status == DX_OK && i < faults->count; i++)
        lines_add(&job->result.report, "cannot be mended: %s", faults->items[i]);
    if (faults->count == 0)
        job_summarise(job, "Repaired %s: no faults are left", store_name(store));
    else
        job_summarise(job, "%s still has %zu fault%s", store_name(store), faults->count,
                      text_plural(faults->count));
    return status;
}

enum dx_status run_check(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct lines faults = { 0 };
    DX_TRY(card_open(store, job, err));
    enum dx_status status = find_faults(job, &faults, err);
    if (status == DX_OK && store_device(store))
        job_warn_of(job, &store_device(store)->warnings);
    lines_add_all(&job->result.report, &faults);
    if (faults.count == 0)
        job_summarise(job, "No faults in %s", store_name(store));
    else
        job_summarise(job, "%s has %zu fault%s", store_name(store), faults.count,
                      text_plural(faults.count));
    if (status == DX_OK && job->request.repair && faults.count > 0)
        status = repair(job, &faults, err);
    else if (status == DX_OK)
        warn_of_unfinished_job(job, store);
    job->result.found_fault = faults.count > 0;
    lines_release(&faults);
    return status;
}
