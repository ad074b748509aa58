/* Undo and finish after a console, a game or wear has been at the card. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/cards.h"
#include "support/jobs.h"

#define HISTORY ".state/dexc/history/"

enum { FRAME = 128, BLOCK = 8192, PAGE = 256, FIRST_NOTE = 3 * PAGE };

static const struct kind {
    const struct card_type *type;
    const char *model;
    size_t first_unit;
    uint32_t directory_frames;
} kinds[] = { { &ps1_card_type, "ps1", BLOCK, 16 },
              { &n64_card_type, "n64", (size_t)5 * PAGE, 5 } };
static const struct kind *const ps1 = &kinds[0];
static const struct kind *const pak = &kinds[1];

/* The card in a drive, in a new run of the program. */
static struct store *drive(const struct kind *kind, const char *card)
{
    jobs_end(&the_jobs);
    jobs_start(&the_jobs);
    return jobs_store(&the_jobs, "sim:%s:%s", kind->model, card);
}

static void begin(const struct kind *kind, const char *card, const char *source)
{
    folder_remove_tree(".state");
    put_card("card", kind->type, card);
    put_card("source", kind->type, source);
}

static enum dx_status copy_to(struct store *card)
{
    return DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = card,
              .copy.clash = CLASH_REPLACE);
}

static enum dx_status restore(struct store *card)
{
    return DO(.kind = JOB_RESTORE, .store = card, .restore.source = AT("source"));
}

static enum dx_status delete_save(struct store *card, const char *name)
{
    return DO(.kind = JOB_DELETE, .store = card, SAVES(name));
}

static enum dx_status undo(struct store *card)
{
    return DO(.kind = JOB_UNDO, .store = card);
}

static enum dx_status finish(struct store *card)
{
    return DO(.kind = JOB_FINISH, .store = card);
}

static void patch(const char *path, size_t offset, struct bytes data)
{
    DX_AUTO(buffer) card = get_file(path);
    memcpy(card.data + offset, data.data, data.size);
    put_file(path, card.data, card.size);
}

static void patch_from(const char *path, size_t offset, const char *other, size_t from, size_t size)
{
    DX_AUTO(buffer) card = get_file(other);
    patch(path, offset, (struct bytes){ card.data + from, size });
}

static uint8_t byte_at(const char *path, size_t offset)
{
    DX_AUTO(buffer) card = get_file(path);
    return card.data[offset];
}

/* A game saves over a block or a page, counted from 0: it becomes that of `save`. */
static void play(const struct kind *kind, size_t unit, const char *save)
{
    const size_t size = kind->type->unit_size;
    put_card("played", kind->type, save);
    patch_from("card", kind->first_unit + unit * size, "played", kind->first_unit, size);
}

static struct strict_card saves_of(const struct kind *kind, const char *path)
{
    DX_AUTO(buffer) card = get_file(path);
    return strict_read(kind->type, buffer_bytes(&card));
}

/* Finds the first cut of a copy that leaves `count` saves listed. */
static void cut_copy(const struct kind *kind, const char *card, const char *source, size_t count)
{
    for (uint32_t cut = kind == ps1 ? 64 : 1;; cut++) {
        char place[32];
        begin(kind, card, source);
        text_format(place, sizeof place, "card,cut=%u", cut);
        assert_int_equal(copy_to(drive(kind, place)), DX_ERR_NO_CARD);
        if (saves_of(kind, "card").count == count)
            return;
    }
}

static void assert_both_refuse(const struct kind *kind, const char *words)
{
    copy_file("card", "card.before");
    assert_fails(finish(drive(kind, "card")), DX_ERR_MISMATCH, words);
    assert_fails(undo(drive(kind, "card")), DX_ERR_MISMATCH, words);
    assert_files_equal("card", "card.before");
}

static void a_save_that_arrived_and_was_played_is_not_overwritten(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        cut_copy(kind, "OLD:1", "ONE:1 TWO:1", 2);
        play(kind, 1, "ONE:1:7");
        assert_both_refuse(kind, "\"ONE\" is not as the job left it");
    }
}

static void nor_is_it_after_a_finish_that_was_cut_off_too(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        cut_copy(kind, "OLD:1", "ONE:1 TWO:2", 2);
        assert_int_equal(finish(drive(kind, "card,cut=1")), DX_ERR_NO_CARD);
        play(kind, 1, "ONE:1:7");
        assert_both_refuse(kind, "\"ONE\" is not as the job left it");
    }
}

/* Its entry differs from the job's in one byte, as a torn one might. */
static void a_new_save_in_the_space_of_a_cut_off_copy_is_not_overwritten(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        cut_copy(kind, "OLD:1", "NEW:1", 1);
        put_card("card", kind->type, "OLD:1 NE:1");
        assert_both_refuse(kind, "\"NE\" is not as the job left it");
    }
}

/* The save has a block that the job never meant to write. */
static void a_new_save_on_a_damaged_card_is_not_taken_for_a_tear(void **state)
{
    (void)state;
    put_card("other", ps1->type, "ONE:1 MINE:1");
    /* A format was to wipe out two damaged frames. */
    begin(ps1, "ONE:1", "");
    patch("card", (size_t)2 * FRAME + 20, hex("55"));
    patch("card", (size_t)3 * FRAME + 20, hex("55"));
    assert_int_equal(DO(.kind = JOB_FORMAT, .store = drive(ps1, "card,cut=0")), DX_ERR_NO_CARD);
    patch_from("card", (size_t)2 * FRAME, "other", (size_t)2 * FRAME, FRAME);
    play(ps1, 1, "MINE:1");
    assert_both_refuse(ps1, "of job 1");
    /* Nor do more faults than before make its entry a torn one. */
    patch("card", (size_t)2 * FRAME + 127, hex("00"));
    patch("card", (size_t)4 * FRAME + 127, hex("A1"));
    assert_both_refuse(ps1, "of job 1");
}

static void a_move_is_not_finished_once_its_source_was_played(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        begin(kind, "ONE:2", "");
        assert_int_equal(
            DO(.kind = JOB_MOVE, .store = drive(kind, "card,cut=0"), .copy.target = AT("source")),
            DX_ERR_NO_CARD);
        patch("card", kind->first_unit + kind->type->unit_size + 200, hex("01 02 03"));
        assert_both_refuse(kind, "\"ONE\" is not as the job left it");
    }
}

static bool record_has(const char *path, struct bytes wanted)
{
    DX_AUTO(buffer) record = get_file(path);
    for (size_t at = 0; at + wanted.size <= record.size; at++) {
        if (memcmp(record.data + at, wanted.data, wanted.size) == 0)
            return true;
    }
    return false;
}

#define PROGRESS hex("50 52 4F 47 52 45 53 53")

static void finish_records_a_save_before_it_unlists_it(void **state)
{
    (void)state;
    for (int variant = 0; variant < 4; variant++) {
        begin(ps1, "ONE:2", "ONE:1:7");
        assert_int_equal(variant % 2 ? copy_to(drive(ps1, "card,cut=64"))
                                     : delete_save(drive(ps1, "card,cut=0"), "ONE"),
                         DX_ERR_NO_CARD);
        patch("card", BLOCK + 3000, PROGRESS);
        const struct strict_card played = saves_of(ps1, "card");
        if (variant >= 2)
            assert_int_equal(finish(drive(ps1, "card,cut=1")), DX_ERR_NO_CARD);
        assert_ok(finish(drive(ps1, "card")));
        assert_true(variant >= 2 || lines_mention(&the_jobs.result->warnings, "into the history"));
        assert_card_holds("card", ps1->type, variant % 2 ? "ONE:1:7" : "");
        assert_true(record_has(HISTORY "000001.dexh", PROGRESS));
        assert_ok(undo(drive(ps1, "card")));
        const struct strict_card now = saves_of(ps1, "card");
        assert_true(now.count == 1 && strict_lists(&now, &played.saves[0]));
    }
}

static void so_does_undo(void **state)
{
    (void)state;
    begin(ps1, "ONE:1", "");
    assert_ok(delete_save(drive(ps1, "card"), "ONE"));
    assert_ok(undo(drive(ps1, "card")));
    patch("card", BLOCK + 3000, PROGRESS);
    assert_ok(undo(drive(ps1, "card")));
    assert_true(lines_mention(&the_jobs.result->warnings, "into the history"));
    assert_true(record_has(HISTORY "000003.dexh", PROGRESS));
}

static void a_cut_says_where_an_unlisted_save_is(void **state)
{
    (void)state;
    begin(ps1, "ONE:1", "ONE:1:7");
    assert_fails(copy_to(drive(ps1, "card,cut=65")), DX_ERR_NO_CARD, "only in freed blocks");
    begin(ps1, "ONE:1", "TWO:1");
    assert_fails(restore(drive(ps1, "card,cut=30")), DX_ERR_NO_CARD, "kept in the history: ONE");
}

static void other_saves_stay_as_their_games_left_them(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        begin(kind, "KEPT:1 OLD:1", "KEPT:1 NEW:2");
        assert_ok(restore(drive(kind, "card")));
        play(kind, 0, "KEPT:1:7");
        assert_ok(undo(drive(kind, "card")));
        assert_card_holds("card", kind->type, "KEPT:1:7 OLD:1");
        play(kind, 0, "KEPT:1:8");
        assert_ok(undo(drive(kind, "card")));
        assert_card_holds("card", kind->type, "KEPT:1:8 NEW:2");

        begin(kind, "KEPT:1 OLD:1", "KEPT:1 NEW:2");
        assert_int_equal(restore(drive(kind, "card,cut=2")), DX_ERR_NO_CARD);
        play(kind, 0, "KEPT:1:7");
        assert_ok(finish(drive(kind, "card")));
        assert_card_holds("card", kind->type, "KEPT:1:7 NEW:2");
        assert_ok(undo(drive(kind, "card")));
        assert_card_holds("card", kind->type, "KEPT:1:7 OLD:1");
    }
}

static void a_save_is_never_half_undone(void **state)
{
    (void)state;
    begin(ps1, "ONE:1", "ONE:1");
    patch("source", BLOCK + 1000, hex("01 02 03"));
    assert_ok(restore(drive(ps1, "card")));
    patch("card", BLOCK + 5000, hex("04 05 06"));
    assert_fails(undo(drive(ps1, "card")), DX_ERR_MISMATCH, "\"ONE\" is not as the job left it");
}

static void a_frame_that_a_later_job_tore_is_no_obstacle(void **state)
{
    (void)state;
    begin(ps1, "ONE:1", "NEW:1");
    assert_ok(DO(.kind = JOB_FORMAT, .store = drive(ps1, "card")));
    assert_int_equal(copy_to(drive(ps1, "card,cut=5,tear")), DX_ERR_NO_CARD);
    assert_ok(undo(drive(ps1, "card")));
    assert_ok(DO(.kind = JOB_UNDO, .store = drive(ps1, "card"), .past.id = 1));
    assert_card_holds("card", ps1->type, "ONE:1");
}

static void a_playstation_may_have_seen_the_card(void **state)
{
    (void)state;
    for (int cut = 0; cut < 2; cut++) {
        begin(ps1, "OLD:1", "NEW:1");
        patch("source", (size_t)63 * FRAME, hex("77 77 77 77 77 77 77 77"));
        assert_int_equal(restore(drive(ps1, cut ? "card,cut=30" : "card")) != DX_OK, cut);
        patch("card", (size_t)63 * FRAME, hex("4D 43 01 02 03 04 05 06 07 08"));
        if (cut)
            assert_ok(finish(drive(ps1, "card")));
        patch_from("card", (size_t)63 * FRAME, "card", 0, FRAME);
        assert_ok(undo(drive(ps1, "card")));
        assert_card_holds("card", ps1->type, "OLD:1");
    }
}

static void an_n64_may_have_tidied_the_pak(void **state)
{
    (void)state;
    for (uint32_t cut = 1; cut < 5; cut++) {
        char place[32];
        begin(pak, "OLD:1", "NEW:2");
        copy_file("card", "tidy");
        /* A spoilt ID block, a leftover entry, and a note that is yet to be written. */
        patch("card", 0x24, hex("DE AD"));
        patch("card", FIRST_NOTE + 9 * 32, hex("4E 41 42 45 30 31"));
        patch("card", FIRST_NOTE + 8, hex("00"));
        text_format(place, sizeof place, "card,cut=%u", cut);
        assert_int_equal(copy_to(drive(pak, place)), DX_ERR_NO_CARD);
        patch_from("card", 0, "tidy", 0, pak->first_unit);
        play(pak, 0, "OLD:1:7");
        assert_ok(cut % 2 ? undo(drive(pak, "card")) : finish(drive(pak, "card")));
        assert_card_holds("card", pak->type, cut % 2 ? "OLD:1:7" : "OLD:1:7 NEW:2");
        assert_int_equal(byte_at("card", FIRST_NOTE + 8), 0x02);
        assert_int_equal(byte_at("card", 0x24), byte_at("tidy", 0x24));
        assert_ok(undo(drive(pak, "card")));
    }
}

static void a_pak_with_another_id_page_is_another_pak(void **state)
{
    (void)state;
    cut_copy(pak, "", "NEW:1", 0);
    patch("card", 0, hex("81 01 02 03 04 05 06 07"));
    assert_both_refuse(pak, "not the pak of job 1");
}

static void a_directory_frame_that_has_decayed_is_mended(void **state)
{
    (void)state;
    for (size_t frame = 1; frame <= 3; frame++) {
        begin(ps1, "ONE:1 TWO:1", "");
        assert_ok(delete_save(drive(ps1, "card"), "TWO"));
        patch("card", frame * FRAME + 11, hex("40"));
        assert_ok(undo(drive(ps1, "card")));
        assert_card_holds("card", ps1->type, "ONE:1 TWO:1");
    }
}

static size_t count_listed(const struct strict_card *card, const struct strict_card *wanted)
{
    size_t count = 0;
    for (size_t i = 0; i < wanted->count; i++)
        count += strict_lists(card, &wanted->saves[i]);
    return count;
}

static void a_worn_directory_frame_keeps_back_only_the_saves_that_need_it(void **state)
{
    /* How many of the four old saves come back, by the frame that is worn. */
    static const size_t on_card[] = { 4, 2, 3, 3, 3, 3, 4 };
    static const size_t on_pak[] = { 4, 0, 4, 0, 4 };
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        for (uint32_t frame = 0; frame < DX_MIN(kind->directory_frames, 7U); frame++) {
            char place[32];
            begin(kind, "A:1 B:2 C:1 D:1", "W:2 X:1 C:1:7");
            const struct strict_card old = saves_of(kind, "card");
            const struct strict_card new = saves_of(kind, "source");
            assert_ok(restore(drive(kind, "card")));
            text_format(place, sizeof place, "card,worn=%u", frame);
            const enum dx_status status = undo(drive(kind, place));
            const struct strict_card now = saves_of(kind, "card");
            const size_t back = count_listed(&now, &old);
            assert_int_equal(back, kind == ps1 ? on_card[frame] : on_pak[frame]);
            assert_int_equal(status, back == old.count ? DX_OK : DX_ERR_BAD_FRAME);
            if (status != DX_OK)
                assert_contains(last_error.advice, "and so redo the job");
            assert_null(now.rejected);
            assert_int_equal(back + count_listed(&now, &new), now.count);
            assert_ok(undo(drive(kind, "card")));
            assert_card_holds("card", kind->type, "W:2 X:1 C:1:7");
        }
    }
}

static void a_job_that_met_a_worn_frame_is_undone_in_the_same_run(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        for (uint32_t frame = 1; frame < 4; frame++) {
            char place[32];
            begin(kind, "A:1 B:2", "W:2 X:3");
            text_format(place, sizeof place, "card,worn=%u", frame);
            struct store *card = drive(kind, place);
            assert_int_equal(restore(card), DX_ERR_BAD_FRAME);
            assert_ok(undo(card));
            assert_card_holds("card", kind->type, "A:1 B:2");
        }
    }
}

static void an_older_job_is_taken_only_by_its_id(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        begin(kind, "ONE:1 TWO:1", "");
        assert_ok(delete_save(drive(kind, "card"), "TWO"));
        copy_file("card", "source");
        patch("source", kind->first_unit + 200, hex("01 02 03"));
        assert_ok(restore(drive(kind, "card")));
        play(kind, 0, "ONE:1:7");
        assert_fails(undo(drive(kind, "card")), DX_ERR_MISMATCH, "of job 2");
        assert_contains(last_error.advice, "job 1 still fits");
        assert_ok(DO(.kind = JOB_UNDO, .store = drive(kind, "card"), .past.id = 1));
        assert_card_holds("card", kind->type, "ONE:1:7 TWO:1");
    }
}

static void a_note_deleted_on_the_console_does_not_hide_the_job_that_made_it(void **state)
{
    (void)state;
    begin(pak, "", "ONE:1");
    assert_ok(copy_to(drive(pak, "card")));
    copy_file("card", "first");
    put_card("source", pak->type, "TWO:1");
    assert_ok(copy_to(drive(pak, "card")));
    patch_from("card", 0, "first", 0, pak->first_unit);
    assert_fails(undo(drive(pak, "card")), DX_ERR_MISMATCH, "of job 2");
}

static void a_save_that_its_game_made_again_does_not_hide_its_deletion(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        begin(kind, "ONE:1", "NEW:1");
        assert_ok(copy_to(drive(kind, "card")));
        copy_file("card", "first");
        assert_ok(delete_save(drive(kind, "card"), "ONE"));
        copy_file("first", "card");
        patch("card", kind->first_unit + 200, PROGRESS);
        assert_both_refuse(kind, "of job 2");
    }
}

/* One has been played; the other was copied over its own remains, so that no page changed. */
static void a_note_that_leaves_no_trace_does_not_hide_its_job(void **state)
{
    (void)state;
    for (int played = 0; played < 2; played++) {
        begin(pak, played ? "" : "TWO:1", "ONE:1");
        assert_ok(played ? copy_to(drive(pak, "card")) : delete_save(drive(pak, "card"), "TWO"));
        put_card("source", pak->type, "TWO:1");
        copy_file("card", "first");
        assert_ok(copy_to(drive(pak, "card")));
        if (played)
            play(pak, 1, "TWO:1:7");
        patch_from("card", 0, "first", 0, pak->first_unit);
        assert_both_refuse(pak, "of job 2");
    }
}

static void a_copy_of_the_card_is_told_by_what_this_one_still_holds(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        begin(kind, "ONE:1 TWO:1", "");
        assert_ok(delete_save(drive(kind, "card"), "TWO"));
        copy_file("card", "formatted");
        copy_file("card", "source");
        copy_file("card", "restored");
        patch("source", kind->first_unit + 200, PROGRESS);
        assert_ok(DO(.kind = JOB_FORMAT, .store = drive(kind, "formatted")));
        assert_ok(restore(drive(kind, "restored")));
        assert_ok(undo(drive(kind, "card")));
        assert_card_holds("card", kind->type, "ONE:1 TWO:1");
    }
}

static void what_every_formatted_card_holds_is_no_trace(void **state)
{
    (void)state;
    begin(ps1, "ONE:1", "");
    put_card("other", ps1->type, "TWO:1");
    patch("other", (size_t)20 * FRAME + 40, hex("FF FF"));
    patch("other", (size_t)9 * FRAME + 40, hex("55 55"));
    patch("other", (size_t)40 * FRAME, hex("55 55"));
    assert_ok(DO(.kind = JOB_FORMAT, .store = drive(ps1, "card")));
    assert_ok(DO(.kind = JOB_FORMAT, .store = drive(ps1, "other")));
    assert_ok(undo(drive(ps1, "card")));
    assert_card_holds("card", ps1->type, "ONE:1");
}

static void an_unreadable_directory_frame_is_named(void **state)
{
    (void)state;
    begin(ps1, "ONE:1", "");
    assert_ok(delete_save(drive(ps1, "card"), "ONE"));
    assert_fails(undo(drive(ps1, "card,unreadable=9")), DX_ERR_PROTOCOL, "frame 9 cannot be read");
    assert_contains(last_error.advice, "--rescue` saves what is readable");
}

static void a_files_newest_job_is_never_passed_over(void **state)
{
    (void)state;
    begin(ps1, "ONE:1 TWO:1", "");
    assert_ok(delete_save(AT("card"), "TWO"));
    copy_file("card", "first");
    assert_ok(delete_save(AT("card"), "ONE"));
    copy_file("first", "card");
    assert_fails(undo(AT("card")), DX_ERR_MISMATCH, "of job 2");
}

static void jobs_of_twins_and_copies_are_passed_over(void **state)
{
    (void)state;
    for (const struct kind *kind = kinds; kind <= pak; kind++) {
        begin(kind, "ONE:1 TWO:1", "NEW:1");
        put_card("twin", kind->type, "ONE:1:7 TWO:1:7");
        assert_ok(delete_save(drive(kind, "card"), "TWO"));
        copy_file("card", "copy");
        assert_ok(delete_save(drive(kind, "twin"), "TWO"));
        assert_ok(copy_to(drive(kind, "copy")));
        assert_ok(undo(drive(kind, "card")));
        assert_card_holds("card", kind->type, "ONE:1 TWO:1");
    }
}

static void a_refusal_names_this_cards_job_and_not_anothers(void **state)
{
    (void)state;
    begin(pak, "ONE:1", "TWO:1");
    put_card("other", pak->type, "STRANGER:3");
    assert_ok(copy_to(drive(pak, "card")));
    assert_ok(copy_to(drive(pak, "other")));
    put_card("card", pak->type, "ONE:1 TWO:1 MINE:1");
    assert_fails(undo(drive(pak, "card")), DX_ERR_MISMATCH, "of job 1");
}

/* By this process, from any file. */
static uint64_t bytes_read(void)
{
    char line[64] = "";
    FILE *file = fopen("/proc/self/io", "r");
    if (file && !fgets(line, sizeof line, file))
        line[0] = '\0';
    if (file)
        fclose(file);
    return text_starts_with(line, "rchar:") ? strtoull(line + 6, NULL, 10) : 0;
}

static void refusing_reads_each_record_only_a_few_times(void **state)
{
    enum { JOBS = 200, MOST_READS = 10 };
    (void)state;
    begin(pak, "ONE:1 TWO:20", "");
    assert_ok(delete_save(drive(pak, "card"), "TWO"));
    DX_AUTO(buffer) record = get_file(HISTORY "000001.dexh");
    for (uint32_t id = 2; id <= JOBS; id++) {
        char path[64];
        text_format(path, sizeof path, HISTORY "%06u.dexh", id);
        put_file(path, record.data, record.size);
    }
    play(pak, 1, "OTHER:1");
    const uint64_t start = bytes_read();
    assert_fails(undo(drive(pak, "card")), DX_ERR_MISMATCH, "of job 200");
    assert_true(bytes_read() - start < (uint64_t)JOBS * MOST_READS * record.size);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(a_save_that_arrived_and_was_played_is_not_overwritten),
        jobs_test(nor_is_it_after_a_finish_that_was_cut_off_too),
        jobs_test(a_new_save_in_the_space_of_a_cut_off_copy_is_not_overwritten),
        jobs_test(a_new_save_on_a_damaged_card_is_not_taken_for_a_tear),
        jobs_test(a_move_is_not_finished_once_its_source_was_played),
        jobs_test(finish_records_a_save_before_it_unlists_it),
        jobs_test(so_does_undo),
        jobs_test(a_cut_says_where_an_unlisted_save_is),
        jobs_test(other_saves_stay_as_their_games_left_them),
        jobs_test(a_save_is_never_half_undone),
        jobs_test(a_frame_that_a_later_job_tore_is_no_obstacle),
        jobs_test(a_playstation_may_have_seen_the_card),
        jobs_test(an_n64_may_have_tidied_the_pak),
        jobs_test(a_pak_with_another_id_page_is_another_pak),
        jobs_test(a_directory_frame_that_has_decayed_is_mended),
        jobs_test(a_worn_directory_frame_keeps_back_only_the_saves_that_need_it),
        jobs_test(a_job_that_met_a_worn_frame_is_undone_in_the_same_run),
        jobs_test(an_older_job_is_taken_only_by_its_id),
        jobs_test(a_note_deleted_on_the_console_does_not_hide_the_job_that_made_it),
        jobs_test(a_save_that_its_game_made_again_does_not_hide_its_deletion),
        jobs_test(a_note_that_leaves_no_trace_does_not_hide_its_job),
        jobs_test(a_copy_of_the_card_is_told_by_what_this_one_still_holds),
        jobs_test(what_every_formatted_card_holds_is_no_trace),
        jobs_test(an_unreadable_directory_frame_is_named),
        jobs_test(a_files_newest_job_is_never_passed_over),
        jobs_test(jobs_of_twins_and_copies_are_passed_over),
        jobs_test(a_refusal_names_this_cards_job_and_not_anothers),
        jobs_test(refusing_reads_each_record_only_a_few_times),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
