/* The commands that take saves. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "print.h"
#include "runner.h"

static struct job_request on_saves(const struct call *call, enum job_kind kind, size_t count)
{
    return (
        struct job_request){ .kind = kind, .patterns = call->words + 1, .pattern_count = count };
}

enum dx_status command_cat(struct call *call, struct dx_error *err)
{
    const struct job_result *result = NULL;
    DX_TRY(print_check_binary(err));
    DX_TRY(call_open(call, 0, call->words[0], err));
    DX_TRY(call_job(call, on_saves(call, JOB_READ, call->word_count - 1), &result, err));
    return print_binary(buffer_bytes(&result->save.payload), err);
}

enum dx_status command_copy(struct call *call, struct dx_error *err)
{
    struct job_request request = on_saves(call, call->command->kind, call->word_count - 2);
    request.name = call->options[OPTION_AS];
    DX_TRY(call_open(call, 0, call->words[0], err));
    DX_TRY(call_open(call, 1, call->words[call->word_count - 1], err));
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
    request.name = call->options[OPTION_NAME];
    request.region = call->options[OPTION_REGION];
    request.comment = call->options[OPTION_COMMENT];
    request.attributes = call->options[OPTION_ATTRIBUTES];
    if (!request.name && !request.region && !request.comment && !request.attributes)
        return DX_FAIL(err, DX_ERR_USAGE,
                       "say what to change: --name, --region, --comment or --attributes");
    return call_and_print(call, call->words[0], request, err);
}

enum dx_status command_mkdir(struct call *call, struct dx_error *err)
{
    return call_and_print(call, call->words[0],
                          (struct job_request){ .kind = JOB_MAKE_FOLDER, .name = call->words[1] },
                          err);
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
    struct buffer drawing = { 0 };
    request.path = call->words[2];
    if (!request.path && call->options[OPTION_JSON])
        return DX_FAIL(err, DX_ERR_USAGE, "an icon has no JSON form: name a FILE for it");
    if (request.path)
        return call_and_print(call, call->words[0], request, err);
    DX_TRY(call_open(call, 0, call->words[0], err));
    DX_TRY(call_job(call, request, &result, err));

    const struct picture *icon =
        call->options[OPTION_POCKETSTATION] ? &result->preview.other_icon : &result->preview.icon;
    const enum dx_status status =
        picture_encode_terminal(icon, terminal_depth(), print_in_utf8(), &drawing, err);
    fputs(buffer_text(&drawing), stdout);
    buffer_release(&drawing);
    return status;
}
