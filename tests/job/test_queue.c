/* The order of jobs, and the table of their kinds. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "job/kinds.h"
#include "support/jobs.h"

#define SUBMIT(...) job_submit(the_jobs.queue, &(struct job_request){ __VA_ARGS__ })

static void a_restore_waits_for_the_backup_that_makes_its_source(void **state)
{
    (void)state;
    put_card("drive", &n64_card_type, "NEW:2");
    put_card("backup.mpk", &n64_card_type, "STALE:1");
    put_card("card", &n64_card_type, "");
    SUBMIT(.kind = JOB_BACKUP, .store = AT("sim:n64:drive"), .backup.path = "backup.mpk",
           .confirmed = true);
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("card"), .restore.source = AT("backup.mpk")));
    assert_card_holds("card", &n64_card_type, "NEW:2");
}

static void a_restore_waits_for_a_copy_onto_its_source(void **state)
{
    (void)state;
    put_card("drive", &n64_card_type, "NEW:2");
    put_card("image", &n64_card_type, "OLD:1");
    put_card("card", &n64_card_type, "");
    SUBMIT(.kind = JOB_COPY, .store = AT("sim:n64:drive"), .copy.target = AT("image"));
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("card"), .restore.source = AT("image")));
    assert_card_holds("card", &n64_card_type, "OLD:1 NEW:2");
}

static void a_change_to_a_restores_source_waits_for_it(void **state)
{
    (void)state;
    put_card("image", &n64_card_type, "OLD:1");
    put_card("card", &n64_card_type, "");
    struct job *restore = SUBMIT(.kind = JOB_RESTORE, .store = AT("sim:n64:card"),
                                 .restore.source = AT("image"), .confirmed = true);
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("."), SAVES("image")));
    assert_int_equal(job_progress(restore).state, JOB_ENDED);
    assert_card_holds("card", &n64_card_type, "OLD:1");
}

static void drives_fill_one_folder_at_once(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ALPHA:1");
    put_card("b", &ps1_card_type, "BETA:1");
    put_card("c", &ps1_card_type, "");
    assert_ok(folder_create("out", &last_error));
    struct job *jobs[] = {
        SUBMIT(.kind = JOB_COPY, .store = AT("sim:ps1:a"), .copy.target = AT("out")),
        SUBMIT(.kind = JOB_BACKUP, .store = AT("sim:ps1:b"), .backup.path = "out"),
        SUBMIT(.kind = JOB_BACKUP, .store = AT("sim:ps1:c"), .backup.path = "out/c.mcr"),
    };
    task_sleep(the_jobs.loop, SECONDS(1));
    for (size_t i = 0; i < ARRAY_LEN(jobs); i++)
        assert_int_equal(job_progress(jobs[i]).state, JOB_RUNNING);
}

/* A request's texts may be gone as soon as it is submitted. */
static void every_kind_has_a_row_and_keeps_its_request(void **state)
{
    (void)state;
    for (enum job_kind kind = 0; kind < JOB_KINDS; kind++) {
        char *text = strdup("out.png");
        require(text);
        put_card("card", &ps1_card_type, "ALPHA:1");
        put_card("other", &ps1_card_type, "BETA:1");
        struct job_request requests[JOB_KINDS] = {
            [JOB_COPY].copy = { NULL, text, text, text, text, CLASH_ASK },
            [JOB_MOVE].copy = { AT("other"), NULL, text, text, text, CLASH_ASK },
            [JOB_EDIT].edit = { { text, text, text }, text },
            [JOB_MAKE_FOLDER].make_folder = { text },
            [JOB_BACKUP].backup = { text, text, BACKUP_WHOLE },
            [JOB_RESTORE].restore = { AT("other"), false },
            [JOB_CONVERT].convert = { text, text },
            [JOB_FORMAT].format = { text },
            [JOB_DIFF].diff = { AT("other") },
            [JOB_FIND].find = { text },
            [JOB_ICON].icon = { text, text, false },
            [JOB_COMMAND].command = { text, text },
        };
        requests[kind].kind = kind;
        requests[kind].store = AT("card");
        assert_non_null(job_kind_info(kind)->run);
        struct job *job = job_submit(the_jobs.queue, &requests[kind]);
        require(job);
        const uintptr_t given = (uintptr_t)text;
        assert_null(memmem(job_request(job), sizeof requests[kind], &given, sizeof given));
        free(text);

        assert_in_range(job_title(job)[0], 'A', 'Z');
        if (jobs_wait(&the_jobs, job) != DX_OK)
            assert_contains(last_error.message, ": ");
        else if (!job_only_looks(job))
            assert_in_range(the_jobs.result->summary[0], 'A', 'Z');
        assert_null(job_request(job)->store);
        assert_null(request_other_store(job_request(job)));
    }
}

static void a_title_tells_where_its_destination_begins(void **state)
{
    (void)state;
    put_card("a → b", &ps1_card_type, "ALPHA:1");
    struct job *job = SUBMIT(.kind = JOB_BACKUP, .store = AT("a → b"), .backup.path = "c.mcr");
    assert_string_equal(job_title(job) + job_title_head(job), " → c.mcr");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(a_restore_waits_for_the_backup_that_makes_its_source),
        jobs_test(a_restore_waits_for_a_copy_onto_its_source),
        jobs_test(a_change_to_a_restores_source_waits_for_it),
        jobs_test(drives_fill_one_folder_at_once),
        jobs_test(every_kind_has_a_row_and_keeps_its_request),
        jobs_test(a_title_tells_where_its_destination_begins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
