#include "colour_filter.h"

#include <stdbool.h>
#include <string.h>

#include "dexc/base/text.h"

enum plane { FOREGROUND, BACKGROUND, NO_PLANE };
enum { LONGEST_COLOUR = 24 };

/* The plane whose colour is all that these parameters of an SGR sequence set. */
static enum plane plane_of(const char *parameters, size_t length)
{
    const bool extended = length > 3 && length < LONGEST_COLOUR && parameters[1] == '8';
    if (length == 3 && text_starts_with(parameters, "10"))
        return BACKGROUND;
    if (length != 2 && !extended)
        return NO_PLANE;
    if (parameters[0] == '3' || parameters[0] == '9')
        return FOREGROUND;
    return parameters[0] == '4' ? BACKGROUND : NO_PLANE;
}

/* Of the escape sequence at `at`, if it changes nothing; otherwise 0. */
static size_t repeat_length(const char *at, char current[NO_PLANE][LONGEST_COLOUR])
{
    const size_t length = at[1] == '[' ? strspn(at + 2, "0123456789;:") : 0;
    const int last = at[1] == '[' ? at[2 + length] : 0;
    const enum plane plane = last == 'm' ? plane_of(at + 2, length) : NO_PLANE;
    if (plane == NO_PLANE) {
        /* Moving, erasing and repeating leave the colours alone; anything else may not. */
        if (last == 0 || !strchr("ABCDGHKXbd", last))
            current[FOREGROUND][0] = current[BACKGROUND][0] = '\0';
        return 0;
    }
    if (strncmp(current[plane], at + 2, length) == 0 && current[plane][length] == '\0')
        return length + 3;
    text_copy(current[plane], length + 1, at + 2);
    return 0;
}

size_t drop_repeated_colours(char *frame, size_t size)
{
    char current[NO_PLANE][LONGEST_COLOUR] = { "", "" };
    size_t kept = 0;
    for (size_t at = 0; at < size;) {
        const size_t repeat = frame[at] == '\033' ? repeat_length(frame + at, current) : 0;
        at += repeat;
        if (repeat == 0)
            frame[kept++] = frame[at++];
    }
    return kept;
}
