/* Changes to the directory alone: making folders, renaming, moving and deleting. */
#include <string.h>

#include "dexc/base/text.h"
#include "operations.h"

enum { FIRST_SPARE_ID = 0x1000 };

enum dx_status mfs_load_for_change(struct plan *plan, struct mfs_volume *out, struct dx_error *err)
{
    DX_TRY(mfs_load(plan->draft, out, err));
    if (out->source == SOURCE_UNCHECKED)
        return DX_FAIL_ADVISING(
            err, DX_ERR_DAMAGED, "copy the files out, then check and repair the disk",
            "neither copy of the file table passes its checksum, so it is only read");
    if (out->table[HEADER_PROTECTION] & VOLUME_NO_WRITES)
        return DX_FAIL_ADVISING(err, DX_ERR_PROTECTED,
                                "copy its files to another disk and change them there",
                                "the disk's volume is marked as write-protected");
    return DX_OK;
}

static enum dx_status check_own_lock(const struct mfs_volume *volume, uint32_t slot,
                                     struct dx_error *err)
{
    if (!(mfs_attributes(volume, slot) & MFS_LOCKED))
        return DX_OK;
    return DX_FAIL_ADVISING(
        err, DX_ERR_PROTECTED,
        "to change it anyway, unlock it first, with F4 or `dexc edit --attributes unlock`",
        "%s is locked against changes", mfs_path(volume, slot).text);
}

enum dx_status mfs_check_unlocked(const struct mfs_volume *volume, uint32_t slot,
                                  struct dx_error *err)
{
    const struct mfs_text name = mfs_name(mfs_slot(volume, slot));
    if (strcmp(name.text, "zero3MByte.dat") == 0)
        return DX_FAIL(err, DX_ERR_PROTECTED, "Japan Pro Golf Tour 64 needs %s as it is",
                       name.text);
    DX_TRY(check_own_lock(volume, slot, err));
    return check_own_lock(volume, volume->nodes[slot].folder, err);
}

enum dx_status mfs_name_taken(const struct mfs_volume *volume, uint32_t slot, struct dx_error *err)
{
    return DX_FAIL_ADVISING(err, DX_ERR_EXISTS, "choose another name", "there is a %s %s already",
                            mfs_is_folder(volume, slot) ? "folder" : "file",
                            mfs_path(volume, slot).text);
}

/* An orphan may still name the ID of a lost folder, and must not turn up in a new one. */
static bool id_is_used(const struct mfs_volume *volume, uint32_t id)
{
    for (uint32_t slot = 0; slot < volume->slots; slot++) {
        if (mfs_is_listed(volume, slot) && get_be16(mfs_slot(volume, slot) + SLOT_PARENT) == id)
            return true;
    }
    return mfs_folder_with_id(volume, id) != MFS_NONE;
}

uint16_t mfs_unused_id(const struct mfs_volume *volume, uint32_t slot)
{
    uint32_t id = slot;
    for (uint32_t spare = FIRST_SPARE_ID; id_is_used(volume, id); spare++)
        id = spare;
    return (uint16_t)id;
}

enum dx_status mfs_claim_slot(struct mfs_volume *volume, uint32_t folder,
                              const uint8_t record[SLOT_SIZE], uint32_t *slot, struct dx_error *err)
{
    DX_TRY(check_own_lock(volume, folder, err));
    *slot = mfs_free_slot(volume);
    if (*slot == MFS_NONE)
        return DX_FAIL_ADVISING(err, DX_ERR_FULL, "delete something first",
                                "the disk has all the %u files and folders that it can list",
                                volume->slots - 1);
    const uint16_t id = mfs_unused_id(volume, *slot);
    const uint32_t parent = folder == MFS_ROOT ? volume->root_slot : folder;
    uint8_t *own = mfs_edit_slot(volume, *slot);
    memcpy(own, record, SLOT_SIZE);
    put_be16(own + SLOT_PARENT, mfs_folder_id(volume, folder));
    if (mfs_is_folder(volume, *slot))
        put_be16(own + SLOT_START, id);
    if (bytes_all(own + SLOT_COMPANY, MFS_CODES_SIZE, 0) && parent != MFS_NONE)
        memcpy(own + SLOT_COMPANY, mfs_slot(volume, parent) + SLOT_COMPANY, MFS_CODES_SIZE);
    mfs_analyse(volume);
    return DX_OK;
}

static enum dx_status make_folder(struct mfs_volume *volume, struct mfs_target *target,
                                  struct dx_error *err)
{
    uint8_t record[SLOT_SIZE] = { 0 };
    put_be16(record + SLOT_ATTRIBUTES, MFS_FOLDER);
    put_be32(record + SLOT_DATE, mfs_date_now());
    DX_TRY(mfs_set_name(record, target->name, err));
    return mfs_claim_slot(volume, target->folder, record, &target->existing, err);
}

enum dx_status mfs_resolve_path(struct mfs_volume *volume, const char *path, struct mfs_target *out,
                                struct dx_error *err)
{
    out->folder = MFS_ROOT;
    for (path += strspn(path, "/");; out->folder = out->existing) {
        const size_t length = strcspn(path, "/");
        text_format(out->name, sizeof out->name, "%.*s", (int)length, path);
        out->existing = mfs_find(volume, out->folder, out->name);
        path += length + strspn(path + length, "/");
        if (*path == '\0')
            return DX_OK;
        if (out->existing == MFS_NONE)
            DX_TRY(make_folder(volume, out, err));
        else if (!mfs_is_folder(volume, out->existing))
            return DX_FAIL(err, DX_ERR_MISMATCH, "%s is a file, so nothing can go into it",
                           out->name);
    }
}

enum dx_status mfs_plan_make_folder(struct plan *plan, const char *path, struct dx_error *err)
{
    struct mfs_volume volume;
    struct mfs_target target;
    DX_TRY(mfs_load_for_change(plan, &volume, err));
    DX_TRY(mfs_resolve_path(&volume, path, &target, err));
    if (target.existing != MFS_NONE)
        return mfs_name_taken(&volume, target.existing, err);
    DX_TRY(make_folder(&volume, &target, err));
    mfs_commit(&volume, plan);
    return plan_status(plan, err);
}

enum dx_status mfs_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err)
{
    struct mfs_volume volume;
    uint32_t slot = 0;
    DX_TRY(mfs_load_for_change(plan, &volume, err));
    DX_TRY(mfs_entry_slot(&volume, entry, &slot, err));
    DX_TRY(mfs_check_unlocked(&volume, slot, err));
    for (uint32_t other = 0; other < volume.slots; other++) {
        if (volume.nodes[other].folder == slot)
            return DX_FAIL(err, DX_ERR_UNSUPPORTED, "the folder %s is not empty", entry->info.name);
    }
    if (mfs_is_folder(&volume, slot))
        memset(mfs_edit_slot(&volume, slot), 0, SLOT_SIZE);
    else
        mfs_drop_file(&volume, slot, plan);
    mfs_commit(&volume, plan);
    return plan_status(plan, err);
}

static enum dx_status find_move_target(struct mfs_volume *volume, uint32_t slot, const char *name,
                                       struct mfs_target *out, struct dx_error *err)
{
    char path[SAVE_NAME_SIZE + MFS_TEXT_SIZE];
    const char *slash = strrchr(name, '/');
    if (slash) {
        const struct mfs_text own = mfs_name(mfs_slot(volume, slot));
        text_format(path, sizeof path, "%s%s", name, slash[1] == '\0' ? own.text : "");
        return mfs_resolve_path(volume, path, out, err);
    }
    out->folder = volume->nodes[slot].folder;
    out->existing = mfs_find(volume, out->folder, name);
    text_copy(out->name, sizeof out->name, name);
    return DX_OK;
}

static enum dx_status move(struct mfs_volume *volume, uint32_t slot, const char *name,
                           struct dx_error *err)
{
    struct mfs_target target;
    DX_TRY(mfs_check_unlocked(volume, slot, err));
    DX_TRY(find_move_target(volume, slot, name, &target, err));
    if (target.existing != MFS_NONE && target.existing != slot)
        return mfs_name_taken(volume, target.existing, err);
    DX_TRY(check_own_lock(volume, target.folder, err));
    for (uint32_t at = target.folder; at != MFS_ROOT; at = volume->nodes[at].folder) {
        if (at == slot)
            return DX_FAIL(err, DX_ERR_MISMATCH, "a folder cannot be moved into itself");
    }
    uint8_t *record = mfs_edit_slot(volume, slot);
    put_be16(record + SLOT_PARENT, mfs_folder_id(volume, target.folder));
    return mfs_set_name(record, target.name, err);
}

static enum dx_status change_attributes(const char *words, uint32_t *attributes,
                                        struct dx_error *err)
{
    static const struct {
        const char *word;
        uint32_t set;
        uint32_t clear;
    } changes[] = {
        { "lock", MFS_LOCKED, 0 },
        { "unlock", 0, MFS_LOCKED },
        { "hide", MFS_HIDDEN, 0 },
        { "show", 0, MFS_HIDDEN },
    };
    do {
        char word[MFS_TEXT_SIZE];
        const size_t length = strcspn(words, ", ");
        size_t i = 0;
        text_format(word, sizeof word, "%.*s", (int)length, words);
        while (i < ARRAY_LEN(changes) && !text_has_word(changes[i].word, word))
            i++;
        if (i == ARRAY_LEN(changes))
            return DX_FAIL_ADVISING(err, DX_ERR_USAGE,
                                    "use lock, unlock, hide or show, with commas between them",
                                    "\"%s\" is no change of attributes", word);
        *attributes = (*attributes | changes[i].set) & ~changes[i].clear;
        words += length + strspn(words + length, ", ");
    } while (*words != '\0');
    return DX_OK;
}

enum dx_status mfs_plan_edit(struct plan *plan, const struct entry *entry,
                             const struct save_edit *edit, struct dx_error *err)
{
    struct mfs_volume volume;
    uint32_t slot = 0;
    if (edit->region)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "a file on a 64DD disk has no region to change");
    DX_TRY(mfs_load_for_change(plan, &volume, err));
    DX_TRY(mfs_entry_slot(&volume, entry, &slot, err));
    uint8_t *record = mfs_edit_slot(&volume, slot);
    uint8_t before[SLOT_SIZE];
    uint32_t attributes = mfs_attributes(&volume, slot);
    memcpy(before, record, sizeof before);
    if (edit->attributes)
        DX_TRY(change_attributes(edit->attributes, &attributes, err));
    /* A lock prevents renaming only if it is set both before and after this edit. */
    put_be16(record + SLOT_ATTRIBUTES, (uint16_t)(attributes & mfs_attributes(&volume, slot)));
    if (edit->name)
        DX_TRY(move(&volume, slot, edit->name, err));
    put_be16(record + SLOT_ATTRIBUTES, (uint16_t)attributes);
    if (memcmp(before, record, sizeof before) != 0)
        mfs_commit(&volume, plan);
    return plan_status(plan, err);
}
