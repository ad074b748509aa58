/* store.h - anything that holds saves: a card in a reader or an image, a folder, a single file. The
 * text that names one is a place. A store connects, follows its content and fills its listing by
 * itself, in the background. Nothing in this file waits; pointers that it hands out hold until the
 * next turn of the loop. access.h and change.h have what jobs do with a store. */
#ifndef DEXC_STORE_STORE_H
#define DEXC_STORE_STORE_H

#include "dexc/device/device.h"
#include "dexc/store/session.h"
#include "dexc/store/types.h"

struct sim;

/* `spec` is a place as the command line takes it; PLACE#PART opens a further pak of a file, the
 * second slot of a console, or a pak stored on an iQue. Opening one place twice shares its store.
 * Failures show in its state; NULL means out of memory. */
struct store *store_open(struct session *session, const char *spec);
struct store *store_retain(struct store *store);
/* Accepts NULL. */
void store_release(struct store *store);
/* What messages call it, where its spec would mean nothing to the user. */
void store_rename(struct store *store, const char *name);
/* While it has watchers, a store reads titles, then the preview asked for last, then the rest. */
void store_watch(struct store *store, bool watching);
/* Forgets what was read, or tries to connect again. */
void store_reread(struct store *store);

/* Absolute, so that it can be opened again from anywhere. */
const char *store_spec(const struct store *store);
/* As the user wrote it. */
const char *store_given(const struct store *store);
/* Short and printable: "ttyUSB0", "card.mcr". */
const char *store_name(const struct store *store);
enum store_state store_state(const struct store *store);
/* The cause and what to try, in the states NO_CARD, UNFORMATTED and FAILED. */
const struct dx_error *store_error(const struct store *store);
struct store_abilities store_abilities(const struct store *store);

/* Never NULL; empty unless the state is STORE_READY. A folder's comes folders first, by name. */
const struct listing *store_listing(const struct store *store);
/* Takes over *listing, and makes the store ready. */
void store_set_listing(struct store *store, struct listing *listing);
/* Grows whenever the listing has changed, other than by a folder's pending title coming in. */
uint32_t store_revision(const struct store *store);
/* Files stay `title_pending` until this is called for their index in the listing: call it for the
 * rows on screen. They are then filled in, in the background. */
void store_want_title(struct store *store, size_t index);
/* False if it is not ready; it is then fetched next, so ask again after a change. Replaces *out.
 * For a card in a folder it describes the card and shows its first icon. */
bool store_preview(struct store *store, const struct entry *entry, struct preview *out);
/* Never NULL. */
const char *store_comment(const struct store *store, const struct entry *entry);

/* The place that Enter opens: a folder or card in a folder, or a pak on an iQue. False if none.
 * The folders of a disk are not places: its listing has them all. */
bool store_child_spec(const struct store *store, const struct entry *entry, char out[PATH_MAX]);
/* The folder or card that holds this store. False if none. */
bool store_parent_spec(const struct store *store, char out[PATH_MAX]);
/* Another of its `parts`, from 1. */
void store_part_spec(const struct store *store, uint32_t part, char out[PATH_MAX]);

/* The device behind a store. Where there is none, these give nothing and do nothing. */

/* "DexDrive PS1 1.12", "PSP image"; "" while it is not known. */
const char *store_label(const struct store *store);
/* Row `index` of what only this device can do, or NULL past the last. */
const struct device_command *store_command(const struct store *store, size_t index);
/* How much of the card has been read, from 0 to 100; 100 where nothing is read ahead. */
uint32_t store_percent_read(const struct store *store);
/* Likewise, how much has been read twice alike. */
uint32_t store_percent_verified(const struct store *store);
/* The history ID of a job that was cut off on this card and can be finished or undone, or 0. */
uint32_t store_unfinished_job(const struct store *store);
/* For a port that the user did not name: once it has failed, only the search for devices opens it
 * again. */
void store_leave_to_search(struct store *store, bool left);
/* The model behind a sim: place once it has connected, otherwise NULL. */
struct sim *store_simulator(const struct store *store);
/* Takes a simulated device's card out, or puts it back. */
void store_toggle_card(struct store *store);

#endif
