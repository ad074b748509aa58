/* output.h - the files that jobs make. */
#ifndef DEXC_JOB_KINDS_OUTPUT_H
#define DEXC_JOB_KINDS_OUTPUT_H

#include "kinds.h"

/* The path "-" stands for result.output. */
bool output_is_stream(const char *path);
/* Before the work starts: asks if the file exists, and fails if it could not be written. */
enum dx_status output_agree(struct job *job, const char *path, enum file_clash *clash,
                            struct dx_error *err);
/* What is replaced goes into the history. Sets result.path. */
enum dx_status output_store(struct job *job, const char *path, struct bytes content,
                            enum file_clash clash, struct dx_error *err);
/* Commits a file too large to hold in memory, and sets result.path. */
enum dx_status output_commit(struct job *job, struct new_file *file, enum file_clash clash,
                             struct dx_error *err);

/* The request's format, or else the path's extension. */
const char *output_format_word(const struct job *job, const char *path);
enum formats_offered { FORMATS_OF_CARDS = 1, FORMATS_OF_SAVES = 2, FORMATS_OF_BOTH = 3 };

/* The error for a word that is no format of the type. It lists those that are. */
enum dx_status output_unknown_format(const struct card_type *type, const char *word,
                                     enum formats_offered offered, struct dx_error *err);
/* `card` has all its frames. `source`, which may be NULL, gives the comments and, if its
 * file is of the same format, all else that is in that. No `format` is the bare card. */
enum dx_status output_encode_card(struct job *job, const struct card_format *format,
                                  struct medium *card, const struct store *source,
                                  struct buffer *out, struct dx_error *err);
/* Has the device write its whole image in another layout. */
enum dx_status output_export(struct job *job, struct store *store, const char *format,
                             const char *path, enum file_clash clash, struct dx_error *err);
/* Is `format` one that the place's own driver writes? */
bool output_can_export(const struct store *store, const char *format);

/* A copy of an open card with every frame read. The caller destroys *out. */
enum dx_status read_whole_card(struct job *job, struct store *store, struct medium **out,
                               struct dx_error *err);
/* Mends what would make a console reject the image, if anything; `reasons` says what that was. With
 * `apply` false it only finds out. */
enum dx_status make_acceptable(const struct filesystem *fs, struct medium *card, bool apply,
                               struct lines *reasons, struct dx_error *err);

#endif
