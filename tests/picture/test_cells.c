/* Pictures on a terminal. */
#include "support/unit.h"

#include "dexc/picture/cells.h"

static const uint32_t red = 0xFFFF0000;
static const uint32_t blue = 0xFF0000FF;
static const uint32_t white = 0xFFFFFFFF;

static void check_encoding(enum colour_depth depth, const char *wanted)
{
    uint32_t pixels[] = { red, 0, blue, blue, 0, blue };
    const struct picture picture = { .width = 3, .height = 2, .frames = 1, .pixels = pixels };
    struct buffer out = { 0 };
    assert_ok(picture_encode_terminal(&picture, depth, true, &out, &last_error));
    assert_string_equal(buffer_text(&out), wanted);
    buffer_release(&out);
}

static void two_pixels_make_a_cell_in_each_depth(void **state)
{
    (void)state;
    check_encoding(COLOURS_DIRECT, "\033[38;2;255;0;0m\033[48;2;0;0;255m▀\033[39m\033[49m "
                                   "\033[38;2;0;0;255m\033[48;2;0;0;255m \033[0m\n");
    check_encoding(
        COLOURS_256,
        "\033[38;5;196m\033[48;5;21m▀\033[39m\033[49m \033[38;5;21m\033[48;5;21m \033[0m\n");
    check_encoding(COLOURS_8, "\033[34m\033[41m▄\033[39m\033[49m \033[34m\033[44m \033[0m\n");
}

static void ascii_art_puts_ink_on_the_figure_whatever_its_ground(void **state)
{
    const uint32_t black = 0xFF000000;
    (void)state;
    for (int light = 0; light < 2; light++) {
        uint32_t pixels[16];
        for (size_t i = 0; i < ARRAY_LEN(pixels); i++)
            pixels[i] = (i == 5 || i == 10) != light ? white : black;
        const struct picture picture = { .width = 4, .height = 4, .frames = 1, .pixels = pixels };
        struct buffer out = { 0 };
        assert_ok(picture_encode_terminal(&picture, COLOURS_NONE, true, &out, &last_error));
        assert_string_equal(buffer_text(&out), "        \n  @@    \n    @@  \n        \n");
        buffer_release(&out);
    }
}

static void each_fixed_palette_entry_is_its_own_nearest(void **state)
{
    (void)state;
    for (int index = 16; index <= UINT8_MAX; index++)
        assert_int_equal(colour_nearest(colour_of_index((uint8_t)index), COLOURS_256), index);
}

static void a_near_black_is_not_taken_for_an_ansi_colour(void **state)
{
    (void)state;
    assert_int_equal(colour_nearest(0x000005, COLOURS_DIRECT), 0x010005);
}

static void pictures_grow_by_whole_steps_and_shrink_in_proportion(void **state)
{
    static const uint32_t cases[][6] = {
        { 16, 16, 40, 20, 32, 16 },
        { 24, 24, 16, 8, 16, 8 },
        { 32, 16, 16, 8, 16, 4 },
        { 16, 32, 16, 8, 8, 8 },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        struct cell_grid grid = { .columns = cases[i][2], .rows = cases[i][3] };
        cells_fit(&(struct picture){ .width = cases[i][0], .height = cases[i][1] }, &grid);
        assert_int_equal(grid.columns, cases[i][4]);
        assert_int_equal(grid.rows, cases[i][5]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_pixels_make_a_cell_in_each_depth),
        cmocka_unit_test(ascii_art_puts_ink_on_the_figure_whatever_its_ground),
        cmocka_unit_test(each_fixed_palette_entry_is_its_own_nearest),
        cmocka_unit_test(a_near_black_is_not_taken_for_an_ansi_colour),
        cmocka_unit_test(pictures_grow_by_whole_steps_and_shrink_in_proportion),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
