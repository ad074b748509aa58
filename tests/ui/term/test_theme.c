/* The files of themes, and every role in them. */
#include "support/screen_test.h"

#include "dexc/base/text.h"
#include "ui/term/theme.h"

static void every_built_in_theme_can_be_read_at_every_depth(void **state)
{
    struct lines names = { 0 };
    (void)state;
    theme_names(&names);
    assert_int_equal(names.count, 5);
    for (size_t i = 0; i < names.count; i++) {
        for (enum colour_depth depth = COLOURS_8; depth <= COLOURS_DIRECT; depth++) {
            struct theme theme;
            struct lines mistakes = { 0 };
            require(theme_load(names.items[i], depth, &theme, &mistakes));
            assert_int_equal(mistakes.count, 0);
            for (size_t role = 0; role < ROLE_COUNT; role++) {
                const struct style *style = &theme.styles[role];
                assert_true(style->foreground != style->background ||
                            style->foreground == COLOUR_DEFAULT || style->attributes & STYLE_BOLD);
            }
            assert_memory_not_equal(&theme.styles[ROLE_CURSOR], &theme.styles[ROLE_PANEL],
                                    sizeof(struct style));
        }
    }
    lines_release(&names);
}

static void a_users_theme_builds_on_another(void **state)
{
    struct theme theme;
    struct lines mistakes = { 0 };
    (void)state;
    put_settings("themes/Dark.INI", "[theme]\nbased_on = dark\n[colors]\npanel = #102030 on Green\n"
                                    "marked = puce\nheader = bold\n");
    require(theme_load("dark", COLOURS_DIRECT, &theme, &mistakes));
    require(mistakes.count == 1);
    assert_contains(mistakes.items[0], "Dark.INI, line 5: \"puce\" is not a colour");
    assert_int_equal(theme.styles[ROLE_HEADER].foreground, 0x102030);
    assert_int_equal(theme.styles[ROLE_MARKED].foreground, 0xFFD75F);
    assert_int_equal(theme.styles[ROLE_MARKED].background, GREEN);
    lines_release(&mistakes);
}

static void themes_that_build_on_each_other_are_a_mistake(void **state)
{
    struct theme theme;
    struct lines mistakes = { 0 };
    (void)state;
    put_settings("themes/one.ini", "[theme]\nbased_on = two\n");
    put_settings("themes/two.ini", "[theme]\nbased_on = one\n");
    require(theme_load("one", COLOURS_256, &theme, &mistakes) && mistakes.count == 1);
    assert_contains(mistakes.items[0], "based on each other");
    lines_release(&mistakes);
}

/* Returns the first role that has the colour which the theme gives to `name`, or ROLE_COUNT. */
static size_t role_named(const char *name)
{
    char text[128];
    struct theme theme;
    text_format(text, sizeof text, "[colours]\n%s = 123\n", name);
    put_settings("themes/one.ini", text);
    require(theme_load("one", COLOURS_256, &theme, NULL));
    size_t role = 0;
    while (role < ROLE_COUNT && theme.styles[role].foreground != 123)
        role++;
    return role;
}

static void every_role_has_a_name_in_the_manual_and_comes_from_the_panel(void **state)
{
    DX_AUTO(buffer) manual = get_file(DEXC_SOURCE "/docs/themes.md");
    bool named[ROLE_COUNT + 1] = { false };
    char *rest = NULL;
    (void)state;
    for (char *word = strtok_r((char *)manual.data, "`", &rest); word;
         word = strtok_r(NULL, "`", &rest)) {
        if (word[strspn(word, "abcdefghijklmnopqrstuvwxyz_")] == '\0')
            named[role_named(word)] = true;
    }
    /* A role whose parent came after it would miss this colour. */
    struct theme theme;
    put_settings("themes/one.ini", "[colours]\npanel = 123\n");
    require(theme_load("one", COLOURS_256, &theme, NULL));
    for (size_t role = 0; role < ROLE_COUNT; role++) {
        assert_true(named[role]);
        assert_int_equal(theme.styles[role].foreground, 123);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(every_built_in_theme_can_be_read_at_every_depth),
        scratch_test(a_users_theme_builds_on_another),
        scratch_test(themes_that_build_on_each_other_are_a_mistake),
        scratch_test(every_role_has_a_name_in_the_manual_and_comes_from_the_panel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
