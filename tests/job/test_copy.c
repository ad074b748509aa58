/* Copying, moving and exporting. */
#include <unistd.h>

#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/jobs.h"

static void two_drives_work_at_once(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1 BETA:2");
    put_card("b", &ps1_card_type, "GAMMA:1");
    assert_ok(
        DO(.kind = JOB_COPY, .store = AT("sim:ps1:a"), .copy.target = AT("sim:ps1:b"), SAVES("1")));
    assert_card_holds("b", &ps1_card_type, "GAMMA:1 ALPHA:1");
    const struct sim_counts source = sim_counts(store_simulator(AT("sim:ps1:a")));
    const struct sim_counts target = sim_counts(store_simulator(AT("sim:ps1:b")));
    assert_int_equal(target.writes, 65);
    assert_int_equal(source.writes + source.violations + target.violations, 0);
    /* On the simulated clock, the source's 64 data frames cost no time of their own. */
    assert_true(loop_now(the_jobs.loop) < (target.reads + target.writes + 10) * MILLISECONDS(47));
}

static void what_cannot_work_is_found_before_any_write(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1 BETA:2 GAMMA:3");
    put_card("b", &ps1_card_type, "BIG:12 ALPHA:1:7");
    put_card("pak", &n64_card_type, "NOTE:1");
    struct store *target = AT("sim:ps1:b");
    assert_fails(
        DO(.kind = JOB_COPY, .store = AT("a"), .copy.target = target, SAVES("BETA", "GAMMA")),
        DX_ERR_FULL, "need 5 blocks, and the card has 2 free");
    assert_fails(DO(.kind = JOB_COPY, .store = AT("pak"), .copy.target = target), DX_ERR_MISMATCH,
                 "NOTE is a Nintendo 64 save");
    assert_fails(
        DO(.kind = JOB_COPY, .store = AT("a"), .copy.target = target, SAVES("BETA", "DELTA")),
        DX_ERR_NOT_FOUND, "DELTA");
    assert_fails(DO(.kind = JOB_MOVE, .store = target, .copy.target = target, SAVES("ALPHA"),
                    .copy.clash = CLASH_REPLACE),
                 DX_ERR_MISMATCH, "onto itself");
    the_jobs.answer = ANSWER_CANCEL;
    assert_fails(
        DO(.kind = JOB_COPY, .store = AT("a"), .copy.target = target, SAVES("BETA", "ALPHA")),
        DX_ERR_CANCELLED, "nothing");
    assert_contains(the_jobs.last_question.text, "ALPHA is already in");
    assert_int_equal(sim_counts(store_simulator(target)).writes, 0);
}

static void an_answer_can_cover_the_batch(void **state)
{
    (void)state;
    put_card("a", &n64_card_type, "ONE:1:5 TWO:1:5 THREE:1");
    put_card("b", &n64_card_type, "ONE:1 TWO:1");
    the_jobs.answer = ANSWER_NONE;
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("a"), .copy.target = AT("b")));
    assert_int_equal(the_jobs.questions, 1);
    assert_card_holds("a", &n64_card_type, "ONE:1:5 TWO:1:5");
    assert_card_holds("b", &n64_card_type, "ONE:1 TWO:1 THREE:1");
    the_jobs.answer = ANSWER_ALL;
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("a"), .copy.target = AT("b")));
    assert_int_equal(the_jobs.questions, 2);
    assert_card_holds("a", &n64_card_type, "");
    assert_card_holds("b", &n64_card_type, "ONE:1:5 TWO:1:5 THREE:1");
}

static void a_move_keeps_its_source_unless_the_copy_is_verified(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1");
    put_card("b", &ps1_card_type, "");
    assert_fails(
        DO(.kind = JOB_MOVE, .store = AT("sim:ps1:a"), .copy.target = AT("sim:ps1:b,worn=70")),
        DX_ERR_BAD_FRAME, "frame 70 does not keep");
    assert_contains(last_error.message, "Not written: ALPHA");
    assert_card_holds("a", &ps1_card_type, "ALPHA:1");
    assert_card_holds("b", &ps1_card_type, "");
}

static void a_source_that_fails_is_named_and_nothing_half_read_is_listed(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:2");
    put_card("b", &ps1_card_type, "BETA:1");
    assert_fails(
        DO(.kind = JOB_COPY, .store = AT("sim:ps1:a,pull=100"), .copy.target = AT("sim:ps1:b")),
        DX_ERR_NO_CARD, "sim:ps1:a,pull=100: no card");
    assert_card_holds("b", &ps1_card_type, "BETA:1");
    assert_true(sim_counts(store_simulator(AT("sim:ps1:b"))).writes > 0);
}

static void saves_go_out_to_files_and_come_back(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "../UP:1 ..?UP:2 PLAIN:1");
    put_card("b", &ps1_card_type, "");
    assert_ok(
        DO(.kind = JOB_COPY, .store = AT("a"), .copy.target = AT("out/"), .copy.format = "mcs"));
    assert_true(file_exists("out/_._UP.mcs") && file_exists("out/_._UP (2).mcs"));
    put_file("out/notes.txt", "hello", 5);
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("out"), .copy.target = AT("b")));
    assert_true(lines_mention(&the_jobs.result->warnings, "left out notes.txt"));
    assert_card_holds("b", &ps1_card_type, "../UP:1 ..?UP:2 PLAIN:1");
    assert_true(file_exists("out/notes.txt") && !file_exists("out/PLAIN.mcs"));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("out")));
    assert_true(file_exists("out/PLAIN.mcs"));
}

static void a_new_file_takes_its_format_from_its_name(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1 BETA:2");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("a"), .copy.target = AT("one.psv"), SAVES("b*")));
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("one.psv"), .convert.path = "one.mcr"));
    assert_card_holds("one.mcr", &ps1_card_type, "BETA:2");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("a"), .copy.target = AT("both.mcd")));
    assert_card_holds("both.mcd", &ps1_card_type, "ALPHA:1 BETA:2");
    assert_fails(DO(.kind = JOB_COPY, .store = AT("a"), .copy.target = AT("both.mcs")),
                 DX_ERR_USAGE, "2 saves cannot go into");
    assert_fails(DO(.kind = JOB_COPY, .store = AT("a"), .copy.target = AT("x.note"), SAVES("1")),
                 DX_ERR_USAGE, "mcs");
    assert_false(file_exists("both.mcs") || file_exists("x.note"));
}

static void a_comment_travels_with_its_save_and_undo_brings_it_back(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1");
    put_card("b", &ps1_card_type, "BETA:2");
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("a"), .convert.path = "a.gme"));
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("b"), .convert.path = "b.gme"));
    assert_ok(DO(.kind = JOB_EDIT, .store = AT("a.gme"), SAVES("1"), .edit.comment = "café"));
    assert_ok(DO(.kind = JOB_COPY, .store = AT("a.gme"), .copy.target = AT("b.gme")));
    assert_string_equal(store_comment(AT("b.gme"), &(struct entry){ .slot = 3 }), "café");
    assert_ok(DO(.kind = JOB_EDIT, .store = AT("b.gme"), SAVES("ALPHA"), .edit.comment = ""));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("b.gme")));
    assert_string_equal(store_comment(AT("b.gme"), &(struct entry){ .slot = 3 }), "café");
    assert_fails(DO(.kind = JOB_EDIT, .store = AT("a"), SAVES("1"), .edit.comment = "x"),
                 DX_ERR_UNSUPPORTED, "no room");
}

static void a_save_moves_between_the_paks_of_one_file(void **state)
{
    (void)state;
    put_card("a", &n64_card_type, "ONE:2 TWO:1");
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("a"), .convert.path = "four.srm"));
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("four.srm"), .copy.target = AT("four.srm#3"),
                 SAVES("ONE")));
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("four.srm"), .convert.path = "first.mpk"));
    assert_true(lines_mention(&the_jobs.result->warnings, "four.srm#3 holds saves too"));
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("four.srm#3"), .backup.path = "third.mpk"));
    assert_card_holds("first.mpk", &n64_card_type, "TWO:1");
    assert_card_holds("third.mpk", &n64_card_type, "ONE:2");
}

static void a_single_save_is_edited_in_its_own_file(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "BASLUS-99001:1");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("a"), .copy.path = "one.mcs"));
    copy_file("one.mcs", "before");
    assert_ok(DO(.kind = JOB_EDIT, .store = AT("one.mcs"), SAVES("1"), .edit.fields.region = "EU"));
    assert_ok(DO(.kind = JOB_READ, .store = AT("one.mcs")));
    assert_string_equal(the_jobs.result->read.save.info.name, "BESLUS-99001");
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("one.mcs")));
    assert_files_equal("one.mcs", "before");
}

static void a_host_folder_goes_to_a_disk_whole(void **state)
{
    (void)state;
    assert_ok(folder_create("in/ART/OLD", &last_error));
    put_file("in/ART/OLD/A.TXT", "abc", 3);
    assert_ok(DO(.kind = JOB_FORMAT, .store = AT("disk.ram")));
    assert_ok(DO(.kind = JOB_COPY, .store = AT("in"), .copy.target = AT("disk.ram"),
                 .copy.folder = "/NEW"));
    assert_ok(DO(.kind = JOB_READ, .store = AT("disk.ram"), SAVES("/NEW/ART/OLD/A.TXT")));
    assert_string_equal(buffer_text(&the_jobs.result->read.save.payload), "abc");
}

static void places_are_compared_and_searched(void **state)
{
    (void)state;
    assert_ok(folder_create("cards/deep", &last_error));
    put_card("cards/a", &ps1_card_type, "SAME:1 EDITED:1 LEFT:1");
    put_card("cards/deep/b", &ps1_card_type, "RIGHT:1 EDITED:1:9 SAME:1");
    assert_ok(
        DO(.kind = JOB_DIFF, .store = AT("cards/a"), .diff.other = AT("sim:ps1:cards/deep/b")));
    assert_true(the_jobs.result->found_fault);
    assert_int_equal(the_jobs.result->report.count, 3);
    assert_true(lines_mention(&the_jobs.result->report, "differs: EDITED"));
    assert_true(lines_mention(&the_jobs.result->report, "only in cards/a: LEFT"));
    assert_ok(DO(.kind = JOB_DIFF, .store = AT("cards/a"), .diff.other = AT("cards/a")));
    assert_false(the_jobs.result->found_fault);
    assert_ok(DO(.kind = JOB_FIND, .store = AT("cards"), .find.text = "edit"));
    assert_int_equal(the_jobs.result->found.count, 2);
    assert_contains(the_jobs.result->found.matches[0].spec, "cards/deep/b");
}

static void several_files_go_to_a_card_at_once(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ONE:1 TWO:2");
    put_card("b", &ps1_card_type, "");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("a"), .copy.target = AT("out/")));
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("out/ONE.mcs"), .copy.target = AT("b"),
                 SAVES("out/TWO.mcs")));
    assert_card_holds("b", &ps1_card_type, "ONE:1 TWO:2");
    assert_false(file_exists("out/ONE.mcs") || file_exists("out/TWO.mcs"));
}

static void a_move_that_a_copy_could_not_take_back_asks(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ONE:1");
    the_jobs.answer = ANSWER_NO;
    assert_int_equal(DO(.kind = JOB_MOVE, .store = AT("a"), .copy.path = "2"), DX_ERR_CANCELLED);
    assert_int_equal(DO(.kind = JOB_MOVE, .store = AT("a"), .copy.path = "one.dat"),
                     DX_ERR_CANCELLED);
    assert_fails(DO(.kind = JOB_MOVE, .store = AT("a"), .copy.path = "-"), DX_ERR_USAGE,
                 "cannot be verified");
    assert_card_holds("a", &ps1_card_type, "ONE:1");
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("a"), .copy.path = "ONE"));
    assert_ok(DO(.kind = JOB_COPY, .store = AT("ONE"), .copy.target = AT("a")));
    assert_card_holds("a", &ps1_card_type, "ONE:1");
}

static void a_save_whose_end_is_lost_replaces_nothing(void **state)
{
    (void)state;
    put_card("good", &ps1_card_type, "ONE:1 TWO:1");
    copy_file("good", "cut");
    require(truncate("cut", 20000) == 0);
    assert_fails(DO(.kind = JOB_COPY, .store = AT("cut"), .copy.target = AT("good"), SAVES("TWO")),
                 DX_ERR_DAMAGED, "is lost");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("cut"), .copy.target = AT("good")));
    assert_card_holds("good", &ps1_card_type, "ONE:1 TWO:1");
    assert_ok(DO(.kind = JOB_CHECK, .store = AT("cut"), .check.repair = true));
    assert_true(lines_mention(&the_jobs.result->report, "deleted TWO"));
    assert_false(the_jobs.result->found_fault);
}

static void the_rest_of_a_file_is_kept_or_named(void **state)
{
    (void)state;
    put_card("pak", &n64_card_type, "NOTE:1");
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("pak"), .convert.path = "made.srm"));
    struct buffer file = get_file("made.srm");
    file.data[0x20800] = 0x42;
    put_file("game.srm", file.data, file.size);
    buffer_release(&file);
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("game.srm")));
    assert_files_equal(the_jobs.result->path, "game.srm");
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("game.srm"), .convert.path = "same.srm"));
    assert_files_equal("same.srm", "game.srm");
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("game.srm"), .backup.path = "pak.mpk"));
    assert_true(lines_mention(&the_jobs.result->warnings, "cartridge saves"));
    assert_fails(DO(.kind = JOB_BACKUP, .store = AT("game.srm"), .backup.path = "pak.gme"),
                 DX_ERR_USAGE, "mpk");
}

static void an_ique_save_is_converted_with_no_console(void **state)
{
    static uint8_t data[32768] = { 1, 2, 3, 4 };
    (void)state;
    put_file("00200f70.sta", data, sizeof data);
    put_file("005d1870.sta", data, 16384);
    put_file("odd.sra", data, 1000);
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("00200f70.sta"), .convert.path = "zelda.sra"));
    struct buffer swapped = get_file("zelda.sra");
    assert_memory_equal(swapped.data, "\4\3\2\1", 4);
    buffer_release(&swapped);
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("zelda.sra"), .convert.path = "back.sta"));
    assert_files_equal("back.sta", "00200f70.sta");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("00200f70.sta"), .copy.target = AT("ares.ram")));
    assert_files_equal("ares.ram", "00200f70.sta");
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("005d1870.sta"), .convert.path = "mario.eep"));
    put_file("expected", data, 512);
    assert_files_equal("mario.eep", "expected");
    assert_fails(DO(.kind = JOB_CONVERT, .store = AT("odd.sra"), .convert.path = "odd.sta"),
                 DX_ERR_MISMATCH, "1000 bytes");
}

static void a_disk_of_several_zones_is_restored_compared_and_asked(void **state)
{
    static uint8_t data[5000000];
    (void)state;
    assert_ok(folder_create("in/DIR", &last_error));
    memset(data, 7, sizeof data);
    put_file("in/DIR/BIG.BIN", data, sizeof data);
    assert_ok(DO(.kind = JOB_FORMAT, .store = AT("a.ram")));
    copy_file("a.ram", "b.ram");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("in"), .copy.target = AT("a.ram")));
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("b.ram"), .restore.source = AT("a.ram")));
    assert_files_equal("a.ram", "b.ram");
    assert_ok(DO(.kind = JOB_DIFF, .store = AT("b.ram"), .diff.other = AT("in")));
    assert_false(the_jobs.result->found_fault);
    assert_ok(DO(.kind = JOB_COMMAND, .store = AT("b.ram"), .command.name = "leo",
                 .command.argument = "read-capacity  writable"));
    assert_true(lines_mention(&the_jobs.result->report, "38444480"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(two_drives_work_at_once),
        jobs_test(what_cannot_work_is_found_before_any_write),
        jobs_test(an_answer_can_cover_the_batch),
        jobs_test(a_move_keeps_its_source_unless_the_copy_is_verified),
        jobs_test(a_source_that_fails_is_named_and_nothing_half_read_is_listed),
        jobs_test(saves_go_out_to_files_and_come_back),
        jobs_test(a_new_file_takes_its_format_from_its_name),
        jobs_test(a_comment_travels_with_its_save_and_undo_brings_it_back),
        jobs_test(a_save_moves_between_the_paks_of_one_file),
        jobs_test(a_single_save_is_edited_in_its_own_file),
        jobs_test(a_host_folder_goes_to_a_disk_whole),
        jobs_test(places_are_compared_and_searched),
        jobs_test(several_files_go_to_a_card_at_once),
        jobs_test(a_move_that_a_copy_could_not_take_back_asks),
        jobs_test(a_save_whose_end_is_lost_replaces_nothing),
        jobs_test(the_rest_of_a_file_is_kept_or_named),
        jobs_test(an_ique_save_is_converted_with_no_console),
        jobs_test(a_disk_of_several_zones_is_restored_compared_and_asked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
