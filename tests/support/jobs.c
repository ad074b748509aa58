#include "support/jobs.h"

#include "dexc/base/text.h"
#include "support/cards.h"

void jobs_open_session(struct jobs *jobs, const struct session_options *options)
{
    require(jobs->loop);
    jobs->session = session_create(jobs->loop, options);
    require(jobs->session);
    jobs->queue = job_queue_create(jobs->session);
    require(jobs->queue);
}

void jobs_start_with(struct jobs *jobs, const struct session_options *options)
{
    *jobs = (struct jobs){ .loop = loop_create(LOOP_SIMULATED_TIME), .answer = ANSWER_YES };
    jobs_open_session(jobs, options);
}

void jobs_start(struct jobs *jobs)
{
    jobs_start_with(jobs, &(struct session_options){ .no_hardware = true });
}

void jobs_close_session(struct jobs *jobs)
{
    job_queue_destroy(jobs->queue);
    while (jobs->store_count > 0)
        store_release(jobs->stores[--jobs->store_count]);
    session_destroy(jobs->session);
}

void jobs_end(struct jobs *jobs)
{
    jobs_close_session(jobs);
    loop_destroy(jobs->loop);
    *jobs = (struct jobs){ 0 };
}

struct jobs the_jobs;

int jobs_setup(void **state)
{
    const int failed = scratch_setup(state);
    jobs_start(&the_jobs);
    return failed;
}

int jobs_teardown(void **state)
{
    jobs_end(&the_jobs);
    return scratch_teardown(state);
}

void jobs_restart(void)
{
    jobs_end(&the_jobs);
    jobs_start(&the_jobs);
}

struct store *jobs_store(struct jobs *jobs, const char *format, ...)
{
    char spec[PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(spec, sizeof spec, format, arguments);
    va_end(arguments);
    struct store *store = store_open(jobs->session, spec);
    require(store);
    for (size_t i = 0; i < jobs->store_count; i++) {
        if (jobs->stores[i] == store) {
            store_release(store);
            return jobs->stores[i];
        }
    }
    require(jobs->store_count < ARRAY_LEN(jobs->stores));
    return jobs->stores[jobs->store_count++] = store;
}

struct sim *jobs_sim(struct jobs *jobs, struct store *store)
{
    while (!store_simulator(store)) {
        require(store_state(store) == STORE_CONNECTING);
        loop_turn(jobs->loop);
    }
    return store_simulator(store);
}

void jobs_await_state(struct jobs *jobs, struct store *store, enum store_state state)
{
    const int64_t deadline = loop_now(jobs->loop) + SECONDS(60);
    while (store_state(store) != state) {
        if (loop_now(jobs->loop) >= deadline)
            fail_msg("state %d, not %d: %s", store_state(store), state,
                     store_error(store)->message);
        session_wait(jobs->session, SECONDS(1));
    }
}

enum dx_status jobs_wait(struct jobs *jobs, struct job *job)
{
    const int64_t deadline = loop_now(jobs->loop) + SECONDS(3600);
    require(job);
    while (job_progress(job).state != JOB_ENDED) {
        require(loop_now(jobs->loop) < deadline);
        if (job_question(job)) {
            jobs->questions++;
            jobs->last_question = *job_question(job);
            job_answer(job, jobs->answer);
        }
        session_wait(jobs->session, SECONDS(1));
    }
    jobs->job = job;
    jobs->result = job_result(job);
    last_error = jobs->result->error;
    return last_error.status;
}

enum dx_status jobs_run(struct jobs *jobs, struct job_request request)
{
    return jobs_wait(jobs, job_submit(jobs->queue, &request));
}

static struct buffer card_of(const struct card_type *type, const char *words)
{
    struct save saves[STRICT_MOST_SAVES];
    char text[512];
    size_t count = 0;
    text_copy(text, sizeof text, words);
    for (char *rest = text; rest && *rest != '\0'; count++) {
        char *word = strsep(&rest, " ");
        const char *name = strsep(&word, ":");
        require(word && count < ARRAY_LEN(saves));
        const uint32_t units = (uint32_t)strtoul(word, &word, 10);
        uint64_t seed = *word == ':' ? strtoul(word + 1, NULL, 10) : 0;
        for (const char *c = name; *c != '\0'; c++)
            seed = seed * 131 + (uint8_t)*c;
        saves[count] = made_save(type, name, units, seed);
    }
    const struct buffer image = made_image(type, saves, count);
    while (count > 0)
        save_release(&saves[--count]);
    return image;
}

void put_card(const char *path, const struct card_type *type, const char *saves)
{
    struct buffer image = card_of(type, saves);
    put_file(path, image.data, image.size);
    buffer_release(&image);
}

void assert_card_holds(const char *path, const struct card_type *type, const char *saves)
{
    struct buffer wanted = card_of(type, saves);
    struct buffer image = get_file(path);
    const struct strict_card expected = strict_read(type, buffer_bytes(&wanted));
    const struct strict_card card = strict_read(type, buffer_bytes(&image));
    buffer_release(&wanted);
    buffer_release(&image);
    if (card.rejected)
        fail_msg("%s: %s", path, card.rejected);
    assert_int_equal(card.count, expected.count);
    for (size_t i = 0; i < expected.count; i++) {
        if (!strict_lists(&card, &expected.saves[i]))
            fail_msg("%s lacks save %zu of \"%s\"", path, i + 1, saves);
    }
}

void assert_files_equal(const char *a, const char *b)
{
    struct buffer first = get_file(a);
    struct buffer second = get_file(b);
    const bool equal = bytes_equal(buffer_bytes(&first), buffer_bytes(&second));
    buffer_release(&first);
    buffer_release(&second);
    if (!equal)
        fail_msg("%s and %s differ", a, b);
}

void copy_file(const char *from, const char *to)
{
    struct buffer content = get_file(from);
    put_file(to, content.data, content.size);
    buffer_release(&content);
}
