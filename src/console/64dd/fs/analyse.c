/* Follows the folders and chains of a table that may be damaged in any way. */
#include <string.h>
#include <zlib.h>

#include "volume.h"

static void find_root(struct mfs_volume *volume)
{
    volume->root_slot = MFS_NONE;
    for (uint32_t slot = 0; slot < volume->slots && volume->root_slot == MFS_NONE; slot++) {
        if (mfs_is_folder(volume, slot) &&
            get_be16(mfs_slot(volume, slot) + SLOT_PARENT) == PARENT_OF_ROOT)
            volume->root_slot = slot;
    }
}

static bool is_inside_itself(const struct mfs_volume *volume, uint32_t slot)
{
    uint32_t at = volume->nodes[slot].folder;
    for (uint32_t depth = 0; at != MFS_ROOT && at != slot && depth < volume->slots; depth++)
        at = volume->nodes[at].folder;
    return at == slot;
}

static void find_folders(struct mfs_volume *volume)
{
    for (uint32_t slot = 0; slot < volume->slots; slot++) {
        uint32_t folder = MFS_ROOT;
        if (mfs_is_listed(volume, slot))
            folder = mfs_folder_with_id(volume, get_be16(mfs_slot(volume, slot) + SLOT_PARENT));
        volume->nodes[slot] = (struct mfs_node){
            .folder = (uint16_t)(folder == MFS_NONE ? MFS_ROOT : folder),
            .orphan = folder == MFS_NONE,
        };
    }
    for (uint32_t slot = 0; slot < volume->slots; slot++) {
        if (is_inside_itself(volume, slot))
            volume->nodes[slot] = (struct mfs_node){ .folder = MFS_ROOT, .orphan = true };
    }
}

static uint32_t first_block(const struct mfs_volume *volume, uint32_t slot)
{
    return get_be16(mfs_slot(volume, slot) + SLOT_START);
}

/* Claims the blocks as it goes, which is also how it notices a loop. */
static enum chain_fault follow_chain(struct mfs_volume *volume, uint32_t slot)
{
    const uint64_t size = get_be32(mfs_slot(volume, slot) + SLOT_FILE_SIZE);
    uint64_t held = 0;
    bool surplus = false;
    for (uint32_t block = first_block(volume, slot); block != FAT_LAST;
         block = mfs_link(volume, block)) {
        if (block < volume->first_data || block >= volume->geometry->frames ||
            volume->owners[block] == slot)
            return CHAIN_BROKEN;
        /* An empty file may have one block. */
        surplus |= held > 0 && held >= size;
        held += geometry_frame_size(volume->geometry, block);
        volume->owners[block] = (uint16_t)slot;
        volume->nodes[slot].blocks++;
    }
    if (held < size)
        return CHAIN_SHORT;
    return surplus ? CHAIN_LONG : CHAIN_SOUND;
}

/* A sound file stays sound if a damaged chain runs into it. */
static void find_shared_blocks(struct mfs_volume *volume)
{
    uint16_t sound_owners[LEO_LARGEST_RAM_BLOCKS];
    memset(sound_owners, 0xFF, sizeof sound_owners);
    for (uint32_t slot = 0; slot < volume->slots; slot++) {
        struct mfs_node *node = &volume->nodes[slot];
        if (node->fault != CHAIN_SOUND)
            continue;
        uint32_t block = first_block(volume, slot);
        for (uint32_t i = 0; i < node->blocks; i++, block = mfs_link(volume, block)) {
            if (sound_owners[block] != MFS_NONE)
                node->fault = volume->nodes[sound_owners[block]].fault = CHAIN_SHARED;
            volume->owners[block] = sound_owners[block] = (uint16_t)slot;
        }
    }
}

void mfs_analyse(struct mfs_volume *volume)
{
    find_root(volume);
    find_folders(volume);
    memset(volume->owners, 0xFF, sizeof volume->owners);
    for (uint32_t slot = 0; slot < volume->slots; slot++) {
        const uint8_t *name = mfs_slot(volume, slot) + SLOT_NAME;
        volume->nodes[slot].name_hash =
            (uint32_t)crc32_z(0, name, strnlen((const char *)name, MFS_NAME_SIZE));
        if (mfs_is_file(volume, slot))
            volume->nodes[slot].fault = follow_chain(volume, slot);
    }
    find_shared_blocks(volume);
}

bool mfs_block_is_free(const struct mfs_volume *volume, uint32_t block)
{
    return block >= volume->first_data && volume->owners[block] == MFS_NONE &&
           mfs_link(volume, block) == FAT_FREE;
}

bool mfs_block_is_lost(const struct mfs_volume *volume, uint32_t block)
{
    const uint32_t link = mfs_link(volume, block);
    return block >= volume->first_data && volume->owners[block] == MFS_NONE && link != FAT_FREE &&
           link != FAT_FOREIGN && link != FAT_PROHIBITED;
}

void mfs_chain(const struct mfs_volume *volume, uint32_t slot, struct frame_list *out)
{
    uint32_t block = first_block(volume, slot);
    for (uint32_t i = 0; i < volume->nodes[slot].blocks; i++, block = mfs_link(volume, block))
        frame_list_add(out, block);
}

void mfs_drop_file(struct mfs_volume *volume, uint32_t slot, struct plan *plan)
{
    DX_AUTO(frame_list) chain = { 0 };
    mfs_chain(volume, slot, &chain);
    plan->failed |= chain.failed;
    put_be16(mfs_edit_slot(volume, slot) + SLOT_ATTRIBUTES, 0);
    mfs_analyse(volume);
    for (size_t i = 0; i < chain.count; i++) {
        plan_keep(plan, chain.frames[i]);
        if (mfs_block_is_lost(volume, chain.frames[i]))
            mfs_set_link(volume, chain.frames[i], FAT_FREE);
    }
}
