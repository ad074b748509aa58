/* access.h - how a job reads a store. All of this may wait. With an operation, the calls go before
 * background work, report progress, heed a cancel, and fail once the card is another than the one
 * that store_use met. */
#ifndef DEXC_STORE_ACCESS_H
#define DEXC_STORE_ACCESS_H

#include "dexc/store/operation.h"
#include "dexc/store/store.h"

/* From when a job is submitted until it has ended. At most two for an operation; neither waits, and
 * both accept a NULL store. */
void store_add_job(struct store *store, struct operation *op);
void store_remove_job(struct store *store);
/* The device, file or folder that it is in. Stores that have the same cannot work at once. */
const char *store_location(const struct store *store);

/* For one caller, with no background work: it does only what it is asked. NULL when out of memory.
 */
struct store *store_open_private(struct session *session, const char *spec);
/* Likewise, to be written as a new file whatever is at that path now. "-" is op->output. */
struct store *store_open_new_file(struct session *session, const char *path);
/* Accepts NULL. */
void store_close_private(struct store *store);
void store_close_private_at(struct store **store);
/* Declares a private store that is closed when its block ends. */
#define DX_AUTO_STORE __attribute__((cleanup(store_close_private_at))) struct store

/* Connects, and begins a use that ends with store_end_use. Writing is refused under --read-only,
 * and if the card is not the one that was on show when the job was asked for. An operation that
 * writes to a card takes nothing from one read, in any store. */
enum dx_status store_use(struct store *store, struct operation *op, enum store_use use,
                         struct dx_error *err);
/* Brings the listing up to date. Accepts a NULL store, and one that was not used. */
void store_end_use(struct store *store, struct operation *op, bool changed);
/* Errors are about this store from now on. Calls that take an operation see to this themselves. */
void store_blame(const struct store *store, struct operation *op);
/* Warns if the last job on its card was cut off. */
void store_warn_of_unfinished_job(struct store *store, struct operation *op);
/* NULL if it is no card, or none has been seen yet. */
const struct card_type *store_card_type(const struct store *store);

/* The caller's own copy. Replaces *out. */
enum dx_status store_list(struct store *store, struct operation *op, enum list_depth depth,
                          struct listing *out, struct dx_error *err);
/* Fills out->payload, raising `arrived`, which may be NULL, as it grows. A file comes as it is. */
enum dx_status store_read_payload(struct store *store, struct operation *op,
                                  const struct entry *entry, struct save *out,
                                  struct event *arrived, struct dx_error *err);
/* The info and the comment too. */
enum dx_status store_read(struct store *store, struct operation *op, const struct entry *entry,
                          struct save *out, struct dx_error *err);
enum dx_status store_read_preview(struct store *store, struct operation *op,
                                  const struct entry *entry, struct preview *out,
                                  struct dx_error *err);
/* Tells the bar that this much is about to be read. */
void store_expect_reading(struct store *store, struct operation *op, uint64_t bytes);
/* After reading, and before anything is made of it: DX_ERR_CHANGED unless it all came from the same
 * card. Fails with the operation `misled` if that went by a read that has proved wrong. */
enum dx_status store_confirm(struct store *store, struct operation *op, struct dx_error *err);
/* The same for a card in a device, unless that was the last thing done to it. Accepts NULL. */
enum dx_status store_confirm_at_end(struct store *store, struct operation *op,
                                    struct dx_error *err);
enum dx_status store_describe(struct store *store, struct operation *op, struct facts *out,
                              struct dx_error *err);

/* Only for a store that `holds_files`. */

/* Reads a file that is a single save, perhaps `cut_short`. DX_ERR_FORMAT for any other. */
enum dx_status store_read_as_save(struct store *store, struct operation *op,
                                  const struct entry *entry, enum opening opening, struct save *out,
                                  struct dx_error *err);
/* Adds all the files below a folder, each named by its path from the store. A folder that must not
 * be entered, such as a link, is added itself. */
enum dx_status store_list_below(struct store *store, const struct entry *folder,
                                struct listing *out, struct dx_error *err);

/* Calls back with the store itself or, if it holds files, with each card and save below it. */
enum dx_status store_visit(struct store *store, struct operation *op, store_visitor *visit,
                           void *context, struct dx_error *err);

/* Is `entry` somewhere below this folder of a store that has `whole_paths`? */
bool entry_is_inside(const struct entry *entry, const struct entry *folder);
/* An entry of an earlier listing as it is now, even if it has moved. DX_ERR_NOT_FOUND if gone. */
enum dx_status entry_find_again(const struct listing *listing, const struct entry *earlier,
                                struct entry *out, struct dx_error *err);

#endif
