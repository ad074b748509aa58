/* fs.h - file systems: pure functions over a medium. Any of them may answer DX_NEED_FRAMES, after
 * which the caller discards what was produced, fetches the wanted frames and asks again. */
#ifndef DEXC_CARD_FS_H
#define DEXC_CARD_FS_H

#include "dexc/base/facts.h"
#include "dexc/card/listing.h"
#include "dexc/card/plan.h"
#include "dexc/picture/picture.h"

enum list_depth {
    LIST_NAMES,  /* needs only the directory, and fills in the titles that happen to be known */
    LIST_TITLES, /* everything, with every warning */
};

/* NULL leaves a field as it is. A new name on a disk may be a whole path, which moves the file. */
struct save_edit {
    const char *name;
    const char *region;
    const char *attributes; /* on a disk: words such as "unlock,hide" */
};

/* Starts as { 0 }. */
struct preview {
    struct facts facts;             /* the most useful first: a small pane shows only a few */
    struct picture icon;            /* may be none */
    struct picture other_icon;      /* a PocketStation's; may be none */
    char contents[SAVE_TITLE_SIZE]; /* of a card in a folder: the names of its saves */
};

void preview_release(struct preview *preview);

/* An `entry` comes from a listing of the same medium, or of the plan's draft before this change.
 * Operations that a file system lacks are NULL. */
struct filesystem {
    bool has_folders;
    /* A medium without it may still be in use, by a game that keeps saves in its own way. */
    bool optional;
    /* Its plans avoid frames marked bad, so planning again after a failed write can help. */
    bool avoids_bad_frames;
    /* A whole image is never written: a backup is a folder, and restoring copies its saves. */
    bool restores_by_save;
    /* A frame whose byte 2 may be changed for a moment to test for wrapping addresses; 0 if
     * cards of this kind are not counterfeited. */
    uint32_t scratch_frame;

    /* The frames that say what the card holds. They tell one card from another, so this works on
     * an unformatted or damaged card too. */
    enum dx_status (*directory_frames)(struct medium *card, struct frame_list *out);
    /* May the frame hold a title or an icon? Those are alike wherever one game has saved. */
    bool (*may_be_title)(uint32_t frame);
    /* Only where nothing checks the way from the card to its reader, so that no frame in use is
     * ever taken from one read: those frames, or all if the directory cannot tell. */
    enum dx_status (*frames_in_use)(struct medium *card, struct frame_list *out);
    /* Deleted saves included. DX_ERR_UNFORMATTED if there is no file system. */
    enum dx_status (*list)(struct medium *card, enum list_depth depth, struct listing *out,
                           struct dx_error *err);
    /* The frames which, joined and cut to the save's size, are its payload. Does not need them. */
    enum dx_status (*locate)(struct medium *card, const struct entry *entry, struct frame_list *out,
                             struct dx_error *err);
    /* Needs only the frames that it shows. */
    enum dx_status (*preview)(struct medium *card, const struct entry *entry, struct preview *out,
                              struct dx_error *err);
    /* Details of the card as a whole. */
    enum dx_status (*describe)(struct medium *card, struct facts *out, struct dx_error *err);
    /* One plain sentence for each fault. */
    enum dx_status (*check)(struct medium *card, struct lines *faults, struct dx_error *err);
    /* A sound image that has the live saves and needs no other save's frames. */
    enum dx_status (*quick_image)(struct medium *card, struct buffer *out, struct dx_error *err);
    /* Makes a save for this card out of a host file's bytes, where files go in as they are or by
     * their name. `wanted_name` is the user's choice, or NULL. If NULL itself, only single-save
     * files go in. */
    enum dx_status (*import_file)(struct medium *card, const char *file_name,
                                  const char *wanted_name, struct bytes content, struct save *out,
                                  struct dx_error *err);

    /* Uses only `save->info`, since the payload may still be arriving. A live save of the same name
     * is replaced if `replace`, and otherwise gives DX_ERR_EXISTS. DX_ERR_FULL gives the numbers.
     * On a disk, missing folders are made, and a folder is added like a save with no payload.
     * Warnings go to `notes`. */
    enum dx_status (*plan_add)(struct plan *plan, const struct save *save, bool replace,
                               uint32_t *slot, struct lines *notes, struct dx_error *err);
    enum dx_status (*plan_remove)(struct plan *plan, const struct entry *entry,
                                  struct dx_error *err);
    enum dx_status (*plan_undelete)(struct plan *plan, const struct entry *entry,
                                    struct dx_error *err);
    enum dx_status (*plan_edit)(struct plan *plan, const struct entry *entry,
                                const struct save_edit *edit, struct dx_error *err);
    enum dx_status (*plan_make_folder)(struct plan *plan, const char *path, struct dx_error *err);
    /* Has the history keep the frames of every save that is lost. */
    enum dx_status (*plan_format)(struct plan *plan, struct dx_error *err);
    /* Mends what can be mended; `mended` gets a sentence for each thing done. */
    enum dx_status (*plan_repair)(struct plan *plan, struct lines *mended, struct dx_error *err);
    /* Mends only what would make a console reject an otherwise good image; `reasons` gets a
     * sentence for each such fault. */
    enum dx_status (*plan_make_acceptable)(struct plan *plan, struct lines *reasons,
                                           struct dx_error *err);
    /* Makes the card hold what `wanted` holds, byte for byte where the medium allows it: restore,
     * undo and finishing a cut-off job. `wanted` is an overlay on the plan's card, so frames that
     * it does not own stay. Either side may be unformatted, damaged or torn. Saves that are the
     * same on both sides stay listed throughout. */
    enum dx_status (*plan_restore)(struct plan *plan, struct medium *wanted, struct dx_error *err);
    /* In its place where `restores_by_save`: the same for one save, which is removed if `wanted`
     * lacks it. */
    enum dx_status (*plan_restore_save)(struct plan *plan, struct medium *wanted,
                                        const struct save_info *save, struct dx_error *err);

    /* For undo and finish. The directories that these are given are known, and can be listed. */

    /* Is this directory frame's own checksum right? NULL if not every one has such a checksum. */
    bool (*is_intact)(const uint8_t *frame);
    /* Of two directories that list the same saves: could a console have made `now` out of `then`,
     * by meeting the card or by a game's saving in place? NULL if neither changes the directory. */
    bool (*console_could_make)(struct medium *then, struct medium *now);
    /* With the above: makes those changes in `wanted` too, where it is like `then`. */
    enum dx_status (*keep_console_changes)(struct medium *then, struct medium *now,
                                           struct medium *wanted, struct dx_error *err);
    /* If this directory frame keeps its old content while the others change, will a console list
     * what `list` does? NULL if never. */
    bool (*can_leave_frame)(struct medium *card, uint32_t frame);
};

/* fs->plan_edit, or the reason why this file system cannot make that edit. */
enum dx_status plan_save_edit(const struct filesystem *fs, struct plan *plan,
                              const struct entry *entry, const struct save_edit *edit,
                              struct dx_error *err);

/* Sets *same if the save has just this payload. May give DX_NEED_FRAMES. */
enum dx_status medium_holds_payload(struct medium *card, const struct entry *entry,
                                    struct bytes payload, bool *same, struct dx_error *err);

/* For cards that exist only in memory, all of whose frames are known. */

/* A freshly formatted card. The caller destroys *out. */
enum dx_status memory_card_create(const struct card_type *type, const struct geometry *geometry,
                                  struct medium **out, struct dx_error *err);
enum dx_status memory_card_add(struct medium *card, const struct save *save, struct dx_error *err);
/* Fills in the info and the payload. */
enum dx_status memory_card_read(struct medium *card, const struct entry *entry, struct save *out,
                                struct dx_error *err);
/* Mends what would make a console reject the card, if anything; `reasons` says what that was. With
 * `apply` false it only finds out. */
enum dx_status memory_card_make_acceptable(const struct filesystem *fs, struct medium *card,
                                           bool apply, struct lines *reasons, struct dx_error *err);
/* Appends every frame. */
enum dx_status memory_card_image(struct medium *card, struct buffer *out, struct dx_error *err);

#endif
