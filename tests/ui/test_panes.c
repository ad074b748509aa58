/* Moving around, marking, looking and the mouse. */
#include "console/n64/descriptor.h"
#include "support/screen_test.h"

#define MARKED BRIGHT + YELLOW, BLUE

static void only_the_active_pane_has_a_cursor(void **state)
{
    (void)state;
    launch_drives();
    expect_cursor_on(ALPHA);
    expect_colours("sim:a.mcr", BLACK, WHITE);
    expect_colours("■■■■·", BRIGHT + YELLOW, BLUE);
    press("End");
    expect_cursor_on(CHARLIE);
    expect_colours("■■■■·", WHITE, BLUE);
    expect_text("Region Japan");
    press("Tab Down");
    expect_cursor_on(DELTA);
    expect_colours(CHARLIE, WHITE, BLUE);
    expect_colours("sim:b.mcr", BLACK, WHITE);
    press("Ctrl-u");
    expect_text("13 free ─┘└");
    expect_cursor_on(DELTA);
}

static void marks_come_by_key_by_pattern_and_by_inversion(void **state)
{
    (void)state;
    launch_drives();
    press("Insert Insert");
    expect_text("2 marked, 3 blocks");
    expect_colours(ALPHA, MARKED);
    press("*");
    expect_colours(CHARLIE, BRIGHT + YELLOW, CYAN);
    press("+ alpha Enter");
    expect_text("2 marked, 2 blocks");
    press("- BI* Enter");
    expect_text("1 marked, 1 block");
    press("+ zebra Enter");
    expect_text("Nothing here matches “zebra”");
}

static void the_quick_search_and_the_order_move_the_cursor(void **state)
{
    (void)state;
    assert_ok(folder_create("empty", &last_error));
    launch(DRIVE_A, "empty");
    expect_text(CHARLIE);
    press("Ctrl-s bis");
    expect_text("Search: bis");
    expect_cursor_on(CHARLIE);
    press("Esc brav");
    expect_cursor_on(BRAVO);
    press("Alt-t Down Down Down Down Space Enter Home");
    expect_text("│↑Bl│");
    expect_cursor_on(BRAVO);
}

static void comparing_marks_what_differs(void **state)
{
    (void)state;
    launch_drives();
    press("Ctrl-x d");
    expect_text("What differs is now marked");
    press("Enter");
    expect_text("3 marked, 4 blocks");
    expect_colours(DELTA, MARKED);
}

static void a_card_in_a_folder_opens_like_an_archive(void **state)
{
    (void)state;
    put_file("notes\033[31m.txt", "hello", 5);
    launch(NULL);
    expect_colours("b.mcr", BRIGHT + GREEN, BLUE);
    expect_text("2 saves: ");
    expect_colours("notes�[31m.txt", CYAN, BLUE);
    press("b.m Enter");
    expect_text("13 free");
    expect_cursor_on(BRAVO);
    press("Home Enter");
    expect_gone("13 free");
    expect_cursor_on("b.mcr");
}

static void a_typed_path_is_completed(void **state)
{
    (void)state;
    assert_ok(folder_create("shelf/one", &last_error));
    assert_ok(folder_create("shelf/other", &last_error));
    assert_int_equal(rename("b.mcr", "shelf/other/card.mcr"), 0);
    launch("a.mcr", "a.mcr");
    expect_text(CHARLIE);
    press("F7 sh Tab Tab");
    expect_text("one  other");
    press("t Tab Tab");
    expect_text("shelf/other/card.mcr");
    press("Enter");
    expect_text(DELTA);
}

static void a_save_is_found_below_a_folder(void **state)
{
    (void)state;
    assert_ok(folder_create("shelf", &last_error));
    assert_int_equal(rename("b.mcr", "shelf/b.mcr"), 0);
    launch(".", ".");
    expect_text("/shelf");
    press("Alt-f delta Enter");
    expect_text("1 save found");
    expect_text("shelf/b.mcr");
    press("Enter");
    expect_text("13 free");
    expect_cursor_on(DELTA);
}

static void each_state_of_a_place_has_its_message(void **state)
{
    static const uint8_t blank[128 * 1024];
    (void)state;
    put_file("blank.mcr", blank, sizeof blank);
    launch(DRIVE_A, "sim:ps1:blank.mcr,speed=0");
    expect_text("Not formatted");
    expect_text(CHARLIE);
    press("Ctrl-e");
    expect_colours("No card", BRIGHT + WHITE, BLUE);
    press("F2");
    expect_colours("There is no card in this pane", BRIGHT + YELLOW, BLACK);
    press("Ctrl-e");
    expect_text(CHARLIE);
    press("F7 missing.mcr Enter");
    expect_text("Cannot open this");
}

static void the_viewer_shows_fields_and_bytes(void **state)
{
    (void)state;
    launch_drives();
    press("F3");
    expect_text("8192 bytes");
    press("Right");
    expect_text("16384 bytes");
    press("F4");
    expect_text("0000000  53 43 11");
    press("F5 3ff0 Enter");
    expect_text("0003FF0");
    press("F7 besles Enter");
    expect_cursor_on("42 45 53 4C");
    press("F7 no-such-text Enter");
    expect_text("is not in this save");
    press("F10");
    expect_cursor_on("2 │ " BRAVO);
}

static void the_help_scrolls_through_every_group(void **state)
{
    (void)state;
    launch_drives();
    press("F1");
    expect_colours("F5", BLUE, WHITE);
    press("End");
    expect_text("The map of a card");
}

static void the_mouse_works_rows_menus_buttons_and_keys(void **state)
{
    (void)state;
    launch_drives();
    click_on(DELTA, 0);
    expect_cursor_on(DELTA);
    click_on(ALPHA, 2);
    expect_text("1 marked");
    type("\033[<65;5;5M");
    expect_cursor_on(CHARLIE);
    click_on("Save ", 0);
    expect_colours("Make a folder", BRIGHT + BLACK, CYAN);
    click_on("Delete…", 0);
    click_on("Yes", 0);
    expect_save("a.mcr", ALPHA, false);
    expect_text("12 free");
    click_on("Quit", 0);
    expect_exit(0);
}

static void the_demo_has_every_kind_of_place(void **state)
{
    (void)state;
    launch("--demo");
    expect_text("Press F5, then Enter");
    press("F7 Down Down Enter");
    expect_text("Game code");
    press("F7 Down Down Down Enter");
    expect_colours("Controller Pak 1", BRIGHT + GREEN, BLUE);
    press("Controller Enter");
    expect_text("│ Note");
    press("Backspace");
    expect_cursor_on("Controller Pak 1");
    press("F9 c m");
    expect_text("[<Run>]");
    press("Esc F7 Down Down Down Down Enter");
    expect_text("/COURSES");
    expect_text("Writable area");
    press("COURSES Enter");
    expect_text("disk.d64:/COURSES");
    press("F9 s f LAPS Enter");
    expect_text("│ /LAPS");
    press("MOON F4 Alt-l Enter");
    expect_text("  locked");
    press("Backspace");
    expect_cursor_on("/COURSES");
}

static void another_pak_of_a_file_can_be_chosen(void **state)
{
    struct save note = made_save(&n64_card_type, "THIRD", 3, 1);
    struct buffer paks = { 0 };
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        struct buffer pak = made_image(&n64_card_type, &note, i == 2);
        buffer_append(&paks, pak.data, pak.size);
        buffer_release(&pak);
    }
    put_file("four.mpk", paks.data, paks.size);
    buffer_release(&paks);
    save_release(&note);
    launch("four.mpk", "a.mcr");
    expect_text("123 free");
    press("F9 l k Down Down Enter");
    expect_cursor_on("THIRD");
    expect_text("120 free");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        screen_test(only_the_active_pane_has_a_cursor),
        screen_test(marks_come_by_key_by_pattern_and_by_inversion),
        screen_test(the_quick_search_and_the_order_move_the_cursor),
        screen_test(comparing_marks_what_differs),
        screen_test(a_card_in_a_folder_opens_like_an_archive),
        screen_test(a_typed_path_is_completed),
        screen_test(a_save_is_found_below_a_folder),
        screen_test(each_state_of_a_place_has_its_message),
        screen_test(the_viewer_shows_fields_and_bytes),
        screen_test(the_help_scrolls_through_every_group),
        screen_test(the_mouse_works_rows_menus_buttons_and_keys),
        screen_test(the_demo_has_every_kind_of_place),
        screen_test(another_pak_of_a_file_can_be_chosen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
