#include "backup.h"

#include <string.h>
#include <time.h>

#include "../place/image.h"
#include "dexc/base/text.h"
#include "dexc/console/console.h"

/* A first guess for the bar, before the directory is known. */
enum { FRAMES_OF_A_FEW_SAVES = 400 };

/* A new name, such as 2026-12-20_091500_ttyUSB0.mcr, in `folder`. */
static enum dx_status dated_path(struct job *job, const char *folder, const char *extension,
                                 char out[PATH_MAX], struct dx_error *err)
{
    char date[32];
    char name[128];
    struct tm local;
    const time_t now = time(NULL);
    if (folder[0] == '\0')
        return DX_FAIL(err, DX_ERR_IO,
                       "there is no backup folder: neither HOME nor XDG_DATA_HOME is set");
    DX_TRY(folder_create(folder, err));
    strftime(date, sizeof date, "%Y-%m-%d_%H%M%S", localtime_r(&now, &local));
    text_file_name(store_name(job->request.store), name, sizeof name);
    if (path_extension(name)[0] != '\0')
        *strrchr(name, '.') = '\0';
    const char *dot = extension[0] != '\0' ? "." : "";
    const int length = (int)strcspn(extension, " ");
    text_format(out, PATH_MAX, "%s/%s_%s%s%.*s", folder, date, name, dot, length, extension);
    for (uint32_t number = 2; file_exists(out); number++)
        text_format(out, PATH_MAX, "%s/%s_%s_%u%s%.*s", folder, date, name, number, dot, length,
                    extension);
    return DX_OK;
}

static enum dx_status read_quickly(struct job *job, struct medium **out, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct buffer image = { 0 };
    enum dx_status status = DX_OK;
    if (!store->fs->quick_image)
        return read_whole_card(job, store, out, err);
    do {
        buffer_release(&image);
        status = store->fs->quick_image(store->card, &image, err);
    } while (card_supplied(store, job, &status, err));
    if (status == DX_OK)
        status = card_make_sure(store, job, CONFIRM_SAMPLES, err);
    if (status == DX_OK && !(*out = medium_from_image(medium_geometry(store->card), image.data)))
        status = DX_NO_MEMORY(err);
    buffer_release(&image);
    return status;
}

static void warn_if_unformatted(struct job *job, struct medium *card)
{
    struct listing listing = { 0 };
    if (!card_is_large(job->request.store) &&
        job->request.store->fs->list(card, LIST_NAMES, &listing, NULL) == DX_ERR_UNFORMATTED)
        lines_add(&job->result.warnings,
                  "the %s is not formatted, so its backup may not open as one",
                  medium_word(job->request.store));
    listing_release(&listing);
}

/* A file is backed up in its own format unless the name asks for another. */
static const struct card_format *format_for(const struct job *job, const char *word)
{
    const struct store *store = job->request.store;
    const struct card_format *own = image_card_file(store) && store->address.part == 0
                                        ? image_card_file(store)->card_format
                                        : NULL;
    if (own && !job->request.format && (!word || text_has_word(own->extensions, word)))
        return own;
    return word ? card_format_find(store->type, word) : NULL;
}

static enum dx_status store_card(struct job *job, const struct card_format *format,
                                 const char *path, struct dx_error *err)
{
    const struct job_request *request = &job->request;
    struct medium *card = NULL;
    struct buffer file = { 0 };
    enum file_clash clash = FILE_KEEP_EXISTING;
    DX_TRY(output_agree(job, path, &clash, err));
    enum dx_status status = request->rescue  ? backup_rescue(job, &card, err)
                            : request->quick ? read_quickly(job, &card, err)
                                             : read_whole_card(job, request->store, &card, err);
    const struct card_file *old = image_card_file(request->store);
    if (status == DX_OK && old && format && old->card_format == format && !request->quick &&
        request->store->address.part == 0) {
        buffer_append(&file, old->original.data, old->original.size);
        status = buffer_status(&file, err);
    } else if (status == DX_OK) {
        status = output_encode_card(job, format, card, request->store, &file, err);
    }
    if (status == DX_OK)
        warn_if_unformatted(job, card);
    if (status == DX_OK)
        status = output_store(job, path, buffer_bytes(&file), clash, err);
    if (status == DX_ERR_PROTOCOL || status == DX_ERR_BAD_FRAME)
        dx_advise(
            err,
            "clean the contacts and try again; `dexc backup --rescue` saves all that can be read");
    medium_destroy(card);
    buffer_release(&file);
    return status;
}

static enum dx_status back_up_to_file(struct job *job, char path[PATH_MAX], struct dx_error *err)
{
    const struct job_request *request = &job->request;
    struct store *store = request->store;
    const struct card_type *type = store->type;
    const struct card_format *chosen = format_for(job, request->format);
    if (request->format && !chosen && !output_can_export(store, request->format))
        return output_unknown_format(type, request->format, FORMATS_OF_CARDS, err);
    if (!request->path || file_is_folder(request->path) || path_ends_with_slash(request->path)) {
        const char *extension = chosen            ? chosen->extensions
                                : request->format ? request->format
                                                  : type->backup_extension;
        DX_TRY(dated_path(job, request->path ? request->path : job->session->backup_folder,
                          extension, path, err));
    }
    const char *word = output_format_word(job, path);
    enum file_clash clash = FILE_KEEP_EXISTING;
    if (output_can_export(store, word) && !request->quick &&
        !text_has_word(type->backup_extension, word)) {
        DX_TRY(output_agree(job, path, &clash, err));
        return output_export(job, store, word, path, clash, err);
    }
    if (card_is_large(store) && !request->quick && !output_is_stream(path))
        return backup_stream(job, path, NULL, err);
    /* An extension that means nothing gets the bare card; one that means something else, an error.
     */
    const struct card_format *format = format_for(job, word);
    const struct save_format *single = save_format_find(type->saves, word);
    if (!format && (card_format_find(NULL, word) || (single && single->decode && word[0] != '\0')))
        return output_unknown_format(type, word, FORMATS_OF_CARDS, err);
    return store_card(job, format, path, err);
}

static enum dx_status back_up_to_folder(struct job *job, char path[PATH_MAX], struct dx_error *err)
{
    const struct job_request *request = &job->request;
    char dump[PATH_MAX];
    char spare[PATH_MAX];
    if (!request->path)
        DX_TRY(dated_path(job, job->session->backup_folder, "", path, err));
    if (output_is_stream(path))
        return DX_FAIL(err, DX_ERR_USAGE,
                       "this backup is several files, so it needs a folder to go to");
    const bool names_dump =
        !request->quick && text_has_word("bin", path_extension(path)) && !file_is_folder(path);
    const bool made = !names_dump && !file_exists(path);
    enum dx_status status = names_dump ? DX_OK : folder_create(path, err);
    if (status == DX_OK && request->quick) {
        struct store *folder = store_open_private(job->session, path);
        const struct job_request copy = { .store = request->store,
                                          .target = folder,
                                          .clash = request->confirmed ? CLASH_REPLACE : CLASH_ASK };
        status = folder ? transfer_saves(job, &copy, err) : DX_NO_MEMORY(err);
        store_close_private(folder);
    } else if (status == DX_OK) {
        path_join(path, DUMP_FILE, dump);
        path_join(path, SPARE_FILE, spare);
        if (names_dump) {
            const bool usual = strcmp(path_name(path), DUMP_FILE) == 0;
            text_copy(dump, sizeof dump, path);
            text_format(spare, sizeof spare, "%.*s%s" SPARE_FILE,
                        (int)(strlen(path) - strlen(usual ? DUMP_FILE : ".bin")), path,
                        usual ? "" : "-");
        }
        const struct device *device = store_device(request->store);
        status = backup_stream(job, dump, device && device->spare_size > 0 ? spare : NULL, err);
    }
    /* Only an empty folder goes. */
    if (status != DX_OK && made)
        file_remove(path, NULL);
    if (status == DX_OK)
        path_absolute(path, job->result.path);
    return status;
}

enum dx_status run_backup(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    char path[PATH_MAX];
    text_copy(path, sizeof path, job->request.path ? job->request.path : "");
    job->progress.afterwards = job->request.quick ? FRAMES_OF_A_FEW_SAVES : 0;
    DX_TRY(card_open(store, job, err));
    if (store_device(store))
        job_warn_of(job, &store_device(store)->warnings);
    DX_TRY(store->fs->restores_by_save ? back_up_to_folder(job, path, err)
                                       : back_up_to_file(job, path, err));
    if (!output_is_stream(path))
        job_summarise(job, "Backed up %s%s to %s",
                      job->result.found_fault ? "part of "
                      : job->request.quick    ? "the saves of "
                                              : "",
                      store_name(store), path);
    return DX_OK;
}
