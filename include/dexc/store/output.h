/* output.h - the single files that jobs make, such as backups and icons. The path "-" stands for
 * op->output. */
#ifndef DEXC_STORE_OUTPUT_H
#define DEXC_STORE_OUTPUT_H

#include "dexc/store/operation.h"

bool output_is_stream(const char *path);
/* Before the work starts: asks if the file exists, and fails if it could not be written. */
enum dx_status output_agree(struct operation *op, const char *path, enum file_clash *clash,
                            struct dx_error *err);
/* What is replaced goes into the history. Sets op->path. */
enum dx_status output_store(struct operation *op, const char *path, struct bytes content,
                            enum file_clash clash, struct dx_error *err);
/* Commits a file too large to hold in memory, and sets op->path. */
enum dx_status output_commit(struct operation *op, struct new_file *file, enum file_clash clash,
                             struct dx_error *err);

/* The errors for a word that is no format that fits. They list those that do. A NULL card type
 * stands for all of them. */
enum dx_status output_no_card_format(const struct card_type *type, bool saves_too, const char *word,
                                     struct dx_error *err);
enum dx_status output_no_save_format(const struct save_type *type, const char *word,
                                     struct dx_error *err);

#endif
