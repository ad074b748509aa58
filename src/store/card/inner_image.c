#include "inner_image.h"

#include <stdlib.h>
#include <string.h>

#include "card.h"
#include "dexc/base/text.h"
#include "fetch.h"
#include "image.h"
#include "store/card/write/executor.h"

struct inner_image {
    struct image image;
    struct card *outer;
    const struct card *inner;
    char name[64];
    struct save save;
    bool loaded;
    bool may_be_old;
    uint32_t outer_changes;
};

static enum dx_status read_inner(struct inner_image *self, struct operation *op,
                                 const struct listing *listing, struct dx_error *err)
{
    const struct entry *entry = listing->entries;
    const struct entry *end = entry + listing->count;
    while (entry < end && (entry->deleted || strcmp(entry->info.name, self->name) != 0))
        entry++;
    if (entry == end)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no %s", self->name);
    if (!entry->holds)
        return DX_FAIL(err, DX_ERR_FORMAT, "%s is not a card", self->name);
    DX_TRY(store_read(self->outer->store, op, entry, &self->save, err));
    struct card_image *card = &self->image.card;
    card_image_release(card);
    card->type = entry->holds;
    buffer_append(&card->frames, self->save.payload.data, self->save.payload.size);
    image_loaded(&self->image);
    text_format(self->image.device.label, sizeof self->image.device.label, "%s %s",
                card->type->console, card->type->noun);
    return buffer_status(&card->frames, err);
}

static enum dx_status load(struct inner_image *self, struct dx_error *err)
{
    DX_AUTO(listing) listing = { 0 };
    self->outer_changes = self->outer->changes;
    /* Any change writes all of it back. */
    struct operation op = { .session = self->outer->session, .reads_twice = true };
    enum dx_status status = card_list(self->outer, &op, LIST_TITLES, &listing, err);
    if (status == DX_OK)
        status = read_inner(self, &op, &listing, err);
    self->loaded = status == DX_OK;
    self->may_be_old = listing.may_be_old;
    lines_release(&self->image.device.warnings);
    if (self->may_be_old)
        lines_add_all(&self->image.device.warnings, &listing.warnings);
    return status;
}

static enum dx_status poll_outer(struct device *device, struct dx_error *err)
{
    struct inner_image *self = (struct inner_image *)device;
    if (self->outer->writing)
        return DX_OK;
    DX_TRY(card_open(self->outer, NULL, err));
    if (self->loaded && self->outer_changes == self->outer->changes)
        return DX_OK;
    device->possible_swaps++;
    return load(self, err);
}

static enum dx_status plan_replacement(struct card_write *write, struct dx_error *err)
{
    const struct inner_image *self = write->context;
    uint32_t slot = 0;
    if (self->outer_changes != self->outer->changes && write->attempt == 0)
        return DX_FAIL(err, DX_ERR_MISMATCH, "the card that holds it has changed meanwhile");
    DX_TRY(write->card->fs->plan_add(write->plan, &self->save, true, &slot, NULL, err));
    /* Planning has read what was missing, and that may list a newer pak than this one. */
    if (self->may_be_old)
        return DX_FAIL_ADVISING(err, DX_ERR_MISMATCH, "try again",
                                "it was taken from a list of saves that may have been old");
    return DX_OK;
}

static enum dx_status store_inner(struct device *device, struct dx_error *err)
{
    struct inner_image *self = (struct inner_image *)device;
    struct operation *op = self->inner->user.op;
    const struct buffer *frames = &self->image.card.frames;
    struct card_write write = { .card = self->outer, .build = plan_replacement, .context = self };
    memcpy(self->save.payload.data, frames->data, frames->size);
    enum dx_status status = card_open(self->outer, op, err);
    if (status == DX_OK)
        status = card_execute(op, &write, err);
    card_close(self->outer, op);
    /* The outer card has had its own retries. */
    if (status == DX_ERR_TIMEOUT || status == DX_ERR_PROTOCOL || status == DX_ERR_NO_CARD ||
        status == DX_ERR_CHANGED)
        return DX_ERR_IO;
    return status == DX_OK ? load(self, err) : status;
}

static void discard_changes(struct device *device)
{
    ((struct inner_image *)device)->loaded = false;
}

static void close_inner(struct device *device)
{
    struct inner_image *self = (struct inner_image *)device;
    store_release(self->outer->store);
    save_release(&self->save);
    card_image_release(&self->image.card);
    free(self);
}

static const struct device_ops inner_ops = {
    .poll = poll_outer,
    .read = image_read,
    .write = image_write,
    .close = close_inner,
    .flush = store_inner,
    .discard = discard_changes,
};

enum dx_status inner_image_connect(struct connection *connection, struct device **out,
                                   struct dx_error *err)
{
    struct inner_image *self = calloc(1, sizeof *self);
    struct store *outer = self ? store_open(connection->session, connection->address.base) : NULL;
    if (!outer || !store_card(outer)) {
        free(self);
        store_release(outer);
        return outer ? DX_FAIL(err, DX_ERR_FORMAT, "this is not in a card") : DX_NO_MEMORY(err);
    }
    self->image.device = (struct device){ .ops = &inner_ops, .loop = connection->session->loop };
    self->outer = store_card(outer);
    self->inner = connection->context;
    text_copy(self->name, sizeof self->name, connection->address.inner);
    *out = &self->image.device;
    return DX_OK;
}
