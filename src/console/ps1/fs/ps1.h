/* ps1.h - the operations of ps1_filesystem, as fs.h describes them, and what they share. */
#ifndef DEXC_CONSOLE_PS1_FS_PS1_H
#define DEXC_CONSOLE_PS1_FS_PS1_H

#include "directory.h"

enum dx_status ps1_preview(struct medium *card, const struct entry *entry, struct preview *out,
                           struct dx_error *err);
enum dx_status ps1_check(struct medium *card, struct lines *faults, struct dx_error *err);
enum dx_status ps1_plan_add(struct plan *plan, const struct save *save, bool replace,
                            uint32_t *slot, struct lines *notes, struct dx_error *err);
enum dx_status ps1_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err);
enum dx_status ps1_plan_undelete(struct plan *plan, const struct entry *entry,
                                 struct dx_error *err);
enum dx_status ps1_plan_edit(struct plan *plan, const struct entry *entry,
                             const struct save_edit *edit, struct dx_error *err);
enum dx_status ps1_plan_format(struct plan *plan, struct dx_error *err);
enum dx_status ps1_plan_repair(struct plan *plan, struct lines *mended, struct dx_error *err);
enum dx_status ps1_plan_restore(struct plan *plan, struct medium *wanted, struct dx_error *err);

/* Accepts a spoilt header if a directory follows it, and needs the broken-frame list as well. */
enum dx_status ps1_open_for_repair(struct medium *card, struct ps1_directory *dir,
                                   struct dx_error *err);
/* The faults of the directory, and of as much of the broken-frame list as is known. */
void ps1_find_faults(const struct medium *card, const struct ps1_directory *dir,
                     struct lines *faults);
/* Why the save at `slot` is not whole, as the end of a sentence. */
const char *ps1_flaw_text(const struct ps1_directory *dir, uint32_t slot);

/* The two halves of deleting a live save: its first block, then those of the rest that no other
 * live save claims. */
struct ps1_chain ps1_unlist(struct plan *plan, struct ps1_directory *dir, uint32_t slot);
void ps1_release(struct plan *plan, struct ps1_directory *dir, const struct ps1_chain *chain);
void ps1_delete(struct plan *plan, struct ps1_directory *dir, uint32_t slot);
/* Chooses `count` of the free blocks, which must be enough, and unlists the deleted saves that lose
 * one. Of the deleted saves that could be brought back, the one at `expendable` goes first. */
struct ps1_chain ps1_allocate(struct plan *plan, struct ps1_directory *dir, uint32_t count,
                              uint32_t expendable, struct lines *notes);
/* Writes the directory frames of all blocks but the first. */
void ps1_link_tail(struct plan *plan, struct ps1_directory *dir, const struct ps1_chain *chain);
/* Writes the frame that lists the save. */
void ps1_link_head(struct plan *plan, struct ps1_directory *dir, const struct ps1_chain *chain,
                   const uint8_t *name);

struct ps1_label {
    char text[128];
};

/* The name and the slot, for a sentence. */
struct ps1_label ps1_label(const struct ps1_directory *dir, uint32_t slot);

#endif
