/* Each kind of terminal, each size, and each way of leaving one. */
#include "support/screen_test.h"

#include <signal.h>
#include <sys/wait.h>
#include <termios.h>

enum { ICON_X = 2, ICON_Y = 13, ICON_COLUMNS = 16, ICON_ROWS = 8 };
enum icon_kind { ICON_DIRECT, ICON_256, ICON_8, ICON_ASCII, ICON_COLOURED_ASCII };

static bool suits(const VTermScreenCell *cell, enum icon_kind kind)
{
    const int colour = cell_colour(&cell->fg);
    if (kind == ICON_ASCII || kind == ICON_COLOURED_ASCII)
        return cell->chars[0] > ' ' && cell->chars[0] < 0x7F &&
               (colour == DEFAULT_COLOUR) == (kind == ICON_ASCII);
    if (cell->chars[0] != L'▀' && cell->chars[0] != L'▄')
        return false;
    if (kind == ICON_DIRECT)
        return colour >= RGB;
    return kind == ICON_256 ? colour >= 16 && colour < RGB : colour >= 0 && colour < BRIGHT;
}

static bool shows_icon(struct emulator *emulator, const void *kind)
{
    int count = 0;
    for (int i = 0; i < ICON_COLUMNS * ICON_ROWS; i++) {
        const VTermScreenCell cell =
            emulator_cell(emulator, ICON_X + i % ICON_COLUMNS, ICON_Y + i / ICON_COLUMNS);
        count += suits(&cell, *(const enum icon_kind *)kind);
    }
    return count > ICON_COLUMNS * ICON_ROWS / 2;
}

static bool is_reversed(struct emulator *emulator, const void *text)
{
    int x = 0;
    int y = 0;
    return emulator_find(emulator, text, &x, &y) &&
           emulator_cell(emulator, x, y).attrs.reverse == 1U;
}

static void check_given_back(void)
{
    struct termios modes;
    assert_int_equal(tcgetattr(terminal.slave, &modes), 0);
    assert_true((modes.c_lflag & (ICANON | ECHO | ISIG)) == (ICANON | ECHO | ISIG));
    assert_true(modes.c_oflag & OPOST);
    assert_false(terminal.alternate_screen);
    assert_false(terminal.mouse);
    assert_true(terminal.cursor_visible);
}

static void each_terminal_gets_its_own_colours_and_keys(void **state)
{
    static const struct {
        struct emulator_options options;
        enum icon_kind icon;
        const char *down;
        const char *f5;
    } kinds[] = {
        { { .term = "xterm-256color" }, ICON_256, "\033OB", "\033[15~" },
        { { .term = "xterm-direct" }, ICON_DIRECT, "\033[B", "\033[15~" },
        { { .term = "tmux-256color" }, ICON_256, "\033[B", "\033[15~" },
        { { .term = "screen" }, ICON_8, "\033OB", "\033[15~" },
        { { .term = "linux" }, ICON_8, "\033[B", "\033[[E" },
        { { .term = "vt100" }, ICON_ASCII, "\033[B", "\0335" },
        { { .locale = "C" }, ICON_COLOURED_ASCII, "\033[B", "\033[15~" },
        { { .locale = "xx_XX.UTF-8" }, ICON_COLOURED_ASCII, "\033[B", "\033[15~" },
        { { .variable = "NO_COLOR=1" }, ICON_ASCII, "\033[B", "\033[15~" },
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(kinds); i++) {
        launch_on(&kinds[i].options, DRIVE_A, DRIVE_B);
        expect_text(CHARLIE);
        expect_text(DELTA);
        expect_that(shows_icon, &kinds[i].icon, "the icon");
        type(kinds[i].down);
        type(kinds[i].down);
        if (kinds[i].icon == ICON_ASCII)
            expect_that(is_reversed, CHARLIE, "a reversed cursor");
        else
            expect_cursor_on(CHARLIE);
        type(kinds[i].f5);
        expect_text("(1 block)");
        press("Esc F10");
        expect_exit(0);
        check_given_back();
        for (size_t at = 0; kinds[i].options.locale && at < terminal.received.size; at++)
            assert_in_range(terminal.received.data[at], 1, 0x7F);
    }
}

static void an_unknown_terminal_is_refused_with_advice(void **state)
{
    (void)state;
    launch_on(&(struct emulator_options){ .term = "no-such-kind" }, DRIVE_A);
    expect_exit(1);
    expect_text("\"no-such-kind\" is not known");
    check_given_back();
}

static bool has_straight_columns(struct emulator *emulator, const void *context)
{
    (void)context;
    for (int y = 2; y < 12; y++) {
        for (int x = 0; x < emulator->width; x++) {
            const bool divider = emulator_cell(emulator, x, 2).chars[0] == L'│';
            if (divider != (emulator_cell(emulator, x, y).chars[0] == L'│'))
                return false;
        }
    }
    return true;
}

static void japanese_titles_keep_the_columns_straight(void **state)
{
    (void)state;
    launch("--demo");
    expect_text("らーめん一番星");
    expect_text("あさやけ峠");
    expect_that(has_straight_columns, NULL, "straight columns");
}

static bool has_moved(struct emulator *emulator, const void *context)
{
    const VTermScreenCell *before = context;
    for (int i = 0; i < ICON_COLUMNS * ICON_ROWS; i++) {
        const VTermScreenCell cell =
            emulator_cell(emulator, ICON_X + i % ICON_COLUMNS, ICON_Y + i / ICON_COLUMNS);
        if (cell_colour(&cell.bg) != cell_colour(&before[i].bg))
            return true;
    }
    return false;
}

static void icons_move(void **state)
{
    (void)state;
    launch("--demo");
    expect_text("SLUS-99001");
    for (int frame = 0; frame < 3; frame++) {
        VTermScreenCell before[ICON_COLUMNS * ICON_ROWS];
        for (int i = 0; i < ICON_COLUMNS * ICON_ROWS; i++)
            before[i] =
                emulator_cell(&terminal, ICON_X + i % ICON_COLUMNS, ICON_Y + i / ICON_COLUMNS);
        expect_that(has_moved, before, "the next frame");
    }
}

static bool is_painted_to_the_corner(struct emulator *emulator, const void *context)
{
    const VTermScreenCell cell = emulator_cell(emulator, emulator->width - 2, emulator->height - 1);
    (void)context;
    return cell_colour(&cell.bg) != DEFAULT_COLOUR;
}

static void every_view_and_dialog_survives_every_size(void **state)
{
    static const int sizes[][2] = { { 200, 60 }, { 57, 17 }, { 40, 12 },
                                    { 20, 8 },   { 100, 9 }, { 21, 50 } };
    static const char *const layers[] = { "Down", "F9 c",  "F5",     "F7", "F1",
                                          "F3",   "F3 F4", "F9 c w", "F4" };
    (void)state;
    launch_drives();
    for (size_t i = 0; i < ARRAY_LEN(layers); i++) {
        press(layers[i]);
        for (size_t size = 0; size < ARRAY_LEN(sizes); size++) {
            emulator_resize(&terminal, sizes[size][0], sizes[size][1]);
            expect_that(is_painted_to_the_corner, NULL, "a whole frame");
        }
        emulator_resize(&terminal, 19, 3);
        expect_text("too");
        emulator_resize(&terminal, 80, 24);
        press("Esc");
        expect_text(DELTA);
    }
    press("F10");
    expect_exit(0);
}

static void a_wider_window_gets_more_and_a_narrow_one_a_single_pane(void **state)
{
    (void)state;
    launch_drives();
    emulator_resize(&terminal, 132, 43);
    expect_text("│ Code ");
    emulator_resize(&terminal, 44, 20);
    expect_text(CHARLIE);
    expect_gone(DELTA);
    press("Tab");
    expect_text(DELTA);
}

static void signals_and_crashes_give_the_terminal_back(void **state)
{
    static const int signals[] = { SIGTERM, SIGINT, SIGQUIT, SIGHUP, SIGABRT };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(signals); i++) {
        launch_program(
            &(struct emulator_options){ 0 },
            (const char *[]){ "sh", "-c", "ulimit -c 0; exec \"$0\" a.mcr", DEXC_PROGRAM, NULL });
        expect_text(CHARLIE);
        assert_true(terminal.alternate_screen && terminal.mouse && !terminal.cursor_visible);
        kill(terminal.pid, signals[i]);
        assert_true(emulator_wait_for_exit(&terminal));
        assert_int_equal(WIFSIGNALED(terminal.status), signals[i] == SIGABRT);
        check_given_back();
    }
}

static void ctrl_z_goes_to_the_shell_and_back(void **state)
{
    (void)state;
    launch_program(&(struct emulator_options){ .variable = "PS1=ready>" },
                   (const char *[]){ "sh", "-i", NULL });
    expect_text("ready>");
    type("'" DEXC_PROGRAM "' a.mcr b.mcr\r");
    expect_text(CHARLIE);
    press("Ctrl-z");
    expect_text("Stopped");
    check_given_back();
    emulator_resize(&terminal, 120, 30);
    type("fg\r");
    expect_text("│ Code ");
    assert_true(terminal.alternate_screen && terminal.mouse && !terminal.cursor_visible);
    press("End");
    expect_cursor_on(CHARLIE);
    press("F10");
    expect_text("ready>");
}

static void a_copy_goes_on_in_the_background_and_can_be_killed_there(void **state)
{
    (void)state;
    launch_program(&(struct emulator_options){ .variable = "PS1=ready>" },
                   (const char *[]){ "sh", "-i", NULL });
    expect_text("ready>");
    type("'" DEXC_PROGRAM "' a.mcr sim:ps1:b.mcr,speed=3\r");
    expect_text("13 free");
    expect_text(CHARLIE);
    press("F5 Enter Ctrl-z");
    expect_text("Stopped");
    type("bg\r");
    expect_save("b.mcr", ALPHA, true);
    type("kill %1; wait %1; echo status $(($? / 2))\r");
    expect_text("status 0");
    check_given_back();
}

static void a_result_that_no_key_followed_is_told_again_after_a_hang_up(void **state)
{
    (void)state;
    launch_drives();
    press("F5 Enter");
    expect_text("Copied");
    emulator_hang_up(&terminal);
    expect_exit(0);
    launch(DRIVE_A, DRIVE_B);
    expect_text("While you were away");
}

static void a_frozen_terminal_does_not_stall_a_transfer(void **state)
{
    (void)state;
    launch_drives();
    assert_int_equal(tcflow(terminal.slave, TCOOFF), 0);
    press("Ctrl-l F5 Enter");
    expect_save("b.mcr", ALPHA, true);
    assert_int_equal(tcflow(terminal.slave, TCOON), 0);
    expect_text("12 free");
}

static void a_slow_link_gets_only_the_last_frame(void **state)
{
    enum { MOVES = 100, FEW_FRAMES = 30000 };
    (void)state;
    launch_drives();
    press("F5");
    expect_text("(1 block)");
    terminal.holds_answers = true;
    const size_t before = terminal.received.size;
    press("Esc");
    for (int i = 0; i < MOVES; i++) {
        press(i % 2 == 0 ? "End" : "Home");
        emulator_pump(&terminal, 2);
    }
    press("End");
    terminal.holds_answers = false;
    expect_cursor_on(CHARLIE);
    assert_in_range(terminal.received.size - before, 1, FEW_FRAMES);
}

static void after_a_hang_up_the_queue_runs_out_and_the_next_start_tells(void **state)
{
    (void)state;
    launch(DRIVE_A, "sim:ps1:b.mcr,speed=2");
    expect_text(CHARLIE);
    expect_text(DELTA);
    press("F5 Enter End F5 Enter");
    expect_text("+1 queued");
    emulator_hang_up(&terminal);
    expect_exit(0);
    expect_save_count("b.mcr", 4);
    launch(DRIVE_A, DRIVE_B);
    expect_text("While you were away");
    expect_text("Copy " CHARLIE);
    press("Enter F10");
    expect_exit(0);
    launch_drives();
    expect_gone("While you were away");
}

static void a_lone_escape_closes_a_dialog(void **state)
{
    (void)state;
    launch_drives();
    press("F8");
    expect_text("Yes");
    type("\033");
    expect_gone("Yes");
    type("\0330");
    expect_exit(0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        screen_test(each_terminal_gets_its_own_colours_and_keys),
        screen_test(an_unknown_terminal_is_refused_with_advice),
        screen_test(japanese_titles_keep_the_columns_straight),
        screen_test(icons_move),
        screen_test(every_view_and_dialog_survives_every_size),
        screen_test(a_wider_window_gets_more_and_a_narrow_one_a_single_pane),
        screen_test(signals_and_crashes_give_the_terminal_back),
        screen_test(ctrl_z_goes_to_the_shell_and_back),
        screen_test(a_copy_goes_on_in_the_background_and_can_be_killed_there),
        screen_test(a_result_that_no_key_followed_is_told_again_after_a_hang_up),
        screen_test(a_frozen_terminal_does_not_stall_a_transfer),
        screen_test(a_slow_link_gets_only_the_last_frame),
        screen_test(after_a_hang_up_the_queue_runs_out_and_the_next_start_tells),
        screen_test(a_lone_escape_closes_a_dialog),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
