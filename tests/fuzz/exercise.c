#include "exercise.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/file.h"
#include "dexc/card/format.h"
#include "dexc/console/console.h"
#include "fuzz.h"
#include "lazy_card.h"

enum action {
    LOOK,
    REMOVE,
    UNDELETE,
    RENAME,
    COPY_BACK,
    IMPORT,
    MAKE_FOLDER,
    REPAIR,
    MAKE_ACCEPTABLE,
    FORMAT,
    FORMAT_AND_RESTORE,
    ACTIONS,
};

enum { LARGEST_SAVE_READ = 256 * 1024, MOST_UNTOUCHED = 16 };

struct source {
    const struct subject *subject;
    const struct sparse *image;
    uint8_t *sealed;
};

struct change {
    enum action action;
    uint8_t choice;
    const struct entry *entry; /* may be NULL */
    struct save save;
    struct medium *wanted;
};

static void read_frame(void *context, uint32_t frame, uint8_t *out)
{
    const struct source *source = context;
    const struct subject *subject = source->subject;
    const size_t offset = geometry_offset(&subject->geometry, frame);
    const size_t size = geometry_frame_size(&subject->geometry, frame);
    if (offset >= subject->sealed_at && offset - subject->sealed_at < subject->sealed_size)
        memcpy(out, source->sealed + (offset - subject->sealed_at), size);
    else
        sparse_render(source->image, offset, out, size);
}

static bool is_readable(const struct entry *entry)
{
    return entry && entry->kind == ENTRY_SAVE && !entry->damaged && !entry->deleted &&
           entry->info.size <= LARGEST_SAVE_READ;
}

static enum dx_status plan_change(const struct filesystem *fs, struct plan *plan,
                                  const struct change *change)
{
    static const char *const names[] = {
        "A", "BASLUS-00001", "/A/B.C", "/A", "ア.1", "00000001.sta"
    };
    const char *name = names[change->choice / 16 % ARRAY_LEN(names)];
    const struct save_edit edit = { .name = name };
    const struct entry *entry = change->entry;
    struct dx_error *err = &fuzz_error;
    uint32_t slot = 0;
    switch (change->action) {
    case REMOVE:
        return entry ? fs->plan_remove(plan, entry, err) : DX_OK;
    case UNDELETE:
        return entry && fs->plan_undelete ? fs->plan_undelete(plan, entry, err) : DX_OK;
    case RENAME:
        return entry && fs->plan_edit ? fs->plan_edit(plan, entry, &edit, err) : DX_OK;
    case COPY_BACK:
    case IMPORT:
        return change->save.info.type && save_home(&change->save.info)->fs == fs
                   ? fs->plan_add(plan, &change->save, true, &slot, NULL, err)
                   : DX_OK;
    case MAKE_FOLDER:
        return fs->plan_make_folder ? fs->plan_make_folder(plan, name, err) : DX_OK;
    case REPAIR:
        return fs->plan_repair ? fs->plan_repair(plan, NULL, err) : DX_OK;
    case MAKE_ACCEPTABLE:
        return fs->plan_make_acceptable ? fs->plan_make_acceptable(plan, NULL, err) : DX_OK;
    case FORMAT:
        return fs->plan_format ? fs->plan_format(plan, err) : DX_OK;
    case FORMAT_AND_RESTORE:
        return fs->plan_restore ? fs->plan_restore(plan, change->wanted, err) : DX_OK;
    default:
        return DX_OK;
    }
}

/* The card's old frames under the plan's steps go into `undo`, which may be NULL. */
static bool make_change(struct lazy_card *lazy, const struct change *change, struct medium *undo)
{
    struct plan *plan = NULL;
    enum dx_status status = DX_OK;
    do {
        plan_destroy(plan);
        plan = plan_create(lazy->card);
        promise(plan);
        status = plan_change(lazy->fs, plan, change);
    } while (lazy_retry(lazy, status));
    for (size_t i = 0; status == DX_OK && i < plan->count; i++) {
        const uint32_t frame = plan->steps[i].frame;
        promise(frame < medium_geometry(lazy->card)->frames);
        if (undo && !medium_need(lazy->card, frame))
            lazy_retry(lazy, DX_NEED_FRAMES);
        promise(!undo || medium_store(undo, frame, medium_peek(lazy->card, frame)));
    }
    promise(status != DX_OK || plan_apply(plan, &fuzz_error) == DX_OK);
    const bool changed = status == DX_OK && plan->count > 0;
    plan_destroy(plan);
    return changed;
}

/* Exports the save in every format; with IMPORT, the last file then comes back as the save. */
static void take_save(struct lazy_card *lazy, struct change *change)
{
    struct buffer file = { 0 };
    char name[NAME_MAX] = "";
    promise(lazy_read_save(lazy, change->entry, &change->save));
    for (size_t i = 0; save_format_at(i); i++) {
        const struct save_format *format = save_format_at(i);
        if (format->type != change->entry->info.type ||
            (format->suits && !format->suits(&change->save.info)))
            continue;
        buffer_truncate(&file, 0);
        format->encode(&change->save, &file, &fuzz_error);
        save_format_file_name(format, &change->save.info, name, sizeof name);
        promise(name[0] != '\0' && name[0] != '.' && !strchr(name, '/'));
    }
    if (change->action == IMPORT && lazy->fs->import_file) {
        enum dx_status status = DX_OK;
        do {
            save_release(&change->save);
            change->save = (struct save){ 0 };
            status = lazy->fs->import_file(lazy->card, name, NULL, buffer_bytes(&file),
                                           &change->save, &fuzz_error);
        } while (lazy_retry(lazy, status));
        if (status != DX_OK)
            change->save.info.type = NULL;
    }
    buffer_release(&file);
}

static bool holds(struct lazy_card *lazy, const struct listing *listing, const struct save *save)
{
    bool found = false;
    for (size_t i = 0; i < listing->count && !found; i++) {
        const struct entry *entry = &listing->entries[i];
        struct save other = { 0 };
        found = is_readable(entry) && entry->info.size == save->info.size &&
                lazy_read_save(lazy, entry, &other) &&
                bytes_equal(buffer_bytes(&other.payload), buffer_bytes(&save->payload));
        save_release(&other);
    }
    return found;
}

static bool has_twin(const struct listing *listing, const struct entry *entry)
{
    for (const struct entry *other = listing->entries; other < listing->entries + listing->count;
         other++) {
        if (other != entry && !other->deleted && save_same(&other->info, &entry->info))
            return true;
    }
    return false;
}

/* The saves that the change must leave as they are. */
static size_t read_untouched_saves(struct lazy_card *lazy, const struct listing *listing,
                                   const struct change *change, struct save out[MOST_UNTOUCHED])
{
    const bool removes_folder =
        change->action == REMOVE && change->entry && change->entry->kind == ENTRY_FOLDER;
    size_t count = 0;
    for (size_t i = 0; change->action != FORMAT && !removes_folder && i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        /* A repair keeps only one of two saves that a console could not tell apart. */
        const bool removed = change->action == REPAIR
                                 ? has_twin(listing, entry)
                                 : change->action == REMOVE && entry == change->entry;
        const bool replaced = change->save.info.type && save_same(&entry->info, &change->save.info);
        if (is_readable(entry) && !removed && !replaced && count < MOST_UNTOUCHED)
            promise(lazy_read_save(lazy, entry, &out[count++]));
    }
    return count;
}

static bool format_and_restore(struct lazy_card *lazy, struct change *change)
{
    const struct change format = { .action = FORMAT };
    change->wanted = medium_overlay(lazy->card);
    promise(change->wanted);
    const bool formatted = make_change(lazy, &format, change->wanted);
    promise(!formatted || make_change(lazy, change, NULL) || fuzz_error.status == DX_OK);
    medium_destroy(change->wanted);
    return formatted;
}

static void act(struct lazy_card *lazy, enum action action, uint8_t choice)
{
    struct listing listing = { 0 };
    struct save untouched[MOST_UNTOUCHED] = { 0 };
    const bool was_sound = lazy_is_sound(lazy);
    lazy_list(lazy, LIST_NAMES, &listing);
    struct change change = {
        .action = action,
        .choice = choice,
        .entry = listing.count > 0 ? &listing.entries[choice % listing.count] : NULL,
    };
    if ((action == COPY_BACK || action == IMPORT) && is_readable(change.entry))
        take_save(lazy, &change);
    const size_t count = read_untouched_saves(lazy, &listing, &change, untouched);

    fuzz_error = (struct dx_error){ 0 };
    if (action == FORMAT_AND_RESTORE ? format_and_restore(lazy, &change)
                                     : make_change(lazy, &change, NULL)) {
        promise(lazy_is_sound(lazy) || !(was_sound || action == FORMAT));
        lazy_list(lazy, LIST_NAMES, &listing);
        for (size_t i = 0; i < count; i++)
            promise(holds(lazy, &listing, &untouched[i]));
    }
    for (size_t i = 0; i < count; i++)
        save_release(&untouched[i]);
    save_release(&change.save);
    listing_release(&listing);
}

void exercise(const struct subject *subject, const struct sparse *image)
{
    struct source source = { .subject = subject,
                             .image = image,
                             .sealed = malloc(subject->sealed_size) };
    struct lazy_card lazy = { .fs = subject->type->fs,
                              .card = medium_create(&subject->geometry),
                              .read = read_frame,
                              .context = &source };
    promise(source.sealed && lazy.card);
    sparse_render(image, subject->sealed_at, source.sealed, subject->sealed_size);
    if (image->script[0] % 4 == 0)
        subject->seal(&subject->geometry, source.sealed);
    lazy_browse(&lazy);
    for (size_t at = 2; at < SPARSE_SCRIPT_SIZE; at += 2) {
        const enum action action = image->script[at] % ACTIONS;
        if (action != LOOK)
            act(&lazy, action, image->script[at + 1]);
    }
    medium_destroy(lazy.card);
    free(source.sealed);
}
