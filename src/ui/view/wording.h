/* wording.h - amounts, saves and places as the screen words them. */
#ifndef DEXC_UI_VIEW_WORDING_H
#define DEXC_UI_VIEW_WORDING_H

#include "dexc/store/store.h"
#include "ui/term/canvas.h"
#include "ui/widget/phrase.h"

/* "5 blocks", or in a folder the size. */
struct phrase amount_phrase(const struct card_type *type, uint64_t units, uint64_t bytes);
/* The title; or the name, if there is no title or the terminal cannot show it. */
struct phrase entry_phrase(const struct canvas *canvas, const struct entry *entry);
/* The path, with "~" for the home folder. */
struct phrase path_phrase(const char *path);
/* "ttyUSB0 · DexDrive PS1 1.12", or a folder's path. */
struct phrase store_phrase(const struct store *store);

#endif
