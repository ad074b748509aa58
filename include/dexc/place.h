/* place.h - anything that holds saves: a card in a reader, an image file, a folder. A place
 * connects, follows its card and fills its listing by itself, in the background. Pointers that it
 * hands out hold until the next turn of the loop. */
#ifndef DEXC_PLACE_H
#define DEXC_PLACE_H

#include "dexc/device.h"
#include "dexc/fs.h"
#include "dexc/session.h"

struct place;
struct sim;

enum place_state {
    PLACE_CONNECTING,
    PLACE_READING, /* a card is in, and its directory is on the way */
    PLACE_READY,
    PLACE_NO_CARD,
    PLACE_UNFORMATTED,
    PLACE_FAILED, /* a watched place keeps trying, but does not probe a port again */
};

enum place_kind { PLACE_DEVICE, PLACE_IMAGE, PLACE_FOLDER };

/* What a job can do here, for menus. */
struct place_abilities {
    bool undelete;
    bool folders;
    bool comments;
    bool pages;
    bool eject;     /* it is simulated */
    uint32_t parts; /* paks in the file or slots on the console; 0 if there is no choice */
};

/* `spec` is a place as the command line takes it; PLACE#PART opens a further pak of a file, the
 * second slot of a console, or a pak stored on an iQue. Opening one place twice shares it. Failures
 * show in its state; NULL means out of memory. */
struct place *place_open(struct session *session, const char *spec);
struct place *place_retain(struct place *place);
/* Accepts NULL. */
void place_release(struct place *place);

/* What messages call it, where its spec would mean nothing to the user. */
void place_rename(struct place *place, const char *name);

/* While it has watchers, a place reads titles, then the preview asked for last, then the rest. */
void place_watch(struct place *place, bool watching);
/* Forgets what was read, or tries to connect again. */
void place_reread(struct place *place);
/* For a port that the user did not name: once it has failed, only the search for devices opens it
 * again. */
void place_leave_to_search(struct place *place, bool left);

/* Absolute, so that it can be opened again from anywhere. */
const char *place_spec(const struct place *place);
/* Short and printable: "ttyUSB0", "card.mcr". */
const char *place_name(const struct place *place);
/* "DexDrive PS1 1.12", "PSP image"; "" for a folder, or while it is not known. */
const char *place_label(const struct place *place);
enum place_kind place_kind(const struct place *place);
enum place_state place_state(const struct place *place);
/* The cause and what to try, in the states NO_CARD, UNFORMATTED and FAILED. */
const struct dx_error *place_error(const struct place *place);
struct place_abilities place_abilities(const struct place *place);
/* Row `index` of what only this device can do, or NULL past the last. */
const struct device_command *place_command(const struct place *place, size_t index);

/* Never NULL; empty unless the state is PLACE_READY. A folder's comes folders first, by name. */
const struct listing *place_listing(const struct place *place);
/* Grows whenever the listing has changed, other than by a folder's pending title coming in. */
uint32_t place_revision(const struct place *place);
/* How much of the card has been read, from 0 to 100; 100 where nothing is read ahead. */
uint32_t place_percent_read(const struct place *place);
/* In a folder, entries stay `title_pending` until this is called for their index in the listing:
 * call it for the rows on screen. They are then filled in, in the background. */
void place_want_title(struct place *place, size_t index);
/* False if it is not to be had yet; it is then fetched next, so ask again after a change. Replaces
 * *out. For a card in a folder it describes the card and shows its first icon. */
bool place_preview(struct place *place, const struct entry *entry, struct preview *out);
/* Never NULL. */
const char *place_comment(const struct place *place, const struct entry *entry);

/* The place that Enter opens: a folder or card in a folder, or a pak on an iQue. False if none.
 * The folders of a disk are not places: its listing has them all. */
bool place_child_spec(const struct place *place, const struct entry *entry, char out[PATH_MAX]);
/* The folder or card that holds this place. False if none. */
bool place_parent_spec(const struct place *place, char out[PATH_MAX]);
/* Another of its `parts`, from 1. */
void place_part_spec(const struct place *place, uint32_t part, char out[PATH_MAX]);

/* The history ID of a job that was cut off on this card and can be finished or undone, or 0. */
uint32_t place_unfinished_job(const struct place *place);
/* The model behind a sim: place once it has connected, otherwise NULL. */
struct sim *place_simulator(const struct place *place);
/* Takes a simulated device's card out, or puts it back. */
void place_toggle_card(struct place *place);

#endif
