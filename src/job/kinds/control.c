/* Jobs that work the device itself: turning pages, and each device's own commands. */
#include <string.h>

#include "dexc/base/text.h"
#include "output.h"

enum dx_status run_page(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    const struct progress_sink sink = progress_sink(job);
    struct device *device = NULL;
    struct listing listing = { 0 };
    DX_TRY(card_open(store, job, err));
    if (!store_abilities(store).pages)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED,
                       "only a PlayStation DexDrive can turn the pages of a card");
    progress_phase(job, "turning");
    DX_TRY(card_lock(store, job, &device, err));
    enum dx_status status =
        card_unlock(store, job, device->ops->turn_page(device, &job->request.page, &sink, err));
    card_forget(store);
    DX_TRY(status);

    /* Nothing tells which page is showing, so say what is on it. */
    DX_TRY(card_open(store, job, err));
    progress_phase(job, "reading");
    job->progress.afterwards = 0;
    job->cancelling = false;
    status = card_list(store, job, LIST_NAMES, &listing, err);
    uint32_t saves = 0;
    for (size_t i = 0; i < listing.count; i++)
        saves += !listing.entries[i].deleted;
    listing_release(&listing);
    if (status == DX_ERR_UNFORMATTED)
        job_summarise(job, "Turned to a page that is not formatted");
    else
        job_summarise(job, "Turned to a page with %u save%s", saves, text_plural(saves));
    return status == DX_ERR_UNFORMATTED ? DX_OK : status;
}

static enum dx_status call_command(struct job *job, const struct device_command *command,
                                   struct buffer *output, struct dx_error *err)
{
    struct store *store = job->request.store;
    const struct progress_sink sink = progress_sink(job);
    const struct command_call call = { job->request.text ? job->request.text : "", &sink, output,
                                       &job->result.report };
    struct device *device = NULL;
    /* A console's light is lit while a job holds the card, which would hide what the command does.
     */
    card_close(store, job);
    progress_phase(job, "working");
    DX_TRY(card_lock(store, job, &device, err));
    enum dx_status status = command->writes ? device_check_writable(device, err) : DX_OK;
    if (status == DX_OK)
        status = command->run(device, &call, err);
    return card_unlock(store, job, status);
}

enum dx_status run_command(struct job *job, struct dx_error *err)
{
    const struct job_request *request = &job->request;
    const struct device_command *command = NULL;
    struct buffer output = { 0 };
    enum file_clash clash = FILE_KEEP_EXISTING;
    enum dx_status status = card_open(request->store, job, err);
    if (status != DX_OK && status != DX_ERR_NO_CARD)
        return status;
    for (size_t i = 0; (command = store_command(request->store, i)); i++) {
        if (strcmp(command->name, request->name) == 0)
            break;
    }
    if (!command)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "this %s has no command \"%s\"",
                       store_label(request->store), request->name);
    if (command->makes_file && !request->text)
        return DX_FAIL(err, DX_ERR_USAGE, "%s needs a file to write", command->name);
    if (command->makes_file)
        DX_TRY(output_agree(job, request->text, &clash, err));
    status = call_command(job, command, &output, err);
    if (status == DX_OK && command->makes_file)
        status = output_store(job, request->text, buffer_bytes(&output), clash, err);
    buffer_release(&output);
    return status;
}
