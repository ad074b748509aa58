/* A move deletes only what has been found in its target, whatever names lead to which files. */
#include <sys/stat.h>
#include <unistd.h>

#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/ique_cards.h"
#include "support/jobs.h"

/* Makes right/A.mcs, right/B.mcs and right/C.mcs, and the empty folders s and t. */
static void make_saves(void)
{
    put_card("card", &ps1_card_type, "A:1 B:1 C:1");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("card"), .copy.target = AT("right/")));
    require(mkdir("s", 0777) == 0 && mkdir("t", 0777) == 0);
}

static enum dx_status move_as_mcs(const char *from, const char *to)
{
    return DO(.kind = JOB_MOVE, .store = AT(from), .copy.target = AT(to), .copy.format = "mcs",
              .copy.clash = CLASH_REPLACE);
}

static void assert_folder_has(const char *folder, size_t files)
{
    assert_ok(DO(.kind = JOB_LIST, .store = AT(folder)));
    assert_int_equal(store_listing(AT(folder))->count, files);
}

static void files_trade_names(void **state)
{
    (void)state;
    make_saves();
    copy_file("right/A.mcs", "s/B.mcs");
    copy_file("right/B.mcs", "s/C.mcs");
    copy_file("right/C.mcs", "s/A.mcs");
    assert_ok(move_as_mcs("s", "s"));
    assert_int_equal(the_jobs.result->warnings.count, 0);
    assert_files_equal("s/A.mcs", "right/A.mcs");
    assert_files_equal("s/B.mcs", "right/B.mcs");
    assert_files_equal("s/C.mcs", "right/C.mcs");
    assert_folder_has("s", 3);

    assert_ok(DO(.kind = JOB_UNDO, .store = AT("s")));
    assert_files_equal("s/B.mcs", "right/A.mcs");
    assert_files_equal("s/A.mcs", "right/C.mcs");
}

static void a_chain_of_names_leaves_only_its_start_to_delete(void **state)
{
    (void)state;
    make_saves();
    require(symlink("s", "alias") == 0);
    copy_file("right/A.mcs", "s/0.mcs");
    copy_file("right/B.mcs", "s/A.mcs");
    assert_ok(move_as_mcs("s", "alias"));
    assert_files_equal("s/A.mcs", "right/A.mcs");
    assert_files_equal("s/B.mcs", "right/B.mcs");
    assert_folder_has("s", 2);
}

static void an_original_in_the_way_outlasts_a_failure(void **state)
{
    (void)state;
    make_saves();
    copy_file("right/A.mcs", "s/0.mcs");
    copy_file("right/B.mcs", "s/A.mcs");
    require(mkdir("s/B.mcs", 0777) == 0);
    assert_fails(move_as_mcs("s", "s"), DX_ERR_IO, "stopped after 1 file");
    assert_true(lines_mention(&the_jobs.result->warnings, "s/kept-1-A.mcs"));
    assert_files_equal("s/kept-1-A.mcs", "right/B.mcs");
    assert_files_equal("s/0.mcs", "right/A.mcs");
}

static void two_names_of_one_file_cannot_take_two_saves(void **state)
{
    (void)state;
    make_saves();
    put_file("t/B.mcs", "old", 3);
    require(symlink("B.mcs", "t/A.mcs") == 0);
    assert_fails(move_as_mcs("sim:ps1:card", "t"), DX_ERR_MISMATCH,
                 "no original was deleted: the copy of A is not there");
    assert_card_holds("card", &ps1_card_type, "A:1 B:1 C:1");
    assert_fails(move_as_mcs("right", "t"), DX_ERR_MISMATCH, "no original was deleted");
    assert_folder_has("right", 3);
    assert_fails(DO(.kind = JOB_COPY, .store = AT("card"), .copy.target = AT("t")), DX_ERR_MISMATCH,
                 "the copy of A is not there");
}

static void an_original_that_a_link_has_made_a_copy_stays(void **state)
{
    (void)state;
    make_saves();
    copy_file("right/A.mcs", "s/1.mcs");
    copy_file("right/B.mcs", "s/2.mcs");
    require(symlink("../s/2.mcs", "t/A.mcs") == 0);
    assert_ok(move_as_mcs("s", "t"));
    assert_files_equal("t/A.mcs", "right/A.mcs");
    assert_files_equal("t/B.mcs", "right/B.mcs");
    assert_false(file_exists("s/1.mcs"));
    assert_folder_has("t", 2);
}

static void an_original_goes_though_a_hard_link_to_it_was_replaced(void **state)
{
    (void)state;
    make_saves();
    copy_file("right/A.mcs", "s/1.mcs");
    copy_file("right/B.mcs", "s/2.mcs");
    require(link("s/2.mcs", "t/A.mcs") == 0 && link("s/1.mcs", "t/B.mcs") == 0);
    assert_ok(move_as_mcs("s", "t"));
    assert_files_equal("t/A.mcs", "right/A.mcs");
    assert_files_equal("t/B.mcs", "right/B.mcs");
    assert_folder_has("s", 0);
    assert_folder_has("t", 2);
}

static void a_place_under_another_name_is_no_target(void **state)
{
    static const char *const others[] = { "soft", "hard", "sim:ps1:card", "card#1" };
    (void)state;
    make_saves();
    require(symlink("card", "soft") == 0 && link("card", "hard") == 0);
    for (size_t i = 0; i < ARRAY_LEN(others); i++)
        assert_fails(move_as_mcs("card", others[i]), DX_ERR_MISMATCH, "onto itself");
    assert_card_holds("card", &ps1_card_type, "A:1 B:1 C:1");

    require(symlink("../right/A.mcs", "t/A.mcs") == 0);
    assert_fails(move_as_mcs("right", "t"), DX_ERR_MISMATCH, "onto itself");
    assert_fails(move_as_mcs("right/A.mcs", "t"), DX_ERR_MISMATCH, "onto itself");
    assert_fails(move_as_mcs("t", "right/A.mcs"), DX_ERR_MISMATCH, "onto itself");
    assert_folder_has("right", 3);
}

static void a_drive_is_read_no_more_for_a_move_than_for_a_copy(void **state)
{
    static const struct card_type *const types[] = { &ps1_card_type, &n64_card_type };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(types); i++) {
        uint32_t reads[2];
        put_card("from", types[i], "ONE:2 TWO:1");
        for (size_t moving = 0; moving < 2; moving++) {
            char name[16];
            text_format(name, sizeof name, "to%zu%zu", i, moving);
            put_card(name, types[i], "TWO:1:9 OTHER:1");
            struct store *target = jobs_store(&the_jobs, "sim:%s:%s", types[i]->key, name);
            assert_ok(DO(.kind = moving ? JOB_MOVE : JOB_COPY, .store = AT("from"),
                         .copy.target = target));
            reads[moving] = sim_counts(store_simulator(target)).reads;
            assert_card_holds(name, types[i], "ONE:2 TWO:1 OTHER:1");
        }
        assert_int_equal(reads[1], reads[0]);
        assert_card_holds("from", types[i], "");
    }
}

static void saves_are_found_on_disks_and_on_an_ique(void **state)
{
    static const uint8_t data[32768] = { 1, 2, 3, 4 };
    (void)state;
    assert_ok(folder_create("in/ART", &last_error));
    put_file("in/ART/A.TXT", "abc", 3);
    put_file("in/\xE3\x82\xAB\xE3\x82\x99.TXT", "split voicing mark", 18);
    assert_ok(DO(.kind = JOB_FORMAT, .store = AT("a.ram")));
    copy_file("a.ram", "b.ram");
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("in"), .copy.target = AT("a.ram")));
    assert_false(file_exists("in/ART/A.TXT"));
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("a.ram"), .copy.target = AT("b.ram")));
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("b.ram"), .copy.target = AT("b.ram"),
                 .copy.folder = "/OLD", SAVES("/ART")));
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("b.ram"), .copy.target = AT("out/")));
    put_file("expected", "abc", 3);
    assert_files_equal("out/OLD/ART/A.TXT", "expected");

    ique_card_make("card.bin", 4096, 1);
    for (size_t again = 0; again < 2; again++) {
        put_file("Zelda.sra", data, sizeof data);
        assert_ok(DO(.kind = JOB_MOVE, .store = AT("Zelda.sra"),
                     .copy.target = AT("sim:ique:card.bin,failing=0xfee")));
        assert_false(file_exists("Zelda.sra"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(files_trade_names),
        jobs_test(a_chain_of_names_leaves_only_its_start_to_delete),
        jobs_test(an_original_in_the_way_outlasts_a_failure),
        jobs_test(two_names_of_one_file_cannot_take_two_saves),
        jobs_test(an_original_that_a_link_has_made_a_copy_stays),
        jobs_test(an_original_goes_though_a_hard_link_to_it_was_replaced),
        jobs_test(a_place_under_another_name_is_no_target),
        jobs_test(a_drive_is_read_no_more_for_a_move_than_for_a_copy),
        jobs_test(saves_are_found_on_disks_and_on_an_ique),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
