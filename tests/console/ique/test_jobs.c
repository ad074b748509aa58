/* The real jobs on a simulated iQue Player. */
#include "console/n64/descriptor.h"
#include "support/ique_cards.h"
#include "support/jobs.h"

struct ique_job {
    enum job_kind kind;
    uint32_t writes;    /* on a small card */
    const char *source; /* of a copy or restore; the pattern of a deletion */
    const char *inner;  /* "#1.pak", or "" */
};

static void put_noise(const char *path, size_t size, uint64_t seed)
{
    uint8_t noise[2 * IQUE_BLOCK];
    random_fill(&seed, noise, size);
    put_file(path, noise, size);
}

static void make_sources(void)
{
    assert_ok(folder_create("quick", &last_error));
    put_noise("quick/00200f70.sta", 32768, 1);
    put_noise("quick/0010cd30.sta", 16384, 2);
    put_noise("Zelda.sra", 32768, 3);
    put_noise("Super Mario 64.eep", 512, 4);
    put_card("notes.mpk", &n64_card_type, "GHOST:3");
    ique_card_make("dump.bin", 4096, 2);
}

/* Each call is one run of the program. */
static enum dx_status run(const struct ique_job *operation, const char *options, uint32_t *writes)
{
    struct jobs jobs;
    jobs_start(&jobs);
    struct store *outer = jobs_store(&jobs, "sim:ique:card.bin%s", options);
    struct store *card = jobs_store(&jobs, "sim:ique:card.bin%s%s", options, operation->inner);
    struct job_request request = { .kind = operation->kind, .store = card };
    if (operation->kind == JOB_COPY) {
        request.store = jobs_store(&jobs, "%s", operation->source);
        request.copy.target = card;
    } else if (operation->kind == JOB_RESTORE) {
        request.restore.source = jobs_store(&jobs, "%s", operation->source);
    } else if (operation->kind == JOB_DELETE) {
        request.saves.patterns = &operation->source;
        request.saves.pattern_count = 1;
    }
    struct sim_counts counts = { 0 };
    jobs_await_state(&jobs, outer, STORE_READY);
    const enum dx_status status = jobs_run(&jobs, request);
    if (store_simulator(outer))
        counts = sim_counts(store_simulator(outer));
    assert_int_equal(counts.violations, 0);
    if (writes)
        *writes = counts.writes;
    jobs_end(&jobs);
    return status;
}

static enum dx_status revisit(enum job_kind kind, const char *options)
{
    return run(&(struct ique_job){ .kind = kind, .inner = "" }, options, NULL);
}

static void cut_everywhere(const struct ique_job *operation, uint32_t blocks)
{
    uint32_t writes = 0;
    ique_card_make("card.bin", blocks, 1);
    const uint64_t before = ique_card_digest("card.bin");
    assert_ok(run(operation, "", &writes));
    const uint64_t after = ique_card_digest("card.bin");
    assert_int_not_equal(after, before);
    assert_int_equal(writes, operation->writes + (blocks == 8192));
    assert_ok(revisit(JOB_UNDO, ""));
    assert_int_equal(ique_card_digest("card.bin"), before);
    assert_ok(revisit(JOB_UNDO, ""));
    assert_int_equal(ique_card_digest("card.bin"), after);

    for (uint32_t cut = 0; cut < 2 * writes; cut++) {
        char options[64];
        snprintf(options, sizeof options, ",cut=%u%s", cut / 2, cut % 2 ? ",tear" : "");
        folder_remove_tree(".state");
        ique_card_make("card.bin", blocks, 1);
        assert_int_not_equal(run(operation, options, NULL), DX_OK);
        assert_int_equal(ique_card_digest("card.bin"), before);
        assert_ok(revisit(JOB_FINISH, ""));
        assert_int_equal(ique_card_digest("card.bin"), after);
    }
}

static void a_power_cut_leaves_the_old_state(void **state)
{
    static const struct ique_job operations[] = {
        { JOB_COPY, 2, "Super Mario 64.eep", "" }, { JOB_COPY, 3, "Zelda.sra", "" },
        { JOB_COPY, 3, "notes.mpk", "#1.pak" },    { JOB_DELETE, 1, "*.sta", "" },
        { JOB_RESTORE, 4, "quick", "" },           { JOB_RESTORE, 4, "dump.bin", "" },
    };
    (void)state;
    make_sources();
    for (size_t i = 0; i < ARRAY_LEN(operations); i++)
        cut_everywhere(&operations[i], 4096);
    cut_everywhere(&operations[1], 8192);
    cut_everywhere(&operations[3], 8192);
}

static const struct ique_job restoring = { JOB_RESTORE, 4, "quick", "" };

static void an_undo_can_be_cut_too(void **state)
{
    (void)state;
    make_sources();
    for (uint32_t cut = 0; cut < 3; cut++) {
        char options[64];
        snprintf(options, sizeof options, ",cut=%u,tear", cut);
        folder_remove_tree(".state");
        ique_card_make("card.bin", 4096, 1);
        const uint64_t before = ique_card_digest("card.bin");
        assert_ok(run(&restoring, "", NULL));
        const uint64_t after = ique_card_digest("card.bin");
        assert_int_not_equal(revisit(JOB_UNDO, options), DX_OK);
        assert_int_equal(ique_card_digest("card.bin"), after);
        assert_ok(revisit(JOB_FINISH, ""));
        assert_int_equal(ique_card_digest("card.bin"), before);
    }
}

static enum dx_status undo_job(uint32_t id)
{
    struct jobs jobs;
    jobs_start(&jobs);
    const enum dx_status status = RUN(&jobs, .kind = JOB_UNDO, .past.id = id,
                                      .store = jobs_store(&jobs, "sim:ique:card.bin"));
    jobs_end(&jobs);
    return status;
}

static const struct ique_job copying_mario = { JOB_COPY, 2, "Super Mario 64.eep", "" };
static const struct ique_job copying_zelda = { JOB_COPY, 3, "Zelda.sra", "" };

/* As a game saves: into free blocks, under a new superblock, and with no record. */
static void play(const char *file, size_t size, uint64_t seed)
{
    require(rename(".state", "kept") == 0);
    put_noise(file, size, seed);
    assert_ok(run(&(struct ique_job){ JOB_COPY, 0, file, "" }, "", NULL));
    folder_remove_tree(".state");
    require(rename("kept", ".state") == 0);
}

static void jobs_are_undone_one_after_another(void **state)
{
    enum { JOBS = 12 };
    uint64_t digests[JOBS];
    (void)state;
    make_sources();
    ique_card_make("card.bin", 4096, 1);
    for (uint32_t i = 0; i < JOBS; i++) {
        digests[i] = ique_card_digest("card.bin");
        put_noise("Zelda.sra", 32768, 10 + i);
        assert_ok(run(i == 1 ? &copying_mario : &copying_zelda, "", NULL));
    }
    assert_fails(undo_job(1), DX_ERR_MISMATCH, "is not as the job left it");
    for (uint32_t id = JOBS; id > 0; id--) {
        assert_ok(undo_job(id));
        assert_int_equal(ique_card_digest("card.bin"), digests[id - 1]);
    }
}

static void a_save_that_the_job_did_not_touch_may_be_played(void **state)
{
    (void)state;
    make_sources();
    for (uint32_t times = 1; times <= 3; times++) {
        ique_card_make("card.bin", 4096, 1);
        folder_remove_tree(".state");
        assert_ok(folder_create(".state", &last_error));
        play("005d1870.sta", 16384, times);
        const uint64_t played = ique_card_digest("card.bin");

        ique_card_make("card.bin", 4096, 1);
        assert_ok(run(&copying_zelda, "", NULL));
        for (uint32_t seed = 1; seed <= times; seed++)
            play("005d1870.sta", 16384, seed);
        assert_ok(undo_job(0));
        assert_int_equal(ique_card_digest("card.bin"), played);
    }
}

static void a_save_that_the_job_touched_is_not_taken_from_its_game(void **state)
{
    (void)state;
    make_sources();
    for (uint32_t cut = 0; cut < 2; cut++) {
        folder_remove_tree(".state");
        ique_card_make("card.bin", 4096, 1);
        assert_ok(run(&copying_mario, "", NULL));
        assert_int_equal(run(&copying_zelda, cut ? ",cut=1" : "", NULL) != DX_OK, cut);
        play("00200f70.sta", 32768, 9);
        const uint64_t played = ique_card_digest("card.bin");
        assert_fails(undo_job(0), DX_ERR_MISMATCH, "of job 2");
        assert_fails(revisit(JOB_FINISH, ""), DX_ERR_MISMATCH, "of job 2");
        assert_int_equal(ique_card_digest("card.bin"), played);
    }
}

static void twins_each_get_their_own_save_back(void **state)
{
    (void)state;
    make_sources();
    ique_card_make("card.bin", 4096, 1);
    const uint64_t first = ique_card_digest("card.bin");
    assert_ok(run(&copying_zelda, "", NULL));
    require(rename("card.bin", "first.bin") == 0);
    ique_card_make("card.bin", 4096, 2);
    assert_ok(run(&copying_zelda, "", NULL));
    require(rename("first.bin", "card.bin") == 0);
    assert_ok(undo_job(0));
    assert_int_equal(ique_card_digest("card.bin"), first);
}

static void faults_are_worked_round(void **state)
{
    static const char *const faults[] = {
        ",late-ready,erased",
        ",bad=0xfef+0xfed+0xffc",
        ",failing=0xfed+0xffc+0xffb",
        ",worn=0xfee",
        ",worn=0xffc",
        ",unreadable=0xfef+0x41",
        ",flaky=0.1",
        ",noise=0.02,seed=3",
        ",stall=30",
    };
    (void)state;
    make_sources();
    ique_card_make("card.bin", 4096, 1);
    const uint64_t before = ique_card_digest("card.bin");
    assert_ok(run(&restoring, "", NULL));
    const uint64_t after = ique_card_digest("card.bin");
    for (size_t i = 0; i < ARRAY_LEN(faults); i++) {
        folder_remove_tree(".state");
        ique_card_make("card.bin", 4096, 1);
        assert_ok(run(&restoring, faults[i], NULL));
        assert_int_equal(ique_card_digest("card.bin"), after);
        assert_ok(revisit(JOB_UNDO, faults[i]));
        assert_int_equal(ique_card_digest("card.bin"), before);
    }
}

static void a_swap_never_harms_the_other_card(void **state)
{
    enum dx_status status = DX_ERR_CHANGED;
    (void)state;
    make_sources();
    for (uint32_t moment = 20; status != DX_OK; moment++) {
        char options[64];
        snprintf(options, sizeof options, ",swap=%u,other=other.bin", moment);
        ique_card_make("card.bin", 4096, 1);
        ique_card_make("other.bin", 4096, 5);
        ique_card_patch("other.bin", 0x3FFB, hex("03"));
        const uint64_t other = ique_card_digest("other.bin");
        status = run(&restoring, options, NULL);
        assert_int_equal(ique_card_digest("other.bin"), other);
        require(moment < 200);
    }
}

static void a_dump_has_every_block_that_can_be_read(void **state)
{
    struct jobs jobs;
    uint8_t blocks[2][IQUE_BLOCK];
    (void)state;
    ique_card_make("card.bin", 4096, 1);
    jobs_start(&jobs);
    struct store *console = jobs_store(&jobs, "sim:ique:card.bin,unreadable=0x47,bad=0xfef");
    assert_ok(RUN(&jobs, .kind = JOB_BACKUP, .store = console, .backup.path = "dump"));
    assert_true(jobs.result->found_fault);
    assert_contains(jobs.result->warnings.items[0], "71");
    for (uint32_t block = 0; block < 4096; block++) {
        ique_card_peek("card.bin", block, blocks[0]);
        ique_card_peek("dump/nand.bin", block, blocks[1]);
        assert_true(block == 0x47 ? bytes_all(blocks[1], IQUE_BLOCK, 0)
                                  : memcmp(blocks[0], blocks[1], IQUE_BLOCK) == 0);
    }
    struct buffer spares = get_file("dump/spare.bin");
    require(spares.size == 65536);
    for (size_t block = 0; block < 4096; block++)
        assert_int_equal(spares.data[block * 16 + 5], block == 0x47 || block == 0xFEF ? 0 : 0xFF);
    buffer_release(&spares);

    /* The zeros that stand for the unreadable block must never replace a save. */
    ique_card_make("healthy.bin", 4096, 1);
    struct store *healthy = jobs_store(&jobs, "sim:ique:healthy.bin");
    assert_ok(RUN(&jobs, .kind = JOB_RESTORE, .store = healthy,
                  .restore.source = jobs_store(&jobs, "dump")));
    assert_true(jobs.result->found_fault);
    assert_contains(jobs.result->warnings.items[0], "unreadable when this dump was made");
    assert_int_equal(ique_card_digest("healthy.bin"), ique_card_digest("card.bin"));

    /* The block that would be taken first is bad, as only the spares tell. */
    put_noise("Zelda.sra", 32768, 3);
    assert_ok(RUN(&jobs, .kind = JOB_COPY, .store = jobs_store(&jobs, "Zelda.sra"),
                  .copy.target = jobs_store(&jobs, "dump/nand.bin")));
    ique_card_peek("dump/nand.bin", ique_card_superblock("dump/nand.bin"), blocks[0]);
    assert_int_equal(get_be16(blocks[0] + 2 * (size_t)0xFEF), 0xFFFE);
    jobs_end(&jobs);
}

static void a_quick_backup_brings_deleted_saves_back(void **state)
{
    struct jobs jobs;
    (void)state;
    ique_card_make("card.bin", 4096, 1);
    const uint64_t before = ique_card_digest("card.bin");
    jobs_start(&jobs);
    struct store *console = jobs_store(&jobs, "sim:ique:card.bin");
    assert_ok(RUN(&jobs, .kind = JOB_LIST, .store = console));
    /* The superblocks, the titles, and a few of them again to know that it is the same card. */
    assert_int_equal(sim_counts(jobs_sim(&jobs, console)).reads, 16 + 3 + 4);
    assert_ok(RUN(&jobs, .kind = JOB_BACKUP, .store = console, .backup.path = "quick",
                  .backup.extent = BACKUP_QUICK));
    assert_false(file_exists("quick/ticket.sys"));
    assert_ok(RUN(&jobs, .kind = JOB_DELETE, .store = console, SAVES("*.sta", "*.pak")));
    assert_int_not_equal(ique_card_digest("card.bin"), before);
    assert_ok(RUN(&jobs, .kind = JOB_RESTORE, .store = console,
                  .restore.source = jobs_store(&jobs, "quick")));
    assert_int_equal(ique_card_digest("card.bin"), before);
    jobs_end(&jobs);
}

static void a_note_goes_from_a_dexdrive_to_the_console(void **state)
{
    struct jobs jobs;
    (void)state;
    ique_card_make("card.bin", 4096, 1);
    put_card("notes.mpk", &n64_card_type, "GHOST:3 OTHER:1");
    jobs_start(&jobs);
    assert_ok(RUN(&jobs, .kind = JOB_MOVE, .store = jobs_store(&jobs, "sim:n64:notes.mpk"),
                  .copy.target = jobs_store(&jobs, "sim:ique:card.bin#1.pak"), SAVES("GHOST")));
    jobs_end(&jobs);
    struct buffer pak = ique_card_file("card.bin", "1.pak");
    put_file("stored.mpk", pak.data, pak.size);
    buffer_release(&pak);
    assert_card_holds("stored.mpk", &n64_card_type, "GHOST:3");
    assert_card_holds("notes.mpk", &n64_card_type, "OTHER:1");
}

static void an_unreadable_superblock_slot_bars_writes_and_a_backup_says_so(void **state)
{
    struct jobs jobs;
    (void)state;
    ique_card_make("card.bin", 4096, 1);
    put_noise("Zelda.sra", 32768, 3);
    const uint64_t before = ique_card_digest("card.bin");
    jobs_start(&jobs);
    struct store *console = jobs_store(&jobs, "sim:ique:card.bin,unreadable=0xffc");
    assert_int_not_equal(RUN(&jobs, .kind = JOB_COPY, .store = jobs_store(&jobs, "Zelda.sra"),
                             .copy.target = console),
                         DX_OK);
    assert_int_equal(ique_card_digest("card.bin"), before);
    assert_ok(RUN(&jobs, .kind = JOB_BACKUP, .store = console, .backup.path = "dump"));
    assert_true(lines_mention(&jobs.result->warnings, "this list may be old"));
    assert_false(lines_mention(&jobs.result->warnings, "no save is stored there"));
    assert_true(jobs.result->found_fault);
    assert_ok(RUN(&jobs, .kind = JOB_BACKUP, .store = console, .backup.path = "quick",
                  .backup.extent = BACKUP_QUICK));
    assert_contains(jobs.result->summary, "part of");
    jobs_end(&jobs);
}

static uint16_t table_mark(uint32_t block)
{
    uint8_t superblock[IQUE_BLOCK];
    ique_card_peek("card.bin", ique_card_superblock("card.bin"), superblock);
    return get_be16(superblock + 2 * (size_t)block);
}

static void a_free_block_is_retired_only_if_a_write_fails(void **state)
{
    struct store *console = AT("sim:ique:card.bin,unreadable=0xfef,failing=0xfee,bad=0xfed");
    (void)state;
    ique_card_make("card.bin", 4096, 1);
    put_noise("Zelda.sra", 32768, 3);
    assert_ok(DO(.kind = JOB_COPY, .store = AT("Zelda.sra"), .copy.target = console));
    assert_int_equal(table_mark(0xFEF), 0);
    assert_int_equal(table_mark(0xFEE), 0xFFFE);
    assert_int_equal(table_mark(0xFED), 0xFFFE);

    /* The next job tries it again. */
    assert_ok(sim_configure(store_simulator(console), "no-unreadable", &last_error));
    put_noise("Super Mario 64.eep", 512, 4);
    assert_ok(DO(.kind = JOB_COPY, .store = AT("Super Mario 64.eep"), .copy.target = console));
    assert_int_equal(table_mark(0xFEF), 0xFFFF);
}

static void the_block_of_a_deleted_save_is_not_retired_for_a_failed_read(void **state)
{
    struct store *console = AT("sim:ique:card.bin,unreadable=0x47");
    (void)state;
    ique_card_make("card.bin", 4096, 1);
    assert_int_equal(DO(.kind = JOB_READ, .store = console, SAVES("005d1870.sta")),
                     DX_ERR_BAD_FRAME);
    assert_ok(DO(.kind = JOB_DELETE, .store = console, SAVES("005d1870.sta")));
    assert_ok(DO(.kind = JOB_DELETE, .store = console, SAVES("00200f70.sta")));
    assert_int_equal(table_mark(0x47), 0);
}

/* Any slot may be the newest, wherever it lies, and every kind of job must mind that. */
static void no_job_writes_while_the_newest_superblock_is_unread(void **state)
{
    static const struct ique_job operations[] = {
        { JOB_COPY, 0, "Zelda.sra", "" }, { JOB_COPY, 0, "notes.mpk", "#1.pak" },
        { JOB_DELETE, 0, "*.sta", "" },   { JOB_RESTORE, 0, "quick", "" },
        { JOB_UNDO, 0, NULL, "" },
    };
    (void)state;
    make_sources();
    for (uint32_t blocks = 4096; blocks <= 8192; blocks *= 2) {
        folder_remove_tree(".state");
        ique_card_make("card.bin", blocks, 1);
        assert_ok(run(&(struct ique_job){ JOB_COPY, 2, "Super Mario 64.eep", "" }, "", NULL));
        const uint32_t newest = ique_card_superblock("card.bin");
        const uint32_t slots[] = { newest, newest + 1, blocks - 16 };
        for (size_t i = 0; i < ARRAY_LEN(slots) * ARRAY_LEN(operations); i++) {
            char options[32];
            uint32_t writes = 0;
            snprintf(options, sizeof options, ",unreadable=%u", slots[i / ARRAY_LEN(operations)]);
            assert_int_not_equal(run(&operations[i % ARRAY_LEN(operations)], options, &writes),
                                 DX_OK);
            assert_int_equal(writes, 0);
            if (operations[i % ARRAY_LEN(operations)].kind != JOB_UNDO)
                continue;
            snprintf(options, sizeof options, "block %u cannot", slots[i / ARRAY_LEN(operations)]);
            assert_contains(last_error.message, options);
        }
    }
}

static void a_pak_from_an_old_list_never_replaces_the_newer(void **state)
{
    char fault[32];
    (void)state;
    ique_card_make("card.bin", 4096, 1);
    put_card("notes.mpk", &n64_card_type, "GHOST:3");
    put_card("more.mpk", &n64_card_type, "MORE:1");
    assert_ok(run(&(struct ique_job){ JOB_COPY, 3, "notes.mpk", "#1.pak" }, "", NULL));
    snprintf(fault, sizeof fault, "unreadable=%u", ique_card_superblock("card.bin"));

    jobs_start(&the_jobs);
    struct store *console = jobs_store(&the_jobs, "sim:ique:card.bin,%s", fault);
    struct store *pak = jobs_store(&the_jobs, "sim:ique:card.bin,%s#1.pak", fault);
    assert_ok(DO(.kind = JOB_BACKUP, .store = pak, .backup.path = "old.mpk"));
    assert_true(lines_mention(&the_jobs.result->warnings, "this list may be old"));
    assert_ok(DO(.kind = JOB_CHECK, .store = console));
    assert_true(lines_mention(&the_jobs.result->check.faults, "superblock slot"));
    assert_ok(sim_configure(store_simulator(console), "no-unreadable", &last_error));
    assert_fails(DO(.kind = JOB_COPY, .store = AT("more.mpk"), .copy.target = pak), DX_ERR_MISMATCH,
                 "may have been old");
    assert_ok(DO(.kind = JOB_COPY, .store = AT("more.mpk"), .copy.target = pak));
    assert_ok(DO(.kind = JOB_BACKUP, .store = pak, .backup.path = "new.mpk"));
    assert_card_holds("new.mpk", &n64_card_type, "GHOST:3 MORE:1");
    jobs_end(&the_jobs);
}

static void a_quick_backup_that_leaves_a_save_out_says_so(void **state)
{
    struct store *console = AT("sim:ique:card.bin");
    (void)state;
    ique_card_make("card.bin", 4096, 1);
    ique_card_patch("card.bin", 2 * (size_t)0x47, hex("0000"));
    assert_ok(DO(.kind = JOB_BACKUP, .store = console, .backup.path = "quick",
                 .backup.extent = BACKUP_QUICK));
    assert_true(the_jobs.result->found_fault);
    assert_contains(the_jobs.result->summary, "part of");
    assert_true(lines_mention(&the_jobs.result->warnings, "which is damaged"));
    assert_true(file_exists("quick/00200f70.sta") && !file_exists("quick/005d1870.sta"));

    the_jobs.answer = ANSWER_NO;
    ique_card_make("sound.bin", 4096, 1);
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("sound.bin"), .backup.path = "quick",
                 .backup.extent = BACKUP_QUICK));
    assert_true(the_jobs.result->found_fault);
    assert_true(lines_mention(&the_jobs.result->warnings, "has 1 of the 3 saves"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(a_power_cut_leaves_the_old_state),
        scratch_test(an_undo_can_be_cut_too),
        scratch_test(jobs_are_undone_one_after_another),
        scratch_test(a_save_that_the_job_did_not_touch_may_be_played),
        scratch_test(a_save_that_the_job_touched_is_not_taken_from_its_game),
        scratch_test(twins_each_get_their_own_save_back),
        scratch_test(faults_are_worked_round),
        scratch_test(an_unreadable_superblock_slot_bars_writes_and_a_backup_says_so),
        scratch_test(no_job_writes_while_the_newest_superblock_is_unread),
        scratch_test(a_pak_from_an_old_list_never_replaces_the_newer),
        jobs_test(a_free_block_is_retired_only_if_a_write_fails),
        jobs_test(the_block_of_a_deleted_save_is_not_retired_for_a_failed_read),
        jobs_test(a_quick_backup_that_leaves_a_save_out_says_so),
        scratch_test(a_swap_never_harms_the_other_card),
        scratch_test(a_dump_has_every_block_that_can_be_read),
        scratch_test(a_quick_backup_brings_deleted_saves_back),
        scratch_test(a_note_goes_from_a_dexdrive_to_the_console),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
