/* phrase.h - short texts that are passed by value. The text of a result holds to the end of the
 * expression that asks for it. */
#ifndef DEXC_UI_WIDGET_PHRASE_H
#define DEXC_UI_WIDGET_PHRASE_H

#include "dexc/card/save.h"

struct phrase {
    char text[SAVE_NAME_SIZE + 64];
};

struct phrase phrase(const char *format, ...) DX_PRINTF(1, 2);
/* Any bytes, such as a file name, as one printable line. */
struct phrase printable_phrase(const char *text);
/* `text`, with `shown` in place of the first `value` in it. */
struct phrase phrase_replacing(const char *text, const char *value, const char *shown);
/* "128K" */
struct phrase size_phrase(uint64_t bytes);
/* "2001-02-03 04:05"; "" for 0. */
struct phrase date_phrase(int64_t time);

#endif
