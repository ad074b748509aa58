/* file_kind.h - says what a file that is no card or save seems to be. */
#ifndef DEXC_CONSOLE_FILE_KIND_H
#define DEXC_CONSOLE_FILE_KIND_H

#include "dexc/base/bytes.h"

/* Always DX_ERR_FORMAT. */
enum dx_status stranger_refuse(struct bytes file, struct dx_error *err);

#endif
