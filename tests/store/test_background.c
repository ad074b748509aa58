/* What a place does by itself, and the queue. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/jobs.h"

static struct store *watched(const char *spec, enum store_state state)
{
    struct store *store = AT(spec);
    store_watch(store, true);
    jobs_await_state(&the_jobs, store, state);
    return store;
}

static const char *first_name(const struct store *store)
{
    return store_listing(store)->count > 0 ? store_listing(store)->entries[0].info.name : "";
}

static void the_directory_comes_first_then_titles_then_the_icon_then_the_rest(void **state)
{
    struct preview preview = { 0 };
    (void)state;
    put_card("card", &ps1_card_type, "ONE:1 TWO:1 THREE:1");
    struct store *drive = watched("sim:ps1:card", STORE_READY);
    struct sim *sim = store_simulator(drive);
    assert_int_equal(sim_counts(sim).reads, 16);
    assert_true(store_listing(drive)->entries[2].title_pending);
    while (store_listing(drive)->entries[2].title_pending)
        session_wait(the_jobs.session, FOREVER);
    assert_int_equal(sim_counts(sim).reads, 19);
    while (!store_preview(drive, &store_listing(drive)->entries[2], &preview))
        session_wait(the_jobs.session, FOREVER);
    assert_int_equal(preview.icon.width, 16);
    assert_in_range(sim_counts(sim).reads, 20, 24);
    preview_release(&preview);
    task_sleep(the_jobs.loop, SECONDS(62));
    assert_int_equal(store_percent_read(drive), 100);
}

static void cards_and_drives_come_and_go(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1");
    put_card("b", &ps1_card_type, "BETA:1");
    put_file("blank", (uint8_t[0x20000]){ 0 }, 0x20000);
    struct store *drive = watched("sim:ps1:a", STORE_READY);
    struct sim *sim = store_simulator(drive);
    store_toggle_card(drive);
    jobs_await_state(&the_jobs, drive, STORE_NO_CARD);
    assert_int_equal(store_listing(drive)->count, 0);
    assert_ok(sim_insert(sim, "blank", &last_error));
    jobs_await_state(&the_jobs, drive, STORE_UNFORMATTED);
    assert_contains(store_error(drive)->advice, "format");

    /* Too quick for any poll to see the slot empty. */
    assert_ok(sim_insert(sim, "b", &last_error));
    task_sleep(the_jobs.loop, SECONDS(10));
    assert_string_equal(first_name(drive), "BETA");

    assert_ok(sim_configure(sim, "unplug=0", &last_error));
    jobs_await_state(&the_jobs, drive, STORE_FAILED);
    assert_contains(store_error(drive)->message, "unplugged");
    assert_ok(sim_configure(sim, "no-unplug", &last_error));
    jobs_await_state(&the_jobs, drive, STORE_READY);
    assert_int_equal(sim_counts(sim).violations, 0);
}

static void a_page_turn_shows_the_next_page(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1");
    put_card("b", &ps1_card_type, "BETA:1 GAMMA:1");
    struct buffer pages = get_file("a");
    assert_ok(file_read("b", &pages, &last_error));
    put_file("pages", pages.data, pages.size);
    buffer_release(&pages);
    struct store *drive = watched("sim:ps1:pages", STORE_READY);
    assert_ok(DO(.kind = JOB_PAGE, .store = drive, .page.count = 1));
    assert_contains(the_jobs.result->summary, "2 saves");
    assert_string_equal(first_name(drive), "BETA");
}

static void jobs_on_one_drive_queue_and_others_do_not(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1");
    put_card("b", &ps1_card_type, "BETA:1");
    struct job_queue *queue = the_jobs.queue;
    struct job *first =
        job_submit(queue, &(struct job_request){ .kind = JOB_BACKUP, .store = AT("sim:ps1:a") });
    struct job *queued = job_submit(
        queue,
        &(struct job_request){ .kind = JOB_FORMAT, .store = AT("sim:ps1:a"), .confirmed = true });
    struct job *beside =
        job_submit(queue, &(struct job_request){ .kind = JOB_BACKUP, .store = AT("sim:ps1:b") });
    uint32_t permille = 0;
    while (loop_now(the_jobs.loop) < SECONDS(24)) {
        session_wait(the_jobs.session, FOREVER);
        assert_true(job_progress(first).permille >= permille);
        permille = job_progress(first).permille;
    }
    assert_in_range(permille, 480, 520);
    assert_in_range(job_progress(beside).time_left, SECONDS(22), SECONDS(25));
    assert_int_equal(job_progress(queued).state, JOB_QUEUED);
    job_cancel(queued);
    assert_fails(jobs_wait(&the_jobs, queued), DX_ERR_CANCELLED, "nothing was changed");
    assert_int_equal(job_progress(first).state, JOB_RUNNING);
    assert_ok(jobs_wait(&the_jobs, first));
    assert_files_equal(job_result(first)->path, "a");
}

static void an_icon_is_fetched_while_a_job_runs(void **state)
{
    struct preview preview = { 0 };
    (void)state;
    put_card("card", &ps1_card_type, "BIG:14 LAST:1");
    struct store *drive = watched("sim:ps1:card", STORE_READY);
    struct job *job =
        job_submit(the_jobs.queue, &(struct job_request){ .kind = JOB_BACKUP, .store = drive });
    task_sleep(the_jobs.loop, SECONDS(1));
    while (!store_preview(drive, &store_listing(drive)->entries[1], &preview))
        session_wait(the_jobs.session, FOREVER);
    preview_release(&preview);
    assert_true(job_progress(job).permille < 100);
    assert_ok(jobs_wait(&the_jobs, job));
}

static void after_a_hang_up_jobs_end_and_are_told_of_once(void **state)
{
    struct lines told = { 0 };
    (void)state;
    put_card("card", &ps1_card_type, "ALPHA:1");
    job_submit(the_jobs.queue,
               &(struct job_request){ .kind = JOB_FORMAT, .store = AT("sim:ps1:card") });
    job_submit(the_jobs.queue,
               &(struct job_request){ .kind = JOB_BACKUP, .store = AT("sim:ps1:card") });
    job_queue_go_unattended(the_jobs.queue);
    while (job_queue_working(the_jobs.queue))
        session_wait(the_jobs.session, FOREVER);
    assert_card_holds("card", &ps1_card_type, "ALPHA:1");
    session_finish_chores(the_jobs.session);
    job_queue_take_unattended_results(the_jobs.queue, &told);
    assert_int_equal(told.count, 2);
    assert_true(lines_mention(&told, "Back up sim:card: done"));
    lines_release(&told);
    job_queue_take_unattended_results(the_jobs.queue, &told);
    assert_int_equal(told.count, 0);
}

static void a_folder_reads_only_the_files_that_are_asked_for(void **state)
{
    char child[PATH_MAX];
    (void)state;
    assert_ok(folder_create("cards/zoo", &last_error));
    put_card("cards/a#2", &ps1_card_type, "ALPHA:1 BETA:1");
    put_card("cards/B", &n64_card_type, "NOTE:1");
    struct store *folder = watched("cards", STORE_READY);
    assert_string_equal(first_name(folder), "zoo");
    store_want_title(folder, 1);
    task_sleep(the_jobs.loop, SECONDS(1));
    const struct entry *entries = store_listing(folder)->entries;
    assert_string_equal(entries[1].info.title, "2 saves: ALPHA, BETA");
    assert_true(entries[2].title_pending);
    assert_true(store_child_spec(folder, &entries[1], child));
    assert_string_equal(first_name(watched(child, STORE_READY)), "ALPHA");
    put_file("cards/new", "x", 1);
    store_reread(folder);
    task_sleep(the_jobs.loop, SECONDS(2));
    assert_int_equal(store_listing(folder)->count, 4);
}

static void count_changes_at_zero(void *context)
{
    const struct job *job = job_queue_at(the_jobs.queue, 0);
    *(uint32_t *)context += job && job_progress(job).permille == 0;
}

static void the_bar_of_a_search_moves_from_the_start(void **state)
{
    uint32_t at_zero = 0;
    (void)state;
    for (uint32_t i = 0; i < 2000; i++) {
        char name[16];
        text_format(name, sizeof name, "%u", i);
        put_file(name, "", 0);
    }
    session_observe(the_jobs.session, count_changes_at_zero, &at_zero);
    assert_ok(DO(.kind = JOB_FIND, .store = AT("."), .find.text = "x"));
    session_observe(the_jobs.session, NULL, NULL);
    assert_in_range(at_zero, 1, 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(the_directory_comes_first_then_titles_then_the_icon_then_the_rest),
        jobs_test(cards_and_drives_come_and_go),
        jobs_test(a_page_turn_shows_the_next_page),
        jobs_test(jobs_on_one_drive_queue_and_others_do_not),
        jobs_test(an_icon_is_fetched_while_a_job_runs),
        jobs_test(the_bar_of_a_search_moves_from_the_start),
        jobs_test(after_a_hang_up_jobs_end_and_are_told_of_once),
        jobs_test(a_folder_reads_only_the_files_that_are_asked_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
