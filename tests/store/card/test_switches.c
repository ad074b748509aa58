/* A page button or a bank switch: the card becomes another, and no device says so. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/jobs.h"

struct scene {
    const struct card_type *type;
    const char *first;
    const char *second;
    enum job_kind kind;
    /* The moments that are tried; 0 for the job's start and end. */
    uint32_t step;
    uint32_t from;
    uint32_t until;
};

static struct job_request request_for(const struct scene *scene, struct store *drive)
{
    static const char *const first_slot[] = { "1" };
    struct job_request request = { .kind = scene->kind, .store = drive, .confirmed = true };
    if (scene->kind == JOB_EDIT)
        request.edit.fields.name = "RENAMED";
    if (scene->kind == JOB_DELETE || scene->kind == JOB_EDIT)
        request.saves = (struct selection){ .patterns = first_slot, .pattern_count = 1 };
    if (scene->kind == JOB_RESTORE)
        request.restore.source = AT("image");
    if (scene->kind == JOB_BACKUP)
        request.backup.path = "out.raw";
    if (scene->kind == JOB_COPY) {
        request.store = AT("image");
        request.copy.target = drive;
    }
    return request;
}

/* Returns how many frames were moved. */
static uint32_t play(const struct scene *scene, const char *saves, uint32_t moment)
{
    jobs_restart();
    folder_remove_tree(".state");
    remove("out.raw");
    put_card("card", scene->type, saves);
    put_card("other", scene->type, scene->second);
    struct store *drive =
        jobs_store(&the_jobs, "sim:%s:card,button=%u,other=other", scene->type->key, moment);
    jobs_run(&the_jobs, request_for(scene, drive));
    const struct sim_counts counts = sim_counts(jobs_sim(&the_jobs, drive));
    return counts.reads + counts.writes;
}

static bool same_files(const char *a, const char *b)
{
    DX_AUTO(buffer) first = get_file(a);
    DX_AUTO(buffer) second = get_file(b);
    return bytes_equal(buffer_bytes(&first), buffer_bytes(&second));
}

/* Does "Frames 3, 64-79 may have gone" have this one? */
static bool named_as_astray(uint32_t frame)
{
    const char *end = strstr(last_error.message, " may have gone");
    const char *text = strstr(last_error.message, ". Frame");
    require(end && text);
    for (text += strcspn(text, "0123456789"); text < end; text += strspn(text, ", ")) {
        char *after = NULL;
        const unsigned long first = strtoul(text, &after, 10);
        const unsigned long last = *after == '-' ? strtoul(after + 1, &after, 10) : first;
        if (first <= frame && frame <= last)
            return true;
        text = after;
    }
    return false;
}

static uint32_t count_astray(const struct scene *scene, uint32_t directory)
{
    DX_AUTO(buffer) now = get_file("other");
    DX_AUTO(buffer) before = get_file("second");
    const size_t size = scene->type->geometry.frame_size;
    uint32_t astray = 0;
    uint32_t of_directory = 0;
    for (uint32_t frame = 0; frame < scene->type->geometry.frames; frame++) {
        if (memcmp(now.data + frame * size, before.data + frame * size, size) == 0)
            continue;
        astray++;
        of_directory += frame < directory;
        if (last_error.status != DX_ERR_CHANGED || !named_as_astray(frame))
            fail_msg("frame %u, in job kind %d on \"%s\", %s: %s", frame, scene->kind,
                     scene->second, the_jobs.result->summary, last_error.message);
        assert_contains(last_error.message, "back that one up");
    }
    assert_in_range(of_directory, 0, 1);
    assert_in_range(astray, 0, 18);
    return astray;
}

static void switch_at_every_moment(struct scene scene)
{
    const uint32_t directory = scene.type == &ps1_card_type ? 16 : 5;
    uint32_t worst = 0;
    put_card("first", scene.type, scene.first);
    put_card("second", scene.type, scene.second);
    play(&scene, scene.second, UINT32_MAX);
    copy_file("card", "second.done");
    const uint32_t frames = play(&scene, scene.first, UINT32_MAX);
    assert_ok(last_error.status);
    copy_file("card", "first.done");
    /* A restore first reads the whole card twice. */
    const uint32_t start =
        scene.kind == JOB_RESTORE ? 2 * scene.type->geometry.frames - 8 : DX_MAX(scene.from, 1U);
    for (uint32_t moment = start; moment < (scene.until ? DX_MIN(scene.until, frames) : frames);
         moment += scene.step) {
        play(&scene, scene.first, moment);
        if (scene.kind == JOB_BACKUP && last_error.status == DX_OK)
            assert_true(same_files("out.raw", "first") || same_files("out.raw", "second"));
        /* A job that had not yet seen the first card is a job on the second. */
        if (moment <= 2 * directory && same_files("card", "first") &&
            same_files("other", "second.done"))
            continue;
        worst = DX_MAX(worst, count_astray(&scene, directory));
        if (last_error.status == DX_OK)
            assert_files_equal("card", "first.done");
        else
            assert_int_equal(last_error.status, DX_ERR_CHANGED);
    }
    assert_true(scene.kind == JOB_BACKUP || worst > 0);
}

static void a_bank_switch_in_any_job_on_a_pak(void **state)
{
    static const enum job_kind kinds[] = { JOB_DELETE, JOB_EDIT,    JOB_COPY,
                                           JOB_FORMAT, JOB_RESTORE, JOB_BACKUP };
    (void)state;
    put_card("image", &n64_card_type, "NEW:20");
    for (size_t i = 0; i < ARRAY_LEN(kinds); i++) {
        const uint32_t step = kinds[i] == JOB_BACKUP ? 9 : kinds[i] == JOB_COPY ? 2 : 1;
        switch_at_every_moment(
            (struct scene){ &n64_card_type, "ONE:2 TWO:3", "A:1 B:2 C:40", kinds[i], step, 0, 0 });
        /* The same index, and other notes. */
        switch_at_every_moment(
            (struct scene){ &n64_card_type, "ONE:2 TWO:3", "A:2 B:3", kinds[i], step, 0, 0 });
    }
}

static void a_page_button_in_a_copy(void **state)
{
    (void)state;
    put_card("image", &ps1_card_type, "NEW:2");
    switch_at_every_moment(
        (struct scene){ &ps1_card_type, "ONE:1", "STRANGER:15", JOB_COPY, 11, 0, 0 });
    switch_at_every_moment((struct scene){ &ps1_card_type, "", "STRANGER:15", JOB_COPY, 17, 0, 0 });
    /* The other page has the same first save, and one more just where the copy goes. */
    switch_at_every_moment(
        (struct scene){ &ps1_card_type, "ONE:1", "ONE:1 MORE:2", JOB_COPY, 17, 0, 0 });
}

/* The other page began as a copy, and differs in one entry that the job does not write first. */
static void a_page_that_has_one_save_more_or_less(void **state)
{
    (void)state;
    put_card("image", &ps1_card_type, "NEW:3");
    switch_at_every_moment(
        (struct scene){ &ps1_card_type, "A:1 B:1 C:1", "A:1 B:1 C:1 D:1", JOB_COPY, 1, 78, 100 });
    switch_at_every_moment(
        (struct scene){ &ps1_card_type, "A:1 B:1 C:1", "A:1 OTHER:1 C:1", JOB_COPY, 2, 78, 100 });
    switch_at_every_moment(
        (struct scene){ &ps1_card_type, "A:3 B:1 C:1", "A:3 OTHER:1 C:1", JOB_DELETE, 2, 78, 140 });
}

static void a_move_does_not_delete_another_state_of_the_save(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "GAME:1");
    DX_AUTO(buffer) played = get_file("a");
    played.data[(64 + 28) * 128] ^= 1;
    played.data[(64 + 42) * 128] ^= 1;
    /* From the second reads of the save to the end of the copy. */
    for (uint32_t moment = 72 + 64 + 30; moment < 72 + 128 + 18; moment += 7) {
        jobs_restart();
        put_card("b", &ps1_card_type, "");
        put_file("other", played.data, played.size);
        copy_file("other", "before");
        struct store *source = jobs_store(&the_jobs, "sim:ps1:a,button=%u,other=other", moment);
        assert_int_equal(DO(.kind = JOB_MOVE, .store = source, .copy.target = AT("b")),
                         DX_ERR_CHANGED);
        assert_files_equal("other", "before");
    }
}

static void a_switch_is_not_taken_for_a_misread(void **state)
{
    (void)state;
    put_card("a", &n64_card_type, "GAME:20");
    DX_AUTO(buffer) played = get_file("a");
    played.data[10 * 256] ^= 1;
    played.data[20 * 256] ^= 1;
    put_file("other", played.data, played.size);
    assert_fails(DO(.kind = JOB_BACKUP, .store = AT("sim:n64:a,button=143,other=other"),
                    .backup.path = "out.mpk"),
                 DX_ERR_CHANGED, "switched");
}

static void a_page_button_in_a_delete_with_the_same_continuation_entries(void **state)
{
    (void)state;
    switch_at_every_moment((struct scene){ &ps1_card_type, "ONE:5", "TWO:5", JOB_DELETE, 1, 0, 0 });
    switch_at_every_moment(
        (struct scene){ &ps1_card_type, "ONE:2 KEPT:1", "TWO:2 KEPT:1", JOB_DELETE, 1, 0, 0 });
}

static void a_page_button_in_a_restore_that_leaves_no_old_frame(void **state)
{
    (void)state;
    put_card("image", &ps1_card_type, "NEW:3");
    switch_at_every_moment(
        (struct scene){ &ps1_card_type, "ONE:1", "TWO:4", JOB_RESTORE, 23, 0, 0 });
}

static void a_backup_does_not_mix_two_pages_with_one_directory(void **state)
{
    (void)state;
    switch_at_every_moment(
        (struct scene){ &ps1_card_type, "ONE:1 BIG:9", "ONE:1:5 BIG:9:5", JOB_BACKUP, 197, 0, 0 });
}

static void a_source_that_is_switched_gives_no_mixed_copy(void **state)
{
    (void)state;
    put_card("a", &n64_card_type, "NOTE:6");
    put_card("other", &n64_card_type, "NOTE:6:9");
    for (uint32_t moment = 13; moment < 22; moment++) {
        jobs_restart();
        put_card("b", &n64_card_type, "OLD:1");
        assert_int_equal(
            DO(.kind = JOB_COPY,
               .store = jobs_store(&the_jobs, "sim:n64:a,button=%u,other=other", moment),
               .copy.target = AT("sim:n64:b")),
            DX_ERR_CHANGED);
        assert_card_holds("b", &n64_card_type, "OLD:1");
    }
}

/* Only frames 8 to 15 of the save differ, as after a little more play. */
static void two_states_of_one_save_are_never_mixed(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "GAME:1");
    DX_AUTO(buffer) played = get_file("a");
    memset(played.data + (64 + 8) * 128, 0x5A, 8 * 128);
    put_file("other", played.data, played.size);
    for (uint32_t trial = 0; trial < 24; trial++) {
        jobs_restart();
        put_card("b", &ps1_card_type, "");
        struct store *source =
            jobs_store(&the_jobs, "sim:ps1:a,button=%u,other=other", 72 + 3 * trial / 2);
        if (DO(.kind = JOB_COPY, .store = source,
               .copy.target = AT(trial % 2 ? "sim:ps1:b" : "b")) != DX_OK) {
            assert_int_equal(last_error.status, DX_ERR_CHANGED);
            assert_null(strstr(last_error.message, "may have gone"));
            continue;
        }
        DX_AUTO(buffer) copy = get_file("b");
        if (memcmp(copy.data + 0x2000, played.data + 0x2000, 0x2000) != 0)
            assert_card_holds("b", &ps1_card_type, "GAME:1");
    }
}

static void a_listing_does_not_mix_two_pages(void **state)
{
    (void)state;
    put_card("a", &ps1_card_type, "ONE:1 TWO:1 THREE:1");
    put_card("other", &ps1_card_type, "FOUR:1 FIVE:1 SIX:1");
    for (uint32_t moment = 2; moment < 39; moment += 3) {
        jobs_restart();
        assert_fails(DO(.kind = JOB_LIST,
                        .store = jobs_store(&the_jobs, "sim:ps1:a,button=%u,other=other", moment)),
                     DX_ERR_CHANGED, "switched");
    }
}

static void assert_screen_follows(const struct card_type *type, const char *second, int64_t moment)
{
    jobs_restart();
    put_card("a", type, "ONE:1 TWO:1 THREE:1");
    put_card("b", type, second);
    struct store *drive = jobs_store(&the_jobs, "sim:%s:a", type->key);
    store_watch(drive, true);
    task_sleep(the_jobs.loop, moment);
    assert_ok(sim_switch(store_simulator(drive), "b", &last_error));
    const int64_t switched = loop_now(the_jobs.loop);
    jobs_await_state(&the_jobs, drive, STORE_READING);
    assert_in_range(loop_now(the_jobs.loop) - switched, 0, SECONDS(5));
    jobs_await_state(&the_jobs, drive, STORE_READY);
    assert_string_equal(store_listing(drive)->entries[1].info.name, "NEW");
}

static void the_screen_notices_within_five_seconds(void **state)
{
    (void)state;
    for (int64_t moment = SECONDS(3); moment < SECONDS(140); moment += MILLISECONDS(16700)) {
        assert_screen_follows(&ps1_card_type, "ONE:1 NEW:1 THREE:1", moment);
        assert_screen_follows(&n64_card_type, "FOUR:1 NEW:1", moment);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(a_bank_switch_in_any_job_on_a_pak),
        jobs_test(a_page_button_in_a_copy),
        jobs_test(a_page_that_has_one_save_more_or_less),
        jobs_test(a_move_does_not_delete_another_state_of_the_save),
        jobs_test(a_switch_is_not_taken_for_a_misread),
        jobs_test(a_page_button_in_a_delete_with_the_same_continuation_entries),
        jobs_test(a_page_button_in_a_restore_that_leaves_no_old_frame),
        jobs_test(a_backup_does_not_mix_two_pages_with_one_directory),
        jobs_test(a_source_that_is_switched_gives_no_mixed_copy),
        jobs_test(two_states_of_one_save_are_never_mixed),
        jobs_test(a_listing_does_not_mix_two_pages),
        jobs_test(the_screen_notices_within_five_seconds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
