/* Undo, finishing, and the history's files. */
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include <zlib.h>

#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "store/history/journal.h"
#include "store/history/layout.h"
#include "support/jobs.h"

#define HISTORY ".state/dexc/history/"

static void restart(void)
{
    jobs_end(&the_jobs);
    jobs_start(&the_jobs);
}

static void an_undo_can_be_undone_and_older_jobs_by_their_id(void **state)
{
    (void)state;
    put_card("card", &n64_card_type, "ONE:1 TWO:2");
    put_card("source", &n64_card_type, "NEW:4");
    struct store *drive = AT("sim:n64:card");
    assert_ok(DO(.kind = JOB_DELETE, .store = drive, SAVES("TWO")));
    assert_ok(DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = drive));
    assert_fails(DO(.kind = JOB_UNDO, .store = drive, .past.id = 1), DX_ERR_MISMATCH,
                 "changed since");
    assert_ok(DO(.kind = JOB_UNDO, .store = drive));
    assert_card_holds("card", &n64_card_type, "ONE:1");
    assert_ok(DO(.kind = JOB_UNDO, .store = drive));
    assert_card_holds("card", &n64_card_type, "ONE:1 NEW:4");
    assert_ok(DO(.kind = JOB_UNDO, .store = drive));
    assert_ok(DO(.kind = JOB_UNDO, .store = drive, .past.id = 1));
    assert_card_holds("card", &n64_card_type, "ONE:1 TWO:2");
    assert_ok(DO(.kind = JOB_HISTORY, .store = drive));
    assert_int_equal(the_jobs.result->history.count, 6);
    assert_contains(the_jobs.result->history.items[0].label.title, "Undo job 1: Delete TWO");
}

static void a_format_is_undone_even_after_its_blocks_were_used(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1 TWO:1");
    put_card("source", &ps1_card_type, "NEW:1");
    assert_ok(DO(.kind = JOB_FORMAT, .store = AT("sim:ps1:card")));
    restart();
    assert_ok(DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = AT("sim:ps1:card")));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:ps1:card")));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:ps1:card"), .past.id = 1));
    assert_card_holds("card", &ps1_card_type, "ONE:1 TWO:1");
}

static void undo_back_to_the_first_job(const char *spec, uint32_t last)
{
    for (uint32_t id = last; id > 0; id--)
        assert_ok(DO(.kind = JOB_UNDO, .store = AT(spec), .past.id = id));
}

static void a_deleted_save_comes_back_whole_after_others_took_its_blocks(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "OLD:2 REST:13");
    put_card("source", &ps1_card_type, "A:1 B:1");
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("sim:ps1:card"), SAVES("OLD")));
    assert_ok(
        DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = AT("sim:ps1:card"), SAVES("A")));
    restart();
    assert_ok(
        DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = AT("sim:ps1:card"), SAVES("B")));
    undo_back_to_the_first_job("sim:ps1:card", 3);
    assert_card_holds("card", &ps1_card_type, "OLD:2 REST:13");
}

static void a_deleted_save_comes_back_whole_after_a_format(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "OLD:1");
    put_card("source", &ps1_card_type, "NEW:1");
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("card"), SAVES("OLD")));
    assert_ok(DO(.kind = JOB_FORMAT, .store = AT("card")));
    assert_ok(DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = AT("card")));
    undo_back_to_the_first_job("card", 3);
    assert_card_holds("card", &ps1_card_type, "OLD:1");
}

static void a_restore_is_undone_even_after_its_blocks_were_used(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1 TWO:1");
    put_card("image", &ps1_card_type, "");
    put_card("source", &ps1_card_type, "NEW:1");
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("card"), .restore.source = AT("image")));
    restart();
    assert_ok(DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = AT("card")));
    undo_back_to_the_first_job("card", 2);
    assert_card_holds("card", &ps1_card_type, "ONE:1 TWO:1");
}

static void flip_a_bit(const char *path, long offset)
{
    FILE *file = fopen(path, "r+b");
    assert_non_null(file);
    assert_int_equal(fseek(file, offset, SEEK_SET), 0);
    const int byte = fgetc(file);
    assert_int_equal(fseek(file, offset, SEEK_SET), 0);
    fputc(byte ^ 0x10, file);
    fclose(file);
}

static void undo_mends_any_number_of_garbled_writes(void **state)
{
    (void)state;
    put_card("card", &n64_card_type, "OLD:40");
    put_card("image", &n64_card_type, "NEW:40");
    assert_fails(
        DO(.kind = JOB_RESTORE, .store = AT("sim:n64:card,cut=30"), .restore.source = AT("image")),
        DX_ERR_NO_CARD, "dexc undo");
    restart();
    for (long page = 6; page < 12; page++)
        flip_a_bit("card", page * 256 + 9);
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:n64:card")));
    assert_card_holds("card", &n64_card_type, "OLD:40");
}

static void what_a_game_saved_is_not_taken_for_a_torn_frame(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "OLD:1");
    put_card("image", &ps1_card_type, "NEW:1");
    assert_fails(
        DO(.kind = JOB_RESTORE, .store = AT("sim:ps1:card,cut=30"), .restore.source = AT("image")),
        DX_ERR_NO_CARD, "dexc undo");
    restart();
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:ps1:card")));
    restart();
    flip_a_bit("card", 8192 + 1024);
    assert_fails(DO(.kind = JOB_UNDO, .store = AT("sim:ps1:card")), DX_ERR_MISMATCH,
                 "changed since");
}

static void undo_knows_the_card_by_content_in_any_drive(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1");
    put_card("image", &ps1_card_type, "ONE:1:7");
    put_card("twin", &ps1_card_type, "ONE:1:8");
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("sim:ps1:card"), .restore.source = AT("image")));
    assert_fails(DO(.kind = JOB_UNDO, .store = AT("sim:ps1:twin")), DX_ERR_MISMATCH,
                 "not the card of job 1");
    assert_fails(DO(.kind = JOB_UNDO, .store = AT("image")), DX_ERR_NOT_FOUND,
                 "no job for this card");
    assert_card_holds("twin", &ps1_card_type, "ONE:1:8");
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:ps1:card,fw110")));
    assert_card_holds("card", &ps1_card_type, "ONE:1");
}

static void a_cut_off_copy_is_not_rolled_back_on_another_card(void **state)
{
    static const char *const others[] = { "OTHER:1", "NEW:1:9" };
    (void)state;
    put_card("card", &ps1_card_type, "");
    put_card("source", &ps1_card_type, "NEW:1");
    assert_fails(
        DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = AT("sim:ps1:card,cut=64")),
        DX_ERR_NO_CARD, "dexc undo");
    for (size_t i = 0; i < ARRAY_LEN(others); i++) {
        restart();
        put_card("other", &ps1_card_type, others[i]);
        assert_fails(DO(.kind = JOB_UNDO, .store = AT("sim:ps1:other")), DX_ERR_MISMATCH,
                     "not the card");
    }
}

static void a_cut_off_job_is_offered_until_it_is_finished(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "OLD:1");
    put_card("image", &ps1_card_type, "NEW:1");
    assert_fails(
        DO(.kind = JOB_RESTORE, .store = AT("sim:ps1:card,cut=30"), .restore.source = AT("image")),
        DX_ERR_NO_CARD, "dexc finish");
    assert_contains(last_error.message, "Not written: NEW. No longer listed, but kept in the "
                                        "history: OLD. Frames left undone: 1, ");
    restart();
    struct store *drive = AT("sim:ps1:card");
    store_watch(drive, true);
    task_sleep(the_jobs.loop, SECONDS(5));
    assert_int_equal(store_unfinished_job(drive), 1);
    assert_ok(DO(.kind = JOB_LIST, .store = drive));
    assert_true(lines_mention(&the_jobs.result->warnings, "job 1 was cut off"));
    assert_ok(DO(.kind = JOB_FINISH, .store = drive));
    assert_files_equal("card", "image");
    task_sleep(the_jobs.loop, SECONDS(5));
    assert_int_equal(store_unfinished_job(drive), 0);
    assert_fails(DO(.kind = JOB_FINISH, .store = drive), DX_ERR_NOT_FOUND, "nothing to finish");
    assert_ok(DO(.kind = JOB_UNDO, .store = drive));
    assert_card_holds("card", &ps1_card_type, "OLD:1");
}

static void the_limits_drop_old_jobs_but_never_an_unfinished_one(void **state)
{
    (void)state;
    put_card("card", &n64_card_type, "ONE:1 TWO:1 THREE:1");
    put_card("other", &n64_card_type, "A:1 B:1");
    assert_int_equal(DO(.kind = JOB_DELETE, .store = AT("sim:n64:other,cut=1"), SAVES("A")),
                     DX_ERR_NO_CARD);
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("card"), SAVES("ONE")));
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("card"), SAVES("TWO")));
    require(truncate(HISTORY "000002.dexh", HISTORY_BYTE_LIMIT) == 0);
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("card"), SAVES("THREE")));
    assert_true(file_exists(HISTORY "000001.dexh") && file_exists(HISTORY "000003.dexh"));
    assert_fails(DO(.kind = JOB_UNDO, .store = AT("card"), .past.id = 2), DX_ERR_MISMATCH,
                 "dropped from the history");
}

static void large_records_go_before_small_ones(void **state)
{
    (void)state;
    put_card("card", &n64_card_type, "A:1 B:1 C:1");
    assert_ok(folder_create("files", &last_error));
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("card"), SAVES("A")));
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("card"), SAVES("B")));
    require(truncate(HISTORY "000002.dexh", HISTORY_BYTE_LIMIT / 4) == 0);
    for (uint32_t id = 3; id <= 8; id++) {
        char path[64];
        put_file("files/one", "x", 1);
        assert_ok(DO(.kind = JOB_DELETE, .store = AT("files"), SAVES("one")));
        text_format(path, sizeof path, HISTORY "%06u.dexh", id);
        require(id == 3 || truncate(path, HISTORY_BYTE_LIMIT / 3) == 0);
    }
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("card"), SAVES("C")));
    assert_ok(DO(.kind = JOB_HISTORY));
    static const uint32_t kept[] = { 9, 8, 7, 3, 2, 1 };
    assert_int_equal(the_jobs.result->history.count, ARRAY_LEN(kept));
    for (size_t i = 0; i < ARRAY_LEN(kept); i++)
        assert_int_equal(the_jobs.result->history.items[i].id, kept[i]);
}

static void a_dropped_job_is_not_passed_over_for_an_older_one(void **state)
{
    (void)state;
    put_card("card", &n64_card_type, "A:1 B:1");
    put_card("other", &n64_card_type, "A:1");
    assert_ok(folder_create("files", &last_error));
    put_file("files/small", "x", 1);
    put_file("files/large", "y", 1);
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("files"), SAVES("small")));
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("files"), SAVES("large")));
    require(truncate(HISTORY "000002.dexh", HISTORY_BYTE_LIMIT) == 0);
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("sim:n64:card"), SAVES("A")));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:n64:card")));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:n64:card")));
    require(truncate(HISTORY "000005.dexh", HISTORY_BYTE_LIMIT) == 0);
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("other"), SAVES("A")));

    DX_AUTO(buffer) stub = get_file(HISTORY "000002.dexh");
    assert_true(stub.size < 2048);
    assert_fails(DO(.kind = JOB_UNDO, .store = AT("files")), DX_ERR_MISMATCH, "job 2, \"Delete");
    assert_fails(DO(.kind = JOB_UNDO, .store = AT("sim:n64:card")), DX_ERR_MISMATCH, "job 5, ");
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("files"), .past.id = 1));
    assert_true(file_exists("files/small"));
}

static void a_move_within_a_folder_is_not_said_to_change_two_places(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1 TWO:1");
    assert_ok(folder_create("s", &last_error));
    assert_ok(DO(.kind = JOB_COPY, .store = AT("card"), .copy.target = AT("s")));
    require(rename("s/ONE.mcs", "x") == 0 && rename("s/TWO.mcs", "s/ONE.mcs") == 0 &&
            rename("x", "s/TWO.mcs") == 0);
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("s"), .copy.target = AT("s"), .copy.format = "mcs",
                 .copy.clash = CLASH_REPLACE));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("s")));
    assert_int_equal(the_jobs.result->warnings.count, 0);
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("s"), SAVES("ONE.mcs"), .copy.target = AT("s"),
                 .copy.format = "psv"));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("s")));
    assert_true(lines_mention(&the_jobs.result->warnings, "the other half is job 4"));
}

static void a_spoilt_record_is_not_acted_on(void **state)
{
    (void)state;
    put_card("card", &n64_card_type, "ONE:1");
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("card"), SAVES("ONE")));
    struct buffer record = get_file(HISTORY "000001.dexh");
    record.data[record.size / 2] ^= 1;
    put_file(HISTORY "000001.dexh", record.data, record.size);
    assert_fails(DO(.kind = JOB_UNDO, .store = AT("card")), DX_ERR_MISMATCH, "incomplete");
    record.data[8] = 2;
    put_file(HISTORY "000001.dexh", record.data, record.size);
    assert_fails(DO(.kind = JOB_UNDO, .store = AT("card"), .past.id = 1), DX_ERR_UNSUPPORTED,
                 "newer dexc");
    buffer_release(&record);
    assert_card_holds("card", &n64_card_type, "");
}

/* The file was stored by format version 1, and must never be made anew: it stands for what users
 * have. It records a restore of "NEW:2" over "OLD:1" on a pak, cut off after two writes. */
static void version_1_is_still_undone(void **state)
{
    (void)state;
    assert_ok(folder_create(HISTORY, &last_error));
    copy_file(DEXC_SOURCE "/tests/store/history/version-1.dexh", HISTORY "000007.dexh");
    copy_file(DEXC_SOURCE "/tests/store/history/version-1.mpk", "card");
    assert_ok(DO(.kind = JOB_HISTORY));
    assert_int_equal(the_jobs.result->history.count, 1);
    assert_int_equal(the_jobs.result->history.items[0].state, HISTORY_UNFINISHED);
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:n64:card"), .past.id = 7));
    assert_card_holds("card", &n64_card_type, "OLD:1");
    assert_ok(DO(.kind = JOB_FINISH, .store = AT("sim:n64:card"), .past.id = 7));
    assert_card_holds("card", &n64_card_type, "NEW:2");
}

/* Rewrites a record's head as the first release stored it: with a title and no action. */
static void drop_action(const char *path)
{
    DX_AUTO(buffer) file = get_file(path);
    uint8_t *head = file.data + FILE_HEAD_SIZE;
    const uint8_t *rest = head + CONTENT_AT + get_le32(head + LENGTH_AT) + CHECKSUM_SIZE;
    uint8_t *end = head + CONTENT_AT + HEAD_TEXTS_AT;
    for (int texts = 0; texts < 3; texts++)
        end += strlen((char *)end) + 1;
    put_le32(head + LENGTH_AT, (uint32_t)(end - head - CONTENT_AT));
    put_le32(end, (uint32_t)crc32_z(0, head, (size_t)(end - head)));
    const size_t rest_size = (size_t)(file.data + file.size - rest);
    memmove(end + CHECKSUM_SIZE, rest, rest_size);
    put_file(path, file.data, (size_t)(end + CHECKSUM_SIZE - file.data) + rest_size);
}

static void moves_and_undos_are_known_with_or_without_their_action(void **state)
{
    (void)state;
    for (int released = 0; released < 2; released++) {
        restart();
        folder_remove_tree(".state");
        put_card("from", &n64_card_type, "OLD:1");
        put_card("to", &n64_card_type, "");
        assert_ok(DO(.kind = JOB_MOVE, .store = AT("from"), .copy.target = AT("to")));
        if (released)
            drop_action(HISTORY "000002.dexh");
        assert_ok(DO(.kind = JOB_UNDO, .store = AT("from")));
        assert_true(lines_mention(&the_jobs.result->warnings, "a move changes two places"));
        assert_string_equal(job_title(the_jobs.job), "Undo job 2: Move OLD → to");
        if (released)
            drop_action(HISTORY "000003.dexh");
        assert_ok(DO(.kind = JOB_UNDO, .store = AT("from")));
        assert_int_equal(the_jobs.result->warnings.count, 0);
        assert_string_equal(job_title(the_jobs.job), "Undo job 3: Move OLD → to");
    }
}

static void a_finish_that_is_cut_off_too_still_leads_back_to_the_start(void **state)
{
    (void)state;
    for (uint32_t finishes = 0; finishes < 2; finishes++) {
        restart();
        folder_remove_tree(".state");
        put_card("card", &n64_card_type, "OLD:9");
        put_card("image", &n64_card_type, "NEW:20");
        assert_int_equal(DO(.kind = JOB_RESTORE, .store = AT("sim:n64:card,cut=5"),
                            .restore.source = AT("image")),
                         DX_ERR_NO_CARD);
        assert_int_equal(DO(.kind = JOB_FINISH, .store = AT("sim:n64:card,cut=6")), DX_ERR_NO_CARD);
        if (finishes) {
            assert_ok(DO(.kind = JOB_FINISH, .store = AT("sim:n64:card")));
            assert_files_equal("card", "image");
        }
        assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:n64:card")));
        assert_card_holds("card", &n64_card_type, "OLD:9");
        assert_ok(DO(.kind = JOB_HISTORY));
        assert_int_equal(the_jobs.result->history.count, 2);
        assert_int_not_equal(the_jobs.result->history.items[1].state, HISTORY_UNFINISHED);
    }
}

static void a_deleted_file_comes_back_with_its_mode(void **state)
{
    struct stat info;
    (void)state;
    put_file("private", "x", 1);
    require(chmod("private", 0600) == 0);
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("."), SAVES("private")));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT(".")));
    require(stat("private", &info) == 0);
    assert_int_equal(info.st_mode & 0777, 0600);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(an_undo_can_be_undone_and_older_jobs_by_their_id),
        jobs_test(a_format_is_undone_even_after_its_blocks_were_used),
        jobs_test(a_deleted_save_comes_back_whole_after_others_took_its_blocks),
        jobs_test(a_deleted_save_comes_back_whole_after_a_format),
        jobs_test(a_restore_is_undone_even_after_its_blocks_were_used),
        jobs_test(undo_mends_any_number_of_garbled_writes),
        jobs_test(what_a_game_saved_is_not_taken_for_a_torn_frame),
        jobs_test(undo_knows_the_card_by_content_in_any_drive),
        jobs_test(a_cut_off_copy_is_not_rolled_back_on_another_card),
        jobs_test(a_cut_off_job_is_offered_until_it_is_finished),
        jobs_test(the_limits_drop_old_jobs_but_never_an_unfinished_one),
        jobs_test(large_records_go_before_small_ones),
        jobs_test(a_dropped_job_is_not_passed_over_for_an_older_one),
        jobs_test(a_move_within_a_folder_is_not_said_to_change_two_places),
        jobs_test(a_spoilt_record_is_not_acted_on),
        jobs_test(version_1_is_still_undone),
        jobs_test(moves_and_undos_are_known_with_or_without_their_action),
        jobs_test(a_finish_that_is_cut_off_too_still_leads_back_to_the_start),
        jobs_test(a_deleted_file_comes_back_with_its_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
