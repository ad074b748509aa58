/* The first schedules of `./dev soak`. */
#include <inttypes.h>

#include "schedule.h"
#include "support/unit.h"

enum { SCHEDULES = 1000 };

static void run_seed(uint64_t seed, struct tally *tally)
{
    struct schedule schedule = { .seed = seed, .tally = tally };
    schedule_run(&schedule);
    if (schedule.broken)
        printf("`./dev soak %" PRIu64 " 1` replays this:\n%s\n", seed,
               buffer_text(&schedule.story));
    buffer_release(&schedule.story);
}

/* A seed means this only as long as the mixture of schedules stays as it is. */
static void rare_schedules_keep_them_too(void **state)
{
    static const uint64_t seeds[] = {
        16866,  35295,  38561,  46374,  131434,
        276424, /* a switch to a card that began as a copy */
        24071,  25797,  81399,  116724, 139370,
        925329,                /* the job of such a card */
        776757, 951656,        /* undo on the source of a restore that was rolled back */
        29390,  90489,  96683, /* a game's new save that looks like a torn entry */
        32941,  39455,  197298, 326241, 347800, /* a torn or garbled directory frame */
        713082,                                 /* one that is worn as well */
        33177,                                  /* several misreads of one frame */
    };
    struct tally tally = { { 0 } };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(seeds); i++)
        run_seed(seeds[i], &tally);
    assert_int_equal(tally.counts[COUNT_FAILED_SCHEDULES], 0);
}

static void the_first_schedules_keep_every_promise(void **state)
{
    struct tally tally = { { 0 } };
    (void)state;
    for (uint64_t seed = 0; seed < SCHEDULES; seed++)
        run_seed(seed, &tally);
    assert_int_equal(tally.counts[COUNT_FAILED_SCHEDULES], 0);
    /* Otherwise the schedules would prove little. */
    assert_true(tally.counts[COUNT_SUCCESSES_AFTER_RETRIES] > SCHEDULES / 10);
    assert_true(tally.counts[COUNT_SUCCESSES_AFTER_MISREADS] > SCHEDULES / 20);
    assert_true(tally.counts[COUNT_RECOVERIES] > SCHEDULES / 20);
    assert_true(tally.counts[COUNT_JOBS_ASTRAY] > SCHEDULES / 100);
    assert_true(tally.counts[COUNT_UNDOS_AFTER_GAMES] > 0);
    assert_true(tally.counts[COUNT_CARDS_MISTAKEN] < SCHEDULES / 20);
}

static void a_seed_always_gives_the_same_story(void **state)
{
    struct tally tallies[2] = { { { 0 } } };
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        struct schedule runs[2];
        for (size_t i = 0; i < ARRAY_LEN(runs); i++) {
            runs[i] = (struct schedule){ .seed = seed, .tally = &tallies[i] };
            schedule_run(&runs[i]);
        }
        assert_string_equal(buffer_text(&runs[0].story), buffer_text(&runs[1].story));
        buffer_release(&runs[0].story);
        buffer_release(&runs[1].story);
    }
    assert_memory_equal(&tallies[0], &tallies[1], sizeof tallies[0]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(the_first_schedules_keep_every_promise),
        scratch_test(rare_schedules_keep_them_too),
        scratch_test(a_seed_always_gives_the_same_story),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
