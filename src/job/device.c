/* Jobs that work the device itself: turning pages, and each device's own commands. */
#include <string.h>

#include "dexc/store/output.h"
#include "dexc/store/whole_card.h"
#include "kinds.h"

enum dx_status run_page(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct operation *op = &job->op;
    struct page_result *page = &job->result.page;
    struct card *card = NULL;
    DX_AUTO(listing) listing = { 0 };
    DX_TRY(store_use_card(store, op, USE_TO_READ, &card, err));
    if (!store_abilities(store).pages)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED,
                       "only a PlayStation DexDrive can turn the pages of a card");
    progress_phase(op, "turning");
    DX_TRY(card_turn_page(card, op, &job->request.page, err));

    /* Nothing tells which page is showing, so say what is on it. */
    DX_TRY(store_use(store, op, USE_TO_READ, err));
    progress_phase(op, "reading");
    op->progress.afterwards = 0;
    op->cancelling = false;
    const enum dx_status status = store_list(store, op, LIST_NAMES, &listing, err);
    page->formatted = status != DX_ERR_UNFORMATTED;
    for (size_t i = 0; i < listing.count; i++)
        page->saves += !listing.entries[i].deleted;
    return page->formatted ? status : DX_OK;
}

enum dx_status run_command(struct job *job, struct dx_error *err)
{
    const struct command_request *request = &job->request.command;
    struct store *store = job->request.store;
    struct operation *op = &job->op;
    const struct device_command *command = NULL;
    struct card *card = NULL;
    DX_AUTO(buffer) output = { 0 };
    enum file_clash clash = FILE_KEEP_EXISTING;
    const enum dx_status status = store_use_card(store, op, USE_TO_READ, &card, err);
    if (status != DX_OK && status != DX_ERR_NO_CARD)
        return status;
    for (size_t i = 0; (command = store_command(store, i)); i++) {
        if (strcmp(command->name, request->name) == 0)
            break;
    }
    if (!command)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "this %s has no command \"%s\"", store_label(store),
                       request->name);
    if (command->makes_file && !request->argument)
        return DX_FAIL(err, DX_ERR_USAGE, "%s needs a file to write", command->name);
    if (command->makes_file)
        DX_TRY(output_agree(op, request->argument, &clash, err));

    const struct progress_sink sink = progress_sink(op);
    const struct command_call call = { request->argument ? request->argument : "", &sink, &output,
                                       &job->result.report };
    progress_phase(op, "working");
    DX_TRY(card_run_command(card, op, command, &call, err));
    return command->makes_file
               ? output_store(op, request->argument, buffer_bytes(&output), clash, err)
               : DX_OK;
}
