/* pak.h - the operations of pak_filesystem, as fs.h describes them, and what they share. */
#ifndef DEXC_CONSOLE_N64_FS_PAK_H
#define DEXC_CONSOLE_N64_FS_PAK_H

#include "volume.h"

enum dx_status pak_preview(struct medium *pak, const struct entry *entry, struct preview *out,
                           struct dx_error *err);
enum dx_status pak_check(struct medium *pak, struct lines *faults, struct dx_error *err);
enum dx_status pak_plan_add(struct plan *plan, const struct save *save, bool replace,
                            uint32_t *slot, struct lines *notes, struct dx_error *err);
enum dx_status pak_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err);
enum dx_status pak_plan_edit(struct plan *plan, const struct entry *entry,
                             const struct save_edit *edit, struct dx_error *err);
enum dx_status pak_plan_format(struct plan *plan, struct dx_error *err);
enum dx_status pak_plan_repair(struct plan *plan, struct lines *mended, struct dx_error *err);
enum dx_status pak_plan_make_acceptable(struct plan *plan, struct lines *reasons,
                                        struct dx_error *err);
enum dx_status pak_plan_restore(struct plan *plan, struct medium *wanted, struct dx_error *err);

void pak_find_faults(const struct medium *pak, const struct pak_volume *volume,
                     struct lines *faults);
/* Real paks have such notes and a console accepts them, so they are no fault. */
void pak_find_namesakes(const struct pak_volume *volume, struct lines *warnings);
/* Adds a sentence for each fault of the index tables, and says whether there is any. */
bool pak_find_index_faults(const struct medium *pak, const struct pak_volume *volume,
                           struct lines *faults);
/* Why the note is not sound, as the end of a sentence. */
const char *pak_flaw_text(const struct pak_volume *volume, uint32_t note);

struct pak_label {
    char text[128];
};

/* The name and the slot, for a sentence. */
struct pak_label pak_label(const struct pak_volume *volume, uint32_t note);

/* What is wrong with the ID block, as a sentence; NULL if nothing is. */
const char *pak_id_fault(const struct pak_volume *volume);
/* Plans four correct copies, keeping as much of the old block as there is. */
enum dx_status pak_write_id(struct plan *plan, struct pak_volume *volume, struct dx_error *err);
void pak_add_id_facts(const struct pak_volume *volume, struct facts *facts);

/* Plans a bank's two index tables, the copy that is in use last. */
void pak_write_both(struct plan *plan, const struct pak_volume *volume, uint32_t bank,
                    const uint8_t *primary, const uint8_t *backup);
/* Each plans the writes that bring the pak into line with `volume`, and analyses it again. */
void pak_write_index(struct plan *plan, struct pak_volume *volume);
void pak_write_table(struct plan *plan, struct pak_volume *volume);
/* Chains the first `count` of `pages` in the index, and returns the link to the first. */
uint16_t pak_chain(struct pak_volume *volume, const uint32_t *pages, size_t count);
void pak_keep_note(struct plan *plan, const struct pak_volume *volume, uint32_t note);
/* Puts `entry`, or nothing if it is NULL, in a note's place; then frees the pages that were that
 * note's alone. */
void pak_replace_note(struct plan *plan, struct pak_volume *volume, uint32_t note,
                      const uint8_t *entry);

#endif
