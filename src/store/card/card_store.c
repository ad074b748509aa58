#include "card_store.h"

#include <stdlib.h>

#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "fetch.h"
#include "image.h"
#include "inner_image.h"
#include "saves.h"
#include "store/connection/hardware.h"
#include "watch.h"

static struct card *card_of(const struct store *store)
{
    return store->own;
}

/* False when out of memory. */
static bool acquire_connection(struct card *card)
{
    const struct address *address = &card->store->address;
    const bool inner = address->inner[0] != '\0';
    card->in_device = !inner && address->kind != ADDRESS_PATH;
    if (address->kind == ADDRESS_AUTO)
        return true;
    card->connection = connection_acquire(card->session, address,
                                          inner             ? inner_image_connect
                                          : card->in_device ? hardware_connect
                                                            : image_connect,
                                          inner ? card : NULL);
    return card->connection != NULL;
}

static bool create(struct store *store)
{
    struct card *card = calloc(1, sizeof *card);
    if (card)
        *card = (struct card){ .store = store, .session = store->session };
    if (card && acquire_connection(card))
        store->own = card;
    else
        free(card);
    return store->own != NULL;
}

static void destroy(struct store *store)
{
    struct card *card = card_of(store);
    connection_release(card->connection);
    medium_destroy(card->seen);
    medium_destroy(card->frames);
    frame_list_release(&card->contact.maybe_astray);
    frame_list_release(&card->watch.for_listing);
    frame_list_release(&card->watch.for_preview);
    free(card);
}

static struct store_abilities abilities(const struct store *store)
{
    const struct card *card = card_of(store);
    const struct device *device = card_device(card);
    const struct filesystem *fs = card->fs;
    return (struct store_abilities){
        .whole_image = true,
        .restores_by_save = fs && fs->restores_by_save,
        .removable = card->in_device,
        .streams = card->in_device && card->frames && !card_is_large(card),
        .readable_file = store_is_path(store),
        .imports_files = fs && fs->import_file,
        .folders = fs && fs->plan_make_folder,
        .whole_paths = fs && fs->has_folders,
        .undelete = fs && fs->plan_undelete,
        .comments = device && device->ops->set_comment,
        .pages = device && device->ops->turn_page,
        .eject = store_simulator(store) != NULL,
        .parts = device && device->part_count > 1 ? device->part_count : 0,
    };
}

static int64_t tend(struct store *store)
{
    struct card *card = card_of(store);
    if (store->address.kind == ADDRESS_AUTO)
        return watch_for_device(card);
    if (card->connection || acquire_connection(card))
        return watch_card(card);
    return SECONDS(1);
}

static void reread(struct store *store)
{
    struct card *card = card_of(store);
    card_forget(card);
    if (card->connection && !card->watch.left_to_search)
        connection_allow_probe(card->connection);
}

static bool preview(struct store *store, const struct entry *entry, struct preview *out)
{
    struct card *card = card_of(store);
    struct dx_error error;
    if (!card->present)
        return false;
    const enum dx_status status = card->fs->preview(card->seen, entry, out, &error);
    if (status != DX_OK)
        preview_release(out);
    if (status == DX_NEED_FRAMES) {
        medium_take_wanted(card->frames, &card->watch.for_preview);
        event_raise(&store->wake);
    } else if (status != DX_OK) {
        facts_add_text(&out->facts, "problem", "Problem", "%s", error.message);
    }
    return status != DX_NEED_FRAMES;
}

static bool child_spec(const struct store *store, const struct entry *entry, char out[PATH_MAX])
{
    text_format(out, PATH_MAX, "%s#%s", store->spec, entry->info.name);
    return entry->holds != NULL;
}

static enum dx_status use(struct store *store, struct operation *op, enum store_use use,
                          struct dx_error *err)
{
    struct card *card = card_of(store);
    DX_TRY(card_open(card, op, err));
    if (use == USE_TO_READ)
        return DX_OK;
    op->reads_twice = true;
    for (size_t i = 0; i < ARRAY_LEN(op->seen); i++) {
        if (op->seen[i].store == store && op->seen[i].generation != card->generation)
            return DX_FAIL_ADVISING(
                err, DX_ERR_CHANGED, "ask for it again if this is the one that you mean",
                "this is not the %s that was in when the job was asked for; nothing was written",
                card->type->noun);
    }
    return card_device(card) ? device_check_writable(card_device(card), err) : DX_OK;
}

static void end_use(struct store *store, struct operation *op, bool changed)
{
    struct card *card = card_of(store);
    (void)changed;
    card_close(card, op);
    if (card->listing_stale)
        watch_relist(card);
}

static enum dx_status list(struct store *store, struct operation *op, enum list_depth depth,
                           struct listing *out, struct dx_error *err)
{
    const enum dx_status status = card_list(card_of(store), op, depth, out, err);
    if (!op || depth == LIST_NAMES || (status != DX_ERR_PROTOCOL && status != DX_ERR_BAD_FRAME))
        return status;
    /* One unreadable title should not hide the whole card. */
    lines_add(&op->warnings, "%s", err->message);
    return card_list(card_of(store), op, LIST_NAMES, out, err);
}

static enum dx_status read_payload(struct store *store, struct operation *op,
                                   const struct entry *entry, struct save *out,
                                   struct event *arrived, struct dx_error *err)
{
    return card_read_payload(card_of(store), op, entry, out, arrived, err);
}

static enum dx_status read_preview(struct store *store, struct operation *op,
                                   const struct entry *entry, struct preview *out,
                                   struct dx_error *err)
{
    struct card *card = card_of(store);
    enum dx_status status = DX_OK;
    do {
        preview_release(out);
        status = card->fs->preview(card_view(card, op), entry, out, err);
    } while (card_supplied(card, op, &status, err));
    return status;
}

static enum dx_status describe_device(struct card *card, struct operation *op, struct facts *out,
                                      struct dx_error *err)
{
    struct device *device = NULL;
    DX_TRY(card_lock(card, op, &device, err));
    facts_add_text(out, "place", "Place", "%s", card->store->spec);
    if (card->in_device)
        facts_add_text(out, "device", "Device", "%s", device->label);
    else
        facts_add_text(out, "image", "Image", "%s", device->label);
    facts_add_text(out, "system", "System", "%s", card_type_find(device->card_key)->console);
    operation_warn_of(op, &device->warnings);
    const enum dx_status status =
        device->ops->describe ? device->ops->describe(device, out, err) : DX_OK;
    return card_unlock(card, op, status == DX_ERR_NO_CARD ? DX_OK : status);
}

static enum dx_status describe_content(struct card *card, struct operation *op, struct facts *out,
                                       struct dx_error *err)
{
    DX_AUTO(facts) more = { 0 };
    DX_AUTO(listing) listing = { 0 };
    enum dx_status status = card_list(card, op, LIST_NAMES, &listing, err);
    operation_warn_of(op, &listing.warnings);
    DX_TRY(status);
    do {
        facts_release(&more);
        status = card->fs->describe(card_view(card, op), &more, err);
    } while (card_supplied(card, op, &status, err));
    facts_add_all(out, &more);
    return status;
}

/* An empty slot and a blank card are states to tell of, not failures. */
static enum dx_status describe(struct store *store, struct operation *op, struct facts *out,
                               struct dx_error *err)
{
    struct card *card = card_of(store);
    struct dx_error why;
    enum dx_status status = card_open(card, op, &why);
    const bool answers = status == DX_OK || (status == DX_ERR_NO_CARD && card_device(card));
    if (answers)
        DX_TRY(describe_device(card, op, out, err));
    if (status == DX_OK && !store_abilities(store).one_save)
        status = describe_content(card, op, out, &why);
    if (answers && (status == DX_ERR_NO_CARD || status == DX_ERR_UNFORMATTED)) {
        facts_add_text(out, "state", "State", "%s", why.message);
        return DX_OK;
    }
    if (status != DX_OK)
        *err = why;
    return status;
}

const struct store_ops card_store = {
    .create = create,
    .destroy = destroy,
    .abilities = abilities,
    .tend = tend,
    .reread = reread,
    .preview = preview,
    .child_spec = child_spec,
    .list = list,
    .read_payload = read_payload,
    .read_preview = read_preview,
    .describe = describe,
    .end_use = end_use,
    .put = card_put,
    .commit = card_commit,
    .find_missing = card_find_missing,
    .remove = card_remove,
    .edit = card_edit,
    .make_folder = card_make_folder,
    .use = use,
    .begin = card_begin,
    .convert = card_convert,
    .card = card_of,
};
