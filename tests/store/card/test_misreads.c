/* Reads that are wrong although their checksum is right. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/jobs.h"

static struct store *misreading(const char *model, const char *file, uint32_t frame, uint32_t at)
{
    return jobs_store(&the_jobs, "sim:%s:%s,misread=%u,at=%u", model, file, frame, at);
}

static uint32_t reads_of(struct store *drive)
{
    return sim_counts(jobs_sim(&the_jobs, drive)).reads;
}

static void assert_backs_up(struct store *drive, struct backup_request backup, bool verified)
{
    backup.path = "out.raw";
    remove("out.raw");
    assert_ok(DO(.kind = JOB_BACKUP, .store = drive, .backup = backup));
    if (backup.extent != BACKUP_QUICK)
        assert_files_equal("out.raw", "card");
    assert_int_equal(the_jobs.result->backup.verified, verified);
    assert_contains(the_jobs.result->summary, verified ? "twice and verified" : "not verified");
}

static const struct backup_request plain = { 0 };

static void a_clean_line_is_read_once_unless_asked(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1 TWO:3");
    assert_backs_up(AT("sim:ps1:card"), plain, false);
    assert_in_range(reads_of(AT("sim:ps1:card")), 1024, 1024 + 21);
    struct store *drive = misreading("ps1", "card", 900, 7);
    assert_backs_up(drive, (struct backup_request){ .verify = true }, true);
    assert_in_range(reads_of(drive), 2048, 3 * 1024 + 30);
    jobs_restart();
    assert_backs_up(AT("sim:ps1:card"), (struct backup_request){ .extent = BACKUP_QUICK }, false);
    assert_backs_up(AT("sim:ps1:card"),
                    (struct backup_request){ .extent = BACKUP_QUICK, .verify = true }, true);
    assert_backs_up(AT("sim:ps1:card"), (struct backup_request){ .extent = BACKUP_QUICK }, true);
    assert_backs_up(AT("card"), plain, true);
}

static void garble_one_reply(void *sim)
{
    assert_ok(sim_configure(sim, "noise=1", &last_error));
}

static void clear_the_line(void *sim)
{
    assert_ok(sim_configure(sim, "no-noise", &last_error));
}

static enum dx_status run_with_noise_at(int64_t moment, struct job_request request)
{
    struct timer timers[2] = { { 0 } };
    struct sim *sim = jobs_sim(&the_jobs, request.store);
    timer_start(the_jobs.loop, &timers[0], moment, garble_one_reply, sim);
    timer_start(the_jobs.loop, &timers[1], moment + MILLISECONDS(60), clear_the_line, sim);
    const enum dx_status status = jobs_run(&the_jobs, request);
    require(!timer_running(&timers[1]));
    return status;
}

static void a_garbled_reply_has_what_came_before_read_again(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1 TWO:1");
    /* The last moment falls into the comparison at the end. */
    for (int64_t moment = SECONDS(20); moment < SECONDS(49); moment += SECONDS(28)) {
        jobs_restart();
        struct store *drive = misreading("ps1", "card", 70, 7);
        assert_ok(run_with_noise_at(moment, (struct job_request){ .kind = JOB_BACKUP,
                                                                  .store = drive,
                                                                  .backup.path = "out.raw",
                                                                  .confirmed = true }));
        assert_files_equal("out.raw", "card");
        assert_true(the_jobs.result->backup.verified);

        /* The connection stays careful. */
        store_reread(drive);
        assert_backs_up(drive, plain, true);
    }
}

static void an_export_is_made_anew_if_a_frame_or_its_name_was_misread(void **state)
{
    static const uint32_t frames[] = { 1, 16, 64, 70 };
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("card"), .copy.path = "right.mcs"));
    for (size_t i = 0; i < ARRAY_LEN(frames); i++) {
        jobs_restart();
        remove("out.mcs");
        assert_ok(run_with_noise_at(
            SECONDS(4), (struct job_request){ .kind = JOB_COPY,
                                              .store = misreading("ps1", "card", frames[i], 11),
                                              .copy.path = "out.mcs" }));
        assert_files_equal("out.mcs", "right.mcs");
    }
}

static void pages_in_use_are_always_read_twice(void **state)
{
    (void)state;
    put_card("card", &n64_card_type, "ONE:4 TWO:6");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("card"), SAVES("ONE"), .copy.path = "right.note"));
    assert_backs_up(AT("sim:n64:card"), plain, true);
    assert_in_range(reads_of(AT("sim:n64:card")), 128 + 15, 128 + 15 + 2);
    for (uint32_t page = 0; page < 15; page++) {
        jobs_restart();
        assert_backs_up(misreading("n64", "card", page, 16), plain, true);
        jobs_restart();
        assert_ok(DO(.kind = JOB_COPY, .store = misreading("n64", "card", page, 16), SAVES("ONE"),
                     .copy.path = "out.note", .copy.clash = CLASH_REPLACE, .confirmed = true));
        assert_files_equal("out.note", "right.note");
    }
}

static void a_ruined_pak_is_read_twice_throughout(void **state)
{
    (void)state;
    put_card("card", &n64_card_type, "ONE:4");
    struct buffer image = get_file("card");
    memset(image.data + 0x100, 0, 0x200);
    put_file("card", image.data, image.size);
    buffer_release(&image);
    assert_backs_up(misreading("n64", "card", 100, 0), plain, true);
}

static void a_quick_backup_keeps_the_pages_of_a_damaged_note(void **state)
{
    (void)state;
    put_card("card", &n64_card_type, "ONE:4");
    DX_AUTO(buffer) image = get_file("card");
    image.data[0x307] = 0x7F;
    put_file("card", image.data, image.size);
    assert_backs_up(AT("sim:n64:card"), (struct backup_request){ .extent = BACKUP_QUICK }, true);
    DX_AUTO(buffer) backup = get_file("out.raw");
    assert_memory_equal(backup.data, image.data, 9 * 256);
}

static void a_single_save_is_backed_up_as_a_card(void **state)
{
    (void)state;
    put_card("card", &n64_card_type, "ONE:4");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("card"), .copy.path = "one.note"));
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("one.note"), .backup.path = "out.mpk"));
    assert_true(the_jobs.result->backup.verified);
    assert_card_holds("out.mpk", &n64_card_type, "ONE:4");
}

static void no_misread_in_either_drive_spoils_a_move(void **state)
{
    static const uint32_t frames[] = { 0, 1, 2, 3, 15, 16, 35, 64, 100, 127, 192 };
    (void)state;
    for (size_t i = 0; i < 2 * ARRAY_LEN(frames); i++) {
        jobs_restart();
        put_card("a", &ps1_card_type, "ONE:1 STAYS:1");
        put_card("b", &ps1_card_type, "OLD:2");
        assert_ok(DO(.kind = JOB_MOVE, SAVES("1"),
                     .store = misreading("ps1", "a", i % 2 ? frames[i / 2] : 1023, 10),
                     .copy.target = misreading("ps1", "b", i % 2 ? 1023 : frames[i / 2], 0)));
        assert_card_holds("a", &ps1_card_type, "STAYS:1");
        assert_card_holds("b", &ps1_card_type, "OLD:2 ONE:1");
    }
}

static void a_copy_to_an_image_rests_on_two_reads_too(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ONE:1");
    put_card("b", &ps1_card_type, "");
    assert_ok(
        DO(.kind = JOB_COPY, .store = misreading("ps1", "a", 100, 3), .copy.target = AT("b")));
    assert_card_holds("b", &ps1_card_type, "ONE:1");
    jobs_restart();
    assert_ok(
        DO(.kind = JOB_COPY, .store = misreading("ps1", "a", 100, 3), .copy.path = "new.mcr"));
    assert_card_holds("new.mcr", &ps1_card_type, "ONE:1");
    jobs_restart();
    assert_ok(DO(.kind = JOB_CONVERT, .store = misreading("ps1", "a", 100, 3),
                 .convert.path = "whole.mcr"));
    assert_files_equal("whole.mcr", "a");
    jobs_restart();
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("b"),
                 .restore.source = misreading("ps1", "a", 800, 3)));
    assert_files_equal("a", "b");
}

static void deleting_a_note_does_not_write_back_a_misread_neighbour(void **state)
{
    (void)state;
    for (uint32_t page = 0; page < 7; page++) {
        jobs_restart();
        put_card("card", &n64_card_type, "ONE:2 TWO:2");
        copy_file("card", "before");
        assert_ok(DO(.kind = JOB_DELETE,
                     .store = misreading("n64", "card", page, page == 3 ? 38 : 14), SAVES("1")));
        assert_card_holds("card", &n64_card_type, "TWO:2");
        jobs_restart();
        assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:n64:card")));
        assert_files_equal("card", "before");
    }
}

static void the_history_holds_what_the_card_held(void **state)
{
    static const uint32_t frames[] = { 2, 140 };
    (void)state;
    put_card("image", &ps1_card_type, "NEW:2");
    for (size_t i = 0; i < ARRAY_LEN(frames); i++) {
        put_card("card", &ps1_card_type, "ONE:1 TWO:1");
        copy_file("card", "before");
        assert_ok(DO(.kind = JOB_RESTORE, .store = misreading("ps1", "card", frames[i], 20),
                     .restore.source = AT("image")));
        jobs_restart();
        assert_ok(DO(.kind = JOB_UNDO, .store = AT("sim:ps1:card")));
        assert_files_equal("card", "before");
    }
}

static void idle_time_makes_a_backup_instant_and_verified(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1 TWO:1");
    struct store *drive = misreading("ps1", "card", 700, 5);
    store_watch(drive, true);
    task_sleep(the_jobs.loop, SECONDS(80));
    assert_int_equal(store_percent_read(drive), 100);
    assert_in_range(store_percent_verified(drive), 20, 50);
    task_sleep(the_jobs.loop, SECONDS(100));
    assert_int_equal(store_percent_verified(drive), 100);
    const uint32_t reads = reads_of(drive);
    assert_backs_up(drive, plain, true);
    assert_in_range(reads_of(drive) - reads, 16, 22);
}

static void a_copy_between_drives_moves_few_frames(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "NEW:1 NEXT:1");
    put_card("b", &ps1_card_type, "ONE:1 TWO:1 THREE:5");
    struct store *target = AT("sim:ps1:b");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("sim:ps1:a"), SAVES("1"), .copy.target = target));
    /* Twice the directory and the broken-frame list, the read-back, then wrapping and switches. */
    assert_in_range(reads_of(target), 2 * 36 + 65, 2 * 36 + 65 + 40);

    jobs_restart();
    target = AT("sim:ps1:b");
    store_watch(target, true);
    store_watch(AT("sim:ps1:a"), true);
    task_sleep(the_jobs.loop, SECONDS(8));
    const uint32_t reads = reads_of(target);
    assert_ok(DO(.kind = JOB_COPY, .store = AT("sim:ps1:a"), SAVES("2"), .copy.target = target));
    assert_in_range(reads_of(target) - reads, 65, 65 + 36);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(a_clean_line_is_read_once_unless_asked),
        jobs_test(a_garbled_reply_has_what_came_before_read_again),
        jobs_test(an_export_is_made_anew_if_a_frame_or_its_name_was_misread),
        jobs_test(pages_in_use_are_always_read_twice),
        jobs_test(a_ruined_pak_is_read_twice_throughout),
        jobs_test(a_quick_backup_keeps_the_pages_of_a_damaged_note),
        jobs_test(a_single_save_is_backed_up_as_a_card),
        jobs_test(no_misread_in_either_drive_spoils_a_move),
        jobs_test(a_copy_to_an_image_rests_on_two_reads_too),
        jobs_test(deleting_a_note_does_not_write_back_a_misread_neighbour),
        jobs_test(the_history_holds_what_the_card_held),
        jobs_test(idle_time_makes_a_backup_instant_and_verified),
        jobs_test(a_copy_between_drives_moves_few_frames),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
