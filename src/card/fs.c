#include "dexc/card/fs.h"

void preview_release(struct preview *preview)
{
    facts_release(&preview->facts);
    picture_release(&preview->icon);
    picture_release(&preview->other_icon);
}
