/* The functions of store.h and access.h that mean something only where a card is behind the store.
 */
#include "dexc/base/text.h"
#include "dexc/sim/sim.h"
#include "fetch.h"
#include "match.h"

static struct device *device_of(const struct store *store)
{
    return store_card(store) ? card_device(store_card(store)) : NULL;
}

const char *store_label(const struct store *store)
{
    return device_of(store) ? device_of(store)->label : "";
}

const char *store_comment(const struct store *store, const struct entry *entry)
{
    struct device *device = device_of(store);
    return device && device->ops->comment ? device->ops->comment(device, entry->slot) : "";
}

const struct device_command *store_command(const struct store *store, size_t index)
{
    const struct device *device = device_of(store);
    return device && index < device->ops->command_count ? &device->ops->commands[index] : NULL;
}

static uint32_t percent_known(const struct card *card, const struct medium *cache)
{
    const uint32_t frames = medium_geometry(card->frames)->frames;
    uint32_t known = 0;
    for (uint32_t frame = 0; frame < frames; frame++)
        known += medium_peek(cache, frame) != NULL;
    return frames > 0 ? 100 * known / frames : 100;
}

uint32_t store_percent_read(const struct store *store)
{
    const struct card *card = store_card(store);
    return card && card_reads_ahead(card) ? percent_known(card, card->seen) : 100;
}

uint32_t store_percent_verified(const struct store *store)
{
    const struct card *card = store_card(store);
    return card && card_reads_ahead(card) ? percent_known(card, card->frames) : 100;
}

uint32_t store_unfinished_job(const struct store *store)
{
    const struct card *card = store_card(store);
    return card && store->jobs == 0 && card->unfinished_known ? card->unfinished_job : 0;
}

void store_leave_to_search(struct store *store, bool left)
{
    if (store->address.kind == ADDRESS_PORT)
        store_card(store)->watch.left_to_search = left;
}

struct sim *store_simulator(const struct store *store)
{
    const struct card *card = store_card(store);
    return card && card->connection ? card->connection->sim : NULL;
}

void store_toggle_card(struct store *store)
{
    struct sim *sim = store_simulator(store);
    if (sim && sim_has_card(sim))
        sim_eject(sim);
    else if (sim)
        sim_insert(sim, NULL, NULL);
}

const struct card_type *store_card_type(const struct store *store)
{
    return store_card(store) ? store_card(store)->type : NULL;
}

void store_add_job(struct store *store, struct operation *op)
{
    if (!store)
        return;
    store_retain(store)->jobs++;
    if (store_abilities(store).removable &&
        (store->state == STORE_READY || store->state == STORE_UNFORMATTED)) {
        const size_t unused = op->seen[0].store ? 1 : 0;
        op->seen[unused].store = store;
        op->seen[unused].generation = store_card(store)->generation;
    }
}

void store_expect_reading(struct store *store, struct operation *op, uint64_t bytes)
{
    const struct card *card = store_card(store);
    if (card)
        card_expect_reads(card, op,
                          bytes / medium_geometry(card->frames)->frame_size *
                              (card_needs_two_reads(card, op) ? 2 : 1));
}

enum dx_status store_confirm(struct store *store, struct operation *op, struct dx_error *err)
{
    return store_card(store) ? card_confirm_reading(store_card(store), op, CONFIRM_DIRECTORY, err)
                             : DX_OK;
}

enum dx_status store_confirm_at_end(struct store *store, struct operation *op, struct dx_error *err)
{
    struct card *card = store ? store_card(store) : NULL;
    if (!card || !card->in_device || card->user.op != op || card->user.compared)
        return DX_OK;
    /* Nothing is stored of what it read, or that would have been confirmed already. */
    return card_confirm_reading(card, op, CONFIRM_SAMPLES, err);
}

void store_warn_of_unfinished_job(struct store *store, struct operation *op)
{
    struct card *card = store_card(store);
    const uint32_t id = card ? match_unfinished(card, op) : 0;
    if (id == 0)
        return;
    op->unfinished_id = id;
    lines_add(&op->warnings,
              "job %u was cut off on this %s: `dexc finish %s %u` completes it, and `dexc undo "
              "%s %u` rolls it back",
              id, card->type->noun, store->given, id, store->given, id);
}

enum dx_status store_use_card(struct store *store, struct operation *op, enum store_use use,
                              struct card **out, struct dx_error *err)
{
    *out = store_card(store);
    DX_TRY(store_use(store, op, use, err));
    if (!*out)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "this is a folder, not a card");
    if (use == USE_TO_WRITE && store_abilities(store).one_save)
        return DX_FAIL_ADVISING(err, DX_ERR_UNSUPPORTED, "copy it to a card first",
                                "this is a single save, not a card");
    if (use == USE_TO_WRITE)
        store_warn_of_unfinished_job(store, op);
    return DX_OK;
}

void card_warn_of_oddities(const struct card *card, struct operation *op)
{
    if (card_device(card))
        operation_warn_of(op, &card_device(card)->warnings);
}

enum dx_status card_turn_page(struct card *card, struct operation *op, const struct page_turn *turn,
                              struct dx_error *err)
{
    const struct progress_sink sink = progress_sink(op);
    struct device *device = NULL;
    DX_TRY(card_lock(card, op, &device, err));
    op->changed_something = true;
    const enum dx_status status =
        card_unlock(card, op, device->ops->turn_page(device, turn, &sink, err));
    card_forget(card);
    return status;
}

enum dx_status card_run_command(struct card *card, struct operation *op,
                                const struct device_command *command,
                                const struct command_call *call, struct dx_error *err)
{
    struct device *device = NULL;
    /* A console's light is lit while a job has the card, which would hide what a command does. */
    card_close(card, op);
    DX_TRY(card_lock(card, op, &device, err));
    const enum dx_status allowed = command->writes ? device_check_writable(device, err) : DX_OK;
    return card_unlock(card, op, allowed == DX_OK ? command->run(device, call, err) : allowed);
}
