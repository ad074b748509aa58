/* What the executor and the backups promise, one case each. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/jobs.h"

static struct sim *sim_of(struct store *store)
{
    return jobs_sim(&the_jobs, store);
}

static struct store *watched(const char *spec)
{
    struct store *store = AT(spec);
    store_watch(store, true);
    jobs_await_state(&the_jobs, store, STORE_READY);
    while (store_percent_read(store) < 100)
        session_wait(the_jobs.session, FOREVER);
    return store;
}

static void a_restore_writes_only_what_differs(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1 TWO:3");
    put_card("image", &ps1_card_type, "ONE:1 TWO:3 NEW:1");
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("sim:ps1:card"), .restore.source = AT("image")));
    assert_files_equal("card", "image");
    assert_int_equal(sim_counts(sim_of(AT("sim:ps1:card"))).writes, 65);
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("sim:ps1:card"), .restore.source = AT("image")));
    assert_int_equal(the_jobs.result->history_id, 0);
}

static void a_rejected_id_block_is_restored_as_it_is_unless_the_offer_is_taken(void **state)
{
    (void)state;
    put_card("pak", &n64_card_type, "");
    put_card("image", &n64_card_type, "NOTE:1");
    struct buffer image = get_file("image");
    memset(image.data, 0, 256);
    put_file("image", image.data, image.size);
    buffer_release(&image);
    the_jobs.answer = ANSWER_NO;
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("sim:n64:pak"), .restore.source = AT("image"),
                 .confirmed = true));
    assert_int_equal(the_jobs.last_question.kind, QUESTION_OFFER);
    assert_true(lines_mention(&the_jobs.result->warnings, "a console will reject"));
    assert_files_equal("pak", "image");
    the_jobs.answer = ANSWER_YES;
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("sim:n64:pak"), .restore.source = AT("image"),
                 .confirmed = true));
    assert_ok(DO(.kind = JOB_CHECK, .store = AT("pak")));
    assert_false(the_jobs.result->found_fault);
    assert_ok(DO(.kind = JOB_CONVERT, .store = AT("image"), .convert.path = "new.mpk"));
    assert_true(lines_mention(&the_jobs.result->warnings, "mended in the new file"));
}

static void nothing_is_written_without_a_history(void **state)
{
    (void)state;
    put_file(".state", "in the way", 10);
    put_card("card", &ps1_card_type, "ONE:1");
    assert_fails(DO(.kind = JOB_DELETE, .store = AT("sim:ps1:card"), SAVES("1")), DX_ERR_IO,
                 "the history cannot be stored");
    assert_contains(last_error.message, "nothing was written");
    assert_int_equal(sim_counts(sim_of(AT("sim:ps1:card"))).writes, 0);
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("sim:ps1:card"), .backup.path = "out.mcr"));
}

static void read_only_allows_only_reading(void **state)
{
    (void)state;
    jobs_end(&the_jobs);
    jobs_start_with(&the_jobs, &(struct session_options){ .read_only = true, .no_hardware = true });
    put_card("card.mcr", &ps1_card_type, "ONE:1");
    copy_file("card.mcr", "before");
    assert_fails(DO(.kind = JOB_FORMAT, .store = AT("sim:ps1:card.mcr")), DX_ERR_PROTECTED,
                 "--read-only");
    assert_fails(DO(.kind = JOB_DELETE, .store = AT("card.mcr"), SAVES("1")), DX_ERR_PROTECTED,
                 "--read-only");
    assert_fails(DO(.kind = JOB_DELETE, .store = AT("."), SAVES("card.mcr")), DX_ERR_PROTECTED,
                 "--read-only");
    assert_fails(DO(.kind = JOB_MOVE, .store = AT("card.mcr"), .copy.path = "one.mcs"),
                 DX_ERR_PROTECTED, "--read-only");
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("sim:ps1:card.mcr"), .backup.path = "out.mcr"));
    assert_files_equal("card.mcr", "before");
}

static void a_card_swapped_unseen_gets_neither_the_plan_nor_the_cached_frames(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1");
    put_card("b", &ps1_card_type, "BETA:1");
    copy_file("a", "a.before");
    struct store *drive = watched("sim:ps1:a");
    assert_ok(sim_insert(sim_of(drive), "b", &last_error));
    assert_fails(DO(.kind = JOB_BACKUP, .store = drive, .backup.path = "out.mcr"), DX_ERR_CHANGED,
                 "swapped");
    assert_false(file_exists("out.mcr"));
    assert_ok(DO(.kind = JOB_BACKUP, .store = drive, .backup.path = "out.mcr"));
    assert_files_equal("out.mcr", "b");

    drive = watched("sim:ps1:a");
    assert_ok(sim_insert(sim_of(drive), "a", &last_error));
    assert_fails(DO(.kind = JOB_FORMAT, .store = drive), DX_ERR_CHANGED, "nothing was written");
    assert_files_equal("a", "a.before");
}

static void a_queued_job_is_not_done_to_the_next_card(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1");
    put_card("b", &ps1_card_type, "ALPHA:1:9");
    struct store *drive = watched("sim:ps1:a");
    struct job *first =
        job_submit(the_jobs.queue, &(struct job_request){ .kind = JOB_FORMAT, .store = drive });
    struct job *second =
        job_submit(the_jobs.queue,
                   &(struct job_request){
                       .kind = JOB_DELETE, .store = drive, SAVES("ALPHA"), .confirmed = true });
    task_sleep(the_jobs.loop, SECONDS(1));
    assert_int_equal(job_progress(first).state, JOB_ASKING);
    assert_int_equal(job_progress(second).state, JOB_QUEUED);
    sim_eject(sim_of(drive));
    task_sleep(the_jobs.loop, SECONDS(1));
    assert_ok(sim_insert(sim_of(drive), "b", &last_error));
    task_sleep(the_jobs.loop, SECONDS(5));
    assert_fails(jobs_wait(&the_jobs, first), DX_ERR_CHANGED, "swapped");
    assert_fails(jobs_wait(&the_jobs, second), DX_ERR_CHANGED, "not the card");
    assert_int_equal(sim_counts(sim_of(drive)).writes, 0);
}

static void an_image_that_an_emulator_changed_is_read_again(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1 TWO:1");
    struct job *job =
        job_submit(the_jobs.queue,
                   &(struct job_request){ .kind = JOB_DELETE, .store = AT("card"), SAVES("ONE") });
    while (!job_question(job))
        session_wait(the_jobs.session, FOREVER);
    put_card("card", &ps1_card_type, "ONE:1 TWO:1:9 LATER:1");
    assert_ok(jobs_wait(&the_jobs, job));
    assert_card_holds("card", &ps1_card_type, "TWO:1:9 LATER:1");
}

static void a_backup_replaces_nothing_unasked(void **state)
{
    char first[PATH_MAX];
    (void)state;
    put_card("card", &n64_card_type, "NOTE:1");
    put_file("out.mpk", "old", 3);
    copy_file("out.mpk", "before");
    the_jobs.answer = ANSWER_NO;
    assert_fails(DO(.kind = JOB_BACKUP, .store = AT("card"), .backup.path = "out.mpk"),
                 DX_ERR_CANCELLED, "nothing was changed");
    assert_ok(
        DO(.kind = JOB_BACKUP, .store = AT("card"), .backup.path = "out.mpk", .confirmed = true));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("out.mpk"), .confirmed = true));
    assert_files_equal("out.mpk", "before");
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("card")));
    memcpy(first, the_jobs.result->path, sizeof first);
    assert_contains(first, ".data/dexc/backups/2");
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("card")));
    assert_string_not_equal(first, the_jobs.result->path);
    assert_files_equal(first, "card");
}

static void backups_read_no_more_than_they_must(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ONE:2");
    put_card("b", &ps1_card_type, "ONE:2");
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("sim:ps1:a"), .backup.path = "quick.mcr",
                 .backup.extent = BACKUP_QUICK));
    assert_card_holds("quick.mcr", &ps1_card_type, "ONE:2");
    assert_in_range(sim_counts(sim_of(AT("sim:ps1:a"))).reads, 36 + 128, 36 + 128 + 21);
    struct store *drive = watched("sim:ps1:b");
    const uint32_t reads = sim_counts(sim_of(drive)).reads;
    assert_ok(DO(.kind = JOB_BACKUP, .store = drive, .backup.path = "out.mcr"));
    assert_files_equal("out.mcr", "b");
    assert_in_range(sim_counts(sim_of(drive)).reads - reads, 16, 22);
}

static void a_rescue_names_what_it_could_not_get(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1 TWO:1");
    struct store *drive = AT("sim:ps1:card,unreadable=130");
    assert_fails(DO(.kind = JOB_BACKUP, .store = drive, .backup.path = "out.mcr"), DX_ERR_PROTOCOL,
                 "--rescue");
    assert_contains(last_error.message, "frame 130");
    assert_false(file_exists("out.mcr"));
    assert_ok(DO(.kind = JOB_BACKUP, .store = drive, .backup.path = "out.mcr",
                 .backup.extent = BACKUP_RESCUE));
    assert_true(the_jobs.result->found_fault);
    assert_true(lines_mention(&the_jobs.result->warnings, "zeros there: 130"));
    assert_true(lines_mention(&the_jobs.result->warnings, "slot 2, TWO"));
    assert_false(lines_mention(&the_jobs.result->warnings, "ONE"));
    struct buffer image = get_file("card");
    memset(image.data + 130 * 128, 0, 128);
    put_file("expected", image.data, image.size);
    buffer_release(&image);
    assert_files_equal("out.mcr", "expected");

    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("sim:ps1:card,die=300"), .backup.path = "half.mcr",
                 .backup.extent = BACKUP_RESCUE));
    assert_true(lines_mention(&the_jobs.result->warnings, "ended early"));
}

static void a_dead_drive_is_reported_within_seconds(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1");
    assert_fails(
        DO(.kind = JOB_BACKUP, .store = AT("sim:ps1:card,die=20"), .backup.path = "out.mcr"),
        DX_ERR_TIMEOUT, "stopped answering");
    assert_true(loop_now(the_jobs.loop) < SECONDS(5));
}

static void a_restore_from_another_drive_rides_out_a_power_dip_there(void **state)
{
    (void)state;
    put_card("a", &n64_card_type, "ONE:3");
    put_card("b", &n64_card_type, "");
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("sim:n64:b"),
                 .restore.source = AT("sim:n64:a,pout=50")));
    assert_files_equal("a", "b");
}

static void one_card_under_two_names_is_not_moved_onto_itself(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1");
    assert_fails(DO(.kind = JOB_MOVE, .store = AT("card"), .copy.target = AT("sim:ps1:card")),
                 DX_ERR_MISMATCH, "onto itself");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(a_restore_writes_only_what_differs),
        jobs_test(a_rejected_id_block_is_restored_as_it_is_unless_the_offer_is_taken),
        jobs_test(nothing_is_written_without_a_history),
        jobs_test(read_only_allows_only_reading),
        jobs_test(a_card_swapped_unseen_gets_neither_the_plan_nor_the_cached_frames),
        jobs_test(a_queued_job_is_not_done_to_the_next_card),
        jobs_test(an_image_that_an_emulator_changed_is_read_again),
        jobs_test(a_backup_replaces_nothing_unasked),
        jobs_test(backups_read_no_more_than_they_must),
        jobs_test(a_rescue_names_what_it_could_not_get),
        jobs_test(a_dead_drive_is_reported_within_seconds),
        jobs_test(a_restore_from_another_drive_rides_out_a_power_dip_there),
        jobs_test(one_card_under_two_names_is_not_moved_onto_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
