/* The conformance suite: the same jobs, with the same promises, on every PlayStation reader. */
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/faults.h"

enum { SCHEDULES = 16 };

struct reader {
    const char *model;
    const char *options;
    const char *label;
};

static const struct reader readers[] = {
    { "ps1", "", "DexDrive PS1 1.12" },
    { "ps1", "fw110", "DexDrive PS1 1.10" },
    { "ps1", "terse", "DexDrive PS1 1.12" },
    { "memcarduino", "version=0.6,deaf=10", "MemCARDuino 0.6" },
    { "memcarduino", "version=0.7,board=pico,deaf=33", "MemCARDuino 0.7" },
    { "cardlink", "deaf=33", "PS1CardLink 1.1" },
    { "memcarduino", "", "MemCARDuino 0.9" },
    { "memcarduino", "version=0.4", "MemCARDuino 0.4" },
    { "memcarduino", "board=pico,pocket,flaky=0.01", "MemCARDuino 0.9" },
    { "cardlink", "fidget,flaky=0.01", "PS1CardLink 1.1" },
    { "cardlink", "version=1.0,fork", "PS1CardLink 1.0" },
    { "ps3mca", "", "PS3 adaptor" },
    { "ps3mca", "clone,pocket", "PS3 adaptor" },
};

static const struct reader *reader;
static struct jobs jobs;

static int setup(void **state)
{
    if (scratch_setup(state) != 0)
        return -1;
    put_card("card", &ps1_card_type, "ONE:1 TWO:2");
    put_card("other", &ps1_card_type, "THREE:1");
    copy_file("card", "card.before");
    copy_file("other", "other.before");
    jobs_start(&jobs);
    return 0;
}

static int teardown(void **state)
{
    uint32_t violations = 0;
    for (size_t i = 0; i < jobs.store_count; i++) {
        if (store_simulator(jobs.stores[i]))
            violations += sim_counts(store_simulator(jobs.stores[i])).violations;
    }
    jobs_end(&jobs);
    scratch_teardown(state);
    assert_int_equal(violations, 0);
    return 0;
}

static struct store *open_in(const struct reader *which, const char *card, const char *faults)
{
    return jobs_store(&jobs, "sim:%s:%s,%s,%s", which->model, card, which->options, faults);
}

static struct store *open_card(const char *faults)
{
    return open_in(reader, "card", faults);
}

static bool lists(const struct store *store, const char *name)
{
    const struct listing *listing = store_listing(store);
    for (size_t i = 0; i < listing->count; i++) {
        if (strcmp(listing->entries[i].info.name, name) == 0)
            return true;
    }
    return false;
}

static void await_save(const struct store *store, const char *name)
{
    for (int step = 0; step < 200 && !lists(store, name); step++)
        task_sleep(jobs.loop, MILLISECONDS(100));
    assert_true(lists(store, name));
}

static struct store *watch_whole_card(void)
{
    struct store *store = open_card("");
    store_watch(store, true);
    await_save(store, "TWO");
    for (int step = 0; step < 200 && store_percent_read(store) < 100; step++)
        task_sleep(jobs.loop, SECONDS(1));
    task_sleep(jobs.loop, SECONDS(1));
    return store;
}

static void it_lists_a_card(void **state)
{
    struct store *store = open_card("");
    (void)state;
    assert_ok(RUN(&jobs, .kind = JOB_LIST, .store = store));
    assert_string_equal(store_label(store), reader->label);
    assert_int_equal(store_listing(store)->count, 2);
    assert_true(lists(store, "ONE") && lists(store, "TWO"));
    assert_in_range(sim_counts(jobs_sim(&jobs, store)).reads, 16, 90);
}

static void a_watched_place_follows_its_slot(void **state)
{
    struct store *store = open_in(reader, "", "");
    struct sim *sim = jobs_sim(&jobs, store);
    (void)state;
    store_watch(store, true);
    jobs_await_state(&jobs, store, STORE_NO_CARD);
    assert_ok(sim_insert(sim, "card", &last_error));
    await_save(store, "TWO");
    sim_eject(sim);
    jobs_await_state(&jobs, store, STORE_NO_CARD);
    assert_fails(RUN(&jobs, .kind = JOB_FORMAT, .store = store), DX_ERR_NO_CARD, "no card");
    assert_ok(sim_insert(sim, "other", &last_error));
    await_save(store, "THREE");
    assert_false(lists(store, "TWO"));
}

static void a_swap_between_two_polls_is_seen_by_content(void **state)
{
    struct store *store = watch_whole_card();
    (void)state;
    assert_ok(sim_insert(jobs_sim(&jobs, store), "other", &last_error));
    await_save(store, "THREE");
    assert_ok(RUN(&jobs, .kind = JOB_BACKUP, .store = store, .backup.path = "backup.mcr"));
    assert_files_equal("backup.mcr", "other");
}

static void a_swapped_card_is_not_written_with_the_old_plan(void **state)
{
    struct store *store = watch_whole_card();
    const struct entry entry = store_listing(store)->entries[0];
    (void)state;
    assert_ok(sim_insert(jobs_sim(&jobs, store), "other", &last_error));
    assert_int_not_equal(RUN(&jobs, .kind = JOB_DELETE, .store = store, .saves.entries = &entry,
                             .saves.entry_count = 1),
                         DX_OK);
    assert_files_equal("other", "other.before");
    assert_files_equal("card", "card.before");
}

static void a_swapped_card_gets_no_frames_of_the_old_one(void **state)
{
    struct store *store = watch_whole_card();
    (void)state;
    assert_ok(sim_insert(jobs_sim(&jobs, store), "other", &last_error));
    if (RUN(&jobs, .kind = JOB_BACKUP, .store = store, .backup.path = "backup.mcr") != DX_OK)
        assert_ok(RUN(&jobs, .kind = JOB_BACKUP, .store = store, .backup.path = "backup.mcr"));
    assert_files_equal("backup.mcr", "other");
}

static void it_copies_to_every_reader(void **state)
{
    struct store *source = open_card("");
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(readers); i++) {
        char card[16];
        text_format(card, sizeof card, "target%zu", i);
        copy_file("other", card);
        assert_ok(RUN(&jobs, .kind = JOB_COPY, .store = source,
                      .copy.target = open_in(&readers[i], card, ""), SAVES("ONE")));
        assert_card_holds(card, &ps1_card_type, "THREE:1 ONE:1");
    }
    assert_files_equal("card", "card.before");
}

static void a_restore_and_its_undo_keep_every_byte(void **state)
{
    struct store *store = open_card("");
    (void)state;
    put_card("image", &ps1_card_type, "FOUR:3 ONE:1:7");
    assert_ok(RUN(&jobs, .kind = JOB_BACKUP, .store = store, .backup.path = "backup.mcr"));
    assert_files_equal("backup.mcr", "card");
    assert_ok(RUN(&jobs, .kind = JOB_RESTORE, .store = store,
                  .restore.source = jobs_store(&jobs, "image")));
    assert_files_equal("card", "image");
    assert_ok(RUN(&jobs, .kind = JOB_UNDO, .store = store));
    assert_files_equal("card", "card.before");
}

static void a_job_is_undone_in_another_reader(void **state)
{
    const struct reader *next = &readers[(size_t)(reader - readers + 2) % ARRAY_LEN(readers)];
    (void)state;
    assert_ok(RUN(&jobs, .kind = JOB_DELETE, .store = open_card(""), SAVES("TWO")));
    assert_card_holds("card", &ps1_card_type, "ONE:1");
    jobs_end(&jobs);
    jobs_start(&jobs);
    assert_int_not_equal(RUN(&jobs, .kind = JOB_UNDO, .store = open_in(next, "other", "")), DX_OK);
    assert_files_equal("other", "other.before");
    assert_ok(RUN(&jobs, .kind = JOB_UNDO, .store = open_in(next, "card", "")));
    assert_files_equal("card", "card.before");
}

static enum dx_status copy_in(const char *faults)
{
    return RUN(&jobs, .kind = JOB_COPY, .store = jobs_store(&jobs, "other"),
               .copy.target = open_card(faults));
}

static void a_write_that_does_not_take_is_repeated(void **state)
{
    (void)state;
    assert_ok(copy_in("weak=0.2"));
    assert_true(job_progress(jobs.job).retries > 0);
    assert_card_holds("card", &ps1_card_type, "ONE:1 TWO:2 THREE:1");
}

static void a_worn_frame_is_no_success(void **state)
{
    (void)state;
    assert_fails(RUN(&jobs, .kind = JOB_DELETE, .store = open_card("worn=1"), SAVES("ONE")),
                 DX_ERR_BAD_FRAME, "frame 1");
    assert_card_holds("card", &ps1_card_type, "ONE:1 TWO:2");
}

static void a_counterfeit_card_is_no_success(void **state)
{
    (void)state;
    put_card("image", &ps1_card_type, "BIG:9");
    assert_int_not_equal(RUN(&jobs, .kind = JOB_RESTORE, .store = open_card("wrap=512"),
                             .restore.source = jobs_store(&jobs, "image")),
                         DX_OK);
}

static void a_noisy_line_does_not_bother_the_user(void **state)
{
    (void)state;
    assert_ok(copy_in("noise=0.05,late=0.01,seed=5"));
    assert_true(job_progress(jobs.job).retries > 0);
    assert_card_holds("card", &ps1_card_type, "ONE:1 TWO:2 THREE:1");
}

static void a_rescue_gets_past_an_unreadable_frame(void **state)
{
    struct store *store = open_card("unreadable=70");
    (void)state;
    assert_fails(RUN(&jobs, .kind = JOB_BACKUP, .store = store, .backup.path = "backup.mcr"),
                 DX_ERR_PROTOCOL, "frame 70");
    assert_ok(RUN(&jobs, .kind = JOB_BACKUP, .store = store, .backup.path = "backup.mcr",
                  .backup.extent = BACKUP_RESCUE));
    assert_true(jobs.result->found_fault);
}

static void a_dead_reader_is_given_up_within_seconds(void **state)
{
    struct store *store = open_card("");
    (void)state;
    assert_ok(RUN(&jobs, .kind = JOB_LIST, .store = store));
    assert_ok(sim_configure(jobs_sim(&jobs, store), "die=0", &last_error));
    const int64_t died_at = loop_now(jobs.loop);
    assert_fails(RUN(&jobs, .kind = JOB_BACKUP, .store = store, .backup.path = "backup.mcr"),
                 DX_ERR_TIMEOUT, "stopped answering");
    assert_in_range(loop_now(jobs.loop) - died_at, 0, SECONDS(10));
}

static void a_watched_place_outlives_unplugging(void **state)
{
    struct store *store = open_card("unplug=100");
    (void)state;
    store_watch(store, true);
    jobs_await_state(&jobs, store, STORE_FAILED);
    assert_ok(sim_configure(jobs_sim(&jobs, store), "no-unplug", &last_error));
    await_save(store, "TWO");
}

static void a_late_reply_hides_no_swap(void **state)
{
    (void)state;
    for (uint32_t seed = 3; seed < 10; seed++) {
        char faults[32];
        text_format(faults, sizeof faults, "late=0.06,seed=%u", seed);
        run_trial(&(struct trial){ .model = reader->model,
                                   .options = reader->options,
                                   .type = &ps1_card_type,
                                   .operation = OPERATION_REPLACE,
                                   .faults = faults,
                                   .swap_at = MILLISECONDS(2000 + 431 * seed) });
    }
}

static void every_operation_succeeds(void **state)
{
    (void)state;
    for (enum trial_operation operation = 0; operation < OPERATION_COUNT; operation++) {
        const struct trial trial = { .model = reader->model,
                                     .options = reader->options,
                                     .type = &ps1_card_type,
                                     .operation = operation };
        assert_ok(run_trial(&trial).status);
    }
}

/* DEXC_SCHEDULES=N runs more of them. */
static void no_fault_schedule_loses_a_save(void **state)
{
    const char *more = getenv("DEXC_SCHEDULES");
    const uint64_t count = more ? strtoul(more, NULL, 10) : SCHEDULES;
    char model[96];
    uint32_t successes = 0;
    (void)state;
    text_format(model, sizeof model, "%s,%s", reader->model, reader->options);
    for (uint64_t i = 0; i < count; i++) {
        const uint64_t seed = 100000 * (uint64_t)(reader - readers + 1) + i;
        successes += run_fault_schedule(model, &ps1_card_type, seed).status == DX_OK;
    }
    assert_in_range(successes, 1, count - 1);
}

static struct store *open_slot(int slot)
{
    return jobs_store(&jobs, "sim:cardlink:card,slot2=other,fidget#%d", slot);
}

static void a_console_shows_and_copies_between_both_slots(void **state)
{
    (void)state;
    store_watch(open_slot(1), true);
    store_watch(open_slot(2), true);
    await_save(open_slot(1), "TWO");
    await_save(open_slot(2), "THREE");
    assert_int_equal(store_abilities(open_slot(1)).parts, 2);
    assert_ok(RUN(&jobs, .kind = JOB_MOVE, .store = open_slot(1), .copy.target = open_slot(2),
                  SAVES("TWO")));
    assert_card_holds("card", &ps1_card_type, "ONE:1");
    assert_card_holds("other", &ps1_card_type, "THREE:1 TWO:2");

    sim_eject(jobs_sim(&jobs, open_slot(1)));
    jobs_await_state(&jobs, open_slot(1), STORE_NO_CARD);
    assert_ok(RUN(&jobs, .kind = JOB_UNDO, .store = open_slot(2)));
    assert_card_holds("other", &ps1_card_type, "THREE:1");
}

static void a_console_that_misses_a_byte_is_brought_round(void **state)
{
    (void)state;
    assert_ok(RUN(&jobs, .kind = JOB_COPY, .store = jobs_store(&jobs, "other"),
                  .copy.target = jobs_store(&jobs, "sim:cardlink:card,overrun=100")));
    assert_true(job_progress(jobs.job).retries > 0);
    assert_card_holds("card", &ps1_card_type, "ONE:1 TWO:2 THREE:1");
}

static void a_board_that_restarts_is_waited_for(void **state)
{
    (void)state;
    assert_ok(RUN(&jobs, .kind = JOB_COPY, .store = jobs_store(&jobs, "other"),
                  .copy.target = jobs_store(&jobs, "sim:memcarduino:card,pout=100")));
    assert_true(job_progress(jobs.job).retries > 0);
    assert_card_holds("card", &ps1_card_type, "ONE:1 TWO:2 THREE:1");
}

static void a_pane_keeps_watching_past_a_ps2_card(void **state)
{
    struct store *store = jobs_store(&jobs, "sim:ps3mca:card,ps2");
    (void)state;
    store_watch(store, true);
    jobs_await_state(&jobs, store, STORE_NO_CARD);
    assert_contains(store_error(store)->message, "PS2 card");
    assert_ok(sim_configure(jobs_sim(&jobs, store), "no-ps2", &last_error));
    await_save(store, "TWO");
}

static void a_pocketstation_that_guards_frames_takes_saves(void **state)
{
    struct store *store = jobs_store(&jobs, "sim:memcarduino:card,pocket,protect,running=1");
    (void)state;
    assert_ok(
        RUN(&jobs, .kind = JOB_COPY, .store = jobs_store(&jobs, "other"), .copy.target = store));
    assert_fails(RUN(&jobs, .kind = JOB_DELETE, .store = store, SAVES("ONE")), DX_ERR_PROTECTED,
                 "running the program");
    assert_card_holds("card", &ps1_card_type, "ONE:1 TWO:2 THREE:1");
    assert_ok(RUN(&jobs, .kind = JOB_COMMAND, .store = store, .command.name = "bios",
                  .command.argument = "bios.bin"));
    struct buffer bios = get_file("bios.bin");
    assert_int_equal(bios.size, 16384);
    buffer_release(&bios);
}

#define sim_reader_test(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void)
{
    const struct CMUnitTest for_each[] = {
        sim_reader_test(it_lists_a_card),
        sim_reader_test(a_watched_place_follows_its_slot),
        sim_reader_test(a_swap_between_two_polls_is_seen_by_content),
        sim_reader_test(a_swapped_card_is_not_written_with_the_old_plan),
        sim_reader_test(a_swapped_card_gets_no_frames_of_the_old_one),
        sim_reader_test(it_copies_to_every_reader),
        sim_reader_test(a_restore_and_its_undo_keep_every_byte),
        sim_reader_test(a_job_is_undone_in_another_reader),
        sim_reader_test(a_write_that_does_not_take_is_repeated),
        sim_reader_test(a_worn_frame_is_no_success),
        sim_reader_test(a_counterfeit_card_is_no_success),
        sim_reader_test(a_noisy_line_does_not_bother_the_user),
        sim_reader_test(a_rescue_gets_past_an_unreadable_frame),
        sim_reader_test(a_dead_reader_is_given_up_within_seconds),
        sim_reader_test(a_watched_place_outlives_unplugging),
        scratch_test(a_late_reply_hides_no_swap),
        scratch_test(every_operation_succeeds),
        scratch_test(no_fault_schedule_loses_a_save),
    };
    const struct CMUnitTest peculiar[] = {
        sim_reader_test(a_console_shows_and_copies_between_both_slots),
        sim_reader_test(a_console_that_misses_a_byte_is_brought_round),
        sim_reader_test(a_board_that_restarts_is_waited_for),
        sim_reader_test(a_pane_keeps_watching_past_a_ps2_card),
        sim_reader_test(a_pocketstation_that_guards_frames_takes_saves),
    };
    int failures = cmocka_run_group_tests(peculiar, NULL, NULL);
    for (reader = readers; reader < readers + ARRAY_LEN(readers); reader++) {
        print_message("%s,%s\n", reader->model, reader->options);
        failures += cmocka_run_group_tests(for_each, NULL, NULL);
    }
    return failures > 0;
}
