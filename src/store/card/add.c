/* Putting saves on a card. */
#include <string.h>

#include "dexc/base/text.h"
#include "dexc/sim/sim.h"
#include "fetch.h"
#include "saves.h"
#include "store/card/write/executor.h"

enum dx_status card_begin(struct change *change, enum dx_status opened, struct dx_error *err)
{
    struct card *card = NULL;
    DX_TRY(opened);
    return store_use_card(change->store, change->op, USE_TO_WRITE, &card, err);
}

/* The whole path that `relative` gets on a disk. The change's name replaces its first component,
 * unless that name ends in a slash and so is a folder. */
static void path_on_disk(const struct change *change, const char *relative,
                         char out[SAVE_NAME_SIZE])
{
    const char *name = change->name ? change->name : "";
    const char *folder = change->folder && name[0] != '/' ? change->folder : "";
    if (name[0] != '\0' && !path_ends_with_slash(name))
        relative += strcspn(relative, "/");
    text_format(out, SAVE_NAME_SIZE, "/%s/%s%s", folder, name, relative);
    char *to = out;
    for (const char *from = out; *from != '\0'; from++) {
        if (*from != '/' || to == out || to[-1] != '/')
            *to++ = *from;
    }
    *to = '\0';
}

enum dx_status card_convert(struct change *change, struct change_item *item, struct dx_error *err)
{
    struct card *card = store_card(change->store);
    const char *relative = item->entry.info.name + item->relative_at;
    char path[SAVE_NAME_SIZE];
    path_on_disk(change, relative, path);
    if (item->save.info.type == card->type->saves && card->fs->has_folders)
        text_copy(item->save.info.name, sizeof item->save.info.name, path);
    if (item->save.info.type)
        return DX_OK;

    DX_AUTO(save) file = item->save;
    enum dx_status status = DX_OK;
    item->save = (struct save){ 0 };
    do {
        save_release(&item->save);
        status = card->fs->import_file(card->frames, path_name(relative),
                                       card->fs->has_folders ? path : change->name,
                                       buffer_bytes(&file.payload), &item->save, err);
    } while (card_supplied(card, change->op, &status, err));
    return status;
}

static bool stamp_of_card(const struct store *store, struct file_stamp *out)
{
    const struct sim *sim = store_simulator(store);
    return (sim || store->address.kind == ADDRESS_PATH) &&
           file_stamp_read(sim ? sim_card_file(sim) : store->address.base, out);
}

/* Also where one is an image and the other a simulator over it. */
static bool is_same_card(const struct store *a, const struct store *b)
{
    struct file_stamp stamps[2];
    if (a->address.part != b->address.part || strcmp(a->address.inner, b->address.inner) != 0)
        return false;
    return strcmp(a->address.base, b->address.base) == 0 ||
           (stamp_of_card(a, &stamps[0]) && stamp_of_card(b, &stamps[1]) &&
            file_stamp_equal(&stamps[0], &stamps[1]));
}

static enum dx_status check_fits(const struct change *change, const struct save_info *info,
                                 struct dx_error *err)
{
    const struct card_type *type = store_card_type(change->store);
    if (info->type != type->saves)
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s is %s %s save, and cannot go on %s %s %s",
                       save_label(info), info->type->article, info->type->console, type->article,
                       type->console, type->noun);
    if (!is_same_card(change->source, change->store))
        return DX_OK;
    for (size_t i = 0; i < change->count; i++) {
        const struct entry *source = &change->items[i].entry;
        if (save_same(&source->info, info) ||
            entry_is_inside(&(struct entry){ .info = *info }, source))
            return DX_FAIL(err, DX_ERR_MISMATCH, "%s cannot be copied onto itself",
                           save_label(&source->info));
    }
    return DX_OK;
}

static bool takes_same_name(const struct change_item *item, enum entry_kind kind,
                            const struct save_info *other)
{
    return kind != ENTRY_FOLDER && item->entry.kind != ENTRY_FOLDER &&
           save_same(other, &item->save.info);
}

enum dx_status card_put(struct change *change, struct change_item *item, bool *clash,
                        struct entry *existing, struct dx_error *err)
{
    struct card *card = store_card(change->store);
    const struct listing *present = &change->present;
    if (item == change->items)
        DX_TRY(card_list(card, change->op, LIST_NAMES, &change->present, err));
    DX_TRY(check_fits(change, &item->save.info, err));
    for (const struct change_item *earlier = change->items; earlier < item; earlier++) {
        if (!earlier->skipped && takes_same_name(item, earlier->entry.kind, &earlier->save.info)) {
            lines_add(&change->op->warnings,
                      "skipped a second save named %s: a %s can take only one",
                      item->save.info.name, card->type->noun);
            item->skipped = true;
            return DX_OK;
        }
    }
    for (size_t i = 0; !*clash && i < present->count; i++) {
        *existing = present->entries[i];
        *clash = !existing->deleted && takes_same_name(item, existing->kind, &existing->info);
    }
    return DX_OK;
}

static enum dx_status plan_item(struct card_write *write, struct change_item *item,
                                struct dx_error *err)
{
    const struct card *card = write->card;
    uint32_t slot = 0;
    /* After a bad block, the first plan may have stored this save already. */
    const bool replace = item->replaces || (write->attempt > 0 && write->changed);
    DX_TRY(card->fs->plan_add(write->plan, &item->save, replace, &slot, &write->notes, err));
    item->placed.slot = slot;
    if (slot - 1 < CARD_COMMENT_SLOTS)
        write->comments[slot - 1] = buffer_text(&item->save.comment);
    if (item->save.comment.size > 0 && !card->in_device && !store_abilities(card->store).comments)
        lines_add(&write->notes, "this format has no room for the comment of %s",
                  save_label(&item->save.info));
    return DX_OK;
}

/* The file system's figures are for one save; these are for all of them. */
static void explain_full(const struct change *change, struct dx_error *err)
{
    const struct card_type *type = store_card_type(change->store);
    char phrase[SAVE_NAME_SIZE];
    uint32_t units = 0;
    for (size_t i = 0; i < change->count; i++)
        units += change->items[i].skipped ? 0 : change->items[i].entry.units;
    /* The blocks of two disks differ in size, so there they cannot be added up. */
    if (change_count(change) < 2 || type->fs->has_folders || units <= change->present.free_units)
        return;
    change_phrase(change, phrase, sizeof phrase);
    dx_error_set(err, DX_ERR_FULL, "%s need %u %ss, and the %s has %u free", phrase, units,
                 type->unit, type->noun, change->present.free_units);
    dx_advise(err, "delete something, or copy fewer");
}

static enum dx_status plan_items(struct card_write *write, struct dx_error *err)
{
    const struct change *change = write->context;
    for (size_t i = 0; i < change->count; i++) {
        struct change_item *item = &change->items[i];
        const enum dx_status status = item->skipped ? DX_OK : plan_item(write, item, err);
        if (status == DX_ERR_FULL)
            explain_full(change, err);
        DX_TRY(status);
    }
    return DX_OK;
}

enum dx_status card_commit(struct change *change, struct dx_error *err)
{
    struct card_write write = { .card = store_card(change->store),
                                .build = plan_items,
                                .context = change,
                                .incoming = change->incoming };
    return card_execute(change->op, &write, err);
}

static const struct entry *placed_entry(const struct listing *listing,
                                        const struct change_item *item)
{
    for (size_t i = 0; i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        if (entry->slot == item->placed.slot && !entry->deleted && !entry->damaged &&
            (entry->kind == ENTRY_FOLDER) == (item->entry.kind == ENTRY_FOLDER))
            return entry;
    }
    return NULL;
}

static enum dx_status try_find_missing(const struct change *change,
                                       const struct change_item **missing, struct dx_error *err)
{
    struct card *card = store_card(change->store);
    DX_AUTO(listing) listing = { 0 };
    DX_TRY(card_try_list(card, change->op, LIST_NAMES, &listing, err));
    for (size_t i = 0; !*missing && i < change->count; i++) {
        const struct change_item *item = &change->items[i];
        const struct entry *entry = placed_entry(&listing, item);
        bool whole = entry != NULL;
        if (item->skipped)
            continue;
        if (entry && entry->kind != ENTRY_FOLDER)
            DX_TRY(medium_holds_payload(card->frames, entry, buffer_bytes(&item->save.payload),
                                        &whole, err));
        *missing = whole ? NULL : item;
    }
    return DX_OK;
}

/* The executor has read the data and then the directory back, so this needs no more of the card. */
enum dx_status card_find_missing(struct change *change, const struct change_item **missing,
                                 struct dx_error *err)
{
    enum dx_status status = DX_OK;
    do {
        status = try_find_missing(change, missing, err);
    } while (card_supplied(store_card(change->store), change->op, &status, err));
    return status;
}
