/* What each kind of store can do, and the corners between them. */
#include "console/ps1/descriptor.h"
#include "dexc/store/whole_card.h"
#include "store/card/card_store.h"
#include "store/file/file_store.h"
#include "store/folder/folder_store.h"
#include "support/jobs.h"

static void put_single_save(const char *path, const char *save)
{
    put_card("scratch", &ps1_card_type, save);
    assert_ok(
        DO(.kind = JOB_COPY, .store = AT("scratch"), .copy.path = path, .copy.format = "mcs"));
}

static void every_kind_has_the_functions_that_are_called_on_it(void **state)
{
    static const struct store_ops *const opened[] = { &folder_store, &card_store };
    static const struct store_ops *const written[] = { &folder_store, &card_store,
                                                       &single_file_store, &new_file_store };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(opened); i++) {
        const struct store_ops *ops = opened[i];
        assert_true((ops->fits || ops == &card_store) && ops->create && ops->destroy && ops->tend &&
                    ops->reread);
        assert_true(ops->preview && ops->child_spec && ops->list && ops->read_payload);
        assert_true(ops->read_preview && ops->describe && ops->end_use && ops->make_folder);
        assert_true(ops->card || (ops->read_as_save && ops->list_below && ops->visit));
    }
    for (size_t i = 0; i < ARRAY_LEN(written); i++) {
        const struct store_ops *ops = written[i];
        assert_true(ops->abilities && ops->begin && ops->put && ops->commit);
        assert_true(ops == &new_file_store || (ops->remove && ops->edit));
    }
}

static struct store_abilities abilities_now(struct store *store)
{
    DO(.kind = JOB_LIST, .store = store);
    return store_abilities(store);
}

static void a_store_follows_what_its_file_becomes(void **state)
{
    struct store *store = AT("file");
    (void)state;
    assert_true(abilities_now(store).one_save && !abilities_now(store).whole_image);
    put_card("file", &ps1_card_type, "ALPHA:1");
    assert_true(!abilities_now(store).one_save && abilities_now(store).undelete);
    assert_ok(file_remove("file", &last_error));
    put_single_save("file", "BETA:1");
    assert_true(abilities_now(store).one_save && !abilities_now(store).undelete);
    assert_int_equal(store_listing(store)->count, 1);
    assert_true(abilities_now(AT(".")).holds_files && abilities_now(AT("new/")).holds_files);
    assert_true(abilities_now(AT("sim:ps1:scratch")).removable && !abilities_now(store).removable);
}

static void a_folders_preview_comes_without_a_wait(void **state)
{
    DX_AUTO(preview) preview = { 0 };
    (void)state;
    assert_ok(folder_create("disks", &last_error));
    assert_ok(DO(.kind = JOB_FORMAT, .store = AT("disks/a.d64")));
    put_card("disks/b.mcr", &ps1_card_type, "ALPHA:1 BETA:1");
    struct store *folder = AT("disks");
    jobs_await_state(&the_jobs, folder, STORE_READY);
    for (size_t i = 0; i < 2; i++) {
        const struct entry entry = store_listing(folder)->entries[i];
        loop_forbid_waits(the_jobs.loop, true);
        assert_false(store_preview(folder, &entry, &preview));
        loop_forbid_waits(the_jobs.loop, false);
        task_sleep(the_jobs.loop, SECONDS(60));
        assert_true(store_preview(folder, &entry, &preview));
        require(facts_find(&preview.facts, "saves"));
        assert_int_equal(facts_find(&preview.facts, "saves")->number, 2 * i);
    }
    assert_contains(preview.contents, ", ");
}

static void two_files_of_one_name_are_not_moved_into_one(void **state)
{
    (void)state;
    assert_ok(folder_create("out", &last_error));
    assert_ok(folder_create("sub", &last_error));
    put_single_save("x.mcs", "ALPHA:1");
    put_single_save("sub/x.mcs", "BETA:1");
    put_file("out/x.mcs", "old", 3);
    copy_file("out/x.mcs", "old");
    assert_fails(DO(.kind = JOB_MOVE, .store = AT("x.mcs"), SAVES("sub/x.mcs"),
                    .copy = { .target = AT("out"), .clash = CLASH_REPLACE }),
                 DX_ERR_EXISTS, "two files are named x.mcs");
    assert_files_equal("out/x.mcs", "old");
    assert_true(file_exists("sub/x.mcs") && file_exists("x.mcs"));
}

static void a_move_keeps_a_file_that_was_saved_to_meanwhile(void **state)
{
    static const char *const sources[] = { "saves", "saves/a.mcs" };
    (void)state;
    assert_ok(folder_create("saves", &last_error));
    put_single_save("old.mcs", "ALPHA:1");
    put_single_save("newer.mcs", "ALPHA:2:7");
    for (size_t i = 0; i < ARRAY_LEN(sources); i++) {
        const char *card = i == 0 ? "first" : "second";
        put_card(card, &ps1_card_type, "");
        copy_file("old.mcs", "saves/a.mcs");
        struct job *job = job_submit(
            the_jobs.queue,
            &(struct job_request){ .kind = JOB_MOVE,
                                   .store = AT(sources[i]),
                                   .copy.target = jobs_store(&the_jobs, "sim:ps1:%s", card) });
        task_sleep(the_jobs.loop, SECONDS(4));
        copy_file("newer.mcs", "saves/a.mcs");
        assert_fails(jobs_wait(&the_jobs, job), DX_ERR_MISMATCH, "the copy is complete");
        assert_files_equal("saves/a.mcs", "newer.mcs");
    }
}

static void a_file_that_changes_kind_during_the_question_is_not_deleted(void **state)
{
    static const char *const contents[] = { "card", "single" };
    (void)state;
    put_card("card", &ps1_card_type, "ALPHA:1 BETA:1");
    put_single_save("single", "ALPHA:1");
    store_watch(AT("file"), true);
    for (size_t i = 0; i < 2; i++) {
        copy_file(contents[i], "file");
        struct job *job = job_submit(
            the_jobs.queue,
            &(struct job_request){ .kind = JOB_DELETE, .store = AT("file"), SAVES("1") });
        while (!job_question(job))
            session_wait(the_jobs.session, SECONDS(1));
        copy_file(contents[1 - i], "file");
        task_sleep(the_jobs.loop, SECONDS(3));
        assert_int_not_equal(jobs_wait(&the_jobs, job), DX_OK);
        assert_files_equal("file", contents[1 - i]);
    }
}

static void a_missing_folder_is_only_a_target(void **state)
{
    (void)state;
    assert_fails(DO(.kind = JOB_MAKE_FOLDER, .store = AT("gone/"), .make_folder.name = "x"),
                 DX_ERR_NOT_FOUND, "no such file or folder");
    assert_fails(DO(.kind = JOB_CHECK, .store = AT("gone/")), DX_ERR_NOT_FOUND, "no such file");
    assert_false(file_exists("gone"));
}

static void a_clash_of_files_tells_of_both(void **state)
{
    (void)state;
    assert_ok(folder_create("from", &last_error));
    assert_ok(folder_create("to", &last_error));
    put_file("from/notes.txt", "new", 3);
    put_file("to/notes.txt", "older", 5);
    assert_ok(DO(.kind = JOB_COPY, .store = AT("from"), .copy.target = AT("to")));
    assert_int_equal(the_jobs.last_question.incoming.info.size, 3);
    assert_int_not_equal(the_jobs.last_question.incoming.modified, 0);
    assert_int_equal(the_jobs.last_question.existing.info.size, 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_has_the_functions_that_are_called_on_it),
        jobs_test(a_store_follows_what_its_file_becomes),
        jobs_test(a_folders_preview_comes_without_a_wait),
        jobs_test(two_files_of_one_name_are_not_moved_into_one),
        jobs_test(a_move_keeps_a_file_that_was_saved_to_meanwhile),
        jobs_test(a_file_that_changes_kind_during_the_question_is_not_deleted),
        jobs_test(a_missing_folder_is_only_a_target),
        jobs_test(a_clash_of_files_tells_of_both),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
