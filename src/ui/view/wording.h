/* wording.h - sizes, dates, paths and saves as the screen words them. Each result is a value, whose
 * text holds to the end of the expression that asks for it. */
#ifndef DEXC_UI_VIEW_WORDING_H
#define DEXC_UI_VIEW_WORDING_H

#include "dexc/store/store.h"
#include "ui/term/canvas.h"

struct phrase {
    char text[SAVE_NAME_SIZE + 64];
};

struct phrase phrase(const char *format, ...) DX_PRINTF(1, 2);
/* "128K" */
struct phrase size_phrase(uint64_t bytes);
/* "2001-02-03 04:05"; "" for 0. */
struct phrase date_phrase(int64_t time);
/* "5 blocks", or in a folder the size. */
struct phrase amount_phrase(const struct card_type *type, uint64_t units, uint64_t bytes);
/* The title; or the name, if there is no title or the terminal cannot show it. */
struct phrase entry_phrase(const struct canvas *canvas, const struct entry *entry);
/* "ttyUSB0 · DexDrive PS1 1.12", or a folder's path. */
struct phrase store_phrase(const struct store *store);

#endif
