/* colour_filter.h - shortens what curses sends. It sets both colours whenever one of them changes.
 */
#ifndef DEXC_UI_TERM_COLOUR_FILTER_H
#define DEXC_UI_TERM_COLOUR_FILTER_H

#include <stddef.h>

/* Takes out, in place, each sequence that sets a colour to what it already is. `frame` has a NUL
 * after its `size` bytes. Returns the new size. */
size_t drop_repeated_colours(char *frame, size_t size);

#endif
