/* The commands that take a whole card. */
#include <string.h>
#include <unistd.h>

#include "dexc/text.h"
#include "print.h"
#include "runner.h"

static enum dx_status make_file(struct call *call, const char *spec, struct job_request request,
                                struct dx_error *err)
{
    const struct job_result *result = NULL;
    if (!request.path || strcmp(request.path, "-") != 0)
        return call_and_print(call, spec, request, err);
    DX_TRY(print_check_binary(err));
    DX_TRY(call_open(call, 0, spec, err));
    DX_TRY(call_job(call, request, &result, err));
    return print_binary(buffer_bytes(&result->output), err);
}

enum dx_status command_backup(struct call *call, struct dx_error *err)
{
    if (call->options[OPTION_QUICK] && call->options[OPTION_RESCUE])
        return DX_FAIL(err, DX_ERR_USAGE, "a backup is either --quick or --rescue");
    return make_file(call, call->word_count > 0 ? call->words[0] : "auto",
                     (struct job_request){ .kind = JOB_BACKUP,
                                           .path = call->word_count > 1 ? call->words[1] : NULL },
                     err);
}

enum dx_status command_restore(struct call *call, struct dx_error *err)
{
    struct buffer input = { 0 };
    enum dx_status status = DX_OK;
    if (strcmp(call->words[0], "-") == 0) {
        status = isatty(STDIN_FILENO)
                     ? DX_FAIL(err, DX_ERR_USAGE,
                               "the image must come from a file or a pipe, not from the keyboard")
                     : file_read_fd(STDIN_FILENO, "the input", &input, err);
    }
    if (status == DX_OK) {
        status = call_and_print(call, call->words[1],
                                (struct job_request){ .kind = JOB_RESTORE,
                                                      .path = call->words[0],
                                                      .input = buffer_bytes(&input) },
                                err);
    }
    buffer_release(&input);
    return status;
}

enum dx_status command_on_card(struct call *call, struct dx_error *err)
{
    return make_file(call, call->words[0],
                     (struct job_request){ .kind = call->command->kind, .path = call->words[1] },
                     err);
}

enum dx_status command_undo(struct call *call, struct dx_error *err)
{
    struct job_request request = { .kind = call->command->kind };
    if (call->word_count > 1 &&
        (!text_to_number(call->words[1], &request.history_id) || request.history_id == 0))
        return DX_FAIL(err, DX_ERR_USAGE, "\"%s\" is not the ID of a job", call->words[1]);
    return call_and_print(call, call->words[0], request, err);
}
