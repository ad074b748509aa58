#include "dexc/base/patched_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "file_reader.h"

enum { COPY_PIECE = 256 * 1024 };

struct patch {
    uint64_t offset;
    struct buffer data;
};

struct patched_file {
    struct loop *loop;
    char path[PATH_MAX];
    struct file_reader reader;
    uint64_t size;
    struct patch *patches; /* oldest first, so later ones win */
    size_t count;
    size_t capacity;
};

static void take_descriptor(struct patched_file *file, int fd)
{
    file_reader_adopt(&file->reader, fd);
    patched_file_discard(file);
}

static enum dx_status reopen(struct patched_file *file, struct dx_error *err)
{
    int fd = -1;
    DX_TRY(file_open(file->path, &fd, err));
    take_descriptor(file, fd);
    return DX_OK;
}

/* The reader was closed so that the file could be replaced. If it was not, reading can go on. */
static enum dx_status resume_reading(struct patched_file *file, struct dx_error *err)
{
    struct file_stamp now;
    int fd = -1;
    DX_TRY(file_open(file->path, &fd, err));
    if (!file_stamp_read_fd(fd, &now) || !file_stamp_equal(&now, &file->reader.stamp)) {
        close(fd);
        return file_error(err, ESTALE, "read", file->path);
    }
    file_reader_adopt(&file->reader, fd);
    return DX_OK;
}

enum dx_status patched_file_open(struct loop *loop, const char *path, struct patched_file **out,
                                 struct dx_error *err)
{
    struct patched_file *file = calloc(1, sizeof *file);
    if (!file)
        return DX_NO_MEMORY(err);
    file->loop = loop;
    file->reader.fd = -1;
    text_copy(file->path, sizeof file->path, path);
    const enum dx_status status = reopen(file, err);
    if (status == DX_OK)
        *out = file;
    else
        patched_file_close(file);
    return status;
}

void patched_file_close(struct patched_file *file)
{
    if (!file)
        return;
    patched_file_discard(file);
    file_reader_close(&file->reader);
    free(file->patches);
    free(file);
}

const char *patched_file_path(const struct patched_file *file)
{
    return file->path;
}

uint64_t patched_file_size(const struct patched_file *file)
{
    return file->size;
}

enum dx_status patched_file_read(struct patched_file *file, uint64_t offset, uint8_t *out,
                                 size_t size, struct dx_error *err)
{
    size_t have = 0;
    if (file->reader.fd < 0)
        DX_TRY(resume_reading(file, err));
    while (have < size) {
        const ssize_t got = pread(file->reader.fd, out + have, size - have, (off_t)(offset + have));
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return file_error(err, errno, "read", file->path);
        have += got > 0 ? (size_t)got : 0;
    }
    memset(out + have, 0, size - have);
    for (size_t i = 0; i < file->count; i++) {
        const struct patch *patch = &file->patches[i];
        const uint64_t start = DX_MAX(offset, patch->offset);
        const uint64_t end = DX_MIN(offset + size, patch->offset + patch->data.size);
        if (start < end)
            memcpy(out + (start - offset), patch->data.data + (start - patch->offset),
                   (size_t)(end - start));
    }
    return DX_OK;
}

enum dx_status patched_file_write(struct patched_file *file, uint64_t offset, struct bytes data,
                                  struct dx_error *err)
{
    /* A table that is written over and over should not pile up. */
    for (size_t i = file->count; i-- > 0 && data.size > 0;) {
        struct patch *patch = &file->patches[i];
        if (patch->offset == offset && patch->data.size == data.size) {
            memcpy(patch->data.data, data.data, data.size);
            return DX_OK;
        }
        if (patch->offset < offset + data.size && offset < patch->offset + patch->data.size)
            break;
    }
    struct patch *patches =
        array_grow(file->patches, file->count, &file->capacity, sizeof *patches);
    if (!patches)
        return DX_NO_MEMORY(err);
    file->patches = patches;
    patches[file->count] = (struct patch){ .offset = offset };
    buffer_append(&patches[file->count].data, data.data, data.size);
    DX_TRY(buffer_status(&patches[file->count].data, err));
    file->count++;
    file->size = DX_MAX(file->size, offset + data.size);
    return DX_OK;
}

static enum dx_status commit_copy(struct patched_file *file, struct new_file *copy,
                                  struct dx_error *err)
{
    DX_AUTO(buffer) piece = { 0 };
    if (!buffer_extend(&piece, COPY_PIECE))
        return DX_NO_MEMORY(err);
    for (uint64_t at = 0; at < file->size; at += COPY_PIECE) {
        const size_t size = (size_t)DX_MIN(file->size - at, (uint64_t)COPY_PIECE);
        DX_TRY(patched_file_read(file, at, piece.data, size, err));
        DX_TRY(new_file_write(copy, (struct bytes){ piece.data, size }, err));
        if (file->loop)
            task_yield_if_slow(file->loop);
    }
    return new_file_commit(copy, FILE_REPLACE, err);
}

enum dx_status patched_file_commit(struct patched_file *file, struct dx_error *err)
{
    struct new_file copy;
    if (file->count == 0)
        return DX_OK;
    DX_TRY(new_file_open(&copy, file->path, err));
    int fd = -1;
    copy.replaces = &file->reader.stamp;
    copy.reopened = &fd;
    const enum dx_status status = commit_copy(file, &copy, err);
    new_file_discard(&copy);
    if (status == DX_OK)
        take_descriptor(file, fd);
    return status;
}

void patched_file_discard(struct patched_file *file)
{
    while (file->count > 0)
        buffer_release(&file->patches[--file->count].data);
    file->size = file->reader.stamp.size;
}

enum dx_status patched_file_refresh(struct patched_file *file, bool *changed, struct dx_error *err)
{
    *changed = !file_is_unchanged(file->path, &file->reader.stamp);
    return *changed ? reopen(file, err) : DX_OK;
}
