/* write.h - the functions of folder_store that change a folder. */
#ifndef DEXC_STORE_FOLDER_WRITE_H
#define DEXC_STORE_FOLDER_WRITE_H

#include "dexc/store/change.h"
#include "store/store_ops.h"

enum dx_status folder_put(struct change *change, struct change_item *item, bool *clash,
                          struct entry *existing, struct dx_error *err);
enum dx_status folder_commit(struct change *change, struct dx_error *err);
enum dx_status folder_remove(struct change *change, struct store *store, struct dx_error *err);
enum dx_status folder_edit(struct store *store, struct operation *op, const struct entry *entry,
                           const struct save_edit *edit, const char *comment, struct dx_error *err);
enum dx_status folder_make_folder(struct store *store, struct operation *op, const char *name,
                                  struct dx_error *err);

#endif
