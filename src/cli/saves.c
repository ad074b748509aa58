/* The commands that take saves. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "print.h"
#include "runner.h"

static struct job_request on_saves(const struct call *call, enum job_kind kind, size_t count)
{
    return (struct job_request){ .kind = kind,
                                 .saves = { .patterns = call->words + 1, .pattern_count = count } };
}

enum dx_status command_cat(struct call *call, struct dx_error *err)
{
    const struct job_result *result = NULL;
    struct job_request request = on_saves(call, JOB_READ, call->word_count - 1);
    DX_TRY(print_check_binary(err));
    DX_TRY(call_job(call, call->words[0], &request, &result, err));
    return print_binary(buffer_bytes(&result->read.save.payload), err);
}

enum dx_status command_copy(struct call *call, struct dx_error *err)
{
    const char *const *options = call->options;
    const char *target = call->words[call->word_count - 1];
    struct job_request request = on_saves(call, call->command->kind, call->word_count - 2);
    request.copy = (struct copy_request){ .format = options[OPTION_FORMAT],
                                          .name = options[OPTION_AS],
                                          .clash = options[OPTION_SKIP_EXISTING] ? CLASH_SKIP
                                                   : options[OPTION_YES]         ? CLASH_REPLACE
                                                                                 : CLASH_ASK };
    if (strcmp(target, "-") == 0)
        request.copy.path = target;
    else
        DX_TRY(call_open_target(call, target, &request.copy.target, err));
    return call_and_print(call, call->words[0], request, err);
}

enum dx_status command_on_saves(struct call *call, struct dx_error *err)
{
    return call_and_print(call, call->words[0],
                          on_saves(call, call->command->kind, call->word_count - 1), err);
}

enum dx_status command_edit(struct call *call, struct dx_error *err)
{
    struct job_request request = on_saves(call, JOB_EDIT, 1);
    struct edit_request *edit = &request.edit;
    edit->fields.name = call->options[OPTION_NAME];
    edit->fields.region = call->options[OPTION_REGION];
    edit->comment = call->options[OPTION_COMMENT];
    edit->fields.attributes = call->options[OPTION_ATTRIBUTES];
    if (!edit->fields.name && !edit->fields.region && !edit->comment && !edit->fields.attributes)
        return DX_FAIL(err, DX_ERR_USAGE,
                       "say what to change: --name, --region, --comment or --attributes");
    return call_and_print(call, call->words[0], request, err);
}

enum dx_status command_mkdir(struct call *call, struct dx_error *err)
{
    return call_and_print(
        call, call->words[0],
        (struct job_request){ .kind = JOB_MAKE_FOLDER, .make_folder = { call->words[1] } }, err);
}

static enum colour_depth terminal_depth(void)
{
    const char *term = getenv("TERM");
    const char *colour_term = getenv("COLORTERM");
    const char *no_colour = getenv("NO_COLOR");
    if (!isatty(STDOUT_FILENO) || !term || (no_colour && no_colour[0]) ||
        strcmp(term, "dumb") == 0 || text_starts_with(term, "vt"))
        return COLOURS_NONE;
    if (strstr(term, "direct") || (colour_term && text_has_word("truecolor 24bit", colour_term)))
        return COLOURS_DIRECT;
    return strstr(term, "256") ? COLOURS_256 : COLOURS_8;
}

enum dx_status command_icon(struct call *call, struct dx_error *err)
{
    struct job_request request = on_saves(call, JOB_ICON, 1);
    const struct job_result *result = NULL;
    DX_AUTO(buffer) drawing = { 0 };
    request.icon = (struct icon_request){ call->words[2], call->options[OPTION_FORMAT],
                                          call->options[OPTION_POCKETSTATION] };
    if (!request.icon.path && call->options[OPTION_JSON])
        return DX_FAIL(err, DX_ERR_USAGE, "an icon has no JSON form: name a FILE for it");
    if (request.icon.path)
        return call_and_print(call, call->words[0], request, err);
    DX_TRY(call_job(call, call->words[0], &request, &result, err));
    const struct preview *preview = &result->read.preview;
    DX_TRY(picture_encode_terminal(request.icon.other_icon ? &preview->other_icon : &preview->icon,
                                   terminal_depth(), print_in_utf8(), &drawing, err));
    fputs(buffer_text(&drawing), stdout);
    return DX_OK;
}
