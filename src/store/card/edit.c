/* Changing the saves that are on a card: deleting, undeleting and editing them, and making folders.
 */
#include <errno.h>
#include <string.h>

#include "saves.h"
#include "store/card/write/executor.h"

/* A move must not delete a save that a game has written to since it was copied. Nor must a later
 * `finish`, which can tell only if the record has the save. */
static enum dx_status check_unchanged(struct card_write *write, const struct change_item *item,
                                      struct dx_error *err)
{
    struct entry entry;
    bool same = false;
    DX_TRY(write_find_entry(write, &item->entry, &entry, err));
    DX_TRY(medium_holds_payload(write->plan->card, &entry, buffer_bytes(&item->save.payload), &same,
                                err));
    if (!same)
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s has changed since it was read",
                       save_label(&entry.info));
    /* Another page may have the same directory, and another state of this save. Its first frames
     * are the likeliest to differ, so they come last. */
    DX_AUTO(frame_list) frames = { 0 };
    DX_TRY(write->card->fs->locate(write->plan->card, &entry, &frames, err));
    for (size_t i = frames.count; i-- > 0;)
        frame_list_add(&write->must_hold, frames.frames[i]);
    /* They have just been read, so this costs nothing. An iQue's games are too large to keep. */
    for (size_t i = 0; entry.kind == ENTRY_SAVE && i < frames.count; i++)
        plan_keep(write->plan, frames.frames[i]);
    return frames.failed ? DX_NO_MEMORY(err) : DX_OK;
}

/* An item stays if it was skipped, or is a folder in which something was. */
static bool stays(const struct change *change, const struct change_item *item)
{
    bool stays = item->skipped;
    for (size_t i = 0; i < change->count; i++)
        stays |= change->items[i].skipped && entry_is_inside(&change->items[i].entry, &item->entry);
    return stays;
}

/* Saves go first, then folders from the deepest up: a folder's path is longer than its parent's. */
static size_t removal_rank(const struct entry *entry)
{
    return entry->kind == ENTRY_FOLDER ? strlen(entry->info.name) : SAVE_NAME_SIZE;
}

static enum dx_status plan_removal(struct card_write *write, struct dx_error *err)
{
    const struct change *change = write->context;
    for (size_t i = 0; change->moving && i < change->count; i++) {
        if (!change->items[i].skipped && change->items[i].entry.kind != ENTRY_FOLDER)
            DX_TRY(check_unchanged(write, &change->items[i], err));
    }
    for (size_t rank = SAVE_NAME_SIZE; rank > 0; rank--) {
        for (size_t i = 0; i < change->count; i++) {
            const struct change_item *item = &change->items[i];
            struct entry entry;
            if (removal_rank(&item->entry) != rank || stays(change, item))
                continue;
            DX_TRY(write_find_entry(write, &item->entry, &entry, err));
            DX_TRY(write->card->fs->plan_remove(write->plan, &entry, err));
        }
    }
    return DX_OK;
}

enum dx_status card_remove(struct change *change, struct store *store, struct dx_error *err)
{
    struct card_write write = { .card = store_card(store),
                                .build = plan_removal,
                                .context = change };
    return card_execute(change->op, &write, err);
}

static enum dx_status plan_undeletion(struct card_write *write, struct dx_error *err)
{
    const struct listing *saves = write->context;
    for (size_t i = 0; i < saves->count; i++) {
        struct entry entry;
        DX_TRY(write_find_entry(write, &saves->entries[i], &entry, err));
        DX_TRY(write->card->fs->plan_undelete(write->plan, &entry, err));
    }
    return DX_OK;
}

enum dx_status card_undelete(struct card *card, struct operation *op, struct listing *saves,
                             struct dx_error *err)
{
    struct card_write write = { .card = card, .build = plan_undeletion, .context = saves };
    return card_execute(op, &write, err);
}

struct editing {
    const struct entry *entry;
    const struct save_edit *edit;
    const char *comment;
};

static enum dx_status plan_editing(struct card_write *write, struct dx_error *err)
{
    const struct editing *editing = write->context;
    struct entry entry;
    DX_TRY(write_find_entry(write, editing->entry, &entry, err));
    if (entry.slot - 1 < CARD_COMMENT_SLOTS)
        write->comments[entry.slot - 1] = editing->comment;
    return plan_save_edit(write->card->fs, write->plan, &entry, editing->edit, err);
}

enum dx_status card_edit(struct store *store, struct operation *op, const struct entry *entry,
                         const struct save_edit *edit, const char *comment, struct dx_error *err)
{
    struct editing editing = { entry, edit, comment };
    struct card_write write = { .card = store_card(store),
                                .build = plan_editing,
                                .context = &editing };
    return card_execute(op, &write, err);
}

static enum dx_status plan_folder(struct card_write *write, struct dx_error *err)
{
    return write->card->fs->plan_make_folder(write->plan, write->context, err);
}

enum dx_status card_make_folder(struct store *store, struct operation *op, const char *name,
                                struct dx_error *err)
{
    char path[PATH_MAX];
    struct card_write write = { .build = plan_folder, .context = path };
    if (!path_join("/", name + (name[0] == '/'), path))
        return file_error(err, ENAMETOOLONG, "make the folder", name);
    DX_TRY(store_use_card(store, op, USE_TO_WRITE, &write.card, err));
    if (!write.card->fs->plan_make_folder)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "a %s has no folders", write.card->type->noun);
    return card_execute(op, &write, err);
}
