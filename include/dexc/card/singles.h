/* singles.h - what single-save formats have in common. */
#ifndef DEXC_CARD_SINGLES_H
#define DEXC_CARD_SINGLES_H

#include "dexc/card/format.h"

/* Any save's data and nothing else. */
extern const struct save_format payload_format;

/* Appends `header` and the payload, if `save` is of `type` and fills 1 to `most` whole units. */
enum dx_status single_encode(const struct save *save, const struct save_type *type, size_t most,
                             struct bytes header, struct buffer *out, struct dx_error *err);
/* Makes the payload `size` bytes of `data`, and reports any that are missing or left over. */
enum dx_status single_take_payload(struct bytes data, size_t size, struct save *out,
                                   struct lines *faults, struct dx_error *err);
enum dx_status single_append_payload(const struct save *save, struct buffer *out,
                                     struct dx_error *err);
/* A safe file name, without a dot if `extension` is empty. Only its first word is used. */
void single_file_name(const char *stem, const char *extension, char *out, size_t size);

#endif
