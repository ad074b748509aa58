/* A nand.bin dump of an iQue card, under the same guard as the card itself. */
#include <stdlib.h>
#include <string.h>

#include "console/ique/descriptor.h"
#include "dexc/base/patched_file.h"
#include "dexc/base/text.h"
#include "dexc/device/driver.h"
#include "guard.h"

enum { PAGES = 32 };

struct nand {
    struct device device;
    struct patched_file *file;
    struct guard guard;
    bool marked_bad[BBFS_LARGE_CARD]; /* in the spares beside the dump */
    bool marks_loaded;
};

/* 0 for a size that no card has. */
static uint32_t blocks_in(uint64_t size)
{
    if (size == (uint64_t)BBFS_SMALL_CARD * BBFS_BLOCK_SIZE ||
        size == (uint64_t)BBFS_LARGE_CARD * BBFS_BLOCK_SIZE)
        return (uint32_t)(size / BBFS_BLOCK_SIZE);
    return 0;
}

/* Beside nand.bin lies spare.bin, and beside NAME.bin, NAME-spare.bin. They hold one spare for each
 * block or for each page. A dump does without them, and without ones in which no block is good. */
static enum dx_status load_marks(struct nand *nand, uint32_t blocks, struct dx_error *err)
{
    const char *dump = patched_file_path(nand->file);
    const bool usual = strcmp(path_name(dump), "nand.bin") == 0;
    const size_t cut = usual ? strlen("nand.bin") : strlen(path_extension(dump)) + 1;
    char path[PATH_MAX];
    struct file_stamp stamp;
    DX_AUTO(buffer) spares = { 0 };
    bool any_good = false;
    text_format(path, sizeof path, "%.*s%sspare.bin", (int)(strlen(dump) - cut), dump,
                usual ? "" : "-");
    const size_t size = (size_t)blocks * IQUE_SPARE_SIZE;
    if (file_stamp_read(path, &stamp) && (stamp.size == size || stamp.size == size * PAGES) &&
        file_read(path, &spares, NULL) == DX_OK && spares.size == stamp.size) {
        for (size_t block = 0; block < blocks; block++) {
            nand->marked_bad[block] = spare_marks_bad(spares.data + block * (spares.size / blocks));
            any_good |= !nand->marked_bad[block];
        }
    }
    if (!any_good)
        memset(nand->marked_bad, 0, sizeof nand->marked_bad);
    nand->marks_loaded = !spares.failed;
    return buffer_status(&spares, err);
}

static enum dx_status nand_poll(struct device *device, struct dx_error *err)
{
    struct nand *nand = (struct nand *)device;
    bool changed = false;
    const enum dx_status status = patched_file_refresh(nand->file, &changed, err);
    if (changed)
        guard_note_possible_swap(&nand->guard);
    nand->marks_loaded &= !changed;
    DX_TRY(status);
    const uint32_t blocks = blocks_in(patched_file_size(nand->file));
    if (blocks == 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "the file no longer has the size of an iQue card");
    if (!nand->marks_loaded)
        DX_TRY(load_marks(nand, blocks, err));
    device->geometry = (struct geometry){ .frames = blocks, .frame_size = BBFS_BLOCK_SIZE };
    return DX_OK;
}

static enum dx_status nand_read(struct device *device, uint32_t frame, uint8_t *out,
                                struct dx_error *err)
{
    struct nand *nand = (struct nand *)device;
    DX_TRY(patched_file_read(nand->file, (uint64_t)frame * BBFS_BLOCK_SIZE, out, BBFS_BLOCK_SIZE,
                             err));
    /* Zeros in both files stand for a block that the console could not read. */
    const bool missing = nand->marked_bad[frame] && bytes_all(out, BBFS_BLOCK_SIZE, 0);
    guard_note_read(&nand->guard, frame, missing ? NULL : out);
    if (!missing)
        return DX_OK;
    dx_error_set(err, DX_ERR_BAD_FRAME, "it was unreadable when this dump was made");
    guard_explain_unreadable(&nand->guard, frame, err);
    return DX_ERR_BAD_FRAME;
}

static enum dx_status nand_write(struct device *device, uint32_t frame, const uint8_t *data,
                                 struct dx_error *err)
{
    struct nand *nand = (struct nand *)device;
    struct bbfs current;
    DX_TRY(guard_check(&nand->guard, &current, frame, data, err));
    if (nand->marked_bad[frame])
        return DX_FAIL(err, DX_ERR_BAD_FRAME, "block %u is marked as bad", frame);
    guard_note_write(&nand->guard, frame);
    return patched_file_write(nand->file, (uint64_t)frame * BBFS_BLOCK_SIZE,
                              (struct bytes){ data, BBFS_BLOCK_SIZE }, err);
}

static enum dx_status nand_flush(struct device *device, struct dx_error *err)
{
    return patched_file_commit(((struct nand *)device)->file, err);
}

static void nand_discard(struct device *device)
{
    struct nand *nand = (struct nand *)device;
    patched_file_discard(nand->file);
    guard_forget(&nand->guard);
}

static void nand_close(struct device *device)
{
    patched_file_close(((struct nand *)device)->file);
    free(device);
}

static const struct device_ops nand_ops = {
    .poll = nand_poll,
    .read = nand_read,
    .write = nand_write,
    .close = nand_close,
    .flush = nand_flush,
    .discard = nand_discard,
};

/* A dump whose superblocks are all gone can be known only by its name. */
static enum dx_status recognise(struct device *device, const char *path, struct dx_error *err)
{
    uint8_t block[BBFS_BLOCK_SIZE];
    DX_TRY(nand_poll(device, err));
    for (uint32_t i = 1; i <= BBFS_SLOTS; i++) {
        const enum dx_status status = nand_read(device, device->geometry.frames - i, block, err);
        if (status != DX_OK && status != DX_ERR_BAD_FRAME)
            return status;
        if (bbfs_has_magic(block))
            return DX_OK;
    }
    if (strcasestr(path_name(path), "nand"))
        return DX_OK;
    return DX_FAIL(err, DX_ERR_FORMAT, "this is no dump of an iQue card");
}

static enum dx_status nand_open(struct loop *loop, struct trace *trace, const char *path,
                                struct device **out, struct dx_error *err)
{
    struct file_stamp stamp;
    (void)trace;
    if (!file_stamp_read(path, &stamp) || blocks_in(stamp.size) == 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "this is no dump of an iQue card");
    struct nand *nand = calloc(1, sizeof *nand);
    if (!nand)
        return DX_NO_MEMORY(err);
    nand->device = (struct device){
        .ops = &nand_ops, .loop = loop, .label = "iQue card dump", .card_key = ique_card_type.key
    };
    nand->guard.device = &nand->device;
    enum dx_status status = patched_file_open(loop, path, &nand->file, err);
    if (status == DX_OK)
        status = recognise(&nand->device, path, err);
    if (status == DX_OK)
        *out = &nand->device;
    else
        nand_close(&nand->device);
    return status;
}

const struct driver nand_driver = {
    .name = "nand",
    .title = "iQue card dump",
    .open_file = nand_open,
};
