/* Cards that hold less than they claim, whatever their true size. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/jobs.h"

static struct store *wrapping(const char *model, uint32_t frames)
{
    jobs_restart();
    return jobs_store(&the_jobs, "sim:%s:card,wrap=%u", model, frames);
}

static void assert_copy_refused(struct store *drive)
{
    assert_fails(DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = drive), DX_ERR_MISMATCH,
                 "counterfeits");
    assert_files_equal("card", "before");
}

static void a_copy_is_refused_wherever_the_card_wraps(void **state)
{
    (void)state;
    put_card("source", &ps1_card_type, "NEW:2");
    put_card("card", &ps1_card_type, "ONE:1 BIG:12");
    copy_file("card", "before");
    for (uint32_t frames = 64; frames < 1024; frames += frames < 955 ? 11 : 1)
        assert_copy_refused(wrapping("ps1", frames));
}

static void a_copy_is_refused_wherever_the_pak_wraps(void **state)
{
    (void)state;
    put_card("source", &n64_card_type, "NEW:3");
    put_card("card", &n64_card_type, "ONE:1 BIG:119");
    copy_file("card", "before");
    for (uint32_t frames = 6; frames < 128; frames++)
        assert_copy_refused(wrapping("n64", frames));
}

static void a_counterfeit_takes_what_fits_into_its_true_size(void **state)
{
    (void)state;
    put_card("source", &ps1_card_type, "NEW:1");
    put_card("card", &ps1_card_type, "BIG:6");
    struct store *drive = wrapping("ps1", 512);
    assert_ok(DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = drive));
    assert_card_holds("card", &ps1_card_type, "BIG:6 NEW:1");
}

/* Its high saves are mirrors of the low frames, and change with them. */
static void a_counterfeit_can_be_emptied(void **state)
{
    (void)state;
    put_card("card", &ps1_card_type, "A:1 B:1 C:1 D:1 E:2 HIGH:1");
    struct store *drive = wrapping("ps1", 448);
    assert_ok(DO(.kind = JOB_DELETE, .store = drive, SAVES("D")));
    store_watch(drive, true);
    task_sleep(the_jobs.loop, SECONDS(70));
    assert_ok(DO(.kind = JOB_FORMAT, .store = drive));
    assert_card_holds("card", &ps1_card_type, "");
}

static void a_low_block_is_not_written_if_a_high_save_lies_there(void **state)
{
    (void)state;
    put_card("source", &ps1_card_type, "NEW:1");
    put_card("card", &ps1_card_type, "GONE:1 BIG:7 HIGH:1");
    assert_ok(DO(.kind = JOB_DELETE, .store = AT("card"), SAVES("GONE")));
    struct buffer image = get_file("card");
    /* Block 1 becomes the only one that was never used. */
    for (size_t slot = 1; slot <= 15; slot += slot == 1 ? 9 : 1) {
        uint8_t *entry = image.data + slot * 128;
        memset(entry, 0, 128);
        entry[0] = entry[127] = slot == 1 ? 0xA0 : 0xA3;
        entry[8] = entry[9] = 0xFF;
    }
    put_file("card", image.data, image.size);
    buffer_release(&image);
    copy_file("card", "before");
    assert_copy_refused(wrapping("ps1", 512));
}

static void a_misread_does_not_hide_that_it_wraps(void **state)
{
    (void)state;
    put_card("source", &ps1_card_type, "NEW:1");
    put_card("card", &ps1_card_type, "BIG:7");
    copy_file("card", "before");
    for (uint32_t frame = 520; frame < 576 + 8; frame++) {
        jobs_restart();
        assert_copy_refused(jobs_store(&the_jobs, "sim:ps1:card,wrap=520,misread=%u", frame));
    }
}

static void a_restore_is_refused_even_if_the_card_is_blank(void **state)
{
    static const uint8_t blank[0x20000];
    (void)state;
    put_card("image", &ps1_card_type, "ALL:15");
    for (uint32_t frames = 300; frames < 1024; frames += 119) {
        if (frames % 2)
            put_card("card", &ps1_card_type, "ONE:1");
        else
            put_file("card", blank, sizeof blank);
        copy_file("card", "before");
        struct store *drive = wrapping("ps1", frames);
        assert_fails(DO(.kind = JOB_RESTORE, .store = drive, .restore.source = AT("image")),
                     DX_ERR_MISMATCH, "counterfeits");
        assert_files_equal("card", "before");
    }
    put_file("card", blank, sizeof blank);
    assert_ok(DO(.kind = JOB_RESTORE, .store = AT("sim:ps1:card"), .restore.source = AT("image")));
    assert_files_equal("card", "image");
}

static void a_true_card_that_only_looks_mirrored_is_written(void **state)
{
    (void)state;
    put_card("source", &ps1_card_type, "NEW:1");
    put_card("card", &ps1_card_type, "BIG:7");
    struct buffer image = get_file("card");
    memcpy(image.data + 0x10000, image.data, 0x10000);
    put_file("card", image.data, image.size);
    buffer_release(&image);
    assert_ok(DO(.kind = JOB_COPY, .store = AT("source"), .copy.target = AT("sim:ps1:card")));
    assert_card_holds("card", &ps1_card_type, "BIG:7 NEW:1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        jobs_test(a_copy_is_refused_wherever_the_card_wraps),
        jobs_test(a_copy_is_refused_wherever_the_pak_wraps),
        jobs_test(a_counterfeit_takes_what_fits_into_its_true_size),
        jobs_test(a_counterfeit_can_be_emptied),
        jobs_test(a_low_block_is_not_written_if_a_high_save_lies_there),
        jobs_test(a_misread_does_not_hide_that_it_wraps),
        jobs_test(a_restore_is_refused_even_if_the_card_is_blank),
        jobs_test(a_true_card_that_only_looks_mirrored_is_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
