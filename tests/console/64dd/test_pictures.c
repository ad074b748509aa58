#include <png.h>

#include "console/64dd/descriptor.h"
#include "console/64dd/formats/artist.h"
#include "dexc/card/format.h"
#include "support/disks.h"
#include "support/unit.h"

/* Its thumbnail begins with red, green, blue and a transparent white. */
static struct save picture_file(const char *header, const char *payload)
{
    struct save save = made_file("/えほん/a\\b.MA2D1", 0x480, 1);
    const struct bytes data = hex(payload);
    memcpy(save.payload.data, hex("F801 07C1 003F FFFE").data, 8);
    buffer_append(&save.payload, header, 16);
    buffer_append(&save.payload, data.data, data.size);
    save.info.size = (uint32_t)save.payload.size;
    return save;
}

/* Two literals, a link of four bytes, two literals, and a link of twenty. */
static const char stream[] = "59617931 0000001C 00000014 00000018 D8000000 2001 0001 F801 003F 02";

static void the_preview_shows_the_thumbnail(void **state)
{
    struct medium *disk = made_volume(5);
    struct save save = picture_file("RGBA216202087264", "");
    struct preview preview = { 0 };
    (void)state;
    assert_ok(memory_card_add(disk, &save, &last_error));
    const struct entry entry = entry_at(disk, save.info.name);
    assert_ok(mfs_filesystem.preview(disk, &entry, &preview, &last_error));
    assert_int_equal(preview.icon.width, 24);
    assert_int_equal(preview.icon.height, 24);
    assert_memory_equal(preview.icon.pixels,
                        ((uint32_t[]){ 0xFFFF0000, 0xFF00FF00, 0xFF0000FF, 0 }), 16);
    assert_string_equal(shown_fact(&preview.facts, "Picture"), "216 x 202");
    preview_release(&preview);
    save_release(&save);
    medium_destroy(disk);
}

static void assert_png(struct save save, uint32_t width, uint32_t height, const char *start)
{
    struct buffer file = { 0 };
    png_image image = { .version = PNG_IMAGE_VERSION };
    uint8_t pixels[64];
    const struct bytes wanted = hex(start);
    assert_ok(disk_png_format.encode(&save, &file, &last_error));
    require(png_image_begin_read_from_memory(&image, file.data, file.size));
    require(image.width == width && image.height == height);
    image.format = PNG_FORMAT_RGBA;
    require(png_image_finish_read(&image, NULL, pixels, 0, NULL));
    assert_memory_equal(pixels, wanted.data, wanted.size);
    buffer_release(&file);
    save_release(&save);
}

static void pictures_export_as_png(void **state)
{
    (void)state;
    assert_png(picture_file("RGBA001002000004", "07C1 0000"), 1, 2, "00FF00FF 00000000");
    assert_png(picture_file("NCMP007002000029", stream), 7, 2,
               "FF0000FF FF0000FF FF0000FF 0000FFFF 0000FFFF 0000FFFF 0000FFFF"
               "0000FFFF 0000FFFF 0000FFFF 0000FFFF 0000FFFF 0000FFFF 0000FFFF");
}

static void damaged_pictures_are_refused(void **state)
{
    static const char *const rows[][3] = {
        { "RGBA002002000008", "07C1 0000", "cut short" },
        { "RGBA000002000008", "07C1 0000", "no Mario Artist picture" },
        { "JPEG001001000002", "07C1", "no Mario Artist picture" },
        { "NCMP008002000029", stream, "damaged" },
        { "NCMP002001000020", "59617931 00000004 00000011 00000013 00 2001", "damaged" },
        { "NCMP002001000020", "59617931 00000004 00000011 FFFFFFFF FF", "damaged" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
        struct save save = picture_file(rows[i][0], rows[i][1]);
        struct buffer file = { 0 };
        assert_fails(disk_png_format.encode(&save, &file, &last_error), DX_ERR_DAMAGED, rows[i][2]);
        save_release(&save);
    }
}

static void files_leave_under_safe_names(void **state)
{
    struct save save = picture_file("RGBA001001000002", "0000");
    char name[64];
    (void)state;
    assert_ptr_equal(save_format_default(&save.info), &disk_file_format);
    save_format_file_name(&disk_file_format, &save.info, name, sizeof name);
    assert_string_equal(name, "a_b.MA2D1");
    save_format_file_name(&disk_png_format, &save.info, name, sizeof name);
    assert_string_equal(name, "a_b.png");
    save_release(&save);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_preview_shows_the_thumbnail),
        cmocka_unit_test(pictures_export_as_png),
        cmocka_unit_test(damaged_pictures_are_refused),
        cmocka_unit_test(files_leave_under_safe_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
