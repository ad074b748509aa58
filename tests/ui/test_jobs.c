/* Each job from its dialog to what is then on the card. */
#include "support/screen_test.h"

#include <glob.h>

#define ALERT BRIGHT + WHITE, RED
#define SUCCESS BRIGHT + GREEN, BLACK

static void assert_same_files(const char *a, const char *b)
{
    struct buffer first = get_file(a);
    struct buffer second = get_file(b);
    assert_true(bytes_equal(buffer_bytes(&first), buffer_bytes(&second)));
    buffer_release(&first);
    buffer_release(&second);
}

static void assert_begins_with(const char *path, const char *start)
{
    expect_file(path);
    struct buffer content = get_file(path);
    assert_memory_equal(content.data, start, strlen(start));
    buffer_release(&content);
}

/* Slow enough that a copy is still running when the next keys arrive, on any machine. */
static void start_slow_copy(void)
{
    launch(DRIVE_A, "sim:ps1:b.mcr,speed=1");
    expect_text(CHARLIE);
    expect_text("13 free");
    press("F5 Enter");
    expect_text("% writing");
}

static void a_copy_crosses_and_the_undo_key_takes_it_back(void **state)
{
    (void)state;
    launch_drives();
    press("F5");
    expect_colours("Copy “" ALPHA "” (1 block)", BLACK, WHITE);
    expect_text("13 blocks free");
    press("Enter");
    expect_colours("Copied " ALPHA, SUCCESS);
    expect_save("b.mcr", ALPHA, true);
    press("Alt-z");
    expect_text("Undo job 1");
    expect_text("Yes");
    press("y");
    expect_text("Undid job 1");
    expect_save("b.mcr", ALPHA, false);
    expect_save_count("a.mcr", 3);
}

static void marked_saves_move(void **state)
{
    (void)state;
    launch_drives();
    press("Insert Down Insert F6");
    expect_text("Move 2 saves (2 blocks)");
    press("Enter");
    expect_save_count("a.mcr", 1);
    expect_save_count("b.mcr", 4);
}

static void a_clash_shows_both_saves_and_takes_each_answer(void **state)
{
    static const char *const answers[][2] = {
        { "c", "cancelled" },
        { "e", "11 free ─┘\n" },
        { "n", "11 free ─┘\n" },
        { "a", "10 free ─┘\n" },
    };
    (void)state;
    launch_drives();
    for (size_t i = 0; i < ARRAY_LEN(answers); i++) {
        press(i == 1 ? "* F5 Enter" : "Home Down F5 Enter");
        expect_text("[<Yes>] [ No ] [ All ] [ None ] [ Cancel ]");
        expect_colours("2 blocks ", BLUE, WHITE);
        expect_text("There now, on sim:b.mcr");
        press(answers[i][0]);
        expect_gone("Esc cancel");
        expect_text(answers[i][1]);
        if (strstr(emulator_text(&terminal), "[<OK>]"))
            press("Enter");
    }
}

static void a_deleted_save_can_be_shown_and_brought_back(void **state)
{
    (void)state;
    launch_drives();
    press("F8");
    expect_colours("Delete “" ALPHA, ALERT);
    press("n F8 y");
    expect_save("a.mcr", ALPHA, false);
    expect_gone("│ " ALPHA);
    press("Alt-u");
    expect_colours("×" ALPHA, BRIGHT + MAGENTA, BLUE);
    press("Home Alt-u");
    expect_save("a.mcr", ALPHA, true);
}

static void name_region_and_comment_are_edited(void **state)
{
    (void)state;
    launch("a.mcr", ".");
    expect_text(CHARLIE);
    press("F9 c v Down");
    expect_text("a.gme");
    press("Enter");
    assert_begins_with("a.gme", "123-456-STD");
    press("F7 a.gme Enter");
    expect_text("DexDrive image");
    expect_cursor_on(ALPHA);
    press("F4 End 2 Tab EU Tab before Space the Space boss Enter");
    expect_text("BESLUS-00001ALPHA2");
    expect_text("before the boss");
}

static void saves_and_icons_are_exported(void **state)
{
    (void)state;
    launch("a.mcr", ".");
    expect_text(CHARLIE);
    press("F9 s i Down Enter");
    assert_begins_with(ALPHA ".gif", "GIF89a");
    press("F5 one.mcs Enter");
    assert_begins_with("one.mcs", "Q");
    press("* Alt-e");
    expect_cursor_on(".mcs ");
    press("Down out Enter");
    expect_text("Copied 3 saves");
    glob_t files;
    assert_int_equal(glob("out/*.PSV", 0, NULL, &files), 0);
    assert_int_equal(files.gl_pathc, 3);
    globfree(&files);
}

static void backups_ask_nothing(void **state)
{
    char folder[PATH_MAX];
    char pattern[PATH_MAX];
    glob_t files;
    (void)state;
    launch_drives();
    press("F2");
    expect_colours("Backed up", SUCCESS);
    expect_text(" ~/.data/dexc/backups/");
    press("Alt-b");
    press("F9 c a Down Down rescued.mcr Enter");
    expect_file("rescued.mcr");
    assert_same_files("rescued.mcr", "a.mcr");
    require(path_user_folder(USER_DATA, folder) && path_join(folder, "backups/*.mcr", pattern));
    assert_int_equal(glob(pattern, 0, NULL, &files), 0);
    assert_int_equal(files.gl_pathc, 2);
    globfree(&files);
}

static void a_restore_asks_first(void **state)
{
    (void)state;
    launch(DRIVE_A, "b.mcr");
    expect_text(CHARLIE);
    expect_text(DELTA);
    press("F9 c r Enter");
    expect_colours("Replace everything", ALERT);
    press("y");
    expect_text("Restored");
    assert_same_files("a.mcr", "b.mcr");
}

static void the_backup_of_a_ruined_card_is_restored_from_the_other_pane(void **state)
{
    static const uint8_t zeros[128 * 1024];
    (void)state;
    assert_ok(folder_create("kept", &last_error));
    put_file("kept/ruin.mcr", zeros, sizeof zeros);
    launch(DRIVE_A, "kept");
    expect_text(CHARLIE);
    expect_text("ruin.mcr");
    press("Tab End Tab F9 c r Enter");
    expect_text("unchecked");
    press("y");
    expect_text("Restored");
    assert_same_files("a.mcr", "kept/ruin.mcr");
}

static void formatting_is_never_the_default_and_the_history_undoes_it(void **state)
{
    (void)state;
    launch_drives();
    press("F9 c f");
    expect_text("The 3 saves on it will be erased");
    press("Enter Alt-h");
    expect_text("nothing has been changed yet");
    press("F9 c f f");
    expect_text("Formatted");
    expect_save_count("a.mcr", 0);
    press("Alt-h");
    expect_text("[<Undo>]");
    press("Enter");
    expect_text("Yes");
    press("Enter");
    expect_save_count("a.mcr", 3);
}

static void a_new_image_takes_the_format_of_its_name(void **state)
{
    (void)state;
    launch_drives();
    press("F9 c w fresh.n64");
    expect_cursor_on(".n64   DexDrive");
    press("Enter");
    expect_text("123 free");
    assert_begins_with("fresh.n64", "123-456-STD");
    press("F9 c w a.mcr Enter");
    expect_text("left alone");
    expect_save_count("a.mcr", 3);
}

static void a_check_offers_the_repair(void **state)
{
    enum { FIRST_CHECKSUM = 255 };
    struct buffer image = get_file("a.mcr");
    (void)state;
    image.data[FIRST_CHECKSUM] ^= 1;
    put_file("bad.mcr", image.data, image.size);
    buffer_release(&image);
    launch("bad.mcr", "b.mcr");
    expect_colours("1 warning", BRIGHT + RED, BLUE);
    press("Ctrl-x i");
    expect_text("Warning ");
    press("Enter F9 c c");
    expect_text("[ Repair ]");
    press("r");
    expect_text("[<OK>]");
    assert_same_files("bad.mcr", "a.mcr");
}

static void pages_turn_with_a_bar(void **state)
{
    struct buffer pages = get_file("a.mcr");
    struct buffer second = get_file("b.mcr");
    (void)state;
    buffer_append(&pages, second.data, second.size);
    put_file("pages.mcr", pages.data, pages.size);
    buffer_release(&pages);
    buffer_release(&second);
    assert_ok(folder_create("empty", &last_error));
    launch("sim:ps1:pages.mcr", "empty");
    expect_text(CHARLIE);
    press(">");
    expect_colours("█", BRIGHT + CYAN, BLACK);
    expect_text(DELTA);
    press("F9 c t Down Enter");
    expect_text(CHARLIE);
}

static void a_failure_shows_its_cause(void **state)
{
    (void)state;
    launch(DRIVE_A, "sim:ps1:b.mcr,speed=0,cut=5");
    expect_text(CHARLIE);
    expect_text(DELTA);
    press("F5 Enter");
    expect_colours("[<OK>]", BLACK, WHITE);
    expect_colours("Copy " ALPHA, BRIGHT + YELLOW, RED);
    press("Enter Alt-j");
    expect_text("failed");
}

static void a_dialog_does_not_outlive_its_card(void **state)
{
    (void)state;
    launch("sim:ps1:a.mcr,pull=120", DRIVE_B);
    expect_text(CHARLIE);
    press("F8");
    expect_text("the card has changed, so nothing was done");
    expect_gone("Yes");
}

static void read_only_refuses_changes(void **state)
{
    (void)state;
    launch("--read-only", DRIVE_A, DRIVE_B);
    expect_text(CHARLIE);
    press("F8");
    expect_text("Nothing is written with --read-only");
}

static void jobs_are_cancelled_from_the_list_and_with_escape(void **state)
{
    (void)state;
    start_slow_copy();
    press("End F5 Enter Alt-j Down");
    expect_text("waiting");
    press("j");
    expect_text("cancelled");
    press("Esc Esc");
    expect_text("Cancel this job?");
    press("y");
    expect_gone("Esc cancel");
    expect_save_count("b.mcr", 2);
}

static void quitting_can_wait_for_the_jobs(void **state)
{
    (void)state;
    start_slow_copy();
    press("F10");
    expect_text("1 job has not ended");
    press("w");
    expect_exit(0);
    expect_save("b.mcr", ALPHA, true);
}

static void quitting_can_cancel_and_says_what_became_of_the_card(void **state)
{
    (void)state;
    start_slow_copy();
    press("F10 c");
    expect_exit(1);
    expect_text("dexc: Copy " ALPHA);
    expect_save_count("b.mcr", 2);
}

static bool has_changed(struct emulator *emulator, const void *before)
{
    struct buffer now = get_file("b.mcr");
    const bool changed = !bytes_equal(buffer_bytes(&now), buffer_bytes(before));
    buffer_release(&now);
    (void)emulator;
    return changed;
}

static void a_job_that_was_cut_off_can_be_finished(void **state)
{
    struct buffer before = get_file("b.mcr");
    (void)state;
    launch("a.mcr", "sim:ps1:b.mcr");
    expect_text(CHARLIE);
    expect_text("13 free");
    press("F5 Enter");
    expect_that(has_changed, &before, "the first write");
    buffer_release(&before);
    launch("a.mcr", DRIVE_B);
    expect_text("A job was cut off");
    expect_text("Copy " ALPHA);
    press("f");
    expect_save("b.mcr", ALPHA, true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        screen_test(a_copy_crosses_and_the_undo_key_takes_it_back),
        screen_test(marked_saves_move),
        screen_test(a_clash_shows_both_saves_and_takes_each_answer),
        screen_test(a_deleted_save_can_be_shown_and_brought_back),
        screen_test(name_region_and_comment_are_edited),
        screen_test(saves_and_icons_are_exported),
        screen_test(backups_ask_nothing),
        screen_test(a_restore_asks_first),
        screen_test(the_backup_of_a_ruined_card_is_restored_from_the_other_pane),
        screen_test(formatting_is_never_the_default_and_the_history_undoes_it),
        screen_test(a_new_image_takes_the_format_of_its_name),
        screen_test(a_check_offers_the_repair),
        screen_test(pages_turn_with_a_bar),
        screen_test(a_failure_shows_its_cause),
        screen_test(a_dialog_does_not_outlive_its_card),
        screen_test(read_only_refuses_changes),
        screen_test(jobs_are_cancelled_from_the_list_and_with_escape),
        screen_test(quitting_can_wait_for_the_jobs),
        screen_test(quitting_can_cancel_and_says_what_became_of_the_card),
        screen_test(a_job_that_was_cut_off_can_be_finished),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
