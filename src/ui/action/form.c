#include "form.h"

#include <stdlib.h>

void form_release(struct form *form)
{
    dialog_release(&form->dialog);
    store_release(form->store);
    store_release(form->target);
    free(form->entries);
    comparison_release(&form->comparison);
}

void form_set_store(struct form *form, struct store *store)
{
    if (!store)
        return;
    form->store = store_retain(store);
    form->store_state = store_state(store);
}

void form_set_target(struct form *form, struct store *target)
{
    form->target = store_retain(target);
    form->target_state = store_state(target);
}

/* A card that was still being read when the form opened may become ready: that is no change. */
static bool card_has_gone(const struct store *store, enum store_state *known)
{
    if (!store)
        return false;
    const bool was_there = *known == STORE_READY || *known == STORE_UNFORMATTED;
    const bool changed = store_state(store) != *known;
    *known = store_state(store);
    return was_there && changed && !store_abilities(store).holds_files;
}

bool form_card_has_gone(struct form *form)
{
    return card_has_gone(form->store, &form->store_state) ||
           card_has_gone(form->target, &form->target_state);
}

struct job_request form_request(const struct form *form, enum job_kind kind)
{
    return (struct job_request){ .kind = kind,
                                 .store = form->store,
                                 .saves = { .entries = form->entries,
                                            .entry_count = form->entry_count } };
}

struct phrase form_saves_phrase(const struct form *form, const struct canvas *canvas)
{
    const struct card_type *type = store_listing(form->store)->type;
    uint64_t units = 0;
    uint64_t bytes = 0;
    bool all_saves = true;
    bool folders = false;
    for (size_t i = 0; i < form->entry_count; i++) {
        units += form->entries[i].units;
        bytes += form->entries[i].info.size;
        all_saves &= form->entries[i].kind == ENTRY_SAVE;
        folders |= form->entries[i].kind == ENTRY_FOLDER;
    }
    const struct phrase amount =
        folders ? phrase("with all that is inside") : amount_phrase(type, units, bytes);
    if (form->entry_count > 1)
        return phrase("%zu %s (%s)", form->entry_count, all_saves ? "saves" : "items", amount.text);
    struct entry shown = form->entries[0];
    if (!type)
        shown.info.title[0] = '\0';
    return phrase("“%s” (%s)", entry_phrase(canvas, &shown).text, amount.text);
}

void form_draw(struct canvas *canvas, const struct form *form)
{
    if (!form)
        return;
    form_draw(canvas, form->below);
    dialog_draw(canvas, &form->dialog);
    const struct widget *space = dialog_widget(&form->dialog, ID_SPACE);
    if (space)
        comparison_draw(canvas, &form->comparison, space->rect);
}
