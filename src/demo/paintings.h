/* paintings.h - the pictures on the demo's disk. */
#ifndef DEXC_DEMO_PAINTINGS_H
#define DEXC_DEMO_PAINTINGS_H

#include "dexc/picture/picture.h"

struct painting;

extern const struct painting painting_sunset, painting_goldfish, painting_balloon, painting_owl;

enum dx_status painting_render(const struct painting *painting, struct picture *out,
                               struct dx_error *err);

#endif
