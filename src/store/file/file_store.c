#include "file_store.h"

#include <string.h>

#include "dexc/base/text.h"
#include "dexc/console/card_file.h"
#include "dexc/console/console.h"
#include "dexc/store/output.h"
#include "save_file.h"
#include "store/card/card.h"
#include "store/card/image.h"
#include "store/history/file_changes.h"

/* NULL unless the file is a single save. It holds until the next wait. */
static const struct save_format *format_of(const struct store *store)
{
    const struct card_file *file = image_card_file(card_device(store_card(store)));
    return file ? file->save_format : NULL;
}

static bool fits(const struct store *store)
{
    const enum dx_status failure = store->error.status;
    if (failure == DX_ERR_NOT_FOUND || failure == DX_ERR_FORMAT)
        return store_is_path(store);
    return format_of(store) != NULL;
}

static struct store_abilities abilities(const struct store *store)
{
    const struct save_format *format = store->own ? format_of(store) : NULL;
    return (struct store_abilities){ .whole_image = format != NULL,
                                     .readable_file = true,
                                     .one_save = true,
                                     .comments = format && format->has_comment };
}

static enum dx_status begin(struct change *change, enum dx_status opened, struct dx_error *err)
{
    const struct store *store = change->store;
    const char *extension = path_extension(store->spec);
    struct file_stamp stamp;
    /* Something that has a card's name but is none may be a damaged card: leave it alone. */
    if (opened != DX_OK && file_stamp_read(store->spec, &stamp) && stamp.size > 0 &&
        (card_format_find(NULL, extension) || driver_for_format(extension)))
        return opened;
    /* It becomes a card, and so is no mere export. */
    change->op->reads_twice |=
        card_format_find(NULL, change->format ? change->format : extension) != NULL;
    store_blame(change->source, change->op);
    if (change->moving && output_is_stream(store->given))
        return DX_FAIL_ADVISING(err, DX_ERR_USAGE, "use `dexc cp`, and then `dexc rm`",
                                "a move to standard output cannot be verified");
    return DX_OK;
}

/* Exactly one is set. */
struct file_format {
    const struct save_format *single;
    const struct card_format *card;
};

/* A single-save format where the file's name allows one; otherwise a new card for the saves. */
static enum dx_status choose_format(const struct change *change, struct file_format *out,
                                    struct dx_error *err)
{
    const char *path = change->store->given;
    const char *word = change->format ? change->format : path_extension(path);
    const struct entry *first = &change->items[0].entry;
    const struct save_info *info = &change->items[0].save.info;
    const bool one = change->count == 1 && first->kind != ENTRY_FOLDER;
    char phrase[SAVE_NAME_SIZE];
    *out = (struct file_format){ 0 };
    if (one && save_file_find_format(info->type, word))
        return save_file_choose_format(info, word, &out->single, err);
    if ((out->card = card_format_find(info->type->home, word)))
        return DX_OK;
    if (driver_for_format(word))
        return DX_FAIL_ADVISING(err, DX_ERR_NOT_FOUND, "`dexc format` makes one",
                                "there is no disk %s yet", path);
    change_phrase(change, phrase, sizeof phrase);
    if (!one)
        return DX_FAIL_ADVISING(err, DX_ERR_USAGE, "name a folder; a slash at its end has it made",
                                "%s cannot go into the one file %s", phrase, path);
    if (first->holds && card_format_find(first->holds, word)) {
        dx_error_set(err, DX_ERR_USAGE, "%s is a card itself, and a copy would not convert it",
                     info->name);
        dx_advise(err, "use `dexc convert '%s#%s' %s`", change->source->given, info->name, path);
        return DX_ERR_USAGE;
    }
    /* A file that comes out just as it is may be given any name. */
    out->single = save_format_default(info);
    if (out->single && !change->format && (word[0] == '\0' || !out->single->decode))
        return DX_OK;
    output_no_card_format(info->type->home, true, word, err);
    return DX_ERR_USAGE;
}

/* All the items go into one file, so everything is settled with the first. */
static enum dx_status put(struct change *change, struct change_item *item, bool *clash,
                          struct entry *existing, struct dx_error *err)
{
    const char *path = change->store->given;
    struct file_format format;
    enum file_clash replacing = FILE_KEEP_EXISTING;
    char phrase[SAVE_NAME_SIZE];
    (void)clash, (void)existing;
    if (item != change->items)
        return DX_OK;

    change_phrase(change, phrase, sizeof phrase);
    if (change->moving && store_abilities(change->source).whole_paths && strrchr(path, '/') == path)
        DX_TRY(operation_confirm(
            change->op, err,
            "%s is a file of this computer; `dexc edit --name` renames on the disk. "
            "Move %s off the disk?",
            path, phrase));
    DX_TRY(choose_format(change, &format, err));
    for (size_t i = 0; !change->converting && i < change->count; i++)
        DX_TRY(save_file_check_not_source(&change->items[i], path, err));
    if (format.single)
        DX_TRY(save_file_confirm_loss(change, item, format.single, path_name(path), true, err));
    DX_TRY(output_agree(change->op, path, &replacing, err));
    item->replaces = replacing == FILE_REPLACE;
    return DX_OK;
}

static enum dx_status encode_as_card(const struct change *change, const struct card_format *format,
                                     struct buffer *out, struct dx_error *err)
{
    DX_AUTO_POINTER(medium) card = NULL;
    DX_AUTO(card_image) image = { .type = format->type };
    DX_AUTO(listing) listing = { 0 };
    DX_TRY(image_card_around(&change->items[0].save, &card, err));
    for (size_t i = 1; i < change->count; i++) {
        if (change->items[i].save.info.type != format->type->saves)
            return DX_FAIL(err, DX_ERR_MISMATCH, "the saves are for different consoles");
        DX_TRY(memory_card_add(card, &change->items[i].save, err));
    }
    DX_TRY(format->type->fs->list(card, LIST_NAMES, &listing, err));
    for (size_t i = 0; i < listing.count; i++) {
        struct buffer *comment = &image.comments[listing.entries[i].slot - 1];
        for (size_t k = 0; k < change->count; k++) {
            const struct save *save = &change->items[k].save;
            if (save_same(&listing.entries[i].info, &save->info))
                buffer_append(comment, save->comment.data, save->comment.size);
        }
        DX_TRY(buffer_status(comment, err));
    }
    DX_TRY(memory_card_image(card, &image.frames, err));
    return card_format_encode(format, &image, out, &change->op->warnings, err);
}

static enum dx_status commit(struct change *change, struct dx_error *err)
{
    DX_AUTO(buffer) content = { 0 };
    struct file_format format;
    DX_TRY(choose_format(change, &format, err));
    if (format.card)
        DX_TRY(encode_as_card(change, format.card, &content, err));
    else
        DX_TRY(save_file_encode(change->op, format.single, &change->items[0].save, &content, err));
    for (size_t i = 0; i < change->count; i++) {
        struct change_item *item = &change->items[i];
        digest_sha256(buffer_bytes(&content), item->placed.digest);
        buffer_printf(&item->path, "%s", change->store->given);
        DX_TRY(buffer_status(&item->path, err));
    }
    return output_store(change->op, change->store->given, buffer_bytes(&content),
                        change->items[0].replaces ? FILE_REPLACE : FILE_KEEP_EXISTING, err);
}

static enum dx_status remove_file(struct change *change, struct store *store, struct dx_error *err)
{
    DX_AUTO(file_changes) files = { .op = change->op };
    DX_TRY(save_file_check_unchanged(&change->items[0], store->spec, err));
    return file_changes_remove(&files, store->spec, err);
}

/* The file system knows how to rename, so it does that on a card made around the save. */
static enum dx_status edit_fields(struct save *save, const struct save_edit *edit,
                                  struct dx_error *err)
{
    const struct filesystem *fs = save->info.type->home->fs;
    DX_AUTO(listing) before = { 0 };
    DX_AUTO(listing) after = { 0 };
    DX_AUTO_POINTER(medium) card = NULL;
    DX_TRY(image_card_around(save, &card, err));
    DX_AUTO_POINTER(plan) plan = plan_create(card);
    if (!plan)
        return DX_NO_MEMORY(err);
    DX_TRY(fs->list(card, LIST_TITLES, &before, err));
    DX_TRY(plan_save_edit(fs, plan, &before.entries[0], edit, err));
    DX_TRY(plan_apply(plan, err));
    DX_TRY(fs->list(card, LIST_TITLES, &after, err));
    save->info = after.entries[0].info;
    return DX_OK;
}

static enum dx_status edit_file(struct store *store, struct operation *op,
                                const struct entry *entry, const struct save_edit *edit,
                                const char *comment, struct dx_error *err)
{
    const struct save_format *format = format_of(store);
    DX_AUTO(save) save = { 0 };
    DX_AUTO(buffer) content = { 0 };
    DX_AUTO(file_changes) files = { .op = op };
    if (!format)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "%s is no longer there", save_label(&entry->info));
    if (format->extensions[0] == '\0')
        return DX_FAIL_ADVISING(err, DX_ERR_UNSUPPORTED, "rename the file",
                                "a raw save has no name but that of its file");
    DX_TRY(store_read(store, NULL, entry, &save, err));
    DX_TRY(edit_fields(&save, edit, err));
    if (comment) {
        buffer_release(&save.comment);
        buffer_printf(&save.comment, "%s", comment);
        DX_TRY(buffer_status(&save.comment, err));
    }
    DX_TRY(format->encode(&save, &content, err));
    return file_changes_store(&files, store->spec, buffer_bytes(&content), FILE_REPLACE, err);
}

const struct store_ops single_file_store = {
    .fits = fits,
    .abilities = abilities,
    .begin = begin,
    .put = put,
    .commit = commit,
    .find_missing = save_file_find_missing,
    .remove = remove_file,
    .edit = edit_file,
};

const struct store_ops new_file_store = {
    .abilities = abilities,
    .begin = begin,
    .put = put,
    .commit = commit,
    .find_missing = save_file_find_missing,
};
