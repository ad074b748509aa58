/* The commands that concern devices rather than saves. */
#include <signal.h>
#include <string.h>

#include "dexc/base/text.h"
#include "dexc/sim/sim.h"
#include "print.h"
#include "runner.h"

static json_t *holder_json(const struct found_device *found)
{
    if (!found->held)
        return json_null();
    return json_pack("{sI so}", "pid", (json_int_t)found->holder.pid, "name",
                     json_text(found->holder.name));
}

static json_t *device_json(const struct found_device *found)
{
    static const char *const states[] = { [FOUND_UNTRIED] = "untried",
                                          [FOUND_PROBING] = "probing",
                                          [FOUND_ANSWERS] = "answers",
                                          [FOUND_FAILED] = "failed" };
    return json_pack("{so so ss so sb so so sb}", "place", json_text(found->spec), "description",
                     json_text(found->description), "state", states[found->state], "device",
                     json_text(found->label), "has_card", found->has_card, "problem",
                     json_text(found->has_card ? "" : found->error.message), "holder",
                     holder_json(found), "never_probe", found->forbidden);
}

static void add_device_row(struct table *table, const struct found_device *found)
{
    lines_add(&table->cells, "%s", found->spec);
    if (found->state == FOUND_ANSWERS)
        lines_add(&table->cells, "%s, %s", found->label,
                  found->has_card ? "with a card" : found->error.message);
    else if (found->held)
        lines_add(&table->cells, "in use by %s", found->holder.phrase);
    else if (found->state == FOUND_FAILED)
        lines_add(&table->cells, "%s", found->error.message);
    else
        lines_add(&table->cells, "not opened%s", found->forbidden ? ": never_probe lists it" : "");
    lines_add(&table->cells, "%s", found->description);
}

enum dx_status command_devices(struct call *call, struct dx_error *err)
{
    struct table table = { .heads = (const char *const[]){ "Place", "Device", "Port", NULL } };
    const struct found_device *found = NULL;
    call_catch_signals(call);
    session_discover(call->session, SEARCH_FULLY);
    while (session_discovering(call->session))
        session_wait(call->session, FOREVER);
    if (call->options[OPTION_JSON]) {
        json_t *devices = json_array();
        for (size_t i = 0; (found = session_device(call->session, i)); i++)
            json_array_append_new(devices, device_json(found));
        return print_json(json_pack("{so}", "devices", devices), err);
    }
    for (size_t i = 0; (found = session_device(call->session, i)); i++)
        add_device_row(&table, found);
    table_print(&table);
    for (size_t i = 0; (found = session_device(call->session, i)); i++) {
        if (found->state == FOUND_FAILED && found->error.advice[0] != '\0')
            print_text(stdout, "%s: %s\n", found->spec, found->error.advice);
    }
    if (!session_device(call->session, 0))
        puts("No serial ports or USB devices were found. `dexc --demo` needs none.");
    return DX_OK;
}

enum dx_status command_page(struct call *call, struct dx_error *err)
{
    const char *way = call->words[1];
    const struct job_result *result = NULL;
    uint32_t count = 1;
    if (!text_has_word("next prev forward back", way))
        return DX_FAIL(err, DX_ERR_USAGE, "\"%s\" is not next, prev, forward or back", way);
    if (call->word_count > 2 &&
        (!text_to_number(call->words[2], &count) || count == 0 || count > UINT8_MAX))
        return DX_FAIL(err, DX_ERR_USAGE, "COUNT is a number from 1 to %d", UINT8_MAX);
    const bool fast = text_has_word("forward back", way);
    struct job_request request = {
        .kind = JOB_PAGE,
        .page = { .backward = text_has_word("prev back", way),
                  .fast = fast,
                  .massive = call->options[OPTION_MASSIVE],
                  .count = fast ? 1 : (uint8_t)count },
    };
    for (uint32_t jump = 1; fast && jump < count; jump++)
        DX_TRY(call_job(call, call->words[0], &request, &result, err));
    return call_and_print(call, call->words[0], request, err);
}

static enum dx_status run_tool(struct call *call, struct dx_error *err)
{
    const struct tool_call tool = {
        .loop = call->loop,
        .trace = call->trace,
        .words = call->words,
        .word_count = call->word_count,
        .json = call->options[OPTION_JSON],
        .read_only = call->options[OPTION_READ_ONLY],
        .confirmed = call->options[OPTION_YES],
    };
    DX_AUTO(buffer) output = { 0 };
    DX_AUTO(lines) warnings = { 0 };
    const enum dx_status status = call->command->console->run(&tool, &output, &warnings, err);
    print_warnings(&warnings);
    fputs(buffer_text(&output), stdout);
    return status;
}

enum dx_status command_of_console(struct call *call, struct dx_error *err)
{
    const struct console_command *command = call->command->console;
    struct device_call wanted = { 0 };
    if (command->run)
        return run_tool(call, err);
    DX_TRY(command->parse(call->words, call->word_count, &wanted, err));
    const struct job_request request = { .kind = wanted.name ? JOB_COMMAND : JOB_INFO,
                                         .command = { wanted.name, wanted.argument } };
    return call_and_print(call, wanted.place, request, err);
}

static void stop_serving(void *context, int number)
{
    (void)number;
    ((struct call *)context)->interrupted = true;
}

enum dx_status command_sim(struct call *call, struct dx_error *err)
{
    char spec[PATH_MAX];
    struct sim *sim = NULL;
    const char *path = NULL;
    text_format(spec, sizeof spec, "%s:%s", call->words[0], call->words[1]);
    DX_TRY(sim_open(call->loop, spec, &sim, err));
    enum dx_status status = sim_serve_pty(sim, &path, err);
    if (status == DX_OK && call->options[OPTION_JSON])
        status = print_json(json_pack("{ss}", "place", path), err);
    else if (status == DX_OK)
        puts(path);
    call_catch_signals(call);
    loop_catch_signal(call->loop, SIGHUP, stop_serving, call);
    fflush(stdout);
    while (status == DX_OK && !call->interrupted)
        loop_turn(call->loop);
    sim_close(sim);
    return status;
}
