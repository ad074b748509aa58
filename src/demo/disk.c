/* The demo's 64DD disk. */
#include <string.h>

#include "console/64dd/descriptor.h"
#include "console/64dd/disk/leo_disk.h"
#include "console/64dd/formats/artist.h"
#include "dexc/base/text.h"
#include "dexc/card/fs.h"
#include "makers.h"
#include "paintings.h"

enum { DISK_TYPE = 5, NATIVE_CODES = 4, NATIVE_DATE = 0x2C };

#define DATE(year, month, day, hour, minute)                                                       \
    (((year)-1996U) << 25 | (month) << 21 | (day) << 16 | (hour) << 11 | (minute) << 5)

/* Game, version, disk, uses; factory line; production time; company and free area. */
static const uint8_t disk_id[LEO_ID_SIZE + 1] = "DZPJ\1\0\1\0"
                                                "\0\0\0\0\0\0\x20\x64"
                                                "\0\x19\x99\x12\x01\x09\x30\0"
                                                "ZZDEMO\0\0";

static const struct demo_file {
    const char *path;
    const struct painting *painting;
    const char *text;
    uint32_t date;
} files[] = {
    { "/ゆうやけ富士.MA2D1", &painting_sunset, NULL, DATE(2000, 1, 1, 16, 42) },
    { "/きんぎょ.MA2D1", &painting_goldfish, NULL, DATE(2000, 7, 23, 10, 5) },
    { "/えほん/よるのふくろう.MA2D1", &painting_owl, NULL, DATE(2000, 10, 9, 21, 30) },
    { "/えほん/BALLOON♥.MA2D1", &painting_balloon, NULL, DATE(2000, 5, 5, 14, 0) },
    { "/えほん/おはなし.TXT", NULL, "The owl borrowed a balloon and went to see the mountain.\n",
      DATE(2000, 10, 9, 21, 48) },
    { "/COURSES/MOON LOOP.CRSD", NULL, "Three laps, two jumps and no guard rails.\n",
      DATE(2000, 4, 21, 19, 15) },
    { "/README.TXT", NULL, "Everything on this disk is made up.\n", DATE(1999, 12, 11, 10, 20) },
};

static enum dx_status build_file(const struct demo_file *file, struct save *out,
                                 struct dx_error *err)
{
    struct picture picture = { 0 };
    enum dx_status status = DX_OK;
    if (file->text) {
        buffer_printf(&out->payload, "%s", file->text);
        status = buffer_status(&out->payload, err);
    } else {
        status = painting_render(file->painting, &picture, err);
        if (status == DX_OK)
            status = artist_encode_picture(&picture, &out->payload, err);
    }
    picture_release(&picture);
    /* The native form is the file's directory slot, which begins with its attributes. */
    out->info = (struct save_info){ .type = &leo_save_type,
                                    .size = (uint32_t)out->payload.size,
                                    .native = { 0x40, 0x00, [NATIVE_CODES] = 'Z', 'Z', 'D', 'Z',
                                                'P', 'J' } };
    put_be32(out->info.native + NATIVE_DATE, file->date);
    text_copy(out->info.name, sizeof out->info.name, file->path);
    return status;
}

static enum dx_status build_writable_area(struct buffer *out, struct dx_error *err)
{
    const struct geometry geometry = leo_ram_geometry(DISK_TYPE);
    struct medium *area = NULL;
    enum dx_status status = memory_card_create(&leo_card_type, &geometry, &area, err);
    for (size_t i = 0; status == DX_OK && i < ARRAY_LEN(files); i++) {
        struct save save = { 0 };
        status = build_file(&files[i], &save, err);
        if (status == DX_OK)
            status = memory_card_add(area, &save, err);
        save_release(&save);
    }
    if (status == DX_OK)
        status = memory_card_image(area, out, err);
    medium_destroy(area);
    return status;
}

enum dx_status demo_make_disk(const char *path, struct dx_error *err)
{
    struct buffer ram = { 0 };
    struct new_file file;
    DX_TRY(new_file_open(&file, path, err));
    enum dx_status status = build_writable_area(&ram, err);
    struct leo_new_disk content = { .type = DISK_TYPE, .ram = buffer_bytes(&ram) };
    memcpy(content.id, disk_id, sizeof content.id);
    if (status == DX_OK)
        status = leo_disk_create(&content, "d64", &file, err);
    if (status == DX_OK)
        status = new_file_commit(&file, FILE_REPLACE, err);
    new_file_discard(&file);
    buffer_release(&ram);
    return status;
}
