/* The commands that take a whole card. */
#include "dexc/base/text.h"
#include "runner.h"

enum dx_status command_backup(struct call *call, struct dx_error *err)
{
    if (call->options[OPTION_QUICK] && call->options[OPTION_RESCUE])
        return DX_FAIL(err, DX_ERR_USAGE, "a backup is either --quick or --rescue");
    const struct job_request request = {
        .kind = JOB_BACKUP,
        .backup = { .path = call->word_count > 1 ? call->words[1] : NULL,
                    .format = call->options[OPTION_FORMAT],
                    .verify = call->options[OPTION_VERIFY] != NULL,
                    .extent = call->options[OPTION_QUICK]    ? BACKUP_QUICK
                              : call->options[OPTION_RESCUE] ? BACKUP_RESCUE
                                                             : BACKUP_WHOLE },
    };
    return call_and_print(call, call->word_count > 0 ? call->words[0] : "auto", request, err);
}

enum dx_status command_restore(struct call *call, struct dx_error *err)
{
    struct job_request request = { .kind = JOB_RESTORE,
                                   .restore = { .repair = call->options[OPTION_REPAIR],
                                                .raw = call->options[OPTION_RAW] } };
    DX_TRY(call_open(call, call->words[0], &request.restore.source, err));
    return call_and_print(call, call->words[1], request, err);
}

enum dx_status command_convert(struct call *call, struct dx_error *err)
{
    const struct job_request request = {
        .kind = JOB_CONVERT, .convert = { call->words[1], call->options[OPTION_FORMAT] }
    };
    return call_and_print(call, call->words[0], request, err);
}

enum dx_status command_format(struct call *call, struct dx_error *err)
{
    const struct job_request request = { .kind = JOB_FORMAT,
                                         .format = { call->options[OPTION_FORMAT] } };
    return call_and_print(call, call->words[0], request, err);
}

enum dx_status command_check(struct call *call, struct dx_error *err)
{
    const struct job_request request = { .kind = JOB_CHECK,
                                         .check.repair = call->options[OPTION_REPAIR] };
    return call_and_print(call, call->words[0], request, err);
}

enum dx_status command_info(struct call *call, struct dx_error *err)
{
    return call_and_print(call, call->words[0], (struct job_request){ .kind = JOB_INFO }, err);
}

enum dx_status command_undo(struct call *call, struct dx_error *err)
{
    struct job_request request = { .kind = call->command->kind };
    uint32_t number = 0;
    if (text_to_number(call->words[0], &number) && !file_exists(call->words[0]))
        return DX_FAIL(err, DX_ERR_USAGE, "the place comes first: dexc %s PLACE %u",
                       call->command->help.name, number);
    if (call->word_count > 1 &&
        (!text_to_number(call->words[1], &request.past.id) || request.past.id == 0))
        return DX_FAIL(err, DX_ERR_USAGE, "\"%s\" is not the ID of a job", call->words[1]);
    return call_and_print(call, call->words[0], request, err);
}
