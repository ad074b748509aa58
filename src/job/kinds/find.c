/* Finds saves by title, name or code in all the cards below a folder. */

#include "../place/folder.h"
#include "../place/folder_walk.h"
#include "dexc/base/text.h"
#include "kinds.h"

static enum dx_status search_card(struct job *job, struct store *card, struct job *reader,
                                  struct dx_error *err)
{
    const char *text = job->request.text;
    struct listing listing = { 0 };
    enum dx_status status = card_list(card, reader, LIST_TITLES, &listing, err);
    for (size_t i = 0; status == DX_OK && i < listing.count; i++) {
        const struct entry *entry = &listing.entries[i];
        const struct save_info *info = &entry->info;
        if (!entry->deleted &&
            (text_contains(info->title, text) || text_contains(info->name, text) ||
             text_contains(info->code, text)) &&
            !job_add_match(job, card->spec, false, entry))
            status = DX_NO_MEMORY(err);
    }
    listing_release(&listing);
    return status;
}

static enum dx_status search_file(struct job *job, const char *path, struct dx_error *err)
{
    struct store *card = folder_peek(job->session, path);
    enum dx_status status = card ? search_card(job, card, NULL, err) : DX_OK;
    for (uint32_t part = 2; card && status != DX_ERR_MEMORY && part <= store_abilities(card).parts;
         part++) {
        char spec[PATH_MAX];
        store_part_spec(card, part, spec);
        struct store *other = store_open_private(job->session, spec);
        if (other && card_open(other, NULL, err) == DX_OK)
            status = search_card(job, other, NULL, err);
        store_close_private(other);
    }
    store_close_private(card);
    return status == DX_ERR_MEMORY ? status : DX_OK;
}

static enum dx_status search_entry(struct job *job, struct folder_walk *walk,
                                   const struct entry *entry, struct dx_error *err)
{
    const char *path = buffer_text(&walk->path);
    if (walk->path.size >= PATH_MAX) {
        lines_add(&job->result.warnings, "left out %s: its path is longer than %d bytes",
                  entry->info.name, PATH_MAX - 1);
        return DX_OK;
    }
    if (entry->kind != ENTRY_FOLDER)
        return search_file(job, path, err);
    /* Links can lead in circles. */
    if (!file_is_link(path) && folder_walk_enter(walk, path, err) != DX_OK)
        lines_add(&job->result.warnings, "%s", err->message);
    return DX_OK;
}

static enum dx_status search_folder(struct job *job, const char *folder, struct dx_error *err)
{
    struct folder_walk walk = { 0 };
    const struct entry *entry = NULL;
    size_t expected = 0;
    enum dx_status status = folder_walk_enter(&walk, folder, err);
    for (size_t seen = 0; status == DX_OK && (entry = folder_walk_next(&walk)); seen++) {
        if (expected != walk.found)
            progress_expect(job, walk.found - seen);
        expected = walk.found;
        status = progress_check_cancel(job, err);
        if (status == DX_OK)
            status = search_entry(job, &walk, entry, err);
        progress_advance(job, NULL);
        task_breathe(job->session->loop);
    }
    return folder_walk_end(&walk, status, err);
}

enum dx_status run_find(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    progress_phase(job, "searching");
    if (store->kind == STORE_FOLDER) {
        DX_TRY(search_folder(job, store->spec, err));
    } else {
        DX_TRY(card_open(store, job, err));
        DX_TRY(search_card(job, store, job, err));
    }
    job_summarise(job, "Found %zu save%s", job->result.match_count,
                  text_plural(job->result.match_count));
    return DX_OK;
}
