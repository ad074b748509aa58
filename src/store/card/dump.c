/* Streams a large card to its backup, one frame in memory at a time. */
#include <string.h>

#include "dexc/store/output.h"
#include "fetch.h"
#include "rescue.h"

struct dump {
    struct new_file files[2]; /* the frames, and their spare bytes */
    size_t spare_size;
    struct frame_list missing;
};

static void dump_release(struct dump *dump)
{
    for (size_t i = 0; i < ARRAY_LEN(dump->files); i++)
        new_file_discard(&dump->files[i]);
    frame_list_release(&dump->missing);
}

static enum dx_status copy_frames(struct card *card, struct operation *op, struct dump *dump,
                                  struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(card->frames);
    DX_AUTO(buffer) room = { 0 };
    uint8_t *data = buffer_extend(&room, 2 * (geometry->frame_size + dump->spare_size));
    if (!data)
        return DX_NO_MEMORY(err);
    uint8_t *spare = dump->spare_size > 0 ? data + 2 * (size_t)geometry->frame_size : NULL;
    progress_expect(op, geometry->frames);
    for (uint32_t frame = 0; frame < geometry->frames; frame++) {
        DX_TRY(operation_check_cancel(op, err));
        DX_TRY(card_check_line(card, op, err));
        const bool twice = card_needs_two_reads(card, op);
        card->user.took_one_read |= !twice && card->in_device;
        const enum dx_status status = twice
                                          ? card_read_twice_into(card, op, frame, data, spare, err)
                                          : card_read_into(card, op, frame, data, spare, err);
        if (status == DX_ERR_BAD_FRAME) {
            memset(data, 0, room.size);
            frame_list_add(&dump->missing, frame);
        } else {
            DX_TRY(status);
        }
        DX_TRY(new_file_write(&dump->files[0],
                              (struct bytes){ data, geometry_frame_size(geometry, frame) }, err));
        if (spare)
            DX_TRY(new_file_write(&dump->files[1], (struct bytes){ spare, dump->spare_size }, err));
        card_count_frame(card, op);
    }
    return dump->missing.failed ? DX_NO_MEMORY(err)
                                : card_confirm_reading(card, op, CONFIRM_DIRECTORY, err);
}

enum dx_status card_dump(struct card *card, struct operation *op, const char *path,
                         const char *spare_path, struct dx_error *err)
{
    const struct device *device = card_device(card);
    DX_AUTO(dump)
    dump = { .files = { { .fd = -1 }, { .fd = -1 } },
             .spare_size = spare_path && device ? device->spare_size : 0 };
    DX_AUTO(frame_list) directory = { 0 };
    const char *const paths[] = { path, spare_path };
    const size_t count = dump.spare_size > 0 ? 2 : 1;
    enum file_clash clashes[2];
    for (size_t i = 0; i < count; i++)
        DX_TRY(output_agree(op, paths[i], &clashes[i], err));
    /* Read first, so that the end can tell whether it is still the same card. */
    op->progress.afterwards = medium_geometry(card->frames)->frames;
    DX_TRY(card_directory(card, op, &directory, err));
    for (size_t i = 0; i < count; i++)
        DX_TRY(new_file_open(&dump.files[i], paths[i], err));
    DX_TRY(copy_frames(card, op, &dump, err));
    for (size_t i = count; i-- > 0;)
        DX_TRY(output_commit(op, &dump.files[i], clashes[i], err));
    card->user.lacks_frames = dump.missing.count > 0;
    card_report_missing(card, op, card->seen, &dump.missing);
    return DX_OK;
}
