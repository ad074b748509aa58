#include "dexc/card/format.h"

void card_image_release(struct card_image *card)
{
    buffer_release(&card->frames);
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        buffer_release(&card->comments[i]);
}
