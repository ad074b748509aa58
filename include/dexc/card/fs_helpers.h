/* fs_helpers.h - what file systems have in common. */
#ifndef DEXC_CARD_FS_HELPERS_H
#define DEXC_CARD_FS_HELPERS_H

#include "dexc/card/fs.h"

/* The key, such as "US", for any usual spelling of a region; NULL if it is none. */
const char *region_parse(const char *text);
/* Adds nothing for an unknown key. */
void region_add_fact(struct facts *facts, const char *key);

/* Adds runs of numbers in their own order, as in "7-8, 10-12". */
void ranges_add_fact(struct facts *facts, const char *key, const char *label,
                     const uint32_t *numbers, size_t count);

/* Each gives DX_ERR_MEMORY if something could not be added. `lines` and `facts` may be NULL. */
enum dx_status lines_status(const struct lines *lines, struct dx_error *err);
enum dx_status facts_status(const struct facts *facts, struct dx_error *err);
enum dx_status frames_status(const struct frame_list *frames, struct dx_error *err);
enum dx_status plan_status(const struct plan *plan, struct dx_error *err);

/* Refuses a save of another type, or one that is not a whole number of units. */
enum dx_status save_check_kind(const struct save_info *info, const struct card_type *type,
                               struct dx_error *err);
/* Each fills `err` and returns its status. */
enum dx_status fail_name_taken(const char *name, const struct card_type *type,
                               struct dx_error *err);
enum dx_status fail_no_room(const struct save_info *info, uint32_t needed, uint32_t room,
                            uint32_t lost, struct dx_error *err);
enum dx_status fail_save_gone(const struct entry *entry, struct dx_error *err);

struct slot_label {
    char text[128];
};

/* A save's name and slot, for use in a sentence. */
struct slot_label slot_label(const struct save_info *info, uint32_t slot);

/* Plans the write unless the draft holds `data` already. */
void plan_update(struct plan *plan, uint32_t frame, const uint8_t *data, enum step_kind kind);

/* Wants the card's side of every frame that `wanted` owns. */
enum dx_status restore_prepare(struct plan *plan, const struct medium *wanted,
                               struct dx_error *err);
/* Does `wanted` own the frame, with other content than the draft has? */
bool restore_changes(const struct plan *plan, const struct medium *wanted, uint32_t frame);
/* Plans the write of each such frame from `first` up to `end`. */
void restore_range(struct plan *plan, const struct medium *wanted, uint32_t first, uint32_t end,
                   enum step_kind kind);

#endif
