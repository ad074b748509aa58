/* files.h - what the files of a folder are. Finding out opens them, so all of this may wait: pass a
 * copy of an entry, never the listing's own. */
#ifndef DEXC_STORE_FOLDER_FILES_H
#define DEXC_STORE_FOLDER_FILES_H

#include "dexc/store/change.h"
#include "store/store_ops.h"

/* Fills in the size and date, and makes the title pending if the file has changed. Does not wait.
 */
void folder_stat(const struct store *store, struct entry *entry);
/* Fills in the rest. */
void folder_identify(struct store *store, struct entry *entry);
enum dx_status folder_entry_path(const struct store *store, const struct entry *entry,
                                 char out[PATH_MAX], struct dx_error *err);
/* As a private store that is in use. The caller closes *out whatever the result. */
enum dx_status folder_open_child(struct store *store, const struct entry *entry,
                                 enum opening opening, struct store **out, struct dx_error *err);

/* These are folder_store's functions of the same names. */
enum dx_status folder_read_as_save(struct store *store, struct operation *op,
                                   const struct entry *entry, enum opening opening,
                                   struct save *out, struct dx_error *err);
enum dx_status folder_read_payload(struct store *store, struct operation *op,
                                   const struct entry *entry, struct save *out,
                                   struct event *arrived, struct dx_error *err);
enum dx_status folder_read_preview(struct store *store, struct operation *op,
                                   const struct entry *entry, struct preview *out,
                                   struct dx_error *err);
enum dx_status folder_visit(struct store *store, struct operation *op, store_visitor *visit,
                            void *context, struct dx_error *err);
enum dx_status folder_list_below(struct store *store, const struct entry *folder,
                                 struct listing *out, struct dx_error *err);

#endif
