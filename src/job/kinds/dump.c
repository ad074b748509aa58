/* Streams a large medium to its backup, one frame in memory at a time. */
#include <stdlib.h>
#include <string.h>

#include "backup.h"

struct dump {
    struct job *job;
    struct new_file files[2]; /* the frames, and their spare bytes */
    enum file_clash clashes[2];
    size_t spare_size;
    struct frame_list missing;
};

static enum dx_status copy_frames(struct dump *dump, uint8_t *data, struct dx_error *err)
{
    struct job *job = dump->job;
    struct store *store = job->request.store;
    const struct geometry *geometry = medium_geometry(store->card);
    uint8_t *spare = dump->spare_size > 0 ? data + geometry->frame_size : NULL;
    progress_expect(job, geometry->frames);
    for (uint32_t frame = 0; frame < geometry->frames; frame++) {
        DX_TRY(progress_check_cancel(job, err));
        const enum dx_status status = card_read_into(store, job, frame, data, spare, err);
        if (status == DX_ERR_BAD_FRAME) {
            memset(data, 0, geometry->frame_size + dump->spare_size);
            frame_list_add(&dump->missing, frame);
        } else if (status != DX_OK) {
            return status;
        }
        DX_TRY(new_file_write(&dump->files[0],
                              (struct bytes){ data, geometry_frame_size(geometry, frame) }, err));
        if (spare)
            DX_TRY(new_file_write(&dump->files[1], (struct bytes){ spare, dump->spare_size }, err));
        progress_advance(job, store);
        task_breathe(job->session->loop);
    }
    return dump->missing.failed ? DX_NO_MEMORY(err)
                                : card_make_sure(store, job, CONFIRM_DIRECTORY, err);
}

enum dx_status backup_stream(struct job *job, const char *path, const char *spare_path,
                             struct dx_error *err)
{
    struct store *store = job->request.store;
    const char *const paths[] = { path, spare_path };
    const size_t count = spare_path ? 2 : 1;
    struct dump dump = { .job = job,
                         .files = { { .fd = -1 }, { .fd = -1 } },
                         .spare_size = spare_path ? store_device(store)->spare_size : 0 };
    struct frame_list directory = { 0 };
    uint8_t *data = malloc(medium_geometry(store->card)->frame_size + dump.spare_size + 1);
    enum dx_status status = data ? DX_OK : DX_NO_MEMORY(err);
    for (size_t i = 0; status == DX_OK && i < count; i++)
        status = output_agree(job, paths[i], &dump.clashes[i], err);
    /* Read first, so that the end can tell whether it is still the same card. */
    job->progress.afterwards = medium_geometry(store->card)->frames;
    if (status == DX_OK)
        status = card_directory(store, job, &directory, err);
    for (size_t i = 0; status == DX_OK && i < count; i++)
        status = new_file_open(&dump.files[i], paths[i], err);
    if (status == DX_OK)
        status = copy_frames(&dump, data, err);
    for (size_t i = count; status == DX_OK && i-- > 0;)
        status = output_commit(job, &dump.files[i], dump.clashes[i], err);
    if (status == DX_OK)
        backup_report_missing(job, store->card, &dump.missing);
    for (size_t i = 0; i < count; i++)
        new_file_discard(&dump.files[i]);
    frame_list_release(&directory);
    frame_list_release(&dump.missing);
    free(data);
    return status;
}
