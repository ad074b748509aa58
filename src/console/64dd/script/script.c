#include "script.h"

#include <stdlib.h>

#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"

enum { QUEUE_DEPTH = 8 };

struct run {
    const struct tool_call *call;
    struct buffer *results;
    struct lines *warnings;
    struct leo_disk *disk;
    struct leo_drive *drive;
    struct leo_step *steps;
    size_t count;
};

static enum dx_status check_confirmed(const struct tool_call *call, const struct leo_step *step,
                                      struct dx_error *err)
{
    struct file_stamp image;
    struct file_stamp target;
    if (step->request.block[LEO_AT_CODE] == LEO_WRITE && !call->confirmed && !call->read_only)
        return DX_FAIL_ADVISING(err, DX_ERR_CANCELLED, "back the disk up, then add --yes",
                                "a Write replaces blocks, and cannot be undone");
    if (!step->to || !file_stamp_read(step->to, &target))
        return DX_OK;
    if (file_stamp_read(call->words[0], &image) && file_stamp_equal(&image, &target))
        return DX_FAIL(err, DX_ERR_USAGE, "%s is the image itself", step->to);
    if (call->confirmed)
        return DX_OK;
    return DX_FAIL_ADVISING(err, DX_ERR_EXISTS, "choose another name, or add --yes to replace it",
                            "%s exists already", step->to);
}

static size_t buffer_size_for(const uint8_t *block, uint32_t type)
{
    const uint32_t lba = get_be32(block + LEO_AT_LBA);
    const uint32_t count = get_be32(block + LEO_AT_COUNT);
    if (block[LEO_AT_CODE] == LEO_READ_DISK_ID)
        return LEO_ID_SIZE;
    /* Blocks that do not exist are for the drive to refuse. */
    if ((block[LEO_AT_CODE] != LEO_READ && block[LEO_AT_CODE] != LEO_WRITE) ||
        (uint64_t)lba + count > LEO_USER_BLOCKS)
        return 0;
    return leo_span_size(type, lba, count);
}

static void note_posted(void *context, enum leo_condition condition)
{
    (void)condition;
    ((struct leo_step *)context)->posted = true;
}

static enum dx_status prepare(const struct run *run, struct leo_step *step, struct dx_error *err)
{
    const size_t size = buffer_size_for(step->request.block, run->disk->info.type);
    DX_TRY(check_confirmed(run->call, step, err));
    if (step->from)
        DX_TRY(file_read_stream(step->from, &step->data, err));
    if (size > 0 && step->data.size > size) {
        dx_error_set(err, DX_ERR_MISMATCH, "%s has %zu bytes, but those blocks hold only %zu",
                     step->from, step->data.size, size);
        dx_advise(err, "`translate LBA %zu bytes` tells how many blocks it needs", step->data.size);
        return DX_ERR_MISMATCH;
    }
    if (step->data.size < size)
        buffer_extend(&step->data, size - step->data.size);
    step->request.buffer = step->data.data;
    step->request.buffer_size = step->data.size;
    step->request.posted = note_posted;
    step->request.context = step;
    return buffer_status(&step->data, err);
}

static void perform(const struct run *run, struct leo_step *step)
{
    switch (step->action) {
    case ACTION_COMMAND:
        leo_submit(run->drive, &step->request);
        if (!step->queued)
            leo_wait(run->drive, &step->request);
        break;
    case ACTION_WAIT:
        task_sleep(run->call->loop, SECONDS(step->seconds));
        break;
    case ACTION_EJECT:
    case ACTION_INSERT:
        leo_drive_insert(run->drive, step->action == ACTION_INSERT ? run->disk : NULL);
        break;
    case ACTION_RESET:
    case ACTION_CLEAR_RESET:
        leo_drive_latch_reset(run->drive, step->action == ACTION_RESET);
        break;
    }
}

static void perform_all(const struct run *run)
{
    /* If this fails, so do the commands that need the disk, and they say why. */
    leo_drive_mount(run->drive, run->disk, NULL);
    for (size_t i = 0; i < run->count; i++)
        perform(run, &run->steps[i]);
    for (size_t i = 0; i < run->count; i++)
        leo_wait(run->drive, &run->steps[i].request);
}

static int append_json(const char *text, size_t size, void *out)
{
    buffer_append(out, text, size);
    return 0;
}

static enum dx_status report_results(const struct run *run, struct dx_error *err)
{
    struct buffer *text = run->results;
    json_t *results = json_array();
    json_t *warnings = json_array();
    json_t *whole = json_pack("{so so}", "commands", results, "warnings", warnings);
    text->failed |= !whole;
    for (size_t i = 0; !text->failed && i < run->count; i++) {
        if (run->steps[i].action != ACTION_COMMAND)
            continue;
        json_t *result = leo_step_result(&run->steps[i]);
        if (result && !run->call->json)
            leo_result_text(result, text);
        text->failed |= json_array_append_new(results, result) != 0;
    }
    leo_disk_warnings(run->disk, run->warnings);
    for (size_t i = 0; !text->failed && i < run->warnings->count; i++) {
        char printable[2 * DX_MESSAGE_SIZE];
        text_printable(run->warnings->items[i], printable, sizeof printable);
        text->failed |= json_array_append_new(warnings, json_string(printable)) != 0;
    }
    if (whole && run->call->json) {
        if (json_dump_callback(whole, append_json, text, JSON_INDENT(2)) != 0)
            text->failed = true;
        buffer_printf(text, "\n");
    }
    json_decref(whole);
    DX_TRY(lines_status(run->warnings, err));
    return buffer_status(text, err);
}

static enum dx_status execute(struct run *run, struct dx_error *err)
{
    const struct tool_call *call = run->call;
    DX_TRY(leo_script_parse(call->words + 1, call->word_count - 1, run->steps, &run->count, err));
    DX_TRY(leo_disk_open(call->loop, call->words[0], &run->disk, err));
    for (size_t i = 0; i < run->count; i++)
        DX_TRY(prepare(run, &run->steps[i], err));
    run->disk->read_only = call->read_only;
    perform_all(run);
    /* Before the results, so that no Write is shown as good that is not in the file. */
    DX_TRY(patched_file_commit(run->disk->file, err));
    for (size_t i = 0; i < run->count; i++) {
        const struct leo_step *step = &run->steps[i];
        if (step->to && step->request.block[LEO_AT_STATUS] == LEO_GOOD)
            DX_TRY(file_store(step->to, leo_step_output(step),
                              call->confirmed ? FILE_REPLACE : FILE_KEEP_EXISTING, err));
    }
    DX_TRY(report_results(run, err));
    for (size_t i = 0; i < run->count; i++)
        DX_TRY(leo_request_status(&run->steps[i].request, err));
    return DX_OK;
}

enum dx_status leo_script_run(const struct tool_call *call, struct buffer *results,
                              struct lines *warnings, struct dx_error *err)
{
    struct run run = { .call = call,
                       .results = results,
                       .warnings = warnings,
                       .drive = leo_drive_create(call->loop, call->trace, QUEUE_DEPTH),
                       .steps = calloc(call->word_count + 1, sizeof *run.steps) };
    const enum dx_status status = run.drive && run.steps ? execute(&run, err) : DX_NO_MEMORY(err);
    if (status != DX_OK && status != DX_ERR_USAGE)
        dx_prefix(err, "%s", call->words[0]);
    for (size_t i = 0; i < run.count; i++)
        buffer_release(&run.steps[i].data);
    free(run.steps);
    leo_drive_destroy(run.drive);
    leo_disk_close(run.disk);
    return status;
}
