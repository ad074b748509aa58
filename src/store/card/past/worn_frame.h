/* worn_frame.h - restores as much as can be while a directory frame keeps what it holds. */
#ifndef DEXC_STORE_CARD_PAST_WORN_FRAME_H
#define DEXC_STORE_CARD_PAST_WORN_FRAME_H

#include "past_match.h"

/* Starts as { 0 }. */
struct worn_frame {
    bool found;
    uint32_t frame;
    bool spoilt;           /* its checksum is wrong, and stays so */
    bool planned;          /* there is a way round it */
    struct buffer missing; /* the names of the saves that are not as wanted after that plan */
};

/* Looks for a directory frame that has not taken a write, and that the card can do without. */
bool worn_frame_find(const struct past_match *match, struct worn_frame *out);
/* As fs->plan_restore, but the frame is not written. A save that only it could unlist stays as it
 * is, and one that needs it is left out. Changes `wanted`. DX_ERR_BAD_FRAME if there is no way. */
enum dx_status worn_frame_plan_restore(struct worn_frame *worn, const struct filesystem *fs,
                                       struct plan *plan, struct medium *wanted,
                                       struct dx_error *err);
/* Once that plan has run: a warning if every save is as wanted, and otherwise a failure. */
enum dx_status worn_frame_report(const struct worn_frame *worn, const struct card_type *type,
                                 struct lines *warnings, struct dx_error *err);
void worn_frame_release(struct worn_frame *worn);

#endif
