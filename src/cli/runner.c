#include "runner.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "print.h"

enum { BAR_WIDTH = 20 };

static const int64_t bar_delay = MILLISECONDS(300);
static const int64_t bar_interval = MILLISECONDS(200);
static const int64_t answer_interval = MILLISECONDS(50);

static void on_signal(void *context, int number)
{
    struct call *call = context;
    /* A hang-up only takes the user away: the job is better finished than stopped. */
    if (number == SIGHUP) {
        job_queue_go_unattended(call->jobs);
        return;
    }
    call->interrupted = true;
    for (size_t i = 0; job_queue_at(call->jobs, i); i++)
        job_cancel(job_queue_at(call->jobs, i));
}

void call_catch_signals(struct call *call)
{
    static const int numbers[] = { SIGINT, SIGTERM, SIGHUP };
    for (size_t i = 0; i < ARRAY_LEN(numbers); i++)
        loop_catch_signal(call->loop, numbers[i], on_signal, call);
}

enum dx_status call_open_target(struct call *call, const char *spec, struct store **out,
                                struct dx_error *err)
{
    if (spec[0] == '\0')
        return DX_FAIL(err, DX_ERR_USAGE, "a place cannot be an empty word");
    *out = call->stores[call->stores[0] ? 1 : 0] = store_open(call->session, spec);
    return *out ? DX_OK : DX_NO_MEMORY(err);
}

enum dx_status call_open(struct call *call, const char *spec, struct store **out,
                         struct dx_error *err)
{
    const bool standard = strcmp(spec, "-") == 0;
    DX_AUTO(buffer) content = { 0 };
    struct stat info;
    char path[PATH_MAX];
    int fd = -1; /* stays open until the program ends */
    if (!standard && (stat(spec, &info) != 0 || !S_ISFIFO(info.st_mode)))
        return call_open_target(call, spec, out, err);
    if (standard && isatty(STDIN_FILENO))
        return DX_FAIL(err, DX_ERR_USAGE,
                       "the image must come from a file or a pipe, not from the keyboard");
    DX_TRY(standard ? file_read_fd(STDIN_FILENO, "the input", &content, err)
                    : file_read_stream(spec, &content, err));
    DX_TRY(file_from_memory(buffer_bytes(&content), &fd, path, err));
    DX_TRY(call_open_target(call, path, out, err));
    store_rename(*out, standard ? "the input" : spec);
    return DX_OK;
}

/* A terminal that has stopped reading must not hold the transfer up. */
static bool terminal_takes_output(void)
{
    struct pollfd out = { .fd = STDERR_FILENO, .events = POLLOUT };
    return poll(&out, 1, 0) == 1 && out.revents == POLLOUT;
}

static void draw_bar(const struct job *job)
{
    const struct job_progress progress = job_progress(job);
    struct winsize window = { 0 };
    DX_AUTO(buffer) line = { 0 };
    char bar[BAR_WIDTH + 1] = { 0 };
    memset(bar, '.', BAR_WIDTH);
    memset(bar, '#', progress.permille * BAR_WIDTH / 1000);
    buffer_printf(&line, "[%s] %3u%%  %s", bar, progress.permille / 10,
                  progress.cancelling ? "stopping" : progress.phase);
    if (progress.time_left >= 0) {
        const int64_t seconds = (progress.time_left + SECONDS(1) - 1) / SECONDS(1);
        buffer_printf(&line, "  %d:%02d left", (int)(seconds / 60), (int)(seconds % 60));
    }
    if (progress.retries > 0)
        buffer_printf(&line, "  %u %s", progress.retries,
                      progress.retries == 1 ? "retry" : "retries");
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    fprintf(stderr, "\r%.*s\033[K", window.ws_col > 0 ? window.ws_col - 1 : 79, buffer_text(&line));
}

static enum answer read_answer(struct call *call, const struct job *job)
{
    char line[64] = { 0 };
    const bool clash = job_question(job)->kind == QUESTION_CLASH;
    print_text(stderr, "%s %s ", job_question(job)->text,
               clash ? "[y]es, [N]o, [a]ll, n[o]ne, [c]ancel:" : "[y/N]");
    /* The loop goes on meanwhile, so the card stays watched. */
    while (job_question(job) &&
           task_wait_fd(call->loop, STDIN_FILENO, POLLIN, answer_interval) == 0)
        continue;
    if (!job_question(job) || read(STDIN_FILENO, line, sizeof line - 1) <= 0) {
        fputc('\n', stderr);
        return ANSWER_CANCEL;
    }
    line[strcspn(line, " \r\n")] = '\0';
    if (text_has_word("y yes", line))
        return ANSWER_YES;
    if (clash && text_has_word("a all", line))
        return ANSWER_ALL;
    if (clash && text_has_word("o none", line))
        return ANSWER_NONE;
    return clash && text_has_word("c cancel", line) ? ANSWER_CANCEL : ANSWER_NO;
}

static void answer(struct call *call, struct job *job, struct dx_error *refusal)
{
    const struct question *question = job_question(job);
    const bool interactive = isatty(STDIN_FILENO) && isatty(STDERR_FILENO);
    if (question->kind == QUESTION_OFFER && (!interactive || call->options[OPTION_YES])) {
        job_answer(job, ANSWER_NO);
    } else if (interactive) {
        job_answer(job, read_answer(call, job));
    } else {
        dx_error_set(refusal, DX_ERR_CANCELLED,
                     "%s There is no terminal to ask on, so nothing was changed", question->text);
        dx_advise(refusal, "add --yes%s",
                  question->kind == QUESTION_CLASH &&
                          (call->command->options & OPTION_BIT(OPTION_SKIP_EXISTING))
                      ? ", or --skip-existing"
                      : "");
        job_answer(job, ANSWER_CANCEL);
    }
}

static void follow(struct call *call, struct job *job, struct dx_error *refusal)
{
    const bool show_bar = isatty(STDERR_FILENO) && !call->options[OPTION_QUIET];
    int64_t next_drawing = loop_now(call->loop) + bar_delay;
    bool drawn = false;
    for (;;) {
        const enum job_state state = job_progress(job).state;
        if (drawn && (state == JOB_ASKING || state == JOB_ENDED)) {
            fputs("\r\033[K", stderr);
            drawn = false;
        }
        if (state == JOB_ENDED)
            return;
        if (state == JOB_ASKING) {
            answer(call, job, refusal);
        } else if (show_bar && loop_now(call->loop) >= next_drawing && terminal_takes_output()) {
            draw_bar(job);
            drawn = true;
            next_drawing = loop_now(call->loop) + bar_interval;
        }
        if (job_progress(job).state != JOB_ENDED)
            session_wait(call->session, show_bar ? bar_interval : FOREVER);
    }
}

enum dx_status call_job(struct call *call, const char *spec, struct job_request *request,
                        const struct job_result **result, struct dx_error *err)
{
    struct dx_error refusal = { 0 };
    if (spec && !request->store)
        DX_TRY(call_open(call, spec, &request->store, err));
    request->confirmed = call->options[OPTION_YES];
    call_catch_signals(call);
    struct job *job = job_submit(call->jobs, request);
    if (!job)
        return DX_NO_MEMORY(err);
    if (call->interrupted)
        job_cancel(job);
    follow(call, job, &refusal);
    *result = job_result(job);
    print_warnings(&(*result)->warnings);
    const uint32_t retries = job_progress(job).retries;
    if (retries > 0 && !call->options[OPTION_QUIET])
        fprintf(stderr, "dexc: %u %s\n", retries, retries == 1 ? "retry" : "retries");
    call->retries += retries;
    call->found_fault |= (*result)->found_fault;
    *err = refusal.status != DX_OK ? refusal : (*result)->error;
    return err->status;
}

enum dx_status call_and_print(struct call *call, const char *spec, struct job_request request,
                              struct dx_error *err)
{
    const struct job_result *result = NULL;
    const char *path = request_output_path(&request);
    const bool to_output = path && strcmp(path, "-") == 0;
    if (to_output)
        DX_TRY(print_check_binary(err));
    DX_TRY(call_job(call, spec, &request, &result, err));
    return to_output ? print_binary(buffer_bytes(&result->output), err)
                     : print_result(call, request.kind, result, err);
}
