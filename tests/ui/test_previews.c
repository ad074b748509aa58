/* Previews are fetched before drawing, and only once. */
#include "support/screen_test.h"

#include <sys/inotify.h>
#include <time.h>
#include <unistd.h>

#include "support/program.h"

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* A disk takes long enough to read that the folder is listed again meanwhile. */
static void the_viewer_shows_a_disk_while_its_folder_changes(void **state)
{
    static const char *const others[] = { "disks/b1", "disks/b2", "disks/b3" };
    (void)state;
    assert_ok(folder_create("disks", &last_error));
    put_file("disks/a.txt", "text", 4);
    assert_int_equal(dexc("format disks/disk.ndd --yes"), 0);
    launch("disks", "disks");
    expect_text("disk.ndd");
    press("Down F3 Right");
    expect_text("64DD disk");
    for (const double end = now() + 4; now() < end;) {
        for (size_t i = 0; i < ARRAY_LEN(others); i++)
            put_file(others[i], "", 0);
        emulator_pump(&terminal, 3);
        for (size_t i = 0; i < ARRAY_LEN(others); i++)
            require(unlink(others[i]) == 0);
        emulator_pump(&terminal, 3);
    }
    expect_text("64DD disk");
    press("F10");
    expect_cursor_on("disk.ndd");
    press("F10");
    expect_exit(0);
}

static void the_replace_dialog_does_not_keep_reading_plain_files(void **state)
{
    enum { MOST_OPENINGS = 20 };
    char events[2 * MOST_OPENINGS * sizeof(struct inotify_event)];
    (void)state;
    assert_ok(folder_create("from", &last_error));
    assert_ok(folder_create("to", &last_error));
    put_file("from/notes.txt", "new", 3);
    put_file("to/notes.txt", "older", 5);
    launch("from", "to");
    expect_text("notes.txt");
    press("Down F5 Enter");
    expect_text("There now, on to");

    /* Closings are watched too, since equal events in a row are merged. */
    const int watch = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    require(inotify_add_watch(watch, "to/notes.txt", IN_OPEN | IN_CLOSE) >= 0);
    for (const double end = now() + 1; now() < end;)
        emulator_pump(&terminal, 50);
    const ssize_t size = read(watch, events, sizeof events);
    close(watch);
    assert_true(size < (ssize_t)sizeof events);

    press("y");
    expect_text("Copied");
    DX_AUTO(buffer) copy = get_file("to/notes.txt");
    assert_string_equal(buffer_text(&copy), "new");
}

static void editing_a_file_shows_its_saves_name_however_fast_the_keys_come(void **state)
{
    (void)state;
    assert_ok(folder_create("saves", &last_error));
    assert_int_equal(dexc("cp a.mcr 1 saves/ALPHA.mcs"), 0);
    assert_int_equal(dexc("edit saves ALPHA.mcs --name INNER"), 0);
    launch("saves", "saves");
    expect_text("ALPHA.mcs");
    emulator_pump(&terminal, 200);
    type("\033[B\033OS"); /* Down and F4 in one piece */
    expect_text("Name    INNER");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        screen_test(the_viewer_shows_a_disk_while_its_folder_changes),
        screen_test(the_replace_dialog_does_not_keep_reading_plain_files),
        screen_test(editing_a_file_shows_its_saves_name_however_fast_the_keys_come),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
