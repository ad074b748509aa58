#include <png.h>

#include "dexc/picture/picture.h"
#include "support/unit.h"

static struct picture noise(uint32_t width, uint32_t height, uint32_t frames, uint32_t colours)
{
    uint64_t seed = 5;
    struct picture picture = { 0 };
    assert_ok(picture_create(&picture, width, height, frames, &last_error));
    for (size_t i = 0; i < (size_t)width * height * frames; i++) {
        const uint32_t colour = random_below(&seed, colours);
        picture.pixels[i] = colour ? picture_rgb555(colour, colour >> 5, colour >> 10) : 0;
    }
    picture.frame_ms = 220;
    return picture;
}

static void a_png_holds_the_first_frame(void **state)
{
    (void)state;
    struct picture picture = noise(16, 9, 3, 40);
    struct buffer file = { 0 };
    uint8_t pixels[16 * 9][4];
    png_image image = { .version = PNG_IMAGE_VERSION };
    assert_ok(picture_encode_png(&picture, &file, &last_error));
    require(png_image_begin_read_from_memory(&image, file.data, file.size));
    require(image.width == 16 && image.height == 9);
    image.format = PNG_FORMAT_ARGB;
    require(png_image_finish_read(&image, NULL, pixels, 0, NULL));
    for (size_t i = 0; i < ARRAY_LEN(pixels); i++)
        assert_int_equal(get_be32(pixels[i]), picture.pixels[i]);
    buffer_release(&file);
    picture_release(&picture);
}

static size_t occurrences(const struct buffer *file, struct bytes part)
{
    size_t count = 0;
    for (size_t at = 0; at + part.size <= file->size; at++)
        count += memcmp(file->data + at, part.data, part.size) == 0;
    return count;
}

static void a_gif_loops_through_every_frame(void **state)
{
    (void)state;
    struct picture picture = noise(16, 9, 3, 2);
    struct buffer file = { 0 };
    assert_ok(picture_encode_gif(&picture, &file, &last_error));
    assert_memory_equal(file.data, "GIF89a\x10\0\x09\0", 10);
    assert_memory_equal(file.data + 16, "\x08\0\0", 3);
    assert_int_equal(occurrences(&file, hex("4E45545343415045322E30 03 01 0000")), 1);
    /* Cleared before the next, colour 0 transparent, 22 hundredths of a second. */
    assert_int_equal(occurrences(&file, hex("21 F9 04 09 1600 00 00")), 3);
    buffer_release(&file);
    picture_release(&picture);
}

static void a_gif_takes_any_number_of_colours(void **state)
{
    (void)state;
    for (uint32_t colours = 1; colours <= 32768; colours *= 8) {
        struct picture picture = noise(64, 64, 1, colours);
        struct buffer file = { 0 };
        assert_ok(picture_encode_gif(&picture, &file, &last_error));
        assert_int_equal(file.data[file.size - 1], ';');
        buffer_release(&file);
        picture_release(&picture);
    }
}

static void no_picture_is_an_error(void **state)
{
    (void)state;
    const struct picture none = { 0 };
    struct buffer file = { 0 };
    assert_fails(picture_encode_png(&none, &file, &last_error), DX_ERR_NOT_FOUND, "no picture");
    assert_fails(picture_encode_gif(&none, &file, &last_error), DX_ERR_NOT_FOUND, "no picture");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_png_holds_the_first_frame),
        cmocka_unit_test(a_gif_loops_through_every_frame),
        cmocka_unit_test(a_gif_takes_any_number_of_colours),
        cmocka_unit_test(no_picture_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
