/* A nand.bin dump of an iQue card, under the same guard as the card itself. */
#include <stdlib.h>
#include <string.h>

#include "dexc/driver.h"
#include "dexc/patched_file.h"
#include "guard.h"

struct nand {
    struct device device;
    struct patched_file *file;
    struct guard guard;
};

/* 0 for a size that no card has. */
static uint32_t blocks_in(uint64_t size)
{
    if (size == (uint64_t)BBFS_SMALL_CARD * BBFS_BLOCK_SIZE ||
        size == (uint64_t)BBFS_LARGE_CARD * BBFS_BLOCK_SIZE)
        return (uint32_t)(size / BBFS_BLOCK_SIZE);
    return 0;
}

static enum dx_status nand_poll(struct device *device, struct dx_error *err)
{
    struct nand *nand = (struct nand *)device;
    bool changed = false;
    const enum dx_status status = patched_file_refresh(nand->file, &changed, err);
    if (changed)
        guard_doubt(&nand->guard);
    DX_TRY(status);
    const uint32_t blocks = blocks_in(patched_file_size(nand->file));
    if (blocks == 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "the file no longer has the size of an iQue card");
    device->geometry = (struct geometry){ .frames = blocks, .frame_size = BBFS_BLOCK_SIZE };
    return DX_OK;
}

static enum dx_status nand_read(struct device *device, uint32_t frame, uint8_t *out,
                                struct dx_error *err)
{
    struct nand *nand = (struct nand *)device;
    DX_TRY(patched_file_read(nand->file, (uint64_t)frame * BBFS_BLOCK_SIZE, out, BBFS_BLOCK_SIZE,
                             err));
    guard_learn(&nand->guard, frame, out);
    return DX_OK;
}

static enum dx_status nand_write(struct device *device, uint32_t frame, const uint8_t *data,
                                 struct dx_error *err)
{
    struct nand *nand = (struct nand *)device;
    struct bbfs current;
    DX_TRY(guard_current(&nand->guard, &current, err));
    DX_TRY(guard_check(&nand->guard, &current, frame, data, err));
    guard_unlearn(&nand->guard, frame);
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
    guard_doubt(&nand->guard);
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
        DX_TRY(nand_read(device, device->geometry.frames - i, block, err));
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
    nand->device = (struct device){ .ops = &nand_ops,
                                    .loop = loop,
                                    .label = "iQue card dump",
                                    .system = SYSTEM_IQUE,
                                    .is_image = true,
                                    .reports_swaps = true };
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
