#include "fit.h"

#include <string.h>

bool match_possible(const struct card *card, const struct past_job *past)
{
    const struct geometry *geometry = medium_geometry(card->frames);
    const bool was_file = past->place[0] == '/' && !stream_is_address(past->place);
    const bool is_file = card->store->address.kind == ADDRESS_PATH;
    /* Copies of a file are alike, so content cannot tell them apart; a renamed one still counts. */
    const bool same_place = strcmp(past->place, card->store->spec) == 0 ||
                            (is_file == was_file &&
                             !(is_file && (file_exists(past->place) || strchr(past->place, '#'))));
    return past->item.type == card->type && past->frames == geometry->frames &&
           past->medium_size == geometry_size(geometry) && same_place;
}

bool record_fits(const struct geometry *geometry, const struct record *record)
{
    return record->number < geometry->frames &&
           record->content.size == geometry_frame_size(geometry, record->number);
}
