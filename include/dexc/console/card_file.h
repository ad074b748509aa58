/* card_file.h - reads and writes a file in any console's format. */
#ifndef DEXC_CONSOLE_CARD_FILE_H
#define DEXC_CONSOLE_CARD_FILE_H

#include "dexc/card/format.h"

/* `file_name` only names a save that has no header. DX_ERR_FORMAT says what the file seems to be.
 * Release *out whatever the result. */
enum dx_status card_file_decode(struct bytes file, const char *file_name, uint32_t part,
                                struct card_file *out, struct dx_error *err);
/* The file with its card replaced by `card`, keeping every byte that the change does not concern.
 * `notes` gets a sentence for anything that had to be dropped. */
enum dx_status card_file_update(const struct card_file *file, const struct card_image *card,
                                struct buffer *out, struct lines *notes, struct dx_error *err);
void card_file_release(struct card_file *file);

/* A new file. `notes` gets a sentence for anything that the format cannot hold. */
enum dx_status card_format_encode(const struct card_format *format, const struct card_image *card,
                                  struct buffer *out, struct lines *notes, struct dx_error *err);

#endif
