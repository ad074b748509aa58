/* Backing up, and restoring. */
#include <string.h>
#include <time.h>

#include "copy.h"
#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "dexc/store/output.h"
#include "dexc/store/whole_card.h"
#include "kinds.h"

/* A first guess for the bar, before the directory is known. */
enum { FRAMES_OF_A_FEW_SAVES = 400 };

/* Chooses a new name, such as 2026-12-20_091500_ttyUSB0.mcr, in `folder`. */
static enum dx_status choose_dated_path(struct job *job, const char *folder, const char *extensions,
                                        struct dx_error *err)
{
    char *out = job->result.backup.path;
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
    const char *dot = extensions[0] != '\0' ? "." : "";
    const int length = (int)strcspn(extensions, " ");
    text_format(out, PATH_MAX, "%s/%s_%s%s%.*s", folder, date, name, dot, length, extensions);
    for (uint32_t number = 2; file_exists(out); number++)
        text_format(out, PATH_MAX, "%s/%s_%s_%u%s%.*s", folder, date, name, number, dot, length,
                    extensions);
    return DX_OK;
}

/* A file is backed up in its own format unless the name asks for another. */
static const struct card_format *format_for(const struct job *job, const struct card *card,
                                            const char *word)
{
    const struct card_format *own = card_own_format(card);
    if (own && !job->request.backup.format && (!word || text_has_word(own->extensions, word)))
        return own;
    return word ? card_format_find(store_card_type(job->request.store), word) : NULL;
}

static enum dx_status back_up_to_file(struct job *job, struct card *card, struct dx_error *err)
{
    static const enum image_reading readings[] = { [BACKUP_WHOLE] = READ_EVERYTHING,
                                                   [BACKUP_QUICK] = READ_SAVES_ONLY,
                                                   [BACKUP_RESCUE] = READ_TO_RESCUE };
    const struct backup_request *request = &job->request.backup;
    const struct card_type *type = store_card_type(job->request.store);
    const struct card_format *chosen = format_for(job, card, request->format);
    const char *path = job->result.backup.path;
    struct operation *op = &job->op;
    if (request->format && !chosen && !card_can_export(card, request->format))
        return output_no_card_format(type, false, request->format, err);
    if (!request->path || file_is_folder(request->path) || path_ends_with_slash(request->path))
        DX_TRY(choose_dated_path(job,
                                 request->path ? request->path : session_backup_folder(op->session),
                                 chosen            ? chosen->extensions
                                 : request->format ? request->format
                                                   : type->backup_extension,
                                 err));

    const char *word = request->format ? request->format : path_extension(path);
    const bool whole = request->extent != BACKUP_QUICK;
    if (whole && card_can_export(card, word) && !text_has_word(type->backup_extension, word))
        return card_export(card, op, word, path, err);
    if (whole && card_is_large(card) && !output_is_stream(path))
        return card_dump(card, op, path, NULL, err);
    /* An unknown extension gets the bare card; one that means something else, an error. */
    const struct card_format *format = format_for(job, card, word);
    const struct save_format *single = save_format_find(type->saves, word);
    if (!format && (card_format_find(NULL, word) || (single && single->decode && word[0] != '\0')))
        return output_no_card_format(type, false, word, err);

    const enum dx_status status =
        card_write_image(card, op, readings[request->extent], format, path, err);
    if (status == DX_ERR_PROTOCOL || status == DX_ERR_BAD_FRAME)
        dx_advise(
            err,
            "clean the contacts and try again; `dexc backup --rescue` saves all that can be read");
    return status;
}

static enum dx_status fill_folder(struct job *job, struct card *card, const char *path,
                                  struct dx_error *err)
{
    const struct card_type *type = store_card_type(job->request.store);
    char dump[PATH_MAX];
    char spare[PATH_MAX];
    DX_TRY(folder_create(path, err));
    if (job->request.backup.extent != BACKUP_QUICK) {
        path_join(path, type->dump_file, dump);
        path_join(path, type->spare_file, spare);
        return card_dump(card, &job->op, dump, spare, err);
    }
    /* As it was typed, its name may be that of a device. */
    path_absolute(path, dump);
    DX_AUTO_STORE *folder = store_open_private(job->op.session, dump);
    const struct copy_request to = { .target = folder,
                                     .clash = job->op.confirmed ? CLASH_REPLACE : CLASH_ASK };
    struct copy_result saves;
    if (!folder)
        return DX_NO_MEMORY(err);
    DX_TRY(copy_saves(job, job->request.store, &to, &saves, err));
    if (saves.copied < saves.chosen) {
        lines_add(&job->op.warnings, "the backup has %zu of the %zu saves", saves.copied,
                  saves.chosen);
        job->op.found_fault = true;
    }
    return DX_OK;
}

static enum dx_status back_up_to_folder(struct job *job, struct card *card, struct dx_error *err)
{
    const struct backup_request *request = &job->request.backup;
    const char *path = job->result.backup.path;
    if (!request->path)
        DX_TRY(choose_dated_path(job, session_backup_folder(job->op.session), "", err));
    if (output_is_stream(path))
        return DX_FAIL(err, DX_ERR_USAGE,
                       "this backup is several files, so it needs a folder to go to");
    /* The user may name the dump itself; its spare bytes then go beside it. */
    const struct card_type *type = store_card_type(job->request.store);
    const char *extension = path_extension(type->dump_file);
    if (request->extent != BACKUP_QUICK && text_has_word(extension, path_extension(path)) &&
        !file_is_folder(path)) {
        char spare[PATH_MAX];
        const bool usual = strcmp(path_name(path), type->dump_file) == 0;
        const size_t cut = usual ? strlen(type->dump_file) : strlen(extension) + 1;
        text_format(spare, sizeof spare, "%.*s%s%s", (int)(strlen(path) - cut), path,
                    usual ? "" : "-", type->spare_file);
        return card_dump(card, &job->op, path, spare, err);
    }
    const bool made = !file_exists(path);
    const enum dx_status status = fill_folder(job, card, path, err);
    if (status == DX_OK)
        path_absolute(path, job->op.path);
    else if (made)
        file_remove(path, NULL); /* only if it is empty */
    return status;
}

enum dx_status run_backup(struct job *job, struct dx_error *err)
{
    const struct backup_request *request = &job->request.backup;
    struct card *card = NULL;
    text_copy(job->result.backup.path, PATH_MAX, request->path ? request->path : "");
    job->op.progress.afterwards = request->extent == BACKUP_QUICK ? FRAMES_OF_A_FEW_SAVES : 0;
    job->op.reads_twice |= request->verify;
    DX_TRY(store_use_card(job->request.store, &job->op, USE_TO_READ, &card, err));
    card_warn_of_oddities(card, &job->op);
    /* A small file is read again in no time. */
    if (request->verify || !card_is_large(card))
        DX_TRY(card_read_file_again(card, &job->op, err));
    DX_TRY(store_abilities(job->request.store).restores_by_save ? back_up_to_folder(job, card, err)
                                                                : back_up_to_file(job, card, err));
    card_report_gaps(card, &job->op, request->extent == BACKUP_QUICK);
    job->result.backup.verified = card_was_read_twice(card) && !job->op.found_fault;
    return DX_OK;
}

static enum dx_status restore_from(struct job *job, struct store *source, struct dx_error *err)
{
    const struct restore_request *request = &job->request.restore;
    struct store *store = job->request.store;
    struct operation *op = &job->op;
    struct restore_result *result = &job->result.restore;
    const bool of_files = store_abilities(source).holds_files;
    DX_AUTO(restore_source) from = { .store = source };
    struct card *card = NULL;
    const enum dx_status opened = of_files
                                      ? store_use(source, op, USE_TO_READ, err)
                                      : store_use_card(source, op, USE_TO_READ, &from.card, err);
    /* A wrong file should be refused before a drive is even woken. */
    if (opened != DX_OK && (opened == DX_ERR_MEMORY || !restore_source_may_be_bare(&from)))
        return opened;
    const struct dx_error unopened = *err;
    DX_TRY(store_use_card(store, op, USE_TO_WRITE, &card, err));
    DX_TRY(restore_source_try_bare(&from, card, op, request->raw, err));
    if (opened != DX_OK && from.bare.size == 0) {
        store_blame(source, op);
        *err = unopened;
        return opened;
    }
    const struct card_type *type = store_card_type(store);
    result->by_save =
        store_abilities(store).restores_by_save && (of_files || store_card_type(source) == type);
    if (result->by_save) {
        const struct copy_request to = { .target = store, .clash = CLASH_REPLACE };
        DX_TRY(operation_confirm(op, err, "Replace the saves on %s with those in %s?",
                                 store_name(store), store_given(source)));
        return copy_saves(job, source, &to, &result->saves, err);
    }
    if (of_files)
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s is a folder, not an image", store_given(source));
    return card_restore(card, op, &from, request->repair, &result->frames_written, err);
}

enum dx_status run_restore(struct job *job, struct dx_error *err)
{
    struct store *source = job->request.restore.source;
    char path[PATH_MAX];
    if (!file_is_folder(store_spec(source)))
        return restore_from(job, source, err);
    const char *backup_path = store_given(source);
    for (size_t i = 0; backup_path != path && card_type_at(i); i++) {
        const char *dump_file = card_type_at(i)->dump_file;
        if (dump_file && path_join(store_given(source), dump_file, path) && file_exists(path))
            backup_path = path;
    }
    /* It is opened afresh, since an earlier job may have made it only now. */
    DX_AUTO_STORE *backup = store_open_private(job->op.session, backup_path);
    return backup ? restore_from(job, backup, err) : DX_NO_MEMORY(err);
}
