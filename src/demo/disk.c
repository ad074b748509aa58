/* The demo's 64DD disk, and the pictures on it. */
#include <math.h>
#include <string.h>

#include "console/64dd/descriptor.h"
#include "console/64dd/disk/leo_disk.h"
#include "console/64dd/formats/artist.h"
#include "dexc/base/text.h"
#include "dexc/card/fs.h"
#include "makers.h"

enum { WIDTH = 216, HEIGHT = 202, MOST_SHAPES = 24 };

enum shape_kind { END, BOX, OVAL, TRIANGLE_UP, TRIANGLE_DOWN };

/* Measured in the pixels of the thumbnail. */
struct shape {
    enum shape_kind kind;
    uint32_t rgb;
    float left, top, right, bottom;
};

/* Flat shapes over a graded background. */
struct painting {
    uint32_t top_rgb;
    uint32_t bottom_rgb;
    struct shape shapes[MOST_SHAPES];
};

static const struct painting painting_sunset = {
    0x50288C,
    0xFFE060,
    {
        { OVAL, 0xFF9850, 11, 2, 23, 14 },
        { OVAL, 0xFFF0B0, 13, 4, 21, 12 },
        { TRIANGLE_UP, 0x382868, -3, 4, 21, 18 },
        { TRIANGLE_UP, 0xFFF0F8, 4.7F, 4, 13.3F, 9 },
        { TRIANGLE_DOWN, 0xFFF0F8, 5, 9, 8, 10.6F },
        { TRIANGLE_DOWN, 0xFFF0F8, 7.5F, 9, 10.5F, 11 },
        { TRIANGLE_DOWN, 0xFFF0F8, 10, 9, 13, 10.6F },
        { BOX, 0x204880, 0, 18, 24, 24 },
        { BOX, 0xFFC878, 13, 19, 21, 20 },
        { BOX, 0xF09860, 15, 21, 20, 22 },
        { BOX, 0x4870B0, 2, 20, 8, 21 },
        { BOX, 0x4870B0, 6, 22, 11, 23 },
    },
};

static const struct painting painting_goldfish = {
    0x80E0F0,
    0x1060B0,
    {
        { OVAL, 0xE8D090, -4, 21, 28, 28 },
        { OVAL, 0x20A050, 1, 14, 3, 24 },
        { OVAL, 0x48C860, 3, 18, 5, 24 },
        { OVAL, 0x20A050, 20, 18, 22, 24 },
        { OVAL, 0xFFA040, 16, 6, 23, 12.5F },
        { OVAL, 0xFFA040, 16, 11.5F, 23, 18 },
        { TRIANGLE_UP, 0xFFA040, 8, 4, 15, 9 },
        { TRIANGLE_DOWN, 0xFFA040, 8, 16, 13, 20 },
        { OVAL, 0xF04818, 3, 7, 18, 17 },
        { OVAL, 0xFFE0C0, 7, 14, 15, 17 },
        { OVAL, 0xFFFFFF, 5, 9, 9, 13 },
        { OVAL, 0x101028, 5.8F, 9.8F, 8.2F, 12.2F },
        { OVAL, 0xFFFFFF, 1, 5, 3, 7 },
        { OVAL, 0xFFFFFF, 3, 1, 6, 4 },
    },
};

static const struct painting painting_balloon = {
    0x3888F0,
    0xD8F8FF,
    {
        { OVAL, 0xFFFFFF, -2, 14, 7, 17 },
        { OVAL, 0xFFFFFF, 0, 12, 4, 16 },
        { OVAL, 0xFFFFFF, 19, 3, 27, 6 },
        { OVAL, 0x68C858, -8, 20, 14, 30 },
        { OVAL, 0x38A048, 9, 21, 30, 30 },
        { TRIANGLE_DOWN, 0xE02838, 5.8F, 11, 18.2F, 18 },
        { OVAL, 0xE02838, 5, 1, 19, 14.5F },
        { OVAL, 0xFFD830, 7.5F, 1, 16.5F, 15.5F },
        { OVAL, 0xE02838, 10.5F, 1, 13.5F, 16 },
        { BOX, 0x584028, 10, 15.5F, 10.6F, 18 },
        { BOX, 0x584028, 13.4F, 15.5F, 14, 18 },
        { BOX, 0x985828, 10, 18, 14, 21 },
    },
};

static const struct painting painting_owl = {
    0x101040,
    0x384898,
    {
        { OVAL, 0xFFF0A0, 18, 1, 23, 6 },
        { BOX, 0xFFFFFF, 1, 2, 2, 3 },
        { BOX, 0xC0D0FF, 21, 12, 22, 13 },
        { BOX, 0xC0D0FF, 1, 16, 2, 17 },
        { BOX, 0x583820, 0, 21, 24, 23 },
        { TRIANGLE_UP, 0xA86838, 4, 2, 9, 9 },
        { TRIANGLE_UP, 0xA86838, 13, 2, 18, 9 },
        { OVAL, 0xA86838, 3, 5, 19, 21.5F },
        { OVAL, 0xF0D8A8, 7, 14, 15, 21 },
        { OVAL, 0xFFFFFF, 5, 7, 11, 13 },
        { OVAL, 0xFFFFFF, 11, 7, 17, 13 },
        { OVAL, 0x181018, 6.7F, 8.7F, 9.3F, 11.3F },
        { OVAL, 0x181018, 12.7F, 8.7F, 15.3F, 11.3F },
        { TRIANGLE_DOWN, 0xFFA020, 9.5F, 12, 12.5F, 15.5F },
        { BOX, 0xFFA020, 7, 21, 9, 22 },
        { BOX, 0xFFA020, 13, 21, 15, 22 },
    },
};

/* The share of its box's width that a shape has, `down` of the way from top to bottom. */
static float width_share(enum shape_kind kind, float down)
{
    if (kind == OVAL)
        return 2 * sqrtf(down * (1 - down));
    if (kind == BOX)
        return 1;
    return kind == TRIANGLE_UP ? down : 1 - down;
}

static void fill(uint32_t *row, float from, float to, uint32_t rgb)
{
    const long end = DX_MIN(lroundf(to * WIDTH / ARTIST_THUMBNAIL_SIDE), WIDTH);
    for (long x = DX_MAX(lroundf(from * WIDTH / ARTIST_THUMBNAIL_SIDE), 0); x < end; x++)
        row[x] = 0xFF000000U | rgb;
}

static uint32_t background(const struct painting *painting, uint32_t y)
{
    uint32_t rgb = 0;
    for (uint32_t shift = 0; shift < 24; shift += 8) {
        const uint32_t top = painting->top_rgb >> shift & 0xFF;
        const uint32_t bottom = painting->bottom_rgb >> shift & 0xFF;
        rgb |= (top * (HEIGHT - y) + bottom * y) / HEIGHT << shift;
    }
    return rgb;
}

static enum dx_status painting_render(const struct painting *painting, struct picture *out,
                                      struct dx_error *err)
{
    DX_TRY(picture_create(out, WIDTH, HEIGHT, 1, err));
    for (uint32_t y = 0; y < HEIGHT; y++) {
        uint32_t *row = out->pixels + (size_t)y * WIDTH;
        const float level = ((float)y + 0.5F) * ARTIST_THUMBNAIL_SIDE / HEIGHT;
        fill(row, 0, ARTIST_THUMBNAIL_SIDE, background(painting, y));
        for (const struct shape *shape = painting->shapes; shape->kind != END; shape++) {
            const float down = (level - shape->top) / (shape->bottom - shape->top);
            if (down < 0 || down > 1)
                continue;
            const float margin =
                (shape->right - shape->left) * (1 - width_share(shape->kind, down)) / 2;
            fill(row, shape->left + margin, shape->right - margin, shape->rgb);
        }
    }
    return DX_OK;
}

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
    DX_AUTO(picture) picture = { 0 };
    if (file->text) {
        buffer_printf(&out->payload, "%s", file->text);
    } else {
        DX_TRY(painting_render(file->painting, &picture, err));
        DX_TRY(artist_encode_picture(&picture, &out->payload, err));
    }
    /* The native form is the file's directory slot, which begins with its attributes. */
    out->info = (struct save_info){ .type = &leo_save_type,
                                    .size = (uint32_t)out->payload.size,
                                    .native = { 0x40, 0x00, [NATIVE_CODES] = 'Z', 'Z', 'D', 'Z',
                                                'P', 'J' } };
    put_be32(out->info.native + NATIVE_DATE, file->date);
    text_copy(out->info.name, sizeof out->info.name, file->path);
    return buffer_status(&out->payload, err);
}

enum dx_status demo_make_disk(const char *path, struct dx_error *err)
{
    const struct geometry geometry = leo_ram_geometry(DISK_TYPE);
    DX_AUTO_POINTER(medium) area = NULL;
    DX_AUTO(buffer) ram = { 0 };
    DX_TRY(memory_card_create(&leo_card_type, &geometry, &area, err));
    for (size_t i = 0; i < ARRAY_LEN(files); i++) {
        DX_AUTO(save) save = { 0 };
        DX_TRY(build_file(&files[i], &save, err));
        DX_TRY(memory_card_add(area, &save, err));
    }
    DX_TRY(memory_card_image(area, &ram, err));

    struct leo_new_disk content = { .type = DISK_TYPE, .ram = buffer_bytes(&ram) };
    memcpy(content.id, disk_id, sizeof content.id);
    struct new_file file;
    DX_TRY(new_file_open(&file, path, err));
    enum dx_status status = leo_disk_create(&content, "d64", &file, err);
    if (status == DX_OK)
        status = new_file_commit(&file, FILE_REPLACE, err);
    new_file_discard(&file);
    return status;
}
