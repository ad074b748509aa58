/* saves.h - the functions of card_store that change saves. Each has the executor run a plan. */
#ifndef DEXC_STORE_CARD_SAVES_H
#define DEXC_STORE_CARD_SAVES_H

#include "dexc/store/change.h"

enum dx_status card_begin(struct change *change, enum dx_status opened, struct dx_error *err);
enum dx_status card_convert(struct change *change, struct change_item *item, struct dx_error *err);
enum dx_status card_put(struct change *change, struct change_item *item, bool *clash,
                        struct entry *existing, struct dx_error *err);
enum dx_status card_commit(struct change *change, struct dx_error *err);
enum dx_status card_find_missing(struct change *change, const struct change_item **missing,
                                 struct dx_error *err);
enum dx_status card_remove(struct change *change, struct store *store, struct dx_error *err);
enum dx_status card_edit(struct store *store, struct operation *op, const struct entry *entry,
                         const struct save_edit *edit, const char *comment, struct dx_error *err);
enum dx_status card_make_folder(struct store *store, struct operation *op, const char *name,
                                struct dx_error *err);

#endif
