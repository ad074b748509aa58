/* patched_file.h - a large file, read on demand, whose changes are held in memory until they
 * replace it atomically. */
#ifndef DEXC_BASE_PATCHED_FILE_H
#define DEXC_BASE_PATCHED_FILE_H

#include "dexc/base/bytes.h"
#include "dexc/base/loop.h"

struct patched_file;

/* `loop` gets a turn between the pieces of a commit; it may be NULL. */
enum dx_status patched_file_open(struct loop *loop, const char *path, struct patched_file **out,
                                 struct dx_error *err);
/* Accepts NULL. Drops changes that were not committed. */
void patched_file_close(struct patched_file *file);

const char *patched_file_path(const struct patched_file *file);
uint64_t patched_file_size(const struct patched_file *file);
/* Sees uncommitted changes. Bytes past the end read as zeros. */
enum dx_status patched_file_read(struct patched_file *file, uint64_t offset, uint8_t *out,
                                 size_t size, struct dx_error *err);
/* Writing past the end extends the file with zeros. */
enum dx_status patched_file_write(struct patched_file *file, uint64_t offset, struct bytes data,
                                  struct dx_error *err);
/* DX_ERR_CHANGED, with nothing written, if another program has changed the file. */
enum dx_status patched_file_commit(struct patched_file *file, struct dx_error *err);
void patched_file_discard(struct patched_file *file);
/* If another program has changed the file: opens it again, drops all changes, sets *changed. */
enum dx_status patched_file_refresh(struct patched_file *file, bool *changed, struct dx_error *err);

#endif
