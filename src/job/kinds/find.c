/* Finds saves by title, name or code in all the cards below a folder. */

#include "../place/folder.h"
#include "dexc/text.h"
#include "kinds.h"

enum { DEPTH_LIMIT = 20 };

static enum dx_status search_card(struct job *job, struct place *card, struct job *reader,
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
    struct place *card = folder_peek(job->session, path);
    enum dx_status status = card ? search_card(job, card, NULL, err) : DX_OK;
    for (uint32_t part = 2; card && status != DX_ERR_MEMORY && part <= place_abilities(card).parts;
         part++) {
        char spec[PATH_MAX];
        place_part_spec(card, part, spec);
        struct place *other = place_open_private(job->session, spec);
        if (other && card_open(other, NULL, err) == DX_OK)
            status = search_card(job, other, NULL, err);
        place_close_private(other);
    }
    place_close_private(card);
    return status == DX_ERR_MEMORY ? status : DX_OK;
}

static enum dx_status search_folder(struct job *job, const char *folder, uint32_t depth,
                                    struct dx_error *err)
{
    struct listing names = { 0 };
    enum dx_status status = folder_read_names(folder, &names, err);
    if (status != DX_OK && depth > 0) {
        lines_add(&job->result.warnings, "%s", err->message);
        status = DX_OK;
    }
    progress_expect(job, job->progress.total - job->progress.done + names.count);
    for (size_t i = 0; status == DX_OK && i < names.count; i++) {
        char path[PATH_MAX];
        status = progress_check_cancel(job, err);
        if (status != DX_OK || !path_join(folder, names.entries[i].info.name, path))
            continue;
        if (names.entries[i].kind != ENTRY_FOLDER)
            status = search_file(job, path, err);
        else if (depth < DEPTH_LIMIT && !file_is_link(path)) /* links can lead in circles */
            status = search_folder(job, path, depth + 1, err);
        progress_advance(job, NULL);
        task_breathe(job->session->loop);
    }
    listing_release(&names);
    return status;
}

enum dx_status run_find(struct job *job, struct dx_error *err)
{
    struct place *place = job->request.place;
    progress_phase(job, "searching");
    if (place->kind == PLACE_FOLDER) {
        DX_TRY(search_folder(job, place->spec, 0, err));
    } else {
        DX_TRY(card_open(place, job, err));
        DX_TRY(search_card(job, place, job, err));
    }
    job_summarise(job, "Found %zu save%s", job->result.match_count,
                  text_plural(job->result.match_count));
    return DX_OK;
}
