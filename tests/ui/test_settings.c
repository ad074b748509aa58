/* The files of settings and themes. */
#include "support/screen_test.h"

#include "dexc/base/text.h"
#include "dexc/ui/ui.h"
#include "support/program.h"
#include "ui/action/settings.h"

static const char *settings_path(void)
{
    static char path[PATH_MAX];
    char folder[PATH_MAX];
    require(path_user_folder(USER_CONFIG, folder) && path_join(folder, "settings.ini", path));
    return path;
}

static void check_usual_settings(void)
{
    struct settings settings;
    struct lines mistakes = { 0 };
    settings_load(&settings, &mistakes);
    assert_string_equal(mistakes.count > 0 ? mistakes.items[0] : "", "");
    assert_true(text_has_word("dark", settings.theme));
    assert_false(settings.animation);
    assert_ptr_equal(keymap_find(&settings.keymap, K_CTRL | 'k', false), request_named("copy"));
    assert_null(keymap_find(&settings.keymap, K_F0 + 5, false));
}

static void the_way_a_file_was_saved_changes_nothing(void **state)
{
    static const char *const spellings[] = {
        "[screen]\ntheme = dark\nanimation = no\n[keys]\ncopy = Ctrl-k\n",
        "\xEF\xBB\xBF[screen]\r\ntheme = dark\r\nanimation = no\r\n[keys]\r\ncopy = Ctrl-k",
        "  [screen]\r\ttheme=dark\r    animation : off\r\r  [ keys ]\r  copy = C-k\r",
        "[SCREEN]\nTHEME ＝ ＤＡＲＫ\nAnimation = No\n[Keys]\nCOPY = CTRL+K\n",
        "; caf\xE9\ntheme = \"dark\" ; night\nanimation = false # slow\n[keys]\ncopy =\240Ctrl-k\n",
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(spellings); i++) {
        put_settings("settings.ini", spellings[i]);
        check_usual_settings();
    }
    uint8_t wide[256] = { 0xFF, 0xFE };
    for (size_t i = 0; spellings[0][i] != '\0'; i++)
        wide[2 + 2 * i] = (uint8_t)spellings[0][i];
    put_file(settings_path(), wide, 2 + 2 * strlen(spellings[0]));
    check_usual_settings();
}

static void each_mistake_is_named_with_its_line_and_the_rest_holds(void **state)
{
    static const char *const wanted[] = {
        "line 2: there is no theme \"neon\"", "line 3: mouse is yes or no",
        "line 4: expected [section]",         "line 5: there is no setting \"speed\"",
        "line 8: there is no key \"F13\"",    "line 9: there is no request \"fly\"",
    };
    (void)state;
    put_settings("settings.ini", "[screen]\ntheme = neon\nmouse = maybe\nnonsense\nspeed = 3\n"
                                 "animation = no\n[keys]\ncopy = F13\nfly = F5\n");
    struct settings settings;
    struct lines mistakes = { 0 };
    settings_load(&settings, &mistakes);
    require(mistakes.count == ARRAY_LEN(wanted));
    for (size_t i = 0; i < ARRAY_LEN(wanted); i++)
        assert_contains(mistakes.items[i], wanted[i]);
    assert_false(settings.animation);
    assert_ptr_equal(keymap_find(&settings.keymap, K_F0 + 5, false), request_named("copy"));
    lines_release(&mistakes);
}

static void storing_a_setting_keeps_the_users_other_lines(void **state)
{
    (void)state;
    put_settings("settings.ini", "; mine\n[Screen]\n  Theme = dark\n\n[keys]\ntheme = F12\n");
    assert_ok(settings_store("theme", "light", &last_error));
    assert_ok(settings_store("mouse", "no", &last_error));
    struct buffer text = get_file(settings_path());
    assert_string_equal(buffer_text(&text),
                        "; mine\n[Screen]\ntheme = light\nmouse = no\n\n[keys]\ntheme = F12\n");
    buffer_release(&text);
}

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

static void a_theme_is_previewed_and_kept_only_when_accepted(void **state)
{
    (void)state;
    launch_drives();
    press("F9 o t Down");
    expect_colours("Title", 110, 234);
    press("Esc");
    expect_colours("Title", BRIGHT + YELLOW, BLUE);
    assert_false(file_exists(settings_path()));
    press("F9 o t Down Enter F10");
    expect_exit(0);
    launch_drives();
    expect_colours("Title", 110, 234);
}

static void the_bar_the_menus_and_the_help_follow_the_bindings(void **state)
{
    (void)state;
    put_settings("settings.ini",
                 "[keys]\ncopy = F6\nmove = Alt-m\ndown = j\n[screen]\nmice = no\n");
    launch(DRIVE_A, DRIVE_B);
    expect_colours("line 6", BRIGHT + WHITE, RED);
    press("Enter");
    expect_text("5       6Copy");
    expect_text(CHARLIE);
    press("j");
    expect_cursor_on("2 │ " BRAVO);
    press("F9 s");
    expect_text("Alt-m");
    press("Esc F1");
    expect_text("Each pane");
    expect_text("Alt-m");
}

static void the_demo_stores_no_settings(void **state)
{
    (void)state;
    launch("--demo");
    expect_text("Moon Rally");
    press("Alt-a");
    expect_text("Animation: off");
    press("F10");
    expect_exit(0);
    assert_false(file_exists(settings_path()));
}

static void an_unknown_theme_is_wrong_usage(void **state)
{
    (void)state;
    launch("--theme", "neon");
    expect_exit(2);
    expect_text("there is no theme \"neon\"");
    expect_text("high-contrast");
}

static void ports_never_to_probe_add_up_wherever_they_stand(void **state)
{
    static const char *const wanted[] = { "/dev/ttyUSB1", "2C99:0002", "ttyACM*",
                                          "/dev/serial/by-id/usb-Prusa_MK3-if00" };
    struct lines ports = { 0 };
    struct lines mistakes = { 0 };
    (void)state;
    put_settings("settings.ini", "[Ports]\r\nNever-Probe = /dev/ttyUSB1, 2C99:0002\r\n"
                                 "never_probe = printer \"ttyACM*\"\r\n[keys]\r\n"
                                 "never_probe = /dev/serial/by-id/usb-Prusa_MK3-if00\r\n");
    ui_read_never_probe(&ports, &mistakes);
    require(ports.count == ARRAY_LEN(wanted) && mistakes.count == 1);
    for (size_t i = 0; i < ARRAY_LEN(wanted); i++)
        assert_string_equal(ports.items[i], wanted[i]);
    assert_contains(mistakes.items[0], "line 3: \"printer\" is neither a port");
    lines_release(&ports);
    lines_release(&mistakes);
    assert_int_equal(dexc("devices"), 0);
    assert_contains(program_errors, "line 3");
    assert_int_equal(dexc("history"), 0);
    assert_string_equal(program_errors, "");
}

static void shift_f2_backs_up_where_it_is_sent_as_f12_unless_that_is_bound(void **state)
{
    const struct emulator_options putty = { .term = "putty-256color" };
    (void)state;
    launch_on(&putty, "a.mcr", "b.mcr");
    expect_text(CHARLIE);
    type("\033[24~");
    expect_text("Backed up the saves of");
    put_settings("settings.ini", "[keys]\nhelp = F12\n");
    launch_on(&putty, "a.mcr", "b.mcr");
    expect_text(CHARLIE);
    type("\033[24~");
    expect_text("Dex Commander 0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(the_way_a_file_was_saved_changes_nothing),
        scratch_test(each_mistake_is_named_with_its_line_and_the_rest_holds),
        scratch_test(storing_a_setting_keeps_the_users_other_lines),
        scratch_test(ports_never_to_probe_add_up_wherever_they_stand),
        scratch_test(every_built_in_theme_can_be_read_at_every_depth),
        scratch_test(a_users_theme_builds_on_another),
        scratch_test(themes_that_build_on_each_other_are_a_mistake),
        screen_test(a_theme_is_previewed_and_kept_only_when_accepted),
        screen_test(the_bar_the_menus_and_the_help_follow_the_bindings),
        screen_test(the_demo_stores_no_settings),
        screen_test(shift_f2_backs_up_where_it_is_sent_as_f12_unless_that_is_bound),
        screen_test(an_unknown_theme_is_wrong_usage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
