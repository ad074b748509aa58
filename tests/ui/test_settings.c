/* Settings and themes, as the screen shows them. */
#include "support/screen_test.h"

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
        screen_test(a_theme_is_previewed_and_kept_only_when_accepted),
        screen_test(the_bar_the_menus_and_the_help_follow_the_bindings),
        screen_test(the_demo_stores_no_settings),
        screen_test(shift_f2_backs_up_where_it_is_sent_as_f12_unless_that_is_bound),
        screen_test(an_unknown_theme_is_wrong_usage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
