#include <glob.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dexc/base/patched_file.h"
#include "support/unit.h"

static void assert_holds(const char *path, const char *digits)
{
    struct buffer content = get_file(path);
    assert_true(bytes_equal(buffer_bytes(&content), hex(digits)));
    buffer_release(&content);
}

static void assert_no_temporary_file(void)
{
    glob_t found;
    assert_int_equal(glob(".dexc-*", 0, NULL, &found), GLOB_NOMATCH);
}

static void replacing_keeps_the_mode_and_follows_links(void **state)
{
    struct stat info;
    (void)state;
    assert_ok(folder_create("a/b", &last_error));
    put_file("a/b/card", "x", 1);
    require(chmod("a/b/card", 0640) == 0 && symlink("b/card", "a/link") == 0 &&
            symlink("a/link", "link") == 0);
    assert_ok(file_store("link", hex("01 02"), FILE_REPLACE, &last_error));
    assert_holds("a/b/card", "01 02");
    assert_true(file_is_link("link") && file_is_link("a/link"));
    require(stat("a/b/card", &info) == 0);
    assert_int_equal(info.st_mode & 0777, 0640);
}

static void a_file_that_appears_meanwhile_is_kept(void **state)
{
    struct new_file file;
    (void)state;
    assert_ok(new_file_open(&file, "card", &last_error));
    put_file("card", "\x07", 1);
    assert_fails(new_file_commit(&file, FILE_KEEP_EXISTING, &last_error), DX_ERR_EXISTS,
                 "exists already");
    assert_holds("card", "07");
    assert_no_temporary_file();
}

static void a_file_that_changes_before_the_commit_is_kept(void **state)
{
    struct new_file file;
    struct file_stamp seen;
    (void)state;
    put_file("card", "\x07", 1);
    assert_true(file_stamp_read("card", &seen));
    assert_ok(new_file_open(&file, "card", &last_error));
    file.replaces = &seen;
    assert_true(file_is_unchanged("card", &seen));
    assert_false(file_is_unchanged("missing", &seen));
    assert_ok(file_store("card", hex("08"), FILE_REPLACE, &last_error));
    assert_false(file_is_unchanged("card", &seen));
    assert_fails(new_file_commit(&file, FILE_REPLACE, &last_error), DX_ERR_CHANGED,
                 "another program");
    assert_holds("card", "08");
    assert_no_temporary_file();
}

static void a_write_that_fails_leaves_the_old_file(void **state)
{
    struct rlimit limit;
    (void)state;
    put_file("card", "\x07", 1);
    signal(SIGXFSZ, SIG_IGN);
    require(getrlimit(RLIMIT_FSIZE, &limit) == 0);
    require(setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 2, limit.rlim_max }) == 0);
    const enum dx_status status = file_store("card", hex("01 02 03 04"), FILE_REPLACE, &last_error);
    require(setrlimit(RLIMIT_FSIZE, &limit) == 0);
    assert_fails(status, DX_ERR_IO, "cannot write card");
    assert_holds("card", "07");
    assert_no_temporary_file();
}

static void a_full_disk_is_called_that(void **state)
{
    (void)state;
    FILE *full = fopen("/dev/full", "w");
    require(full);
    assert_fails(file_write_fd(fileno(full), "out.mcr", hex("00"), &last_error), DX_ERR_FULL,
                 "the disk is full");
    fclose(full);
}

static void a_huge_file_is_refused_unread(void **state)
{
    struct buffer content = { 0 };
    (void)state;
    put_file("huge", "", 0);
    require(truncate("huge", FILE_SIZE_LIMIT + 1) == 0);
    assert_fails(file_read("huge", &content, &last_error), DX_ERR_FORMAT, "256 MiB");
    assert_null(content.data);
}

static void patches_show_at_once_and_reach_the_file_at_the_commit(void **state)
{
    struct patched_file *file = NULL;
    uint8_t seen[6];
    bool changed = false;
    (void)state;
    put_file("big", "\1\2\3\4", 4);
    assert_ok(patched_file_open(NULL, "big", &file, &last_error));
    assert_ok(patched_file_write(file, 1, hex("A1 A2"), &last_error));
    assert_ok(patched_file_write(file, 2, hex("B2 B3 B4"), &last_error));
    assert_ok(patched_file_write(file, 1, hex("C1 C2"), &last_error));
    assert_ok(patched_file_read(file, 0, seen, sizeof seen, &last_error));
    assert_true(bytes_equal((struct bytes){ seen, sizeof seen }, hex("01 C1 C2 B3 B4 00")));
    assert_holds("big", "01 02 03 04");
    assert_ok(patched_file_commit(file, &last_error));
    assert_holds("big", "01 C1 C2 B3 B4");

    assert_ok(patched_file_write(file, 0, hex("FF"), &last_error));
    put_file("big", "\x09", 1);
    assert_fails(patched_file_commit(file, &last_error), DX_ERR_CHANGED, "another program");
    assert_holds("big", "09");
    assert_ok(patched_file_refresh(file, &changed, &last_error));
    assert_true(changed);
    assert_int_equal(patched_file_size(file), 1);
    patched_file_close(file);
    assert_no_temporary_file();
}

static void paths_are_taken_apart(void **state)
{
    static const char *const parents[][2] = {
        { "a/b", "a" }, { "a/b/", "a" }, { "/a", "/" }, { "/", "/" }, { "a", "." }
    };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(parents); i++) {
        char parent[PATH_MAX];
        path_parent(parents[i][0], parent);
        assert_string_equal(parent, parents[i][1]);
    }
    assert_string_equal(path_extension("a.b/c.tar.MCR"), "MCR");
    assert_string_equal(path_extension("a.b/.hidden"), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(replacing_keeps_the_mode_and_follows_links),
        scratch_test(a_file_that_appears_meanwhile_is_kept),
        scratch_test(a_file_that_changes_before_the_commit_is_kept),
        scratch_test(a_write_that_fails_leaves_the_old_file),
        cmocka_unit_test(a_full_disk_is_called_that),
        scratch_test(a_huge_file_is_refused_unread),
        scratch_test(patches_show_at_once_and_reach_the_file_at_the_commit),
        cmocka_unit_test(paths_are_taken_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
