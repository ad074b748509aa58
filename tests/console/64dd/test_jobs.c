/* A disk through the jobs that both front ends submit. */
#include "demo/makers.h"
#include "dexc/job/job.h"
#include "support/disks.h"
#include "support/unit.h"

static struct loop *loop;
static struct lines told;

/* Each job has a session of its own, as on the command line. */
static enum dx_status run(const char *spec, const char *pattern, const char *other,
                          struct job_request request)
{
    struct session *session =
        session_create(loop, &(struct session_options){ .no_hardware = true });
    request.store = store_open(session, spec);
    struct job_queue *queue = job_queue_create(session);
    if (request.kind == JOB_RESTORE)
        request.restore.source = store_open(session, other);
    else if (other)
        request.copy.target = store_open(session, other);
    if (request.kind == JOB_COPY || request.kind == JOB_MOVE)
        request.copy.clash = CLASH_REPLACE;
    request.saves = (struct selection){ .patterns = &pattern, .pattern_count = pattern != NULL };
    request.confirmed = true;
    struct job *job = job_submit(queue, &request);
    require(job);
    while (job_progress(job).state != JOB_ENDED)
        session_wait(session, FOREVER);
    last_error = job_result(job)->error;
    lines_release(&told);
    lines_add_all(&told, &job_result(job)->warnings);
    lines_add_all(&told, &job_result(job)->report);
    store_release(request.store);
    store_release(request_other_store(&request));
    job_queue_destroy(queue);
    session_destroy(session);
    return last_error.status;
}

#define JOB(...) ((struct job_request){ __VA_ARGS__ })

static struct buffer area_of(const char *spec)
{
    assert_ok(run(spec, NULL, NULL, JOB(.kind = JOB_BACKUP, .backup.path = "area.ram")));
    struct buffer area = get_file("area.ram");
    assert_ok(file_remove("area.ram", &last_error));
    return area;
}

static struct medium *volume_of(const char *spec)
{
    struct buffer area = area_of(spec);
    const struct geometry geometry = leo_ram_geometry(leo_type_of_ram_size(area.size));
    struct medium *volume = medium_from_image(&geometry, area.data);
    buffer_release(&area);
    return volume;
}

static bool area_is(const char *spec, const struct buffer *wanted)
{
    struct buffer area = area_of(spec);
    const bool same = bytes_equal(buffer_bytes(&area), buffer_bytes(wanted));
    buffer_release(&area);
    return same;
}

static void put_host_file(const char *path, uint32_t size, uint64_t seed)
{
    struct save save = made_file("", size, seed);
    put_file(path, save.payload.data, size);
    save_release(&save);
}

static int set_up(void **state)
{
    const int result = scratch_setup(state);
    loop = loop_create(LOOP_SIMULATED_TIME);
    assert_ok(demo_make_disk("disk.d64", &last_error));
    return result;
}

static int tear_down(void **state)
{
    lines_release(&told);
    loop_destroy(loop);
    return scratch_teardown(state);
}

static void every_change_is_undone_byte_for_byte(void **state)
{
    const struct {
        const char *spec;
        const char *pattern;
        const char *target;
        struct job_request request;
    } changes[] = {
        { "new", NULL, "disk.d64", { .kind = JOB_COPY, .copy.name = "/A/B/新.DAT" } },
        { "new", NULL, "disk.d64", { .kind = JOB_COPY, .copy.name = "/きんぎょ.MA2D1" } },
        { "disk.d64", NULL, NULL, { .kind = JOB_MAKE_FOLDER, .make_folder.name = "/NEW" } },
        { "disk.d64",
          "/README.TXT",
          NULL,
          { .kind = JOB_EDIT,
            .edit.fields.name = "/COURSES/X",
            .edit.fields.attributes = "lock" } },
        { "disk.d64", "/えほん", NULL, { .kind = JOB_DELETE } },
        { "disk.d64", NULL, NULL, { .kind = JOB_FORMAT } },
        { "disk.d64", NULL, "foreign.ram", { .kind = JOB_RESTORE } },
    };
    struct buffer before = area_of("disk.d64");
    (void)state;
    put_host_file("new", 30000, 1);
    put_host_file("foreign.ram", 1942080, 2);
    for (size_t i = 0; i < ARRAY_LEN(changes); i++) {
        assert_ok(run(changes[i].spec, changes[i].pattern, changes[i].target, changes[i].request));
        assert_false(area_is("disk.d64", &before));
        assert_ok(run("disk.d64", NULL, NULL, JOB(.kind = JOB_UNDO)));
        assert_true(area_is("disk.d64", &before));
    }
    buffer_release(&before);
}

static void put_area(struct medium *volume)
{
    DX_AUTO(buffer) area = { 0 };
    assert_ok(memory_card_image(volume, &area, &last_error));
    put_file("game.ram", area.data, area.size);
}

/* As a game saves in place: other data, and a later date. */
static void play(const char *path)
{
    DX_AUTO_POINTER(medium) volume = volume_of("game.ram");
    DX_AUTO(frame_list) blocks = { 0 };
    const struct entry entry = entry_at(volume, path);
    DX_AUTO(save) newer = made_file(path, medium_geometry(volume)->frame_size, 9);
    assert_ok(entry.info.type->home->fs->locate(volume, &entry, &blocks, &last_error));
    require(medium_store(volume, blocks.frames[0], newer.payload.data));
    patch_table(volume, SLOT_AT(entry.slot, 0x2A), hex("02 00 078B528F"));
    put_area(volume);
}

static void undo_keeps_what_a_game_has_saved_since(void **state)
{
    DX_AUTO_POINTER(medium) start = made_volume(5);
    (void)state;
    add_file(start, "/ONE", 3000, 1);
    add_file(start, "/TWO", 3000, 2);
    put_area(start);
    put_host_file("new", 3000, 3);
    assert_ok(run("game.ram", "/TWO", NULL, JOB(.kind = JOB_DELETE)));
    play("/ONE");
    assert_ok(run("game.ram", NULL, NULL, JOB(.kind = JOB_UNDO)));
    DX_AUTO_POINTER(medium) undone = volume_of("game.ram");
    assert_sound(undone);
    assert_true(holds_file(undone, "/ONE", 3000, 9) && holds_file(undone, "/TWO", 3000, 2));
    assert_int_equal(get_be32(entry_at(undone, "/ONE").info.native + 0x2C), 0x078B528F);

    assert_ok(run("new", NULL, "game.ram", JOB(.kind = JOB_COPY, .copy.name = "/NEW")));
    play("/NEW");
    assert_fails(run("game.ram", NULL, NULL, JOB(.kind = JOB_UNDO)), DX_ERR_MISMATCH,
                 "\"NEW\" is not as the job left it");
}

static void files_travel_between_disks_of_different_types(void **state)
{
    (void)state;
    put_host_file("data.bin", 50000, 3);
    put_disk("other.ram", 4, (struct bytes){ 0 });
    assert_ok(run("other.ram", NULL, NULL, JOB(.kind = JOB_FORMAT)));
    assert_ok(run("data.bin", NULL, "disk.d64", JOB(.kind = JOB_COPY, .copy.name = "/えほん/")));
    struct medium *source = volume_of("disk.d64");
    assert_ok(run("disk.d64", "/えほん", "other.ram", JOB(.kind = JOB_MOVE)));

    struct entry entry;
    struct medium *left = volume_of("disk.d64");
    struct medium *target = volume_of("other.ram");
    assert_false(find_entry(left, "/えほん", &entry));
    assert_true(holds_file(target, "/えほん/data.bin", 50000, 3));
    entry = entry_at(target, "/えほん/BALLOON♥.MA2D1");
    assert_int_equal(entry.modified, entry_at(source, entry.info.name).modified);
    assert_string_equal(entry.info.code, "DZPJ");
    assert_sound(left);
    assert_sound(target);
    medium_destroy(source);
    medium_destroy(left);
    medium_destroy(target);

    assert_ok(
        run("other.ram", "*BALLOON*", NULL, JOB(.kind = JOB_COPY, .copy.path = "balloon.png")));
    assert_memory_equal(peek_file("balloon.png", 12, 12), hex("49484452 000000D8 000000CA").data,
                        12);
}

static void a_damaged_table_is_repaired_from_its_backup(void **state)
{
    (void)state;
    patch_file("disk.d64", 0x200 + 19720 + 0x3C + 12, hex("0000"));
    assert_ok(run("disk.d64", "/きんぎょ.MA2D1", NULL, JOB(.kind = JOB_READ)));
    assert_ok(run("disk.d64", NULL, NULL, JOB(.kind = JOB_CHECK)));
    assert_true(lines_mention(&told, "backup copy is used"));
    assert_ok(run("disk.d64", NULL, NULL, JOB(.kind = JOB_CHECK, .check.repair = true)));
    struct medium *volume = volume_of("disk.d64");
    assert_sound(volume);
    assert_false(entry_at(volume, "/ゆうやけ富士.MA2D1").damaged);
    medium_destroy(volume);
}

static void an_edit_under_an_emulators_save_is_warned_of(void **state)
{
    (void)state;
    assert_ok(run("disk.d64", NULL, NULL, JOB(.kind = JOB_CONVERT, .convert.path = "disk.d6r")));
    assert_ok(
        run("disk.d64", NULL, NULL, JOB(.kind = JOB_MAKE_FOLDER, .make_folder.name = "/NEW")));
    assert_true(lines_mention(&told, "disk.d6r lies beside"));
}

static void a_disk_with_no_writable_area_says_so(void **state)
{
    (void)state;
    put_disk("rom.d64", 6, (struct bytes){ 0 });
    assert_ok(run("rom.d64", NULL, NULL, JOB(.kind = JOB_INFO)));
    assert_ok(run("rom.d64", NULL, NULL, JOB(.kind = JOB_CONVERT, .convert.path = "rom.d6r")));
    assert_fails(run("rom.d64", NULL, NULL, JOB(.kind = JOB_LIST)), DX_ERR_UNFORMATTED,
                 "no writable area");
    assert_fails(run("rom.d64", NULL, NULL, JOB(.kind = JOB_FORMAT)), DX_ERR_PROTECTED,
                 "no writable area");
}

#define job_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        job_test(every_change_is_undone_byte_for_byte),
        job_test(undo_keeps_what_a_game_has_saved_since),
        job_test(files_travel_between_disks_of_different_types),
        job_test(a_damaged_table_is_repaired_from_its_backup),
        job_test(an_edit_under_an_emulators_save_is_warned_of),
        job_test(a_disk_with_no_writable_area_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
