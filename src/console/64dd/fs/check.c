/* Finding damage, and repairing what can be repaired without losing a file. */
#include <string.h>

#include "dexc/base/text.h"
#include "operations.h"

const char *mfs_fault_text(enum chain_fault fault)
{
    static const char *const texts[] = {
        [CHAIN_SOUND] = "none",
        [CHAIN_BROKEN] = "its chain of blocks is broken",
        [CHAIN_SHORT] = "it has fewer blocks than its size needs",
        [CHAIN_LONG] = "it has more blocks than its size needs",
        [CHAIN_SHARED] = "it shares blocks with another file",
    };
    return texts[fault];
}

static bool repeats_a_name(const struct mfs_volume *volume, uint32_t slot)
{
    const bool is_folder = mfs_is_folder(volume, slot);
    const char *name = (const char *)mfs_slot(volume, slot) + SLOT_NAME;
    for (uint32_t other = 0; other < slot; other++) {
        if (volume->nodes[other].name_hash != volume->nodes[slot].name_hash)
            continue;
        const char *other_name = (const char *)mfs_slot(volume, other) + SLOT_NAME;
        if (volume->nodes[other].folder == volume->nodes[slot].folder &&
            strncmp(name, other_name, MFS_NAME_SIZE) == 0 && mfs_is_listed(volume, other) &&
            mfs_is_folder(volume, other) == is_folder &&
            (is_folder ||
             strncmp(name + MFS_NAME_SIZE, other_name + MFS_NAME_SIZE, MFS_EXTENSION_SIZE) == 0))
            return true;
    }
    return false;
}

static bool repeats_an_id(const struct mfs_volume *volume, uint32_t slot)
{
    return mfs_is_folder(volume, slot) &&
           mfs_folder_with_id(volume, mfs_folder_id(volume, slot)) != slot;
}

static uint32_t count_lost(const struct mfs_volume *volume)
{
    uint32_t lost = 0;
    for (uint32_t block = 0; block < volume->geometry->frames; block++)
        lost += mfs_block_is_lost(volume, block);
    return lost;
}

static void find_entry_faults(const struct mfs_volume *volume, uint32_t slot, struct lines *faults)
{
    const struct mfs_node *node = &volume->nodes[slot];
    const struct mfs_text path = mfs_path(volume, slot);
    if (node->fault != CHAIN_SOUND)
        lines_add(faults, "%s is damaged: %s", path.text, mfs_fault_text(node->fault));
    if (node->orphan)
        lines_add(faults, "%s has lost its folder, and is shown in the root", path.text);
    if (repeats_a_name(volume, slot))
        lines_add(faults, "%s is in the directory twice", path.text);
    if (repeats_an_id(volume, slot))
        lines_add(faults, "the folder %s has the ID of another", path.text);
}

void mfs_find_faults(const struct mfs_volume *volume, struct lines *faults)
{
    if (volume->source == SOURCE_UNCHECKED)
        lines_add(faults, "neither copy of the file table passes its checksum, so files may be "
                          "wrong and the disk is only read");
    else if (volume->source == SOURCE_BACKUP)
        lines_add(faults, "the file table is damaged, so its backup copy is used");
    else if (volume->copies_differ)
        lines_add(faults, "the backup copy of the file table is damaged or out of date");
    if (volume->root_slot == MFS_NONE)
        lines_add(faults, "the root folder is missing from the directory");
    for (uint32_t slot = 0; slot < volume->slots; slot++) {
        if (mfs_is_listed(volume, slot))
            find_entry_faults(volume, slot, faults);
    }
    const uint32_t lost = count_lost(volume);
    if (lost > 0)
        lines_add(faults, "no file has %u block%s marked as used", lost, text_plural(lost));
}

enum dx_status mfs_check(struct medium *card, struct lines *faults, struct dx_error *err)
{
    struct mfs_volume volume;
    DX_TRY(mfs_load(card, &volume, err));
    mfs_find_faults(&volume, faults);
    return lines_status(faults, err);
}

static void repair_root(struct mfs_volume *volume, struct lines *done)
{
    const uint32_t slot = mfs_is_listed(volume, 0) ? mfs_free_slot(volume) : 0;
    if (volume->root_slot != MFS_NONE || slot == MFS_NONE)
        return;
    mfs_make_root(volume, slot);
    mfs_analyse(volume);
    lines_add(done, "made the root folder again");
}

/* If the chain holds the whole file before it goes wrong, it is ended there. A block that is set
 * aside, or that another file has too, is not this file's to change. */
static bool end_chain(struct mfs_volume *volume, uint32_t slot)
{
    const uint32_t size = get_be32(mfs_slot(volume, slot) + SLOT_FILE_SIZE);
    uint32_t block = get_be16(mfs_slot(volume, slot) + SLOT_START);
    size_t held = 0;
    for (uint32_t i = 0; i < volume->nodes[slot].blocks; i++, block = mfs_link(volume, block)) {
        const uint32_t link = mfs_link(volume, block);
        const uint32_t owner = volume->owners[block];
        const enum chain_fault fault = volume->nodes[owner].fault;
        if (fault == CHAIN_SOUND || fault == CHAIN_SHARED || link == FAT_FOREIGN ||
            link == FAT_PROHIBITED)
            return false;
        held += geometry_frame_size(volume->geometry, block);
        if (held >= size) {
            mfs_set_link(volume, block, FAT_LAST);
            return true;
        }
    }
    return false;
}

static void repair_entry(struct mfs_volume *volume, uint32_t slot, struct lines *done)
{
    const size_t before = done->count;
    const enum chain_fault fault = volume->nodes[slot].fault;
    uint8_t *record = mfs_edit_slot(volume, slot);
    const struct mfs_text path = mfs_path(volume, slot);
    if ((fault == CHAIN_LONG || fault == CHAIN_BROKEN) && end_chain(volume, slot))
        lines_add(done, "ended the chain of %s where its size says; see whether it is right",
                  path.text);
    if (volume->nodes[slot].orphan) {
        put_be16(record + SLOT_PARENT, mfs_folder_id(volume, MFS_ROOT));
        lines_add(done, "moved %s into the root", path.text);
    }
    if (repeats_an_id(volume, slot)) {
        put_be16(record + SLOT_START, mfs_unused_id(volume, slot));
        lines_add(done, "gave the folder %s an ID of its own", path.text);
    }
    if (repeats_a_name(volume, slot)) {
        memset(record + SLOT_NAME, 0, MFS_NAME_SIZE);
        text_format((char *)record + SLOT_NAME, MFS_NAME_SIZE, "FOUND%u", slot);
        lines_add(done, "renamed the second %s to %s", path.text, mfs_name(record).text);
    }
    if (done->count != before)
        mfs_analyse(volume);
}

static void free_lost_blocks(struct mfs_volume *volume, struct plan *plan, struct lines *done)
{
    const uint32_t lost = count_lost(volume);
    /* While a file is damaged, they may be the rest of it. */
    for (uint32_t slot = 0; slot < volume->slots; slot++) {
        if (volume->nodes[slot].fault != CHAIN_SOUND)
            return;
    }
    for (uint32_t block = 0; block < volume->geometry->frames; block++) {
        if (mfs_block_is_lost(volume, block)) {
            plan_keep(plan, block);
            mfs_set_link(volume, block, FAT_FREE);
        }
    }
    if (lost > 0)
        lines_add(done, "freed %u block%s that no file had", lost, text_plural(lost));
}

enum dx_status mfs_plan_repair(struct plan *plan, struct lines *mended, struct dx_error *err)
{
    struct mfs_volume volume;
    DX_AUTO(lines) done = { 0 };
    DX_TRY(mfs_load(plan->draft, &volume, err));
    if (volume.first_data != MFS_FIRST_DATA)
        return DX_FAIL_ADVISING(err, DX_ERR_UNSUPPORTED, "copy the files to a newly formatted disk",
                                "this early form of MFS keeps files where a backup table would go");
    if (volume.source == SOURCE_UNCHECKED)
        lines_add(&done, "gave the file table a new checksum and backup copy");
    else if (volume.source == SOURCE_BACKUP)
        lines_add(&done, "restored the file table from its backup copy");
    else if (volume.copies_differ)
        lines_add(&done, "wrote the backup copy of the file table again");
    repair_root(&volume, &done);
    for (uint32_t slot = 0; slot < volume.slots; slot++) {
        if (mfs_is_listed(&volume, slot))
            repair_entry(&volume, slot, &done);
    }
    free_lost_blocks(&volume, plan, &done);
    if (done.count > 0)
        mfs_commit(&volume, plan);
    plan->failed |= done.failed;
    lines_add_all(mended, &done);
    DX_TRY(lines_status(mended, err));
    return plan_status(plan, err);
}
