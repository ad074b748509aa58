/* Tells what a backup lacks although all that it asked for could be read. */
#include "fetch.h"
#include "image.h"

void card_report_gaps(struct card *card, struct operation *op, bool saves_only)
{
    const struct device *device = card_device(card);
    const struct card_file *file = image_card_file(device);
    DX_AUTO(listing) listing = { 0 };
    struct dx_error ignored;
    if (device)
        operation_warn_of(op, &device->faults);
    op->found_fault |= file && file->lacks_data;
    if (!card->fs->restores_by_save)
        return;

    card_list(card, op, LIST_NAMES, &listing, &ignored);
    if (listing.may_be_old)
        operation_warn_of(op, &listing.warnings);
    op->found_fault |= listing.may_be_old;
    for (size_t i = 0; saves_only && i < listing.count; i++)
        op->found_fault |= listing.entries[i].kind == ENTRY_SAVE && listing.entries[i].damaged;
}
