/* yay1.h - the compression of Mario Artist's pictures. */
#ifndef DEXC_CONSOLE_64DD_FORMATS_YAY1_H
#define DEXC_CONSOLE_64DD_FORMATS_YAY1_H

#include "dexc/base/bytes.h"

/* Fills `out`. False if the stream is damaged or holds fewer than `size` bytes. */
bool yay1_decode(struct bytes stream, uint8_t *out, size_t size);

#endif
