/* file_kind.h - says what a file that is no card or save seems to be. */
#ifndef DEXC_CONSOLE_FILE_KIND_H
#define DEXC_CONSOLE_FILE_KIND_H

#include "dexc/base/bytes.h"

struct file_kind {
    size_t at;              /* where the signature is or, without one, where the file ends */
    struct bytes signature; /* may be empty */
    const char *what;
    const char *advice; /* may be NULL */
};

/* Row `index`, or NULL past the last. */
const struct file_kind *file_kind_at(size_t index);
/* Fills `err` with the best guess, and returns DX_ERR_FORMAT. */
enum dx_status file_kind_refuse(struct bytes file, struct dx_error *err);

#endif
