/* Each allocation of a job fails in turn. The job then either does all that it says, or fails and
 * can be undone; LeakSanitizer sees to the rest. The linker sends the allocations here. */
#include <sys/mman.h>

#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/jobs.h"

static uint32_t countdown; /* the allocation that brings it to 0 fails */
static bool failed;

static bool must_fail(void)
{
    const bool now = countdown > 0 && --countdown == 0;
    failed |= now;
    return now;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses)
 */
#define FAILING(result, name, parameters, arguments, failure)                                      \
    result __real_##name parameters;                                                               \
    result __wrap_##name parameters                                                                \
    {                                                                                              \
        return must_fail() ? (failure) : __real_##name arguments;                                  \
    }
/* clang-format off */
FAILING(void *, malloc, (size_t size), (size), NULL)
FAILING(void *, calloc, (size_t count, size_t size), (count, size), NULL)
FAILING(void *, realloc, (void *old, size_t size), (old, size), NULL)
FAILING(char *, strdup, (const char *text), (text), NULL)
FAILING(int, mprotect, (void *stack, size_t size, int access), (stack, size, access), -1)
/* clang-format on */
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses) */

struct scenario {
    const struct card_type *type;
    enum job_kind kind;
    const char *card;   /* the place that changes, over the file "card" */
    const char *other;  /* over the file "other", which holds NEW:1, or the folder "saves" */
    const char *before; /* what "card" holds */
    const char *after;
};

static void prepare(const struct scenario *scenario)
{
    folder_remove_tree(".state");
    put_card("other", scenario->type, "NEW:1");
    put_card("card", scenario->type,
             scenario->kind == JOB_UNDO ? scenario->after : scenario->before);
    struct jobs jobs;
    jobs_start(&jobs);
    if (scenario->kind == JOB_UNDO)
        assert_ok(RUN(&jobs, .kind = JOB_DELETE, .store = jobs_store(&jobs, "%s", scenario->card),
                      SAVES("1")));
    if (!file_exists("saves"))
        assert_ok(RUN(&jobs, .kind = JOB_COPY, .store = jobs_store(&jobs, "other"),
                      .copy.target = jobs_store(&jobs, "saves/")));
    jobs_end(&jobs);
}

static enum dx_status run_failing(const struct scenario *scenario, uint32_t nth, uint32_t *id)
{
    struct jobs jobs;
    jobs_start(&jobs);
    countdown = nth;
    struct store *card = store_open(jobs.session, scenario->card);
    struct store *other = store_open(jobs.session, scenario->other);
    struct job_request request = { .kind = scenario->kind, .store = card, .confirmed = true };
    if (scenario->kind == JOB_COPY) {
        request.store = other;
        request.copy.target = card;
    } else if (scenario->kind == JOB_RESTORE) {
        request.restore.source = other;
    }
    struct job *job = card && other ? job_submit(jobs.queue, &request) : NULL;
    const enum dx_status status = job ? jobs_wait(&jobs, job) : DX_NO_MEMORY(&last_error);
    countdown = 0;
    *id = job ? jobs.result->history_id : 0;
    store_release(card);
    store_release(other);
    jobs_end(&jobs);
    return status;
}

static void undo(const struct scenario *scenario, uint32_t id)
{
    struct jobs jobs;
    jobs_start(&jobs);
    assert_ok(RUN(&jobs, .kind = JOB_UNDO, .store = jobs_store(&jobs, "%s", scenario->card),
                  .past.id = id));
    jobs_end(&jobs);
}

static void fail_each_allocation(void **state, const struct scenario *scenario)
{
    uint32_t nth = 0;
    (void)state;
    do {
        uint32_t id = 0;
        prepare(scenario);
        failed = false;
        const enum dx_status status = run_failing(scenario, ++nth, &id);
        /* After any poll that fails, the card counts as swapped. */
        const bool explained =
            status == DX_ERR_MEMORY || status == DX_ERR_UNCONFIRMED || status == DX_ERR_CHANGED;
        if (status != DX_OK && !(failed && explained))
            fail_msg("allocation %u: %s", nth, last_error.message);
        if (status == DX_OK)
            assert_card_holds("card", scenario->type, scenario->after);
        if (id != 0)
            undo(scenario, id);
        assert_card_holds("card", scenario->type, scenario->before);
        assert_card_holds("other", scenario->type, "NEW:1");
    } while (failed);
    assert_true(nth > 50);
}

static void in_a_copy_between_drives(void **state)
{
    fail_each_allocation(state, &(struct scenario){ &n64_card_type, JOB_COPY, "sim:n64:card",
                                                    "sim:n64:other", "OLD:1", "OLD:1 NEW:1" });
}

static void in_a_copy_from_a_folder_to_an_image(void **state)
{
    fail_each_allocation(state, &(struct scenario){ &n64_card_type, JOB_COPY, "card", "saves",
                                                    "OLD:1", "OLD:1 NEW:1" });
}

static void in_a_copy_to_a_playstation_card(void **state)
{
    fail_each_allocation(state, &(struct scenario){ &ps1_card_type, JOB_COPY, "sim:ps1:card",
                                                    "other", "OLD:1", "OLD:1 NEW:1" });
}

static void in_a_restore(void **state)
{
    fail_each_allocation(state, &(struct scenario){ &n64_card_type, JOB_RESTORE, "sim:n64:card",
                                                    "other", "OLD:2", "NEW:1" });
}

static void in_an_undo(void **state)
{
    fail_each_allocation(state, &(struct scenario){ &n64_card_type, JOB_UNDO, "sim:n64:card",
                                                    "other", "KEPT:1", "OLD:2 KEPT:1" });
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(in_a_copy_between_drives),
        scratch_test(in_a_copy_from_a_folder_to_an_image),
        scratch_test(in_a_copy_to_a_playstation_card),
        scratch_test(in_a_restore),
        scratch_test(in_an_undo),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
