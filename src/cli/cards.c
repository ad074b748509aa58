/* The commands that take a whole card. */
#include "dexc/base/text.h"
#include "runner.h"

enum dx_status command_backup(struct call *call, struct dx_error *err)
{
    if (call->options[OPTION_QUICK] && call->options[OPTION_RESCUE])
        return DX_FAIL(err, DX_ERR_USAGE, "a backup is either --quick or --rescue");
    return call_and_print(
        call, call->word_count > 0 ? call->words[0] : "auto",
        (struct job_request){ .kind = JOB_BACKUP,
                              .path = call->word_count > 1 ? call->words[1] : NULL },
        err);
}

enum dx_status command_restore(struct call *call, struct dx_error *err)
{
    struct buffer input = { 0 };
    const bool piped = names_input(call->words[0]);
    enum dx_status status = piped ? read_input(call->words[0], &input, err) : DX_OK;
    if (status == DX_OK) {
        status = call_and_print(call, call->words[1],
                                (struct job_request){ .kind = JOB_RESTORE,
                                                      .path = piped ? "-" : call->words[0],
                                                      .input = buffer_bytes(&input) },
                                err);
    }
    buffer_release(&input);
    return status;
}

enum dx_status command_on_card(struct call *call, struct dx_error *err)
{
    return call_and_print(
        call, call->words[0],
        (struct job_request){ .kind = call->command->kind, .path = call->words[1] }, err);
}

enum dx_status command_undo(struct call *call, struct dx_error *err)
{
    struct job_request request = { .kind = call->command->kind };
    uint32_t number = 0;
    if (text_to_number(call->words[0], &number) && !file_exists(call->words[0]))
        return DX_FAIL(err, DX_ERR_USAGE, "the place comes first: dexc %s PLACE %u",
                       call->command->help.name, number);
    if (call->word_count > 1 &&
        (!text_to_number(call->words[1], &request.history_id) || request.history_id == 0))
        return DX_FAIL(err, DX_ERR_USAGE, "\"%s\" is not the ID of a job", call->words[1]);
    return call_and_print(call, call->words[0], request, err);
}
