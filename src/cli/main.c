#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "dexc/cli/cli.h"
#include "dexc/ui/ui.h"
#include "print.h"
#include "runner.h"

enum { EXIT_USAGE = 2 };

static enum dx_status check_options(const struct arguments *arguments, uint32_t allowed,
                                    const char *user, struct dx_error *err)
{
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        if (arguments->options[id] && !((allowed | GENERAL_OPTIONS) & OPTION_BIT(id)))
            return DX_FAIL(err, DX_ERR_USAGE, "--%s does not go with %s", option_info(id)->name,
                           user);
    }
    return DX_OK;
}

/* The screen does too, but tells of mistakes in the settings itself. */
static bool searches_for_devices(const struct call *call)
{
    bool searches = call->command && call->command->run == command_devices;
    for (size_t i = 0; i < call->word_count; i++)
        searches |=
            strcmp(call->words[i], "auto") == 0 || text_starts_with(call->words[i], "auto#");
    return searches;
}

static enum dx_status start_session(struct call *call, const struct demo *demo,
                                    struct dx_error *err)
{
    if (call->options[OPTION_TRACE]) {
        DX_TRY(trace_open(call->loop, call->options[OPTION_TRACE], &call->trace, err));
        trace_note(call->trace, "dexc", "version " DEXC_VERSION);
    }
    DX_AUTO(lines) never_probe = { 0 };
    DX_AUTO(lines) mistakes = { 0 };
    ui_read_never_probe(&never_probe, &mistakes);
    if (searches_for_devices(call))
        print_warnings(&mistakes);
    const struct session_options options = {
        .read_only = call->options[OPTION_READ_ONLY],
        .trace = call->trace,
        .state_folder = demo ? demo->state_folder : NULL,
        .backup_folder = demo ? demo->backup_folder : NULL,
        .no_hardware = demo != NULL,
        .never_probe = &never_probe,
    };
    call->session = session_create(call->loop, &options);
    call->jobs = call->session ? job_queue_create(call->session) : NULL;
    return call->jobs ? DX_OK : DX_NO_MEMORY(err);
}

static void end_session(struct call *call)
{
    job_queue_destroy(call->jobs);
    for (size_t i = 0; i < ARRAY_LEN(call->stores); i++)
        store_release(call->stores[i]);
    session_destroy(call->session);
    trace_close(call->trace);
}

/* Only for a person: a script would swallow them unseen. */
static void tell_unattended_results(struct job_queue *jobs)
{
    DX_AUTO(lines) results = { 0 };
    if (isatty(STDERR_FILENO))
        job_queue_take_unattended_results(jobs, &results);
    for (size_t i = 0; i < results.count; i++)
        print_text(stderr, "dexc: after the last hang-up: %s\n", results.items[i]);
}

static enum dx_status run_command(struct call *call, const struct arguments *arguments,
                                  struct dx_error *err)
{
    const struct command *command = call->command;
    call->words = arguments->words + 1;
    call->word_count = arguments->word_count - 1;
    DX_TRY(check_options(arguments, command->options, command->help.name, err));
    if (call->word_count < command->help.least_words || call->word_count > command->help.most_words)
        return DX_FAIL(err, DX_ERR_USAGE, "usage: dexc %s %s", command->help.name,
                       command->help.usage);
    enum dx_status status = start_session(call, NULL, err);
    if (status == DX_OK) {
        tell_unattended_results(call->jobs);
        status = command->run(call, err);
    }
    end_session(call);
    return status;
}

static enum dx_status check_panes(const struct arguments *arguments, struct dx_error *err)
{
    const char *first = arguments->words[0];
    if (first && !file_exists(first) && !strpbrk(first, ":/#") && strcmp(first, "auto") != 0) {
        const char *meant = command_suggest(first);
        dx_error_set(err, DX_ERR_USAGE, "\"%s\" is neither a command nor a file", first);
        if (meant)
            dx_advise(err, "did you mean `dexc %s`?", meant);
        return DX_ERR_USAGE;
    }
    if (arguments->word_count > (arguments->options[OPTION_DEMO] ? 0 : 2))
        return DX_FAIL(err, DX_ERR_USAGE,
                       "usage: dexc [LEFT [RIGHT]], dexc --demo, or dexc COMMAND ...");
    return check_options(arguments, OPTION_BIT(OPTION_DEMO), "the two panes", err);
}

static enum dx_status run_panes(struct call *call, const struct arguments *arguments,
                                struct dx_error *err)
{
    static struct demo made;
    const struct demo *demo = call->options[OPTION_DEMO] ? &made : NULL;
    DX_TRY(check_panes(arguments, err));
    if (demo)
        DX_TRY(demo_create(&made, err));
    const struct ui_options options = {
        .left = arguments->words[0],
        .right = arguments->word_count > 1 ? arguments->words[1] : NULL,
        .theme = call->options[OPTION_THEME],
        .demo = demo,
    };
    enum dx_status status = start_session(call, demo, err);
    if (status == DX_OK)
        status = ui_run(call->session, call->jobs, &options, err);
    end_session(call);
    if (demo)
        demo_destroy(&made);
    return status;
}

static enum dx_status dispatch(struct call *call, const struct arguments *arguments,
                               struct dx_error *err)
{
    const char *const *words = arguments->words;
    const bool help_word = words[0] && strcmp(words[0], "help") == 0;
    static struct command command;
    if (words[help_word] && command_find(words[help_word], &command))
        call->command = &command;
    if (help_word || call->options[OPTION_HELP])
        help_print(call->command);
    else if (call->options[OPTION_VERSION])
        puts("dexc " DEXC_VERSION);
    else
        return call->command ? run_command(call, arguments, err) : run_panes(call, arguments, err);
    return DX_OK;
}

/* A standard descriptor that is closed would go to the next file that is opened, and output with
 * it. Its stand-in is opened the wrong way round, so that using it still fails. */
static bool fill_standard_descriptors(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) < 0 &&
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) != fd)
            return false;
    }
    return true;
}

int cli_main(int argc, char **argv)
{
    struct arguments arguments;
    struct dx_error error = { 0 };
    if (!fill_standard_descriptors())
        return EXIT_FAILURE;
    /* Only the character set: numbers in options and JSON must not follow the locale. */
    setlocale(LC_CTYPE, "");
    /* A closed pipe or a file-size limit must be an error, not death in the middle of a write. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    enum dx_status status = arguments_parse(argc, argv, &arguments, &error);
    struct call call = { .loop = loop_create(LOOP_REAL_TIME), .options = arguments.options };
    if (status == DX_OK)
        status = call.loop ? dispatch(&call, &arguments, &error) : DX_NO_MEMORY(&error);
    if (status == DX_OK && (fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE)
        status = file_error(&error, errno, "write", "the output");
    if (status == DX_ERR_USAGE && error.advice[0] == '\0')
        dx_advise(&error, "see `dexc %s%s--help`", call.command ? call.command->help.name : "",
                  call.command ? " " : "");
    if (status != DX_OK)
        print_failure(&error);
    loop_destroy(call.loop);
    free(arguments.words);
    if (status == DX_ERR_USAGE)
        return EXIT_USAGE;
    return status == DX_OK && !call.found_fault ? EXIT_SUCCESS : EXIT_FAILURE;
}
