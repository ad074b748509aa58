/* file_store.h - one file that is not a card: a single save, something unknown, or nothing yet. A
 * save is read through a card made around it, so that one file system lists and previews it
 * wherever it is. Writing replaces the whole file. */
#ifndef DEXC_STORE_FILE_FILE_STORE_H
#define DEXC_STORE_FILE_FILE_STORE_H

#include "dexc/store/change.h"
#include "store/store_ops.h"

/* Opened, tended and read as a card_store, so it has only the functions that differ. */
extern const struct store_ops single_file_store;
/* Only written. */
extern const struct store_ops new_file_store;

#endif
