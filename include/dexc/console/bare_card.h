/* bare_card.h - files that are nothing but a card's bytes. That of a ruined card has nothing to be
 * known by, except that it has the size of the card that it is to go on. */
#ifndef DEXC_CONSOLE_BARE_CARD_H
#define DEXC_CONSOLE_BARE_CARD_H

#include "dexc/card/format.h"

/* Does a card of any console have this size? */
bool bare_card_size_exists(uint64_t size);
/* Could the file be the bytes of any card, perhaps compressed? */
bool bare_card_is_possible(struct bytes file);

/* A file that is to be restored to a card of this type and size. */
struct bare_card_request {
    struct bytes file;
    const char *file_name;
    const struct card_type *type;
    size_t size;
    bool always; /* whatever the file seems to be */
};

/* Appends the card to `out` if the file is to be written as it is. If `out` stays empty, the file
 * is to be opened like any other. */
enum dx_status bare_card_take(const struct bare_card_request *request, struct buffer *out,
                              struct dx_error *err);

#endif
