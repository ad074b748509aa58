/* A card container or single-save file, loaded whole. */
#include "image.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "dexc/console/card_file.h"
#include "dexc/console/console.h"
#include "store/session_state.h"

struct image_file {
    struct image image;
    char path[PATH_MAX];
    uint32_t part;
    bool read_once; /* input that is held in memory */
    struct file_stamp stamp;
    struct card_file file;
};

static const struct device_ops plain_ops;
static const struct device_ops commented_ops;

void image_loaded(struct image *image)
{
    struct device *device = &image->device;
    device->card_key = image->card.type->key;
    device->geometry = image->card.type->geometry;
    device->geometry.frames = (uint32_t)(image->card.frames.size / device->geometry.frame_size);
}

enum dx_status image_read(struct device *device, uint32_t frame, uint8_t *out, struct dx_error *err)
{
    const struct image *image = (struct image *)device;
    (void)err;
    memcpy(out, image->card.frames.data + geometry_offset(&device->geometry, frame),
           device->geometry.frame_size);
    return DX_OK;
}

enum dx_status image_write(struct device *device, uint32_t frame, const uint8_t *data,
                           struct dx_error *err)
{
    struct image *image = (struct image *)device;
    (void)err;
    memcpy(image->card.frames.data + geometry_offset(&device->geometry, frame), data,
           device->geometry.frame_size);
    return DX_OK;
}

enum dx_status image_card_around(const struct save *save, struct medium **out, struct dx_error *err)
{
    struct geometry geometry = save->info.type->home->geometry;
    const uint32_t bank = geometry.frames;
    enum dx_status status = DX_ERR_FULL;
    /* A note from a pak of several banks needs one as large. */
    const size_t enough = geometry_size(&geometry) + 2 * (size_t)save->info.size;
    for (; status == DX_ERR_FULL && geometry_size(&geometry) <= enough; geometry.frames += bank) {
        DX_TRY(memory_card_create(save->info.type->home, &geometry, out, err));
        status = memory_card_add(*out, save, err);
        if (status != DX_OK) {
            medium_destroy(*out);
            *out = NULL;
        }
    }
    return status;
}

static enum dx_status take_card(const struct card_file *file, struct card_image *out,
                                struct dx_error *err)
{
    bool failed = false;
    if (file->save_format) {
        struct medium *card = NULL;
        DX_TRY(image_card_around(&file->save, &card, err));
        out->type = file->save.info.type->home;
        failed = memory_card_image(card, &out->frames, err) != DX_OK;
        medium_destroy(card);
        buffer_append(&out->comments[0], file->save.comment.data, file->save.comment.size);
    } else {
        out->type = file->card.type;
        buffer_append(&out->frames, file->card.frames.data, file->card.frames.size);
        for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
            buffer_append(&out->comments[i], file->card.comments[i].data,
                          file->card.comments[i].size);
    }
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        failed |= out->comments[i].failed;
    return failed ? DX_NO_MEMORY(err) : buffer_status(&out->frames, err);
}

static void adopt(struct image_file *self, const struct card_file *file,
                  const struct card_image *card)
{
    struct device *device = &self->image.device;
    card_file_release(&self->file);
    card_image_release(&self->image.card);
    self->file = *file;
    self->image.card = *card;
    image_loaded(&self->image);
    const bool commented =
        file->save_format ? file->save_format->has_comment : file->card_format->has_comments;
    device->ops = commented ? &commented_ops : &plain_ops;
    const uint32_t frame_size = device->geometry.frame_size;
    device->lost_frames = file->save.cut_short
                              ? device->geometry.frames
                              : (uint32_t)((file->missing + frame_size - 1) / frame_size);
    device->part_count = file->part_count > 1 ? file->part_count : 0;
    text_copy(device->label, sizeof device->label,
              file->save_format ? file->save_format->title : file->card_format->title);
    lines_release(&device->warnings);
    lines_release(&device->faults);
    lines_add_all(&device->warnings, &file->warnings);
    lines_add_all(&device->faults, &file->faults);
}

static enum dx_status take_content(struct image_file *self, struct bytes content,
                                   const struct file_stamp *stamp, struct dx_error *err)
{
    struct card_file file = { 0 };
    struct card_image card = { 0 };
    enum dx_status status =
        card_file_decode(content, path_name(self->path), self->part, &file, err);
    if (status == DX_OK)
        status = take_card(&file, &card, err);
    if (status == DX_OK) {
        self->stamp = *stamp;
        adopt(self, &file, &card);
    } else {
        card_file_release(&file);
        card_image_release(&card);
    }
    return status;
}

static enum dx_status load(struct image_file *self, struct dx_error *err)
{
    DX_AUTO(buffer) content = { 0 };
    struct file_stamp stamp;
    file_stamp_read(self->path, &stamp);
    DX_TRY(file_read(self->path, &content, err));
    return take_content(self, buffer_bytes(&content), &stamp, err);
}

static enum dx_status poll_file(struct device *device, struct dx_error *err)
{
    struct image_file *self = (struct image_file *)device;
    if (self->read_once || file_is_unchanged(self->path, &self->stamp))
        return DX_OK;
    device->possible_swaps++;
    const enum dx_status status = load(self, err);
    /* It may have become a file for another driver: have it opened afresh. */
    return status == DX_ERR_FORMAT ? DX_ERR_UNPLUGGED : status;
}

/* By content: an emulator that maps the file, or writes twice in one tick, leaves no stamp. */
static enum dx_status check_unchanged(struct image_file *self, struct dx_error *err)
{
    DX_AUTO(buffer) content = { 0 };
    DX_TRY(file_read(self->path, &content, err));
    if (bytes_equal(buffer_bytes(&content), buffer_bytes(&self->file.original)))
        return DX_OK;
    self->stamp = (struct file_stamp){ 0 };
    return DX_FAIL(err, DX_ERR_CHANGED, "another program has changed it meanwhile");
}

/* Afterwards the card is what the new file reads back as, so that the last pass verifies the file
 * and not this memory. It is read by descriptor: the name may be another program's again by then.
 */
static enum dx_status replace_if_unchanged(struct image_file *self, struct bytes content,
                                           struct dx_error *err)
{
    struct new_file file;
    struct file_stamp stamp;
    DX_AUTO(buffer) stored = { 0 };
    int fd = -1;
    DX_TRY(new_file_open(&file, self->path, err));
    file_stamp_read(self->path, &stamp);
    file.replaces = &stamp;
    file.reopened = &fd;
    enum dx_status status = check_unchanged(self, err);
    if (status == DX_OK)
        status = new_file_finish(&file, content, FILE_REPLACE, err);
    new_file_discard(&file);
    DX_TRY(status);
    if (!file_stamp_read_fd(fd, &stamp))
        status = file_error(err, errno, "read", self->path);
    if (status == DX_OK)
        status = file_read_fd(fd, self->path, &stored, err);
    if (status == DX_OK)
        status = take_content(self, buffer_bytes(&stored), &stamp, err);
    close(fd);
    return file_unconfirmed(status, err);
}

static enum dx_status flush_file(struct device *device, struct dx_error *err)
{
    struct image_file *self = (struct image_file *)device;
    DX_AUTO(buffer) content = { 0 };
    DX_AUTO(lines) notes = { 0 };
    if (self->file.save_format || self->read_once)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "this is not a card that can be changed");
    DX_TRY(card_file_update(&self->file, &self->image.card, &content, &notes, err));
    DX_TRY(replace_if_unchanged(self, buffer_bytes(&content), err));
    lines_add_all(&device->warnings, &notes);
    return DX_OK;
}

static void discard_changes(struct device *device)
{
    ((struct image_file *)device)->stamp = (struct file_stamp){ 0 };
}

static const char *comment(struct device *device, uint32_t slot)
{
    const struct card_image *card = &((struct image *)device)->card;
    return slot - 1 < CARD_COMMENT_SLOTS ? buffer_text(&card->comments[slot - 1]) : "";
}

static enum dx_status set_comment(struct device *device, uint32_t slot, const char *text,
                                  struct dx_error *err)
{
    struct card_image *card = &((struct image *)device)->card;
    if (slot - 1 >= CARD_COMMENT_SLOTS)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no slot %u", slot);
    buffer_release(&card->comments[slot - 1]);
    buffer_printf(&card->comments[slot - 1], "%s", text);
    return buffer_status(&card->comments[slot - 1], err);
}

static enum dx_status describe(struct device *device, struct facts *facts, struct dx_error *err)
{
    const struct image_file *self = (struct image_file *)device;
    const struct card_file *file = &self->file;
    (void)err;
    facts_add_text(facts, "format", "Format", "%s",
                   file->save_format ? file->save_format->name : file->card_format->name);
    facts_add_number(facts, "file_size", "File size", file->original.size, " bytes");
    if (device->part_count > 0)
        facts_add_number(facts, "part", "Part", self->part + 1, " of %u", device->part_count);
    return DX_OK;
}

static void close_file(struct device *device)
{
    struct image_file *self = (struct image_file *)device;
    card_file_release(&self->file);
    card_image_release(&self->image.card);
    free(self);
}

#define FILE_OPS                                                                                   \
    .poll = poll_file, .read = image_read, .write = image_write, .close = close_file,              \
    .flush = flush_file, .discard = discard_changes, .describe = describe, .comment = comment

static const struct device_ops plain_ops = { FILE_OPS };
static const struct device_ops commented_ops = { FILE_OPS, .set_comment = set_comment };

enum dx_status image_connect(struct connection *connection, struct device **out,
                             struct dx_error *err)
{
    const struct session *session = connection->session;
    const struct address *address = &connection->address;
    struct stat info;
    const bool exists = stat(address->base, &info) == 0;
    if (!exists && errno == ENOENT)
        return DX_FAIL_ADVISING(err, DX_ERR_NOT_FOUND, "check the path", "no such file or folder");
    /* Waiting on a pipe would hold up everything else. */
    if (exists && !S_ISREG(info.st_mode))
        return DX_FAIL(err, DX_ERR_IO, "this is not an ordinary file");
    if (exists) {
        const enum dx_status status =
            driver_open_file(session->loop, session->trace, address->base, out, err);
        if (status != DX_ERR_FORMAT)
            return status;
    }
    struct image_file *self = calloc(1, sizeof *self);
    if (!self)
        return DX_NO_MEMORY(err);
    self->image.device.loop = session->loop;
    self->part = address->part;
    self->read_once = exists && info.st_nlink == 0;
    text_copy(self->path, sizeof self->path, address->base);
    const enum dx_status status = load(self, err);
    if (status == DX_OK)
        *out = &self->image.device;
    else
        free(self);
    return status;
}

const struct card_file *image_card_file(const struct device *device)
{
    const bool ours = device && (device->ops == &plain_ops || device->ops == &commented_ops);
    return ours ? &((const struct image_file *)device)->file : NULL;
}
