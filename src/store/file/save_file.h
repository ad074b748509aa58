/* save_file.h - the rules for writing a save as a file of its own, alone or in a folder. */
#ifndef DEXC_STORE_FILE_SAVE_FILE_H
#define DEXC_STORE_FILE_SAVE_FILE_H

#include "dexc/card/format.h"
#include "dexc/store/change.h"

/* By name or extension; "raw" and "" both mean the format that has no extension. NULL if none. */
const struct save_format *save_file_find_format(const struct save_type *type, const char *word);
/* The same, or for a NULL `word` the usual one, if it suits the save. */
enum dx_status save_file_choose_format(const struct save_info *info, const char *word,
                                       const struct save_format **out, struct dx_error *err);
/* A move takes the original away, so a file that cannot become that save again needs a yes. */
enum dx_status save_file_confirm_loss(struct change *change, const struct change_item *item,
                                      const struct save_format *format, const char *file_name,
                                      bool named_by_user, struct dx_error *err);
enum dx_status save_file_encode(struct operation *op, const struct save_format *format,
                                const struct save *save, struct buffer *out, struct dx_error *err);
/* Refuses to write to the very file that the item comes from. */
enum dx_status save_file_check_not_source(const struct change_item *item, const char *path,
                                          struct dx_error *err);
/* Refuses to delete a file that is no longer what was chosen or copied. */
enum dx_status save_file_check_unchanged(const struct change_item *item, const char *path,
                                         struct dx_error *err);

/* The `find_missing` of stores whose items become host files, each with its `path` and digest. */
enum dx_status save_file_find_missing(struct change *change, const struct change_item **missing,
                                      struct dx_error *err);

#endif
