/* The real program among pipes and deep folders, and without its standard descriptors. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/jobs.h"
#include "support/program.h"

static void a_pipe_in_a_files_place_is_refused(void **state)
{
    static const char *const lines[] = {
        "cp card.mcr 1 saves --yes",
        "cp card.mcr 1 saves/ONE.mcs --yes",
        "backup card.mcr saves/ONE.mcs --format raw --yes",
        "rm saves ONE.mcs --yes",
        "cat saves ONE.mcs",
        "cp saves ONE.mcs card.mcr",
    };
    struct stat info;
    (void)state;
    put_card("card.mcr", &ps1_card_type, "ONE:1");
    require(mkdir("saves", 0777) == 0 && mkfifo("saves/ONE.mcs", 0666) == 0);
    for (size_t i = 0; i < ARRAY_LEN(lines); i++) {
        assert_int_equal(dexc(lines[i]), 1);
        assert_contains(program_errors, "not an ordinary file");
    }
    assert_true(stat("saves/ONE.mcs", &info) == 0 && S_ISFIFO(info.st_mode));
}

static void a_pipe_that_is_named_as_input_is_read(void **state)
{
    (void)state;
    put_card("card.mcr", &ps1_card_type, "ONE:1");
    require(mkfifo("pipe", 0666) == 0);
    const pid_t pid = dexc_start("ls pipe");
    copy_file("card.mcr", "pipe");
    assert_int_equal(dexc_wait(pid), 0);
    assert_contains(program_output, "ONE");
}

static void closed_descriptors_are_an_error_and_reach_no_file(void **state)
{
    (void)state;
    put_card("card.mcr", &ps1_card_type, "ONE:1");
    assert_int_equal(dexc("cat card.mcr 1 <&- >&-"), 1);
    assert_contains(program_errors, "cannot write");
    assert_int_equal(dexc("backup card.mcr - <&- >&-"), 1);
    assert_contains(program_errors, "cannot write");
    assert_int_equal(dexc("ls - <&-"), 1);
    assert_contains(program_errors, "cannot read");
    assert_int_equal(dexc("rm sim:ps1:card.mcr,speed=0 MISSING <&- >&- 2>&-"), 1);
    assert_card_holds("card.mcr", &ps1_card_type, "ONE:1");
    assert_int_equal(dexc("backup card.mcr copy.mcr <&- 2>&-"), 0);
    assert_files_equal("card.mcr", "copy.mcr");
}

/* top/NAME/NAME/.../card.mcr, which may be too long to be one path. */
static void bury_a_card(const char *name, uint32_t depth)
{
    const int start = open(".", O_RDONLY);
    require(start >= 0);
    for (uint32_t level = 0; level <= depth; level++) {
        const char *next = level == 0 ? "top" : name;
        require(mkdir(next, 0777) == 0 && chdir(next) == 0);
    }
    put_card("card.mcr", &ps1_card_type, "BURIED:1");
    require(fchdir(start) == 0);
    close(start);
}

static void deep_folders_are_searched_and_copied(void **state)
{
    struct buffer line = { 0 };
    (void)state;
    bury_a_card("d", 200);
    assert_int_equal(dexc("find top buried"), 0);
    assert_contains(program_output, "BURIED");
    assert_int_equal(dexc("format disk.ram"), 0);
    assert_int_equal(dexc("cp top disk.ram"), 0);
    assert_int_equal(dexc("cp disk.ram /d out/"), 0);
    assert_int_equal(dexc("find out buried"), 0);
    assert_contains(program_output, "BURIED");

    buffer_printf(&line, "backup disk.ram ");
    for (int level = 0; level < 300; level++)
        buffer_printf(&line, "n/");
    assert_int_equal(dexc(buffer_text(&line)), 0);
    buffer_release(&line);
}

static void the_limits_of_depth_are_named(void **state)
{
    char name[101] = { 0 };
    char moved[PATH_MAX];
    (void)state;
    memset(name, 'n', sizeof name - 1);
    bury_a_card(name, 45);
    assert_int_equal(dexc("find top buried"), 0);
    assert_contains(program_errors, "longer than 4095 bytes");
    assert_int_equal(dexc("format disk.ram"), 0);
    assert_int_equal(dexc("cp top disk.ram"), 1);
    assert_contains(program_errors, "511 bytes");
    /* In two halves, it can be cleared away. */
    text_copy(moved, sizeof moved, "top");
    for (int level = 0; level < 22; level++)
        text_format(moved + strlen(moved), sizeof moved - strlen(moved), "/%s", name);
    require(rename(moved, "half") == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(a_pipe_in_a_files_place_is_refused),
        scratch_test(a_pipe_that_is_named_as_input_is_read),
        scratch_test(closed_descriptors_are_an_error_and_reach_no_file),
        scratch_test(deep_folders_are_searched_and_copied),
        scratch_test(the_limits_of_depth_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
