#include "support/faults.h"

#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/cards.h"

struct stage {
    const struct trial *trial;
    struct jobs jobs;
    struct sim *sim;
    struct job *job;
    struct strict_card before;
    struct strict_card after;
    const char *unsafe; /* the first moment at which stopping would have done harm */
    bool swapped;
};

static void blame(const struct trial *trial, const char *what)
{
    fail_msg("%s, operation %d, faults \"%s\", swap at %d, cancel at %d: %s (%s)", trial->model,
             trial->operation, trial->faults ? trial->faults : "", (int)trial->swap_at,
             (int)trial->cancel_at, what, last_error.message);
}

static struct strict_card read_card(const struct trial *trial, const char *path)
{
    struct buffer image = get_file(path);
    const struct strict_card card = strict_read(trial->type, buffer_bytes(&image));
    buffer_release(&image);
    return card;
}

static bool lists_all_of(const struct strict_card *card, const struct strict_card *other)
{
    for (size_t i = 0; i < other->count; i++) {
        if (!strict_lists(card, &other->saves[i]))
            return false;
    }
    return !card->rejected;
}

static bool same_saves(const struct strict_card *a, const struct strict_card *b)
{
    return a->count == b->count && lists_all_of(a, b);
}

static struct job_request request_for(struct jobs *jobs, enum trial_operation operation,
                                      struct store *card, const char *out)
{
    static const char *const names[] = { "NEW", "TWO", "GONE" };
    struct job_request request = { .store = card,
                                   .confirmed = true,
                                   .saves = { .patterns = names + 1, .pattern_count = 1 } };
    static const enum job_kind kinds[OPERATION_COUNT] = {
        [OPERATION_MOVE_OUT] = JOB_MOVE,     [OPERATION_DELETE] = JOB_DELETE,
        [OPERATION_UNDELETE] = JOB_UNDELETE, [OPERATION_RENAME] = JOB_EDIT,
        [OPERATION_FORMAT] = JOB_FORMAT,     [OPERATION_RESTORE] = JOB_RESTORE,
        [OPERATION_UNDO] = JOB_UNDO,         [OPERATION_BACKUP] = JOB_BACKUP,
    };
    request.kind = operation < OPERATION_MOVE_OUT ? JOB_COPY : kinds[operation];
    if (request.kind == JOB_COPY) {
        request.store = jobs_store(jobs, "source");
        request.copy = (struct copy_request){ .target = card, .clash = CLASH_REPLACE };
        request.saves.patterns = names + (operation >= OPERATION_REPLACE);
    }
    if (operation == OPERATION_MOVE_OUT)
        request.copy =
            (struct copy_request){ .target = jobs_store(jobs, "%s", out), .clash = CLASH_REPLACE };
    if (operation == OPERATION_UNDELETE)
        request.saves.patterns = names + 2;
    if (operation == OPERATION_RENAME)
        request.edit.fields.name = "RENAMED";
    if (operation == OPERATION_RESTORE)
        request.restore.source = jobs_store(jobs, "image");
    if (operation == OPERATION_BACKUP)
        request.backup.path = out;
    return request;
}

static struct store *open_reader(struct jobs *jobs, const struct trial *trial, const char *faults)
{
    return jobs_store(jobs, "sim:%s:card,%s,%s", trial->model, trial->options ? trial->options : "",
                      faults ? faults : "");
}

/* Lays out "card", and finds out on a plain file what the operation should make of it. */
static void prepare(struct stage *stage)
{
    const struct trial *trial = stage->trial;
    const enum trial_operation operation = trial->operation;
    const bool ps1 = trial->type == &ps1_card_type;
    const bool full =
        operation == OPERATION_REPLACE_WHEN_FULL || operation == OPERATION_COPY_OVER_DELETED;
    struct jobs jobs;
    folder_remove_tree(".state");
    put_card("source", trial->type, ps1 ? "NEW:1 TWO:1:9" : "NEW:3 TWO:2:9");
    put_card("card", trial->type,
             !full ? "ONE:1 TWO:1 GONE:2"
             : ps1 ? "ONE:1 TWO:1 GONE:2 BIG:11"
                   : "ONE:1 TWO:2 GONE:3 BIG:117");
    put_card("image", trial->type, "ONE:1 TWO:1:9 GONE:2");
    put_card("other", trial->type, "STRANGER:2 TWO:1:5");
    put_card("out", trial->type, "");
    copy_file("other", "other.before");
    copy_file("out", "reference.out");

    jobs_start(&jobs);
    if (operation == OPERATION_COPY_OVER_DELETED || operation == OPERATION_UNDELETE)
        assert_ok(
            RUN(&jobs, .kind = JOB_DELETE, .store = jobs_store(&jobs, "card"), SAVES("GONE")));
    stage->before = stage->after = read_card(trial, "card");
    if (operation == OPERATION_UNDO) {
        assert_ok(jobs_run(
            &jobs, request_for(&jobs, OPERATION_REPLACE, open_reader(&jobs, trial, NULL), NULL)));
        stage->before = read_card(trial, "card");
    } else if (operation == OPERATION_BACKUP) {
        remove("out");
    } else {
        copy_file("card", "reference");
        assert_ok(jobs_run(
            &jobs, request_for(&jobs, operation, jobs_store(&jobs, "reference"), "reference.out")));
        stage->after = read_card(trial, "reference");
    }
    copy_file("card", "card.before");
    jobs_end(&jobs);
}

static void judge_moment(void *context, struct bytes image)
{
    struct stage *stage = context;
    const struct strict_card now = strict_read(stage->trial->type, image);
    if (!stage->unsafe && !stage->swapped && !stage->trial->may_garble)
        stage->unsafe = strict_between(&stage->before, &now, &stage->after);
}

static void insert_other(void *context)
{
    struct stage *stage = context;
    stage->swapped = true;
    assert_ok(sim_insert(stage->sim, "other", &last_error));
}

struct hand {
    struct stage *stage;
    struct timer timer;
};

static void pull_card(void *context)
{
    struct hand *hand = context;
    sim_eject(hand->stage->sim);
    timer_start(hand->stage->jobs.loop, &hand->timer, MILLISECONDS(300), insert_other, hand->stage);
}

static void cancel(void *context)
{
    job_cancel(((struct stage *)context)->job);
}

static struct outcome perform(struct stage *stage, uint32_t *history_id)
{
    const struct trial *trial = stage->trial;
    struct jobs *jobs = &stage->jobs;
    struct hand hand = { .stage = stage };
    struct timer cancelling = { 0 };
    jobs_start(jobs);
    struct store *card = open_reader(jobs, trial, trial->faults);
    stage->sim = jobs_sim(jobs, card);
    sim_observe(stage->sim, judge_moment, stage);
    /* The job is meant for the card that the user has seen. */
    for (int64_t deadline = SECONDS(20);
         trial->swap_at && store_state(card) != STORE_READY && loop_now(jobs->loop) < deadline;)
        session_wait(jobs->session, SECONDS(1));
    if (trial->swap_at && store_state(card) == STORE_READY)
        timer_start(jobs->loop, &hand.timer, trial->swap_at, pull_card, &hand);
    if (trial->cancel_at)
        timer_start(jobs->loop, &cancelling, trial->cancel_at, cancel, stage);
    const struct job_request request = request_for(jobs, trial->operation, card, "out");
    stage->job = job_submit(jobs->queue, &request);
    const enum dx_status status = jobs_wait(jobs, stage->job);
    const struct outcome outcome = { status, sim_counts(stage->sim).writes,
                                     job_progress(stage->job).retries };
    *history_id = jobs->result->history_id;
    timer_stop(&hand.timer);
    timer_stop(&cancelling);
    if (sim_counts(stage->sim).violations > 0 && !trial->faults && !trial->swap_at)
        blame(trial, "the driver broke the protocol");
    jobs_end(jobs);
    return outcome;
}

/* With the card back in a reader that works, in a new process. */
static void recover(struct stage *stage, uint32_t history_id)
{
    const struct trial *trial = stage->trial;
    struct jobs jobs;
    jobs_start(&jobs);
    struct store *card = open_reader(&jobs, trial, NULL);
    const bool finished = trial->finish && RUN(&jobs, .kind = JOB_FINISH, .store = card,
                                               .past.id = history_id) == DX_OK;
    if (trial->finish && !finished && last_error.status != DX_ERR_NOT_FOUND)
        blame(trial, "the job could not be finished");
    if (!finished && RUN(&jobs, .kind = JOB_UNDO, .store = card) != DX_OK)
        blame(trial, "the job could not be undone");
    jobs_end(&jobs);
    const struct strict_card now = read_card(trial, "card");
    if (!same_saves(&now, finished ? &stage->after : &stage->before))
        blame(trial,
              finished ? "finishing left other saves" : "undo did not bring everything back");
    if (trial->operation == OPERATION_RESTORE)
        assert_files_equal("card", finished ? "image" : "card.before");
}

static bool is_card_job(uint32_t history_id)
{
    struct jobs jobs;
    jobs_start(&jobs);
    assert_ok(RUN(&jobs, .kind = JOB_HISTORY));
    const bool found = history_id != 0 && jobs.result->history.count > 0 &&
                       text_starts_with(jobs.result->history.items[0].place, "sim:");
    jobs_end(&jobs);
    return found;
}

struct outcome run_trial(const struct trial *trial)
{
    struct stage stage = { .trial = trial };
    uint32_t history_id = 0;
    if (trial->operation == OPERATION_UNDELETE && trial->type != &ps1_card_type)
        return (struct outcome){ DX_OK, 0, 0 };
    prepare(&stage);
    const struct outcome outcome = perform(&stage, &history_id);
    const struct strict_card now = read_card(trial, "card");
    if (stage.unsafe)
        blame(trial, stage.unsafe);
    assert_files_equal("other", "other.before");
    if (outcome.status == DX_OK && !same_saves(&now, &stage.after))
        blame(trial, "it reported a success that was none");
    if (outcome.status == DX_OK && trial->operation == OPERATION_RESTORE)
        assert_files_equal("card", "image");
    if (trial->operation == OPERATION_BACKUP && outcome.status == DX_OK)
        assert_files_equal("out", "card");
    if (trial->operation == OPERATION_BACKUP && outcome.status != DX_OK && file_exists("out"))
        blame(trial, "a failed backup left a file");
    if (trial->operation == OPERATION_MOVE_OUT && !lists_all_of(&now, &stage.before))
        assert_card_holds("out", trial->type, "TWO:1");

    if (is_card_job(history_id))
        recover(&stage, history_id);
    else
        assert_files_equal("card", "card.before");
    return outcome;
}

struct outcome run_fault_schedule(const char *model, const struct card_type *type, uint64_t seed)
{
    const uint32_t frames = type->geometry.frames;
    char name[32];
    struct buffer faults = { 0 };
    text_copy(name, DX_MIN(sizeof name, strcspn(model, ",") + 1), model);
    struct trial trial = { .model = name, .options = strchr(model, ','), .type = type };
    buffer_printf(&faults, "seed=%u", (uint32_t)seed);
    random_below(&seed, 2);
    trial.operation = random_below(&seed, OPERATION_COUNT);
    trial.finish = random_below(&seed, 2);
    const bool whole = trial.operation == OPERATION_RESTORE || trial.operation == OPERATION_BACKUP;
    const bool dexdrive = text_has_word("ps1 n64", name);
    const uint32_t span = whole ? frames * 5 / 4 : frames / 6 + 10;
    for (uint32_t count = 1 + random_below(&seed, 3); count > 0; count--) {
        const uint32_t when = random_below(&seed, span);
        switch (random_below(&seed, 13)) {
        case 0:
        case 1:
            buffer_printf(&faults, ",noise=0.%02u", 1 + random_below(&seed, 10));
            /* The N64 drive stores a garbled write. */
            trial.may_garble |= type == &n64_card_type;
            break;
        case 2:
            buffer_printf(&faults, ",late=0.03");
            break;
        case 3:
            buffer_printf(&faults, dexdrive ? ",pout=%u" : ",pull=%u", when);
            break;
        case 4:
            buffer_printf(&faults, ",pull=%u", when);
            break;
        case 5:
            buffer_printf(&faults, ",cut=%u,tear", when % (type == &ps1_card_type ? 70 : 8));
            trial.may_garble = true;
            break;
        case 6:
            buffer_printf(&faults, ",%s=%u", random_below(&seed, 2) ? "die" : "unplug", when);
            break;
        case 7:
            buffer_printf(&faults, ",worn=%u",
                          random_below(&seed, 2) ? 1 + when % 5 : frames / 16 + when);
            break;
        case 8:
        case 9:
            buffer_printf(&faults, ",weak=0.%u", 1 + random_below(&seed, 2));
            break;
        case 10:
            buffer_printf(&faults, ",unreadable=%u", when);
            break;
        case 11:
            trial.swap_at = 1 + MILLISECONDS(50) * when;
            break;
        default:
            trial.cancel_at = 1 + MILLISECONDS(50) * when;
        }
    }
    trial.faults = buffer_text(&faults);
    const struct outcome outcome = run_trial(&trial);
    buffer_release(&faults);
    return outcome;
}
