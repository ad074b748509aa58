/* stranger.h - says what a file that is no card or save seems to be. */
#ifndef DEXC_FORMAT_STRANGER_H
#define DEXC_FORMAT_STRANGER_H

#include "dexc/bytes.h"

/* Always DX_ERR_FORMAT. */
enum dx_status stranger_refuse(struct bytes file, struct dx_error *err);

#endif
