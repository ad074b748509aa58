/* folder_store.h - a folder of the host as a store. Names come at once; what each file is, only
 * when it is asked for. */
#ifndef DEXC_STORE_FOLDER_FOLDER_STORE_H
#define DEXC_STORE_FOLDER_FOLDER_STORE_H

#include "dexc/store/change.h"
#include "store/store_ops.h"

extern const struct store_ops folder_store;

#endif
